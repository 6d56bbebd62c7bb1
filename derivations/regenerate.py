"""Write the page of each bundled paper: its figures, its audit and its worked derivation.

Usage: python derivations/regenerate.py [PAPER...]
"""

import os
import shlex
import sys
import tomllib
from collections.abc import Callable
from pathlib import Path

from predprey_sym import cli
from predprey_sym.derive.records import Derivation, Request
from predprey_sym.readers.loading import bundled_names, files_of, read_document
from predprey_sym.report.audit import audit
from predprey_sym.report.blocks import Figure
from predprey_sym.report.derivation import derivation_blocks
from predprey_sym.report.files import write_whole
from predprey_sym.report.markdown import as_markdown
from predprey_sym.tasks.deriving import run_derivation
from predprey_sym.tasks.running import run_checks, with_written_proofs

HERE = Path(__file__).parent
FIGURES = tomllib.loads((HERE / "figures.toml").read_text())


def figures_of(paper: str) -> dict[str, dict[str, str]]:
    return {f"figures/{paper}-{key}.png": figure for key, figure in FIGURES[paper].items()}


def lecture(path: Path) -> Derivation:
    return run_derivation(read_document(path), Request(steps=True, proofs=True), with_cases=False)


def page(
    paper: str, jobs: int | None = None, derive: Callable[[Path], Derivation] = lecture
) -> str:
    documents = list(map(read_document, files_of(paper)))
    parts = [
        "<!-- Written by `make derivations`. Edit the claim file or figures.toml instead. -->",
        f"# {documents[0].title.partition(':')[0]}",
        f"{documents[0].citation}.",
        "[Figures](#figures) · [Audit](#audit) · [Derivation](#derivation)",
        "## Figures",
    ]
    for path, figure in figures_of(paper).items():
        parts += [
            as_markdown([Figure(figure["caption"], path)]),
            f"`predprey plot {figure['plot']}`",
        ]
    checked = audit(with_written_proofs(run_checks(documents, jobs=jobs), jobs=jobs), scripts=False)
    parts += ["## Audit", f"`predprey check {paper} --detail`", as_markdown(checked, depth=2)]
    parts += ["## Derivation", f"`predprey analyze {paper} --steps`"]
    for derivation in map(derive, files_of(paper)):
        parts.append(as_markdown(derivation_blocks(derivation, steps=True), depth=2))
    return "\n\n".join(part.strip() for part in parts) + "\n"


def main(papers: list[str]) -> None:
    os.chdir(HERE)
    for paper in papers or bundled_names():
        for path, figure in figures_of(paper).items():
            if status := cli.main(["plot", *shlex.split(figure["plot"]), "-o", path]):
                sys.exit(status)
        write_whole(Path(f"{paper}.md"), page(paper))
        print(f"Wrote {paper}.md")


if __name__ == "__main__":
    main(sys.argv[1:])
