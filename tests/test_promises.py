"""The released surface. Names may be added here; none may be changed or removed."""

import inspect
import subprocess
import sys

import pytest
import sympy
from helpers import command_json

import predprey_sym
from predprey_sym import InputError, Model, check, cli, load

x, y, r, k, a, b, d = sympy.symbols("x y r k a b d", positive=True)
MODEL = Model({x: r * x * (1 - x / k) - a * x * y, y: b * x * y - d * y})


def public(kind):
    return {key for key in dir(kind) if not key.startswith("_")}


def test_exported_names():
    assert predprey_sym.__all__ == [
        "Analysis",
        "Equilibrium",
        "InputError",
        "Model",
        "Paper",
        "Result",
        "Results",
        "check",
        "draft",
        "load",
        "verify",
    ]
    assert all(getattr(predprey_sym, key).__name__ == key for key in predprey_sym.__all__)
    assert public(Model) == {
        "analyze",
        "check",
        "code",
        "equations",
        "equilibria",
        "jacobian",
        "latex",
        "parameters",
        "plot",
        "simulate",
        "states",
        "with_values",
    }
    assert public(MODEL.equilibria()[0]) == {
        "name",
        "coordinates",
        "defined_by",
        "exists",
        "stable",
        "hopf",
        "jacobian",
        "eigenvalues",
        "latex",
    }
    assert public(MODEL.check("a > 0")) == {
        "source",
        "id",
        "says",
        "verdict",
        "reason",
        "witness",
        "correction",
        "border",
        "script",
        "file",
        "line",
        "quote",
        "proof",
        "to_dict",
        "latex",
    }
    assert public(predprey_sym.Results) - public(list) == {"latex", "save", "smtlib", "to_dict"}
    assert public(predprey_sym.Analysis) == {"latex", "save", "to_dict"}
    assert public(load("ashine")) == {"model", "models"}


@pytest.mark.parametrize(("function", "arguments"), [
    (Model, "equations assume real symbols define equilibria values start states kind order diffusion length"), (check, "papers timeout jobs proofs corrections"),
    (Model.analyze, "self steps vary timeout jobs solve_for"), (Model.check, "self says assume tolerance lyapunov dulac timeout"),
    (Model.simulate, "self until points"), (Model.plot, "self kind ax vary show until"), (Model.with_values, "self values example"),
    (load, "source real system"), (predprey_sym.draft, "document folder"), (predprey_sym.verify, "results solver timeout jobs"),
])  # fmt: skip
def test_arguments(function, arguments):
    assert list(inspect.signature(function).parameters) == arguments.split()


def test_flags():
    model, report = (
        "--set --start --example --system --real",
        "--json --detail --timeout --jobs -o --output",
    )
    expected = {
        "check": f"{report} --strict --claim --no-corrections --smt --real --watch", "analyze": f"{model} {report} --latex --steps --vary --in --code",
        "simulate": f"{model} --until --points -o --output", "plot": f"{model} --until --kind --vary --show -o --output", "draft": "-o --output --real",
        "verify": "--solver --timeout --jobs",
    }  # fmt: skip
    commands = cli.parser()._subparsers._group_actions[0].choices
    assert {
        key: set(parser._option_string_actions) - {"-h", "--help"}
        for key, parser in commands.items()
    } == {key: set(flags.split()) for key, flags in expected.items()}
    assert "--version" in cli.parser()._option_string_actions


def test_json_keys():
    shown, model = (
        command_json("check", "ashine", "--claim", "E1-saddle"),
        "source title citation states parameters equations values start warnings real",
    )
    assert list(shown) == ["format", "papers", "errors"] and shown["format"] == 1
    assert (
        " ".join(shown["papers"][0])
        == f"{model} disclaimer claims unread symbols define equilibria assume"
    )
    assert (
        " ".join(shown["papers"][0]["claims"][0])
        == "id where says note verdict reason witness correction border fails edit condition sharper evidence certificates script internal_error restated_border assume values start free tolerance proof checksum"
    )
    shown = command_json(
        "analyze", "thota", "--example", "fig3", "--set", "alpha=3/2", "--vary", "beta=1:2"
    )
    assert (
        " ".join(shown)
        == f"format {model} jacobian equilibria undefined conserved reduced solutions theorems scaling bifurcations steps notes roots"
    )
    assert (
        " ".join(shown["equilibria"][0])
        == "name where coordinates defined_by exists stable hopf family exists_if stable_if jacobian charpoly eigenvalues routh_hurwitz frequency transversal invasion_rates reproduction_numbers numeric steps border part_of count"
    )
    assert " ".join(shown["bifurcations"]) == "parameter complete points stretches"
    assert " ".join(shown["equilibria"][1]["numeric"]) == "coordinates eigenvalues type"
    assert (shown["values"]["alpha"], shown["values"]["beta"], shown["equations"]["x"]) == (
        "3/2",
        "13/2",
        "alpha*x - gamma*x*y",
    )


def test_results_are_in_the_users_own_symbols():
    assert MODEL.jacobian()[1, 0] == b * y
    origin, alone, together = MODEL.equilibria()
    assert origin.coordinates == {x: 0, y: 0} and origin.stable is sympy.false
    assert (
        together.coordinates[x] == d / b
        and together.exists == (b * k > d)
        and together.stable is sympy.true
    )
    assert set(alone.eigenvalues) == {-r, b * k - d} and "$$" in together._repr_markdown_()


def test_radicals_and_awkward_names():
    i, lam, e = sympy.symbols(r"I lambda \epsilon")
    low, high = Model({i: lam * i * (1 - i) - e}).equilibria()
    point = {lam: 8, e: sympy.Rational(3, 2)}
    assert sorted(found.coordinates[i].subs(point) for found in (low, high)) == [
        sympy.Rational(1, 4),
        sympy.Rational(3, 4),
    ]
    assert all(
        bool(found.stable.subs(point)) == (found.coordinates[i].subs(point) > 0.5)
        for found in (low, high)
    )


def test_claims_in_sympy():
    stable, inner = sympy.Function("stable"), sympy.Symbol("E1")
    assert MODEL.check(sympy.Equivalent(stable(inner), b * k < d)).verdict == "proved"
    result = MODEL.check(sympy.Eq(sympy.Symbol("E2.x"), b / d))
    assert (
        result.verdict == "refuted"
        and result.witness["E2.x"] == result.witness["d"] / result.witness["b"]
    )
    with pytest.raises(InputError, match="sin"):
        Model({x: sympy.sin(x)})


def test_a_script_needs_no_main_guard_even_under_spawn(tmp_path):
    (tmp_path / "random.py").write_text("raise SystemExit('a file of the user was imported')")
    script = tmp_path / "scripts" / "script.py"
    script.parent.mkdir()
    script.write_text(
        "import multiprocessing\nmultiprocessing.set_start_method('spawn')\nfrom predprey_sym import check, load\nprint([r.verdict for r in check(load('stephano/3-support'))])"
    )
    run = subprocess.run(
        [sys.executable, script], cwd=tmp_path, capture_output=True, text=True, check=False
    )
    assert run.stdout == "['proved', 'proved']\n", run.stderr
