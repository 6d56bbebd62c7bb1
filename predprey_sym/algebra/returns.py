"""Validated returns of solutions to a section, which show that a periodic orbit exists."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise
from typing import Any

from flint import arb, arb_mat, ctx

from . import numbers
from .flows import BITS, COARSE, FINE, Accuracy, Chart, Enclosure, Problem, followed
from .formula import any_of, nonzero
from .poly import Rat, rat

# For one turn; and the relative width below which an interval needs the finer steps.
_MOST_STEPS, _NARROW = 2000, 1e-7


@dataclass(frozen=True)
class Crossing:
    """Solutions near a section all cross it once within `delay`, and until then move at `speeds`."""

    axis: int
    level: Any
    speeds: list[Any]
    delay: Any

    @staticmethod
    def near(end: Enclosure, axis: int, level: Any) -> Crossing:
        """The section is where the chart has `level` at `axis`. Raises ValueError if `end` is not near it."""
        gap, first = level - end.box[axis], end.chart.speeds_on(end.box)
        span = arb(0, (2 * abs(gap / first[axis]) + arb(2) ** -100).upper())
        reach = [span * (2 * abs(v).upper() + abs(first[axis]).upper() / 4) for v in first]
        speeds = end.chart.speeds_on([u + r for u, r in zip(end.box, reach, strict=True)])
        stays = all(r.contains_interior(span * v) for r, v in zip(reach, speeds, strict=True))
        if not (stays and span.is_finite() and span.contains_interior(gap / speeds[axis])):
            raise ValueError
        return Crossing(axis, level, speeds, gap / speeds[axis])

    def landing(self, end: Enclosure, view: Any) -> list[Any]:
        """`view` times the place where the solutions in `end`, which are among those, cross."""
        size, slopes = len(self.speeds), [v / self.speeds[self.axis] for v in self.speeds]
        along = arb_mat(
            [[int(i == j) - slopes[i] * (j == self.axis) for j in range(size)] for i in range(size)]
        )
        shift = arb_mat([[slope * (self.level - end.centre[self.axis, 0])] for slope in slopes])
        found = view * (end.centre + shift) + end.spread(view * along)
        return list(found.entries())


def path(start: Enclosure, time: Any, accuracy: Accuracy) -> list[Enclosure]:
    """Raises ValueError unless the solutions are followed for all that time."""
    found = [start, *(followed(start, time, accuracy, _MOST_STEPS) if time > 0 else ())]
    if len(found) == 1 or found[-1].time != time:
        raise ValueError
    return found


def _winding(loop: Sequence[Sequence[Any]], centre: Sequence[Any]) -> Any:
    """The angle that a closed curve turns through, if each piece lies in a box that avoids `centre`."""
    arms = [(x - centre[0], y - centre[1]) for x, y in (*loop, loop[0])]
    angles = (arb.atan2(a * d - b * c, a * c + b * d) for (a, b), (c, d) in pairwise(arms))
    return sum(angles, arb(0))


@lru_cache(maxsize=50)
def period_through(
    problem: Problem,
    around: tuple[Rat, ...],
    level: Rat,
    span: tuple[Rat, Rat],
    time: Rat,
) -> Any:
    """The period of a limit cycle of the plane that surrounds a point, and crosses a vertical line within `span`.

    Solutions from there come back after about `time`, and at the two ends they are displaced in
    opposite ways. The return map is analytic, so it has an isolated fixed point. None if that is not shown.
    """
    apart = any_of(nonzero(rat(x) - c) for x, c in zip(problem.states, around, strict=True))
    problem = replace(problem, defined=problem.defined & apart)
    with ctx.workprec(BITS):
        low, high = (numbers.ball(x) for x in span)
        accuracy = FINE if high - low < _NARROW * abs(high) else COARSE
        whole, *ends = (
            Enclosure.of(problem, [numbers.ball(level), y]) for y in (low.union(high), low, high)
        )
        try:
            loop = path(whole, time.number, accuracy)
            crossing = Crossing.near(loop[-1], 0, whole.box[0])
            first, second = (
                crossing.landing(path(end, time.number, accuracy)[-1], arb_mat([[0, 1]]))[0]
                - end.box[1]
                for end in ends
            )
        except ValueError:
            return None
        angle = _winding([step.state for step in loop], list(map(numbers.ball, around)))
        once = abs(abs(angle) - 2 * arb.pi()) < 1
        alike = all(end.chart is whole.chart for end in ends)
        period = time.number + crossing.delay
        return period if once and alike and first * second < 0 and period > 0 else None


@dataclass(frozen=True)
class Patch:
    """In a chart, the points centre + frame*r with all entries of r within 1, and that at `axis` zero."""

    axis: int
    centre: tuple[Rat, ...]
    frame: tuple[tuple[Rat, ...], ...]

    def _matrices(self) -> tuple[Any, Any]:
        """Raises ValueError unless the patch is given in numbers, and lies across the axis."""
        given = (*self.centre, *(x for row in self.frame for x in row))
        across = [rat(int(j == self.axis)) for j in range(len(self.centre))]
        if any(x.number is None for x in given) or list(self.frame[self.axis]) != across:
            raise ValueError
        rows = [[x.number for x in row] for row in self.frame]
        return arb_mat([[x.number] for x in self.centre]), arb_mat(rows)

    def enclosure(self, chart: Chart, entries: Sequence[Any] | None = None) -> Enclosure:
        """The whole patch, or the points of its section whose r has these entries."""
        centre, frame = self._matrices()
        entries = entries or [arb(0, 1)] * len(self.centre)
        part = Enclosure.within(
            chart, [arb(0) if j == self.axis else r for j, r in enumerate(entries)]
        )
        return Enclosure.spanning(chart, centre + frame * part.centre, frame * part.shape)

    def visited(self, start: Enclosure, times: Sequence[Rat]) -> tuple[list[Enclosure], bool]:
        """A path that crosses the section after each of these times in turn; and whether it ends in the patch.

        Starting afresh on the section drops the error along the flow, which is the one that grows.
        """
        (centre, frame), steps, inside = self._matrices(), [], False
        for time in times:
            steps += path(start, time.number, COARSE)
            crossing = Crossing.near(steps[-1], self.axis, centre[self.axis, 0])
            if not 2 * abs(crossing.delay) < time.number:
                raise ValueError
            places = zip(
                crossing.landing(steps[-1], frame.inv()), frame.solve(centre).entries(), strict=True
            )
            entries = [a - b for a, b in places]
            inside = all(abs(r) < 1 for j, r in enumerate(entries) if j != self.axis)
            start = self.enclosure(start.chart, entries)
        return steps, inside


@lru_cache(maxsize=50)
def restless_states(chart: Chart, patch: Patch, times: tuple[Rat, ...]) -> list[int]:
    """If the patch returns into itself after turns of about these times: the states that swing on the way."""
    with ctx.workprec(BITS), suppress(ValueError, ZeroDivisionError):
        loop, inside = patch.visited(patch.enclosure(chart), times)
        sides = zip(*(step.box for step in loop), strict=True) if inside else ()
        return [
            i
            for i, side in enumerate(sides)
            if max(u.lower() for u in side) > min(u.upper() for u in side)
        ]
    return []


@lru_cache(maxsize=50)
def arrives(problem: Problem, patch: Patch, times: tuple[Rat, ...]) -> bool:
    """Whether the solution of the problem is in the patch after turns of about these times."""
    with ctx.workprec(BITS), suppress(ValueError, ZeroDivisionError):
        return patch.visited(problem.start, times)[1]
    return False
