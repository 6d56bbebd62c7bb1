"""The commands and their flags."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from .. import __version__
from ..algebra.effort import DEFAULT_SECONDS


def _positive(kind: Callable[[str], float]) -> Callable[[str], float]:
    def convert(text: str) -> float:
        with suppress(ValueError):
            if 0 < kind(text) < float("inf"):
                return kind(text)
        raise argparse.ArgumentTypeError(
            f"expected a positive {'whole ' * (kind is int)}number, not {text!r}"
        )

    return convert


def _add_real(command: Any) -> None:
    command.add_argument(
        "--real",
        nargs="+",
        action="extend",
        default=[],
        metavar="NAME",
        help="let these states and parameters take any sign",
    )


def _add_model(command: Any) -> None:
    command.add_argument(
        "model",
        metavar="MODEL",
        help="a claim file, a manuscript, a script, an SBML or .ode file, or a bundled paper",
    )
    command.add_argument(
        "--system",
        type=_positive(int),
        metavar="N",
        help="which system of a manuscript or script (default: the one with most claims, or the first)",
    )
    many = {"nargs": "+", "action": "extend", "default": [], "metavar": "NAME=VALUE"}
    command.add_argument("--set", help="give parameters values", **many)
    command.add_argument("--start", help="give states initial values", **many)
    _add_real(command)
    command.add_argument(
        "--example",
        metavar="NAME",
        help="take the values of this example, or of the claim with this id",
    )


def _add_limits(command: Any, unit: str) -> None:
    command.add_argument(
        "--timeout",
        type=_positive(float),
        default=DEFAULT_SECONDS,
        metavar="SECONDS",
        help=f"processor time for each {unit} (default {DEFAULT_SECONDS:g}); more also lets the solver work longer",
    )
    command.add_argument(
        "--jobs",
        type=_positive(int),
        metavar="N",
        help="processes to use (default: one for each core, up to 8)",
    )


def _add_report(command: Any, unit: str) -> None:
    command.add_argument("--json", action="store_true", help="print JSON, and nothing else")
    command.add_argument(
        "--detail", action="store_true", help="print every result in full, with its proof"
    )
    _add_limits(command, unit)
    command.add_argument(
        "-o", "--output", metavar="REPORT", help="also write a report: .html, .tex or .md"
    )


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        prog="predprey",
        description="Derive predator-prey models exactly, and prove or refute what is claimed about them.",
        epilog="Bundled papers: ashine, kalra, satyavathi, stephano, thota. Try: predprey check ashine",
    )
    top.add_argument("--version", action="version", version=f"predprey {__version__}")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def add(name: str, text: str) -> argparse.ArgumentParser:
        return commands.add_parser(
            name, help=text, description=text[0].upper() + text[1:] + ".", allow_abbrev=False
        )

    check = add("check", "give each claim of a paper its verdict")
    check.add_argument(
        "papers",
        nargs="*",
        metavar="PAPER",
        help="a manuscript, a claim file, a folder of claim files, or a bundled paper (default: all five)",
    )
    _add_report(check, "claim")
    _add_real(check)
    check.add_argument(
        "--strict",
        action="store_true",
        help="exit with 1 unless every claim is proved or supported, and nothing is unread",
    )
    check.add_argument(
        "--claim",
        action="append",
        default=[],
        metavar="ID",
        help="check only this claim; may be repeated",
    )
    check.add_argument(
        "--no-corrections",
        action="store_true",
        help="stop at the verdict and its witness, which is quicker",
    )
    check.add_argument(
        "--watch",
        action="store_true",
        help="stay, and check what has changed whenever a file is saved",
    )
    check.add_argument("--smt", metavar="FOLDER", help="write each proof by z3 there, as SMT-LIB")

    analyze = add("analyze", "derive equilibria, stability, Hopf conditions and closed forms")
    _add_model(analyze)
    _add_report(analyze, "equilibrium")
    analyze.add_argument(
        "--latex", action="store_true", help="print LaTeX to paste into a manuscript"
    )
    analyze.add_argument(
        "--code",
        type=str.lower,
        choices=("python", "r", "matlab", "julia", "xppaut", "sbml"),
        help="write the model with its values in this language, in place of the analysis",
    )
    analyze.add_argument(
        "--steps", action="store_true", help="show the working, with a reason for each step"
    )
    analyze.add_argument(
        "--in",
        dest="solve_for",
        metavar="NAME",
        help="state conditions as thresholds in this parameter",
    )
    analyze.add_argument(
        "--vary", metavar="NAME=LOW:HIGH", help="find every bifurcation as this parameter varies"
    )

    simulate, plot = add("simulate", "write a trajectory as CSV"), add("plot", "draw a figure")
    for command in (simulate, plot):
        _add_model(command)
        command.add_argument(
            "--until",
            type=_positive(float),
            metavar="TIME",
            help="end time (default: until it settles or repeats)",
        )
    simulate.add_argument(
        "--points",
        type=_positive(int),
        default=501,
        metavar="N",
        help="rows to write (default 501)",
    )
    simulate.add_argument(
        "-o", "--output", metavar="FILE", help="write there, not to standard output"
    )
    plot.add_argument(
        "--kind",
        choices=("series", "phase", "bifurcation", "map", "dispersion"),
        help="default: series; bifurcation with one --vary; map with two",
    )
    plot.add_argument(
        "--vary",
        action="append",
        default=[],
        metavar="NAME=LOW:HIGH",
        help="a parameter along an axis",
    )
    plot.add_argument("--show", nargs="+", default=[], metavar="STATE", help="the states to draw")
    plot.add_argument(
        "-o", "--output", metavar="FIGURE", help=".png, .svg or .pdf (default: MODEL-KIND.png)"
    )

    draft = add("draft", "write a claim file for each system in a manuscript, with its statements")
    draft.add_argument("document", metavar="DOCUMENT", help="a manuscript, or a model file")
    _add_real(draft)
    draft.add_argument(
        "-o",
        "--output",
        default=".",
        metavar="FOLDER",
        help="where to write (default: here); nothing is overwritten",
    )
    verify = add("verify", "recheck the proofs that 'check --json' saved")
    verify.add_argument("result", metavar="RESULT", help="the output of 'predprey check --json'")
    verify.add_argument("--solver", choices=("z3", "cvc5"), default="z3", help="default: z3")
    _add_limits(verify, "claim")
    return top
