"""What a solver is handed: the model's function, its start and its other arguments."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace

from ...language.syntax import Node
from .calls import lookup
from .languages import JULIA, JULIA_IN_PLACE, MATLAB, OTHER_OPTIONS, OTHER_SOLVERS, PYTHON, R
from .library import UNSET, refuse_options
from .machine import Machine, Named
from .symbols import is_open
from .tree import Code, Kind
from .values import Array, Closure, Unknown, Unreadable, Value, known

_TIME = re.compile(r"(?i)_*(?:t|t0|tt|ts|times?|tspan|tau|tiempo|temps|tempo|zeit|~)?_*")
_RATE = re.compile(r"d[._]?(.+?)(?:[._]?dt)?")


@dataclass(frozen=True, eq=False)
class Run:
    """`roles` are the first arguments of the model, and `rest` and `named` the others."""

    place: str
    function: Closure
    roles: list[str]
    start: Value = UNSET
    parameters: Value = UNSET
    rest: list[Value] = field(default_factory=list)
    named: Named = field(default_factory=dict)
    is_guessed: bool = False


def _is_needed(formal: Code) -> bool:
    return formal.kind in (Kind.NAME, Kind.TARGETS) or (
        formal.kind is Kind.SPREAD and not formal.text
    )


def unset_arguments(function: Closure, first: int = 0) -> list[Value]:
    return [UNSET for formal in function.formals[first:] if _is_needed(formal)]


def _likely_argument(machine: Machine, function: Closure, formal: Code) -> Value:
    """The script's variable of the same name; or, in R, its one list of just what the function uses."""
    variables = machine.script.variables
    if formal.kind is Kind.NAME and isinstance(variables.get(formal.text), Array | Node):
        return variables[formal.text]
    words = {part.text for part in function.code.walk()}
    lists = (v for v in variables.values() if isinstance(v, Array) and machine.language is R)
    fitting = [
        v for v in lists if v.names and {*v.names} <= words - {*returned_names(function.code)}
    ]
    return fitting[0] if len(fitting) == 1 else UNSET


def guessed_run(machine: Machine, function: Closure) -> Run | None:
    """For a function that has its time where a solver would put it."""
    formals = function.formals
    for roles in map(str.split, machine.language.signatures):
        time = formals[roles.index("time")] if len(formals) >= len(roles) else None
        if time and time.kind in (Kind.NAME, Kind.NAMED) and _TIME.fullmatch(time.text):
            needed = (f for f in formals[len(roles) :] if _is_needed(f))
            rest = [_likely_argument(machine, function, formal) for formal in needed]
            run = Run(function.code.place, function, roles, rest=rest, is_guessed=True)
            if "parameters" not in roles:
                return run
            formal = formals[roles.index("parameters")]
            return replace(run, parameters=_likely_argument(machine, function, formal))
    return None


def completed_option(key: str) -> str:
    """R and MATLAB's `odeset` take `event` for `events`."""
    return next((whole for whole in OTHER_OPTIONS if key[2:] and whole.startswith(key)), key)


def run_of(machine: Machine, word: str, given: list[Value], named: Named, place: str) -> Run:
    language = machine.language
    if word in OTHER_SOLVERS:
        raise Unreadable(f"'{word}' {OTHER_SOLVERS[word]}")
    solver = language.solvers[word]
    formals, extra, named = solver.formals.split(), list(given), dict(named)
    for key in list(named) if language is R else ():
        # R completes a name that is cut short.
        if whole := next((f for f in formals if f.startswith(key) and f not in named), None):
            named[whole] = named.pop(key)
    bound = {f: named.pop(f) if f in named else extra.pop(0) if extra else None for f in formals}
    function, parameters = bound[solver.function], bound.get(solver.parameters)
    refuse_options(bound | named)
    if isinstance(options := bound.get("options"), Array):
        refuse_options({key.lower(): value for key, value in options.items()})
    if language is R and isinstance(function, Closure):
        others = named.keys() - {formal.text for formal in function.formals}
        refuse_options({completed_option(key): named[key] for key in sorted(others)})
    if language is PYTHON and isinstance(function, Array):
        function = dict(function.items()).get("__call__")
    if "iteration" in (named.get("method"), *extra[:1]):
        raise Unreadable(
            "this iterates a discrete map; from code, only differential equations are read"
        )
    if isinstance(function, str) and language is MATLAB:
        function = lookup(machine, function, machine.script)
        # A function that is given by its name gets a flag before its parameters.
        extra = ["", *extra] if extra and word != "lsode" else extra
    if not isinstance(function, Closure):
        why = machine.symbols.failure_of(function)
        cause = f"cannot be read ({why})" if why and why.place else "is not defined in this file"
        raise Unreadable(f"the function that '{word}' solves {cause}")
    run = Run(place, function, solver.model.split(), bound[solver.start], rest=extra)
    if language is JULIA:
        in_place = sum(f.kind is not Kind.NAMED for f in function.formals) > len(run.roles)
        roles = JULIA_IN_PLACE.split() if in_place else run.roles
        return replace(
            run, roles=roles, parameters=UNSET if parameters is None else parameters, rest=[]
        )
    if language is R:
        own = {
            key: value for key, value in named.items() if key in (f.text for f in function.formals)
        }
        return replace(run, rest=[parameters][: len(function.formals) - 2], named=own)
    if language is PYTHON:
        if isinstance(parameters, Unknown) or is_open(parameters):
            error = Unreadable("the solver's arguments are not known", place)
            rest = [Unknown(error, is_constant=True) for _ in function.formals[2:]]
        else:
            rest = [] if parameters is None else machine.arrays.sequence(parameters)
        return replace(run, roles=run.roles[:: -1 if known(named.get("tfirst")) else 1], rest=rest)
    return run


def returned_names(function: Code) -> list[str]:
    """N and P, if an R function ends in list(c(dN, dP))."""
    lists = [part for part in function.walk() if part.called == "list" and part.parts[1:]]
    if not lists:
        return []
    first = lists[-1].parts[1]
    first = first.parts[0] if first.kind is Kind.NAMED else first
    assigned = {p.parts[0].text: p.parts[1] for p in function.walk() if p.kind is Kind.ASSIGN}
    if first.kind is Kind.NAME and first.text in assigned and assigned[first.text].called == "c":
        first = assigned[first.text]
    entries = first.parts[1:] if first.called == "c" else (first,)
    entries = tuple(e.parts[0] if e.kind is Kind.NAMED else e for e in entries)
    found = [_RATE.fullmatch(e.text) if e.kind is Kind.NAME else None for e in entries]
    return [match[1] for match in found if match] if all(found) else []
