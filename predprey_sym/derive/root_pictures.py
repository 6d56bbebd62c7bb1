"""The data of figures for maps, delays, fractional orders and diffusion. They are floats, and prove nothing."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ..algebra import numbers
from ..algebra.poly import rat
from ..errors import InputError
from ..kernel.system import System, system_of
from ..language.records import Spec
from ..numeric.courses import next_state
from ..numeric.kinds import PROBES, DiffusionProbe, RootProbe
from ..numeric.precision import FAILURES, precise
from ..numeric.trajectory import floats, start_of
from ..search.rest_points import rest_points
from .records import Sweep, swept

_SAMPLES, _COLUMNS, _TRANSIENT, _KEPT = 120, 600, 1500, 120
_NAME = "@"


class Curves(NamedTuple):
    """Each line has a label, and rows of two numbers. Above zero an equilibrium is unstable."""

    lines: dict[str, Any]
    across: str
    upward: str
    # Rows that stand out.
    marks: Any = ()


def _probes(system: System) -> Iterator[tuple[str, RootProbe]]:
    """One at each equilibrium, labelled by the species that are present."""
    spec, labels = system.spec, list[str]()
    known = {key: precise(numbers.approximate(system.names[key], 420)) for key in spec.parameters}
    for point in rest_points(system).points:
        present = ", ".join(x for x, c in zip(spec.states, point, strict=True) if c)
        labels.append(f"with {present}" if present else "at the origin")
        place = {
            f"{_NAME}.{x}": precise(numbers.approximate(c, 420))
            for x, c in zip(spec.states, point, strict=True)
        }
        count = labels.count(labels[-1])
        yield labels[-1] + f" ({count})" * (count > 1), PROBES[type(spec.kind)](spec, known | place)


def growth_along(spec: Spec, sweep: Sweep) -> Curves:
    """How far the worst root of each equilibrium is beyond the edge of the stable region."""
    system, lines = system_of(swept(spec, sweep)), dict[str, Any]()
    values = [
        sweep.low + (sweep.high - sweep.low) * Fraction(k, _SAMPLES) for k in range(_SAMPLES + 1)
    ]
    for k, value in enumerate(values):
        with suppress(InputError):
            for label, probe in _probes(
                system.bound({system.constants[sweep.parameter]: rat(value)})
            ):
                rows = lines.setdefault(label, np.array([[float(x), np.nan] for x in values]))
                with suppress(*FAILURES):
                    rows[k, 1] = probe.growth(_NAME)
    # One that is never stable would only flatten the others.
    lines = {label: rows for label, rows in lines.items() if (rows[:, 1] < 0).any()} or lines
    return Curves(lines, sweep.parameter, PROBES[type(spec.kind)].measure)


def dispersion(spec: Spec) -> Curves:
    """For each equilibrium with all species present, or else for every one."""
    spec.require_values()
    found = [(label, p) for label, p in _probes(system_of(spec)) if isinstance(p, DiffusionProbe)]
    lines, marks = {}, list[tuple[float, float]]()
    for label, probe in [pair for pair in found if all(pair[1].point(_NAME))] or found:
        wavenumbers = np.linspace(0, probe.reach(_NAME), _COLUMNS)
        rates = probe.dispersion(_NAME, wavenumbers)
        # Far below zero, the curve would flatten what matters.
        shown = np.flatnonzero(rates >= rates[0] - 2 * max(abs(rates[0]), abs(rates.max())))[-1]
        lines[label] = np.column_stack([wavenumbers, rates])[: max(shown + 1, _COLUMNS // 10)]
        with suppress(*FAILURES):
            modes = probe.admitted(_NAME) if probe.extras[len(spec.states) :] else np.zeros(0)
            modes = modes[modes <= lines[label][-1, 0]]
            marks += zip(modes, probe.dispersion(_NAME, modes), strict=True)
    if not lines:
        raise InputError("no equilibrium was found at these values")
    return Curves(lines, "wavenumber", "fastest rate of growth", np.array(marks))


def orbit_diagram(spec: Spec, sweep: Sweep) -> tuple[Any, Any]:
    """Values of the parameter, and for each state its late iterates at each of them."""
    freed, step = swept(spec, sweep), next_state(spec)
    across = np.linspace(float(sweep.low), float(sweep.high), _COLUMNS)
    values: dict[str, Any] = {**floats(freed, freed.values), sweep.parameter: across}
    state, late = np.outer(start_of(spec), np.ones(_COLUMNS)), []
    with np.errstate(all="ignore"):
        for _ in range(_TRANSIENT + _KEPT):
            following = step(*state, *(values[key] for key in spec.parameters))
            state = np.array(np.broadcast_arrays(*following, across)[:-1], dtype=float)
            late.append(state)
    kept = np.array(late[_TRANSIENT:]).transpose(1, 0, 2)
    return across, np.where(np.abs(kept) < 1e12, kept, np.nan)
