"""Small tools that many tests share."""

import csv
import hashlib
import io
import json
import os
import pickle
import shutil
import subprocess
import sys
from contextlib import chdir, redirect_stderr, redirect_stdout
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest

from predprey_sym import cli
from predprey_sym.audit.checking import check_claim
from predprey_sym.audit.prover import Prover
from predprey_sym.derive.records import Request
from predprey_sym.kernel.words import FUNCTIONS
from predprey_sym.language.parser import Scope, parse
from predprey_sym.language.symbolic import to_sympy
from predprey_sym.readers.claim_file import ClaimFile, read_claim_file
from predprey_sym.readers.loading import BUNDLED, read_document
from predprey_sym.report.files import write_whole
from predprey_sym.tasks.deriving import run_derivation

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
BENCHMARK_MODELS = sorted((ROOT / "benchmarks" / "models").glob("*.toml"))
document = cache(read_document)
# Multiplying this out takes far longer than any test waits.
SLOW_CLAIM = "(1 + a + b + c + d + x)**40*(1 + a + b + c + d - x)**3 > (a + b)**2*(2 + a + b + c + d + 3*x)**40"
# The models whose whole derivation is quick enough for `make test`.
_QUICK_MODELS = {"ashine", "thota", "1-logistic", "2-brody", "bazykin", "lotka-volterra"}


def slow(parameter):
    return pytest.param(parameter, marks=pytest.mark.slow)


def models(paths):
    """As the parameters of a test that derives each."""
    return [
        pytest.param(p, id=p.stem, marks=[pytest.mark.slow] * (p.stem not in _QUICK_MODELS))
        for p in paths
    ]


def rows():
    """Each row of the two tables of verdicts, with the path of its claim file."""
    for table, folder in (
        (DATA / "paper-verdicts.tsv", BUNDLED),
        (DATA / "outside" / "verdicts.tsv", DATA / "outside"),
    ):
        for row in csv.DictReader(table.read_text().splitlines(), delimiter="\t"):
            yield row | {"path": folder / row["file"]}


def claim_of(row):
    return next(claim for claim in document(row["path"]).claims if claim.id == row["claim"])


def stated(spec, says, **keys):
    return ClaimFile.about(spec, "test").claim({"says": says, **keys}, 0, spec, {})


def restated(claim, says):
    return replace(claim, statement=stated(claim.spec, says).statement)


def model(text):
    return read_claim_file(text, "test.toml").spec


def verdict(claim):
    return Prover(claim).decide().verdict


def outcome(claim):
    return list(check_claim(claim))[-1]


def command(*arguments, cwd="."):
    """The command, run in this process, whose workers are already warm."""
    out, err = io.StringIO(), io.StringIO()
    with chdir(cwd), redirect_stdout(out), redirect_stderr(err):
        try:
            status = cli.main(list(map(str, arguments)))
        except SystemExit as stop:
            status = stop.code
    return subprocess.CompletedProcess(arguments, status, out.getvalue(), err.getvalue())


def process(*arguments, **options):
    """The command, from cold in a process of its own."""
    return subprocess.run(
        [sys.executable, "-m", "predprey_sym", *map(str, arguments)],
        capture_output=True,
        text=True,
        check=False,
        **options,
    )


def command_json(*arguments):
    run = command(*arguments, "--json")
    assert run.returncode == 0, run.stderr
    return json.loads(run.stdout)


def tool(name):
    """The path of a program that a test needs. CI installs it; elsewhere the test is skipped."""
    path = shutil.which(name)
    if path is None and not os.environ.get("PREDPREY_REQUIRE_TOOLS"):
        pytest.skip(f"{name} is not installed")
    assert path, f"{name} is not installed"
    return path


def parsed(text, states=()):
    return parse(text, Scope(states, words=FUNCTIONS, delays=True))


def sympy_of(text, states=()):
    """A formula in the statement language as SymPy, with plain symbols."""
    return to_sympy(parsed(text, states), {})


# Set by conftest.py: a folder that all the processes of one test run share.
SHARED = []


@cache
def derived(path, steps=False):
    """Several test files need the same derivations, which are slow."""
    saved = SHARED[0] / f"{hashlib.sha256(repr((path, steps)).encode()).hexdigest()}.pickle"
    if not saved.exists():
        found = run_derivation(document(path), Request(steps, proofs=steps), jobs=1)
        write_whole(saved, pickle.dumps(found))
    return pickle.loads(saved.read_bytes())
