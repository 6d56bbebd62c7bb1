"""Taylor coefficients of the solutions of a system whose numbers are all given, on balls."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial, reduce
from operator import add, mul, truediv
from typing import Any

from flint import arb_mat, arb_series, ctx

from . import numbers
from .extensions import Exp, Extension, Log, Root, extensions_of
from .poly import Poly, Rat, Var, rat

Register = int
Operation = Callable[[Any, Any], Any]
# No series is asked for more terms.
_LONGEST = 100


class Program:
    """Several functions of the states as one list of operations, with common parts worked out once.

    Numbers are enclosed at the precision in force when it is made.
    """

    def __init__(self, states: Sequence[Var], values: Sequence[Rat]) -> None:
        # Each register holds a state, a constant, or the result of a step.
        self._places: dict[object, Register] = {x: i for i, x in enumerate(states)}
        self._constants: list[Any] = [None] * len(states)
        self._steps: list[tuple[Register, Operation, Register, Register]] = []
        for extension in extensions_of([var for value in values for var in value.vars]):
            self._places[extension] = self._extension(extension)
        self._outputs = [self._quotient(value) for value in values]

    def _constant(self, value: Rat) -> Register:
        if value not in self._places:
            self._places[value] = len(self._constants)
            self._constants.append(arb_series([numbers.ball(value)], prec=_LONGEST))
        return self._places[value]

    def _step(self, operation: Operation, a: Register, b: Register) -> Register:
        if (operation, a, b) not in self._places:
            self._places[operation, a, b] = len(self._constants)
            self._steps.append((len(self._constants), operation, a, b))
            self._constants.append(None)
        return self._places[operation, a, b]

    def _product(self, scale: Any, factors: list[Register]) -> Register:
        scaled = [self._constant(rat(scale))] if scale != 1 or not factors else []
        return reduce(partial(self._step, mul), [*factors, *scaled])

    def _sum(self, poly: Poly) -> Register:
        terms = (
            self._product(
                c,
                [self._places[x] for x, n in zip(poly.vars, powers, strict=True) for _ in range(n)],
            )
            for powers, c in poly.terms()
        )
        return reduce(partial(self._step, add), terms)

    def _quotient(self, value: Rat) -> Register:
        """In factors, on which balls swell less."""
        (top, above), (bottom, below) = value.num.factors(), value.den.factors()
        upper, lower = (
            [self._sum(p) for p, n in side for _ in range(n)] for side in (above, below)
        )
        found = self._product(top / bottom, upper)
        return self._step(truediv, found, self._product(1, lower)) if lower else found

    def _extension(self, extension: Extension) -> Register:
        if not extension.free:
            return self._constant(rat(extension))
        args = [self._quotient(arg) for arg in extension.args]
        return self._step(partial(_applied, extension), args[0], args[-1])

    def __call__(self, series: Sequence[list[Any]], length: int) -> list[Any]:
        """The first `length` terms of each function along a curve. Raises ValueError at a singularity."""
        earlier, ctx.cap = ctx.cap, length
        try:
            registers = [*map(arb_series, series), *self._constants[len(series) :]]
            for place, operation, a, b in self._steps:
                registers[place] = operation(registers[a], registers[b])
        except ZeroDivisionError:
            raise ValueError from None
        finally:
            ctx.cap = earlier
        if any(registers[i].prec < length for i in self._outputs):
            # FLINT has cancelled a zero above the line against one below.
            raise ValueError
        return [registers[i] for i in self._outputs]


def _applied(extension: Extension, first: Any, last: Any) -> Any:
    if isinstance(extension, Exp):
        return first.exp()
    logarithm = first.log() if isinstance(extension, Root) else (first * first).log() / 2
    if isinstance(extension, Log):
        return logarithm
    return (logarithm / last if isinstance(extension, Root) else logarithm * last).exp()


def coefficients(field: Program, state: Sequence[Any], order: int) -> list[list[Any]]:
    """For each state, those of the solutions through `state` up to `order`, by Picard's iteration."""
    series = [[x] for x in state]
    for length in range(1, order + 1):
        for known, speed in zip(series, field(series, length), strict=True):
            known.append(speed[length - 1] / length)
    return series


def sensitivities(jacobian: Program, series: Sequence[list[Any]], order: int) -> list[Any]:
    """The derivatives of the coefficients below `order` in the initial state, as matrices."""
    size, entries = len(series), jacobian(series, order)
    along = [arb_mat(size, size, [entry[k] for entry in entries]) for k in range(order)]
    found = [arb_mat([[int(i == j) for j in range(size)] for i in range(size)])]
    for k in range(1, order):
        terms = (along[j] * found[k - 1 - j] for j in range(1, k))
        found.append(sum(terms, along[0] * found[k - 1]) / k)
    return found
