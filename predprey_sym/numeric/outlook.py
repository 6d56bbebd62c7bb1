"""Where a solution seems to end, judged from ever longer stretches of it."""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import lru_cache
from typing import Any

import numpy as np

from .chart import Chart, Spent
from .field import Flow
from .simulation import attracting_rest, fate, time_scale

# A state above e**_ESCAPED has escaped; one that still falls below e**_GONE is gone.
_ESCAPED, _GONE = 70.0, -250.0
# At the end of a run, a steady change by e**_FAR is taken to go on for ever, as 1/t does.
_FAR = 12.0
# The error allowed in a logarithm, at each step.
_TOLERANCE = 1e-7
# Logarithms that vary by less than this over a stretch are at rest.
_STILL = 1e-4
# The error of an amplitude that is read from samples.
NOISE = 2e-4
# Stretches grow by these factors: gently where amplitudes are to be compared.
_GROWTH, _TURNING_GROWTH = 4, 2
# A long step out of a deep dip can overshoot. The stretch is then redone in at least so many steps.
_FEWEST_STEPS = (1, 64, 512, 4096)
# Beyond this time, rounding moves a threshold case off its threshold.
_HORIZON = 1e13
# Fewer turns than this in half a stretch may be a transient.
_FEWEST_TURNS = 3
# Samples of a stretch: several for each step that the last one took.
_FEWEST_SAMPLES, _MOST_SAMPLES, _KEPT_SAMPLES = 60, 30_000, 2000


class Ending(Enum):
    REST = auto()
    OSCILLATION = auto()
    UNBOUNDED = auto()
    # A state that must not be negative passes through zero.
    EXIT = auto()
    # Not settled, but keeping within its earlier peaks.
    WANDERING = auto()
    UNKNOWN = auto()


@dataclass(frozen=True)
class Outlook:
    """`low` and `high` bound each state late in the run. Zero means that it tends to zero.

    An unbounded solution may have a `low`, which is infinite for each state that rises for ever.
    For an oscillation, `shrinkage` is the logarithm of the factor by which it shrank in the last
    `duration`. A rest is `extrapolated` if the solution was only seen to head for it.
    """

    ending: Ending
    low: tuple[float, ...] = ()
    high: tuple[float, ...] = ()
    shrinkage: float = 0.0
    duration: float = 0.0
    extrapolated: bool = False
    # Whether the run had to stop while the solution was rising beyond all its earlier values.
    rising: bool = False
    # The evaluations of the field that it took.
    work: int = 0
    # States along an oscillation.
    samples: tuple[tuple[float, ...], ...] = field(default=(), compare=False)


@dataclass(frozen=True)
class _Stretch:
    """The later half of one stretch of a run, in the chart."""

    duration: float
    low: Any
    high: Any
    first: Any
    last: Any
    mean: Any
    turns: int

    @staticmethod
    def of(rows: Any, duration: float) -> _Stretch:
        late = rows[len(rows) // 2 :]
        low, high = late.min(axis=0), late.max(axis=0)
        above = late > (low + high) / 2
        turns = (above[1:] & ~above[:-1]).sum(axis=0)[high - low > _STILL / 100]
        return _Stretch(
            duration, low, high, late[0], late[-1], late.mean(axis=0), int(turns.max(initial=0))
        )

    @property
    def span(self) -> Any:
        return self.high - self.low


class _Run:
    def __init__(self, flow: Flow, start: Sequence[float], direction: int, work: int) -> None:
        self.flow, self.chart = flow, Chart(flow, start, direction, work)
        self.start = self.place = self.peak = self.chart.place(start)
        self.allowance = work
        self.stretches: list[_Stretch] = []
        self.samples = _FEWEST_SAMPLES

    def advance(self, duration: float, steps: int) -> None:
        from scipy.integrate import odeint

        before = self.chart.work
        rows, report = odeint(
            self.chart.speeds, self.place, np.linspace(0, duration, self.samples),
            rtol=_TOLERANCE / 1000, atol=_TOLERANCE, mxstep=before + 1, hmax=duration / steps,
            full_output=True,
        )  # fmt: skip
        if not report["tcur"].min() > 0 or report["tcur"][-1] < duration:
            raise FloatingPointError
        if not np.isfinite(rows).all():
            raise FloatingPointError
        self.place, self.peak = rows[-1], np.maximum(self.peak, rows.max(axis=0))
        self.stretches.append(_Stretch.of(rows, duration))
        self.late = rows[-_KEPT_SAMPLES:][-(len(rows) // 2) :]
        self.samples = min(max(4 * (before - self.chart.work), _FEWEST_SAMPLES), _MOST_SAMPLES)

    def _fading(self, final: bool) -> Any:
        """Which states tend to zero."""
        earlier, now = self.stretches[-2:]
        if now.turns >= _FEWEST_TURNS:
            falling = now.high < earlier.low
        else:
            # A decline that slackens faster than that of 1/t may level off.
            steady = now.first - now.last > np.maximum(earlier.span / 2, 0.1)
            falling = steady & (now.last == now.low) & (now.high < earlier.high)
        return self.chart.logged & falling & (now.high < (self.peak - _FAR if final else _GONE))

    def _rest(self, fading: Any, near: Any, reach: float) -> Outlook | None:
        state = np.where(fading, 0.0, self.chart.state(near))
        if fading.all():
            return Outlook(Ending.REST, tuple(state), tuple(state))
        if self.chart.direction > 0:
            scale = np.where(self.chart.logged, state, 1 + np.abs(state)) + 1e-300
            rest = attracting_rest(self.flow, state, scale, reach)
            if rest is not None and np.all(rest[self.chart.logged & ~fading] > 0):
                return Outlook(Ending.REST, tuple(map(float, rest)), tuple(map(float, rest)))
        return None

    def sizes(self, place: Any) -> Any:
        return np.where(self.chart.logged, place, np.abs(place))

    def exits(self) -> bool:
        """Whether a state has all but vanished where the field points out through its face."""
        state = self.chart.state(self.place)
        for i in np.flatnonzero(self.chart.logged & (self.place < _GONE)):
            with suppress(ArithmeticError):
                rate = self.flow.field([0.0 if j == i else x for j, x in enumerate(state)])[i]
                if self.chart.direction * rate < -math.exp(_GONE / 2):
                    return True
        return False

    def _unsettled(self) -> Outlook:
        highs = [self.start, *(s.high for s in self.stretches)]
        within = len(highs) > 2 and np.all(highs[-1] < np.max(highs[:-1], axis=0) + 0.1)
        return Outlook(Ending.WANDERING if within and self.chart.logged.all() else Ending.UNKNOWN)

    def settled(self) -> Outlook | None:
        """The end, if it is already plain."""
        now = self.stretches[-1]
        if np.any(self.sizes(now.last) > _ESCAPED):
            return Outlook(Ending.UNBOUNDED)
        if self.exits():
            return Outlook(Ending.EXIT)
        if len(self.stretches) < 2:
            return None
        fading = self._fading(final=False)
        if np.all(now.span[~fading] < _STILL):
            return self._rest(fading, now.last, _STILL)
        return None

    def trend(self, exhausted: bool) -> Outlook:
        """The end as far as a run that had to stop shows it. `exhausted`: it reached the horizon."""
        if len(self.stretches) < 3:
            return self._unsettled()
        earliest, earlier, now = self.stretches[-3:]
        fading = self._fading(final=True)
        live = ~fading
        low, high = (tuple(np.where(fading, 0.0, self.chart.state(u))) for u in (now.low, now.high))
        if now.turns < _FEWEST_TURNS or fading.all():
            if np.all(now.span[live] < _STILL) and np.all(
                now.span <= earlier.span + _TOLERANCE, where=live
            ):
                found = self._rest(fading, now.last, _STILL)
                return replace(found or Outlook(Ending.REST, low, low), extrapolated=True)
            growing = (now.last > self.start + _FAR) & (now.low > earlier.high) & (now.span > 0.1)
            # A rise that does not slacken as the stretches lengthen goes on for ever, as log(t) does.
            gains = np.diff([self.chart.state(s.last) for s in self.stretches[-3:]], axis=0)
            growing |= (gains[1] > 0.9 * gains[0]) & (gains[0] > 0) & (now.span > 10 * _STILL)
            if exhausted and growing.any():
                return Outlook(Ending.UNBOUNDED, tuple(np.where(growing, np.inf, -np.inf)))
            return self._unsettled()
        if np.any(live & (now.low > earlier.high)):
            # A rare species is on its way back.
            return self._unsettled()
        sizes = [float(s.span[live].max()) or _TOLERANCE for s in (earliest, earlier, now)]
        before, shrinkage = math.log(sizes[0] / sizes[1]), math.log(sizes[1] / sizes[2])
        # Towards a point, each doubling of time shrinks an orbit at least as much as the last;
        # towards a cycle, ever less.
        if shrinkage > 5 * NOISE and shrinkage > 0.9 * before > 0 and earliest.turns:
            found = self._rest(fading, now.mean, math.expm1(min(sizes[2], 1)))
            if found:
                return replace(found, extrapolated=True)
        samples = tuple(tuple(np.where(fading, 0.0, self.chart.state(u))) for u in self.late)
        return Outlook(Ending.OSCILLATION, low, high, shrinkage, earlier.duration, samples=samples)

    def heteroclinic(self) -> Outlook | None:
        """A solution that keeps returning, from dips that grow as fast as time does."""
        lows = np.array([s.low for s in self.stretches])
        highs = np.array([s.high for s in self.stretches])
        if len(lows) < 6:
            return None
        # Two stretches multiply the time by at least four.
        deeper = (lows[-1].min() < 3 * lows[-3].min() < 9 * lows[-5].min()) and (
            lows[-5].min() < _GONE
        )
        returning = (highs[-3:].max(axis=0) > self.peak - _FAR) & (lows[-5:-2].min(axis=0) < _GONE)
        if not deeper or np.count_nonzero(returning & self.chart.logged) < 2:
            return None
        low = np.where(lows[-3:].min(axis=0) < _GONE, 0.0, self.chart.state(lows[-3:].min(axis=0)))
        high = self.chart.state(highs[-3:].max(axis=0))
        return Outlook(
            Ending.OSCILLATION, tuple(low), tuple(high), -1.0, self.stretches[-1].duration
        )


def _without_logarithms(run: _Run) -> Outlook:
    """The logarithm ends where a state reaches zero or infinity in finite time."""
    if run.chart.direction < 0:
        return Outlook(Ending.UNKNOWN)
    flow = run.flow
    # A step of the plain integrator takes as long as some eight evaluations here.
    end = fate(flow, tuple(map(float, run.chart.state(run.start))), run.allowance // 8)
    below = [
        i for i, key in enumerate(flow.spec.states) if key not in flow.spec.real and end.low[i] < 0
    ]
    if below:
        # Rounding alone can carry a state across a face that no solution crosses.
        for i in below:
            with suppress(ArithmeticError):
                if flow.field([0.0 if j == i else abs(x) for j, x in enumerate(end.high)])[i] < 0:
                    return Outlook(Ending.EXIT)
        return Outlook(Ending.UNKNOWN)
    return Outlook(Ending.UNBOUNDED if end.kind == "unbounded" else Ending.UNKNOWN)


def _followed(run: _Run, duration: float) -> Outlook | None:
    """None if the solver cannot go on."""
    horizon, setbacks = _HORIZON * max(duration, 1), 0
    while duration < horizon:
        try:
            run.advance(duration, _FEWEST_STEPS[setbacks])
        except Spent as stop:
            rising = run.sizes(stop.place).max() > run.sizes(run.peak).max() + 1
            if rising and (end := _without_logarithms(run)).ending != Ending.UNKNOWN:
                return end
            return replace(run.trend(exhausted=False), rising=bool(rising))
        except (ArithmeticError, ValueError, TypeError):
            setbacks += 1
            if setbacks == len(_FEWEST_STEPS):
                return None
            continue
        if found := run.settled() or run.heteroclinic():
            return found
        duration *= _TURNING_GROWTH if run.stretches[-1].turns > 1 else _GROWTH
    return run.trend(exhausted=True)


@lru_cache(maxsize=200)
def outlook(flow: Flow, start: tuple[float, ...], work: int, direction: int = 1) -> Outlook:
    """Follow a solution for about `work` evaluations of the field; backwards if `direction` is -1."""
    run = _Run(flow, start, direction, work)
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        if found := _followed(run, 10 * time_scale(flow, start)):
            return replace(found, work=work - run.chart.work)
        found = _without_logarithms(run)
    return replace(found, work=work)
