"""Looking for a point that satisfies a formula. Seeded, and simplest numbers first."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations
from random import Random
from typing import Any

from flint import fmpq

from . import numbers
from .enclosure import roots_by_sign_change
from .extensions import Deferred, Extension
from .finite import NotFinite, solutions
from .formula import FALSE, TRUE, Formula
from .points import Point, holds, holds_at_rationals
from .poly import NEG, ZERO, Poly, Var, rat
from .relaxation import written_out

_SMALL = [fmpq(*pair) for pair in ((1, 1), (2, 1), (1, 2), (3, 1), (1, 3), (4, 1), (1, 4), (5, 1))]


def draw(var: Var, random: Random, spread: int) -> Any:
    """A rational in the range of `var`. A larger `spread` reaches further from 1."""
    if var.signs & ZERO and random.random() < 0.1:
        return fmpq(0)
    if spread < len(_SMALL):
        value = random.choice(_SMALL[: spread + 1])
    else:
        reach = min(4, spread // len(_SMALL))
        value = fmpq(random.randint(1, 9)) * fmpq(10) ** random.randint(-reach, reach - 1)
    return -value if var.signs & NEG and random.random() < 0.4 else value


@lru_cache(maxsize=300)
def _drawn(kinds: tuple[int, ...], tries: int, seed: int) -> list[tuple[Any, ...]]:
    random, variables = Random(seed), [Var("", signs) for signs in kinds]
    spreads = (attempt // 8 + bool(attempt) + 3 * bool(seed) for attempt in range(tries))
    return list(
        dict.fromkeys(tuple(draw(var, random, spread) for var in variables) for spread in spreads)
    )


def random_points(
    formula: Formula, tries: int, seed: int, variables: tuple[Var, ...] = ()
) -> Iterator[Point]:
    """Rational points that satisfy a formula without equations; by default in its own variables."""
    variables = variables or formula.free
    kinds = tuple(var.signs for var in variables)
    for row in _drawn(kinds, tries, seed):
        values = dict(zip(variables, row, strict=True))
        if holds_at_rationals(formula, values):
            yield {var: rat(value) for var, value in values.items()}


def cell_points(formula: Formula) -> Iterator[Point]:
    """For a polynomial formula in one variable: a point of each cell on which it holds."""
    (var,) = formula.vars
    roots = numbers.real_roots([*formula.polys, Poly.variable(var)])
    for value in sorted([*numbers.between(roots), *roots], key=numbers.height):
        if holds(formula, {var: value}):
            yield {var: value}


def sliced_points(formula: Formula, tries: int, seed: int) -> Iterator[Point]:
    """Fix all but a few variables at random, and solve exactly on what is left."""
    random = Random(seed)
    polynomial = not any(isinstance(var, Extension) for var in formula.vars)
    loose = max(1, len(formula.equations)) if polynomial else 1
    involved = sorted({v for p in formula.equations for v in p.free}) or formula.free
    choices = list(combinations(involved, min(loose, len(involved))))
    for attempt in range(tries):
        kept = choices[attempt % len(choices)]
        spread = attempt // 2 + 3 * bool(seed)
        fixed = {var: rat(draw(var, random, spread)) for var in formula.free if var not in kept}
        for point in _solve_slice(formula.subs(fixed), coarse=bool(fixed)):
            whole = {var: rat(1) for var in kept} | fixed | point
            if holds(formula, whole):
                yield whole


def _solve_slice(formula: Formula, coarse: bool) -> Iterator[Point]:
    if any(isinstance(var, Deferred) for p in formula.equations for var in p.vars):
        # Its zeros are wanted exactly, and balls would be slow to find them.
        formula = written_out(formula)
    if formula is TRUE:
        yield {}
    elif formula is FALSE or not formula.free:
        return
    elif any(isinstance(var, Extension) for var in formula.vars):
        yield from roots_by_sign_change(formula, coarse or not formula.equations)
    elif len(formula.vars) == 1:
        yield from cell_points(formula)
    else:
        try:
            yield from solutions(formula.equations, formula.vars)
        except NotFinite:
            return


def simplified_point(formula: Formula, point: Point) -> Point:
    """Round rational coordinates, one at a time, for as long as the formula stays true."""
    costly = formula.size > 1000 or any(isinstance(var, Deferred) for var in formula.vars)
    if costly or formula.equations or any(value.number is None for value in point.values()):
        return point
    values = {var: value.number for var, value in point.items()}
    for var in [*values, *values]:
        current = numbers.fraction(values[var])
        margins = [abs(current) / 4**k for k in range(1, 12)] if current else []
        nearby = [rat(numbers.simplest_between(current - m, current + m)).number for m in margins]
        for candidate in [*_SMALL, *nearby]:
            if numbers.height(rat(candidate)) >= numbers.height(rat(values[var])):
                continue
            if holds_at_rationals(formula, {**values, var: candidate}):
                values[var] = candidate
                break
    return {var: rat(value) for var, value in values.items()}
