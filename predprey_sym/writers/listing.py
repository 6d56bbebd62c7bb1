"""A model under names that its target allows, with formulas in the target's notation."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, count

from ..language.records import Spec
from ..language.syntax import PI, Node, name
from ..language.text import as_text
from ..readers.written_notes import REAL, note

SIGNATURE = "Written by predprey."


@dataclass(frozen=True)
class Notation:
    reserved: Collection[str]
    power: str = "^"
    pi: str = "pi"
    # What stands before exp, log and sqrt.
    module: str = ""
    longest: int = 63
    fold: Callable[[str], str] = str
    # Whole numbers are machine integers, which overflow and take no negative power.
    has_integers: bool = False


class Listing:
    def __init__(self, spec: Spec, notation: Notation) -> None:
        self.spec, self.notation = spec, notation
        self.names = dict(self._names())
        self.states = [self.names[key] for key in spec.states]
        self.parameters = [self.names[key] for key in spec.parameters]
        self.rates = list(map(self.renamed, spec.equations))
        # In a value, pi is always the constant.
        self.numbers = {
            self.names[key]: node.subs({"pi": PI})
            for key, node in (*spec.values, *spec.start)
            if key in self.names
        }

    def _names(self) -> Iterator[tuple[str, str]]:
        notation, own = self.notation, (*self.spec.states, *self.spec.parameters)
        taken = {*notation.reserved}
        # A name that can stay as it is has the first claim to it.
        for key in sorted(own, key=lambda key: self._legal(key) != key or key in taken):
            stem = self._legal(key)
            endings = chain(["", "_"], (f"_{k}" for k in count(2)))
            options = (stem[: notation.longest - len(ending)] + ending for ending in endings)
            word = next(word for word in options if word not in taken)
            taken.add(word)
            yield key, word

    def _legal(self, key: str) -> str:
        return self.notation.fold(re.sub("^_", "p_", key))[: self.notation.longest]

    def renamed(self, node: Node) -> Node:
        return node.subs({key: name(word) for key, word in self.names.items()})

    @cached_property
    def jacobian(self) -> list[list[Node]]:
        import sympy

        from ..language.symbolic import from_sympy, to_sympy

        symbols = {key: sympy.Symbol(key) for key in self.names}
        rates = [to_sympy(node, symbols) for node in self.spec.equations]
        # SymPy gives q*x**q/x, which has no value at zero.
        slopes = [
            [sympy.powsimp(rate.diff(symbols[x])) for x in self.spec.states] for rate in rates
        ]
        return [[self.renamed(from_sympy(s, self.spec.states)) for s in row] for row in slopes]

    def text(self, node: Node) -> str:
        notation = self.notation

        def spelled(part: Node) -> Node:
            if part == PI:
                return name(notation.pi)
            if part.op == "num":
                digits = re.sub(r"^0+(?=\d)", "", part.text)
                # Julia refuses 2.*x as ambiguous.
                digits += "0" * digits.endswith(".")
                is_long = digits.isdigit() and len(digits) > 9
                return Node("num", text=digits + ".0" * is_long)
            args = list(map(spelled, part.args))
            if part.op == "pow" and notation.has_integers and not args[0].names:
                args[0] = Node("call", (args[0],), "float")
            word = notation.module + part.text if part.op == "call" else part.text
            return Node(part.op, tuple(args), word)

        return as_text(spelled(node)).replace("**", notation.power)

    def number(self, word: str, unset: str) -> str:
        return self.text(self.numbers[word]) if word in self.numbers else unset

    def notes(self) -> Iterator[str]:
        yield SIGNATURE
        for key, word in self.names.items():
            yield from [note(word, key)] if word != key else []
            yield from [note(word, REAL)] if key in self.spec.real else []
