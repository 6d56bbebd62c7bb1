"""Check generated claims, and let an independent oracle try to contradict each verdict.

Usage: python benchmarks/soundness.py [CLAIMS [SEED]]
"""

import random
import sys
import tempfile
import warnings
from collections import Counter
from pathlib import Path

import generated
import oracle

from predprey_sym import check, load

SECONDS = 20


def _lost_equilibria(case, path, rng):
    values = generated.draw_values(case, rng)
    found = load(path).model.with_values(values).equilibria()
    if any(c.free_symbols for e in found for c in e.coordinates.values()):
        return []
    listed = [[float(c) for c in e.coordinates.values()] for e in found]
    return [
        f"missed {point} at {values}" for point in oracle.missed_equilibria(case, values, listed)
    ]


def run(wanted, seed, say=print):
    """The count of each verdict, and a description of each fault."""
    verdicts, faults, rng, cases = Counter(), [], random.Random(seed), []
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        source = generated.cases(seed, oracle.find)
        while sum(len(case.claims) for case in cases) < wanted:
            cases.append(next(source))
        paths = [Path(folder) / f"{number:05}.toml" for number in range(len(cases))]
        for case, path in zip(cases, paths, strict=True):
            path.write_text(case.as_toml())
        papers = check(folder, timeout=SECONDS, corrections=False).to_dict()["papers"]
        for case, path, paper in zip(cases, paths, papers, strict=True):
            samples = [generated.draw_values(case, rng) for _ in range(4)]
            faults += [f"{case.equations}: {fault}" for fault in _lost_equilibria(case, path, rng)]
            for (says, values), result in zip(case.claims, paper["claims"], strict=True):
                verdicts[result["verdict"]] += 1
                fault = (
                    result["reason"]
                    if result["internal_error"]
                    else oracle.contradiction(case, says, result, [values] if values else samples)
                )
                if fault:
                    faults.append(
                        f"{case.equations}: {says} {values} is {result['verdict']}, but {fault}"
                    )
                elif result["verdict"] in ("undecided", "supported"):
                    say(
                        f"{result['verdict']}: {case.equations}: {says} {values or ''}: {result['reason'][:70]}"
                    )
    return verdicts, faults


def share_decided(verdicts):
    return sum(verdicts[word] for word in ("proved", "refuted", "vacuous")) / verdicts.total()


if __name__ == "__main__":
    verdicts, faults = run(
        *(int(given) for given in [*sys.argv[1:], *(5000, 1)[len(sys.argv) - 1 :]])
    )
    print(*faults, sep="\n")
    print(
        f"{verdicts.total()} claims: {dict(verdicts)}; {share_decided(verdicts):.1%} decided; {len(faults)} contradicted"
    )
    sys.exit(bool(faults))
