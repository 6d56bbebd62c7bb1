"""A series of runs on input that changes little, in which no task is done twice."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from .serving import Finished, Task

# An edit that is undone within so many runs finds its results still there.
_RUNS_KEPT = 20


class Session:
    """A task is a function of its arguments alone. `while_waiting` may raise, to give up a run."""

    def __init__(self) -> None:
        self._runs: deque[dict[Hashable, Finished]] = deque([{}], _RUNS_KEPT)
        self.while_waiting: Callable[[], None] = lambda: None
        self.done: list[Task] = []

    def next_run(self, while_waiting: Callable[[], None]) -> None:
        self._runs.appendleft({})
        self.while_waiting, self.done = while_waiting, []

    def recall(self, task: Task) -> Finished | None:
        if end := next((run[task] for run in self._runs if task in run), None):
            self._runs[0][task] = end
        return end

    def keep(self, task: Task, end: Finished) -> None:
        self.done.append(task)
        if end.its_own:
            self._runs[0][task] = end


CURRENT: ContextVar[Session | None] = ContextVar("session", default=None)


@contextmanager
def session() -> Iterator[Session]:
    """Every pool within it remembers results there, and its workers stay for as long as it lasts."""
    token = CURRENT.set(opened := Session())
    try:
        yield opened
    finally:
        CURRENT.reset(token)
