"""What the commands write to the terminal, and their exit statuses."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from ..report.blocks import Block
from ..report.terminal import as_terminal, printable

NOT_ALL_PROVED, BAD_INPUT, INTERNAL_ERROR = 1, 2, 3


def complain(message: str) -> int:
    """Returns the exit status for bad input."""
    print("predprey:", "\n".join(map(printable, message.split("\n"))), file=sys.stderr)
    return BAD_INPUT


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich import progress
    from rich.console import Console

    columns = (
        "{task.description}",
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
    )
    with progress.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def show(blocks: Sequence[Block]) -> None:
    sys.stdout.write(
        as_terminal(blocks, colour=sys.stdout.isatty() and not os.environ.get("NO_COLOR"))
    )
