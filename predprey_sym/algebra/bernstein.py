"""The sign of a polynomial on a rectangle, from its Bernstein coefficients."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from math import comb
from typing import Any

from flint import arb_mat, arb_poly, ctx, fmpq, fmpq_mat

from . import numbers
from .poly import ANY, Poly, Rat, Var, compose, rat

_MOST_PIECES, _SEGMENTS, _BITS = 6000, 32, 256


@cache
def _matrices(degree: int) -> tuple[Any, Any, Any]:
    """From powers to Bernstein's basis on [0, 1]; and from that to the basis on each half."""
    span = range(degree + 1)
    lower = [[fmpq(comb(i, j), 2**i) for j in span] for i in span]
    return (
        fmpq_mat([[fmpq(comb(i, j), comb(degree, j)) for j in span] for i in span]),
        fmpq_mat(lower),
        fmpq_mat([row[::-1] for row in lower[::-1]]),
    )


def is_positive_on(poly: Poly, variables: Sequence[Var], box: Sequence[tuple[Rat, Rat]]) -> bool:
    """True only if shown. `poly` has rational coefficients, and `box` has the range of each of two variables."""
    pairs = zip(variables, box, strict=True)
    unit = compose(poly, {x: low + (high - low) * rat(x) for x, (low, high) in pairs}).num
    if not {*unit.vars} <= {*variables}:
        return False
    rows, columns = (unit.degree(x) for x in variables)
    table = fmpq_mat(rows + 1, columns + 1)
    for place, coefficient in unit.collect(variables).items():
        table[place] = coefficient.leading
    (down, *upright), (across, *sideways) = _matrices(rows), _matrices(columns)
    pending = [(down * table * across.transpose(), 0)]
    for _ in range(_MOST_PIECES):
        if not pending:
            return True
        table, depth = pending.pop()
        if min(table[i, j] for i in (0, rows) for j in (0, columns)) <= 0:
            # A corner coefficient is a value.
            return False
        if min(table.entries()) <= 0:
            halves = (
                (half * table for half in upright)
                if depth % 2
                else (table * half.transpose() for half in sideways)
            )
            pending += [(half, depth + 1) for half in halves]
    return False


def most_sign_changes(poly: Poly, var: Var, low: Rat, high: Rat) -> int | None:
    """A bound on how often `poly` changes sign between two numbers: its control polygon does so as often."""
    degree, signs = poly.degree(var), list[int]()
    with ctx.workprec(_BITS):
        whole = arb_poly([numbers.ball(Rat(c)) for c in poly.coefficients(var)])
        start, width = numbers.ball(low), numbers.ball(high - low) / _SEGMENTS
        for k in range(_SEGMENTS):
            piece = whole(arb_poly([start + k * width, width]))
            powers = arb_mat([[piece[n]] for n in range(degree + 1)])
            signs += map(numbers.ball_signs, (arb_mat(_matrices(degree)[0]) * powers).entries())
    return None if ANY in signs else sum(a != b for a, b in pairwise(signs))
