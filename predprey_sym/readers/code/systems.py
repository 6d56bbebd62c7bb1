"""Find the models of a script: those that it hands to a solver, or else those that look like one."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace

from ...errors import InputError
from ...language.syntax import Node
from ..assembly import MOST_STATES
from .arrays import unassigned
from .draft import Draft, Quantity
from .interpreter import TIME, Interpreter, Named
from .languages import (
    JULIA,
    JULIA_IN_PLACE,
    MATLAB,
    OTHER_OPTIONS,
    OTHER_SOLVERS,
    PYTHON,
    Language,
    R,
)
from .library import UNSET, refuse_options
from .symbols import Rank, Symbol, is_open
from .tree import Code, Kind
from .values import Array, Closure, Unknown, Unreadable, Value, WrongSize, formula, known

# Later calls of a solver are nearly always the same model with other numbers.
MOST_RUNS = 40
# Bounds on the search for a function that leads to a solver.
_MOST_FUNCTIONS, _LONGEST_CHAIN = 500, 5
_TIME = re.compile(r"(?i)_*(?:t|t0|tt|ts|times?|tspan|tau|tiempo|temps|tempo|zeit|~)?_*")
_RATE = re.compile(r"d[._]?(.+?)(?:[._]?dt)?")


@dataclass
class _Run:
    """One call of a solver. `roles` are the first arguments of the model, and `rest` the others."""

    place: str
    function: Closure
    roles: list[str]
    start: Value = UNSET
    parameters: Value = UNSET
    rest: list[Value] = field(default_factory=list)
    named: Named = field(default_factory=dict)
    is_guessed: bool = False


class Finder:
    def __init__(self, language: Language, beside: Callable[[str], Code | None]) -> None:
        self.language = language
        self.script = Interpreter(language, self.solver_called, beside)
        self.symbols, self.arrays = self.script.symbols, self.script.arrays
        self.found: list[Draft | InputError] = []

    def systems(self, code: Code) -> list[Draft | InputError]:
        """In the order of the script, each with its draft, or with why it cannot be read."""
        self.refuse_options(code)
        self.script.run(code, self.script.script)
        functions = [part for part in code.walk() if part.kind is Kind.FUNCTION][:_MOST_FUNCTIONS]
        calls = {f: {part.called for part in f.walk()} for f in functions}
        solving = {*self.language.solvers, *OTHER_SOLVERS}
        for _ in range(_LONGEST_CHAIN):
            solving |= {_name(f) for f in functions if calls[f] & solving} - {""}
        # The outermost functions have the numbers, so they are tried first.
        called = {word for f in functions for word in calls[f] if word}
        for function in sorted(functions, key=lambda f: _name(f) in called):
            if not self.found and calls[function] & solving and function in self.script.closures:
                self.call_unprompted(self.script.closures[function])
        if not self.found:
            runs = {f: self.guessed_run(c) for f, c in self.script.closures.items() if f in calls}
            helpers = {word for f, run in runs.items() if run for word in calls[f] if word}
            for function in functions:
                if (run := runs.get(function)) and _name(function) not in helpers:
                    self.record(replace(run, is_guessed=True))
        return self.found

    def refuse_options(self, code: Code) -> None:
        """In MATLAB and Julia, an event is set apart from the model, so any sign of one counts."""
        setters = ("odeset", "ode", "solve", "init", "remake")
        for part in code.walk() if self.language in (MATLAB, JULIA) else ():
            keys = [p for p in part.parts[1:] if part.called in setters and p.kind in (Kind.NAMED, Kind.TEXT)]  # fmt: skip
            if self.language is MATLAB and part.kind is Kind.ASSIGN:
                keys = [p for p in part.parts[0].parts[1:] if p.text in ("Events", "Mass")]
            for key in keys:
                is_off = key.parts and key.parts[0].text == "nothing"
                if (cause := OTHER_OPTIONS.get(key.text.lower())) and not is_off:
                    raise InputError(f"{key.place}: {cause}")

    def call_unprompted(self, closure: Closure) -> None:
        needed = [f for f in closure.formals if f.kind in (Kind.NAME, Kind.TARGETS)]
        # A MATLAB function that counts its arguments has defaults for them.
        counts = any(part.text == "nargin" for part in closure.code.walk())
        with suppress(Unreadable):
            self.script.outputs(closure, [] if counts else [UNSET] * len(needed), {})

    def roles_of(self, formals: Sequence[Code]) -> list[str] | None:
        for roles in map(str.split, self.language.signatures):
            time = formals[roles.index("time")] if len(formals) >= len(roles) else None
            if time and time.kind is not Kind.TARGETS and _TIME.fullmatch(time.text):
                return roles
        return None

    def guessed_run(self, closure: Closure) -> _Run | None:
        if _is_method(closure.formals):
            closure = replace(closure, given=(UNSET,))
        roles = self.roles_of(closure.formals)
        if roles is None:
            return None
        rest = [UNSET for f in closure.formals[len(roles) :] if f.kind in (Kind.NAME, Kind.TARGETS)]  # fmt: skip
        return _Run(closure.code.place, closure, roles, rest=rest)

    def solver_called(self, word: str, given: list[Value], named: Named, place: str) -> None:
        if len(self.found) >= MOST_RUNS:
            return
        try:
            if word in OTHER_SOLVERS:
                raise Unreadable(f"'{word}' {OTHER_SOLVERS[word]}")
            self.record(self.run_of(word, given, dict(named), place))
        except Unreadable as error:
            self.found.append(InputError(f"{error.place or place}: {error.cause}"))

    def run_of(self, word: str, given: list[Value], named: Named, place: str) -> _Run:
        solver = self.language.solvers[word]
        formals, extra = solver.formals.split(), list(given)
        if self.language is R:
            # R completes a name that is cut short.
            named = {next((f for f in formals if f.startswith(k)), k) if len(k) > 2 else k: v for k, v in named.items()}  # fmt: skip
        bound = {
            f: named.pop(f) if f in named else extra.pop(0) if extra else None for f in formals
        }
        refuse_options(bound | named)
        if "iteration" in (named.get("method"), *extra[:1]):
            raise Unreadable(
                "this iterates a discrete map; only differential equations are supported"
            )
        function = bound[solver.function]
        if isinstance(function, str) and self.language is MATLAB:
            function = self.script.lookup(function, self.script.script)
        if not isinstance(function, Closure):
            cause = f" ({function.error})" if isinstance(function, Unknown) else ""
            raise Unreadable(
                f"the function that '{word}' solves is not defined in this file{cause}"
            )
        run = _Run(place, function, solver.model.split(), bound[solver.start])
        parameters = bound.get(solver.parameters)
        if self.language is JULIA:
            in_place = len([f for f in function.formals if f.kind is not Kind.NAMED]) > 3
            roles = JULIA_IN_PLACE.split() if in_place else run.roles
            return replace(run, roles=roles, parameters=UNSET if parameters is None else parameters)  # fmt: skip
        if self.language is R:
            own = {key: value for key, value in named.items() if key in (f.text for f in function.formals)}  # fmt: skip
            return replace(run, rest=[parameters][: len(function.formals) - 2], named=own)
        if self.language is PYTHON:
            if isinstance(parameters, Unknown) or is_open(parameters):
                error = parameters.error if isinstance(parameters, Unknown) else Unreadable("the arguments are not known", place)  # fmt: skip
                parameters = Array.of(Unknown(error, is_constant=True) for _ in function.formals[2:])  # fmt: skip
            extra = [] if parameters is None else self.arrays.sequence(parameters)
            run.roles = run.roles[::-1] if known(named.get("tfirst")) else run.roles
        return replace(run, rest=extra)

    @contextmanager
    def in_model(self) -> Iterator[None]:
        self.script.variables.in_model = True
        try:
            yield
        finally:
            self.script.variables.in_model = False

    def record(self, run: _Run) -> None:
        try:
            with self.in_model():
                self.found.append(self.draft(run))
        except Unreadable as error:
            self.found.append(InputError(f"{error.place or run.place}: {error.cause}"))

    def rates(self, run: _Run, states: Array) -> list[Node]:
        """One evaluation of the model."""
        count = states.cells.size
        shape = (count, 1) if self.language is MATLAB else (count,)
        state = Array(states.cells.reshape(shape).copy(), states.names)
        rates = Array.of([unassigned()] * count, states.names or ())
        roles = {"time": TIME, "state": state, "rates": rates, "parameters": run.parameters}
        given = [*(roles[role] for role in run.roles), *run.rest]
        result = self.script.outputs(run.function, given, run.named)[0]
        result = rates if "rates" in run.roles else known(result)
        if self.language is R:
            if not isinstance(result, Array) or result.is_numeric or not result.cells.size:
                raise Unreadable("the model does not return a list with its derivatives first")
            result = known(result.entries[0])
        if result is None:
            raise Unreadable("the model returns nothing")
        found = list(map(formula, self.arrays.flat(result)))
        if len(found) != count:
            raise WrongSize(f"the model gives {len(found)} derivatives for {count} states")
        return found

    def states(self, run: _Run, names: Sequence[str], count: int) -> Array:
        formal = run.function.formals[run.roles.index("state") :][:1]
        stem = formal[0].text if formal and formal[0].text else "u"
        made = []
        for k in range(count):
            own = stem if count == 1 else self.script.variables.entry_name(stem, (k,))
            given = {Rank.KEY: names[k]} if names and names[k] else {}
            made.append(self.symbols.new(Symbol(run.place, is_state=True, names={Rank.ENTRY: own} | given)))  # fmt: skip
        return Array.of(made, names)

    def evaluated(self, run: _Run, names: Sequence[str], count: int) -> tuple[Array, list[Node]]:
        self.symbols.offered, self.symbols.fixed = {}, {}
        states = self.states(run, names, count)
        return states, self.rates(run, states)

    def fits(self, run: _Run, count: int) -> list[Node] | WrongSize:
        try:
            return self.evaluated(run, (), count)[1]
        except WrongSize as error:
            return error

    def size(self, run: _Run, warnings: list[str]) -> int:
        """Where no start tells: the one number of states with which the model can be followed."""
        trials = (self.fits(run, count) for count in range(1, MOST_STATES + 1))
        count = next((len(rates) for rates in trials if isinstance(rates, list)), None)
        if count is None:
            error = self.fits(run, 2)
            assert isinstance(error, WrongSize)
            raise Unreadable(
                f"no number of states up to the limit of {MOST_STATES} fits this model; with 2, {error.cause}",
                error.place,
            )
        try:
            larger = self.fits(run, count + 1)
            is_open_ended = isinstance(larger, list) and bool(larger[-1].names)
        except Unreadable:
            is_open_ended = True
        if is_open_ended:
            if count > 1:
                raise Unreadable("the number of states is not known; give the solver a start")
            warnings.append("no start gives the number of states, so it is taken to be 1")
        return count

    def start_of(self, run: _Run, warnings: list[str]) -> Array:
        """One entry for each state, with their names if they have any."""
        start = run.start
        if isinstance(start, Array | Node | int) and not is_open(start):
            array = Array.of(self.arrays.flat(start), self.arrays.as_array(start).names or ())
            if array.cells.size > MOST_STATES:
                raise Unreadable(
                    f"too many states ({array.cells.size}; the limit is {MOST_STATES})"
                )
            if array.names or all(self.number(entry) for entry in array.entries):
                return array
            # An entry that is not known may stand for several.
            if self.size(run, warnings) == array.cells.size:
                return array
        if self.language is R and (names := _returned_names(run.function.code)):
            alike = [v for v in self.script.script.variables.values() if isinstance(v, Array) and v.names == names]  # fmt: skip
            words = {part.text for part in run.function.code.walk()}
            if alike or words.issuperset(names):
                warnings.append(f"the states are taken to be {', '.join(names)}, after their derivatives")  # fmt: skip
                return Array.of([UNSET] * len(names), names)
        return Array.of([UNSET] * self.size(run, warnings))

    def number(self, value: Value) -> Node | None:
        with suppress(Unreadable):
            node = self.symbols.with_values(formula(value))
            return None if node.names else node
        return None

    def draft(self, run: _Run) -> Draft:
        guess = f"no known solver is called, so the function at {run.place} is taken to give time derivatives"
        warnings = [guess] * run.is_guessed
        start = self.start_of(run, warnings)
        states, rates = self.evaluated(run, start.names or (), start.cells.size)
        if self.rates(run, states) != rates:
            raise Unreadable(
                "the model remembers its earlier calls, so it is no differential equation"
            )
        keys = [state.text for state in states.entries]
        if not any(key in keys for rate in rates for key in rate.names):
            raise Unreadable("no derivative depends on a state; if the states have names, give the solver a named start")  # fmt: skip
        returned = _returned_names(run.function.code) if self.language is R else []
        if start.names and returned != start.names and sorted(returned) == sorted(start.names):
            warnings.append(
                f"the derivatives are returned in the order {', '.join(returned)}, and the solver gives them to {', '.join(start.names)}"
            )
        rates = [self.without_fixed(rate, warnings) for rate in rates]
        used = dict.fromkeys((*keys, *(key for rate in rates for key in rate.names)))
        starts = dict(zip(keys, map(self.number, start.entries), strict=True))
        quantities = {key: self.quantity(key, starts.get(key)) for key in used}
        lacking: dict[str, list[str]] = {}
        for key, quantity in quantities.items():
            if failure := self.symbols.table[key].failure:
                lacking.setdefault(str(failure), []).append(quantity.names[0])
        warnings += [
            f"no value is read for {', '.join(names)}: {why}" for why, names in lacking.items()
        ]
        place = run.function.code.place
        return Draft(place, dict(zip(keys, rates, strict=True)), quantities, warnings)

    def without_fixed(self, rate: Node, warnings: list[str]) -> Node:
        """A value that chose a branch, or a size, cannot vary afterwards."""
        symbol = self.symbols.of(rate)
        if symbol and symbol.value and (Rank.ENTRY in symbol.names or _is_zero_rate(symbol)):
            own = self.symbols.names_of(symbol)[0]
            if own in symbol.names.values() and own.startswith("d"):
                return symbol.value
        fixed = {}
        for key, symbol in zip(rate.names, self.symbols.within(rate), strict=True):
            if symbol.value and symbol in self.symbols.fixed:
                fixed[key] = symbol.value
                warnings.append(
                    f"'{self.symbols.names_of(symbol)[0]}' is read as its value, since {self.symbols.fixed[symbol]} depends on it"
                )
        return rate.subs(fixed)

    def quantity(self, key: str, start: Node | None) -> Quantity:
        symbol = self.symbols.table[key]
        names = self.symbols.names_of(symbol)
        if symbol.is_indexed:
            raise Unreadable(f"'{names[0]}' is used both as a number and as a list", symbol.place)
        return Quantity(names, start if symbol.is_state else symbol.value, symbol.place)


def _is_zero_rate(symbol: Symbol) -> bool:
    return symbol.value is not None and symbol.value.op == "num" and not symbol.value.value


def _name(function: Code) -> str:
    return function.text.partition("(")[0]


def _is_method(formals: Sequence[Code]) -> bool:
    return bool(formals) and formals[0].text == "self"


def _returned_names(function: Code) -> list[str]:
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
    found = [_RATE.fullmatch(e.text) if e.kind is Kind.NAME else None for e in entries]
    return [match[1] for match in found if match] if all(found) else []
