"""Reasons other than Dulac's why no cycle exists: the axes, the index, and a monotone function."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from ...algebra.extensions import diff, log
from ...algebra.formula import (
    TRUE,
    all_of,
    any_of,
    atom,
    constant,
    negative,
    nonzero,
    zero,
)
from ...algebra.matrices import determinant, dot
from ...algebra.poly import NONNEG, POS, Rat
from ..facts import Fact, NoCycleAround, NoLimitCycle, NoPeriodicOrbit, Place
from ..orthant import Orthant
from ..sites import how_many
from .points import no_other_inside, rests, site_of
from .positivity import stays_positive
from .theorem import (
    Line,
    Obligation,
    Rate,
    Related,
    Sum,
    Theorem,
    always,
    constant_in,
    letter,
    plainly,
    signed,
)


@dataclass(frozen=True)
class OnAxis(Theorem):
    """A cycle round a point on the edge of the positive quadrant would have to leave the quadrant."""

    title, result = "invariance of the positive states", "not limit_cycle({E})"
    in_words = "no limit cycle surrounds {E}."
    point: Place

    def obligations(self, space: Orthant) -> Iterator[Obligation]:
        yield plainly("planar", space.system.size == 2)
        yield stays_positive(space)
        edge = any_of(map(zero, self.point)) & all_of(atom(c, NONNEG) for c in self.point)
        yield always("edge", space.given, constant(not space.moves(*self.point)) & edge)

    def conclusions(self, space: Orthant) -> Iterable[Fact]:
        return [NoCycleAround(self.point)]

    def steps(self, space: Orthant) -> Iterator[Line]:
        yield Line("{E} lies on an axis, so a cycle round it would leave the positive states.")


@dataclass(frozen=True)
class NothingToSurround(Theorem):
    """A periodic orbit in the plane surrounds an equilibrium (Perko, 3.12)."""

    title, result = "Poincare's index theorem", "no periodic orbit"
    in_words = "no positive solution is periodic."

    def obligations(self, space: Orthant) -> Iterator[Obligation]:
        yield plainly("planar", space.system.size == 2)
        yield stays_positive(space)
        yield no_other_inside(space)

    def conclusions(self, space: Orthant) -> Iterable[Fact]:
        return [NoPeriodicOrbit(), NoLimitCycle()]

    def steps(self, space: Orthant) -> Iterator[Line]:
        yield Line(
            "The equilibrium equations have no positive solution, and a cycle would surround one."
        )


@dataclass(frozen=True)
class LoneSaddle(Theorem):
    """The indices within a cycle add up to 1. A saddle has -1, and one more equilibrium with a linear part at most 1."""

    title, result = "Poincare's index theorem", "not limit_cycle({E})"
    in_words = "no cycle surrounds {E}."
    point: Place

    def obligations(self, space: Orthant) -> Iterator[Obligation]:
        system = space.system
        yield plainly("planar", system.size == 2 and system.domain is TRUE)
        yield stays_positive(space)
        yield from rests(space, self.point)
        size = determinant(site_of(space, self.point).jacobian)
        yield always("index", space.given, negative(size) & constant(all(self.point)))
        yield always("few", space.given, ~how_many(system, system.all_present, 3).maybe)
        flat = (*space.field, *(diff(f, x) for f in space.field for x in space.inside))
        yield always("few", space.region, any_of(map(nonzero, flat)), hard=True)

    def conclusions(self, space: Orthant) -> Iterable[Fact]:
        return [NoCycleAround(self.point)]

    def steps(self, space: Orthant) -> Iterator[Line]:
        yield Line(
            "{E} is a saddle, of index -1. There is at most one other positive equilibrium, and its Jacobian is not zero, so its index is at most 1. But the indices within a cycle add up to 1."
        )


@dataclass(frozen=True)
class Monotone(Theorem):
    """A product of powers of the states never falls, so along a periodic orbit it would be constant.

    It rises everywhere; or, in the plane, wherever one state is off the level at which it is `pinned`.
    """

    title, result = "a monotone function", "no periodic orbit"
    in_words = "no positive solution is periodic."
    powers: tuple[Rat, ...]
    pinned: tuple[int, Rat] | None = None

    def obligations(self, space: Orthant) -> Iterator[Obligation]:
        yield stays_positive(space)
        yield constant_in("constants", space, *self.powers, *(self.pinned or (0,))[1:])
        rate, region = dot(self.powers, space.per_head), space.region
        if self.pinned:
            yield plainly("planar", space.system.size == 2)
            region &= nonzero(space.x[self.pinned[0]] - self.pinned[1])
        yield signed("rises", region, POS, rate, hard=True)

    def conclusions(self, space: Orthant) -> Iterable[Fact]:
        return [NoPeriodicOrbit(), NoLimitCycle()]

    def steps(self, space: Orthant) -> Iterator[Line]:
        label, terms = letter(space, "W"), zip(self.powers, space.x, strict=True)
        yield Line("Let", shows=Related(label, "==", Sum(tuple(n * log(x) for n, x in terms if n))))
        (rises,) = self.checked(space, "rises")
        if self.pinned is None:
            yield Line("Along solutions,", shows=rises, of=Rate(label))
            yield Line("So {} never returns to a value.", label)
            return
        line = Related(space.x[self.pinned[0]], "==", self.pinned[1])
        yield Line("Off the line {},", line, shows=rises, of=Rate(label))
        yield Line("So a periodic orbit would lie within that line, which none can.")
