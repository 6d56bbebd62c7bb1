"""Exponentials, logarithms, powers and roots, as variables that remember their definition.

Arguments are split into irreducible pieces, so that expressions equal by the laws of exponents and
logarithms become the same rational function of the same extensions.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property, lru_cache
from math import lcm
from typing import Any, Self

from flint import arb, fmpq, fmpz

from ..errors import OutOfReach
from .poly import (
    ANY,
    NEG,
    NIL,
    NONNEG,
    NONZERO,
    POS,
    UNIT,
    ZERO,
    Poly,
    Rat,
    Var,
    compose,
    product,
    rat,
    total,
)

# Beyond this, exp(n*x) is an extension of its own and not a power of exp(x).
_LARGEST_POWER = 12


class Extension(Var):
    """A function of `args`, treated as one more variable."""

    args: tuple[Rat, ...]

    @classmethod
    def of(cls, *args: Rat, signs: int, label: str = "") -> Self:
        name = f"~{cls.__name__}{label}({','.join(map(repr, args))})"
        self = str.__new__(cls, name)
        self.name, self.signs, self.args = name, signs, args
        return self

    @cached_property
    def free(self) -> frozenset[Var]:
        return frozenset().union(*(arg.free for arg in self.args))

    def rebuilt(self, args: Sequence[Rat]) -> Rat:
        """The same function of other arguments."""
        raise NotImplementedError

    def derivative(self, var: Var) -> Rat:
        raise OutOfReach("this quantity cannot be differentiated")

    def ball(self, args: Sequence[Any]) -> Any:
        """An enclosure of the value, given enclosures of the arguments."""
        raise NotImplementedError

    def makes_zero(self, poly: Poly) -> bool:
        """Whether the definition of this extension shows that a constant is zero."""
        return False

    def branch_points(self) -> list[Poly]:
        """The function is analytic in its arguments where none of these is zero."""
        return [arg.num for arg in self.args[:1]]


class Exp(Extension):
    def rebuilt(self, args: Sequence[Rat]) -> Rat:
        return exp(args[0])

    def derivative(self, var: Var) -> Rat:
        return rat(self) * diff(self.args[0], var)

    def ball(self, args: Sequence[Any]) -> Any:
        return args[0].exp()

    def branch_points(self) -> list[Poly]:
        return []


class Log(Extension):
    """log|f|."""

    def rebuilt(self, args: Sequence[Rat]) -> Rat:
        return log(args[0])

    def derivative(self, var: Var) -> Rat:
        return diff(self.args[0], var) / self.args[0]

    def ball(self, args: Sequence[Any]) -> Any:
        return abs(args[0]).log()


class Power(Extension):
    """|f|**m."""

    def rebuilt(self, args: Sequence[Rat]) -> Rat:
        # At a zero base this was 0, so its new exponent must not be split into 0/0.
        return (raised if self.args[1].signs == POS else power)(*args)

    def derivative(self, var: Var) -> Rat:
        return rat(self) * diff(self.args[1] * log(self.args[0]), var)

    def ball(self, args: Sequence[Any]) -> Any:
        return (abs(args[0]).log() * args[1]).exp()


class Raised(Extension):
    """|f|**m for an f that may be zero, where splitting m would give 0/0. Here 0**0 is 1.

    It never stands in a formula: `cases` takes it out.
    """

    def rebuilt(self, args: Sequence[Rat]) -> Rat:
        return raised(*args)

    def derivative(self, var: Var) -> Rat:
        if not self.args[0]:
            return super().derivative(var)
        return rat(self) * diff(self.args[1] * log(self.args[0]), var)

    def ball(self, args: Sequence[Any]) -> Any:
        if args[0].is_zero() and args[1] > 0:
            return arb(0)
        return (abs(args[0]).log() * args[1]).exp()

    def cases(self) -> list[tuple[int, int, Rat]]:
        """The value, after the signs of base and exponent for which it holds."""
        apart = [(NONZERO, ANY, power(*self.args))] if self.args[0] else []
        return [*apart, (ZERO, NONZERO, NIL), (ZERO, ZERO, UNIT)]


class Root(Extension):
    """The non-negative n-th root of f where f >= 0, and zero elsewhere."""

    @property
    def index(self) -> int:  # type: ignore[override]
        return int(self.args[1].number)

    def rebuilt(self, args: Sequence[Rat]) -> Rat:
        return root(args[0], self.index)

    def derivative(self, var: Var) -> Rat:
        return rat(self) * diff(self.args[0], var) / (self.args[0] * self.index)

    def ball(self, args: Sequence[Any]) -> Any:
        if args[0] > 0:
            return args[0].root(self.index)
        return arb(0) if args[0] <= 0 else arb(0).union(args[0].upper().root(self.index))


class Pi(Extension):
    def ball(self, args: Sequence[Any]) -> Any:
        return arb.pi()


class Deferred(Extension):
    """A costly function: enclosed at points, and written out only when a proof needs it."""

    def expanded(self, if_short: bool = False) -> tuple[Rat, Rat] | None:
        """A formula for the value, and a guard: the formula holds where the guard is not zero.

        With `if_short`, the work is dropped once it swells.
        """
        return None


PI = rat(Pi.of(signs=POS))


def extensions_of(variables: Sequence[Var]) -> list[Extension]:
    """All extensions among `variables` and inside them, inner ones first."""
    found: dict[Extension, None] = {}
    for var in variables:
        if isinstance(var, Extension):
            for arg in var.args:
                found.update(dict.fromkeys(extensions_of(arg.vars)))
            found[var] = None
    return list(found)


def substitute(value: Rat, values: Mapping[Var, Rat]) -> Rat:
    """Replace variables everywhere, inside extensions too. Raises ZeroDivisionError at a pole."""
    images = {}
    for var in value.vars:
        if var in values:
            images[var] = values[var]
        elif isinstance(var, Extension) and var.args:
            args = tuple(substitute(arg, values) for arg in var.args)
            if args != var.args:
                images[var] = var.rebuilt(args)
    if not images:
        return value
    numerator = compose(value.num, images)
    return numerator / compose(value.den, images) if value.den.vars else numerator


@lru_cache(maxsize=20_000)
def diff(value: Rat, var: Var) -> Rat:
    def of(poly: Poly) -> Rat:
        inner = (k for k in poly.vars if isinstance(k, Extension) and var in k.free)
        return Rat(poly.derivative(var)) + total(
            Rat(poly.derivative(k)) * k.derivative(var) for k in inner
        )

    if var not in value.free:
        return NIL
    if var not in value.den.free:
        return of(value.num) / Rat(value.den)
    return (of(value.num) - value * of(value.den)) / Rat(value.den)


def _prime_powers(number: Any) -> list[tuple[Any, int]]:
    """Small prime factors of a positive rational; a large cofactor is left whole."""
    found = []
    for part, direction in ((number.p, 1), (number.q, -1)):
        if part != 1:
            pieces = fmpz(part).factor() if part.bit_length() < 64 else [(part, 1)]
            found += [(prime, direction * int(count)) for prime, count in pieces]
    return found


def _factored(value: Rat) -> tuple[Any, list[tuple[Poly, int]]]:
    (top, above), (bottom, below) = value.num.factors(), value.den.factors()
    return top / bottom, [*above, *((factor, -count) for factor, count in below)]


def log(value: Rat) -> Rat:
    """log|value|."""
    if not value:
        raise ZeroDivisionError
    content, factors = _factored(value)
    result = total(
        rat(Log.of(rat(prime), signs=POS)) * count for prime, count in _prime_powers(abs(content))
    )
    for factor, count in factors:
        only = factor.vars[0] if len(factor) == 1 else None
        if isinstance(only, Exp):
            result += only.args[0] * count
        elif isinstance(only, Power):
            result += only.args[1] * log(only.args[0]) * count
        elif isinstance(only, Root):
            result += log(only.args[0]) * count / only.index
        else:
            result += rat(Log.of(Rat(factor), signs=ANY)) * count
    return result


def joined_logs(poly: Poly) -> list[tuple[Log, int]] | None:
    """Whole weights, if the logarithms in `poly` occur only through one weighted sum."""
    logs = [var for var in poly.vars if isinstance(var, Log)]
    ratios = [Rat(poly.derivative(k), poly.derivative(logs[0])).number for k in logs]
    if not logs or any(r is None or r.q > 6 or abs(r) > 12 for r in ratios):
        return None
    scale = lcm(*(int(r.q) for r in ratios))
    return [(k, int((r * scale).p)) for k, r in zip(logs, ratios, strict=True)]


@lru_cache(maxsize=5000)
def algebraic_sign(poly: Poly) -> Rat | None:
    """A function free of exp, log and powers that has the sign of `poly`, by monotonicity of log."""

    def is_plain(part: Poly) -> bool:
        return not any(isinstance(var, Exp | Log | Power) for var in extensions_of(part.vars))

    if is_plain(poly) or not poly.free:
        return None
    if len(poly) == 1 and isinstance(only := poly.vars[0], Power) and only.signs == NONNEG:
        return only.args[0] ** 2 if poly == Poly.variable(only) else None

    value = Rat(poly)
    if (
        len(poly) == 2
        and all(var.signs == POS and not isinstance(var, Log) for var in poly.vars)
        and poly.signs == ANY
    ):
        gain, loss = sorted(poly.monomials(), key=lambda monomial: -monomial.leading)
        value = log(Rat(gain, -loss))
    content, factors = value.num.factors()
    result = rat(content) / Rat(value.den)
    for factor, count in factors:
        logs = [var for var in factor.vars if isinstance(var, Log) and var.args[0].signs == POS]
        weights = [Rat(factor.derivative(k)).number for k in logs]
        whole = all(w is not None and w.q == 1 and abs(w) <= _LARGEST_POWER for w in weights)
        if logs and whole and not factor.at(dict.fromkeys(logs, 0)):
            result *= (
                product(k.args[0] ** int(w.p) for k, w in zip(logs, weights, strict=True)) - 1
            ) ** count
        else:
            result *= Rat(factor) ** count
    return (
        result
        if is_plain(result.num) and is_plain(result.den) and result.den.signs == POS
        else None
    )


def summands(value: Rat) -> list[Rat]:
    quotient, remainder = divmod(value.num, value.den)
    terms = [Rat(term) for term in quotient.monomials()]
    return terms + [Rat(term, value.den) for term in remainder.monomials()]


def exp(value: Rat) -> Rat:
    return product(map(_exp_of_term, summands(value)))


def _exp_of_term(term: Rat) -> Rat:
    logs = [var for var in term.num.vars if isinstance(var, Log)]
    base = None
    if len(logs) == 1 and term.num.degree(logs[0]) == 1:
        base, term = logs[0].args[0], term / rat(logs[0])
        if term.number is not None and term.number.q <= _LARGEST_POWER:
            return root(absolute(base), int(term.number.q)) ** int(term.number.p)
    count = int(term.num.leading.p)
    if abs(count) > _LARGEST_POWER:
        count = 1 if count > 0 else -1
    unit = term / count
    if base is None:
        return rat(Exp.of(unit, signs=POS)) ** count
    return rat(Power.of(base, unit, signs=NONNEG if base.signs & ZERO else POS)) ** count


def power(base: Rat, exponent: Rat) -> Rat:
    """|base|**exponent, where the base is not zero. `raised` covers that case too."""
    if not base and exponent.signs == POS:
        return NIL
    return exp(exponent * log(base))


def raised(base: Rat, exponent: Rat) -> Rat:
    """|base|**exponent, where the base is not zero or the exponent is not negative."""
    if not exponent:
        return UNIT
    if not base and not exponent.signs & ZERO:
        return NIL
    splits = exponent.number is not None or all(term.signs == POS for term in summands(exponent))
    if base and (splits or not base.signs & ZERO):
        return power(base, exponent)
    return rat(Raised.of(base, exponent, signs=NONNEG))


def absolute(value: Rat) -> Rat:
    if not value.signs & NEG:
        return value
    return -value if not value.signs & POS else root(value**2, 2)


def root(value: Rat, index: int) -> Rat:
    """The non-negative root of `value` where that is not negative, and zero elsewhere."""
    if not value.signs & POS:
        return NIL
    if index == 1:
        return value
    content, factors = _factored(value)
    outside, inside = UNIT, rat(1 if content > 0 else -1)
    pieces = [(rat(prime), count) for prime, count in _prime_powers(abs(content))]
    for piece, count in pieces + [(Rat(factor), count) for factor, count in factors]:
        if piece.signs & NEG:
            inside *= piece**count
        else:
            outside *= piece ** (count // index)
            inside *= piece ** (count % index)
    if inside.number is not None and inside.number in (1, -1):
        return outside if inside == UNIT else NIL
    signs = POS if inside.signs == POS else NONNEG
    return outside * rat(Root.of(inside, rat(fmpq(index)), signs=signs))


def singularities(values: Iterable[Rat], variables: Collection[Var]) -> list[Poly]:
    """Irreducible polynomials off whose zeros the values are defined, and analytic in `variables`."""
    values = list(values)
    found = [value.den for value in values]
    for extension in extensions_of([var for value in values for var in value.vars]):
        found += [arg.den for arg in extension.args]
        moves = not extension.free.isdisjoint(variables)
        if isinstance(extension, Power):
            has_pole = extension.args[1].signs != POS
        else:
            has_pole = isinstance(extension, Log)
        if has_pole or moves:
            found += extension.branch_points()
    factors = (f for poly in found if poly.signs not in (POS, NEG) for f, _ in poly.factors()[1])
    return [f for f in dict.fromkeys(factors) if f.signs not in (POS, NEG)]


def is_rational_in(value: Rat, variables: Collection[Var]) -> bool:
    return all(var in variables or var.free.isdisjoint(variables) for var in value.vars)


def has_raised(value: Rat) -> bool:
    return any(isinstance(extension, Raised) for extension in extensions_of(value.vars))
