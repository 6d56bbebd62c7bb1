"""Whether the author asserts a sentence, and whether all of it was understood."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise

from ...errors import InputError
from ..sources.records import Citation, Piece, Role, Words
from .notation import name_of
from .prose import Parsed
from .scene import Scene
from .sentences import Sentence, Token
from .vocabulary import Kind

_LOOSE_FORMULAS = (Kind.CONDITION, Kind.VALUE)
_ECHO = re.compile(
    r"\b(?:vice versa|conversely(?= \.|$)|the converse|so (?:is|are|does)|the same (?:holds|is true))"
)
# Words that add nothing to a formula which is a result by itself.
_ROUND_A_RESULT = ("satisfy", "satisfies", "predator", "prey", "density", "population", "level")
_RESULTS = ("theorem", "lemma", "proposition", "corollary")


def is_unasserted(tokens: list[Token], first_assertion: int) -> bool:
    """A question, an intention or a definition."""
    return any(
        token.kind is Kind.HEDGE
        and not token.meaning
        and not any(t.kind in (Kind.COMMA, Kind.THEN) for t in tokens[k:first_assertion])
        for k, token in enumerate(tokens)
    )


def echo_in(sentence: Sentence) -> str | None:
    """Words that make a second statement out of the first."""
    found = _ECHO.search(sentence.words)
    return found[0] if found else None


def objection(sentence: Sentence, parsed: Parsed) -> str | None:
    """Why no claim may be made of the sentence's words."""
    used = {k for a in parsed.assertions for k in (*a.used, *range(a.start, a.end))}
    used |= {k for h in parsed.hypotheses for k in range(h.start, h.end)}
    if sentence.has(Kind.REPORTED):
        return "it seems to report other people's work"
    for k, token in enumerate(parsed.tokens):
        if token.kind is Kind.HEDGE and token.meaning:
            return f'"{token.text}" leaves open whether it is asserted'
        if (
            token.text == "between"
            and parsed.tokens[k + 1 : k + 2]
            and parsed.tokens[k + 1].kind is Kind.POINT
        ):
            continue
        # What is unstable in one direction is unstable.
        if token.kind in (Kind.VAGUE, Kind.TREND) and not (
            token.meaning == "direction"
            and all(
                a.says and (a.says.is_call("unstable") or a.says.is_call("saddle"))
                for a in parsed.assertions
            )
        ):
            return f'"{token.text}" qualifies it in words, and not by a formula'
        if token.kind is Kind.NOT and k not in used:
            return f'it was not found what "{token.text}" denies'
    return None


def _unplaced(parsed: Parsed) -> list[Token]:
    hidden = {k for h in parsed.hypotheses for k in range(h.start, h.end)}
    hidden |= {k for a in parsed.assertions if a.measure for k in a.used}
    if any(a.kind is Kind.RESULT for a in parsed.assertions):
        hidden |= {k for k, token in enumerate(parsed.tokens) if token.text in _ROUND_A_RESULT}
    return [token for k, token in enumerate(parsed.tokens) if k not in hidden]


def _is_credit(piece: Piece) -> bool:
    is_dated = isinstance(piece, Words) and re.search(r"\b(?:19|20)\d\d\b", piece.text)
    return isinstance(piece, Citation) or bool(is_dated)


def doubts_about(parsed: Parsed, scene: Scene) -> Iterator[str]:
    """What was passed over might narrow the statement."""
    rest = _unplaced(parsed)
    if unknown := [
        t.text
        for t in rest
        if t.kind is Kind.MEASURE or t.kind is Kind.UNKNOWN and t.text.isalpha()
    ]:
        yield f'the words "{" ... ".join(unknown[:4])}" were not understood'
    if any(t.kind is Kind.CONDITION for t in rest):
        yield "it has an inequality whose part in it is not clear"
    if any(
        t.kind in (Kind.OR, Kind.MUST, Kind.CONDITION_NOUN, Kind.OTHER)
        for k, t in enumerate(parsed.tokens)
        if t in rest and not any(a.start <= k < a.end for a in parsed.assertions)
    ):
        yield "it may have a condition or an alternative that was not found"
    last = parsed.hypotheses[-1] if parsed.hypotheses else None
    if (
        last
        and not last.leads
        and parsed.tokens[last.start].kind is Kind.IF
        and any(t.kind is Kind.AND for t in parsed.tokens[last.end :][:1])
    ):
        yield 'what follows "and" may be part of its condition'
    if loose := next(
        (
            t.formula
            for t in rest
            if t.kind is Kind.EXPRESSION
            and t.formula
            and name_of(t.formula.text) not in scene.thread.spec.taken
        ),
        None,
    ):
        yield f"the part of ${loose.text[:60]}$ in it is not clear"
    theorem = scene.sentence.inside(Role.THEOREM)
    if theorem and any(
        t.kind is Kind.REFERENCE and before.text in _RESULTS or t.meaning.startswith(_RESULTS)
        for before, t in pairwise(rest)
    ):
        yield "it may take over the hypotheses of the result that it cites"
    if scene.sentence.has(Kind.CITATION) or (theorem and any(map(_is_credit, theorem.title))):
        yield "it cites other work, and may be about another system"


def note_mentions(parsed: Parsed, aside: list[Token], scene: Scene) -> None:
    """Keep each inequality that the sentence has but does not impose."""
    for token in (*aside, *_unplaced(parsed)):
        if token.formula and token.kind in _LOOSE_FORMULAS:
            with suppress(InputError):
                parsed.mentioned.append(scene.thread.notation.condition(token.formula))
