"""Derived quantities and conditions, written in the abbreviations of the paper at hand."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from ..algebra import numbers
from ..algebra.decide import GLANCE, solve
from ..algebra.elimination import linear_step
from ..algebra.formula import TRUE, Formula, all_of
from ..algebra.kernels import substitute
from ..algebra.poly import Rat
from ..errors import OutOfReach
from ..language.arithmetic import Complex, Undefined
from ..language.phrasing import Phrasing
from ..language.syntax import Node
from .cases import Case


def explicit(value: Rat, case: Case) -> Rat:
    """`value` with the coordinates of each equilibrium written out, where one formula gives them."""
    for site in case.sites.values():
        if site.explicit:
            value = site.branches[0].value(value)
    return value


def phrasing_of(case: Case, written_out: bool = False, where: Formula = TRUE) -> Phrasing:
    spec, abbreviations = case.system.spec, {}
    for key, node in spec.definitions:
        body = spec.expand(node)
        if (
            set(body.presupposed(dict(spec.equilibria))) <= case.sites.keys()
            and not body.follows_solution
        ):
            with suppress(OutOfReach, Undefined, AssertionError, ZeroDivisionError):
                value = case.meaning().real(body)
                abbreviations[key] = explicit(value, case) if written_out else value
    sample = solve(case.lowered.premise.surely & where, GLANCE).point
    return Phrasing({key: value for key, value in abbreviations.items() if value.free}, sample)


def by_rest_equations(value: Rat, case: Case) -> Rat:
    """`value` with the equilibrium's equations solved for parameters, which often shortens it."""
    for site in case.sites.values():
        condition: Formula = all_of(part for part in site.condition.conjuncts if part.equations)
        while step := linear_step(condition, True, case.system.parameters):
            value, condition = substitute(value, {step.var: step.value}), step.formula
    return value


def forms_of(value: Complex, case: Case) -> Iterator[Node]:
    """Ways to write a value that agree wherever the equilibria exist; the explicit one first."""
    for change, written_out in (
        (explicit, True),
        (lambda v, _: v, False),
        (by_rest_equations, False),
    ):
        with suppress(OutOfReach, ZeroDivisionError):
            parts = (numbers.reduced(change(part, case)) for part in value)
            yield phrasing_of(case, written_out).complex(Complex(*parts))


def shortest_form(value: Complex, case: Case, bare_coordinate: bool = False) -> Node:
    forms = list(forms_of(value, case))
    # A coordinate is no formula for itself.
    if (
        not bare_coordinate
        and any(value.re == c and c.vars for site in case.sites.values() for c in site.coordinates)
        and not value.im
    ):
        forms = [node for node in forms[:1] if explicit(value.re, case) != value.re]
    if not forms:
        raise OutOfReach("this quantity has no closed form")
    # Parameters alone tell a reader more than coordinates do, even at some length.
    return min(forms, key=lambda node: node.size / (3 if node is forms[0] else 1))
