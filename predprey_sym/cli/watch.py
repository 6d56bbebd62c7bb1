"""Run a command again whenever a file that it read is saved."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable
from functools import partial

from ..errors import InputError
from ..readers.inputs import Inputs, recorded_inputs
from ..tasks.running import CHECK_CLAIM
from ..tasks.session import Session, session
from .console import complain

# Seconds between looks. A save counts once the files have been still for one of these.
_PAUSE = 0.04
# A run that has lasted longer is given up for a newer save. A shorter one ends sooner than its workers could be replaced.
_WORTH_STOPPING = 2.0
_CLEAR_SCREEN = "\x1b[2J\x1b[H"


class _Outdated(Exception):
    """The input has changed since this run read it."""


def _stop_if_outdated(inputs: Inputs, started: float) -> None:
    if time.monotonic() - started > _WORTH_STOPPING and inputs.now() != inputs.then:
        raise _Outdated


def _await_save(inputs: Inputs) -> None:
    earlier = inputs.then
    while (now := inputs.now()) == inputs.then or now != earlier:
        earlier = now
        time.sleep(_PAUSE)


def _status(kept: Session, inputs: Inputs) -> str:
    checked, files = sum(task.function == CHECK_CLAIM for task in kept.done), len(inputs.present)
    return (
        f"[{time.strftime('%H:%M:%S')}] Checked {checked} new or changed statement{'s' * (checked != 1)}. "
        f"Watching {files} file{'s' * (files != 1)}; Ctrl-C stops."
    )


def watch(run: Callable[[], int]) -> int:
    """It returns only if the first run finds nothing to watch, with the status of that run."""
    is_first = True
    with session() as kept:
        while True:
            with recorded_inputs() as inputs:
                kept.next_run(partial(_stop_if_outdated, inputs, time.monotonic()))
                try:
                    status = run()
                except InputError as error:
                    status = complain(str(error))
                except _Outdated:
                    is_first = False
                    continue
            if is_first and not inputs.present:
                return status
            is_first = False
            sys.stdout.flush()
            print(_status(kept, inputs), file=sys.stderr, flush=True)
            _await_save(inputs)
            sys.stdout.write(_CLEAR_SCREEN * sys.stdout.isatty())
            sys.stdout.flush()
