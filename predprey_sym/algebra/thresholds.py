"""Formulas in one variable that only compare it with constants, however intricate those are."""

from __future__ import annotations

from itertools import pairwise

from . import numbers
from .extensions import extensions_of
from .formula import Formula
from .points import Point, truth_from_signs
from .poly import NEG, POS, ZERO, Poly, Rat, flip


def by_thresholds(formula: Formula) -> Point | bool:
    """A point at which it holds; False if there is none; True if this method cannot tell."""
    if len(formula.free) != 1 or any(k.free for k in extensions_of(formula.vars)):
        return True
    (var,) = formula.free
    lines: dict[Poly, tuple[Rat, int]] = {}
    for poly in (Poly.variable(var), *formula.polys):
        if poly.degree(var) != 1:
            return True
        rest, slope = poly.coefficients(var)
        if (side := numbers.sign(Rat(slope))) not in (POS, NEG):
            return True
        lines[poly] = Rat(-rest, slope), side
    roots = sorted(dict.fromkeys(root for root, _ in lines.values()), key=numbers.approximate)
    distinct, places = roots[:1], {roots[0]: 1}
    for before, root in pairwise(roots):
        if (gap := numbers.sign(root - before)) not in (POS, ZERO):
            return True
        distinct += [root] * (gap == POS)
        places[root] = 2 * len(distinct) - 1

    def sign_in(cell: int, poly: Poly) -> int:
        """The roots are the odd cells, and the intervals between them the even ones."""
        root, side = lines[poly]
        return ZERO if cell == places[root] else side if cell > places[root] else flip(side)

    inner = numbers.between(distinct)
    cells = [(2 * k, value) for k, value in enumerate(inner)]
    cells.sort(key=lambda cell: numbers.height(cell[1]))
    for cell, value in (*cells, *((2 * k + 1, root) for k, root in enumerate(distinct))):
        in_range = sign_in(cell, Poly.variable(var)) & var.signs
        if in_range and truth_from_signs(formula, lambda poly: sign_in(cell, poly)):  # noqa: B023
            return {var: value}
    return False
