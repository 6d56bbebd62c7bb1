"""Persistence on the line and in the plane, and the global stability that follows from it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from ...algebra.decide import implies, impossible
from ...algebra.extensions import diff, substitute
from ...algebra.formula import TRUE, all_of, defined, nonzero, positive, zero
from ...algebra.matrices import common_denominator, determinant
from ...algebra.poly import NIL, POS, product, rat
from ..facts import Fact, GloballyStable, NoPeriodicOrbit, Persistent, Place, all_bounded
from ..orthant import Orthant
from .points import linearised, locally_stable, no_other_inside, rests, site_of, zeros_of
from .theorem import Line, Obligation, Rate, Related, Theorem, always, plainly, shown, signed


@dataclass(frozen=True)
class GrowsWhenRare(Theorem):
    """A single state that grows wherever it is small stays away from zero."""

    title, result = "the sign of the field", "persistent()"
    in_words = "every positive solution stays away from zero."

    def obligations(self, space: Orthant) -> Iterator[Obligation]:
        yield plainly("scalar", space.system.size == 1)
        yield always("smooth", space.given, space.smooth_up_to([0]))
        x, f = space.inside[0], space.field[0]
        inflow, growth = (substitute(value, {x: NIL}) for value in (f, diff(f, x)))
        yield always("grows", space.given, positive(inflow) | (zero(inflow) & positive(growth)))

    def conclusions(self, space: Orthant) -> Iterable[Fact]:
        return [Persistent()]

    def steps(self, space: Orthant) -> Iterator[Line]:
        yield Line("The derivative", shows=Related(Rate(space.x[0]), "==", space.field[0]))
        yield Line("is positive wherever {} is small and positive.", space.x[0])


def _boundary_repels(space: Orthant, apart_from: Place | None) -> Iterator[Obligation]:
    """That the axes are invariant, and a missing species can invade each other equilibrium on them.

    A pole such as y/x (Leslie-Gower) is cleared by a monomial, which only changes the clock.
    """
    yield plainly("planar", space.system.size == 2)
    field, closed = list(space.field), space.closed_at(space.indices)
    if not space.system.is_rational or implies(space.given, space.smooth_up_to(space.indices)):
        yield always("smooth", space.given, space.smooth_up_to(space.indices))
        growth = list(map(diff, field, space.inside))
    else:
        below = common_denominator(field)
        clock = product(rat(x) ** min(below.collect([x]))[0] for x in space.inside)
        field = [f * clock for f in field]
        yield always("smooth", space.given, all_of(defined(substitute(f, closed)) for f in field))
        orders = [
            min(f.num.collect([x]), default=(0,))[0]
            for f, x in zip(field, space.inside, strict=True)
        ]
        growth = [f / x**order for f, x, order in zip(field, space.x, orders, strict=True)]
    yield plainly(
        "axes", not any(substitute(f, {x: NIL}) for f, x in zip(field, space.inside, strict=True))
    )
    if apart_from is None or any(apart_from):
        at_origin = (substitute(g, dict.fromkeys(space.inside, NIL)) for g in growth)
        yield signed("origin", space.given, POS, *at_origin)
    for resident, invader in ((0, 1), (1, 0)):
        own, other = (
            substitute(g, {space.inside[invader]: NIL}) for g in (field[resident], growth[invader])
        )
        elsewhere = nonzero(space.x[resident] - apart_from[resident]) if apart_from else TRUE
        yield signed("invaded", space.given & zero(own) & elsewhere, POS, other, hard=True)


def _boundary_steps(theorem: Theorem, space: Orthant) -> Iterator[Line]:
    rate = "growth rate per head"
    if space.system.is_rational and not implies(space.given, space.smooth_up_to(space.indices)):
        rate = "leading coefficient in the new equation"
        yield Line(
            "The field has a pole on an axis. We multiply it by the monomial that clears the pole, which changes only the clock, and measure the growth of a rare species by the coefficient of its lowest power."
        )
    yield Line("Both axes are invariant.")
    for growing in theorem.checked(space, "origin"):
        yield Line("At the origin one species grows, at the rate", shows=growing)
    for i, invaded in enumerate(theorem.checked(space, "invaded")):
        if not impossible(invaded.region):
            yield Line(
                f"At an equilibrium with only {{}}, the {rate} of {{}} is",
                space.x[i],
                space.x[1 - i],
                shows=invaded,
            )


@dataclass(frozen=True)
class ButlerMcGehee(Theorem):
    """No bounded orbit has a limit point on a boundary that repels (Freedman and Waltman, Math. Biosci. 68, 1984)."""

    title, result = "the Butler-McGehee lemma", "persistent()"
    in_words = "both species persist."
    bounded: Theorem

    def obligations(self, space: Orthant) -> Iterator[Obligation]:
        yield from _boundary_repels(space, None)
        yield shown("bounded", space, self.bounded, *all_bounded(space.system))

    def conclusions(self, space: Orthant) -> Iterable[Fact]:
        return [Persistent(), *all_bounded(space.system)]

    def steps(self, space: Orthant) -> Iterator[Line]:
        yield from _boundary_steps(self, space)
        yield Line(
            "So no equilibrium on the axes attracts a positive solution, and by the Butler-McGehee lemma no limit set touches them."
        )


@dataclass(frozen=True)
class PoincareBendixson(Theorem):
    """A stable equilibrium attracts every bounded orbit if no other limit set is possible.

    With no positive equilibrium there is no cycle either; otherwise `acyclic` rules cycles out.
    Perko, Differential Equations and Dynamical Systems, 3.7.
    """

    title, result = "the Poincare-Bendixson theorem", "globally_stable({E})"
    in_words = "{E} is globally stable."
    point: Place
    bounded: Theorem
    acyclic: Theorem | None

    def _has_index_one(self, space: Orthant) -> bool:
        """Then the point attracts, repels or is a centre; and the last two would bring a cycle."""
        size = determinant(site_of(space, self.point).jacobian)
        return space.system.domain is TRUE and implies(space.given, positive(size))

    def obligations(self, space: Orthant) -> Iterator[Obligation]:
        on_axis = bool(zeros_of(self.point))
        yield from rests(space, self.point)
        yield from _boundary_repels(space, self.point if on_axis else None)
        if on_axis or not self._has_index_one(space):
            yield locally_stable(space, self.point)
        yield shown("bounded", space, self.bounded, *all_bounded(space.system))
        yield no_other_inside(space, self.point)
        if self.acyclic:
            yield shown("acyclic", space, self.acyclic, NoPeriodicOrbit())
        else:
            yield plainly("acyclic", on_axis)

    def conclusions(self, space: Orthant) -> Iterable[Fact]:
        return [GloballyStable(self.point)]

    def steps(self, space: Orthant) -> Iterator[Line]:
        is_plain = implies(space.given, site_of(space, self.point).within.spectrum.stable)
        if is_plain or zeros_of(self.point) or not self._has_index_one(space):
            yield from linearised(space, self.point)
        else:
            yield Line(
                "The Jacobian at {E} has a positive determinant, so {E} attracts, repels or is a centre. With no periodic orbit it is no centre; and if it repelled, what follows would leave its neighbours no limit set. So it is locally stable."
            )
        yield from _boundary_steps(self, space)
        yield Line(
            "So no other equilibrium on the axes lies in the limit set of a positive solution."
        )
        yield Line(
            "The equilibrium equations have no other positive solution."
            if self.acyclic
            else "The equilibrium equations have no positive solution, and a cycle would surround one."
        )
        yield Line("By the Poincaré-Bendixson theorem, every such limit set is {E}.")
