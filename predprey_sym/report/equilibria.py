"""The section on one equilibrium, and the table of them all."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..audit.borders import border_remark
from ..derive.records import Entry, Root
from ..language.remarks import Remark, say, slots
from ..language.syntax import (
    FALSE_NODE,
    TRUE_NODE,
    Node,
    added,
    call,
    compare,
    listed,
    name,
    negated,
    number,
)
from .blocks import (
    Block,
    Cell,
    Inline,
    Table,
    heading,
    paragraph,
    prose,
    sentences,
    table,
)
from .english import worded

# The most leaves of a matrix, a list of eigenvalues, a polynomial or a condition that is printed, and of a cell.
_MATRIX, _EIGENVALUES, _POLYNOMIAL, _CONDITION, _CELL = 120, 60, 40, 90, 30
_COUNTS = ("none", "one", "two", "three")


def _condition(
    what: str,
    always: str,
    never: str,
    condition: Node | None,
    sufficient: Node | None = None,
    also: Node | None = None,
) -> Iterator[Remark]:
    if condition in (TRUE_NODE, FALSE_NODE):
        yield from [say(text)] if (text := always if condition == TRUE_NODE else never) else []
    elif (found := condition or sufficient) and _leaves_shown(found) > _CONDITION:
        kind = "an exact" if condition else "at least a sufficient"
        yield say(
            f"{what} under {kind} condition that is too long to print; the JSON output has it."
        )
    elif condition is not None:
        yield say(f"{what} exactly when", shows=condition)
        yield from (
            [say(", that is, when", shows=also)] if also and _leaves_shown(also) <= _CELL else []
        )
    elif sufficient is not None:
        yield say(f"No exact condition was found. {what} at least when", shows=sufficient)
    else:
        yield say(f"{what} under a condition that was not found.")


def _root(root: Root) -> Iterator[Block]:
    others, equation = root.others, compare(root.polynomial, "=", number(0))
    where = (
        say("The coordinate {} is a root, with {}, of", root.unknown, root.bounds, shows=equation)
        if root.bounds
        else say("The coordinate {} is a root of", root.unknown, shows=equation)
    )
    yield from prose(
        [where, *([say(f", and then {slots(len(others))}.", *others)] if others else [])]
    )
    if root.census:
        yield paragraph(
            "Each root with all coordinates in the domain is an equilibrium. Apart from the borders between the rows, there are:"
        )
        yield table(("How many", "When"), ((_COUNTS[size], row) for size, row in root.census))


def _position(entry: Entry) -> Iterator[Remark]:
    label, point = name(entry.name), listed(entry.coordinates)
    if entry.numbers is None or not entry.defined_by:
        yield say("The equilibrium is", shows=compare(label, "=", point))
    if entry.numbers and listed(entry.numbers.coordinates) != point:
        yield say("In numbers,", shows=compare(label, "~=", listed(entry.numbers.coordinates)))
    is_short = not entry.numbers or all(p.size < _POLYNOMIAL for p in entry.defined_by[:1])
    for i, polynomial in enumerate(entry.defined_by if is_short else ()):
        lead = "" if i else "Its coordinates solve" if entry.numbers else ", where"
        yield say(lead, shows=compare(polynomial, "=", number(0)))
    if entry.family:
        yield say(
            "This is a family of equilibria: a coordinate is free, so none of them is isolated."
        )


def _hopf(entry: Entry) -> Iterator[Remark]:
    compact = (
        entry.compact.hopf if entry.compact and entry.hopf not in (TRUE_NODE, FALSE_NODE) else None
    )
    yield from _condition(
        "It is a Hopf point",
        "It always has a pair of imaginary eigenvalues.",
        "",
        compact or entry.hopf,
    )
    if entry.at_hopf is None:
        return
    if entry.at_hopf.frequency and entry.at_hopf.frequency.size <= _CELL:
        yield say("The angular frequency there is", shows=entry.at_hopf.frequency)
    crossings = entry.at_hopf.crossings
    if always := [key for key, condition in crossings if condition == TRUE_NODE]:
        yield say(
            f"The pair crosses the axis at non-zero speed as {slots(len(always), 'or')} varies.",
            *always,
        )
    for key, condition in crossings:
        if condition not in (TRUE_NODE, FALSE_NODE):
            yield say("As {} varies it crosses when", key, shows=condition)
    if crossings and all(condition == FALSE_NODE for _, condition in crossings):
        yield say("No parameter moves the pair across the axis, so there is no Hopf bifurcation.")


def _linearisation(entry: Entry) -> Iterator[Remark]:
    label = name(entry.name)
    if entry.jacobian and entry.jacobian.size <= _MATRIX:
        yield say(
            "The Jacobian there is", shows=compare(call("jacobian", label), "=", entry.jacobian)
        )
    if (
        entry.eigenvalues
        and entry.eigenvalues.size <= _EIGENVALUES
        and not entry.eigenvalues.mentions("sqrt")
        or entry.eigenvalues
        and entry.eigenvalues.size <= _CELL // 2
    ):
        yield say(
            f"Its eigenvalues are {slots(len(entry.eigenvalues.args))}.", *entry.eigenvalues.args
        )
    elif entry.compact:
        keys, values = zip(*entry.compact.coefficients, strict=True)
        values = (
            entry.charpoly.args[1:]
            if entry.charpoly and len(entry.charpoly.args) == len(keys) + 1
            else values
        )
        polynomial = compare(call("charpoly", label), "==", listed([number(1), *map(name, keys)]))
        yield say("Its characteristic polynomial is", shows=polynomial)
        for i, (key, value) in enumerate(zip(keys, values, strict=True)):
            yield say("" if i else ", with", shows=compare(name(key), "=", value))
    elif entry.charpoly and len(entry.charpoly.args) == 3 == len(entry.coordinates) + 1:
        _, minus_trace, det = entry.charpoly.args
        yield say("It has", shows=compare(call("trace", label), "=", _opposite(minus_trace)))
        yield say("and", shows=compare(call("det", label), "=", det))
    elif entry.charpoly:
        yield say(
            "Its characteristic polynomial is",
            shows=compare(call("charpoly", label), "==", entry.charpoly),
        )


def _opposite(node: Node) -> Node:
    terms = sorted(
        map(negated, node.args if node.op == "sum" else [node]), key=lambda n: n.op == "neg"
    )
    return node if node == number(0) else added(terms)


def _stable(entry: Entry) -> Node | None:
    return (
        entry.compact.stable
        if entry.compact and entry.stable not in (TRUE_NODE, FALSE_NODE)
        else entry.stable
    )


def _stability(entry: Entry) -> Iterator[Remark]:
    ratios = dict(entry.reproduction_numbers)
    for species, rate in (
        entry.invasion_rates if any(c != number(0) for c in entry.coordinates) or ratios else ()
    ):
        yield say("The invasion rate of {} is", species, shows=rate)
    for species, ratio in ratios.items():
        group = species.split(", ")
        yield say(f"The reproduction number of {slots(len(group))} is", *group, shows=ratio)
    yield from _condition(
        "The equilibrium is stable", "The equilibrium is stable whenever it exists.", "The equilibrium is never asymptotically stable.",
        _stable(entry), entry.stable_if, None if entry.compact else entry.stable_threshold,
    )  # fmt: skip
    yield from border_remark(entry.border)


def _in_numbers(entry: Entry) -> Iterator[Remark]:
    assert entry.numbers
    roots = entry.numbers.eigenvalues
    yield say(f"Type: {entry.numbers.kind}.")
    yield from [say(f"Eigenvalues: {', '.join(['{}'] * len(roots))}.", *roots)] if roots else []
    yield from _hopf(entry) if entry.hopf == TRUE_NODE else ()


def entry_blocks(whole: Entry, steps: bool, level: int) -> Iterator[Block]:
    entry, paragraphs = whole.authored or whole, sentences if steps else prose
    yield heading(level, "Equilibrium ", name(entry.name))
    is_face = all(
        part.args[1:] == (number(0),) and part.args[0].op == "name"
        for part in entry.where.conjuncts
    )
    picked = [say("Take the case" if steps else "It is picked out by", shows=entry.where)]
    is_needed = entry.where != TRUE_NODE and (steps or not is_face or bool(entry.defined_by))
    yield from paragraphs([*(picked if is_needed else ()), *(entry.solving if steps else ())])
    exists = _condition(
        "It exists",
        "It always exists.",
        "It never exists.",
        entry.exists,
        entry.exists_if,
        entry.exists_threshold,
    )
    if whole.root:
        yield from _root(whole.root)
        yield from () if whole.root.census else prose(exists)
    else:
        yield from prose([*_position(entry), *(() if entry.numbers else exists)])
    if entry.results is not None:
        yield from paragraphs(entry.steps)
        yield from prose(_in_numbers(entry) if entry.numbers else _stability(entry))
        for result in entry.results:
            yield paragraph("At onset, " * result.mentions("wavenumber"), *worded([result]), ".")
        return
    yield from sentences(whole.steps) if steps else ()
    if entry.numbers:
        yield from prose(_in_numbers(entry))
    elif not (steps and whole.steps):
        for remarks in (_linearisation(entry), _stability(entry), _hopf(entry)):
            yield from prose(remarks)


def _leaves_shown(node: Node) -> int:
    return 1 if node.op == "named" else sum(map(_leaves_shown, node.args)) or 1


def _cell(condition: Node | None, sufficient: Node | None) -> Cell:
    if condition in (TRUE_NODE, FALSE_NODE):
        return ("always" if condition == TRUE_NODE else "never",)
    found = condition or sufficient
    if found is None or _leaves_shown(found) > _CELL:
        return ("see above" if found else "not found",)
    return (found,) if condition else ("at least when ", found)


def _row(whole: Entry) -> Sequence[Inline | Cell]:
    entry, label = whole.authored or whole, name(whole.name)
    if entry.numbers:
        return label, listed(entry.numbers.coordinates), entry.numbers.kind.value
    exists = _cell(entry.exists, entry.exists_if)
    if whole.root and whole.root.census:
        rows = [
            (f"{_COUNTS[size]} if ", *_cell(row, None)) for size, row in whole.root.census if size
        ]
        exists = tuple(part for i, row in enumerate(rows) for part in ("; " * bool(i), *row))
    events = [
        ("at ", border, ", ", *what.words)
        for border, what in whole.events
        if _leaves_shown(border) <= _CELL
    ]
    if not events and whole.events:
        events = [(*what.words, ", see above") for _, what in whole.events]
    happens = tuple(part for i, event in enumerate(events) for part in ("; " * bool(i), *event))
    stable = _cell(_stable(entry), entry.stable_if)
    if entry.border and entry.stable in (TRUE_NODE, FALSE_NODE):
        stable = (*stable, ", if hyperbolic")
    return label, exists, stable, happens


def summary_table(entries: Sequence[Entry]) -> Table:
    if all(entry.numbers for entry in entries):
        return table(("Equilibrium", "Coordinates", "Type"), map(_row, entries))
    general = [replace(entry, numbers=None) for entry in entries]
    heads: tuple[str, ...] = ("Equilibrium", "Exists", "Stable", "At the borders")
    heads = heads[: 4 if entries[0].results is None else 3]
    return table(heads, (_row(entry)[: len(heads)] for entry in general))
