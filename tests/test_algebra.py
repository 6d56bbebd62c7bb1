"""The exact core against NumPy, SymPy and brute force, on seeded random input."""

import math
import random
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
import sympy
from helpers import model
from scipy.integrate import solve_ivp

from predprey_sym.algebra import numbers
from predprey_sym.algebra.counting import at_least
from predprey_sym.algebra.decide import solve
from predprey_sym.algebra.extensions import diff, exp, log, power, root
from predprey_sym.algebra.finite import solutions
from predprey_sym.algebra.flows import flow_value
from predprey_sym.algebra.formula import TRUE, all_of, any_of, atom, zero
from predprey_sym.algebra.integration import integrate
from predprey_sym.algebra.points import holds
from predprey_sym.algebra.poly import ANY, NEG, POS, Rat, Var, rat, total
from predprey_sym.algebra.shortening import shortened
from predprey_sym.algebra.spectrum import Spectrum
from predprey_sym.algebra.triangular import branches
from predprey_sym.kernel.system import system_of
from predprey_sym.kernel.theorems.positivity import problem_of

A, B, X = Var("a"), Var("b"), Var("x")
a, b, x = map(rat, (A, B, X))
GRID = [rat(Fraction(n, 2)) for n in (1, 2, 3, 4, 7)]


@pytest.mark.parametrize("size", [1, 2, 3, 4, 5, 6])
def test_conditions_on_eigenvalues_agree_with_numpy(size):
    rng, seen = random.Random(size), set()
    for _ in range(60):
        shift = rng.choice((0, 2, 4))
        matrix = [
            [rng.choice((0, 0, -3, -2, -1, 1, 2, 3)) - shift * (i == j) for j in range(size)]
            for i in range(size)
        ]
        roots, spectrum = (
            np.linalg.eigvals(matrix),
            Spectrum([list(map(rat, row)) for row in matrix]),
        )
        if np.abs(roots.real).min() > 1e-2:
            seen.add(roots.real.max() < 0)
            assert (spectrum.stable is TRUE) == (roots.real.max() < 0)
            assert spectrum.hyperbolic.maybe is TRUE and spectrum.hopf.surely is not TRUE
            assert (spectrum.repelling is TRUE) == (roots.real.min() > 0)
    assert seen == {True, False}


@pytest.mark.parametrize("others", [[], [-1], [2], [-1, -3], [1, -2, 5]])
def test_a_hidden_imaginary_pair_is_found(others):
    blocks = sympy.diag(sympy.Matrix([[0, -3], [1, 0]]), *others)
    mixing = sympy.eye(blocks.rows) + sympy.Matrix(
        blocks.rows, blocks.rows, lambda i, j: i + 2 * j + 1
    )
    matrix = [
        [rat(Fraction(int(e.p), int(e.q))) for e in row]
        for row in (mixing * blocks * mixing.inv()).tolist()
    ]
    assert Spectrum(matrix).hopf.surely is TRUE


def _random_formula(rng):
    def comparison():
        return atom(
            total(
                rng.randint(-2, 2) * m
                for m in rng.sample([rat(1), a, b, a * b, a * a, x, a * x], 3)
            ),
            rng.randint(1, 6),
        )

    return all_of(
        any_of(comparison() for _ in range(rng.randint(1, 2))) for _ in range(rng.randint(2, 4))
    )


@pytest.mark.parametrize("seed", range(4))
def test_deciding_and_shortening_agree_with_a_grid(seed):
    rng, points = (
        random.Random(seed),
        [dict(zip((A, B, X), p, strict=True)) for p in product(GRID, repeat=3)],
    )
    for _ in range(12):
        formula = _random_formula(rng)
        answer, short = solve(formula), shortened(formula)
        truths = [holds(formula, point) for point in points]
        assert (
            holds(formula, answer.point)
            if answer.point is not None
            else answer.impossible and not any(truths)
        )
        assert [holds(short, point) for point in points] == truths


@pytest.mark.parametrize("seed", range(6))
def test_counting_roots_agrees_with_sympy(seed):
    rng, z = random.Random(seed), sympy.Symbol("z")
    weights = [
        (rng.randint(-3, 3), rng.randint(-2, 2), rng.randint(-2, 2))
        for _ in range(rng.choice((3, 4)))
    ]
    found = branches(
        zero(total((c + p * a + q * b) * x**k for k, (c, p, q) in enumerate(weights))), (X,)
    )
    for u, v in product(GRID, repeat=2):
        poly = sympy.Poly(
            [
                c + p * sympy.Rational(str(u)) + q * sympy.Rational(str(v))
                for c, p, q in weights[::-1]
            ],
            z,
        )
        count = 99 if poly.is_zero else len({root for root in poly.real_roots() if root > 0})
        for least in (1, 2, 3):
            truth = at_least(found, least)
            assert (
                holds(truth.surely, {A: u, B: v})
                <= (count >= least)
                <= holds(truth.maybe, {A: u, B: v})
            )


def test_finite_systems_lose_no_solution_and_invent_none():
    u, v = Var("u", ANY), Var("v", ANY)
    found = solutions(
        [(rat(u) ** 2 + rat(v) ** 2 - 4).num, (rat(u) ** 2 * rat(v) ** 2 - 1).num], [u, v]
    )
    points = {
        (round(float(numbers.approximate(p[u])), 9), round(float(numbers.approximate(p[v])), 9))
        for p in found
    }
    big, small = round((2 + 3**0.5) ** 0.5, 9), round((2 - 3**0.5) ** 0.5, 9)
    assert points == {
        (s * p, t * q) for p, q in ((big, small), (small, big)) for s in (1, -1) for t in (1, -1)
    }


@pytest.mark.parametrize(
    "integrand",
    [
        1 / (x * (a + x) ** 2),
        x**3 / (1 + x),
        x * exp(a * x),
        1 / (1 + b * exp(-a * x)),
        x / (1 + x * x),
    ],
)
def test_antiderivatives_differentiate_back(integrand):
    assert diff(integrate(integrand, X).value, X) == integrand


@pytest.mark.parametrize(("value", "expected"), [
    (power(a, x) - power(b, x), lambda p, q, r: p**r - q**r), (log(a * b) - 2 * log(x), lambda p, q, r: np.log(p * q / r**2)),
    (exp(a) - exp(b * x), lambda p, q, r: p - q * r), (power(a / b, x - 2) - 1, lambda p, q, r: (p / q) ** (r - 2) - 1),
])  # fmt: skip
def test_signs_of_transcendental_terms_agree_with_floats(value, expected):
    for point in product(GRID, repeat=3):
        number = round(expected(*(float(numbers.approximate(c)) for c in point)), 12)
        truths = [
            holds(atom(value, sign), dict(zip((A, B, X), point, strict=True)))
            for sign in (POS, NEG)
        ]
        assert truths == [number > 0, number < 0]


def test_validated_integration_encloses_what_scipy_finds():
    system = system_of(
        model(
            'start = {x = 0.5, y = 2}\n[model]\nx = "x*log(3/x) - y*(1 - exp(-x))"\ny = "y*(sqrt(x) - 1)"'
        )
    )

    def field(_, u):
        x, y = u
        return [x * np.log(3 / x) - y * (1 - np.exp(-x)), y * (np.sqrt(x) - 1)]

    for index, value in enumerate(
        solve_ivp(field, [0, 3], [0.5, 2], "DOP853", rtol=1e-13, atol=1e-14).y[:, -1]
    ):
        ball = numbers.ball(flow_value(problem_of(system), index, rat(3)))
        assert ball.rad() < 1e-10 and abs(float(ball.mid()) - value) < 1e-10


@pytest.mark.parametrize("seed", range(10))
def test_rational_functions_stay_in_lowest_terms(seed):
    """Against cross-multiplied polynomials, which are cancelled only at the end."""
    rng, factors = random.Random(seed), [a, b, a + b, a - 1, 2 * x + 3, a * x - b, rat(-6)]
    for _ in range(30):
        u, v = (
            Rat(*(math.prod(rng.choices(factors, k=3), start=rat(1)).num for _ in "ud"))
            for _ in "uv"
        )
        assert u + v == Rat(u.num * v.den + v.num * u.den, u.den * v.den)
        assert u * v == Rat(u.num * v.num, u.den * v.den) and (u + v) - v == u
        assert u / v == Rat(u.num * v.den, u.den * v.num) and u**-2 * u * u == rat(1)
        assert (u / v).den.leading == 1 and not (u + v).num.gcd((u + v).den).vars


def test_signs_are_read_off_irrational_coefficients():
    two, three, free = root(rat(2), 2), root(rat(3), 2), rat(Var("w", ANY))
    assert atom((three - two) * a**2 + (two - 1) * a + 1, POS) is TRUE
    assert atom((two - three) * a**2 + (1 - two) * a - 1, NEG) is TRUE
    near_misses = [(two - three) * a + 1, (three - two) * free + 1, (three - two) * free**2 - 1]
    for value in [*near_misses, (three - two) * free**2 + (two - 1) * a * free**4]:
        assert solve(~atom(value, POS)).point is not None
