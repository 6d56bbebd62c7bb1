"""Products of powers that always grow, and regions in which one state does."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from itertools import product

from ..algebra.decide import GLANCE, solve
from ..algebra.extensions import diff
from ..algebra.formula import TRUE, all_of, positive
from ..algebra.poly import UNIT, Rat, rat
from ..kernel.orthant import Orthant
from ..kernel.theorems.bounds import Escape, Growth
from ..kernel.theorems.theorem import Theorem
from .trying import is_positivity_shown, verified

_LARGE = (1, 30, 10_000)
# The least rate of growth that is looked for.
_LEAST = UNIT / 1000


def _fences(space: Orthant, growing: int) -> Iterator[list[Rat]]:
    """Functions that are positive inside candidate regions: the others large, small or outgrown."""
    x, others = space.x[growing], [y for i, y in enumerate(space.x) if i != growing]
    yield []
    for size in map(rat, _LARGE):
        yield [x - size]
        if len(others) == 1:
            (y,) = others
            yield from ([y - size], [1 / size - y], [x - size, x / size - y], [x - size, y - size])
    for level, y in product((UNIT, UNIT / 2, UNIT * 2, UNIT * 10, UNIT / 10), others):
        yield [y - level]


def _exponents(space: Orthant, growth: list[Rat]) -> Iterator[list[Rat]]:
    """For a product of powers of the states: ones, or those that cancel one state's effect."""
    yield [UNIT] * len(growth)
    for x in space.inside if len(growth) == 2 else ():
        first, second = (diff(g, x) for g in growth)
        if first and second and not space.moves(first / second):
            yield [UNIT, -first / second]


@lru_cache(maxsize=200)
def escape(space: Orthant) -> Theorem | None:
    if space.system.domain is not TRUE or not is_positivity_shown(space):
        return None
    for powers in _exponents(space, space.per_head):
        if growth := verified(Growth(tuple(powers), _LEAST), space, GLANCE, GLANCE):
            return growth
    for i in space.indices:
        for fences in _fences(space, i):
            point = solve(all_of(map(positive, fences)), GLANCE).point or {}
            start = tuple(point.get(x, UNIT) for x in space.inside)
            if found := verified(Escape(i, tuple(fences), _LEAST, start), space):
                return found
    return None
