"""Checks that every reader shares, between parsed equations and a usable model."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from graphlib import CycleError, TopologicalSorter

from ..errors import InputError, suggestion
from ..language.parser import MOST_LEAVES
from ..language.records import Assignments, Spec
from ..language.syntax import (
    ELEMENTARY,
    EXTREMES,
    GREEK_NAMES,
    PI,
    RESERVED,
    Node,
    compare,
    conjunction,
    name,
)
from ..language.tokens import NAME, plain_name
from ..language.validation import check_denominators, check_size, quoted
from .kinds import constant_part, delays_in
from .pasted import with_entries
from .shapes import Shape, require, shape_of

MOST_STATES = 30
MOST_DEPTH = 150
# The place of a named equation or definition, for messages.
Locator = Callable[[str], str]


@contextmanager
def located(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise error.at(place) from None


def checked_name(text: str) -> str:
    text = with_entries(text.strip())
    if not re.fullmatch(NAME, text):
        raise InputError(
            f"{text[:40]!r} cannot be a name: use letters, digits and '_', starting with a letter"
        )
    if text in RESERVED:
        raise InputError(f"'{text}' is reserved, and cannot be used as a name")
    return plain_name(text)


def _extent(node: Node, known: Mapping[str, tuple[int, int]]) -> tuple[int, int]:
    """Leaves and depth once abbreviations are written out, without writing them out."""
    if node.op == "name" and node.text in known:
        return known[node.text]
    inner = [_extent(arg, known) for arg in node.args]
    leaves, depth = sum(n for n, _ in inner) or 1, 1 + max((d for _, d in inner), default=0)
    if leaves > MOST_LEAVES or depth > MOST_DEPTH:
        raise InputError(
            f"written out, this is too large (the limits are {MOST_LEAVES:,} symbols and {MOST_DEPTH} levels)"
        )
    return leaves, depth


def _extents(definitions: Assignments, place: Locator) -> dict[str, tuple[int, int]]:
    known: dict[str, tuple[int, int]] = {}
    for key, node in definitions:
        with located(place(key)):
            known[key] = _extent(node, known)
    return known


def _in_order(definitions: Mapping[str, Node], place: Locator) -> Assignments:
    uses = {key: [n for n in node.names if n in definitions] for key, node in definitions.items()}
    try:
        return tuple((key, definitions[key]) for key in TopologicalSorter(uses).static_order())
    except CycleError as error:
        cycle = error.args[1][::-1]
        raise InputError(
            f"{place(cycle[0])}: circular definition: {' uses '.join(cycle[:12])}"
        ) from None


def _check_equation(node: Node) -> None:
    for part in node.walk():
        if part == name("t") or part.op == "at":
            raise InputError("the equation depends on time itself; explicit time is not supported")
        if part.is_call("abs", *EXTREMES):
            raise InputError(
                f"{part.text}() makes the model piecewise, and piecewise terms are not supported"
            )
        plain = part.op in ("num", "name", "sum", "mul", "neg", "inv", "pow") or part.is_call(
            *ELEMENTARY
        )
        if not (plain or part == PI) or (part.op == "name" and part.text in RESERVED):
            conditional = part.op in ("compare", "if", "only if", "iff")
            cause = "; piecewise terms are not supported" if conditional else ""
            raise InputError(f"{quoted(part)} cannot stand in an equation{cause}")
        if part.op == "call" and len(part.args) != 1:
            raise InputError(f"in {quoted(part)}, '{part.text}' takes one argument")
    check_size(node)
    check_denominators(node)


def assemble(
    equations: Mapping[str, Node], definitions: Mapping[str, Node], place: Locator
) -> Spec:
    """A model from its equations, with abbreviations written out and limits enforced."""
    states = tuple(equations)
    if len(states) > MOST_STATES:
        raise InputError(
            f"{place(states[MOST_STATES])}: too many states ({len(states)}; the limit is {MOST_STATES})"
        )
    for key in definitions.keys() & equations.keys():
        raise InputError(f"{place(key)}: '{key}' is both a state and an abbreviation")
    ordered = _in_order(definitions, place)
    known, bare = _extents(ordered, place), Spec(states, (), definitions=ordered)
    written = []
    for state, node in equations.items():
        with located(place(state)):
            _extent(node, known)
            written.append(bare.expand(node))
            own = delays_in(written[-1:])
            _check_equation(own.at_rest(state, written[-1]))
            for part in written[-1].walk():
                if part.op == "at" and part.text not in states:
                    raise InputError(f"in {quoted(part)}, only a state can have a delay")
            for lag in own.parts:
                constant_part(lag, bare, "the delay")
    return Spec(states, tuple(written), definitions=ordered, kind=delays_in(written))


def checked(node: Node, spec: Spec, wanted: Shape | str) -> Node:
    """`node` itself, once its names, size and shape are right. A string admits any shape."""
    if any(key in dict(spec.definitions) for key in node.names):
        _extent(node, _extents(spec.definitions, str))
    written = spec.expand(node)
    if isinstance(wanted, str):
        shape_of(written, spec)
    else:
        require(written, spec, wanted)
    check_size(written)
    return node


def picking_condition(node: Node, spec: Spec) -> Node:
    """The condition that picks out an equilibrium, from a condition or a list of coordinates."""
    if node.op == "list":
        if len(node.args) != len(spec.states):
            raise InputError(
                f"there are {len(node.args)} coordinates for {len(spec.states)} states"
            )
        node = conjunction(
            compare(name(s), "==", c) for s, c in zip(spec.states, node.args, strict=True)
        )
    checked(node, spec, None)
    if not spec.is_plain(spec.expand(node)):
        raise InputError(
            "an equilibrium is picked out by comparisons of states and parameters alone"
        )
    return node


def assignment(key: str, node: Node, spec: Spec, is_start: bool) -> tuple[str, Node]:
    """One entry of `values` or `start`."""
    key = plain_name(with_entries(key.strip().removesuffix("(0)")))
    known: Collection[str] = spec.states if is_start else (*spec.parameters, *spec.symbols)
    if key not in known:
        misplaced = key in (*spec.states, *spec.parameters)
        hint = (
            f"; give it under '{'values' if is_start else 'start'}'"
            if misplaced
            else suggestion(key, known)
        )
        raise InputError(
            f"'{key}' is not a {'state' if is_start else 'parameter'} of the model{hint}"
        )
    if (
        set(node.names) - {"pi"}
        or not spec.is_plain(node)
        or any(
            n.op == "imag" or (n.op == "call" and n.text not in ELEMENTARY and n != PI)
            for n in node.walk()
        )
    ):
        raise InputError(f"the value of '{key}' must be a real number, not {quoted(node)}")
    return key, checked(node, Spec((), ()), ())


def lost_products(spec: Spec) -> tuple[str, ...]:
    """Warnings about parameters such as `rx`, which may be a product that lost its sign."""
    everything = {*spec.states, *spec.parameters}
    warnings = []
    for word in spec.parameters:
        if word.rstrip("0123456789_") in GREEK_NAMES or "_" in word:
            continue
        for state in spec.states:
            rests = [r for r in (word.removesuffix(state), word.removeprefix(state)) if r != word]
            for rest in rests:
                if (
                    rest in everything
                    or rest in GREEK_NAMES
                    or re.fullmatch(r"[A-Za-z]\d*", rest)
                    or (rest.isalpha() and rest[1:] in spec.states)
                ):
                    pair = f"{rest}*{state}" if word.endswith(state) else f"{state}*{rest}"
                    warnings.append(
                        (
                            word,
                            f"'{word}' is read as one parameter; if it is a product, write {pair}",
                        )
                    )
    if any(
        part.op == "pow" and part.args[0] == name("e") and part.args[1].names
        for node in spec.equations
        for part in node.walk()
    ):
        warnings.append(
            ("e", "'e' is read as a parameter; for Euler's number to a power, write exp(...)")
        )
    return tuple(dict(warnings).values())
