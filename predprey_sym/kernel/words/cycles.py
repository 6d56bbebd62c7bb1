"""Limit cycles: whether there is one, how many there are, and their periods."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, TypeVar

from ...algebra import numbers
from ...algebra.formula import FALSE, TRUE, Formula, Truth, all_of, any_of, constant, zero
from ...algebra.poly import NONNEG, Var, rat
from ...errors import OutOfReach
from ...language.syntax import Node
from ...language.validation import quoted
from ..facts import (
    CycleAround,
    CyclesAround,
    FewCycles,
    NoCycleAround,
    NoLimitCycle,
)
from ..sites import Site
from .counting import against_number
from .dynamics import Evidence, attracted, by_evidence, is_inside
from .word import Argument, Piece, Predicate, Term, Topic, either

if TYPE_CHECKING:
    from ..meaning import Meaning

F = TypeVar("F", CycleAround, CyclesAround, FewCycles, NoCycleAround)
# The most that `cycles` counts to, unless it is compared with a number.
_MOST_COUNTED = 4


def _about(at: Meaning, kind: type[F], site: Site) -> Iterator[tuple[Formula, F]]:
    """The facts about this equilibrium, whether by its own coordinates or by their values."""
    for guard, fact in at.known(kind):
        if fact.point == site.coordinates or not any(c.free for c in fact.point):
            same = (zero(a - b) for a, b in zip(fact.point, site.coordinates, strict=True))
            yield guard & all_of(same), fact


def _none_positive(at: Meaning) -> Formula:
    return at.where(NoLimitCycle()) | attracted(at)


def _no_cycle(at: Meaning, site: Site) -> Formula:
    system = at.system
    with suppress(OutOfReach):
        if system.size == 1 or site.within.system.size <= 1:
            return TRUE
    # In the plane, or with no negative states, a cycle round a positive point passes through positive states.
    passes = constant(system.size == 2 or all(x.signs == NONNEG for x in system.states))
    here = any_of(guard for guard, _ in _about(at, NoCycleAround, site))
    return (_none_positive(at) & passes & is_inside(site.coordinates)) | here


def _at_least(at: Meaning, site: Site, number: int) -> Truth:
    if number <= 0:
        return Truth.exactly(TRUE)
    reached = [guard for guard, f in _about(at, CyclesAround, site) if len(f.periods) >= number]
    reached += [guard for guard, _ in _about(at, CycleAround, site) if number == 1]
    fewer = [guard for guard, fact in _about(at, FewCycles, site) if fact.count < number]
    return Truth(any_of(reached), ~(any_of(fewer) | _no_cycle(at, site)))


def _limit_cycle(at: Meaning, node: Node) -> Evidence:
    if node.args:
        one = _at_least(at, at.site(node), 1)
        return Evidence(one.surely, ~one.maybe)
    system = at.system
    found = any_of(guard for guard, _ in at.known(CycleAround))
    # Two half-axes hold no closed curve, but a face in space may.
    quadrant = constant(system.size == 2 and all(x.signs == NONNEG for x in system.states))
    return Evidence(found, constant(system.size == 1) | (quadrant & _none_positive(at)))


def _unique_limit_cycle(at: Meaning, node: Node) -> Evidence:
    site = at.site(node)
    one = _at_least(at, site, 1)
    alone = any_of(
        g for g, fact in _about(at, FewCycles, site) if fact.count == 1 and fact.attracting
    )
    return Evidence(one.surely & alone, ~one.maybe | _at_least(at, site, 2).surely)


def _cycles(at: Meaning, node: Node) -> list[Piece]:
    site = at.site(node)
    return [
        Piece(_at_least(at, site, n).surely & ~_at_least(at, site, n + 1).maybe, rat(n))
        for n in range(_MOST_COUNTED + 1)
    ]


def _cycles_against_number(at: Meaning, node: Node, wanted: bool) -> Truth | None:
    site = at.site(node.args[0])
    at.obstacles.append(f"no certificate was found that settles {quoted(node)} in every case")
    return against_number(node, wanted, lambda n, upright: either(_at_least(at, site, n), upright))


def _period(at: Meaning, node: Node) -> list[Piece]:
    """A statement is about each cycle in turn. Among several, a new unknown says which, by its rough period."""
    site, found = at.site(node), []
    alone, which = ~_at_least(at, site, 2).maybe, rat(Var(f"~cycle round {site.name}"))
    for guard, fact in _about(at, CyclesAround, site):
        for period in fact.periods:
            chosen = (
                zero(which - rat(numbers.ball(period).mid().fmpq())) if at.new_unknowns else FALSE
            )
            found.append(Piece(guard & (alone | chosen), period))
    return found


WORDS = (
    Predicate(
        name="limit_cycle", topic=Topic.ORBITS, takes=((Argument.EQUILIBRIUM,), ()), truth=by_evidence(_limit_cycle),
        english="An isolated periodic orbit surrounds `E`; or lies anywhere in the domain",
        latex=(r"\text{a limit cycle surrounds }#1", r"\text{there is a limit cycle}"),
        denied=r"\text{no limit cycle surrounds }#1", denied_alone=r"\text{there is no limit cycle}",
    ),
    Predicate(
        name="unique_limit_cycle", topic=Topic.ORBITS, truth=by_evidence(_unique_limit_cycle),
        english="Exactly one limit cycle surrounds `E`, and it attracts",
        latex=(r"\text{a unique, attracting limit cycle surrounds }#1",),
        denied=r"\text{no unique, attracting limit cycle surrounds }#1",
    ),
    Term(
        name="cycles", topic=Topic.ORBITS, english="How many limit cycles surround `E`",
        latex=(r"\operatorname{cycles}(#1)",), pieces=_cycles, counted=_cycles_against_number,
    ),
    Term(
        name="period", topic=Topic.ORBITS, english="The period of each limit cycle round `E`: the statement must hold for each in turn",
        latex=(r"\operatorname{period}(#1)",), pieces=_period,
        exists=lambda at, node: _at_least(at, at.site(node), 1),
    ),
)  # fmt: skip
