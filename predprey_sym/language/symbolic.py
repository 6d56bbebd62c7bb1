"""To and from SymPy, tree by tree: `sympify` would run text as code and misread names."""

from __future__ import annotations

import math
from collections.abc import Mapping
from decimal import Context, Decimal
from fractions import Fraction
from typing import Any

import sympy
from sympy.core.function import AppliedUndef

from ..errors import InputError
from .syntax import (
    EXTREMES,
    FALSE_NODE,
    PI,
    TRUE_NODE,
    Node,
    added,
    call,
    compare,
    coordinate,
    listed,
    name,
    negated,
    number,
    quotient,
)
from .text import as_text

# The constant, in a form that no name of the user's can shadow.

_DOUBLE_BITS, _DOUBLE_DIGITS = 53, 15
# A few operations leave a float within 2**_LOST_BITS rounding errors of what was meant.
_LOST_BITS = 4
# A decimal that leaves this many of a float's digits unused was typed, and is no accident.
_SPARE_DIGITS = 3
_FUNCTIONS = {
    "exp": sympy.exp, "log": sympy.log, "sqrt": sympy.sqrt, "abs": sympy.Abs, "max": sympy.Max, "min": sympy.Min,
    "re": sympy.re, "im": sympy.im, "sin": sympy.sin, "cos": sympy.cos, "acos": sympy.acos, "atan": sympy.atan,
}  # fmt: skip
_RELATIONS = {
    "==": sympy.Eq,
    "!=": sympy.Ne,
    "<": sympy.Lt,
    "<=": sympy.Le,
    ">": sympy.Gt,
    ">=": sympy.Ge,
}
_OPERATORS = {
    "sum": sympy.Add,
    "mul": sympy.Mul,
    "pow": sympy.Pow,
    "and": sympy.And,
    "or": sympy.Or,
    "not": sympy.Not,
}


def to_sympy(node: Node, symbols: Mapping[str, Any]) -> Any:
    """`symbols` maps printed names such as `x`, `E.x` or `x(0)`; other names become plain symbols."""
    op = node.op
    if node == PI:
        return sympy.pi
    if op in ("name", "coord", "at"):
        key = as_text(node)
        return (
            symbols[key]
            if key in symbols
            else {"oo": sympy.oo, "pi": sympy.pi}.get(key) or sympy.Symbol(key)
        )
    if op in ("num", "imag"):
        return sympy.Rational(*node.value.as_integer_ratio()) * (sympy.I if op == "imag" else 1)
    if op == "bool":
        return sympy.true if node == TRUE_NODE else sympy.false
    args = [to_sympy(arg, symbols) for arg in node.args]
    if op == "list":
        return args
    if op == "compare":
        return sympy.And(
            *(
                _RELATIONS[r](a, b)
                for a, r, b in zip(args, node.text.split(), args[1:], strict=False)
            )
        )
    if op in ("neg", "inv"):
        return -args[0] if op == "neg" else 1 / args[0]
    if node.is_call(*EXTREMES):
        args = sympy.flatten(args)
        if len(args) == 1:
            # A list that is not written out, which SymPy would take for one number.
            return sympy.Function(node.text)(*args)
    return (
        _FUNCTIONS.get(node.text) or sympy.Function(node.text) if op == "call" else _OPERATORS[op]
    )(*args)


def _simplest(low: Fraction, high: Fraction) -> Fraction:
    """The fraction of least denominator in a positive interval, by continued fractions."""
    whole = math.floor(low)
    if math.ceil(low) <= high:
        return Fraction(math.ceil(low))
    return whole + 1 / _simplest(1 / (high - whole), 1 / (low - whole))


def _from_float(value: Any) -> Node:
    """What a positive float stands for: a short decimal near it, or else the simplest fraction."""
    bits = value._prec if isinstance(value, sympy.Float) else _DOUBLE_BITS
    if bits < _DOUBLE_BITS:
        # So few digits cannot tell a fraction from a decimal.
        return _from_float(float(str(value)))
    exact = Fraction(*map(int, sympy.Rational(value).as_numer_denom()))
    is_double = math.isfinite(value) and exact == Fraction(float(value))
    bits = _DOUBLE_BITS if is_double else bits
    digits = bits * _DOUBLE_DIGITS // _DOUBLE_BITS - _SPARE_DIGITS
    slack = exact / 2 ** (bits - _LOST_BITS)
    short = Context(digits).divide(Decimal(exact.numerator), Decimal(exact.denominator))
    if abs(Fraction(short) - exact) <= slack:
        # The digits matter to '~=', so they stay as Python prints them.
        return Node(
            "num", text=repr(float(short)) if is_double else str(short.normalize(Context(digits)))
        )
    return number(exact if exact.denominator == 1 else _simplest(exact - slack, exact + slack))


def from_sympy(value: Any, states: tuple[str, ...] = ()) -> Node:
    """`Function("stable")(E)` is the word `stable(E)`, and SymPy's pi is `PI`.

    A float stands for the simplest fraction within a few rounding errors of it, so 2/3 and
    0.1 + 0.2 mean what they seem to. A decimal of up to twelve digits stays as typed.
    """

    def convert(part: Any) -> Node:
        return from_sympy(part, states)

    if isinstance(value, bool) or value is sympy.true or value is sympy.false:
        return TRUE_NODE if value else FALSE_NODE
    if isinstance(value, float | sympy.Float):
        if value != value or abs(value) == float("inf"):
            raise InputError(f"{value} is not a finite number")
        digits = _from_float(abs(value)) if value else Node("num", text="0.0")
        return negated(digits) if value < 0 else digits
    if isinstance(value, int | Fraction | sympy.Rational):
        return number(Fraction(int(value.numerator), int(value.denominator)))
    if isinstance(value, list | tuple | sympy.Tuple | sympy.MatrixBase):
        rows = (
            value.tolist()
            if isinstance(value, sympy.MatrixBase) and 1 not in value.shape
            else value
        )
        return listed(map(convert, rows))
    if isinstance(value, sympy.Symbol):
        head, dot, state = value.name.partition(".")
        if value.name.endswith("(0)"):
            return Node("at", (number(0),), value.name[:-3])
        return coordinate(head, state) if dot else name(value.name)
    if not isinstance(value, sympy.Basic):
        raise InputError(f"expected a SymPy expression or a number, but got {type(value).__name__}")
    constants = {
        sympy.oo: name("oo"),
        -sympy.oo: negated(name("oo")),
        sympy.I: Node("imag", text="1"),
    }
    constants |= {sympy.pi: PI, sympy.E: call("exp", number(1))}
    if value in constants:
        return constants[value]
    if value.is_Add:
        # Gains before losses, as people write them.
        terms = sorted(value.as_ordered_terms(), key=lambda term: term.could_extract_minus_sign())
        return added(map(convert, terms))
    if value.is_Mul or (value.is_Pow and value.exp.is_negative):
        if value.could_extract_minus_sign():
            return negated(convert(-value))
        above, below = (
            sympy.fraction(value, exact=False) if not value.has(sympy.exp) else (value, 1)
        )
        if below == 1:
            flipped = [f for f in value.as_ordered_factors() if f.is_Pow and f.exp.is_negative]
            # Rates before states, and brackets last.
            kept = sorted(
                (f for f in value.as_ordered_factors() if f not in flipped),
                key=lambda f: (f.is_Add, any(s.name in states for s in f.free_symbols)),
            )
            return quotient(map(convert, kept), [convert(f.base**-f.exp) for f in flipped])
        return quotient([convert(above)], [convert(below)])
    args = tuple(map(convert, value.args))
    if value.is_Pow and value.exp == sympy.S.Half:
        return call("sqrt", args[0])
    if value.is_Relational:
        return compare(args[0], value.rel_op, args[1])
    if isinstance(value, AppliedUndef):
        return Node("at" if value.name in states else "call", args, value.name)
    if isinstance(value, sympy.Implies | sympy.Equivalent) and len(args) == 2:
        return Node("only if" if isinstance(value, sympy.Implies) else "iff", args)
    for word, kind in (*_OPERATORS.items(), *_FUNCTIONS.items()):
        if value.func is kind:
            return Node(word, args) if word in _OPERATORS else call(word, *args)
    raise InputError(f"'{value}' is not supported: use arithmetic, exp, log, sqrt and comparisons")
