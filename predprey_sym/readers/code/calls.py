"""Names, functions and calls."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import nullcontext, suppress
from dataclasses import replace

from ...language.parser import REFUSED
from ...language.syntax import Node
from . import library
from .arrays import is_integer
from .assigning import give, home_of
from .indexing import entry
from .languages import (
    HARMLESS,
    JULIA,
    MATLAB,
    OTHER_SOLVERS,
    OVERWRITING,
    OVERWRITING_ARRAYS,
    PYTHON,
    R,
)
from .machine import TIME, Jump, Machine, Named
from .symbols import Rank, Symbol
from .tree import BARE, LOCAL, OUTER, OUTPUTS, Code, Kind
from .values import Array, Blueprint, Closure, Library, Scope, Unknown, Unreadable, Value, known

_REFUSED = {
    **REFUSED,
    **dict.fromkeys(("abs", "fabs", "pmax", "pmin", "maximum", "minimum", "ifelse", "where", "clip", "clamp", "round", "any", "all"), REFUSED["max"]),
    **dict.fromkeys(("randn", "rnorm", "runif", "random", "uniform"), REFUSED["rand"]),
    **dict.fromkeys(("lagvalue", "lagderiv"), REFUSED["delay"]),
}  # fmt: skip


def follow_file(run: Machine, code: Code, scope: Scope) -> None:
    if run.language is MATLAB:
        _hoist(run, code, run.functions)
    with suppress(Jump):
        run.evaluate(code, scope)


def _hoist(run: Machine, file: Code, scope: Scope) -> list[Closure]:
    closures = [function(run, part, scope) for part in file.parts if part.kind is Kind.FUNCTION]
    scope.variables |= {closure.code.text: closure for closure in closures}
    return closures


def lookup(run: Machine, word: str, scope: Scope, is_called: bool = False) -> Value:
    meaning = library.named(run.language, word)
    # R passes over a number named c when it looks for the function.
    wants_function = is_called and run.language is R and bool(meaning.meaning)
    for holder in scope.holders(word):
        if not wants_function or isinstance(holder.variables[word], Closure):
            return holder.variables[word]
    file = run.beside(word) if run.language is MATLAB and word not in run.language.solvers else None
    if file and file.parts and file.parts[0].kind is Kind.FUNCTION:
        return run.functions.variables.setdefault(word, _hoist(run, file, Scope(run.functions))[0])
    return meaning


def name(run: Machine, code: Code, scope: Scope) -> Value:
    word = code.text
    value, holder = lookup(run, word, scope), next(scope.holders(word), None)
    if run.language is MATLAB and isinstance(value, Closure) and value.code.text == word:
        # In MATLAB a call needs no brackets.
        return outputs(run, value, [], {})[0]
    if holder:
        return value
    if word in run.language.constants:
        return library.CONSTANTS[run.language.constants[word]]
    if word in run.language.no_numbers:
        raise Unreadable(f"'{word}' {_REFUSED.get(word, 'is no exact real number')}")
    failure = Unreadable("the file gives none")
    return run.symbols.new(Symbol(code.place, failure=failure, names={Rank.SCRIPT: word}), word)


def function(run: Machine, code: Code, scope: Scope) -> Closure:
    if run.language is MATLAB and not code.text:
        # An anonymous function keeps the values that it was made with.
        words = {part.text for part in code.walk() if part.kind is Kind.NAME}
        values = {word: scope.get(word) for word in words}
        scope = Scope(scope, {word: value for word, value in values.items() if value is not None})
    early = code.parts[:-1] if run.language is PYTHON else ()
    defaults = {f.text: run.attempt(f.parts[0], scope) for f in early if f.kind is Kind.NAMED}
    run.closures[code] = Closure(code, scope, defaults)
    return run.closures[code]


def blueprint(run: Machine, code: Code, scope: Scope) -> Blueprint:
    own = Scope(scope)
    run.evaluate(code.parts[0], own)
    members = [
        replace(v, scope=scope) if isinstance(v, Closure) else v for v in own.variables.values()
    ]
    made = Blueprint(Array.of(members, [*own.variables], is_numeric=False), code.parts[0], scope)
    run.classes |= {member.code: made for member in members if isinstance(member, Closure)}
    return made


def instance(run: Machine, kind: Blueprint, given: list[Value], named: Named) -> Array:
    kind.instances.append(made := kind.members.copy())
    for position, member in enumerate(made.entries):
        if isinstance(member, Closure):
            made.cells[position] = replace(member, given=(made,))
    members = dict(made.items())
    if "__init__" in members:
        outputs(run, members["__init__"], given, named)
    else:
        fields = [key for key, member in members.items() if not isinstance(member, Closure)]
        values = dict(zip(fields, given, strict=False)) | named
        for key, value in (
            _with_defaults(run, kind, values) if run.language is JULIA else values
        ).items():
            run.arrays.put(made, [key], value)
        if "__post_init__" in members:
            outputs(run, members["__post_init__"], [], {})
    return made


def _with_defaults(run: Machine, kind: Blueprint, values: Named) -> Named:
    """The default of a field of a Julia struct is computed from the fields that are given."""
    own = Scope(kind.scope, is_function=True)
    for target, source in (member.parts for member in kind.body.parts):
        if target.kind is Kind.NAME:
            value = values[target.text] if target.text in values else run.attempt(source, own)
            run.variables.bind(own, target.text, value, target.place)
    return values | own.variables


def _arguments(run: Machine, parts: Sequence[Code], scope: Scope) -> tuple[list[Value], Named]:
    given: list[Value] = []
    named: Named = {}
    for part in parts:
        if part.kind is Kind.NAMED:
            if part.text in named:
                raise Unreadable(f"'{part.text[:40]}' is given twice")
            named[part.text] = run.attempt(part.parts[0], scope)
        elif part.kind is not Kind.SPREAD:
            given.append(run.attempt(part, scope))
        elif not part.text:
            given += run.arrays.sequence(run.evaluate(part.parts[0], scope))
        elif isinstance(record := known(run.evaluate(part.parts[0], scope)), Array):
            named |= dict(record.items())
        else:
            raise Unreadable("these arguments are not known")
    return given, named


def call(run: Machine, code: Code, scope: Scope) -> Value:
    head, *parts = code.parts
    if head.kind is Kind.LIBRARY and head.text == "handle":
        return lookup(run, parts[0].text, scope)
    called = (
        lookup(run, head.text, scope, True) if head.kind is Kind.NAME else run.attempt(head, scope)
    )
    if run.language is MATLAB and not isinstance(called, Closure | Library):
        return entry(run, called, code, scope)
    # R evaluates an argument only if the function asks for it.
    is_lazy = run.language is R and not isinstance(called, Closure)
    is_lazy = is_lazy and not (isinstance(called, Library) and called.meaning)
    unsure = Unreadable(f"'{code.called[:40]}' may change it", code.place)
    with run.variables.in_doubt(unsure) if is_lazy else nullcontext():
        given, named = _arguments(run, parts, scope)
    run.place = code.place
    if isinstance(called, Library) and called.word == "feval" and given:
        called, *given = given
    if isinstance(called, Blueprint):
        return instance(run, called, given, named)
    if isinstance(called, Closure):
        values = outputs(run, called, given, named)
        return Array.of(values, is_numeric=False) if code.text == OUTPUTS else values[0]
    own = called if isinstance(called, Library) else Library(code.called)
    given = [*own.given, *given]
    if (
        own.word in (*run.language.solvers, *run.language.runners, *OTHER_SOLVERS)
        and not run.in_model
    ):
        return run.solve(own.word, given, named, code.place)
    if own.word in HARMLESS:
        return run.variables.failed(Unreadable(f"'{own.word}' gives no number", code.place))
    if own.meaning == "append":
        return _append(run, given)
    if own.meaning == "update" and given and _is_dict(given[0]) and all(map(_is_dict, given[1:])):
        return _update(run, given, named)
    if own.meaning in library.FUNCTIONS and "out" not in named:
        return _library_call(run, own.meaning, given, named)
    if run.language is MATLAB and not given and (script := run.beside(own.word)):
        with run.nested():
            return follow_file(run, script, scope)
    passed = [*given, *named.values()]
    is_numpy = isinstance(called, Library) and head.kind is Kind.INDEX
    is_writing = not is_numpy or run.in_model or own.word in OVERWRITING_ARRAYS or "out" in named
    _spoil(run, code, passed if is_writing else own.given, scope, unsure)
    for closure in (value for value in passed if isinstance(value, Closure)):
        _spoil_outer_variables(run, closure, unsure)
    raise _unknown_call(run, called, code, passed)


def _unknown_call(run: Machine, called: Value, code: Code, given: list[Value]) -> Unreadable:
    why = run.symbols.failure_of(called)
    cause = _REFUSED.get(code.called, "is not a known function" + (f" ({why})" if why else ""))
    if any(isinstance(x, Unknown) and x.error.cause == TIME.error.cause for x in given):
        cause += "; explicit time is not supported either"
    error = Unreadable(f"'{code.called[:40]}' {cause}", code.place)
    error.is_fatal = _is_overwriting(code)
    return error


def _library_call(run: Machine, meaning: str, given: list[Value], named: Named) -> Value:
    is_float = run.language is PYTHON and re.search("float|double", str(named.get("dtype")))
    named = {key: value for key, value in named.items() if key != "dtype" or not is_float}
    result = library.apply(run.arrays, meaning, given, named)
    run.charge(result if isinstance(result, Array) else None)
    if run.language is not PYTHON or not isinstance(result, Array) or is_float:
        return result
    source = given[0] if given and isinstance(given[0], Array) else None
    if meaning in ("array", "asarray", "zeros_like", "similar") and source and source.is_numeric:
        result.is_whole = source.is_whole
    elif meaning in ("array", "asarray", "zeros_like", "similar", "full"):
        entries = run.arrays.flat(source if source and meaning != "full" else result)
        numbers = (run.symbols.with_values(x) if isinstance(x, Node) else x for x in entries)
        result.is_whole = all(map(is_integer, numbers))
    return result


def _append(run: Machine, given: Sequence[Value]) -> None:
    items = known(given[0]) if len(given) == 2 else None
    if not isinstance(items, Array) or items.names or (run.language is PYTHON and items.is_numeric):
        raise Unreadable("'append' is read only for a list and one entry")
    run.variables.changing(items).cells = Array.of([*items.entries, given[1]]).cells


def _is_dict(value: Value) -> bool:
    return (
        isinstance(value, Array) and (bool(value.names) or not value.cells.size) and not value.doubt
    )


def _update(run: Machine, given: Sequence[Array], named: Named) -> None:
    record, *others = given
    for key, value in (*(item for other in others for item in other.items()), *named.items()):
        value = run.variables.with_parameters(value, key, run.place)
        run.arrays.put(run.variables.changing(record), [key], value)


def _is_overwriting(code: Code) -> bool:
    """A MATLAB command of one word may be a script."""
    return code.called in OVERWRITING or (code.text == BARE and len(code.parts) == 1)


def _spoil(run: Machine, code: Code, given: Sequence[Value], scope: Scope, why: Unreadable) -> None:
    """Take the value from all that an unknown call may change."""
    for holder in (
        (*scope.chain(), run.globals) if _is_overwriting(code) and not run.in_model else ()
    ):
        run.steps += len(holder.variables)
        for key, value in list(holder.variables.items()):
            if not isinstance(value, Closure | Library | Blueprint) and key != "__name__":
                run.variables.bind(holder, key, run.variables.failed(why), code.place)
    if run.language.shares_arrays and (run.language is not JULIA or code.called.endswith("!")):
        for value in given:
            run.variables.spoil(value, why, "p")


def _spoil_outer_variables(run: Machine, called: Closure, why: Unreadable) -> None:
    """For a function that an unknown one may call."""
    for part in called.code.walk():
        is_declared = part.kind is Kind.GLOBAL and part.text != LOCAL and run.language is not MATLAB
        is_assigned = part.kind is Kind.ASSIGN and part.text == OUTER
        for target in part.parts if is_declared else part.parts[:is_assigned]:
            home = home_of(run, target.root.text, Scope(called.scope), OUTER)
            if any(
                p.kind is Kind.ASSIGN and p.parts[0].root.text == target.root.text
                for p in called.code.walk()
            ):
                run.variables.bind(home, target.root.text, run.variables.failed(why), why.place)


def outputs(run: Machine, called: Value, given: list[Value], named: Named) -> Sequence[Value]:
    if not isinstance(known(called), Closure):
        raise Unreadable("this is no function")
    scope = _frame(run, called, given, named)
    try:
        with run.nested():
            values = [run.evaluate(called.code.parts[-1], scope)]
    except Jump as jump:
        values = jump.values or [None]
    return [run.variables.failed(scope.doubt)] * len(values) if scope.doubt else values


def _frame(run: Machine, called: Closure, given: list[Value], named: Named) -> Scope:
    """The variables with which a call starts. A function that is given the time is the model's."""
    scope, place = Scope(called.scope, is_function=True), called.code.place
    is_model = any(value is TIME for value in (*given, *named.values()))
    given, named = [*called.given, *given], called.named | named
    late: list[Code] = []
    if run.language is MATLAB:
        scope.variables["nargin"] = len(given)
    for formal in called.code.parts[:-1]:
        word, is_default = formal.text, formal.text not in named and not given
        if formal.kind is Kind.SPREAD:
            rest = Array.of(named.values(), [*named], False) if word else Array.of(given, (), False)
            # Arguments that are not known may be any number.
            is_unset = not word and len(given) == 1 and given[0] is library.UNSET
            run.variables.bind(scope, formal.parts[0].text, given[0] if is_unset else rest, place)
            given, named = (given, {}) if word else ([], named)
            continue
        if not is_default:
            value = named.pop(word) if word in named else given.pop(0)
        elif formal.kind is Kind.NAMED and run.language is R:
            late.append(formal)
            continue
        elif formal.kind is Kind.NAMED:
            value = (
                called.defaults[word]
                if word in called.defaults
                else run.attempt(formal.parts[0], scope)
            )
        else:
            value = run.variables.failed(Unreadable(f"no argument is given for '{word}'", place))
        if formal.kind is Kind.TARGETS:
            scope.variables |= {part.text: None for part in formal.walk() if part.kind is Kind.NAME}
            give(run, formal, value, scope)
            continue
        if is_model or is_default or not run.in_model:
            value = run.variables.with_parameters(value, word, place)
        scope.variables[word] = value
        if is_model:
            run.variables.rename(value, word)
    if given or named:
        raise Unreadable(f"the function at {place} does not take these arguments")
    _give_late_defaults(run, called, late, scope, is_model)
    return scope


def _give_late_defaults(
    run: Machine, called: Closure, formals: list[Code], scope: Scope, is_model: bool
) -> None:
    """R computes a default when it is first used, so it sees the later arguments, and the body's variables."""
    body = list(called.code.walk()) if formals else []
    run.steps += len(body) // 100
    changed = {part.parts[0].root.text for part in body if part.kind is Kind.ASSIGN}
    uses = {f: {part.text for part in f.walk() if part.kind is Kind.NAME} for f in formals}
    while uses:
        run.steps += len(uses)
        waiting = {formal.text for formal in uses}
        formal = min(uses, key=lambda f: bool(uses[f] & waiting))
        if uses.pop(formal) & (waiting | changed):
            cause = f"the default of '{formal.text[:40]}' depends on when it is first used"
            value = run.variables.failed(Unreadable(cause, formal.place))
        else:
            value = run.attempt(formal.parts[0], scope)
        value = run.variables.bind(scope, formal.text, value, called.code.place)
        if is_model:
            run.variables.rename(value, formal.text)
