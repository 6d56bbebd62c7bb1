"""Exact evidence against the global words: solutions that end elsewhere, or leave the positive states."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from itertools import product

from ..algebra.extensions import substitute
from ..algebra.formula import (
    FALSE,
    TRUE,
    Formula,
    all_of,
    any_of,
    atom,
    constant,
    defined,
    negative,
    nonzero,
    positive,
)
from ..algebra.poly import NEG, NIL, NONNEG, POS, UNIT, ZERO, Rat, Var, rat
from ..algebra.triangular import branches
from ..errors import OutOfReach
from .local import keeps_faces, local
from .sites import Site, feasible_sites
from .system import System
from .theorems.positivity import keeps_orthant

# The name under which a rival equilibrium appears in a witness.
RIVAL = "other"
# Beyond this many states there are too many directions.
_MOST_BLOWN_UP = 4


def rivals(system: System, apart_from: Site | None) -> Iterator[tuple[Site, Formula]]:
    """Equilibria at which some positive solution ends: on the boundary, or anywhere but `apart_from`."""
    system.spec.require_ode("the stable manifold theorem")
    for site in feasible_sites(system, RIVAL):
        draws = (
            _draws_from_inside(site, apart_from is None)
            if site.absent
            else constant(apart_from is not None)
        )
        draws &= all_of(positive(c) for c in site.coordinates if c)
        if apart_from:
            draws &= any_of(
                nonzero(a - b)
                for a, b in zip(site.coordinates, apart_from.coordinates, strict=True)
            )
        yield site, draws


def _draws_from_inside(site: Site, at_thresholds: bool) -> Formula:
    """That the stable manifold of a boundary equilibrium holds positive states (Perko, 2.7)."""
    try:
        near = site.within
    except OutOfReach:
        return FALSE
    if not site.system.is_rational or len(near.absent) < len(site.absent):
        return FALSE
    matrix, size = near.jacobian, near.system.size
    # It reaches inside even if the point is unstable within its face.
    decoupled = not any(matrix[i][j] for i in near.absent for j in range(size) if i != j)
    draws = (
        all_of(negative(matrix[i][i]) for i in near.absent) if decoupled else near.spectrum.stable
    )
    # Beyond the plane a centre manifold is costly, and is sought only where the threshold is met.
    if (
        at_thresholds
        and site.explicit
        and (size == 2 or not site.branches[0].value(near.spectrum.charpoly[-1]))
    ):
        draws |= local(site).on_centre_manifold.attracting
    return draws & near.clear_of_edges & keeps_faces(near)


@lru_cache(maxsize=200)
def collapses(system: System) -> list[tuple[Formula, tuple[Rat, ...]]]:
    """Directions in which positive solutions run into a singular origin, each with its condition.

    With the states as r times a direction, the field may be regular at r = 0. An equilibrium there, at
    which r and every absent ratio decay, has a stable manifold that holds positive states.
    """
    system.spec.require_ode("a blow-up of the origin")
    origin, plain = [NIL] * system.size, system.is_rational and system.domain is TRUE
    if not plain or system.size > _MOST_BLOWN_UP or system.admissible(origin) is not FALSE:
        return []
    radius, found = Var("~radius", NONNEG), []
    for present in product((False, True), repeat=system.size) if keeps_orthant(system) else ():
        if any(present):
            lead = present.index(True)
            ratios = [
                Var(system.spec.fresh(f"u_{x.name}"), POS if p else NONNEG)
                for x, p in zip(system.states, present, strict=True)
            ]
            way = [UNIT if i == lead else rat(u) for i, u in enumerate(ratios)]
            states = [rat(radius) * u for u in way]
            growth = [f / x for f, x in zip(system.field_at(states), states, strict=True)]
            there = {radius: NIL} | {u: NIL for u, p in zip(ratios, present, strict=True) if not p}
            gaps = (
                atom(g - growth[lead], ZERO if p else NEG)
                for g, p in zip(growth, present, strict=True)
            )
            draws = all_of(map(defined, growth)) & negative(growth[lead]) & all_of(gaps)
            found.append((draws.subs(there), tuple(substitute(u, there) for u in way)))
    return [(draws, way) for draws, way in found if draws is not FALSE]


@lru_cache(maxsize=200)
def rivalled(system: System, apart_from: Site | None) -> tuple[Formula, Formula]:
    """Where there is a rival: in the parameters alone, and with its coordinates as new unknowns."""
    found = list(rivals(system, apart_from))
    known = (
        b.condition & draws.subs(b.solved)
        for site, draws in found
        if draws is not FALSE
        for b in site.branches
        if b.explicit
    )
    somewhere, ways = any_of(site.condition & draws for site, draws in found), collapses(system)
    directly = (
        b.condition
        for draws, way in ways
        for b in branches(draws, tuple(v for u in way for v in u.free))
        if b.explicit
    )
    return any_of([*known, *directly]), somewhere | any_of(draws for draws, _ in ways)


def exits(system: System) -> list[tuple[Formula, tuple[Rat, ...]]]:
    """Boundary points, with new unknowns as coordinates, and that the field points outward there."""
    system.spec.require_ode("the direction of the field")
    cases = []
    for i in range(system.size):
        point = [NIL if i == j else rat(Var(f"exit.{x.name}")) for j, x in enumerate(system.states)]
        try:
            outward = negative(substitute(system.field[i], system.place(point)))
        except ZeroDivisionError:
            continue
        clear = [
            atom(substitute(Rat(p), system.place(point)), NEG | POS) for p in system.domain.polys
        ]
        cases.append(
            (outward & system.admissible(point) & ~any_of(~c for c in clear), tuple(point))
        )
    return cases if system.is_rational else []


def leaves_orthant(system: System) -> Formula:
    return any_of(condition for condition, _ in exits(system))
