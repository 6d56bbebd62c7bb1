"""All real solutions of a polynomial system that has finitely many, exactly.

Resultants project the system; each root of the projection is lifted through the gcd of the original
equations over its number field, so spurious roots of the resultants do not survive.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any, NamedTuple

from flint import fmpq_poly

from .numbers import in_field, roots_of_irreducible
from .poly import ANY, POS, Poly, Rat, Var, compose, rat

_OLD, _NEW = Var("~old", ANY), Var("~new", ANY)
_GENERATOR = fmpq_poly([0, 1])


class NotFinite(Exception):
    """The system, or a projection of it, has infinitely many complex solutions."""


class _Orbit(NamedTuple):
    """Conjugate solutions: each coordinate is a polynomial in a root of `minimal`."""

    minimal: Any
    coordinates: dict[Var, Any]


def solutions(equations: Sequence[Poly], variables: Sequence[Var]) -> list[dict[Var, Rat]]:
    """Every real solution in the variables' ranges, and perhaps some outside those ranges."""
    found: dict[tuple[Rat, ...], None] = {}
    for orbit in _orbits(list(equations), list(variables)):
        for generator in roots_of_irreducible(orbit.minimal):
            found[tuple(in_field(orbit.coordinates[v], generator) for v in variables)] = None
    return [dict(zip(variables, point, strict=True)) for point in found]


def _orbits(equations: list[Poly], variables: list[Var]) -> Iterator[_Orbit]:
    equations = list(dict.fromkeys(p for p in equations if p))
    if any(not p.vars for p in equations):
        return
    if not variables:
        yield _Orbit(_GENERATOR, {})
        return
    for place, equation in enumerate(equations):
        factors = [factor for factor, _ in equation.factors()[1] if factor.signs != POS]
        if factors != [equation]:
            for factor in factors:
                yield from _orbits([*equations[:place], factor, *equations[place + 1 :]], variables)
            return
    choices = [(p.degree(v), len(p), v, i) for i, p in enumerate(equations) for v in p.vars]
    if len(equations) < len(variables) or {c[2] for c in choices} != set(variables):
        raise NotFinite
    _, _, var, place = min(choices)
    pivot = equations[place]
    projected = [pivot.resultant(p, var) if var in p.vars else p for p in equations if p != pivot]
    involved = [p for p in equations if var in p.vars]
    for orbit in _orbits(projected, [v for v in variables if v != var]):
        if roots_of_irreducible(orbit.minimal):
            yield from _lift(orbit, involved, var)


def _over_field(poly: Poly, var: Var, orbit: _Orbit) -> list[Any]:
    values = {v: Rat(Poly.from_dense(_OLD, c)) for v, c in orbit.coordinates.items()}
    return _trimmed(
        [compose(c, values).num.dense() % orbit.minimal for c in poly.coefficients(var)]
    )


def _trimmed(coefficients: list[Any]) -> list[Any]:
    while coefficients and coefficients[-1].is_zero():
        coefficients.pop()
    return coefficients


def _monic(poly: list[Any], minimal: Any) -> list[Any]:
    inverse = poly[-1].xgcd(minimal)[1]
    return [c * inverse % minimal for c in poly]


def _divide(poly: list[Any], monic: list[Any], minimal: Any) -> tuple[list[Any], list[Any]]:
    rest, quotient = list(poly), []
    while len(rest) >= len(monic):
        quotient.append(rest.pop())
        for i, c in enumerate(monic[:-1], len(rest) - len(monic) + 1):
            rest[i] = (rest[i] - quotient[-1] * c) % minimal
    return quotient[::-1], _trimmed(rest)


def _gcd(a: list[Any], b: list[Any], minimal: Any) -> list[Any]:
    while b:
        b = _monic(b, minimal)
        a, b = b, _divide(a, b, minimal)[1]
    return a


def _lift(orbit: _Orbit, equations: list[Poly], var: Var) -> Iterator[_Orbit]:
    common: list[Any] = []
    for equation in equations:
        common = _gcd(common, _over_field(equation, var, orbit), orbit.minimal)
    if not common:
        raise NotFinite
    if len(common) > 2:
        repeated = _gcd(common, [c * i for i, c in enumerate(common)][1:], orbit.minimal)
        common = _divide(common, repeated, orbit.minimal)[0]
    if len(common) == 2:
        yield _Orbit(orbit.minimal, {**orbit.coordinates, var: -common[0]})
    elif len(common) > 2:
        yield from _extend(orbit, common, var)


def _extend(orbit: _Orbit, squarefree: list[Any], var: Var) -> Iterator[_Orbit]:
    """Adjoin the roots of `squarefree` through a primitive element new = var + shift*old (Trager)."""
    minimal = Poly.from_dense(_OLD, orbit.minimal)
    for shift in count():
        shifted = Poly.number(0)
        for c in reversed(squarefree):
            shifted = shifted * (rat(_NEW) - rat(_OLD) * shift).num + Poly.from_dense(_OLD, c)
        factors = minimal.resultant(shifted, _OLD).factors()[1]
        if all(multiplicity == 1 for _, multiplicity in factors):
            break
    for factor, _ in factors:
        field = _Orbit(factor.dense(), {_NEW: _GENERATOR})
        if not roots_of_irreducible(field.minimal):
            continue
        columns = [c.dense() % field.minimal for c in shifted.coefficients(_OLD)]
        linear = _gcd(
            _trimmed(columns), [fmpq_poly([c]) for c in orbit.minimal.coeffs()], field.minimal
        )
        old = -linear[0]
        coordinates = {v: c(old) % field.minimal for v, c in orbit.coordinates.items()}
        yield _Orbit(
            field.minimal, {**coordinates, var: (_GENERATOR - old * shift) % field.minimal}
        )
