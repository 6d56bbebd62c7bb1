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
_LARGEST_FOR_Z3 = 100
_LARGEST_TO_COVER = 55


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
    if formula.size > _LARGEST_TO_COVER:
        formula = _pruned(formula, context, effort)
        if formula.size > _LARGEST_TO_COVER:
            return formula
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


class _Failures:
    """Where a condition fails. Points found there settle most later questions without a search."""

    def __init__(self, region: Formula, polys: Sequence[Poly], effort: int) -> None:
        self.region, self.polys, self.effort = region, polys, effort
        self.seen: list[dict[Poly, int]] = []

    def avoided_by(self, signs: dict[Poly, int]) -> bool:
        if any(all(seen[poly] & ~signs[poly] == 0 for poly in self.polys) for seen in self.seen):
            return False
        answer = solve(_term(signs) & self.region, self.effort)
        if answer.point is not None:
            self.seen.append(
                {p: sign_at(p, dict.fromkeys(p.free, UNIT) | answer.point) for p in self.polys}
            )
        elif not answer.impossible:
            # Once z3 has given up on one question, it would on its neighbours too.
            self.effort = GLANCE
        return answer.impossible


def _term(signs: dict[Poly, int]) -> Formula:
    return all_of(atom(Rat(poly), sign) for poly, sign in signs.items())


def _cover(formula: Formula, context: Formula, effort: int) -> Formula | None:
    """Cover the formula with conjunctions of signs of its factors, each widened as far as it goes."""
    terms: list[Formula] = []
    failing = _Failures(context & ~formula, formula.polys, effort)
    for _ in range(_MOST_TERMS + 2):
        left = context & formula & ~any_of(terms)
        generic = solve(left & all_of(atom(Rat(p), NONZERO) for p in formula.polys), GLANCE)
        answer = generic if generic.point is not None else solve(left, effort)
        if answer.impossible:
            return (
                _pruned(any_of(terms), context, failing.effort) if len(terms) > 1 else any_of(terms)
            )
        if answer.point is None:
            return None
        point = dict.fromkeys(formula.free, UNIT) | answer.point
        signs = {poly: sign_at(poly, point) for poly in formula.polys}
        if ANY in signs.values():
            return None
        terms.append(_widened(signs, sorted(signs, key=lambda p: -len(p)), context, failing))
    return None


def _widened(
    signs: dict[Poly, int], order: Sequence[Poly], context: Formula, failing: _Failures
) -> Formula:
    wider = {POS: [NONNEG, NONZERO], NEG: [NONPOS, NONZERO], ZERO: [NONNEG, NONPOS]}
    for dropping in (True, False):
        for poly in order:
            for option in [ANY] if dropping else wider.get(signs[poly], []):
                if not failing.avoided_by(signs | {poly: option}):
                    continue
                # A wider relation that lets in nothing new would only mislead.
                if dropping or not impossible(
                    _term(signs | {poly: option & ~signs[poly]}) & context, failing.effort
                ):
                    signs[poly] = option
                    break
    return _term(signs)
