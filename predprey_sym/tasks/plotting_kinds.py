"""The figures of maps, delays, fractional orders and diffusion."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ..derive import root_pictures
from ..derive.records import Sweep
from ..language.kinds import Delay, Diffusion, Fractional, Kind, Map
from ..language.records import Spec
from ..numeric.trajectory import simulate
from ..report import figures


class Wish(NamedTuple):
    """`order` lists the states, those to be shown first; `shown` is how many those are, if any."""

    spec: Spec
    ax: Any
    sweeps: Sequence[Sweep]
    order: list[int]
    shown: int
    until: float | None


def series(wish: Wish) -> None:
    run, kept = simulate(wish.spec, wish.until, 1001), wish.order[: wish.shown] or wish.order
    states = tuple(wish.spec.states[i] for i in kept)
    figures.draw_series(wish.ax, replace(run, states=states, values=run.values[:, kept]))


def _orbit(wish: Wish, joined: bool = True) -> None:
    run = simulate(wish.spec, wish.until or (None if joined else 1000), 4001)
    figures.draw_orbit(wish.ax, run, (wish.order[0], wish.order[1]), joined)


def _orbit_diagram(wish: Wish) -> None:
    across, late = root_pictures.orbit_diagram(wish.spec, wish.sweeps[0])
    names = wish.sweeps[0].parameter, wish.spec.states[wish.order[0]]
    figures.draw_iterates(wish.ax, across, late[wish.order[0]], *names)


def _growth(wish: Wish) -> None:
    figures.draw_curves(wish.ax, root_pictures.growth_along(wish.spec, wish.sweeps[0]))


def _dispersion(wish: Wish) -> None:
    figures.draw_curves(wish.ax, root_pictures.dispersion(wish.spec))


FIGURES: dict[type[Kind], dict[str, Callable[[Wish], None]]] = {
    Map: {"series": series, "phase": lambda w: _orbit(w, False), "bifurcation": _orbit_diagram},
    Delay: {"series": series, "phase": _orbit, "bifurcation": _growth},
    Fractional: {"series": series, "phase": _orbit, "bifurcation": _growth},
    Diffusion: {"series": series, "dispersion": _dispersion, "bifurcation": _growth},
}
