"""A model lambdified by SymPy, for floats and for high precision."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import sympy

from ..language.kinds import ODE
from ..language.records import Spec
from ..language.symbolic import to_sympy
from ..language.syntax import Node
from .precision import Unavailable, exp, mp, power

_PRECISE = {
    "exp": exp,
    "log": mp.log,
    "sqrt": mp.sqrt,
    "mpf": mp.mpf,
    "pi": mp.pi,
    "e": mp.e,
    "power": power,
}
_POWER = sympy.Function("power")
_EXPM1 = sympy.Function("expm1")


def _with_expm1(total: Any) -> Any:
    """A sum in which c*exp(a) - c keeps its digits as a tends to zero, as in Ivlev's response."""
    for term in total.args:
        for factor in sympy.Mul.make_args(term):
            if isinstance(factor, sympy.exp) and -term / factor in total.args:
                return total - term + term / factor + term / factor * _EXPM1(factor.exp)
    return total


class Lambdified:
    """Each function takes the states and then the parameters; the Jacobian comes row by row."""

    def __init__(
        self, states: tuple[str, ...], parameters: tuple[str, ...], equations: tuple[Node, ...]
    ) -> None:
        # lambdify generates source code, so no name of the user's may reach it.
        symbols = {key: sympy.Symbol(f"v{i}") for i, key in enumerate((*states, *parameters))}
        self.arguments = list(symbols.values())
        self.states = self.arguments[: len(states)]
        self.right_sides = [to_sympy(node, symbols) for node in equations]
        self.entries = [f.diff(symbols[x]) for f in self.right_sides for x in states]

    def _compiled(self, expressions: list[Any], modules: Any) -> Callable[..., list[Any]]:
        function: Callable[..., list[Any]] = sympy.lambdify(
            self.arguments, expressions, modules, docstring_limit=0
        )
        return function

    @cached_property
    def is_algebraic_near_zero(self) -> bool:
        """Whether no exponent grows without bound as a state tends to zero."""
        parts = (part for f in self.right_sides for part in f.atoms(sympy.Pow, sympy.exp))
        return all(part.exp.is_polynomial(*self.states) for part in parts)

    @cached_property
    def field(self) -> Callable[..., list[Any]]:
        return self._compiled(self.right_sides, "math")

    @cached_property
    def jacobian(self) -> Callable[..., list[Any]]:
        return self._compiled(self.entries, "math")

    @cached_property
    def per_head(self) -> Callable[..., list[Any]]:
        """Each derivative over its state, term by term, so that the state cancels where it can."""
        pairs = zip(self.right_sides, self.states, strict=True)
        rates = [sympy.Add(*(term / x for term in sympy.Add.make_args(f))) for f, x in pairs]
        rates = [f.replace(lambda part: part.is_Add, _with_expm1) for f in rates]
        return self._compiled(rates, [{"expm1": math.expm1}, "math"])

    @cached_property
    def field_on_arrays(self) -> Callable[..., list[Any]]:
        return self._compiled(self.right_sides, "numpy")

    def _precisely(self, expressions: list[Any]) -> Callable[..., list[Any]]:
        def guarded(part: Any) -> bool:
            return bool(part.is_Pow and not part.exp.is_Rational)

        calls = [f.replace(guarded, lambda part: _POWER(*part.args)) for f in expressions]
        return self._compiled(calls, [_PRECISE, "mpmath"])

    @cached_property
    def precise_field(self) -> Callable[..., list[Any]]:
        return self._precisely(self.right_sides)

    @cached_property
    def precise_jacobian(self) -> Callable[..., list[Any]]:
        return self._precisely(self.entries)


compiled = lru_cache(maxsize=50)(Lambdified)


def lambdified(spec: Spec) -> Lambdified:
    return compiled(spec.states, spec.parameters, spec.at_rest)


@dataclass(frozen=True)
class Flow:
    """A model with a float for every parameter."""

    spec: Spec
    parameters: tuple[float, ...]

    @staticmethod
    def of(spec: Spec, values: Mapping[str, Any]) -> Flow:
        if spec.kind != ODE:
            raise Unavailable
        return Flow(spec, tuple(float(values[key]) for key in spec.parameters))

    @cached_property
    def functions(self) -> Lambdified:
        return lambdified(self.spec)

    def _call(self, function: Callable[..., list[Any]], state: Sequence[float]) -> list[float]:
        try:
            return [float(v) for v in function(*map(float, state), *self.parameters)]
        except (ValueError, TypeError, ZeroDivisionError):
            # A step may overshoot zero, where a root or a logarithm is not real.
            pairs = zip(self.spec.states, state, strict=True)
            inside = [
                float(x) if key in self.spec.real else max(float(x), 1e-300) for key, x in pairs
            ]
            try:
                return [float(v) for v in function(*inside, *self.parameters)]
            except (ValueError, TypeError) as error:
                raise ArithmeticError(str(error)) from None

    def field(self, state: Sequence[float]) -> list[float]:
        values = self._call(self.functions.field, state)
        if not all(map(math.isfinite, values)):
            raise OverflowError
        return values

    def jacobian(self, state: Sequence[float]) -> list[list[float]]:
        flat, size = self._call(self.functions.jacobian, state), len(state)
        return [flat[i * size : (i + 1) * size] for i in range(size)]
