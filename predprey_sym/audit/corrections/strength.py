"""Whether a stated condition is sufficient and necessary, and the exact one if it is not."""

from __future__ import annotations

from contextlib import suppress

from ...algebra.formula import TRUE
from ...errors import OutOfReach
from ...kernel.judge import PROVED, REFUTED, VACUOUS, Verdict
from ...kernel.system import system_of
from ...kernel.words import (
    COUNTING,
    LOCAL_PREDICATES,
    ORBIT_PREDICATES,
    PERSISTENCE,
)
from ...language.records import Claim
from ...language.syntax import (
    FALSE_NODE,
    TRUE_NODE,
    Node,
    name,
)
from ..borders import context_in_parameters
from ..exact_conditions import cases_about, likely_condition
from ..phrasing import Phrasing
from ..restating import Restating, lone_parameters
from ..variants import parts_of, quick_verdict, subject_and_condition, under
from ..wording import abbreviations

LONGEST_RESTATEMENT = 30


def strength(claim: Claim, verdict: Verdict) -> tuple[bool | None, bool | None]:
    """Whether the stated condition is sufficient, and whether it is necessary."""
    sides = subject_and_condition(claim)
    if sides is None or claim.statement is None or claim.statement.mentions("possible"):
        return None, None
    if claim.statement.op == "iff" and verdict == PROVED:
        return True, True
    found = []
    for direction in (sides[::-1], sides):
        stated = claim.statement.op != "iff" and parts_of(claim.statement) == direction
        found.append(
            {PROVED: True, VACUOUS: True, REFUTED: False}.get(
                verdict if stated else quick_verdict(claim, under(*direction))
            )
        )
    return found[0], found[1]


def exact_form(claim: Claim, subject: Node) -> Node | None:
    condition = likely_condition(claim, subject)
    if condition is None or condition in (FALSE_NODE, subject):
        return None
    dynamic = subject.mentions(*LOCAL_PREDICATES, *ORBIT_PREDICATES, *COUNTING, *PERSISTENCE)
    plain = subject.op == "compare" and claim.spec.is_plain(claim.spec.expand(subject))
    # An inequality multiplied out is only itself again; an equation is no condition to offer.
    if not dynamic and (plain or condition.size > LONGEST_RESTATEMENT):
        return None
    return (
        subject
        if condition == TRUE_NODE
        else Node("iff", (subject, _as_the_author_would(claim, subject, condition)))
    )


def _as_the_author_would(claim: Claim, subject: Node, condition: Node) -> Node:
    """Solved for the parameter that the author solved for, where that needs no proviso."""
    assert claim.statement is not None
    first = next(lone_parameters(claim.statement, claim), None)
    if first is None or not claim.spec.is_plain(claim.spec.expand(condition)):
        return condition
    cases = cases_about(claim, subject)
    feasible = context_in_parameters(cases[0].setting, cases[0].sites) if len(cases) == 1 else TRUE
    known = {name(key): value for key, value in abbreviations(system_of(claim.spec)).items()}
    restate = Restating(claim, Phrasing().condition(feasible), first, known, with_provisos=False)
    solved = restate(condition).rewritten(lambda n: n.args[1] if n.op == "named" else None)
    return (
        solved
        if name(first) in (side for part in solved.conjuncts for side in part.args)
        else condition
    )


def sharper(claim: Claim) -> Node | None:
    """The exact form of a proved claim whose condition is not both sufficient and necessary."""
    sides = subject_and_condition(claim)
    if sides is None or any(
        part.op == "compare" and "=" in part.text[:2] and part.text[0] in "=~"
        for part in sides[0].conjuncts
    ):
        return None
    with suppress(OutOfReach):
        found = exact_form(claim, sides[0])
        # A long restatement of an inequality teaches nothing.
        if found and found.op == "iff" and sides[0].op == "compare" and found.args[1].size > 10:
            return None
        return found if found and quick_verdict(claim, found) == PROVED else None
    return None
