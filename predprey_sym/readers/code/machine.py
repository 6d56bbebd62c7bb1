"""The state of following a script, with formulas in place of numbers. Nothing is executed.

In the script round the model, what cannot be followed leaves the variables that it may change
without a value. In the model, it is refused as soon as a derivative depends on it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial

from ...errors import InputError
from ...language.syntax import Node
from .arrays import Arrays
from .languages import Language
from .symbols import Symbols
from .tree import Code, Kind
from .values import Array, Blueprint, Closure, Scope, Unknown, Unreadable, Value
from .variables import Variables

MOST_STEPS = 200_000
MOST_CALLS_DEEP = 25
_ENTRIES_A_STEP = 10
_LARGEST_LITERAL = 30
TIME = Unknown(Unreadable("the equation depends on time itself; explicit time is not supported"))
Named = dict[str, Value]


class Jump(Exception):
    """A `return` with its values, a `break` or a `continue`."""

    def __init__(self, word: str, values: list[Value]) -> None:
        self.word, self.values = word, values


class Machine:
    """`solve` is told of each call of a solver, and `beside` parses a MATLAB file by its name."""

    def __init__(
        self,
        language: Language,
        meanings: Mapping[Kind, Callable[[Machine, Code, Scope], Value]],
        solve: Callable[[str, list[Value], Named, str], Value],
        beside: Callable[[str], Code | None],
    ) -> None:
        self.language, self.meanings, self.solve, self.beside = language, meanings, solve, beside
        self.symbols = Symbols()
        self.variables = Variables(language, self.symbols)
        self.arrays = Arrays(language, lambda x, use: self.symbols.constant(x, use, self.place))
        # In MATLAB, functions see each other, and none of the script's variables.
        self.functions, self.globals = Scope(), Scope()
        self.script = Scope(self.functions)
        # Each function that has been defined, and the class of each method.
        self.closures: dict[Code, Closure] = {}
        self.classes: dict[Code, Blueprint] = {}
        # What `end` stands for in each of the indices at hand.
        self.lengths: list[Callable[[], Value]] = []
        # Where the model computes a term and then does nothing with it.
        self.lost: dict[str, None] = {}
        self.place, self.steps, self.depth = "", 0, 0

    @property
    def in_model(self) -> bool:
        return self.variables.in_model

    def evaluate(self, code: Code, scope: Scope) -> Value:
        self.steps, self.place = self.steps + 1, code.place
        if self.steps > MOST_STEPS:
            raise InputError(
                f"{code.place}: this takes too long to follow (the limit is {MOST_STEPS:,} steps)"
            )
        try:
            value = self.meanings[code.kind](self, code, scope)
        except Unreadable as error:
            error.place = error.place or code.place
            raise
        if isinstance(value, Node) and value.size < _LARGEST_LITERAL and not value.names:
            self.variables.origins.setdefault(id(value), (value, code))
        return value

    def charge(self, value: Value) -> None:
        """Work on a large formula or array counts as many steps."""
        size = (
            value.cells.size
            if isinstance(value, Array)
            else value.size
            if isinstance(value, Node)
            else 0
        )
        self.steps += size // _ENTRIES_A_STEP

    def attempt(self, code: Code, scope: Scope) -> Value:
        """The value, or else an `Unknown`."""
        return self.tried(partial(self.evaluate, code, scope))

    def tried(self, compute: Callable[[], Value]) -> Value:
        try:
            return compute()
        except Unreadable as error:
            error.place = error.place or self.place
            if error.is_fatal and self.in_model:
                raise
            return self.variables.failed(error)

    @contextmanager
    def nested(self) -> Iterator[None]:
        if self.depth >= MOST_CALLS_DEEP:
            raise Unreadable(f"calls are nested more than {MOST_CALLS_DEEP} deep")
        self.depth += 1
        try:
            yield
        finally:
            self.depth -= 1
