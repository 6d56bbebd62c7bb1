"""The five papers, and other people's results, against their tables of verdicts."""

import random
import re
import tomllib
from dataclasses import replace

import pytest
from helpers import BUNDLED, claim_of, document, outcome, restated, rows, verdict

from predprey_sym.language.text import as_text
from predprey_sym.readers.claim_file import read_claim_file
from predprey_sym.report.script import reproduction

ROWS = list(rows())


def label(row):
    return f"{row['file']}:{row['claim']}"


@pytest.mark.parametrize("row", ROWS, ids=label)
def test_verdict_and_what_comes_with_it(row):
    claim = claim_of(row)
    found = outcome(claim)
    assert found.verdict in row["verdict"].split("|"), found.reason
    assert not found.internal_error
    if true := row["true_statement"]:
        assert verdict(restated(claim, true)) in (
            ("proved", "supported") if "limit(" in true else ("proved",)
        )
    if found.verdict == "refuted":
        assert found.witness and found.fails in ("always", "region", "thin")
        script = reproduction(found)
        assert "predprey" not in script
        exec(script, {})
        assert found.correction or not true or row["needs"] == "nonlinear"
    if found.correction and not found.correction.mentions("limit"):
        # Through its text, as a user would paste it.
        assert verdict(restated(claim, as_text(found.correction))) == "proved"
        assert found.correction.op != "not"


def test_the_tables_cover_every_bundled_claim():
    claims = {
        (path, claim.id) for path in BUNDLED.rglob("*.toml") for claim in document(path).claims
    }
    assert claims == {
        (row["path"], row["claim"]) for row in ROWS if row["path"].is_relative_to(BUNDLED)
    }
    assert len(claims) == 175


def _outcome(file, claim):
    return outcome(claim_of(next(row for row in ROWS if label(row) == f"{file}.toml:{claim}")))


@pytest.mark.parametrize(("file", "claim", "correction", "edit"), [
    ("ashine", "E1-saddle", "saddle(E1) iff k*D > s", None),
    ("ashine", "E2-exists", "exists(E2) iff k*D > s", None),
    ("ashine", "z-bound", "y*(s - u)/delta", "by 'y'"),
    ("ashine", "one-cycle", "unique_limit_cycle(E2) if S < 1", "'<' for '<='"),
    ("thota", "predator-alone", "rate(y) == -beta*y if x == 0", "sign"),
    ("thota", "first-integral", "+ gamma*y) == 0", "'gamma' for 'delta'"),
    ("thota", "fig-3-point", "E2 == [65/3, 5/2]", None),
    ("kalra", "E2-jacobian", "jacobian(E2)", "transpose"),
    ("kalra", "one-coexistence", "count(E2) <= 2", None),
    ("kalra", "E2-prey", "X == (R + sqrt(R**2 - ", None),
    ("kalra", "fig-1-E1", "saddle(E1)", None),
    ("stephano/1-logistic", "predator", "exp((K*a - b)*t)*(u/K)", "bracket"),
    ("satyavathi/1-as-printed", "fig-3d", "~= [3.112", None),
])  # fmt: skip
def test_correction_is_the_nearest_one(file, claim, correction, edit):
    found = _outcome(file, claim)
    assert correction in as_text(found.correction)
    assert found.edit is None if edit is None else edit in found.edit


def test_extent_border_and_strength():
    assert _outcome("stephano/1-logistic", "two-equilibria").fails == "thin"
    assert _outcome("kalra", "E1-stable").fails == "region"
    assert _outcome("satyavathi/1-as-printed", "E3-stable").fails == "always"
    assert as_text(_outcome("stephano/5-harvest", "E1-unstable").border) == "beta*H == r"
    assert _outcome("stephano/1-logistic", "E2-stable").border is None
    loose = _outcome("stephano/4-support-scaled", "stable")
    assert (loose.sufficient, loose.necessary, as_text(loose.sharper)) == (True, False, "stable(E)")


def test_a_wrong_matrix_has_its_entries_named():
    wrong = [
        re.findall(r"\[\d, \d\]", remark.text) for remark in _outcome("ashine", "jacobian").evidence
    ]
    assert sum(wrong, []) == ["[1, 2]", "[2, 1]"]


def _permuted(node, spec):
    """A statement with its vectors and matrices turned round, to suit reversed equations."""
    if (
        node.op == "compare"
        and node.args[1].op == "list"
        and not node.mentions("charpoly", "limit")
    ):
        rows_ = [
            r.with_args(r.args[::-1]) if r.op == "list" else r for r in node.args[1].args[::-1]
        ]
        return node.with_args([node.args[0], node.args[1].with_args(rows_)])
    return (
        node if node.op == "compare" else node.with_args(_permuted(arg, spec) for arg in node.args)
    )


@pytest.mark.parametrize("path", sorted(BUNDLED.rglob("*.toml")), ids=lambda path: path.stem)
def test_verdicts_do_not_depend_on_names_or_order(path):
    original, text = document(path), path.read_text()
    awkward = [
        "E",
        "I",
        "S",
        "N",
        "Q",
        "e",
        "i",
        "beta",
        "gamma",
        "lambda",
        "rate",
        "det",
        "O",
        "C",
        "zoo",
        "x_1",
        "Z9",
        "w",
        "A",
        "B",
        "k2",
        "m",
        "v",
        "b",
        "y",
        "aa",
        "U",
        "H",
    ]
    names = sorted(original.spec.taken)
    new = dict(zip(names, random.Random(path.stem).sample(awkward, len(names)), strict=True))
    equations = [f'{x} = "{f}"' for x, f in tomllib.loads(text)["model"].items()]
    text = text.replace("\n".join(equations), "\n".join(equations[::-1]))
    text = re.sub(
        r"\b[A-Za-z]\w*\b(?!\((?:[^t0]|t[^)]))", lambda m: new.get(m.group(), m.group()), text
    )
    changed = read_claim_file(text, "renamed.toml")
    assert changed.spec.states == tuple(new[x] for x in original.spec.states[::-1])
    expected = {row["claim"]: row["verdict"].split("|") for row in ROWS if row["path"] == path}
    for before, claim in zip(original.claims, changed.claims, strict=True):
        assert (
            verdict(replace(claim, statement=_permuted(claim.statement, claim.spec)))
            in expected[before.id]
        ), before.id
