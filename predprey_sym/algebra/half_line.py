"""Polynomials in one positive unknown: where they dip below zero, and their roots.

Coefficients are listed from the constant term up.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from flint import acb, acb_poly, arb, ctx

from ..errors import OutOfReach
from . import numbers
from .enclosure import crossings
from .extensions import Deferred, diff
from .formula import FALSE, NO, TRUE, YES, Truth, any_of, atom, negative, positive, some, zero
from .poly import ANY, NIL, NONNEG, POS, Rat, Var, rat

_X = Var("~unknown", POS)
_PRECISION = 200


def coefficients_of(value: Rat, var: Var) -> list[Rat]:
    """For a value that is a polynomial in `var`."""
    return [Rat(c, value.den) for c in value.num.coefficients(var)]


def evaluated(coefficients: Sequence[Rat], at: Rat) -> Rat:
    result = NIL
    for c in reversed(coefficients):
        result = result * at + c
    return result


def is_constant(values: Sequence[Rat]) -> bool:
    return not any(value.free for value in values)


def discriminant(coefficients: Sequence[Rat]) -> Rat:
    """Of a quadratic or a cubic."""
    if len(coefficients) == 3:
        c, b, a = coefficients
        return b * b - 4 * a * c
    d, c, b, a = coefficients
    return (b * c) ** 2 - 4 * a * c**3 - 4 * b**3 * d - 27 * (a * d) ** 2 + 18 * a * b * c * d


def dips(coefficients: Sequence[Rat], strictly: bool) -> Truth:
    """That a polynomial with a positive constant term is negative, or not positive, somewhere.

    Up to a cubic, by Descartes' rule: with real roots, a change of sign is a positive root.
    """
    *lower, lead = coefficients
    changes = any_of(map(negative, coefficients[1:]))
    if changes is FALSE:
        return NO
    if len(lower) > 3 and is_constant(coefficients):
        # The roots are simple, so the sign changes at each.
        return YES if positive_roots(coefficients) else NO
    if len(lower) > 3:
        rising = Truth(FALSE, changes)
    elif len(lower) > 1:
        real = atom(discriminant(coefficients), POS if strictly else NONNEG)
        rising = Truth.exactly(changes & real)
    else:
        rising = NO
    level = NO if zero(lead) is FALSE else Truth.exactly(zero(lead)) & dips(lower, strictly)
    return some([Truth.exactly(negative(lead)), Truth.exactly(positive(lead)) & rising, level])


def _complex_roots(balls: Sequence[Any]) -> list[Any]:
    """Each ball holds one root. Raises ValueError if the roots cannot be told apart."""
    found: list[Any] = acb_poly([acb(c) for c in balls]).roots(
        tol=arb(2) ** (-ctx.prec // 2), maxprec=4 * ctx.prec
    )
    return found


def positive_roots(coefficients: Sequence[Rat]) -> list[Rat]:
    """For constant coefficients, in rising order. Raises OutOfReach unless each is shown simple."""
    kept = [i for i, c in enumerate(coefficients) if zero(c) is not TRUE]
    coefficients = coefficients[kept[0] : kept[-1] + 1]
    poly, unclear = evaluated(coefficients, rat(_X)).num, "two roots cannot be told apart"
    if poly.vars == (_X,):
        found = [
            (root, count)
            for factor, count in poly.factors()[1]
            for root in numbers.real_roots([factor])
            if numbers.sign(root) == POS
        ]
        if any(count > 1 for _, count in found):
            raise OutOfReach(unclear)
        return [root for root, _, _ in numbers.isolated([root for root, _ in found])]
    with ctx.workprec(_PRECISION):
        try:
            balls = _complex_roots([numbers.ball(c) for c in coefficients])
        except ValueError:
            raise OutOfReach(unclear) from None
        near = sorted(z.real.mid().fmpq() for z in balls if z.imag.contains(0) and not z.real < 0)
    # As many changes of sign as there are balls that may hold a positive root.
    grid = [x + side * x / 2**24 for x in near for side in (-1, 1)]
    roots = (
        list(crossings(poly, _X, grid)) if grid == sorted(grid) and all(x > 0 for x in grid) else []
    )
    if len(roots) != len(near):
        raise OutOfReach(unclear)
    return roots


class LeastRoot(Deferred):
    """The least real root of the cubic whose coefficients are the arguments."""

    @staticmethod
    def make(coefficients: Sequence[Rat]) -> Rat:
        if all(c.number is not None for c in coefficients):
            return numbers.real_roots([evaluated(coefficients, rat(_X)).num])[0]
        return rat(LeastRoot.of(*coefficients, signs=ANY))

    @property
    def residue(self) -> Rat:
        """What is zero by definition."""
        return evaluated(self.args, rat(self))

    def derivative(self, var: Var) -> Rat:
        slope = [c * k for k, c in enumerate(self.args)][1:]
        return -evaluated([diff(c, var) for c in self.args], rat(self)) / evaluated(
            slope, rat(self)
        )

    def rebuilt(self, args: Sequence[Rat]) -> Rat:
        return LeastRoot.make(args)

    def ball(self, args: Sequence[Any]) -> Any:
        try:
            real = [z.real for z in _complex_roots(args) if z.imag.contains(0)]
        except ValueError:
            return arb("nan")
        least = min(real, key=lambda x: x.mid())
        # A conjugate pair shares its real part, so a ball apart from the others holds a real root.
        return least if all(x is least or least < x for x in real) else arb("nan")
