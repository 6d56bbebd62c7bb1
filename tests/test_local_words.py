"""Sensitivities, elementary functions and the rarer bifurcations: verdicts, proofs and reports."""

import json
from fractions import Fraction

import pytest
from families import statements
from helpers import model, outcome, stated, verdict
from local_words import QUADRATIC, ROSENZWEIG, WORDS

import predprey_sym
from predprey_sym.algebra import numbers
from predprey_sym.algebra.extensions import root
from predprey_sym.algebra.poly import NIL, POS, ZERO, Poly, Var, rat
from predprey_sym.audit.prover import Prover
from predprey_sym.audit.written.claims import written_proof
from predprey_sym.derive.bifurcations import bifurcations
from predprey_sym.derive.numerical import site_at
from predprey_sym.derive.records import Request, Sweep
from predprey_sym.errors import InputError
from predprey_sym.kernel.local import local
from predprey_sym.kernel.system import system_of
from predprey_sym.language.text import as_text
from predprey_sym.numeric.probe import Probe, precise
from predprey_sym.readers.claim_file import read_claim_file
from predprey_sym.report.latex import as_latex
from predprey_sym.report.script import reproduction
from predprey_sym.tasks.deriving import run_derivation


@pytest.mark.parametrize(
    ("text", "allowed", "says", "keys"),
    [pytest.param(*rest, id=f"{family}: {rest[2]}") for family, *rest in statements(WORDS)],
)
def test_statement(text, allowed, says, keys):
    assert verdict(stated(model(text), says, **keys)) in allowed


def of(family, says, **keys):
    return stated(model(WORDS[family][0]), says, **keys)


def second_coefficient(spec):
    near = local(site_at(system_of(spec), [NIL] * len(spec.states)))
    ((factor, _),) = near.spectrum.hopf_cases
    return near.lyapunov_coefficient(factor, 2)


@pytest.mark.parametrize("a", [1, -2, 7])
def test_the_second_coefficient_is_bautins_focal_value(a):
    """His v5 is pi*a*(a + 5)/24 a turn, in a radius that is sqrt(2) times ours."""
    spec = stated(model(QUADRATIC), "true", values={"a": a, "b": 0}).spec
    assert second_coefficient(spec) == rat(Fraction(a * (a + 5), 12))


def test_the_second_coefficient_agrees_with_harmonic_balance_in_space():
    spec = model(
        'real = ["x", "y", "z"]\n[model]\nx = "-2*y + x*z + y**2 + c*x**3"\ny = "x + y*z**2 + x*y"\n'
        'z = "x - z + x**2 + 3*x*y**2 + z**4"\n[equilibria]\nO = ["0", "0", "0"]'
    )
    near = local(site_at(system_of(spec), [NIL] * 3))
    ((first, _),) = (
        k.expanded() for k in near.lyapunov_coefficient(near.spectrum.hopf_cases[0][0]).vars
    )
    rest, slope = (numbers.fraction(p.leading) for p in first.num.coefficients(first.vars[0]))
    exact = second_coefficient(stated(spec, "true", values={"c": str(-rest / slope)}).spec)
    values = {"c": precise(-rest / slope)} | dict.fromkeys(
        ("O.x", "O.y", "O.z"), precise(Fraction(0))
    )
    growth = Probe(spec, values).neighbourhood("O").growth
    assert exact and float(growth * 10**72) == pytest.approx(
        float(numbers.fraction(exact.number)), rel=1e-12
    )


@pytest.mark.parametrize(("family", "says", "values", "expected"), [
    ("treatment", "backward(F, beta)", {"beta": 2, "g": 1, "c": 1, "b": 4, "F.x": 0}, True),
    ("treatment", "backward(F, beta)", {"beta": 2, "g": 1, "c": 1, "b": 1, "F.x": 0}, False),
    ("treatment", "forward(F, g)", {"beta": 2, "g": 1, "c": 1, "b": 1, "F.x": 0}, True),
    ("treatment", "forward(F, g)", {"beta": 3, "g": 1, "c": 1, "b": 1, "F.x": 0}, False),
    ("toggle", "pitchfork(E, m) and cusp(E)", {"m": 2, "E.x": 1, "E.y": 1}, True),
    ("toggle", "diff(E.x, m) == 1/13", {"m": 10, "E.x": 2, "E.y": 2}, True),
    ("toggle", "diff(diff(E.x, m), m) == -12/13**3", {"m": 10, "E.x": 2, "E.y": 2}, True),
    ("toggle", "diff(E.x, m) == 1/12", {"m": 10, "E.x": 2, "E.y": 2}, False),
    ("one state", "pitchfork(O, u)", {"u": 0, "m": 0, "a": 0, "b": 1, "O.x": 0}, False),
    ("one state", "cusp(O)", {"u": 0, "m": 0, "a": 1, "b": 1, "O.x": 0}, False),
    ("quadratic", "bautin(O) and frequency(O) == 1", {"a": 1, "b": 0, "O.x": 0, "O.y": 0}, True),
    ("quadratic", "bautin(O)", {"a": 1, "b": 1, "O.x": 0, "O.y": 0}, False),
])  # fmt: skip
def test_the_numerical_twin(family, says, values, expected):
    claim, known = of(family, says), {key: precise(Fraction(x)) for key, x in values.items()}
    assert Probe(claim.spec, known, lenient=True).holds(claim.statement) is expected


def test_a_number_written_in_two_ways_is_seen_to_be_one():
    z = Poly.variable(Var("z"))
    (_, three) = numbers.real_roots([z * z - Poly.number(3)])
    assert numbers.sign(three * root(rat(2), 2) - root(rat(6), 2)) == ZERO
    assert numbers.sign(three - root(rat(3), 2) + rat(Fraction(1, 10**500))) == POS
    assert numbers.sign(three - root(rat(3), 2) + rat(Fraction(1, 10**700))) != ZERO


@pytest.mark.parametrize(("family", "says", "shown"), [
    ("rosenzweig", "diff(E.x, h) > 0", "diff(E.x, h) == E.x/h"),
    ("rosenzweig", "diff(max(r, 2*K), r) >= 0", "abs("),
    ("rosenzweig", "frequency(E) > 0", "The imaginary pair gives"),
    ("treatment", "backward(F, beta) if beta == g + c and b*c > beta", "quadratic coefficient"),
    ("generalised Hopf point", "bautin(O) if b == 0 and a > 0", "4*a"),
])  # fmt: skip
def test_a_proof_shows_the_quantity_that_it_turns_on(family, says, shown):
    claim = of(family, says)
    remarks = written_proof(claim, Prover(claim).decide().proof).remarks
    assert any(shown in f"{r.text} {as_text(r.formula) if r.formula else ''}" for r in remarks)


def test_a_witness_shows_the_coefficient_and_the_correction_names_the_other_direction():
    found = outcome(of("treatment", "forward(F, beta)", values={"beta": 2, "g": 1, "c": 1, "b": 4}))
    assert as_text(found.evidence[-1].formula) == "2"
    assert as_text(found.correction) == "backward(F, beta)"


@pytest.mark.parametrize("says", ["diff(diff(E.y, K), K) > 0", "max(re(eigenvalues(O))) < cos(r)"])
def test_a_witness_can_be_reproduced_in_sympy(says):
    script = reproduction(outcome(stated(model(ROSENZWEIG), says)))
    assert "assert not" in script
    exec(script, {})


def test_verify_accepts_the_proofs(tmp_path):
    claims = {
        "backward(F, beta) if beta == g + c and b*c > beta": "proved",
        "diff(F.x, b) == 1": "refuted",
        "possible(b == cos(c) + atan(g) and c == 1)": "proved",
    }
    text = WORDS["treatment"][0] + "".join(f'\n[[claim]]\nsays = "{says}"' for says in claims)
    (path := tmp_path / "treated.toml").write_text(text)
    report = json.loads(json.dumps(predprey_sym.check(path, jobs=1, corrections=False).to_dict()))
    assert [c["verdict"] for c in report["papers"][0]["claims"]] == [*claims.values()]
    assert [check.holds for check in predprey_sym.verify(report)] == [True] * 3


@pytest.mark.parametrize(("says", "cause"), [
    ("diff(E.x, y) > 0", "'y' is not a parameter"), ("limit(diff(x(t), K)) == 0", "a solution cannot be differentiated"),
    ("max(K) > 0", "two or more"), ("re(eigenvalues(E))[1] < 0", "no fixed order"), ("forward(X)", "takes 2"), ("sin(E) > 0", "a list of 2"),
])  # fmt: skip
def test_misuse_is_refused(says, cause):
    with pytest.raises(InputError, match=cause):
        stated(model(ROSENZWEIG), says)


@pytest.mark.parametrize("rate", ["max(x, 1)", "sin(x)", "g"])
def test_a_model_may_not_use_the_functions_of_statements(rate):
    with pytest.raises(InputError, match="piecewise|not supported"):
        model(f'[model]\nx = "{rate}"\n[define]\ng = "min(x, 1)"')


@pytest.mark.parametrize("latex", [r"\max\{x(0), K\} > \sin(\arctan(h)) + \Re(\arccos(r))"])
def test_latex_is_read_and_written(latex):
    statement = stated(model(ROSENZWEIG), latex).statement
    assert as_text(statement) == "max(x(0), K) > sin(atan(h)) + re(acos(r))"
    assert all(word in as_latex(statement) for word in (r"\max", r"\sin", r"\arctan", r"\arccos"))


@pytest.mark.parametrize(("family", "values", "varied", "expected"), [
    ("treatment", {"g": 1, "c": 1, "b": 4}, "beta", [("fold", None), ("transcritical", "backward")]),
    ("treatment", {"g": 1, "c": 1, "b": 1}, "beta", [("transcritical", "forward")]),
    ("toggle", {}, "m", [("pitchfork", None)]),
    ("budworm", {"k": "3*sqrt(3)"}, "r", [("cusp", None)]),
])  # fmt: skip
def test_special_points_along_a_parameter(family, values, varied, expected):
    found = bifurcations(
        of(family, "true", values=values).spec, Sweep(varied, Fraction(1, 2), Fraction(3))
    )
    assert [(point.kind, point.direction) for point in found.points] == expected


def test_a_bautin_point_along_a_parameter():
    rates = 'x = "(m - 1)*x - 2*y - x*(x**2 + y**2)**2"\ny = "2*x + (m - 1)*y - y*(x**2 + y**2)**2"'
    spec = model(f'real = ["x", "y"]\n[model]\n{rates}')
    (point,) = bifurcations(spec, Sweep("m", Fraction(1, 2), Fraction(3))).points
    assert (point.kind, as_text(point.frequency)) == ("Bautin", "2")


def derivation(family):
    return run_derivation(read_claim_file(WORDS[family][0], "test.toml"), Request(), jobs=1)


def test_analyze_finds_the_cusp_of_the_budworm_model():
    statements = [as_text(theorem.statement) for theorem in derivation("budworm").theorems]
    assert "cusp(E) if k == 3*sqrt(3) and r == 3*sqrt(3)/8" in statements


def test_analyze_says_when_an_invasion_is_backward():
    ((_, event),) = derivation("treatment").equilibria[0].events
    assert "backward if b*c > beta" in event.text
