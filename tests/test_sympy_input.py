"""SymPy input means what it says: constants, floats, declared signs and the argument of a state."""

import warnings
from fractions import Fraction

import numpy as np
import pytest
from sympy import E, Eq, Float, Function, Rational, Symbol, pi, symbols

from predprey_sym import InputError, Model
from predprey_sym.language.symbolic import from_sympy
from predprey_sym.language.validation import constant_value

x, y, r, d, k, q, m = symbols("x y r d k q m")


def refusal(make):
    try:
        make()
    except InputError as error:
        return str(error)
    return ""


def test_constants_are_numbers_everywhere():
    model = Model({x: x * (q - x) * r}, define={q: pi * E}, assume=r < pi)
    assert model.parameters == (r,)
    assert model.equilibria()[1].coordinates[x] == pi * E
    assert model.check(r < 3.2).verdict == "proved"
    fixed = Model({x: x * (k - x)}, values={k: pi}).check(Eq(Symbol("E1.x"), pi))
    assert (fixed.verdict, fixed.says) == ("proved", "E1.x == pi")
    assert Model({x: pi - x}).simulate(50).values[-1][0] == pytest.approx(np.pi)


def test_a_parameter_called_pi_is_not_the_constant():
    own = Symbol("pi")
    for model in (Model({x: own - x}), Model({"x": "pi - x"})):
        assert model.parameters == (own,)
        assert model.check(Eq(Symbol("E0.x"), own)).verdict == "proved"
        assert model.check(Eq(Symbol("E0.x"), pi)).verdict == "refuted"
    assert Model({x: own - pi * x}).equations == {x: own - pi * x}
    assert Model({x: own - x}, assume=own > pi).check("E0.x > 3").verdict == "proved"


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        (0.1 + 0.2, "3/10"), (1 - 0.99, "1/100"), (-1 / 7, "-1/7"), (1e-9 / 3, "1/3000000000"),
        (0.1234567, "0.1234567"), (0.123456789012, "0.123456789012"), (6.02e23, "6.02e23"),
        (1.234e-12 * 3, "3.702e-12"), (0.0, "0"), (Float(1, 40) / 3, "1/3"), (Float(0.1, 30), "0.1"),
        (Float("0.1234567", 7), "0.1234567"), (Float("1e-400"), "1e-400"),
    ],
)  # fmt: skip
def test_what_a_float_stands_for(given, meant):
    assert constant_value(from_sympy(given)) == Fraction(meant)


def test_floats_in_values_and_as_printed_numbers():
    model = Model({x: x * (k - 3 * x)}, define={q: 0.33}, values={k: 1})
    assert model.check("E1.x ~= q").verdict == "proved"
    assert model.check(Eq(Symbol("E1.x"), 1 / 3)).verdict == "proved"
    assert model.with_values({k: np.float32(0.3)}).check("E1.x == 1/10").verdict == "proved"
    assert Model({x: x / 3.0}).equations[x].coeff(x) == Rational(1, 3)


def test_declared_signs_are_honoured():
    below, at_most = Symbol("s", negative=True), Symbol("s", nonpositive=True)
    assert Model({x: below * x}).check("stable(E0)").verdict == "proved"
    assert Model({x: at_most * x - x}).check("s <= 0").verdict == "proved"
    assert Model({x: at_most * x - x}).check("s < 0").verdict == "refuted"
    assert [e.coordinates[below] for e in Model({below: 1 - below**2}).equilibria()] == [-1]
    assert "real" in refusal(lambda: Model({x: Symbol("s", imaginary=True) * x}))
    assert "positive" in refusal(lambda: Model({x: "s*x"}).check(below < -1))


@pytest.mark.parametrize("declared", ["nonnegative", "integer", "nonzero", "complex"])
def test_a_wider_declaration_is_warned_of(declared):
    with pytest.warns(UserWarning, match=r"real=\[g\]") as seen:
        Model({x: -Symbol("g", **{declared: True}) * x})
    assert seen[0].filename == __file__


def test_no_warning_where_nothing_is_narrowed():
    n, g, h = Symbol("n", nonnegative=True), Symbol("g", real=True), Symbol("h", positive=True)
    with warnings.catch_warnings(action="error"):
        Model({n: g * n - h * r}, real=[g])
        Model({n: g * n}, values={g: -1})


def test_states_share_one_time():
    tau, n, p = Symbol("tau"), Function("n"), Function("p")
    for equations, options in (
        ({n(y): -n(y), y: -y}, {}),
        ({n(2 * tau): -n(2 * tau)}, {}),
        ({n(tau): -n(tau), p(y): -p(y)}, {}),
        ({n(tau): "tau - n"}, {}),
        ({n(tau): q - n(tau)}, {"define": {q: 1 / tau}}),
        ({n(tau): -n(tau + 1)}, {}),
    ):
        with pytest.raises(InputError, match="time"):
            Model(equations, **options)


def test_time_may_have_any_name():
    tau, n = Symbol("tau", real=True), Function("n")
    model = Model({n(tau): r * (1 - n(tau))})
    assert (model.states, model.parameters) == ((n(tau),), (r,))
    assert model.check(Eq(Function("limit")(n(tau)), 1)).verdict == "proved"
