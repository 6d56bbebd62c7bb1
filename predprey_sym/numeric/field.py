"""A model as functions, for floats and for high precision."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

from ..language.kinds import ODE
from ..language.records import Spec
from ..language.syntax import Node
from .calculus import derivative, is_polynomial, per_head
from .collecting import collected, with_expm1
from .compiling import ARRAYS, FLOATS, PRECISE, Function, Library, as_function
from .precision import Unavailable


class Functions:
    """Each function takes the states and then the parameters; the Jacobian comes row by row."""

    def __init__(
        self, states: tuple[str, ...], parameters: tuple[str, ...], equations: tuple[Node, ...]
    ) -> None:
        self.states, self.arguments, self._given = states, (*states, *parameters), equations

    @cached_property
    def equations(self) -> list[Node]:
        return list(map(collected, self._given))

    @cached_property
    def _entries(self) -> list[Node]:
        return [collected(derivative(f, x)) for f in self.equations for x in self.states]

    def _in_floats(self, formulas: Iterable[Node], library: Library = FLOATS) -> Function:
        return as_function(self.arguments, list(map(with_expm1, formulas)), library)

    @cached_property
    def is_algebraic_near_zero(self) -> bool:
        """Whether no exponent grows without bound as a state tends to zero."""
        parts = (part for f in self.equations for part in f.walk())
        exponents = (p.args[-1] for p in parts if p.op == "pow" or p.is_call("exp"))
        return all(is_polynomial(exponent, self.states) for exponent in exponents)

    @cached_property
    def field(self) -> Function:
        return self._in_floats(self.equations)

    @cached_property
    def jacobian(self) -> Function:
        return self._in_floats(self._entries)

    @cached_property
    def per_head(self) -> Function:
        return self._in_floats(map(collected, map(per_head, self.equations, self.states)))

    @cached_property
    def field_on_arrays(self) -> Function:
        return self._in_floats(self.equations, ARRAYS)

    @cached_property
    def precise_field(self) -> Function:
        return as_function(self.arguments, self.equations, PRECISE)

    @cached_property
    def precise_jacobian(self) -> Function:
        return as_function(self.arguments, self._entries, PRECISE)


compiled = lru_cache(maxsize=50)(Functions)


def functions_of(spec: Spec) -> Functions:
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
    def functions(self) -> Functions:
        return functions_of(self.spec)

    def _call(self, function: Function, state: Sequence[float]) -> list[float]:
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

    def _finite(self, function: Function, state: Sequence[float]) -> list[float]:
        values = self._call(function, state)
        if not all(map(math.isfinite, values)):
            raise OverflowError
        return values

    def field(self, state: Sequence[float]) -> list[float]:
        return self._finite(self.functions.field, state)

    def jacobian(self, state: Sequence[float]) -> list[list[float]]:
        flat, size = self._finite(self.functions.jacobian, state), len(state)
        return [flat[i * size : (i + 1) * size] for i in range(size)]
