"""Global stability by squeezing the limit set of a bounded solution down to one point.

The limit set is compact and invariant, so any smooth W has W' = 0 where W is greatest or least on it.
Each bound found in this way narrows the region in which the next is sought.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache, partial

from ..algebra.decide import GLANCE, implies, impossible
from ..algebra.formula import TRUE, Formula, all_of, atom, defined, positive, zero
from ..algebra.kernels import substitute
from ..algebra.matrices import cofactor, dot, submatrix
from ..algebra.poly import NIL, NONPOS, UNIT, Rat, rat, total
from ..language.remarks import Certificate, Remark
from ..language.syntax import compare
from .boundedness import boundedness, cancelling_weights
from .local import local
from .orthant import Orthant
from .sites import Site


class _LimitSet:
    def __init__(self, space: Orthant, site: Site, effort: int) -> None:
        self.space, self.site, self.effort = space, site, effort
        self.indices = range(space.system.size)
        self.x = list(map(rat, space.closure))
        self.field = [substitute(f, space.closed_at(list(self.indices))) for f in space.field]
        self.known: Formula = space.given
        self.remarks: list[Remark] = []

    def _note(self, fact: Formula, text: str, left: Rat, relation: str, right: Rat) -> None:
        self.known &= fact
        sides = (self.space.phrasing.shortest(side) for side in (left, right))
        self.remarks.append(Remark(text, compare(next(sides), relation, next(sides))))

    def bound(self, weights: list[Rat], side: int) -> bool:
        """Show that a weighted sum does not pass its value at the equilibrium, upward or downward."""
        value, level = dot(weights, self.x), dot(weights, self.site.coordinates)
        beyond = positive((value - level) * side)
        if not impossible(self.known & beyond & zero(dot(weights, self.field)), self.effort):
            return False
        fact = atom((value - level) * side, NONPOS)
        if not level:
            fact = all_of(zero(x) for x, w in zip(self.x, weights, strict=True) if w)
        text = "Its derivative is not zero beyond this level, so on the limit set"
        self._note(fact, text, value, "<=" if side > 0 else ">=", level)
        return True

    def keep_from_zero(self, i: int) -> bool:
        """A species that grows wherever it is rare near the limit set is not absent on it."""
        with suppress(ZeroDivisionError):
            growth = substitute(self.field[i] / self.x[i], {self.space.closure[i]: NIL})
            if implies(self.known & zero(self.x[i]), defined(growth) & positive(growth)):
                text = "It grows when rare, so on the limit set"
                self._note(positive(self.x[i]), text, self.x[i], ">", NIL)
                return True
        return False

    def sums(self) -> Iterator[list[Rat]]:
        """Each state; the total; sums that cancel transfers; and each group of absent stages."""
        for i in self.indices:
            yield [UNIT if i == j else NIL for j in self.indices]
        yield [UNIT for _ in self.indices]
        yield from (cancelling_weights(self.space, i) for i in self.indices)
        for block in self.site.spectrum.blocks:
            if len(block) > 1 and {*block} <= {*self.site.absent}:
                matrix, span = submatrix(self.site.jacobian, block, block), range(len(block))
                # Where the block is stable, the column sums of minus its inverse are positive.
                sums = [total(cofactor(matrix, j, i) for i in span) for j in span]
                found = dict(zip(block, sums, strict=True))
                yield [found.get(j, NIL) * (-1) ** (len(block) - 1) for j in self.indices]

    def shrinks_to_the_equilibrium(self) -> bool:
        usable = [
            list(weights)
            for weights in dict.fromkeys(map(tuple, self.sums()))
            if all(self.space.is_positive(w) for w in weights if w)
        ]
        present = [i for i in self.indices if self.site.coordinates[i]]
        steps = [partial(self.bound, weights, 1) for weights in usable]
        steps += [partial(self.keep_from_zero, i) for i in present]
        steps += [partial(self.bound, usable[i], -1) for i in present]
        there = all_of(zero(x - c) for x, c in zip(self.x, self.site.coordinates, strict=True))
        while done := next((step for step in steps if step()), None):
            steps.remove(done)
            if implies(self.known, there, GLANCE):
                return True
        return False


@lru_cache(maxsize=200)
def squeezed_attraction(space: Orthant, site: Site, effort: int) -> Certificate | None:
    if space.walls != TRUE or not space.smooth_up_to(list(range(space.system.size))):
        return None
    limit_set = _LimitSet(space, site, effort)
    bounded = boundedness(space) if limit_set.shrinks_to_the_equilibrium() else None
    if bounded is None or not (
        implies(space.given, site.spectrum.stable)
        or implies(space.given, local(site).stable.surely)
    ):
        return None
    last = Remark(f"So the limit set is {site.name} alone, which is locally stable.")
    return Certificate(
        f"globally_stable({site.name})",
        "invariance of limit sets",
        (*limit_set.remarks, last),
        (bounded,),
    )
