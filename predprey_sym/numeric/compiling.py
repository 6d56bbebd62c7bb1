"""Formulas as Python functions, which a solver can afford to call a million times.

A function is built as a syntax tree, from fixed operations and numbered slots. No name or text of the user's is in it.
"""

from __future__ import annotations

import ast
import math
from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from types import CodeType, FunctionType
from typing import Any

import numpy as np

from ..language.syntax import CIRCULAR, Node
from ..language.validation import constant_value
from .precision import Unavailable, exp, mp, power

Function = Callable[..., list[Any]]
Library = Mapping[str, Any]

_SHARED = ("exp", "expm1", "log", "sqrt", "pi", "sin", "cos")
FLOATS: Library = {key: getattr(math, key) for key in (*_SHARED, *CIRCULAR)} | {"power": math.pow}
ARRAYS: Library = {key: getattr(np, key) for key in (*_SHARED, "power")} | {
    "acos": np.arccos,
    "atan": np.arctan,
}
# Its fractions are divided out at each call, since the precision may then be higher.
PRECISE: Library = {key: getattr(mp, key) for key in (*_SHARED, *CIRCULAR)} | {
    "exp": exp,
    "power": power,
    "fraction": mp.fdiv,
}


class _Body:
    """Assignments, one for each distinct part of the formulas."""

    def __init__(self, arguments: Sequence[str], library: Library) -> None:
        self.library = library
        self.arguments = {key: f"a{i}" for i, key in enumerate(arguments)}
        self.lines: list[ast.stmt] = []
        self._slots: dict[Node, str] = {}

    def value(self, node: Node) -> ast.expr:
        if node.op == "name" and node.text in self.arguments:
            return ast.Name(self.arguments[node.text], ast.Load())
        if node not in self._slots:
            worked = self._worked(node)
            self._slots[node] = f"s{len(self._slots)}"
            self.lines.append(ast.Assign([ast.Name(self._slots[node], ast.Store())], worked))
        return ast.Name(self._slots[node], ast.Load())

    def _known(self, word: str) -> ast.expr:
        if word not in (*self.library, "abs"):
            raise Unavailable
        return ast.Name(word, ast.Load())

    def _worked(self, node: Node) -> ast.expr:
        if (exact := constant_value(node)) is not None:
            if "fraction" not in self.library:
                return ast.Constant(float(exact))
            parts: list[ast.expr] = list(map(ast.Constant, exact.as_integer_ratio()))
            return ast.Call(self._known("fraction"), parts, [])
        if node.op == "name":
            return self._known("pi" if node.text == "pi" else "")
        if node.op in ("sum", "mul"):
            return reduce(self._combined(node.op), node.args[1:], self.value(node.args[0]))
        whole = constant_value(node.args[1]) if node.op == "pow" else None
        if whole is not None and whole.denominator == 1:
            return ast.BinOp(self.value(node.args[0]), ast.Pow(), ast.Constant(int(whole)))
        args = list(map(self.value, node.args))
        if node.op == "neg":
            return ast.UnaryOp(ast.USub(), args[0])
        if node.op == "inv":
            return ast.BinOp(ast.Constant(1), ast.Div(), args[0])
        word = {"pow": "power", "call": node.text}.get(node.op, "")
        return ast.Call(self._known(word), args, [])

    def _combined(self, op: str) -> Callable[[ast.expr, Node], ast.expr]:
        def combine(left: ast.expr, right: Node) -> ast.expr:
            # One division keeps a quotient of tiny numbers, whose reciprocal would overflow.
            if (op, right.op) == ("mul", "inv"):
                return ast.BinOp(left, ast.Div(), self.value(right.args[0]))
            return ast.BinOp(left, ast.Add() if op == "sum" else ast.Mult(), self.value(right))

        return combine


def as_function(arguments: Sequence[str], formulas: Sequence[Node], library: Library) -> Function:
    """It lists the value of each formula. Raises Unavailable if one has no value in `arguments` alone."""
    body = _Body(arguments, library)
    result = ast.Return(ast.List(list(map(body.value, formulas)), ast.Load()))
    module = ast.parse(f"def formulas({', '.join(body.arguments.values())}): pass")
    assert isinstance(definition := module.body[0], ast.FunctionDef)
    definition.body = [*body.lines, result]
    code = compile(ast.fix_missing_locations(module), "<formulas>", "exec")
    own = next(part for part in code.co_consts if isinstance(part, CodeType))
    return FunctionType(own, {**library, "abs": abs})
