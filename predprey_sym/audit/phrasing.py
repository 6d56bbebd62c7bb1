"""From rational functions and formulas back to syntax, as short as an author would write them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache

from ..algebra import extensions, numbers
from ..algebra.circular import Circular
from ..algebra.complexes import Complex
from ..algebra.extensions import Exp, Extension, Log, Pi, Power, Raised, Root
from ..algebra.formula import FALSE, TRUE, Atom, Formula, Junction, atom
from ..algebra.points import Point, sign_at
from ..algebra.poly import (
    ANY,
    NEG,
    NIL,
    NONNEG,
    NONPOS,
    NONZERO,
    POS,
    UNIT,
    ZERO,
    Poly,
    Rat,
    Var,
    compose,
    flip,
    product,
    rat,
)
from ..errors import OutOfReach
from ..language.decimals import decimal
from ..language.syntax import (
    FALSE_NODE,
    TRUE_NODE,
    Node,
    added,
    call,
    compare,
    conjunction,
    coordinate,
    disjunction,
    name,
    negated,
    number,
    polynomial,
    quotient,
)

RELATIONS = {NEG: "<", ZERO: "==", POS: ">", NONPOS: "<=", NONNEG: ">=", NONZERO: "!="}
# Up to this many terms every way of collecting is tried; beyond it, only the likeliest.
_SEARCHED_TERMS = 9
_SPLIT_TERMS = 80


def constant_node(value: Rat, digits: int = 12) -> tuple[Node, bool]:
    """A constant, and whether it is given exactly: it is if a short formula exists."""
    try:
        node = Phrasing(sample={}).value(numbers.reduced(value))
        if value.number is not None or node.size <= (3 if node.mentions("exp", "log") else 6):
            return node, True
    except OutOfReach:
        pass
    return decimal(numbers.significant(value, digits), digits), False


@lru_cache(maxsize=1000)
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
    # Factors that are likely to recur, so that sums are collected round them.
    hints: Sequence[Poly] = ()
    # Whether a leading minus sign goes into a factor above the line, whatever its sign at the sample.
    minus_inside: bool = False
    _done: dict[Poly, Node] = field(default_factory=dict)
    # The lengths of the sums being worked on. A long one is not searched thoroughly.
    _open: list[int] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._shortest: dict[Rat, Node] = {}
        self._parts: dict[Poly, list[Node]] = {}
        self._named: dict[Poly, tuple[Node, Fraction]] = {}
        for key, value in self.abbreviations.items():
            content, factors = value.num.factors()
            if not value.den.vars and len(factors) == 1 and factors[0][1] == 1:
                self._named.setdefault(factors[0][0], (name(key), numbers.fraction(content)))

    def value(self, value: Rat) -> Node:
        """The value as a product of factors."""
        value = _with_one_log(_with_radicals(value))
        if not value:
            return number(0)
        options = [self._product(value, None)]
        for key, known in self.abbreviations.items():
            if known == value and (value.size > 1 or len(value.vars) > 1):
                return name(key)
            if known.den.vars and len(known.num) > 1 and len((value / known).num) < len(value.num):
                options.append(self._product(value / known, name(key)))
        return min(options, key=lambda node: node.size)

    def shortest(self, value: Rat) -> Node:
        """The value as a product, or as a sum of products if that is shorter."""
        if value not in self._shortest:
            options, splits = [self.value(value)], []
            for var in (
                value.num.vars if value.den.vars and 1 < len(value.num) <= _SPLIT_TERMS else ()
            ):
                without = Rat(value.num.at({var: 0}), value.den)
                parts = [without, value - without]
                if without and (
                    any(len(p.den) < len(value.den) for p in parts) or var in value.den.vars
                ):
                    splits.append(parts)
            for parts in sorted(splits, key=lambda s: sum(map(bulk, s)))[
                : 3 if len(value.num) <= 4 else 1
            ]:
                options.append(
                    _positive_first([t for part in parts for t in _terms(self.shortest(part))])
                )
            self._shortest[value] = min(options, key=lambda node: node.size)
        return self._shortest[value]

    def _product(self, value: Rat, extra: Node | None) -> Node:
        (top, above), (bottom, below) = value.num.factors(), value.den.factors()
        scale = numbers.fraction(top / bottom)
        exponent, powers = NIL, dict[Rat, Rat]()
        pieces: list[tuple[Node, int]] = [(extra, 1)] if extra else []
        for factor, count in sorted(
            [*above, *((f, -n) for f, n in below)], key=lambda f: _customary(f[0])
        ):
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
        if self.minus_inside:
            mixed = sorted((i for i in mixed if pieces[i][1] > 0), key=lambda i: -pieces[i][0].size)
        if (
            scale < 0
            and mixed
            and (self.minus_inside or self.sample is None or (len(pieces) == 1 and extra is None))
        ):
            node, count = pieces[mixed[0]]
            pieces[mixed[0]], scale = (
                (_positive_first([negated(t) for t in node.args]), count),
                -scale,
            )
        pieces.sort(key=lambda piece: (piece[0].op not in ("name", "num"), piece[0].op == "sum"))
        pieces += [(call("exp", self.value(exponent)), 1)] if exponent else []
        pieces += self._powers(powers)
        node = quotient(
            [
                number(abs(scale.numerator)),
                *(_raised(n, count) for n, count in pieces if count > 0),
            ],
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
        return (
            self.value(-value if sign == NEG else value)
            if sign in (POS, NEG)
            else call("abs", self.value(value))
        )

    def _sign(self, poly: Poly) -> int:
        if poly.signs in (NEG, POS):
            return poly.signs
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
        if not isinstance(var, Extension):
            return variable_node(var)
        if isinstance(var, Log):
            return call("log", self._magnitude(var.args[0]))
        if isinstance(var, Root):
            radicand = self.value(var.args[0])
            if var.index == 2 and radicand.op == "pow" and radicand.args[1] == number(2):
                # Its sign at the sample need not be its sign everywhere.
                return call("abs", radicand.args[0])
            return (
                call("sqrt", radicand)
                if var.index == 2
                else Node("pow", (radicand, number(Fraction(1, var.index))))
            )
        if isinstance(var, Raised):
            return Node(
                "pow",
                (
                    self._magnitude(var.args[0]) if var.args[0] else number(0),
                    self.value(var.args[1]),
                ),
            )
        if isinstance(var, Circular):
            return call(var.function, self.value(var.args[0]))
        if isinstance(var, Pi):
            return name("pi")
        raise OutOfReach("this quantity has no closed form")

    def _sum(self, poly: Poly) -> Node:
        """A polynomial as a sum, with the terms that share a variable collected where that is shorter."""
        if poly not in self._done:
            self._open.append(len(poly))
            try:
                self._done[poly] = min(
                    map(_positive_first, self._ways(poly)), key=lambda node: node.size
                )
            finally:
                self._open.pop()
        return self._done[poly]

    def _ways(self, poly: Poly) -> list[list[Node]]:
        usage = Counter(
            var for m in poly.raw.monoms() for var, n in zip(poly.vars, m, strict=True) if n
        )
        shared = [var for var, count in usage.most_common() if 1 < count < len(poly)]
        thorough = max(self._open) <= _SEARCHED_TERMS or len(poly) <= 4
        known = [
            s
            for p in (*self._named, *self.hints)
            if len(p) > 1 and (s := self._multiple_of(poly, p))
        ]
        known.sort(key=lambda split: len(split[1]))
        rests = (poly.at({var: 0}) for var in shared[: None if thorough else 1])
        splits = [[poly - rest, rest] for rest in rests]
        if max(self._open) > 2 * _SEARCHED_TERMS:
            splits = known[:1] if known and 2 * len(known[0][1]) <= len(poly) else splits
        else:
            splits += known[: None if thorough else 2]
        splits += [poly.monomials()] if thorough or not splits else []
        return [[term for part in split for term in self._part(part)] for split in splits]

    @staticmethod
    def _multiple_of(poly: Poly, known: Poly) -> list[Poly]:
        if not {*known.vars} <= {*poly.vars}:
            return []
        remainder = divmod(poly, known)[1]
        return [poly - remainder, remainder] if remainder and len(remainder) < len(poly) - 1 else []

    def _part(self, poly: Poly) -> list[Node]:
        if poly not in self._parts:
            self._parts[poly] = _terms(self.value(Rat(poly)))
        return self._parts[poly]

    def polynomial(self, poly: Poly, var: Var) -> Node:
        """In falling powers of `var`, with a positive leading term."""
        coefficients = [Rat(c) for c in poly.coefficients(var)]
        turn = -1 if self.value(coefficients[-1]).op == "neg" else 1
        whole = polynomial([self.value(c * turn) for c in coefficients[::-1]], variable_node(var))
        return added(part for term in _terms(whole) for part in _terms(term))

    def complex(self, value: Complex) -> Node:
        if not value.im:
            return self.shortest(value.re)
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
            for signs in RELATIONS if known.den.vars and known.den.signs == POS else ():
                if atom(known - 1, signs) == formula:
                    return compare(name(key), RELATIONS[signs], number(1))
        if len(formula.factors) > 1:
            whole = UNIT
            for factor in formula.factors:
                whole *= Rat(factor)
            return self._sides([self.value(whole)], formula.signs)
        poly = _with_one_log(Rat(formula.factors[0])).num
        if (
            len(poly.vars) == 1
            and poly.total_degree == 1
            and not isinstance(poly.vars[0], Extension)
        ):
            rest, slope = poly.coefficients(poly.vars[0])
            return compare(
                self.value(rat(poly.vars[0])),
                RELATIONS[formula.signs],
                self.value(Rat(-rest, slope)),
            )
        gains = Poly.from_terms(poly.vars, {m: c for m, c in poly.terms() if c > 0})
        options = [
            self._part(poly),
            [t for part in (gains, poly - gains) if part for t in self._part(part)],
        ]
        return min(
            (self._sides(terms, formula.signs) for terms in options), key=lambda node: node.size
        )

    @staticmethod
    def _sides(terms: Sequence[Node], signs: int) -> Node:
        left = added(term for term in terms if term.op != "neg")
        right = added(term.args[0] for term in terms if term.op == "neg")
        if left.op == "num" or (
            right.size > left.size and not (signs in (ZERO, NONZERO) and left.size == 1)
        ):
            left, right, signs = right, left, flip(signs)
        return compare(left, RELATIONS[signs], right)


def bulk(value: Rat) -> int:
    """A quick guess at how long a value is once factored."""
    return sum(
        len(factor)
        for poly in (value.num, value.den)
        for factor, _ in poly.factors()[1]
        if len(factor) > 1
    )


@lru_cache(maxsize=5000)
def _customary(factor: Poly) -> tuple[bool, bool]:
    """Parameters stand before states, and rates before capitals."""
    plain = all(var == var.name and "." not in var and "(" not in var for var in factor.free)
    return not plain, factor.vars[0].name[0].isupper()


def _with_one_log(value: Rat) -> Rat:
    """log(a) - log(b) as log(a/b), where the logarithms occur only in such a sum."""
    weights = extensions.joined_logs(value.num)
    if not weights or len(weights) < 2 or any(k in value.den.vars for k, _ in weights):
        return value
    joined = rat(Log.of(product(k.args[0] ** n for k, n in weights), signs=ANY))
    images: dict[Var, Rat] = {k: NIL for k, _ in weights} | {weights[0][0]: joined / weights[0][1]}
    return compose(value.num, images) / Rat(value.den)


def _with_radicals(value: Rat) -> Rat:
    """Roots of quadratics written with square roots."""
    images: dict[Var, Rat] = {}
    for var in value.vars:
        if isinstance(var, numbers.Algebraic) and var.minimal.degree() == 2:
            c, b, _ = map(rat, var.minimal.coeffs())
            images[var] = (extensions.root(b * b - 4 * c, 2) * (2 * var.place - 1) - b) / 2
    return (
        numbers.reduced(compose(value.num, images) / compose(value.den, images))
        if images
        else value
    )
