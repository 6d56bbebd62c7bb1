"""What a variable of a script may hold. A number is a formula, or an `int` if it only counts."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np

from ...language.syntax import Node, number
from .tree import Code

# A Node, int, bool, str, slice, None, Array, Closure, Library, Blueprint or Unknown.
Value: TypeAlias = Any
# Room for a matrix of interactions, and none for a grid of times.
MOST_ENTRIES = 2_000


class Unreadable(Exception):
    """Code that cannot be followed. It does no harm until the model needs its result."""

    def __init__(self, cause: str, place: str = "") -> None:
        self.cause, self.place = cause, place
        # Statements were passed over, so other variables are in doubt too.
        self.is_fatal = False

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}" if self.place else self.cause


class WrongSize(Unreadable):
    """It might be followed with another number of states."""


@dataclass(frozen=True, eq=False)
class Unknown:
    """`is_constant` if it was computed before the solver started, and so can be a parameter."""

    error: Unreadable
    is_constant: bool = False


@dataclass(eq=False)
class Array:
    """A vector or matrix; or, if not `is_numeric`, a list, tuple or record."""

    cells: Any
    names: list[str] | None = None
    is_numeric: bool = True
    # NumPy made it from integers, and so rounds whatever is put into it.
    is_whole: bool = False
    # Python's `+=` makes a new tuple, and changes a list where it stands.
    is_tuple: bool = False
    # Why it may have entries that are not seen.
    doubt: Unreadable | None = None

    @classmethod
    def of(
        cls, entries: Iterable[Value], names: Sequence[str] = (), is_numeric: bool = True
    ) -> Array:
        listed = list(entries)
        cells = np.empty(checked_shape([len(listed)]), dtype=object)
        for index, entry in enumerate(listed):
            cells[index] = entry
        return cls(cells, list(names) if any(names) else None, is_numeric)

    @property
    def entries(self) -> list[Value]:
        return list(self.cells.flat)

    def items(self) -> Iterator[tuple[str, Value]]:
        return zip(self.names or [""] * self.cells.size, self.cells.flat, strict=True)

    def copy(self) -> Array:
        return replace(self, cells=self.cells.copy(), names=self.names and list(self.names))


@dataclass(eq=False)
class Scope:
    parent: Scope | None = None
    variables: dict[str, Value] = field(default_factory=dict)
    # Names that are declared to belong to another scope.
    homes: dict[str, Scope] = field(default_factory=dict)
    is_function: bool = False
    # It holds only the loop's own variables.
    is_loop: bool = False
    # Why the function may have returned earlier than it seems to.
    doubt: Unreadable | None = None

    def chain(self) -> Iterator[Scope]:
        scope: Scope | None = self
        while scope:
            yield scope
            scope = scope.parent

    @property
    def body(self) -> Scope:
        return self.parent.body if self.is_loop and self.parent else self

    def get(self, name: str) -> Value:
        return next((holder.variables[name] for holder in self.holders(name)), None)

    def holders(self, name: str) -> Iterator[Scope]:
        homes = (scope.homes.get(name, scope) for scope in self.chain())
        return (home for home in homes if name in home.variables)


@dataclass(frozen=True, eq=False)
class Closure:
    """`given` and `named` are arguments that it already has, as a method has its object."""

    code: Code
    scope: Scope
    defaults: dict[str, Value]
    given: tuple[Value, ...] = ()
    named: dict[str, Value] = field(default_factory=dict)

    @property
    def formals(self) -> tuple[Code, ...]:
        return self.code.parts[len(self.given) : -1]


@dataclass(frozen=True)
class Library:
    """A module or function by the last word of its name. `meaning` is its key in `FUNCTIONS`, if any."""

    word: str
    meaning: str = ""
    given: tuple[Value, ...] = ()


@dataclass(frozen=True, eq=False)
class Blueprint:
    """A class, or one of Julia's structs."""

    members: Array
    body: Code
    scope: Scope
    instances: list[Array] = field(default_factory=list)


def checked_shape(shape: Sequence[int]) -> tuple[int, ...]:
    count = 1
    for length in shape:
        count *= max(length, 1)
    if count > MOST_ENTRIES or min(shape, default=0) < 0 or len(shape) > 2:
        raise Unreadable(f"an array may have at most two dimensions and {MOST_ENTRIES:,} entries")
    return tuple(shape)


def known(value: Value) -> Value:
    if isinstance(value, Unknown):
        raise type(value.error)(value.error.cause, value.error.place)
    return value


def formula(value: Value) -> Node:
    """The value as one number."""
    if isinstance(known(value), Array):
        if value.cells.size != 1:
            raise WrongSize(f"one number is needed here, not {value.cells.size}")
        return formula(value.entries[0])
    if isinstance(value, int):
        return number(int(value))
    if not isinstance(value, Node):
        raise Unreadable("a number is needed here")
    return value


def mapped(function: Callable[..., Value], *cells: Any) -> Any:
    """Entry by entry, with NumPy's broadcasting."""
    try:
        together = np.broadcast_arrays(*cells)
    except ValueError:
        raise WrongSize("the sizes of these arrays do not match") from None
    result = np.empty(checked_shape(together[0].shape), dtype=object)
    for index in np.ndindex(result.shape):
        result[index] = function(*(array[index] for array in together))
    return result
