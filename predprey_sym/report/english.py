"""Statements as English with formulas in it, and paragraphs laid out for typesetting."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import groupby

from ..errors import InputError
from ..kernel.words import FUNCTIONS, word_of
from ..kernel.words.word import Predicate
from ..language.parser import Scope, parse
from ..language.records import Spec
from ..language.syntax import IMPLICATIONS, Node, compare, number
from .blocks import Display, Emphasis, Inline, Paragraph, Strong
from .latex import width

_CONNECTIVES = {"if": " if ", "only if": " only if ", "iff": " if and only if "}
_DENIED = {"==": "!=", "=": "!=", "!=": "=="}
_SYMBOLS = {"<": "<", ">": ">", "<=": "≤", ">=": "≥", "==": "=", "iff": "'if and only if'"}
_HOW_MANY = {
    "==": "exactly",
    "<=": "at most",
    ">=": "at least",
    "<": "fewer than",
    ">": "more than",
}
_NUMERALS = {"1": "one", "2": "two", "3": "three", "4": "four"}
# The widest formula, in letters, that stays in its line.
_IN_LINE = 26


def _filled(template: str, node: Node) -> Iterator[Inline]:
    for text, place in re.findall(r"\\text\{([^}]*)\}|#([*\d])", template):
        if place == "*":
            yield from _joined(node.args, ", ", " and ")
        else:
            yield text or node.args[int(place) - 1]


def _joined(nodes: Iterable[Node], join: str, last: str, inner: str = "") -> Iterator[Inline]:
    parts = list(nodes)
    for i, part in enumerate(parts):
        yield from [] if not i else [last if i == len(parts) - 1 else join]
        is_nested = part.op == inner
        yield from "(" * is_nested
        yield from in_words(part)
        yield from ")" * is_nested


def _counted(node: Node) -> Iterator[Inline]:
    """`count(E) <= 2`, and the like."""
    (point,), size = node.args[0].args, node.args[1]
    one = size.op == "num" and size.text == "1"
    if size == number(0) and node.text in ("==", "<="):
        yield "there is no equilibrium "
        yield point
        return
    yield f"there {'is' if one else 'are'} {_HOW_MANY[node.text]} "
    yield _NUMERALS.get(size.text, size) if size.op == "num" else size
    yield " equilibrium " if one else " equilibria "
    yield point


def _denial(node: Node) -> Iterator[Inline]:
    word = word_of(node)
    if (
        isinstance(word, Predicate)
        and word.denied
        and (len(node.args) <= len(word.takes[0]) or node.is_call("all_equilibria"))
    ):
        yield from _filled(not node.args and word.denied_alone or word.denied, node)
    elif node.op == "compare" and node.text in ("==", "=", "!="):
        yield from in_words(compare(node.args[0], _DENIED[node.text], node.args[1]))
    elif node.op == "compare":
        # Not the opposite inequality, which would claim that both sides are real.
        yield node
        yield " does not hold"
    else:
        # Without brackets the denial would seem to end at the first "and" or "or".
        is_joined = node.op in ("and", "or")
        yield "it is false that " + "(" * is_joined
        yield from in_words(node)
        yield from ")" * is_joined


def in_words(node: Node) -> Iterator[Inline]:
    """Connectives and predicates become words; terms and comparisons stay formulas."""
    inner = node.args[0] if node.op == "marked" else node
    word = word_of(node)
    if inner.op in IMPLICATIONS:
        connective = _CONNECTIVES[inner.op]
        yield from in_words(inner.args[0])
        changed: list[Inline] = [" ", Strong(connective.strip()), " "]
        yield from [connective] if inner is node else changed
        yield from in_words(inner.args[1])
    elif node.op == "and":
        yield from _joined(node.args, ", ", " and ", "or")
    elif node.op == "or":
        yield from _joined(node.args, " or ", " or ", "and")
    elif node.op == "not":
        yield from _denial(node.args[0])
    elif isinstance(word, Predicate):
        templates = dict(zip(map(len, word.takes), word.latex, strict=True))
        yield from _filled(templates.get(len(node.args), word.latex[-1]), node)
    elif node.op == "compare" and node.args[0].is_call("count") and node.text in _HOW_MANY:
        yield from _counted(node)
    else:
        yield node


def _text(part: str | Strong | Emphasis) -> str:
    return part if isinstance(part, str) else part.text


def worded(parts: Iterable[Inline], capitals: bool = True) -> list[Inline]:
    """The parts with every statement in words, and a capital wherever one begins a sentence."""
    found: list[Inline] = []
    for part in parts:
        new = list(in_words(part)) if isinstance(part, Node) else [part]
        before = ["x" if isinstance(p, Node) else _text(p) for p in found if p not in ("", " ")]
        if (
            capitals
            and isinstance(part, Node)
            and isinstance(new[0], str)
            and (not before or before[-1].rstrip().endswith("."))
        ):
            new[0] = new[0][0].upper() + new[0][1:]
        found += new
    return found


def is_matrix(node: Node) -> bool:
    inner = node.args[0] if node.op == "marked" else node
    return inner.op == "list" and inner.args[0].op == "list"


def laid_out(block: Paragraph) -> Iterator[Paragraph | Display]:
    """Runs of text, and between them the formulas that are too wide or tall for a line."""
    run: list[Inline] = []
    parts: list[Inline] = []
    for is_text, group in groupby(worded(block.parts), key=lambda part: isinstance(part, str)):
        same = list(group)
        parts += ["".join(map(str, same))] if is_text else same
    while parts:
        part = parts.pop(0)
        if not isinstance(part, Node) or (
            width(part) <= _IN_LINE and not any(map(is_matrix, part.walk()))
        ):
            run.append(part)
            continue
        stop = re.match(r"[).,;:]*", parts[0]) if parts and isinstance(parts[0], str) else None
        if stop:
            parts[0] = stop.string[stop.end() :].lstrip()
        if any(p not in ("", " ") for p in run):
            yield Paragraph(tuple(run))
        yield Display(part, stop[0] if stop else "")
        run = []
    if any(p not in ("", " ") for p in run):
        yield Paragraph(tuple(run))


def with_formulas(message: str, spec: Spec) -> list[Inline]:
    """One of our own messages, with each formula that it quotes as a formula."""
    parts: list[Inline] = []
    for i, text in enumerate(re.split(r"(?<![\w])'([^']+)'(?![\w])", message)):
        formula = _quoted(text, spec) if i % 2 else None
        plain = "a long formula" if text.endswith("...") else _SYMBOLS.get(text, f"'{text}'")
        parts.append(formula or (plain if i % 2 else text))
    return parts


def _quoted(text: str, spec: Spec) -> Node | None:
    with suppress(InputError):
        node = parse(text, Scope(spec.states, words=FUNCTIONS))
        return node if {*node.names} <= {*spec.taken, "t", "oo", "pi"} else None
    return None
