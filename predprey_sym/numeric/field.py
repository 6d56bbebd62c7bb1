"""A model lambdified by SymPy, for floats and for high precision."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import mpmath
import sympy

from ..language.records import Spec
from ..language.symbolic import to_sympy
from ..language.syntax import Node

# A context of our own, so that a user's mpmath settings are left alone.
mp = mpmath.MPContext()
mp.dps = 120
_PRECISE = {name: getattr(mp, name) for name in ("exp", "log", "sqrt", "mpf", "pi", "e")}


class Lambdified:
    """Each function takes the states and then the parameters; the Jacobian comes row by row."""

    def __init__(
        self, states: tuple[str, ...], parameters: tuple[str, ...], equations: tuple[Node, ...]
    ) -> None:
        # lambdify generates source code, so no name of the user's may reach it.
        symbols = {key: sympy.Symbol(f"v{i}") for i, key in enumerate((*states, *parameters))}
        self.arguments = list(symbols.values())
        self.right_sides = [to_sympy(node, symbols) for node in equations]
        self.entries = [f.diff(symbols[x]) for f in self.right_sides for x in states]

    def _compiled(self, expressions: list[Any], modules: Any) -> Callable[..., list[Any]]:
        function: Callable[..., list[Any]] = sympy.lambdify(
            self.arguments, expressions, modules, docstring_limit=0
        )
        return function

    @cached_property
    def field(self) -> Callable[..., list[Any]]:
        return self._compiled(self.right_sides, "math")

    @cached_property
    def jacobian(self) -> Callable[..., list[Any]]:
        return self._compiled(self.entries, "math")

    @cached_property
    def field_on_arrays(self) -> Callable[..., list[Any]]:
        return self._compiled(self.right_sides, "numpy")

    @cached_property
    def precise_field(self) -> Callable[..., list[Any]]:
        return self._compiled(self.right_sides, [_PRECISE, "mpmath"])

    @cached_property
    def precise_jacobian(self) -> Callable[..., list[Any]]:
        return self._compiled(self.entries, [_PRECISE, "mpmath"])


_lambdified = lru_cache(maxsize=50)(Lambdified)


def lambdified(spec: Spec) -> Lambdified:
    return _lambdified(spec.states, spec.parameters, spec.equations)


@dataclass(frozen=True)
class Flow:
    """A model with a float for every parameter."""

    spec: Spec
    parameters: tuple[float, ...]

    @staticmethod
    def of(spec: Spec, values: Mapping[str, Any]) -> Flow:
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
