"""What `analyze` derives, fed back as claims and set against independent answers."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
import sympy
from families import FAMILIES
from helpers import (
    BENCHMARK_MODELS,
    BUNDLED,
    DATA,
    derived,
    document,
    model,
    models,
    stated,
    sympy_of,
    verdict,
)

from predprey_sym import Model
from predprey_sym.algebra.poly import rat
from predprey_sym.algebra.spectrum import Factor
from predprey_sym.audit.written.linear import routh_table
from predprey_sym.derive.bifurcations import bifurcations
from predprey_sym.derive.overview import overview
from predprey_sym.derive.records import Request, Sweep
from predprey_sym.derive.scaling import scaling
from predprey_sym.derive.survey import survey
from predprey_sym.language.records import Claim, Document
from predprey_sym.language.syntax import unnamed
from predprey_sym.language.text import as_text
from predprey_sym.report.as_json import derivation_json
from predprey_sym.tasks.deriving import run_derivation


def with_derived_names(derivation):
    return replace(
        derivation.document.spec, equilibria=tuple((e.name, e.where) for e in derivation.equilibria)
    )


@pytest.mark.parametrize("path", models(BENCHMARK_MODELS))
def test_each_printed_condition_is_proved(path):
    derivation = derived(path, True)
    spec, shown = with_derived_names(derivation), derivation_json(derivation)
    assert not shown["notes"]
    claims = [
        f"all_equilibria({', '.join(e['name'] for e in shown['equilibria'])})",
        *shown["solutions"],
    ]
    for e in shown["equilibria"]:
        assert e["stable"] and e["hopf"] and (e["exists"] or e["exists_if"])
        claims += [
            f"{word}({e['name']}) iff {e[word]}" for word in ("exists", "stable", "hopf") if e[word]
        ]
        claims += [
            f"{e['name']} == [{', '.join(e['coordinates'].values())}]",
            *(f"{p} == 0" for p in e["defined_by"]),
        ]
    for says in claims:
        assert verdict(stated(spec, says)) == "proved", says


def test_conditions_are_thresholds_as_an_author_would_print_them():
    _, alone, inner = derivation_json(derived(BUNDLED / "ashine.toml", True))["equilibria"]
    assert inner["exists"] == "alpha*delta > n*s and k > s/(alpha*delta - n*s)"
    stable, invasion = sympy_of(inner["stable"]), sympy_of(alone["stable"])
    assert stable.lts == sympy.Symbol("k")
    assert stable.gts.equals(sympy_of("2*s/(alpha*delta - n*s) + 1/n"))
    assert invasion.gts == 1 and invasion.lts.equals(sympy_of("alpha*delta*k/(1 + n*k)/s"))
    assert inner["transversal"]["k"] == "true"


def _steps(derivation):
    overview_ = derivation.overview
    yield from ((None, remark) for remark in overview_.nullclines)
    yield from ((None, remark) for section in overview_.integration for remark in section.remarks)
    yield from (
        (entry, remark)
        for entry in derivation.equilibria
        for remark in (*entry.solving, *entry.steps)
    )


@pytest.mark.parametrize(
    "file",
    ["ashine", "thota", "stephano/1-logistic", "stephano/2-brody", "satyavathi/2-as-in-proof"],
)
def test_each_displayed_equality_of_the_steps_is_proved(file):
    derivation = derived(BUNDLED / f"{file}.toml", True)
    spec, named, proved = replace(with_derived_names(derivation), definitions=()), {}, 0
    for _, remark in _steps(derivation):
        formula = remark.formula and unnamed(remark.formula)
        if (
            formula
            and formula.op == "compare"
            and formula.args[0].op == "name"
            and formula.args[0].text not in spec.taken
            and formula.text == "=="
        ):
            named[formula.args[0].text] = formula.args[1]
        elif formula and (
            formula.op in ("iff", "if")
            or any(part.text == "==" for part in formula.conjuncts if part.op == "compare")
        ):
            assert verdict(Claim("step", spec, None, formula.subs(named))) == "proved", as_text(
                formula
            )
            proved += 1
    assert proved >= 8


def test_the_routh_table_holds_the_ratios_of_hurwitz_determinants():
    coefficients = list(map(rat, (1, 3, 7, 4, 9, 2)))
    factor = Factor(coefficients)
    assert [row[0] for row in routh_table(coefficients)[1:]] == [
        factor.hurwitz(k) / factor.hurwitz(k - 1) for k in range(1, 6)
    ]


@pytest.mark.parametrize("file", ["1-logistic", "2-brody"])
def test_closed_forms_solve_the_equations_according_to_sympy(file):
    spec = document(BUNDLED / "stephano" / f"{file}.toml").spec
    found = list(overview(spec, False))[-1].solutions
    forms = {
        s.args[0].text: sympy_of(as_text(s.args[1]).replace("(0)", "0"))
        for s in found
        if s.op == "compare" and s.args[0].op == "at"
    }
    assert forms.keys() == {"P", "q"}
    point = dict(zip(sympy.symbols("K a b r P0 q0"), (7, 0.3, 1.1, 0.6, 2, 5), strict=True))
    for state, equation in zip(spec.states, spec.equations, strict=True):
        residual = forms[state].diff("t") - sympy_of(as_text(equation)).subs(
            forms, simultaneous=True
        )
        assert abs(residual.subs(point).subs("t", 0.7)) < 1e-10
        assert forms[state].subs(point).subs("t", 0) == pytest.approx(
            point[sympy.Symbol(f"{state}0")]
        )
    assert sum(s.mentions("limit") for s in found) == 4


@pytest.mark.slow
def test_an_unwieldy_equilibrium_keeps_its_equations_and_names_its_coefficients(tmp_path):
    (path := tmp_path / "m.toml").write_text(
        FAMILIES["many-parameters"][0].replace("h*z", "h*z - u*v*z")
    )
    inner = derived(path).equilibria[-1]
    assert len(inner.defined_by) == 3
    spec = document(path).spec
    for k, (_, coefficient) in enumerate(inner.compact.coefficients, 2):
        assert verdict(stated(spec, f"charpoly(E)[{k}] == {as_text(coefficient)}")) == "proved"


def test_a_long_radical_is_written_in_the_other_coordinates():
    x, y = sympy.symbols("x y")
    fear = Model(
        {x: "r*x/(1 + k*y) - d*x - a*x**2 - p*x*y/(1 + q*x)", y: "c*p*x*y/(1 + q*x) - m*y"}
    )
    values = dict(zip(fear.parameters, (1, 2, 0.1, 3, 0.2, 5, 0.7, 4), strict=True))
    point = {state: c.subs(values) for state, c in fear.equilibria()[-1].coordinates.items()}
    assert point[y] > 0
    assert all(abs(f.subs(values).subs(point)) < 1e-12 for f in fear.equations.values())


def test_numbers_come_with_eigenvalues_and_type():
    spec = model("values = {r = 0.5, q = 10}\n" + FAMILIES["budworm"][0])
    roots = sorted(np.roots([0.05, -0.5, 1.05, -0.5]).real)
    entries = survey(spec)
    assert [float(as_text(e.numbers.coordinates[0])) for e in entries] == pytest.approx(
        [0, *roots], rel=1e-9
    )
    assert [e.numbers.kind.split()[0] for e in entries] == [
        "unstable",
        "stable",
        "unstable",
        "stable",
    ]
    named = replace(spec, equilibria=tuple((e.name, e.where) for e in entries))
    assert all(verdict(stated(named, f"count({e.name}) == 1")) == "proved" for e in entries)


def test_special_structure_is_named():
    ratio = list(overview(model(FAMILIES["ratio-dependent"][0]), False))[-1]
    assert as_text(ratio.undefined) == "x == 0 and y == 0"
    assert [e.family for e in survey(document(BUNDLED / "stephano" / "1-logistic.toml").spec)] == [
        False,
        False,
        True,
    ]
    sir = derivation_json(
        run_derivation(Document("sir", model(FAMILIES["sir"][0])), Request(), jobs=1)
    )
    assert sympy_of(sir["conserved"][0]) == sympy_of("S + I + R")
    free, endemic = sir["reduced"]["equilibria"]
    assert sympy_of(free["reproduction_numbers"]["I"]).equals(sympy_of("b*N/(g + m)"))
    assert endemic["stable"] == "true"


def test_r0_of_seirs_is_the_published_one():
    free = derivation_json(derived(DATA / "outside" / "seirs.toml"))["equilibria"][0]
    assert sympy_of(free["reproduction_numbers"]["E, I"]).equals(
        sympy_of("beta*sigma/((sigma + nu)*(gamma + nu))")
    )


def test_global_results_come_unprompted():
    said = " ".join(
        as_text(theorem.statement) for theorem in derived(BUNDLED / "ashine.toml", True).theorems
    )
    for word in (
        "positive()",
        "bounded()",
        "persistent()",
        "permanent()",
        "limsup(x(t)) <= k",
        "supercritical(E2)",
        "globally_stable(E2)",
        "unique_limit_cycle(E2)",
    ):
        assert word in said


@pytest.mark.parametrize(
    ("path", "left"),
    [
        (BUNDLED / "ashine.toml", 3),
        (BUNDLED / "stephano" / "3-support.toml", 1),
        (DATA / "outside" / "herd.toml", 2),
        (DATA / "outside" / "ivlev.toml", 3),
    ],
)
def test_scaling_is_a_change_of_variables(path, left):
    spec = document(path).spec
    found = scaling(spec)
    assert len(found.parameters) == left
    new = {sympy.Symbol(key): sympy_of(as_text(node)) for key, node in found.substitutions}
    point = {
        sympy.Symbol(key): sympy.Rational(3 + i, 7)
        for i, key in enumerate((*spec.states, *spec.parameters))
    }
    for state, old, (label, scaled) in zip(
        spec.states, spec.equations, found.equations, strict=True
    ):
        chain_rule = (
            new[sympy.Symbol(label)].diff(sympy.Symbol(state))
            * sympy_of(as_text(old))
            / new[sympy.Symbol("tau")].diff("t")
        )
        assert (
            abs(
                (chain_rule - sympy_of(as_text(scaled)).subs(new, simultaneous=True))
                .subs(point)
                .evalf()
            )
            < 1e-12
        )


@pytest.mark.parametrize(("file", "parameter", "high", "published"), [
    ("matcont-catalytic", "q2", 2, [("Hopf", 1.04099), ("fold", 1.04205), ("Hopf", 1.05156), ("fold", 1.05220)]),
    ("auto-pp2", "p1", 1, [("transcritical", 0.6), ("Hopf", 0.6715938), ("transcritical", 0.8219043), ("fold", 0.8329293)]),
    ("lorenz", "rho", 30, [("pitchfork", 1), ("subcritical Hopf", 24.7368), ("subcritical Hopf", 24.7368)]),
])  # fmt: skip
def test_special_points_are_the_published_ones(file, parameter, high, published):
    spec = document(DATA / "outside" / f"{file}.toml").spec
    if file == "matcont-catalytic":
        spec = spec.narrowed(dict(spec.equilibria)["E"])
    points = bifurcations(spec, Sweep(parameter, Fraction(0), Fraction(high))).points
    assert len(points) == len(published)
    for point, (kind, value) in zip(points, published, strict=True):
        assert kind in point.kind and float(as_text(point.value)) == pytest.approx(value, rel=1e-5)
