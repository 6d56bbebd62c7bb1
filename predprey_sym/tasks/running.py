"""Share out claims among workers, and gather what comes back."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from ..algebra.effort import DEFAULT_SECONDS
from ..audit.readings import rivals_to_try, settled
from ..audit.results import Checked, Outcome
from ..kernel.judge import PROVED, UNDECIDED
from ..language.records import Claim, Document
from .serving import Ending, Finished, Task
from .workers import Pool

CHECK_CLAIM = "predprey_sym.audit.checking:check_claim"
# Told how many tasks are done, and how many there are.
Progress = Callable[[int, int], None]


def unreported(done: int, total: int) -> None:
    pass


def why_unfinished(end: Finished, seconds: float) -> str:
    return {
        Ending.TIMEOUT: f"Out of time after {seconds:g} s. Try a larger --timeout, or fix some parameters with 'values'.",
        Ending.DIED: "Its process was killed or ran out of memory. Try fixing some parameters with 'values'.",
        Ending.FAULT: f"INTERNAL ERROR: {end.detail}. Please report this.",
    }.get(end.ending, f"Out of reach: {end.detail}.")


def _outcome(claim: Claim, end: Finished, seconds: float) -> Outcome:
    if not end.values:
        return Outcome(
            claim,
            UNDECIDED,
            why_unfinished(end, seconds),
            internal_error=end.ending is Ending.FAULT,
        )
    outcome: Outcome = replace(end.values[-1], claim=claim)
    if end.ending is Ending.DONE:
        return outcome
    cause = (
        why_unfinished(end, seconds)
        if end.ending is Ending.FAULT
        else "It ran out of time or memory."
    )
    return replace(
        outcome,
        reason=f"{outcome.reason} The work after the verdict was not finished. {cause}",
        internal_error=end.ending is Ending.FAULT,
    )


def _outcomes(
    claims: Sequence[Claim],
    pool: Pool,
    seconds: float,
    progress: Progress,
    proofs: bool,
    corrections: bool,
    outlines: bool,
) -> list[Outcome]:
    """A manuscript may say one thing many times; it is checked once."""
    questions = [(c.bare, corrections and not c.doubts) for c in claims]
    places = {question: index for index, question in enumerate(dict.fromkeys(questions))}
    tasks = [
        Task(
            CHECK_CLAIM,
            (claim, proofs, corrects, outlines),
            seconds,
            claim.spec.equations,
        )
        for claim, corrects in places
    ]
    ends: dict[int, Finished] = {}
    progress(0, len(tasks))
    for end in pool.run(tasks):
        ends[end.index] = end
        progress(len(ends), len(tasks))
    return [
        _outcome(claim, ends[places[q]], seconds)
        for claim, q in zip(claims, questions, strict=True)
    ]


def run_checks(
    documents: Sequence[Document],
    seconds: float = DEFAULT_SECONDS,
    jobs: int | None = None,
    progress: Progress = unreported,
    proofs: bool = False,
    corrections: bool = True,
    outlines: bool = True,
) -> list[Checked]:
    """A claim from a manuscript that fails, but may have been misread, comes back as unread."""
    claims = [claim for document in documents for claim in document.claims]
    with Pool(jobs, seconds, fresh=proofs) as pool:
        outcomes = _outcomes(claims, pool, seconds, progress, proofs, corrections, outlines)
        rivals = list(
            dict.fromkeys(rival for outcome in outcomes for rival in rivals_to_try(outcome))
        )
        second = _outcomes(rivals, pool, seconds, unreported, False, False, False) if rivals else []
    verdicts, ordered = {o.claim: o.verdict for o in second}, iter(outcomes)
    return [settled(d, [next(ordered) for _ in d.claims], verdicts) for d in documents]


def with_written_proofs(
    papers: Sequence[Checked],
    seconds: float = DEFAULT_SECONDS,
    jobs: int | None = None,
    progress: Progress = unreported,
) -> list[Checked]:
    """The same results, each proved claim with its proof in words, unless that takes too long."""
    proved = [
        o
        for paper in papers
        for o in paper.outcomes
        if o.verdict is PROVED and o.proof and not o.written
    ]
    tasks = [
        Task(
            "predprey_sym.audit.written.claims:write_out",
            (o.claim.bare, o.proof),
            seconds,
            o.claim.spec.equations,
        )
        for o in proved
    ]
    done: dict[Outcome, Outcome] = {}
    with Pool(jobs, seconds) as pool:
        for end in pool.run(tasks):
            outcome = proved[end.index]
            done[outcome] = (
                replace(outcome, written=end.values[0])
                if end.values
                else replace(
                    outcome,
                    reason=f"{outcome.reason} The proof was not written out. {why_unfinished(end, seconds)}",
                    internal_error=end.ending is Ending.FAULT,
                )
            )
            progress(len(done), len(tasks))
    return [
        replace(paper, outcomes=tuple(done.get(o, o) for o in paper.outcomes)) for paper in papers
    ]
