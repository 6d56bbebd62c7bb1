"""Check the tables of journal theorems and of words with the default time, and recheck each proof."""

import csv
import json
import sys
from collections import Counter
from pathlib import Path

import predprey_sym

DATA = Path(__file__).parent.parent / "tests" / "data"
DECIDED = ("proved", "refuted", "vacuous")


def tried(folder):
    """Prints each row that misses its verdict, and returns whether any is wrong or fails its recheck."""
    rows = csv.DictReader((folder / "verdicts.tsv").read_text().splitlines(), delimiter="\t")
    right = {(row["file"], row["claim"]): row["verdict"].split("|") for row in rows}
    report = json.loads(json.dumps(predprey_sym.check(folder, corrections=False).to_dict()))
    counts = Counter()
    for paper in report["papers"]:
        for claim in paper["claims"]:
            key, verdict = (Path(paper["source"]).name, claim["id"]), claim["verdict"]
            misleads = verdict in DECIDED or (verdict == "supported" and "proved" not in right[key])
            kind = "right" if verdict in right[key] else "wrong" if misleads else "open"
            counts[kind] += 1
            if kind != "right":
                print(f"{kind}: {' '.join(key)} is {verdict}. {claim['reason']}")
    checks = list(predprey_sym.verify(report))
    accepted = sum(check.holds for check in checks)
    print(
        f"{folder.name}: {counts['right']} right, {counts['open']} open, {counts['wrong']} wrong;"
        f" verify accepts {accepted} of {len(checks)}."
    )
    return counts["wrong"] or accepted < len(checks)


if __name__ == "__main__":
    folders = list(map(Path, sys.argv[1:])) or [DATA / "theorems", DATA / "words"]
    sys.exit(any([tried(folder) for folder in folders]))  # noqa: C419
