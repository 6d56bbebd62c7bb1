"""For a model whose numbers are all given: the basin or the cycle that simulation has found a solution to reach."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from itertools import islice
from typing import TYPE_CHECKING

from ..algebra.numbers import approximate
from ..algebra.poly import NIL, UNIT
from ..algebra.returns import Patch
from ..kernel.facts import Place
from ..kernel.orthant import Orthant
from ..kernel.theorems.recurrence import Recurrence, chart_of
from ..kernel.theorems.solutions import Basin
from ..kernel.theorems.theorem import Theorem
from .floats import exact, flow_of
from .rest_points import rest_points
from .trying import verified

if TYPE_CHECKING:
    from ..numeric.outlook import Outlook

Start = tuple[float, ...]
# A larger patch is reached sooner, and a smaller one is more surely shown to return.
_RADII = (1e-2, 1e-3, 1e-4, 2e-5, 5e-6, 1e-6)
_WELL_INSIDE, _NEAR = 0.9, 1e-3
# Evaluations of the field for a look at one solution, and how many starts get one.
_LOOK, _MOST_STARTS = 40_000, 8


def _oscillating(space: Orthant, starts: Iterable[Start]) -> tuple[Start, Outlook] | None:
    """The first start that seems to lead to a cycle."""
    from ..numeric.outlook import NOISE, Ending, outlook

    for start in starts:
        end = outlook(flow_of(space.system), start, _LOOK)
        if end.ending == Ending.OSCILLATION and end.shrinkage < 100 * NOISE and all(end.low):
            return start, end
    return None


def _recurrence(space: Orthant, starts: Iterable[Start], from_start: bool) -> Recurrence | None:
    from ..numeric.sections import returning

    if (seen := _oscillating(space, starts)) is None:
        return None
    flow, (start, end) = flow_of(space.system), seen
    found = returning(flow, start, chart_of(space, from_start).logged, end)
    if found is None:
        return None
    for radius in _RADII:
        frame = tuple(
            tuple(
                (UNIT if i == j else NIL) if found.axis in (i, j) else exact(radius * x, 6)
                for j, x in enumerate(row)
            )
            for i, row in enumerate(found.frame)
        )
        patch = Patch(found.axis, tuple(map(exact, found.centre)), frame)
        needed = next(
            (n for n, (_, gap) in enumerate(found.visits, 1) if gap < _WELL_INSIDE * radius), 0
        )
        approach = tuple(exact(time) for time, _ in found.visits[: needed * from_start])
        proposal = Recurrence(patch, tuple(map(exact, found.turns)), approach)
        if (approach or not from_start) and verified(proposal, space):
            return proposal
    return None


@lru_cache(maxsize=50)
def fate(space: Orthant) -> Theorem | None:
    """That the solution from the given start never settles, or tends to a sink. Integrating in vain takes long."""
    from ..numeric.outlook import outlook

    system = space.system
    start = tuple(float(approximate(x)) for x in system.initial)
    if found := _recurrence(space, [start], True):
        return found
    end = outlook(flow_of(system), start, _LOOK)
    for point in rest_points(system).points if end.low and end.high else ():
        sides = zip(end.low, map(approximate, point), end.high, strict=True)
        is_near = all(
            low - _NEAR * (1 + abs(x)) <= x <= high + _NEAR * (1 + abs(x)) for low, x, high in sides
        )
        if (
            is_near
            and (end.low == end.high or end.shrinkage > 0)
            and (basin := verified(Basin(point), space))
        ):
            return basin
    return None


@lru_cache(maxsize=50)
def rival_cycle(space: Orthant, point: Place) -> Recurrence | None:
    """That some positive solution never settles, from starts about an equilibrium."""
    from ..numeric.starts import candidate_starts

    starts = candidate_starts(flow_of(space.system), [float(approximate(c)) for c in point])
    inside = islice((start for start in starts if min(start) > 0), _MOST_STARTS)
    return _recurrence(space, inside, False)
