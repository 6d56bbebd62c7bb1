"""The shortest form of a condition that can be shown to mean the same, in a context."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

from .decide import BRIEF, GLANCE, implies, impossible, solve
from .formula import FALSE, TRUE, Atom, Formula, Junction, all_of, any_of, atom, propagated
from .points import sign_at
from .poly import ANY, NEG, NONNEG, NONPOS, NONZERO, POS, UNIT, ZERO, Poly, Rat

_MOST_FACTORS = 16
_MOST_TERMS = 4
# Past this many terms a condition is not readable anyway, and z3 is unlikely to shorten it.
_LARGEST_FOR_Z3 = 150


@lru_cache(maxsize=1000)
def shortened(formula: Formula, context: Formula = TRUE) -> Formula:
    """A formula equivalent to `formula` wherever `context` holds. Each change is proved."""
    formula = propagated(formula)
    if formula is TRUE or formula is FALSE:
        return formula
    effort = BRIEF if formula.size <= _LARGEST_FOR_Z3 else GLANCE
    if implies(context, formula, effort):
        return TRUE
    if impossible(context & formula, effort):
        return FALSE
    formula = _without_fixed_signs(formula, context, effort)
    candidates = []
    if len(formula.polys) <= _MOST_FACTORS and not _is_plain_conjunction(formula):
        cover = _cover(formula, context, effort)
        candidates += [cover] if cover else []
    if not candidates or len(candidates[0].polys) > 3:
        candidates.append(_pruned(formula, context, effort))
    return min(candidates, key=lambda f: f.size + 2 * sum(1 for _ in f.atoms()))


def _is_plain_conjunction(formula: Formula) -> bool:
    return all(isinstance(part, Atom) and len(part.factors) == 1 for part in formula.conjuncts)


def possible_signs(poly: Poly, context: Formula, effort: int = BRIEF) -> int:
    signs = (NEG, POS, ZERO)
    return sum(
        s
        for s in signs
        if not impossible(context & atom(Rat(poly), s), effort if s != ZERO else GLANCE)
    )


def _without_fixed_signs(formula: Formula, context: Formula, effort: int) -> Formula:
    if context is TRUE:
        return formula
    return propagated(formula, {p: possible_signs(p, context, effort) for p in formula.polys})


def _pruned(formula: Formula, context: Formula, effort: int) -> Formula:
    """Drop each clause that the others decide, longest first."""
    if not isinstance(formula, Junction):
        return formula
    join = all_of if formula.is_and else any_of
    parts = list(formula.parts)
    for part in sorted(parts, key=lambda p: -p.size):
        others = join(p for p in parts if p is not part)
        given = context & (others if formula.is_and else ~others)
        if impossible(given & (~part if formula.is_and else part), effort):
            parts.remove(part)
        else:
            parts[parts.index(part)] = _pruned(part, given, effort)
    return join(parts)


def _cover(formula: Formula, context: Formula, effort: int) -> Formula | None:
    """Cover the formula with conjunctions of signs of its factors, each widened as far as it goes."""
    terms: list[Formula] = []
    failing = context & ~formula
    for _ in range(_MOST_TERMS + 2):
        left = context & formula & ~any_of(terms)
        generic = solve(left & all_of(atom(Rat(p), NONZERO) for p in formula.polys), GLANCE)
        answer = generic if generic.point is not None else solve(left, effort)
        if answer.impossible:
            return _pruned(any_of(terms), context, effort)
        if answer.point is None:
            return None
        point = dict.fromkeys(formula.free, UNIT) | answer.point
        signs = {poly: sign_at(poly, point) for poly in formula.polys}
        if ANY in signs.values():
            return None
        terms.append(
            _widened(signs, sorted(signs, key=lambda p: -len(p)), context, failing, effort)
        )
    return None


def _widened(
    signs: dict[Poly, int], order: Sequence[Poly], context: Formula, failing: Formula, effort: int
) -> Formula:
    def term(choice: dict[Poly, int]) -> Formula:
        return all_of(atom(Rat(poly), sign) for poly, sign in choice.items())

    wider = {POS: [NONNEG, NONZERO], NEG: [NONPOS, NONZERO], ZERO: [NONNEG, NONPOS]}
    for dropping in (True, False):
        for poly in order:
            for option in [ANY] if dropping else wider.get(signs[poly], []):
                # A wider relation that lets in nothing new would only mislead.
                changes = dropping or not impossible(
                    term(signs | {poly: option & ~signs[poly]}) & context, effort
                )
                if changes and impossible(term(signs | {poly: option}) & failing, effort):
                    signs[poly] = option
                    break
    return term(signs)
