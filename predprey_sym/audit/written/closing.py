"""The last step of a written proof: from the working and the hypothesis to the conclusion."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from ...algebra.decide import implies
from ...algebra.formula import FALSE, TRUE, Atom, Formula, all_of, atom
from ...algebra.poly import NEG, NONNEG, NONPOS, POS, ZERO, Rat, product
from ...errors import OutOfReach
from ...kernel.cases import Case
from ...kernel.meaning import comparisons
from ...kernel.proofs import Basis
from ...kernel.theorems.theorem import Inequality
from ...kernel.words import (
    LIMITS,
    LOCAL_PREDICATES,
    word_of,
)
from ...kernel.words.word import Predicate
from ...language.arithmetic import SIGNS, flattened
from ...language.remarks import Remark, say
from ...language.syntax import (
    Node,
)
from ..borders import context_in_parameters
from ..shown_numbers import exact_or_rounded
from .signs import BY_SOLVER
from .working import UNPRINTABLE, Working


@dataclass(frozen=True)
class Closing:
    working: Working

    @property
    def case(self) -> Case:
        return self.working.case

    def _compared(self, leaf: Node) -> Iterator[Remark]:
        left, right = leaf.args
        if leaf.text == "~=":
            printed = min(leaf.args, key=lambda side: len(side.names))
            digits = 2 + max(len(n.text) for n in printed.walk() if n.op in ("num", "imag"))
            value = self.case.meaning(*Basis).value(right if printed is left else left)
            yield say(
                "The value is {}, which has the stated digits.",
                exact_or_rounded(_constant(value), digits)[0],
            )
            return
        meaning = self.case.meaning(*Basis)
        gap = meaning.real(left) - meaning.real(right)
        shown, why = self.working.writer.signed(
            Inequality(self.case.lowered.premise.maybe, (gap,), SIGNS[leaf.text])
        )
        itself = (
            [self.working.writer.condition(atom(gap, s)) for s in (NEG, NONPOS, POS, NONNEG)]
            if gap.free
            else []
        )
        # An inequality is no reason for itself.
        if any(word in itself for remark in why for word in remark.words):
            why = [say(", as the hypotheses imply.")]
        yield from (say("The left side less the right is", shows=shown), *why)

    def remarks(self) -> Iterator[Remark]:
        lowered, conclusion = self.case.lowered, self.case.implication.conclusion
        premise, goal = lowered.premise.maybe, ~lowered.failure.maybe
        parts = comparisons(conclusion)
        is_direct = not any(
            isinstance(word_of(n), Predicate) or n.is_call("count")
            for n in self.case.implication.whole.walk()
        )
        if is_direct and all(
            part.op == "compare" and part.text in (*SIGNS, "~=") for part in parts
        ):
            with suppress(*UNPRINTABLE, AssertionError):
                yield from [remark for part in parts for remark in self._compared(part)]
                return
        if all(part.op == "compare" and part.text == "==" for part in parts):
            using = (
                ""
                if goal is TRUE
                else " by these equations"
                if self.case.sites and is_direct
                else " under the hypothesis"
            )
            if not conclusion.mentions("count", "cycles", *LIMITS):
                is_shown = any(
                    r.formula == self.case.implication.claim.statement for r in self.working.remarks
                )
                yield from (
                    []
                    if is_shown
                    else [say(f"Simplifying both sides{using} shows that they agree.")]
                )
                return
        if conclusion.mentions(*LOCAL_PREDICATES, "count"):
            # The condition as the working has it: strict, for one thing, off the border.
            strict = self.case.meaning(*Basis).truth(conclusion, True).surely
            goal = strict if implies(premise, strict) else goal
        rest = all_of(part for part in goal.conjuncts if part not in premise.conjuncts)
        if rest is TRUE:
            return
        try:
            # The working has already brought both sides to these forms.
            wanted, given = (
                self.working.in_short(formula)[0] for formula in (goal, lowered.hypothesis.maybe)
            )
            context = (
                premise
                if {*wanted.free} & {v for s in self.case.sites.values() for v in s.unknowns}
                else context_in_parameters(premise, self.case.sites)
            )
            known = {*context.conjuncts, *given.conjuncts}
            wanted = all_of(part for part in wanted.conjuncts if part not in known)
            if wanted is FALSE:
                yield say("The solver shows that the hypothesis cannot be met in this case.")
                return
            yield from [
                remark for part in wanted.conjuncts for remark in self._remaining(part, context)
            ]
        except UNPRINTABLE:
            yield say(
                "What remains is a system of polynomial inequalities, too long to print. The solver confirms it under the hypotheses, in exact arithmetic."
            )

    def _remaining(self, goal: Formula, premise: Formula) -> Iterator[Remark]:
        if isinstance(goal, Atom) and goal.signs != ZERO:
            value = product(map(Rat, goal.factors))
            shown, why = self.working.writer.signed(Inequality(premise, (value,), goal.signs))
            yield from (
                say(
                    "It remains that" if why == [say(BY_SOLVER)] else "Under the hypotheses,",
                    shows=shown,
                ),
                *why,
            )
        else:
            yield say("It remains that", shows=self.working.writer.condition(goal))
            yield say(BY_SOLVER.replace("this sign", "this"))


def _constant(value: Any) -> Any:
    if any(part.free for entry in flattened(value) for part in entry):
        raise OutOfReach("it is not known as one number")
    return value
