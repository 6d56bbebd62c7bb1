"""Models that the papers do not use: each proof rule, and a near miss for it."""

import re

import families_global
import pytest
from families import FAMILIES, statements
from helpers import model, outcome, stated, verdict

from predprey_sym.audit.prover import Prover
from predprey_sym.audit.written.claims import written_proof
from predprey_sym.kernel.meaning import Meaning
from predprey_sym.language.text import as_text

SLOW = ("nested-cycles", "blow-up-through-a-small-state", "ivlev")


@pytest.mark.parametrize(
    ("text", "allowed", "says", "keys"),
    [
        pytest.param(*rest, id=f"{family}: {rest[2]}", marks=[pytest.mark.slow] * (family in SLOW))
        for family, *rest in statements(FAMILIES | families_global.FAMILIES)
    ],
)
def test_statement(text, allowed, says, keys):
    claim = stated(model(text), says, **keys)
    finding = Prover(claim).decide()
    assert finding.verdict in allowed
    if finding.verdict == "proved" and any(case.choice.lemmas for case in finding.argued):
        # Each theorem that the kernel knows can be written out.
        written = written_proof(claim, finding.proof)
        assert all(result.remarks or result.rests_on for result in written.chain())


LOGISTIC = model(FAMILIES["damped-lotka-volterra"][0])
VOLTERRA = "b*(x - E.x*log(x)) + a*(y - E.y*log(y))"


@pytest.mark.parametrize(("says", "pattern"), [
    ("possible(hopf(E) and b1 ~= 2.5)", r"possible\(hopf\(E\) and b1 ~= 2\.11\d+\)"), ("stable(E) if b1 < 3", r"stable\(E\) if b1 < 2\.11\d+"),
])  # fmt: skip
def test_a_wrong_critical_value_is_corrected(says, pattern):
    claim = stated(model(FAMILIES["hastings-powell"][0]), says, assume="E.x > 1/2")
    assert re.fullmatch(pattern, as_text(outcome(claim).correction))


def test_only_what_numerics_could_judge_counts_as_confirmed():
    assert "confirmed numerically at 3 points" in outcome(stated(LOGISTIC, "E.x == d/b")).reason
    assert "confirmed" not in outcome(stated(LOGISTIC, "bounded()")).reason


def test_a_correction_never_concludes_what_it_assumes():
    found = outcome(stated(model(FAMILIES["allee"][0]), "globally_stable(E) if stable(E)"))
    assert (found.verdict, found.correction) == ("refuted", None)


def test_a_supplied_lyapunov_function_is_verified_and_printed():
    found = outcome(stated(LOGISTIC, "globally_stable(E)", lyapunov=VOLTERRA))
    assert found.verdict == "proved"
    assert (
        stated(LOGISTIC, f"V == {VOLTERRA}".replace("V", "0", 1)).statement.args[1]
        == found.certificates[-2].remarks[0].formula.args[1]
    )


@pytest.mark.parametrize(
    "function", ["(x - E.x)**2 + (y - E.y)**2", "0", f"-({VOLTERRA})", "x + y"]
)
def test_a_wrong_lyapunov_function_is_not_used(function):
    claim = stated(LOGISTIC, "globally_stable(E)", lyapunov=function)
    shown = [
        remark.formula
        for c in outcome(claim).certificates
        for remark in c.remarks
        if remark.formula
    ]
    assert all(claim.lyapunov not in formula.args for formula in shown if formula.text == "==")


def test_a_supplied_dulac_function_cannot_rule_out_a_real_cycle():
    spec = model(FAMILIES["holling-iii"][0])
    cycling = {"r": 1, "K": 10, "a": 1, "m": 1, "d": "0.7"}
    assert verdict(stated(spec, "not limit_cycle(E)", dulac="1/(x*y)", values=cycling)) == "refuted"
    found = outcome(stated(LOGISTIC, "not limit_cycle(E)", dulac="7/(x*y)"))
    assert found.verdict == "proved"
    shown = [as_text(remark.formula) for remark in found.certificates[-1].remarks if remark.formula]
    assert "B == 7/(x*y)" in shown


@pytest.mark.parametrize("says", ["stable(E)", "unstable(E)", "E.x == d/b", "E.x == b/d"])
def test_a_fault_in_the_exact_route_is_caught_by_the_numerical_one(says, monkeypatch, fresh_kernel):
    honest = Meaning.truth
    monkeypatch.setattr(
        Meaning,
        "truth",
        lambda self, node, wanted: honest(self, node, wanted != (node.op != "bool")),
    )
    found = outcome(stated(LOGISTIC, says))
    assert (found.verdict, found.internal_error) == ("undecided", True)


@pytest.mark.parametrize(("says", "expected"), [
    ("2.425 ~= 2.43", "proved"), ("2.4399 ~= 2.43", "proved"), ("2.44 + 0*a ~= 2.43", "refuted"), ("2.4249 + 0*a ~= 2.43", "refuted"),
    ("-0.99 + 0*a ~= 0", "proved"), ("1 + 0*a ~= 0", "refuted"), ("0.1 + 0.2 == 0.3", "proved"), ("sqrt(-a) < 1", "refuted"),
    ("a/(a - b) != 0", "proved"), ("3.14 < pi < 3.15", "proved"), ("(1j*a)**2 == -a**2", "proved"), ("a > 0 and x >= 0", "proved"),
    ("x > 0", "refuted"), ("a < 1 if a > 2 and a < 1", "vacuous"), ("possible(a < 0)", "refuted"), ("exp(a) > 1 + a", "proved"),
    ("exists(E) iff possible(a > 0) and b*K > d", "proved"), ("eigenvalues(O) == [-d, r]", "proved"), ("eigenvalues(O) == [r, r]", "refuted"),
])  # fmt: skip
def test_meaning_of_the_language(says, expected):
    assert verdict(stated(LOGISTIC, says)) == expected
