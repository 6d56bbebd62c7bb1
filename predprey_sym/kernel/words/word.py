"""What a word of the statement language is."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import TYPE_CHECKING, NamedTuple

from ...algebra.asymptotics import Infinite
from ...algebra.formula import Formula, Truth
from ...algebra.poly import Rat
from ...language.arithmetic import Value
from ...language.syntax import Node

if TYPE_CHECKING:
    from ..meaning import Meaning


class Topic(Enum):
    LINEARISATION = auto()
    # These name equilibria without presupposing them.
    COUNTING = auto()
    TYPE = auto()
    BIFURCATION = auto()
    ORBITS = auto()
    ALL_SOLUTIONS = auto()
    FLOW = auto()
    SENSITIVITY = auto()
    LOGIC = auto()


class Argument(Enum):
    """The value is how the manual shows one."""

    EQUILIBRIUM = "E"
    EQUILIBRIA = "E0, E1, ..."
    PARAMETER = "k"
    QUANTITY = "V"
    # A number, a list or a matrix, with no solution in it.
    VARYING = "W"
    ALONG_SOLUTION = "x(t)"
    CONDITION = "A"


class Piece(NamedTuple):
    """A term has this value wherever `guard` holds."""

    guard: Formula
    value: Rat | Infinite


@dataclass(frozen=True, kw_only=True)
class Word:
    """`latex` has a template for each list of arguments in `takes`. `english` is its row in the manual.

    In a template #1 and #2 are the arguments, #* all of them, and | a place where a line may break.
    """

    name: str
    topic: Topic
    english: str
    latex: tuple[str, ...]
    takes: tuple[tuple[Argument, ...], ...] = ((Argument.EQUILIBRIUM,),)
    # Whether, with no argument, it speaks of any state.
    pointwise: bool = False


@dataclass(frozen=True, kw_only=True)
class Term(Word):
    """A quantity: one formula (`value`), or cases that need not cover everything (`pieces`)."""

    value: Callable[[Meaning, Node], Value] | None = None
    pieces: Callable[[Meaning, Node], list[Piece]] | None = None
    # Where it has a value, if not everywhere.
    exists: Callable[[Meaning, Node], Truth] | None = None
    # Given the number of states.
    shape: Callable[[int], tuple[int, ...]] = lambda _: ()
    # Whether its entries come in no order, and whether a fixed total makes the list shorter.
    unordered: bool = False
    shrinks: bool = False
    # Its own rule for a comparison that has it on the left, if it has one for that comparison.
    compared: Callable[[Meaning, Node], Formula | None] | None = None
    counted: Callable[[Meaning, Node, bool], Truth | None] | None = None
    # What is known of such a comparison apart from its pieces.
    estimated: Callable[[Meaning, Node], Truth] | None = None


@dataclass(frozen=True, kw_only=True)
class Predicate(Word):
    """`truth` encloses where it has the wanted value, for some values of any new unknowns."""

    truth: Callable[[Meaning, Node, bool], Truth]
    # Whether a verdict on it may leave out a non-hyperbolic border.
    bordered: bool = False
    # A weaker word that it implies, of the same equilibrium.
    implies: str | None = None
    # The template of its denial, and of that without its argument; for a written proof, how it is decided.
    denied: str | None = None
    denied_alone: str | None = None
    criterion: str | None = None


def either(truth: Truth, wanted: bool) -> Truth:
    return truth if wanted else ~truth
