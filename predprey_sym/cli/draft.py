"""`predprey draft`: write claim files for a manuscript."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path

from ..report.terminal import printable
from ..tasks.drafting import write_drafts


def run(arguments: Namespace) -> int:

    drafts = write_drafts(Path(arguments.document), Path(arguments.output), arguments.real)
    for line in drafts.account:
        print(printable(line))
    return 0
