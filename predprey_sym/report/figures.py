"""Draw figures on Matplotlib axes. Colours are Okabe and Ito's, and never the only cue."""

from __future__ import annotations

import io
from collections.abc import Sequence
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ..derive.records import SADDLES, SINKS, SOURCES, Kind
from ..language.text import as_text
from .latex import name_as_latex

if TYPE_CHECKING:
    from ..derive.pictures import Diagram, Portrait, StabilityMap
    from ..derive.root_pictures import Curves
    from ..numeric.trajectory import Trajectory

FIGURE_SUFFIXES = (".png", ".svg", ".pdf")
_BLUE, _ORANGE, _GREEN, _PURPLE = "#0072B2", "#D55E00", "#009E73", "#CC79A7"
_COLOURS = (_BLUE, _ORANGE, _GREEN, _PURPLE, "#E69F00", "#56B4E9", "#000000")
_FILLS = ("#A6D3F0", "#F6D08A", "#9AD9C4", "#E8BFD6", "#F7F1A0", "#C9C9C9", "#F0B694")
_DASHES = ("-", "--", "-.", ":")


def _math(name: str) -> str:
    return f"${name_as_latex(name)}$"


def _legend(ax: Any, **options: Any) -> None:
    if options or ax.get_legend_handles_labels()[0]:
        ax.legend(
            loc="upper left",
            bbox_to_anchor=(1.01, 1),
            frameon=False,
            fontsize="small",
            borderaxespad=0,
            **options,
        )


def new_axes() -> Any:
    return Figure(figsize=(6.8, 4), layout="constrained").subplots()


def figure_bytes(ax: Any, suffix: str, dpi: int = 150) -> bytes:
    buffer = io.BytesIO()
    undated = {".svg": {"Date": None}, ".pdf": {"CreationDate": None}}.get(suffix)
    ax.figure.savefig(buffer, format=suffix[1:], dpi=dpi, metadata=undated)
    return buffer.getvalue()


def draw_series(ax: Any, trajectory: Trajectory) -> None:
    for state, column, colour, dashes in zip(
        trajectory.states, trajectory.values.T, cycle(_COLOURS), cycle(_DASHES), strict=False
    ):
        ax.plot(trajectory.times, column, color=colour, linestyle=dashes, label=_math(state))
    sizes = np.abs(trajectory.values).max(axis=0)
    if trajectory.values.min() > 0 and sizes.max() > 300 * sizes.min():
        ax.set_yscale("log")
    ax.set(
        xlabel="time $t$" if trajectory.axis == "t" else "position",
        ylabel=", ".join(map(_math, trajectory.states)) if len(sizes) <= 4 else "population",
        xlim=(0, trajectory.times[-1] or 1),
    )
    if len(sizes) > 1:
        _legend(ax)


def _marker(kind: Kind) -> dict[str, Any]:
    shape = "X" if kind in SADDLES else "o" if kind in (*SINKS, *SOURCES) else "D"
    return {
        "marker": shape,
        "markerfacecolor": "black" if kind in SINKS else "white",
        "markeredgecolor": "black",
    }


def draw_portrait(
    ax: Any, portrait: Portrait, states: Sequence[str], shown: tuple[int, int]
) -> None:
    i, j = shown
    if portrait.speeds:
        x, y = portrait.grid[i], portrait.grid[j]
        spans = [high - low for low, high in portrait.limits]
        coarse = (slice(8, None, 17),) * 2
        with np.errstate(all="ignore"):
            length = (
                np.hypot(
                    *(speed / span for speed, span in zip(portrait.speeds, spans, strict=True))
                )
                * 30
            )
            arrows = [(portrait.speeds[k] / length)[coarse] for k in shown]
        ax.quiver(
            x[coarse],
            y[coarse],
            *arrows,
            color="0.78",
            angles="xy",
            scale_units="xy",
            scale=1,
            width=0.003,
            pivot="mid",
        )
        for state, speed, colour, dashes in zip(
            states, portrait.speeds, (_BLUE, _ORANGE), ("--", "-."), strict=True
        ):
            if np.nanmin(speed) < 0 < np.nanmax(speed):
                ax.contour(x, y, speed, [0], colors=colour, linestyles=dashes, linewidths=1.6)
                ax.plot([], [], color=colour, linestyle=dashes, label=f"{_math(state)} nullcline")
    for k, orbit in enumerate(portrait.orbits):
        ax.plot(
            orbit[:, i], orbit[:, j], color=_GREEN, linewidth=1, label=None if k else "solution"
        )
        ax.plot(
            orbit[0, i], orbit[0, j], "s", color=_GREEN, markersize=4, label=None if k else "start"
        )
    for kind in dict.fromkeys(kind for _, kind in portrait.equilibria):
        points = np.array([point for point, other in portrait.equilibria if other == kind])
        ax.plot(
            points[:, i],
            points[:, j],
            linestyle="",
            markersize=8,
            label=kind,
            zorder=5,
            clip_on=False,
            **_marker(kind),
        )
    ax.set(
        xlabel=_math(states[i]),
        ylabel=_math(states[j]),
        xlim=portrait.limits[i],
        ylim=portrait.limits[j],
    )
    _legend(ax)


def draw_diagram(
    ax: Any, diagram: Diagram, states: Sequence[str], parameter: str, shown: int
) -> None:
    labels = {True: "stable equilibrium", False: "not stable"}
    for rows, stable in sorted(diagram.branches, key=lambda branch: branch[1]):
        ax.plot(
            rows[:, 0],
            rows[:, shown + 1],
            color=_BLUE if stable else "0.35",
            linestyle="-" if stable else "--",
            linewidth=2 if stable else 1.1,
            label=labels.pop(stable, None),
        )
    if len(diagram.cycles):
        for offset in (0, len(states)):
            label = None if offset else "oscillation: least and\ngreatest (simulated)"
            ax.plot(
                diagram.cycles[:, 0],
                diagram.cycles[:, 1 + shown + offset],
                ".",
                color=_ORANGE,
                markersize=5,
                label=label,
            )
    for kind, shape in zip(
        dict.fromkeys(point.kind for point in diagram.points), cycle("so^Dv"), strict=False
    ):
        places = [
            (float(as_text(p.value)), float(as_text(p.coordinates[shown])))
            for p in diagram.points
            if p.kind == kind
        ]
        ax.plot(
            *zip(*places, strict=True),
            shape,
            markerfacecolor="white",
            markeredgecolor="black",
            label=kind,
            zorder=5,
        )
    ax.set(xlabel=_math(parameter), ylabel=_math(states[shown]))
    _legend(ax)


def _region_label(region: str) -> str:
    sinks = [
        part if part == "nothing" else ", ".join(map(_math, part.split(", ")))
        for part in region.split(" | ")
        if part
    ]
    return f"stable with {' or '.join(sinks)}" if sinks else "no stable equilibrium"


def draw_map(ax: Any, chart: StabilityMap, parameters: Sequence[str]) -> None:
    regions = sorted(
        {cell for row in chart.regions for cell in row},
        key=lambda region: (not region, len(region), region),
    )
    fills = [
        fill if region else "#F2F2F2" for region, fill in zip(regions, cycle(_FILLS), strict=False)
    ]
    cells = [[regions.index(cell) for cell in row] for row in chart.regions]
    ax.pcolormesh(
        *chart.axes,
        cells,
        cmap=ListedColormap(fills),
        vmin=-0.5,
        vmax=len(regions) - 0.5,
        shading="nearest",
        rasterized=True,
    )
    handles = [
        Patch(facecolor=fill, edgecolor="0.5", label=_region_label(region))
        for region, fill in zip(regions, fills, strict=True)
    ]
    drawn = set()
    for kind, values, real in chart.borders:
        masked, dashes = np.ma.masked_where(~real, values), "-" if kind == "Hopf" else "--"
        if real.any() and masked.min() < 0 < masked.max():
            lines = ax.contour(
                *chart.axes, masked, [0], colors="black", linestyles=dashes, linewidths=1.4
            )
            if kind not in drawn and any(len(path.vertices) for path in lines.get_paths()):
                handles += ax.plot(
                    [], [], color="black", linestyle=dashes, label=f"derived: {kind}"
                )
                drawn.add(kind)
    ax.set(xlabel=_math(parameters[0]), ylabel=_math(parameters[1]))
    _legend(ax, handles=handles)


def draw_orbit(ax: Any, run: Trajectory, shown: tuple[int, int], joined: bool) -> None:
    x, y = (run.values[:, i] for i in shown)
    ax.plot(x, y, "-" if joined else ".", color=_GREEN, linewidth=1, markersize=3, label="solution")
    ax.plot(x[0], y[0], "s", color="black", markersize=4, label="start")
    ax.set(xlabel=_math(run.states[shown[0]]), ylabel=_math(run.states[shown[1]]))
    _legend(ax)


def draw_iterates(ax: Any, across: Any, late: Any, parameter: str, state: str) -> None:
    columns = np.broadcast_to(across, late.shape)
    ax.plot(columns.ravel(), late.ravel(), ".", color=_BLUE, markersize=0.6, rasterized=True)
    ax.set(xlabel=_math(parameter), ylabel=f"late iterates of {_math(state)}")


def draw_curves(ax: Any, curves: Curves) -> None:
    ax.axhline(0, color="0.6", linewidth=0.8)
    styles = zip(curves.lines.items(), cycle(_COLOURS), cycle(_DASHES), strict=False)
    for (label, rows), colour, dashes in styles:
        ax.plot(*rows.T, color=colour, linestyle=dashes, label=f"equilibrium {label}")
    if len(curves.marks):
        ax.plot(*curves.marks.T, "o", color="black", markersize=4, label="mode of the interval")
    across = curves.across if curves.across == "wavenumber" else _math(curves.across)
    ax.set(xlabel=across, ylabel=curves.upward)
    _legend(ax)
