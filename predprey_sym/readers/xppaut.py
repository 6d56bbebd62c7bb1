"""XPPAUT's .ode files. Names are case-insensitive, and are read in lower case."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

from ..errors import InputError, suggestion
from ..language.kinds import Map
from ..language.parser import Scope, parse
from ..language.records import Document
from ..language.syntax import Node, name, number
from .assembly import MOST_STATES, assemble, assignment, checked_name, located
from .clauses import top_level
from .elementary import standard_helpers
from .kinds import of_kind
from .options import with_signed_starts
from .pasted import with_entries
from .written_notes import with_notes

_NAME = r"[a-z_]\w*"
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
# XPPAUT knows a keyword by its first letters.
_REFUSED = {
    "w": "'wiener' is noise, and stochastic models are not supported",
    "m": "'markov' is noise, and stochastic models are not supported",
    "g": "'global' makes the solution jump; piecewise terms are not supported",
    "t": "'table' is a piecewise function, and piecewise terms are not supported",
    "v": "'volterra' is a distributed delay, and only a constant delay is supported",
    "so": "algebraic constraints are not supported",
    "sp": "'special' arrays are not supported",
    "ex": "compiled functions are not supported",
}
_IGNORED = ("a", "b", "se", "o")
_PIECEWISE = "this is a piecewise term, and piecewise terms are not supported"
_REFUSED_TEXT = (
    (r"\bif\s*\(|[<>|&]|==|!=", _PIECEWISE),
    (
        r"\bint\s*[\[{]|\bdel_shft\b",
        "this is a distributed delay, and only a constant delay is supported",
    ),
)


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """Statements up to `done`, with continued lines joined and arrays written out."""
    held, start = "", 0
    for count, raw in enumerate(text.lower().split("\n"), 1):
        line = raw.strip()
        if line.startswith("#include") or line.startswith("%["):
            raise InputError(
                f"{count}: included files and blocks of arrays are not supported; write the lines out"
            )
        held, start = (
            held + ("" if line.startswith(('"', "%")) else line.partition("#")[0]),
            start if held else count,
        )
        if held.rstrip().endswith("\\"):
            held = held.rstrip()[:-1]
            continue
        line, held = held.strip().rstrip("; "), ""
        if re.fullmatch(r"d[a-z]*|done\b(?!\s*[='(]).*", line):
            return
        if span := re.search(r"\[(\d{1,6})\.\.(\d{1,6})\]", line):
            first, last = int(span[1]), int(span[2])
            if abs(last - first) > MOST_STATES:
                raise InputError(
                    f"{start}: too many states in this array (the limit is {MOST_STATES})"
                )
            for j in range(first, last + 1) if first <= last else range(first, last - 1, -1):
                yield start, _at_index(line.replace(span.group(), str(j)), j)
        elif line:
            yield start, line


def _at_index(line: str, j: int) -> str:
    """One line of an array, with numbers in place of `[j]` and `[j+1]`."""
    pattern, line = r"\[j\s*([-+]\s*\d{1,3})?\]", re.sub(r"\[(\d+)\]", r"\1", line)
    return re.sub(pattern, lambda m: str(j + int((m[1] or "0").replace(" ", ""))), line)


def _with_delays(text: str) -> str:
    """With x(t - (tau)) for delay(x, tau)."""
    while found := re.search(rf"\bdelay\s*\(\s*({_NAME})\s*,", text):
        rest = text[found.end() :]
        ends = top_level(rest, r"\)")
        if not ends:
            break
        lag, after = rest[: ends[0].start()], rest[ends[0].end() :]
        text = f"{text[: found.start()]}{found[1]}(t - ({lag})){after}"
    return text


def _with_own_arguments(function: str, formal: Collection[str], body: str) -> str:
    """An argument hides a name of the file only inside its own function."""

    def renamed(word: re.Match[str]) -> str:
        return f"_{function}_{word[0]}" if word[0] in formal else word[0]

    return re.sub(f"{_NUMBER}|{_NAME}", renamed, body)


@dataclass
class _File:
    source: str
    equations: dict[str, str] = field(default_factory=dict)
    definitions: dict[str, str] = field(default_factory=dict)
    functions: dict[str, tuple[tuple[str, ...], str]] = field(default_factory=dict)
    values: dict[str, str] = field(default_factory=dict)
    start: dict[str, str] = field(default_factory=dict)
    lines: dict[str, int] = field(default_factory=dict)
    helpers: dict[str, tuple[tuple[str, ...], Node]] = field(default_factory=dict)
    # The states written x(t+1); and whether the method, if one is given, iterates.
    stepped: list[str] = field(default_factory=list)
    is_discrete: bool | None = None

    def place(self, key: str) -> str:
        return f"{self.source}:{self.lines[key]}"

    def declare(self, key: str, line: int) -> str:
        if checked_name(key) in self.lines:
            raise InputError(
                f"'{key}' is already defined, on line {self.lines[key]} (letter case does not count)"
            )
        self.lines[key] = line
        return key

    def listed(self, text: str) -> Iterator[tuple[str, str]]:
        for item in filter(None, re.split(r"[,;\s]+", re.sub(r"\s*=\s*", "=", text))):
            found = re.fullmatch(rf"({_NAME})(?:\(0\))?(?:=({_NUMBER}))?", item)
            if not found:
                raise InputError(
                    f"expected name=number, not {item[:40]!r}; XPPAUT reads only a plain number here, so put a formula on a line that starts with '!'"
                )
            yield found[1], found[2] or "0"

    def keyword(self, word: str, rest: str, line: int) -> None:
        if cause := _REFUSED.get(word[:2]) or _REFUSED.get(word[0]):
            raise InputError(cause)
        if word[0] == "i":
            for key, value in self.listed(rest):
                self.start[key], self.lines[f"{key}(0)"] = value, line
        elif word[0] in "pn":
            table = self.values if word[0] == "p" else self.definitions
            table |= {self.declare(key, line): value for key, value in self.listed(rest)}
        elif not word.startswith(_IGNORED):
            raise InputError(
                f"unknown keyword {word[:30]!r}{suggestion(word, ['par', 'init', 'number', 'aux', 'done'])}"
            )

    def statement(self, text: str, line: int) -> None:
        left, sign, right = (part.strip() for part in text.partition("="))
        left = re.sub(r"\s", "", left)
        if text.startswith("@"):
            if method := re.findall(r"\bmeth\w*\s*=\s*(\w)", text):
                self.is_discrete = method[-1] in "d0"
        elif found := re.match(r"([a-z]+)\s+(?![\s='(/])(.*)", text):
            self.keyword(found[1], found[2], line)
        elif not sign and re.match(r"b[a-z]*\s", text):
            return
        elif not sign:
            raise InputError(
                f"{text[:60]!r} is not understood: expected an equation, a definition or a keyword"
            )
        elif found := re.fullmatch(rf"({_NAME})'|d({_NAME})/dt", left):
            self.equations[self.declare(found[1] or found[2], line)] = right
        elif found := re.fullmatch(rf"({_NAME})\(t\+1\)", left):
            self.equations[self.declare(found[1], line)] = right
            self.stepped.append(found[1])
        elif re.fullmatch(rf"{_NAME}\(0\)", left):
            self.keyword("init", f"{left}={right.replace(' ', '')}", line)
        elif found := re.fullmatch(rf"({_NAME})\(({_NAME}(?:,{_NAME})*)\)", left):
            self.functions[self.declare(found[1], line)] = tuple(found[2].split(",")), right
        elif re.fullmatch(rf"!?{_NAME}", left):
            self.definitions[self.declare(left.lstrip("!"), line)] = right
        else:
            raise InputError(
                "algebraic constraints are not supported"
                if left == "0"
                else f"the left side {left[:40]!r} is not understood"
            )

    def formula(self, key: str, text: str, calling: tuple[str, ...] = ()) -> Node:
        for word in re.findall(rf"({_NAME})\s*\(", text):
            if word in calling or len(calling) > 40:
                raise InputError(
                    f"{self.place(word if word in self.lines else key)}: circular definition: {' uses '.join((*calling[:10], word))}"
                )
            if word in self.functions and word not in self.helpers:
                formal, body = self.functions[word]
                inner = _with_own_arguments(word, formal, body)
                self.helpers[word] = (
                    tuple(f"_{word}_{arg}" for arg in formal),
                    self.formula(word, inner, (*calling, word)),
                )
        with located(self.place(key)):
            for pattern, cause in _REFUSED_TEXT:
                if re.search(pattern, text):
                    raise InputError(cause)
            scope = Scope(
                self.equations, self.helpers, equation=True, powers_from_left=True, delays=True
            )
            node = parse(_with_delays(with_entries(text)), scope)
            for word in node.names:
                if (
                    word not in self.lines
                    and word not in ("t", "pi")
                    and not word.startswith(f"_{key}_")
                ):
                    raise InputError(
                        f"unknown name '{word}'{suggestion(word, self.lines) or '; declare it with par'}"
                    )
        return node

    def document(self) -> Document:
        if not self.equations:
            raise InputError(
                f"{self.source}: no differential equation was found; write one as x' = ... or dx/dt = ..."
            )
        self.helpers |= standard_helpers(self.lines)
        equations = {key: self.formula(key, text) for key, text in self.equations.items()}
        definitions: dict[str, Node] = {}
        # A quantity that only `aux` uses need not be one that we can read.
        wanted = [key for node in equations.values() for key in node.names]
        for key in wanted:
            if key in self.definitions and key not in definitions:
                definitions[key] = self.formula(key, self.definitions[key])
                wanted += definitions[key].names
        for key, (formal, _) in self.functions.items():
            # Unless it is called, u(t) = ... defines a state.
            if formal == ("t",) and (key not in self.helpers or key in wanted):
                raise InputError(
                    f"{self.place(key)}: this is a function of time, or an integral equation; explicit time and delays are not supported"
                )
        spec = assemble(equations, definitions, self.place)
        with located(self.place(next(iter(self.stepped or equations)))):
            is_map = (
                len(self.stepped) == len(equations)
                if self.is_discrete is None
                else self.is_discrete
            )
            if self.stepped and not is_map:
                raise InputError(
                    "this mixes a discrete map with differential equations, or with a method for them"
                )
            spec = of_kind(spec, Map()) if is_map else spec
        values, start = (
            [("pi", name("pi"))] * ("pi" in spec.parameters and "pi" not in self.values),
            dict.fromkeys(spec.states, number(0)),
        )
        for key in (key for key in self.values if key in spec.parameters):
            with located(self.place(key)):
                values.append(assignment(key, parse(self.values[key]), spec, False))
        for key, text in self.start.items():
            with located(self.place(f"{key}(0)")):
                start[key] = assignment(key, parse(text), spec, True)[1]
        return Document(
            self.source, spec.narrowed(values=tuple(values), start=tuple(start.items()))
        )


def read_xppaut(text: str, source: str) -> Document:
    file = _File(source)
    try:
        lines = list(_lines(text))
    except InputError as error:
        raise InputError(f"{source}:{error}") from None
    for line, statement in lines:
        with located(f"{source}:{line}"):
            file.statement(statement, line)
    return with_signed_starts(with_notes(file.document(), text))
