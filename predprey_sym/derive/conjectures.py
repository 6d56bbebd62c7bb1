"""Statements with a level or a number in them that a search suggests, strongest first. None is proved yet."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

from ..algebra.poly import Rat
from ..audit.phrasing import Phrasing
from ..kernel.orthant import orthant
from ..kernel.sites import Site
from ..kernel.system import system_of
from ..language.decimals import decimal
from ..language.records import Spec
from ..language.syntax import Node, call, compare, conjunction, name, number
from ..search.bounds import ceilings
from ..search.cycle_counts import cycles_seen
from ..search.rest_points import exact_places

_PERIOD_DIGITS, _LONGEST_LEVEL = 5, 6


def ultimate_bounds(spec: Spec) -> Iterator[Node]:
    system = system_of(spec)
    levels: dict[int, Rat] = ceilings(orthant(system, system.assumed))
    bounds = [
        compare(
            call("limsup", Node("at", (name("t"),), spec.states[i])),
            "<=",
            Phrasing({}).value(level),
        )
        for i, level in sorted(levels.items())
        if level.size <= _LONGEST_LEVEL
    ]
    yield from [conjunction(bounds)] if bounds else ()


def cycle_counts(sites: Sequence[Site], label: Node) -> Iterator[Node]:
    """For one equilibrium of a planar model with numbers: the cycles that simulation shows round it."""
    places = [(site.system, point) for site in sites for point in exact_places(site)]
    for system, point in places[:1]:
        seen = cycles_seen(orthant(system, system.assumed), point)
        count = call("cycles", label), number(len(seen))
        if len(seen) == 1:
            period = compare(
                call("period", label), "~=", decimal(Fraction(seen[0].period), _PERIOD_DIGITS)
            )
            one = (
                call("unique_limit_cycle", label)
                if seen[0].attracts
                else compare(count[0], "==", count[1])
            )
            yield from (conjunction([one, period]), call("limit_cycle", label))
        elif seen:
            yield from (compare(count[0], relation, count[1]) for relation in ("==", ">="))
