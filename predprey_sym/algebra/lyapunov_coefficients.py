"""The Lyapunov coefficients at a Hopf point, in any dimension.

On the centre manifold x = q*z + conj(q*z) + ..., the flow is z' = s*z + c1*z*|z|**2 + c2*z*|z|**4 + ...,
with s = i*omega. The homological equations give both series, power by power (Kuznetsov, Elements of
Applied Bifurcation Theory, 5.4 and 8.7). The coefficient is Re c1, or Re c2, for a q of unit length.
Numbers a + b*s are kept as pairs, so omega enters only through its square and the same code runs on
balls and on rational functions.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import product
from math import factorial, inf, prod
from typing import Any

from . import numbers
from .elimination import TooLarge
from .extensions import Deferred
from .poly import ANY, UNIT, ZERO, Poly, Rat, compose, rat

# Non-zero partial derivatives up to order 3, or 5 for the second coefficient, each as (component, variable, ...).
Layout = tuple[tuple[int, ...], ...]
# With more variables a coefficient is too slow to write out: by its order, and whether beyond the plane.
_MOST_FREE = {(1, True): 4, (2, False): 3, (2, True): 2}
# The terms that a short expansion may have on the way. The time grows with their square.
_SHORT = 3000


@dataclass(frozen=True)
class Pair:
    a: Any
    b: Any
    square: Any

    def __add__(self, other: Pair) -> Pair:
        return Pair(self.a + other.a, self.b + other.b, self.square)

    def __mul__(self, other: Any) -> Pair:
        if not isinstance(other, Pair):
            return Pair(self.a * other, self.b * other, self.square)
        real = self.a * other.a - self.square * self.b * other.b
        return Pair(real, self.a * other.b + self.b * other.a, self.square)

    def conjugate(self) -> Pair:
        return Pair(self.a, -self.b, self.square)

    def norm(self) -> Any:
        return self.a * self.a + self.square * self.b * self.b

    def inverse(self) -> Pair:
        return Pair(self.a / self.norm(), -self.b / self.norm(), self.square)


def _coefficient(
    order: int, size: int, layout: Layout, args: Sequence[Any], most_terms: float = inf
) -> tuple[Any, list[Pair]]:
    square, *values = args
    nought, indices = square * 0, range(size)
    partials = dict(zip(layout, values, strict=True))
    origin, s = Pair(nought, nought, square), Pair(nought, nought + 1, square)

    # Faddeev-LeVerrier: adj(z - J) and det(z - J) as polynomials in z, without pivoting.
    adjugate, charpoly = [[[nought + int(i == j) for j in indices] for i in indices]], [nought + 1]
    for k in range(1, size + 1):
        last = adjugate[-1]
        step = [
            [
                sum((partials[i, m] * last[m][j] for m in indices if (i, m) in partials), nought)
                for j in indices
            ]
            for i in indices
        ]
        charpoly.append(-sum((step[i][i] for i in indices), nought) / k)
        adjugate.append(
            [[step[i][j] + (charpoly[-1] if i == j else 0) for j in indices] for i in indices]
        )

    def short(pair: Pair) -> Pair:
        if most_terms < inf and pair.a.size + pair.b.size > most_terms:
            raise TooLarge
        return pair

    def horner(coefficients: Sequence[Any], z: Pair) -> Pair:
        result = origin
        for c in coefficients:
            result = result * z + Pair(c, nought, square)
        return result

    def derived(coefficients: Sequence[Any], z: Pair) -> Pair:
        return horner([c * k for k, c in enumerate(coefficients[::-1]) if k][::-1], z)

    @cache
    def resolvent(turns: int) -> tuple[list[list[Pair]], Pair]:
        """The inverse of turns*s - J, as a matrix and a factor. At s, its limit on the range."""
        at = derived if turns == 1 else horner
        entries = [
            [at([m[i][j] for m in adjugate[:-1]], s * turns) for j in indices] for i in indices
        ]
        return entries, at(charpoly, s * turns).inverse()

    def inner(row: Sequence[Pair], vector: Sequence[Pair]) -> Pair:
        return sum((short(x) * short(y) for x, y in zip(row, vector, strict=True)), origin)

    projector = [[horner([m[i][j] for m in adjugate[:-1]], s) for j in indices] for i in indices]
    q = max(([row[j] for row in projector] for j in indices), key=merit)
    q_bar = [entry.conjugate() for entry in q]
    length = inner(q, q_bar).a

    @cache
    def power(places: tuple[int, ...], j: int, k: int) -> Pair:
        """The coefficient of z**j * conj(z)**k in the product of these states."""
        if len(places) == 1:
            return manifold(j, k)[places[0]]
        splits = (
            p for p in product(range(j + 1), range(k + 1)) if len(places) - 1 <= sum(p) < j + k
        )
        return sum(
            (power(places[:-1], a, b) * manifold(j - a, k - b)[places[-1]] for a, b in splits),
            origin,
        )

    @cache
    def forcing(j: int, k: int) -> list[Pair]:
        """What lower powers contribute to the homological equation of this one."""
        result = [origin] * size
        for (i, *places), value in partials.items():
            if 1 < len(places) <= j + k:
                repeats = prod(factorial(places.count(x)) for x in {*places})
                result[i] += short(power(tuple(places), j, k) * (value / repeats))
        for m in range(1, min(j, k, (j + k) // 2 - 1) + 1):
            drift = resonant(m) * (m - j) + resonant(m).conjugate() * (m - k)
            result = [x + h * drift for x, h in zip(result, manifold(j - m, k - m), strict=True)]
        return result

    @cache
    def resonant(m: int) -> Pair:
        along = inner(q_bar, [inner(row, forcing(m + 1, m)) for row in projector])
        found: Pair = short(along) * derived(charpoly, s).inverse() * (1 / length)
        return found

    @cache
    def manifold(j: int, k: int) -> list[Pair]:
        if j < k:
            return [entry.conjugate() for entry in manifold(k, j)]
        if j + k == 1:
            return q
        vector, (matrix, scale) = forcing(j, k), resolvent(j - k)
        if j == k + 1:
            vector = [x + e * resonant(k) * -1 for x, e in zip(vector, q, strict=True)]
        return [inner(row, vector) * scale for row in matrix]

    return resonant(order).a / length**order, q


def merit(column: list[Pair]) -> Any:
    """Any non-zero column of the adjugate is an eigenvector; prefer one that is safely so."""
    parts = [part for entry in column for part in (entry.a, entry.b)]
    if isinstance(parts[0], Rat):
        return any(not p.signs & ZERO for p in parts), any(parts), -sum(p.size for p in parts)
    return sum(abs(part.mid() if hasattr(part, "mid") else part) for part in parts)


class LyapunovCoefficient(Deferred):
    """Arguments: omega**2, then the partial derivatives in `layout`. Meaningless off a Hopf point."""

    order: int
    dimension: int
    layout: Layout

    def rebuilt(self, args: Sequence[Rat]) -> Rat:
        return lyapunov_coefficient(self.order, self.dimension, self.layout, args)

    def ball(self, args: Sequence[Any]) -> Any:
        return _coefficient(self.order, self.dimension, self.layout, args)[0]

    def expanded(self, if_short: bool = False) -> tuple[Rat, Rat] | None:
        most = _MOST_FREE.get((self.order, self.dimension > 2), len(self.free))
        # Only the Jacobian gives denominators.
        linear = (arg for key, arg in zip(self.layout, self.args[1:], strict=True) if len(key) == 2)
        if len(self.free) > most and any(x.free for x in linear):
            return None
        return _expansion(self, _SHORT) or (None if if_short else _expansion(self, inf))

    def makes_zero(self, poly: Poly) -> bool:
        expansion = self.expanded() if self in poly.vars else None
        if expansion is None or numbers.sign(expansion[1]) & ZERO:
            return False
        return not numbers.reduced(Rat(compose(poly, {self: expansion[0]}).num))


@lru_cache(maxsize=200)
def _expansion(of: LyapunovCoefficient, most_terms: float) -> tuple[Rat, Rat] | None:
    try:
        value, q = _coefficient(of.order, of.dimension, of.layout, of.args, most_terms)
    except (ZeroDivisionError, TooLarge):
        return None
    safe = any(not part.signs & ZERO for entry in q for part in (entry.a, entry.b))
    return value, UNIT if safe else sum((entry.norm() for entry in q), rat(0))


def lyapunov_coefficient(order: int, size: int, layout: Layout, args: Sequence[Rat]) -> Rat:
    """The first or the second. The second has a meaning only where the first is zero."""
    if not any(arg.vars for arg in args):
        return rat(_coefficient(order, size, layout, [arg.number for arg in args])[0])
    extension = LyapunovCoefficient.of(*args, signs=ANY, label=f"{order}{layout}")
    extension.order, extension.dimension, extension.layout = order, size, layout
    return rat(extension)
