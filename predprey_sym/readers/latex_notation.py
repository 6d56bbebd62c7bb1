"""LaTeX's notation: what is only layout, and what its commands and brackets stand for."""

from __future__ import annotations

import re

from ..language.parser import REFUSED

FONTS = "mathrm|mathit|mathbf|mathsf|mathcal|mathbb|mathscr|mathfrak|textbf|textnormal|mathnormal|pmb|boldsymbol|bm|operatorname|text|textrm|textit|mbox"
_NOISE = re.compile(
    r"\\\\|\\(?:left|right|[Bb]igg?[lrm]?)(?![A-Za-z])\s*\.?|\\(?:label|tag|hspace|vspace|[hv]?phantom|(?:text)?color|eqno)\*?\s*\{(?:[^{}]|\{[^{}]*\})*\}"
    r"|\\(?:displaystyle|textstyle|nonumber|notag|limits|allowbreak|mathstrut|hfill|thinspace|boxed|IEEE(?:yes|no)(?:sub)?number|enspace|ensuremath|rm|it|bf|cal|noindent|scriptstyle|small|footnotesize|mathclap|smash)(?![A-Za-z])|\\[,;:!> \n/]|~(?!=)|[_^]\{\s*\}|\(\\#[^()\s]+\)"
)
_NESTED = r"[^{}]"
for _ in range(5):
    _NESTED = rf"(?:[^{{}}]|\{{{_NESTED}*+\}})"
# A term with a caption above or below it.
_CAPTIONED = re.compile(
    rf"(\\(?:under|over)brace)(\s*\{{{_NESTED}*+\}})(\s*[_^]\s*(?:\\[a-z]+\s*)?\{{{_NESTED}*+\}})?"
)
PRIME = r"'|′|\^\s*(?:\{\s*(?:\\prime|')\s*\}|\\prime(?![A-Za-z]))"
STAR = r"[_^]\s*(?:\{\s*(?:[*∗]|\\ast|\\star)\s*\}|[*∗]|\\ast|\\star)"
LEXEME = re.compile(r"\\(?:begin|end)\s*\{[A-Za-z*]+\}|\\[A-Za-z]+|\\.|[<>=!~]=|\*\*|\S", re.DOTALL)
SIGNS = {
    "cdot": "*", "times": "*", "ast": "*", "div": "/", "le": "<=", "leq": "<=", "leqslant": "<=", "ge": ">=", "geq": ">=",
    "geqslant": ">=", "lt": "<", "gt": ">", "ne": "!=", "neq": "!=", "approx": "~=", "equiv": "==",
    "textless": "<", "textgreater": ">",
}  # fmt: skip
WORDS = {
    "iff": "iff",
    "Leftrightarrow": "iff",
    "land": "and",
    "wedge": "and",
    "lor": "or",
    "vee": "or",
    "neg": "not",
}
BRACKETS = {
    "(": ")",
    "[": "]",
    "{": "}",
    r"\{": r"\}",
    r"\lbrace": r"\rbrace",
    r"\lbrack": r"\rbrack",
    "|": "|",
    r"\lvert": r"\rvert",
}
ACCENTS = {
    "bar": "bar",
    "overline": "bar",
    "hat": "hat",
    "widehat": "hat",
    "tilde": "tilde",
    "widetilde": "tilde",
}
DIFFUSION = "is diffusion in a form that is not supported"
REFUSED_COMMANDS = {
    **REFUSED, "partial": DIFFUSION, "triangle": DIFFUSION,
    "int": "is a distributed delay or another integral; only a constant delay is supported",
    "sum": "is not supported; write the terms out", "pm": "stands for two formulas; join them with 'or'",
    "dot": "is a derivative on the right side; solve for the derivatives first",
}  # fmt: skip


def blank(text: str) -> str:
    return re.sub(r"[^\n]", " ", text)


def without_noise(text: str) -> str:
    """Spacing, sizes and labels blanked out, so that positions and lines stay as they were."""
    text = _CAPTIONED.sub(lambda m: blank(m[1]) + m[2] + blank(m[3] or ""), text)
    return _NOISE.sub(lambda m: m.group() if m.group() == "\\\\" else blank(m.group()), text)


def looks_like_latex(text: str) -> bool:
    return bool(re.search(r"\\[A-Za-z(\[]|\$|_\{|\^\{?\*", text))
