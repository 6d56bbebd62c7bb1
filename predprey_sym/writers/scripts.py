"""A model for SciPy, deSolve, MATLAB or Octave, and DifferentialEquations.jl.

Each script defines `field`, `jacobian`, `parameters`, `start` and `simulate`, and runs nothing.
"""

from __future__ import annotations

import keyword
from collections.abc import Iterable

from ..language.records import Spec
from .listing import Listing, Notation

_OURS = "t state parameters field jacobian start simulate exp log sqrt pi"


def _words(text: str) -> frozenset[str]:
    return frozenset(f"{_OURS} {text}".split())


_PYTHON = Notation(_words(f"np {' '.join(keyword.kwlist)}"), "**", "np.pi", "np.")
_R = Notation(
    _words(
        "else repeat while function for next break in TRUE FALSE NULL Inf NaN NA NA_integer_ NA_real_ NA_character_ NA_complex_"
    )
)
_MATLAB = Notation(
    _words(
        """break case catch classdef continue else elseif end for function global otherwise parfor persistent return spmd
        switch try while do until endif endfor endwhile endswitch endfunction endparfor end_try_catch unwind_protect
        unwind_protect_cleanup end_unwind_protect nargin nargout varargin rates slopes"""
    )
)
_JULIA = Notation(
    _words(
        """baremodule begin break catch const continue do else elseif end export finally for function global import in isa
        abstract mutable primitive outer public ccall let local macro module quote return struct try using where while nothing float rates slopes NaN"""
    ),
    has_integers=True,
)


def _lines(lines: Iterable[str], indent: int, end: str = "") -> str:
    return f"{end}\n".join(" " * indent + line for line in lines)


def _heading(model: Listing, mark: str) -> str:
    return "\n".join(f"{mark} {line}" for line in model.notes())


def _rows(model: Listing) -> list[str]:
    return [", ".join(map(model.text, row)) for row in model.jacobian]


def as_python(spec: Spec) -> str:
    model = Listing(spec, _PYTHON)
    unpacked = [f"[{', '.join(model.states)}] = state"]
    unpacked += [f'{p} = parameters["{p}"]' for p in model.parameters]
    values = ", ".join(f'"{p}": {model.number(p, "np.nan")}' for p in model.parameters)
    return f"""{_heading(model, "#")}
import numpy as np
from scipy.integrate import solve_ivp

parameters = {{{values}}}
start = [{", ".join(model.number(x, "np.nan") for x in model.states)}]


def field(t, state, parameters=parameters):
{_lines(unpacked, 4)}
    return np.array([
{_lines(map(model.text, model.rates), 8, ",")},
    ])


def jacobian(t, state, parameters=parameters):
{_lines(unpacked, 4)}
    return np.array([
{_lines((f"[{row}]" for row in _rows(model)), 8, ",")},
    ])


def simulate(until):
    return solve_ivp(field, (0, until), start, "LSODA", args=(parameters,), jac=jacobian, rtol=1e-8, atol=1e-10)
"""


def as_r(spec: Spec) -> str:
    model = Listing(spec, _R)
    unpacked = [f"{x} <- state[[{k}]]" for k, x in enumerate(model.states, 1)]
    unpacked += [f'{p} <- parameters[["{p}"]]' for p in model.parameters]

    def named(words: list[str]) -> str:
        # c() has two arguments of its own, and so could not take every name.
        entries = ", ".join(f"{word} = {model.number(word, 'NA')}" for word in words)
        return f"unlist(list({entries}))" if "recursive" in words else f"c({entries})"

    return f"""{_heading(model, "#")}
parameters <- {named(model.parameters)}
start <- {named(model.states)}

field <- function(t, state, parameters) {{
{_lines(unpacked, 2)}
  list(c(
{_lines(map(model.text, model.rates), 4, ",")}
  ))
}}

jacobian <- function(t, state, parameters) {{
{_lines(unpacked, 2)}
  rbind(
{_lines((f"c({row})" for row in _rows(model)), 4, ",")}
  )
}}

simulate <- function(until) {{
  times <- seq(0, until, length.out = 501)
  deSolve::ode(start, times, field, parameters, jacfunc = jacobian, jactype = "fullusr", rtol = 1e-8, atol = 1e-10)
}}
"""


def as_matlab(spec: Spec) -> str:
    model = Listing(spec, _MATLAB)
    unpacked = [f"{x} = state({k});" for k, x in enumerate(model.states, 1)]
    unpacked += [f"{p} = parameters.{p};" for p in model.parameters]
    values = [f"parameters.{p} = {model.number(p, 'NaN')};" for p in model.parameters]
    return f"""function result = model()
{_heading(model, "%")}
{_lines(["parameters = struct();", *values], 4)}
    start = [{"; ".join(model.number(x, "NaN") for x in model.states)}];
    result.parameters = parameters;
    result.start = start;
    result.field = @field;
    result.jacobian = @jacobian;
    result.simulate = @(last) simulate(last, start, parameters);
end

function solution = simulate(last, start, parameters)
    options = odeset('RelTol', 1e-8, 'AbsTol', 1e-10);
    solution = ode45(@(t, state) field(t, state, parameters), [0, last], start, options);
end

function rates = field(t, state, parameters)
{_lines(unpacked, 4)}
    rates = [
{_lines(map(model.text, model.rates), 8)}
    ];
end

function slopes = jacobian(t, state, parameters)
{_lines(unpacked, 4)}
    slopes = [
{_lines(_rows(model), 8)}
    ];
end
"""


def as_julia(spec: Spec) -> str:
    model = Listing(spec, _JULIA)
    unpacked = [f"{x} = state[{k}]" for k, x in enumerate(model.states, 1)]
    unpacked += [f"{p} = parameters.{p}" for p in model.parameters]
    values = ", ".join(f"{p} = float({model.number(p, 'NaN')})" for p in model.parameters)
    slopes = (
        f"slopes[{i}, {j}] = {model.text(entry)}"
        for i, row in enumerate(model.jacobian, 1)
        for j, entry in enumerate(row, 1)
    )
    return f"""{_heading(model, "#")}
parameters = {f"({values},)" if values else "nothing"}
start = Float64[{", ".join(model.number(x, "NaN") for x in model.states)}]

function field!(rates, state, parameters, t)
{_lines(unpacked, 4)}
{_lines((f"rates[{k}] = {model.text(rate)}" for k, rate in enumerate(model.rates, 1)), 4)}
    return nothing
end

function jacobian!(slopes, state, parameters, t)
{_lines(unpacked, 4)}
{_lines(slopes, 4)}
    return nothing
end

# This needs `using OrdinaryDiffEq`.
function simulate(until)
    problem = ODEProblem(ODEFunction(field!; jac = jacobian!), start, (0.0, until), parameters)
    return solve(problem; reltol = 1e-8, abstol = 1e-10)
end
"""
