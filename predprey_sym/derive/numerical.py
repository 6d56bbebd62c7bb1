"""An equilibrium with numbers for coordinates: its certified digits, eigenvalues and type."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from ..algebra import numbers
from ..algebra.eigenvalues import eigenvalues
from ..algebra.formula import FALSE, TRUE, Formula
from ..algebra.points import Point, holds
from ..algebra.poly import NEG, POS, UNIT, Rat
from ..audit.shown_numbers import complex_decimal
from ..errors import OutOfReach
from ..kernel.kinds import modes
from ..kernel.meaning import Meaning
from ..kernel.orthant import orthant
from ..kernel.sites import Site
from ..kernel.system import System
from ..kernel.theorems.theorem import establish
from ..language.decimals import decimal
from ..language.kinds import ODE
from ..language.syntax import Node, call, name
from ..language.text import as_text
from ..search.first_integrals import centre_lemmas
from .records import SADDLES, SINKS, SOURCES, Kind, Numbers

DIGITS, _PRECISE_DIGITS = 10, 25


def digits_of(value: Rat, digits: int = DIGITS) -> Node:
    """A short number as it is, and any other rounded from an enclosure."""
    near = numbers.significant(value, digits)
    shorter = (decimal(near, n) for n in range(1, digits) if value.number is not None)
    exact = (node for node in shorter if _value(node) == near and "e" not in as_text(node))
    return next(exact, decimal(near, digits))


def _value(node: Node) -> Fraction:
    return -node.args[0].value if node.op == "neg" else node.value


def is_true(formula: Formula) -> bool:
    return formula is TRUE or (formula is not FALSE and holds(formula, {}) is True)


def site_at(system: System, point: Sequence[Rat], name: str = "@") -> Site:
    return Site(system, name, tuple(point), TRUE)


def holds_at(site: Site, statement: Node, point: Point | None = None) -> bool:
    """Whether the kernel's meaning of a statement about one equilibrium is surely true at exact values."""
    meaning, space = (
        Meaning(site.system, {site.name: site}),
        orthant(site.system, site.system.assumed),
    )
    meaning.facts = [
        (TRUE, f) for lemma in centre_lemmas(site) for f in establish(lemma.theorem, space)
    ]
    surely = meaning.truth(statement, True).surely
    return holds(surely, dict.fromkeys(surely.free, UNIT) | (point or {})) is True


def kind_of(site: Site) -> Kind:
    if site.system.spec.kind != ODE:
        near = modes(site)
        types = ((near.stable(), Kind.STABLE), (near.unstable(), Kind.UNSTABLE))
        return next((kind for truth, kind in types if is_true(truth.surely)), Kind.UNKNOWN)
    spectrum = site.within.spectrum
    if is_true(spectrum.hyperbolic.surely):
        turns = any(numbers.sign(root.im) in (NEG, POS) for root in eigenvalues(spectrum))
        kinds = (
            SINKS
            if is_true(spectrum.stable)
            else SOURCES
            if is_true(spectrum.repelling)
            else SADDLES
        )
        return kinds[turns]
    words = {"center": Kind.CENTRE, "stable": Kind.WEAKLY_STABLE, "unstable": Kind.WEAKLY_UNSTABLE}
    shown = (kind for word, kind in words.items() if holds_at(site, call(word, name(site.name))))
    return next(shown, Kind.UNKNOWN if is_true(spectrum.hyperbolic.maybe) else Kind.NON_HYPERBOLIC)


def numbers_at(site: Site) -> Numbers:
    coordinates = tuple(map(digits_of, site.coordinates))
    found = Numbers(
        coordinates,
        (),
        Kind.NOT_DIFFERENTIABLE,
        tuple(digits_of(c, _PRECISE_DIGITS) for c in site.coordinates),
    )
    with suppress(OutOfReach, ZeroDivisionError):
        if is_true(site.smooth):
            found = replace(found, kind=Kind.UNKNOWN)
            found = replace(found, kind=kind_of(site))
            if site.system.spec.kind != ODE:
                return found
            roots = sorted(
                eigenvalues(site.within.spectrum),
                key=lambda z: [-round(numbers.approximate(part), 20) for part in z],
            )
            return replace(
                found, eigenvalues=tuple(complex_decimal(*map(digits_of, z)) for z in roots)
            )
    return found
