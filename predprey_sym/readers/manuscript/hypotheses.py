"""The conditions of a sentence: what follows "if", "for", "suppose" and the like."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from ...errors import InputError
from ...language.syntax import TRUE_NODE, Node, compare, conjunction, disjunction, number
from .displays import Formula
from .naming import is_plainly_positive
from .notation import first_line, name_of
from .numbers import numbers_in
from .points import ZERO
from .predicates import about, property_at
from .scene import Numbers, Scene
from .sentences import Token
from .vocabulary import ASSERTING, Kind

# The formulas under each label, and whether "or" joins them.
Labelled = Mapping[str, tuple[list[Formula], bool]]
_PASSED = (
    Kind.FILLER,
    Kind.HOLDS,
    Kind.CONDITION_NOUN,
    Kind.COLON,
    Kind.GIVEN_VALUES,
    Kind.STARTS,
    Kind.ALWAYS,
    Kind.OPEN,
    Kind.CLOSE,
    Kind.WHERE,
)
_JOINS = (Kind.AND, Kind.OR, Kind.COMMA)
_IMPOSING = (Kind.IF, Kind.WEAK_IF, Kind.SUPPOSE, Kind.AND, Kind.OR, Kind.CONDITION_NOUN)
_NUMBER_WORDS = {"one": 1, "unity": 1, "zero": 0}
_ADDING = ("in addition", "also", "further", "furthermore", "moreover", "additionally", "besides")
# After "if A and", any of these shows that the condition goes on.
_SUBSTANCE = (*ASSERTING, Kind.HAS, Kind.REFERENCE, Kind.EXPRESSION, Kind.CONDITION)
_RANGE = ("–", "—", "to", "through")
_REVERSED = {"<": ">", ">": "<", "<=": ">", ">=": "<"}


@dataclass
class Hypothesis:
    """It stands on the tokens from `start` to `end`. `word` is "if", "iff" or "only if"."""

    start: int
    end: int
    word: str = "if"
    condition: Node = TRUE_NODE
    numbers: list[Numbers] = field(default_factory=list)
    fault: str | None = None
    is_supposed: bool = False
    # Whether it governs what follows, and not what it follows.
    leads: bool = True


def without_trivia(node: Node, scene: Scene) -> Node:
    """That a parameter or a start is positive goes without saying, and so does a definition."""

    def is_trivial(part: Node) -> bool:
        if part.op != "compare" or part.text not in (">", "<", ">=", "<="):
            return part.op == "compare" and part.text == "==" and part.args[0] == part.args[1]
        large, small = part.args if ">" in part.text else part.args[::-1]
        if large.op == "at" and large.args[0] == small == ZERO:
            return True
        return (
            small == ZERO
            and bool(large.names)
            and {*large.names} <= {*scene.thread.spec.parameters}
            and is_plainly_positive(large, scene.thread)
        )

    return conjunction(part for part in node.conjuncts if not is_trivial(part))


class _Parser:
    def __init__(
        self, tokens: list[Token], scene: Scene, labelled: Labelled, previous: list[Node]
    ) -> None:
        self.tokens, self.scene, self.labelled, self.previous = tokens, scene, labelled, previous
        self.notation = scene.thread.notation
        # Whether the hypothesis at hand stands before all that the sentence asserts.
        self.is_leading = True
        # Where its first item stands.
        self.opening = 0

    def kind(self, position: int) -> Kind | None:
        return self.tokens[position].kind if position < len(self.tokens) else None

    def skipped(self, position: int) -> int:
        while self.kind(position) in _PASSED or (
            self.kind(position) is Kind.BE
            and self.kind(position - 1) in (Kind.CONDITION_NOUN, Kind.GIVEN_VALUES)
        ):
            position += 1
        return position

    def _is_definition(self, formula: Formula) -> bool:
        word = name_of(formula.members[0])
        known = self.notation.definitions.get(word or "", [])
        first = next((d for d in known if not d.is_number), None)
        return (
            word not in self.scene.thread.spec.taken
            and first is not None
            and first.bodies == tuple(formula.equals[1:])
        )

    def _compared(self, position: int) -> tuple[Node, int] | None:
        """An expression, and what words or a shared inequality say of it."""
        token, end = self.tokens[position], position + 1
        assert token.formula
        ahead = self.tokens[end : end + 2]
        if len(ahead) < 2:
            return None
        first, second = ahead
        if first.kind is Kind.BE and second.text in ("positive", "negative", "strictly positive"):
            return compare(
                self.notation.value(token.formula.text, token.line),
                "<" if second.text == "negative" else ">",
                ZERO,
            ), end + 2
        if first.kind is Kind.COMPARES:
            if second.formula:
                right = (
                    self.notation.value(
                        second.formula.equals[-1 if second.kind is Kind.VALUE else 0], token.line
                    )
                    if name_of(second.formula.equals[0]) != name_of(token.formula.text)
                    else self.notation.value(second.formula.equals[-1], token.line)
                )
            else:
                right = (
                    number(_NUMBER_WORDS[second.text])
                    if second.text in _NUMBER_WORDS
                    else self.notation.value(
                        second.text if second.text[0].isdigit() else "?", token.line
                    )
                )
            return compare(
                self.notation.value(token.formula.text, token.line), first.meaning, right
            ), end + 2
        while self.kind(end) is Kind.COMMA and self.kind(end + 1) is Kind.EXPRESSION:
            end += 2
        shared = (
            self.tokens[end + 1].formula
            if self.kind(end) is Kind.COMMA and self.kind(end + 1) is Kind.CONDITION
            else None
        )
        if shared and name_of(shared.members[0]) and name_of(token.formula.text):
            own = Formula(token.formula.text + shared.text[len(shared.members[0]) :], token.line)
            return self.notation.condition(own), position + 1
        return None

    def _is_bare_join(self, position: int) -> bool:
        """No main clause begins with "and" or "or", unless a comma has closed the condition."""
        before = self.tokens[self.opening : position]
        is_closed = any(t.kind is Kind.COMMA for t in before) and not any(
            t.text == "then" for t in self.tokens[position:]
        )
        return (
            self.kind(position) in (Kind.AND, Kind.OR)
            and self.kind(position - 1) is not Kind.COMMA
            and not is_closed
        )

    def _unread_rest(self, end: int) -> int | None:
        """Where a leading condition ends, if it goes on after `end` in words that were not read."""
        if not (self.is_leading and self._is_bare_join(end)):
            return None
        closers = (Kind.THEN, Kind.COMMA, Kind.BUT, Kind.COLON, None)
        stop = next(k for k in range(end, len(self.tokens) + 1) if self.kind(k) in closers)
        rest = self.tokens[end:stop]
        only_names = any(t.text in ("let", "define", "denote", "put", "set") for t in rest[:2])
        return stop if not only_names and any(t.kind in _SUBSTANCE for t in rest) else None

    def _after_addition(self, start: int) -> int | None:
        """The place after the cue in "if, in addition," and "if also"."""
        cue = start + 1 + (self.kind(start + 1) is Kind.COMMA)
        if (
            self.tokens[start].kind is Kind.IF
            and self.kind(cue)
            and self.tokens[cue].text in _ADDING
        ):
            return cue + 1 + (self.kind(cue + 1) is Kind.COMMA)
        return None

    def _clause(self, position: int, first: bool) -> tuple[Node, int] | None:
        """As in "if E exists" and "when both E0 and E1 are saddles"."""
        subjects, end = [], position
        while self.kind(end) in (Kind.POINT, Kind.PRONOUN):
            subjects.append(self.tokens[end])
            after = end + 1
            while self.kind(after) in (Kind.COMMA, Kind.AND):
                after += 1
            end = after if self.kind(after) is Kind.POINT else end + 1
        found = property_at(self.tokens, end)
        later = (
            [t.text for t in self.tokens[found[1] :] if t.kind in (Kind.THEN, Kind.IF)]
            if found
            else []
        )
        is_joined = self.is_leading and self._is_bare_join(position - 1)
        if not found or not (first or is_joined or later[:1] == ["then"]):
            return None
        while (
            self.kind(found[1]) is Kind.AND
            and (more := property_at(self.tokens, found[1] + 1))
            and self.is_leading
        ):
            found = conjunction([found[0], more[0]]), more[1]
        for subject in subjects:
            if subject.fault:
                raise InputError(subject.fault)
        return conjunction(about(found[0], s.meaning or "?") for s in subjects), found[1]

    def _cited(self, position: int) -> tuple[list[str], int]:
        """The labels of one condition, or of a range such as (H1)-(H3); and where the citation ends."""
        first, last = self.tokens[position].meaning, position + 1
        if self.kind(last + 1) is Kind.REFERENCE and self.tokens[last].text in _RANGE:
            last += 1
        elif self.kind(last) is not Kind.REFERENCE or "-" not in self.tokens[last].raw:
            return [first], position + 1
        ends = [re.fullmatch(r"(.*?)(\d+)", key) for key in (first, self.tokens[last].meaning)]
        if ends[0] and ends[1] and ends[0][1] == ends[1][1] and len(ends[1][2]) < 3:
            keys = [f"{ends[0][1]}{n}" for n in range(int(ends[0][2]), int(ends[1][2]) + 1)]
            if keys and all(key in self.labelled for key in keys):
                return keys, last + 1
        raise InputError("not every condition of the cited range was found; cite each")

    def _of_theorem(self, position: int, found: Hypothesis) -> tuple[Node, int] | None:
        """As in "under the assumptions of Theorem 2"."""
        if not any(t.kind is Kind.CONDITION_NOUN for t in self.tokens[found.start : position]):
            return None
        conditions = self.scene.thread.theorems[self.tokens[position].meaning]
        if len(conditions) != 1 or (condition := next(iter(conditions))) is None:
            raise InputError("the cited theorem has no single hypothesis that was read")
        return condition, position + 1

    def item(
        self, position: int, found: Hypothesis, strong: bool, first: bool
    ) -> tuple[Node, int] | None:
        kind, end = self.kind(position), position + 1
        if kind is None:
            return None
        token = self.tokens[position]
        if kind is Kind.RESULT and self.kind(position - 1) in _IMPOSING:
            raise InputError("a limit, a derivative or a solution stands in it")
        if kind is Kind.VALUE and token.formula:
            found.numbers.append(numbers_in(token.formula, self.scene.thread, True))
            if (
                self.kind(end) in _JOINS
                and self.kind(end + 1) in (Kind.EXPRESSION, Kind.FILLER)
                and (self.tokens[end + 1].formula or self.tokens[end + 1]).text[0].isdigit()
            ):
                raise InputError(
                    "several values are given for one parameter; state one claim for each"
                )
            return TRUE_NODE, end
        if kind in (Kind.CONDITION, Kind.EQUALITY) and token.formula:
            if kind is Kind.EQUALITY and (
                self._is_definition(token.formula) or "matrix}" in token.formula.text
            ):
                return (TRUE_NODE, end) if "matrix}" not in token.formula.text else None
            condition = self.notation.condition(token.formula)
            return (
                None
                if condition.follows_solution and not strong and kind is Kind.EQUALITY
                else (condition, end)
            )
        if kind is Kind.REFERENCE and token.meaning in self.scene.thread.sets:
            return TRUE_NODE, end
        if (
            kind is Kind.REFERENCE
            and self.kind(end) is Kind.COLON
            and self.kind(end + 1) is Kind.CONDITION
        ):
            # In "assume (H1): a < 1", the label only names what follows.
            return self.item(end + 1, found, strong, first)
        if kind is Kind.REFERENCE and token.meaning in self.scene.thread.theorems:
            return self._of_theorem(position, found)
        if kind is Kind.REFERENCE and token.meaning in self.labelled:
            keys, end = self._cited(position)
            joined = conjunction(
                (disjunction if any_one else conjunction)(map(self.notation.condition, formulas))
                for formulas, any_one in map(self.labelled.__getitem__, keys)
            )
            negated = " ".join(t.text for t in self.tokens[end : end + 3]).startswith(
                ("does not hold", "fails", "is not satisfied", "is violated")
            )
            return (
                (
                    Node("not", (joined,)),
                    end
                    + next(
                        k
                        for k, t in enumerate(self.tokens[end:], 1)
                        if t.text in ("hold", "fails", "satisfied", "violated")
                    ),
                )
                if negated
                else (joined, end)
            )
        if kind is Kind.REVERSED:
            last = self.previous[-1] if self.previous else TRUE_NODE
            if last.text not in _REVERSED or len(last.args) != 2:
                raise InputError("it is not clear which inequality is reversed")
            return Node("compare", last.args, _REVERSED[last.text]), end
        if kind is Kind.EXPRESSION:
            return self._compared(position)
        takes_clause = strong or self.tokens[found.start].text == "let"
        is_clause = takes_clause and kind in (Kind.POINT, Kind.PRONOUN)
        return self._clause(position, first) if is_clause else None

    def hypothesis(self, start: int) -> Hypothesis | None:
        marker = self.tokens[start]
        found = Hypothesis(
            start, start + 1, marker.meaning or "if", is_supposed=marker.kind is Kind.SUPPOSE
        )
        strong = marker.kind is Kind.IF or marker.text.startswith(("suppos", "assum"))
        items: list[tuple[set[Kind], Node, int]] = []
        self.is_leading = not any(t.kind in ASSERTING for t in self.tokens[:start])
        adds = self._after_addition(start)
        position, joins = self.skipped(adds or start + 1), set[Kind]()
        self.opening = position
        # In "A and either B or C", so many items are common to all the options.
        common = 0
        if self.kind(position) is Kind.IF or (strong and self.kind(position) is Kind.WEAK_IF):
            return None
        try:
            while step := self.item(position, found, strong, not items):
                gap = self.tokens[items[-1][2] : position] if items else []
                if Kind.OR not in joins and any(t.text == "either" for t in gap):
                    common = len(items)
                items.append((joins, step[0], step[1]))
                found.end = step[1]
                while self.kind(found.end) is Kind.HOLDS:
                    found.end += 1
                position, joins = found.end, set()
                while self.kind(position) in (*_JOINS, *_PASSED):
                    joins.add(self.tokens[position].kind)
                    position += 1
                if joins.isdisjoint((*_JOINS, Kind.WHERE)):
                    break
        except InputError as error:
            found.fault, found.end = (
                f"its condition cannot be read: {first_line(error)}",
                position + 1,
            )
            return found
        if not items:
            return self._wordy(found, position, strong)
        if strong and (stop := self._unread_rest(found.end)):
            words = " ".join("".join(t.raw for t in self.tokens[found.end : stop]).split())
            found.fault = f'its condition goes on with "{words[:80]}", which is not a formula'
            found.end = stop
            return found
        if adds and len(self.previous) != 1:
            found.fault = "it is not clear to which condition its own is added"
        # In "if C, D < 0 and E is a saddle", what follows the comma is a consequence.
        concludes = (
            Kind.AND in joins
            and not any(t.text == "then" for t in self.tokens[position:])
            and self.is_leading
        )
        cut = next(
            (
                k
                for k, (before, _, _) in enumerate(items)
                if Kind.COMMA in before and concludes and k
            ),
            len(items),
        )
        options: list[list[Node]] = [[]]
        if any(Kind.OR in before for before, _, _ in items[:common]):
            found.fault = 'it is not clear how its "and" and "or" are grouped'
        shared = [*self.previous[: bool(adds)], *(node for _, node, _ in items[:common])]
        for before, node, _ in items[common:cut]:
            options += (
                [[]] if Kind.OR in before or (Kind.AND in before and "cases" in marker.text) else []
            )
            options[-1].append(node)
        found.condition = disjunction(
            without_trivia(conjunction(parts), self.scene) for parts in options
        )
        if shared:
            given = without_trivia(conjunction(shared), self.scene)
            found.condition = conjunction([given, found.condition])
        if marker.meaning == "unless":
            found.word, found.condition = "if", Node("not", (found.condition,))
        return found

    def _wordy(self, found: Hypothesis, position: int, strong: bool) -> Hypothesis | None:
        """No formula follows. After "if", or in "under these conditions", that is a condition in words."""
        passed = {t.kind for t in self.tokens[found.start : position]}
        weak = (
            self.tokens[found.start].kind is Kind.WEAK_IF and self.tokens[found.start].text != "as"
        )
        if (
            strong
            or Kind.CONDITION_NOUN in passed
            or (weak and self.kind(position) in (Kind.UNKNOWN, Kind.EXPRESSION, Kind.VAGUE))
        ):
            words = " ".join(
                "".join(t.raw for t in self.tokens[found.start : position + 4]).split()
            )
            found.fault = f'its condition "{words[:80]} ..." is not a formula that could be found'
            return found
        return None


def _is_alternative(first: Hypothesis, second: Hypothesis, tokens: list[Token]) -> bool:
    """As in "if A, or if B" and "not only if A but also if B"."""
    gap = [t.text for t in tokens[first.end : second.start] if t.kind is not Kind.COMMA]
    return gap in (["or"], ["but", "also"]) and all(
        h.word == "if" and not (h.fault or h.numbers) for h in (first, second)
    )


def hypotheses_in(
    tokens: list[Token], scene: Scene, labelled: Labelled, before: list[Node]
) -> list[Hypothesis]:
    """`before` holds the conditions of the sentence before, to which "otherwise" may refer."""
    parser, found, position = _Parser(tokens, scene, labelled, before), list[Hypothesis](), 0
    while position < len(tokens):
        token, own = tokens[position], None
        if token.kind is Kind.OTHERWISE:
            own = Hypothesis(
                position, position + 1, condition=Node("not", (disjunction(parser.previous),))
            )
            if not parser.previous or any(h.fault for h in found):
                own.fault = 'it is not clear what "otherwise" refers to'
        elif token.kind is Kind.WHICH_CASE:
            own = Hypothesis(position, position + 1)
            if len(before) == 2 and not found:
                own.condition = before[int(token.meaning)]
            else:
                own.fault = f'it is not clear what "{token.text}" refers to'
        elif token.kind in (Kind.IF, Kind.WEAK_IF, Kind.SUPPOSE):
            own = parser.hypothesis(position)
        # In "if A ⇔ B", the second only rewrites the first.
        if own and found and token.text == "⇔" and found[-1].end == position:
            found[-1].end = own.end
        elif own:
            if found and _is_alternative(found[-1], own, tokens):
                first = found.pop()
                own.start, own.condition = (
                    first.start,
                    disjunction([first.condition, own.condition]),
                )
            found.append(own)
            parser.previous = [
                h.condition for h in found if h.condition != TRUE_NODE
            ] or parser.previous
        position = own.end if own else position + 1
    return found
