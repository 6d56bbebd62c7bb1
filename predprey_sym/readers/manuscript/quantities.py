"""Formulas that are results by themselves: upper and lower limits, bounds on a solution, sensitivities."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import pairwise

from ...errors import InputError
from ...language.syntax import Node, call, compare, conjunction, name, number
from ...language.validation import printed_number
from .displays import EQUALS, ORDERS, Formula
from .notation import as_states, has_decimals, marked_state, name_of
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
_AT_START = re.compile(r"((?:\\[A-Za-z]+|[A-Za-z])(?:_\w|_\{\w+\})?)\s*\(0\)")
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


def _along_solution(text: str, line: int, thread: Thread) -> Node:
    """With an abbreviation W of the states, W(0) is its initial value, and no product."""
    own: dict[str, Node] = {}

    def at_start(found: re.Match[str]) -> str:
        if name_of(found[1]) in thread.spec.states:
            return found[0]
        quantity = as_states(thread.notation.value(found[1], line))
        own[key := f"Start{len(own)}"] = thread.in_time(quantity).subs({"t": number(0)})
        return rf" \mathrm{{{key}}} "

    return thread.in_time(thread.notation.value(_AT_START.sub(at_start, text), line, own))


def _member(text: str, line: int, thread: Thread) -> Node:
    for word, pattern in _LIMITS.items():
        if found := pattern.fullmatch(text):
            return call(word, _along_solution(found[1], line, thread))
    if derivative := _derivative(text, thread):
        quantity = thread.notation.value(derivative[0], line)
        held = any(n.op == "coord" for n in quantity.walk()) and quantity.op != "coord"
        if {*quantity.names} & {*thread.spec.states} or (held and "partial" in text):
            raise InputError("it is not clear what is held fixed in this derivative")
        if quantity.mentions("trace", "det") or quantity.follows_solution:
            raise InputError("it is not clear where this derivative is taken")
        return call("diff", quantity, name(derivative[1]))
    return _along_solution(text, line, thread)


def _is_subject(node: Node) -> bool:
    return node.follows_solution or node.is_call("diff")


def _equal_members(texts: list[str], line: int, thread: Thread) -> list[Node]:
    """Of a run of equal members: each limit or derivative, then the last other that can be read."""
    subjects, others = list[Node](), list[Node]()
    for text in texts:
        try:
            node = _member(text, line, thread)
        except InputError:
            if text is texts[0] or "lim" in text:
                raise
        else:
            (subjects if _is_subject(node) else others).append(node)
    return [*dict.fromkeys(subjects), *others[-1:]] if subjects else others[:1]


def _comparisons(formula: Formula, thread: Thread) -> Iterator[Node]:
    if formula.damage or any(r not in (*EQUALS, *ORDERS) for r in formula.relations):
        raise InputError(formula.damage or f"${formula.text}$ is no comparison that can be checked")
    runs = [_equal_members(texts, formula.line, thread) for texts in formula.sides]
    for a, b in (pair for run in runs for pair in pairwise(run)):
        yield compare(a, "~=" if has_decimals(b) and printed_number(b) else "==", b)
    signs = (r for r in formula.relations if r in ORDERS)
    yield from (
        compare(a[0], sign, b[0]) for (a, b), sign in zip(pairwise(runs), signs, strict=True)
    )


def result_in(formula: Formula, thread: Thread) -> Node:
    """Raises InputError, with the cause, if it cannot be read."""
    says = conjunction(_comparisons(formula, thread))
    if not any(map(_is_subject, says.walk())):
        raise InputError(f"it was not found what ${formula.text[:60]}$ says of the model")
    return says
