"""Initial values from which a global claim is likeliest to fail. Random ones miss thin basins."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain, combinations, islice, zip_longest
from random import Random
from typing import Any

import numpy as np

from .field import Flow

# Factors on a typical state: for a rare species, a scarce one and an abundant one.
_RARE, _SCARCE, _ABUNDANT = 1e-12, 1e-4, 1e3
# Factors that move every state a little and a lot, to fall between cycles that lie close together.
_RADII = (1.05, 1.5, 0.25)
_RANDOM_STARTS = 3
# How far from an equilibrium its unstable manifold is entered, relative to its coordinates.
_OFFSET = 1e-4
# Equilibria are sought on this many faces of the orthant, from these multiples of a typical state.
_MOST_FACES, _SEEDS = 16, (1.0, 0.02, 30.0)
_NEWTON_STEPS, _CONVERGED = 15, 1e-7
# No more than this many starts come from equilibria, nor from singling out a state.
_MOST_OF_A_KIND = 12


def _newton(flow: Flow, seed: Any, live: list[int], signed: Any) -> Any:
    """An equilibrium on a face, from the rates per head: their roots keep clear of its edges."""
    point = seed.copy()
    for _ in range(_NEWTON_STEPS):
        speeds = np.array(flow.field(point))[live]
        matrix = np.array(flow.jacobian(point))[np.ix_(live, live)]
        units = np.where(signed, 1.0, point)[live]
        matrix = matrix * units / units[:, None] - np.diag(~signed[live] * speeds / units)
        step = -np.linalg.lstsq(matrix, speeds / units, rcond=1e-12)[0]
        if np.abs(step).max() < _CONVERGED:
            # The steps also stop where no state moves the rates any more.
            return point if np.abs(speeds / units).max() <= _OFFSET * np.abs(matrix).max() else None
        step /= max(1, np.abs(step[~signed[live]]).max(initial=0) / 2)
        point[live] = np.where(signed[live], point[live] + step, point[live] * np.exp(step))
    return None


def _equilibria(flow: Flow, typical: Any, signed: Any) -> Iterator[Any]:
    size, found = len(typical), [typical]
    optional = [i for i in range(size) if not signed[i]]
    faces = (face for k in range(len(optional) + 1) for face in combinations(optional, k))
    for absent in islice(faces, _MOST_FACES):
        live = [i for i in range(size) if i not in absent]
        for factor in _SEEDS if live else ():
            seed = np.where(signed & (factor > 1), -1, 1) * factor * typical
            seed[list(absent)] = 0
            try:
                with np.errstate(all="raise", under="ignore"):
                    point = _newton(flow, seed, live, signed)
            except (ArithmeticError, np.linalg.LinAlgError):
                continue
            if point is not None and not any(np.allclose(point, p, 1e-5, 0) for p in found):
                found.append(point)
                yield point


def _beside_equilibria(flow: Flow, typical: Any, signed: Any) -> Iterator[Any]:
    """Each way along every unstable direction, from just inside the orthant."""
    for point in _equilibria(flow, typical, signed):
        inside = np.where(point == 0, _OFFSET**2 * typical, point)
        yield inside
        try:
            rates, directions = np.linalg.eig(flow.jacobian(point))
        except (ArithmeticError, np.linalg.LinAlgError):
            continue
        present = point != 0
        for direction in directions.T[(rates.real > 0) & (rates.imag == 0)].real:
            if present.any() and not np.any(np.abs(direction[~present]) > 1e-9):
                step = _OFFSET * direction / np.abs(direction / inside)[present].max()
                yield from (inside + step * present, inside - step * present)


def invasion_margin(flow: Flow, typical: Sequence[float]) -> float:
    """The most by which some weighted sum of growth rates per head is positive at every boundary equilibrium.

    It is infinite for a model in which one state feeds another that is absent, as those rates then mean little.
    """
    from scipy.optimize import linprog

    size, rows = len(typical), []
    for point in _equilibria(flow, np.array(typical), np.zeros(size, bool)):
        with suppress(ArithmeticError):
            absent, matrix = point == 0, np.array(flow.jacobian(point))
            if np.any((matrix - np.diag(np.diag(matrix)))[absent]):
                return math.inf
            rows += [np.r_[-np.diag(matrix) * absent, 1]] if absent.any() else []
    if not rows:
        return math.inf
    found = linprog(
        [0] * size + [-1], rows, np.zeros(len(rows)), bounds=[(1, None)] * size + [(None, 1)]
    )
    return float(found.x[-1]) if found.success else math.inf


def candidate_starts(flow: Flow, centre: Sequence[float]) -> Iterator[tuple[float, ...]]:
    """Starts around `centre`, along the boundary, far out, and on unstable manifolds.

    The first is the nearest. Then the kinds take turns, in an order that varies with the
    parameters, so that searches which stop early still cover them all between them.
    """
    typical = np.array([x or 1.0 for x in centre])
    signed = np.array([key in flow.spec.real for key in flow.spec.states])
    size, random = len(typical), Random(repr(flow.parameters))

    def singled(*pairs: tuple[float, float]) -> list[Any]:
        factors = [np.where(np.arange(size) == k, *pair) for pair in pairs for k in range(size)]
        return [f * typical for f in random.sample(factors, min(len(factors), _MOST_OF_A_KIND))]

    def manifolds() -> Iterator[Any]:
        found = list(_beside_equilibria(flow, typical, signed))
        yield from random.sample(found, min(len(found), _MOST_OF_A_KIND))

    # Unequal powers keep these off a line of symmetry, which solutions would never leave.
    skew = np.linspace(1, 1.1, size)
    radial = [factor**skew * typical for factor in (*_RADII, _SCARCE, _ABUNDANT)]
    scattered = [
        typical * [10 ** random.uniform(-4, 3) for _ in range(size)] for _ in range(_RANDOM_STARTS)
    ]
    far = singled((_ABUNDANT, _SCARCE)) + scattered
    random.shuffle(far)
    mirrored = [
        start * [-1 if free and random.random() < 0.6 else 1 for free in signed]
        for start in (radial + far if signed.any() else ())
    ]
    kinds = (radial, singled((_RARE, 1.0), (_RARE, _SCARCE)), manifolds(), far, mirrored)
    for start in chain.from_iterable(zip_longest(*kinds)):
        if start is not None:
            yield tuple(map(float, start))
