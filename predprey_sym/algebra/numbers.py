"""Exact real numbers: rational functions of constant extensions, with certified signs."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from math import floor
from typing import Any

from flint import arb, ctx, fmpq, fmpq_poly

from ..errors import OutOfReach
from .extensions import Extension, Root, extensions_of
from .poly import ANY, NEG, POS, ZERO, Poly, Rat, Var, compose, rat, sign_of

_PRECISIONS = (96, 400, 2000)
_GUARD_DIGITS = 3
# Resultants are slow beyond this.
_HIGHEST_DEGREE = 64


class Algebraic(Extension):
    """The real root at `place`, counted from the left, of the irreducible polynomial `minimal`."""

    minimal: Any
    place: int

    def ball(self, args: Sequence[Any]) -> Any:
        return _real_balls(tuple(map(int, self.minimal.numer().coeffs())), ctx.prec)[self.place]


@lru_cache(maxsize=2000)
def _real_balls(coefficients: tuple[int, ...], precision: int) -> list[Any]:
    with ctx.workprec(precision):
        roots = fmpq_poly(list(coefficients)).complex_roots()
    # FLINT certifies the real roots, gives them an exact zero imaginary part and lists them in order.
    return [root.real for root, _ in roots if root.imag.is_zero()]


def roots_of_irreducible(minimal: Any) -> list[Rat]:
    if minimal.degree() == 1:
        return [rat(-minimal[0] / minimal[1])]
    minimal = minimal / minimal.leading_coefficient()
    coefficients = tuple(map(int, minimal.numer().coeffs()))
    roots = []
    for place, enclosure in enumerate(_real_balls(coefficients, _PRECISIONS[0])):
        label = f"{[format(c, 'x') for c in coefficients]}{place}"
        extension = Algebraic.of(signs=POS if enclosure > 0 else ANY, label=label)
        extension.minimal, extension.place = minimal, place
        roots.append(rat(extension))
    return roots


def real_roots(polys: Sequence[Poly]) -> list[Rat]:
    """The distinct real roots of univariate polynomials, in increasing order."""
    irreducible = dict.fromkeys(factor for poly in polys for factor, _ in poly.factors()[1])
    roots = {root: None for factor in irreducible for root in roots_of_irreducible(factor.dense())}
    return [root for root, _, _ in isolated(list(roots))]


def isolated(distinct: Sequence[Rat]) -> list[tuple[Rat, Fraction, Fraction]]:
    """Distinct numbers in increasing order, each with a rational interval that meets no other."""
    precision = _PRECISIONS[0]
    while True:
        spans = sorted(((n, *bounds(n, precision)) for n in distinct), key=lambda span: span[1])
        if all(left[2] < right[1] for left, right in zip(spans, spans[1:], strict=False)):
            return spans
        precision *= 4


def fraction(number: Any) -> Fraction:
    return Fraction(int(number.p), int(number.q))


def bounds(value: Rat, precision: int = _PRECISIONS[0]) -> tuple[Fraction, Fraction]:
    if value.number is not None:
        return fraction(value.number), fraction(value.number)
    while precision < 100_000:
        with ctx.workprec(precision):
            enclosure = ball(value)
            if enclosure.is_finite() and enclosure.rad() < (abs(enclosure.mid()) + 1) * 2.0**-64:
                return fraction(enclosure.lower().fmpq()), fraction(enclosure.upper().fmpq())
        precision *= 4
    raise ZeroDivisionError


def approximate(value: Rat, precision: int = _PRECISIONS[0]) -> Fraction:
    low, high = bounds(value, precision)
    return low if low == high else (low + high) / 2


def significant(value: Rat, digits: int) -> Fraction:
    """A rational that has the first `digits` digits of `value`; zero if it cannot be told from zero.

    Raises OutOfReach if the value is known only to fewer digits.
    """
    if value.number is not None:
        return fraction(value.number)
    for precision in _PRECISIONS:
        with ctx.workprec(precision + 4 * digits):
            enclosure = ball(value)
            if enclosure.rad() * 10 ** (digits + _GUARD_DIGITS) < abs(enclosure.mid()):
                return fraction(enclosure.mid().fmpq())
    if not enclosure.is_finite() or ball_signs(enclosure) != ANY:
        raise OutOfReach("this number is not known to so many digits")
    return Fraction(0)


def simplest_between(low: Fraction, high: Fraction) -> Fraction:
    """The rational of smallest denominator strictly between two others (Stern-Brocot descent)."""
    if low < 0 < high:
        return Fraction(0)
    if high <= 0:
        return -simplest_between(-high, -low)
    wholes = []
    while floor(low) + 1 >= high:
        whole = floor(low)
        wholes.append(whole)
        low, high = 1 / (high - whole), 1 / (low - whole) if low > whole else 1 / (high - whole) + 2
    result = Fraction(floor(low) + 1)
    for whole in reversed(wholes):
        result = whole + 1 / result
    return result


def between(roots: Sequence[Rat]) -> list[Rat]:
    """One simple rational in each of the open intervals that the sorted `roots` cut out."""
    spans = isolated(roots)
    if not spans:
        return [rat(1)]
    inner = [simplest_between(a[2], b[1]) for a, b in zip(spans, spans[1:], strict=False)]
    return [rat(n) for n in (floor(spans[0][1]) - 1, *inner, floor(spans[-1][2]) + 1)]


def ball(value: Rat, balls: Mapping[Var, Any] | None = None) -> Any:
    """An enclosure at the working precision, with `balls` for the free variables."""
    known = dict(balls or {})
    for extension in extensions_of(value.vars):
        if extension not in known:
            known[extension] = extension.ball(
                [_quotient(arg, known.__getitem__) for arg in extension.args]
            )
    return _quotient(value, known.__getitem__)


def _quotient(value: Rat, lookup: Callable[[Var], Any]) -> Any:
    def of(poly: Poly) -> Any:
        tables = []
        for var, degree in zip(poly.vars, poly.degrees, strict=True):
            # Repeated products, because arb's power of a ball around zero is undefined.
            tables.append([arb(1)])
            for _ in range(degree):
                tables[-1].append(tables[-1][-1] * lookup(var))
        result = arb(0)
        for powers, coefficient in poly.terms():
            term = arb(coefficient)
            for table, exponent in zip(tables, powers, strict=True):
                if exponent:
                    term *= table[exponent]
            result += term
        return result

    return of(value.num) / of(value.den) if value.den.vars else of(value.num)


def ball_signs(enclosure: Any) -> int:
    return POS if enclosure > 0 else NEG if enclosure < 0 else ANY


def reduced(value: Rat) -> Rat:
    """The same number, with powers of roots lowered by their defining equations."""
    for extension in reversed(extensions_of(value.vars)):
        if isinstance(extension, Algebraic) and value.vars == (extension,):
            common, inverse, _ = (value.den.dense() % extension.minimal).xgcd(extension.minimal)
            if common.degree() != 0:
                raise ZeroDivisionError
            value = Rat(Poly.from_dense(extension, value.num.dense() * inverse % extension.minimal))
        elif isinstance(extension, Algebraic):
            minimal = Poly.from_dense(extension, extension.minimal)
            value = Rat(
                *(p.pseudo_remainder(minimal, extension)[0] for p in (value.num, value.den))
            )
        elif (
            isinstance(extension, Root)
            and extension in value.vars
            and _is_nonnegative(extension.args[0])
        ):
            value = lower_root(value.num, extension) / lower_root(value.den, extension)
        elif (
            isinstance(extension, Root)
            and extension in value.vars
            and not extension.free
            and sign(extension.args[0]) == NEG
        ):
            value = Rat(value.num.at({extension: 0}), value.den.at({extension: 0}))
    return value


def _is_nonnegative(value: Rat) -> bool:
    return not value.signs & NEG or (not value.free and sign(value) == POS)


def lower_root(poly: Poly, extension: Root) -> Rat:
    """`poly` with root(f)**n replaced by f, which is right where f >= 0."""
    result = rat(0)
    for degree, coefficient in enumerate(poly.coefficients(extension)):
        whole, rest = divmod(degree, extension.index)
        result += Rat(coefficient) * extension.args[0] ** whole * rat(extension) ** rest
    return result


@lru_cache(maxsize=20_000)
def sign(value: Rat) -> int:
    """The sign of a constant; ANY if it is too near zero to tell, and not zero by algebra."""
    if value.number is not None:
        return sign_of(value.number)
    for precision in _PRECISIONS:
        with ctx.workprec(precision):
            found = ball_signs(ball(value))
        if found != ANY:
            return found
        if precision == _PRECISIONS[0]:
            top = reduced(Rat(value.num))
            if not top or any(k.makes_zero(top.num) for k in extensions_of(top.vars)):
                return ZERO
            if top.number is not None and not value.den.vars:
                return sign_of(top.number)
    return ZERO if _is_below_every_root(value.num) else ANY


def _is_below_every_root(poly: Poly) -> bool:
    """Whether an algebraic constant is zero, being too small to be any other root of its polynomial."""
    unknown, degree = Var("~value", ANY), 1
    equation = Poly.variable(unknown) - poly
    for extension in reversed(extensions_of(poly.vars)):
        if isinstance(extension, Algebraic):
            defining = Poly.from_dense(extension, extension.minimal)
        elif isinstance(extension, Root) and _is_nonnegative(extension.args[0]):
            defining = (rat(extension) ** extension.index - extension.args[0]).num
        else:
            return False
        if (degree := degree * defining.degree(extension)) > _HIGHEST_DEGREE:
            return False
        equation = (
            equation.resultant(defining, extension) if extension in equation.vars else equation
        )
    sizes = [abs(c) for c in equation.dense().coeffs() if c]
    with ctx.workprec(_PRECISIONS[-1]):
        # Cauchy's bound, for the reciprocals of the roots.
        return bool(sizes) and abs(ball(Rat(poly))) < arb(sizes[0] / (sizes[0] + max(sizes)))


def height(value: Rat) -> int:
    """How hard a number is on a reader: small for simple rationals."""
    if value.number is None:
        return 60 + 5 * value.size
    return int(abs(value.number.p).bit_length() + 2 * value.number.q.bit_length())


def in_field(coordinate: Any, generator: Rat) -> Rat:
    """A univariate polynomial evaluated at a root."""
    if generator.number is not None:
        return rat(fmpq(coordinate(generator.number)))
    return compose(Poly.from_dense(generator.vars[0], coordinate), {})
