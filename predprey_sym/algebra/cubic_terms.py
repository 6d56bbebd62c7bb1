"""The cubic coefficient of the normal form at a flip, a Neimark-Sacker point or a delayed Hopf point.

With D(k) the characteristic matrix at the k-th harmonic, D(1) q = 0 and p D'(1) q = 1, it is
c1 = p (C(q, q, conj q) + B(conj q, h20) + 2 B(q, h11)) / 2, where D(2) h20 = B(q, q) and
D(0) h11 = B(q, conj q) (Kuznetsov, Elements of Applied Bifurcation Theory, 5.4). The value is Re c1
for a delay, and Re(c1/multiplier) for a map, with q of unit length. It is negative where the
bifurcation is supercritical. The same code runs on balls and on rational functions.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, lru_cache, reduce
from itertools import permutations
from operator import mul
from typing import Any

from .extensions import Deferred
from .lyapunov_coefficients import Layout, Pair, merit
from .poly import ANY, UNIT, ZERO, Rat, rat

Grid = list[list[Pair]]
# With longer arguments the coefficient is too slow to write out.
_LONGEST = 150


def _adjugate(matrix: Grid, one: Pair) -> tuple[Grid, Pair]:
    """With the determinant."""
    indices = tuple(range(len(matrix)))

    @cache
    def minor(rows: tuple[int, ...], columns: tuple[int, ...]) -> Pair:
        terms = (
            matrix[rows[0]][j] * minor(rows[1:], columns[:k] + columns[k + 1 :]) * (-1) ** k
            for k, j in enumerate(columns)
        )
        return sum(terms, one * 0) if rows else one

    without = [indices[:i] + indices[i + 1 :] for i in indices]
    entries = [[minor(without[j], without[i]) * (-1) ** (i + j) for j in indices] for i in indices]
    return entries, minor(indices, indices)


def _coefficient(size: int, layout: Layout, args: Sequence[Any]) -> tuple[Any, list[Pair]]:
    square, a, b, *rest = args
    timing, partials = rest[: -len(layout)], dict(zip(layout, rest[-len(layout) :], strict=True))
    nought, indices, root = square * 0, range(size), Pair(a, b, square)
    one = Pair(nought + 1, nought, square)
    lags = [nought, *timing[::3]]
    turns = [one, *(Pair(x, y, square) for x, y in zip(timing[1::3], timing[2::3], strict=True))]

    def power(z: Pair, k: int) -> Pair:
        return reduce(mul, [z] * k, one)

    def matrix(diagonal: Pair, weights: Sequence[Pair]) -> Grid:
        found = [[diagonal * int(i == j) for j in indices] for i in indices]
        for (i, *places), value in partials.items():
            if len(places) == 1:
                found[i][places[0] % size] += weights[places[0] // size] * value
        return found

    def harmonic(k: int) -> tuple[Grid, Pair]:
        diagonal = root * k if timing else power(root, k)
        return _adjugate(matrix(diagonal, [power(u, k) * -1 for u in turns]), one)

    def inner(row: Sequence[Pair], vector: Sequence[Pair]) -> Pair:
        return sum((x * y for x, y in zip(row, vector, strict=True)), one * 0)

    def history(vector: Sequence[Pair], k: int) -> list[Pair]:
        return [entry * power(u, k) for u in turns for entry in vector]

    def form(*vectors: Sequence[Pair]) -> list[Pair]:
        result = [one * 0] * size
        for (i, *places), value in partials.items():
            for order in sorted({*permutations(places)}) if len(places) == len(vectors) else ():
                result[i] += (
                    reduce(mul, (v[j] for v, j in zip(vectors, order, strict=True))) * value
                )
        return result

    def response(k: int, forcing: Sequence[Pair]) -> list[Pair]:
        entries, determinant = harmonic(k)
        return history([inner(row, forcing) * determinant.inverse() for row in entries], k)

    projector = harmonic(1)[0]
    q = max(([row[j] for row in projector] for j in indices), key=merit)
    wave = history(q, 1)
    mirror = [entry.conjugate() for entry in wave]
    terms = (
        form(wave, wave, mirror),
        form(mirror, response(2, form(wave, wave))),
        form(wave, response(0, form(wave, mirror))),
    )
    forcing = [x + y + z * 2 for x, y, z in zip(*terms, strict=True)]
    slope = matrix(one, [u * lag for u, lag in zip(turns, lags, strict=True)])
    scale = sum((inner(projector[i], [row[i] for row in slope]) for i in indices), one * 0)
    found = inner(mirror[:size], [inner(row, forcing) for row in projector]) * scale.inverse()
    length = inner(q, mirror[:size]).a
    return (found if timing else found * root.conjugate()).a / (2 * length * length), q


class CubicTerm(Deferred):
    """Arguments: `square`; the critical root as a + b*sqrt(-square); for each delay, its length and
    exp(-root*length) in the same form; then the partial derivatives in `layout`. A map has no delay.
    """

    dimension: int
    layout: Layout

    def rebuilt(self, args: Sequence[Rat]) -> Rat:
        return cubic_term(self.dimension, self.layout, args)

    def ball(self, args: Sequence[Any]) -> Any:
        return _coefficient(self.dimension, self.layout, args)[0]

    def expanded(self, if_short: bool = False) -> tuple[Rat, Rat] | None:
        return _expansion(self) if sum(arg.size for arg in self.args) <= _LONGEST else None


@lru_cache(maxsize=200)
def _expansion(of: CubicTerm) -> tuple[Rat, Rat] | None:
    try:
        value, q = _coefficient(of.dimension, of.layout, of.args)
    except ZeroDivisionError:
        return None
    safe = any(not part.signs & ZERO for entry in q for part in (entry.a, entry.b))
    return value, UNIT if safe else sum((entry.norm() for entry in q), rat(0))


def cubic_term(size: int, layout: Layout, args: Sequence[Rat]) -> Rat:
    extension = CubicTerm.of(*args, signs=ANY, label=f"{size}{layout}")
    extension.dimension, extension.layout = size, layout
    is_plain = len({var for arg in args for var in arg.vars}) <= 1 and not extension.free
    expansion = extension.expanded() if is_plain else None
    return expansion[0] if expansion else rat(extension)
