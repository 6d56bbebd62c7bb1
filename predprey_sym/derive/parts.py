"""Split the equilibria of a model into parts that each have one formula, and name them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

from ..algebra import numbers
from ..algebra.decide import BRIEF, GLANCE, implies, impossible
from ..algebra.extensions import root
from ..algebra.formula import TRUE, Formula, all_of, atom, negative, positive
from ..algebra.points import Point, value_at
from ..algebra.poly import NONNEG, Rat, rat
from ..algebra.shortening import shortened
from ..algebra.triangular import Branch
from ..audit.phrasing import constant_node
from ..kernel.sites import Site, picked_by, sites
from ..kernel.system import System
from ..search.rest_points import branch_points
from .numerical import is_true


@dataclass(frozen=True)
class Part:
    """The equilibria on `branch` that meet `mark`; `root` gives its last unknown, if a formula does."""

    site: Site
    branch: Branch | None
    mark: Formula = TRUE
    root: Point | None = None
    point: tuple[Rat, ...] | None = None

    @property
    def condition(self) -> Formula:
        return self.site.condition & self.site.system.assumed & self.mark


def _roots(site: Site, branch: Branch, mark: Formula) -> Iterator[Part]:
    (var,) = branch.unknowns
    c, b, a = map(Rat, branch.equations[0].coefficients(var))
    if implies(branch.condition, negative(a), GLANCE):
        a, b, c = -a, -b, -c
    slope, gap = 2 * a * rat(var) + b, root(b * b - 4 * a * c, 2)
    sides = [(negative(slope), -gap), (atom(slope, NONNEG), gap)]
    sides = [side for side in sides if not impossible(branch.condition & side[0], BRIEF)]
    for side, term in sides:
        yield Part(
            site, branch, mark & side if len(sides) > 1 else mark, {var: (term - b) / (2 * a)}
        )


def _mark(site: Site, branch: Branch, others: list[Branch]) -> Formula:
    """What tells a branch from the others of its face: equations if those are enough."""
    context, equations = (
        site.condition & site.system.assumed,
        all_of(p for p in branch.marks.conjuncts if p.equations),
    )
    if all(impossible(context & equations & other.marks, GLANCE) for other in others):
        return equations if others else TRUE
    return shortened(branch.marks, context)


def _with_parameters(site: Site) -> Iterator[Part]:
    found = [branch for branch in site.branches if not impossible(branch.condition, BRIEF)]
    known = {*site.unknowns, *site.system.constants.values()}
    if any(
        not {*branch.marks.free, *branch.unknowns} <= known
        for branch in found
        if len(found) > 1 or not branch.explicit
    ):
        yield Part(site, None)
        return
    for branch in found:
        mark = _mark(site, branch, [other for other in found if other is not branch])
        lead = (
            Rat(branch.equations[0].coefficients(branch.unknowns[0])[-1])
            if branch.degree == 2
            else None
        )
        if lead and impossible(branch.condition & ~(positive(lead) | negative(lead)), GLANCE):
            yield from _roots(site, branch, mark)
        else:
            yield Part(site, branch, mark)


def _separating(site: Site, point: tuple[Rat, ...], others: list[tuple[Rat, ...]]) -> Formula:
    """Simple bounds on the coordinates that one point of a face meets, and no other."""
    bounds = []
    for other in others:
        for symbol, own, theirs in zip(site.coordinates, point, other, strict=True):
            (low, high), (their_low, their_high) = numbers.bounds(own), numbers.bounds(theirs)
            if high < their_low or their_high < low:
                middle = numbers.simplest_between(
                    *((high, their_low) if high < their_low else (their_high, low))
                )
                bounds.append(positive((symbol - rat(middle)) * (-1 if high < their_low else 1)))
                break
    return shortened(all_of(bounds))


def _with_numbers(site: Site) -> Iterator[Part]:
    if any(branch.family for branch in site.branches):
        yield from _with_parameters(site)
        return
    found = {
        tuple(value_at(b.value(c), p) for c in site.coordinates): (b, p)
        for b in site.branches
        for p in branch_points(b, counting=False)[0]
    }
    for point in sorted(found, key=lambda p: list(map(numbers.approximate, p))):
        branch, values = found[point]
        closed = all(constant_node(value)[1] for value in values.values())
        yield Part(
            site,
            branch,
            _separating(site, point, [p for p in found if p != point]),
            values if closed else None,
            point,
        )


def covers(part: Part, chosen: Formula) -> bool | None:
    """Whether a condition on the states takes in all of the part, none of it, or some."""
    here = chosen.subs(part.site.system.place(part.point or part.site.coordinates))
    if part.point:
        return is_true(here)
    return (
        True
        if implies(part.condition, here)
        else False
        if impossible(part.condition & here)
        else None
    )


def _names(system: System, parts: list[Part]) -> list[str]:
    spec, given = system.spec, dict[int, str]()
    for key, _ in spec.equilibria:
        covered = [covers(part, picked_by(system, key)) for part in parts]
        chosen = [i for i, flag in enumerate(covered) if flag and i not in given]
        alone = len(chosen) == 1 and covered.count(False) == len(parts) - 1
        given |= {
            i: key if alone else spec.fresh(key + chr(ord("a") + n % 26) * (1 + n // 26))
            for n, i in enumerate(chosen)
        }
    for i in range(len(parts)):
        if i not in given:
            given[i] = next(
                f"E{n}" for n in count(i) if f"E{n}" not in {*spec.taken, *given.values()}
            )
    return [given[i] for i in range(len(parts))]


def named_parts(system: System) -> list[tuple[Part, str]]:
    split = _with_parameters if system.parameters else _with_numbers
    parts = [part for site in sites(system, "@") for part in split(site)]
    return list(zip(parts, _names(system, parts), strict=True))
