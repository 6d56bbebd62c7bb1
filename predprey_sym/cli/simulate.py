"""`predprey simulate`: write a trajectory."""

from __future__ import annotations

import sys
from argparse import Namespace

from ..numeric import trajectory
from ..readers.assembly import located
from ..report.files import write_whole
from .console import BAD_INPUT
from .files import destination, one_model


def run(arguments: Namespace) -> int:
    output = destination(arguments.output, (), [arguments.model])
    if (document := one_model(arguments)) is None:
        return BAD_INPUT
    with located(document.source):
        course = trajectory.simulate(document.spec, arguments.until, arguments.points)
    if output:
        write_whole(output, course.to_csv())
    else:
        sys.stdout.write(course.to_csv())
    for note in course.notes:
        print(note, file=sys.stderr)
    return 0
