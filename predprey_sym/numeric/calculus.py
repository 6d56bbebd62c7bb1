"""Derivatives of formulas, and forms of them that keep their digits near zero.

These few rules are ours, and not SymPy's, because importing that would cost each worker more than most claims do.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Sequence

from ..language.syntax import Node, added, call, name, negated, number, quotient
from .precision import Unavailable

_ZERO, _ONE = number(0), number(1)


def _factors(node: Node) -> list[Node]:
    """A minus sign is a factor -1."""
    if node.op == "neg":
        return [number(-1), *_factors(node.args[0])]
    return [f for arg in node.args for f in _factors(arg)] if node.op == "mul" else [node]


def _replaced(node: Node, place: int, new: Node) -> Node:
    return quotient([*node.args[:place], new, *node.args[place + 1 :]])


def _lowered(power: Node) -> Node:
    return power.with_args([power.args[0], added([power.args[1], number(-1)])])


def _outer_slope(node: Node) -> Node:
    """The derivative of a function of one argument, in that argument."""
    (inner,) = node.args
    if node.op == "inv":
        return negated(quotient([node, node]))
    slopes = {
        "exp": node,
        "log": quotient([], [inner]),
        "sqrt": quotient([], [number(2), node]),
        "abs": quotient([inner], [node]),
        "sin": call("cos", inner),
        "cos": negated(call("sin", inner)),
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


def _sign_and_rest(factors: Sequence[Node]) -> tuple[bool, Counter[Node]]:
    rest = Counter(factor for factor in factors if factor != _ONE)
    return rest.pop(number(-1), 0) % 2 == 1, rest


def with_expm1(node: Node) -> Node:
    """Sums in which c*exp(a) - c keeps its digits as a tends to zero, as in Ivlev's response."""
    node = node.with_args(map(with_expm1, node.args))
    terms = list(map(_factors, node.args)) if node.op == "sum" else []
    shapes = list(map(_sign_and_rest, terms))
    for i, factors in enumerate(terms):
        for k in (k for k, factor in enumerate(factors) if factor.is_call("exp")):
            others = [*factors[:k], *factors[k + 1 :]]
            opposite = _sign_and_rest([number(-1), *others])
            if opposite in shapes:
                kept = (t for j, t in enumerate(node.args) if j not in (i, shapes.index(opposite)))
                return added([*kept, quotient([*others, call("expm1", *factors[k].args)])])
    return node


def is_polynomial(node: Node, keys: Container[str]) -> bool:
    if node.op == "name" or not any(key in keys for key in node.names):
        return True
    if node.op == "pow":
        return node.args[1].text.isdigit() and is_polynomial(node.args[0], keys)
    return node.op in ("sum", "neg", "mul") and all(is_polynomial(a, keys) for a in node.args)
