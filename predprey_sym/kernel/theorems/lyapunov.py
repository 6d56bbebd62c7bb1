"""Lyapunov functions that are sums of wells, one in each state (LaSalle, The Stability of Dynamical Systems, 1976)."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache

from ...algebra.decide import implies
from ...algebra.extensions import diff, is_rational_in, substitute
from ...algebra.formula import (
    FALSE,
    TRUE,
    Formula,
    all_of,
    constant,
    negative,
    nonzero,
    positive,
    vanishes_identically,
    zero,
)
from ...algebra.matrices import determinant, dot, submatrix
from ...algebra.poly import ANY, NEG, NIL, NONPOS, POS, UNIT, Rat, Var, rat, total
from ...language.remarks import slots
from ..facts import Descends, Fact, GloballyStable, NotPermanent, Persistent, Place, all_bounded
from ..orthant import Orthant
from .points import locally_stable, rests, zeros_of
from .positivity import stays_positive
from .theorem import (
    Inequality,
    Line,
    Obligation,
    Product,
    Rate,
    Related,
    Shown,
    Sum,
    Theorem,
    always,
    constant_in,
    letter,
    plainly,
    shown,
    signed,
)


@dataclass(frozen=True)
class Descent(Theorem):
    """V, the sum of `wells`, is least at `point`, has compact sublevel sets, and never grows.

    Since the field f is zero at the point c, f_i - (x_i/c_i)**shift*f_i(c) may stand for f_i, which
    often factors. If there is a `form` S, then V' = (x - c).S.(x - c). V' < 0 wherever one of the
    `pinned` states is off its value at the point.

    Each of `means` is a weight c and a ratio m, such that the terms c*log(m) cancel. Then the terms
    c*(1 - m) add up to nothing positive, as an arithmetic mean is at least the geometric one, and only the
    rest of V' needs a sign (Li and Shuai, J. Differential Equations 248, 2010).

    V leaves out the `passive` states, each of which decays towards a function of the others. A
    `pooled` state has no well: V has instead half the square of the gap in the total of all states.
    The wells of `shallow` states do not keep them from zero.
    """

    title, result = "invariance of sublevel sets", "a Lyapunov function for {E}"

    point: Place
    wells: tuple[Rat, ...]
    shift: int
    form: tuple[tuple[Rat, ...], ...] = ()
    pinned: tuple[int, ...] = ()
    means: tuple[tuple[Rat, Rat], ...] = ()
    passive: tuple[int, ...] = ()
    pooled: int | None = None
    shallow: tuple[int, ...] = ()

    @property
    def _pool(self) -> list[int]:
        return [] if self.pooled is None else [self.pooled]

    @property
    def may_vanish(self) -> list[int]:
        """The states that sublevel sets do not keep from zero."""
        return sorted({*zeros_of(self.point), *self.passive, *self.shallow, *self._pool})

    def gaps(self, space: Orthant) -> list[Rat]:
        return [x - c for x, c in zip(space.x, self.point, strict=True)]

    def slopes(self, space: Orthant) -> list[Rat]:
        return [total(diff(well, x) for well in self.wells) for x in space.inside]

    def derivative(self, space: Orthant) -> Rat:
        """V', less the terms of the means."""
        excess = total(self.gaps(space)) if self._pool else NIL
        slopes = tuple(slope + excess for slope in self.slopes(space))
        whole = _derivative(space, self.point, slopes, self.shift)
        return whole - total(weight * (1 - ratio) for weight, ratio in self.means)

    def _follow(self, space: Orthant) -> Iterator[Obligation]:
        for place, i in enumerate(self.passive):
            later, decay = self.passive[place:], diff(space.field[i], space.inside[i])
            readers = (f for j, f in enumerate(space.field) if j not in later)
            unread = all(space.inside[i] not in f.free for f in (*readers, *self.wells))
            yield plainly("passive", unread and not space.moves(decay))
            yield always("passive", space.given, negative(decay))

    def _average(self, space: Orthant) -> Iterator[Obligation]:
        there = dict(zip(space.inside, self.point, strict=True))
        loose = {space.inside[i] for i in self.may_vanish}
        for weight, ratio in self.means:
            yield constant_in("means", space, weight)
            regular = constant(ratio.free.isdisjoint(loose)) & space.analytic(ratio)
            yield always("means", space.given, regular & positive(weight) & positive(ratio))
            yield always("means", space.given, zero(substitute(ratio, there) - 1))
        for x in space.inside if self.means else ():
            slope = total(weight * diff(ratio, x) / ratio for weight, ratio in self.means)
            yield always("balanced", space.given, vanishes_identically(slope, space.inside))

    def obligations(self, space: Orthant) -> Iterator[Obligation]:
        yield stays_positive(space)
        yield from rests(space, self.point)
        zeros = self.may_vanish
        yield always("smooth", space.region_closed_at(zeros), space.smooth_up_to(zeros))
        yield from self._follow(space)
        for i in self._pool:
            yield plainly(
                "pooled", i in space.indices and not self.slopes(space)[i] and not self.passive
            )
        for i in (i for i in space.indices if i not in (*self.passive, *self._pool)):
            x, slope, c = space.inside[i], self.slopes(space)[i], self.point[i]
            alone = slope.free.isdisjoint({*space.inside} - {x}) and is_rational_in(slope, [x])
            least = positive(slope * (rat(x) - c)) | zero(rat(x) - c)
            yield always("least", space.given, constant(alone) & space.analytic(slope) & least)
            yield always("proper", space.given, _is_deep(slope, x, at_zero=i not in zeros))
        yield from self._average(space)
        derivative, gaps = self.derivative(space), self.gaps(space)
        if self.form:
            yield from self._definite(space, derivative, gaps)
            return
        yield signed("falls", space.region, NONPOS, derivative, hard=True)
        for i in self.pinned:
            yield always("pinned", space.region & nonzero(gaps[i]), negative(derivative))

    def _definite(self, space: Orthant, derivative: Rat, gaps: list[Rat]) -> Iterator[Obligation]:
        """Sylvester's criterion, on the pinned states."""
        live, form = self.pinned, self.form
        block = [[(form[i][j] + form[j][i]) / 2 for j in live] for i in live]
        apart = [gaps[i] for i in live]
        gap = dot(apart, [dot(row, apart) for row in block]) - derivative
        yield always("form", space.given, vanishes_identically(gap, space.inside))
        yield always(
            "form", space.region, space.analytic(*(entry for row in block for entry in row))
        )
        for k in range(1, len(live) + 1):
            minor = determinant(submatrix(block, range(k), range(k))) * (-1) ** k
            yield signed("definite", space.region, POS, minor, hard=True)

    def conclusions(self, space: Orthant) -> Iterable[Fact]:
        found = [Descends(self.point), *all_bounded(space.system)]
        if self.may_vanish:
            return found
        # A solution keeps to its level, and the levels reach as far out as one likes.
        conserved = not (self.means or self.derivative(space)) and space.system.domain is TRUE
        return [*found, Persistent(), *[NotPermanent()] * conserved]

    def steps(self, space: Orthant) -> Iterator[Line]:
        label = letter(space, "V")
        excess = Sum((*space.x, *(-c for c in self.point if c)))
        square = [Product(UNIT / 2, (excess, excess))] if self._pool else []
        yield Line("Let", shows=Related(label, "==", Sum((*square, *self.wells))))
        yield Line(
            "Each term is least at {E}, and together they grow without bound away from it, so the sublevel sets are compact"
            + (" in those states." if self.passive else ".")
        )
        if self.passive:
            yield Line(
                f"It leaves out {slots(len(self.passive))}, on which the other states do not depend. Each of those equations is linear, with decay, so its state stays bounded, and settles if the others do.",
                *(space.x[i] for i in self.passive),
            )
        lead = "Differentiating along solutions, and using the equilibrium equations, gives"
        derivative: Shown = Rate(label)
        if self.means:
            rest = letter(space, "Q")
            parts = (Product(weight, (Sum((UNIT, -ratio)),)) for weight, ratio in self.means)
            yield Line(lead, shows=Related(derivative, "==", Sum((rest, *parts))))
            yield Line(
                "The ratios in brackets have, with these weights, a geometric mean of 1. Their arithmetic mean is at least that, so those terms add up to nothing positive, and to zero only where each ratio is 1."
            )
            derivative, lead = rest, "The rest is"
        if not self.form:
            yield Line(lead, shows=self.checked(space, "falls")[0], of=derivative)
            return
        gaps, form, live = self.gaps(space), self.form, self.pinned
        terms = (
            Product((form[i][j] + form[j][i]) / (1 + (i == j)), (gaps[i], gaps[j]))
            for i in live for j in live if i <= j and form[i][j] + form[j][i]
        )  # fmt: skip
        yield Line(lead, shows=Related(derivative, "==", Sum(tuple(terms))))
        if not any(form[i][j] + form[j][i] for i in live for j in live if i < j):
            for i in live:
                weight = Inequality(space.region, (form[i][i],), NEG)
                if form[i][i].signs != NEG:
                    yield Line("Here", shows=weight)
            yield Line("No term is positive, so {} never increases.", label)
            return
        yield Line("This is a quadratic form, and we apply Sylvester's criterion to its negative.")
        for order, minor in enumerate(self.checked(space, "definite"), 1):
            yield Line(f"The leading minor of order {order} is", shows=minor)
        yield Line("So the form is negative definite, and {} never increases.", label)

    def statement(self, space: Orthant) -> Line:
        if NotPermanent() in self.conclusions(space):
            return Line(
                "each positive solution keeps to one level of a function that is least at {E}. Each level is compact, and together they reach as near the boundary as one likes."
            )
        inside = "" if self.may_vanish else " and stay away from the boundary"
        return Line(
            f"{{E}} has a Lyapunov function with compact sublevel sets, so positive solutions are bounded{inside}."
        )


@lru_cache(maxsize=100)
def _derivative(space: Orthant, point: Place, slopes: tuple[Rat, ...], shift: int) -> Rat:
    triples = zip(space.field, space.x, point, strict=True)
    there = dict(zip(space.inside, point, strict=True))
    return dot(
        slopes,
        [f - (x / c) ** shift * substitute(f, there) if c and shift else f for f, x, c in triples],
    )


def _is_deep(slope: Rat, x: Var, at_zero: bool) -> Formula:
    """That the integral of `slope` diverges at infinity; and at zero too, or else is smooth there."""
    above, below = slope.num.collect([x]), slope.den.collect([x])
    if not above:
        return FALSE
    far, near = max(above)[0] - max(below)[0], min(above)[0] - min(below)[0]
    ends = [above[max(above)], below[max(below)], above[min(above)], below[min(below)]]
    return constant(far >= -1 and (near < 0) == at_zero) & all_of(nonzero(Rat(c)) for c in ends)


@dataclass(frozen=True)
class LaSalle(Theorem):
    """Every solution tends to the largest invariant set in V' = 0, here the point alone."""

    title = "Lyapunov's theorem with LaSalle's invariance principle"
    result = "globally_stable({E})"
    in_words = "{E} is globally stable."
    descent: Descent

    def obligations(self, space: Orthant) -> Iterator[Obligation]:
        point = self.descent.point
        yield shown("descent", space, self.descent, Descends(point))
        yield plainly("invariant set", self._leaves_one_point(space))
        if any(space.system.states[i].signs == ANY for i in zeros_of(point)):
            # V says nothing of the side on which such a state is negative.
            yield locally_stable(space, point)

    def _leaves_one_point(self, space: Orthant) -> bool:
        """A state that is fixed on an invariant set has no speed there, nor any higher derivative, which may fix another."""
        zeros = self.descent.may_vanish
        closed = space.closed_at(zeros)
        gaps = [substitute(gap, closed) for gap in self.descent.gaps(space)]
        flat = space.region_closed_at(zeros) & zero(
            substitute(self.descent.derivative(space), closed)
        )
        flat &= all_of(zero(ratio - 1) for _, ratio in self.descent.means)
        # What is pinned among positive states need not be on a face, unless by a constant form.
        form = [entry for row in self.descent.form for entry in row]
        known = {*self.descent.pinned} if not zeros or (form and not space.moves(*form)) else set()
        while pending := [i for i in space.indices if i not in (*known, *self.descent.passive)]:
            stuck = flat & all_of(zero(gaps[i]) for i in sorted(known))
            speeds = [space.field[i] for i in sorted(known)]
            for _ in pending if known else pending[:1]:
                stuck &= all_of(zero(substitute(speed, closed)) for speed in speeds)
                if new := {i for i in pending if implies(stuck, zero(gaps[i]))}:
                    break
                speeds = list(map(space.rate, speeds))
            else:
                return False
            known |= new
        return True

    def conclusions(self, space: Orthant) -> Iterable[Fact]:
        return [GloballyStable(self.descent.point)]

    def steps(self, space: Orthant) -> Iterator[Line]:
        yield Line(
            "By LaSalle's principle, every positive solution tends to the largest invariant set on which {}.",
            Related(Rate(letter(space, "V")), "==", NIL),
        )
        pinned = [space.x[i] for i in self.descent.pinned]
        if len(pinned) == space.system.size:
            yield Line("That derivative is zero only at {E}.")
        elif pinned:
            yield Line(
                f"There {slots(len(pinned))} must stay as at {{E}}, so with derivative zero, and these equations fix the other states in turn. The set is {{E}} alone.",
                *pinned,
            )
        else:
            yield Line("The solver shows, one state after another, that this set is {E} alone.")
        yield Line("Since {} is least there, {E} is also stable.", letter(space, "V"))
