"""Periodic orbits in the plane, as fixed points of the return map on a ray from an equilibrium."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np

from .chart import Chart, Spent
from .field import Flow
from .simulation import time_scale

# Heights above the point, in the chart; and the halvings towards the last height that returns.
_HEIGHTS, _HALVINGS = np.geomspace(2e-3, 8, 22), 14
# Relative errors: for the sign of a displacement, and for a fixed point.
_ROUGH, _FINE = 1e-8, 1e-12
# A displacement below this share of the height may be noise round a centre.
_NOISE = 3e-6
# Evaluations of the field for one turn, and its longest time in units of the time scale at the point.
_WORK, _LONGEST = 30_000, 1e4


@dataclass(frozen=True)
class Cycle:
    """It passes through `place`, straight above the point."""

    place: tuple[float, float]
    period: float
    attracts: bool


class _Ray:
    def __init__(self, flow: Flow, point: tuple[float, ...]) -> None:
        self.chart = Chart(flow, point, 1, 0)
        self.centre, self.scale = self.chart.place(point), time_scale(flow, point)

    def turn(self, height: float, tolerance: float) -> tuple[float, float]:
        """The displacement after one turn, and the time that it takes. Both are NaN if there is none."""
        from scipy.integrate import solve_ivp

        def crosses(_: float, place: Any) -> float:
            return float(place[0] - self.centre[0])

        self.chart.work, place, time = _WORK, self.centre + (0, height), 0.0
        with suppress(Spent, ArithmeticError, ValueError, TypeError):
            heading = math.copysign(1, self.chart.speeds(place, 0)[0])
            for side in (-1, 1):
                vars(crosses).update(terminal=True, direction=side * heading)
                run = solve_ivp(
                    lambda t, u: self.chart.speeds(u, t), (0, _LONGEST * self.scale), place, "DOP853",
                    events=crosses, rtol=tolerance, atol=tolerance * min(height, 1),
                )  # fmt: skip
                place, time = run.y[:, -1], time + run.t[-1]
                if run.status != 1 or side * (place[1] - self.centre[1]) < -tolerance:
                    break
            else:
                return place[1] - self.centre[1] - height, time
        return math.nan, math.nan

    def _drift(self, height: float) -> float:
        return self.turn(height, _ROUGH)[0]

    def drifts(self) -> Iterator[tuple[float, float]]:
        """Heights with their displacements, up to where orbits no longer return."""
        last = 0.0
        for height in _HEIGHTS:
            if math.isnan(drift := self._drift(height)):
                # A repelling cycle may lie just within the edge of the returning orbits.
                for _ in range(_HALVINGS if last else 0):
                    if math.isnan(drift := self._drift(middle := (last + height) / 2)):
                        height = middle
                    else:
                        yield (last := middle), drift
                return
            yield (last := height), drift


@lru_cache(maxsize=50)
def cycles_round(flow: Flow, point: tuple[float, ...]) -> list[Cycle]:
    """From the inside out. Two that lie close together may be missed."""
    from scipy.optimize import brentq

    ray, found = _Ray(flow, point), []
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        clear = [(height, drift) for height, drift in ray.drifts() if abs(drift) > _NOISE * height]
        for (low, before), (high, after) in pairwise(clear):
            with suppress(ValueError, RuntimeError):
                if before * after < 0:
                    height = brentq(lambda h: ray.turn(h, _FINE)[0], low, high, xtol=_FINE)
                    drift, period = ray.turn(height, _FINE)
                    x, y = ray.chart.state(ray.centre + (0, height))
                    found += [Cycle((x, y), period, before > 0)] * int(abs(drift) < _ROUGH)
    return found
