"""Polynomials and rational functions over Q, in variables that carry their sign."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from functools import cache, cached_property, lru_cache
from typing import Any, TypeAlias

from flint import fmpq, fmpq_mpoly_ctx, fmpq_poly

# A set of signs is a bit mask.
NEG, ZERO, POS = 1, 2, 4
NONPOS, NONZERO, NONNEG, ANY = 3, 5, 6, 7


def flip(signs: int) -> int:
    return (signs & ZERO) | (POS if signs & NEG else 0) | (NEG if signs & POS else 0)


def sign_product(a: int, b: int) -> int:
    return (b if a & POS else 0) | (flip(b) if a & NEG else 0) | (ZERO if a & ZERO else 0)


def sign_of(number: Any) -> int:
    return POS if number > 0 else NEG if number < 0 else ZERO


class Var(str):
    """A real variable that ranges over the signs in `signs`.

    It is a string so that it sorts the same way in every process, which keeps results independent
    of the order of work.
    """

    name: str
    signs: int

    def __new__(cls, name: str, signs: int = POS, tag: str = "") -> Var:
        """A `tag` tells apart variables that print under the same name."""
        self = super().__new__(cls, (name if signs == POS else f"{name} {signs}") + tag)
        self.name, self.signs = name, signs
        return self

    @property
    def free(self) -> frozenset[Var]:
        """The independent variables that this one stands for."""
        return frozenset([self])


@cache
def _context(size: int) -> Any:
    return fmpq_mpoly_ctx.get(("x", size), "lex")


@lru_cache(maxsize=20_000)
def _united(first: tuple[Var, ...], second: tuple[Var, ...]) -> tuple[Var, ...]:
    return tuple(sorted({*first, *second}))


@lru_cache(maxsize=20_000)
def _embedding(own: tuple[Var, ...], wider: tuple[Var, ...]) -> tuple[Any, dict[int, int]]:
    return _context(len(wider)), {i: wider.index(var) for i, var in enumerate(own)}


class Poly:
    """An immutable polynomial. `vars` holds, sorted, exactly the variables that occur."""

    _hash: int | None = None

    def __init__(self, variables: tuple[Var, ...], raw: Any, all_occur: bool = False) -> None:
        if variables and (raw.is_zero() or not (all_occur or all(raw.degrees()))):
            used = [i for i, degree in enumerate(raw.degrees()) if degree > 0]
            raw = raw.project_to_context(_context(len(used)), {i: n for n, i in enumerate(used)})
            variables = tuple(variables[i] for i in used)
        self.vars, self.raw = variables, raw

    @staticmethod
    def number(value: Any) -> Poly:
        return Poly((), _context(0).constant(value))

    @staticmethod
    @lru_cache(maxsize=2000)
    def variable(var: Var) -> Poly:
        return Poly((var,), _context(1).gen(0), all_occur=True)

    @staticmethod
    def from_terms(variables: tuple[Var, ...], terms: Mapping[tuple[int, ...], Any]) -> Poly:
        return Poly(variables, _context(len(variables)).from_dict(terms))

    @staticmethod
    def from_dense(var: Var, dense: Any) -> Poly:
        return Poly.from_terms((var,), {(i,): c for i, c in enumerate(dense.coeffs()) if c})

    def lifted(self, variables: tuple[Var, ...]) -> Any:
        if variables == self.vars:
            return self.raw
        if not self.vars:
            return _context(len(variables)).constant(self.leading)
        return self.raw.project_to_context(*_embedding(self.vars, variables))

    def _with(self, other: Poly) -> tuple[tuple[Var, ...], Any, Any]:
        if self.vars == other.vars:
            return self.vars, self.raw, other.raw
        variables = _united(self.vars, other.vars)
        return variables, self.lifted(variables), other.lifted(variables)

    def __add__(self, other: Poly) -> Poly:
        variables, a, b = self._with(other)
        return Poly(variables, a + b)

    def __sub__(self, other: Poly) -> Poly:
        variables, a, b = self._with(other)
        return Poly(variables, a - b)

    def __mul__(self, other: Poly) -> Poly:
        if self is _ONE or other is _ONE:
            return other if self is _ONE else self
        if not other.vars:
            return self.scaled(other.leading)
        if not self.vars:
            return other.scaled(self.leading)
        variables, a, b = self._with(other)
        return Poly(variables, a * b, all_occur=True)

    def __neg__(self) -> Poly:
        return Poly(self.vars, -self.raw, all_occur=True)

    def __pow__(self, exponent: int) -> Poly:
        return (
            self if exponent == 1 else Poly(self.vars, self.raw**exponent, all_occur=exponent > 0)
        )

    def __divmod__(self, other: Poly) -> tuple[Poly, Poly]:
        variables, a, b = self._with(other)
        quotient, remainder = divmod(a, b)
        return Poly(variables, quotient), Poly(variables, remainder)

    def __bool__(self) -> bool:
        return not self.raw.is_zero()

    def __len__(self) -> int:
        return len(self.raw)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Poly) and self.vars == other.vars and self.raw == other.raw

    def __hash__(self) -> int:
        if self._hash is None:
            raw = self.raw
            self._hash = hash((self.vars, str(raw) if len(raw) < 40 else (len(raw), self.degrees)))
        return self._hash

    def __repr__(self) -> str:
        terms = (
            "*".join([str(c), *(f"{v}^{e}" for v, e in zip(self.vars, powers, strict=True) if e)])
            for powers, c in self.terms()
        )
        return "+".join(terms) or "0"

    def scaled(self, factor: Any) -> Poly:
        return self if factor == 1 else Poly(self.vars, self.raw * factor, all_occur=True)

    @cached_property
    def leading(self) -> Any:
        """The leading coefficient; the value, if this is a number."""
        return fmpq(0) if self.raw.is_zero() else self.raw.leading_coefficient()

    @cached_property
    def degrees(self) -> tuple[int, ...]:
        return tuple(map(int, self.raw.degrees()))

    @cached_property
    def free(self) -> frozenset[Var]:
        return frozenset().union(*(var.free for var in self.vars))

    def degree(self, var: Var) -> int:
        return self.degrees[self.vars.index(var)] if var in self.vars else 0

    @property
    def total_degree(self) -> int:
        return int(self.raw.total_degree())

    def terms(self) -> Iterator[tuple[tuple[int, ...], Any]]:
        return zip(self._exponents, self.raw.coeffs(), strict=True)

    @cached_property
    def _exponents(self) -> list[tuple[int, ...]]:
        return [tuple(map(int, powers)) for powers in self.raw.monoms()]

    def monomials(self) -> list[Poly]:
        return [Poly.from_terms(self.vars, {powers: c}) for powers, c in self.terms()]

    def coefficients(self, var: Var) -> list[Poly]:
        """The coefficients as a polynomial in `var`, constant term first."""
        if var not in self.vars:
            return [self]
        if var not in self._coefficients:
            place, rest, found = self.vars.index(var), self.raw, []
            generator = _context(len(self.vars)).gen(place)
            for _ in range(self.degrees[place] + 1):
                rest, constant = divmod(rest, generator)
                found.append(Poly(self.vars, constant))
            self._coefficients[var] = found
        return list(self._coefficients[var])

    @cached_property
    def _coefficients(self) -> dict[Var, list[Poly]]:
        return {}

    def collect(self, variables: Iterable[Var]) -> dict[tuple[int, ...], Poly]:
        """The non-zero coefficient of each monomial in `variables`, keyed by its exponents."""
        groups: dict[tuple[int, ...], Poly] = {(): self}
        for var in variables:
            groups = {
                (*powers, degree): coefficient
                for powers, part in groups.items()
                for degree, coefficient in enumerate(part.coefficients(var))
                if coefficient
            }
        return groups

    def dense(self) -> Any:
        """This polynomial of at most one variable, as FLINT's univariate type."""
        coefficients = [fmpq(0)] * (max(self.degrees, default=0) + 1)
        for powers, c in self.terms():
            coefficients[sum(powers)] = c
        return fmpq_poly(coefficients)

    def derivative(self, var: Var) -> Poly:
        if var not in self.vars:
            return Poly.number(0)
        return Poly(self.vars, self.raw.derivative(self.vars.index(var)))

    def at(self, numbers: Mapping[Var, Any]) -> Poly:
        """Put rational numbers in place of some variables."""
        places = {i: numbers[var] for i, var in enumerate(self.vars) if var in numbers}
        return Poly(self.vars, self.raw.subs(places)) if places else self

    def gcd(self, other: Poly) -> Poly:
        variables, a, b = self._with(other)
        return Poly(variables, a.gcd(b))

    def resultant(self, other: Poly, var: Var) -> Poly:
        variables, a, b = self._with(other)
        return Poly(variables, a.resultant(b, variables.index(var)))

    def pseudo_remainder(self, divisor: Poly, var: Var) -> tuple[Poly, int]:
        """`r` and `k` with lc(divisor)**k * self = r modulo `divisor`, `r` of lower degree."""
        degree, lead = divisor.degree(var), divisor.coefficients(var)[-1]
        rest, steps = self, 0
        while rest and rest.degree(var) >= degree:
            shift = Poly.variable(var) ** (rest.degree(var) - degree)
            rest = rest * lead - divisor * shift * rest.coefficients(var)[-1]
            steps += 1
        return rest, steps

    def factors(self) -> tuple[Any, tuple[tuple[Poly, int], ...]]:
        """A number and the irreducible factors with their multiplicities."""
        return _factors(self)

    @cached_property
    def signs(self) -> int:
        """The signs that this can take, as far as its terms show."""
        coefficients = self.raw.coeffs()
        if not coefficients:
            return ZERO
        positive = coefficients[0] > 0
        if any((c > 0) != positive for c in coefficients):
            return ANY
        sign = POS if positive else NEG
        loose = [i for i, var in enumerate(self.vars) if var.signs != POS]
        if not loose:
            return sign
        monomials = self.raw.monoms()
        if any(self.vars[i].signs & NEG and m[i] % 2 for i in loose for m in monomials):
            return ANY
        strict = any(not any(m[i] for i in loose) for m in monomials)
        return sign if strict else sign | ZERO


@lru_cache(maxsize=20_000)
def _factors(poly: Poly) -> tuple[Any, tuple[tuple[Poly, int], ...]]:
    if not poly.vars:
        return poly.leading, ()
    if len(poly) == 1:
        return poly.leading, tuple(
            (Poly.variable(v), n) for v, n in zip(poly.vars, poly.degrees, strict=True)
        )
    content, factors = poly.raw.factor()
    found = [(Poly(poly.vars, factor), int(power)) for factor, power in factors]
    return content, tuple(sorted(found, key=lambda f: (len(f[0]), f[0].vars, f[0].degrees)))


_ONE = Poly.number(1)
Scalar: TypeAlias = "Rat | int"


class Rat:
    """An immutable rational function in lowest terms, with a monic denominator."""

    __slots__ = ("_hash", "den", "num", "size")

    def __init__(self, num: Poly, den: Poly = _ONE, *, coprime: bool = False) -> None:
        if den is not _ONE:
            if not den:
                raise ZeroDivisionError
            if not num:
                den = _ONE
            elif not coprime:
                num, den, _ = _without_common_factor(num, den)
            scale = 1 / den.leading
            num, den = num.scaled(scale), den.scaled(scale) if den.vars else _ONE
        self.num, self.den, self.size = num, den, len(num.raw) + len(den.raw) - 1
        self._hash: int | None = None

    def __add__(self, other: Scalar) -> Rat:
        other = rat(other)
        if not self.size or not other.size:
            return self or other
        return (_remembered_sum if self.size + other.size < _REMEMBERED else _sum)(self, other)

    def __sub__(self, other: Scalar) -> Rat:
        return self + -rat(other)

    def __rsub__(self, other: int) -> Rat:
        return -self + other

    def __mul__(self, other: Scalar) -> Rat:
        other = rat(other)
        if not self.size or not other.size:
            return NIL
        is_small = self.size * other.size < _REMEMBERED
        return (_remembered_product if is_small else _product)(self, other)

    def __truediv__(self, other: Scalar) -> Rat:
        other = rat(other)
        return self * (_remembered_inverse if other.size < _REMEMBERED else _inverse)(other)

    def __rtruediv__(self, other: int) -> Rat:
        return rat(other) / self

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Rat:
        return self * _MINUS_ONE

    def __pow__(self, exponent: int) -> Rat:
        num, den = (self.num, self.den) if exponent >= 0 else (self.den, self.num)
        power = abs(exponent)
        return self if exponent == 1 else Rat(num**power, den**power, coprime=True)

    def __bool__(self) -> bool:
        return self.size > 0

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Rat) and self.num == other.num and self.den == other.den

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = hash((self.num, self.den))
        return self._hash

    def __repr__(self) -> str:
        return f"({self.num})/({self.den})" if self.den.vars else repr(self.num)

    @property
    def vars(self) -> tuple[Var, ...]:
        return _united(self.num.vars, self.den.vars) if self.den.vars else self.num.vars

    @property
    def free(self) -> frozenset[Var]:
        return self.num.free | self.den.free

    @property
    def number(self) -> Any:
        """The value as FLINT's rational, or None if a variable occurs."""
        return None if self.num.vars or self.den.vars else self.num.leading

    @property
    def signs(self) -> int:
        """The signs that this can take where it is defined, as far as its terms show."""
        return sign_product(self.num.signs, self.den.signs & NONZERO)


def _without_common_factor(first: Poly, second: Poly) -> tuple[Poly, Poly, Poly]:
    """Each over their greatest common divisor, and that divisor."""
    if not {*first.vars}.isdisjoint(second.vars):
        variables, a, b = first._with(second)
        if not (common := a.gcd(b)).is_one():
            return Poly(variables, a / common), Poly(variables, b / common), Poly(variables, common)
    return first, second, _ONE


# Henrici's rules, which cancel before they multiply (Knuth, TAOCP 4.5.1).
def _sum(x: Rat, y: Rat) -> Rat:
    if x.den == y.den:
        return Rat(x.num + y.num, x.den)
    left, right, common = _without_common_factor(x.den, y.den)
    num, common, _ = _without_common_factor(x.num * right + y.num * left, common)
    return Rat(num, left * right * common, coprime=True)


def _product(x: Rat, y: Rat) -> Rat:
    (a, d, _), (c, b, _) = (
        _without_common_factor(x.num, y.den),
        _without_common_factor(y.num, x.den),
    )
    return Rat(a * c, b * d, coprime=True)


def _inverse(x: Rat) -> Rat:
    return Rat(x.den, x.num, coprime=True)


# Nine in ten operations repeat an earlier one. Those with more terms are not worth their memory.
_REMEMBERED = 200
_remembered_sum, _remembered_product, _remembered_inverse = (
    lru_cache(maxsize=20_000)(_sum),
    lru_cache(maxsize=20_000)(_product),
    lru_cache(maxsize=5_000)(_inverse),
)


@lru_cache(maxsize=2000, typed=True)
def _simple(value: Var | int) -> Rat:
    return Rat(Poly.variable(value) if isinstance(value, Var) else Poly.number(value))


def rat(value: Rat | Poly | Var | Fraction | int | Any) -> Rat:
    if isinstance(value, Rat):
        return value
    if isinstance(value, (Var, int)):
        return _simple(value)
    if isinstance(value, Poly):
        return Rat(value)
    if isinstance(value, Fraction):
        value = fmpq(value.numerator, value.denominator)
    return Rat(Poly.number(value))


NIL, UNIT, _MINUS_ONE = rat(0), rat(1), rat(-1)


def total(terms: Iterable[Rat]) -> Rat:
    return sum(terms, NIL)


def product(factors: Iterable[Rat]) -> Rat:
    result = UNIT
    for factor in factors:
        result *= factor
    return result


def compose(poly: Poly, values: Mapping[Var, Rat]) -> Rat:
    """Replace variables by rational functions, all at once, without looking inside extensions."""
    return _composed(poly, tuple((var, values[var]) for var in poly.vars if var in values))


@lru_cache(maxsize=20_000)
def _composed(poly: Poly, pairs: tuple[tuple[Var, Rat], ...]) -> Rat:
    chosen = dict(pairs)
    poly = poly.at({var: value.number for var, value in chosen.items() if not value.vars})
    chosen = {var: value for var, value in chosen.items() if var in poly.vars}
    if not chosen:
        return Rat(poly)
    # Homogenising with one extra variable per denominator leaves the whole job to FLINT.
    kept = [var for var in poly.vars if var not in chosen]
    variables = tuple(sorted({*kept, *(v for value in chosen.values() for v in value.vars)}))
    images = [chosen[v].num if v in chosen else Poly.variable(v) for v in poly.vars]
    fractions = [i for i, v in enumerate(poly.vars) if v in chosen and chosen[v].den.vars]
    raw, den = poly.raw, _ONE
    if fractions:
        degrees = poly.degrees
        terms = {(*m, *(degrees[i] - m[i] for i in fractions)): c for m, c in raw.terms()}
        raw = _context(len(poly.vars) + len(fractions)).from_dict(terms)
        for i in fractions:
            images.append(chosen[poly.vars[i]].den)
            den *= images[-1] ** degrees[i]
    composed = raw.compose(*(p.lifted(variables) for p in images), ctx=_context(len(variables)))
    return Rat(Poly(variables, composed), den)
