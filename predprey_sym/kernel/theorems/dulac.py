"""Where the plane holds no periodic orbit, or no isolated one."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce

from ...algebra.extensions import diff, is_rational_in
from ...algebra.formula import (
    TRUE,
    Formula,
    all_of,
    analytic,
    atom,
    constant,
    nonzero,
    positive,
    vanishes_identically,
    zero,
)
from ...algebra.matrices import determinant, dot
from ...algebra.poly import NEG, NONNEG, NONPOS, NONZERO, POS, Rat, Var, flip, total
from ..facts import (
    Fact,
    KeepsArea,
    NoCycleAround,
    NoLimitCycle,
    NoPeriodicOrbit,
    Place,
)
from ..orthant import Orthant
from ..system import System, restricted
from .points import no_other_inside, rests, site_of
from .positivity import stays_positive
from .theorem import (
    Inequality,
    Line,
    Obligation,
    Powers,
    Rate,
    Related,
    Theorem,
    always,
    constant_in,
    letter,
    plainly,
    shown,
    signed,
)

# A product of |base|**exponent.
Multiplier = tuple[tuple[Rat, Rat], ...]


def divergence(variables: Sequence[Var], field: Sequence[Rat], multiplier: Multiplier) -> Rat:
    """div(B*field)/B."""
    drift = (n * dot([diff(base, x) for x in variables], field) / base for base, n in multiplier)
    return total(map(diff, field, variables)) + total(drift)


def is_regular(multiplier: Multiplier, variables: Sequence[Var]) -> Formula:
    """That the multiplier is analytic and not zero."""
    fixed = all(n.free.isdisjoint(variables) for _, n in multiplier)
    parts = analytic([part for factor in multiplier for part in factor], variables)
    return constant(fixed) & parts & all_of(nonzero(base) for base, _ in multiplier)


Levels = tuple[tuple[int, Rat], ...]


def has_bounds(space: Orthant, ceilings: Levels, floors: Levels) -> Iterator[Obligation]:
    """That a state falls above its ceiling and never rests up to its floor, so that no cycle is found there."""
    for state, level in ceilings:
        yield constant_in("ceiling", space, level)
        above = space.region & positive(space.x[state] - level)
        yield signed("ceiling", above, NEG, space.field[state])
    for state, level in floors:
        yield constant_in("floor", space, level)
        below = space.region & atom(space.x[state] - level, NONPOS)
        yield signed("floor", below, NONZERO, space.field[state])


def within(space: Orthant, ceilings: Levels, floors: Levels) -> Formula:
    below = all_of(atom(level - space.x[i], NONNEG) for i, level in ceilings)
    return space.region & below & all_of(positive(space.x[i] - level) for i, level in floors)


def bound_steps(space: Orthant, ceilings: Levels, floors: Levels) -> Iterator[Line]:
    limits = [*((i, ">", x) for i, x in ceilings), *((i, "<=", x) for i, x in floors)]
    moving = (o.inequality for o in has_bounds(space, ceilings, floors) if o.inequality)
    for (i, beyond, level), speed in zip(limits, moving, strict=True):
        there = Related(space.x[i], beyond, level)
        yield Line("No cycle reaches {}, since there", there, shows=speed, of=Rate(space.x[i]))


@dataclass(frozen=True)
class SaddleLine:
    """No cycle round `point` meets the line on which `state` is as at `saddle`.

    That state has no speed there but at the saddle, so a cycle that met the line would surround the saddle.
    The indices of the equilibria within would then not add up to 1 (Perko, 3.12).
    """

    point: Place
    saddle: Place
    state: int

    def side(self, space: Orthant) -> Formula:
        level = self.saddle[self.state]
        return positive((space.x[self.state] - level) * (self.point[self.state] - level))

    def obligations(self, space: Orthant) -> Iterator[Obligation]:
        for point, signs in ((self.point, POS), (self.saddle, NEG)):
            yield from rests(space, point)
            index = atom(determinant(site_of(space, point).jacobian), signs)
            yield always("index", space.given, index & constant(all(point)))
        yield no_other_inside(space, self.point, self.saddle)
        along, across = (space.x[i] - self.saddle[i] for i in (self.state, 1 - self.state))
        on_line = space.region & zero(along) & nonzero(across)
        yield always("line", on_line, nonzero(space.field[self.state]))

    def steps(self, space: Orthant) -> Iterator[Line]:
        x = space.x[self.state]
        yield Line("The only other positive equilibrium is the saddle", shows=list(self.saddle))
        yield Line(
            "On the line {}, {} is at rest only there, so a cycle that met the line would surround the saddle. The indices within it would not add up to 1. So a cycle round {E} keeps to its side of the line.",
            Related(x, "==", self.saddle[self.state]),
            x,
        )


@dataclass(frozen=True)
class Dulac(Theorem):
    """No periodic orbit lies in a convex region on which div(B*f) has one sign, and is not zero throughout.

    Dulac 1937; Perko, Differential Equations and Dynamical Systems, 3.9. For each of `drifts`, B has
    the factor M**n, given by a state, the function M'/M of that state, and n.
    """

    title, result, spare = "Dulac's criterion", "no periodic orbit", "ceilings"
    multiplier: Multiplier
    rising: bool
    ceilings: Levels
    floors: Levels = ()
    drifts: tuple[tuple[int, Rat, Rat], ...] = ()
    beside: SaddleLine | None = None

    def region(self, space: Orthant) -> Formula:
        side = self.beside.side(space) if self.beside else TRUE
        return within(space, self.ceilings, self.floors) & side

    def value(self, space: Orthant) -> Rat:
        """What must not be negative."""
        drift = total(n * slope * space.field[i] for i, slope, n in self.drifts)
        found = divergence(space.inside, space.field, self.multiplier) + drift
        return found if self.rising else -found

    def obligations(self, space: Orthant) -> Iterator[Obligation]:
        yield plainly("planar", space.system.size == 2)
        yield stays_positive(space)
        yield from has_bounds(space, self.ceilings, self.floors)
        yield from self.beside.obligations(space) if self.beside else ()
        region, value = self.region(space), self.value(space)
        alone = all(
            space.inside[1 - i] not in slope.free and not space.moves(n)
            for i, slope, n in self.drifts
        )
        regular = constant(alone) & space.analytic(
            *(part for _, *parts in self.drifts for part in parts)
        )
        yield always("multiplier", region, is_regular(self.multiplier, space.inside) & regular)
        if is_rational_in(value, space.inside):
            yield always(
                "not zero", space.given, ~vanishes_identically(value, space.inside), hard=True
            )
            yield signed("sign", region, NONNEG, value, hard=True)
        else:
            yield signed("sign", region, POS, value)

    def conclusions(self, space: Orthant) -> Iterable[Fact]:
        if self.beside:
            return [NoCycleAround(self.beside.point)]
        return [NoPeriodicOrbit(), NoLimitCycle()]

    def statement(self, space: Orthant) -> Line:
        return Line(
            "no cycle surrounds {E}." if self.beside else "no positive solution is periodic."
        )

    def steps(self, space: Orthant) -> Iterator[Line]:
        yield from bound_steps(space, self.ceilings, self.floors)
        yield from self.beside.steps(space) if self.beside else ()
        multiplier, ratio, factors = letter(space, "B"), letter(space, "G"), self.multiplier
        for (i, slope, n), wanted in zip(self.drifts, "MN", strict=False):
            yield Line(
                "Let {} be a positive function of {} whose logarithm has the derivative",
                letter(space, wanted),
                space.x[i],
                shows=slope,
            )
            factors = (*factors, (letter(space, wanted), n))
        yield Line("Multiply the field by", shows=Related(multiplier, "==", Powers(factors)))
        ((region, (value,), signs),) = self.checked(space, "sign")
        sign = Inequality(region, *(((value,), signs) if self.rising else ((-value,), flip(signs))))
        yield Line(
            "The divergence of the product is {}, where", multiplier * ratio, shows=sign, of=ratio
        )
        yield Line("It is not zero throughout, so Dulac's criterion rules out a periodic orbit.")


@dataclass(frozen=True)
class IntegratingFactor(Theorem):
    """B*f has no divergence. Near imaginary eigenvalues that gives a first integral, and so a centre (Reeb 1952).

    It is about the plane that is left when the states at `solved` are taken, in turn, from the fixed
    totals. The multiplier is written in that system's states, which may have any sign.
    """

    title, result = "Reeb's criterion", "an integrating factor"
    in_words = "the field has an integrating factor."
    multiplier: Multiplier
    solved: tuple[int, ...] = ()

    def plane(self, space: Orthant) -> System:
        return reduce(restricted, self.solved, space.system)

    def obligations(self, space: Orthant) -> Iterator[Obligation]:
        system = self.plane(space)
        yield plainly("planar", system.size == 2)
        yield plainly("divergence", not divergence(system.states, system.field, self.multiplier))

    def conclusions(self, space: Orthant) -> Iterable[Fact]:
        system = self.plane(space)
        smooth = analytic(system.field, system.states) & system.defined
        return [KeepsArea(system, smooth & is_regular(self.multiplier, system.states))]

    def steps(self, space: Orthant) -> Iterator[Line]:
        multiplier = Related(letter(space, "B"), "==", Powers(self.multiplier))
        yield Line("Multiply the field by", shows=multiplier)
        yield Line("Differentiating shows that the divergence of the product is zero.")


@dataclass(frozen=True)
class Liouville(Theorem):
    """A planar flow that preserves an area has no isolated periodic orbit."""

    title, result = "Liouville's theorem", "no limit cycle"
    in_words = "no positive solution is a limit cycle."
    factor: IntegratingFactor

    def obligations(self, space: Orthant) -> Iterator[Obligation]:
        yield stays_positive(space)
        (fact,) = self.factor.conclusions(space)
        assert isinstance(fact, KeepsArea)
        yield shown("factor", space, self.factor, fact)
        yield always("regular", space.region, fact.regular.subs(space.system.place(space.inside)))

    def conclusions(self, space: Orthant) -> Iterable[Fact]:
        return [NoLimitCycle()]

    def steps(self, space: Orthant) -> Iterator[Line]:
        yield Line(
            "The multiplier is analytic and not zero at positive states, so by Liouville's theorem the flow keeps an area. Orbits near a limit cycle would gain or lose it."
        )
