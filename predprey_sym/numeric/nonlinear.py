"""Near an equilibrium, by solving the equations themselves at small amplitudes.

The exact engine has formulas in the derivatives of the field. Nothing here uses them.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from .linear import Linear
from .precision import Unavailable, mp
from .verdicts import Verdict, both, opposite

# The field at a state, with some amount added to a parameter.
Family = Callable[[Sequence[Any], Any], list[Any]]
# Each round of a chord iteration gains the digits of this amplitude.
_SMALL, _ROUNDS = mp.mpf(10) ** -18, 7
# A coefficient below this may be what the amplitude leaves of a zero.
_ZERO = 1e-22
# Enough points on an orbit to tell apart the harmonics that matter.
_POINTS, _HARMONICS = 12, range(5)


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
        return opposite(_is_nonzero(value)) if _is_nonzero(value) else self.lenient or None

    def _shifted(self, by: Any) -> Any:
        return mp.matrix(self.linear.matrix) - by * mp.eye(len(self.point))

    def _eigenvector(self, root: Any) -> Any:
        vector = mp.matrix([mp.sqrt(k + 2) for k in range(len(self.point))])
        for _ in range(3):
            vector = mp.lu_solve(self._shifted(root + _SMALL**2), vector)
            vector /= mp.norm(vector)
        return vector

    def _bordered(self, root: Any, vector: Any) -> Any:
        """The inverse of J - root, with a further unknown along its null vector."""
        rows = [[*row, -v] for row, v in zip(self._shifted(root).tolist(), vector, strict=True)]
        return mp.inverse(mp.matrix([*rows, [*map(mp.conj, vector), 0]]))

    def _speeds(self, step: Any, change: Any = 0) -> Any:
        return mp.matrix(self.field([x + h for x, h in zip(self.point, step, strict=True)], change))

    @cached_property
    def _by_size(self) -> list[Any]:
        return sorted(self.linear.eigenvalues, key=abs)

    @cached_property
    def _null(self) -> tuple[Any, Any]:
        vector = self._eigenvector(0)
        return vector, self._bordered(0, vector)

    def _reduced(self, along: int, change: int) -> Any:
        """The speed along the null vector, where the field has no other part (Lyapunov-Schmidt)."""
        (vector, inverse), size = self._null, len(self.point)
        step, speed = vector * along * _SMALL, mp.mpf(0)
        for _ in range(_ROUNDS):
            residue = self._speeds(step, change * _SMALL) - speed * vector
            correction = inverse * mp.matrix([*residue, 0])
            step, speed = step - correction[:size, 0], speed - correction[size]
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
        turn, size = mp.j * self.frequency(), len(self.point)
        vector = self._eigenvector(turn)
        inverses = {n: mp.inverse(self._shifted(n * turn)) for n in _HARMONICS if n != 1}
        first, rate = self._bordered(turn, vector), turn
        modes = [vector * _SMALL * (n == 1) for n in _HARMONICS]
        phases = mp.unitroots(_POINTS)
        for _ in range(_ROUNDS):
            waves = (
                sum((modes[n] * z**n * (2 if n else 1) for n in _HARMONICS), 0) for z in phases
            )
            speeds = [self._speeds(map(mp.re, mp.matrix(wave))) for wave in waves]
            for n in _HARMONICS:
                residue = sum((f / z**n for f, z in zip(speeds, phases, strict=True)), 0) / _POINTS
                residue -= modes[n] * mp.mpc(mp.re(rate), n * mp.im(rate))
                if n == 1:
                    correction = first * mp.matrix([*residue, 0])
                    modes[n], rate = (
                        modes[n] - correction[:size, 0],
                        rate - correction[size] / _SMALL,
                    )
                else:
                    modes[n] -= inverses[n] * residue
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
