"""Print a syntax tree as LaTeX. A formula too wide for a line comes in pieces that can be broken apart."""

from __future__ import annotations

import re
from collections.abc import Iterable

from ..kernel.words import word_of
from ..language.syntax import (
    GREEK_NAMES,
    IMPLICATIONS,
    OMITTED,
    PI,
    Node,
    name,
    polynomial,
    quotient,
)
from ..language.text import ATOM, FACTOR, TERM, level

# Widths are counted in letters. A line of a manuscript holds about LINE of them.
LINE, _GROUP = 56, 44
# The operators in the equations of a map, a fractional system, and one with diffusion.
_OF_KINDS = {
    "next": "#1(t + 1)", "caputo": "{}^{C}D^{#2} #1", "laplacian": r"\Delta #1",
    "partial": r"\frac{\partial #1}{\partial t}",
}  # fmt: skip
_RELATIONS = {"==": "=", "!=": r"\neq", "<=": r"\leq", ">=": r"\geq", "~=": r"\approx"}
_JOINS = {
    "and": r"\text{ and }",
    "or": r"\text{ or }",
    "if": r"\quad\text{if}\quad",
    "only if": r"\quad\text{only if}\quad",
    "iff": r"\quad\text{if and only if}\quad",
}


def _word(text: str) -> str:
    if text in GREEK_NAMES:
        return "\\" + text
    return (
        text if len(text) == 1 or text.isdigit() else r"\mathit{" + text.replace("_", r"\_") + "}"
    )


def name_as_latex(text: str) -> str:
    """`alpha12` and `alpha_12` both have the subscript 12. Marks that a reader spelled out are restored."""
    if text == OMITTED:
        return r"\cdots"
    if raised := re.fullmatch(r"(.+)_(star|infty)", text):
        mark = "*" if raised[2] == "star" else r"\infty"
        return f"{{{name_as_latex(raised[1])}^{{{mark}}}}}"
    marked = re.fullmatch(r"([A-Za-z]+?)(bar|hat|tilde|prime)(_\w+)?", text)
    if marked and (len(marked[1]) == 1 or marked[1] in GREEK_NAMES):
        plain, letter = name_as_latex(marked[1] + (marked[3] or "")), _word(marked[1])
        if marked[2] == "prime":
            return f"{{{plain}'}}"
        return plain.replace(letter, rf"\{marked[2]}{{{letter}}}", 1)
    if twice := re.fullmatch(r"([A-Za-z]+)(?:(\d+)|_([A-Za-z0-9]+))_([A-Za-z0-9]+)", text):
        first, second = (_subscript(part) for part in (twice[2] or twice[3], twice[4]))
        return f"{_word(twice[1])}_{{{first},{second}}}"
    split = re.fullmatch(r"([A-Za-z]+)(?:_([A-Za-z0-9]+)|(\d[A-Za-z0-9]*))", text) or re.fullmatch(
        r"([A-Z])(max|min)()", text
    )
    if not split:
        return r"\infty" if text == "oo" else _word(text)
    return f"{_word(split[1])}_{{{_subscript(split[2] or split[3])}}}"


def _subscript(text: str) -> str:
    if text in GREEK_NAMES:
        return _word(text)
    return (
        text if len(text) == 1 or text[0].isdigit() or text[1:].isdigit() else rf"\mathrm{{{text}}}"
    )


def _phrase(node: Node) -> str:
    """About as long as a call is without its arguments."""
    word = word_of(node)
    spelled = re.search(r"\\text\{ ?([^}]*)\}", word.latex[0]) if word else None
    return spelled[1] if spelled else node.text


def width(node: Node) -> float:
    op, inner = node.op, [width(arg) for arg in node.args]
    if op in ("named", "marked"):
        return inner[0] + (op == "marked")
    if op in ("name", "coord"):
        letters = re.match(r"[A-Za-z]*", node.text)
        stem = letters[0] if letters else ""
        return (1.1 if stem in GREEK_NAMES else 1.1 * len(stem)) + 0.7 * (
            len(node.text) - len(stem) + (op == "coord")
        )
    if op in ("num", "imag", "bool"):
        return 0.9 * len(node.text) + (op == "imag")
    if op == "mul":
        return max(
            sum(
                w + 0.2
                for w, arg in zip(inner, node.args, strict=True)
                if (arg.op == "inv") == below
            )
            for below in (True, False)
        )
    if op == "list" and node.args[0].op == "list":
        return (
            sum(
                2 + max(map(width, column))
                for column in zip(*(row.args for row in node.args), strict=True)
            )
            + 1
        )
    if op == "pow":
        return inner[0] + 0.75 * inner[1]
    gap = {
        "sum": 2.1,
        "compare": 2.4,
        "and": 4,
        "or": 3,
        "list": 1,
        "if": 5,
        "only if": 9,
        "iff": 5,
    }.get(op, 0)
    extra = (
        len(_phrase(node)) * 0.85 + 2
        if op in ("call", "at")
        else {"sum": 1.5, "neg": 1, "not": 4, "list": 2}.get(op, 0)
    )
    return (
        sum(inner)
        + gap * (len(inner) - 1)
        + extra
        - (2 if op == "sum" and node.args[-1].op == "neg" else 0)
    )


def _glued(opening: str, pieces: list[str], closing: str) -> list[str]:
    pieces = [opening + pieces[0], *pieces[1:]]
    return [*pieces[:-1], pieces[-1] + closing]


def _is_tall(text: str) -> bool:
    return r"\frac" in text or r"\begin" in text


class _Printer:
    def __init__(self, whole: Node, breaking: bool) -> None:
        self.breaking = breaking
        self.root = "zeta" if "lambda" in whole.names else "lambda"
        self.several = len({n.args[0].text for n in whole.walk() if n.op == "coord"}) > 1

    def wide(self, node: Node) -> bool:
        return self.breaking and width(node) > _GROUP

    def whole(self, node: Node) -> str:
        return " ".join(self.pieces(node))

    def bracketed(self, pieces: list[str], opening: str = "(", closing: str = ")") -> list[str]:
        if len(pieces) > 1:
            return _glued(rf"\bigl{opening}", pieces, rf"\bigr{closing}")
        return (
            _glued(rf"\left{opening}", pieces, rf"\right{closing}")
            if _is_tall(pieces[0])
            else _glued(opening, pieces, closing)
        )

    def within(self, node: Node, least: int) -> list[str]:
        return self.pieces(node) if level(node) >= least else self.bracketed(self.pieces(node))

    def commas(self, nodes: Iterable[Node], join: bool) -> list[str]:
        *first, last = [self.pieces(node) for node in nodes]
        pieces = [piece for part in first for piece in _glued("", part, r",\,")] + last
        return [" ".join(pieces)] if join else pieces

    def pieces(self, node: Node) -> list[str]:
        found = self._pieces(node)
        return found if self.wide(node) else [" ".join(found)]

    def _pieces(self, node: Node) -> list[str]:
        op, args = node.op, node.args
        if op in ("num", "imag"):
            digits, _, exponent = node.text.lower().partition("e")
            shown = digits + (rf" \times 10^{{{int(exponent)}}}" if exponent else "")
            return [
                shown if op == "num" else r"\mathrm{i}" if shown == "1" else shown + r"\,\mathrm{i}"
            ]
        if op in ("name", "bool"):
            return [name_as_latex(node.text) if op == "name" else rf"\text{{{node.text}}}"]
        if op == "named":
            return self.pieces(args[0])
        if op == "marked":
            return [rf"\boxed{{{piece}}}" for piece in self.pieces(args[0])]
        if op == "index" and args[0].is_call("charpoly"):
            return [rf"\chi_{{{int(args[1].text) - 1}}}({self.whole(args[0].args[0])})"]
        if op == "coord":
            return [
                name_as_latex(node.text)
                + "^{*}"
                + (f"({name_as_latex(args[0].text)})" if self.several or args[1:] else "")
            ]
        if op == "at":
            return _glued(name_as_latex(node.text), self.bracketed(self.pieces(args[0])), "")
        if op == "sum":
            signed = [
                _glued(
                    "{}- " if a.op == "neg" else "{}+ ",
                    self.within(a.args[0] if a.op == "neg" else a, FACTOR),
                    "",
                )
                for a in args[1:]
            ]
            pieces = [*self.within(args[0], TERM), *(piece for term in signed for piece in term)]
            return pieces if self.wide(node) else [piece.removeprefix("{}") for piece in pieces]
        if op in ("neg", "not"):
            return _glued(
                "-" if op == "neg" else r"\text{not }",
                self.within(args[0], FACTOR)
                if op == "neg"
                else self.bracketed(self.pieces(args[0])),
                "",
            )
        if op in ("mul", "inv"):
            return self._product(node)
        if op == "pow":
            return self._power(args[0], args[1], self.wide(node))
        if op == "list":
            return self._list(node)
        if op == "index":
            return (
                _glued(
                    "", self.within(args[0], ATOM), "_{" + ",".join(a.text for a in args[1:]) + "}"
                )
                if args[0].op != "name"
                else [f"({self.whole(args[0])})_{{{args[1].text}}}"]
            )
        if op == "call":
            return self._call(node)
        if (
            op == "compare"
            and args[0].is_call("charpoly")
            and args[1].op == "list"
            and len(args) == 2
            and node.text == "=="
        ):
            return [
                rf"\det(\{self.root} I - J({self.whole(args[0].args[0])}))",
                *_glued("= ", self.pieces(polynomial(args[1].args, name(self.root))), ""),
            ]
        joins = (
            [_RELATIONS.get(r, r) for r in node.text.split()]
            if op == "compare"
            else [_JOINS[op]] * (len(args) - 1)
        )
        least = 5 if op == "compare" else 1 if op in IMPLICATIONS else 3
        rest = (
            _glued(f"{join} ", self.within(arg, least), "")
            for join, arg in zip(joins, args[1:], strict=True)
        )
        return [*self.within(args[0], least), *(piece for part in rest for piece in part)]

    def _factors(self, factors: list[Node]) -> list[str]:
        if len(factors) == 1:
            return self.pieces(factors[0])
        found: list[str] = []
        for i, factor in enumerate(factors):
            pieces = self.within(
                factor, FACTOR + 1 if not any(a.op == "inv" for a in factor.args) else FACTOR
            )
            # Without a dot, x 2 would look odd, and f(x) like a call.
            found += _glued(
                r"\cdot " if i and (pieces[0][0].isdigit() or pieces[0][0] == ".") else "",
                pieces,
                "",
            )
        return found or ["1"]

    def _product(self, node: Node) -> list[str]:
        factors = node.args if node.op == "mul" else (node,)
        above, below = (
            [f for f in factors if f.op != "inv"],
            [f.args[0] for f in factors if f.op == "inv"],
        )
        if not below:
            return self._factors(above)
        last = max(i for i, f in enumerate(factors) if f.op == "inv")
        if last + 1 < len(factors):
            return self._factors(
                [
                    quotient([f for f in factors[: last + 1] if f.op != "inv"], below),
                    *factors[last + 1 :],
                ]
            )
        top, bottom = self._factors(above), self._factors(below)
        if not self.wide(node):
            return [rf"\frac{{{' '.join(top)}}}{{{' '.join(bottom)}}}"]
        if sum(map(width, below)) <= _GROUP:
            return [
                rf"\frac{{1}}{{{' '.join(bottom)}}}",
                *(self.within(above[0], FACTOR) if len(above) == 1 else top),
            ]
        return [
            *self.bracketed(top, "[", "]"),
            *_glued(r"\big/", self.bracketed(bottom, "[", "]"), ""),
        ]

    def _power(self, base: Node, exponent: Node, wide: bool) -> list[str]:
        plain = base.op == "name" or (base.op == "num" and "e" not in base.text.lower())
        body = (
            [f"{{{self.whole(base)}}}"]
            if base.op in ("coord", "at")
            else self.pieces(base)
            if plain
            else self.bracketed(self.pieces(base))
        )
        if wide and width(exponent) > _GROUP:
            return [*body, *_glued(r"\uparrow ", self.bracketed(self.pieces(exponent)), "")]
        return _glued("", body, f"^{{{self._small(exponent)}}}")

    def _small(self, node: Node) -> str:
        """An exponent, where a built-up fraction would be too small to read."""
        if (
            node.op == "mul"
            and node.args[-1].op == "inv"
            and not any(a.op == "inv" for a in node.args[:-1])
        ):
            top = " ".join(
                self.within(node.args[0], FACTOR)
                if len(node.args) == 2
                else self._factors(list(node.args[:-1]))
            )
            return f"{top}/{' '.join(self.within(node.args[-1].args[0], FACTOR + 1))}"
        return self.whole(node)

    def _list(self, node: Node) -> list[str]:
        if node.args[0].op != "list":
            return self.bracketed(self.commas(node.args, not self.wide(node)))
        if self.wide(node) and (
            width(node) > LINE + 8
            or any(self.wide(entry) for row in node.args for entry in row.args)
        ):
            return self.bracketed(self.commas(node.args, False), "[", "]")
        rows = (" & ".join(map(self.whole, row.args)) for row in node.args)
        return [r"\begin{pmatrix} " + r" \\ ".join(rows) + r" \end{pmatrix}"]

    def _filled(self, template: str, node: Node) -> list[str]:
        """A word's template, with the node's arguments put in."""
        pieces = [""]
        for part in filter(None, re.split(r"(\||\(#\*\)|#[*\d])", template)):
            if part == "|":
                pieces.append("")
                continue
            new = [part]
            if "#*" in part:
                new = self.commas(node.args, not self.wide(node)) if node.args else [""]
                new = self.bracketed(new) if part[0] == "(" else new
            elif part[0] == "#":
                new = self.within(node.args[int(part[1]) - 1], FACTOR)
            pieces[-1:] = _glued(pieces[-1], new, "")
        return pieces

    def _call(self, node: Node) -> list[str]:
        text, args = node.text, node.args
        if node == PI:
            return [r"\pi"]

        if text == "rate" and args[0].op == "name":
            # Leibniz's notation, with a scaled time as second argument if there is one.
            time = self.whole(args[1]) if len(args) > 1 else "t"
            return [
                rf"\frac{{\mathrm{{d}}{self.whole(args[0])}}}{{\mathrm{{d}}{' ' * (time[0] != 't')}{time}}}"
            ]
        if text in _OF_KINDS:
            return self._filled(_OF_KINDS[text], node)
        if word := word_of(node):
            templates = dict(zip(map(len, word.takes), word.latex, strict=True))
            return self._filled(templates.get(len(args), word.latex[-1]), node)
        inner = self.commas(args, not self.wide(node)) if args else [""]
        if text == "sqrt":
            return (
                [rf"\sqrt{{{inner[0]}}}"]
                if len(inner) == 1
                else _glued("", self.bracketed(inner), "^{1/2}")
            )
        if text == "exp" and width(args[0]) < 12 and not _is_tall(inner[0]):
            return [rf"\mathrm{{e}}^{{{inner[0]}}}"]
        if text == "abs":
            return self.bracketed(inner, "|", "|")
        known = {key: "\\" + key for key in ("exp", "max", "min", "sin", "cos")} | {
            "log": r"\ln", "acos": r"\arccos", "atan": r"\arctan", "re": r"\operatorname{Re}", "im": r"\operatorname{Im}",
        }  # fmt: skip
        return _glued(known.get(text, rf"\operatorname{{{text}}}"), self.bracketed(inner), "")


def as_latex(node: Node) -> str:
    """The formula on one line, however wide."""
    return _Printer(node, breaking=False).whole(node)


def latex_pieces(node: Node) -> list[str]:
    """The formula as pieces, each valid by itself, between which a line may break."""
    return _Printer(node, breaking=width(node) > LINE).pieces(node)


def multiplies(before: str, after: str) -> bool:
    """Whether two pieces are factors, so that a line break between them needs a times sign."""
    operator = r"\{\}|[=<>]|\\(?:[lgn]eq|approx|text|quad|iff|cdot|big/|uparrow)"
    return not re.match(operator, after) and not re.search(r"(?:\\,|\\text\{[^}]*\})$", before)


def latex_lines(node: Node) -> list[str]:
    """The pieces packed into lines, for renderers that do not break lines themselves."""
    lines, used = [""], 0.0
    for piece in latex_pieces(node):
        size = len(
            re.sub(
                r"\\(?:text|mathrm|mathit|frac|left|right|big[lr])|[{}^_ ]",
                "",
                re.sub(r"\\(?!text|math|frac|left|right|big)[A-Za-z]+", "x", piece),
            )
        )
        if used and used + size > LINE * 1.2:
            lines.append(r"\times" if multiplies(lines[-1], piece) else "")
            used = 0
        lines[-1], used = f"{lines[-1]} {piece}".strip(), used + size
    return lines
