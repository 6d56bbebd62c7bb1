"""One solution at evenly spaced times, with a plain account of how it ends."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..language.kinds import ODE
from ..language.records import Assignments, Spec
from .courses import Problem, course
from .field import Flow
from .precision import Unavailable
from .probe import Probe
from .simulation import Run, attracting_rest, fate, integrate, time_scale, turns

MOST_POINTS = 1_000_000
_MOST_STEPS = 500_000
_EXTINCT = 1e-6


@dataclass(frozen=True)
class Trajectory:
    """`values` has one row for each of `times`, and one column for each of `states`.

    With diffusion it is one profile: `axis` is then no time, and `times` holds the positions.
    """

    states: tuple[str, ...]
    times: Any
    values: Any
    notes: tuple[str, ...]
    axis: str = "t"

    def to_csv(self) -> str:
        rows = (
            ",".join(f"{v:.12g}" for v in (t, *row))
            for t, row in zip(self.times, self.values, strict=True)
        )
        return "\n".join([",".join((self.axis, *self.states)), *rows]) + "\n"


def floats(spec: Spec, given: Assignments) -> dict[str, float]:
    try:
        return {key: float(Probe(spec, {}).value(node)) for key, node in given}
    except (TypeError, Unavailable):
        raise InputError("a value or initial value is not a real number") from None


def flow_of(spec: Spec) -> Flow:
    spec.require_values()
    return Flow.of(spec, floats(spec, spec.values))


def start_of(spec: Spec) -> tuple[float, ...]:
    """A state with no initial value starts at 1."""
    given = floats(spec, spec.start)
    return tuple(given.get(x, 1.0) for x in spec.states)


def natural_horizon(flow: Flow, start: tuple[float, ...]) -> float:
    """Long enough to show the solution settle, turn a few times, or escape."""
    end = fate(flow, start, 5000)
    run = integrate(
        flow, start, [0, end.time or time_scale(flow, start)], 1e-7, 5000, every_step=True
    )
    until = run.times[-1]
    if end.kind == "rest":
        gaps = np.abs(run.states - end.low)
        away = np.flatnonzero((gaps > 0.004 * gaps.max(axis=0)).any(axis=1))
        until = 1.2 * run.times[away[-1]] if len(away) and away[-1] else until
    elif end.kind == "unbounded":
        large = np.flatnonzero(np.abs(run.states).max(axis=1) > 1e3 * max(map(abs, start)))
        until = (
            run.times[large[0]] if len(large) and run.times[large[0]] < 0.9 * until else 1.1 * until
        )
    peaks = np.flatnonzero(np.diff(np.sign(np.diff(run.states[:, 0]))) < 0)
    until = min(until, run.times[peaks[10]]) if len(peaks) > 10 else until
    return float(f"{until or 1:.2g}")


def _account(flow: Flow, run: Run) -> Iterator[str]:
    states, last, when = flow.spec.states, run.states[-1], f"t = {run.times[-1]:.6g}"
    peak = np.abs(run.states).max(axis=0)
    for i, x in enumerate(states):
        if x not in flow.spec.real and run.states[:, i].min() < -1e-9 * peak[i]:
            yield f"{x} becomes negative, and so leaves the domain."
        elif x not in flow.spec.real and run.states[0, i] > 0 and last[i] < _EXTINCT * peak[i]:
            gone = run.times[np.flatnonzero(run.states[:, i] >= _EXTINCT * peak[i])[-1] + 1]
            yield f"Extinction: from t = {gone:.6g} on, {x} is below a millionth of its peak."
    if run.failure == "blow-up":
        yield f"Blow-up: {states[int(np.abs(last).argmax())]} grows without bound, and the integration stops at {when}."
    elif run.failure:
        cause = (
            "the field is undefined or singular there"
            if run.failure == "undefined"
            else f"it has taken {_MOST_STEPS:,} steps"
        )
        yield f"The integration failed to converge, and stops at {when}: {cause}."
    elif (rest := attracting_rest(flow, last, 100 * peak + 1e-300)) is not None:
        yield f"The solution settles at {', '.join(f'{x} = {v:.6g}' for x, v in zip(states, rest, strict=True))}."
    else:
        later = integrate(flow, last, [0, run.times[-1]], 1e-8, 3000, every_step=True).states
        yield f"The solution has not converged by {when}: it is still {'oscillating' if turns(later) > 1 else 'changing'}."


def _of_other_kind(spec: Spec, until: float | None, points: int) -> Trajectory:
    spec.require_values()
    values = floats(spec, spec.values)
    probe = Probe(
        spec, {key: Probe(spec, {}).value(node) for key, node in spec.values}, lenient=True
    )
    if not probe.holds(spec.kind.requires):
        raise InputError(spec.kind.demand)
    parameters = tuple(values[key] for key in spec.parameters)
    extras = tuple(float(probe.value(part)) for part in spec.kind.parts)
    found = course(Problem(spec, parameters, extras, np.array(start_of(spec)), until, points))
    lows = zip(spec.states, found.values.min(axis=0), np.abs(found.values).max(axis=0), strict=True)
    leaving = (
        f"{x} becomes negative, and so leaves the domain."
        for x, low, peak in lows
        if x not in spec.real and low < -1e-9 * peak
    )
    return Trajectory(spec.states, found.places, found.values, (*found.notes, *leaving), found.axis)


def simulate(spec: Spec, until: float | None = None, points: int = 501) -> Trajectory:
    if not (until is None or 0 < until < float("inf")) or not 2 <= points <= MOST_POINTS:
        raise InputError(
            f"the end time must be positive, and the number of points between 2 and {MOST_POINTS:,}"
        )
    assumed = [
        f"{x} has no initial value, so it starts at 1."
        for x in spec.states
        if x not in dict(spec.start)
    ]
    if spec.kind != ODE:
        other = _of_other_kind(spec, until, points)
        return replace(other, notes=(*assumed, *other.notes))
    flow, start = flow_of(spec), start_of(spec)
    try:
        flow.field(start)
    except ArithmeticError:
        raise InputError("the model is undefined at these initial values") from None
    times = np.linspace(0, until or natural_horizon(flow, start), points)
    run = integrate(flow, start, times, most_steps=_MOST_STEPS)
    return Trajectory(spec.states, run.times, run.states, (*assumed, *_account(flow, run)))
