"""Workers: their standard input, their limits, and what they keep between calls."""

import os
import subprocess
import sys
import threading
from types import SimpleNamespace

import pytest

from predprey_sym.algebra import decide, effort, smt
from predprey_sym.algebra.formula import positive, zero
from predprey_sym.algebra.poly import ANY, Var, rat
from predprey_sym.tasks.serving import OUT_OF_TIME, Ending, Task
from predprey_sym.tasks.session import session
from predprey_sym.tasks.workers import Pool

counts_work = pytest.mark.skipif(not OUT_OF_TIME, reason="Windows limits tasks by the clock")


def done(*tasks, seconds=60, fresh=False):
    with Pool(1, seconds, fresh) as pool:
        return sorted(pool.run(tasks), key=lambda end: end.index)


def test_standard_input_is_not_the_pipe_that_a_thread_waits_on():
    """On Windows, NumPy's import would hang on that (its issue 24290). Here, this read would."""
    read, stat = done(Task("os:read", (0, 1), 5), Task("os:fstat", (0,), 5))
    assert read.values == [b""]
    assert sys.platform == "win32" or os.path.samestat(stat.values[0], os.stat(os.devnull))


@counts_work
def test_time_without_the_processor_is_not_charged_until_the_backstop():
    waits, hangs, works = done(
        Task("time:sleep", (0.7,), 0.6),
        Task("time:sleep", (1000,), 0.05),
        Task("builtins:sum", (range(10**15),), 0.2),
    )
    assert (waits.ending, hangs.ending, works.ending) == (Ending.DONE, *[Ending.TIMEOUT] * 2)
    assert (hangs.its_own, works.its_own) == (False, True)


def test_a_later_pool_has_the_same_worker_unless_it_must_be_fresh():
    def worker(**options):
        return done(Task("os:getpid", (), 5), **options)[0].values[0]

    first = worker()
    assert worker() == first == worker(seconds=5)
    assert len({first, worker(fresh=True), worker(fresh=True), worker(seconds=600)}) == 4


@pytest.mark.parametrize(("seconds", "factor"), [(1, 1), (60, 1), (600, 10), (1e12, 200)])
def test_a_longer_time_limit_reaches_the_worker(seconds, factor):
    tasks = (Task(f"{effort.__name__}:stretch", (e,), seconds) for e in (effort.FULL, effort.BRIEF))
    assert [end.values for end in done(*tasks, seconds=seconds)] == [[factor], [1]]


def limits_given_to_the_solver(monkeypatch, patience):
    asked, (u, v) = [], (rat(Var(key, ANY)) for key in "uv")
    monkeypatch.setattr(effort, "_patience", patience)
    monkeypatch.setattr(decide, "ask_solver", lambda _, *limits: asked.append(limits[:2]))
    decide._Search(effort.FULL, 0).by_z3(zero(u**4 + v**4 - u * v + 1) & positive(u**2 - v**3))
    return asked


def test_patience_raises_the_work_and_the_backstop_of_the_solver(monkeypatch):
    usual, patient = (limits_given_to_the_solver(monkeypatch, p) for p in (1, 10))
    assert usual and patient == [(10 * work, 10 * seconds) for work, seconds in usual]


def test_the_backstop_of_the_solver_goes_by_processor_time():
    stopped = threading.Event()
    with smt._interrupted_after(0.1, SimpleNamespace(interrupt=stopped.set)):
        assert not stopped.wait(0.3)
        while not stopped.is_set():
            pass


def test_z3_honours_its_limit_on_work():
    p, q, w = (rat(Var(key, ANY)) for key in "pqw")
    question = positive(
        1 - 100 * ((p - 2 * q) ** 2 + (q**2 - w) ** 2 + (p * w - 3) ** 2 + (w - 1) ** 2)
    )
    assert [smt.ask_solver(question, work, 600, 0) for work in (2000, 10**8)] == [None, False]


@counts_work
def test_a_session_does_again_only_what_the_machine_may_have_stopped():
    tasks = Task("os:getpid", (), 5), Task("time:sleep", (1000,), 0.05)
    with session() as kept:
        done(*tasks)
        kept.next_run(lambda: None)
        done(*tasks)
    assert kept.done == [tasks[1]]


def test_neither_a_command_nor_its_workers_wait_for_sympy():
    """Importing it takes longer than a small check does."""
    code = """
import sys
from predprey_sym import cli
from predprey_sym.audit.checking import check_claim
from predprey_sym.readers.loading import BUNDLED, read_document
cli.main(["analyze", "stephano/3-support", "--jobs", "1"])
claims = read_document(BUNDLED / "stephano" / "3-support.toml").claims
assert "confirmed numerically" in str([o.reason for c in claims for o in check_claim(c)])
assert "sympy" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", code], check=True, stdout=subprocess.DEVNULL)
