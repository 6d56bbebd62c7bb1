"""Rough numbers, to choose between readings. They never repair a formula, and grant no verdict."""

from __future__ import annotations

import cmath
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from math import prod
from random import Random

import numpy as np

from ...language.records import Assignments, Spec
from ...language.syntax import EXTREMES, PI, Node

Values = Mapping[str, complex]
Vector = list[complex]
_FUNCTIONS: dict[str, Callable[[complex], complex]] = {
    "exp": cmath.exp,
    "log": cmath.log,
    "sqrt": cmath.sqrt,
    "abs": abs,
}
FAILURES = (ArithmeticError, KeyError, ValueError, np.linalg.LinAlgError)
# Relative errors that pass for equal: between formulas, and against printed decimals.
EXACT, PRINTED = 1e-5, 2e-2
_STEP, _NEWTON_STEPS, _STARTS = 1e-6, 40, 8
# With more unknown coordinates, a search would take longer than the rest of the reading.
_MOST_UNKNOWNS = 5


@lru_cache(maxsize=5000)
def compiled(node: Node) -> Callable[[Values], complex]:
    """A coordinate, and a solution, are looked up under the name of their state."""
    op, text = node.op, node.text
    if op in ("num", "imag") or node == PI:
        number = cmath.pi if node == PI else float(text) * (1j if op == "imag" else 1)
        return lambda values: number
    if op in ("name", "coord", "at"):
        key = f"{text}(0)" if op == "at" and node.args[0].text == "0" else text
        return lambda values: values[key]
    parts = [compiled(arg) for arg in node.args]
    if op in ("sum", "mul"):
        join = sum if op == "sum" else prod
        return lambda values: join([part(values) for part in parts])
    if op == "pow":
        return lambda values: complex(parts[0](values)) ** parts[1](values)
    if op in ("neg", "inv"):
        return lambda values: -parts[0](values) if op == "neg" else 1 / parts[0](values)
    if node.is_call(*EXTREMES):
        extreme = max if text == "max" else min
        return lambda values: extreme(part(values).real for part in parts)
    return lambda values: _FUNCTIONS[text](parts[0](values))


def value_of(node: Node, values: Values) -> complex | None:
    try:
        return complex(compiled(node)(values))
    except FAILURES:
        return None


def close(a: complex | None, b: complex | None, error: float = EXACT) -> bool:
    return a is not None and b is not None and abs(a - b) <= error * max(abs(a), abs(b)) + 1e-8


class Probe:
    """A system at its given values, and at arbitrary ones for all else."""

    def __init__(self, spec: Spec, given: Assignments = ()) -> None:
        self.spec, self.states = spec, spec.states
        self.rates = [compiled(node) for node in spec.at_rest]
        self._shift = spec.kind.shift * np.eye(len(spec.states))
        keys = (*spec.parameters, *spec.states, *(f"{x}(0)" for x in spec.states), "t")
        self.values: dict[str, complex] = {key: Random(key).uniform(0.5, 2) for key in keys}
        self.values |= {key: value_of(node, {}) or 0 for key, node in given}
        self._roots: dict[tuple[complex | None, ...], list[Vector]] = {}

    def at(self, point: Sequence[complex]) -> Values:
        return self.values | dict(zip(self.states, point, strict=True))

    def field(self, point: Sequence[complex]) -> Vector:
        values = self.at(point)
        return [rate(values) for rate in self.rates]

    def jacobian(self, point: Sequence[complex] | None = None) -> list[Vector] | None:
        """At an arbitrary state, unless one is given."""
        centre = np.array(
            [self.values[x] for x in self.states] if point is None else point, complex
        )
        steps = np.diag(_STEP * (1e-2 + abs(centre)))
        try:
            columns = [
                np.subtract(self.field((centre + h).tolist()), self.field((centre - h).tolist()))
                / (2 * h.sum())
                for h in steps
            ]
        except FAILURES:
            return None
        rows: list[Vector] = (np.transpose(columns) + self._shift).tolist()
        return rows if np.isfinite(rows).all() else None

    def rests_at(self, point: Sequence[complex]) -> bool:
        try:
            return all(abs(rate) < 1e-8 * (1 + max(map(abs, point))) for rate in self.field(point))
        except FAILURES:
            return False

    def roots(self, known: Sequence[complex | None]) -> list[Vector]:
        """Equilibria, complex ones too, with these coordinates and with no zero among the others."""
        key, free = tuple(known), [i for i, x in enumerate(known) if x is None]
        if key not in self._roots:
            found: list[Vector] = []
            random = Random(0)
            for attempt in range(
                1 if not free else 2 * _STARTS if len(free) <= _MOST_UNKNOWNS else 0
            ):
                if found and attempt >= _STARTS:
                    break
                # At arbitrary values, an equilibrium may lie outside the orthant.
                scale, turn = (
                    10 ** random.uniform(-1, 1 + attempt % _STARTS / 4),
                    0.3 if attempt < _STARTS / 2 else cmath.pi,
                )
                start = [
                    cmath.rect(scale * random.uniform(0.5, 2), random.uniform(-turn, turn))
                    if x is None
                    else x
                    for x in known
                ]
                root = self._newton(start, free)
                if root and not any(
                    all(close(a, b, 1e-3) for a, b in zip(root, other, strict=True))
                    for other in found
                ):
                    found.append(root)
            self._roots[key] = found
        return self._roots[key]

    def _newton(self, point: Vector, free: list[int]) -> Vector | None:
        def per_head(place: Vector) -> Vector:
            return [f / x if x else f for f, x in zip(self.field(place), place, strict=True)]

        try:
            for _ in range(_NEWTON_STEPS if free else 0):
                here = np.array(per_head(point))
                moved = ([x * (1 + _STEP * (i == j)) for j, x in enumerate(point)] for i in free)
                slopes = np.transpose([(per_head(place) - here) / _STEP for place in moved])
                if not np.isfinite(slopes).all():
                    return None
                step = np.linalg.lstsq(slopes, -here, rcond=1e-7)[0]
                for i, change in zip(free, step / max(1, abs(step).max() / 3), strict=True):
                    point[i] *= 1 + complex(change)
                if abs(step).max() < 1e-10:
                    break
        except FAILURES:
            return None
        inside = all(1e-6 < abs(point[i]) < 1e7 for i in free)
        return point if inside and self.rests_at(point) else None

    def positive_roots(self, known: Sequence[complex | None]) -> list[Vector]:
        return [
            r
            for r in self.roots(known)
            if all(abs(x.imag) <= 1e-6 * abs(x) and x.real >= 0 for x in map(complex, r))
        ]

    def has_conserved_total(self) -> bool:
        matrix = self.jacobian()
        return matrix is not None and bool(
            np.linalg.matrix_rank(matrix - self._shift, tol=1e-6) < len(matrix)
        )


def eigenvalues_of(matrix: list[Vector]) -> Vector:
    roots: Vector = np.linalg.eigvals(matrix).tolist()
    return roots


def coefficients_of(matrix: list[Vector]) -> Vector:
    """Of the monic characteristic polynomial, highest power first."""
    found: Vector = np.poly(matrix).tolist()
    return found
