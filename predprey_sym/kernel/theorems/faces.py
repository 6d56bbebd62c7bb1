"""What solutions can do within one face of the boundary."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial

from ...algebra.decide import BRIEF, FULL, implies, impossible
from ...algebra.extensions import diff, substitute
from ...algebra.formula import Formula, all_of, atom, constant, negative, positive, zero
from ...algebra.poly import NEG, NIL, NONZERO, POS, Rat, rat
from ..facts import Place
from ..orthant import Orthant
from .dulac import Multiplier, divergence, is_regular
from .theorem import (
    Line,
    Obligation,
    Powers,
    always,
    constant_in,
)


@dataclass(frozen=True)
class Face:
    """The part of a convex region where just the `present` states are positive."""

    space: Orthant
    known: Formula
    present: tuple[int, ...]

    def of(self, value: Rat) -> Rat:
        absent = (x for i, x in enumerate(self.space.inside) if i not in self.present)
        return substitute(value, dict.fromkeys(absent, NIL))

    @cached_property
    def region(self) -> Formula:
        return self.known.subs(
            dict(zip(self.space.closure, map(self.of, self.space.x), strict=True))
        )

    @cached_property
    def speeds(self) -> list[Rat]:
        return [self.of(self.space.field[i]) for i in self.present]

    @cached_property
    def resting(self) -> Formula:
        return self.region & all_of(map(zero, self.speeds))

    def is_crossed(self, effort: int) -> bool:
        """Whether some state only rises, or only falls, so that no solution lingers here."""
        return any(
            implies(self.region, atom(self.of(f), signs), min(effort, BRIEF))
            for i, f in enumerate(self.space.field)
            for signs in ((NEG, POS) if i in self.present else (NONZERO,))
        )

    def is_affine(self, value: Rat) -> bool:
        return not any(self.space.moves(diff(self.of(value), x)) for x in self.space.inside)

    def averages_to_rest(self) -> bool:
        """Whether the mean of any recurrent solution is an equilibrium, as in Lotka-Volterra systems."""
        field, per_head = self.space.field, self.space.per_head
        return all(self.is_affine(field[i]) or self.is_affine(per_head[i]) for i in self.present)

    def dulac_multiplier(
        self, multipliers: tuple[Multiplier, ...], effort: int
    ) -> Multiplier | None:
        """The first that gives the field on a planar face a negative divergence."""
        variables = [self.space.inside[i] for i in self.present]
        for offered in multipliers:
            with suppress(ZeroDivisionError):
                multiplier = tuple((self.of(base), n) for base, n in offered)
                spread = divergence(variables, self.speeds, multiplier)
                if implies(
                    self.region,
                    is_regular(multiplier, self.space.inside) & negative(spread),
                    effort,
                ):
                    return multiplier
        return None

    def has_no_cycle(self, multipliers: tuple[Multiplier, ...], effort: int) -> bool:
        """Whether only equilibria recur: on a line; in a plane by Poincare and Bendixson, and Dulac."""
        if len(self.present) != 2:
            return len(self.present) < 2
        return self.dulac_multiplier(multipliers, effort) is not None or impossible(
            self.resting, effort
        )


@dataclass(frozen=True)
class Settling:
    """The limit set lies within a planar face, where a sink is the only equilibrium and there is no cycle.

    Backwards in time, each of its orbits could tend only to the sink (Poincare and Bendixson). So it is the sink.
    """

    point: Place
    multipliers: tuple[Multiplier, ...]

    def _face(self, space: Orthant, known: Formula) -> Face:
        return Face(space, known, tuple(i for i in space.indices if self.point[i]))

    def obligations(self, space: Orthant, known: Formula) -> Iterator[Obligation]:
        face, there = self._face(space, known), dict(zip(space.inside, self.point, strict=True))
        pairs = zip(map(rat, space.closure), self.point, strict=True)
        yield constant_in("within", space, *self.point)
        yield always(
            "within", known, constant(len(face.present) == 2) & space.smooth_up_to(space.indices)
        )
        yield always("within", known, all_of(positive(x) if c else zero(x) for x, c in pairs))
        same = all_of(zero(space.x[i] - self.point[i]) for i in face.present)
        (a, b), (c, d) = (
            [substitute(diff(f, space.inside[j]), there) for j in face.present] for f in face.speeds
        )
        yield always(
            "sink", face.resting, same & negative(a + d) & positive(a * d - b * c), hard=True
        )
        yield Obligation("acyclic", partial(face.has_no_cycle, self.multipliers), hard=True)

    def gives(self, space: Orthant) -> Formula:
        return all_of(zero(rat(x) - c) for x, c in zip(space.closure, self.point, strict=True))

    def steps(self, space: Orthant, known: Formula) -> Iterator[Line]:
        face = self._face(space, known)
        yield Line(
            "The limit set lies in the plane of {} and {}, where {E} is the only positive equilibrium, and is a sink.",
            *(space.x[i] for i in face.present),
        )
        for multiplier in filter(None, [face.dulac_multiplier(self.multipliers, FULL)]):
            yield Line(
                "Dulac's criterion rules out a cycle there, with the multiplier",
                shows=Powers(multiplier),
            )
        yield Line(
            "By the Poincaré-Bendixson theorem, no other compact invariant set lies in that plane."
        )
