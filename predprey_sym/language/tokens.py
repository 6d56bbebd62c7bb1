"""Split a formula into tokens, reading Unicode mathematics as its plain equivalent."""

from __future__ import annotations

import re
import unicodedata
from typing import NamedTuple

from ..errors import InputError
from .syntax import GREEK

_SIGNS = {
    **dict.fromkeys("−–‐‑－", "-"), **dict.fromkeys("·⋅×∗•", "*"), **dict.fromkeys("÷⁄∕", "/"),
    "≤": "<=", "⩽": "<=", "≥": ">=", "⩾": ">=", "≠": "!=", "≈": "~=", "^": "**", "=": "==",
}  # fmt: skip
_WORDS = {"∞": "oo", "√": "sqrt"}
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻ⁿ", "0123456789-n")
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")
_LETTERS = "".join(GREEK)
NAME = rf"(?:[A-Za-z_][A-Za-z0-9_₀-₉]*|[{_LETTERS}][0-9₀-₉]*(?:_[A-Za-z0-9]+)?)"
_TOKEN = re.compile(
    rf"""(?P<space>[\s\u200b\ufeff]+)
    |(?P<num>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?(?:j(?![A-Za-z0-9_]))?)
    |(?P<name>{NAME}|[∞√])
    |(?P<superscript>⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+|ⁿ)
    |(?P<sign>\*\*|[<>=!~]=|[-+*/^()\[\]{{}},.<>={"".join(s for s in _SIGNS if not s.isascii())}])""",
    re.VERBOSE,
)
_LONGEST_NUMBER = 400
_HINTS = {
    "\\": "for LaTeX, put the formula between dollar signs",
    "&": "write 'and'",
    "|": "write 'or', or abs(...) for an absolute value",
    "'": "write rate(x) for a time derivative",
    "%": "write a fraction in place of a percentage",
}


class Token(NamedTuple):
    kind: str
    text: str
    start: int


def plain_name(text: str) -> str:
    """The name with Greek letters spelled out and subscript digits set on the line."""
    text = text.translate(_SUBSCRIPTS)
    return _WORDS.get(text) or GREEK.get(text[:1], text[:1]) + text[1:]


def error_at(source: str, position: int, cause: str) -> InputError:
    """An error that quotes the offending text with a caret beneath."""
    start = max(0, position - 50)
    excerpt = "".join(c if c.isprintable() else " " for c in source[start : position + 30])
    lead = "..." if start else ""
    return InputError(f"{cause}\n    {lead}{excerpt}\n    {' ' * (len(lead) + position - start)}^")


def tokens(source: str) -> list[Token]:
    found, position = [], 0
    while position < len(source):
        match = _TOKEN.match(source, position)
        if not match:
            character = source[position]
            hint = (
                _HINTS.get(character) or unicodedata.name(character, "a control character").lower()
            )
            raise error_at(source, position, f"unexpected character {character!r} ({hint})")
        kind, text = match.lastgroup, match.group()
        if kind == "num":
            exponent = text.lower().rstrip("j").partition("e")[2]
            if len(text) > _LONGEST_NUMBER or abs(int(exponent or 0)) > _LONGEST_NUMBER:
                raise error_at(
                    source, position, f"a number may have at most {_LONGEST_NUMBER} digits"
                )
            found.append(Token("num", text, position))
        elif kind == "name":
            found.append(Token("name", plain_name(text), position))
        elif kind == "superscript":
            inner = tokens(f"**({text.translate(_SUPERSCRIPTS)})")
            found += [token._replace(start=position) for token in inner[:-1]]
        elif kind == "sign":
            found.append(Token("sign", _SIGNS.get(text, text), position))
        position = match.end()
    return [*found, Token("end", "", len(source))]
