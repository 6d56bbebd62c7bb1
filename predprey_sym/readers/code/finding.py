"""Find the models of a script: those that it hands to a solver, or else those that look like one."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from ...errors import InputError
from .calls import follow_file, instance, outputs
from .draft import Draft
from .flow import MEANINGS
from .languages import JULIA, MATLAB, OTHER_OPTIONS, OTHER_SOLVERS, Language
from .library import UNSET
from .machine import Machine, Named
from .runs import Run, completed_option, guessed_run, run_of, unset_arguments
from .tracing import traced
from .tree import Code, Kind
from .values import Array, Closure, Unknown, Unreadable, Value

# Later calls of a solver are nearly always the same model with other numbers.
MOST_RUNS = 40
# Bounds on the search for a function that leads to a solver.
_MOST_FUNCTIONS, _LONGEST_CHAIN = 500, 5


def _name(function: Code) -> str:
    return function.text.partition("(")[0]


def refuse_events(language: Language, code: Code) -> Code:
    """In MATLAB and Julia, an event is set apart from the model, so any sign of one counts."""
    for part in code.walk() if language in (MATLAB, JULIA) else ():
        keys = part.parts[1:] if part.called in ("odeset", "ode", "solve", "init", "remake") else ()
        if part.kind is Kind.ASSIGN:
            keys = tuple(key for key in part.parts[0].parts[1:] if key.text in ("Events", "Mass"))
        for key in (key for key in keys if key.kind in (Kind.NAMED, Kind.TEXT)):
            is_off = key.parts and key.parts[0].text == "nothing"
            word = completed_option(key.text.lower()) if language is MATLAB else key.text
            if (cause := OTHER_OPTIONS.get(word)) and not is_off:
                raise InputError(f"{key.place}: {cause}")
    return code


class Finder:
    def __init__(self, language: Language, beside: Callable[[str], Code | None]) -> None:
        self.language = language
        self.machine = Machine(language, MEANINGS, self.solver_called, beside)
        self.found: dict[object, Draft | InputError] = {}

    def systems(self, code: Code) -> list[Draft | InputError]:
        """In the order of the script, each with its draft, or with why it cannot be read."""
        follow_file(self.machine, code, self.machine.script)
        functions = [part for part in code.walk() if part.kind is Kind.FUNCTION][:_MOST_FUNCTIONS]
        calls = {f: {part.called for part in f.walk()} - {""} for f in functions}
        solving = {*self.language.solvers, *OTHER_SOLVERS}
        for _ in range(_LONGEST_CHAIN):
            solving |= {_name(f) for f in functions if calls[f] & solving}
        # The outermost functions have the numbers, so they are tried first.
        called = set[str]().union(*calls.values())
        for function in sorted(functions, key=lambda f: _name(f) in called):
            if not self.found and calls[function] & solving and (closure := self.closure(function)):
                self.call_unprompted(closure)
        if not self.found:
            runs = {f: guessed_run(self.machine, c) for f in functions if (c := self.closure(f))}
            helpers = set[str]().union(*(calls[f] - {_name(f)} for f, run in runs.items() if run))
            for function, run in runs.items():
                if run and _name(function) not in helpers:
                    self.record(run)
        return list(self.found.values())

    def call_unprompted(self, closure: Closure) -> None:
        # A MATLAB function that counts its arguments has defaults for them.
        counts = any(part.text == "nargin" for part in closure.code.walk())
        with suppress(Unreadable):
            outputs(self.machine, closure, [] if counts else unset_arguments(closure), {})

    def closure(self, function: Code) -> Closure | None:
        """If it is defined by now. A method gets an object whose arguments have no values."""
        closure = self.machine.closures.get(function)
        if not closure or function not in self.machine.classes:
            return closure
        kind = self.machine.classes[function]
        made: Value = UNSET
        start = dict(kind.members.items()).get("__init__")
        with suppress(Unreadable):
            made = instance(
                self.machine,
                kind,
                unset_arguments(start, 1) if isinstance(start, Closure) else [],
                {},
            )
        return replace(closure, given=(made,))

    def solver_called(self, word: str, given: list[Value], named: Named, place: str) -> Value:
        solution = Unknown(Unreadable("it comes from a solution", place), is_constant=True)
        if word in self.language.runners:
            return self.runner_called(word, given, named, place) or solution
        try:
            run = run_of(self.machine, word, given, named, place)
        except Unreadable as error:
            self.found[place] = InputError(f"{error.place or place}: {error.cause}")
            return solution
        self.record(run)
        fields = {"made": run, "f": run.function, "u0": run.start, "p": run.parameters}
        return Array.of(fields.values(), [*fields], False) if self.language.runners else solution

    def runner_called(
        self, word: str, given: list[Value], named: Named, place: str
    ) -> Array | None:
        """Julia makes a problem first. What counts is what it holds at the time when it is solved."""
        fields = dict(given[0].items()) if given and isinstance(given[0], Array) else {}
        if not isinstance(made := fields.get("made"), Run):
            return None
        fields |= named
        if word == "remake":
            return Array.of(fields.values(), [*fields], False)
        self.found.pop(made, None)
        try:
            self.record(run_of(self.machine, "ODEProblem", [], fields, made.place))
        except Unreadable as error:
            self.found[place] = InputError(f"{error.place or place}: {error.cause}")
        return None

    def record(self, run: Run) -> None:
        if len(self.found) < MOST_RUNS:
            try:
                self.found[run] = traced(self.machine, run)
            except Unreadable as error:
                self.found[run] = InputError(f"{error.place or run.place}: {error.cause}")
