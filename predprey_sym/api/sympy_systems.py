"""The ways in which people write a system in SymPy, each as a dict from state to derivative."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import sympy
from sympy.core.function import AppliedUndef

from ..errors import InputError

_FORMS = "a model is a dict from each state to its time derivative, a list of equations such as Eq(x(t).diff(t), ...), or a list or Matrix with states=[...]"


def listed(given: Any) -> list[Any]:
    """One thing, or several."""
    is_several = isinstance(given, Iterable | sympy.MatrixBase) and not isinstance(given, str)
    return list(given) if is_several else [given]


def _state_of(key: Any) -> Any:
    if not isinstance(key, sympy.Derivative):
        return key
    if key.derivative_count != 1:
        raise InputError(f"{key} is a derivative of higher order; write a first-order system")
    if not isinstance(key.expr, AppliedUndef):
        raise InputError(f"{key} is not the derivative of a state such as Function('x')(t)")
    return key.expr


def _solved(equation: Any) -> Iterator[tuple[Any, Any]]:
    """As for `dsolve`, an expression is an equation whose right side is zero."""
    left, right = equation.args if isinstance(equation, sympy.Eq) else (equation, sympy.S.Zero)
    if isinstance(left, sympy.MatrixBase) and left.shape == getattr(right, "shape", None):
        for pair in zip(left, right, strict=True):
            yield from _solved(sympy.Eq(*pair, evaluate=False))
        return
    if not all(isinstance(side, sympy.Expr) and not side.is_Matrix for side in (left, right)):
        raise InputError(_FORMS)
    rates = (left - right).atoms(sympy.Derivative)
    if not rates:
        raise InputError(f"{equation} holds no derivative; {_FORMS}")
    states, rate = list(map(_state_of, rates)), rates.pop()
    factor = (left - right).diff(rate)
    if rates or factor.has(rate) or factor == 0:
        raise InputError(f"solve {equation} for one derivative first")
    yield states[0], (right - left).xreplace({rate: sympy.S.Zero}) / factor


def as_rates(equations: Any, states: Any) -> dict[Any, Any]:
    if isinstance(equations, Mapping):
        pairs = [(_state_of(key), rate) for key, rate in equations.items()]
    elif states is None or any(isinstance(e, sympy.Eq) for e in listed(equations)):
        pairs = [pair for equation in listed(equations) for pair in _solved(equation)]
    elif len(listed(states)) == len(listed(equations)):
        pairs = list(zip(listed(states), listed(equations), strict=True))
    else:
        raise InputError(
            f"there are {len(listed(equations))} derivatives for {len(listed(states))} states"
        )
    rates = dict(pairs)
    if len(rates) < len(pairs):
        raise InputError("a state has two equations")
    if states is not None and {*listed(states)} != {*rates}:
        raise InputError(f"the equations are for {list(rates)}, but states= lists {listed(states)}")
    return rates if states is None else {state: rates[state] for state in listed(states)}
