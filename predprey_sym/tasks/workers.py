"""Run tasks in processes that can be killed, since neither z3 nor FLINT can be interrupted.

`multiprocessing` would run the caller's script again under `spawn`, and its pools cannot stop one
task. So each worker is a plain child interpreter, and tasks and results cross its pipes as pickles.
"""

from __future__ import annotations

import atexit
import os
import pickle
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Container, Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, Self

from ..algebra.effort import DEFAULT_SECONDS, patience_for
from . import serving
from .serving import OUT_OF_TIME, Ending, Finished, News, Task, messages
from .session import CURRENT

# A worker that no pool has wanted for so many seconds gives its memory back.
_LONGEST_REST = 300.0
_MOST_JOBS = 8


def _usual_jobs() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_JOBS)


class _Worker:
    def __init__(self, patience: float, preload: Sequence[str] = ()) -> None:
        single = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
        path = [
            str(Path(__file__).parents[2]),
            *(p for p in sys.path if p and p != os.getcwd()),
        ]
        environment = os.environ | single | {"PYTHONHASHSEED": "0"}
        # -P keeps the user's folder, where a file may be named like a module, off the path.
        code = f"import sys; sys.path += {path!r}; import {serving.__name__} as w; w.serve({patience}, sys.argv[1:])"
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", code, *preload],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=environment,
        )  # fmt: skip
        self.patience = patience
        self.index: int | None = None
        self.values: list[Any] = []
        self.deadline = float("inf")
        # The groups that it has worked on, the latest last.
        self.groups: dict[Hashable, None] = {}
        self.inbox: SimpleQueue[tuple[_Worker, Ending | News, Any]] = SimpleQueue()
        self.listener = threading.Thread(target=self._listen, daemon=True)
        self.listener.start()

    def _listen(self) -> None:
        assert self.process.stdout
        for kind, content in messages(self.process.stdout):
            self.inbox.put((self, kind, content))
        self.inbox.put((self, Ending.DIED, ""))

    def assign(self, index: int, task: Task) -> None:
        assert self.process.stdin
        self.index, self.values = index, []
        self.groups.pop(task.group, None)
        self.groups[task.group] = None
        with suppress(OSError):
            self.process.stdin.write(pickle.dumps(pickle.dumps(task)))
            self.process.stdin.flush()

    def stop(self) -> None:
        self.process.kill()
        self.process.wait()
        self.listener.join()
        for pipe in (self.process.stdin, self.process.stdout):
            with suppress(OSError):
                assert pipe
                pipe.close()

    @property
    def ran_out_of_time(self) -> bool:
        return OUT_OF_TIME is not None and self.process.returncode == -OUT_OF_TIME


def _stop_all(workers: Sequence[_Worker]) -> None:
    for worker in workers:
        worker.process.kill()
    for worker in workers:
        worker.stop()


class _Resting:
    """Workers between pools. They keep their imports and caches, so that a second call is quick."""

    def __init__(self) -> None:
        self.forget()

    def forget(self) -> None:
        self.workers: list[_Worker] = []
        self._lock = threading.Lock()
        self._timer: threading.Timer | None = None

    def take(self, patience: float, unused: bool, groups: Container[Hashable]) -> _Worker | None:
        """Of those that suit, the last to have worked on one of `groups`, or else the last."""
        with self._lock:
            suited = [
                w
                for w in reversed(self.workers)
                if w.patience == patience and not (unused and w.groups) and w.process.poll() is None
            ]
            best = max(suited, key=lambda w: any(g in groups for g in w.groups), default=None)
            self.workers = [w for w in self.workers if w is not best]
            return best

    def add(self, workers: Sequence[_Worker]) -> None:
        with self._lock:
            every = [*self.workers, *reversed(workers)]
            spare, self.workers = every[:-_MOST_JOBS], every[-_MOST_JOBS:]
            if self._timer:
                self._timer.cancel()
            if CURRENT.get() is None:
                self._timer = threading.Timer(_LONGEST_REST, self.dismiss)
                self._timer.daemon = True
                self._timer.start()
        _stop_all(spare)

    def dismiss(self) -> None:
        with self._lock:
            workers, self.workers = self.workers, []
        _stop_all(workers)


_RESTING = _Resting()
atexit.register(_RESTING.dismiss)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_RESTING.forget)


def start_early(jobs: int | None, seconds: float, preload: Sequence[str]) -> None:
    """Have workers do their imports, on the cores that are free while this process reads its input."""
    wanted = max(1, min(jobs or _MOST_JOBS, _usual_jobs() - 1)) - len(_RESTING.workers)
    _RESTING.add([_Worker(patience_for(seconds), preload) for _ in range(wanted)])


class Pool:
    """`seconds`, the user's limit, sets that of the solver. A `fresh` pool shares no cached answer with another."""

    def __init__(
        self, jobs: int | None, seconds: float = DEFAULT_SECONDS, fresh: bool = False
    ) -> None:
        self.jobs, self.patience, self.fresh = jobs or _usual_jobs(), patience_for(seconds), fresh
        self._inbox: SimpleQueue[tuple[_Worker, Ending | News, Any]] = SimpleQueue()
        self._workers: list[_Worker] = []
        self._session = CURRENT.get()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        workers, self._workers = self._workers, []
        kept = [w for w in workers if w.index is None and not self.fresh]
        _stop_all([w for w in workers if w not in kept])
        _RESTING.add(kept)

    def _hire(self, groups: Container[Hashable]) -> None:
        worker = _RESTING.take(self.patience, self.fresh, groups) or _Worker(self.patience)
        worker.inbox = self._inbox
        self._workers.append(worker)
        if not worker.listener.is_alive():
            # It died before it had this inbox.
            self._inbox.put((worker, Ending.DIED, ""))

    def _next_for(self, worker: _Worker, waiting: dict[Hashable, deque[int]]) -> int:
        own = [group for group in worker.groups if group in waiting]
        taken = {group for other in self._workers for group in other.groups}
        group = own[-1] if own else max(waiting, key=lambda g: (g not in taken, len(waiting[g])))
        index = waiting[group].popleft()
        if not waiting[group]:
            del waiting[group]
        return index

    def run(self, tasks: Sequence[Task]) -> Iterator[Finished]:
        """Each task's end, in the order in which they come."""
        waiting: dict[Hashable, deque[int]] = {}
        for index, task in enumerate(tasks):
            if self._session and (known := self._session.recall(task)):
                yield replace(known, index=index)
            else:
                waiting.setdefault(task.group, deque()).append(index)
        for left in range(sum(map(len, waiting.values())), 0, -1):
            while len(self._workers) < min(self.jobs, left):
                self._hire(waiting)
            for worker in self._workers:
                if worker.index is None and waiting:
                    index = self._next_for(worker, waiting)
                    worker.assign(index, tasks[index])
            end = self._wait(tasks)
            if self._session:
                self._session.keep(tasks[end.index], end)
            yield end

    def _wait(self, tasks: Sequence[Task]) -> Finished:
        while True:
            if self._session:
                self._session.while_waiting()
            worker = min(self._workers, key=lambda w: w.deadline)
            try:
                worker, kind, content = self._inbox.get(
                    timeout=min(0.5, max(0.0, worker.deadline - time.monotonic()))
                )
            except Empty:
                if time.monotonic() < worker.deadline:
                    continue
                kind, content = Ending.TIMEOUT, ""
            if worker not in self._workers:
                continue
            index, its_own = worker.index, kind is not Ending.FAULT
            if kind in (Ending.TIMEOUT, Ending.DIED):
                self._workers.remove(worker)
                worker.stop()
                its_own = worker.ran_out_of_time if OUT_OF_TIME else kind is Ending.TIMEOUT
                kind = Ending.TIMEOUT if worker.ran_out_of_time else kind
            if index is None:
                continue
            if kind is News.STARTED:
                worker.deadline = time.monotonic() + tasks[index].backstop
            elif kind is News.VALUE:
                worker.values.append(content)
            else:
                worker.index, worker.deadline = None, float("inf")
                return Finished(index, worker.values, kind, content, its_own)
