"""The limit of one solution, by validated integration into a basin of attraction."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from itertools import chain
from typing import Any

from flint import arb, arb_mat, ctx

from . import numbers
from .flows import COARSE, ROUGH, Problem, followed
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
    return _is_positive_definite(-(slope + slope.transpose())) and problem.is_defined_on(box)


@lru_cache(maxsize=20)
def enters_basin(problem: Problem, point: tuple[Rat, ...]) -> bool:
    """Whether the solution is shown to tend to this zero of the field."""
    with ctx.workprec(256):
        centre = [numbers.ball(c) for c in point]
        metric = _metric(problem, centre)
    paths = (followed(problem.start, accuracy=accuracy) for accuracy in (ROUGH, COARSE))
    for enclosure in chain.from_iterable(paths) if metric is not None else ():
        with ctx.workprec(256):
            if _is_trapped(problem, centre, metric, enclosure.state):
                return True
    return False
