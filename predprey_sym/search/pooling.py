"""Lyapunov functions with a square in the total of all states, for models that recycle, such as SIRS."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import permutations

from ..algebra.extensions import diff, substitute
from ..algebra.integration import integrate
from ..algebra.poly import NIL, UNIT, Rat, total
from ..kernel.facts import Place
from ..kernel.orthant import Orthant
from ..kernel.theorems.lyapunov import Descent


def pooled_descents(space: Orthant, point: Place) -> Iterator[Descent]:
    """The total takes the place of a state with an inflow. Each equation is made linear in it, if it can be."""
    origin = dict.fromkeys(space.inside, NIL)
    whole = total(space.field)
    if (
        not all(point)
        or not space.system.is_rational
        or space.moves(*(diff(whole, x) for x in space.inside))
    ):
        return
    for pooled in (i for i in space.indices if space.field[i].num.at(dict.fromkeys(origin, 0))):
        others = [i for i in space.indices if i != pooled]
        scales = {i: diff(space.field[i], space.inside[pooled]) or UNIT for i in others}
        rates = [whole if i == pooled else space.field[i] / scales[i] for i in space.indices]
        slopes = [[diff(rate, x) for x in space.inside] for rate in rates]
        if space.moves(*(entry for row in slopes for entry in row)):
            continue
        weights = _weights(slopes, pooled)
        wells = [
            integrate(weights[i] * (space.x[i] - point[i]) / scales[i], space.inside[i])
            for i in others
        ]
        if all(weights) and all(wells):
            form = tuple(
                tuple(
                    slopes[pooled][j] + (weights[i] * slopes[i][j] if i != pooled else NIL)
                    for j in space.indices
                )
                for i in space.indices
            )
            shallow = tuple(i for i in others if substitute(scales[i], origin))
            found = tuple(well.value for well in wells if well)
            yield Descent(
                point, found, 0, form, tuple(space.indices), pooled=pooled, shallow=shallow
            )


def _weights(slopes: list[list[Rat]], pooled: int) -> list[Rat]:
    """Those that cancel cross terms; but the one with the total is only kept small, as it may have no partner."""
    size = len(slopes)
    # The slopes with the total held fixed.
    held = [[row[j] - row[pooled] for j in range(size)] for row in slopes]
    weights = [
        UNIT if i == pooled else -slopes[pooled][i] * int(bool(slopes[i][pooled]))
        for i in range(size)
    ]
    for _ in range(size):
        for i, j in permutations((k for k in range(size) if k != pooled), 2):
            if weights[i] and not weights[j] and held[j][i]:
                weights[j] = -weights[i] * held[i][j] / held[j][i]
    return weights
