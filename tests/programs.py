"""The other programs' own answers. Only scripts that these tests wrote are run."""

import json
import shutil
import subprocess
import sys

from helpers import tool

# Each stands in for the solver, and prints the start and then the field at start + 0.25.
_PROBES = {
    "R": """
ode <- function(y, times, func, parms, ...) cat("field", sprintf("%.17g", c(y, func(0, y + 0.25, parms, ...)[[1]])), "\\n")
`::` <- function(package, name) ode
for (file in FILES) source(file, local = new.env())
""",
    "m": """1;
function [t, y] = ode45(f, span, start)
  printf("field"); printf(" %.17g", [start(:); f(0, start(:) + 0.25)(:)]); printf("\\n"); t = y = 0;
end
for file = FILES
  source(file{1});
end
""",
    "py": """
import runpy, numpy, scipy.integrate
def odeint(f, start, times, args=(), tfirst=False):
    y = numpy.atleast_1d(start) + 0.25
    print("field", *(y - 0.25), *numpy.ravel(f(0, y, *args) if tfirst else f(y, 0, *args)))
scipy.integrate.odeint = odeint
scipy.integrate.solve_ivp = lambda f, span, start: odeint(f, start, span, tfirst=True)
for file in FILES:
    runpy.run_path(file, run_name="__main__")
""",
    "jl": """
struct ODEProblem{T}; f; start; p; end
ODEProblem{true}(f, start, span, p) = ODEProblem(f, start, span, p)
ODEProblem(f, start, span, p = nothing) = global made = ODEProblem{false}(f, start, p)
for file in FILES
    own = Module()
    Core.eval(own, :(const ODEProblem = $ODEProblem; solve(problem) = 0))
    Base.include(own, file)
    f, start, p = made.f, made.start, made.p
    rates = similar(start)
    is_plain = Base.invokelatest(applicable, f, start, p, 0)
    is_plain ? (rates = @invokelatest f(start .+ 0.25, p, 0)) : @invokelatest f(rates, start .+ 0.25, p, 0)
    println("field ", join([start; rates], " "))
end
""",
}
_LISTS = {"R": "c({})", "m": "{{{}}}", "py": "[{}]", "jl": "[{}]"}
# Debian has no Julia, so it is asked only where it happens to be installed.
ASKED = ["R", "m", "py", *["jl"] * bool(shutil.which("julia"))]


def run(suffix, script, folder):
    """The rows of numbers that the script prints after the word "field"."""
    program = {
        "R": ["Rscript"],
        "m": ["octave-cli", "-qf"],
        "py": [sys.executable],
        "jl": ["julia"],
    }[suffix]
    (folder / f"driver.{suffix}").write_text(script, encoding="utf-8")
    done = subprocess.run(
        [tool(program[0]), *program[1:], f"driver.{suffix}"],
        cwd=folder,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    rows = (line.split() for line in done.stdout.splitlines() if line.startswith("field"))
    return [list(map(float, row[1:])) for row in rows]


def probed(suffix, paths):
    files = _LISTS[suffix].format(", ".join(json.dumps(path.name) for path in paths))
    return run(suffix, _PROBES[suffix].replace("FILES", files), paths[0].parent)
