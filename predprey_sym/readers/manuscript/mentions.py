"""Tell what each formula of a sentence is: a point, a value, a condition, or something else."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from ...errors import InputError
from ...language.syntax import Node, name
from .displays import Formula
from .notation import (
    SOMEWHERE,
    entries_of,
    first_line,
    has_decimals,
    is_printed,
    marked_state,
    name_of,
)
from .numbers import numbers_in
from .points import ZERO, fits
from .quantities import is_result
from .scene import Thread
from .sentences import Sentence, Token
from .vocabulary import Kind

_ORTHANT = r"(?:.*\\in\s*)?(?:\\(?:math[a-z]+|text|operatorname)\s*)?\{?(?:int\}?\s*)?(?:\\mathbb\s*)?\{?\\?(?:R|Re)\}*\s*(?!_\{?\d\}?$)(?:[_^]\s*(?:[\d+n]|\{[\d+n,>\\geq ]+\})\s*){1,2}"
_ALL_TIMES = r"t\s*(?:>|\\ge(?:q)?|≥)\s*0|t\s*\\(?:to|rightarrow)\s*\+?\{?\\infty\}?"
_ALL_POSITIVE = r"(\\?[A-Za-z]+)_\{?i\}?\s*>\s*0"
_USUAL_LABEL = r"E(?:bar|hat|tilde|prime)?(?:_\w+)?"
_GLUE = (Kind.COMMA, Kind.AND, Kind.BUT, Kind.COLON)


@dataclass
class Spot:
    """A point as it is written: any of a label, the mark on its states, and coordinates."""

    token: Token
    label: str | None = None
    mark: str | None = None
    coordinates: list[Node | None] | None = None
    fault: str | None = None
    # Whether it is written state by state, as in x* = 1, y* = 2.
    is_run: bool = False

    @property
    def is_printed(self) -> bool:
        nodes = [c for c in self.coordinates or () if c]
        return (
            bool(nodes)
            and len(nodes) == len(self.coordinates or ())
            and is_printed(*nodes)
            and {*nodes} != {ZERO}
        )

    @property
    def has_decimals(self) -> bool:
        return self.is_printed and has_decimals(*filter(None, self.coordinates or ()))


def in_states(node: Node) -> Node:
    return node.rewritten(
        lambda n: name(n.text) if n.op == "coord" and n.args[0].text.startswith(SOMEWHERE) else None
    )


def _add_tuple(spot: Spot, entries: list[str], thread: Thread, line: int) -> None:
    spec = thread.spec
    words = [name_of(entry) for entry in entries]
    marks = [(word, "") if word in spec.states else marked_state(word, spec) for word in words]
    if all(marks) and len({mark[0] for mark in marks if mark}) == len(entries):
        thread.order = [spec.states.index(str(mark[0])) for mark in marks if mark]
    found: list[Node | None] = list(spot.coordinates or [None] * len(entries))
    for index, entry, mark in zip(thread.order, entries, marks, strict=True):
        assigned = Formula(entry, line).equals
        if mark and mark[0] == spec.states[index]:
            spot.mark = mark[1] or spot.mark
            continue
        try:
            node = in_states(thread.notation.value(assigned[-1], line))
            if node.op == "name" and node.text in spec.states and sum(map(bool, marks)) > 1:
                raise InputError("it lists the states in an order that was not found")
            if spec.states[index] in node.names:
                raise InputError("a coordinate of it is given in terms of itself")
            found[index] = ZERO if node.op == "num" and not node.value else node
        except InputError as error:
            spot.fault = first_line(error)
    spot.coordinates = found


def _as_row(text: str) -> str:
    """A column, or a transposed row, as a plain tuple."""
    if column := re.fullmatch(r"\\begin\{pmatrix\}([^&]*)\\end\{pmatrix\}", text):
        return f"({', '.join(row for row in column[1].split(2 * chr(92)) if row.strip())})"
    return re.sub(r"(?<=\))\s*\^\s*\{?(?:[Tt]|\\top|\\intercal|\\math[a-z]+\s*\{T\})\}?$", "", text)


def spot_of(token: Token, thread: Thread) -> Spot | None:
    """The point that a formula such as `E_1 = (K, 0)`, `E_1(K, 0)` or `E_1` gives."""
    formula, spot = token.formula, Spot(token)
    assert formula
    if formula.is_inequality and not (
        formula.relations[-1:] == [">"]
        and formula.members[-1] == "0"
        and entries_of(formula.members[-2])
    ):
        return None
    for member in map(_as_row, formula.equals):
        head, entries = entries_of(member) or (member, [])
        label = name_of(head)
        # As in J(x*, y*) = (K, 0), which says where the Jacobian is taken.
        head, label = ("", None) if label == "J" and len(formula.equals) > 1 else (head, label)
        if (
            (head and not label)
            or len(entries) not in (0, len(thread.spec.states))
            or len(entries) == 1
            and head
        ):
            return None
        if label and (label in thread.spec.taken and not entries):
            return None
        spot.label = spot.label or label
        if entries:
            _add_tuple(spot, entries, thread, formula.line)
    spot.fault = spot.fault or formula.damage
    return spot


def _coordinate(token: Token, thread: Thread, bare: bool) -> tuple[str, str] | None:
    formula = token.formula
    if not formula or formula.is_inequality or len(formula.equals) < 2:
        return None
    word = name_of(formula.equals[0])
    return (word, "") if bare and word in thread.spec.states else marked_state(word, thread.spec)


def _coordinate_run(
    tokens: list[Token], start: int, thread: Thread, bare: bool
) -> tuple[Spot, int] | None:
    """`x* = a and y* = b`, as a point; and where the run ends."""
    spot, seen, end = (
        Spot(
            replace(tokens[start], kind=Kind.POINT),
            coordinates=[None] * len(thread.spec.states),
            is_run=True,
        ),
        set(),
        start,
    )
    for position in range(start, len(tokens)):
        token = tokens[position]
        found = _coordinate(token, thread, bare)
        if (
            found
            and found[0] not in seen
            and spot.mark in (None, found[1])
            and token.formula
            and spot.coordinates
        ):
            spot.mark, end = found[1], position + 1
            seen.add(found[0])
            try:
                node = in_states(
                    thread.notation.last_readable(token.formula.equals[1:], token.line)
                )
                if found[0] in node.names:
                    return None
                spot.coordinates[thread.spec.states.index(found[0])] = node
            except InputError as error:
                spot.fault = first_line(error)
        elif token.kind not in _GLUE:
            break
    # Bare states are also set equal along a nullcline, and R_0 is seldom a coordinate of a state R.
    is_unsure = spot.mark in ("", "_0") and not (
        spot.coordinates and fits(spot.coordinates, thread.probe)
    )
    is_described = any(t.kind is Kind.DESCRIPTION for t in tokens[max(0, start - 4) : start])
    is_whole = len(seen) == len(thread.spec.states) > 1
    is_plain = not any({*c.names} & {*thread.spec.states} for c in spot.coordinates or () if c)
    return (
        (spot, end)
        if seen
        and (spot.mark or is_whole)
        and (not is_unsure or (is_whole and is_plain and is_described))
        else None
    )


def _is_point(spot: Spot, before: list[Token], about_points: bool, thread: Thread) -> bool:
    """Brackets also hold intervals, eigenvectors, initial values and the arguments of functions."""
    cue = next(
        (
            t
            for t in reversed(before)
            if t.kind not in (*_GLUE, Kind.FILLER, Kind.BE, Kind.POINT, Kind.WEAK_IF, Kind.CLOSE)
        ),
        None,
    )
    if cue and (cue.kind is Kind.STARTS or "eigenvector" in cue.text):
        return False
    described = cue is not None and cue.kind is Kind.DESCRIPTION
    known = spot.label in thread.points.called or bool(re.fullmatch(_USUAL_LABEL, spot.label or ""))
    if spot.coordinates is None:
        return known or (
            described and before[-1] is cue and spot.label not in thread.notation.definitions
        )
    given = any(spot.coordinates)
    if spot.label and not known:
        return (
            described or (about_points and given and fits(spot.coordinates, thread.probe))
        ) and spot.label[0] != "J"
    if not given and not spot.label:
        return spot.mark is not None
    return (
        known
        or described
        or spot.mark is not None
        or (
            not spot.fault
            and (fits(spot.coordinates, thread.probe) or (about_points and spot.has_decimals))
        )
    )


def _plain_kind(formula: Formula, thread: Thread, has_values: bool) -> Kind:
    family = re.fullmatch(_ALL_POSITIVE, formula.text)
    if family and any(key.startswith(f"{name_of(family[1])}_") for key in thread.spec.parameters):
        return Kind.FILLER
    if re.fullmatch(_ALL_TIMES, formula.text) or re.fullmatch(
        r"\S+\(0\)(?:\s*=\s*\S+)?\s*(?:>|\\geq?)\s*0", formula.text
    ):
        return Kind.FILLER
    if re.fullmatch(_ORTHANT, formula.text):
        return Kind.SOLUTIONS
    if numbers_in(formula, thread, has_values).any:
        return Kind.VALUE
    if formula.is_inequality:
        return Kind.CONDITION
    return Kind.EQUALITY if formula.relations else Kind.EXPRESSION


def _changes_value(
    tokens: list[Token], position: int, thread: Thread
) -> tuple[Formula, int] | None:
    """As in "raising K to 4" and "K from 2 to 4"."""
    formula = tokens[position].formula
    if not formula or name_of(formula.text) not in thread.spec.parameters:
        return None
    ahead = " ".join(
        t.formula.text.replace(" ", "") if t.formula else t.text
        for t in tokens[position + 1 : position + 7]
    )
    found = re.match(
        r"(?:is (?:(?:in|de)creas|chang|rais|reduc|lower)ed |(?:in|de)creases )?(?:from [\d.]+ )?to (\d[\d.]*)(?= |$)",
        ahead,
    )
    return found and (
        Formula(f"{formula.text} = {found[1]}", formula.line),
        position + 2 + found[0].count(" "),
    )


def _result(tokens: list[Token], position: int, thread: Thread) -> tuple[Formula, int] | None:
    """A formula that is a result; or "y* increases with K" as one. With it, where it ends."""
    formula, end = tokens[position].formula, position + 1
    assert formula
    if end + 1 < len(tokens) and tokens[end].kind is Kind.TREND:
        trend, varied = tokens[end], tokens[end + 1].formula
        if varied and not (formula.relations or varied.relations):
            text = rf"\frac{{d {formula.text}}}{{d {varied.text}}} {trend.meaning} 0"
            formula = Formula(text, formula.line, damage=formula.damage)
            end += 2 + trend.text.endswith(" as")
    # What changes in other words is not passed over in silence.
    changes = marked_state(name_of(formula.text), thread.spec) and any(
        re.match("(?:is )?(?:in|de)creas", t.text) for t in tokens[end : end + 2]
    )
    return (formula, end) if changes or is_result(formula, thread) else None


def _critical_value(formula: Formula, thread: Thread) -> Formula | None:
    """`K_H = 4.2` and `K^* = 4.2` give K."""
    found = re.fullmatch(
        r"(.+?)\s*[_^]\s*(?:[A-Za-z0*]|\{[^{}]+\}|\\ast|\\star)", formula.equals[0]
    )
    if (
        not found
        or name_of(formula.equals[0]) in thread.spec.taken
        or name_of(found[1]) not in thread.spec.parameters
    ):
        return None
    plain = Formula(f"{found[1]} = {formula.equals[-1]}", formula.line)
    return plain if not formula.is_inequality and numbers_in(plain, thread).values else None


def classified(sentence: Sentence, thread: Thread, about_points: bool) -> Iterator[Token | Spot]:
    """The sentence's tokens, as copies, with each formula given its kind."""
    tokens, done, position = sentence.tokens, list[Token](), 0
    has_values = sum(bool(numbers_in(f, thread).values) for f in sentence.formulas) > 1
    about_points = about_points or sentence.has(Kind.DESCRIPTION)
    while position < len(tokens):
        token, end, spot = replace(tokens[position]), position + 1, None
        formula = token.formula
        if (
            formula
            and any(low <= formula.line <= high for low, high in thread.found.spans)
            and len(formula.equals) > 1
            and re.search(r"d\s*\}?\s*\{?(?:t|\\tau)|\\dot|'|prime", formula.equals[0])
        ):
            token.kind, token.formula = Kind.SYSTEM, None
        elif formula and (result := _result(tokens, position, thread)):
            token.kind, token.formula, end = Kind.RESULT, *result
            token.meaning = tokens[position + 1].meaning if end > position + 1 else ""
        elif formula and (change := _changes_value(tokens, position, thread)):
            token.kind, token.formula, end = Kind.VALUE, change[0], change[1]
            for verb in (
                t
                for t in done[-4:]
                if re.fullmatch(r"(?:increas|decreas|rais|reduc|lower|chang)[a-z]*", t.text)
            ):
                verb.kind = Kind.FILLER
        elif (
            formula
            and sentence.has(Kind.BIFURCATION)
            and (critical := _critical_value(formula, thread))
        ):
            token.kind, token.formula = Kind.VALUE, critical
        elif formula:
            token.kind = _plain_kind(formula, thread, has_values)
            if token.kind is not Kind.VALUE and (
                run := _coordinate_run(tokens, position, thread, about_points)
            ):
                spot, end = run
            elif (
                token.kind is not Kind.VALUE
                and (found := spot_of(token, thread))
                and _is_point(found, done, about_points, thread)
            ):
                spot, token.kind = found, Kind.POINT
        done.append(spot.token if spot else token)
        yield spot or token
        position = end
