"""The region on which the hypotheses of a global result are checked."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, lru_cache

from ..algebra.decide import BRIEF, GLANCE, implies, impossible
from ..algebra.extensions import diff, substitute
from ..algebra.formula import Atom, Formula, all_of, analytic, atom, defined, positive, zero
from ..algebra.poly import ANY, NEG, NONNEG, POS, ZERO, Rat, Var, rat, total
from .system import System


class Orthant:
    """Positive states in the domain, for the parameters and equilibria that meet `given`."""

    def __init__(self, system: System, given: Formula) -> None:
        self.system, self.given = system, given
        self.inside = tuple(Var(x.name, POS, tag="~") for x in system.states)
        self.closure = tuple(Var(x.name, NONNEG, tag="~") for x in system.states)
        self.x = list(map(rat, self.inside))
        self.field = system.field_at(self.inside)
        self.indices = range(system.size)

    def of(self, value: Rat) -> Rat:
        return substitute(value, self.system.place(self.inside))

    @cached_property
    def per_head(self) -> list[Rat]:
        return [f / x for f, x in zip(self.field, self.x, strict=True)]

    def closed(self, value: Rat) -> Rat:
        """The same function, of states that may be zero."""
        return substitute(value, self.closed_at(self.indices))

    def analytic_when_closed(self, value: Rat) -> Formula:
        return analytic([value], self.closure)

    def rate(self, value: Rat) -> Rat:
        return total(diff(value, x) * f for x, f in zip(self.inside, self.field, strict=True))

    def moves(self, *values: Rat) -> bool:
        return any(not value.free.isdisjoint(self.inside) for value in values)

    def analytic(self, *values: Rat) -> Formula:
        return analytic(values, self.inside)

    @cached_property
    def walls(self) -> Formula:
        """The linear bounds of the domain that solutions cannot cross, closed up."""
        kept: list[Formula] = []
        for part in self.system.domain.subs(self.system.place(self.inside)).conjuncts:
            if (
                not isinstance(part, Atom)
                or len(part.factors) > 1
                or part.signs & NEG
                and part.signs & POS
            ):
                continue
            level = Rat(part.factors[0]) * (-1 if part.signs & NEG else 1)
            if any(self.moves(diff(level, x)) for x in self.inside):
                continue
            inward = atom(self.rate(level), ZERO if part.signs == ZERO else NONNEG)
            if implies(self.given & zero(level), inward):
                kept.append(atom(Rat(part.factors[0]), part.signs | ZERO))
        return all_of(kept)

    @cached_property
    def region(self) -> Formula:
        return self.given & self.walls

    def everywhere(self, claim: Formula, effort: int = BRIEF) -> bool:
        return implies(self.region, claim, effort)

    def nowhere(self, claim: Formula, effort: int = BRIEF) -> bool:
        return impossible(self.region & claim, effort)

    def is_positive(self, value: Rat) -> bool:
        """A factor such as 1 - m, for a refuge, has its sign only by assumption."""
        if value.signs != ANY:
            return value.signs == POS
        return self.everywhere(positive(value) & defined(value), GLANCE)

    def closed_at(self, indices: Sequence[int]) -> dict[Var, Rat]:
        """The substitution that lets these states reach zero."""
        return {self.inside[i]: rat(self.closure[i]) for i in indices}

    def region_closed_at(self, indices: Sequence[int]) -> Formula:
        return self.given & self.walls.subs(self.closed_at(indices))

    def smooth_up_to(self, indices: Sequence[int]) -> Formula:
        """That the field is analytic at a point where these states may be zero."""
        values = self.closed_at(indices)
        point = self.system.place([values.get(x, x) for x in self.inside])
        regular = analytic([substitute(f, values) for f in self.field], self.inside + self.closure)
        return self.system.defined.subs(point) & regular


@lru_cache(maxsize=200)
def orthant(system: System, given: Formula) -> Orthant:
    return Orthant(system, given)
