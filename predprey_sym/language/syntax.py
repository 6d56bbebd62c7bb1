"""The syntax tree of formulas and statements."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, lru_cache

ELEMENTARY = ("exp", "log", "sqrt", "abs")
# Functions that a statement may use, and a model may not.
EXTREMES, CIRCULAR = ("max", "min"), ("sin", "cos", "acos", "atan")
ARITHMETIC = (*ELEMENTARY, *EXTREMES, *CIRCULAR, "re", "im")
# These apply to each entry of a list.
ENTRYWISE = ("re", "im", "abs", "diff")
# The name that stands, in a report, for a formula too long to print.
OMITTED = "..."
IMPLICATIONS = ("if", "only if", "iff")
RESERVED = frozenset({"t", "oo", "true", "false", "and", "or", "not", "if", "only", "iff"})
GREEK = dict(
    zip(
        "αβγδεζηθικλμνξρστυφχψωπΓΔΘΛΞΠΣΦΨΩϵϑϕϱµ",
        "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi rho sigma tau "  # noqa: SIM905
        "upsilon phi chi psi omega pi Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega epsilon "
        "vartheta phi varrho mu".split(),
        strict=True,
    )
)
GREEK_NAMES = frozenset({*GREEK.values(), "varepsilon", "varphi", "varsigma", "Upsilon"})


@dataclass(frozen=True)
class Node:
    """One construct. `op` is one of:

    - leaves: `num`, `imag` (digits as typed in `text`), `name`, `bool`, and `coord` (`E.x`: the state
      in `text`, the equilibrium's name as argument);
    - `sum`, `mul`, `neg`, `inv` (a divisor inside `mul`), `pow`, `list`, `index`;
    - `call` (the word in `text`), and `at` (`x(t)`: the state in `text`, the time as argument);
    - `compare` (its relations in `text`, separated by spaces), `and`, `or`, `not`, and the implications;
    - in reports only, `named` (see `named`) and `marked` (a part that a correction changed).
    """

    op: str
    args: tuple[Node, ...] = ()
    text: str = ""

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((self.op, self.args, self.text))

    def __reduce__(self) -> tuple[type[Node], tuple[str, tuple[Node, ...], str]]:
        # Another process hashes text differently, so the cached hash must stay behind.
        return Node, (self.op, self.args, self.text)

    def walk(self) -> Iterator[Node]:
        yield self
        for arg in self.args:
            yield from arg.walk()

    def with_args(self, args: Iterable[Node]) -> Node:
        return Node(self.op, tuple(args), self.text)

    def rewritten(self, rule: Callable[[Node], Node | None]) -> Node:
        """Replace each outermost node for which `rule` has an answer."""
        return rule(self) or self.with_args(arg.rewritten(rule) for arg in self.args)

    def subs(self, values: Mapping[str, Node]) -> Node:
        return self.rewritten(lambda node: values.get(node.text) if node.op == "name" else None)

    def is_call(self, *words: str) -> bool:
        return self.op == "call" and self.text in words

    def mentions(self, *words: str) -> bool:
        return any(node.is_call(*words) for node in self.walk())

    @property
    def beneath_entrywise(self) -> Node:
        """The list, or number, whose entries are taken one by one: L in `abs(re(L))`."""
        return self.args[0].beneath_entrywise if self.is_call(*ENTRYWISE) else self

    @property
    def follows_solution(self) -> bool:
        """Whether a solution occurs at some time after its start."""
        return any(node.op == "at" and node.args[0].text != "0" for node in self.walk())

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(node.text for node in self.walk() if node.op == "name"))

    @cached_property
    def size(self) -> int:
        """The number of leaves, as a measure of length."""
        return sum(arg.size for arg in self.args) or 1

    @property
    def value(self) -> Fraction:
        return Fraction(Decimal(self.text))

    @property
    def conjuncts(self) -> list[Node]:
        if self.op == "and":
            return [part for arg in self.args for part in arg.conjuncts]
        if self.op == "compare" and len(self.args) > 2:
            pairs = zip(self.args, self.text.split(), self.args[1:], strict=False)
            return [compare(*pair) for pair in pairs]
        return [] if self == TRUE_NODE else [self]


TRUE_NODE, FALSE_NODE = Node("bool", text="true"), Node("bool", text="false")


def name(text: str) -> Node:
    return Node("name", text=text)


@lru_cache(maxsize=1000)
def number(value: Fraction | int) -> Node:
    if value < 0:
        return negated(number(-value))
    top = Node("num", text=str(Decimal(value.numerator)))
    return top if value.denominator == 1 else quotient([top], [number(value.denominator)])


def call(word: str, *args: Node) -> Node:
    return Node("call", args, word)


def coordinate(equilibrium: str, state: str) -> Node:
    return Node("coord", (name(equilibrium),), state)


def compare(left: Node, relation: str, right: Node) -> Node:
    return Node("compare", (left, right), relation)


def listed(entries: Iterable[Node]) -> Node:
    return Node("list", tuple(entries))


def negated(node: Node) -> Node:
    return node.args[0] if node.op == "neg" else Node("neg", (node,))


def _flat(op: str, parts: Iterable[Node], empty: Node) -> Node:
    flat = tuple(
        x for part in parts for x in (part.args if part.op == op else (part,)) if x != empty
    )
    return Node(op, flat) if len(flat) > 1 else flat[0] if flat else empty


def added(terms: Iterable[Node]) -> Node:
    return _flat("sum", terms, number(0))


def quotient(above: Iterable[Node], below: Iterable[Node] = ()) -> Node:
    top, bottom = _flat("mul", above, number(1)), _flat("mul", below, number(1))
    if bottom == number(1):
        return top
    return Node("mul", (*(top.args if top.op == "mul" else (top,)), Node("inv", (bottom,))))


def polynomial(coefficients: Sequence[Node], unknown: Node) -> Node:
    """`coefficients` has the highest first."""
    terms = []
    for degree, c in zip(range(len(coefficients) - 1, -1, -1), coefficients, strict=True):
        power = [Node("pow", (unknown, number(degree)))] if degree > 1 else [unknown] * degree
        term = quotient([negated(c) if c.op == "neg" else c, *power])
        terms += [] if c == number(0) else [negated(term) if c.op == "neg" else term]
    return added(terms)


def conjunction(parts: Iterable[Node]) -> Node:
    return _flat("and", parts, TRUE_NODE)


def disjunction(parts: Iterable[Node]) -> Node:
    return _flat("or", parts, FALSE_NODE)


def named(label: str, value: Node, shown: Node | None = None) -> Node:
    """A quantity that a report calls by a name like `label`, and defines once, as `shown`."""
    return Node("named", (value, shown or value), label)


def unnamed(node: Node) -> Node:
    """`node` in the statement language, with each named quantity written out."""
    return node.rewritten(lambda n: unnamed(n.args[0]) if n.op in ("named", "marked") else None)


PI = call("acos", negated(number(1)))
