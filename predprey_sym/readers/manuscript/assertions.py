"""What the words of a sentence assert, and of what: found verb by verb, outside its hypotheses."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from ...language.syntax import Node, call, compare, conjunction, name, number
from .hypotheses import Hypothesis
from .predicates import PROPERTIES, meaning_of, negated, run_at
from .sentences import Token
from .vocabulary import ASSERTING, Kind, phrase_at

_ADVERBS = (Kind.NOT, Kind.ALWAYS, Kind.FILLER, Kind.THEN, Kind.BE, Kind.COLON, Kind.HOLDS)
_SUBJECTS = (Kind.POINT, Kind.PRONOUN, Kind.SYSTEM, Kind.SOLUTIONS, Kind.DESCRIPTION)
# What may stand between a subject and its verb.
_INSERTED = (
    Kind.COMMA, Kind.AND, Kind.BUT, Kind.WHERE, Kind.EQUALITY, Kind.REFERENCE, Kind.CITATION, Kind.OPEN, Kind.CLOSE,
    Kind.WEAK_IF, Kind.STARTS, Kind.AT, Kind.OTHERWISE, Kind.WHICH_CASE, Kind.RESPECTIVELY, *_ADVERBS,
)  # fmt: skip
_YIELDS = ("we have", "get", "obtain", "gives", "giving", "yields", "indicates", "indicating")
_ENDS_CLAUSE = (Kind.IF, Kind.BUT, Kind.THEN)


@dataclass
class Assertion:
    """`says` is about each of `subjects`; or, with `kind` CONVERGES, solutions tend to `target`.

    With `kind` RESULT, `target` is the formula that says it.
    """

    start: int
    end: int
    kind: Kind
    says: Node | None = None
    subjects: list[Token] = field(default_factory=list)
    target: Token | None = None
    fault: str | None = None
    doubt: str | None = None
    # What the author says beyond `says`.
    omits: str | None = None
    # A word such as "period", and the text of its value.
    measure: tuple[str, str] | None = None
    # The tokens that it accounts for.
    used: set[int] = field(default_factory=set)


class _Finder:
    def __init__(self, tokens: list[Token], hypotheses: list[Hypothesis]) -> None:
        self.tokens, self.found = tokens, list[Assertion]()
        self.hidden = {k for h in hypotheses for k in range(h.start, h.end)}

    def back(self, position: int) -> Iterator[tuple[int, Token]]:
        return ((k, self.tokens[k]) for k in range(position - 1, -1, -1) if k not in self.hidden)

    def adverbs(self, position: int) -> list[tuple[int, Token]]:
        found: list[tuple[int, Token]] = []
        for k, token in self.back(position):
            if token.kind not in _ADVERBS or k != position - 1 - len(found):
                break
            found.append((k, token))
        return found

    def negation(self, assertion: Assertion, words: list[tuple[int, Token]]) -> None:
        text = " ".join(token.text for _, token in reversed(words))
        assertion.used |= {k for k, _ in words}
        if re.search(
            r"(?:not|never) (?:be )?(?:always|all|every|both)|\b(?:false|impossible)\b", text
        ):
            assertion.fault = "the reach of its negation is not clear"
        elif assertion.says and sum(token.kind is Kind.NOT for _, token in words) == 1:
            assertion.says = negated(assertion.says)

    def subjects(self, position: int) -> list[Token] | None:
        """None if some other noun is the subject. After "and", it is that of the assertion before."""
        last = self.found[-1] if self.found else None
        # As in "exists on $I$ and remains positive".
        is_elided = (
            position > 0
            and self.tokens[position - 1].kind is Kind.AND
            and self.tokens[position].kind is Kind.BE
            and bool(last and last.fault)
        )
        for k, token in self.back(position):
            if last and last.start <= k < last.end:
                return last.subjects or None
            if token.kind in _SUBJECTS:
                return self.noun_phrase(k)
            if token.kind not in _INSERTED and not (is_elided and last and k >= last.end):
                return None
        return []

    def noun_phrase(self, position: int) -> list[Token]:
        """A list of points; or the head of a phrase such as "all solutions of the system"."""
        found, last = [self.tokens[position]], self.found[-1].end if self.found else 0
        gap: list[Token] = []
        for k, token in self.back(position):
            words = {t.text for t in gap}
            if (
                k < last
                or token.kind not in (*_SUBJECTS, *_INSERTED)
                or token.kind in (Kind.BE, Kind.THEN, Kind.BUT)
            ):
                break
            if token.kind not in _SUBJECTS:
                gap.append(token)
            elif (
                token.kind is Kind.POINT is found[0].kind
                and words <= {",", "and", "the"}
                and (len(found) > 1 or "and" in words)
                and not self.is_object(k)
            ):
                found, gap = [token, *found], []
            elif (
                token.kind is not Kind.PRONOUN
                and found[0].kind is not Kind.POINT
                and (
                    words & {"of", "in", "for"}
                    or found[0].text == "which"
                    or (token.kind is Kind.SOLUTIONS and "," not in words)
                )
            ):
                found, gap = [token], []
            else:
                break
        return found

    def is_object(self, position: int) -> bool:
        return position > 0 and self.tokens[position - 1].text in ("at", "of", "to", "for")

    def check_subject(self, assertion: Assertion) -> None:
        """In "the cycle around E is stable" and "one of E and F is stable", E is not the subject."""
        if not assertion.subjects or assertion.subjects[0].kind is not Kind.POINT:
            return
        before = [t for _, t in self.back(self.tokens.index(assertion.subjects[0]))]
        # The rest of a list, as in "one of E and F".
        while (
            before
            and before[0].text in ("the", "and", ",")
            and len(before) > 1
            and (before[0].text == "the" or before[1].kind is Kind.POINT and not self.found)
        ):
            before = before[1 if before[0].text == "the" else 2 :]
        if len(before) < 2 or not (before[0].kind is Kind.AT or before[0].text in ("of", "from")):
            return
        head = before[1]
        if head.kind in (Kind.CYCLE, Kind.AMOUNT) or head.text in ("one", "either", "any"):
            assertion.fault = f'it is said of "{head.text} {before[0].text} ...", and not of one named equilibrium'
        elif head.kind in (Kind.DESCRIPTION, Kind.POINT, Kind.SOLUTIONS):
            assertion.doubt = f'it may be said of "{head.text} {before[0].text} ..."'

    def place(self, assertion: Assertion) -> list[Token]:
        """The point after "at" or "around" in the same sentence, the nearest first."""
        spots = [
            k for k, token in enumerate(self.tokens) if token.kind is Kind.POINT and k not in self.hidden
            and any(t.kind is Kind.AT or t.text in ("at", "from", "between") for t in self.tokens[max(0, k - 2) : k])
        ]  # fmt: skip
        return [self.tokens[k] for k in sorted(spots, key=lambda k: abs(k - assertion.start))[:1]]

    def next_point(self, position: int) -> int | None:
        for k in range(position, len(self.tokens)):
            if self.tokens[k].kind is Kind.POINT:
                return k
            if self.tokens[k].kind not in (Kind.FILLER, Kind.PROPERTY, Kind.COMMA, Kind.GLOBAL):
                return None
        return None

    def is_classified(self, start: int, end: int) -> bool:
        """As in "we get a saddle" and "indicating an unstable node", where the type is the noun."""
        before, last = self.tokens[max(0, start - 2) : start], self.tokens[end - 1]
        is_noun = last.meaning in (
            "saddle(@)",
            "node(@)",
            "focus(@)",
            "center(@)",
        ) or last.text in ("source", "sink")
        verb = before[0] if len(before) == 2 and before[1].text in ("a", "an") else None
        return (
            is_noun
            and verb is not None
            and (verb.kind in (Kind.HAS, Kind.THEN) or verb.text in _YIELDS)
        )

    def of_point(self, position: int) -> Assertion | None:
        token = self.tokens[position]
        says, end = run_at(self.tokens, position)
        assertion, words = Assertion(position, end, Kind.PROPERTY, says), self.adverbs(position)
        if end < len(self.tokens) and self.tokens[end].kind in (Kind.POINT, Kind.DESCRIPTION):
            # As in "is a stable equilibrium"; or a mere epithet, as in "tends to the stable point".
            if not any(t.kind is Kind.BE for _, t in words):
                return None
            assertion.end += 1
        if (
            end < len(self.tokens)
            and self.tokens[end].text == "of"
            and not any(t.kind is Kind.BE for _, t in words)
        ):
            # A noun, as in "the LAS of E".
            return None
        self.negation(assertion, words)
        opening = position - len(words)
        has_verb = token.kind is Kind.VERB_PROPERTY or any(
            t.kind in (Kind.BE, Kind.COLON) for _, t in words
        )
        has_verb |= any(t.text == "makes" for t in self.tokens[max(0, opening - 3) : opening])
        subjects = self.subjects(opening)
        if self.is_classified(position, end):
            assertion.subjects = self.place(assertion)
            assertion.doubt = None if assertion.subjects else "the equilibrium is not named here"
            return assertion
        elided = bool(self.found) and subjects is self.found[-1].subjects
        if subjects is None or not (has_verb or elided or not subjects):
            assertion.fault = f'it was not found what is said to be "{token.text}"'
        elif subjects and subjects[0].kind is Kind.SOLUTIONS:
            assertion.fault = f'"{token.text}" is said of solutions, and not of an equilibrium'
            assertion.subjects = subjects
        else:
            of_system = bool(subjects) and subjects[0].kind is Kind.SYSTEM
            assertion.subjects = (self.place(assertion) if of_system else []) or subjects
            assertion.doubt = None if has_verb or subjects else "it is not a whole sentence"
            self.check_subject(assertion)
        return assertion

    def of_having(self, position: int) -> Assertion | None:
        """As in "has a unique positive equilibrium" and "there is a stable coexistence state"."""
        tokens, end, amount = self.tokens, position + 1, None
        words = self.adverbs(position)
        while end < len(tokens) and tokens[end].kind in (
            Kind.AMOUNT,
            Kind.NOT,
            Kind.FILLER,
            Kind.ALWAYS,
        ):
            amount = tokens[end].meaning or amount
            words.insert(0, (end, tokens[end]))
            end += 1
        quality, stop = (
            run_at(tokens, end)
            if end < len(tokens) and tokens[end].kind is Kind.PROPERTY
            else (None, end)
        )
        spot = self.next_point(stop)
        if spot is None or (tokens[spot].formula and not (amount or quality or self.hidden)):
            return None
        relation, _, count = (amount or ">= 1").partition(" ")
        subject = name("Subject")
        says = (
            call("exists", subject)
            if amount in (None, ">= 1")
            else compare(call("count", subject), relation, number(int(count)))
        )
        if amount and tokens[spot].text == "§":
            return None
        sort = phrase_at(tokens[spot].text)[2]
        if amount and tokens[spot].formula and (not sort or (sort != "interior" and count != "1")):
            fault = "it counts more equilibria than those of one kind"
            return Assertion(position, spot + 1, Kind.HAS, subjects=[tokens[spot]], fault=fault)
        assertion = Assertion(
            position,
            spot + 1,
            Kind.HAS,
            conjunction(dict.fromkeys([says, *filter(None, [quality])])),
            [tokens[spot]],
        )
        self.negation(assertion, words)
        if quality and quality != says and amount:
            assertion.doubt = "the count may be only of those with that property"
        return assertion

    def of_event(self, position: int) -> Assertion | None:
        """A bifurcation or a cycle, which the system has or which occurs."""
        token, before = self.tokens[position], list[tuple[int, Token]]()
        for k, other in self.back(position):
            if other.kind not in (*_ADVERBS, Kind.HAS, Kind.AMOUNT):
                break
            before.append((k, other))
        after = [
            t
            for t in self.tokens[position + 1 : position + 3]
            if t.kind is Kind.HAS or t.text in ("exists", "exist")
        ]
        has_verb = (
            after
            or any(t.kind in (Kind.HAS, Kind.BE) or t.text == "shows" for _, t in before)
            or " is " in token.text
        )
        assertion = Assertion(
            position, position + 1 + 2 * bool(after), token.kind, meaning_of(token.meaning)
        )
        amount = next((t for _, t in before if t.kind is Kind.AMOUNT and t.meaning != ">= 1"), None)
        if amount and token.meaning == "limit_cycle(@)" and "stable" not in token.text:
            # "Two cycles" are those that were found; only "exactly" denies a third.
            is_bare = not amount.text.startswith(("at ", "exactly", "only", "precisely"))
            count = amount.meaning.replace("==", ">=") if is_bare else amount.meaning
            assertion.says, amount = meaning_of(f"cycles(@) {count}"), None
        self.negation(assertion, before)
        self.measure(assertion)
        assertion.subjects = self.place(assertion) or [
            t for t in self.subjects(position - len(before)) or () if t.kind is Kind.POINT
        ]
        if (
            not has_verb
            and not self.hidden
            and not any(t.kind in (Kind.BE, Kind.HAS) for t in self.tokens)
        ):
            # A title, or a caption that only names its topic.
            return None
        if not has_verb or amount:
            assertion.fault = f'it was not found what is said of the "{token.text}"'
        elif token.kind is Kind.CYCLE and "stable" in token.text:
            is_denied = any(t.kind is Kind.NOT for _, t in before)
            if is_denied or "unstable" in token.text:
                assertion.fault = f'the statement language has no word for "{token.text}"'
            elif not token.meaning.startswith("unique"):
                assertion.omits = "that the cycle is stable"
        elif token.meaning.startswith("pitchfork") and "critical" in token.text:
            assertion.omits = "on which side the branches lie"
            if assertion.says and assertion.says.op == "not":
                assertion.fault = f'the statement language has no word for "{token.text}"'
        return assertion

    def measure(self, assertion: Assertion) -> None:
        """As in "a limit cycle around E with period 18.4"."""
        word = {Kind.CYCLE: "period", Kind.BIFURCATION: "frequency"}[assertion.kind]
        for k, (token, value) in enumerate(pairwise(self.tokens)):
            if k > assertion.start and token.kind in (*ASSERTING, Kind.BUT):
                break
            if k > assertion.start and token.kind is Kind.MEASURE and token.meaning == word:
                assertion.measure = word, value.formula.equals[-1] if value.formula else value.text
                assertion.used |= {k, k + 1}

    def of_result(self, position: int) -> Assertion:
        """What comes before it may deny it, or make it part of a longer phrase."""
        assertion = Assertion(position, position + 1, Kind.RESULT, target=self.tokens[position])
        before, after = (
            self.tokens[max(0, position - 2) : position],
            self.tokens[position + 1 : position + 3],
        )
        if before and (
            before[-1].kind is Kind.AT or before[-1].text in ("of", "to", "in", "on", "by", "from")
        ):
            assertion.fault = f'it was not found what is said "{before[-1].text}" its formula'
        if self.tokens[position].meaning and any(
            {t.kind for t in pair} in ({Kind.EXPRESSION, Kind.AND}, {Kind.EXPRESSION, Kind.COMMA})
            for pair in (before, after)
        ):
            assertion.omits = "the rest of its list"
        return assertion

    def of_solutions(self, position: int) -> Assertion | None:
        token, words = self.tokens[position], self.adverbs(position)
        subjects = self.subjects(position - len(words))
        kinds = (
            (Kind.SOLUTIONS,) if token.meaning == "positive()" else (Kind.SOLUTIONS, Kind.SYSTEM)
        )
        if (
            token.meaning == "positive()"
            and subjects
            and subjects[0].kind is Kind.POINT
            and any(t.kind is Kind.BE for _, t in words)
        ):
            assertion = Assertion(
                position, position + 1, Kind.PROPERTY, meaning_of("exists(@)"), subjects
            )
        elif subjects and subjects[0].kind in kinds:
            assertion = Assertion(
                position, position + 1, Kind.GLOBAL, meaning_of(token.meaning), subjects
            )
            assertion.doubt = (
                "solutions may be meant to reach zero" if token.text.startswith("non") else None
            )
        elif token.meaning == "permanent()":
            fault = f'"{token.text}" is not said of the whole system'
            return Assertion(position, position + 1, Kind.GLOBAL, fault=fault)
        else:
            return None
        self.negation(assertion, words)
        return assertion

    def of_limit(self, position: int) -> Assertion | None:
        spot = self.next_point(position + 1)
        if spot is None:
            return None
        words = self.adverbs(position)
        assertion = Assertion(
            position,
            spot + 1,
            Kind.CONVERGES,
            None,
            self.subjects(position - len(words)) or [],
            self.tokens[spot],
        )
        if any(t.kind is Kind.NOT for _, t in words):
            assertion.fault = "it says where solutions do not go, which cannot be stated"
        return assertion

    def at(self, position: int) -> Assertion | None:
        kind = self.tokens[position].kind
        if kind is Kind.WORDLESS:
            fault = f'the statement language has no word for "{self.tokens[position].text}"'
            return Assertion(position, position + 1, kind, fault=fault)
        reader = {
            **dict.fromkeys(PROPERTIES, self.of_point), Kind.HAS: self.of_having, Kind.BIFURCATION: self.of_event,
            Kind.CYCLE: self.of_event, Kind.GLOBAL: self.of_solutions, Kind.CONVERGES: self.of_limit,
            Kind.RESULT: self.of_result,
        }.get(kind)  # fmt: skip
        return reader(position) if reader else None


def assertions_in(tokens: list[Token], hypotheses: list[Hypothesis]) -> list[Assertion]:
    finder, position = _Finder(tokens, hypotheses), 0
    while position < len(tokens):
        found = None if position in finder.hidden else finder.at(position)
        finder.found += [found] if found else []
        position = found.end if found else position + 1
    return finder.found


def attach(tokens: list[Token], hypotheses: list[Hypothesis], assertions: list[Assertion]) -> None:
    """Decide for each hypothesis whether it leads the next assertion or follows the last."""
    for count, hypothesis in enumerate(hypotheses):
        earlier = [a for a in assertions if a.start < hypothesis.start]
        later = [a for a in assertions if a.start >= hypothesis.end]
        if not earlier:
            continue
        previous = (
            hypotheses[count - 1]
            if count and hypotheses[count - 1].start > earlier[-1].start
            else None
        )
        gap = {t.kind for t in tokens[(previous or earlier[-1]).end : hypothesis.start]}
        parted = not gap.isdisjoint((Kind.AND, Kind.BUT, Kind.THEN))
        hypothesis.leads = bool(later) and (parted or bool(previous and previous.leads))


def governing(
    assertion: Assertion,
    tokens: list[Token],
    hypotheses: list[Hypothesis],
    assertions: list[Assertion],
) -> tuple[list[Hypothesis], list[Hypothesis]]:
    """The hypotheses that surely govern an assertion, and those that may."""
    sure: list[Hypothesis] = []
    unsure: list[Hypothesis] = []
    for hypothesis in hypotheses:
        if hypothesis.leads and hypothesis.start < assertion.start:
            # A new case replaces the last, but stays within a supposition.
            replaced = any(h.start < a.start < hypothesis.start for h in sure for a in assertions)
            unsure += [
                h
                for h in sure
                if replaced and not h.is_supposed and hypothesis.condition.op != "not"
            ]
            sure = [h for h in sure if not replaced or h.is_supposed] + [hypothesis]
        elif not hypothesis.leads and hypothesis.start > assertion.start:
            between = [a for a in assertions if assertion.start < a.start < hypothesis.start]
            own = [
                h
                for h in hypotheses
                if assertion.start < h.start < (between[-1].start if between else 0)
            ]
            parted = (
                any(
                    t.kind in _ENDS_CLAUSE or t.text == "always"
                    for t in tokens[assertion.end : between[-1].start]
                )
                if between
                else False
            )
            # A clause that was not read keeps its own condition.
            gap = [t.kind for t in tokens[(between or [assertion])[-1].end : hypothesis.start]]
            after = gap[gap.index(Kind.BUT) :] if Kind.BUT in gap else []
            if not own and not parted and {Kind.BE, Kind.HAS}.isdisjoint(after):
                (sure if all(a.subjects == assertion.subjects for a in between) else unsure).append(
                    hypothesis
                )
    return sure, unsure
