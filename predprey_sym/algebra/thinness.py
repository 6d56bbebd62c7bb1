"""Whether part of a region is thin: of lower dimension than each piece of the region that it meets.

The region's equations are split into irreducible pieces. A polynomial that is not zero at one point of
such a piece vanishes only on a thin subset of it. That is thin in the region too, if the region fills
the piece round that point.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from .decide import FULL, GLANCE, implies, impossible, solve
from .elimination import Step, extension_step, linear_step
from .extensions import Power, Root, diff, extensions_of, substitute
from .formula import FALSE, TRUE, Formula, Junction, all_of, any_of, atom, nonzero, propagated, zero
from .numbers import Algebraic
from .poly import NEG, POS, ZERO, Poly, Rat, Var, rat


class _Piece(NamedTuple):
    """What is left of the equations after `steps`. Where `apart` holds, no case was set aside as thin."""

    formula: Formula
    steps: tuple[Step, ...]
    apart: Formula

    @property
    def is_irreducible(self) -> bool:
        left = self.formula.equations
        return not left or (len(left) == 1 and not extensions_of(left[0].vars))

    def is_split_by(self, values: Iterable[Rat]) -> bool:
        """Whether a root may vanish on one part of the piece alone, as x - sqrt(2) does on x**2 == 2."""
        used = [v for x in (*values, *(step.value for step in self.steps)) for v in x.vars]
        # A step can make a kink: with a = x**2, sqrt(a) is abs(x).
        images = [rat(e) for e in extensions_of(used)]
        try:
            for step in self.steps:
                images = [substitute(x, {step.var: step.value}) for x in images]
        except ZeroDivisionError:
            return True
        roots = (
            e
            for e in extensions_of([v for x in images for v in x.vars])
            if isinstance(e, Root | Algebraic) or (isinstance(e, Power) and not e.args[1].free)
        )
        return any(self.formula.equations or (e.free and self._turns(e.args[0])) for e in roots)

    def _turns(self, value: Rat) -> bool:
        """Whether a factor of `value` may change sign on the piece."""
        return not all(
            any(implies(self.formula, atom(Rat(factor), sign), GLANCE) for sign in (POS, NEG))
            for part in (value.num, value.den)
            for factor, _ in part.factors()[1]
        )

    def of(self, formula: Formula) -> Formula:
        for step in self.steps:
            formula = formula.subs({step.var: step.value})
        return formula

    def filled_by(self, region: Formula) -> Formula:
        """That the piece is smooth, and no inequality is tight: a sum of squares may pinch either to a point."""
        equations = list(map(Rat, self.formula.equations))
        weak = (p for a in region.atoms() if a.signs & ZERO for p in a.factors)
        slack = (nonzero(Rat(p)) for p in dict.fromkeys(weak) if p not in region.equations)
        level = all_of(map(zero, equations))
        smooth = (any_of(nonzero(diff(e, v)) for v in sorted(e.free)) for e in equations)
        return all_of([*smooth, *(s for s in slack if not impossible(level & self.of(s), GLANCE))])


def is_equational(part: Formula) -> bool:
    """Whether a formula can hold only where some equation does."""
    if isinstance(part, Junction):
        return (any if part.is_and else all)(map(is_equational, part.parts))
    return bool(part.equations)


def _is_special(equation: Poly, parameters: frozenset[Var]) -> bool:
    """Only a polynomial is sure to have thin zeros: abs(a) - a has a half-line of them."""
    return all(v in parameters or not v.free for v in equation.vars)


def _pieces(
    formula: Formula, parameters: frozenset[Var], steps: tuple[Step, ...], apart: Formula
) -> Iterator[_Piece]:
    """A case that sets an equation in the parameters alone is itself thin beside one that sets none."""
    formula = propagated(formula)
    if formula is FALSE:
        return
    choice = next(
        (p for p in formula.conjuncts if isinstance(p, Junction) and p.parts and is_equational(p)),
        None,
    )
    if choice:
        rest = all_of(part for part in formula.conjuncts if part is not choice)
        cases = [
            (rest & p, steps, any(_is_special(e, parameters) for e in p.equations))
            for p in choice.parts
        ]
        beside = all_of(~p for p, case in zip(choice.parts, cases, strict=True) if case[2])
    elif (
        step := linear_step(formula, True) or extension_step(formula) or linear_step(formula, False)
    ):
        cases = [
            (step.formula, (*steps, step), False),
            (step.otherwise, steps, _is_special(step.pivot.num, parameters)),
        ]
        beside = nonzero(step.pivot)
    else:
        yield _Piece(formula, steps, apart)
        return
    general = any(
        not special and solve(case, GLANCE).point is not None
        for case, _, special in cases
        if any(c[2] and c[0] is not FALSE for c in cases)
    )
    for case, taken, special in cases:
        if not (special and general):
            yield from _pieces(case, parameters, taken, apart & beside if general else apart)


@lru_cache(maxsize=500)
def is_thin(
    region: Formula,
    parts: tuple[tuple[Formula, Rat], ...],
    parameters: frozenset[Var],
    hard: int = FULL,
) -> bool:
    """True only if shown. Each of `parts` comes with a value that is zero wherever it holds."""
    parts = tuple((part, value) for part, value in parts if part is not FALSE)
    skeleton = all_of(filter(is_equational, region.conjuncts))
    pieces = list(_pieces(skeleton, parameters, (), TRUE)) if parts else []

    def on(piece: _Piece, formula: Formula) -> Formula:
        # Substituting into long polynomials is slow, and one piece needs no telling apart.
        return formula & piece.apart if len(pieces) == 1 else piece.of(formula) & piece.formula

    def is_filled(piece: _Piece, values: list[Rat], effort: int) -> bool:
        clear = region & all_of(map(nonzero, values)) & piece.filled_by(region)
        return solve(on(piece, clear), effort).point is not None

    def is_thin_on(piece: _Piece) -> bool:
        def avoided(values: list[Rat], effort: int) -> bool:
            whole = piece.is_irreducible and not piece.is_split_by(values)
            return whole and is_filled(piece, values, effort)

        return avoided([value for _, value in parts], GLANCE) or all(
            any(
                impossible(on(piece, region & part), effort) or avoided([value], effort)
                for effort in (GLANCE, hard)
            )
            for part, value in parts
        )

    # A case that was set aside is thin only beside one that the inequalities leave standing.
    general = [piece for piece in pieces if piece.apart is not TRUE]
    return all(map(is_thin_on, pieces)) and (
        not general
        or any(
            any(is_filled(piece, [], effort) for piece in general)
            or impossible(region & any_of(part for part, _ in parts), effort)
            for effort in (GLANCE, hard)
        )
    )
