"""Choose a figure, compute its data, and draw it."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ..audit.results import Outcome
from ..derive import pictures
from ..derive.records import Sweep
from ..errors import InputError, OutOfReach, suggestion
from ..kernel.judge import REFUTED, SUPPORTED
from ..kernel.words import LIMITS, LOCAL_PREDICATES, ORBIT_PREDICATES, PERSISTENCE
from ..language.records import Spec, overridden
from ..report import figures
from ..report.blocks import Figure
from .plotting_kinds import FIGURES, Wish, series

KINDS = ("series", "phase", "bifurcation", "map", "dispersion")


def default_kind(kind: str | None, sweeps: Sequence[Sweep]) -> str:
    return kind or ("series", "bifurcation", "map")[min(len(sweeps), 2)]


def plot(
    spec: Spec,
    kind: str | None = None,
    ax: Any = None,
    sweeps: Sequence[Sweep] = (),
    show: Sequence[str] = (),
    until: float | None = None,
) -> Any:
    kind = default_kind(kind, sweeps)
    if kind not in KINDS:
        raise InputError(f"there is no figure '{kind}'; the kinds are {', '.join(KINDS)}")
    if len(sweeps) != (needed := {"bifurcation": 1, "map": 2}.get(kind, 0)):
        raise InputError(
            f"a {kind} figure varies {('no parameter', 'one parameter', 'two parameters')[needed]}, each given as in --vary k=0:5"
        )
    own = FIGURES.get(type(spec.kind))
    if kind not in (drawn := own or KINDS[:-1]):
        raise InputError(
            f"a {kind} figure is not supported for {spec.kind.noun}; there are {', '.join(drawn)}"
        )
    for state in show:
        if state not in spec.states:
            raise InputError(f"'{state}' is not a state{suggestion(state, spec.states)}")
    order = [spec.states.index(x) for x in dict.fromkeys((*show, *spec.states))]
    if kind == "phase" and len(order) < 2:
        raise InputError("a phase portrait needs at least two states")
    ax = figures.new_axes() if ax is None else ax
    if own or kind == "series":
        (own[kind] if own else series)(Wish(spec, ax, sweeps, order, len(set(show)), until))
    elif kind == "phase":
        figures.draw_portrait(ax, pictures.portrait(spec), spec.states, (order[0], order[1]))
    elif kind == "bifurcation":
        figures.draw_diagram(
            ax, pictures.diagram(spec, sweeps[0]), spec.states, sweeps[0].parameter, order[0]
        )
    else:
        figures.draw_map(
            ax, pictures.stability_map(spec, *sweeps), [sweep.parameter for sweep in sweeps]
        )
    return ax


def illustration(outcome: Outcome) -> Figure | None:
    """For a claim about dynamics that fails, or rests on simulation: the model at the values in question."""
    statement, spec, witness = (
        outcome.claim.statement,
        outcome.claim.spec,
        dict(outcome.witness or ()),
    )
    if outcome.verdict not in (REFUTED, SUPPORTED) or statement is None or len(spec.states) > 4:
        return None
    values = overridden(
        spec.values, {key: witness[key] for key in spec.parameters if key in witness}
    )
    start = overridden(
        spec.start, {x: witness[f"{x}(0)"] for x in spec.states if f"{x}(0)" in witness}
    )
    spec, where = (
        replace(spec, values=values, start=start),
        "the witness" if witness else "these values",
    )
    with suppress(InputError, OutOfReach):
        if statement.mentions(*LIMITS):
            return Figure(
                f"The solution at {where}.", figures.figure_bytes(plot(spec, "series"), ".png", 90)
            )
        if len(spec.states) == 2 and statement.mentions(
            *LOCAL_PREDICATES, *ORBIT_PREDICATES, "count", "exists", *PERSISTENCE
        ):
            return Figure(
                f"The phase plane at {where}.",
                figures.figure_bytes(plot(spec, "phase"), ".png", 90),
            )
    return None
