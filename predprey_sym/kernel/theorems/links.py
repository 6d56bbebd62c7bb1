"""Steps that narrow the region which holds the limit set of a bounded solution.

Each adds linear inequalities, so the region stays convex. Each also holds of the closure of all limit sets, if that is compact.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from ...algebra.extensions import substitute
from ...algebra.formula import Formula, all_of, atom, defined, positive, zero
from ...algebra.matrices import dot
from ...algebra.poly import NEG, NIL, NONNEG, NONPOS, NONZERO, POS, Rat, rat
from ..orthant import Orthant
from .theorem import Inequality, Line, Obligation, Rate, Related, always, constant_in, signed


@dataclass(frozen=True)
class Squeeze:
    """On the limit set, the sum with these weights does not pass `level`; if `strict`, nor reach it.

    Its speed tends to zero along times at which it tends to its upper or lower limit (the fluctuation
    lemma). So does the numerator of that speed, which is continuous even where the field has a pole.
    """

    weights: tuple[Rat, ...]
    level: Rat
    upper: bool
    strict: bool = False

    def _excess(self, space: Orthant) -> Rat:
        return (dot(self.weights, list(map(rat, space.closure))) - self.level) * (
            1 if self.upper else -1
        )

    def obligations(self, space: Orthant, known: Formula) -> Iterator[Obligation]:
        yield constant_in("squeeze", space, *self.weights, self.level)
        speed = space.closed(dot(self.weights, space.field))
        beyond = atom(self._excess(space), NONNEG if self.strict else POS)
        yield signed("squeeze", known & beyond, NONZERO, speed, hard=True)

    def gives(self, space: Orthant) -> Formula:
        vanishes = self.upper and not self.level and not self.strict
        if vanishes and all(space.is_positive(w) for w in self.weights if w):
            return all_of(
                zero(rat(x)) for x, w in zip(space.closure, self.weights, strict=True) if w
            )
        return atom(self._excess(space), NEG if self.strict else NONPOS)

    def steps(self, space: Orthant, known: Formula) -> Iterator[Line]:
        *_, moving = self.obligations(space, known)
        quantity, (beyond, within) = dot(self.weights, space.x), "><" if self.upper else "<>"
        yield Line(
            "Where {},",
            Related(quantity, beyond + "=" * self.strict, self.level),
            shows=moving.inequality,
            of=Rate(quantity),
        )
        within += "=" * (not self.strict)
        yield Line("So on the limit set", shows=Related(quantity, within, self.level))


@dataclass(frozen=True)
class Rebound:
    """A species that grows wherever it is rare near the limit set is not absent on it.

    Where its growth rate per head has a pole, `floor` is a lower bound that has none.
    """

    state: int
    floor: Rat | None = None

    def _growth(self, space: Orthant) -> Rat:
        return space.per_head[self.state] if self.floor is None else self.floor

    def obligations(self, space: Orthant, known: Formula) -> Iterator[Obligation]:
        x, growth = space.closure[self.state], space.closed(self._growth(space))
        if self.floor is not None:
            yield always("floor", space.region, space.analytic(self.floor))
            yield signed("floor", space.region, NONNEG, space.per_head[self.state] - self.floor)
        regular = defined(growth) if self.floor is None else space.analytic_when_closed(growth)
        yield always("rebound", known & zero(rat(x)), regular & positive(growth))

    def gives(self, space: Orthant) -> Formula:
        return positive(rat(space.closure[self.state]))

    def steps(self, space: Orthant, known: Formula) -> Iterator[Line]:
        x, rare = space.x[self.state], space.closure[self.state]
        growth = substitute(space.closed(self._growth(space)), {rare: NIL})
        yield Line(
            "When {} is rare, its growth rate per head is" + " at least" * (self.floor is not None),
            x,
            shows=Inequality(known & zero(rat(rare)), (growth,), POS),
        )
        yield Line("So on the limit set", shows=Related(x, ">", NIL))
