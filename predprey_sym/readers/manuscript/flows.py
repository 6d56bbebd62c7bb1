"""Printed rates of change, conserved quantities, closed forms and limits."""

from __future__ import annotations

import re
from contextlib import suppress

from ...errors import InputError
from ...language.syntax import TRUE_NODE, Node, call, compare, conjunction, name
from ..sources.records import Role
from .displays import Formula
from .hypotheses import Hypothesis
from .notation import RATE, as_states, entries_of, first_line, name_of
from .numbers import merged
from .points import ZERO
from .probing import Probe, close, value_of
from .scene import Numbers, Reading, Scene, Thread, under
from .sentences import Token
from .vocabulary import Kind

_LIMIT = r"\\?lim\s*_\s*\{\s*t\s*\\(?:to|rightarrow)\s*\{?\+?\s*\\infty\}?\s*\}(.*)"
_STEP = 1e-6


def _rate(node: Node, probe: Probe) -> complex | None:
    """Along the field, at the arbitrary state."""
    with suppress(ArithmeticError, ValueError):
        here = [probe.values[x] for x in probe.states]
        speeds = probe.field(here)
        ends = [
            value_of(node, probe.at([x + s * _STEP * v for x, v in zip(here, speeds, strict=True)]))
            for s in (1, -1)
        ]
        if ends[0] is not None and ends[1] is not None:
            return (ends[0] - ends[1]) / (2 * _STEP)
    return None


def _with_rates(node: Node, probe: Probe) -> complex | None:
    rates = {part: _rate(part.args[0], probe) for part in node.walk() if part.is_call("rate")}
    keys = {part: f"rate {k}" for k, part in enumerate(rates)}
    known = {keys[part]: x for part, x in rates.items() if x is not None}
    return value_of(
        node.rewritten(lambda n: name(keys[n]) if n in keys else None), probe.values | known
    )


def solves(formula: Formula, thread: Thread) -> bool:
    """Whether a formula x(t) = ... meets the equation of x, which involves no other state."""
    with suppress(InputError):
        state, value = _closed_form(formula, thread) or (None, ZERO)
        if state:
            probe = thread.probe
            before, now, after = (
                value_of(value, probe.values | {"t": 0.3 + k * _STEP}) for k in (-1, 0, 1)
            )
            if before is not None and now is not None and after is not None:
                speed = value_of(
                    thread.spec.equations[probe.states.index(state)], probe.values | {state: now}
                )
                return close((after - before) / (2 * _STEP), speed, 1e-4)
    return False


def _closed_form(formula: Formula, thread: Thread) -> tuple[str, Node] | None:
    head, arguments = entries_of(formula.equals[0]) or (formula.equals[0], [])
    state = name_of(head)
    is_bare = (
        not arguments
        and len(formula.equals) > 1
        and re.search(r"(?<![A-Za-z\\])t(?![a-z])|[A-Za-z]t\}", formula.equals[-1])
    )
    if (
        not (arguments == ["t"] or is_bare)
        or state not in thread.spec.states
        or len(formula.equals) < 2
        or formula.is_inequality
        or r"\int" in formula.text
    ):
        return None
    value = thread.notation.last_readable(formula.equals[1:], formula.line)
    if (
        any(n.op == "at" and n.args[0] != ZERO for n in value.walk())
        and "t" not in as_states(value).names
    ):
        # A curve in the phase plane, such as a nullcline.
        return None
    return (
        (str(state), value)
        if "t" in value.names or any(n.op == "at" for n in value.walk())
        else None
    )


class Flows:
    def __init__(self, tokens: list[Token], hypotheses: list[Hypothesis], scene: Scene) -> None:
        self.tokens, self.hypotheses, self.scene = tokens, hypotheses, scene
        self.thread, self.notation = scene.thread, scene.thread.notation

    def _state(self, token: Token, says: Node, doubt: str | None) -> None:
        scene, position = self.scene, self.tokens.index(token)
        own = [h for h in self.hypotheses if not h.start <= position < h.end]
        firm = [p for p in scene.premises if p.firm and not scene.sentence.inside(Role.PROOF)]
        for fault in (
            *(h.fault for h in own if self.tokens[h.start].kind is Kind.IF),
            *(p.fault for p in firm),
        ):
            if fault:
                raise InputError(fault)
        condition = self.thread.bound(
            conjunction(
                dict.fromkeys(
                    [*(p.condition for p in firm if p.condition), *(h.condition for h in own)]
                )
            ),
            None,
        )
        says, numbers = self.thread.bound(says, None), merged(n for h in own for n in h.numbers)
        earlier = [
            self.thread.bound(p.condition, self.thread.focus)
            for p in scene.premises
            if p.condition and not p.condition.mentions("det", "trace")
        ]
        rivals = [
            Reading(under(says, conjunction([condition, extra])), numbers) for extra in earlier[-2:]
        ]
        scene.state(
            token.line,
            under(says, condition),
            [doubt],
            Numbers(numbers.values),
            [*rivals, Reading(says, scene.numbers)],
        )

    def _derivative(self, token: Token, formula: Formula) -> None:
        left = as_states(self.notation.value(formula.members[0], formula.line))
        if not left.mentions("rate") or len(formula.members) < 2:
            return
        if len(formula.equals) > 1:
            right = as_states(self.notation.last_readable(formula.equals[1:], formula.line))
            right_as_printed = close(
                _with_rates(left, self.thread.probe), _with_rates(right, self.thread.probe), 1e-4
            )
            of_state = left.is_call("rate") and left.args[0].op == "name"
            conditional = any(h.condition != TRUE_NODE for h in self.hypotheses)
            if (
                right.mentions("rate")
                or (right == ZERO and not right_as_printed)
                or (of_state and not conditional)
                or formula.equals[-1] == "0" != formula.equals[1]
            ):
                return
            self._state(
                token,
                compare(left, "==", right),
                None
                if right_as_printed
                else "it is a step of a derivation, which may rest on more than was found",
            )
        elif formula.relations[0] in ("<=", ">=") and self.scene.sentence.inside(
            Role.PROOF, Role.THEOREM
        ):
            right = as_states(self.notation.value(formula.members[1], formula.line))
            if not right.mentions("rate"):
                self._state(
                    token,
                    compare(left, formula.relations[0], right),
                    "it is a step of a proof, which may rest on more than was found",
                )

    def _limit(self, token: Token, quantity: str, end: str) -> None:
        value, moving = (
            self.notation.value(end.lstrip("+"), token.line),
            self.thread.in_time(self.notation.value(quantity, token.line)),
        )
        if moving.follows_solution and not value.follows_solution and "t" not in value.names:
            firm = self.scene.sentence.inside(Role.THEOREM)
            self._state(
                token,
                compare(call("limit", moving), "==", value),
                None if firm else "it is not said which solutions are meant",
            )

    def _doubt_of_solution(self, state: str, value: Node) -> str | None:
        spec = self.thread.spec
        rate = spec.equations[spec.states.index(state)]
        if {*rate.names} & {*spec.states} - {state} and not self.scene.sentence.inside(
            Role.THEOREM
        ):
            return "it may hold only in a special case, or near an equilibrium"
        return (
            None
            if {*rate.names} - {state} <= {*value.names}
            else "it lacks a parameter, and may solve another equation"
        )

    def _is_printed_value(self, formula: Formula) -> bool:
        """As `R_0 = 1.04` is, where R_0 has a formula and the parameters have values."""
        word = name_of(formula.equals[0])
        is_defined = word not in self.thread.spec.taken and any(
            not d.is_number for d in self.notation.definitions.get(word or "", ())
        )
        is_decimal = len(formula.equals) > 1 and re.fullmatch(r"-?\s*\d*\.\d+", formula.equals[-1])
        return bool(
            is_defined
            and is_decimal
            and self.scene.numbers.values
            and self.notation.attempt(formula.equals[0], formula.line)
        )

    def _formula(self, token: Token, formula: Formula) -> None:
        sentence = self.scene.sentence
        limit = re.fullmatch(_LIMIT, formula.members[0])
        if re.match(r"\\lim(?:sup|inf)", formula.text):
            raise InputError("this upper or lower limit is not one as time grows")
        if limit and len(formula.equals) > 1:
            self._limit(token, limit[1], formula.equals[-1])
        elif formula.relations == ["to"] and "(t)" in formula.members[0]:
            self._limit(token, *formula.members)
        elif RATE.search(formula.members[0]) or re.fullmatch(
            r"[A-Z]'(?:\(t\))?", formula.members[0]
        ):
            with suppress(InputError):
                self._derivative(token, formula)
        elif ("(t)" in formula.members[0] or solves(formula, self.thread)) and (
            closed := _closed_form(formula, self.thread)
        ):
            state, value = closed
            if "t" not in value.names and any(
                re.match(r"t\s*\\(?:to|rightarrow)", f.text) for f in sentence.formulas
            ):
                self._limit(token, formula.equals[0], formula.equals[-1])
            elif "t" in value.names:
                self._state(
                    token,
                    compare(Node("at", (name("t"),), state), "==", value),
                    self._doubt_of_solution(state, value),
                )
        elif self._is_printed_value(formula):
            word, printed = (
                self.notation.value(formula.equals[0], formula.line),
                self.notation.value(formula.equals[-1], formula.line),
            )
            if self.thread.spec.is_plain(word) and {*word.names} <= {*self.thread.spec.parameters}:
                self.scene.state(
                    token.line, compare(word, "~=", printed), (), Numbers(self.scene.numbers.values)
                )
        elif (
            len(formula.equals) > 1
            and (sentence.has(Kind.CONSERVED) or "constant" in formula.equals[-1])
            and name_of((entries_of(formula.equals[0]) or formula.equals)[0])
        ):
            with suppress(InputError):
                sides = [side for side in formula.equals[1:] if "constant" not in side]
                quantity = as_states(self.notation.last_readable(sides or ["?"], formula.line))
                if len({*quantity.names} & {*self.thread.spec.states}) > 1:
                    self._state(
                        token,
                        compare(call("rate", quantity), "==", ZERO),
                        None
                        if sentence.has(Kind.CONSERVED) and len(sentence.formulas) < 3
                        else "it may not be meant as a first integral",
                    )

    def read(self) -> None:
        hidden = {
            k
            for h in self.hypotheses
            if self.tokens[h.start].text != "as"
            for k in range(h.start, h.end)
        }
        for position, token in enumerate(self.tokens):
            if (
                token.formula
                and token.kind in (Kind.EQUALITY, Kind.CONDITION)
                and (
                    position not in hidden
                    or RATE.match(token.formula.text)
                    and self.tokens[position - 1].kind is Kind.COMMA
                )
            ):
                try:
                    self._formula(token, token.formula)
                except InputError as error:
                    self.scene.faults.append((token.line, first_line(error)))
