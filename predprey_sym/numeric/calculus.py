"""Derivatives of formulas, and rates per head.

These few rules are ours, and not SymPy's, because importing that would cost each worker more than most claims do.
"""

from __future__ import annotations

from collections.abc import Container

from ..language.syntax import Node, added, call, name, negated, number, quotient
from .precision import Unavailable

_ZERO, _ONE = number(0), number(1)


def _replaced(node: Node, place: int, new: Node) -> Node:
    return quotient([*node.args[:place], new, *node.args[place + 1 :]])


def _lowered(power: Node) -> Node:
    return power.with_args([power.args[0], added([power.args[1], number(-1)])])


def _outer_slope(node: Node) -> Node:
    """The derivative of a function of one argument, in that argument."""
    (inner,) = node.args
    if node.op == "inv":
        return negated(quotient([node, node]))
    square = quotient([inner, inner])
    slopes = {
        "exp": node,
        "log": quotient([], [inner]),
        "sqrt": quotient([], [number(2), node]),
        "abs": quotient([inner], [node]),
        "sin": call("cos", inner),
        "cos": negated(call("sin", inner)),
        "atan": quotient([], [added([_ONE, square])]),
        "acos": negated(quotient([], [call("sqrt", added([_ONE, negated(square)]))])),
    }
    if node.op != "call" or node.text not in slopes:
        raise Unavailable
    return slopes[node.text]


def derivative(node: Node, key: str) -> Node:
    """Raises Unavailable for a function that has no rule here."""
    if key not in node.names:
        return _ZERO
    if node.op == "name":
        return _ONE
    slopes = [derivative(arg, key) for arg in node.args]
    if node.op in ("sum", "neg"):
        return added(slopes) if node.op == "sum" else negated(slopes[0])
    if node.op == "mul":
        return added(_replaced(node, i, s) for i, s in enumerate(slopes) if s != _ZERO)
    if node.op == "pow":
        base, exponent = node.args
        outer = [quotient([exponent, _lowered(node)]), quotient([node, call("log", base)])]
        return added(quotient([o, s]) for o, s in zip(outer, slopes, strict=True) if s != _ZERO)
    if len(slopes) != 1:
        raise Unavailable
    return quotient([_outer_slope(node), slopes[0]])


def _cancelled(node: Node, state: Node) -> Node | None:
    """`node` over `state`, if that is a factor of each of its terms."""
    if node == state:
        return _ONE
    if node.op == "pow" and node.args[0] == state:
        return _lowered(node)
    if node.op not in ("sum", "neg", "mul"):
        return None
    parts = {i: part for i, arg in enumerate(node.args) if (part := _cancelled(arg, state))}
    if node.op == "mul":
        return next((_replaced(node, i, part) for i, part in parts.items()), None)
    return node.with_args(parts.values()) if len(parts) == len(node.args) else None


def per_head(rate: Node, key: str) -> Node:
    """A rate over its state, term by term, so that the state cancels where it can."""
    terms = rate.args if rate.op == "sum" else [rate]
    return added(_cancelled(term, name(key)) or quotient([term], [name(key)]) for term in terms)


def is_polynomial(node: Node, keys: Container[str]) -> bool:
    if node.op == "name" or not any(key in keys for key in node.names):
        return True
    if node.op == "pow":
        return node.args[1].text.isdigit() and is_polynomial(node.args[0], keys)
    return node.op in ("sum", "neg", "mul") and all(is_polynomial(a, keys) for a in node.args)
