"""One formula as typed, in plain text or LaTeX, and the ways to write a time derivative."""

from __future__ import annotations

import re
from collections.abc import Collection
from typing import Any

from ..language.parser import Scope, parse
from ..language.syntax import Node
from ..language.tokens import NAME, plain_name

_DERIVATIVES = [
    re.compile(pattern.replace("@", rf"(?P<state>{NAME})").replace(" ", r"\s*"))
    for pattern in (
        r"@ ['′’](?: \( t \))?",
        r"@ \( t \) ['′’]",
        r"d @(?: \( t \))? / d t",
        r"d \( @(?: \( t \))? \) / d t",
        r"\(? d / d t \)? [(\[]? @(?: \( t \))? [)\]]?",
        r"@\u0307(?: \( t \))?",
    )
]


def derivative_of(left: str) -> str | None:
    """The state, if `left` is one of the usual ways to write its derivative."""
    matches = (pattern.fullmatch(left.strip()) for pattern in _DERIVATIVES)
    return next((plain_name(match["state"]) for match in matches if match), None)


def without_left_side(equation: Any, state: str) -> Any:
    """An equation of `[model]` may repeat its left side, as in `dx/dt = ...`."""
    left, sign, right = equation.partition("=") if isinstance(equation, str) else ("", "", "")
    return right if sign and derivative_of(left) == state else equation


def read_formula(text: str, scope: Scope, names: Collection[str]) -> Node:
    return parse(text, scope)
