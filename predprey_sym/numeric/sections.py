"""The attracting cycle that a solution settles on, in any dimension, as seen on a section."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .chart import Spent
from .field import Flow
from .outlook import Outlook

# `_WORK` is the evaluations of the field for one turn.
_TOLERANCE, _NUDGE, _NEGLIGIBLE, _WORK = 1e-11, 1e-6, 1e-3, 30_000
# A cycle may cross the section this often before it closes. More turns may be needed to contract.
_MOST_LOOPS, _MOST_TURNS, _CONTRACTION = 4, 8, 0.75
_MOST_CROSSINGS, _CLOSED = 60, 5e-7


@dataclass(frozen=True)
class Return:
    """After `turns` of these times, the points centre + frame*r with r in a small cube come back into it. r[axis] is zero.

    `visits` has the time taken and the largest entry of r for each of the solution's own crossings.
    """

    axis: int
    centre: Any
    frame: Any
    turns: list[float]
    visits: list[tuple[float, float]]


class _Section:
    """In coordinates that have the logarithm of each `logged` state."""

    def __init__(self, flow: Flow, logged: Sequence[bool], end: Outlook) -> None:
        self.flow, self.logged, self.work, self.stretch = (
            flow,
            np.array(logged),
            _WORK,
            end.duration,
        )
        low, high = self.place(end.low), self.place(end.high)
        self.axis = int(
            np.argmax((high - low) / np.where(logged, 1, np.abs(high) + np.abs(low) + _NEGLIGIBLE))
        )
        self.level = float(f"{(low + high)[self.axis] / 2:.6g}")

    def place(self, state: Sequence[float]) -> Any:
        return np.where(self.logged, np.log(np.where(self.logged, state, 1)), state)

    def _speeds(self, _: float, place: Any) -> Any:
        self.work -= 1
        if self.work < 0:
            raise Spent(place)
        state = np.where(self.logged, np.exp(np.clip(place, -600, 100)), place)
        return self.flow.field(state) / np.where(self.logged, state, 1)

    def crossings(self, place: Any, count: int) -> list[tuple[float, Any]]:
        """The next rises through the section, each with the time since the last."""
        from scipy.integrate import solve_ivp

        def crosses(_: float, place: Any) -> float:
            return float(place[self.axis] - self.level)

        found = list[tuple[float, Any]]()
        while len(found) < count:
            time, self.work = 0.0, _WORK
            for direction in (-1, 1):
                vars(crosses).update(terminal=True, direction=direction)
                run = solve_ivp(
                    self._speeds, (0, 100 * self.stretch), place, "DOP853", events=crosses,
                    rtol=_TOLERANCE, atol=_TOLERANCE,
                )  # fmt: skip
                if run.status != 1:
                    raise Spent(place)
                place, time = run.y[:, -1], time + run.t[-1]
            found.append((time, place))
        return found

    def slopes(self, place: Any, loops: int) -> Any:
        """The derivative of the return map, with zeros across the section."""
        columns = np.zeros((len(place), len(place)))
        for j in (j for j in range(len(place)) if j != self.axis):
            nudge = _NUDGE * np.eye(len(place))[j]
            ahead, behind = (self.crossings(place + s * nudge, loops)[-1][1] for s in (1, -1))
            columns[:, j] = (ahead - behind) / (2 * _NUDGE)
        columns[self.axis] = 0
        return columns


def _real_frame(slopes: Any, axis: int) -> Any:
    """Real eigenvectors, or the two parts of complex ones, within the section."""
    within = np.ix_(*[[i for i in range(len(slopes)) if i != axis]] * 2)
    values, vectors = np.linalg.eig(slopes[within])
    frame = np.eye(len(slopes))
    frame[within] = np.where(values.imag < 0, vectors.imag, vectors.real)
    return frame


def _returning(section: _Section, start: Any) -> Return | None:
    seen = section.crossings(start, _MOST_LOOPS + 1)
    while True:
        gaps = [np.abs(seen[-1][1] - seen[-1 - k][1]).max() for k in range(1, _MOST_LOOPS + 1)]
        if min(gaps) < _CLOSED or len(seen) >= _MOST_CROSSINGS:
            break
        seen += section.crossings(seen[-1][1], 1)
    loops, centre = (
        next(k for k, gap in enumerate(gaps, 1) if gap <= 2 * min(gaps) + _CLOSED),
        seen[-1][1],
    )
    slopes = section.slopes(centre, loops)
    if np.abs(np.linalg.eigvals(slopes)).max() ** _MOST_TURNS > _CONTRACTION:
        return None
    for _ in range(4):
        loop = section.crossings(centre, loops)
        image = loop[-1][1]
        centre = centre + np.linalg.solve(np.eye(len(centre)) - slopes, image - centre)
    centre[section.axis], frame = section.level, _real_frame(slopes, section.axis)
    for turns in range(1, _MOST_TURNS + 1):
        framed = np.linalg.solve(frame, np.linalg.matrix_power(slopes, turns) @ frame)
        if np.abs(framed).sum(axis=1).max() < _CONTRACTION:
            visits = [
                (t, np.abs(np.linalg.solve(frame, place - centre)).max()) for t, place in seen
            ]
            return Return(section.axis, centre, frame, [time for time, _ in loop] * turns, visits)
    return None


def returning(
    flow: Flow, start: Sequence[float], logged: Sequence[bool], end: Outlook
) -> Return | None:
    """`end` is the oscillation that the solution from `start` seems to reach."""
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        try:
            section = _Section(flow, logged, end)
            return _returning(section, section.place(start))
        except (Spent, ArithmeticError, ValueError, np.linalg.LinAlgError):
            return None
