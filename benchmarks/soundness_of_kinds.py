"""Check generated claims about maps, delays, fractional orders and diffusion against an oracle.

It prints a row for each kind, after any fault as a claim file. It needs SIGALRM, for its time limit.
"""

import argparse
import signal
import sys
import time
from collections import Counter
from random import Random

from generated.kinds import CLAIMS_PER_MODEL, FAMILIES, drawn_claim

from predprey_sym.algebra.numbers import approximate
from predprey_sym.audit.prover import Prover
from predprey_sym.audit.shown_numbers import named_values
from predprey_sym.readers.claim_file import read_claim_file

COLUMNS = ("proved", "refuted", "vacuous", "supported", "undecided", "confirmed", "wrong", "errors")


class OutOfTime(BaseException):
    pass


def _interrupt(*_):
    raise OutOfTime


def decided(text, seconds):
    """None if it takes too long."""
    signal.signal(signal.SIGALRM, _interrupt)
    try:
        # The alarm repeats, since a finaliser may swallow it.
        signal.setitimer(signal.ITIMER_REAL, seconds, 0.5)
        return Prover(read_claim_file(text, "generated").claims[0]).decide()
    except OutOfTime:
        return None
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)


def agreement(claim, finding, family):
    """Whether the oracle agrees with a verdict; None if it cannot tell."""
    if finding.verdict == "refuted":
        values = named_values(finding.case, finding.point)
        at = {key: float(approximate(values[key])) for key in family.ranges}
        truth = claim.truth(at) if all(low <= at[k] <= high for k, (low, high) in claim.bounds.items()) else True
        return None if truth is None else not truth
    if finding.verdict == "vacuous":
        return False
    truths = {claim.truth(at) for at in claim.samples(Random(0))}
    return False if False in truths else (True in truths or None)


def trial(kind, count, seed, seconds):
    """The counts, and the text of each fault."""
    counts, faults = Counter(), []
    for number in range(count):
        if not number % CLAIMS_PER_MODEL:
            family = FAMILIES[kind](Random(f"{kind} {seed} {number}"))
        claim = drawn_claim(family)
        text = f"{family.text()}\n{claim.text()}"
        try:
            finding = decided(text, seconds)
        except Exception as error:
            counts["errors"] += 1
            faults.append(f"# internal error: {error!r}\n{text}")
            continue
        verdict = finding.verdict.value if finding else "undecided"
        counts[verdict] += 1
        agrees = None if verdict == "undecided" else agreement(claim, finding, family)
        counts["confirmed"] += agrees is True
        if agrees is False:
            counts["wrong"] += 1
            faults.append(f"# wrongly {verdict}\n{text}")
    return counts, faults


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("claims", nargs="?", type=int, default=1000, help="of each kind")
    parser.add_argument("seed", nargs="?", type=int, default=1)
    parser.add_argument("--kinds", nargs="+", choices=FAMILIES, default=list(FAMILIES))
    parser.add_argument("--seconds", type=float, default=2, help="for each claim")
    given, began, failed = parser.parse_args(), time.monotonic(), False
    print(f"{'kind':12}", *(f"{column:>10}" for column in COLUMNS))
    for kind in given.kinds:
        counts, faults = trial(kind, given.claims, given.seed, given.seconds)
        print(*faults, sep="\n", end="\n" * bool(faults))
        print(f"{kind:12}", *(f"{counts[column]:>10}" for column in COLUMNS), flush=True)
        failed |= bool(faults)
    print(f"Seed {given.seed}, {time.monotonic() - began:.0f} s.")
    return failed


if __name__ == "__main__":
    sys.exit(main())
