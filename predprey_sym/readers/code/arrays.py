"""Arrays as each language has them: indexing, joining and broadcasting."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import cycle
from typing import Any

import numpy as np

from ...language.syntax import Node
from .languages import JULIA, MATLAB, PYTHON, Language, R
from .symbols import is_open
from .values import Array, Unknown, Unreadable, Value, WrongSize, checked_shape, known, mapped


def unassigned() -> Unknown:
    return Unknown(WrongSize("an entry of this array is never given a value"))


def is_integer(value: Value) -> bool:
    if isinstance(value, Node):
        digits = value.args[0] if value.op == "neg" else value
        return digits.op == "num" and digits.text.isdigit()
    return isinstance(value, int)


def _recycled(cells: Any, shape: tuple[int, int]) -> Any:
    """R does not broadcast: it repeats a vector down the columns of a matrix."""
    if cells.size == 1 or cells.shape == shape:
        return cells
    # A matrix of one row or column may stand for the vector that R would have dropped it to.
    if (
        not cells.size
        or shape[0] * shape[1] % cells.size
        or (cells.ndim == 2 and 1 not in cells.shape)
    ):
        raise WrongSize("the sizes of these arrays do not match")
    return np.resize(cells, shape[::-1]).T


@dataclass
class Arrays:
    language: Language
    # The number that a value stands for, and what it is needed for.
    constant: Callable[[Value, str], Fraction]

    def whole(self, value: Value, use: str) -> int:
        result = self.constant(value, use)
        if result.denominator > 1:
            raise Unreadable(f"this {use} is not a whole number")
        return int(result)

    def cells(self, value: Value) -> Any:
        """As numbers, with lists of lists stacked. One number has no dimensions."""
        if not isinstance(value, Array):
            return Array.of([value]).cells.reshape(())
        if not any(isinstance(entry, Array) for entry in value.cells.flat):
            return value.cells
        rows = [self.cells(entry) for entry in value.entries]
        if all(row.size == 1 for row in rows):
            return Array.of(row.item() for row in rows).cells
        if len({row.shape for row in rows}) > 1:
            raise WrongSize("the rows of this array differ in length")
        checked_shape([len(rows), *rows[0].shape])
        return np.stack(rows)

    def wrapped(self, cells: Any) -> Value:
        if not cells.ndim:
            return cells.item()
        return Array(np.atleast_2d(cells) if self.language is MATLAB else cells)

    def flat(self, value: Value) -> list[Value]:
        """The entries in the order in which the language stores them."""
        return list(self.cells(value).flatten("C" if self.language is PYTHON else "F"))

    def sequence(self, value: Value) -> list[Value]:
        """What a loop, or an unpacking, goes through."""
        if is_open(known(value)):
            raise Unreadable(
                "the length of this is not known, so a loop over it cannot be unrolled"
            )
        if not isinstance(value, Array):
            if isinstance(value, str) or self.language is PYTHON:
                raise Unreadable("a list is needed here")
            return [value]
        if value.names and self.language is PYTHON:
            return list(value.names)
        if value.cells.ndim == 2 and self.language is PYTHON:
            return [Array(row) for row in value.cells]
        return list(value.cells.flatten("F"))

    def entrywise(self, function: Callable[..., Value], *operands: Value) -> Value:
        if all(isinstance(operand, Node | int) for operand in operands):
            return function(*operands)
        grids = [self.cells(known(operand)) for operand in operands]
        if any(grid.size > 1 for grid in grids):
            alone = (grid.item() for grid in grids if grid.size == 1)
            if any(is_open(n) for x in alone if isinstance(x, Node) for n in x.walk()):
                raise Unreadable(
                    "a parameter with no value meets a vector here, so it may be a vector too; give it a value"
                )
        shapes = [grid.shape for grid in grids if grid.ndim == 2 and grid.size > 1]
        if self.language is R and shapes:
            grids = [_recycled(grid, shapes[0]) for grid in grids]
        elif self.language in (R, JULIA) and any(grid.ndim == 2 for grid in grids):
            grids = [grid.reshape(-1, 1) if grid.ndim == 1 else grid for grid in grids]
        result = self.wrapped(mapped(function, *grids))
        if self.language is R and isinstance(result, Array):
            labels = (x.names for x in operands if isinstance(x, Array) and x.names)
            result.names = next((list(n) for n in labels if len(n) == result.cells.size), None)
        return result

    def joined(self, parts: Sequence[Value], axis: int) -> Array:
        """Side by side, or one above the other, as in a matrix literal."""
        grids = [grid for grid in map(self.cells, parts) if grid.size]
        blocks = [grid if grid.ndim == 2 else grid.reshape(-1, 1) for grid in grids]
        if len({block.shape[1 - axis] for block in blocks}) > 1:
            raise WrongSize("the sizes of these arrays do not match")
        cells = np.concatenate(blocks, axis) if blocks else np.empty((0, 0), dtype=object)
        checked_shape(cells.shape)
        is_vector = self.language is JULIA and cells.shape[1] == 1
        return Array(cells.ravel() if is_vector else cells)

    def _position(self, array: Array, index: Value) -> Any:
        """Counted from zero: a number, a list of numbers, or a slice."""
        if isinstance(index, slice) or index is None:
            return index
        if isinstance(index, Array):
            return [self._position(array, entry) for entry in self.flat(index)]
        if isinstance(index, str):
            if index not in (array.names or ()):
                raise Unreadable(f"there is no entry named {index[:40]!r}")
            return (array.names or []).index(index)
        if isinstance(index, bool) or (array.names and self.language is PYTHON):
            raise Unreadable("this kind of index is not supported")
        position = self.whole(index, "index") - self.language.first_index
        if position < 0 and self.language is not PYTHON:
            raise Unreadable("an index below 1 is not supported")
        return position

    def _without_negative(self, index: Value, length: int) -> Value:
        """In R, x[-1] is all but the first entry."""
        entries = self.flat(index)
        if not entries or not all(isinstance(k, Node) or type(k) is int for k in entries):
            return index
        dropped = {-self.whole(entry, "index") for entry in entries}
        kept = (k for k in range(1, length + 1) if k not in dropped)
        return Array.of(kept) if min(dropped) > 0 else index

    def _selection(self, array: Array, indices: Sequence[Value]) -> Any:
        """The flat positions of the chosen entries, in the shape of the result."""
        grid = np.arange(array.cells.size).reshape(array.cells.shape)
        lengths = (*grid.shape, 1) if indices[1:] else (grid.size,)
        if self.language is R:
            indices = list(map(self._without_negative, indices, cycle(lengths)))
        chosen = [self._position(array, index) for index in indices]
        if self.language is PYTHON:
            return grid[tuple(chosen)]
        if None in chosen:
            raise Unreadable("this kind of index is not supported")
        if len(chosen) == 1:
            found = grid.flatten("F")[chosen[0]]
            if self.language is MATLAB and found.ndim:
                if isinstance(chosen[0], slice):
                    return found.reshape(-1, 1)
                like = grid if grid.size > 1 and 1 in grid.shape else self.cells(indices[0])
                if like.ndim == 2 and 1 not in like.shape:
                    return found.reshape(like.shape, order="F")
                return found.reshape((1, -1) if like.shape[0] == 1 else (-1, 1))
            return found
        grid = grid if grid.ndim == 2 else grid.reshape(-1, 1)
        rows, columns = (np.arange(n)[c] for n, c in zip(grid.shape, chosen, strict=True))
        found = grid[np.ix_(np.atleast_1d(rows), np.atleast_1d(columns))]
        if self.language is MATLAB and found.size != 1:
            return found
        return found.reshape(() if self.language is MATLAB else (*rows.shape, *columns.shape))

    def selection(self, array: Array, indices: Sequence[Value]) -> Any:
        try:
            return np.asarray(self._selection(array, indices))
        except (IndexError, ValueError):
            raise WrongSize("this index is beyond the array") from None

    def as_array(self, value: Value) -> Array:
        if isinstance(value, Array):
            return value
        if not isinstance(known(value), Node | int):
            raise Unreadable("this cannot be indexed")
        return Array(self.cells(value).reshape((1, 1) if self.language is MATLAB else 1))

    def get(self, whole: Value, indices: Sequence[Value]) -> Value:
        array = self.as_array(whole)
        found = self.selection(array, indices)
        if not found.ndim:
            return array.cells.flat[found]
        if self.language is PYTHON:
            # NumPy's own slices are views, as the script's would be.
            cells = array.cells[tuple(self._position(array, index) for index in indices)]
            cells = cells if array.is_numeric else cells.copy()
            return Array(cells, None, array.is_numeric, array.is_whole)
        cells = array.cells.flatten()[found]
        # A slice in Julia may be a view, and a change to it would be lost.
        cells.flags.writeable = self.language is not JULIA
        return Array(cells, array.names and [array.names[k] for k in found.flat], array.is_numeric)

    def _grow(self, array: Array, indices: Sequence[Value]) -> None:
        if len(indices) == 1 and isinstance(key := indices[0], str):
            if key not in (array.names or ()):
                names = [*(name for name, _ in array.items()), key]
                array.cells, array.names = Array.of([*array.entries, None]).cells, names
            return
        if self.language.shares_arrays or len(indices) > 2:
            return
        positions = [self._position(array, index) for index in indices]
        needed = [
            1 + max(p, default=-1) if isinstance(p, list) else p + 1 if isinstance(p, int) else 0
            for p in positions
        ]
        shape = array.cells.shape
        if len(needed) == 1 and needed[0] <= array.cells.size:
            return
        if len(needed) < len(shape):
            needed = [needed[0], 1] if shape[0] > 1 else [1, needed[0]]
        if len(needed) == len(shape):
            filler = 0 if self.language is MATLAB else unassigned()
            grown = np.full(checked_shape([*map(max, shape, needed)]), filler, dtype=object)
            grown[tuple(slice(n) for n in shape)] = array.cells
            array.cells = grown
            array.names = array.names and array.names + [""] * (grown.size - len(array.names))

    def put(self, array: Array, indices: Sequence[Value], value: Value) -> None:
        if not array.cells.flags.writeable:
            raise Unreadable("a change to a slice of another array is not followed")
        if array.is_whole and not all(map(is_integer, self.flat(value))):
            raise Unreadable(
                "NumPy rounds what is put into an array of integers; make it with 0.0, or with dtype=float"
            )
        self._grow(array, indices)
        found = self.selection(array, indices)
        if not found.ndim and (isinstance(indices[0], str) or not array.is_numeric):
            entries = [value]
        elif (given := self.cells(value)).size == found.size:
            order: Any = "C" if self.language is PYTHON else "F"
            entries = list(given.flatten(order).reshape(found.shape, order=order).flat)
        elif given.size == 1 and (array.is_numeric or self.language is not PYTHON):
            entries = [given.item()] * found.size
        else:
            raise WrongSize(f"{given.size} values are given for {found.size} entries")
        for position, entry in zip(found.flat, entries, strict=True):
            array.cells[np.unravel_index(position, array.cells.shape)] = entry
