"""Arithmetic on syntax trees, and the functions that are read as formulas in exp, log and sqrt."""

from __future__ import annotations

from collections.abc import Container

from ..language.parser import parse
from ..language.syntax import Node, added, negated, number

_FORMULAS = {
    "sinh": "(exp(u) - exp(-u))/2",
    "cosh": "(exp(u) + exp(-u))/2",
    # In these forms a large population does not overflow a float.
    "tanh": "2/(1 + exp(-2*u)) - 1",
    "coth": "2/(1 - exp(-2*u)) - 1",
    "sech": "2/(exp(u) + exp(-u))",
    "csch": "2/(exp(u) - exp(-u))",
}
HYPERBOLIC = {word: parse(text) for word, text in _FORMULAS.items()}
_POWER: dict[str, tuple[tuple[str, ...], Node]] = {"power": (("u", "v"), parse("u**v"))}
# Each is a formula in u.
OF_ONE_ARGUMENT = HYPERBOLIC | {
    **{word: parse(f"{word}(u)") for word in ("exp", "log", "sqrt", "log10", "log2")},
    "expm1": parse("exp(u) - 1"),
    "log1p": parse("log(1 + u)"),
    "square": parse("u**2"),
    "abs2": parse("u**2"),
}


def standard_helpers(taken: Container[str]) -> dict[str, tuple[tuple[str, ...], Node]]:
    """For a parser's scope. A name that the file uses keeps its own meaning."""
    helpers = {word: (("u",), body) for word, body in HYPERBOLIC.items()} | _POWER
    return {word: helper for word, helper in helpers.items() if word not in taken}


def applied(word: str, argument: Node) -> Node:
    return OF_ONE_ARGUMENT[word].subs({"u": argument})


def plus(a: Node, b: Node) -> Node:
    return added([a, b])


def minus(a: Node, b: Node) -> Node:
    return a if b == number(0) else added([a, negated(b)])


def times(a: Node, b: Node) -> Node:
    """With the sign in front, as the parser gives it."""
    if a.op == "neg" or b.op == "neg":
        return negated(times(negated(a), b) if a.op == "neg" else times(a, negated(b)))
    if number(1) in (a, b) and b.op != "inv":
        return b if a == number(1) else a
    return Node("mul", tuple(f for x in (a, b) for f in (x.args if x.op == "mul" else (x,))))


def over(a: Node, b: Node) -> Node:
    return a if b == number(1) else times(a, Node("inv", (b,)))


def raised(a: Node, b: Node) -> Node:
    is_euler = a.is_call("exp") and a.args == (number(1),)
    return applied("exp", b) if is_euler else Node("pow", (a, b))
