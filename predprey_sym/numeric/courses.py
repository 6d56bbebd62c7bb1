"""One solution of a map, a delay equation, a fractional system, or a system with diffusion."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable
from functools import singledispatch
from math import ceil, gamma
from typing import Any, NamedTuple

import numpy as np
from scipy.integrate import solve_ivp

from ..errors import InputError
from ..language.kinds import Delay, Diffusion, Fractional, Kind, Map
from ..language.records import Spec
from .field import compiled, functions_of
from .kinds import delayed_sides

_ORBIT, _MOST_STEPS, _MOST_STRETCHES = 100, 1_000_000, 20_000
_FRACTIONAL_STEPS, _MOST_FRACTIONAL_STEPS = 4000, 40_000
# How many of the model's own units of time are shown, and how much longer a pattern is given.
_HORIZON, _PATIENCE = 60, 20
_CELLS, _MOST_CELLS = 200, 4000
_LARGE = 1e100


class Problem(NamedTuple):
    """`extras` are the numbers of the kind: delays, an order, or coefficients and a length."""

    spec: Spec
    parameters: tuple[float, ...]
    extras: tuple[float, ...]
    start: Any
    until: float | None
    points: int

    def field(self, state: Any) -> Any:
        """What is zero at an equilibrium. Each state may be an array."""
        values = functions_of(self.spec).field_on_arrays(*state, *self.parameters)
        return np.array(np.broadcast_arrays(*values, state[0])[:-1], dtype=float)

    @property
    def pace(self) -> float:
        """The fastest rate of change near the start."""
        try:
            entries = functions_of(self.spec).jacobian(*map(float, self.start), *self.parameters)
        except (ArithmeticError, ValueError):
            return 1.0
        return float(max(abs(np.linalg.eigvals(np.reshape(entries, (len(self.start), -1)))))) or 1


class Course(NamedTuple):
    places: Any
    values: Any
    notes: list[str]
    axis: str = "t"


def _rounded(value: float) -> float:
    return float(f"{value:.2g}")


def _while_finite(course: Course) -> Course:
    bad = np.flatnonzero(~(np.abs(course.values) < _LARGE).all(axis=1))
    if not len(bad):
        return course
    note = f"The solution grows without bound or becomes undefined by {course.axis} = {course.places[bad[0]]:.6g}."
    return Course(
        course.places[: bad[0]], course.values[: bad[0]], [*course.notes, note], course.axis
    )


@singledispatch
def _course(kind: Kind, problem: Problem) -> Course:
    raise NotImplementedError


@_course.register
def _orbit(kind: Map, problem: Problem) -> Course:
    count = _ORBIT if problem.until is None else int(problem.until)
    if count > _MOST_STEPS or count != (problem.until or count):
        raise InputError(f"a map takes a whole number of steps, at most {_MOST_STEPS:,}")
    step, orbit = next_state(problem.spec), [problem.start]
    while len(orbit) <= count and np.isfinite(orbit[-1]).all():
        orbit.append(np.array(step(*orbit[-1], *problem.parameters), dtype=float))
    return Course(np.arange(len(orbit)), np.array(orbit), [])


def next_state(spec: Spec) -> Callable[..., list[Any]]:
    """The map itself: adding the state to its increment would round a rare species to zero."""
    return compiled(spec.states, spec.parameters, spec.equations).field_on_arrays


@_course.register
def _by_steps(kind: Delay, problem: Problem) -> Course:
    """The method of steps: over the shortest delay, the past is known and the equation is an ODE."""
    sides, lags = delayed_sides(problem.spec).field_on_arrays, problem.extras
    until = problem.until or _rounded(max(_HORIZON / problem.pace, _HORIZON / 2 * max(lags)))
    stretch = min(filter(None, lags), default=until)
    if until > _MOST_STRETCHES * stretch:
        raise InputError(
            f"the end time is more than {_MOST_STRETCHES:,} delays; give a smaller one"
        )
    ends, pieces = [0.0], [lambda _: problem.start]

    def past(time: float) -> Any:
        return pieces[min(bisect_left(ends, time), len(pieces) - 1)](time)

    def speeds(time: float, state: Any) -> Any:
        earlier = (x for lag in lags for x in (past(time - lag) if lag else state))
        found = np.array(sides(*state, *earlier, *problem.parameters), dtype=float)
        if not (np.abs(found) < _LARGE).all():
            raise OverflowError
        return found

    notes = ["Before t = 0 each state is held at its initial value."]
    while ends[-1] < until * (1 - 1e-12):
        span = ends[-1], min(until, ends[-1] + stretch)
        try:
            run = solve_ivp(
                speeds, span, past(span[0]), "LSODA", dense_output=True, rtol=1e-9, atol=1e-14
            )
        except OverflowError:
            run = None
        if run is None or not run.success:
            notes.append(f"The integration fails after t = {span[0]:.6g}, and stops there.")
            break
        ends.append(span[1])
        pieces.append(run.sol)
    times = np.linspace(0, until, problem.points)
    times = times[times <= ends[-1] * (1 + 1e-9)]
    return Course(times, np.array(list(map(past, times))), notes)


@_course.register
def _with_memory(kind: Fractional, problem: Problem) -> Course:
    """The predictor and corrector of Diethelm, Ford and Freed (Nonlinear Dynamics 29, 2002)."""
    (order,) = problem.extras
    until = problem.until or _rounded(_HORIZON * problem.pace ** (-1 / order))
    wanted = max(_FRACTIONAL_STEPS, until * (4 * problem.pace) ** (1 / order))
    gaps = min(problem.points, _MOST_FRACTIONAL_STEPS) - 1
    count = gaps * ceil(min(wanted, _MOST_FRACTIONAL_STEPS) / gaps)
    k, scale = np.arange(count + 2.0), (until / count) ** order
    first = np.diff(k**order) * scale / gamma(order + 1)
    second, scale = np.diff(k ** (order + 1), 2), scale / gamma(order + 2)
    states, speeds = np.zeros((2, count + 1, len(problem.start)))
    states[0], speeds[0] = problem.start, problem.field(problem.start)
    for n in range(count):
        guess = states[0] + first[n::-1] @ speeds[: n + 1]
        oldest = (n ** (order + 1) - (n - order) * (n + 1) ** order) * speeds[0]
        memory = oldest + second[:n][::-1] @ speeds[1 : n + 1]
        states[n + 1] = states[0] + scale * (problem.field(guess) + memory)
        speeds[n + 1] = problem.field(states[n + 1])
    times, grid = np.linspace(0, until, problem.points), np.linspace(0, until, count + 1)
    values = np.column_stack([np.interp(times, grid, column) for column in states.T])
    return Course(
        times,
        values,
        [f"The step is fixed, at {until / count:.3g}, and its error is not estimated."],
    )


@_course.register
def _pattern(kind: Diffusion, problem: Problem) -> Course:
    """The method of lines, with no flux at the ends."""
    size = len(problem.start)
    spreading = np.array(problem.extras[:size])
    scales = np.sqrt(np.array([d for d in spreading if d] or [1.0]) / problem.pace)
    length = (
        problem.extras[size] if kind.length else _rounded(40 * np.sqrt(scales.min() * scales.max()))
    )
    until = problem.until or _rounded(_PATIENCE * _HORIZON / problem.pace)
    cells = int(np.clip(4 * length / scales.min(), _CELLS, _MOST_CELLS))

    def speeds(_: float, flat: Any) -> Any:
        state = flat.reshape(cells, size)
        bend = np.diff(np.pad(state, ((1, 1), (0, 0)), "edge"), 2, axis=0) * (cells / length) ** 2
        found = problem.field(state.T).T + spreading * bend
        if not (np.abs(found) < _LARGE).all():
            raise InputError(
                "the solution grows without bound or becomes undefined; try a smaller end time"
            )
        return found.ravel()

    start = problem.start * (1 + 0.01 * np.random.default_rng(0).uniform(-1, 1, (cells, size)))
    run = solve_ivp(
        speeds, (0, until), start.ravel(), "LSODA", [until], rtol=1e-7, atol=1e-11, lband=size, uband=size
    )  # fmt: skip
    if not run.success:
        raise InputError("the integration fails; try a smaller end time")
    places, centres = (
        np.linspace(0, length, problem.points),
        (np.arange(cells) + 0.5) * length / cells,
    )
    values = np.column_stack([np.interp(places, centres, c) for c in run.y.reshape(cells, size).T])
    notes = [
        f"This is the profile at t = {until:g}, from the initial values disturbed at random by 1%."
    ]
    notes += (
        [] if kind.length else [f"The model has no length, so the interval has length {length:g}."]
    )
    return Course(places, values, notes, problem.spec.fresh("position"))


def course(problem: Problem) -> Course:
    with np.errstate(all="ignore"):
        if not np.isfinite(problem.field(problem.start)).all():
            raise InputError("the model is undefined at these initial values")
        return _while_finite(_course(problem.spec.kind, problem))
