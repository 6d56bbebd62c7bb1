"""From rational functions and formulas back to syntax, as short as an author would write them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction

from ..algebra import kernels, numbers
from ..algebra.formula import FALSE, TRUE, Atom, Formula, Junction, atom
from ..algebra.kernels import Exp, Kernel, Log, Pi, Power, Root
from ..algebra.points import Point, sign_at
from ..algebra.poly import NEG, NIL, NONNEG, NONPOS, NONZERO, POS, UNIT, ZERO, Poly, Rat, Var, compose, flip, rat
from ..errors import OutOfReach
from .arithmetic import Complex
from .syntax import (
    FALSE_NODE, TRUE_NODE, Node, added, call, compare, conjunction, coordinate, disjunction, name,
    negated, number, quotient,
)  # fmt: skip

_RELATIONS = {NEG: "<", ZERO: "==", POS: ">", NONPOS: "<=", NONNEG: ">=", NONZERO: "!="}
# Up to this many terms every way of collecting is tried; beyond it, only the likeliest.
_SEARCHED_TERMS = 9


def decimal(value: Fraction, digits: int = 6) -> Node:
    """A number rounded to so many significant digits, trailing zeros kept."""
    rounded = Context(digits, ROUND_HALF_EVEN).divide(Decimal(abs(value.numerator)), Decimal(value.denominator))
    padded = rounded.quantize(Decimal(1).scaleb(rounded.adjusted() - digits + 1), context=Context(digits + 1))
    text = "0" if not value else f"{padded:f}" if -5 < padded.adjusted() < digits else f"{padded:e}"
    return negated(Node("num", text=text)) if value < 0 else Node("num", text=text)


def constant_node(value: Rat, digits: int = 12) -> tuple[Node, bool]:
    """A constant, and whether it is given exactly: it is if a short formula exists."""
    try:
        node = Phrasing().value(numbers.reduced(value))
        if value.number is not None or node.size <= 9:
            return node, True
    except OutOfReach:
        pass
    return decimal(numbers.approximate(value, 64 + 4 * digits), digits), False


def variable_node(var: Var) -> Node:
    head, dot, state = var.name.partition(".")
    if dot:
        return coordinate(head, state)
    if var.name.endswith(("(0)", "(t)")):
        return Node("at", (number(0) if var.name[-2] == "0" else name("t"),), var.name[:-3])
    return name(var.name)


def _raised(base: Node, exponent: int) -> Node:
    return base if exponent == 1 else Node("pow", (base, number(exponent)))


def _terms(node: Node) -> list[Node]:
    """The terms of a sum, with a leading minus sign multiplied in."""
    if node.op == "neg" and node.args[0].op == "sum":
        return [negated(term) for term in node.args[0].args]
    return list(node.args) if node.op == "sum" else [node]


def _positive_first(terms: Sequence[Node]) -> Node:
    return added(sorted(terms, key=lambda term: term.op == "neg"))


@dataclass
class Phrasing:
    """Uses `abbreviations` where they fit, and writes factors so that they are positive at `sample`."""

    abbreviations: Mapping[str, Rat] = field(default_factory=dict)
    sample: Point | None = None
    _done: dict[Poly, Node] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._named: dict[Poly, tuple[Node, Fraction]] = {}
        for key, value in self.abbreviations.items():
            content, factors = value.num.factors()
            if not value.den.vars and len(factors) == 1 and factors[0][1] == 1:
                self._named.setdefault(factors[0][0], (name(key), numbers.fraction(content)))

    def value(self, value: Rat) -> Node:
        value = _with_radicals(value)
        if not value:
            return number(0)
        for key, known in self.abbreviations.items():
            if known == value and value.size > 1:
                return name(key)
        (top, above), (bottom, below) = value.num.factors(), value.den.factors()
        scale = numbers.fraction(top / bottom)
        exponent, powers = NIL, dict[Rat, Rat]()
        pieces: list[tuple[Node, int]] = []
        for factor, count in [*above, *((f, -n) for f, n in below)]:
            only = factor.vars[0] if len(factor) == 1 else None
            if isinstance(only, Exp):
                exponent += only.args[0] * count
            elif isinstance(only, Power):
                powers[only.args[0]] = powers.get(only.args[0], NIL) + only.args[1] * count
            else:
                node, unit = self._factor(factor)
                scale /= unit**count
                pieces.append((node, count))
        sums = [i for i, (node, count) in enumerate(pieces) if node.op == "sum" and count % 2]
        mixed = [i for i in sums if any(term.op == "neg" for term in pieces[i][0].args)]
        if scale < 0 and mixed and self.sample is None:
            node, count = pieces[mixed[0]]
            pieces[mixed[0]], scale = (_positive_first([negated(t) for t in node.args]), count), -scale
        pieces.sort(key=lambda piece: (piece[0].op not in ("name", "num"), piece[0].op == "sum"))
        pieces += [(call("exp", self.value(exponent)), 1)] if exponent else []
        pieces += self._powers(powers)
        node = quotient(
            [number(abs(scale.numerator)), *(_raised(n, count) for n, count in pieces if count > 0)],
            [number(scale.denominator), *(_raised(n, -count) for n, count in pieces if count < 0)],
        )
        return negated(node) if scale < 0 else node

    def _powers(self, powers: Mapping[Rat, Rat]) -> list[tuple[Node, int]]:
        """Powers with the same exponent, up to sign, under one bracket."""
        bases: dict[Rat, Rat] = {}
        for base, exponent in powers.items():
            turn = -1 if exponent.num.leading < 0 else 1
            bases[exponent * turn] = bases.get(exponent * turn, UNIT) * base**turn
        return [(Node("pow", (self._magnitude(b), self.value(e))), 1) for e, b in bases.items()]

    def _magnitude(self, value: Rat) -> Node:
        sign = value.signs & NONZERO
        if sign == NONZERO and self.sample is not None:
            sign = self._sign(value.num * value.den)
        return self.value(-value if sign == NEG else value) if sign in (POS, NEG) else call("abs", self.value(value))

    def _sign(self, poly: Poly) -> int:
        return sign_at(poly, dict.fromkeys(poly.free, UNIT) | (self.sample or {}))

    def _factor(self, factor: Poly) -> tuple[Node, Fraction]:
        """Syntax for a multiple of an irreducible factor, and the multiplier."""
        if factor in self._named:
            return self._named[factor]
        if len(factor) == 1:
            return self._variable(factor.vars[0]), Fraction(1)
        if self.sample is not None and self._sign(factor) == NEG:
            return self._sum(-factor), Fraction(-1)
        return self._sum(factor), Fraction(1)

    def _variable(self, var: Var) -> Node:
        if not isinstance(var, Kernel):
            return variable_node(var)
        if isinstance(var, Log):
            return call("log", self._magnitude(var.args[0]))
        if isinstance(var, Root):
            radicand = self.value(var.args[0])
            if var.index == 2 and radicand.op == "pow" and radicand.args[1] == number(2):
                return self._magnitude(Rat(var.args[0].num.factors()[1][0][0]))
            return call("sqrt", radicand) if var.index == 2 else Node("pow", (radicand, number(Fraction(1, var.index))))
        if isinstance(var, Pi):
            return name("pi")
        raise OutOfReach("this quantity has no closed form")

    def _sum(self, poly: Poly) -> Node:
        """A polynomial as a sum, with the terms that share a variable collected where that is shorter."""
        if poly not in self._done:
            monomials = poly.monomials()
            usage = Counter(var for monomial in monomials for var in monomial.vars)
            shared = [var for var, count in usage.most_common() if 1 < count < len(poly)]
            tried = len(shared) if len(poly) <= _SEARCHED_TERMS else 1
            splits = [[poly - poly.at({var: 0}), poly.at({var: 0})] for var in shared[:tried]]
            splits += [self._multiple_of(poly, known) for known in self._named if len(known) > 1]
            splits = [s for s in splits if s] + ([monomials] if len(poly) <= _SEARCHED_TERMS or not shared else [])
            options = [[term for part in split for term in self._part(part)] for split in splits]
            self._done[poly] = min(map(_positive_first, options), key=lambda node: node.size)
        return self._done[poly]

    @staticmethod
    def _multiple_of(poly: Poly, known: Poly) -> list[Poly]:
        if not {*known.vars} <= {*poly.vars}:
            return []
        remainder = divmod(poly, known)[1]
        return [poly - remainder, remainder] if remainder and len(remainder) < len(poly) - 1 else []

    def _part(self, poly: Poly) -> list[Node]:
        return _terms(self.value(Rat(poly)))

    def complex(self, value: Complex) -> Node:
        if not value.im:
            return self.value(value.re)
        size = self.value(value.im)
        imaginary = quotient([Node("imag", text="1"), size.args[0] if size.op == "neg" else size])
        return added([self.value(value.re), negated(imaginary) if size.op == "neg" else imaginary])

    def condition(self, formula: Formula) -> Node:
        if formula is TRUE or formula is FALSE:
            return TRUE_NODE if formula is TRUE else FALSE_NODE
        if isinstance(formula, Junction):
            parts = sorted(map(self.condition, formula.parts), key=lambda node: node.size)
            return conjunction(parts) if formula.is_and else disjunction(parts)
        assert isinstance(formula, Atom)
        for key, known in self.abbreviations.items():
            for signs in _RELATIONS if known.den.vars and known.den.signs == POS else ():
                if atom(known - 1, signs) == formula:
                    return compare(name(key), _RELATIONS[signs], number(1))
        if len(formula.factors) > 1:
            whole = UNIT
            for factor in formula.factors:
                whole *= Rat(factor)
            return self._sides([self.value(whole)], formula.signs)
        poly = formula.factors[0]
        if len(poly.vars) == 1 and poly.total_degree == 1 and not isinstance(poly.vars[0], Kernel):
            rest, slope = poly.coefficients(poly.vars[0])
            return compare(self.value(rat(poly.vars[0])), _RELATIONS[formula.signs], self.value(Rat(-rest, slope)))
        gains = Poly.from_terms(poly.vars, {m: c for m, c in poly.terms() if c > 0})
        options = [self._part(poly), [t for part in (gains, poly - gains) if part for t in self._part(part)]]
        return min((self._sides(terms, formula.signs) for terms in options), key=lambda node: node.size)

    @staticmethod
    def _sides(terms: Sequence[Node], signs: int) -> Node:
        left = added(term for term in terms if term.op != "neg")
        right = added(term.args[0] for term in terms if term.op == "neg")
        if left.op == "num" or (right.size > left.size and not (signs in (ZERO, NONZERO) and left.size == 1)):
            left, right, signs = right, left, flip(signs)
        return compare(left, _RELATIONS[signs], right)


def _with_radicals(value: Rat) -> Rat:
    """Roots of quadratics written with square roots."""
    images: dict[Var, Rat] = {}
    for var in value.vars:
        if isinstance(var, numbers.Algebraic) and var.minimal.degree() == 2:
            c, b, _ = map(rat, var.minimal.coeffs())
            images[var] = (kernels.root(b * b - 4 * c, 2) * (2 * var.place - 1) - b) / 2
    return numbers.reduced(compose(value.num, images) / compose(value.den, images)) if images else value
