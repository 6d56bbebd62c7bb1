"""The author's formulas as syntax trees, with abbreviations and starred states looked up."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, islice, pairwise

from ...errors import InputError, suggestion
from ...language.kinds import Delay
from ...language.parser import Scope
from ...language.records import Spec
from ...language.syntax import (
    EXTREMES,
    Node,
    call,
    compare,
    conjunction,
    coordinate,
    disjunction,
    listed,
    name,
    number,
)
from ...language.validation import printed_number
from ..clauses import split_at
from ..formulas import with_euler
from ..latex_formula import Context, latex_name, parse_latex
from .displays import EQUALS, ORDERS, Formula
from .probing import Probe, close, value_of
from .sentences import Sentence
from .vocabulary import Kind

# Until its equilibrium is known, a term is about this name followed by the mark on its state.
SOMEWHERE = "?"
_BRACKETED = r"\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)"
_MATRIX_NAME = rf"(?:\\[a-z]+\s*\{{\s*[A-Z]\s*\}}|[A-Z])'?(?:\s*[_^]\s*(?:[\w*]|\{{(?:[^{{}}]|\{{[^{{}}]*\}})*\}}))*(?:\s*{_BRACKETED})?"
INVARIANT = re.compile(
    r"(?:\\(?:mathrm|text|textrm|operatorname|mbox)\s*\{\s*(det|tr|trace)\s*\}|(?<![A-Za-z\\])\\?(det|trace|tr)(?![a-z]))\s*"
    rf"({_BRACKETED}|\[[^\[\]]*\]|\{{\s*{_MATRIX_NAME}\s*\}}|(?-i:{_MATRIX_NAME}))?",
    re.IGNORECASE,
)
_D = r"(?:d|\\(?:mathrm|text)\s*\{d\})"
_NAME = r"(?:[A-Za-z]|\\[A-Za-z]+)(?:_\w|_\{\w+\})?"
RATE = re.compile(
    rf"\\[dt]?frac\s*\{{\s*{_D}\s*({_NAME})(?:\(t\))?\s*\}}\s*\{{\s*{_D}\s*(?:t|\\tau)\s*\}}|\\frac\{{{_D}\}}\{{{_D}t\}}\s*({_NAME})(?:\(t\))?"
    rf"|\\dot\s*\{{?\s*({_NAME})(?:\}}(_\w|_\{{\w+\}})?)?(?:\(t\))?"
)
_SUBSCRIPT = r"(?:_\w|_\{[^{}]*\})?"
_RAISED_LABEL = re.compile(
    rf"(?<![\\_^])(?:\\math[a-z]+\s*\{{[A-Z]\}}|\\[A-Za-z]+|[A-Z]){_SUBSCRIPT}\^(?:[A-Za-z]|\{{(?:[A-Za-z]+|\(\d\))\}}){_SUBSCRIPT}"
)
# An abbreviation may be explained this many lines after its use, and within so many others.
_LOOKAHEAD, _DEEPEST = 12, 12
_FAR, _MOST_DEFINITIONS = 30, 8
_ACCENT = r"(bar|hat|tilde)"


@lru_cache(maxsize=5000)
def name_of(text: str) -> str | None:
    """The one name that `text` spells, if it does."""
    return latex_name(text, labelled=True) if 0 < len(text) < 60 else None


_EXTREMUM = re.compile(
    r"(?s)\\?(min|max)\s*(?:\\(?:left|[Bb]igg?l?)\s*)?(?:\\\{|\()((?:(?!\\\}).)*?)(?:\\(?:right|[Bb]igg?r?)\s*)?(?:\\\}|\))"
)


def entries_of(text: str) -> tuple[str, list[str]] | None:
    """What stands before a closing pair of round brackets, and the entries between them."""
    depth = 0
    for position in range(len(text) - 1, -1, -1) if text.endswith(")") else ():
        depth += (text[position] == ")") - (text[position] == "(")
        if not depth:
            inside = split_at(text[position + 1 : -1], ",")
            return text[:position].strip(), [entry.strip() for _, _, entry in inside]
    return None


def marked_state(word: str | None, spec: Spec) -> tuple[str, str] | None:
    """The state and its mark, for a name such as x_star, xbar or x_1_star that the model does not use."""
    if word is None or word in spec.taken:
        return None
    accent = re.search(rf"(?<=[A-Za-z]){_ACCENT}(?=_|$)", word)
    bare = word.replace(accent[0], "", 1) if accent else word
    for state in sorted(spec.states, key=len, reverse=True):
        found = re.fullmatch(rf"{re.escape(state)}(_\d+|_(?:e|eq|ss|s|E))?(_star)?", bare)
        if found:
            return state, (accent[0] if accent else "") + (found[1] or "") + (found[2] or "")
    return None


@dataclass(frozen=True)
class Definition:
    line: int
    formals: tuple[str, ...]
    bodies: tuple[str, ...]
    # From which line a "where" makes it hold, though it comes later.
    explains: int
    is_number: bool


def _equalities(formula: Formula) -> Iterator[list[str]]:
    """Each run of equal members, with its name first; as in `h > h_1 := a/b`, it may follow an inequality."""
    cuts = [k + 1 for k, relation in enumerate(formula.relations) if relation not in EQUALS]
    for start, stop in pairwise([0, *cuts, len(formula.members)]):
        sides, relations = formula.members[start:stop], formula.relations[start : stop - 1]
        if relations and (not start or formula.relations[start - 1] in ORDERS):
            is_turned = not name_of(sides[0]) and (relations[-1] == ":=" or bool(start))
            yield sides[::-1] if is_turned else sides


def definitions_in(sentences: Sequence[Sentence]) -> dict[str, list[Definition]]:
    """Every equality with a name, or a function of names, on one side."""
    found = defaultdict(list)
    for before, sentence in zip([*sentences[:1], *sentences], sentences, strict=False):
        explains = before.line if sentence.tokens[0].kind is Kind.WHERE else sentence.line
        for formula, sides in (
            (f, sides) for f in sentence.formulas if not f.damage for sides in _equalities(f)
        ):
            head, formals = entries_of(sides[0]) or (sides[0], [])
            words = [name_of(text) for text in (head, *formals)]
            if all(words):
                is_number = not any(
                    re.search(r"[A-Za-z]", re.sub(r"\\(?:[a-z]*frac|times|cdot)", "", side))
                    for side in sides[1:]
                )
                own = tuple(str(word) for word in words[1:] if word != "t")
                found[str(words[0])].append(
                    Definition(formula.line, own, tuple(sides[1:]), explains, is_number)
                )
    return found


class Notation:
    """Reads formulas about one system. Raises InputError, with the cause, for what it cannot read."""

    def __init__(self, spec: Spec, definitions: Mapping[str, list[Definition]]) -> None:
        self.spec, self.definitions = spec, definitions
        self._known: dict[tuple[str, Definition], Node | InputError] = {}
        self._open: list[str] = []
        # Each abbreviation that was used, by the formula that it stands for.
        self.abbreviations: dict[Node, str] = {}
        # Those that were defined far off, and in more than one way.
        self.contested: dict[Node, str] = {}
        self._arbitrary = Probe(spec).values
        # The letters that have named the Jacobian, and those that have named another matrix.
        self.jacobians, self.other_matrices = {"J"}, set[str]()

    def _candidates(self, word: str, line: int) -> Iterator[Definition]:
        options = self.definitions.get(word, [])
        yield from (d for d in options if d.explains <= line <= d.line and not d.is_number)
        yield from (d for d in reversed(options) if d.line < line and not d.is_number)
        yield from (d for d in options if line < d.line <= line + _LOOKAHEAD and not d.is_number)

    def _body(self, word: str, definition: Definition) -> Node:
        if (word, definition) not in self._known:
            result: Node | InputError = InputError(f"{word} is defined in terms of itself")
            self._open.append(word)
            own = {key: name(key) for key in definition.formals if key not in self.spec.states}
            for body in definition.bodies[::-1] if len(self._open) < _DEEPEST else ():
                try:
                    result = self.value(body, definition.line, own)
                    break
                except InputError as error:
                    result = InputError(f"in the definition of {word}, {first_line(error)}")
            self._open.pop()
            self._known[word, definition] = result
        found = self._known[word, definition]
        if isinstance(found, InputError):
            raise found
        return found

    def meaning(self, word: str, line: int) -> Node:
        spec = self.spec
        if word in spec.taken or word in ("t", "oo", "pi"):
            return spec.expand(name(word))
        if word.endswith("_0") and word[:-2] in spec.states:
            # With a formula of its own, it is no initial value: R_0 may stand beside a state R.
            with suppress(InputError):
                return self._defined(word, line)
            return Node("at", (number(0),), word[:-2])
        if marked := marked_state(word, spec):
            return coordinate(SOMEWHERE + marked[1], marked[0])
        if word == "i" and not any(self._candidates(word, line)):
            return Node("imag", text="1")
        lags = spec.kind.lags if isinstance(spec.kind, Delay) else ()
        critical = len(lags) == 1 and re.fullmatch(rf"{lags[0].text}_(?:0|c|star)", word)
        if critical and not any(self._candidates(word, line)):
            return call("critical_delay", name(SOMEWHERE))
        return self._defined(word, line)

    def _defined(self, word: str, line: int) -> Node:
        spec = self.spec
        for definition in self._candidates(word, line) if word not in self._open else ():
            if {*definition.formals} <= {*spec.states} or all(
                marked_state(f, spec) for f in definition.formals
            ):
                body = self._body(word, definition)
                self.abbreviations.setdefault(body, word)
                if abs(line - definition.line) > _FAR and self._is_contested(
                    word, definition, line
                ):
                    self.contested[body] = word
                return body
        raise InputError(
            f"the name {word} is not in the model, and no definition of it was found{suggestion(word, spec.taken)}"
        )

    def _is_contested(self, word: str, chosen: Definition, line: int) -> bool:
        sizes = []
        for definition in (chosen, *islice(self._candidates(word, line), _MOST_DEFINITIONS)):
            with suppress(InputError):
                sizes.append(value_of(self._body(word, definition), self._arbitrary))
        return any(size is not None and not close(size, sizes[0]) for size in sizes)

    def _functions(self, text: str, line: int) -> dict[str, tuple[tuple[str, ...], Node]]:
        found = {}
        for called in re.finditer(rf"({_NAME})\s*\((?!t\))", text):
            word = name_of(called[1])
            if word and word not in self.spec.taken and word not in self._open:
                for definition in (d for d in self._candidates(word, line) if d.formals):
                    found[word] = definition.formals, self._body(word, definition)
                    break
        return found

    def value(self, text: str, line: int, own: Mapping[str, Node] | None = None) -> Node:
        """`own` gives some names another meaning."""
        known = dict(own or {})

        def held(node: Node) -> str:
            known[f"Held{len(known)}"] = node
            return rf" \mathrm{{Held{len(known) - 1}}} "

        def rate(found: re.Match[str]) -> str:
            moving = self.value("".join(filter(None, found.groups())), line)
            return held(call("rate", as_states(moving)))

        def invariant(found: re.Match[str]) -> str:
            word = "det" if (found[1] or found[2]).lower() == "det" else "trace"
            if (
                re.search(r"[-+]\s*\\lambda|\\lambda\s*\S*I", found[3] or "")
                or matrix_letter(found[3] or "") in self.other_matrices
            ):
                raise InputError("this trace or determinant is not that of the Jacobian itself")
            return held(call(word, name(SOMEWHERE)))

        def labelled(found: re.Match[str]) -> str:
            word = name_of(found[0])
            is_own = (
                word in self.definitions
                and word not in self.spec.taken
                and not marked_state(word, self.spec)
            )
            return held(self.meaning(str(word), line)) if is_own else found[0]

        plain = INVARIANT.sub(invariant, RATE.sub(rate, _RAISED_LABEL.sub(labelled, text)))
        plain = (
            re.sub(
                r"(?<![\w\\])([A-Za-z])'(?:\(t\))?(?![_\w(])",
                lambda m: (
                    m[0]
                    if m[1] + "prime" in {*self.spec.taken, *self.definitions}
                    else held(call("rate", as_states(self.value(m[1], line))))
                ),
                plain,
            )
            if "'" in plain and not self._open
            else plain
        )
        timed = [
            word
            for word in self.definitions
            if f"{word}(t)" in plain and word not in self.spec.states
        ]
        scope = Scope(self.spec.states, self._functions(plain, line), words=EXTREMES)
        node = parse_latex(plain, Context(scope, self.spec.taken, timed, keeps_marks=True))
        if "e" not in self.spec.taken:
            node = with_euler(node, self.spec.states, False)
        if any(
            part.op == "call"
            and part.text not in ("exp", "log", "sqrt", "abs", *EXTREMES, "det", "trace", "rate")
            for part in node.walk()
        ):
            raise InputError("a function in it is not known")
        if (
            any(part.op == "pow" and part.args[1] == name("i") for part in node.walk())
            and "i" not in self.spec.taken
        ):
            raise InputError("a raised i in it is neither a label that is defined nor a power")
        return node.rewritten(
            lambda part: (
                (known.get(part.text) or self.meaning(part.text, line))
                if part.op == "name" and not part.text.startswith(SOMEWHERE)
                else None
            )
        )

    def attempt(self, text: str, line: int) -> Node | None:
        with suppress(InputError):
            return self.value(text, line)
        return None

    def last_readable(self, sides: Sequence[str], line: int) -> Node:
        for text in sides[:0:-1]:
            if node := self.attempt(text, line):
                return node
        return self.value(sides[0], line)

    def condition(self, formula: Formula) -> Node:
        """In `R = a/b < 1`, an equality only names or rewrites one side."""
        if formula.damage:
            raise InputError(formula.damage)
        members, relations, line = formula.members, formula.relations, formula.line
        if relations == ["in"] and (ends := re.fullmatch(r"([(\[])(.*),(.*)([)\]])", members[1])):
            low, middle, high = (self.value(text, line) for text in (ends[2], members[0], ends[3]))
            signs = ("<" if ends[1] == "(" else "<=", "<" if ends[4] == ")" else "<=")
            above = [] if high == name("oo") else [compare(middle, signs[1], high)]
            return conjunction([compare(low, signs[0], middle), *above])
        if not relations or any(r not in (*EQUALS, *ORDERS) for r in relations):
            raise InputError(f"${formula.text}$ is no comparison that can be checked")
        if not formula.is_inequality:
            return compare(
                self.value(members[0], line), "==", self.last_readable(members[1:], line)
            )
        nodes = [self._extremum(side, line) for side in formula.sides]
        signs_ = [r for r in relations if r in ORDERS]
        return conjunction(map(_ordered, nodes, signs_, nodes[1:]))

    def _extremum(self, side: list[str], line: int) -> tuple[str, list[Node]]:
        """The entries of a side that is a maximum or a minimum, with that word; otherwise its one value."""
        found = _EXTREMUM.fullmatch(side[0]) if len(side) == 1 else None
        # In min(a, b) + max(c, d), the last bracket does not close the first.
        if found and min(accumulate((c == "(") - (c == ")") for c in f" {found[2]}")) == 0:
            return found[1], [self.value(text, line) for _, _, text in split_at(found[2], ",")]
        return "", [self.last_readable(side, line)]

    def both_signs(self, text: str, line: int) -> list[Node]:
        """One value; or two, if it holds a plus-or-minus."""
        if not re.search(r"\\pm|\\mp|±", text):
            return [self.value(text, line)]
        signed = (re.sub(r"\\mp", b, re.sub(r"\\pm|±", a, text)) for a, b in ("+-", "-+"))
        return [self.value(variant, line) for variant in signed]


def _ordered(left: tuple[str, list[Node]], sign: str, right: tuple[str, list[Node]]) -> Node:
    """To be below a minimum is to be below each entry, and to be below a maximum is to be below one."""
    if sign == "!=" and (left[0] or right[0]):
        raise InputError("a maximum or minimum can only be compared by size")
    one_of = ("min", "max") if "<" in sign else ("max", "min")
    outer = disjunction if left[0] == one_of[0] else conjunction
    inner = disjunction if right[0] == one_of[1] else conjunction
    return outer(inner(compare(a, sign, b) for b in right[1]) for a in left[1])


def first_line(error: InputError) -> str:
    return str(error).partition("\n")[0]


def as_states(node: Node) -> Node:
    return node.rewritten(
        lambda n: name(n.text) if n.op == "at" and n.args[0] == name("t") else None
    )


def is_printed(*nodes: Node) -> bool:
    return all(map(printed_number, nodes))


def has_decimals(*nodes: Node) -> bool:
    return any(part.op in ("num", "imag") and "." in part.text for part in listed(nodes).walk())


def matrix_letter(text: str) -> str:
    found = re.search(r"(?<![A-Za-z\\])[A-Z]", text)
    return found[0] if found else "J"
