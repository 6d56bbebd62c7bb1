"""Wall times from cold, as multiples of T: the time of `python -c "import sympy"`, taken just before each.

Usage: [RUNS=3] [MANUSCRIPTS=FOLDER] python benchmarks/speed.py [PART...]
"""

import json
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import tomllib
from functools import partial
from pathlib import Path

from workloads import EXAMPLE, large_models, long_paper, renamed_papers

from predprey_sym.readers.loading import BUNDLED, read_document

ROOT = Path(__file__).parent.parent
MODELS = sorted((ROOT / "benchmarks" / "models").glob("*.toml"))
PYTHON, PREDPREY, JOBS = (
    [sys.executable, "-c"],
    [sys.executable, "-m", "predprey_sym"],
    ["--jobs", "2"],
)
RUNS = int(os.environ.get("RUNS", "3"))
# Seconds after which Maxima, and one theorem, are given up.
CAP = 15
_EQUILIBRIA = """
import sys, time, predprey_sym.derive.survey
model = predprey_sym.load(sys.argv[1]).model
start = time.perf_counter()
[(e.coordinates, e.defined_by) for e in model.equilibria()]
print(time.perf_counter() - start)
"""
_READ = """
import sys, pathlib
from predprey_sym.readers.loading import read_documents
assert all(document.claims for document in read_documents(pathlib.Path(sys.argv[1])))
"""
UNITS, PEAKS = [], []


def timed(*command):
    start = time.perf_counter()
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    assert not child.returncode, command
    # Of the process or of any of its workers, in megabytes.
    PEAKS.append(usage.ru_maxrss / 2 ** (20 if sys.platform == "darwin" else 10))
    return time.perf_counter() - start


def unit(samples=3):
    UNITS.append(statistics.median(timed(*PYTHON, "import sympy") for _ in range(samples)))
    return UNITS[-1]


def in_units(measure, runs=RUNS):
    """The speed of a shared machine drifts, so each run has its own T."""
    return statistics.median(1 / unit(1 if runs > 1 else 3) * measure() for _ in range(runs))


def cold(*arguments, runs=RUNS):
    return in_units(partial(timed, *PREDPREY, *arguments, *JOBS), runs)


def check(folder):
    whole, saved = cold("check"), folder / "papers.json"
    yield "`check`, the five papers with corrections", f"{whole:.1f} T", "12 T, then towards 8 T"
    yield "The same with `--no-corrections`", f"{cold('check', '--no-corrections'):.1f} T", ""
    saved.write_bytes(subprocess.check_output([*PREDPREY, "check", "--json"]))
    again = cold("verify", saved)
    yield (
        "`verify` of the five papers",
        f"{again:.1f} T, {again / whole:.2f} of `check`",
        "0.5 of `check`",
    )


def analyze(folder):
    for path in MODELS:
        yield f"`analyze` {path.stem}", f"{cold('analyze', path):.1f} T", "5 T"
    for label, equations in large_models().items():
        rows = "".join(f"{x} = {json.dumps(f)}\n" for x, f in equations.items())
        (path := folder / "large.toml").write_text("[model]\n" + rows)
        yield f"`analyze` a {label}", f"{cold('analyze', path, runs=1):.1f} T", "150 T"


def maxima(path):
    """The seconds that its `solve` takes; infinite if it gives no answer."""
    model = tomllib.loads(path.read_text())["model"]
    equations = re.sub(r"[A-Za-z]\w*", r"v_\g<0>", ",".join(model.values()).replace("**", "^"))
    script = f"t0: elapsed_real_time()$ solve([{equations}], [{','.join('v_' + x for x in model)}])$ print(seconds, elapsed_real_time() - t0)$"
    command = ["maxima", "--very-quiet", f"--batch-string={script}"]
    try:
        output = subprocess.check_output(command, text=True, timeout=CAP, stdin=subprocess.DEVNULL)
    except (subprocess.TimeoutExpired, subprocess.CalledProcessError):
        return float("inf")
    found = re.search(r"seconds ([\d.e-]+)", output)
    return float(found[1]) if found and "error" not in output else float("inf")


def _equilibria_alone(path):
    return float(subprocess.check_output([*PYTHON, _EQUILIBRIA, path]))


def equilibria(_):
    for path in MODELS:
        ours, target = in_units(partial(_equilibria_alone, path)), "Maxima is not installed"
        if shutil.which("maxima"):
            theirs = in_units(partial(maxima, path))
            target = f"Maxima: {theirs:.2f} T" if theirs < float("inf") else "Maxima: no answer"
        yield f"Equilibria alone, {path.stem}", f"{ours:.2f} T", target


def stalls(_):
    path = ROOT / "tests" / "test_stalls.py"
    for test in re.findall(r"def (test_\w+)", path.read_text()):
        code = f"import runpy; runpy.run_path({str(path)!r})[{test!r}]()"
        label = test.removeprefix("test_").replace("_", " ")
        yield f"From Python: {label}", f"{in_units(partial(timed, *PYTHON, code)):.1f} T", "5 T"


def theorems(_):
    times = []
    for path in sorted((ROOT / "tests" / "data" / "theorems").glob("*.toml")):
        scale, line = unit(), [*PREDPREY, "check", path, "--timeout", str(CAP), "--claim"]
        times += [timed(*line, claim.id) / scale for claim in read_document(path).claims]
    within, ninth = sum(t <= 5 for t in times), statistics.quantiles(times, n=10)[-1]
    yield (
        f"`check` of each of the {len(times)} theorems alone",
        f"{within} within 5 T; nine in ten within {ninth:.1f} T",
        "nine in ten within 5 T",
    )


def manuscripts(_):
    own = os.environ.get("MANUSCRIPTS")
    for path in [EXAMPLE, *sorted(Path(own).iterdir() if own else ())]:
        yield f"`check` of the manuscript {path.name}", f"{cold('check', path):.1f} T", "15 T"


def _after_saving(run, path=None, texts=None):
    start = time.perf_counter()
    if path:
        path.write_text(next(texts))
    status = next(line for line in run.stderr if "Watching" in line)
    assert not path or "Checked 1 new" in status
    return time.perf_counter() - start


def watch(folder):
    for source, old, new in (
        (EXAMPLE, "K < 2h + L", "K < {}h + L"),
        (BUNDLED / "ashine.toml", "saddle(E1) if s/(k*D) <= 1", "saddle(E1) if s/(k*D) <= {}"),
    ):
        path = Path(shutil.copy(source, folder))
        texts = (source.read_text().replace(old, new.format(k + 3), 1) for k in range(RUNS))
        line = [*PREDPREY, "check", "--watch", path, *JOBS]
        with subprocess.Popen(
            line, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
        ) as run:
            try:
                _after_saving(run)
                took = in_units(partial(_after_saving, run, path, texts))
            finally:
                run.terminate()
        yield f"`check --watch`, after an edit to one claim of {path.name}", f"{took:.1f} T", "1 T"


def scale(folder):
    papers, texts = [renamed_papers(folder, k) for k in range(10)], []
    for pages in (40, 400):
        texts.append(folder / f"{pages}.tex")
        texts[-1].write_text(long_paper(pages))
        took = in_units(partial(timed, *PYTHON, _READ, texts[-1]), 1)
        yield f"Reading {pages} generated pages", f"{took:.1f} T", f"{3 * pages // 40} T"
    for label, few, many in (("claims", papers[:1], papers), ("pages", texts[:1], texts[1:])):
        once, tenfold = (timed(*PREDPREY, "check", *given, *JOBS) for given in (few, many))
        yield (
            f"`check` of ten times the {label}",
            f"{tenfold / once:.1f} times the time; {PEAKS[-1]:.0f} MB",
            "11 times; 500 MB",
        )


PARTS = {
    part.__name__: part
    for part in (check, analyze, equilibria, stalls, theorems, manuscripts, watch, scale)
}


def main(names):
    if not {*names} <= PARTS.keys():
        sys.exit(f"the parts are {', '.join(PARTS)}")
    print("| Work | Measured | Target |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for name in names or PARTS:
            for row in PARTS[name](Path(folder)):
                print("|", " | ".join(row), "|", flush=True)
    low, middle, high = statistics.quantiles(UNITS, n=4)
    print(f"\nT = {middle:.2f} s (quartiles {low:.2f} to {high:.2f}), on {os.cpu_count()} cores")


if __name__ == "__main__":
    main(sys.argv[1:])
