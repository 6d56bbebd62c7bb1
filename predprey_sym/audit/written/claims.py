"""The proof of a claim in words: its cases in turn, and the lemmas that they cite."""

from __future__ import annotations

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from ...algebra.decide import GLANCE, impossible
from ...algebra.poly import rat
from ...errors import OutOfReach
from ...kernel.cases import Case, case_of
from ...kernel.implications import implications
from ...kernel.judge import case_at, settled_by
from ...kernel.proofs import Closure, Fails, Holds, Proof
from ...kernel.system import system_of
from ...language.records import Claim
from ...language.remarks import Certificate, Remark, say
from ...language.syntax import (
    Node,
    call,
    compare,
    conjunction,
    name,
)
from ...language.text import as_text
from ..saved_proofs import proof_from_json
from ..witnesses import Witness, witness_remark
from ..wording import phrasing_of
from .closing import Closing
from .kinds import working_of
from .lemmas import certificates


def _special_cases(case: Case, closure: Closure) -> Iterator[Case]:
    for var, value, inner in closure.special:
        if narrowed := case.bound({var: value}):
            yield (special := case_of(case.implication, narrowed.system, inner.choice))
            yield from _special_cases(special, inner)


def _pared(case: Case) -> Case:
    """The case without the lemmas that it plainly does not need."""
    for lemma in reversed(case.choice.lemmas):
        without = case.choosing(
            lemmas=tuple(other for other in case.choice.lemmas if other != lemma)
        )
        case = without if without.cannot_fail(GLANCE) else case
    return case


def _argument(
    claim: Claim, proof: Proof, holds: Holds
) -> tuple[list[Remark], list[Case], list[Certificate]]:
    directions, system = (
        implications(claim, settled_by(claim, proof.inner))[0],
        system_of(claim.spec),
    )
    remarks, cases, shared = list[Remark](), list[Case](), list[Certificate]()
    for implication, closures in zip(directions, holds.directions, strict=True):
        for closure in closures:
            case = case_of(implication, system, closure.choice)
            cases.append(case := case if closure.special else _pared(case))
            if len(closures) > 1 and impossible(case.lowered.premise.maybe):
                continue
            working, lead = working_of(case), list[Remark]()
            if len(closures) > 1:
                placed = [
                    *(site.face for site in case.sites.values()),
                    *(Node("not", (call("exists", name(key)),)) for key in sorted(case.missing)),
                ]
                lead.append(say("Take the case that {}.", conjunction(placed)))
            # What an earlier case has worked out is not repeated.
            new = [
                r
                for r in dict.fromkeys([*working.unnamed_point(), *working.remarks])
                if r not in remarks
            ]
            last, shared = list(Closing(working).remarks()), [*shared, *working.lemmas()]
            if last and claim.statement and claim.statement.op in ("iff", "only if"):
                last.insert(
                    0,
                    say(
                        "Suppose that {}."
                        if implication is directions[0]
                        else "For the converse, suppose that {}.",
                        _typed_hypothesis(claim, implication.place),
                    ),
                )
            remarks += [*lead, *new, *last] if new or last else []
            for var, value, _ in closure.special:
                with suppress(OutOfReach):
                    at = compare(
                        phrasing_of(case).value(rat(var)), "==", phrasing_of(case).value(value)
                    )
                    remarks.append(
                        say(
                            "The special case {} is treated in the same way, with that value put in first.",
                            at,
                        )
                    )
            cases += _special_cases(case, closure)
    return remarks, cases, list(dict.fromkeys(shared))


def _typed_hypothesis(claim: Claim, place: int) -> Node:
    assert claim.statement is not None
    return claim.statement.args[0 if claim.statement.op == "only if" else 1 - place]


def _heading(statement: Node, cases: list[Case]) -> tuple[Node | None, Remark]:
    """The hypothesis of a theorem, and its conclusion."""
    is_bordered = any(case.left_out(key, GLANCE) for case in cases for key in case.choice.bordered)
    text = "{}, apart from non-hyperbolic cases." if is_bordered else "{}."
    if statement.op == "if":
        return statement.args[1], say(text, statement.args[0])
    return None, say(text, statement)


def write_out(claim: Claim, saved: str) -> Certificate:
    """The proof in words, from the data that `check` saves."""
    return written_proof(claim, proof_from_json(json.loads(saved)))


def written_proof(claim: Claim, proof: Proof, shown: Node | None = None) -> Certificate:
    """The claim as a theorem, with its lemmas. `proof` must be one on which the kernel proved it.

    `shown` is an equivalent statement to head it with.
    """
    statement, argument = claim.statement, proof.argument
    assert statement is not None
    if isinstance(argument, Fails):
        case = case_at(implications(claim, settled_by(claim, proof.inner))[0], argument.witness)
        witness, cases = Witness(case, dict(argument.witness.point)), [case]
        remarks, shared = (
            [witness_remark("Take", witness.values), *witness.remarks()],
            list[Certificate](),
        )
    else:
        assert isinstance(argument, Holds)
        remarks, cases, shared = _argument(claim, proof, argument)
    lemmas = certificates(cases, reasons=True)
    given, concludes = _heading(shown or statement, cases if isinstance(argument, Holds) else [])
    whole = Certificate(
        as_text(statement), "", concludes, given, tuple(remarks), (*shared, *lemmas)
    )
    if len(lemmas) == 1 and lemmas[0].result == as_text(
        statement.args[0] if statement.op == "if" else statement
    ):
        # The one lemma is the theorem itself.
        (own,) = lemmas
        return replace(
            whole, remarks=(*remarks, *own.remarks), rests_on=(*shared, *own.rests_on), as_lemma=own
        )
    return whole
