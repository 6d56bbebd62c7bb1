"""Exact linear algebra over rational functions."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

from flint import fmpq_mat

from .poly import ANY, NIL, UNIT, ZERO, Poly, Rat, Var, product, rat, total

Vector = Sequence[Rat]
Matrix = Sequence[Sequence[Rat]]
_EIGENVALUE = Var("~z", ANY)


def dot(a: Vector, b: Vector) -> Rat:
    return total(x * y for x, y in zip(a, b, strict=True))


def submatrix(matrix: Matrix, rows: Sequence[int], columns: Sequence[int]) -> list[list[Rat]]:
    return [[matrix[i][j] for j in columns] for i in rows]


def common_denominator(values: Vector) -> Poly:
    common = Poly.number(1)
    for value in values:
        if value.den.vars:
            common = common * divmod(value.den, common.gcd(value.den))[0]
    return common


def determinant(matrix: Matrix) -> Rat:
    """Laplace expansion with shared minors: no division, and quick on sparse matrices."""
    size = len(matrix)
    if size and not any(entry.vars for row in matrix for entry in row):
        return rat(fmpq_mat([[entry.number for entry in row] for row in matrix]).det())
    scales = [Rat(common_denominator(row)) for row in matrix]
    rows = [
        [(entry * scale).num for entry in row] for row, scale in zip(matrix, scales, strict=True)
    ]

    @cache
    def minor(columns: tuple[int, ...]) -> Poly:
        result = Poly.number(0 if columns else 1)
        for place, column in enumerate(columns):
            entry = rows[size - len(columns)][column]
            if entry:
                term = entry * minor(columns[:place] + columns[place + 1 :])
                result = result - term if place % 2 else result + term
        return result

    return Rat(minor(tuple(range(size)))) / product(scales)


def cofactor(matrix: Matrix, row: int, column: int) -> Rat:
    indices = range(len(matrix))
    minor = submatrix(matrix, [i for i in indices if i != row], [j for j in indices if j != column])
    return determinant(minor) * (-1 if (row + column) % 2 else 1)


def characteristic_factors(matrix: Matrix) -> list[list[Rat]]:
    """The monic irreducible factors of det(z - matrix), with repeats, highest power first."""
    if not any(entry.vars for row in matrix for entry in row):
        dense = fmpq_mat([[entry.number for entry in row] for row in matrix]).charpoly()
        poly = Poly.from_dense(_EIGENVALUE, dense)
    else:
        z = rat(_EIGENVALUE)
        shifted = [
            [(z if i == j else NIL) - e for j, e in enumerate(row)] for i, row in enumerate(matrix)
        ]
        poly = determinant(shifted).num
    found = []
    for factor, multiplicity in poly.factors()[1]:
        if _EIGENVALUE in factor.vars:
            coefficients = factor.coefficients(_EIGENVALUE)[::-1]
            found += [[Rat(c, coefficients[0]) for c in coefficients]] * multiplicity
    return found


def convolve(a: Vector, b: Vector) -> list[Rat]:
    """The product of two polynomials given by their coefficients."""
    result = [NIL] * (len(a) + len(b) - 1)
    for i, x in enumerate(a):
        for j, y in enumerate(b):
            result[i + j] += x * y
    return result


def diagonal_blocks(matrix: Matrix) -> list[list[int]]:
    """The index sets of the diagonal blocks of the block-triangular form."""
    indices = range(len(matrix))
    reach = [{j for j in indices if i == j or matrix[i][j]} for i in indices]
    for k in indices:
        for targets in reach:
            if k in targets:
                targets |= reach[k]
    blocks = {tuple(j for j in indices if j in reach[i] and i in reach[j]) for i in indices}
    return [list(block) for block in sorted(blocks)]


def nullspace(rows: Matrix, width: int) -> list[list[Rat]]:
    """A basis of the vectors that every row annihilates, for generic values of the variables."""
    echelon: dict[int, list[Rat]] = {}
    for given in rows:
        row = list(given)
        for column, reducer in echelon.items():
            row = [a - row[column] * b for a, b in zip(row, reducer, strict=True)]
        candidates = [j for j in range(width) if row[j]]
        if candidates:
            pivot = min(candidates, key=lambda j: (bool(row[j].signs & ZERO), -j))
            row = [entry / row[pivot] for entry in row]
            for column, other in echelon.items():
                echelon[column] = [a - other[pivot] * b for a, b in zip(other, row, strict=True)]
            echelon[pivot] = row
        if len(echelon) == width:
            break
    return [
        [UNIT if j == free else -echelon[j][free] if j in echelon else NIL for j in range(width)]
        for free in range(width)
        if free not in echelon
    ]


def linear_relations(values: Vector, variables: Sequence[Var]) -> list[list[Rat]]:
    """Weights, free of `variables`, under which `values` sum to zero identically."""
    scale = Rat(common_denominator(values))
    numerators = [(value * scale).num for value in values]
    moving = sorted({v for p in numerators for v in p.vars if not v.free.isdisjoint(variables)})
    tables = [poly.collect(moving) for poly in numerators]
    keys = sorted({key for table in tables for key in table})
    return nullspace([[rat(table.get(key, 0)) for table in tables] for key in keys], len(values))
