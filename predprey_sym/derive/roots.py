"""An equilibrium that is a root of a polynomial: the polynomial, where the root lies, and how many there are."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from ..algebra.extensions import extensions_of
from ..algebra.formula import FALSE, TRUE, Atom, Formula, all_of, atom, negative, nonzero, positive
from ..algebra.poly import NEG, POS, ZERO, Rat, Var, rat
from ..algebra.shortening import shortened
from ..audit.phrasing import RELATIONS, Phrasing
from ..audit.restating import Restating
from ..kernel.sites import how_many, picked_by, sites
from ..kernel.system import System, system_of
from ..language.arithmetic import Arithmetic
from ..language.records import Claim, Spec
from ..language.syntax import (
    Node,
    call,
    compare,
    coordinate,
    name,
    named,
    number,
    polynomial,
)
from .authoring import invasion_ratios
from .records import Entry, Root
from .vouching import about, proof_of

# A coefficient with more leaves gets a name; a table with more terms, or for a higher degree, is left out.
_NAMELESS, _LONGEST_TABLE, _MOST_COEFFICIENTS = 2, 200, 4


def _coefficient_names(spec: Spec, degree: int) -> list[str]:
    letters = list("ABCD"[: degree + 1])
    return (
        letters
        if degree <= 3 and not spec.taken & {*letters}
        else [f"A_{k}" for k in range(degree, -1, -1)]
    )


def _polynomial(spec: Spec, coefficients: list[Rat], unknown: Node) -> Node:
    """`coefficients` has the highest first."""
    labels, nodes = (
        _coefficient_names(spec, len(coefficients) - 1),
        map(Phrasing().value, coefficients),
    )
    pairs = zip(labels, nodes, strict=True)
    return polynomial([named(k, n) if n.size > _NAMELESS else n for k, n in pairs], unknown)


def _ceiling(claim: Claim, unknown: Node, state: int) -> Rat | None:
    """A bound on the root: its value where some other species is absent, such as a carrying capacity."""
    for site in sites(system_of(claim.spec), "@"):
        if site.absent and site.coordinates[state] and site.explicit:
            level = site.branches[0].value(site.coordinates[state])
            if proof_of(claim, compare(unknown, "<", Phrasing().value(level))):
                return level
    return None


def _by_ends_and_vertex(coefficients: list[Rat], ceiling: Rat | None) -> list[Formula]:
    """Where a quadratic has no root, one and two between zero and the ceiling, borders apart."""
    a, b, c = coefficients
    far = a if ceiling is None else (a * ceiling + b) * ceiling + c
    room = TRUE if ceiling is None else positive(ceiling)
    vertex = [-a * b] if ceiling is None else [-a * b, a * (2 * a * ceiling + b)]
    one = room & negative(c * far)
    two = room & all_of(map(positive, (b * b - 4 * a * c, a * c, a * far, *vertex)))
    return [~one & ~two, one, two]


def _by_counting(system: System, label: str, degree: int) -> list[Formula]:
    at_least = [
        TRUE,
        *(how_many(system, picked_by(system, label), n).surely for n in range(1, degree + 1)),
        FALSE,
    ]
    return [enough & ~more for enough, more in pairwise(at_least)]


def _census(
    claim: Claim, label: str, regions: list[Formula], discriminant: Rat | None
) -> list[tuple[int, Node]]:
    """The rows of the table, if each is proved for values off the borders between them."""
    if sum(region.size for region in regions) > _LONGEST_TABLE or any(
        extensions_of(r.vars) for r in regions
    ):
        return []
    generic = all_of(nonzero(Rat(p)) for region in regions for p in region.polys)
    context, phrasing = system_of(claim.spec).assumed & generic, Phrasing()
    apart, rows = replace(claim, spec=claim.spec.narrowed(phrasing.condition(generic))), []
    for size, region in enumerate(regions):
        strict = shortened(region, context).mapped(
            lambda a: Atom(a.factors, a.signs & ~ZERO or ZERO)
        )
        if strict is not FALSE:
            counted = compare(call("count", name(label)), "==", number(size))
            if not proof_of(apart, Node("if", (counted, phrasing.condition(strict)))):
                return []
            rows.append((size, _with_discriminant(strict, discriminant)))
    return rows


def _with_discriminant(formula: Formula, discriminant: Rat | None) -> Node:
    phrasing, delta = Phrasing(), discriminant and named("Delta", Phrasing().value(discriminant))
    shown = {
        phrasing.condition(atom(discriminant, signs)): compare(delta, RELATIONS[signs], number(0))
        for signs in (POS, NEG)
        if discriminant and delta and len(atom(discriminant, signs).polys) == 1
    }
    return phrasing.condition(formula).rewritten(shown.get)


def described(spec: Spec, entry: Entry) -> Iterator[Root]:
    """What is known of the root, ever more complete; nothing if the entry is no root of one polynomial."""
    claim = about(spec, entry)
    system = system_of(claim.spec)
    unknowns = {n for p in entry.defined_by for n in p.walk() if n.op == "coord"}
    if entry.numbers or len(entry.defined_by) != 1 or len(unknowns) != 1:
        return
    (unknown,), var = unknowns, Var("~root")
    plain = entry.defined_by[0].rewritten(lambda n: name(var.name) if n == unknown else None)
    value = Arithmetic({**system.names, var.name: rat(var)}).real(plain)
    if value.den.vars or extensions_of(value.vars):
        return
    coefficients = [Rat(c, value.den) for c in value.num.coefficients(var)[::-1]]
    pairs = zip(spec.states, entry.coordinates, strict=True)
    others = tuple(compare(coordinate(entry.name, x), "==", c) for x, c in pairs if c != unknown)
    yield (root := Root(unknown, _polynomial(spec, coefficients, unknown), others))
    if (ceiling := _ceiling(claim, unknown, spec.states.index(unknown.text))) is not None:
        bounds = Node("compare", (number(0), unknown, Phrasing().value(ceiling)), "< <")
        yield (root := replace(root, bounds=bounds))
    rows, discriminant = [], None
    if len(coefficients) == 3:
        a, b, c = coefficients
        discriminant = b * b - 4 * a * c
        rows = _census(claim, entry.name, _by_ends_and_vertex(coefficients, ceiling), discriminant)
    if not rows and len(coefficients) <= _MOST_COEFFICIENTS:
        rows = _census(
            claim, entry.name, _by_counting(system, entry.name, len(coefficients) - 1), discriminant
        )
    restate = Restating(about(spec))
    yield replace(
        root,
        census=tuple((size, restate.with_ratios(row, invasion_ratios(spec))) for size, row in rows),
    )
