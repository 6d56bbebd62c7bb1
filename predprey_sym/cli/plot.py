"""`predprey plot`: draw a figure."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path

from ..readers import options
from ..readers.assembly import located
from ..report.figures import FIGURE_SUFFIXES, figure_bytes
from ..report.files import check_destination, write_whole
from ..report.terminal import printable
from ..tasks import plotting
from .console import BAD_INPUT
from .files import one_model


def run(arguments: Namespace) -> int:
    sweeps = list(map(options.sweep, arguments.vary))
    kind = plotting.default_kind(arguments.kind, sweeps)
    output = Path(arguments.output or f"{Path(arguments.model).stem}-{kind}.png")
    check_destination(output, FIGURE_SUFFIXES)
    if (document := one_model(arguments)) is None:
        return BAD_INPUT
    with located(document.source):
        ax = plotting.plot(document.spec, kind, None, sweeps, arguments.show, arguments.until)
    write_whole(output, figure_bytes(ax, output.suffix.lower()))
    print(printable(f"Wrote {output}"))
    return 0
