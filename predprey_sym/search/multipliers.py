"""Dulac multipliers: powers of the states and of the field's denominators, with exponents solved for."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

from ..algebra.decide import BRIEF, FULL, GLANCE, implies, solve
from ..algebra.extensions import diff, is_rational_in, substitute
from ..algebra.formula import Formula, all_of, atom, negative
from ..algebra.matrices import common_denominator, dot, nullspace
from ..algebra.poly import NIL, NONNEG, POS, UNIT, Rat, Var, rat
from ..kernel.orthant import Orthant
from ..kernel.sites import Site
from ..kernel.theorems.dulac import Dulac, Levels, Multiplier, SaddleLine, divergence, has_bounds
from ..kernel.theorems.gause import GauseForm, gause_form
from ..kernel.theorems.no_cycle import Monotone
from ..kernel.theorems.theorem import Theorem
from .bounds import ceilings
from .trying import is_positivity_shown, samples, verified

_MOST_TRIED_HARD, _LONGEST_DIVERGENCE, _LONGEST_CONDITION = 2, 200, 30


def product_of_powers(variables: Sequence[Var], extra: Rat, a: Rat, b: Rat) -> Multiplier:
    factors = ((extra, UNIT), (rat(variables[0]), a), (rat(variables[1]), b))
    return tuple((base, exponent) for base, exponent in factors if exponent and base != UNIT)


def denominators(variables: Sequence[Var], field: Sequence[Rat]) -> list[Rat]:
    """The factors below the line that are sums, and depend on the state."""
    factors = (f for f, _ in common_denominator(field).factors()[1] if len(f) > 1)
    return [Rat(f) for f in factors if not f.free.isdisjoint(variables)]


def as_gause(space: Orthant) -> GauseForm | None:
    forms = filter(None, (gause_form(space, prey) for prey in (0, 1)))
    return min(forms, key=lambda f: (f.prey not in ceilings(space), f.clock != UNIT), default=None)


def gause_floors(space: Orthant, form: GauseForm) -> Levels:
    """The prey may be unable to turn below a root of the response, or of its own growth (an Allee threshold)."""
    x, found = space.inside[form.prey], []
    for factor, _ in (*form.response.num.factors()[1], *form.isocline.num.factors()[1]):
        if factor.degree(x) == 1:
            rest, slope = factor.coefficients(x)
            floor = form.prey, Rat(-rest, slope)
            if floor[1].signs & POS and all(
                o.is_met(BRIEF) for o in has_bounds(space, (), (floor,))
            ):
                found.append(floor)
    return tuple(found)


def solved_exponents(
    variables: Sequence[Var], field: Sequence[Rat], point: Sequence[Rat], extra: Rat
) -> Iterator[Multiplier]:
    """In a plane: multipliers extra*x**a*y**b that make an equilibrium a critical point of the divergence, suitably scaled."""
    here, states = dict(zip(variables, point, strict=True)), list(map(rat, variables))
    parts = [*map(Rat.__truediv__, field, states), divergence(variables, field, ((extra, UNIT),))]
    scales = [UNIT, *denominators(variables, field)[:1]]
    for scaled in (*scales, *(x * d for x in states for d in scales)):
        rows = [[substitute(diff(part * scaled, x), here) for part in parts] for x in variables]
        for a, b, scale in nullspace(rows, 3):
            if scale:
                yield product_of_powers(variables, extra, a / scale, b / scale)


def _in_gause_form(space: Orthant, site: Site, form: GauseForm, plain: Dulac) -> Iterator[Dulac]:
    """The multiplier v**(n - 1)/p leaves p*F' + n*h. This n removes its slope against h at the equilibrium."""
    x, level = space.inside[form.prey], site.coordinates[form.prey]
    rise = (form.gain - substitute(form.gain, {x: level})) / (rat(x) - level)
    solved = -substitute(diff(form.slope(space) / rise, x), {x: level})
    for n in (NIL, solved):
        factors = ((form.clock / form.response, UNIT), (space.x[1 - form.prey], n - 1))
        drifts = ((form.prey, form.drift, n + 1),) if form.drift else ()
        yield replace(plain, multiplier=factors, floors=gause_floors(space, form), drifts=drifts)


def _candidates(space: Orthant, site: Site | None, supplied: Rat | None) -> Iterator[Dulac]:
    plain, form = Dulac((), False, tuple(ceilings(space).items())), as_gause(space)
    if supplied:
        yield replace(
            plain, multiplier=product_of_powers(space.inside, space.of(supplied), NIL, NIL)
        )
    response = [space.x[form.prey] / form.response] if form and form.clock == UNIT else []
    extras = list(dict.fromkeys([UNIT, *denominators(space.inside, space.field), *response]))
    for extra in extras:
        for i, j in ((-1, -1), (0, 0), (-1, 0), (0, -1), (-1, -2), (-2, -1)):
            yield replace(plain, multiplier=product_of_powers(space.inside, extra, rat(i), rat(j)))
    if site and not site.absent:
        with suppress(ZeroDivisionError):
            if site.explicit or not space.system.parameters:
                solved = (
                    m
                    for e in extras
                    for m in solved_exponents(space.inside, space.field, site.coordinates, e)
                )
                yield from (replace(plain, multiplier=multiplier) for multiplier in solved)
            yield from _in_gause_form(space, site, form, plain) if form else ()


def _is_plausible(space: Orthant, candidate: Dulac) -> bool:
    """Most candidates fail at a few sets of values, which spares solving for the equilibrium again."""
    wrong = candidate.region(space) & negative(candidate.value(space))
    return not any(solve(wrong.subs(sample), GLANCE).point is not None for sample in samples(space))


@lru_cache(maxsize=200)
def dulac(
    space: Orthant, site: Site | None, supplied: Rat | None = None, beside: SaddleLine | None = None
) -> Theorem | None:
    if space.system.size != 2 or not is_positivity_shown(space):
        return None
    likely = []
    for candidate in _candidates(space, site, supplied):
        for signed in (
            replace(candidate, rising=rising, beside=beside) for rising in (False, True)
        ):
            if signed not in likely and _is_plausible(space, signed):
                if verified(signed, space, GLANCE):
                    return signed
                likely.append(signed)
    likely = [
        c for c in likely if solve(c.region(space) & negative(c.value(space)), GLANCE).point is None
    ]
    likely.sort(key=lambda candidate: candidate.value(space).size)
    for effort, tried in ((BRIEF, likely), (FULL, likely[:_MOST_TRIED_HARD])):
        if found := next(filter(None, (verified(c, space, effort) for c in tried)), None):
            return found
    return None


def dividing_conditions(space: Orthant, site: Site) -> list[Formula]:
    """Conditions under which some divergence has its sign term by term, shortest first. Another may do beyond."""
    found: list[Formula] = []
    for candidate in _candidates(space, site, None):
        value = candidate.value(space)
        if (
            value.size <= _LONGEST_DIVERGENCE
            and is_rational_in(value, space.inside)
            and value.den.signs == POS
        ):
            found.append(
                all_of(atom(Rat(c), NONNEG) for c in value.num.collect(space.inside).values())
            )
    short = sorted(
        dict.fromkeys(f for f in found if 0 < f.size <= _LONGEST_CONDITION), key=lambda f: f.size
    )
    return [
        f for f in short if all(solve(space.given & s, GLANCE).point is not None for s in (f, ~f))
    ]


@lru_cache(maxsize=200)
def monotone(space: Orthant) -> Theorem | None:
    """A state, or the product or ratio of two, that never turns back."""
    size = space.system.size
    units = [tuple(rat(int(i == j)) for j in range(size)) for i in range(size)]
    choices = [*units, (UNIT,) * size, *([(UNIT, -UNIT)] if size == 2 else [])]
    for powers in (signed for p in choices for signed in (p, tuple(-n for n in p))):
        rate = dot(powers, space.per_head)
        if implies(space.region, ~negative(rate), GLANCE) or (
            solve(space.region & negative(rate), GLANCE).point is None
        ):
            for pinned in (None, *_lines(space, rate)):
                if found := verified(Monotone(powers, pinned), space):
                    return found
    return None


def _lines(space: Orthant, rate: Rat) -> Iterator[tuple[int, Rat]]:
    """Where a rate in one state may touch zero: at a root of it, or of its slope."""
    for i, x in enumerate(space.inside):
        for factor, _ in (*rate.num.factors()[1], *rate.num.derivative(x).factors()[1]):
            if factor.degree(x) == 1:
                rest, slope = factor.coefficients(x)
                if not space.moves(Rat(rest, slope)):
                    yield i, Rat(-rest, slope)
