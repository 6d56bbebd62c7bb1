"""Share out a derivation among workers, and gather what comes back."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ..algebra.effort import DEFAULT_SECONDS
from ..derive.records import Derivation, Entry, Overview, Request, Sweep, Theorem, swept
from ..errors import InputError, suggestion
from ..language.kinds import ODE
from ..language.records import Document
from ..readers.assembly import located
from .running import Progress, unreported, why_unfinished
from .serving import Ending, Task
from .workers import Pool

_INCOMPLETE = "It is not proved that there is no other equilibrium."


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
                self.notes.append(
                    f"{work[end.index][0]} is unfinished. {why_unfinished(end, self.seconds)}"
                )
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
    progress: Progress = unreported,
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
