"""Check one claim from start to finish."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from dataclasses import replace

from ..algebra.decide import BRIEF, forget_answers, solve
from ..algebra.smt import logged_proofs
from ..errors import Disagreement, InputError, OutOfReach
from ..kernel.implications import is_existential
from ..kernel.judge import PROVED, REFUTED, SUPPORTED, UNCHECKED, UNDECIDED, VACUOUS
from ..kernel.words import GLOBAL_WORDS, LIMITS, ORBIT_PREDICATES
from ..language.records import Claim
from ..language.text import as_text
from .borders import border_of
from .corrections.candidates import Corrector
from .corrections.strength import sharper, strength
from .extent import extent
from .finding import Finding
from .phrasing import constant_node
from .progress import progress
from .prover import Prover
from .results import Outcome
from .saved_proofs import proof_as_json
from .shown_numbers import named_values
from .witness_choice import clearest
from .witnesses import Witness
from .written.lemmas import certificates, grounds, with_premises

_ADVICE = "Try fixing some parameters with 'values', or narrowing the claim with 'assume'."

_SLOW_TO_TIDY = 300
_GLOBAL_ADVICE = "You can offer a function as 'lyapunov' or 'dulac' in the claim."


def _plural(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def _reason(claim: Claim, finding: Finding) -> str:
    assert claim.statement is not None
    if finding.verdict == PROVED:
        theorems = dict.fromkeys(
            lemma.theorem.title for case in finding.argued for lemma in case.choice.lemmas
        )
        confirmed = (
            f"; confirmed numerically at {_plural(finding.tried, 'point')}" if finding.tried else ""
        )
        if is_existential(claim):
            return "It holds at the witness."
        return f"Proved by {' and '.join(theorems) or 'exact algebra'}{confirmed}."
    if finding.verdict == VACUOUS:
        if all(solve(case.setting, BRIEF).impossible for case in finding.cases):
            return "It is about nothing: under these assumptions and values, an equilibrium that it names does not exist, or no values are admissible."
        return "Its hypotheses can never be met."
    if finding.verdict == SUPPORTED:
        how = (
            "simulation"
            if claim.statement.follows_solution or claim.statement.mentions(*GLOBAL_WORDS)
            else "evaluation"
        )
        return f"It agrees with {how} at {_plural(finding.tried, 'set')} of values, but is not proved: {finding.obstacle}."
    doubted = ""
    if finding.case and finding.point is not None and claim.spec.parameters:
        values = named_values(finding.case, finding.point)
        doubted = (
            " The doubtful values: "
            + ", ".join(
                f"'{p} == {as_text(constant_node(values[p], 6)[0])}'" for p in claim.spec.parameters
            )
            + "."
        )
    advice = _GLOBAL_ADVICE if claim.statement.mentions(*ORBIT_PREDICATES) else _ADVICE
    return f"Out of reach: {finding.obstacle}.{doubted} {advice}"


def _outcome(claim: Claim, finding: Finding, questions: Iterable[str], outlines: bool) -> Outcome:
    used = certificates(finding.argued) if outlines else ()
    outcome = Outcome(
        claim,
        finding.standing,
        "It holds for no admissible values."
        if finding.verdict is REFUTED
        else _reason(claim, finding),
        json.dumps(proof_as_json(finding.proof)) if finding.proof else None,
        certificates=with_premises(used),
        proofs=tuple(dict.fromkeys(questions)),
    )
    if finding.proof and finding.case and finding.point is not None:
        reason = "It fails at the witness." if finding.verdict is REFUTED else outcome.reason
        return replace(outcome, reason=reason, witness=Witness(finding.case, finding.point).values)
    if finding.verdict is REFUTED:
        return replace(outcome, fails="always")
    return (
        replace(outcome, border=border_of(finding.cases, at_once=True))
        if finding.verdict is not UNDECIDED
        else outcome
    )


def _stages(
    claim: Claim, with_proofs: bool, corrections: bool, outlines: bool
) -> Iterator[Outcome]:
    if with_proofs:
        # An answer from the cache would leave its proof out.
        forget_answers()
    prover = Prover(claim)
    with logged_proofs() as logged:
        finding = prover.decide()
    questions, witness, off_thin_set = logged if with_proofs else [], None, None
    if finding.proof and finding.case and finding.point is not None:
        if finding.case.lowered.counter.surely.size > _SLOW_TO_TIDY:
            yield _outcome(claim, finding, questions, outlines)
        point = clearest(finding.case, finding.point)
        finding = prover.refuted_at(finding.case, point) if point != finding.point else finding
        assert finding.case
        witness = Witness(finding.case, point)
    yield (outcome := _outcome(claim, finding, questions, outlines))
    if witness:
        seen = tuple(observation for _, observation in witness.observed)
        yield (
            outcome := replace(
                outcome,
                evidence=(*witness.remarks(), *grounds(witness.case)),
                observations=seen,
                failure=witness.failure(),
            )
        )
    if witness and finding.verdict is REFUTED:
        fails, off_thin_set, reason = extent(claim, finding, witness)
        yield (outcome := replace(outcome, fails=fails, reason=reason))
    if outcome.border:
        yield (outcome := replace(outcome, border=border_of(finding.cases)))
    if not corrections:
        return
    for sentence in progress(claim, finding) if finding.verdict in (SUPPORTED, UNDECIDED) else ():
        yield (outcome := replace(outcome, reason=f"{outcome.reason} {sentence}"))
    if finding.verdict is REFUTED and (
        nearest := Corrector(claim, witness, off_thin_set).nearest()
    ):
        # The search skipped the numerical confirmation, which raises if it disagrees.
        confirmed = Prover(
            claim.saying(nearest[0]), quick=nearest[0].mentions(*LIMITS), validates=True
        ).decide()
        border = border_of(confirmed.cases)
        yield (
            outcome := replace(
                outcome, correction=nearest[0], edit=nearest[1], restated_border=border
            )
        )
    if finding.verdict in (PROVED, REFUTED):
        sufficient, necessary = strength(claim, finding.verdict)
        yield (outcome := replace(outcome, sufficient=sufficient, necessary=necessary))
        if (
            finding.verdict is PROVED
            and False in (sufficient, necessary)
            and (exact := sharper(claim))
        ):
            border = border_of(Prover(claim.saying(exact), quick=True).decide().cases)
            yield replace(outcome, sharper=exact, restated_border=border)


def check_claim(
    claim: Claim, with_proofs: bool = False, corrections: bool = True, outlines: bool = True
) -> Iterator[Outcome]:
    """The outcome, ever more complete, so that a time limit on a correction does not cost the verdict.

    `outlines` asks for the steps of each lemma, which only the JSON shows.
    """
    if claim.statement is None:
        yield Outcome(claim, UNCHECKED, claim.unchecked or "")
        return
    decided = False
    try:
        for outcome in _stages(claim, with_proofs, corrections, outlines):
            decided = True
            yield outcome
    except Disagreement as fault:
        yield Outcome(
            claim, UNDECIDED, f"INTERNAL ERROR: {fault}. Please report this.", internal_error=True
        )
    except (OutOfReach, InputError) as obstacle:
        if not decided:
            yield Outcome(claim, UNDECIDED, f"Out of reach: {obstacle}.")
