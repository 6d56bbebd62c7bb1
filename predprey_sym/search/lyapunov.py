"""Lyapunov functions of Volterra's type, with weights that cancel the cross terms."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from itertools import permutations

from ..algebra.decide import BRIEF, FULL, GLANCE, implies, solve
from ..algebra.extensions import diff, log, substitute
from ..algebra.formula import Formula, all_of, defined, negative, nonzero, positive
from ..algebra.matrices import nullspace
from ..algebra.poly import NIL, UNIT, Rat, rat
from ..kernel.facts import Place
from ..kernel.orthant import Orthant
from ..kernel.sites import Site
from ..kernel.theorems.lyapunov import Descent, LaSalle
from ..kernel.theorems.theorem import Theorem
from .bounds import cancelling_weights, terms_of
from .flow_graph import FlowGraph, passive_states
from .pooling import pooled_descents
from .trying import promising, verified

Form = tuple[tuple[Rat, ...], ...]


def _per_head(space: Orthant, point: Place, order: int) -> list[Rat]:
    return [
        f / x ** (order if c else 1) for f, x, c in zip(space.field, space.x, point, strict=True)
    ]


def _well(x: Rat, level: Rat, order: int) -> Rat:
    """The integral of (x - level)/x**order from the level; for an absent species, x."""
    if not level:
        return x
    return x - level - level * log(x / level) if order == 1 else log(x / level) + level / x - 1


def _divided_differences(
    space: Orthant, point: Place, order: int, weights: Sequence[Rat], turn: Sequence[int]
) -> Form:
    """S with V' = gaps.S.gaps at an interior equilibrium, the states being moved there in `turn`."""

    def at_rest(value: Rat, indices: Sequence[int]) -> Rat:
        return substitute(value, {space.inside[i]: point[i] for i in indices})

    slopes = [[NIL] * len(turn) for _ in turn]
    for i, rate in enumerate(_per_head(space, point, order)):
        for place, j in enumerate(turn):
            step = at_rest(rate, turn[:place]) - at_rest(rate, turn[: place + 1])
            slopes[i][j] = weights[i] * step / (space.x[j] - point[j])
    return tuple(
        tuple((slopes[i][j] + slopes[j][i]) / 2 for j in space.indices) for i in space.indices
    )


def _diagonal(space: Orthant, point: Place, form: Form) -> Form:
    """The same quadratic form, with each cross term that vanishes with one of its states moved to that state's square."""
    rows, gaps = [list(row) for row in form], [x - c for x, c in zip(space.x, point, strict=True)]
    for i, j in permutations(space.indices, 2):
        if rows[i][j] and not substitute(rows[i][j], {space.inside[i]: point[i]}):
            rows[i][i] += 2 * rows[i][j] * gaps[j] / gaps[i]
            rows[i][j] = rows[j][i] = NIL
    return tuple(map(tuple, rows))


def _balancing_weights(space: Orthant, site: Site, order: int) -> list[Rat]:
    size = space.system.size
    rates = _per_head(space, site.coordinates, order)
    here = dict(zip(space.inside, site.coordinates, strict=True))
    slopes = [[substitute(diff(g, x), here) for x in space.inside] for g in rates]
    weights = [UNIT, *([NIL] * (size - 1))]
    for _ in range(size):
        for i in range(size):
            for j in range(size):
                if weights[i] and not weights[j] and slopes[i][j] and slopes[j][i]:
                    ratio = slopes[i][j] / slopes[j][i]
                    weights[j] = weights[i] * (
                        ratio if implies(space.given, positive(ratio)) else -ratio
                    )
    return [w or UNIT for w in weights]


def _weight_proposals(space: Orthant, site: Site, order: int) -> Iterator[list[Rat]]:
    """Weights that cancel the cross terms of the linear part, or the transfers between states."""
    size = space.system.size
    # An absent state that is fed by another has no growth rate per head.
    with suppress(ZeroDivisionError):
        yield _balancing_weights(space, site, order)
    terms = terms_of(space)
    shared = [
        s for s in dict.fromkeys(s for t in terms for s in t) if sum(s in t for t in terms) > 1
    ]
    yield from nullspace([[t.get(shape, NIL) for t in terms] for shape in shared], size)[:1]
    yield from (cancelling_weights(space, i) for i in range(size))
    yield [UNIT] * size


def _wells(space: Orthant, point: Place, order: int, weights: Sequence[Rat]) -> tuple[Rat, ...]:
    triples = zip(weights, space.x, point, strict=True)
    return tuple(w * _well(x, c, order) for w, x, c in triples if w)


def _volterra(
    space: Orthant, plain: Descent, weights: Sequence[Rat], effort: int
) -> Descent | None:
    point, order = plain.point, plain.shift
    derivative, brief = plain.derivative(space), min(effort, BRIEF)
    if solve(space.region & positive(derivative), GLANCE).point is not None:
        return None
    is_quadratic = all(point) and all(weights) and space.system.is_rational and not plain.means
    turns = (space.indices, space.indices[::-1]) if is_quadratic else ()
    forms = (_divided_differences(space, point, order, weights, turn) for turn in turns)
    for form in dict.fromkeys(g for f in forms for g in (_diagonal(space, point, f), f)):
        live = tuple(i for i in space.indices if any(form[i]))
        if definite := verified(replace(plain, form=form, pinned=live), space, brief):
            return definite
    if not verified(plain, space, effort):
        return None
    gaps = [] if plain.may_vanish else plain.gaps(space)
    pinned = (
        i
        for i, gap in enumerate(gaps)
        if implies(space.region & nonzero(gap), negative(derivative), brief)
    )
    return verified(replace(plain, pinned=tuple(pinned)), space, effort)


def descents(space: Orthant, site: Site, effort: int) -> Iterator[Descent]:
    """Functions of Volterra's type that never increase."""
    point = site.coordinates
    present = all_of(positive(c) for c in point if c)
    if not implies(space.given, present, GLANCE) or not promising(
        Descent(point, (), 0), space, "least"
    ):
        return
    for plain, weights in _proposals(space, site, effort):
        live = (w for i, w in enumerate(weights) if i not in plain.passive)
        usable = all(w and implies(space.given, positive(w) & defined(w)) for w in live)
        if usable and (found := _volterra(space, plain, weights, effort)):
            yield found
    yield from filter(None, (verified(d, space) for d in pooled_descents(space, point)))


def _proposals(space: Orthant, site: Site, effort: int) -> Iterator[tuple[Descent, Sequence[Rat]]]:
    point, passive = site.coordinates, passive_states(space)
    for order in (1, 2):
        proposals = list(dict.fromkeys(map(tuple, _weight_proposals(space, site, order))))
        for weights in proposals[: 2 if effort == GLANCE and all(point) else None]:
            yield Descent(point, _wells(space, point, order, weights), order), weights
        if order == 1 and any(
            f.num.coefficients(x)[0] for f, x in zip(space.field, space.inside, strict=True)
        ):
            for left_out in dict.fromkeys([passive, ()]):
                graph = FlowGraph(space, point, left_out)
                for solved in graph.weights():
                    wells = _wells(space, point, 1, solved)
                    yield (
                        Descent(point, wells, 1, means=graph.means(solved), passive=left_out),
                        solved,
                    )


@lru_cache(maxsize=200)
def lyapunov_attraction(space: Orthant, site: Site, effort: int) -> Theorem | None:
    return next(
        filter(None, (verified(LaSalle(d), space) for d in descents(space, site, effort))), None
    )


def supplied_lyapunov(space: Orthant, site: Site, function: Rat) -> Theorem | None:
    descent = verified(Descent(site.coordinates, (space.of(function),), 0), space, FULL, FULL)
    return descent and verified(LaSalle(descent), space)


def self_limiting(site: Site) -> Iterator[Formula]:
    """That no species grows more slowly alone and rare than at the equilibrium: a likely condition."""
    system = site.system
    for x, f, level in zip(system.states, system.field, site.coordinates, strict=True):
        rare = site.at(substitute(f / rat(x), {x: NIL}))
        if rare or not level:
            yield positive(rare) if level else negative(rare)
