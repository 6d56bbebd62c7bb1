"""The level set to which the equations in `assume` confine the states."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from random import Random
from typing import Any

import numpy as np

from ..language.records import Spec
from ..language.syntax import Node, added, negated
from .field import Functions, compiled
from .precision import Unavailable, mp

Matrix = list[list[Any]]
Field = Callable[[Sequence[Any]], list[Any]]
# Relative to the terms that made it, a value below this is zero: half the working digits.
_ZERO = 1e-60
# An analytic function that vanishes at this many random points vanishes throughout.
_SAMPLES = 2
_NEWTON_STEPS = 60


def _confines(spec: Spec, node: Node) -> bool:
    """Whether a condition contains an equation on the states."""
    return spec.is_plain(node) and any(
        part.op == "compare"
        and {"==", "!="} & {*part.text.split()}
        and (part is not node or part.text == "==")
        and {*part.names} & {*spec.states}
        for part in node.walk()
    )


def _echelon(rows: Matrix, width: int) -> dict[int, list[Any]]:
    """The reduced rows, keyed by their pivots, which lie in the first `width` columns."""
    done: dict[int, list[Any]] = {}
    for row in rows:
        size = max(map(abs, row[:width]))
        for column, other in done.items():
            row = [a - row[column] * b for a, b in zip(row, other, strict=True)]
        sizes = list(map(abs, row[:width]))
        if max(sizes) > _ZERO * size:
            pivot = sizes.index(max(sizes))
            row = [a / row[pivot] for a in row]
            for column, other in done.items():
                done[column] = [a - other[pivot] * b for a, b in zip(other, row, strict=True)]
            done[pivot] = row
    return done


@dataclass(frozen=True)
class Level:
    """The equations on the states that a model assumes, at given values of its constants."""

    spec: Spec
    values: Mapping[str, Any]

    @cached_property
    def conditions(self) -> list[Node]:
        parts = self.spec.expand(self.spec.assume).conjuncts
        return [part for part in parts if _confines(self.spec, part)]

    @cached_property
    def _constants(self) -> tuple[str, ...]:
        used = {key for part in self.conditions for key in part.names}
        return tuple(key for key in (*self.spec.parameters, *self.spec.symbols) if key in used)

    @cached_property
    def _functions(self) -> Functions:
        if any(part.op != "compare" for part in self.conditions):
            # A choice between equations describes no one smooth set.
            raise Unavailable
        gaps = (added([part.args[0], negated(part.args[1])]) for part in self.conditions)
        return compiled(self.spec.states, self._constants, tuple(gaps))

    def _linearised(self, point: Sequence[Any]) -> tuple[list[Any], Matrix]:
        """How far each equation is from holding, and its gradient."""
        arguments, size = [*point, *(self.values[key] for key in self._constants)], len(point)
        slopes = list(map(mp.mpmathify, self._functions.precise_jacobian(*arguments)))
        gaps = list(map(mp.mpmathify, self._functions.precise_field(*arguments)))
        return gaps, [slopes[i : i + size] for i in range(0, len(slopes), size)]

    def _sample(self, near: Sequence[Any], random: Random) -> list[Any]:
        size = max(map(abs, near)) or mp.mpf(1)
        point = [x + (abs(x) or size) * random.uniform(0.001, 0.01) for x in near]
        for _ in range(_NEWTON_STEPS):
            gaps, slopes = self._linearised(point)
            rows = _echelon([[*row, gap] for row, gap in zip(slopes, gaps, strict=True)], len(near))
            for pivot, row in rows.items():
                point[pivot] -= row[-1]
            if all(abs(row[-1]) <= _ZERO * size for row in rows.values()):
                return point
        raise Unavailable

    def is_invariant(self, field: Field, near: Sequence[Any]) -> bool:
        """Whether the field is tangent to the set. Raises Unavailable where that is unclear."""
        random, tangent = Random(0), []
        rank = len(_echelon(self._linearised(near)[1], len(near)))
        for _ in range(_SAMPLES):
            point = self._sample(near, random)
            speeds, slopes = field(point), self._linearised(point)[1]
            if len(_echelon(slopes, len(near))) != rank or rank == len(near):
                raise Unavailable
            fastest = max(map(abs, speeds))
            tangent += [
                abs(mp.fdot(row, speeds)) <= _ZERO * max(map(abs, row)) * fastest for row in slopes
            ]
        if any(tangent) != all(tangent):
            raise Unavailable
        return all(tangent)

    def rest_point(
        self, linearised: Callable[[list[Any]], tuple[list[Any], Matrix]], near: Sequence[Any]
    ) -> list[Any]:
        """The one equilibrium in the set next to a point, given the field with its Jacobian."""
        point = list(near)
        for _ in range(_NEWTON_STEPS):
            parts = [linearised(point), *([self._linearised(point)] if self.conditions else [])]
            rows = [
                [*row, gap] for gaps, slopes in parts for row, gap in zip(slopes, gaps, strict=True)
            ]
            steps = _echelon(rows, len(point))
            if len(steps) < len(point):
                break
            point = [x - steps[i][-1] for i, x in enumerate(point)]
            if all(abs(row[-1]) <= _ZERO * max(map(abs, point)) for row in steps.values()):
                return point
        raise Unavailable

    def restricted(self, matrix: Matrix, point: Sequence[Any]) -> Matrix:
        """A matrix that keeps the tangent space at a point, as a map of that space."""
        rows = _echelon(self._linearised(point)[1], len(point))
        free = [i for i in range(len(point)) if i not in rows]
        return [
            [matrix[i][j] - sum(matrix[i][p] * row[j] for p, row in rows.items()) for j in free]
            for i in free
        ]

    def projected(self, start: Sequence[float]) -> tuple[float, ...] | None:
        """A point of the set near `start`. Each state changes by a factor, so a rare one stays rare."""
        point = np.array(start, float)
        if not self.conditions:
            return tuple(start)
        signed = np.array([key in self.spec.real for key in self.spec.states])
        for _ in range(_NEWTON_STEPS):
            gaps, slopes = (
                np.array(part, float) for part in self._linearised([*map(mp.mpf, point)])
            )
            units = np.where(signed, 1 + np.abs(point), point)
            if np.all(np.abs(gaps) <= 1e-13 * (np.abs(slopes) @ units)):
                return tuple(map(float, point))
            step = -np.linalg.lstsq(slopes * units, gaps, rcond=None)[0]
            step /= max(1, np.abs(step).max())
            point = np.where(signed, point + units * step, point * np.exp(step))
        return None
