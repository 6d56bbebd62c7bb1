"""One formula as typed, in plain text or LaTeX, and the ways to write a time derivative."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..errors import InputError
from ..kernel.words import FUNCTIONS, functions_beside
from ..language.parser import MOST_LEAVES, Scope, parse
from ..language.syntax import Node, call, name
from ..language.tokens import NAME, plain_name
from ..language.validation import constant_value, quoted
from .elementary import standard_helpers
from .latex_formula import Context, latex_words, parse_latex
from .latex_notation import looks_like_latex
from .pasted import as_plain, round_index, with_entries

_DERIVATIVES = [
    re.compile(pattern.replace(" ", r"\s*").replace("@", rf"(?P<state>{NAME})"))
    for pattern in (
        r"@ ['′’´](?: \( t \))?",
        r"@ \( t \) ['′’]",
        r"d @(?: \( t \))? / d [tT]",
        r"d \( @(?: \( t \))? \) / d t",
        r"\(? d / d t \)? [(\[]? @(?: \( t \))? [)\]]?",
        r"d@_dt",
        r"d@dt",
        r"(?:diff|Derivative)\( @(?: \( t \))? , t \)",
    )
]


def derivative_of(left: str) -> str | None:
    """The state, if `left` is one of the usual ways to write its derivative."""
    left = re.sub(r"^(.)\u0307([\w₀-₉]*)", r"\1\2'", unicodedata.normalize("NFD", left.strip()))
    matches = (pattern.fullmatch(left) for pattern in _DERIVATIVES if len(left) < 200)
    return next((plain_name(match["state"]) for match in matches if match), None)


def without_left_side(equation: Any, state: str) -> Any:
    """An equation of `[model]` may repeat its left side, as in `dx/dt = ...`."""
    left, sign, right = equation.partition("=") if isinstance(equation, str) else ("", "", "")
    return right if sign and derivative_of(left) == state else equation


def _is_power_of_e(node: Node) -> bool:
    return node.op == "pow" and node.args[0] == name("e") and constant_value(node.args[1]) is None


def with_euler(node: Node, states: Collection[str], e_is_parameter: bool) -> Node:
    """`e` to a power is Euler's number, unless the power is a plain number."""

    def rule(part: Node) -> Node | None:
        if not _is_power_of_e(part) or "e" in states:
            return None
        exponent = part.args[1]
        decays = any(n.op == "neg" for n in exponent.walk()) or {*exponent.names} & {*states, "t"}
        if e_is_parameter and not decays:
            raise InputError(
                f"in {quoted(part)}, is e Euler's number or the parameter e? Write exp(...), or rename the parameter"
            )
        return call("exp", exponent.rewritten(rule))

    return node.rewritten(rule)


def has_bare_e(node: Node) -> bool:
    return node == name("e") or any(
        map(has_bare_e, node.args[1:] if _is_power_of_e(node) else node.args)
    )


def inlined(node: Node, helpers: Mapping[str, tuple[tuple[str, ...], Node]]) -> Node:
    """For syntax that came from no parser: with each call of a helper written out."""

    def rule(part: Node) -> Node | None:
        if not part.is_call(*helpers):
            return None
        formal, body = helpers[part.text]
        if len(formal) != len(part.args):
            raise InputError(f"'{part.text}' takes {len(formal)} argument(s)")
        given = [arg.rewritten(rule) for arg in part.args]
        if body.size * max(arg.size for arg in given) > MOST_LEAVES:
            raise InputError(f"written out, this has more than {MOST_LEAVES} symbols")
        return body.subs(dict(zip(formal, given, strict=True)))

    return node.rewritten(rule)


def read_formula(
    text: str,
    scope: Scope,
    names: Collection[str],
    equilibria: Sequence[str] = (),
    taken: Collection[str] = (),
) -> Node:
    """Neither `names` nor `taken` are read as functions. Only the first may be typed whole in LaTeX."""
    scope = replace(
        scope,
        helpers={**standard_helpers({*scope.states, *names, *taken}), **scope.helpers},
        words=latex_words({*names, *taken})
        if looks_like_latex(text)
        else functions_beside({*names, *taken}),
    )
    try:
        return _read(text, scope, names, equilibria)
    except InputError as error:
        for word in sorted(FUNCTIONS.difference(scope.words)) if not scope.equation else ():
            if re.search(rf"\b{word}\s*\(", text):
                note = f"'{word}' is a name of this model, and so no function; rename it to use the function"
                raise InputError(f"{error}\n{note}") from None
        raise


def _read(text: str, scope: Scope, names: Collection[str], equilibria: Sequence[str]) -> Node:
    lists = () if scope.equation else {*names, *equilibria} - {*scope.states}
    if not looks_like_latex(text):
        if scope.equation and (error := round_index(text, scope.helpers, "1")):
            raise error
        return parse(as_plain(text, lists), scope)
    text = with_entries(text, lists, latex=True)
    words = re.sub(r"[_{}]", "", text)
    meant = [
        key
        for key in equilibria
        if re.search(rf"(?<![A-Za-z]){re.escape(key.replace('_', ''))}(?![A-Za-z0-9])", words)
    ] or equilibria
    starred = dict.fromkeys(scope.states, meant[0]) if len(meant) == 1 else {}
    node = parse_latex(
        text, Context(scope, names, scope.states if scope.equation else (), starred=starred)
    )
    return with_euler(node, scope.states, "e" in names or has_bare_e(node))
