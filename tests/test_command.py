"""The command as a user runs it, and the promises that programs rely on."""

import json
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from helpers import SLOW_CLAIM, command, command_json, process

from predprey_sym import cli
from predprey_sym.report.files import write_whole

LOGISTIC = 'values = {r = 2, K = 5}\n[model]\nx = "r*x*(1 - x/K)"\n[equilibria]\nE = "x > 0"\n'
linux = pytest.mark.skipif(sys.platform != "linux", reason="finds processes through /proc")


def paper(tmp_path, *statements, top=LOGISTIC):
    path = tmp_path / "paper.toml"
    path.write_text(
        'symbols = ["a", "b", "c", "d"]\n'
        + top
        + "".join(f'[[claim]]\nsays = "{s}"\n' for s in statements)
    )
    return path


def verdicts(shown):
    return [claim["verdict"] for found in shown["papers"] for claim in found["claims"]]


def test_the_terminal_report_ends_with_a_summary_and_fits_the_screen():
    run = process("check", "ashine", "thota", "--detail")
    lines = run.stdout.splitlines()
    assert run.returncode == 0 and re.search(r"ashine.toml +24 +19 +5", "\n".join(lines[-3:]))
    assert all(
        len(line) <= 100
        for line in lines
        if not re.match(r"    \S|                   \S|        (?!   )", line)
    )
    assert "as transcribed" in run.stdout and "The second x* is read as y*." in run.stdout


def test_exit_status(tmp_path):
    assert command("check", paper(tmp_path, "stable(E)"), "--strict").returncode == 0
    assert command("check", paper(tmp_path, "unstable(E)")).returncode == 0
    assert process("check", tmp_path, "--strict").returncode == 1


@pytest.mark.parametrize(("arguments", "message"), [
    (["check", "ashin"], "did you mean 'ashine'"), (["analyze", "ashine", "--set", "alfa=1"], "did you mean 'alpha'"),
    (["analyze", "ashine", "--set", "r"], "NAME=VALUE"), (["check", "ashine", "-o", "report.doc"], ".html or .tex or .md"),
    (["simulate", "ashine"], "no value is given for alpha"), (["plot", "stephano"], "name one of its models"),
    (["analyze", "ashine", "--vary", "k=0:1"], "no value is given"), (["check", "--timeout", "0"], "positive number"),
    (["check", "ashine", "-o", "missing/report.md"], "does not exist"), (["check", "ashine", "--claim", "E3"], "no claim"),
])  # fmt: skip
def test_bad_arguments_are_named(arguments, message, tmp_path):
    run = command(*arguments, cwd=tmp_path)
    assert (
        (run.returncode, run.stdout) == (2, "")
        and message in run.stderr
        and "Traceback" not in run.stderr
    )


def test_one_bad_file_does_not_discard_the_others(tmp_path):
    paper(tmp_path, "stable(E)")
    (tmp_path / "bad.toml").write_text('[model]\nx = "x +"')
    run = process("check", tmp_path, "--json")
    assert run.returncode == 2 and "bad.toml:2" in run.stderr
    assert verdicts(json.loads(run.stdout)) == ["proved"]


@pytest.mark.slow
def test_the_output_is_the_same_for_any_number_of_jobs():
    one, three = (
        process("check", "kalra", "stephano/1-logistic", "--json", "--jobs", n) for n in (1, 3)
    )
    assert one.stdout == three.stdout and verdicts(json.loads(one.stdout))


def test_a_claim_out_of_time_costs_only_itself(tmp_path):
    shown = command_json(
        "check", paper(tmp_path, "stable(E)", SLOW_CLAIM, "E.x == K"), "--timeout", 2, "--jobs", 1
    )
    assert verdicts(shown) == ["proved", "undecided", "proved"]
    assert "Out of time" in shown["papers"][0]["claims"][1]["reason"]


def _busy_run(tmp_path):
    """A run of the command, and its one worker, once that is well into a slow claim."""
    arguments = [
        sys.executable,
        "-m",
        "predprey_sym",
        "check",
        paper(tmp_path, SLOW_CLAIM, "stable(E)"),
        "--json",
        "--jobs",
        "1",
    ]
    run = subprocess.Popen(
        arguments,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    while run.poll() is None:
        for status in Path("/proc").glob("[0-9]*/stat"):
            try:
                fields = status.read_text().rpartition(")")[2].split()
            except OSError:
                continue
            if int(fields[1]) == run.pid and int(fields[11]) > 2 * os.sysconf("SC_CLK_TCK"):
                return run, int(status.parent.name)
        time.sleep(0.05)
    raise AssertionError(run.communicate())


@linux
def test_ctrl_c_leaves_no_process_behind(tmp_path):
    run, worker = _busy_run(tmp_path)
    run.send_signal(signal.SIGINT)
    assert "Traceback" not in run.communicate()[1] and run.returncode == 130
    assert not Path(f"/proc/{worker}").exists()


@linux
def test_a_killed_worker_costs_one_claim(tmp_path):
    run, worker = _busy_run(tmp_path)
    os.kill(worker, signal.SIGKILL)
    assert (
        verdicts(json.loads(run.communicate()[0])) == ["undecided", "proved"]
        and run.returncode == 0
    )


def test_simulate_writes_the_logistic_curve(tmp_path):
    run = command("simulate", paper(tmp_path), "--start", "x=0.5", "--until", 20, "--points", 41)
    times, values = np.loadtxt(run.stdout.splitlines(), delimiter=",", skiprows=1).T
    assert run.stdout.startswith("t,x\n") and "settles at x = 5" in run.stderr
    assert values == pytest.approx(5 / (1 + 9 * np.exp(-2 * times)), rel=1e-7)


@pytest.mark.parametrize(("equations", "word"), [
    ('x = "x**2"', "Blow-up"), ('x = "-sqrt(x)"', "Extinction"), ('x = "x*(2 - y)"\ny = "y*(x - 1)"', "oscillating"),
    ('x = "-1/x"', "failed to converge"), ('x = "-1"', "negative"),
])  # fmt: skip
def test_simulate_says_how_a_solution_ends(equations, word, tmp_path, capsys):
    assert (
        cli.main(["simulate", str(paper(tmp_path, top=f"[model]\n{equations}\n")), "--until", "20"])
        == 0
    )
    assert word in capsys.readouterr().err


def test_a_failed_write_leaves_the_good_file(tmp_path, monkeypatch):
    path = tmp_path / "report.md"
    path.write_text("good")

    def full_disk(self, data):
        self.touch()
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", full_disk)
    with pytest.raises(ValueError, match="No space"):
        write_whole(path, "new")
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("report.md", "good")]
