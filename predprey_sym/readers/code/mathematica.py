"""Mathematica's equations, as pasted. Each formula is respelled, and left to our own parser."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import pairwise

from ...errors import InputError
from ...language.parser import REFUSED, Scope, parse
from ...language.syntax import GREEK_NAMES, Node
from ..assembly import located
from ..clauses import top_level
from ..elementary import raised, standard_helpers
from .draft import Draft, Quantity, spelled

_NAME = r"[^\W\d_][^\W_]*(?:_\d+)*"
_RATE = re.compile(
    rf"(?:({_NAME})\s*['′]|Derivative\[1\]\[({_NAME})\])\s*\[\s*({_NAME})\s*\]"
    rf"|D\[\s*({_NAME})\[\s*({_NAME})\s*\]\s*,\s*\5\s*\]"
)
_TOKEN = re.compile(rf"(?P<number>(?:\d+\.?\d*|\.\d+)(?:\*\^[-+]?\d+)?)|(?P<name>{_NAME})|\S")
_OPENING = re.compile(r"\s*\[")
_SEPARATOR = r"[,;]|&&|/\.(?!\d)"
# A line break ends a formula only if neither side of it asks for more.
_BREAK = r"(?<=[^-+*/^=>\s])[ \t]*\n(?!\s*[-+*/^=−])"
_FUNCTIONS = ("Exp", "Log", "Sqrt", "Log10", "Log2", "Sinh", "Cosh", "Tanh", "Coth", "Sech", "Csch")
_PIECEWISE = ("If", "Which", "Abs", "UnitStep", "HeavisideTheta", "Boole", "Clip", "Ramp")
_REFUSED_TEXT = {
    r"\bWhenEvent\b": "an event makes the solution jump; events and piecewise terms are not supported",
    r"\w\s*(?:[-+*/]=|\+\+)": "a name that changes its value is not read; give it one value",
    r"/;": "a definition with a condition is piecewise, and piecewise terms are not supported",
    r"['′]{2}\s*\[": "this is a derivative of higher order; write it as a first-order system",
    r"(?<![\w.])[\d.]+e[-+]?\d": "in Mathematica this is a product with e; write 10^-3",
}


def is_mathematica(text: str) -> bool:
    return bool(
        re.search(
            r"(?:['′]\s*\[\s*\w+\s*\]|\bD\[[^\n=]{1,80}\]|Derivative\[1\]\[\w+\]\[\w+\])\s*(?:=|\\\[Equal)",
            text,
        )
    )


def _letter(found: re.Match[str]) -> str:
    word = found[1].removeprefix("Curly")
    word = word[7:] if word.startswith("Capital") else word.lower()
    return word if word in GREEK_NAMES else {"equal": "==", "rule": "->"}.get(word, found[0])


def _without_comments(text: str) -> str:
    """Comments nest. Strings go too, and line breaks stay."""
    kept, depth = [], 0
    for piece in re.findall(r'(?s)\(\*|\*\)|"(?:[^"\n*]|\*(?!\)))*"|[^(*"]+|.', text):
        depth += piece == "(*"
        is_dropped = depth or (piece[0] == '"' and piece[1:])
        kept.append(" " + "\n" * piece.count("\n") if is_dropped else piece)
        depth -= bool(depth) and piece == "*)"
    return "".join(kept)


def _cleaned(text: str) -> str:
    text = _without_comments(text)
    text = re.sub(r"\\\[(\w+)\]", _letter, re.sub(r"(?m)^In\[\d+\]:=", "", text))
    text = re.sub(rf"Subscript\[\s*({_NAME})\s*,\s*(\d+)\s*\]", r"\1_\2", text)
    return re.sub(
        r"\b(?![A-Z][a-z]{2})(\w+)(?:\[\[(\d+)\]\]|\[([1-9]\d*)\](?!\s*==))",
        r"\1_\2\3",
        text,
    )


def _items(text: str, start: int, is_top: bool = False) -> Iterator[tuple[int, str, str, str]]:
    """Every equation, definition and rule, at any depth: its offset, left side, sign and right side."""
    cuts = top_level(text, f"{_SEPARATOR}|{_BREAK}" if is_top else _SEPARATOR)
    for low, high in zip(
        [0, *(c.end() for c in cuts)], [*(c.start() for c in cuts), len(text)], strict=True
    ):
        item = text[low:high]
        offset = start + low + len(item) - len(item.lstrip())
        signs = top_level(item, r"==|:=|->|(?<![<>!])=")
        sign = next((s for s in signs if s[0] == "=="), signs[0] if signs else None)
        lefts = [
            item[a:b].strip()
            for a, b in zip(
                [0, *(s.end() for s in signs)], (s.start() for s in signs), strict=False
            )
        ]
        is_chain = len(signs) > 1 and len({s[0] for s in signs}) == 1
        if is_chain and all(re.fullmatch(rf"{_NAME}(?:\[\s*0\s*\])?", left) for left in lefts):
            # As in a = b = 2, or x[0] == y[0] == 1.
            yield from (
                (offset, left, signs[0][0], item[signs[-1].end() :].strip()) for left in lefts
            )
        elif sign:
            earlier = [s.end() for s in signs if s.end() <= sign.start()]
            left = item[earlier[-1] if earlier else 0 : sign.start()]
            yield offset, left.rpartition(": ")[2].strip(), sign[0], item[sign.end() :].strip()
        elif (
            is_top
            and re.match(r"\s*[^A-Z{\s][^\n]*\[t\]", item)
            and not re.search(r"[A-Z]\w+\[|\w\w \w\w", item)
        ):
            yield offset, item.strip(), "==", ""
        depth = opened = 0
        for bracket in re.finditer(r"[(\[{]|([)\]}])", item) if re.search("=|->", item) else ():
            depth += -1 if bracket[1] else 1
            if depth == 1 and not bracket[1]:
                opened = bracket.end()
            elif depth == 0 and bracket[1]:
                yield from _items(item[opened : bracket.start()], start + low + opened)


@dataclass
class _Notebook:
    time: str = "t"
    # Each holds a formula's text and its place.
    rates: dict[str, tuple[str, str]] = field(default_factory=dict)
    starts: dict[str, tuple[str, str]] = field(default_factory=dict)
    definitions: dict[str, list[tuple[str, str, tuple[str, ...]]]] = field(default_factory=dict)
    # Names whose definition may not hold where the equations stand, each with why.
    hidden: dict[str, str] = field(default_factory=dict)
    # Each name that is used, under its spelling in the model.
    spellings: dict[str, str] = field(default_factory=dict)

    def add(self, left: str, sign: str, right: str, place: str) -> None:
        if rate := _RATE.fullmatch(left):
            state, self.time = rate[1] or rate[2] or rate[4], rate[3] or rate[5]
            if self.rates.setdefault(state, (right, place))[0].split() != right.split():
                raise InputError(f"{state} has a second equation; paste one system")
        elif sign == "==" and (start := re.fullmatch(rf"({_NAME})\[\s*0\.?\s*\]", left)):
            self.starts.setdefault(start[1], (right, place))
        elif sign == "==" and re.search(rf"\[\s*{self.time}\s*\]", left + right):
            raise InputError("write this as x'[t] == ..., with the derivative alone on the left")
        elif head := re.fullmatch(rf"({_NAME})(?:\[(.*)\])?", left):
            formals = tuple(re.findall(rf"({_NAME})_", head[2] or ""))
            if sign != "==" and (formals or not head[2] or head[2] == self.time):
                self.definitions.setdefault(head[1], []).append((right, place, formals))
        elif sign != "==" and left[:1] + left[-1:] + right[:1] + right[-1:] == "{}{}":
            names, values = (_entries(side) for side in (left, right))
            for word, value in zip(names, values, strict=False):
                self.add(word, sign, value, place)

    def definition(self, word: str) -> tuple[str, str, tuple[str, ...]]:
        first, *others = self.definitions[word]
        for text, place, _ in others:
            if text.split() != first[0].split():
                raise InputError(f"'{word}' is defined in two ways, at {first[1]} and at {place}")
        return first

    def formula(self, text: str, formals: Mapping[str, str], calling: tuple[str, ...] = ()) -> Node:
        helpers, words = standard_helpers(()), list[str]()
        text = re.sub(rf"({_NAME})\s*\[\s*{self.time}\s*\]", self.untimed, text)
        for token in _TOKEN.finditer(text):
            word, is_call = token[0], bool(_OPENING.match(text, token.end()))
            if token["name"] and is_call:
                word = self.function(word, helpers, calling)
            elif token["name"]:
                if word in ("I", "Infinity") and word not in self.rates:
                    raise InputError(f"in Mathematica, '{word}' is no real number")
                stem, _, index = word.partition("_")
                if index and any(formal for *_, formal in self.definitions.get(stem, ())):
                    raise InputError(
                        f"is {stem}[{index}] a call or a name? Write {stem}[{index}.0]"
                    )
                constants = {"E": "exp(1)", "Pi": "acos(-1)", "π": "acos(-1)", self.time: "t"}
                is_constant = word in constants and word not in self.rates
                word = formals.get(word) or (
                    constants[word] if is_constant else self.spelling(word)
                )
            elif word in "{}":
                raise InputError("a list cannot stand in an equation")
            follows = bool(words) and (words[-1][-1].isalnum() or words[-1][-1] in ")]_.")
            words += ["*"] * (follows and (bool(token.lastgroup) or word == "("))
            words.append({"[": "(", "]": ")"}.get(word, word.replace("*^", "e")))
        return _with_powers_of_e(parse("".join(words), Scope((), helpers, equation=True)))

    def spelling(self, word: str) -> str:
        if (other := self.spellings.setdefault(spelled(word), word)) != word:
            raise InputError(f"'{other}' and '{word}' would have one name; rename one of them")
        return spelled(word)

    def untimed(self, found: re.Match[str]) -> str:
        word = found[1]
        is_defined = word in self.definitions and self.definition(word)[2] in ((), (self.time,))
        if word in self.rates or is_defined:
            return f" {word} "
        raise InputError(
            f"'{word}[{self.time}]' has no equation, and explicit time is not supported"
        )

    def function(
        self, word: str, helpers: dict[str, tuple[tuple[str, ...], Node]], calling: tuple[str, ...]
    ) -> str:
        if word in _FUNCTIONS:
            return word.lower()
        text, place, formals = self.definition(word) if word in self.definitions else ("", "", ())
        if word in self.rates or formals == (self.time,):
            raise InputError(
                f"'{word}' is taken at another time; delay equations are not supported in code"
            )
        if not formals or word in calling:
            cause = REFUSED.get("max" if word in _PIECEWISE else word.lower())
            raise InputError(f"'{word}' {cause or 'is not a known function, or calls itself'}")
        own = {formal: f"_{len(calling)}_{spelled(formal)}" for formal in formals}
        if self.spelling(word) not in helpers:
            with located(place):
                helpers[spelled(word)] = (*own.values(),), self.formula(text, own, (*calling, word))
        return spelled(word)

    def draft(self) -> Draft:
        draft = Draft({}, {}, [])
        defined = {spelled(word): word for word in self.definitions if word not in self.hidden}
        for state, (text, place) in self.rates.items():
            with located(place):
                draft.rates[self.spelling(state)] = self.formula(text, {})
            draft.quantities[spelled(state)] = Quantity([state], None, place)
        wanted = [key for node in draft.rates.values() for key in node.names]
        for key in wanted:
            word = self.spellings.get(key, key)
            if word not in self.definitions:
                continue
            if word in self.rates:
                for text, place, _ in self.definitions[word]:
                    if any(n in self.rates and b for n, b in re.findall(rf"({_NAME})(\[?)", text)):
                        raise InputError(
                            f"{place}: a rule that replaces the state '{word}' is not read"
                        )
                    note = (
                        f"{place}: the rule for the state '{word}' is not applied to the equations"
                    )
                    draft.warnings += [] if note in draft.warnings else [note]
            elif word in self.hidden:
                draft.warnings.append(f"no value is read for {key}: {self.hidden[word]}")
            elif key not in draft.quantities:
                with located(self.definitions[word][0][1]):
                    text, place, _ = self.definition(word)
                    node = self.formula(text, {})
                draft.quantities[key] = Quantity([key], None if node.names else node, place)
                draft.definitions |= {key: node} if node.names else {}
                wanted += node.names
        for state, (text, place) in self.starts.items():
            with located(place):
                if state in self.rates:
                    draft.quantities[spelled(state)].value = self.number(text, defined)
        return draft

    def number(self, text: str, defined: Mapping[str, str]) -> Node | None:
        node = self.formula(text, {})
        given = (key for key in node.names if key in defined)
        node = node.subs({key: self.formula(self.definition(defined[key])[0], {}) for key in given})
        return None if node.names else node


def _entries(listed: str) -> list[str]:
    cuts = [0, *(comma.end() for comma in top_level(listed[1:-1], ","))]
    return [listed[1 + a : b].strip() for a, b in zip(cuts, [*cuts[1:], -1], strict=True)]


def _with_powers_of_e(node: Node) -> Node:
    args = list(map(_with_powers_of_e, node.args))
    return raised(*args) if node.op == "pow" else node.with_args(args)


def _hidden(text: str) -> Iterator[tuple[int, str, str]]:
    """Names that are cleared after their definition, or that vary in what encloses an equation."""
    sides = re.finditer(r"(?:(?<!\w)(\w+)|\{([\w\s,]*)\})\s*(?::?=(?!=)|->)", text)
    last = {word: side.end() for side in sides for word in re.findall(_NAME, side[1] or side[2])}
    for found in re.finditer(r"\b(?:Clear|ClearAll|Remove)\[([^\[\]]{0,999})\]", text):
        for word in re.findall(_NAME, found[1]):
            if last.get(word, 0) < found.end():
                yield found.start(), word, "it is cleared"
    cuts = [0, *(cut.end() for cut in top_level(text, f";|{_BREAK}")), len(text)]
    for low, high in pairwise(cuts):
        statement = text[low:high]
        if not _RATE.search(statement):
            continue
        head = re.match(rf"\s*{_NAME}\[([^\[\]]*)\]\s*:=", statement)
        for word in re.findall(rf"({_NAME})_", head[1]) if head else ():
            yield (
                high - len(statement.lstrip()),
                word,
                "it is an argument of the function that holds the equations",
            )
        if re.search(r"\b(?:Table|ParallelTable|Do|Manipulate|Animate|Plot)\[", statement):
            for found in re.finditer(rf",\s*\{{\{{?\s*({_NAME})\s*,", statement):
                yield low + found.start(), found[1], "it is varied round the equations"


def read_mathematica(text: str, source: str) -> Draft:
    text, notebook = _cleaned(text), _Notebook()
    breaks = [found.start() for found in re.finditer("\n", text)]

    def place(offset: int) -> str:
        return f"{source}:{bisect_left(breaks, offset) + 1}"

    for pattern, cause in _REFUSED_TEXT.items():
        if found := re.search(pattern, text):
            raise InputError(f"{place(found.start())}: {cause}")
    read = 0
    for offset, left, sign, right in _items(text, 0, is_top=True):
        with located(place(offset)):
            notebook.add(left, sign, right, place(offset))
        read += bool(_RATE.fullmatch(left))
    written = list(re.finditer(rf"(?:{_RATE.pattern})\s*=", text))
    if read < len(written) or not read:
        raise InputError(
            f"{place(written[-1].start() if written else 0)}: not every equation up to here can be read; is a bracket left open?"
        )
    notebook.hidden = {word: f"{place(offset)}: {why}" for offset, word, why in _hidden(text)}
    return notebook.draft()
