"""What a user's SymPy symbols say beyond their names: signs, and which variable is time."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import sympy
from sympy.core.function import AppliedUndef

from ..errors import InputError
from ..language.records import Spec
from ..language.symbolic import from_sympy
from ..language.syntax import PI, Node, compare, conjunction, name, number
from ..language.tokens import plain_name
from ..readers.elementary import HYPERBOLIC

# From `warn`, through `with_declared_signs` and `Model`, to the user's line.
_CALLER = 3


_HYPERBOLIC = {getattr(sympy, word): sympy.Function(word) for word in HYPERBOLIC}


def _plain(symbol: Any) -> str:
    if isinstance(symbol, sympy.Indexed):
        if not all(index.is_Integer and index >= 0 for index in symbol.indices):
            raise InputError(f"the indices of {symbol} must be whole numbers, and not negative")
        return "_".join([_plain(symbol.base), *map(str, symbol.indices)])
    return plain_name(re.sub(r"[\\{}]", "", symbol.name))


class Symbols(dict[str, Any]):
    """The user's symbols, under the names that the statement language gives them."""

    def name(self, symbol: Any) -> str:
        if isinstance(symbol, str):
            return plain_name(symbol)
        if not isinstance(symbol, sympy.Symbol | sympy.Indexed | AppliedUndef):
            raise InputError(f"expected a symbol or a name, but got {symbol!r}")
        key = _plain(symbol)
        is_start = isinstance(symbol, AppliedUndef) and symbol.args == (0,)
        if not is_start and self.setdefault(key, symbol) != symbol:
            raise InputError(f"two different symbols are both called '{key}'")
        return key

    def node(self, value: Any, states: Sequence[str] = ()) -> Any:
        """Text is left for the reader; anything else becomes syntax."""
        if isinstance(value, str):
            return value
        if isinstance(value, list | tuple):
            return [self.node(entry, states) for entry in value]
        if isinstance(value, sympy.Basic | sympy.MatrixBase):
            functions = [s for s in self.values() if isinstance(s, AppliedUndef)]
            whole = {
                f: sympy.Symbol(self.name(f)) for f in (*functions, *value.atoms(sympy.Indexed))
            }
            value = value.xreplace(whole)
            own = [s for s in value.free_symbols if s in whole.values() or "." in s.name]
            value = value.xreplace(
                {s: sympy.Symbol(self.name(s)) for s in value.free_symbols if s not in own}
            )
            for function, plain in _HYPERBOLIC.items():
                value = value.replace(function, plain) if value.has(function) else value
        elif hasattr(value, "dtype"):
            # A short NumPy float means the digits that it prints, not those of its widening.
            value = (
                float(str(value)) if value.dtype.kind == "f" and not value.ndim else value.item()
            )
        return from_sympy(value, tuple(states))

    def head(self, key: Any, time: str | None) -> str:
        """A key of `define`: `g(x)` is a function, and `N(t)` an abbreviation."""
        if not isinstance(key, AppliedUndef) or [str(arg) for arg in key.args] == [time]:
            return self.name(key)
        return f"{_plain(key)}({', '.join(map(self.name, key.args))})"

    def table(self, given: Mapping[Any, Any] | None) -> dict[str, Any]:
        keys = [self.name(key) for key in given or {}]
        return {
            key: self.node(v, keys) for key, v in zip(keys, (given or {}).values(), strict=True)
        }


def with_pi_named(value: Any) -> Any:
    """Syntax with the constant as `pi`, for places where that name has no other meaning."""
    if isinstance(value, dict):
        return {key: with_pi_named(entry) for key, entry in value.items()}
    if isinstance(value, list):
        return list(map(with_pi_named, value))
    if isinstance(value, Node):
        return value.rewritten(lambda node: name("pi") if node == PI else None)
    return value


def with_time_named(table: Mapping[str, Any], time: str | None) -> dict[str, Any]:
    """Formulas with the time of each delayed state called `t`."""

    def rule(node: Node) -> Node | None:
        return node.subs({time: name("t")}) if time and node.op == "at" else None

    return {key: v.rewritten(rule) if isinstance(v, Node) else v for key, v in table.items()}


def time_of(states: Iterable[Any]) -> str | None:
    """The name of the one variable of which the states are functions, if any is one."""
    functions = [state for state in states if isinstance(state, AppliedUndef)]
    for state in functions:
        if len(state.args) != 1 or not isinstance(state.args[0], sympy.Symbol):
            raise InputError(
                f"the state {state} must be a function of time alone, as in {state.name}(t)"
            )
        if _plain(state.args[0]) != _plain(functions[0].args[0]):
            raise InputError(
                f"the states {functions[0]} and {state} must be functions of the same time"
            )
    return _plain(functions[0].args[0]) if functions else None


def require_autonomous(spec: Spec, time: str | None) -> None:
    if time in spec.parameters:
        raise InputError(
            f"'{time}' is the argument of the states, so it is time, and the equations depend on it; explicit time is not supported"
        )
    if time in spec.taken:
        raise InputError(
            f"'{time}' is the argument of the states, so it is time, and can name nothing else"
        )


def _upper_bound(key: str, symbol: Any) -> Node | None:
    """The condition that a symbol's declaration amounts to, if it rules out positive values."""
    if symbol.is_commutative and symbol.is_extended_real is False:
        raise InputError(f"'{key}' is declared not to be real, but states and parameters are real")
    if symbol.is_extended_positive is False or symbol.is_positive is False:
        relation = "==" if symbol.is_zero else "<" if symbol.is_zero is False else "<="
        return compare(name(key), relation, number(0))
    return None


def _is_narrowed(symbol: Any, is_state: bool) -> bool:
    """Whether a symbol is declared to take values that it is denied by default."""
    facts = (symbol.is_extended_real, symbol.is_complex, symbol.is_zero is False)
    fits = symbol.is_extended_nonnegative if is_state else symbol.is_extended_positive
    return any(facts) and not fits


def with_declared_signs(spec: Spec, symbols: Mapping[str, Any]) -> Spec:
    """Honour each declaration that excludes positive values, and warn of any that is narrowed."""
    keys = [key for key in (*spec.states, *spec.parameters, *spec.symbols) if key in symbols]
    bounds = {key: bound for key in keys if (bound := _upper_bound(key, symbols[key]))}
    settled = {*bounds, *spec.real, *dict(spec.values)}
    narrowed = [k for k in keys if k not in settled and _is_narrowed(symbols[k], k in spec.states)]
    if narrowed:
        listed = ", ".join(narrowed)
        warnings.warn(
            f"parameters are taken as positive and states as non-negative, though the declaration of {listed} allows more; to allow any sign, pass real=[{listed}]",
            stacklevel=_CALLER,
        )
    if not bounds:
        return spec
    return replace(spec, real=spec.real.union(bounds)).narrowed(conjunction(bounds.values()))


def require_same_signs(spec: Spec, symbols: Mapping[str, Any]) -> None:
    """Refuse a claim whose symbol cannot be positive, where the model's of that name is."""
    for key in (*spec.states, *spec.parameters, *spec.symbols):
        free = key not in spec.real and key not in dict(spec.values)
        if free and key in symbols and _upper_bound(key, symbols[key]):
            raise InputError(
                f"'{key}' is declared not to be positive, but the model takes it as positive; build the model with this symbol, or with real=[{key}]"
            )
