"""States and parameters, which stand in formulas as placeholders until their names are settled."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from enum import IntEnum
from fractions import Fraction

from ...errors import InputError
from ...language.syntax import Node, name
from ...language.validation import constant_value
from .values import Unknown, Unreadable, Value, formula

# The mark of a placeholder whose value is unknown, and which may therefore be an array.
OPEN = "?"


class Rank(IntEnum):
    """How good a name is. The best are nearest to the equations."""

    ENTRY = 0
    ENTRY_IN_MODEL = 1
    SCRIPT = 2
    KEY = 3
    MODEL = 4


@dataclass(eq=False)
class Symbol:
    place: str
    value: Node | None = None
    is_state: bool = False
    # The variable to which its number was given.
    owner: str = ""
    # Why it has no value, if the script gave it one.
    failure: Unreadable | None = None
    names: dict[Rank, str] = field(default_factory=dict)
    is_indexed: bool = False

    def is_literally(self, *numbers: int) -> bool:
        return self.value is not None and self.value.op == "num" and self.value.value in numbers


class Symbols:
    def __init__(self) -> None:
        self.table: dict[str, Symbol] = {}
        self.made: dict[Hashable, Node] = {}
        # Since the solver was last called: the names given, and the values that shaped the equations.
        self.offered: dict[Symbol, dict[Rank, str]] = {}
        self.fixed: dict[Symbol, str] = {}

    def new(self, symbol: Symbol, key: Hashable = None) -> Node:
        """A statement that is followed twice gives the same `key`, and so the same symbol."""
        if key is None or key not in self.made:
            is_open = symbol.value is None and not symbol.is_state
            self.made[key] = name(f"{OPEN if is_open else '#'}{len(self.table)}")
            self.table[self.made[key].text] = symbol
        return self.made[key]

    def of(self, value: Value) -> Symbol | None:
        return self.table.get(value.text) if isinstance(value, Node) else None

    def failure_of(self, value: Value) -> Unreadable | None:
        """Why the script's value for this could not be followed."""
        symbol = self.of(value)
        return value.error if isinstance(value, Unknown) else symbol.failure if symbol else None

    def within(self, node: Node) -> Iterator[Symbol]:
        return (self.table[key] for key in node.names)

    def offer(self, value: Value, word: str, rank: Rank) -> None:
        """In the model, the first name of each rank is kept."""
        if symbol := self.of(value):
            if rank in (Rank.ENTRY, Rank.SCRIPT):
                symbol.names.setdefault(rank, word)
            else:
                self.offered.setdefault(symbol, {}).setdefault(rank, word)

    def names_of(self, symbol: Symbol) -> list[str]:
        names = symbol.names | self.offered.get(symbol, {})
        return list(dict.fromkeys(names[rank] for rank in sorted(names, reverse=True))) or ["p"]

    def entry(self, whole: Node, key: str, word: str, rank: Rank) -> Node:
        """An entry of a list of parameters whose values are not known."""
        symbol = self.table[whole.text]
        symbol.is_indexed = True
        entry = Symbol(symbol.place, failure=symbol.failure, names={rank: word})
        return self.new(entry, (whole, key))

    def with_values(self, node: Node) -> Node:
        return node.subs({key: self.table[key].value or name(key) for key in node.names})

    def constant(self, value: Value, use: str, place: str) -> Fraction:
        """The number itself, for a `use` that cannot stay symbolic."""
        if isinstance(value, int):
            return Fraction(value)
        node = formula(value)
        if any(symbol.is_state for symbol in self.within(node)):
            raise Unreadable(
                f"this {use} depends on the state, so the model is piecewise, and piecewise terms are not supported"
            )
        try:
            result = constant_value(self.with_values(node))
        except InputError as error:
            raise Unreadable(str(error)) from None
        if result is None:
            lacking = [self.names_of(s)[0] for s in self.within(node) if s.value is None]
            cause = (
                f"'{lacking[0]}', whose value is not known" if lacking else "an irrational number"
            )
            raise Unreadable(f"this {use} depends on {cause}")
        for symbol in self.within(node):
            self.fixed.setdefault(symbol, f"the {use} at {place}")
        return result


def is_open(value: Value) -> bool:
    return isinstance(value, Node) and value.text.startswith(OPEN)
