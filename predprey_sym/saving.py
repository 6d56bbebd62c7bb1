"""Write the report on checked claims, with the extras that suit its format."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from .claims.results import Checked
from .report.audit import audit
from .report.files import save_report


def save_audit(papers: Sequence[Checked], path: Path) -> None:
    suffix, illustrator = path.suffix.lower(), None
    if suffix == ".html":
        from .plotting import illustration as illustrator
    title = (
        (papers[0].document.title or papers[0].document.source)
        if len(papers) == 1
        else "Checked claims"
    )
    save_report(audit(papers, scripts=suffix != ".tex", illustrator=illustrator), path, title)
