"""Chains of bounds that confine a limit set: to one point, to a face, or away from the boundary."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from itertools import chain as chained

from ..algebra.decide import BRIEF, GLANCE, implies
from ..algebra.extensions import diff
from ..algebra.matrices import cofactor, dot, submatrix
from ..algebra.poly import NEG, NIL, POS, UNIT, ZERO, Rat, rat, total
from ..errors import OutOfReach
from ..kernel.orthant import Orthant
from ..kernel.sites import Site
from ..kernel.theorems.bounds import Ceiling, WeightedSum
from ..kernel.theorems.limit_sets import (
    Confinement,
    Convergence,
    Dissipation,
    Extinction,
    LimitBound,
    Link,
    Survival,
)
from ..kernel.theorems.links import Rebound, Squeeze
from ..kernel.theorems.positivity import Positivity
from ..kernel.theorems.theorem import Theorem
from .bounds import boundedness, cancelling_weights, ceilings
from .comparison import floor_per_head, inherited, unit
from .invaders import invasions
from .trying import promising, verified

# How many bounds a chain may derive from its own earlier ones.
_MOST_INHERITED = 6


def _chain(
    draft: Confinement,
    space: Orthant,
    links: Iterable[Link],
    effort: int,
    bounded: Theorem | None = None,
    inherits: bool = True,
) -> Theorem | None:
    """Take any link that holds on what is known so far and adds to it, until the goal is reached."""

    def helps(link: Link, effort: int) -> bool:
        with suppress(ZeroDivisionError, OutOfReach):
            return not implies(known, link.gives(space), GLANCE) and all(
                o.is_met(effort if o.hard else BRIEF) for o in link.obligations(space, known)
            )
        return False

    if not promising(draft, space, "bounded") or not (bounded := bounded or boundedness(space)):
        return None
    known, chain, links = space.region_closed_at(space.indices), list[Link](), list(links)
    spare = _MOST_INHERITED * inherits
    while not implies(known, draft.goal(space), GLANCE):
        link: Link | None = next((link for link in links if helps(link, effort)), None)
        if link:
            links.remove(link)
        elif spare:
            derived = dict.fromkeys(inherited(space, chain))
            link, spare = next((b for b in derived if helps(b, GLANCE)), None), spare - 1
        if link is None:
            break
        chain.append(link)
        known &= link.gives(space)
    return verified(replace(draft, bounded=bounded, chain=tuple(chain)), space, max(effort, BRIEF))


def _ceilings(space: Orthant) -> list[Squeeze]:
    levels = list(ceilings(space).items())
    # A carrying capacity is a ceiling even where harvesting holds the equilibrium below it.
    levels += [
        (i, rat(p))
        for i, f in enumerate(space.field)
        for p in f.den.vars
        if not space.moves(rat(p))
    ]
    return [Squeeze(unit(space, i), level, upper=True) for i, level in dict.fromkeys(levels)]


def _rebounds(space: Orthant, states: Iterable[int]) -> Iterator[Link]:
    """A state is kept from zero by its own growth, or by an inflow."""
    for i in states:
        if space.field[i].num.coefficients(space.inside[i])[0]:
            yield Squeeze(unit(space, i), NIL, upper=False, strict=True)
        else:
            floor = floor_per_head(space, i)
            yield Rebound(i, None if floor == space.per_head[i] else floor)


def _sums(space: Orthant, site: Site) -> Iterator[list[Rat]]:
    """The total; sums that cancel transfers; and each group of absent stages."""
    indices = range(space.system.size)
    yield [UNIT for _ in indices]
    yield from (cancelling_weights(space, i) for i in indices)
    for block in site.spectrum.blocks:
        if len(block) > 1 and {*block} <= {*site.absent}:
            matrix, span = submatrix(site.jacobian, block, block), range(len(block))
            # Where the block is stable, the column sums of minus its inverse are positive.
            sums = [total(cofactor(matrix, j, i) for i in span) for j in span]
            found = dict(zip(block, sums, strict=True))
            yield [found.get(j, NIL) * (-1) ** (len(block) - 1) for j in indices]


@lru_cache(maxsize=200)
def squeezed_attraction(space: Orthant, site: Site, effort: int) -> Theorem | None:
    point = site.coordinates
    draft, present = Convergence(Positivity(), (), point), [i for i in space.indices if point[i]]
    if not promising(draft, space, "bounded"):
        return None
    sums = dict.fromkeys(
        [*(unit(space, i) for i in space.indices), *map(tuple, _sums(space, site))]
    )
    links: list[Link] = [
        Squeeze(weights, dot(weights, point), upper=True)
        for weights in sums
        if all(space.is_positive(w) for w in weights if w)
    ]
    links += [
        *_rebounds(space, present),
        *(Squeeze(unit(space, i), point[i], upper=False) for i in present),
    ]
    # Bounds that only close in on a positive point never reach it.
    return _chain(draft, space, links, effort, inherits=effort > GLANCE and not all(point))


def _extinctions(space: Orthant, first: Iterable[int] = ()) -> list[Link]:
    return [
        Squeeze(unit(space, i), NIL, upper=True) for i in dict.fromkeys([*first, *space.indices])
    ]


@lru_cache(maxsize=200)
def extinction(space: Orthant, state: int) -> Theorem | None:
    """That one state tends to zero, whatever the others do."""
    own, *others = _extinctions(space, [state])
    return _chain(
        Extinction(Positivity(), (), state), space, [own, *_ceilings(space), *others], BRIEF
    )


@lru_cache(maxsize=200)
def dissipation(space: Orthant) -> Theorem | None:
    stage = bounded = boundedness(space)
    links: list[Link] = []
    while isinstance(stage, WeightedSum):
        if isinstance(stage, Ceiling):
            links.append(Squeeze(stage.weights, stage.level, upper=True))
        stage = stage.earlier
    return bounded and _chain(Dissipation(bounded, ()), space, links, BRIEF, inherits=False)


@lru_cache(maxsize=200)
def survival(space: Orthant, uniformly: bool, effort: int) -> Theorem | None:
    bounded = dissipation(space) if uniformly else boundedness(space)
    links = chained(_rebounds(space, space.indices), _ceilings(space), invasions(space))
    return bounded and _chain(Survival(bounded, ()), space, links, effort, bounded, effort > GLANCE)


def squeezes_for(space: Orthant, level: Rat, signs: int) -> list[Squeeze]:
    """The links that would give these signs to `level`, if it is linear in the model's states."""
    weights = [diff(level, x) for x in space.system.states]
    if any(map(space.system.moves, weights)) or not any(weights):
        return []
    bound = dot(weights, list(map(rat, space.system.states))) - level
    sides = [upper for upper, barred in ((True, POS), (False, NEG)) if not signs & barred]
    return [Squeeze(tuple(weights), bound, upper, not signs & ZERO) for upper in sides]


def limit_bound(
    space: Orthant, level: Rat, signs: int, hints: Iterable[Squeeze], effort: int
) -> Theorem | None:
    """`hints` are other bounds that the claim states, on which this one may rest."""
    links = [*squeezes_for(space, level, signs), *hints, *_ceilings(space), *_extinctions(space)]
    links = [*dict.fromkeys([*links, *_rebounds(space, space.indices)])]
    draft = LimitBound(Positivity(), (), level, signs)
    found = _chain(draft, space, links, effort)
    if found is None and effort > GLANCE and not signs & NEG:
        found = _chain(draft, space, [*links, *invasions(space)], effort, inherits=False)
    return found
