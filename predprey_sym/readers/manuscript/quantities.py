"""Formulas that are results by themselves: upper and lower limits, bounds on a solution, sensitivities."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise

from ...errors import InputError
from ...language.syntax import Node, call, compare, conjunction, name
from ...language.validation import printed_number
from .displays import EQUALS, ORDERS, Formula
from .notation import has_decimals, marked_state, name_of
from .scene import Thread

_ENDLESS = r"(?:\s*_\s*\{\s*t\s*\\(?:to|(?:long)?rightarrow)\s*\{?\+?\s*\\infty\}?\s*\})?"
_LIMITS = {
    word: re.compile(
        rf"(?s)(?:(?:\\(?:var)?lim{side}|\\{line}line\s*\{{\s*\\lim\s*\}}|\\lim\s*\\{side})(?![A-Za-z]){_ENDLESS}|\\lim{_ENDLESS}\s*\\{side})(?!\s*[_^])(.+)"
    )
    for word, side, line in (("limsup", "sup", "over"), ("liminf", "inf", "under"))
}
_D = r"(?:d|\\partial|\\(?:mathrm|text)\s*\{d\})"
_DERIVATIVE = re.compile(
    rf"\\[dt]?frac\s*\{{\s*{_D}\s*(.+)\}}\s*\{{\s*{_D}\s*(.+)\}}|{_D}\s*(.+?)\s*/\s*{_D}\s*(.+)"
)
_EXTREME = re.compile(r"\\(?:max|min)(?![A-Za-z])")


def _derivative(text: str, thread: Thread) -> tuple[str, str] | None:
    """The text of a named quantity, and the parameter in which it is differentiated."""
    found = _DERIVATIVE.fullmatch(text)
    top, bottom = filter(None, found.groups()) if found else ("", "")
    word, parameter = name_of(top), name_of(bottom)
    is_named = marked_state(word, thread.spec) or word in thread.notation.definitions
    is_own = parameter in thread.spec.parameters and word not in thread.spec.taken
    return (top, str(parameter)) if is_named and is_own else None


def is_result(formula: Formula, thread: Thread) -> bool:
    is_bound = formula.is_inequality and "(t)" in formula.text and _EXTREME.search(formula.text)
    return bool(formula.relations) and bool(
        is_bound
        or _derivative(formula.members[0], thread)
        or any(pattern.match(text) for text in formula.members for pattern in _LIMITS.values())
    )


def _member(text: str, line: int, thread: Thread) -> Node:
    for word, pattern in _LIMITS.items():
        if found := pattern.fullmatch(text):
            return call(word, thread.in_time(thread.notation.value(found[1], line)))
    if derivative := _derivative(text, thread):
        quantity = thread.notation.value(derivative[0], line)
        held = any(n.op == "coord" for n in quantity.walk()) and quantity.op != "coord"
        if {*quantity.names} & {*thread.spec.states} or (held and "partial" in text):
            raise InputError("it is not clear what is held fixed in this derivative")
        if quantity.mentions("trace", "det") or quantity.follows_solution:
            raise InputError("it is not clear where this derivative is taken")
        return call("diff", quantity, name(derivative[1]))
    return thread.notation.value(text, line)


def _is_subject(node: Node) -> bool:
    return node.follows_solution or node.is_call("diff")


def _comparisons(formula: Formula, thread: Thread) -> Iterator[Node]:
    """Of members that are said to be equal, the first that can be read stands for all."""
    if formula.damage or any(r not in (*EQUALS, *ORDERS) for r in formula.relations):
        raise InputError(formula.damage or f"${formula.text}$ is no comparison that can be checked")
    leaders = []
    for texts in formula.sides:
        nodes = []
        for text in texts[1:]:
            with suppress(InputError):
                nodes.append(_member(text, formula.line, thread))
        leaders.append(first := _member(texts[0], formula.line, thread))
        if _is_subject(first) and texts[1:] and formula.relations[0] != ":=":
            last = nodes[-1] if nodes else _member(texts[-1], formula.line, thread)
            yield compare(
                first, "~=" if has_decimals(last) and printed_number(last) else "==", last
            )
    signs = (r for r in formula.relations if r in ORDERS)
    yield from (compare(a, sign, b) for (a, b), sign in zip(pairwise(leaders), signs, strict=True))


def result_in(formula: Formula, thread: Thread) -> Node:
    """Raises InputError, with the cause, if it cannot be read."""
    says = conjunction(_comparisons(formula, thread))
    if not any(map(_is_subject, says.walk())):
        raise InputError(f"it was not found what ${formula.text[:60]}$ says of the model")
    return says
