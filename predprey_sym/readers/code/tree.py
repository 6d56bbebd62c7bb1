"""The one syntax tree into which each programming language is parsed."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple


class Kind(Enum):
    """Each comment lists the parts, and then what `text` holds."""

    NUMBER = auto()
    TEXT = auto()
    NAME = auto()
    LIBRARY = auto()  # ; an operator or a library function, which no variable hides
    LAST = auto()  # `end` in an index
    CALL = auto()  # function, arguments...; BARE for a command, OUTPUTS if several are taken
    NAMED = auto()  # value; the name of this argument, or of a formal with a default
    SPREAD = auto()  # value, or formal
    INDEX = auto()  # object, indices...; a field is an index that is text
    TARGETS = auto()  # targets...; COPIES if they take the values of plain variables
    ASSIGN = auto()  # target, value; IN_PLACE, OUTER or IMPORTED
    FUNCTION = auto()  # formals..., body; its name
    CLASS = auto()  # body
    GLOBAL = auto()  # names...; OUTER or LOCAL if they are not the script's
    BLOCK = auto()  # statements...
    SCOPE = auto()  # body, data whose entries are its variables...
    IF = auto()  # condition, then, otherwise
    FOR = auto()  # target, sequence, body; COLLECT for a comprehension
    RETURN = auto()  # values...
    JUMP = auto()  # ; "break" or "continue"
    OPAQUE = auto()  # whatever may run inside it...; why it cannot be followed


IN_PLACE, OUTER, LOCAL, OUTPUTS = "in place", "outer", "local", "outputs"
COLLECT, COPIES, BARE, IMPORTED = "collect", "copies", "bare", "imported"
WHILE = "a 'while' loop cannot be unrolled"


@dataclass(frozen=True, eq=False)
class Code:
    kind: Kind
    place: str
    parts: tuple[Code, ...] = ()
    text: str = ""

    def walk(self) -> Iterator[Code]:
        pending = [self]
        while pending:
            yield (code := pending.pop())
            pending += reversed(code.parts)

    @property
    def called(self) -> str:
        """The last word of the function's name, if this is a call."""
        if self.kind is not Kind.CALL:
            return ""
        head = self.parts[0]
        return (head.parts[-1] if head.kind is Kind.INDEX else head).text

    @property
    def root(self) -> Code:
        """The variable of a target such as p.rates[1]."""
        return self.parts[0].root if self.kind is Kind.INDEX else self


@dataclass(frozen=True)
class At:
    """Builds code that stands at one place."""

    place: str

    def __call__(self, kind: Kind, *parts: Code, text: str = "") -> Code:
        return Code(kind, self.place, parts, text)

    def name(self, text: str) -> Code:
        return self(Kind.NAME, text=text)

    def text(self, text: str) -> Code:
        return self(Kind.TEXT, text=text)

    def number(self, text: str) -> Code:
        return self(Kind.NUMBER, text=text)

    def call(self, word: str, *arguments: Code) -> Code:
        return self(Kind.CALL, self(Kind.LIBRARY, text=word), *arguments)

    def field(self, owner: Code, key: str) -> Code:
        return self(Kind.INDEX, owner, self.text(key))

    def block(self, statements: Iterable[Code] = ()) -> Code:
        return self(Kind.BLOCK, *statements)

    def opaque(self, cause: str, *inside: Code) -> Code:
        return self(Kind.OPAQUE, *inside, text=cause)


class Operator(NamedTuple):
    """How tightly it binds on each side; None on a side with no operand."""

    word: str
    left: int | None
    right: int | None


def infix(levels: Sequence[str], words: Mapping[str, str]) -> dict[str, Operator]:
    """Operators that group from the left, the loosest first, on levels 10, 20 and so on."""
    return {
        sign: Operator(words.get(sign, sign), 10 * level, 10 * level + 1)
        for level, signs in enumerate(levels, 1)
        for sign in signs.split()
    }


def by_precedence(chain: Iterable[Code | Operator]) -> Code:
    """The tree of a row of operands and operators."""
    row = list(chain)[::-1]

    def operand(least: int) -> Code:
        left = row.pop()
        if isinstance(left, Operator):
            inner = operand(max(least, left.right or 0))
            left = At(inner.place).call(left.word, inner)
        while row and isinstance(sign := row[-1], Operator) and (sign.left or 0) >= least:
            row.pop()
            right = [] if sign.right is None else [operand(sign.right)]
            # In a:b:c the middle term is the step.
            if sign.word == ":" and row and row[-1] == sign:
                row.pop()
                right.append(operand(sign.right or 0))
            left = At(left.place).call(sign.word, left, *right)
        return left

    return operand(0)
