"""Solutions that start positive stay positive, and do not blow up."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache

from ...algebra.decide import BRIEF, implies, impossible
from ...algebra.extensions import (
    Exp,
    Extension,
    Log,
    Power,
    Raised,
    extensions_of,
    is_rational_in,
    log,
    substitute,
)
from ...algebra.flows import Problem
from ...algebra.formula import TRUE, Formula, all_of, atom, defined, nonzero, positive
from ...algebra.points import Point, value_at
from ...algebra.poly import NEG, NIL, NONNEG, NONPOS, POS, UNIT, Poly, Rat, Var, rat
from ..facts import Fact, Lasting, Positive
from ..orthant import Orthant, orthant
from ..system import System
from .theorem import Inequality, Line, Obligation, Theorem, always, plainly, shown


@dataclass(frozen=True)
class Positivity(Theorem):
    """If x' >= -C*x on bounded sets, x cannot reach zero in finite time (Gronwall 1919).

    States are taken in turn, so one whose equation divides by another may rely on that one.
    """

    title, result = "Gronwall's inequality", "positive()"
    in_words = "every solution that starts positive stays positive."

    def obligations(self, space: Orthant) -> Iterator[Obligation]:
        yield always("smooth", space.region, space.smooth_up_to([]))
        yield plainly("faces", len(_guarded_faces(space)) == space.system.size)

    def conclusions(self, space: Orthant) -> Iterable[Fact]:
        return [Positive()]

    def steps(self, space: Orthant) -> Iterator[Line]:
        yield from _guarded_faces(space)
        yield Line(
            "So while a solution stays bounded, each state falls at most exponentially (Gronwall's inequality), and none reaches zero in finite time."
        )


def stays_positive(space: Orthant) -> Obligation:
    return shown("positive", space, Positivity(), Positive())


def keeps_orthant(system: System) -> bool:
    """Whether positivity is shown for all admissible parameters."""
    return stays_positive(orthant(system, system.assumed)).is_met(BRIEF)


def may_turn_negative(system: System) -> bool:
    """Whether the solution from the given start is not shown to keep clear of negative states."""
    return any(x.signs & NEG for x in system.initial) or not keeps_orthant(system)


def problem_of(system: System, values: Point | None = None) -> Problem | None:
    """The initial value problem, if with `values` all its numbers are given."""
    if values is None and not system.has_numbers:
        return None
    given = {var: x for var, x in (values or {}).items() if var in system.unknown_constants}
    model = system.signed if may_turn_negative(system) else system
    field, start = (tuple(value_at(v, given) for v in vs) for vs in (model.field, system.initial))
    inside = all_of(filter(model.moves, model.defined.conjuncts)).subs(given)
    return (
        Problem(model.states, field, start, inside) if {*inside.free} <= {*model.states} else None
    )


def positive_problem(system: System, indices: Iterable[int]) -> Problem | None:
    """The problem of solutions in the domain that keep these states positive, if the model's numbers are all given."""
    inside = (
        system.defined & system.domain & all_of(positive(rat(system.states[i])) for i in indices)
    )
    given = {*inside.free, *system.parameters} <= {*system.states}
    return Problem(system.states, system.field, (UNIT,) * system.size, inside) if given else None


@lru_cache(maxsize=200)
def _guarded_faces(space: Orthant) -> list[Line]:
    pending, steps = list(space.indices), []
    while found := next(
        ((i, s) for i in pending if (s := _cannot_vanish(space, i, pending))), None
    ):
        pending.remove(found[0])
        steps.append(found[1])
    return steps


def _cannot_vanish(space: Orthant, i: int, pending: list[int]) -> Line | None:
    state, closed = space.closure[i], space.closed_at(pending)
    region, edge = space.region_closed_at(pending), {state: NIL}
    if impossible(region.subs(edge)):
        return Line("The domain keeps {} away from zero.", space.x[i])
    field = substitute(_without_gompertz_term(space, i), closed)
    per_head = field / rat(state)
    moving = [e for e in extensions_of(field.vars) if not e.free.isdisjoint(space.closure)]
    if not implies(region, all_of(map(_continuous, moving))):
        return None
    vanishing = [space.closure[j] for j in pending]
    if implies(region, defined(per_head)) or _bounded_below(per_head, vanishing):
        text = "The growth rate per head of {} is {}, which is bounded below on bounded sets."
        return Line(text, space.x[i], space.field[i] / space.x[i])
    # Along a wall the other states move with this one, so the field must be Lipschitz in them too.
    lipschitz = all(
        isinstance(e, Exp) or (state not in e.free and space.walls is TRUE) for e in moving
    )
    if lipschitz and implies(region, defined(field)):
        inflow = substitute(field, edge)
        if implies(region.subs(edge), atom(inflow, NONNEG)):
            return Line(
                "Where {} is zero, its derivative is",
                space.x[i],
                shows=Inequality(region.subs(edge), (inflow,), NONNEG),
            )
    return None


def _continuous(extension: Extension) -> Formula:
    finite = all_of(map(defined, extension.args))
    if isinstance(extension, Log):
        return finite & nonzero(extension.args[0])
    if isinstance(extension, Power | Raised):
        return finite & (nonzero(extension.args[0]) | positive(extension.args[1]))
    return finite


def _without_gompertz_term(space: Orthant, i: int) -> Rat:
    """A term -c*x*log(x) with c >= 0 only raises x where x is small, so it may be left out."""
    field, logarithm = space.field[i], log(space.x[i])
    term = Rat(field.num.derivative(logarithm.vars[0]), field.den)
    weight = term / space.x[i]
    if term and not space.moves(weight) and implies(space.given, atom(weight, NONPOS)):
        return field - term * logarithm
    return field


def _bounded_below(value: Rat, vanishing: list[Var]) -> bool:
    """Whether each term above the line that may be negative is a multiple of a positive term below."""
    below, above = value.den.collect(vanishing), value.num.collect(vanishing)
    hidden = any(isinstance(v, Extension) and not v.free.isdisjoint(vanishing) for v in value.vars)
    if hidden or any(c.signs != POS for c in below.values()):
        return False
    risky = [powers for powers, c in above.items() if c.signs & NEG]
    return all(any(all(map(int.__ge__, powers, other)) for other in below) for powers in risky)


@dataclass(frozen=True)
class LinearGrowth(Theorem):
    """Positive solutions whose growth is at most linear exist for all time (Gronwall 1919).

    States are taken in turn, since those known to stay finite act on the others as coefficients.
    """

    title, result = "Gronwall's inequality", "solutions exist for all time"
    in_words = "every positive solution exists for all time."

    def obligations(self, space: Orthant) -> Iterator[Obligation]:
        yield stays_positive(space)
        pending = list(space.indices)
        while done := [i for i in pending if _at_most_linear(space, i, [i], pending)]:
            pending = [i for i in pending if i not in done]
        yield plainly("linear", all(_at_most_linear(space, i, pending, pending) for i in pending))

    def conclusions(self, space: Orthant) -> Iterable[Fact]:
        return [Lasting()]

    def steps(self, space: Orthant) -> Iterator[Line]:
        yield Line(
            "Take the states in turn. Each gain is at most linear in those not yet known to stay finite, so by Gronwall's inequality they grow at most exponentially."
        )


def _at_most_linear(space: Orthant, i: int, among: list[int], pending: list[int]) -> bool:
    """Whether each gain, over some term below the line, is a constant or linear in one of `among`."""
    field, loose = space.field[i], [space.inside[j] for j in pending]
    gains = Poly.from_terms(
        field.num.vars,
        {m: c for m, c in field.num.terms() if Poly.from_terms(field.num.vars, {m: c}).signs & POS},
    )
    if (
        not is_rational_in(Rat(gains), space.inside)
        or not is_rational_in(Rat(field.den), loose)
        or field.den.signs != POS
    ):
        return False
    allowed = [tuple(int(j == k) for j in pending) for k in (*among, None)]
    # A state that stays finite may still tend to zero, so it cannot hold up a term below the line.
    below = [
        powers
        for powers, c in field.den.collect(loose).items()
        if any(m.signs == POS and not space.moves(Rat(m)) for m in c.monomials())
    ]
    return all(
        any(tuple(map(int.__sub__, powers, other)) in allowed for other in below)
        for powers in gains.collect(loose)
    )
