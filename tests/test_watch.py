"""`check --watch` follows every input, redoes only what changed, and agrees with a cold run."""

import json
import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager

import pytest
from helpers import ROOT, SLOW_CLAIM, command, process

MODEL = """symbols = ["a", "b", "c", "d"]
[model]
x = "r*x*(1 - x/K)"
[equilibria]
E = "x > 0"
"""


def claims(*statements):
    return MODEL + "".join(f'[[claim]]\nsays = "{s}"\n' for s in statements)


def save(path, text):
    """As editors do it, so that no look falls between two writes."""
    (draft := path.with_name(".draft")).write_text(text)
    draft.replace(path)


class Watcher:
    def __init__(self, run, printed):
        self.run, self.printed = run, printed

    def next(self):
        """Waits for a run to end: how many statements it checked, its errors and its output."""
        errors = ""
        while not (status := re.search(r"Checked (\d+) new", line := self.run.stderr.readline())):
            assert line, errors
            errors += line
        return int(status[1]), errors, self.printed.read()


@contextmanager
def watching(*arguments, tmp_path):
    line = [sys.executable, "-m", "predprey_sym", "check", "--watch", "--jobs", "1", *arguments]
    with open(tmp_path / "stdout", "w") as out, open(tmp_path / "stdout") as printed:
        run = subprocess.Popen(line, stdout=out, stderr=subprocess.PIPE, text=True)
        try:
            yield Watcher(run, printed)
        finally:
            run.terminate()
            assert "Traceback" not in run.communicate()[1]


def verdicts(printed):
    return [c["verdict"] for paper in json.loads(printed)["papers"] for c in paper["claims"]]


def test_only_a_change_of_meaning_is_checked_again(tmp_path):
    path, report, cold = (tmp_path / name for name in ("p.toml", "report.md", "cold.md"))
    save(path, claims("stable(E)", "E.x == K"))
    with watching(path, "--json", "-o", report, tmp_path=tmp_path) as watcher:
        assert watcher.next()[0] == 2
        save(path, claims("stable(E)", "E.x == 2*K"))
        count, _, printed = watcher.next()
        assert (count, verdicts(printed)) == (1, ["proved", "refuted"])
        save(path, claims("E.x==2 * K", "stable(E)") + 'id = "renamed"\nnote = "A note"')
        count, _, printed = watcher.next()
        assert count == 0 and printed == process("check", path, "--json", "-o", cold).stdout
        assert report.read_text() == cold.read_text() and "renamed" in cold.read_text()
        save(path, claims("E.x==2 * K", "stable(E)").replace("x/K", "x/(2*K)"))
        count, _, printed = watcher.next()
        assert (count, verdicts(printed)) == (2, ["proved", "proved"])


def test_a_half_written_or_missing_file_costs_nothing(tmp_path):
    path, report = tmp_path / "p.toml", tmp_path / "report.md"
    save(path, whole := claims("stable(E)"))
    with watching(path, "-o", report, tmp_path=tmp_path) as watcher:
        first, written = watcher.next()[2], report.read_text()
        save(path, whole[:-5])
        assert "p.toml:7" in watcher.next()[1]
        path.unlink()
        assert "no such file" in watcher.next()[1] and report.read_text() == written
        save(path, whole)
        assert watcher.next() == (0, "", first)


def test_the_inputs_of_a_manuscript_are_followed_even_before_they_exist(tmp_path):
    text = (ROOT / "examples" / "satiation.tex").read_text()
    start, mark, rest = text.partition(r"\section{Equilibria}")
    body = mark + rest.replace(r"\end{document}", "")
    save(path := tmp_path / "main.tex", start + "\\input{results}\n\\end{document}\n")
    with watching(path, "--json", tmp_path=tmp_path) as watcher:
        assert "'results.tex' is missing" in watcher.next()[1]
        save(tmp_path / "results.tex", body)
        assert verdicts(watcher.next()[2]).count("refuted") == 2
        save(tmp_path / "results.tex", "Moved down.\n\n" + body.replace("2h + L", "h + 2L"))
        count, _, printed = watcher.next()
        assert (count, verdicts(printed).count("refuted")) == (1, 1)
        assert printed == command("check", path, "--json").stdout


def test_a_folder_and_the_model_that_a_claim_file_names_are_followed(tmp_path):
    (folder := tmp_path / "paper").mkdir()
    save(folder / "m.txt", "x' = -x")
    save(folder / "1.toml", 'model = "m.txt"\n[[claim]]\nsays = "bounded()"')
    with watching(folder, "--json", "-o", folder / "report.md", tmp_path=tmp_path) as watcher:
        assert verdicts(watcher.next()[2]) == ["proved"]
        save(folder / "m.txt", "x' = x")
        assert verdicts(watcher.next()[2]) == ["refuted"]
        save(folder / "2.toml", claims("stable(E)"))
        assert verdicts(watcher.next()[2]) == ["refuted", "proved"]


def test_a_slow_run_gives_way_to_a_newer_save(tmp_path):
    path = tmp_path / "p.toml"
    save(path, claims(SLOW_CLAIM).replace("r*x", "rx*x"))
    with watching(path, "--json", tmp_path=tmp_path) as watcher:
        # The warning shows that the file has been read.
        assert "warning" in watcher.run.stderr.readline()
        save(path, claims("stable(E)"))
        assert verdicts(watcher.next()[2]) == ["proved"]


@pytest.mark.parametrize("arguments", [["missing.tex"], ["ashine", "-o", "report.doc"]])
def test_there_is_no_waiting_for_what_no_save_can_mend(arguments, tmp_path):
    assert command("check", "--watch", *arguments, cwd=tmp_path).returncode == 2


def test_a_report_never_replaces_a_file_that_the_manuscript_draws_in(tmp_path):
    shutil.copy(ROOT / "examples" / "satiation.tex", part := tmp_path / "part.tex")
    (tmp_path / "main.tex").write_text(r"\input{part}")
    before = os.stat(part)
    for word in ("check", "analyze"):
        run = command(word, tmp_path / "main.tex", "-o", part)
        assert run.returncode == 2 and "would overwrite the input" in run.stderr
    assert os.stat(part).st_mtime_ns == before.st_mtime_ns


def test_the_exported_proof_of_a_claim_goes_when_it_turns_false(tmp_path):
    means = "a**4*b**2 + a**2*b**4 + c**6 >= {}*a**2*b**2*c**2"
    save(path := tmp_path / "p.toml", claims(means.format(3)))
    with watching(path, "--smt", tmp_path / "smt", tmp_path=tmp_path) as watcher:
        watcher.next()
        assert os.listdir(tmp_path / "smt")
        save(path, claims(means.format(4)))
        watcher.next()
        assert not os.listdir(tmp_path / "smt")
