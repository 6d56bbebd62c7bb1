"""Unbounded solutions, from a region that solutions cannot leave and in which one state grows."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from itertools import product

from ..algebra.decide import GLANCE, solve
from ..algebra.formula import TRUE, Formula, all_of, atom, positive, zero
from ..algebra.poly import NONNEG, UNIT, Rat, rat
from ..language.remarks import Certificate, Remark
from ..language.syntax import call, compare, name
from .orthant import Orthant
from .positivity import positivity

_LARGE = (1, 30, 10_000)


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


def _inside(fences: list[Rat]) -> Formula:
    return all_of(atom(fence, NONNEG) for fence in fences)


@lru_cache(maxsize=200)
def escape(space: Orthant) -> Certificate | None:
    """If x' > 0 on a closed region, and x' >= eps*min(1, x), then x is unbounded there."""
    basis = positivity(space)
    if basis is None or space.system.domain is not TRUE:
        return None
    least = UNIT / 1000
    for i, x in enumerate(space.x):
        for fences in _fences(space, i):
            region, floor = _inside(fences), least * x / (1 + x)
            slow = region & ~positive(space.field[i] - floor)
            if solve(space.given & slow, GLANCE).point is not None or not space.nowhere(slow):
                continue
            if all(space.nowhere(region & zero(f) & ~positive(space.rate(f))) for f in fences):
                grows = compare(
                    call("rate", name(space.inside[i].name)), ">", space.phrasing.value(floor)
                )
                where = (
                    [Remark("Solutions cannot leave the region", space.phrasing.condition(region))]
                    if fences
                    else []
                )
                return Certificate(
                    "not bounded()",
                    "the comparison theorem",
                    (*where, Remark("There" if fences else "Everywhere", grows)),
                    (basis,),
                )
    return None
