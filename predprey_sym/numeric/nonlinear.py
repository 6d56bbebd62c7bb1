"""Near an equilibrium, by solving the equations themselves at small amplitudes.

The exact engine has formulas in the derivatives of the field. Nothing here uses them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from .linear import Linear
from .precision import Unavailable, mp
from .verdicts import Verdict, both

Vector = list[Any]
# The field at a state, with some amount added to a parameter.
Family = Callable[[Sequence[Any], Any], Vector]
# Each round of a chord iteration gains the digits of this amplitude.
_SMALL, _ROUNDS = mp.mpf(10) ** -18, 7
# A coefficient below this may be what the amplitude leaves of a zero.
_ZERO = 1e-22
# Enough points on an orbit to tell apart the harmonics that matter.
_POINTS, _HARMONICS = 12, range(5)


def _times(rows: Iterable[Sequence[Any]], vector: Vector) -> Vector:
    return [mp.fdot(row, vector) for row in rows]


def _less(a: Vector, b: Vector, scale: Any = 1) -> Vector:
    return [x - scale * y for x, y in zip(a, b, strict=True)]


def _is_nonzero(value: Any) -> Verdict:
    """Floating point cannot show a zero."""
    return True if abs(value) > _ZERO else None


def _is_positive(value: Any) -> Verdict:
    return _is_nonzero(value) and bool(value > 0)


@dataclass(frozen=True)
class Neighbourhood:
    """`absent` lists the states that are zero at `point` and cannot be negative.

    With `lenient`, what seems to be zero is taken to be.
    """

    field: Family
    point: list[Any]
    linear: Linear
    absent: list[int]
    lenient: bool

    def _is_zero(self, value: Any) -> Verdict:
        return False if _is_nonzero(value) else self.lenient or None

    def _shifted(self, by: Any) -> Any:
        return mp.matrix(self.linear.matrix) - by * mp.eye(len(self.point))

    def _eigenvector(self, root: Any) -> Vector:
        inverse = mp.inverse(self._shifted(root + _SMALL**2)).tolist()
        vector = [mp.sqrt(k + 2) for k in range(len(self.point))]
        for _ in range(3):
            vector = _times(inverse, vector)
        length = mp.norm(vector)
        return [v / length for v in vector]

    def _bordered(self, root: Any, vector: Vector) -> list[Vector]:
        """The inverse of J - root, with a further unknown along its null vector."""
        rows = [[*row, -v] for row, v in zip(self._shifted(root).tolist(), vector, strict=True)]
        return [
            row[:-1] for row in mp.inverse(mp.matrix([*rows, [*map(mp.conj, vector), 0]])).tolist()
        ]

    def _speeds(self, step: Vector, change: Any = 0) -> Vector:
        return self.field(_less(self.point, step, -1), change)

    @cached_property
    def _by_size(self) -> list[Any]:
        return sorted(self.linear.eigenvalues, key=abs)

    @cached_property
    def _null(self) -> tuple[Vector, list[Vector]]:
        vector = self._eigenvector(0)
        return vector, self._bordered(0, vector)

    def _reduced(self, along: int, change: int) -> Any:
        """The speed along the null vector, where the field has no other part (Lyapunov-Schmidt)."""
        vector, inverse = self._null
        step, speed = [v * along * _SMALL for v in vector], mp.mpf(0)
        for _ in range(_ROUNDS):
            *shift, excess = _times(
                inverse, _less(self._speeds(step, change * _SMALL), vector, speed)
            )
            step, speed = _less(step, shift), speed - excess
        return speed

    def _at_simple_zero(self, *tests: Callable[[], Verdict]) -> Verdict:
        if _is_nonzero(self._by_size[0]):
            return False
        if not all(map(_is_nonzero, self._by_size[1:])):
            return None
        return both([self.lenient or None, *(test() for test in tests)])

    @cached_property
    def quadratic(self) -> Any:
        return (self._reduced(1, 0) + self._reduced(-1, 0)) / (2 * _SMALL**2)

    def cusp(self) -> Verdict:
        return self._at_simple_zero(
            lambda: self._is_zero(self.quadratic),
            lambda: _is_nonzero((self._reduced(1, 0) - self._reduced(-1, 0)) / _SMALL**3),
        )

    def _splits(self) -> Verdict:
        ahead, behind = self._reduced(0, 1), self._reduced(0, -1)
        mixed = sum(u * k * self._reduced(u, k) for u in (1, -1) for k in (1, -1)) / 4
        gap = (mixed / _SMALL**2) ** 2 - 2 * self.quadratic * (ahead + behind) / _SMALL**2
        return both([self._is_zero((ahead - behind) / _SMALL), _is_positive(gap)])

    def pitchfork(self) -> Verdict:
        return both([self.cusp(), self._at_simple_zero(self._splits)])

    def _enters(self, side: int) -> Verdict:
        """Whether the second branch is in the domain where the critical eigenvalue has this sign."""
        entering = [self._null[0][i] for i in self.absent if _is_nonzero(self._null[0][i])]
        exchanges = all(mp.re(z) < 0 for z in self._by_size[1:])
        signs = (_is_positive(-side * self.quadratic * q) for q in entering)
        return both([self._splits(), *signs, (bool(entering) and exchanges) or None])

    def forward(self) -> Verdict:
        return self._at_simple_zero(lambda: self._enters(1))

    def backward(self) -> Verdict:
        return self._at_simple_zero(lambda: self._enters(-1))

    def frequency(self) -> Any:
        if not self.linear.seems_hopf():
            raise Unavailable
        return abs(mp.im(min(self.linear.eigenvalues, key=lambda z: abs(mp.re(z)))))

    @cached_property
    def growth(self) -> Any:
        """The rate at which an oscillation of the small amplitude grows, by harmonic balance."""
        rate = mp.j * self.frequency()
        vector = self._eigenvector(rate)
        inverses = [
            self._bordered(rate, vector) if n == 1 else mp.inverse(self._shifted(n * rate)).tolist()
            for n in _HARMONICS
        ]
        modes = [[v * _SMALL * (n == 1) for v in vector] for n in _HARMONICS]
        waves = [[z**n * (2 if n else 1) for n in _HARMONICS] for z in mp.unitroots(_POINTS)]
        averages = [[z**-n / _POINTS for z in mp.unitroots(_POINTS)] for n in _HARMONICS]
        for _ in range(_ROUNDS):
            speeds = [
                self._speeds([*map(mp.re, _times(zip(*modes, strict=True), w))]) for w in waves
            ]
            for n in _HARMONICS:
                part = _times(zip(*speeds, strict=True), averages[n])
                shift = _times(inverses[n], _less(part, modes[n], mp.mpc(rate.real, n * rate.imag)))
                rate -= shift.pop() / _SMALL if n == 1 else 0
                modes[n] = _less(modes[n], shift)
        return mp.re(rate)

    def bautin(self) -> Verdict:
        if not (seems := self.linear.seems_hopf()):
            return seems
        first, second = self.growth / _SMALL**2, self.growth / _SMALL**4
        return both([self._is_zero(first), _is_nonzero(second)])


NORMAL_FORMS: dict[str, Callable[[Neighbourhood], Verdict]] = {
    "cusp": Neighbourhood.cusp,
    "pitchfork": Neighbourhood.pitchfork,
    "forward": Neighbourhood.forward,
    "backward": Neighbourhood.backward,
    "bautin": Neighbourhood.bautin,
}
