"""Take one piece of mathematics apart: into formulas, and the words and commas between them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from ..clauses import split_at
from ..latex_notation import blank, without_noise
from ..sources.records import Math

_END = r"(?![A-Za-z])"
_RELATIONS = {
    rf":=|=:|≡|\\(?:equiv|triangleq|coloneqq){_END}": ":=",
    rf"<=|≤|\\le(?:q|qslant|qq)?{_END}": "<=", rf">=|≥|\\ge(?:q|qslant|qq)?{_END}": ">=",
    rf"!=|≠|\\not\s*=|\\neq?{_END}": "!=", rf"≈|\\(?:approx|simeq|cong){_END}": "~=",
    rf"→|\\(?:to|(?:long)?rightarrow){_END}": "to", rf"∈|\\in{_END}": "in",
    rf"≪|≫|\\(?:ll|gg|sim|notin|lesssim|gtrsim|lessgtr|gtrless|subset|subseteq|propto|mapsto){_END}": "other",
    "=": "==", rf"<|\\(?:lt|textless){_END}": "<", rf">|\\(?:gt|textgreater){_END}": ">",
}  # fmt: skip
_RELATION = "|".join(_RELATIONS)
EQUALS, ORDERS = ("==", ":=", "~="), ("<", "<=", ">", ">=", "!=")
_SPOKEN = {
    rf"⇒|\\(?:implies|Rightarrow|Longrightarrow|therefore){_END}": "⇒",
    rf"⇔|\\(?:iff|Leftrightarrow|Longleftrightarrow){_END}": "⇔",
    rf"\\&|\\(?:land|wedge){_END}": "and", rf"\\(?:lor|vee){_END}": "or",
    rf"∀|\\forall{_END}": "for all", rf"∃|\\exists{_END}": "there is",
}  # fmt: skip
# Words set in a formula, as against a name set in roman type.
_TEXT = r"(?<![_^])\\(?:text(?:rm|normal|it|bf)?|mbox|intertext|mathrm)\s*\{(?:[^{}]*[a-zA-Z][ ,:][^{}]*|\s[^{}]*[a-z]{2}[^{}]*|(?:and|or|if|iff|where|with|for|when|otherwise|is|provided|then|stable|unstable))\}"
_FIRM = rf"[,;]|:(?!=)(?<!=:)|{_TEXT}|{'|'.join(_SPOKEN)}"
_ROW = r"\\\\\*?(?:\s*\[[-\d. ]+[a-z]{2}\])?"
_LOOSE = rf"{_ROW}|\\q?quad{_END}|(?:\\[ ;]\s*|~\s*){{2,}}|&|(?<=\d)\s+(?=(?:\\[a-z]+|[A-Za-z])(?:_\w|_\{{\w+\}})?\s*=)"
_MATRIX = re.compile(
    r"(?s)(?:\\(?:left|[Bb]igg?l?)\s*([(\[|])\s*)?\\begin\s*\{([pbBvV]?matrix|smallmatrix|array)\*?\}"
    r"(?:\s*\{[lcr|@{} ]*\})?(.*?)\\end\s*\{\2\*?\}(?(1)\s*\\(?:right|[Bb]igg?r?)\s*[)\]|])"
)
_LAYOUT = re.compile(
    r"\\(?:left|right)\s*(?:\.|\\\{(?=\s*\\begin)|\\\}(?=\s*$))|\\(?:begin|end)\s*\{(?!pmatrix|vmatrix)[A-Za-z]+\*?\}(?:\{[\dlcr| ]+\})?"
    rf"|\\(?:nonumber|notag|hline){_END}"
)
_OPERATOR = rf"[-+*/]|\\(?:times|cdot){_END}|{_RELATION}"


@dataclass(frozen=True, eq=False)
class Formula:
    """One chain such as `a = b < c`, or one expression."""

    text: str
    line: int
    labels: tuple[str, ...] = ()
    damage: str | None = None

    @cached_property
    def _parts(self) -> list[tuple[int, str, str]]:
        return split_at(self.text, _RELATION)

    @cached_property
    def members(self) -> list[str]:
        return [text.strip() for _, _, text in self._parts]

    @cached_property
    def relations(self) -> list[str]:
        return [
            next(plain for pattern, plain in _RELATIONS.items() if re.fullmatch(pattern, sign))
            for _, sign, _ in self._parts[1:]
        ]

    @cached_property
    def equals(self) -> list[str]:
        """The first member, and those that are said to equal it."""
        stop = next((k for k, r in enumerate(self.relations) if r not in EQUALS), len(self.members))
        return self.members[: stop + 1]

    @property
    def sides(self) -> list[list[str]]:
        """The members, in runs of those that no inequality parts."""
        found = [[self.members[0]]]
        for relation, member in zip(self.relations, self.members[1:], strict=True):
            found += [[]] if relation in ORDERS else []
            found[-1].append(member)
        return found

    @property
    def is_inequality(self) -> bool:
        return any(r in (*ORDERS, "in", "other") for r in self.relations)


def _plain_matrix(found: re.Match[str]) -> str:
    """An array that only lines equations up is left as it is."""
    if len(split_at(found[3], _RELATION)) > 1:
        return found[0]
    kind = "vmatrix" if found[1] == "|" or found[2].lower() == "vmatrix" else "pmatrix"
    cells = re.sub(
        r"(?<=\\\\)\s*\[[-\d. ]+[a-z]{2}\]|\\hline|\\vspace\{[^{}]*\}|^\s*/", "", found[3]
    )
    lost = found[0].count("\n") - cells.count("\n")
    return rf"\begin{{{kind}}}{cells}\end{{{kind}}}" + "\n" * lost


def _stands_apart(before: str, after: str) -> bool:
    """Whether a gap or a new row starts another formula, and does not continue this one."""
    before, after = without_noise(before).strip(), without_noise(after).strip(" \n{}")
    dangling = re.search(rf"(?:{_OPERATOR})$", before) and not re.search(r"[_^]\*$", before)
    if dangling or re.match(_OPERATOR, after):
        return False
    chains = [len(split_at(text, _RELATION)) > 1 for text in (before, after)]
    return all(chains) or all(re.search(r",.*\)$", text) for text in (before, after))


def _joined(text: str) -> Iterator[tuple[int, str]]:
    rows: list[tuple[int, str]] = []
    # An alignment tab beside a sign belongs to it.
    text = (
        re.sub(rf"&\s*(?={_OPERATOR})|(?<=[=<>])\s*&", lambda m: blank(m[0]), text)
        if r"\begin" not in text
        else text
    )
    for offset, _, piece in split_at(text, _LOOSE):
        if rows and not without_noise(piece).strip():
            continue
        rows.append((offset, piece))
    held: tuple[int, str] | None = None
    for k, (offset, piece) in enumerate(rows):
        # A left side may stand alone before its tab.
        ahead = (
            "".join(p for _, p in rows[k : k + 2])
            if len(split_at(piece, _RELATION)) == 1
            else piece
        )
        if held and held[1].strip() and _stands_apart(held[1], ahead):
            yield held
            held = None
        held = (held[0], f"{held[1]} {piece}") if held and held[1].strip() else (offset, piece)
    yield from [held] if held else []


def _apart_from_brackets(text: str) -> tuple[str, str]:
    """A comparison in brackets is the formula itself; or, after another, a remark on that one."""
    depth = 0
    for position in range(len(text) - 1, -1, -1) if text.endswith(")") else ():
        depth += (text[position] == ")") - (text[position] == "(")
        if not depth:
            before, inside = text[:position].strip(), text[position + 1 : -1].strip()
            if len(split_at(inside, _RELATION)) > 1 and len(split_at(inside, ",")) == 1:
                return (before, inside) if before else (inside, "")
            break
    return text, ""


def taken_apart(math: Math) -> Iterator[Formula | tuple[str, int]]:
    """Formulas, and the words between them with their lines."""
    # A brace that ends a maximum is no layout.
    plain = re.sub(
        r"(?s)(\\(?:max|min)\s*)\\left(\s*\\\{.*)\\right(\s*\\\})", r"\1     \2      \3", math.text
    )
    text = _LAYOUT.sub(lambda m: blank(m[0]), _MATRIX.sub(_plain_matrix, plain))
    rows = sorted({line for _, line in math.labels})
    for start, before, stretch in split_at(text, _FIRM):
        line = math.line + text.count("\n", 0, start)
        spoken = next((word for p, word in _SPOKEN.items() if re.fullmatch(p, before)), None)
        yield f" {spoken or before.partition('{')[2][:-1] or before} ", line
        for count, (offset, piece) in enumerate(_joined(stretch)):
            at = line + stretch.count("\n", 0, offset + len(piece) - len(piece.lstrip()))
            piece = without_noise(piece).strip()
            bare = piece.rstrip(". \n\\")
            own = max((row for row in rows if row <= at), default=min(rows, default=0))
            if count:
                yield ",", at
            labels = tuple(key for key, row in math.labels if row == own)
            main, remark = _apart_from_brackets(" ".join(bare.split()))
            if main.strip("{} "):
                yield Formula(main, at, labels, math.damage)
            if remark:
                yield from (("(", at), Formula(remark, at, (), math.damage), (")", at))
            if "." in piece[len(bare) :]:
                yield ". ", at
