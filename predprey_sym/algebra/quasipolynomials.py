"""The roots of p0(z) + p1(z)*u + p2(z)*u**2 + ..., with u = exp(-z*lag), as the lag grows from zero.

p0 is monic and has the highest degree, so roots enter the right half-plane only across the axis
(Cooke and van den Driessche, Funkcial. Ekvac. 29, 1986). The coefficients are held fixed while the
lag grows, so the count at the end is right even if they depend on it.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from ..errors import OutOfReach
from . import numbers
from .circular import acos
from .complexes import Complex
from .extensions import PI, diff, extensions_of, root, substitute
from .formula import (
    FALSE,
    NO,
    TRUE,
    Formula,
    Truth,
    any_of,
    atom,
    constant,
    negative,
    nonzero,
    positive,
    some,
    zero,
)
from .half_line import coefficients_of, dips, evaluated, is_constant, positive_roots
from .poly import ANY, NEG, NIL, NONNEG, NONPOS, POS, UNIT, ZERO, Rat, Var, rat
from .spectrum import Factor

ROOT, TURN = Var("~root", ANY), Var("~turn", ANY)
_OMEGA = Var("~omega", POS)
# How many crossings at one frequency are followed: with symbols in the coefficients, and without.
_FEW, _MANY = 3, 8


def conjugate(z: Complex) -> Complex:
    return Complex(z.re, -z.im)


def at_complex(value: Rat, places: dict[Var, Complex]) -> Complex:
    """A polynomial in these variables, at complex values."""
    if not places:
        return Complex(value)
    (var, z), *others = places.items()
    result = Complex(NIL)
    for c in reversed(coefficients_of(value, var)):
        result = result.times(z).plus(at_complex(c, dict(others)))
    return result


@dataclass(frozen=True)
class Passage:
    """Where `guard` holds, i*frequency is a simple root whenever frequency*lag is `angle`, up to whole
    turns. It moves to the right as the lag grows if `rises`, and else to the left."""

    guard: Formula
    frequency: Rat
    cosine: Rat
    # Has the sign of the sine.
    sine: Rat
    rises: bool

    def angles(self, from_zero: bool = True) -> list[tuple[Formula, Rat]]:
        """The angle in [0, 2*pi), or else in (0, 2*pi], case by case."""
        if self.guard is FALSE:
            return []
        upper = atom(self.sine, NONNEG)
        if not from_zero:
            upper = positive(self.sine) | (zero(self.sine) & negative(self.cosine))
        cases = (upper, acos(self.cosine)), (~upper, 2 * PI - acos(self.cosine))
        return [(self.guard & side, angle) for side, angle in cases if side is not FALSE]


class Quasipolynomial:
    """`value` is a polynomial in ROOT and TURN, which stands for exp(-ROOT*lag). The lag is not negative."""

    def __init__(self, value: Rat, lag: Rat) -> None:
        self.value, self.lag = value if lag else substitute(value, {TURN: UNIT}), lag
        self.undelayed = Factor(coefficients_of(substitute(value, {TURN: UNIT}), ROOT)[::-1])
        self.at_zero, self.is_delayed = self.undelayed.a[-1], TURN in self.value.vars
        self.turns = _FEW if value.free - {ROOT, TURN} else _MANY

    @cached_property
    def _reduced(self) -> tuple[Complex, Complex]:
        """P and Q such that P + Q*u is zero at any root i*omega, by the steps of Schur and Cohn."""
        axis = {ROOT: Complex(NIL, rat(_OMEGA))}
        terms = [at_complex(c, axis) for c in coefficients_of(self.value, TURN)]
        while len(terms) > 2:
            first, last = conjugate(terms[0]), terms[-1].scaled(-1)
            pairs = zip(terms[:-1], terms[:0:-1], strict=True)
            terms = [first.times(a).plus(last.times(conjugate(b))) for a, b in pairs]
        return terms[0], terms[1]

    @cached_property
    def frequencies(self) -> list[Rat]:
        """|P|**2 - |Q|**2 as a polynomial in omega**2, from the constant term up."""
        p, q = self._reduced
        return coefficients_of(p.norm - q.norm, _OMEGA)[::2]

    def _passage(self, guard: Formula, square: Rat, frequency: Rat, rises: bool) -> Passage:
        p, q = self._reduced
        turned = p.times(conjugate(q))

        def here(even: Rat) -> Rat:
            return numbers.reduced(evaluated(coefficients_of(even, _OMEGA)[::2], square))

        if guard is FALSE:
            return Passage(FALSE, UNIT, NIL, UNIT, rises)
        cosine = numbers.reduced(-here(turned.re) / here(q.norm))
        return Passage(guard, frequency, cosine, here(turned.im / rat(_OMEGA)), rises)

    def _in_closed_form(self) -> tuple[list[Passage], Formula]:
        if len(self.frequencies) == 2:
            square = -self.frequencies[0]
            return [self._passage(positive(square), square, root(square, 2), True)], TRUE
        c, b, _ = self.frequencies
        gap, found = b * b - 4 * c, []
        # A root that only touches the axis counts as one that enters and leaves at once.
        both = (positive(gap) | (zero(gap) & ~self.undelayed.pair.maybe)) & negative(b)
        for side, guard in ((1, negative(c) | both), (-1, positive(c) & both)):
            square = (side * root(gap, 2) - b) / 2
            frequency, mean = root(square, 2), root(c, 2)
            if c.signs == POS and extensions_of(mean.vars) == extensions_of(c.vars):
                frequency = (root(2 * mean - b, 2) + side * root(-2 * mean - b, 2)) / 2
            found.append(self._passage(guard, square, frequency, side > 0))
        return found, ~(zero(gap) & negative(b))

    def _with_numbers(self) -> list[Passage]:
        p, q = self._reduced
        places = {ROOT: Complex(NIL, rat(_OMEGA)), TURN: p.times(conjugate(q)).scaled(-1 / q.norm)}
        pull = at_complex(rat(ROOT) * rat(TURN) * diff(self.value, TURN), places)
        drift = at_complex(diff(self.value, ROOT), places).times(conjugate(pull)).re
        found = []
        for square in positive_roots(self.frequencies):
            there = {_OMEGA: root(square, 2)}
            if numbers.sign(substitute(p.norm, there)) != POS:
                raise OutOfReach("two roots may reach the axis at one frequency")
            # From the third power on, a step of the reduction can bring a root of its own.
            if self.value.num.degree(TURN) > 2:
                left = numbers.sign(substitute(at_complex(self.value, places).norm, there))
                if left == POS:
                    continue
                if left != ZERO:
                    raise OutOfReach("a frequency may come from the reduction alone")
            if (side := numbers.sign(substitute(drift, there))) not in (POS, NEG):
                raise OutOfReach("a root may touch the axis without crossing")
            found.append(self._passage(TRUE, square, there[_OMEGA], side == POS))
        return found

    @cached_property
    def passages(self) -> tuple[list[Passage], Formula]:
        """With the condition under which they are all that there are, and each crosses."""
        if not self.is_delayed:
            return [], TRUE
        if self.value.num.degree(TURN) == 1 and len(self.frequencies) <= 3:
            found, complete = self._in_closed_form()
            return [p for p in found if p.guard is not FALSE], complete
        if is_constant(self.frequencies) and self.turns == _MANY:
            try:
                return self._with_numbers(), TRUE
            except OutOfReach:
                return [], FALSE
        return [], positive(self.frequencies[0]) & ~dips(self.frequencies, strictly=False).maybe

    @cached_property
    def is_counted(self) -> Formula:
        """That the passages give every root on the axis, though one may only touch it."""
        is_planar = (
            self.is_delayed and self.value.num.degree(TURN) == 1 == len(self.frequencies) - 2
        )
        return self.passages[1] | (~self.undelayed.pair.maybe if is_planar else FALSE)

    def _phases(self, passage: Passage) -> list[tuple[Formula, Rat]]:
        """A root that leaves the axis to the left at lag zero was never on the right."""
        angles = passage.angles(from_zero=passage.rises)
        return [(guard, passage.frequency * self.lag - angle) for guard, angle in angles]

    def _compared(self, passage: Passage, turns: int, signs: int) -> Formula:
        return any_of(g & atom(x - 2 * turns * PI, signs) for g, x in self._phases(passage))

    def _passed(self, passages: Sequence[Passage], count: int, signs: int) -> Formula:
        """That these have crossed `count` times in all. With NONNEG, to be on the axis counts."""
        if count <= 0 or not passages:
            return constant(count <= 0)
        first, *others = passages
        return any_of(
            rest & (self._compared(first, own - 1, signs) if own else TRUE)
            for own in range(count + 1)
            if (rest := self._passed(others, count - own, signs)) is not FALSE
        )

    @cached_property
    def _sides(self) -> tuple[list[Passage], list[Passage]]:
        every = self.passages[0]
        return [p for p in every if p.rises], [p for p in every if not p.rises]

    def _outrun(self) -> Formula:
        """That the fastest pair has entered more often than the one that leaves can ever make good."""
        rising, falling = self._sides
        if len(falling) != 1 or not rising:
            return FALSE
        return any_of(
            first & second & positive(entered - left - 2 * PI)
            for first, entered in self._phases(rising[-1])
            for second, left in self._phases(falling[0])
        )

    @cached_property
    def _surely(self) -> tuple[Formula, Formula]:
        """Stable, and growing. The count is of pairs: there is no zero root for one to pass through."""
        start, (rising, falling) = self.undelayed, self._sides
        counts = range(self.turns if falling else 1)

        def cleared(pairs: int) -> Formula:
            return any_of(
                ~self._passed(rising, k + 1, NONNEG) & self._passed(falling, k + pairs, POS)
                for k in counts
            )

        def kept(pairs: int) -> Formula:
            return any_of(
                self._passed(rising, k + 1 - pairs, POS) & ~self._passed(falling, k + 1, NONNEG)
                for k in counts
            )

        one_pair = cleared(1) & constant(start.degree <= 3)
        stable = (~start.growing.maybe & cleared(0)) | one_pair
        growing = kept(0) | (start.growing.surely & kept(1)) | self._outrun()
        known = self.is_counted & positive(self.at_zero) & positive(self.lag)
        return (
            (known & stable) | (zero(self.lag) & start.stable),
            (known & growing) | (zero(self.lag) & start.growing.surely) | negative(self.at_zero),
        )

    def meets_axis(self, passage: Passage) -> Truth:
        phases = [(g, passage.frequency * self.lag - angle) for g, angle in passage.angles()]
        surely = any_of(g & zero(x - 2 * k * PI) for g, x in phases for k in range(self.turns))
        return Truth(
            surely, surely | any_of(g & atom(x - 2 * self.turns * PI, NONNEG) for g, x in phases)
        )

    @cached_property
    def meetings(self) -> list[tuple[Formula, Rat]]:
        """Conditions that cover the ways to have a pair on the axis, each with a value that is zero then."""
        found = [(~self.passages[1], NIL)]
        for passage in self.passages[0]:
            if passage.cosine.free:
                # An angle that moves is too slow to reason about.
                found.append((passage.guard, NIL))
            for guard, angle in () if passage.cosine.free else passage.angles():
                gaps = [
                    passage.frequency * self.lag - angle - 2 * k * PI for k in range(self.turns + 1)
                ]
                found += [(guard & zero(gap), gap) for gap in gaps[:-1]]
                found.append((guard & atom(gaps[-1], NONNEG) & ~self.growing.surely, NIL))
        return found

    @cached_property
    def pair(self) -> Truth:
        """That there are roots on the axis, apart from zero."""
        if not self.is_delayed:
            return self.undelayed.pair
        found, complete = self.passages
        return some(map(self.meets_axis, found)) | Truth(FALSE, ~complete)

    @cached_property
    def stable(self) -> Truth:
        if not self.is_delayed:
            return Truth.exactly(self.undelayed.stable)
        stable, growing = self._surely
        first = any_of(
            self._compared(p, k, ZERO) for p in self.passages[0] for k in range(self.turns)
        )
        return Truth(stable, ~(growing | first | atom(self.at_zero, NONPOS)))

    @cached_property
    def growing(self) -> Truth:
        if not self.is_delayed:
            return self.undelayed.growing
        stable, growing = self._surely
        rising, falling = self._sides
        counts = range(self.turns if falling else 1)
        calm = any_of(
            ~self._passed(rising, k + 1, POS) & self._passed(falling, k, NONNEG) for k in counts
        )
        calm &= self.is_counted & positive(self.at_zero) & ~self.undelayed.growing.maybe
        return Truth(growing, ~(stable | calm | self._rests_at_zero))

    @property
    def _rests_at_zero(self) -> Formula:
        """z + a - a*u has no root on the right if a*lag >= -1 (Hayes 1950)."""
        if self.undelayed.degree > 1 or self.value.num.degree(TURN) > 1:
            return FALSE
        return zero(self.at_zero) & atom(1 - diff(self.value, TURN) * self.lag, NONNEG)

    @cached_property
    def pairs(self) -> list[tuple[Truth, Rat]]:
        """Each way for one simple pair to be alone on the axis, with its frequency."""
        if not self.is_delayed:
            hopf = self.undelayed.hopf
            return [(hopf, root(self.undelayed.frequency_squared, 2))] if hopf != NO else []
        found, complete = self.passages
        alone = Truth(complete, TRUE) & Truth.exactly(nonzero(self.at_zero))
        return [
            (
                alone & self.meets_axis(p) & ~some(self.meets_axis(o) for o in found if o is not p),
                p.frequency,
            )
            for p in found
        ]

    @cached_property
    def first_lags(self) -> list[tuple[Formula, Rat, Rat]]:
        """For each frequency: where it occurs, the least lag at which it does, and itself."""
        return [
            (guard, angle / p.frequency, p.frequency)
            for p in self.passages[0]
            for guard, angle in p.angles()
        ]
