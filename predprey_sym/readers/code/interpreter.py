"""Follow a script with formulas in place of numbers. Nothing of the script is executed.

In the script round the model, what cannot be followed leaves the variables that it may change
without a value. In the model, it is refused as soon as a derivative depends on it.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, partial

from ...errors import InputError
from ...language.parser import MOST_NESTING, REFUSED, parse
from ...language.syntax import Node
from . import library
from .arrays import Arrays
from .languages import (
    HARMLESS,
    JULIA,
    MATLAB,
    OTHER_SOLVERS,
    OVERWRITING,
    OVERWRITING_ARRAYS,
    PYTHON,
    Language,
    R,
)
from .symbols import Rank, Symbol, Symbols, is_open
from .tree import BARE, COLLECT, COPIES, IN_PLACE, LOCAL, OUTER, OUTPUTS, Code, Kind
from .values import Array, Closure, Library, Scope, Unknown, Unreadable, Value, known
from .variables import Variables

MOST_STEPS = 200_000
# Outside the model, a longer loop draws or simulates, and is not unrolled to its end.
_STEPS_OF_A_LOOP = 10_000
_SYMBOLS_A_STEP = 10
_PIECEWISE = REFUSED["max"]
_REFUSED_CALLS = {
    **{word: cause for word, cause in REFUSED.items() if word not in library.FUNCTIONS},
    **dict.fromkeys(("abs", "fabs", "pmax", "pmin", "maximum", "minimum", "ifelse", "where", "clip", "clamp", "round", "any", "all"), _PIECEWISE),
    **dict.fromkeys(("randn", "rnorm", "runif", "random", "uniform"), REFUSED["rand"]),
    **dict.fromkeys(("lagvalue", "lagderiv"), REFUSED["delay"]),
}  # fmt: skip
TIME = Unknown(Unreadable("the equation depends on time itself; explicit time is not supported"))
Named = dict[str, Value]


class _Jump(Exception):
    def __init__(self, word: str, values: Sequence[Value] = ()) -> None:
        self.word, self.values = word, values


class Interpreter:
    """`solve` is told of each call of a solver, and `beside` parses a MATLAB file by its name."""

    def __init__(
        self,
        language: Language,
        solve: Callable[[str, list[Value], Named, str], None],
        beside: Callable[[str], Code | None],
    ) -> None:
        self.language, self.solve, self.beside = language, solve, beside
        self.symbols = Symbols()
        self.variables = Variables(language, self.symbols)
        self.arrays = Arrays(language, lambda x, use: self.symbols.constant(x, use, self.place))
        self.script, self.globals = Scope(), Scope()
        # In MATLAB, functions see each other, and none of the script's variables.
        self.functions = self.script.parent = Scope()
        self.closures: dict[Code, Closure] = {}
        self.place, self.steps, self.depth = "", 0, 0
        self.lengths: list[Callable[[], Value]] = []
        self.handlers: dict[Kind, Callable[[Code, Scope], Value]] = {
            Kind.NUMBER: lambda code, scope: _number(code.text), Kind.TEXT: lambda code, scope: code.text,
            Kind.NAME: self.name, Kind.LIBRARY: lambda code, scope: self.member(code.text), Kind.LAST: self.last,
            Kind.CALL: self.call, Kind.INDEX: self.index, Kind.ASSIGN: self.assign, Kind.FUNCTION: self.function,
            Kind.CLASS: self.class_of, Kind.GLOBAL: self.declare, Kind.BLOCK: self.block, Kind.SCOPE: self.inner_scope,
            Kind.IF: self.branch, Kind.FOR: self.loop, Kind.RETURN: self.jump, Kind.JUMP: self.jump,
        }  # fmt: skip

    def evaluate(self, code: Code, scope: Scope) -> Value:
        self.steps, self.place = self.steps + 1, code.place
        if self.steps > MOST_STEPS:
            raise InputError(
                f"{code.place}: this takes too long to follow (the limit is {MOST_STEPS:,} steps)"
            )
        try:
            return self.handlers.get(code.kind, self.opaque)(code, scope)
        except Unreadable as error:
            error.place = error.place or code.place
            raise

    def attempt(self, code: Code, scope: Scope) -> Value:
        return self.tried(partial(self.evaluate, code, scope))

    def tried(self, compute: Callable[[], Value]) -> Value:
        try:
            return compute()
        except Unreadable as error:
            error.place = error.place or self.place
            if error.is_fatal and self.variables.in_model:
                raise
            return self.variables.failed(error)

    def run(self, code: Code, scope: Scope) -> None:
        """A whole file."""
        for part in code.parts if self.language is MATLAB else ():
            if part.kind is Kind.FUNCTION:
                self.functions.variables[part.text] = self.function(part, self.functions)
        with suppress(_Jump):
            self.evaluate(code, scope)

    def member(self, word: str) -> Value:
        word = self.language.synonyms.get(word, word)
        return library.CONSTANTS.get(word, Library(word))

    def name(self, code: Code, scope: Scope) -> Value:
        word = code.text
        value = self.lookup(word, scope)
        if isinstance(value, Closure) and self.functions.variables.get(word) is value:
            # In MATLAB a function needs no brackets.
            return self.outputs(value, [], {})[0]
        if not isinstance(value, Library) or any(scope.holders(word)):
            return value
        if word in self.language.constants:
            return library.CONSTANTS[self.language.constants[word]]
        if word in ("Inf", "inf", "eps", "im", "rand", "randn") and self.language is not PYTHON:
            raise Unreadable(f"'{word}' {_REFUSED_CALLS.get(word, 'is no exact real number')}")
        failure = Unreadable("the file gives none")
        return self.symbols.new(
            Symbol(code.place, None, False, "", failure, {Rank.SCRIPT: word}), word
        )

    def lookup(self, word: str, scope: Scope, is_called: bool = False) -> Value:
        for holder in scope.holders(word):
            value = holder.variables[word]
            # R passes over a number named c when it looks for the function.
            if is_called and self.language is R and word in ("c", "t", "list", "exp", "sum"):
                if not isinstance(value, Closure):
                    continue
            return value
        if self.language is MATLAB and word not in self.language.solvers:
            other = self.beside(word)
            if other and other.parts and other.parts[0].kind is Kind.FUNCTION:
                own = Scope(self.functions)
                own.variables |= {f.text: self.function(f, own) for f in other.parts if f.kind is Kind.FUNCTION}  # fmt: skip
                return self.functions.variables.setdefault(word, own.variables[other.parts[0].text])
        return Library(self.language.synonyms.get(word, word))

    def last(self, code: Code, scope: Scope) -> Value:
        if not self.lengths:
            raise Unreadable("'end' stands outside an index")
        return self.lengths[-1]()

    def indices(self, whole: Value, parts: Sequence[Code], scope: Scope) -> list[Value]:
        found = []
        for axis, part in enumerate(parts, 1):
            word, given = ("size", [whole, axis]) if len(parts) > 1 else ("numel", [whole])
            self.lengths.append(partial(library.apply, self.arrays, word, given, {}))
            try:
                found.append(known(self.evaluate(part, scope)))
            finally:
                self.lengths.pop()
        return found

    def index(self, code: Code, scope: Scope) -> Value:
        return self.entry(self.evaluate(code.parts[0], scope), code, scope)

    def entry(self, whole: Value, code: Code, scope: Scope) -> Value:
        indices = self.indices(known(whole), code.parts[1:], scope)
        key = indices[0] if len(indices) == 1 and isinstance(indices[0], str) else None
        if not indices or (indices == [slice(None)] and is_open(whole)):
            return whole
        if isinstance(whole, Library) and key:
            return self.member(key)
        if key and self.language is PYTHON and isinstance(whole, Array):
            if key in ("T", "shape", "size") and not whole.names:
                return library.apply(self.arrays, self.member(key).word, [whole], {})
            if key not in (whole.names or ()):
                return Library(self.language.synonyms.get(key, key), (whole,))
        head = code.parts[0]
        stem = head.text if head.kind is Kind.NAME else ""
        if is_open(whole):
            value = self.open_entry(whole, indices, stem)
        else:
            value = self.arrays.get(whole, indices)
        if self.variables.in_model and key:
            self.symbols.offer(value, key, Rank.KEY)
        elif self.variables.in_model and stem and self.symbols.of(value):
            with suppress(Unreadable):
                self.symbols.offer(value, self.numbered(stem, indices), Rank.ENTRY_IN_MODEL)
        return value

    def numbered(self, stem: str, indices: Sequence[Value]) -> str:
        counts = [self.arrays.whole(index, "index") for index in indices]
        if min(counts) < self.language.first_index:
            raise Unreadable("this counts from the end of a list whose length is not known")
        return "_".join([stem, *map(str, counts)])

    def open_entry(self, whole: Value, indices: Sequence[Value], stem: str) -> Value:
        stem = stem or self.symbols.names_of(self.symbols.table[whole.text])[0]
        first = indices[0]
        if len(indices) == 1 and isinstance(first, str):
            return self.symbols.entry(whole, first, first, Rank.SCRIPT)
        if len(indices) == 1 and isinstance(first, slice) and 0 < (first.stop or 0) < 1000:
            first = Array.of(range(first.stop)[first])
        if len(indices) == 1 and isinstance(first, Array):
            return Array.of(self.open_entry(whole, [k], stem) for k in first.entries)
        key = self.numbered("", indices)
        return self.symbols.entry(whole, key, stem + key, Rank.ENTRY)

    def arguments(self, parts: Sequence[Code], scope: Scope) -> tuple[list[Value], Named]:
        given: list[Value] = []
        named: Named = {}
        for part in parts:
            if part.kind is Kind.NAMED:
                if part.text in named:
                    raise Unreadable(f"'{part.text[:40]}' is given twice")
                named[part.text] = self.attempt(part.parts[0], scope)
            elif part.kind is Kind.SPREAD:
                value = self.evaluate(part.parts[0], scope)
                if isinstance(value, Array) and value.names and part.text:
                    named |= dict(value.items())
                else:
                    given += self.arrays.sequence(value)
            else:
                given.append(self.attempt(part, scope))
        return given, named

    def call(self, code: Code, scope: Scope, is_spread: bool = False) -> Value:
        head, *parts = code.parts
        if head.kind is Kind.NAME:
            function = self.lookup(head.text, scope, is_called=True)
        else:
            function = self.attempt(head, scope)
        if head.kind is Kind.OPAQUE:
            known(function)
        if self.language is MATLAB and not isinstance(function, Closure | Library):
            return self.entry(function, code, scope)
        if head.kind is Kind.LIBRARY and head.text == "handle":
            return self.lookup(parts[0].text, scope)
        given, named = self.arguments(parts, scope)
        self.place = code.place
        if function == Library("feval") and given:
            function, *given = given
        if isinstance(function, Closure) or (isinstance(function, Array) and function.names):
            values = self.outputs(function, given, named)
            return Array.of(values, is_numeric=False) if is_spread else values[0]
        word = function.word if isinstance(function, Library) else code.called
        given = [*function.given, *given] if isinstance(function, Library) else given
        if word in (*self.language.solvers, *OTHER_SOLVERS) and not self.variables.in_model:
            self.solve(word, given, named, code.place)
            raise Unreadable("it comes from a solution")
        if word in HARMLESS:
            return self.variables.failed(Unreadable(f"'{word}' gives no number", code.place))
        if isinstance(function, Library) and word == "append":
            return self.append(given)
        if isinstance(function, Library) and word in library.FUNCTIONS and "out" not in named:
            return library.apply(self.arrays, word, given, named)
        return self.unknown_call(function, code, [*given, *named.values()], scope)

    def append(self, given: Sequence[Value]) -> None:
        items = known(given[0]) if len(given) == 2 else None
        if not isinstance(items, Array) or items.names or (self.language is PYTHON and items.is_numeric):  # fmt: skip
            raise Unreadable("'append' is read only for a list and one entry")
        self.variables.changing(items).cells = Array.of([*items.entries, given[1]]).cells

    def unknown_call(self, function: Value, code: Code, given: list[Value], scope: Scope) -> Value:
        word = code.called[:40]
        if self.language is MATLAB and (script := self.beside(word)) and not given:
            return self.nested(partial(self.run, script, scope))
        cause = _REFUSED_CALLS.get(word, "is not a known function, and is not defined in this file")
        error = Unreadable(f"'{word}' {cause}", code.place)
        change = Unreadable(f"'{word}' may change it", code.place)
        error.is_fatal = word in OVERWRITING or (code.text == BARE and not given)
        if error.is_fatal:
            for key, value in list(scope.variables.items()):
                if not isinstance(value, Closure | Library | str):
                    self.bind(key, self.variables.failed(change), scope, code.place)
        if self.language is JULIA:
            given = given[:1] if word.endswith("!") else []
        elif isinstance(function, Library) and code.parts[0].kind is Kind.INDEX:
            is_writing = word in OVERWRITING_ARRAYS or any(p.text == "out" for p in code.parts)
            given = given if is_writing else list(function.given)
        for value in given if self.language.shares_arrays else ():
            self.variables.spoil(value, change, "p")
        raise error

    def nested(self, compute: Callable[[], Value]) -> Value:
        if self.depth >= MOST_NESTING // 2:
            raise Unreadable(f"calls are nested more than {MOST_NESTING // 2} deep")
        self.depth += 1
        try:
            return compute()
        finally:
            self.depth -= 1

    def outputs(self, function: Value, given: list[Value], named: Named) -> Sequence[Value]:
        if isinstance(function, Array):
            return [self.instance(function, given, named)]
        scope = self.frame(function, given, named)
        try:
            values: Sequence[Value] = [self.nested(partial(self.evaluate, function.code.parts[-1], scope))]  # fmt: skip
        except _Jump as jump:
            values = jump.values or [None]
        return [self.variables.failed(scope.doubt)] * len(values) if scope.doubt else values

    def frame(self, function: Closure, given: list[Value], named: Named) -> Scope:
        """The variables with which a call starts."""
        scope, place = Scope(function.scope, is_function=True), function.code.place
        is_model = any(value is TIME for value in (*given, *named.values()))
        given, named = [*function.given, *given], dict(named)
        if self.language is MATLAB:
            scope.variables["nargin"] = len(given)
        for formal in function.code.parts[:-1]:
            if formal.kind is Kind.SPREAD:
                rest = Array.of(named.values(), [*named], False) if formal.text else Array.of(given, (), False)  # fmt: skip
                scope.variables[formal.parts[0].text] = rest
                given, named = (given, {}) if formal.text else ([], named)
                continue
            is_default = formal.text not in named and not given
            if formal.text in named:
                value = named.pop(formal.text)
            elif given:
                value = given.pop(0)
            elif formal.text in function.defaults:
                value = function.defaults[formal.text]
            elif formal.kind is Kind.NAMED:
                value = self.attempt(formal.parts[0], scope)
            else:
                value = self.variables.failed(Unreadable("no argument is given for it", place))
            if formal.kind is Kind.TARGETS:
                self.unpack(formal, value, scope)
            elif is_model or not self.variables.in_model or is_default:
                scope.variables[formal.text] = self.variables.with_parameters(
                    value, formal.text, place
                )
                if is_model:
                    self.variables.rename(scope.variables[formal.text], formal.text)
            else:
                scope.variables[formal.text] = value
        if given or named:
            raise Unreadable(f"the function at {place} does not take these arguments")
        return scope

    def function(self, code: Code, scope: Scope) -> Closure:
        if self.language is MATLAB and scope is self.script and code.text:
            scope = self.functions
        elif self.language is MATLAB and not code.text:
            # An anonymous function keeps the values that it was made with.
            names = {part.text for part in code.walk() if part.kind is Kind.NAME}
            kept = {word: h.variables[word] for word in names for h in [*scope.holders(word)][:1]}
            scope = Scope(scope, kept)
        early = code.parts[:-1] if self.language is PYTHON else ()
        defaults = {f.text: self.attempt(f.parts[0], scope) for f in early if f.kind is Kind.NAMED}
        self.closures[code] = Closure(code, scope, defaults)
        return self.closures[code]

    def class_of(self, code: Code, scope: Scope) -> Array:
        own = Scope(scope)
        self.block(code, own)
        members = {
            key: replace(value, scope=scope) if isinstance(value, Closure) else value
            for key, value in own.variables.items()
        }
        return Array.of(members.values(), [*members], is_numeric=False)

    def instance(self, members: Array, given: list[Value], named: Named) -> Array:
        made = members.copy()
        for index, member in enumerate(made.entries):
            if isinstance(member, Closure):
                made.cells[index] = replace(member, given=(made,))
        if isinstance(start := dict(made.items()).get("__init__"), Closure):
            self.outputs(start, given, named)
        else:
            fields = [key for key, member in made.items() if not isinstance(member, Closure)]
            for key, value in (*zip(fields, given, strict=False), *named.items()):
                self.arrays.put(made, [key], value)
        return made

    def home(self, word: str, scope: Scope, how: str = "") -> Scope:
        """The scope to which an assignment goes."""
        if word in scope.homes:
            return scope.homes[word]
        outer = [*(scope.parent or scope).holders(word)]
        if how == OUTER:
            return outer[0] if outer else self.script
        if self.language.shares_variables and word not in scope.variables:
            return next((holder for holder in outer if holder.is_function), scope)
        return scope

    def bind(self, word: str, value: Value, scope: Scope, place: str) -> Value:
        value = self.variables.with_parameters(value, word, place)
        self.variables.store(scope, word, value)
        return value

    def assign(self, code: Code, scope: Scope) -> Value:
        target, source = code.parts
        if code.text == OUTPUTS and source.kind is Kind.CALL and source.called != "deal":
            value = self.tried(partial(self.call, source, scope, is_spread=True))
        else:
            value = self.attempt(source, scope)
        is_entry = source.kind is Kind.INDEX or source.called in ("float", "get", "flatten", "unname", "as.numeric")  # fmt: skip
        is_entry |= self.language is MATLAB and source.kind is Kind.CALL and source.parts[0].kind is not Kind.LIBRARY  # fmt: skip
        if source.kind is Kind.LIBRARY and target.kind is Kind.NAME and value is not library.UNSET:
            # An imported pi is no parameter.
            return self.variables.store(scope, target.text, value)
        # Naming goes through the whole formula.
        self.steps += value.size // _SYMBOLS_A_STEP if isinstance(value, Node) else 0
        if is_entry and target.kind is Kind.NAME:
            self.variables.rename(value, target.text)
        return self.give(target, value, scope, code.text)

    def give(self, target: Code, value: Value, scope: Scope, how: str = "") -> Value:
        if target.kind is Kind.TARGETS:
            return self.unpack(target, value, scope)
        root = target.root
        if root.kind is not Kind.NAME:
            raise Unreadable("this assignment cannot be followed")
        word, home = root.text, self.home(root.text, scope, how)
        old = next((holder.variables[word] for holder in scope.holders(word)), None)
        old = home.variables.get(word) if how == OUTER else old
        if old is not None:
            value = self.variables.without_former(value, word, target is not root)
        if target is root and not (how == IN_PLACE and isinstance(old, Array)):
            if self.language is JULIA and isinstance(old, Closure) and isinstance(value, Closure):
                if old.code.text and old.code.text != value.code.text:
                    value = Unknown(Unreadable(f"'{word}' has several methods", target.place))
            return self.bind(word, value, home, target.place)
        try:
            if target is root:
                self.refill(old, value)
            elif (new := self.changed(old, target, value, scope)) is not old:
                self.variables.store(home, word, new)
        except Unreadable as error:
            error.place = error.place or target.place
            if self.language.shares_arrays:
                self.variables.spoil(old, error, word)
            self.bind(word, self.variables.failed(error), home, target.place)
            if self.variables.in_model and self.language.shares_arrays:
                raise
        return value

    def refill(self, array: Array, value: Value) -> None:
        self.variables.changing(array)
        if self.language is PYTHON and not array.is_numeric:
            array.cells = self.arrays.as_array(value).cells
        else:
            self.arrays.put(array, [slice(None)], value)

    def changed(self, whole: Value, target: Code, value: Value, scope: Scope) -> Value:
        """`whole` with `value` at the place that the indices of `target` lead to."""
        path = [target]
        while path[0].parts[0].kind is Kind.INDEX:
            path.insert(0, path[0].parts[0])
        return self.changed_along(whole, path, value, scope)

    def changed_along(self, whole: Value, path: list[Code], value: Value, scope: Scope) -> Array:
        if is_open(whole):
            raise Unreadable("an entry is changed of an array that is not known")
        if whole is None:
            whole = self.arrays.wrapped(Array.of([]).cells)
        array = self.arrays.as_array(whole)
        array = self.variables.changing(array) if self.language.shares_arrays else array.copy()
        indices = self.indices(array, path[0].parts[1:], scope) or [slice(None)]
        key = indices[0] if isinstance(indices[0], str) else ""
        if path[1:]:
            is_new = key and key not in (array.names or ())
            inner = None if is_new else self.arrays.get(array, indices)
            value = self.changed_along(inner, path[1:], value, scope)
        elif key:
            value = self.variables.with_parameters(value, key, path[0].place)
        elif not self.variables.in_model and not isinstance(value, Array):
            with suppress(Unreadable):
                word = self.numbered(path[0].root.text, indices)
                value = self.variables.parameter(value, word, Rank.ENTRY, path[0].place)
        self.arrays.put(array, indices, value)
        return array

    def unpack(self, targets: Code, value: Value, scope: Scope) -> Value:
        def entries() -> list[Value]:
            count, first = len(targets.parts), self.language.first_index
            if is_open(value):
                return [self.open_entry(value, [first + k], "") for k in range(count)]
            if isinstance(value, Array) and value.names and self.language is PYTHON:
                raise Unreadable("this unpacks the keys of a dict")
            found = self.arrays.sequence(value)
            self.arrays.require_length(found, count)
            return found[:count]

        found = self.tried(entries)
        for k, target in enumerate(targets.parts):
            entry = found[k] if isinstance(found, list) else found
            if target.kind is Kind.NAME and targets.text != COPIES:
                self.variables.rename(entry, target.text)
            self.give(target, entry, scope)
        return value

    def declare(self, code: Code, scope: Scope) -> None:
        shared = self.globals if self.language is MATLAB else self.script
        for word in (part.text for part in code.parts):
            homes = {OUTER: self.home(word, scope, OUTER), LOCAL: scope}
            scope.homes[word] = homes.get(code.text, shared)
            if scope.homes[word] is self.globals and word not in shared.variables:
                error = Unreadable("the file gives none")
                self.bind(word, Unknown(error, is_constant=True), shared, code.place)

    def block(self, code: Code, scope: Scope) -> Value:
        value = None
        for part in code.parts:
            if part.kind is Kind.FUNCTION and self.language is MATLAB:
                continue
            try:
                value = self.evaluate(part, scope)
            except Unreadable as error:
                error.is_fatal = True
                if self.variables.in_model:
                    raise
                value = self.variables.failed(error)
        return value

    def inner_scope(self, code: Code, scope: Scope) -> Value:
        """R's `with`, and Julia's `let`."""
        inner = Scope(scope)
        for data in code.parts[1:]:
            record = known(self.evaluate(data, scope))
            items = [*record.items()] if isinstance(record, Array) else []
            for key, value in reversed(items):
                if key:
                    self.variables.rename(self.bind(key, value, inner, code.place), key)
        try:
            return self.evaluate(code.parts[0], inner)
        except _Jump as jump:
            if self.language is not R or jump.word != "return":
                raise
            return jump.values[0] if jump.values else None

    def jump(self, code: Code, scope: Scope) -> None:
        raise _Jump(code.text or "return", [self.attempt(part, scope) for part in code.parts])

    def branch(self, code: Code, scope: Scope) -> Value:
        condition, *branches = code.parts
        if all(map(_is_idle, branches)):
            return self.variables.failed(Unreadable("this gives no number", code.place))
        try:
            taken = library.truth(self.arrays, self.evaluate(condition, scope))
        except Unreadable as error:
            error.place, error.is_fatal = error.place or code.place, True
            return self.perhaps(error, [partial(self.attempt, b, scope) for b in branches], scope)
        return self.evaluate(branches[0 if taken else 1], scope)

    def perhaps(self, error: Unreadable, runs: Sequence[Callable[[], Value]], scope: Scope) -> None:
        """Code that may not run, or may run many times, is followed for the solvers that it calls."""
        for run in () if self.variables.in_model else runs:
            with self.variables.in_doubt(error):
                try:
                    run()
                except _Jump:
                    scope.doubt = error
        raise error

    def repeatedly(self, error: Unreadable, run: Callable[[], Value], scope: Scope) -> None:
        """The second round shows what depends on the changes of the first."""

        def unheard() -> None:
            solve, self.solve = self.solve, lambda *_: None
            try:
                run()
            finally:
                self.solve = solve

        error.is_fatal = True
        self.perhaps(error, [run, unheard], scope)

    def opaque(self, code: Code, scope: Scope) -> None:
        error = Unreadable(code.text or "this syntax is not read", code.place)
        if not code.parts:
            raise error
        self.repeatedly(error, lambda: [self.attempt(part, scope) for part in code.parts], scope)

    def loop(self, code: Code, scope: Scope) -> Value:
        target, source, body = code.parts
        is_local = code.text == COLLECT or self.language is JULIA
        own = {part.text for part in target.walk() if part.kind is Kind.NAME} if is_local else set()
        hidden = {word: scope.variables[word] for word in own if word in scope.variables}
        results: list[Value] = []
        began, doubt = self.steps, scope.doubt

        def one_round(entry: Value) -> bool:
            for word in own:
                scope.variables[word] = None
            self.give(target, entry, scope)
            try:
                value = self.evaluate(body, scope)
            except _Jump as jump:
                if jump.word == "return":
                    raise
                return jump.word == "continue"
            is_inner = body.kind is Kind.FOR and isinstance(value, Array)
            results.extend(value.entries if is_inner else [value])
            return True

        try:
            sequence = self.evaluate(source, scope)
            if self.language is MATLAB and self.arrays.cells(sequence).shape[:1] > (1,):
                raise Unreadable("a loop over the columns of a matrix is not unrolled")
            for entry in self.arrays.sequence(sequence):
                if not one_round(entry):
                    break
                is_long = self.steps - began > _STEPS_OF_A_LOOP and not self.variables.in_model
                if is_long or scope.doubt is not doubt:
                    raise Unreadable("this loop cannot be unrolled")
        except Unreadable as error:
            error.place = error.place or code.place
            self.repeatedly(error, lambda: one_round(self.variables.failed(error)), scope)  # noqa: F821
        finally:
            for word in own:
                scope.variables.pop(word, None)
            scope.variables |= hidden
        return Array.of(results, is_numeric=self.language is not PYTHON) if code.text else None


@lru_cache(maxsize=1024)
def _number(digits: str) -> Node:
    try:
        return parse(digits.removesuffix("."))
    except InputError as error:
        raise Unreadable(str(error).partition("\n")[0]) from None


def _is_idle(code: Code) -> bool:
    """Whether the code only prints, or stops with an error."""
    return all(map(_is_idle, code.parts)) if code.kind is Kind.BLOCK else code.called in HARMLESS
