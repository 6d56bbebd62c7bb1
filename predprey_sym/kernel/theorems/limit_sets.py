"""Where a bounded solution can end, from the invariance of its limit set (Hale, Ordinary Differential Equations, I.8)."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import cast

from ...algebra.extensions import substitute
from ...algebra.formula import (
    FALSE,
    TRUE,
    Formula,
    all_of,
    any_of,
    atom,
    defined,
    positive,
    zero,
)
from ...algebra.matrices import dot
from ...algebra.poly import NIL, NONNEG, Rat, rat
from ..facts import (
    Absorbed,
    DiesOut,
    Eventually,
    Fact,
    GloballyStable,
    NoSuchLimits,
    Permanent,
    Persistent,
    Place,
    all_bounded,
)
from ..orthant import Orthant
from ..sites import sites
from .bounds import Ceiling, WeightedSum
from .faces import Settling
from .invasion import Invasion
from .links import Rebound, Squeeze
from .points import linearised, locally_stable, zeros_of
from .positivity import Positivity, stays_positive
from .theorem import (
    Line,
    Obligation,
    Theorem,
    always,
    constant_in,
    establish,
    plainly,
    shown,
)

Link = Squeeze | Rebound | Invasion | Settling


@dataclass(frozen=True)
class Confinement(Theorem):
    """Each link of `chain` narrows the region that holds the limit set, until `goal` is left."""

    title, spare = "invariance of limit sets", "chain"
    bounded: Theorem
    chain: tuple[Link, ...]

    def goal(self, space: Orthant) -> Formula:
        raise NotImplementedError

    def obligations(self, space: Orthant) -> Iterator[Obligation]:
        known = space.region_closed_at(space.indices)
        if not space.system.is_rational:
            yield always("smooth", known, space.smooth_up_to(space.indices))
        yield shown("bounded", space, self.bounded, *all_bounded(space.system))
        for link in self.chain:
            yield from link.obligations(space, known)
            known &= link.gives(space)
        yield always("goal", known, self.goal(space))

    def steps(self, space: Orthant) -> Iterator[Line]:
        if any(isinstance(link, Squeeze) for link in self.chain):
            yield Line(
                "The limit set of a solution is compact and invariant, so any smooth quantity has derivative zero where it is greatest or least on that set."
                if space.everywhere(space.smooth_up_to(space.indices))
                else "Where a sum of states is greatest or least on the limit set of a solution, the numerator of its derivative is zero (the fluctuation lemma)."
            )
        known = space.region_closed_at(space.indices)
        for link in self.chain:
            yield from link.steps(space, known)
            known &= link.gives(space)


@dataclass(frozen=True)
class Extinction(Confinement):
    result = "extinction"
    state: int

    def goal(self, space: Orthant) -> Formula:
        return zero(rat(space.closure[self.state]))

    def conclusions(self, space: Orthant) -> Iterable[Fact]:
        return [DiesOut(self.state)]

    def statement(self, space: Orthant) -> Line:
        return Line("along every positive solution {} tends to zero.", space.x[self.state])


@dataclass(frozen=True)
class Convergence(Confinement):
    result = "globally_stable({E})"
    in_words = "{E} is globally stable."
    point: Place

    def goal(self, space: Orthant) -> Formula:
        return all_of(zero(rat(x) - c) for x, c in zip(space.closure, self.point, strict=True))

    def obligations(self, space: Orthant) -> Iterator[Obligation]:
        # That the point is at rest follows, since it is a limit.
        yield constant_in("goal", space, *self.point)
        yield always(
            "smooth", space.given, space.system.defined.subs(space.system.place(self.point))
        )
        yield from super().obligations(space)
        yield locally_stable(space, self.point)

    def conclusions(self, space: Orthant) -> Iterable[Fact]:
        return [GloballyStable(self.point)]

    def steps(self, space: Orthant) -> Iterator[Line]:
        yield from super().steps(space)
        yield Line("That leaves {E} alone, so every positive solution tends to it.")
        yield from linearised(space, self.point)


@dataclass(frozen=True)
class LimitBound(Confinement):
    """`level` is written in the model's own states."""

    title, result = "comparison on the limit set", "a bound on the limit set"
    level: Rat
    signs: int

    def goal(self, space: Orthant) -> Formula:
        level = space.closed(space.of(self.level))
        return space.analytic_when_closed(level) & atom(level, self.signs)

    def conclusions(self, space: Orthant) -> Iterable[Fact]:
        return [Eventually(self.level, self.signs)]

    def steps(self, space: Orthant) -> Iterator[Line]:
        yield from super().steps(space)
        yield from (
            []
            if self.chain
            else [Line("That follows from the signs of the states, and any bounds of the domain.")]
        )

    def statement(self, space: Orthant) -> Line:
        return Line(
            "on the limit set of every positive solution,", shows=atom(self.level, self.signs)
        )


@dataclass(frozen=True)
class Dissipation(Confinement):
    """The bounds of `bounded` hold in the end with the same constants for every solution.

    An envelope falls without bound far out, whatever the solution. A ceiling need not draw solutions
    down to it, so `chain` must show that it does.
    """

    result = "a common bound"
    in_words = "one bounded set holds the limit set of every positive solution."

    def goal(self, space: Orthant) -> Formula:
        parts, stage = [], cast("Theorem | None", self.bounded)
        while isinstance(stage, WeightedSum):
            if isinstance(stage, Ceiling):
                parts.append(atom(space.closed(stage.level - dot(stage.weights, space.x)), NONNEG))
            stage = stage.earlier
        return FALSE if stage else all_of(parts)

    def conclusions(self, space: Orthant) -> Iterable[Fact]:
        return [Absorbed(), *all_bounded(space.system)]

    def steps(self, space: Orthant) -> Iterator[Line]:
        yield from super().steps(space) if self.chain else ()
        yield Line(
            "So far as they hold in the end, the bounds just found do not depend on the solution."
        )


@dataclass(frozen=True)
class Survival(Confinement):
    title, result = "the growth of rare species near limit sets", "persistent()"
    in_words = "all species persist."

    def goal(self, space: Orthant) -> Formula:
        return all_of(positive(rat(x)) for x in space.closure)

    def conclusions(self, space: Orthant) -> Iterable[Fact]:
        common = Absorbed() in establish(self.bounded, space)
        return [Persistent(), *all_bounded(space.system), *[Permanent()] * common]

    def statement(self, space: Orthant) -> Line:
        if Permanent() in self.conclusions(space):
            return Line("all species persist, above a floor that is the same for every solution.")
        return super().statement(space)


@dataclass(frozen=True)
class NoRestThere(Theorem):
    """A solution ends only at a singular point, or at an equilibrium that no absent species can invade."""

    title, result = "invariance of limit sets", "the stated limit is impossible"
    stated: Formula
    named: tuple[int, ...]
    finite: tuple[int, ...]
    bounded: Theorem | None

    def obligations(self, space: Orthant) -> Iterator[Obligation]:
        system, closed = space.system, space.closed_at(space.indices)
        yield stays_positive(space)
        # Positivity reaches a start on a face only by continuity.
        zeros = zeros_of(system.initial)
        start = all_of(positive(x) for x in system.initial if x) & system.admissible(system.initial)
        yield always("start", space.given, start & (space.smooth_up_to(zeros) if zeros else TRUE))
        there = space.given & self.stated.subs(system.place(space.closure))
        field = [substitute(f, closed) for f in space.field]
        resting, smooth = all_of(map(zero, field)), space.smooth_up_to(space.indices)
        if {*self.finite} != {*space.indices}:
            yield plainly("start", not zeros)
            yield shown("bounded", space, self.bounded or Positivity(), *all_bounded(system))
            # With all states but one convergent, the limit set lies on a line, and so is at rest.
            if len({*self.named}) < max(1, system.size - 1):
                yield always("at rest", there & self._still(space), resting & smooth)
        yield always("no rest", there, smooth & (~resting | self._invaded(space, field)), hard=True)

    def _still(self, space: Orthant) -> Formula:
        """That the named states have no speed, and no acceleration, as on the limit set."""
        system, speeds = space.system, [space.field[i] for i in self.named]
        still = list(speeds)
        for _ in range(
            system.size - len(self.named)
            if system.is_rational and system.size <= _MOST_STATES
            else 0
        ):
            speeds = [space.rate(Rat(speed.num)) for speed in speeds]
            still += speeds
        return all_of(zero(substitute(speed, space.closed_at(space.indices))) for speed in still)

    def _invaded(self, space: Orthant, field: list[Rat]) -> Formula:
        """That a species which starts positive is absent and would grow."""
        system, cases = space.system, []
        for x, f, start in zip(space.closure, field, system.initial, strict=True):
            with suppress(ZeroDivisionError):
                growth = substitute(f / rat(x), {x: NIL})
                cases.append(positive(start) & zero(rat(x)) & defined(growth) & positive(growth))
        # Along a line of equilibria, the invaders could take turns.
        branches = (b for site in sites(system, "@", self.stated) for b in site.branches)
        one_point = {*self.named} == {*space.indices} or not any(b.family for b in branches)
        return any_of(cases) if one_point else FALSE

    def conclusions(self, space: Orthant) -> Iterable[Fact]:
        return [NoSuchLimits(self.stated, self.named, self.finite)]

    def steps(self, space: Orthant) -> Iterator[Line]:
        yield Line(
            "A solution can only tend to an equilibrium that no absent species can invade, and the solver shows that none of those has these values."
        )

    def statement(self, space: Orthant) -> Line:
        return Line("the solution has no limit with", shows=self.stated)


# Beyond this, higher derivatives along the flow are too long to be of use.
_MOST_STATES = 4
