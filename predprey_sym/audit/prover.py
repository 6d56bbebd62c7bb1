"""From a claim to a proof, which the kernel then judges."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from ..algebra.decide import BRIEF, FULL, GLANCE, impossible, solve
from ..algebra.formula import TRUE, zero
from ..algebra.points import Point
from ..algebra.poly import rat
from ..errors import Disagreement, OutOfReach
from ..kernel.cases import Case, Rejected, faces_of
from ..kernel.implications import Implication, implications, is_existential
from ..kernel.judge import SUPPORTED, UNDECIDED, covered_by, judge, questions_of, settled_by
from ..kernel.proofs import Basis, Empty, Fails, Holds, Instance, Proof
from ..kernel.system import TIME, system_of
from ..kernel.words import GLOBAL_WORDS
from ..language.records import Claim
from ..language.text import as_text
from ..search.lemmas import with_global_lemmas
from .attempts import Attempts, Broken, Closed, opening_cases
from .finding import Finding
from .recheck import confirm


@dataclass(frozen=True)
class Prover:
    """`quick` and `validates` are as for `Attempts`."""

    claim: Claim
    quick: bool = False
    validates: bool = False

    def decide(self) -> Finding:
        """Raises Disagreement if numerics, or the kernel, contradict what the searches found."""
        try:
            return self._decided()
        except OutOfReach as obstacle:
            return Finding(UNDECIDED, obstacle=str(obstacle))

    def _decided(self) -> Finding:
        if not is_existential(self.claim):
            return self._universal(borders=True)
        if impossible(system_of(self.claim.spec).assumed):
            return self._ruled(Empty(()))
        # An example off every border is the cheapest to find.
        for case in opening_cases(self._implications[0][0]):
            if case.choice.bordered and (found := self._attempts.witness(case, GLANCE)):
                return self.refuted_at(found.case, found.point)
        finding = self._universal(borders=False)
        if finding.verdict is SUPPORTED:
            return Finding(UNDECIDED, obstacle="no example was found, and none was ruled out")
        return finding

    @cached_property
    def _attempts(self) -> Attempts:
        return Attempts(self.quick, self.validates)

    @cached_property
    def _inner(self) -> tuple[tuple[str, Proof], ...]:
        found = (
            (q, replace(self, claim=self.claim.saying(q)).decide())
            for q in questions_of(self.claim)
        )
        return tuple((as_text(q), finding.proof) for q, finding in found if finding.proof)

    @cached_property
    def _implications(self) -> tuple[list[Implication], Implication]:
        return implications(self.claim, settled_by(self.claim, self._inner))

    def _ruled(self, argument: Holds | Fails | Empty, **details: Any) -> Finding:
        proof = Proof(argument, self._inner)
        try:
            return Finding(judge(self.claim, proof), proof, **details)
        except Rejected as fault:
            raise Disagreement(f"the kernel rejects a proof that was found: {fault}") from None

    def refuted_at(self, case: Case, point: Point) -> Finding:
        """The ruling on a witness, with only those of the conclusion's lemmas that it needs."""
        for lemma in case.choice.lemmas if not self.quick else ():
            without = case.choosing(
                lemmas=tuple(other for other in case.choice.lemmas if other != lemma)
            )
            if lemma.basis is Basis.HYPOTHESIS and without.meets(
                without.lowered.counter.surely, point
            ):
                case = without
        return self._ruled(Fails(_instance(case, point)), case=case, point=point, argued=(case,))

    def _universal(self, borders: bool) -> Finding:
        directions: list[list[Closed]] = []
        opened, left = [], []
        for implication in self._implications[0]:
            directions.append([])
            for case in opening_cases(implication, borders):
                found = self._attempts.settle(case)
                opened.append(case)
                if isinstance(found, Broken):
                    return self.refuted_at(found.case, found.point)
                if isinstance(found, Closed):
                    directions[-1].append(found)
                else:
                    left.append(found)
        if left:
            first, tried = (
                min(left, key=lambda found: found.agreed > 0),
                sum(found.agreed for found in left),
            )
            standing = SUPPORTED if first.agreed else UNDECIDED
            return Finding(
                standing, None, first.case, first.doubt, tried, first.obstacle, tuple(opened)
            )
        argument = Holds(tuple(tuple(c.closure for c in closed) for closed in directions), None)
        argued = tuple(case for closed in directions for found in closed for case in found.cases)
        if is_existential(self.claim):
            return self._ruled(argument, cases=tuple(opened), argued=argued)
        has_border = any(case.choice.bordered for case in opened)
        for effort in (GLANCE, BRIEF) if self.quick else (GLANCE, BRIEF, FULL):
            if example := self._example(argument, argued, effort, borders):
                tried = 0 if self.quick else self._confirmed(argument, argued, *example)
                argument = replace(argument, example=_instance(*example))
                return self._ruled(argument, tried=tried, cases=tuple(opened), argued=argued)
            if has_border and all(
                impossible(covered_by(argument, case), effort)
                for case in self._speaking(argued, borders)
            ):
                # The hypotheses are met on the border, or nowhere.
                return self._universal(borders=False)
            if not has_border and (empty := self._empty(argued, effort)) is not None:
                return self._ruled(Empty(tuple(case.choice for case in empty)), cases=tuple(empty))
        return Finding(
            UNDECIDED, obstacle="it cannot fail, but no values were found that meet its hypotheses"
        )

    def _speaking(self, argued: Sequence[Case], borders: bool) -> Iterator[Case]:
        """Cases in any of which an example shows that the claim is about something."""
        yield from argued
        directions, bare = self._implications
        if bare not in directions:
            yield from opening_cases(bare, borders)
        elif bare.hypothesis.mentions(*GLOBAL_WORDS) or bare.hypothesis.follows_solution:
            yield from (
                with_global_lemmas(c, self.quick, self.validates)
                for c in argued
                if not c.choice.thorough
            )

    def _example(
        self, argument: Holds, argued: Sequence[Case], effort: int, borders: bool
    ) -> tuple[Case, Point] | None:
        for case in self._speaking(argued, borders):
            region = covered_by(argument, case)
            # At t = 0 the solution surely exists.
            for wish in (
                (zero(rat(TIME)), TRUE) if case.implication.whole.follows_solution else (TRUE,)
            ):
                point = solve(region & wish, effort).point
                if point is not None and case.meets(region, point):
                    return case, point
        return None

    def _confirmed(self, argument: Holds, argued: Sequence[Case], case: Case, point: Point) -> int:
        regions = ((other, covered_by(argument, other)) for other in argued)
        return sum(
            confirm(other, region, point if other is case else None) for other, region in regions
        )

    def _empty(self, argued: Sequence[Case], effort: int) -> list[Case] | None:
        """For each way to place the equilibria, a case whose premise is impossible."""
        bare = self._implications[1]
        system, found = system_of(self.claim.spec), {}
        for case in self._speaking(argued, borders=False):
            if (
                case.implication == bare
                and case.system is system
                and impossible(case.lowered.premise.maybe, effort)
            ):
                found[case.choice.faces] = case
        faces = faces_of(bare, system)
        return [found[face] for face in faces] if found.keys() == {*faces} else None


def _instance(case: Case, point: Point) -> Instance:
    values = tuple(sorted(point.items(), key=lambda item: item[0]))
    return Instance(case.implication.place, case.system.bindings, case.choice, values)
