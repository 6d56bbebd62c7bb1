"""Formulas with like factors and like terms collected, so that floats need not cancel them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from ..language.syntax import Node, added, call, negated, number, quotient
from ..language.validation import constant_value

Powers = tuple[tuple[Node, Fraction], ...]
_ONE = Fraction(1)


class _Term(NamedTuple):
    """A number times bases, each to a rational power. At most one is an exponential, and that stands last."""

    scale: Fraction
    powers: Powers = ()

    def to_the(self, n: Fraction) -> _Term:
        """For a whole n."""
        return _Term(self.scale ** int(n), tuple((base, k * n) for base, k in self.powers))

    @property
    def node(self) -> Node:
        above, below = (
            [b if abs(k) == 1 else Node("pow", (b, number(abs(k)))) for b, k in self.powers if k * side > 0]
            for side in (1, -1)
        )  # fmt: skip
        size = quotient([number(abs(self.scale)), *above], below)
        return negated(size) if self.scale < 0 else size


def _product(factors: Iterable[_Term]) -> _Term:
    scale, powers, exponents = _ONE, defaultdict[Node, Fraction](Fraction), list[Node]()
    for factor in factors:
        scale *= factor.scale
        for base, k in factor.powers:
            if base.is_call("exp"):
                exponents.append(quotient([number(k), base.args[0]]))
            else:
                powers[base] += k
    if (exponent := collected(added(exponents)) if exponents else number(0)) != number(0):
        powers[call("exp", exponent)] = _ONE
    return _Term(scale, tuple((base, k) for base, k in powers.items() if k and scale))


def _terms(node: Node) -> list[_Term]:
    """Those of a sum, with the like ones added up."""
    like: dict[frozenset[tuple[Node, Fraction]], _Term] = {}
    for term in map(_term, node.args):
        key = frozenset(term.powers)
        like[key] = term._replace(scale=term.scale + (like[key].scale if key in like else 0))
    return [term for term in like.values() if term.scale]


@lru_cache(maxsize=5000)
def _term(node: Node) -> _Term:
    if (exact := constant_value(node)) is not None:
        return _Term(exact)
    if node.op in ("mul", "neg"):
        return _product([*map(_term, node.args), _Term(_ONE if node.op == "mul" else -_ONE)])
    if node.op == "sum":
        if len(terms := _terms(node)) <= 1:
            return terms[0] if terms else _Term(Fraction(0))
        return _Term(_ONE, ((added(term.node for term in terms), _ONE),))
    node = node.with_args(map(collected, node.args))
    if node.is_call("exp") and node.args[0].is_call("log"):
        return _term(node.args[0].args[0])
    k = {"inv": -_ONE, "call": _ONE / 2 if node.text == "sqrt" else None}.get(node.op)
    k = constant_value(node.args[1]) if node.op == "pow" else k
    if k is not None and k.denominator == 1:
        return _product([_term(node.args[0]).to_the(k)])
    return _product([_Term(_ONE, ((node, _ONE) if k is None else (node.args[0], k),))])


def collected(node: Node) -> Node:
    """The same function, wherever `node` has a value. Raises ZeroDivisionError if it has none."""
    return _term(node).node


def with_expm1(node: Node) -> Node:
    """For a collected formula: sums in which c*exp(a) - c keeps its digits as a tends to zero, as in Ivlev's response."""
    terms = _terms(node) if node.op == "sum" else []
    for term in (t for t in terms if t.powers and t.powers[-1][0].is_call("exp")):
        *others, (exponential, _) = term.powers
        for partner in (t for t in terms if (t.scale, {*t.powers}) == (-term.scale, {*others})):
            joined = _Term(term.scale, (*others, (call("expm1", *exponential.args), _ONE)))
            return with_expm1(added(t.node for t in (*terms, joined) if t not in (term, partner)))
    return node.with_args(map(with_expm1, node.args))
