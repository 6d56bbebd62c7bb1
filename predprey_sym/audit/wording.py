"""Derived quantities and conditions, written in the abbreviations of the paper at hand."""

from __future__ import annotations

from contextlib import suppress
from functools import lru_cache
from math import inf

from ..algebra import numbers
from ..algebra.complexes import Complex
from ..algebra.decide import GLANCE, solve
from ..algebra.elimination import linear_step
from ..algebra.extensions import extensions_of, substitute
from ..algebra.formula import TRUE, Formula, all_of
from ..algebra.points import Point
from ..algebra.poly import NIL, Poly, Rat
from ..errors import OutOfReach
from ..kernel.cases import Case
from ..kernel.sites import Site
from ..kernel.system import TIME, System
from ..kernel.words import spoken_of
from ..language.arithmetic import Arithmetic, Undefined
from ..language.syntax import Node
from .phrasing import Phrasing, bulk


@lru_cache(maxsize=100)
def abbreviations(system: System) -> dict[str, Rat]:
    """The file's definitions that speak only of parameters and states."""
    found = {}
    for key, node in system.spec.definitions:
        with suppress(OutOfReach, Undefined, AssertionError, ZeroDivisionError):
            found[key] = Arithmetic(system.names, real_only=True).real(system.spec.expand(node))
    return {key: value for key, value in found.items() if value.free}


def is_simple(value: Rat) -> bool:
    return not value.den.vars and not extensions_of(value.vars)


@lru_cache(maxsize=100)
def _recurring(site: Site) -> list[Poly]:
    """The factors of the coordinates and of the field's denominators, which formulas here repeat."""
    values = [Rat(f.den) for f in site.system.field]
    with suppress(OutOfReach):
        values = list(map(site.at, values))
    values += site.branches[0].solved.values() if site.explicit else ()
    factors = (
        f for value in values for poly in (value.num, value.den) for f, _ in poly.factors()[1]
    )
    return sorted({f: None for f in factors if 1 < len(f) <= 8}, key=lambda f: -len(f))


def explicit(value: Rat, case: Case) -> Rat:
    """`value` with the coordinates of each equilibrium written out, where one formula gives them."""
    for site in case.sites.values():
        if site.explicit:
            value = site.branches[0].value(value)
    return value


@lru_cache(maxsize=100)
def phrasing_of(
    case: Case, written_out: bool = False, where: Formula = TRUE, in_proof: bool = False
) -> Phrasing:
    """A proof uses only the simplest abbreviations, lest it show a quantity equal to its own name."""
    spec, named = case.system.spec, {}
    for key, node in spec.definitions:
        body = spec.expand(node)
        if (
            set(spoken_of(body, dict(spec.equilibria))) <= case.sites.keys()
            and not body.follows_solution
        ):
            with suppress(OutOfReach, Undefined, AssertionError, ZeroDivisionError):
                value = case.meaning().real(body)
                named[key] = explicit(value, case) if written_out else value
    sample = solve(case.lowered.premise.surely & where, GLANCE).point
    hints = (poly for site in case.sites.values() for poly in _recurring(site))
    return Phrasing(
        {
            key: value
            for key, value in named.items()
            if value.free and (not in_proof or is_simple(value))
        },
        sample,
        tuple(dict.fromkeys(hints)),
        in_proof,
    )


def by_rest_equations(value: Rat, case: Case) -> Rat:
    """`value` with the equilibrium's equations solved for parameters, which often shortens it."""
    for site in case.sites.values():
        condition: Formula = all_of(part for part in site.condition.conjuncts if part.equations)
        while step := linear_step(condition, True, case.system.parameters):
            value, condition = substitute(value, {step.var: step.value}), step.formula
    return value


def shortest_form(
    value: Complex, case: Case, bare_coordinate: bool = False, most_terms: float = inf
) -> Node:
    """One of several ways to write a value that agree wherever the equilibria exist."""
    forms: dict[Complex, bool] = {}
    for change in (explicit, lambda part, _: part, by_rest_equations):
        with suppress(ZeroDivisionError):
            forms.setdefault(
                Complex(*(numbers.reduced(change(part, case)) for part in value)),
                change is explicit,
            )
    if not bare_coordinate and any(
        value == Complex(c) for site in case.sites.values() for c in site.coordinates if c.vars
    ):
        # A coordinate is no formula for itself.
        forms = {form: True for form, written_out in forms.items() if written_out and form != value}
    least, options = min((bulk(form.re) for form in forms), default=0), []
    for form, written_out in forms.items():
        # Parameters alone tell a reader more than coordinates do, even at some length.
        allowance = 3 if written_out and all(site.explicit for site in case.sites.values()) else 1
        with suppress(OutOfReach):
            if bulk(form.re) <= min(most_terms, 2 * allowance * least + 4 * allowance):
                node = phrasing_of(case, written_out).complex(form)
                options.append((node.size / allowance, node))
    if not options:
        raise OutOfReach("this quantity has no closed form")
    return min(options, key=lambda option: option[0])[1]


def solution_phrasing(system: System) -> Phrasing:
    # At t = 0 a base is as positive as the solution is, and it cannot change sign while that lasts.
    sample: Point = {**(solve(system.assumed, GLANCE).point or {}), TIME: NIL}
    return Phrasing(sample=sample)
