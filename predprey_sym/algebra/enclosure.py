"""Transcendental formulas in one variable, by ball arithmetic."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

from flint import arb, ctx, fmpq

from ..errors import OutOfReach
from . import numbers
from .extensions import Deferred, Extension, diff, substitute
from .formula import Formula
from .points import Point, holds, truth_from_signs
from .poly import ANY, NEG, POS, Poly, Rat, Var, flip, rat

_GRID = sorted({fmpq(n, 8) * fmpq(2) ** e for n in range(8, 16) for e in range(-14, 14)})
_MOST_INTERVALS = 4000


def _interval(low: Any, high: Any) -> Any:
    return arb(low).union(arb(high))


def _signs_on(poly: Poly, var: Var, low: Any, high: Any) -> int:
    """The sign of `poly` throughout an interval, by the plain and the mean-value form."""
    whole = {var: _interval(low, high)}
    plain = numbers.ball(Rat(poly), whole)
    if low == high or numbers.ball_signs(plain) != ANY or not plain.is_finite():
        return numbers.ball_signs(plain)
    try:
        slope = numbers.ball(diff(Rat(poly), var), whole)
    except OutOfReach:
        return ANY
    middle = arb((low + high) / 2)
    return numbers.ball_signs(
        numbers.ball(Rat(poly), {var: middle}) + slope * (whole[var] - middle)
    )


class Crossing(Extension):
    """A zero of `function` in `span`, which exists because the function changes sign there."""

    function: Poly
    variable: Var
    bracket: tuple[Any, Any]
    # The bracket, as far as it has been narrowed.
    span: tuple[Any, Any]

    def makes_zero(self, poly: Poly) -> bool:
        own = substitute(Rat(self.function), {self.variable: rat(self)}).num
        doubtful = [factor for factor, _ in own.factors()[1] if factor.signs == ANY]
        return len(doubtful) == 1 and not divmod(poly, doubtful[0])[1]

    def _by_newton(self, low: Any, high: Any) -> tuple[Any, Any]:
        """A much shorter interval with a sign change, if Newton's method finds one."""
        function, var, guess = Rat(self.function), self.variable, arb((low + high) / 2)
        if (high - low) * 2 ** (ctx.prec - 64) <= abs(high) or any(
            isinstance(k, Deferred) for k in function.vars
        ):
            return low, high
        for _ in range(ctx.prec.bit_length() + 1):
            guess = (
                guess
                - numbers.ball(function, {var: guess})
                / numbers.ball(diff(function, var), {var: guess})
            ).mid()
            if not low < guess < high:
                return low, high
        ends = [guess.fmpq() + side * abs(guess.fmpq()) / 2 ** (ctx.prec - 60) for side in (-1, 1)]
        signs = [_signs_on(self.function, var, end, end) for end in (low, *ends)]
        return (
            (ends[0], ends[1])
            if signs[1:] == [signs[0], flip(signs[0])]
            and ANY not in signs
            and low < ends[0] < ends[1] < high
            else (low, high)
        )

    def ball(self, args: Sequence[Any]) -> Any:
        low, high = self.span
        left = _signs_on(self.function, self.variable, low, low)
        with ctx.workprec(ctx.prec + 64):
            low, high = self._by_newton(low, high)
            while (high - low) * 2 ** (ctx.prec - 64) > abs(high):
                middle = (low + high) / 2
                sign = _signs_on(self.function, self.variable, middle, middle)
                if sign == ANY:
                    break
                low, high = (middle, high) if sign == left else (low, middle)
            self.span = low, high
            return _interval(low, high)


def crossings(poly: Poly, var: Var, grid: Sequence[Any]) -> Iterator[Rat]:
    """A zero of a function of `var` alone between each two rising grid points where its sign differs."""
    with ctx.workprec(96):
        signs = [_signs_on(poly, var, value, value) for value in grid]
    for i in range(len(grid) - 1):
        if {signs[i], signs[i + 1]} == {NEG, POS}:
            label = f"{poly!r},{grid[i]},{grid[i + 1]}"
            extension = Crossing.of(signs=POS if grid[i] > 0 else ANY, label=label)
            extension.function, extension.variable = poly, var
            extension.bracket = extension.span = grid[i], grid[i + 1]
            with ctx.workprec(96):
                # A finite enclosure on the final interval rules out a pole.
                finite = numbers.ball(Rat(poly), {var: extension.ball([])}).is_finite()
            if finite:
                yield rat(extension)


def roots_by_sign_change(formula: Formula, coarse: bool = False) -> Iterator[Point]:
    """Points that satisfy a formula in one variable, on a grid and where its functions cross zero."""
    if len(formula.free) != 1:
        return
    (var,) = formula.free
    half = _GRID[32:-32:6] if coarse else _GRID
    grid = [*(-v for v in reversed(half)), fmpq(0), *half] if var.signs & NEG else half
    roots = [
        r for poly in formula.equations[:1] or formula.polys for r in crossings(poly, var, grid)
    ]
    candidates = [rat(1), rat(2), rat(Fraction(1, 2)), *roots]
    if not formula.equations:
        with ctx.workprec(96):
            # A root that cannot be narrowed to many digits still tells where to look.
            middles = {numbers.fraction(numbers.ball(root).mid().fmpq()) for root in roots}
        marks = sorted(middles | {Fraction(0)})
        candidates = [*numbers.between([rat(mark) for mark in marks]), *candidates]
    for value in candidates:
        if holds(formula, {var: value}):
            yield {var: value}


def excluded_on(formula: Formula, low: Any, high: Any) -> bool:
    """Whether bisection shows that a formula in one variable is false on a whole interval."""
    (var,) = formula.free
    pending = [(low, high)]
    with ctx.workprec(128):
        for _ in range(_MOST_INTERVALS):
            if not pending:
                return True
            a, b = pending.pop()
            if truth_from_signs(formula, lambda p: _signs_on(p, var, a, b)) is not False:  # noqa: B023
                if (b - a) * 2**80 < abs(b):
                    return False
                pending += [(a, (a + b) / 2), ((a + b) / 2, b)]
    return False
