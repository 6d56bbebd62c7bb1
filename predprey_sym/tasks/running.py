"""Share out checks and derivations among workers, and gather what comes back."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from ..algebra.effort import DEFAULT_SECONDS
from ..audit.readings import rivals_to_try, settled
from ..audit.results import Checked, Outcome
from ..derive.records import Derivation, Entry, Overview, Request, Sweep, Theorem, swept
from ..errors import InputError, suggestion
from ..kernel.judge import PROVED, UNDECIDED
from ..language.kinds import ODE
from ..language.records import Claim, Document
from ..readers.assembly import located
from .serving import Ending, Finished, Task
from .workers import Pool

CHECK_CLAIM = "predprey_sym.audit.checking:check_claim"
_INCOMPLETE = "It is not proved that there is no other equilibrium."
# Told how many tasks are done, and how many there are.
Progress = Callable[[int, int], None]


def _ignore(done: int, total: int) -> None:
    pass


def _why(end: Finished, seconds: float) -> str:
    return {
        Ending.TIMEOUT: f"Out of time after {seconds:g} s. Try a larger --timeout, or fix some parameters with 'values'.",
        Ending.DIED: "Its process was killed or ran out of memory. Try fixing some parameters with 'values'.",
        Ending.FAULT: f"INTERNAL ERROR: {end.detail}. Please report this.",
    }.get(end.ending, f"Out of reach: {end.detail}.")


def _outcome(claim: Claim, end: Finished, seconds: float) -> Outcome:
    if not end.values:
        return Outcome(
            claim, UNDECIDED, _why(end, seconds), internal_error=end.ending is Ending.FAULT
        )
    outcome: Outcome = replace(end.values[-1], claim=claim)
    if end.ending is Ending.DONE:
        return outcome
    cause = _why(end, seconds) if end.ending is Ending.FAULT else "It ran out of time or memory."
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
    progress: Progress = _ignore,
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
        second = _outcomes(rivals, pool, seconds, _ignore, False, False, False) if rivals else []
    verdicts, ordered = {o.claim: o.verdict for o in second}, iter(outcomes)
    return [settled(d, [next(ordered) for _ in d.claims], verdicts) for d in documents]


class _Deriver:
    def __init__(self, pool: Pool, seconds: float, progress: Progress, with_cases: bool) -> None:
        self.pool, self.seconds, self.progress = pool, seconds, progress
        self.with_cases = with_cases
        self.notes: list[str] = []
        self.faulty = False

    def run(self, source: str, work: Sequence[tuple[str, str, tuple[Any, ...]]]) -> list[list[Any]]:
        """Each piece of work is a description, a function of `derive`, and its arguments."""
        tasks = [
            Task(f"predprey_sym.derive.{function}", args, self.seconds)
            for _, function, args in work
        ]
        values: list[list[Any]] = [[] for _ in work]
        for done, end in enumerate(self.pool.run(tasks), 1):
            if end.ending is Ending.BAD_INPUT:
                raise InputError(end.detail).at(source)
            if end.ending is not Ending.DONE:
                self.notes.append(f"{work[end.index][0]} is unfinished. {_why(end, self.seconds)}")
                self.faulty |= end.ending is Ending.FAULT
            values[end.index] = end.values
            self.progress(done, len(work))
        return values

    def of_other_kind(
        self, document: Document, request: Request, sweep: Sweep | None
    ) -> Derivation:
        spec, source = document.spec, document.source
        if sweep:
            raise InputError(
                f"{source}: --vary is not supported in the analysis of {spec.kind.noun}; leave the parameter free, or use 'plot --vary'"
            )
        (listed,) = self.run(source, [("The list of equilibria", "survey:listing", (spec,))])
        listing, complete = listed[-1] if listed else ((), True)
        bare = [replace(e, results=()) for e in listing if self.with_cases or e.part_of is None]
        work = [
            (f"The analysis of {e.name}", "kinds:details", (spec, e, request.steps)) for e in bare
        ]
        entries = ([e, *found][-1] for e, found in zip(bare, self.run(source, work), strict=True))
        notes = (*sorted(self.notes), *[_INCOMPLETE] * (not complete))
        return Derivation(document, Overview(), tuple(entries), (), None, None, notes, self.faulty)

    def derive(self, document: Document, request: Request, sweep: Sweep | None) -> Derivation:
        spec = document.spec
        if spec.kind != ODE:
            return self.of_other_kind(document, request, sweep)
        if sweep:
            with located(document.source):
                swept(spec, sweep)
        listed, overviews = self.run(document.source, [
            ("The list of equilibria", "survey:listing", (spec,)), ("The overview", "overview:overview", (spec, request.steps)),
        ])  # fmt: skip
        entries, complete = listed[-1] if listed else ((), True)
        entries = tuple(e for e in entries if self.with_cases or e.part_of is None)
        # Equilibria meet only as a parameter varies, and a task needs to know no more than their places.
        shown = tuple(
            Entry(e.name, e.where, e.coordinates) for e in entries if not (e.part_of or e.numbers)
        )
        # The fullest faces take longest, so they go first.
        work = [
            (f"The analysis of {e.name}", "theorems:everything_about", (spec, e, shown, request))
            for e in reversed(entries)
        ]
        others: list[tuple[str, str, tuple[Any, ...]]] = [
            ("The search for global results", "theorems:of_model", (spec, request))
        ]
        others += (
            [("The bifurcation analysis", "long_run:sweep_through", (spec, sweep))] if sweep else []
        )
        results = self.run(document.source, [*work, *others])
        of_entries, of_model = results[: len(work)][::-1], results[len(work)]
        entries = tuple(
            [e, *(v for v in found if isinstance(v, Entry))][-1]
            for e, found in zip(entries, of_entries, strict=True)
        )
        theorems = tuple(
            v for found in (of_model, *of_entries) for v in found if isinstance(v, Theorem)
        )
        notes = sorted(self.notes)
        notes += [] if complete else [_INCOMPLETE]
        overview: Overview = overviews[-1] if overviews else Overview()
        derivation = Derivation(
            document,
            overview,
            entries,
            theorems,
            results[-1][-1] if sweep and results[-1] else None,
            None,
            tuple(notes),
            self.faulty,
        )
        if overview.reduced is None:
            return derivation
        inner = _Deriver(self.pool, self.seconds, self.progress, self.with_cases).derive(
            Document(document.source, overview.reduced), request, None
        )
        return replace(
            derivation, reduced=inner, internal_error=self.faulty or inner.internal_error
        )


def run_derivation(
    document: Document,
    request: Request,
    sweep: Sweep | None = None,
    seconds: float = DEFAULT_SECONDS,
    jobs: int | None = None,
    progress: Progress = _ignore,
    with_cases: bool = True,
) -> Derivation:
    """Without `with_cases`, the cases of a root are not analysed; only programs need them."""
    parameters = document.spec.parameters
    if request.solve_for is not None and request.solve_for not in parameters:
        hint = suggestion(request.solve_for, parameters)
        raise InputError(f"'{request.solve_for}' is not a parameter of the model{hint}").at(
            document.source
        )
    with Pool(jobs, seconds) as pool:
        return _Deriver(pool, seconds, progress, with_cases).derive(document, request, sweep)


def with_written_proofs(
    papers: Sequence[Checked],
    seconds: float = DEFAULT_SECONDS,
    jobs: int | None = None,
    progress: Progress = _ignore,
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
                    reason=f"{outcome.reason} The proof was not written out. {_why(end, seconds)}",
                    internal_error=end.ending is Ending.FAULT,
                )
            )
            progress(len(done), len(tasks))
    return [
        replace(paper, outcomes=tuple(done.get(o, o) for o in paper.outcomes)) for paper in papers
    ]
