"""Species that invade whatever their absence leads to, by an average Lyapunov function.

Hofbauer, Monatsh. Math. 91 (1981); Garay and Hofbauer, SIAM J. Math. Anal. 34 (2003). A part of the
boundary repels if the mean rate of invasion is positive for each ergodic measure on it. Such a measure
lies within one face, so the faces are taken one by one.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import combinations

from ...algebra.decide import BRIEF, FULL, implies, impossible
from ...algebra.extensions import diff, substitute
from ...algebra.formula import Formula, all_of, any_of, atom, constant, negative, positive, zero
from ...algebra.matrices import determinant, diagonal_blocks, dot, submatrix
from ...algebra.poly import NEG, NIL, NONZERO, POS, UNIT, Rat, rat, total
from ...language.remarks import slots
from ..orthant import Orthant
from .dulac import divergence
from .theorem import (
    Inequality,
    Line,
    Obligation,
    Related,
    Sum,
    always,
    constant_in,
    letter,
    plainly,
)

# Beyond this many states there are too many faces.
MOST_STATES = 7
_PASSED = "On each other face some state is monotone, or there is no equilibrium to circle, so no solution stays there."


@dataclass(frozen=True)
class _Face:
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

    def has_no_cycle(self, multipliers: tuple[Rat, ...], effort: int) -> bool:
        """Whether only equilibria recur: on a line; in a plane by Poincare and Bendixson, and Dulac."""
        if len(self.present) != 2:
            return len(self.present) < 2
        variables = [self.space.inside[i] for i in self.present]
        for base in multipliers:
            with suppress(ZeroDivisionError):
                base = self.of(base)
                spread = divergence(variables, self.speeds, ((base, UNIT),))
                regular = self.space.analytic(base) & positive(base)
                if implies(self.region, regular & negative(spread), effort):
                    return True
        return impossible(self.resting, effort)


@dataclass(frozen=True)
class Invasion:
    """With `powers`, the product of those powers of `states` stays away from zero.

    Without, `states` are stages that feed one another, and their sum does: at an equilibrium it grows
    along the Perron vector of their block. `multipliers` are for Dulac's criterion on planar faces.
    """

    states: tuple[int, ...]
    powers: tuple[Rat, ...] = ()
    multipliers: tuple[Rat, ...] = ()

    def _faces(self, space: Orthant, known: Formula) -> Iterator[_Face]:
        lacks: Callable[[Iterator[bool]], bool] = any if self.powers else all
        for size in space.indices:
            for present in combinations(space.indices, size):
                if lacks(i not in present for i in self.states):
                    yield _Face(space, known, present)

    def _rate(self, space: Orthant) -> Rat:
        return dot(self.powers, [space.per_head[i] for i in self.states])

    def _block(self, face: _Face) -> list[list[Rat]]:
        field, inside = face.space.field, face.space.inside
        return [[face.of(diff(field[i], inside[j])) for j in self.states] for i in self.states]

    def _growth(self, face: _Face) -> list[Rat]:
        """Quantities, any of which shows by being positive that the rare states grow."""
        if self.powers:
            return [face.of(self._rate(face.space))]
        # Otherwise minus the block would be an M-matrix, whose principal minors are not negative.
        block = self._block(face)
        return [
            determinant(submatrix(block, range(k), range(k))) * (-1) ** (k + 1)
            for k in range(len(block), 0, -1)
        ]

    def _grows(self, face: _Face) -> Formula:
        grows = any_of(map(positive, self._growth(face)))
        if self.powers:
            return grows
        block = self._block(face)
        feeding = (e for i, row in enumerate(block) for j, e in enumerate(row) if e and i != j)
        return grows & all_of(map(positive, feeding)) & constant(len(diagonal_blocks(block)) == 1)

    def _is_linear(self, face: _Face) -> bool:
        """Whether the mean rate is the rate at the mean, if there is one."""
        is_affine = bool(self.powers) and face.is_affine(self._rate(face.space))
        return is_affine or impossible(face.resting)

    def _reason(self, face: _Face, effort: int) -> Line | None:
        """Why each ergodic measure on this face is invaded; None if that is not shown."""
        if impossible(face.region, min(effort, BRIEF)):
            return Line("")
        if face.is_crossed(effort):
            return Line(_PASSED)
        grows = self._grows(face)
        if self.powers and implies(face.region, grows, min(effort, BRIEF)):
            text, region = "it is", face.region
        elif not implies(face.resting, grows, effort):
            return None
        elif len(face.present) > 1 and face.averages_to_rest() and self._is_linear(face):
            text, region = "the mean of a solution is an equilibrium, at which it is", face.resting
        elif face.has_no_cycle(self.multipliers, effort):
            text, region = (
                "only equilibria recur"
                + " (Dulac)" * (len(face.present) == 2)
                + ", and at those it is",
                face.resting,
            )
        else:
            return None
        if impossible(region):
            return Line(_PASSED)
        species = [face.space.x[i] for i in face.present]
        lead = f"With {slots(len(species))} alone" if species else "At the origin"
        return Line(
            f"{lead}, {text}", *species, shows=Inequality(region, tuple(self._growth(face)), POS)
        )

    def _is_invaded(self, face: _Face, effort: int) -> bool:
        return self._reason(face, effort) is not None

    def obligations(self, space: Orthant, known: Formula) -> Iterator[Obligation]:
        distinct = 0 < len({*self.states}) == len(self.states) and space.system.size <= MOST_STATES
        yield constant_in("powers", space, *self.powers)
        yield always("powers", space.given, constant(distinct) & all_of(map(positive, self.powers)))
        yield always("regular", known, space.smooth_up_to(space.indices))
        for group in [(i,) for i in self.states] if self.powers else [self.states]:
            absent = dict.fromkeys((space.inside[i] for i in group), NIL)
            yield plainly("invariant", not any(substitute(space.field[i], absent) for i in group))
        for face in self._faces(space, known):
            yield Obligation("invades", partial(self._is_invaded, face), hard=True)

    def gives(self, space: Orthant) -> Formula:
        rare = [rat(space.closure[i]) for i in self.states]
        return all_of(map(positive, rare)) if self.powers else positive(total(rare))

    def steps(self, space: Orthant, known: Formula) -> Iterator[Line]:
        rare = [space.x[i] for i in self.states]
        if len(self.powers) == 1:
            yield Line("We follow the growth rate per head of {} where it is absent.", *rare)
        elif self.powers:
            terms = tuple(
                n * space.per_head[i] for n, i in zip(self.powers, self.states, strict=True)
            )
            yield Line(
                "We follow, on the boundary, the weighted sum of growth rates per head",
                shows=Related(letter(space, "G"), "==", Sum(terms)),
            )
        else:
            yield Line(
                "The stages in {} feed one another. Where they are absent, they grow if minus their block of the Jacobian has a negative leading minor; we follow minus that minor.",
                total(rare),
            )
        reasons = [
            line
            for face in self._faces(space, known)
            if (line := self._reason(face, FULL)) and line.text
        ]
        yield from (line for line in reasons if line.text != _PASSED)
        yield from [line for line in reasons if line.text == _PASSED][:1]
        yield Line(
            "So this part of the boundary repels (Hofbauer 1981), and on the limit set",
            shows=self.gives(space),
        )
