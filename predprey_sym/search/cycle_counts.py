"""For a planar model whose numbers are all given: rings that hold cycles, and polynomials that bound their number."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from itertools import product
from typing import TYPE_CHECKING, Any

from ..algebra.bernstein import most_sign_changes
from ..algebra.decide import BRIEF
from ..algebra.extensions import substitute
from ..algebra.numbers import approximate
from ..algebra.poly import NIL, UNIT, Rat, rat, total
from ..kernel.facts import Place
from ..kernel.orthant import Orthant
from ..kernel.theorems.cycles import Cherkas, ReturnMap, Ring, cleared
from ..kernel.theorems.dulac import divergence
from ..kernel.theorems.links import Squeeze
from ..kernel.theorems.points import no_other_inside
from .bounds import cancelling_weights, ceilings
from .comparison import unit
from .floats import exact, flow_of
from .trying import verified

if TYPE_CHECKING:
    from ..numeric.returns import Cycle

# Relative widths of a ring: the narrower gives more digits of the period, and needs a better guess.
_WIDTHS = (1e-9, 1e-6)
_DEGREES, _GRID = (4, 6, 9), 20
# The weight of the divergence, and the exponents of the multiplier, that are tried.
_WEIGHTS = ((-1, 0, 0), (-1, 0, -1), (-1, 1, 0), (-1, 1, 1), (-1, -1, 0), (-1, 0, 1))
_LEAST_MARGIN = 1e-7
# The simplex method can cycle on a programme that has no good answer. The clock is a backstop.
_SOLVER_LIMITS = {"maxiter": 3000, "time_limit": 5.0}


def cycles_seen(space: Orthant, point: Place) -> list[Cycle]:
    from ..numeric.returns import cycles_round

    return cycles_round(flow_of(space.system), tuple(float(approximate(c)) for c in point))


@lru_cache(maxsize=50)
def return_map(space: Orthant, point: Place, most: int, timed: bool) -> ReturnMap | None:
    """Up to `most` cycles round a point; if `timed`, with more digits of their periods."""
    found, rings = None, list[Ring]()
    for cycle in cycles_seen(space, point):
        (x, y), time = cycle.place, exact(cycle.period)
        for width in _WIDTHS[not timed :] if len(rings) < most else ():
            half = width * (abs(y) or 1)
            ring = Ring(exact(y - half), exact(y + half), time)
            if more := verified(ReturnMap(point, exact(x), (*rings, ring)), space):
                found, rings = more, [*rings, ring]
                break
    return found


def _box(space: Orthant) -> tuple[list[Rat], tuple[Squeeze, ...]] | None:
    """Upper bounds for both states on any cycle, and the links that give them."""
    known, chain = space.region_closed_at(space.indices), []
    highs: list[Rat | None] = [None, None]
    sums = [tuple(cancelling_weights(space, i)) for i in space.indices]
    for weights in dict.fromkeys([unit(space, 0), unit(space, 1), *sums, (UNIT, UNIT)]):
        if all(high is not None for high, w in zip(highs, weights, strict=True) if w):
            continue
        own = [c for i, c in ceilings(space).items() if weights == unit(space, i)]
        steps = [exact(1.5**k, 2) for k in range(-12, 24)]
        holds = all(
            o.is_met(BRIEF) for o in Squeeze(weights, steps[-1], True).obligations(space, known)
        )
        for level in [*(c for c in own if c.number is not None), *steps] if holds else ():
            link = Squeeze(weights, level, upper=True)
            if all(o.is_met(BRIEF) for o in link.obligations(space, known)):
                chain.append(link)
                known &= link.gives(space)
                highs = [
                    high or (level / w if w else None)
                    for high, w in zip(highs, weights, strict=True)
                ]
                break
    found = [high for high in highs if high is not None and high.number is not None]
    return (found, tuple(chain)) if len(found) == 2 else None


def _on_grid(value: Rat, space: Orthant, grid: tuple[Any, Any]) -> Any:
    terms = value.num.collect(space.inside).items()
    return sum(float(c.leading) * grid[0] ** i * grid[1] ** j for (i, j), c in terms)


def _chebyshev(x: Rat, degree: int) -> list[Rat]:
    """On [0, 1]. In this basis the linear programme is well conditioned."""
    found = [UNIT, 2 * x - 1]
    while len(found) <= degree:
        found.append(2 * found[1] * found[-1] - found[-2])
    return found


def _functions(
    space: Orthant, highs: list[Rat], degree: int
) -> Iterator[tuple[Rat, tuple[Rat, Rat, Rat]]]:
    """Polynomials that pass Cherkas's test on a grid, those with most to spare first."""
    import numpy as np
    from numpy.polynomial import chebyshev
    from scipy.optimize import linprog

    nodes = (1 - np.cos(np.linspace(0, np.pi, _GRID + 2 * degree))) / 2
    u, v = (side.ravel() for side in np.meshgrid(nodes, nodes))
    sizes = [float(approximate(high)) for high in highs]
    grid, field = (u * sizes[0], v * sizes[1]), cleared(space)[1]
    per_head = [f / x for f, x in zip(field, space.x, strict=True)]
    rates = [divergence(space.inside, field, ()), *per_head]
    speeds = [_on_grid(f, space, grid) / size for f, size in zip(field, sizes, strict=True)]
    pairs = [(i, j) for i, j in product(range(degree + 1), repeat=2) if i + j <= degree]
    values = [chebyshev.chebvander(2 * w - 1, degree).T for w in (u, v)]
    slopes = [
        2 * chebyshev.chebval(2 * w - 1, chebyshev.chebder(np.eye(degree + 1))) for w in (u, v)
    ]
    basis = np.array([values[0][i] * values[1][j] for i, j in pairs]).T
    along = np.array(
        [
            slopes[0][i] * values[1][j] * speeds[0] + values[0][i] * slopes[1][j] * speeds[1]
            for i, j in pairs
        ]
    ).T
    polys = [_chebyshev(x / high, degree) for x, high in zip(space.x, highs, strict=True)]
    for k, a, b in _WEIGHTS:
        weights = rat(k), rat(a), rat(b)
        spread = total(w * rate for w, rate in zip(weights, rates, strict=True))
        if not spread.den.vars:
            rows = along + basis * _on_grid(spread, space, grid)[:, None]
            rows /= np.abs(rows).max(axis=1, keepdims=True) + 1e-300
            found = linprog(
                [0] * len(pairs) + [-1], np.c_[-rows, np.ones(len(rows))], np.zeros(len(rows)),
                bounds=[(-1, 1)] * len(pairs) + [(None, 1)], options=_SOLVER_LIMITS,
            )  # fmt: skip
            if found.success and found.x[-1] > _LEAST_MARGIN:
                terms = zip(found.x, pairs, strict=False)
                yield (
                    total(exact(c, 9) * polys[0][i] * polys[1][j] for c, (i, j) in terms),
                    weights,
                )


@lru_cache(maxsize=50)
def few_cycles(space: Orthant, point: Place) -> Cherkas | None:
    """That no more cycles surround the only positive equilibrium than simulation shows."""
    numeric = all(v in space.inside for f in space.field for v in f.vars)
    if not numeric or not no_other_inside(space, point).is_met(BRIEF):
        return None
    # No function passes the test at a pole.
    if not space.everywhere(space.smooth_up_to(space.indices)) or not (found := _box(space)):
        return None
    highs, chain = found
    box, most = tuple((NIL, high) for high in highs), len(cycles_seen(space, point))
    x, y = space.inside
    for degree in _DEGREES:
        for function, weights in _functions(space, highs, degree):
            count = most_sign_changes(
                substitute(function, {x: point[0]}).num, y, point[1], highs[1]
            )
            proposal = Cherkas(point, function, weights, box, chain, count or 0)
            if count is not None and count <= most and verified(proposal, space):
                return proposal
    return None
