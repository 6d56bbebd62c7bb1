"""Gathers the lemmas of one case, each under the condition on which a search succeeds."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

from ..algebra.decide import BRIEF, GLANCE, impossible
from ..algebra.formula import FALSE, Formula
from ..algebra.poly import Rat
from ..errors import OutOfReach
from ..kernel.cases import Case
from ..kernel.orthant import Orthant
from ..kernel.proofs import Basis, Lemma
from ..kernel.sites import Site
from ..kernel.theorems.positivity import Positivity
from ..kernel.theorems.theorem import Theorem
from ..language.arithmetic import Undefined
from ..language.syntax import Node
from .multipliers import dividing_conditions

Search = Callable[[Orthant], Theorem | None]
_MOST_DIVISIONS = 4


def offered(case: Case, node: Node | None) -> Rat | None:
    """The value of a function that the user supplies, if all that it names is there."""
    with suppress(OutOfReach, Undefined, ZeroDivisionError):
        return case.meaning().real(case.system.spec.expand(node)) if node else None
    return None


class Finder:
    """`quick` passes over slow searches that seldom succeed; and over validated integration, unless it `validates`."""

    def __init__(self, case: Case, basis: Basis, quick: bool, validates: bool) -> None:
        self.integrates = validates or not quick
        self.case, self.system, self.basis, self.quick = case, case.system, basis, quick
        self.given, self.effort = case.given(basis), GLANCE if quick else BRIEF
        self.lemmas: list[Lemma] = []
        self.sought_attractors = False

    def space(self, guard: Formula, face: str | None = None) -> Orthant:
        return self.case.space(Lemma(Positivity(), guard, self.basis, face))

    def where(self, search: Search, *guards: Formula, face: str | None = None) -> Formula:
        """The first guard under which the search succeeds."""
        for guard in dict.fromkeys(guards):
            space = self.space(guard, face)
            if not impossible(space.given, GLANCE) and (theorem := search(space)):
                self.lemmas.append(Lemma(theorem, guard, self.basis, face))
                return guard
        return FALSE

    def divided(self, search: Search, site: Site, guard: Formula) -> None:
        """Search on each side of a condition, where no one multiplier serves both."""
        if self.quick or self.system.size != 2 or not self.system.parameters:
            return
        partly: list[Lemma] = []
        for side in dividing_conditions(self.space(guard), site)[:_MOST_DIVISIONS]:
            if self.where(search, guard & side) is not FALSE:
                if self.where(search, guard & ~side) is not FALSE:
                    return
                partly.append(self.lemmas.pop())
        self.lemmas += partly
