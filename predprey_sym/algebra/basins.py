"""The limit of one solution, by validated integration into a basin of attraction."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from copy import copy
from functools import lru_cache
from itertools import tee
from typing import Any

from flint import arb, arb_mat, ctx

from . import numbers
from .flows import COARSE, Enclosure, Problem, followed
from .poly import Rat


def _is_positive_definite(matrix: Any) -> bool:
    rows = matrix.tolist()
    return all(arb_mat([row[:k] for row in rows[:k]]).det() > 0 for k in range(1, len(rows) + 1))


def _jacobian_on(problem: Problem, box: Sequence[Any]) -> Any:
    place = dict(zip(problem.states, box, strict=True))
    return arb_mat([[numbers.ball(entry, place) for entry in row] for row in problem.jacobian])


def _metric(problem: Problem, centre: Sequence[Any]) -> Any:
    """P with J'P + PJ near -I, if the equilibrium is stable."""
    size, matrix = len(problem.states), _jacobian_on(problem, centre)
    pairs = [(i, j) for i in range(size) for j in range(size)]
    rows = [[matrix[k, i] * (m == j) + matrix[m, j] * (k == i) for k, m in pairs] for i, j in pairs]
    try:
        flat = arb_mat(rows).solve(arb_mat([[-int(i == j)] for i, j in pairs]))
    except ZeroDivisionError:
        return None
    metric = arb_mat(
        [[flat[min(i, j) * size + max(i, j), 0].mid() for j in range(size)] for i in range(size)]
    )
    return metric if _is_positive_definite(metric) else None


def _is_trapped(problem: Problem, centre: Sequence[Any], metric: Any, state: Sequence[Any]) -> bool:
    """Whether the distance in `metric` falls throughout the ellipsoid that `state` lies in."""
    gap = arb_mat([[x - c] for x, c in zip(state, centre, strict=True)])
    level, inverse = (gap.transpose() * metric * gap)[0, 0].upper(), metric.inv()
    box = [c + arb(0, (abs(level) * inverse[i, i]).sqrt().upper()) for i, c in enumerate(centre)]
    slope = metric * _jacobian_on(problem, box)
    return problem.is_defined_on(box) and _is_positive_definite(-(slope + slope.transpose()))


@lru_cache(maxsize=20)
def _followed(problem: Problem) -> Iterator[Enclosure]:
    """Copies of this share the steps that any of them has taken."""
    return tee(followed(problem.start, bits=COARSE), 1)[0]


def entered_basin(problem: Problem, points: tuple[tuple[Rat, ...], ...]) -> tuple[int, Any] | None:
    """Among zeros of the field: the place of one that the solution tends to, and when that was shown."""
    with ctx.workprec(256):
        centres = [[numbers.ball(c) for c in point] for point in points]
        metrics = [_metric(problem, centre) for centre in centres]
    sinks = [place for place, metric in enumerate(metrics) if metric is not None]
    for enclosure in copy(_followed(problem)) if sinks else ():
        for place in sinks:
            with ctx.workprec(256):
                if _is_trapped(problem, centres[place], metrics[place], enclosure.state):
                    return place, enclosure.time
    return None
