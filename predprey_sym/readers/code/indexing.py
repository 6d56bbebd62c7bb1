"""Entries and fields: of arrays, of modules, and of lists of parameters that have no values."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from . import library
from .languages import PYTHON
from .machine import Machine
from .symbols import Rank, is_open
from .tree import Code, Kind
from .values import MOST_ENTRIES, Array, Blueprint, Library, Scope, Unreadable, Value, known


def last(run: Machine, code: Code, scope: Scope) -> Value:
    if not run.lengths:
        raise Unreadable("'end' stands outside an index")
    return run.lengths[-1]()


def indices_of(run: Machine, whole: Value, parts: Sequence[Code], scope: Scope) -> list[Value]:
    found = []
    for axis, part in enumerate(parts, 1):
        word, given = ("size", [whole, axis]) if len(parts) > 1 else ("numel", [whole])
        run.lengths.append(partial(library.apply, run.arrays, word, given, {}))
        try:
            found.append(known(run.evaluate(part, scope)))
        finally:
            run.lengths.pop()
    return found


def index(run: Machine, code: Code, scope: Scope) -> Value:
    return entry(run, run.evaluate(code.parts[0], scope), code, scope)


def entry(run: Machine, whole: Value, code: Code, scope: Scope) -> Value:
    whole = whole.members if isinstance(whole, Blueprint) else known(whole)
    indices = indices_of(run, whole, code.parts[1:], scope)
    key = indices[0] if len(indices) == 1 and isinstance(indices[0], str) else None
    if not indices or (indices == [slice(None)] and is_open(whole)):
        return whole
    if isinstance(whole, Library) and key:
        constant = run.language.constants.get(key) or run.language.members.get(key)
        return library.CONSTANTS[constant] if constant else library.named(run.language, key)
    if (
        key
        and run.language is PYTHON
        and isinstance(whole, Array)
        and key not in (whole.names or ())
    ):
        method = library.named(run.language, key, whole)
        is_property = key in ("T", "shape", "size")
        return library.apply(run.arrays, method.meaning, [whole], {}) if is_property else method
    head = code.parts[0]
    stem = head.text if head.kind is Kind.NAME else ""
    value = (
        open_entry(run, whole, indices, stem) if is_open(whole) else run.arrays.get(whole, indices)
    )
    if run.in_model and key:
        run.symbols.offer(value, key, Rank.KEY)
    elif run.in_model and stem and run.symbols.of(value):
        with suppress(Unreadable):
            run.symbols.offer(value, numbered(run, stem, indices), Rank.ENTRY_IN_MODEL)
    return value


def numbered(run: Machine, stem: str, indices: Sequence[Value]) -> str:
    """The name p_1 for p[1]."""
    counts = [run.arrays.whole(index, "index") for index in indices]
    if min(counts) < run.language.first_index:
        raise Unreadable("this counts from the end of a list whose length is not known")
    return "_".join([stem, *map(str, counts)])


def open_entry(run: Machine, whole: Value, indices: Sequence[Value], stem: str = "") -> Value:
    stem = stem or run.symbols.names_of(run.symbols.table[whole.text])[0]
    only = indices[0] if len(indices) == 1 else None
    if isinstance(only, str):
        return run.symbols.entry(whole, only, only, Rank.SCRIPT)
    if isinstance(only, slice) and 0 <= (only.start or 0) < (only.stop or 0) < MOST_ENTRIES:
        only = Array.of(range(only.stop)[only])
    if isinstance(only, Array):
        return Array.of(open_entry(run, whole, [k], stem) for k in only.entries)
    key = numbered(run, "", indices)
    return run.symbols.entry(whole, key, stem + key, Rank.ENTRY)
