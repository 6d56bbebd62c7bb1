"""Assignments: to a variable, to several at once, and to an entry or a field."""

from __future__ import annotations

from contextlib import suppress

from .indexing import indices_of, numbered, open_entry
from .languages import JULIA, MATLAB, PYTHON
from .machine import Machine
from .symbols import Rank, is_open
from .tree import COPIES, IMPORTED, IN_PLACE, LOCAL, OUTER, Code, Kind
from .values import Array, Closure, Scope, Unknown, Unreadable, Value, WrongSize

_UNWRAPPING = ("float", "get", "unname", "as.numeric")


def home_of(run: Machine, word: str, scope: Scope, how: str = "") -> Scope:
    """The scope to which an assignment goes."""
    while (
        scope.is_loop and word not in scope.variables and word not in scope.homes and scope.parent
    ):
        scope = scope.parent
    if word in scope.homes:
        return scope.homes[word]
    outer = list((scope.parent or scope).holders(word))
    if how == OUTER:
        return outer[0] if outer else run.script
    if run.language.shares_variables and word not in scope.variables and outer:
        is_shared = outer[0].is_function or (run.language is JULIA and outer[0] is not run.script)
        return outer[0] if is_shared else scope
    return scope


def declare(run: Machine, code: Code, scope: Scope) -> None:
    for word in (part.text for part in code.parts):
        homes = {OUTER: home_of(run, word, scope, OUTER), LOCAL: scope}
        shared = run.globals if run.language is MATLAB else run.script
        scope.homes[word] = home = homes.get(code.text, shared)
        if home is run.globals and word not in home.variables:
            unset = Unknown(Unreadable("the file gives none"), is_constant=True)
            run.variables.bind(home, word, unset, code.place)


def assign(run: Machine, code: Code, scope: Scope) -> Value:
    target, source = code.parts
    value = run.attempt(source, scope)
    run.charge(value)
    if code.text == IMPORTED:
        # An imported pi is no parameter.
        return run.variables.store(scope, target.text, value)
    is_round = run.language is MATLAB and source.called and source.parts[0].kind is not Kind.LIBRARY
    if target.kind is Kind.NAME and (
        source.kind is Kind.INDEX or is_round or source.called in _UNWRAPPING
    ):
        run.variables.rename(value, target.text)
    give(run, target, value, scope, code.text)
    return value


def give(run: Machine, target: Code, value: Value, scope: Scope, how: str = "") -> None:
    if target.kind is Kind.TARGETS:
        return _unpack(run, target, value, scope)
    root = target.root
    if root.kind is not Kind.NAME:
        error = Unreadable("this assignment cannot be followed", target.place)
        run.variables.spoil(run.attempt(root, scope), error, "p")
        raise error
    word, home = root.text, home_of(run, root.text, scope, how)
    old = home.variables.get(word) if how == OUTER else scope.get(word)
    is_soft = run.language is JULIA and scope.is_loop and home is run.script and old is not None
    if is_soft and target is root and not how and not any(word in s.homes for s in scope.chain()):
        doubt = Unreadable("a loop changes it in a notebook, and not in a script", target.place)
        run.variables.bind(home, word, run.variables.failed(doubt), target.place)
        home = scope
    if old is not None:
        value = run.variables.without_former(value, word, target is not root)
    if run.language is JULIA and _is_another_method(old, value):
        value = Unknown(Unreadable(f"'{word}' has several methods", target.place))
    try:
        if target is not root:
            if (new := _changed(run, old, _path(target), value, scope, how)) is not old:
                run.variables.store(home, word, new)
        elif how == IN_PLACE and isinstance(old, Array) and not old.is_tuple:
            _refill(run, old, value)
        else:
            run.variables.bind(home, word, value, target.place)
    except Unreadable as error:
        error.place = error.place or target.place
        if run.language.shares_arrays:
            run.variables.spoil(old, error, word)
        run.variables.bind(home, word, run.variables.failed(error), target.place)
        if run.in_model and run.language.shares_arrays:
            raise


def _is_another_method(old: Value, new: Value) -> bool:
    is_redefined = isinstance(old, Closure) and isinstance(new, Closure) and bool(old.code.text)
    return is_redefined and bool(old.code.text != new.code.text)


def _path(target: Code) -> list[Code]:
    return [*_path(target.parts[0]), target] if target.kind is Kind.INDEX else []


def _refill(run: Machine, array: Array, value: Value) -> None:
    run.variables.changing(array)
    if run.language is PYTHON and not array.is_numeric:
        array.cells = run.arrays.as_array(value).cells
    else:
        run.arrays.put(array, [slice(None)], value)


def _changed(
    run: Machine, whole: Value, path: list[Code], value: Value, scope: Scope, how: str
) -> Array:
    """`whole`, with `value` at the end of the path."""
    if is_open(whole):
        raise Unreadable("an entry is changed of an array that is not known")
    array = run.arrays.as_array(run.arrays.wrapped(Array.of([]).cells) if whole is None else whole)
    array = run.variables.changing(array) if run.language.shares_arrays else array.copy()
    step, *rest = path
    indices = indices_of(run, array, step.parts[1:], scope) or [slice(None)]
    key = indices[0] if isinstance(indices[0], str) else ""
    is_new = key and key not in (array.names or ())
    if how == IN_PLACE and not (rest or is_new):
        found = run.arrays.selection(array, indices)
        # Another variable may hold the array that this entry holds.
        if not found.ndim and isinstance(held := array.cells.flat[found], Array):
            _refill(run, held, value)
            value = held
    if rest:
        value = _changed(
            run, None if is_new else run.arrays.get(array, indices), rest, value, scope, how
        )
    elif key:
        value = run.variables.with_parameters(value, key, step.place)
    elif not run.in_model:
        with suppress(Unreadable):
            word = numbered(run, step.root.text, indices)
            value = run.variables.parameter(value, word, Rank.ENTRY, step.place)
    run.arrays.put(array, indices, value)
    return array


def _unpack(run: Machine, targets: Code, value: Value, scope: Scope) -> None:
    count = len(targets.parts)

    def entries() -> list[Value]:
        if is_open(value):
            return [open_entry(run, value, [run.language.first_index + k]) for k in range(count)]
        found = run.arrays.sequence(value)
        # Only Python objects to entries that are left over.
        if len(found) < count or (len(found) > count and run.language is PYTHON):
            raise WrongSize(f"{len(found)} values are unpacked to {count} names")
        return found

    found = run.tried(entries)
    for k, target in enumerate(targets.parts):
        own = found[k] if isinstance(found, list) else found
        if target.kind is Kind.SPREAD:
            for part in (p for p in targets.walk() if p.kind is Kind.NAME):
                give(
                    run,
                    part,
                    run.variables.failed(Unreadable("a starred target is not read", target.place)),
                    scope,
                )
            return
        if target.kind is Kind.NAME and targets.text != COPIES:
            run.variables.rename(own, target.text)
        give(run, target, own, scope)
