"""What the plain and the LaTeX reader both find in a document: equalities, and where they stand."""

from __future__ import annotations

import re
from dataclasses import dataclass

STRAY_COMMA = "a comma breaks this equation; decimals are written with a point"
_DISCRETE = "this discrete map is not understood; write it as x_{n+1} = ..."
_PARTIAL = (
    "this equation has diffusion or transport in a form that is not supported; write d \\Delta u"
)
_HIGHER_ORDER = "this is a derivative of higher order; write it as a first-order system"
_DIFFERENCE = "this is a jump or a difference; piecewise or impulsive terms are not supported, and a discrete map is written x_{n+1} = ..."
# Alone in a paper, such an equation is far more often a step than a model.
SELDOM_MODELS = (_HIGHER_ORDER, _DIFFERENCE)
_REFUSED_LEFT = (
    (r".*(?:[_(\[]\{?[tnki]\+1\}?[)\]]?|\(t\+\\?(?:Delta|Δ|d)t\))", _DISCRETE),
    (r".*(?:d(?:\^\{?[23]\}?|[²³])|\\ddot|\u0308).*|.*(?:''|″|\\prime\\prime\}?)(?:\(t\))?", _HIGHER_ORDER),
    (r"[^-+(]*(?:D\}?(?:_\{?[^^]{1,12}\}?)?\^(?!\{?(?:\*|\\ast|\\star))\S+[A-Za-z].*|(?:d|\\partial)\^.+(?:d|\\partial)\{?t\}?\^.*)", "this is a fractional derivative; only Caputo's is supported, written D^q x"),
    (r"(?:\\Delta|Δ)[A-Za-z].{0,12}", _DIFFERENCE),
)  # fmt: skip


@dataclass(frozen=True)
class Clause:
    """`left = members[0] = members[1] ...`. With a `state`, the left side is `factor` times its derivative."""

    left: str
    members: tuple[str, ...]
    line: int
    # Clauses of one displayed formula, or one run of lines, share a `unit`; `lead` is the prose before it.
    unit: int
    lead: str
    state: str | None = None
    factor: str = ""
    time: str = "t"
    refusal: str | None = None
    inline: bool = False
    # The left side is a derivative, but not of one state: of V(x, y), say, or of a vector.
    compound: bool = False
    # The first and last line of the formula that holds the clause.
    extent: tuple[int, int] | None = None
    # For a map, the letter that counts its steps; for a Caputo derivative, its order as typed.
    index: str = ""
    order: str = ""

    @property
    def right(self) -> str:
        """All that stands right of the first equals sign, without needless spaces."""
        return re.sub(r"(?<![A-Za-z])\s+|\s+(?![A-Za-z])", "", "=".join(self.members))


def refusal_of(left: str, right: str) -> str | None:
    """Why an equation that is not a first-order ODE cannot be read, if it is a model of another kind."""
    left, right = (re.sub(r"\s", "", side) for side in (left[:200], right))
    if (
        re.fullmatch(r"d\{?\\?[A-Za-z]+(?:_?\{?\w*\}?)?\}?(?:\(t\))?", left)
        and re.search(r"d\{?(?:[WB]|\\?xi)", right)
        and "dt" in right
    ):
        return "this equation has noise; stochastic models are not supported"
    # Beside an ordinary derivative, first partial derivatives are the chain rule or a Jacobian.
    if not re.search(r"∂|\\partial|_\{?t\}?$", left):
        right = re.sub(r"\\partial(?!\^|_\{?xx)|\\nabla(?=[A-Z]\w*\()", "", right)
    if re.search(
        r"∂|∇|Δ[a-zA-Z]|[A-Za-z]_\{?xx|laplac|\\nabla|\\partial|d\^?[2²]\w+/d\w\^?[2²]", right
    ) and re.search(r"(?:∂|\\partial)[_{]*(?:t|\\tau)|_\{?t\}?$|dt|'|\\dot", left):
        return _PARTIAL
    if re.fullmatch(r"[A-Za-z]\w*_\{?t\}?", left) and re.search(r"\\Delta|\\nabla", right):
        return _PARTIAL
    return next((cause for pattern, cause in _REFUSED_LEFT if re.fullmatch(pattern, left)), None)


def mentions(formula: str, name: str) -> bool:
    """Whether a formula seems to use a name. It need not be readable."""
    stem, _, index = name.partition("_")
    # A starred letter is a constant.
    formula = re.sub(r"[A-Za-z](?:_\{?\w\}?)?\^\{?(?:\*|\\ast|\\star)", " ", formula)
    if len(stem) == 1:
        formula = re.sub(r"\\[A-Za-z]+", " ", formula)
    if not index:
        formula = re.sub(r"(?<=[A-Za-z])_\s*(?:\{[^{}]*\}|\w)", "#", formula)
    plain = re.sub(r"\\(?:math|text)[a-z]*|[_^{}\s\\]", "", formula)
    accented = re.sub("^(.+)(bar|hat|tilde)$", r"(?:\2|overline)\1", re.escape(stem))
    ending = re.escape(index.replace("_", "")) + r"(?![01])" if index else "(?!#)"
    return bool(re.search(accented + ending, plain))


def top_level(text: str, pattern: str) -> list[re.Match[str]]:
    """The matches of `pattern` that stand outside every bracket."""
    found, depth = [], 0
    for match in re.finditer(
        rf"(?P<hit>{pattern})|\\begin\b|\\end\b|\\[A-Za-z]+|\\[^{{}}]|[(\[{{)\]}}]", text
    ):
        if match["hit"] is not None:
            found += [match] if depth <= 0 else []
        elif match.group() in ("(", "[", "{", r"\begin"):
            depth += 1
        elif match.group() in (")", "]", "}", r"\end"):
            depth -= 1
    return found


def split_at(text: str, pattern: str) -> list[tuple[int, str, str]]:
    """The pieces between top-level matches: each with its offset, and the match before it."""
    pieces, start, before = [], 0, ""
    for match in top_level(text, pattern):
        pieces.append((start, before, text[start : match.start()]))
        start, before = match.end(), match.group()
    return [*pieces, (start, before, text[start:])]


_NUMBER = r"[(\[]\s*(?:\d+(?:\.\d+)*[a-z]?|i{2,3}|iv)\s*[)\]]"


def without_number(text: str) -> str:
    """A right side without its closing punctuation and equation number."""
    text = text.rstrip(" \t\n.,;")
    found = re.search(rf"(?:(?:\\[lc]?dots|…)\s*)*(?:(?<=dots)|(?<=…)|\s){_NUMBER}$", text[-80:])
    bare = text[: -len(found.group())].rstrip(" \t\n.,;") if found else text
    return bare if bare and bare[-1] not in "+-*/^" else text
