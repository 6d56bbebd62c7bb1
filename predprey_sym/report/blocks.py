"""A report as a list of blocks, composed once and rendered in every format."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from ..audit.witnesses import quantity
from ..language.records import Assignments, Document, Spec
from ..language.remarks import Remark, running_text
from ..language.syntax import TRUE_NODE, Node, compare, name

# What the card of a passage that was not read has in place of a verdict.
UNREAD = "unread"
END_OF_PROOF = " ∎"


@dataclass(frozen=True)
class Strong:
    text: str


@dataclass(frozen=True)
class Emphasis:
    text: str


# Text is always text: each renderer escapes it.
Inline: TypeAlias = str | Node | Strong | Emphasis
Cell: TypeAlias = tuple[Inline, ...]


@dataclass(frozen=True)
class Heading:
    level: int
    parts: Cell


@dataclass(frozen=True)
class Paragraph:
    """Running text. A renderer gives a wide formula a line of its own. One that `opens` has space above."""

    parts: Cell
    opens: bool = False


@dataclass(frozen=True)
class Display:
    """A formula on its own line, and the stop that follows it."""

    formula: Node
    end: str = ""


@dataclass(frozen=True)
class Table:
    header: tuple[Cell, ...]
    rows: tuple[tuple[Cell, ...], ...]


@dataclass(frozen=True)
class Listing:
    title: str
    code: str


@dataclass(frozen=True)
class Figure:
    """A PNG image, or the path of one beside the report."""

    caption: str
    image: bytes | str


@dataclass(frozen=True)
class Panel:
    """A model to explore, where the format can run it. `data` is what `templates/panel.js` reads."""

    data: Mapping[str, Any]
    conditions: tuple[Cell, ...]


@dataclass(frozen=True)
class Card:
    """One claim, or one passage that was not read. `quote` is the author's text.

    `witness` has the values at which the panel of its model can be opened.
    """

    label: str
    verdict: str
    where: str
    body: tuple[Block, ...]
    quote: str = ""
    statement: Node | None = None
    witness: Mapping[str, Any] | None = None
    in_full: bool = False

    @property
    def blocks(self) -> tuple[Block, ...]:
        """The statement, and then the body."""
        return (Paragraph((self.statement, ".")), *self.body) if self.statement else self.body


Block: TypeAlias = Heading | Paragraph | Display | Table | Listing | Figure | Panel | Card


def heading(level: int, *parts: Inline) -> Heading:
    return Heading(level, parts)


def paragraph(*parts: Inline) -> Paragraph:
    return Paragraph(parts)


def table(header: Iterable[Inline], rows: Iterable[Iterable[Inline | Cell]]) -> Table:
    return Table(
        tuple((cell,) for cell in header),
        tuple(tuple(c if isinstance(c, tuple) else (c,) for c in row) for row in rows),
    )


def prose(remarks: Iterable[Remark]) -> Iterator[Paragraph]:
    """The remarks as one paragraph, if there are any."""
    if parts := running_text(remarks):
        yield paragraph(*parts)


def sentences(remarks: Iterable[Remark]) -> Iterator[Paragraph]:
    """The remarks with each step in a paragraph of its own."""
    step: list[Remark] = []
    for remark in remarks:
        if not remark.continues and any(r.formula for r in step):
            yield from prose(step)
            step = []
        step.append(remark)
    yield from prose(step)


def separated(parts: Iterable[Inline], separator: str = ", ") -> list[Inline]:
    return [piece for part in parts for piece in (separator, part)][1:]


def assigned(values: Assignments) -> list[Inline]:
    return separated(compare(quantity(key), "=", node) for key, node in values)


def mapped(block: Block, change: Callable[[Node], Node]) -> Block:
    """The block with each of its formulas changed."""

    def cell(parts: Cell) -> Cell:
        return tuple(change(part) if isinstance(part, Node) else part for part in parts)

    match block:
        case Paragraph():
            return replace(block, parts=cell(block.parts))
        case Display():
            return replace(block, formula=change(block.formula))
        case Table():
            return replace(block, rows=tuple(tuple(map(cell, row)) for row in block.rows))
        case Panel():
            return replace(block, conditions=tuple(map(cell, block.conditions)))
        case Card():
            return replace(block, body=tuple(mapped(inner, change) for inner in block.body))
    return block


def formulas_of(blocks: Iterable[Block]) -> list[Node]:
    found: list[Node] = []

    def note(node: Node) -> Node:
        found.append(node)
        return node

    for block in blocks:
        found += [block.statement] if isinstance(block, Card) and block.statement else []
        mapped(block, note)
    return found


def equations_of(spec: Spec) -> list[Node]:
    return spec.kind.printed(spec.states, spec.equations)


def setting_of(document: Document, with_signs: bool = True) -> list[Inline]:
    """The signs, values and assumptions that go with the equations."""
    spec, parts = document.spec, list[Inline]()
    signed = [key for key in (*spec.states, *spec.parameters) if key in spec.real]
    parts += spec.kind.described
    if spec.parameters and with_signs:
        parts += ["Parameters: ", *separated(map(name, spec.parameters))]
        parts += [". " if signed else " (all positive). "]
    parts += ["Of any sign: ", *separated(map(name, signed)), ". "] if signed else []
    parts += ["Values: ", *assigned(spec.values), ". "] if spec.values else []
    parts += ["Assumed: ", spec.assume, ". "] if spec.assume != TRUE_NODE else []
    return parts


def warning_blocks(document: Document) -> Iterator[Block]:
    return (paragraph(Strong("Warning: "), f"{warning}.") for warning in document.warnings)


def model_blocks(document: Document) -> Iterator[Block]:
    """The model as it was understood."""
    yield from map(Display, equations_of(document.spec))
    if setting := setting_of(document):
        yield paragraph(*setting)
    yield from warning_blocks(document)
