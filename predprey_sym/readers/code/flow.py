"""Blocks, branches and loops; and the meaning of every kind of code, in one table."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from typing import NoReturn

from ...errors import InputError
from ...language.parser import parse
from ...language.syntax import Node
from . import assigning, calls, indexing, library
from .languages import HARMLESS, JULIA, MATLAB, PYTHON, R
from .machine import Jump, Machine
from .symbols import Rank, Symbol
from .tree import COLLECT, Code, Kind
from .values import Array, Library, Scope, Unreadable, Value, known

# Outside the model, a longer loop draws or simulates, and is not unrolled to its end.
_STEPS_OF_A_LOOP = 5_000
_TERMS = ("+", "-", "*", "/", "@", "matrix /")


@lru_cache(maxsize=1024)
def _number(digits: str) -> Node:
    try:
        return parse(digits.removesuffix("."))
    except InputError as error:
        raise Unreadable(str(error).partition("\n")[0]) from None


def _is_lost(run: Machine, block: Code, k: int) -> bool:
    """Whether a statement is a term that a line break has cut from its equation."""
    before, first = block.parts[k - 1 : k + 1]
    while first.called in _TERMS and first.parts[0].kind is Kind.LIBRARY and first.parts[2:]:
        first = first.parts[1]
    if first.called not in ("negative", "float") or first.parts[0].kind is not Kind.LIBRARY:
        return False
    if run.language in (MATLAB, PYTHON) or k < len(block.parts) - 1:
        return True
    # The last statement is the block's value, unless the derivatives are written in place.
    return run.language is JULIA and before.kind is Kind.ASSIGN and bool(before.parts[0].parts)


def _block(run: Machine, code: Code, scope: Scope) -> Value:
    value = None
    for k, part in enumerate(code.parts):
        if part.kind is Kind.FUNCTION and run.language is MATLAB:
            continue
        if run.in_model and k and _is_lost(run, code, k):
            run.lost[part.place] = None
        try:
            value = run.evaluate(part, scope)
        except Unreadable as error:
            error.is_fatal = True
            if run.in_model:
                raise
            value = run.variables.failed(error)
    return value


def _inner_scope(run: Machine, code: Code, scope: Scope) -> Value:
    """R's `with`, and Julia's `let`."""
    inner = Scope(scope)
    for data in code.parts[1:]:
        record = known(run.evaluate(data, scope))
        for key, value in reversed([*record.items()]) if isinstance(record, Array) else ():
            if key:
                run.variables.rename(run.variables.bind(inner, key, value, code.place), key)
        unnamed = (
            [v for key, v in record.items() if not key] if isinstance(record, Array) else [record]
        )
        for why in filter(None, map(run.symbols.failure_of, unnamed)):
            # Data that could not be read may hide any of the script's own numbers.
            for word in {part.text for part in code.parts[0].walk() if part.kind is Kind.NAME}:
                if next(inner.holders(word), None) is run.script and isinstance(
                    inner.get(word), Node
                ):
                    hidden = Symbol(code.place, failure=why, names={Rank.SCRIPT: word})
                    inner.variables[word] = run.symbols.new(hidden, (why, word))
    try:
        value = run.evaluate(code.parts[0], inner)
    except Jump as jump:
        if run.language is not R or jump.word != "return":
            raise
        value = jump.values[0] if jump.values else None
    return run.variables.failed(inner.doubt) if inner.doubt else value


def _jump(run: Machine, code: Code, scope: Scope) -> NoReturn:
    raise Jump(code.text or "return", [run.attempt(part, scope) for part in code.parts])


def _is_idle(code: Code) -> bool:
    """Whether the code only prints, or stops with an error."""
    return all(map(_is_idle, code.parts)) if code.kind is Kind.BLOCK else code.called in HARMLESS


def _branch(run: Machine, code: Code, scope: Scope) -> Value:
    condition, *branches = code.parts
    if all(map(_is_idle, branches)):
        return run.variables.failed(Unreadable("this gives no number", code.place))
    try:
        taken = library.truth(run.arrays, run.evaluate(condition, scope))
    except Unreadable as error:
        error.place = error.place or code.place
        _perhaps(run, error, [partial(run.attempt, branch, scope) for branch in branches], scope)
    return run.evaluate(branches[0 if taken else 1], scope)


def _perhaps(
    run: Machine, error: Unreadable, parts: Sequence[Callable[[], Value]], scope: Scope
) -> NoReturn:
    """Code that may or may not run is followed for the solvers that it calls, and for what it changes."""
    error.is_fatal = True
    for part in () if run.in_model else parts:
        with run.variables.in_doubt(error):
            try:
                run.tried(part)
            except Jump:
                scope.body.doubt = error
    raise error


def _repeatedly(
    run: Machine, error: Unreadable, once: Callable[[], Value], scope: Scope
) -> NoReturn:
    """A second round shows what depends on the changes of the first."""

    def again() -> None:
        solve, run.solve = run.solve, lambda *_: run.variables.failed(error)
        try:
            once()
        finally:
            run.solve = solve

    _perhaps(run, error, [once, again], scope)


def _opaque(run: Machine, code: Code, scope: Scope) -> NoReturn:
    error = Unreadable(code.text if code.kind is Kind.OPAQUE else "this is not read", code.place)
    if not code.parts:
        raise error
    _repeatedly(run, error, lambda: [run.attempt(part, scope) for part in code.parts], scope)


def _loop(run: Machine, code: Code, scope: Scope) -> Value:
    target, source, body = code.parts
    is_local = code.text == COLLECT or run.language is JULIA
    own = [part.text for part in target.walk() if part.kind is Kind.NAME and is_local]
    shared = Scope(scope, dict.fromkeys(own), is_loop=True)
    results: list[Value] = []

    def goes_on_after(entry: Value) -> bool:
        # Only in Julia does each round have a variable of its own.
        inner = replace(shared, variables=dict.fromkeys(own)) if run.language is JULIA else shared
        assigning.give(run, target, entry, inner)
        try:
            value = run.evaluate(body, inner)
        except Jump as jump:
            if jump.word == "return":
                raise
            return jump.word == "continue"
        # Directly inside a comprehension, another adds to the same list.
        results.extend(value.entries if body.kind is Kind.FOR and code.text else [value])
        return True

    began, doubt = run.steps, scope.body.doubt
    try:
        sequence = run.evaluate(source, scope)
        if run.language is MATLAB and run.arrays.cells(sequence).shape[:1] > (1,):
            raise Unreadable("a loop over the columns of a matrix is not unrolled")
        for entry in run.arrays.sequence(sequence):
            goes_on = goes_on_after(entry)
            is_long = goes_on and run.steps - began > _STEPS_OF_A_LOOP and not run.in_model
            if is_long or scope.body.doubt is not doubt:
                raise Unreadable("this loop cannot be unrolled")
            if not goes_on:
                break
    except Unreadable as error:
        error.place = error.place or code.place
        _repeatedly(run, error, partial(goes_on_after, run.variables.failed(error)), scope)
    return Array.of(results, is_numeric=run.language is not PYTHON) if code.text else None


MEANINGS: dict[Kind, Callable[[Machine, Code, Scope], Value]] = {
    Kind.NUMBER: lambda run, code, scope: replace(_number(code.text)),
    Kind.TEXT: lambda run, code, scope: code.text,
    Kind.LIBRARY: lambda run, code, scope: library.CONSTANTS.get(
        code.text, Library(code.text, code.text * (code.text in library.FUNCTIONS))
    ),
    Kind.NAME: calls.name,
    Kind.CALL: calls.call,
    Kind.FUNCTION: calls.function,
    Kind.CLASS: calls.blueprint,
    Kind.INDEX: indexing.index,
    Kind.LAST: indexing.last,
    Kind.ASSIGN: assigning.assign,
    Kind.GLOBAL: assigning.declare,
    Kind.BLOCK: _block,
    Kind.SCOPE: _inner_scope,
    Kind.IF: _branch,
    Kind.FOR: _loop,
    **dict.fromkeys((Kind.RETURN, Kind.JUMP), _jump),
    **dict.fromkeys((Kind.OPAQUE, Kind.NAMED, Kind.SPREAD, Kind.TARGETS), _opaque),
}
