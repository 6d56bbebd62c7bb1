"""Changes of variable that remove an equation or an inequality from a formula."""

from __future__ import annotations

from collections.abc import Container
from dataclasses import dataclass
from functools import lru_cache
from math import comb, inf, prod

from .extensions import Exp, Extension, Log, Power, exp, extensions_of, log, power
from .formula import (
    FALSE,
    TRUE,
    Atom,
    Formula,
    all_of,
    in_range,
    nonzero,
    positive,
    propagated,
    zero,
)
from .matrices import dot
from .poly import ANY, NEG, NONNEG, POS, UNIT, ZERO, Poly, Rat, Var, flip, rat


@dataclass(frozen=True)
class Step:
    """The old formula holds somewhere iff `formula` does, with `var` = `value`, or `otherwise` does."""

    var: Var
    value: Rat
    formula: Formula
    otherwise: Formula = FALSE
    slack: Var | None = None
    pivot: Rat = UNIT


@lru_cache(maxsize=2000)
def linear_unknowns(poly: Poly) -> list[tuple[Var, Poly, Poly]]:
    """Each variable in which `poly` is linear, with the constant term and the coefficient."""
    hidden = frozenset().union(*(k.free for k in poly.vars if isinstance(k, Extension)))
    found = []
    for var, degree in zip(poly.vars, poly.degrees, strict=True):
        if degree == 1 and not isinstance(var, Extension) and var not in hidden:
            rest, coefficient = poly.coefficients(var)
            found.append((var, rest, coefficient))
    return found


class TooLarge(Exception):
    """A substitution would give more terms than the caller allows."""


def _swelling(formula: Formula, var: Var, value: Rat) -> int:
    """A bound on the number of terms once `value` stands for `var`."""

    def terms(poly: Poly) -> int:
        power = poly.degree(var)
        sparse = len(poly) * comb(value.size + power, power)
        dense = prod(
            1 + poly.degree(v) + power * max(value.num.degree(v), value.den.degree(v))
            for v in {*poly.vars, *value.vars} - {var}
        )
        return min(sparse, dense)

    return sum(terms(p) if var in p.vars else len(p) for p in formula.polys)


def linear_step(
    formula: Formula, safe_only: bool, among: Container[Var] | None = None, most_terms: float = inf
) -> Step | None:
    """Solve an equation for a variable. With `safe_only`, its coefficient must not vanish."""
    equations = formula.equations
    hidden = frozenset().union(*(k.free for k in extensions_of(formula.vars)))
    options = []
    for place, equation in enumerate(equations):
        for var, rest, coefficient in linear_unknowns(equation):
            risky = bool(coefficient.signs & ZERO)
            if (risky and safe_only) or (among is not None and var not in among):
                continue
            growth = sum(p.degree(var) * len(p) for p in formula.polys)
            elsewhere = sum(var in other.free for other in equations)
            cost = (len(equation) > 2, risky, var in hidden, elsewhere, rest.signs == ANY, growth)
            options.append((cost, var, place, rest, coefficient))
    if not options:
        return None
    _, var, place, rest, coefficient = min(options, key=lambda option: option[:3])
    others = all_of(p for p in formula.conjuncts if p != Atom((equations[place],), ZERO))
    value = Rat(-rest, coefficient)
    if _swelling(others, var, value) > most_terms:
        raise TooLarge
    vanishes = zero(Rat(coefficient))
    solved = others.subs({var: value}) & in_range(var, value) & ~vanishes
    return Step(var, value, solved, others & vanishes & zero(Rat(rest)), pivot=Rat(coefficient))


def extension_step(formula: Formula, among: Container[Var] | None = None) -> Step | None:
    """Solve an equation for an exponential, logarithm or power, and that for a variable inside."""
    for equation in formula.equations:
        for extension in equation.vars:
            if not isinstance(extension, Exp | Log | Power) or equation.degree(extension) != 1:
                continue
            rest, coefficient = equation.coefficients(extension)
            if not rest or (
                coefficient.signs & ZERO and (rest.signs & ZERO or isinstance(extension, Log))
            ):
                continue
            target, argument = Rat(-rest, coefficient), extension.args[0]
            if isinstance(extension, Exp):
                inverted, needs = argument - log(target), positive(target)
            elif isinstance(extension, Log) and argument.signs == POS:
                inverted, needs = argument - exp(target), TRUE
            elif argument.signs == POS and not extension.args[1].signs & ZERO:
                inverted, needs = argument - power(target, 1 / extension.args[1]), positive(target)
            else:
                continue
            for var, constant, slope in linear_unknowns(inverted.num):
                if (
                    var in extension.free
                    and not slope.signs & ZERO
                    and (among is None or var in among)
                ):
                    value = Rat(-constant, slope)
                    others = all_of(p for p in formula.conjuncts if p != Atom((equation,), ZERO))
                    return Step(
                        var,
                        value,
                        (others & needs & nonzero(Rat(coefficient))).subs({var: value})
                        & in_range(var, value),
                    )
    return _binomial_step(formula, among)


def _binomial_step(formula: Formula, among: Container[Var] | None) -> Step | None:
    """Solve a*x**m == b*x**n for a positive x, where m - n is symbolic and not zero."""
    for equation in formula.equations:
        powers = [v for v in equation.vars if isinstance(v, Power) and v.args[0].signs == POS]
        for var in sorted({v for p in powers for v in p.args[0].vars if rat(v) == p.args[0]}):
            own = [p for p in powers if p.args[0] == rat(var)]
            terms = equation.collect([var, *own])
            if len(terms) != 2 or isinstance(var, Extension) or not (among is None or var in among):
                continue
            (first, a), (second, b) = terms.items()
            gap = dot(
                [UNIT, *(p.args[1] for p in own)],
                [rat(i - j) for i, j in zip(first, second, strict=True)],
            )
            if not (
                gap.signs & ZERO or a.signs & b.signs & ZERO or var in gap.free | a.free | b.free
            ):
                target = Rat(-b, a)
                value = power(target, 1 / gap)
                others = all_of(p for p in formula.conjuncts if p != Atom((equation,), ZERO))
                return Step(var, value, others.subs({var: value}) & positive(Rat(-a * b)))
    return None


def slack_step(formula: Formula, most_terms: int) -> Step | None:
    """Absorb an inequality into a variable's range, so that signs of coefficients show more."""
    options = []
    for place, part in enumerate(formula.conjuncts):
        if (
            not isinstance(part, Atom)
            or len(part.factors) > 1
            or part.signs not in (NEG, POS, NONNEG, flip(NONNEG))
        ):
            continue
        poly = part.factors[0] if part.signs & POS else -part.factors[0]
        for var, rest, coefficient in linear_unknowns(poly):
            slack = Var(f"~s{len(formula.conjuncts)}{var.name}", POS | (part.signs & ZERO))
            if slack in formula.vars or coefficient.signs not in (POS, NEG):
                continue
            bound = Rat(-rest, coefficient)
            if var.signs == ANY:
                value = bound + rat(slack) * (1 if coefficient.signs == POS else -1)
            elif coefficient.signs == POS and bound.signs == POS:
                value = bound * (1 + rat(slack))
            elif coefficient.signs == POS and not rest:
                value = rat(slack)
            elif coefficient.signs == NEG and bound.signs == var.signs == POS:
                value = bound / (1 + rat(slack))
            else:
                continue
            growth = sum(len(p) * p.degree(var) for p in formula.polys)
            options.append(((len(poly), value.size, growth, var, place), value, slack))
    for (*_, var, _), value, slack in sorted(options, key=lambda option: option[0]):
        if _swelling(formula, var, value) <= 8 * most_terms:
            return Step(var, value, propagated(formula.subs({var: value})), slack=slack)
    return None
