"""The command line: arguments in, exit status out. Imports wait, so that `--help` is instant."""

from __future__ import annotations

import atexit
import gc
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module

from ..errors import InputError
from .arguments import parser

INTERRUPTED = 130
# What the workers of a command will need.
_PRELOADS = {
    "check": ("predprey_sym.audit.checking", "predprey_sym.numeric.experiment"),
    "analyze": ("predprey_sym.derive.theorems",),
    "verify": ("predprey_sym.audit.rejudging",),
}


def main(argv: Sequence[str] | None = None) -> int:
    arguments = parser().parse_args(argv)
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError):
            stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    with suppress(ValueError):
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        # The imports make many objects and no garbage, so a collection would be in vain, even at exit.
        gc.set_threshold(100_000)
        atexit.register(gc.freeze)
        if arguments.command in _PRELOADS:
            from ..tasks.workers import start_early

            start_early(arguments.jobs, arguments.timeout, _PRELOADS[arguments.command])
        from .console import complain

        try:
            # Each command is the module of its name.
            status: int = import_module(f".{arguments.command}", __name__).run(arguments)
        except InputError as error:
            return complain(str(error))
        sys.stdout.flush()
        return status
    except KeyboardInterrupt:
        print("predprey: interrupted", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        # The reader has seen enough, as `head` does. Python would complain again on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
