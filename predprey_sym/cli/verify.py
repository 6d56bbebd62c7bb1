"""`predprey verify`: recheck saved proofs."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path

from ..readers.saved_results import load_json, saved_results
from ..report.terminal import printable
from ..tasks.verifying import run_rechecks
from .console import NOT_ALL_PROVED


def run(arguments: Namespace) -> int:
    results = saved_results(load_json(Path(arguments.result)), arguments.result)
    found = run_rechecks(results, arguments.solver, arguments.timeout, arguments.jobs)
    failed = [recheck for recheck in found if not recheck.holds]
    for recheck in failed:
        print(
            printable(
                f"{recheck.source}: claim {recheck.id} ({recheck.verdict}) does not hold up: {recheck.reason}"
            )
        )
    others = len(results) - len(found)
    print(
        f"{len(found) - len(failed)} of {len(found)} results hold up."
        + (f" {others} more claim no proof, and were not rechecked." if others else "")
    )
    return NOT_ALL_PROVED if failed else 0
