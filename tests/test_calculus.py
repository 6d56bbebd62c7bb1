"""The numerical route's own derivatives and functions, against SymPy's."""

import math
import random

import numpy as np
import pytest
import sympy
from helpers import parsed, sympy_of

from predprey_sym import Model
from predprey_sym.numeric.field import Functions
from predprey_sym.numeric.precision import Unavailable, mp

NAMES = ("x", "y", "a")
_SHAPES = ("({} + {})", "({} - {})", "{}*{}", "{}/({})", "(-{})", "({})**2", "({})**(-3)")
_OF_POSITIVE = ("exp(-{})", "log({})", "sqrt({})", "({})**(2/3)", "({})**a", "({})**(x*y)")


def formula(rng, depth):
    if not depth:
        return rng.choice((*NAMES, "x", "3", "0.7"))
    if rng.random() < 0.3:
        return rng.choice(_OF_POSITIVE).format(f"(1 + ({formula(rng, depth - 1)})**2)")
    return rng.choice(_SHAPES).format(formula(rng, depth - 1), f"(2.1 + {formula(rng, depth - 1)})")


def functions(text):
    return Functions(NAMES[:2], NAMES[2:], (parsed(text), parsed("y")))


@pytest.mark.parametrize("seed", range(40))
def test_values_and_slopes_agree_with_sympy(seed):
    text, point = formula(random.Random(seed), 3), (0.75, 1.5, 0.375)
    ours, theirs = functions(text), sympy_of(text)
    exact = dict(zip(sympy.symbols(NAMES), map(sympy.Rational, point), strict=True))
    wanted = [f.evalf(60, subs=exact) for f in (theirs, *map(theirs.diff, list(exact)[:2]))]
    floats = [ours.field(*point)[0], *ours.jacobian(*point)[:2]]
    assert floats == pytest.approx(list(map(float, wanted)), rel=1e-8, abs=1e-12)
    assert ours.per_head(*point)[0] == pytest.approx(floats[0] / point[0])
    assert ours.field_on_arrays(*np.array([point, point]).T)[0] == pytest.approx(floats[0])
    precise = list(map(mp.mpf, point))
    found = [ours.precise_field(*precise)[0], *ours.precise_jacobian(*precise)[:2]]
    assert all(
        abs(a - mp.mpf(str(b))) < 1e-50 * (1 + abs(a)) for a, b in zip(found, wanted, strict=True)
    )


@pytest.mark.parametrize(("text", "x", "rate"), [
    ("x*(2 - x) - a*x*y/(1 + x)", 0.0, -1), ("-(a*x - x**2)*y", 0.0, -3), ("y*(1 - exp(-a*x))", 1e-200, 3),
    ("y*(1.0 - exp(-a*x))", 1e-200, 3), ("y*(1 - 1/exp(a*x))", 1e-200, 3), ("sqrt(exp(a*x)) - 1", 1e-200, 1.5),
    ("y*exp(-a*x) - y", 1e-200, -3), ("y*(2*exp(a*x) - 2)", 1e-200, 6), ("y*(1 + exp(-a*x))", 0.5, 2 + 2 * math.exp(-1.5)),
])  # fmt: skip
def test_a_rate_per_head_keeps_its_digits_near_zero(text, x, rate):
    assert functions(text).per_head(x, 1.0, 3.0)[0] == pytest.approx(rate)


@pytest.mark.parametrize(("text", "expected"), [
    ("exp(-a*x**2) + x**a", True), ("exp(x/a)", True), ("exp(-a/x)", False), ("y**(1/x)", False), ("exp(sqrt(x))", False),
])  # fmt: skip
def test_exponents_that_grow_near_zero_are_noticed(text, expected):
    assert functions(text).is_algebraic_near_zero is expected


def test_no_name_of_the_users_is_compiled():
    own = Functions(("exp",), ("a0",), (parsed("exp*a0*exp(exp)"),)).field
    assert own(0.5, 2.0) == [math.exp(0.5)] and own.__code__.co_names == ("exp",)
    with pytest.raises(Unavailable):
        _ = functions("x + print").field


@pytest.mark.parametrize(("text", "x", "value", "slope"), [
    ("a*x/(1 + x)*(x*(1 - x)/(a*x/(1 + x)) - y)", 0.5, -0.75, -4 / 3), ("x*(1 - x)**2/(1 - x)", 1.0, 0, -1),
    ("x*exp(800)/exp(799)", 1.0, math.e, math.e), ("sqrt(x)*sqrt(x) + exp(log(x))", 0.0, 0, 2), ("atan(x) + acos(x)", 0.0, math.pi / 2, 0),
])  # fmt: skip
def test_like_factors_cancel_before_floats_are_put_in(text, x, value, slope):
    found = functions(text)
    assert (found.field(x, 1.0, 3.0)[0], found.jacobian(x, 1.0, 3.0)[0]) == pytest.approx(
        (value, slope)
    )


def test_a_deep_dip_of_ivlevs_prey_stays_positive():
    rates = {"x": "x*(1 - x) - y*(1 - exp(-6*x))", "y": "y*(0.9 - exp(-6*x))"}
    values = Model(rates, start={"x": 0.5, "y": 0.3}).simulate(1000).values
    assert 0 < values.min() < 1e-16 and values.max() < 10


def test_a_slope_that_overflows_is_kept_from_lapack(capfd):
    rates = {"x": "x*(1 - x) - y*(x/y)/(1 + x/y)", "y": "y*((x/y)/(1 + x/y) - 2)"}
    assert Model(rates, start={"x": 0.5, "y": 0}).simulate(30).values[-1] == pytest.approx([1, 0])
    assert capfd.readouterr() == ("", "")
