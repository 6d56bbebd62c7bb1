"""Recheck saved results with the kernel, each in a process that can be stopped."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from importlib.util import find_spec

from ..algebra.smt import Solver
from ..errors import InputError
from ..readers.saved_results import SavedResult
from .serving import Ending, Finished, Task
from .workers import Pool


@dataclass(frozen=True)
class Recheck:
    """`holds` is false if the result was altered, or its proof was not accepted; `reason` then says why."""

    source: str
    id: str
    verdict: str
    holds: bool
    reason: str


def _solver(name: str) -> Solver:
    if name not in tuple(Solver):
        raise InputError(f"there is no solver {name!r}; choose {' or '.join(Solver)}")
    if name == Solver.CVC5 and find_spec("cvc5") is None:
        raise InputError("cvc5 is not installed; 'pip install cvc5' adds it")
    return Solver(name)


def _complaint(end: Finished, seconds: float) -> str | None:
    if end.ending is Ending.DONE:
        complaint: str | None = end.values[0]
        return complaint
    if end.ending is Ending.TIMEOUT:
        return f"its proof was not rechecked within {seconds:g} s; try a larger --timeout"
    return f"its proof could not be rechecked: {end.detail or 'the process ran out of memory'}"


def run_rechecks(
    results: Sequence[SavedResult], solver: str, seconds: float, jobs: int | None
) -> list[Recheck]:
    """One for each result that claims a proof, or that is at fault."""
    chosen, judged = _solver(solver), [(i, r.saved) for i, r in enumerate(results) if r.saved]
    tasks = [
        Task(
            "predprey_sym.audit.rejudging:complaint_about",
            (s, chosen),
            seconds,
            s.claim.spec.equations,
        )
        for _, s in judged
    ]
    with Pool(jobs, seconds, fresh=True) as pool:
        complaints = {judged[end.index][0]: _complaint(end, seconds) for end in pool.run(tasks)}
    faults = (
        (r, complaints.get(i) or r.fault) for i, r in enumerate(results) if r.saved or r.fault
    )
    return [Recheck(r.source, r.id, r.verdict, fault is None, fault or "") for r, fault in faults]
