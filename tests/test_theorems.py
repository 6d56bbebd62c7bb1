"""Theorems of the kind that journals print, and the words that they need: each verdict, rechecked from saved data."""

import csv
import json
from fractions import Fraction

import pytest
from helpers import DATA, claim_of, model, outcome, restated, stated, verdict

from predprey_sym.audit.prover import Prover
from predprey_sym.audit.saved_proofs import proof_as_json, proof_from_json
from predprey_sym.audit.written.claims import written_proof
from predprey_sym.derive.long_run import sweep_through
from predprey_sym.derive.records import Sweep
from predprey_sym.kernel.judge import judge
from predprey_sym.language.text import as_text

# True, by an estimate of the divergence along each cycle that no theorem here makes.
OUT_OF_REACH = ("beddington.toml", "local-is-global")
SLOW = [
    ("fear-chain.toml", "figure"), ("fear-chain.toml", "figure-chaos"), ("beddington.toml", "one-cycle"),
    ("ruan-xiao.toml", "cycle-loose"), ("tanner-two-cycles.toml", "local-is-global"), ("fear-refuge-harvest.toml", "one-cycle"),
]  # fmt: skip


def table():
    for folder in (DATA / "theorems", DATA / "words"):
        for row in csv.DictReader(
            (folder / "verdicts.tsv").read_text().splitlines(), delimiter="\t"
        ):
            yield row | {"path": folder / row["file"]}


def marked(row):
    key = row["file"], row["claim"]
    return pytest.param(row, id=":".join(key), marks=[pytest.mark.slow] * (key in SLOW))


@pytest.mark.parametrize(
    "row", [marked(r) for r in table() if (r["file"], r["claim"]) != OUT_OF_REACH]
)
def test_verdict(row):
    claim = claim_of(row)
    finding = Prover(claim).decide()
    assert finding.verdict == row["verdict"]
    saved = proof_from_json(json.loads(json.dumps(proof_as_json(finding.proof))))
    assert judge(claim, saved).verdict == row["verdict"]
    if row["true_statement"]:
        assert verdict(restated(claim, row["true_statement"])) == "proved"


@pytest.mark.slow
@pytest.mark.parametrize(
    "row", [marked(r) for r in table() if r["verdict"] == "proved" and r["needs"] != "algebra"]
)
def test_each_proof_is_written_out(row):
    claim = claim_of(row)
    if (finding := Prover(claim).decide()).proof:
        assert all(c.remarks or c.rests_on for c in written_proof(claim, finding.proof).chain())
    else:
        assert (row["file"], row["claim"]) == OUT_OF_REACH


@pytest.mark.slow
def test_an_open_claim_says_what_was_shown_on_the_way():
    found = outcome(claim_of(next(r for r in table() if (r["file"], r["claim"]) == OUT_OF_REACH)))
    assert found.verdict == "supported"
    assert "Proved on the way: 'stable(E)', 'bounded()', 'persistent()'." in found.reason
    assert "It is proved where also '" in found.reason


@pytest.mark.slow
def test_a_refutation_by_a_cycle_names_it_and_corrects_its_period():
    """The period of van der Pol's oscillator at mu = 1 is 6.6632868593."""
    spec = model(
        'real = ["x", "y"]\n[model]\nx = "y"\ny = "(1 - x**2)*y - x"\n[equilibria]\nO = ["0", "0"]'
    )
    assert verdict(stated(spec, "period(O) < 6.66328685")) == "refuted"
    assert verdict(stated(spec, "period(O) > 6.66328687")) == "refuted"
    found = outcome(claim_of(next(r for r in table() if r["claim"] == "period-linear")))
    assert found.correction == restated(found.claim, "period(E) ~= 18.4363").statement
    assert any("a limit cycle surrounds E" in remark.text for remark in found.evidence)


@pytest.mark.slow
def test_a_sweep_says_what_solutions_do_in_each_stretch():
    """The predator invades at K = 1, and the equilibrium has a Hopf point at K = 3."""
    spec = claim_of(next(r for r in table() if r["claim"] == "period")).spec
    *_, found = sweep_through(spec, Sweep("K", Fraction(1, 2), Fraction(5)))
    said = [" and ".join(map(as_text, stretch.long_run)) for stretch in found.stretches]
    assert said == [
        "not persistent()",
        "permanent() and not limit_cycle()",
        "permanent() and unique_limit_cycle(E_star) and period(E_star) ~= 18.436",
    ]
