"""How an equilibrium moves with a parameter, by the implicit function theorem."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from ..algebra.elimination import linear_unknowns
from ..algebra.extensions import diff, substitute
from ..algebra.formula import TRUE, Formula, analytic, any_of, nonzero
from ..algebra.matrices import determinant
from ..algebra.points import Point
from ..algebra.poly import ANY, POS, Poly, Rat, Var, rat
from ..errors import OutOfReach
from .sites import Site, picked_by
from .system import System


class Motion(NamedTuple):
    """`site` is the equilibrium at nearby values. Each of its unknowns has a speed, and a value `here`.

    Where `known` holds, the speeds are right if `regular` does; if not, the point is a fold, and has none.
    """

    site: Site
    speeds: Point
    here: Point
    known: Formula
    regular: Formula


def stand_in(name: str, value: Rat) -> Var:
    """A variable for the numbers near `value`."""
    return Var(name, POS if value.signs == POS else ANY)


def _invariant(system: System, levels: Sequence[Poly]) -> tuple[Point, Formula] | None:
    """Some states in terms of the others, and where that holds, if no solution leaves these levels."""
    solved, pivots = Point(), TRUE
    with suppress(ZeroDivisionError):
        for level in levels:
            if rest := substitute(Rat(level), solved).num:
                options = [o for o in linear_unknowns(rest) if o[0] in system.states]
                if not options:
                    return None
                state, constant, slope = min(options, key=lambda o: o[2].signs == ANY)
                step = {state: Rat(-constant, slope)}
                solved = {x: substitute(value, step) for x, value in solved.items()} | step
                pivots &= nonzero(Rat(slope))
        if not any(substitute(system.rate(rat(x) - value), solved) for x, value in solved.items()):
            return solved, pivots
    return None


def motion(site: Site, moved: System, parameter: Var) -> Motion:
    """`moved` is the site's model, with the new variable `parameter` for the one that varies.

    The point keeps to any fixed totals. It keeps to the equations that pick it out, if those are
    invariant: that tells its branch from one that crosses it.
    """
    totals = moved.domain.equations
    picking = [p for p in picked_by(moved, site.name).equations if moved.moves(Rat(p))]
    kept = _invariant(moved, [*totals, *picking]) or _invariant(moved, totals)
    if kept is None:
        raise OutOfReach("the fixed total is not shown to be conserved as the parameter varies")
    (solved, pivots), values = kept, moved.place(site.coordinates)
    live = {
        x: stand_in(f"{parameter.name}.{site.name}.{x.name}", value)
        for x, value in values.items()
        if x not in solved
    }
    renamed, unknowns = {x: rat(var) for x, var in live.items()}, list(live.values())
    point = [substitute(solved.get(x, rat(x)), renamed) for x in moved.states]
    field = [f for x, f in zip(moved.states, moved.field_at(point), strict=True) if x in live]
    rows, push = (
        [[diff(f, x) for x in unknowns] for f in field],
        [-diff(f, parameter) for f in field],
    )
    scale = determinant(rows)
    # Cramer's rule.
    tops = [
        determinant([[*row[:j], b, *row[j + 1 :]] for row, b in zip(rows, push, strict=True)])
        for j in range(len(unknowns))
    ]
    if not scale:
        raise OutOfReach(f"{site.name} is not isolated, so it is not known how it moves")
    smooth = pivots.subs(values) & analytic([*point, *field], [*unknowns, parameter])
    return Motion(
        Site(moved, site.name, tuple(point), TRUE),
        {x: top / scale for x, top in zip(unknowns, tops, strict=True)},
        {var: values[x] for x, var in live.items()},
        smooth & any_of(map(nonzero, [scale, *tops])),
        nonzero(scale),
    )
