"""The equilibria of a model whose parameters are all numbers, as exact points."""

from __future__ import annotations

from dataclasses import dataclass

from ..algebra.counting import solution_points
from ..algebra.decide import BRIEF, solve
from ..algebra.enclosure import roots_by_sign_change
from ..algebra.formula import TRUE, Formula
from ..algebra.numbers import approximate
from ..algebra.points import Point, value_at
from ..algebra.poly import UNIT, Rat
from ..algebra.transcendental import isolated_roots
from ..algebra.triangular import Branch
from ..kernel.sites import Site, sites
from ..kernel.system import System


@dataclass(frozen=True)
class RestPoints:
    """`complete` is false if there may be more: a family, or a search that proves nothing."""

    points: list[tuple[Rat, ...]]
    complete: bool


def branch_points(branch: Branch, counting: bool = True) -> tuple[list[Point], bool]:
    """Values of a branch's unknowns, and whether they are shown to be all. That may take `counting`."""
    if branch.explicit:
        answer = solve(branch.condition, BRIEF)
        return [{}] * (answer.point is not None), answer.settled
    listed = None if branch.family else solution_points(branch.condition, branch.unknowns)
    if listed is not None:
        return listed, True
    if len(branch.unknowns) == 1 and not branch.family:
        if not counting:
            return list(roots_by_sign_change(branch.condition)), False
        return isolated_roots(branch.condition, branch.unknowns[0])
    answers = [solve(branch.condition, BRIEF, seed) for seed in range(3)]
    return [
        dict.fromkeys(branch.unknowns, UNIT) | a.point for a in answers if a.point is not None
    ], answers[0].impossible


def exact_places(site: Site) -> list[tuple[Rat, ...]]:
    """The equilibria of a site, if the model has no free parameter."""
    if site.system.parameters or not {*site.condition.free} <= {*site.unknowns}:
        return []
    return _on_site(site).points


def _on_site(site: Site) -> RestPoints:
    found, complete = [], True
    for branch in site.branches:
        points, whole = branch_points(branch)
        complete &= whole
        here = [tuple(value_at(branch.value(c), p) for c in site.coordinates) for p in points]
        found += sorted(dict.fromkeys(here), key=lambda point: list(map(approximate, point)))
    return RestPoints(found, complete)


def rest_points(system: System, chosen: Formula = TRUE) -> RestPoints:
    parts = [_on_site(site) for site in sites(system, "@", chosen)]
    return RestPoints([p for part in parts for p in part.points], all(p.complete for p in parts))
