"""Check generated claims about maps, delays, fractional orders and diffusion against an oracle.

It prints a row for each kind, after any fault as a claim file.
"""

import argparse
import sys
import time
from collections import Counter
from random import Random

from generated.kinds import CLAIMS_PER_MODEL, FAMILIES, drawn_claim, opposite

from predprey_sym.algebra.numbers import approximate
from predprey_sym.audit.prover import Prover
from predprey_sym.audit.shown_numbers import named_values
from predprey_sym.readers.claim_file import read_claim_file
from predprey_sym.tasks.serving import Ending, Task
from predprey_sym.tasks.workers import Pool

COLUMNS = ("proved", "refuted", "vacuous", "supported", "undecided", "confirmed", "wrong", "errors")


def decided(text):
    """The verdict, and the values of a witness. It runs in a worker."""
    finding = Prover(read_claim_file(text, "generated").claims[0]).decide()
    values = named_values(finding.case, finding.point) if finding.verdict == "refuted" else {}
    return finding.verdict.value, {key: float(approximate(x)) for key, x in values.items()}


def agreement(claim, verdict, at):
    """Whether the oracle agrees with a verdict; None if it cannot tell."""
    if verdict == "refuted":
        inside = all(float(low) <= at[k] <= float(high) for k, (low, high) in claim.bounds.items())
        return inside and opposite(claim.truth(at))
    truths = {claim.truth(at) for at in claim.samples(Random(0))}
    return False if verdict == "vacuous" or False in truths else (True in truths or None)


def trial(kind, count, seed, seconds, jobs=1):
    """The counts, and the text of each fault."""
    counts, faults, drawn = Counter(), [], []
    for number in range(count):
        if not number % CLAIMS_PER_MODEL:
            family = FAMILIES[kind](Random(f"{kind} {seed} {number}"))
        claim = drawn_claim(family)
        drawn.append((claim, f"{family.text()}\n{claim.text()}"))
    tasks = [Task("soundness_of_kinds:decided", (text,), seconds) for _, text in drawn]
    with Pool(jobs) as pool:
        for end in pool.run(tasks):
            claim, text = drawn[end.index]
            verdict, at = end.values[0] if end.values else ("undecided", {})
            agrees = None if verdict == "undecided" else agreement(claim, verdict, at)
            is_error = end.ending not in (Ending.DONE, Ending.TIMEOUT)
            counts.update(
                {
                    verdict: 1,
                    "confirmed": agrees is True,
                    "wrong": agrees is False,
                    "errors": is_error,
                }
            )
            if is_error or agrees is False:
                faults.append(f"# {verdict}: {end.detail or 'the oracle disagrees'}\n{text}")
    return counts, faults


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("claims", nargs="?", type=int, default=1000, help="of each kind")
    parser.add_argument("seed", nargs="?", type=int, default=1)
    parser.add_argument("--kinds", nargs="+", choices=FAMILIES, default=list(FAMILIES))
    parser.add_argument("--seconds", type=float, default=2, help="for each claim")
    parser.add_argument("--jobs", type=int, default=1)
    given, began, failed = parser.parse_args(), time.monotonic(), False
    print(f"{'kind':12}", *(f"{column:>10}" for column in COLUMNS))
    for kind in given.kinds:
        counts, faults = trial(kind, given.claims, given.seed, given.seconds, given.jobs)
        print(*faults, sep="\n", end="\n" * bool(faults))
        print(f"{kind:12}", *(f"{counts[column]:>10}" for column in COLUMNS), flush=True)
        failed |= bool(faults)
    print(f"Seed {given.seed}, {time.monotonic() - began:.0f} s.")
    return failed


if __name__ == "__main__":
    sys.exit(main())
