"""Taylor coefficients of the solutions of a system whose numbers are all given, on balls."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from flint import arb, arb_mat, arb_series, ctx

from . import numbers
from .extensions import Exp, Extension, Log, Root, extensions_of
from .poly import Poly, Rat, Var

Register = int


class Program:
    """Several functions of the states as one list of operations, with common parts worked out once.

    Numbers are enclosed at the precision in force when it is made.
    """

    def __init__(self, states: Sequence[Var], values: Sequence[Rat]) -> None:
        self._registers: dict[object, Register] = {x: i for i, x in enumerate(states)}
        self._steps: list[Callable[[list[Any]], Any]] = []
        self._inputs = len(states)
        for extension in extensions_of([var for value in values for var in value.vars]):
            self._extension(extension)
        self._outputs = [self._quotient(value) for value in values]

    def _add(self, key: object, step: Callable[[list[Any]], Any]) -> Register:
        if key not in self._registers:
            self._registers[key] = self._inputs + len(self._steps)
            self._steps.append(step)
        return self._registers[key]

    def _product(self, factors: Sequence[Register]) -> Register:
        first, *rest = factors
        for other in rest:
            first = self._add((first, other), lambda r, a=first, b=other: r[a] * r[b])  # type: ignore[misc]
        return first

    def _sum(self, poly: Poly) -> Register:
        constant, terms = arb(0), []
        for powers, coefficient in poly.terms():
            pairs = zip(poly.vars, powers, strict=True)
            if factors := [self._registers[var] for var, n in pairs for _ in range(n)]:
                terms.append((arb(coefficient), self._product(factors)))
            else:
                constant = arb(coefficient)
        if len(poly) == 1 and poly.leading == 1:
            return terms[0][1]
        return self._add(poly, lambda r: sum((r[i] * c for c, i in terms), constant))

    def _quotient(self, value: Rat) -> Register:
        """In factors, on which balls swell less."""
        (top, above), (bottom, below) = value.num.factors(), value.den.factors()
        scale = arb(top / bottom)
        upper, lower = (
            self._product([self._sum(p) for p, n in side for _ in range(n)]) if side else None
            for side in (above, below)
        )

        def step(r: list[Any]) -> Any:
            result = arb_series([scale]) if upper is None else r[upper] * scale
            return result if lower is None else result / r[lower]

        return self._add(value, step)

    def _extension(self, extension: Extension) -> None:
        if not extension.free:
            constant = numbers.ball(Rat(Poly.variable(extension)))
            self._add(extension, lambda _: arb_series([constant]))
            return
        args = [self._quotient(arg) for arg in extension.args]
        self._add(extension, lambda r: _applied(extension, [r[i] for i in args]))

    def __call__(self, series: Sequence[Sequence[Any]], length: int) -> list[Any]:
        """The first `length` terms of each function along a curve. Raises ValueError at a singularity."""
        earlier, ctx.cap = ctx.cap, length
        try:
            registers = [arb_series(list(coefficients)) for coefficients in series]
            for step in self._steps:
                registers.append(step(registers))
        except ZeroDivisionError:
            raise ValueError from None
        finally:
            ctx.cap = earlier
        if any(registers[i].prec < length for i in self._outputs):
            # FLINT has cancelled a zero above the line against one below.
            raise ValueError
        return [registers[i] for i in self._outputs]


def _applied(extension: Extension, args: list[Any]) -> Any:
    if isinstance(extension, Exp):
        return args[0].exp()
    logarithm = args[0].log() if isinstance(extension, Root) else (args[0] * args[0]).log() / 2
    if isinstance(extension, Log):
        return logarithm
    return (logarithm / args[1] if isinstance(extension, Root) else logarithm * args[1]).exp()


def coefficients(field: Program, state: Sequence[Any], order: int) -> list[list[Any]]:
    """For each state, those of the solutions through `state` up to `order`, by Picard's iteration."""
    series = [[x] for x in state]
    for length in range(1, order + 1):
        for known, speed in zip(series, field(series, length), strict=True):
            known.append(speed[length - 1] / length)
    return series


def sensitivities(jacobian: Program, series: Sequence[Sequence[Any]], order: int) -> list[Any]:
    """The derivatives of the coefficients below `order` in the initial state, as matrices."""
    size, entries = len(series), jacobian(series, order)
    along = [arb_mat(size, size, [entry[k] for entry in entries]) for k in range(order)]
    found = [arb_mat([[int(i == j) for j in range(size)] for i in range(size)])]
    for k in range(1, order):
        terms = (along[j] * found[k - 1 - j] for j in range(1, k))
        found.append(sum(terms, along[0] * found[k - 1]) / k)
    return found
