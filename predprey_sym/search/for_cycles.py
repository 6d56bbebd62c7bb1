"""The lemmas for words about limit cycles."""

from __future__ import annotations

from functools import partial

from ..algebra.decide import GLANCE, impossible
from ..algebra.formula import FALSE, TRUE, negative
from ..kernel.orthant import Orthant
from ..kernel.proofs import UNNAMED
from ..kernel.sites import Site, feasible_sites, how_many
from ..kernel.theorems.dulac import IntegratingFactor, Liouville
from ..kernel.theorems.no_cycle import LoneSaddle, NothingToSurround, OnAxis
from ..kernel.theorems.theorem import Theorem
from ..language.syntax import Node
from .cycle_counts import few_cycles, return_map
from .finder import Finder, offered
from .first_integrals import integrating_factor
from .lyapunov import lyapunov_attraction
from .multipliers import dulac, monotone
from .planar import beside_saddle, cycle_around, no_cycles, one_cycle_at_most
from .rest_points import exact_places
from .trying import verified

# The most cycles that are sought round one point.
_MOST_CYCLES = 4


def ringed(finder: Finder, site: Site, most: int, timed: bool = False) -> bool:
    """Seek cycles by validated integration."""
    points = exact_places(site) if finder.system.size == 2 and finder.integrates else ()
    return TRUE in [
        finder.where(partial(return_map, point=p, most=most, timed=timed), TRUE) for p in points
    ]


def _acyclic(finder: Finder, site: Site | None, space: Orthant) -> Theorem | None:
    factor = integrating_factor(finder.system)
    if factor is not None and (found := verified(Liouville(IntegratingFactor(factor)), space)):
        return found
    multiplier = offered(finder.case, finder.case.implication.claim.dulac)
    return (
        (dulac(space, site, multiplier) if multiplier else None)
        or (lyapunov_attraction(space, site, GLANCE) if site else None)
        or monotone(space)
        or no_cycles(space, site, None, not finder.quick)
        or (next(beside_saddle(space, site), None) if site else None)
    )


def _anywhere(finder: Finder) -> None:
    system = finder.system
    if system.size != 2 or finder.where(partial(_acyclic, finder, None), TRUE) is TRUE:
        return
    finder.where(
        partial(verified, NothingToSurround()), ~how_many(system, system.all_present, 1).maybe
    )
    for site in (s for s in feasible_sites(system, UNNAMED) if all(s.coordinates)):
        linear, face = site.within.spectrum, site.pattern
        if not ringed(finder, site, 1):
            finder.where(partial(cycle_around, site=site), linear.repelling, face=face)
            finder.where(partial(_acyclic, finder, site), TRUE, ~linear.repelling, face=face)


def cycles(finder: Finder, node: Node) -> None:
    if not node.args:
        _anywhere(finder)
        return
    site, counts = finder.case.sites[node.args[0].text], node.text != "limit_cycle"
    if finder.where(partial(verified, OnAxis(site.coordinates)), TRUE) is TRUE:
        return
    linear = site.within.spectrum
    saddle = negative(linear.charpoly[-1]) if finder.system.size == 2 else FALSE
    finder.where(partial(verified, LoneSaddle(site.coordinates)), saddle)
    holds = finder.where(partial(cycle_around, site=site), linear.repelling, TRUE)
    exists = holds is not FALSE and impossible(finder.given & ~holds, GLANCE)
    uncounted = (
        counts and finder.where(partial(one_cycle_at_most, site=site), linear.repelling) is FALSE
    )
    if not exists or uncounted or node.text == "period":
        exists |= ringed(finder, site, _MOST_CYCLES if counts else 1, node.text == "period")
    for point in exact_places(site) if exists and uncounted and finder.integrates else ():
        finder.where(partial(few_cycles, point=point), TRUE)
    guards = [TRUE] * (holds is FALSE) + [~linear.repelling, linear.stable]
    if not exists and finder.where(partial(_acyclic, finder, site), *guards) is FALSE:
        finder.divided(partial(dulac, site=site), site, linear.stable)
