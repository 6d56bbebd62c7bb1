"""Results as an author writes them: thresholds, roots, proofs in words, and corrections."""

import re
from functools import cache

import numpy as np
import pytest
import sympy
from helpers import (
    BUNDLED,
    command,
    command_json,
    derived,
    model,
    parsed,
    stated,
    sympy_of,
    verdict,
)

from predprey_sym import InputError, Model, load
from predprey_sym.algebra.poly import NEG, NONPOS, POS
from predprey_sym.audit.phrasing import Phrasing
from predprey_sym.audit.restating import Restating
from predprey_sym.audit.written.signs import Signs
from predprey_sym.kernel.system import system_of
from predprey_sym.language.arithmetic import Arithmetic
from predprey_sym.language.syntax import Node
from predprey_sym.language.text import as_text
from predprey_sym.report.as_json import derivation_json
from predprey_sym.report.changes import marked
from predprey_sym.report.derivation import derivation_blocks
from predprey_sym.report.latex import as_latex
from predprey_sym.report.terminal import as_terminal

HOLLING = {"x": "r*x*(1 - x/k) - a*x*y/(1 + n*x)", "y": "b*x*y/(1 + n*x) - s*y"}
SPEC = model('[model]\nx = "r*x*(1 - x/k) - a*x*y"\ny = "b*x*y - d*y - h*y"')


def flat(text):
    return " ".join(str(text).split())


@cache
def lecture(name):
    return flat(as_terminal(derivation_blocks(derived(BUNDLED / f"{name}.toml", True), steps=True)))


def test_a_threshold_is_named_and_defined_once():
    text = lecture("ashine")
    assert text.count("k_H = ") == 1 and "k_H = 1/n + 2*E2.x" in text and text.count("k_H") > 4
    assert text.index("k_H = ") < text.index("Theorem 1")
    assert re.search(
        r"E2 R_0 > 1 k < k_H at R_0 == 1, it meets E1; at k == k_H, a supercritical Hopf", text
    )


@pytest.mark.parametrize("parameter", ["s", "alpha"])
def test_the_parameter_can_be_chosen(parameter):
    inner = command_json("analyze", "ashine", "--in", parameter)["equilibria"][2]
    assert inner["exists"].startswith(f"{parameter} ") and f"{parameter} == " in inner["hopf"]
    paper = load("ashine").model
    assert all(
        paper.check(f"{word}(E2) iff {inner[word]}").verdict == "proved"
        for word in ("exists", "stable")
    )


def test_an_unknown_parameter_is_refused():
    run = command("analyze", "ashine", "--in", "alfa")
    assert run.returncode == 2 and "did you mean 'alpha'" in run.stderr
    with pytest.raises(InputError, match="not a parameter"):
        Model(HOLLING).analyze(solve_for="x")


@pytest.mark.parametrize(("condition", "restated"), [
    ("b*k > d + h", "k > (d + h)/b"), ("k*(b - a) > d", "a < b and k > d/(b - a)"),
    ("k*(b - a) < d", "a >= b or k < d/(b - a)"), ("k**2*b > d", "d < b*k**2"),
    # Either sign of b - a is possible here, so k has no one-sided bound.
    ("k*(b - a) > d - h", "d < h + k*(b - a)"),
])  # fmt: skip
def test_a_threshold_keeps_the_sign_of_what_it_divides_by(condition, restated):
    found = Restating(stated(SPEC, "true"))(parsed(condition))
    old, new, wanted = sympy_of(condition), sympy_of(as_text(found)), sympy_of(restated)
    solved_for = [
        [p.args[0] for p in node.walk() if p.op == "compare"][-1]
        for node in (found, parsed(restated))
    ]
    assert solved_for[0] == solved_for[1]
    for values in np.random.default_rng(1).lognormal(size=(40, 5)):
        point = dict(zip(sympy.symbols("a b d h k"), values, strict=True))
        assert old.subs(point) == new.subs(point) == wanted.subs(point)


def test_a_restatement_that_is_not_equivalent_is_dropped(monkeypatch):
    monkeypatch.setattr(Restating, "_rewritten", lambda *_: parsed("k > d/(b - a)"))
    assert as_text(Restating(stated(SPEC, "true"))(parsed("k*(b - a) > d"))) == "k*(b - a) > d"


@pytest.mark.slow
def test_a_long_root_is_one_equilibrium_whose_table_counts_it():
    assert "E2a" not in lecture("kalra") and lecture("kalra").count("Equilibrium E2") == 1
    shown = derivation_json(derived(BUNDLED / "kalra.toml", True))
    (root,) = shown["roots"]
    table, seen = {int(size): sympy_of(row) for size, row in root["count"].items()}, set()
    keys = sympy.symbols("alpha g gamma h k m mu")
    for values in [
        *np.random.default_rng(2).lognormal(0, 1.2, size=(60, 7)),
        (3, 1 / 3, 4, 3, 2, 1, 3),
    ]:
        alpha, g, gamma, h, k, m, mu = values
        # On the predator's nullcline, the prey's equation is this quadratic.
        roots = np.roots([alpha * g * m - h * k * mu, alpha * k * (gamma - g * m), -k * mu])
        size = sum(
            p.imag == 0 and p.real > 0 and alpha * gamma * p.real > mu * (1 + h * p.real**2)
            for p in roots
        )
        assert [
            n for n, row in table.items() if row.subs(dict(zip(keys, values, strict=True)))
        ] == [size]
        seen.add(size)
    assert seen == {0, 1, 2}


@pytest.mark.slow
def test_the_released_names_of_a_root_still_resolve():
    shown = derivation_json(derived(BUNDLED / "kalra.toml", True))["equilibria"]
    assert [(e["name"], e["part_of"]) for e in shown[2:]] == [(f"E2{x}", "E2") for x in "abc"]
    paper = load("kalra").model
    assert [e.name for e in paper.equilibria()] == [e["name"] for e in shown]
    assert paper.check("count(E2c) <= 1").verdict == "proved"


def test_a_lecture_separates_the_variables():
    text = lecture("stephano/1-logistic")
    assert "K/(P*(K - P)) == 1/P + 1/(K - P)" in text and "rate(log(q)) == a*P - b" in text


def reasons(value, signs, given):
    system, phrasing = system_of(SPEC), Phrasing()
    read = Arithmetic(system.names)
    found = Signs(read.condition(parsed(given)), phrasing.shortest, phrasing.condition).reasons(
        read.real(parsed(value)), signs
    )
    return found and [word for word in found[0].words if isinstance(word, Node)]


@pytest.mark.parametrize(("value", "signs", "given", "near_miss"), [
    ("r*(b*k - d)/a", POS, "b*k > d", "b*k >= d"), ("b*k - d", POS, "b*k > d + h", "b*k > d - h"),
    ("2*x*k - x**2 - a*k**2", NONPOS, "a >= 1", "a >= 1/2"), ("(d - b)/(k - a)", NEG, "b > d and k > a", "b > d"),
])  # fmt: skip
def test_a_reason_for_a_sign_is_true_and_is_not_given_for_a_near_miss(
    value, signs, given, near_miss
):
    facts = reasons(value, signs, given)
    assert facts and reasons(value, signs, near_miss) is None
    for fact in facts:
        if fact.text == "==":
            assert (
                sympy.simplify(sympy_of(as_text(fact.args[0])) - sympy_of(as_text(fact.args[1])))
                == 0
            )
        else:
            assert verdict(stated(SPEC, f"{as_text(fact)} if {given}")) == "proved"


def test_a_global_proof_gives_its_function_derivative_and_theorem():
    logistic = Model({"x": "r*x*(1 - x/k) - a*x*y", "y": "b*x*y - d*y"})
    result = logistic.check(
        "globally_stable(E2)", lyapunov="x - E2.x*log(x) + a/b*(y - E2.y*log(y))"
    )
    text = flat(result.proof)
    assert "V == x - E2.x*log(x) + a/b*(y - E2.y*log(y))" in text and "LaSalle" in text
    derivative = re.search(r"rate\(V\) == (.*?)(?:\. | <=)", text)[1].replace("E2.x", "(d/b)")
    assert sympy_of(derivative).equals(sympy_of("-r/k*(x - d/b)**2"))
    assert (
        "**Theorem 1.**" in result.proof._repr_markdown_()
        and r"\emph{Proof.}" in result.proof.latex()
    )
    assert logistic.check("globally_stable(E1)").proof is None


def test_a_lemma_is_shared_but_never_across_values(tmp_path):
    claims = [
        ("bounded()", ""),
        ("persistent() if b*k > d", ""),
        ("bounded()", "values = {k = 2}"),
        ("bounded()", "values = {k = 3}"),
    ]
    (path := tmp_path / "p.toml").write_text(
        '[model]\nx = "x*(1 - x/k) - x*y"\ny = "b*x*y - d*y"\n'
        + "".join(f'[[claim]]\nsays = "{says}"\n{values}\n' for says, values in claims)
    )
    text = flat(command("check", path, "--detail", "--jobs", 1).stdout)
    assert text.count("Every solution that starts positive stays positive.") == 1
    assert (
        "Theorem. If k=2, then solutions are bounded" in text
        and "x**2/2" in text
        and "x**2/3" in text
    )


def test_a_proof_does_not_deny_a_claim_on_the_border():
    # The origin is unstable at r = h too, so no 'if and only if' may exclude that.
    text = flat(Model({"x": "x*(r - h - x)", "y": "y"}).check("unstable(E0)").proof)
    assert "apart from non-hyperbolic cases, E0 is unstable." in text and "!=" not in text


def test_a_step_that_rests_on_the_solver_says_so_and_is_stated():
    text = flat(Model({"x": "-a*x", "y": "-b*y"}).check("a**4 + b**4 + 2 >= 4*a*b").proof)
    assert "solver" in text and re.search(r"a\*\*4.* >= 0", text)


@pytest.mark.parametrize(("old", "new", "boxed"), [
    ("x == a + b*c", "x == a + b*d", ["d"]), ("x == [[a, b], [c, d]]", "x == [[a, -b], [c, d]]", ["-b"]),
    ("stable(E) if k < 1", "stable(E) if k < 2", ["2"]), ("x == a*b*c", "x == a*c", ["a c"]),
])  # fmt: skip
def test_a_correction_marks_what_it_changes(old, new, boxed):
    shown = marked(parsed(old), parsed(new))
    assert re.findall(r"\\boxed\{([^}]*)\}", as_latex(shown)) == boxed and as_text(shown) == new


def test_a_wrong_critical_value_gets_the_nearest_right_one():
    # With these numbers the Hopf point is at k = 4.2.
    fixed = load("ashine").model.with_values({"r": 1, "alpha": 2, "delta": 1, "s": 1, "n": "1/3"})
    text = flat(fixed.check("possible(hopf(E2) and k ~= 4.6)"))
    assert "The value of k is 21/5, not 4.6, which is 9.5 per cent too high." in text


def test_a_correction_is_solved_for_the_authors_parameter():
    result = Model(HOLLING, assume="b > n*s", define={"L": "s/(b - n*s)"}).check(
        "stable(E2) if k < L + 2/n"
    )
    assert result.correction == "stable(E2) iff k < 1/n + 2*L"
    assert "There k < L + 2/n, but not stable(E2)." in flat(result)


def test_a_list_of_equilibria_typesets_itself():
    shown = Model(HOLLING).equilibria()._repr_markdown_()
    assert "| Equilibrium | Exists | Stable |" in shown and r"$k \lt  k_{H}$" in shown
