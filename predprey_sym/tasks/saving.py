"""Write the report on checked claims, with the extras that suit its format."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ..audit.results import Checked, Outcome
from ..kernel.judge import REFUTED, SUPPORTED
from ..report.audit import audit
from ..report.blocks import Figure
from ..report.files import save_report
from .serving import Task
from .workers import Pool

_MOST_FIGURES, _SECONDS = 100, 20


def _figures(papers: Sequence[Checked]) -> dict[Outcome, Figure]:
    """A figure that takes too long is left out."""
    shown = [o for paper in papers for o in paper.outcomes if o.verdict in (REFUTED, SUPPORTED)][
        :_MOST_FIGURES
    ]
    tasks = [
        Task(
            "predprey_sym.tasks.plotting:illustration",
            (replace(o, claim=o.claim.bare),),
            _SECONDS,
            o.claim.spec.equations,
        )
        for o in shown
    ]
    with Pool(None) as pool:
        return {shown[end.index]: end.values[0] for end in pool.run(tasks) if any(end.values)}


def save_audit(papers: Sequence[Checked], path: Path) -> None:
    """With those proofs that have been written out."""
    suffix = path.suffix.lower()
    figures = _figures(papers) if suffix == ".html" else {}
    title = (
        (papers[0].document.title or papers[0].document.source)
        if len(papers) == 1
        else "Checked claims"
    )
    save_report(audit(papers, scripts=suffix != ".tex", illustrator=figures.get), path, title)
