"""Giving a value to a variable. That is where a number becomes a parameter, and gets its name."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...language.syntax import Node
from .languages import PYTHON, Language
from .library import UNSET
from .symbols import Rank, Symbol, Symbols
from .tree import Code
from .values import Array, Blueprint, Scope, Unknown, Unreadable, Value

_UNDEFINED = object()


@dataclass
class _Journal:
    """What variables and arrays held before they were first changed."""

    variables: dict[tuple[Scope, str], Value] = field(default_factory=dict)
    arrays: dict[Array, Any] = field(default_factory=dict)


@dataclass
class Variables:
    language: Language
    symbols: Symbols
    # Whether the model itself is being followed, and not the script round it.
    in_model: bool = False
    journals: list[_Journal] = field(default_factory=list)
    # The code that gave each number, by the number's id. Equal numbers written twice are two parameters.
    origins: dict[int, tuple[Node, Code]] = field(default_factory=dict)

    def store(self, scope: Scope, name: str, value: Value) -> None:
        for journal in self.journals:
            journal.variables.setdefault((scope, name), scope.variables.get(name, _UNDEFINED))
        scope.variables[name] = value

    def bind(self, scope: Scope, name: str, value: Value, place: str) -> Value:
        self.store(scope, name, value := self.with_parameters(value, name, place))
        return value

    def changing(self, array: Array) -> Array:
        for journal in self.journals:
            if array not in journal.arrays:
                journal.arrays[array] = array.cells.copy()
        return array

    def failed(self, error: Unreadable) -> Unknown:
        return Unknown(error, is_constant=not self.in_model)

    def parameter(self, value: Value, word: str, rank: Rank, place: str, owner: str = "") -> Value:
        """A literal number, or a constant that could not be computed, becomes a parameter."""
        if isinstance(value, Unknown) and value.is_constant:
            failure = None if value is UNSET else value.error
            symbol = Symbol(place, failure=failure, names={rank: word})
            return self.symbols.new(symbol, (value, word, place))
        if isinstance(value, Node) and not value.names:
            symbol = Symbol(place, value, owner=owner or word, names={rank: word})
            _, origin = self.origins.get(id(value), (value, None))
            return self.symbols.new(symbol, (value, word, place, origin))
        return value

    def entry_name(self, whole: str, index: tuple[int, ...]) -> str:
        return "_".join([whole, *(str(k + self.language.first_index) for k in index)])

    def with_parameters(self, value: Value, word: str, place: str) -> Value:
        """What the variable `word` holds once it is given `value`."""
        if not isinstance(value, Array):
            return self.parameter(value, word, Rank.SCRIPT, place)
        cells = value.cells
        is_table = all(not isinstance(x, Node) or not x.names for x in cells.flat)
        if not (value.names or is_table or not self.in_model) or not cells.flags.writeable:
            return value
        is_vector = cells.size in cells.shape
        for count, (index, entry) in enumerate(np.ndenumerate(cells)):
            key = value.names[count] if value.names else ""
            alone = word if cells.size == 1 and self.language is not PYTHON else ""
            own = key or alone or self.entry_name(word, (count,) if is_vector else index)
            if isinstance(entry, Array):
                self.with_parameters(entry, own, place)
            elif not is_vector and isinstance(entry, Node) and _is_zero(entry):
                cells[index] = 0
            else:
                rank = Rank.SCRIPT if key else Rank.ENTRY
                cells[index] = self.parameter(entry, own, rank, place, word)
        return value

    def rename(self, value: Value, word: str) -> None:
        """`word` is the variable to which an entry is unpacked, or a formal that receives it."""
        if word.strip("_~"):
            self.symbols.offer(value, word, Rank.MODEL if self.in_model else Rank.SCRIPT)

    def without_former(self, value: Value, word: str, is_entry: bool) -> Value:
        """In `total = total + x` or `r = r/365`, the former number was no parameter."""
        if isinstance(value, Array):
            for index, entry in np.ndenumerate(value.cells):
                if (plain := self.without_former(entry, word, is_entry)) is not entry:
                    value.cells[index] = plain
        if not isinstance(value, Node) or value.op == "name":
            return value
        former = {}
        for key in (keys := value.names):
            symbol = self.symbols.table[key]
            if symbol.value and symbol.owner == word:
                neutral = symbol.is_literally(0, 1)
                if is_entry:
                    neutral = neutral and Rank.SCRIPT not in symbol.names
                if neutral or (len(keys) == 1 and not is_entry):
                    former[key] = symbol.value
        return value.subs(former) if former else value

    def spoil(self, value: Value, error: Unreadable, word: str) -> None:
        """The entries of an array may have been changed in a way that cannot be followed."""
        for made in value.instances if isinstance(value, Blueprint) else ():
            self.spoil(made, error, word)
        if isinstance(value, Array) and value.cells.flags.writeable:
            cells, value.doubt = self.changing(value).cells, error
            for index, entry in np.ndenumerate(cells):
                if isinstance(entry, Array):
                    self.spoil(entry, error, word)
                elif isinstance(entry, Node | int):
                    cells[index] = self.failed(error)
            self.with_parameters(value, word, error.place)

    def _merged(self, old: Any, new: Array, error: Unreadable) -> None:
        """Only the entries that differ are in doubt."""
        for index, entry in np.ndenumerate(new.cells):
            before = old[index] if all(map(int.__lt__, index, old.shape)) else _UNDEFINED
            if before is not entry and before != entry:
                new.cells[index] = self.failed(error)

    @contextmanager
    def in_doubt(self, error: Unreadable) -> Iterator[None]:
        """Round code that may or may not run: afterwards, whatever it changed is not known."""
        self.journals.append(journal := _Journal())
        try:
            yield
        finally:
            self.journals.pop()
        for array, cells in journal.arrays.items():
            self._merged(cells, array, error)
        for (scope, word), old in journal.variables.items():
            new = scope.variables[word]
            if isinstance(old, Array) and isinstance(new, Array) and _alike(old, new):
                new = new if new is old or not self.language.shares_arrays else new.copy()
                new.cells = new.cells if new.cells.flags.writeable else new.cells.copy()
                self._merged(journal.arrays.get(old, old.cells), new, error)
            elif old is not new:
                new = self.failed(error)
            scope.variables[word] = self.with_parameters(new, word, error.place)


def _is_zero(node: Node) -> bool:
    return node.op == "num" and not node.value


def _alike(old: Array, new: Array) -> bool:
    """Whether both have the same entries, but for fields that were added."""
    if old.names and new.names:
        return new.names[: len(old.names)] == old.names
    return bool(old.cells.shape == new.cells.shape) and old.names == new.names
