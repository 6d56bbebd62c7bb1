"""Average Lyapunov functions: single species, groups of stages, and products of all the species."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations

from ..algebra.extensions import substitute
from ..algebra.matrices import common_denominator
from ..algebra.numbers import approximate
from ..algebra.poly import NIL, UNIT, Rat, product
from ..errors import OutOfReach
from ..kernel.orthant import Orthant
from ..kernel.theorems.invasion import MOST_STATES, Invasion
from .floats import exact
from .rest_points import rest_points

# Powers from a linear programme lie between 1 and this.
_LARGEST_POWER = 1000


def _multipliers(space: Orthant) -> tuple[Rat, ...]:
    """For Dulac's criterion on a face of two species."""
    below = [Rat(f) for f, _ in common_denominator(space.field).factors()[1]]
    extras = [UNIT, *(f for f in below if space.moves(f))]
    pairs = [product(pair) for pair in combinations(space.x, 2)]
    return (UNIT, *(extra / pair for pair in pairs for extra in extras))


def _groups(space: Orthant) -> Iterator[tuple[int, ...]]:
    """The smallest sets of states that stay absent together."""
    found: list[tuple[int, ...]] = []
    for size in range(1, space.system.size + 1):
        for group in combinations(space.indices, size):
            absent = dict.fromkeys((space.inside[i] for i in group), NIL)
            with suppress(ZeroDivisionError):
                is_new = not any({*smaller} <= {*group} for smaller in found)
                if is_new and not any(substitute(space.field[i], absent) for i in group):
                    found.append(group)
                    yield group


def _solved_powers(space: Orthant, species: tuple[int, ...]) -> tuple[Rat, ...] | None:
    """Powers under which the product grows at each equilibrium on the boundary, by linear programming."""
    from scipy.optimize import linprog

    points = (p for p in rest_points(space.system).points if not all(p[i] for i in species))
    places = [dict(zip(space.inside, point, strict=True)) for point in points]
    rows = [
        [-float(approximate(substitute(space.per_head[i], at))) for i in species] for at in places
    ]
    if not rows:
        return None
    limits = [*[(1, _LARGEST_POWER)] * len(species), (None, 1)]
    found = linprog(
        [0] * len(species) + [-1], [[*row, 1] for row in rows], [0] * len(rows), bounds=limits
    )
    if not found.success or found.x[-1] <= 0:
        return None
    return tuple(exact(power, 3) for power in found.x[:-1])


def invasions(space: Orthant) -> Iterator[Invasion]:
    if space.system.size > MOST_STATES or not space.everywhere(space.smooth_up_to(space.indices)):
        return
    groups = list(_groups(space))
    multipliers = _multipliers(space) if space.system.size > 2 else ()
    yield from (Invasion(group, (UNIT,) * (len(group) == 1), multipliers) for group in groups)
    # Round a cycle of boundary equilibria, no species invades them all.
    species = tuple(group[0] for group in groups if len(group) == 1)
    if len(species) > 2:
        yield Invasion(species, (UNIT,) * len(species), multipliers)
        with suppress(OutOfReach, ZeroDivisionError):
            if not space.system.parameters and (powers := _solved_powers(space, species)):
                yield Invasion(species, powers, multipliers)
