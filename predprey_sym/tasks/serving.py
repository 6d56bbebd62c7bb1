"""The worker's side of a pool: take tasks from standard input, and report on standard output."""

from __future__ import annotations

import faulthandler
import gc
import os
import pickle
import signal
import sys
import threading
import traceback
from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum, auto
from importlib import import_module
from queue import SimpleQueue
from typing import IO, Any

from ..errors import InputError, OutOfReach

MOST_MEMORY = 3 * 2**30
# The signal that ends a worker whose task has used its processor time. Windows has none.
OUT_OF_TIME = getattr(signal, "SIGPROF", None)
# Where processor time is counted, the clock is only a backstop, at so many times the limit.
_CLOCK_SLACK = 4
# The system's timers overflow some way beyond this many seconds.
_LONGEST = 1e6


class Ending(Enum):
    DONE = auto()
    TIMEOUT = auto()
    DIED = auto()
    BAD_INPUT = auto()
    OUT_OF_REACH = auto()
    FAULT = auto()


class News(Enum):
    """What a worker reports of a task before it ends."""

    STARTED = auto()
    VALUE = auto()


@dataclass(frozen=True)
class Task:
    """`function` is "module:name". Tasks of one `group` go to one worker where they can, to share its caches."""

    function: str
    args: tuple[Any, ...]
    seconds: float
    group: Hashable = None

    @property
    def backstop(self) -> float:
        """After so many seconds by the clock it is stopped, however little work it got done."""
        return min(self.seconds, _LONGEST) * (_CLOCK_SLACK if OUT_OF_TIME else 1)


@dataclass(frozen=True)
class Finished:
    """`values` holds all that the task returned or yielded, even if it was then stopped.

    An end that is not `its_own` may be due to the machine, and need not come again.
    """

    index: int
    values: list[Any]
    ending: Ending
    detail: str = ""
    its_own: bool = True


def messages(stream: IO[bytes]) -> Iterator[Any]:
    with suppress(EOFError, OSError, ValueError, pickle.UnpicklingError):
        while True:
            yield pickle.load(stream)


def _limit_memory() -> None:
    if sys.platform == "linux":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_AS)
        if soft == resource.RLIM_INFINITY or soft > MOST_MEMORY:
            resource.setrlimit(resource.RLIMIT_AS, (MOST_MEMORY, hard))


def _limit_processor_time(seconds: float) -> None:
    """The signal's default action ends the process, even within C code. Zero lifts the limit."""
    if OUT_OF_TIME:
        signal.signal(OUT_OF_TIME, signal.SIG_DFL)
        signal.setitimer(signal.ITIMER_PROF, min(seconds, _LONGEST))


def _private_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Take the pipes off the standard streams, which libraries also use.

    On Windows, importing NumPy or SciPy hangs while a thread waits on standard input (NumPy issue 24290).
    """
    pipes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    return pipes


def _performed(function: Any, args: tuple[Any, ...]) -> Iterator[tuple[Ending | News, Any]]:
    yield News.STARTED, None
    try:
        result = function(*args)
        for value in result if isinstance(result, Iterator) else [result]:
            yield News.VALUE, value
    except (InputError, OutOfReach) as error:
        yield Ending.BAD_INPUT if isinstance(error, InputError) else Ending.OUT_OF_REACH, str(error)
    except (MemoryError, RecursionError):
        yield Ending.DIED, ""
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        yield (
            Ending.FAULT,
            f"{type(error).__name__} in {os.path.basename(place.filename)}:{place.lineno}: {error}",
        )
    else:
        yield Ending.DONE, ""


def serve(patience: float, preload: Sequence[str]) -> None:
    """It ends when its parent does, however that happens."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    orders, results = _private_pipes()
    sys.set_int_max_str_digits(0)
    sys.setrecursionlimit(5000)
    _limit_memory()
    # Modules and caches keep most objects alive, so frequent collections would only rescan them.
    gc.set_threshold(1_000_000)
    from ..algebra.effort import set_patience

    set_patience(patience)
    for module in preload:
        import_module(module)
    gc.freeze()
    queue: SimpleQueue[bytes] = SimpleQueue()

    def listen() -> None:
        for message in messages(orders):
            queue.put(message)
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        # Unpickling imports modules, which two threads cannot safely do at once.
        task: Task = pickle.loads(queue.get())
        module, _, name = task.function.partition(":")
        function = getattr(import_module(module), name)
        # This watchdog runs even while C code holds the interpreter lock.
        faulthandler.dump_traceback_later(task.backstop + 10, exit=True)
        _limit_processor_time(task.seconds)
        for kind, content in _performed(function, task.args):
            if isinstance(kind, Ending):
                _limit_processor_time(0)
                faulthandler.cancel_dump_traceback_later()
            results.write(pickle.dumps((kind, content)))
            results.flush()
