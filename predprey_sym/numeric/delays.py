"""The characteristic roots of a linear delay equation, in floating point."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.interpolate import BarycentricInterpolator

from .precision import Unavailable, mp

# Collocation needs about this many nodes beyond those that the fastest possible root asks for.
_SPARE_NODES, _MOST_UNKNOWNS = 12, 500
_ANGLES = 1441


def rightmost_roots(matrices: Sequence[Any], lags: Sequence[float]) -> Any:
    """For x' = A x + B x(t - lag) + ...: every root that is not on the left, and some that are.

    They are eigenvalues of the generator, collocated at Chebyshev nodes (Breda, Maset and Vermiglio 2005).
    """
    blocks = np.array(matrices, dtype=float)
    longest, size = max(lags), len(blocks[0])
    if not longest:
        return np.linalg.eigvals(blocks.sum(axis=0))
    # No root on the right is larger than this.
    reach = max(abs(np.linalg.eigvals(abs(blocks).sum(axis=0))))
    count = _SPARE_NODES + reach * longest
    if not count * size < _MOST_UNKNOWNS:
        raise Unavailable
    nodes = longest * (np.cos(np.linspace(0, np.pi, int(count))) - 1) / 2
    weights = (-1.0) ** np.arange(len(nodes)) * np.r_[0.5, np.ones(len(nodes) - 2), 0.5]
    slopes = weights / weights[:, None] / (nodes[:, None] - nodes + np.eye(len(nodes)))
    generator = np.kron(slopes - np.diag(slopes.sum(axis=1)), np.eye(size))
    basis = BarycentricInterpolator(nodes, np.eye(len(nodes)), wi=weights)
    generator[:size] = sum(
        np.kron(basis(-lag), block) for lag, block in zip((0, *lags), blocks, strict=True)
    )
    roots = np.linalg.eigvals(generator)
    return roots[(abs(roots) <= 1.01 * reach + 1e-9) | (roots.real < 0)]


def first_crossing(now: Any, then: Any) -> tuple[Any, Any]:
    """The least lag with a root on the axis, and its frequency, by a sweep in the angle of the exponential."""
    a, b = np.array(now, dtype=float), np.array(then, dtype=float)
    angles = np.linspace(0, 2 * np.pi, _ANGLES)[:-1] + 1e-7
    roots = np.linalg.eigvals(a + b * np.exp(-1j * np.r_[angles, 2 * np.pi - 1e-7])[:, None, None])
    if abs(roots[0].real).min() < 1e-5 * abs(roots).max():
        raise Unavailable
    # Each root is followed to the nearest at the next angle.
    nearest = abs(roots[:-1, :, None] - roots[1:, None, :]).argmin(axis=2)
    crosses = (roots[:-1].real > 0) != (np.take_along_axis(roots[1:], nearest, axis=1).real > 0)
    found = []

    def residue(omega: Any, angle: Any) -> list[Any]:
        matrix = mp.j * omega * mp.eye(len(a)) - mp.matrix(now) - mp.matrix(then) * mp.expj(-angle)
        value = mp.det(matrix) or mp.mpf(0)
        return [mp.re(value), mp.im(value)]

    for i, j in np.argwhere(crosses):
        omega, angle = mp.findroot(residue, (float(roots[i, j].imag), float(angles[i])), tol=1e-150)
        if abs(angle - angles[i]) > 0.01:
            raise Unavailable
        if omega > 1e-30:
            found.append((angle / omega, omega))
    if not found:
        # A narrow window may lie between two angles.
        raise Unavailable
    return min(found)
