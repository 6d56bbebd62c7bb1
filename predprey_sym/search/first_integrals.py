"""Integrating factors and first integrals of planar systems."""

from __future__ import annotations

from contextlib import suppress
from functools import lru_cache

from ..algebra.formula import FALSE, positive, zero
from ..algebra.integration import integrate
from ..algebra.matrices import common_denominator, linear_relations
from ..algebra.poly import UNIT, Rat, rat
from ..errors import OutOfReach
from ..kernel.orthant import orthant
from ..kernel.proofs import Lemma
from ..kernel.sites import Site
from ..kernel.system import Restricted, System
from ..kernel.theorems.dulac import IntegratingFactor, Multiplier, divergence
from .trying import verified


def _separated(system: System, value: Rat) -> tuple[Rat, Rat] | None:
    """`value` as a function of the first state times one of the second."""
    x, y = system.states
    parts = [UNIT, UNIT]
    for poly, direction in ((value.num, 1), (value.den, -1)):
        content, factors = poly.factors()
        parts[0] *= rat(content) ** direction
        for factor, count in factors:
            if {x, y} <= factor.free:
                return None
            parts[y in factor.free] *= Rat(factor) ** (count * direction)
    return parts[0], parts[1]


@lru_cache(maxsize=200)
def integrating_factor(system: System) -> Multiplier | None:
    """A product of powers that may make a planar field preserve area."""
    if system.size != 2 or not all(system.field):
        return None
    first, second = (_separated(system, f) for f in system.field)
    if first and second:
        return ((first[0] * second[1], -UNIT),)
    # Darboux: a product of powers of the states and of the denominators.
    bases = [
        *map(rat, system.states),
        *(Rat(f) for f, _ in common_denominator(system.field).factors()[1]),
    ]
    bases = [base for base in dict.fromkeys(bases) if system.moves(base)]
    cofactors = [system.rate(base) / base for base in bases]
    for scale, *weights in linear_relations(
        [divergence(system.states, system.field, ()), *cofactors], system.states
    ):
        if scale:
            return tuple(
                (base, weight / scale)
                for base, weight in zip(bases, weights, strict=True)
                if weight
            )
    return None


def separable_integral(system: System) -> tuple[Rat, Rat] | None:
    """H(x) and G(y) whose sum is constant along solutions, if dy/dx separates."""
    if system.size != 2 or not all(system.field):
        return None
    parts = _separated(system, system.field[1] / system.field[0])
    if parts is None:
        return None
    x, y = system.states
    across, along = integrate(parts[0], x), integrate(1 / parts[1], y)
    if across is None or along is None or system.rate(across.value - along.value):
        return None
    scale = Rat(
        common_denominator(
            [
                Rat(UNIT.num, f)
                for v in (across, along)
                for f, _ in v.value.den.factors()[1]
                if not system.moves(Rat(f))
            ]
        )
    )
    return across.value * scale, -along.value * scale


def _solved_for(system: System) -> tuple[int, ...]:
    return (*_solved_for(system.outer), system.index) if isinstance(system, Restricted) else ()


def centre_lemmas(site: Site) -> list[Lemma]:
    """An integrating factor, if the site may have imaginary eigenvalues in a plane."""
    with suppress(OutOfReach):
        near, whole = site.within, site.system
        if near.system.size != 2 or near.absent:
            return []
        _, trace, det = near.spectrum.charpoly
        multiplier = (
            None if zero(trace) & positive(det) is FALSE else integrating_factor(near.system)
        )
        if multiplier is not None:
            factor = verified(
                IntegratingFactor(multiplier, _solved_for(near.system)),
                orthant(whole, whole.assumed),
            )
            return [Lemma(factor)] if factor else []
    return []
