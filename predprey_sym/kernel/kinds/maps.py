"""Maps: the multipliers against the unit circle.

z = (1 + s)/(1 - s) takes the left half-plane to the disc, so Routh-Hurwitz gives the Jury conditions.
It has no image for z = -1, which is divided out first.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import accumulate

from ...algebra.complexes import Complex
from ...algebra.extensions import diff, root, substitute
from ...algebra.formula import (
    FALSE,
    NO,
    TRUE,
    YES,
    Formula,
    Truth,
    all_of,
    every,
    nonzero,
    positive,
    some,
    zero,
)
from ...algebra.half_line import coefficients_of, evaluated
from ...algebra.matrices import determinant
from ...algebra.poly import NIL, UNIT, Rat, rat, total
from ...algebra.quasipolynomials import ROOT, at_complex
from ...algebra.spectrum import Factor
from .modes import CHANGE, Edges, Modes, Onset, real_ratio


class Disc:
    """A monic polynomial, highest power first."""

    def __init__(self, a: Sequence[Rat]) -> None:
        self.a, self.degree, s = a, len(a) - 1, rat(ROOT)
        image = total(c * (1 + s) ** (self.degree - k) * (1 - s) ** k for k, c in enumerate(a))
        self.at_minus_one = evaluated(a[::-1], -UNIT) * (-1) ** self.degree
        self.clear = nonzero(self.at_minus_one)
        # Right only where `clear` holds.
        monic = image / self.at_minus_one if self.at_minus_one else (1 + s) ** self.degree
        self.image = Factor(coefficients_of(monic, ROOT)[::-1])

    @cached_property
    def deflated(self) -> Disc:
        """The quotient by z + 1."""
        return Disc(list(accumulate(self.a[:-1], lambda carried, c: c - carried)))

    def has_root(self, test: Callable[[Factor], Truth]) -> Truth:
        """That some root other than -1 passes a test of its image."""
        if not self.degree:
            return NO
        rest = NO if self.clear is TRUE else self.deflated.has_root(test)
        return (Truth.exactly(self.clear) & test(self.image)) | (Truth.exactly(~self.clear) & rest)

    @property
    def inside(self) -> Formula:
        return positive(self.at_minus_one) & self.image.stable

    @property
    def hyperbolic(self) -> Truth:
        return Truth.exactly(self.clear) & self.image.hyperbolic if self.degree else YES


class MapModes(Modes):
    words = (
        "stable", "unstable", "saddle", "source", "borderline", "fold", "transcritical", "flip",
        "neimark_sacker", "supercritical", "subcritical",
    )  # fmt: skip
    bordered = ("stable", "unstable", "saddle", "source")
    criteria = {
        "stable": "A fixed point is stable if every multiplier lies inside the unit circle, and unstable if one lies outside. The Jury conditions tell which.",
        "saddle": "A saddle has multipliers both inside and outside the unit circle.",
        "source": "At a source every multiplier lies outside the unit circle.",
        "fold": "At a fold, 1 is a simple multiplier, and the map on the centre manifold has a quadratic term.",
        "transcritical": "Two branches of fixed points cross where 1 is a simple multiplier and the branching equation has two real roots.",
        "flip": "At a flip, -1 is a simple multiplier, and no other lies on the unit circle.",
        "neimark_sacker": "At a Neimark-Sacker point, one simple complex pair is alone on the unit circle.",
        "supercritical": "Away from strong resonances, the cubic term of the normal form gives the direction (Kuznetsov).",
    }  # fmt: skip

    @cached_property
    def discs(self) -> list[Disc]:
        return [Disc(factor.a) for factor in self.site.spectrum.factors]

    @cached_property
    def decaying(self) -> Truth:
        return Truth.exactly(all_of(disc.inside for disc in self.discs))

    @cached_property
    def growing(self) -> Truth:
        return some(disc.has_root(lambda f: f.growing) for disc in self.discs)

    @cached_property
    def hyperbolic(self) -> Truth:
        return every(disc.hyperbolic for disc in self.discs)

    @cached_property
    def edges(self) -> Edges:
        found = []
        for disc in self.discs:
            real = (evaluated(disc.a[::-1], UNIT), disc.at_minus_one)
            found += [(zero(value), value) for value in real]
            turning = Rat(disc.image.hurwitz(disc.degree - 1).num)
            found.append((disc.clear & disc.image.pair.maybe, turning))
        return tuple(found)

    def off_border(self, word: str) -> tuple[Truth, Truth]:
        source, sink, room = self.source(), self.decaying, Truth(self.site.has_room, TRUE)
        if word == "source":
            return source, self.hyperbolic & ~source
        if word == "saddle":
            return self.hyperbolic & ~source & ~sink, source | sink
        leaves = self.hyperbolic & ~sink
        both = sink | (leaves & ~room), leaves & room
        return both if word == "stable" else both[::-1]

    def source(self) -> Truth:
        return Truth.exactly(all_of(d.clear & d.image.mirrored.stable for d in self.discs))

    def saddle(self) -> Truth:
        return self.growing & some(d.has_root(lambda f: f.mirrored.growing) for d in self.discs)

    def _alone(self, own: Callable[[Disc], Truth]) -> Iterator[tuple[Disc, Truth]]:
        for disc in self.discs:
            truth = own(disc) & every(other.hyperbolic for other in self.discs if other is not disc)
            if truth.maybe is not FALSE:
                yield disc, truth

    @cached_property
    def _flips(self) -> list[Onset]:
        found = self._alone(lambda d: Truth.exactly(~d.clear) & d.deflated.hyperbolic)
        truth = some(truth for _, truth in found)
        return [] if truth.maybe is FALSE else [Onset(truth, UNIT, -UNIT, NIL)]

    @cached_property
    def _circles(self) -> list[Onset]:
        found = []
        for disc, truth in self._alone(lambda d: Truth.exactly(d.clear) & d.image.hopf):
            if disc.degree == 2:
                cosine = -disc.a[1] / 2
            else:
                square = disc.image.frequency_squared
                cosine = (1 - square) / (1 + square) if square != -UNIT else UNIT
            # The strong resonances 1:4 and 1:3.
            generic = truth.surely & nonzero(cosine) & nonzero(2 * cosine + 1)
            found.append(Onset(truth, 1 - cosine**2, cosine, UNIT, generic))
        return found

    def _crossed(self, onsets: list[Onset], parameter: str | None) -> Truth:
        if parameter is None or not onsets:
            return some(onset.truth for onset in onsets)
        moved, z = self.system.perturbed(parameter, CHANGE), rat(ROOT)
        rows = enumerate(moved.jacobian)
        polynomial = determinant([[z * int(i == j) - x for j, x in enumerate(r)] for i, r in rows])
        pushed = self.speed(polynomial, moved)
        slope = self.site.at(substitute(z * diff(polynomial, ROOT), {CHANGE: NIL}))
        found = []
        for onset in onsets:
            there = {ROOT: Complex(onset.a, onset.b * root(onset.square, 2))}
            speed = real_ratio(at_complex(pushed, there), at_complex(slope, there))
            found.append(onset.truth & Truth(nonzero(speed), nonzero(speed) | ~onset.truth.surely))
        return some(found)

    def flip(self, parameter: str | None = None) -> Truth:
        return self._crossed(self._flips, parameter)

    def neimark_sacker(self, parameter: str | None = None) -> Truth:
        return self._crossed(self._circles, parameter)

    def directions(self) -> list[tuple[Onset, Rat]]:
        sides = [f + rat(x) for f, x in zip(self.system.field, self.system.states, strict=True)]
        return [(onset, self.cubic(onset, sides)) for onset in (*self._flips, *self._circles)]
