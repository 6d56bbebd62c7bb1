"""Sines, cosines and their inverses, as variables that remember their definition.

An angle is split into its terms, so that the addition formulas hold by construction.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import reduce
from typing import Any

from flint import arb

from . import numbers
from .complexes import Complex
from .extensions import PI, Extension, diff, root, summands
from .poly import ANY, NEG, NIL, NONNEG, NONPOS, NONZERO, POS, UNIT, ZERO, Poly, Rat, Var, rat

# Beyond this, sin(n*x) is an extension of its own, and no polynomial in sin(x) and cos(x).
_LARGEST_MULTIPLE = 6
# The square of the cosine, at those twelfths of pi where that is rational.
_SQUARES = {0: UNIT, 2: UNIT * 3 / 4, 3: UNIT / 2, 4: UNIT / 4, 6: NIL}
# At least one of these values has one of the signs that go with it.
Clause = list[tuple[Rat, int]]


class Circular(Extension):
    """The class's name in lower case is that of the function."""

    def rebuilt(self, args: Sequence[Rat]) -> Rat:
        return FUNCTIONS[self.function](args[0])

    def ball(self, args: Sequence[Any]) -> Any:
        return getattr(args[0], self.function)()

    @property
    def function(self) -> str:
        return type(self).__name__.lower()

    def branch_points(self) -> list[Poly]:
        return []

    def clauses(self) -> Iterator[Clause]:
        """Polynomial facts about the value, its argument and pi."""
        raise NotImplementedError


class Sin(Circular):
    def derivative(self, var: Var) -> Rat:
        return cos(self.args[0]) * diff(self.args[0], var)

    def clauses(self) -> Iterator[Clause]:
        value, angle = rat(self), self.args[0]
        yield [(value**2 + rat(Cos.of(angle, signs=ANY)) ** 2 - 1, ZERO)]
        yield [(angle, ZERO), (angle**2 - value**2, POS)]
        yield [(angle**2 - value**2, NONNEG)]
        yield [(angle, ZERO), (angle**2 - PI**2, NONNEG), (value * angle, POS)]


class Cos(Circular):
    def derivative(self, var: Var) -> Rat:
        return -sin(self.args[0]) * diff(self.args[0], var)

    def clauses(self) -> Iterator[Clause]:
        value, square = rat(self), self.args[0] ** 2
        yield [(1 - value**2, NONNEG)]
        yield [(value - 1 + square / 2, NONNEG)]
        yield [(4 * square - PI**2, NONNEG), (value, POS)]
        yield [(4 * square - PI**2, NONPOS), (4 * square - 9 * PI**2, NONNEG), (value, NEG)]


class Atan(Circular):
    def derivative(self, var: Var) -> Rat:
        return diff(self.args[0], var) / (1 + self.args[0] ** 2)

    def clauses(self) -> Iterator[Clause]:
        value, slope = rat(self), self.args[0]
        yield [(PI**2 - 4 * value**2, POS)]
        yield [(slope, ZERO), (value * (slope - value), POS)]
        yield [(slope**2 - value**2, NONNEG)]


class Acos(Circular):
    """Beyond [-1, 1] it keeps the value that it has at the nearer end."""

    def derivative(self, var: Var) -> Rat:
        gap = 1 - self.args[0] ** 2
        return -diff(self.args[0], var) * root(gap, 2) / gap

    def ball(self, args: Sequence[Any]) -> Any:
        if -1 < args[0] < 1 or not args[0].is_finite():
            return args[0].acos()
        ends = (args[0].lower(), args[0].upper())
        high, low = (arb(0) if x >= 1 else arb.pi() if x <= -1 else x.acos() for x in ends)
        return low.union(high)

    def branch_points(self) -> list[Poly]:
        return [(1 - self.args[0] ** 2).num]

    def clauses(self) -> Iterator[Clause]:
        value, cosine = rat(self), self.args[0]
        yield [(PI - value, NONNEG)]
        yield [(cosine - 1, NONNEG), (value, POS)]
        yield [(cosine - 1, NEG), (value, ZERO)]
        yield [(cosine + 1, NONPOS), (PI - value, POS)]
        yield [(cosine, NONZERO), (PI - 2 * value, ZERO)]
        yield [(cosine, ZERO), (cosine * (PI - 2 * value), POS)]
        for gap, parts in ((2 * cosine - 1, 3), (2 * cosine**2 - 1, 4)):
            yield [(cosine, NONPOS), (gap, NONZERO), (PI - parts * value, ZERO)]
            yield [(cosine, NONPOS), (gap, ZERO), (gap * (PI - parts * value), POS)]


def _cosine_at(twelfths: int) -> Rat:
    near = min(twelfths % 24, -twelfths % 24)
    return root(_SQUARES[near], 2) if near <= 6 else -root(_SQUARES[12 - near], 2)


_SPECIAL = sorted({*_SQUARES, *(12 - k for k in _SQUARES)})


def _of_term(term: Rat) -> Complex:
    twelfths = (12 * term / PI).number
    if twelfths is not None and twelfths.q == 1 and int(twelfths.p) % 12 in _SPECIAL:
        return Complex(_cosine_at(int(twelfths.p)), _cosine_at(6 - int(twelfths.p)))
    count = int(term.num.leading.p)
    if abs(count) > _LARGEST_MULTIPLE or term.number is not None:
        count = 1 if count > 0 else -1
    unit = term / count
    only = unit.vars[0] if unit.vars and unit == rat(unit.vars[0]) else None
    if isinstance(only, Atan):
        once = Complex(UNIT, only.args[0]).scaled(1 / root(1 + only.args[0] ** 2, 2))
    elif isinstance(only, Acos):
        # Right within [-1, 1], and a statement is not read beyond.
        once = Complex(only.args[0], root(1 - only.args[0] ** 2, 2))
    else:
        once = Complex(rat(Cos.of(unit, signs=ANY)), rat(Sin.of(unit, signs=ANY)))
    return reduce(Complex.times, [once if count > 0 else Complex(once.re, -once.im)] * abs(count))


def _on_circle(angle: Rat) -> Complex:
    return reduce(Complex.times, map(_of_term, summands(angle)), Complex(UNIT))


def cos(angle: Rat) -> Rat:
    return _on_circle(angle).re


def sin(angle: Rat) -> Rat:
    return _on_circle(angle).im


def _special_angle(gap: Callable[[int], Rat], twelfths: Sequence[int]) -> Rat | None:
    found = (k for k in twelfths if numbers.sign(gap(k)) == ZERO)
    return next((PI * rat(Fraction(k, 12)) for k in found), None)


def acos(value: Rat) -> Rat:
    if not value.free and numbers.sign(value**2 - 1) == POS:
        return NIL if numbers.sign(value) == POS else PI
    exact = None if value.free else _special_angle(lambda k: value - _cosine_at(k), _SPECIAL)
    return rat(Acos.of(value, signs=NONNEG)) if exact is None else exact


def atan(value: Rat) -> Rat:
    if value.num.leading < 0:
        return -atan(-value)
    exact = (
        None
        if value.free
        else _special_angle(lambda k: value * _cosine_at(k) - _cosine_at(6 - k), (0, 2, 3, 4))
    )
    return rat(Atan.of(value, signs=POS if value.signs == POS else ANY)) if exact is None else exact


FUNCTIONS: dict[str, Callable[[Rat], Rat]] = {"sin": sin, "cos": cos, "acos": acos, "atan": atan}
