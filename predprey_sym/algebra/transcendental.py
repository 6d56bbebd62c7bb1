"""Count the roots of one equation that holds exp, log or powers of its unknown."""

from __future__ import annotations

from contextlib import suppress
from functools import lru_cache

from ..errors import OutOfReach
from . import numbers
from .asymptotics import Infinite, limits
from .decide import BRIEF, implies, impossible
from .enclosure import excluded_on, roots_by_sign_change
from .extensions import Exp, diff, extensions_of, substitute
from .formula import (
    FALSE,
    Formula,
    Truth,
    all_of,
    any_of,
    atom,
    constant,
    defined,
    negative,
    positive,
    zero,
)
from .points import Point, holds
from .poly import NEG, NIL, POS, ZERO, Rat, Var, rat


@lru_cache(maxsize=200)
def isolated_roots(condition: Formula, var: Var) -> tuple[list[Point], bool]:
    """Without parameters: the roots found, and whether it is shown that there are no others."""
    points = list(roots_by_sign_change(condition))
    if not condition.equations:
        return points, False
    slope = diff(Rat(condition.equations[0]), var)
    elsewhere, flat = condition, zero(slope) | ~defined(slope)
    for point in points:
        centre = numbers.approximate(point[var])
        margin = abs(centre) / 2**12
        low = rat(numbers.simplest_between(centre - 2 * margin, centre - margin))
        high = rat(numbers.simplest_between(centre + margin, centre + 2 * margin))
        # By Rolle's theorem a second root nearby needs a zero of the derivative.
        if not margin or (
            flat is not FALSE and not (flat.free and excluded_on(flat, low.number, high.number))
        ):
            return points, False
        elsewhere &= negative(rat(var) - low) | positive(rat(var) - high)
    return points, impossible(elsewhere, BRIEF)


def least_root(possible: Formula, certain: Formula, var: Var) -> Rat | None:
    """The least positive value at which `possible` holds, if `certain`, which implies it, holds there.

    None if no such value is found, or it is not shown to be the least.
    """
    for function in dict.fromkeys(p for a in certain.atoms() if a.signs == ZERO for p in a.factors):
        for point in roots_by_sign_change(zero(Rat(function))):
            centre = numbers.approximate(point[var])
            low, high = (rat(centre * (2**20 + side) / 2**20).number for side in (-1, 1))
            others = possible.mapped(
                lambda a: FALSE if (a.factors, a.signs) == ((function,), ZERO) else a  # noqa: B023
            )
            # By Rolle's theorem a second root nearby needs a zero of the derivative.
            nearby = others | zero(diff(Rat(function), var))
            is_alone = nearby is FALSE or (bool(nearby.free) and excluded_on(nearby, low, high))
            if holds(certain, point) and is_alone and excluded_on(possible, 0 * low, low):
                return point[var]
    return None


def by_end_values(condition: Formula, var: Var, number: int) -> Truth | None:
    """A root lies between unlike signs at zero and at infinity, and a monotone function has no other."""
    inner = [part for part in condition.conjuncts if var in part.free]
    if var.signs != POS or len(inner) != 1 or not inner[0].equations:
        return None
    function = Rat(inner[0].equations[0])
    moving = [k for k in extensions_of(function.vars) if var in k.free]
    if not all(isinstance(k, Exp) and var not in k.args[0].den.free for k in moving):
        return None
    outer = all_of(part for part in condition.conjuncts if part is not inner[0])
    with suppress(OutOfReach):
        start, ends = substitute(function, {var: NIL}), limits(function, var)
        unlike = any_of(
            where & atom(start, POS + NEG - sign) & _has_sign(end, sign)
            for where, end in ends
            for sign in (POS, NEG)
        )
        slope, surely = diff(function, var), outer & unlike if number == 1 else FALSE
        for sign in (POS, NEG):
            if implies(outer, atom(slope, sign)):
                return Truth(surely, outer & atom(start, POS + NEG - sign) & constant(number == 1))
        return Truth(surely, outer)
    return None


def _has_sign(end: Rat | Infinite, sign: int) -> Formula:
    if isinstance(end, Infinite):
        return constant((end.sign > 0) == (sign == POS))
    return atom(end, sign)
