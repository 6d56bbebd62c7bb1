"""Caputo systems: an equilibrium is stable if every eigenvalue has |arg| > order*pi/2 (Matignon 1996).

That this carries over to the nonlinear system, and instability too, is shown by Cong, Doan, Siegmund
and Tuan (2016, 2017).
"""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

from ...algebra import numbers
from ...algebra.circular import acos, cos
from ...algebra.eigenvalues import RootPart
from ...algebra.extensions import PI, root
from ...algebra.formula import (
    FALSE,
    TRUE,
    Formula,
    Truth,
    all_of,
    any_of,
    atom,
    negative,
    nonzero,
    positive,
    zero,
)
from ...algebra.half_line import LeastRoot
from ...algebra.poly import NEG, NIL, NONNEG, NONPOS, POS, ZERO, Rat, Var, rat
from ...algebra.spectrum import Factor
from ...algebra.thinness import is_thin
from .modes import Cases, Edges, Modes

_REAL_ROOT = Var("~real", NEG | ZERO | POS)


class Roots(NamedTuple):
    """Two roots, by their sum and product."""

    trace: Rat
    det: Rat

    @property
    def order(self) -> Rat:
        """2/pi times the least |arg|, where `det` is positive."""
        size = root(self.det, 2)
        return 2 * acos(self.trace / (2 * size)) / PI if size else NIL


def _split(factor: Factor, real: Rat | None = None) -> tuple[list[Rat], list[Roots]]:
    """Some real roots, and the others in twos. Beyond a cubic, each root stands with its conjugate."""
    a = factor.a
    if factor.degree <= 2:
        return ([-a[1]], []) if factor.degree == 1 else ([], [Roots(-a[1], a[2])])
    if factor.degree == 3:
        real = real or LeastRoot.make(a[::-1])
        return [real], [Roots(-a[1] - real, numbers.reduced(a[2] + real * (a[1] + real)))]
    parts = ([RootPart.make(a, k, part) for part in (False, True)] for k in range(factor.degree))
    return [], [Roots(2 * x, x * x + y * y) for x, y in parts]


class FractionalModes(Modes):
    words = (
        "stable", "unstable", "saddle", "borderline", "fold", "transcritical", "critical_order",
    )  # fmt: skip
    criteria = {
        "stable": "An equilibrium is stable if every eigenvalue has an argument larger in size than pi/2 times the order, and unstable if one has a smaller (Matignon).",
        "saddle": "A saddle has an eigenvalue in the unstable sector, and one with a negative real part.",
        "critical_order": "The critical order is 2/pi times the least size of the argument of an eigenvalue.",
    }  # fmt: skip

    @cached_property
    def _factors(self) -> list[tuple[Factor, list[Rat], list[Roots]]]:
        return [(factor, *_split(factor)) for factor in self.site.spectrum.factors]

    def _margin(self, roots: Roots) -> Rat:
        """Positive outside the sector, for two roots of positive product whose sum is not negative."""
        (order,) = self.system.extras
        if order.free:
            return roots.order - order
        return numbers.reduced(4 * cos(order * PI / 2) ** 2) * roots.det - roots.trace**2

    def _turning(self, roots: Roots, signs: int) -> Formula:
        """That the two are a complex pair, not on the left, whose margin has these signs."""
        right = positive(4 * roots.det - roots.trace**2) & atom(
            roots.trace, POS if signs == NEG else NONNEG
        )
        return FALSE if right is FALSE else right & atom(self._margin(roots), signs)

    @cached_property
    def decaying(self) -> Truth:
        def outside(two: Roots) -> Formula:
            return (positive(two.det) & negative(two.trace)) | self._turning(two, POS)

        return Truth.exactly(
            all_of(
                f.stable | (positive(f.a[-1]) & all_of([*map(negative, real), *map(outside, twos)]))
                for f, real, twos in self._factors
            )
        )

    @cached_property
    def growing(self) -> Truth:
        def inside(two: Roots) -> Formula:
            real = positive(two.trace) & atom(two.trace**2 - 4 * two.det, NONNEG)
            return negative(two.det) | real | self._turning(two, NEG)

        return Truth.exactly(
            any_of(
                negative(f.a[-1]) | (~f.stable & any_of([*map(positive, real), *map(inside, twos)]))
                for f, real, twos in self._factors
            )
        )

    @cached_property
    def _singular(self) -> Edges:
        return tuple((zero(f.a[-1]), f.a[-1]) for f in self.site.spectrum.factors)

    def _vanishing(self, factor: Factor) -> Rat:
        """A polynomial in the coefficients that is zero if two roots are on the edge of the sector."""
        if factor.degree > 3 or self.system.extras[0].free:
            return NIL
        real = rat(_REAL_ROOT)
        margin = self._margin(_split(factor, real)[1][0])
        if _REAL_ROOT not in margin.vars:
            return margin
        cubic = ((real + factor.a[1]) * real + factor.a[2]) * real + factor.a[3]
        return Rat(cubic.num.resultant(margin.num, _REAL_ROOT))

    @cached_property
    def edges(self) -> Edges:
        turning = (
            (self._turning(two, ZERO), self._vanishing(f))
            for f, _, twos in self._factors
            for two in twos
        )
        return (*self._singular, *turning)

    def is_thin(self, scope: Formula) -> bool:
        entries = [entry for row in self.site.jacobian for entry in row]
        # With the eigenvalues fixed, only finitely many orders put one on the edge.
        is_swept = self.is_swept(scope, self.system.extras[0], entries)
        return is_thin(scope, self._singular if is_swept else self.edges, self.constants)

    def saddle(self) -> Truth:
        """Usage differs for a pair that is on the right and outside the sector, so that is left open."""
        linear = self.site.spectrum
        one_sided = ~linear.saddle.maybe & (~self.growing.maybe | linear.node)
        return Truth(self.growing.surely & linear.saddle.surely, ~one_sided)

    def critical_order(self) -> Cases:
        real = [x for _, own, _ in self._factors for x in own]
        twos = [two for _, _, own in self._factors for two in own]
        regular = all_of(nonzero(value) for _, value in self._singular)
        turning = all_of([*map(negative, real), *(positive(two.det) for two in twos)])
        orders = list(dict.fromkeys(two.order for two in twos)) or [rat(2)]
        least = ((turning & all_of(atom(x - other, NONPOS) for other in orders), x) for x in orders)
        # Zero has no argument, and such a case is left open.
        return [(regular & ~turning, NIL), *least], Truth(TRUE, TRUE)
