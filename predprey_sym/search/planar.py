"""Certificates in the plane: persistence, no cycle or one, and the global stability that follows."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

from ..algebra.decide import FULL
from ..algebra.poly import Rat
from ..kernel.orthant import Orthant
from ..kernel.sites import Site
from ..kernel.theorems.cycles import Annulus
from ..kernel.theorems.dulac import SaddleLine
from ..kernel.theorems.gause import KuangFreedman
from ..kernel.theorems.persistence import ButlerMcGehee, GrowsWhenRare, PoincareBendixson
from ..kernel.theorems.positivity import Positivity
from ..kernel.theorems.theorem import Theorem
from .bounds import boundedness, ceilings
from .cycle_counts import cycles_seen, few_cycles
from .multipliers import as_gause, dulac, gause_floors
from .rest_points import exact_places, rest_points
from .trying import promising, verified


@lru_cache(maxsize=200)
def persistence(space: Orthant) -> Theorem | None:
    if space.system.size == 1:
        return verified(GrowsWhenRare(), space)
    bounded = (
        boundedness(space) if promising(ButlerMcGehee(Positivity()), space, "bounded") else None
    )
    return bounded and verified(ButlerMcGehee(bounded), space, FULL)


def no_cycles(
    space: Orthant, site: Site | None, supplied: Rat | None, hard: bool
) -> Theorem | None:
    """That no positive solution is periodic."""
    found = dulac(space, site, supplied)
    for point in exact_places(site) if site and hard and space.system.size == 2 else ():
        if not found and not cycles_seen(space, point):
            found = few_cycles(space, point)
    return found


def beside_saddle(space: Orthant, site: Site) -> Iterator[Theorem]:
    """That no cycle surrounds a point, in a model with numbers that has a saddle too."""
    system = space.system
    for point in exact_places(site) if system.size == 2 else ():
        others = [p for p in rest_points(system, system.all_present).points if p != point]
        for line in (SaddleLine(point, others[0], i) for i in (0, 1) if len(others) == 1):
            if all(o.is_met(FULL) for o in line.obligations(space)):
                yield from filter(None, [dulac(space, site, None, line)])


def dulac_attraction(
    space: Orthant, site: Site, supplied: Rat | None = None, hard: bool = False
) -> Theorem | None:
    point = site.coordinates
    if space.system.size != 2 or not promising(
        PoincareBendixson(point, Positivity(), None), space, "bounded"
    ):
        return None
    bounded = boundedness(space)
    if bounded is None or not promising(PoincareBendixson(point, bounded, None), space, "acyclic"):
        return None
    acyclic = no_cycles(space, site, supplied, hard) if all(point) else None
    return verified(PoincareBendixson(point, bounded, acyclic), space, FULL)


@lru_cache(maxsize=200)
def cycle_around(space: Orthant, site: Site) -> Annulus | None:
    point = site.coordinates
    persistent = (
        persistence(space)
        if all(point) and promising(Annulus(point, Positivity()), space, "persistent")
        else None
    )
    return verified(Annulus(point, persistent), space, FULL) if persistent else None


@lru_cache(maxsize=200)
def one_cycle_at_most(space: Orthant, site: Site) -> Theorem | None:
    form = as_gause(space) if space.system.size == 2 and all(site.coordinates) else None
    if form is None or form.prey not in ceilings(space):
        return None
    capacity, floors = ceilings(space)[form.prey], gause_floors(space, form)
    return verified(KuangFreedman(site.coordinates, form.prey, capacity, floors), space, FULL, FULL)
