"""Settle one case: exact arguments first, then special values, then trials."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice

from ..algebra.decide import BRIEF, FULL, GLANCE, impossible, solve
from ..algebra.elimination import linear_step
from ..algebra.extensions import extensions_of
from ..algebra.formula import nonzero, zero
from ..algebra.points import Point
from ..algebra.poly import ZERO, Rat, Var
from ..errors import InputError, OutOfReach
from ..kernel.cases import Case, case_of, faces_of
from ..kernel.implications import Implication
from ..kernel.judge import apart_from, may_fix_time
from ..kernel.proofs import Choice, Closure
from ..kernel.system import TIME, system_of
from ..kernel.words import GLOBAL_WORDS, LIMITS
from ..search.lemmas import (
    denying_limit,
    with_global_lemmas,
    with_model_lemmas,
    with_validated_limit,
)
from ..search.trials import special_exponents, trial_points
from .recheck import accepts_witness, probe_at, values_at

# A claim is supported if this share of the trials agree, and none speaks against it.
_SHARE_AGREEING = Fraction(4, 5)
# Trials stop once so many more are open than that share allows, or so many after the first doubt.
_SPARE_OPEN, _AFTER_DOUBT = 6, 6
_UNWIELDY = 1000
# How many special values may be put in, one within another. A trial's numbers count as that many.
_DEEPEST = 3


@dataclass(frozen=True)
class Closed:
    """The case cannot fail. `cases` has it first, and then its special values."""

    closure: Closure
    cases: tuple[Case, ...]


@dataclass(frozen=True)
class Broken:
    case: Case
    point: Point


@dataclass(frozen=True)
class Open:
    """With `agreed` above zero, that many trials support the case."""

    case: Case
    obstacle: str
    agreed: int = 0
    doubt: Point | None = None


def opening_cases(implication: Implication, borders: bool = True) -> list[Case]:
    """Each case, with the borders that may be left out, and the cheap lemmas."""
    system, found = system_of(implication.claim.spec), []
    for faces in faces_of(implication, system):
        case = case_of(implication, system, Choice(faces))
        labels = (key for key in implication.bordered if borders and key in case.sites)
        found.append(
            with_model_lemmas(case.choosing(bordered=tuple(filter(case.may_leave_border, labels))))
        )
    return found


def has_global_parts(case: Case) -> bool:
    return case.implication.whole.mentions(*GLOBAL_WORDS) or case.implication.whole.follows_solution


@dataclass(frozen=True)
class Attempts:
    """A `quick` attempt suits candidates: it neither tries hard nor confirms by numerics."""

    quick: bool = False
    # Whether even then a limit that simulation agrees with is worth a validated integration.
    validates: bool = False

    def settle(self, case: Case, depth: int = 0) -> Closed | Broken | Open:
        # Where certificates are lacking anyway, long polynomials are better tried with numbers.
        unwieldy = not case.lowered.counter.exact and case.lowered.premise.maybe.size > _UNWIELDY
        first = GLANCE if unwieldy else BRIEF
        if found := self._exactly(case, first):
            return found
        follows_one = case.system.has_numbers and case.implication.whole.mentions(*LIMITS)
        # With numbers, following the one solution is quicker than a theorem about them all.
        if follows_one and not self.quick and (found := self._by_limit_sets(case)):
            return found
        if has_global_parts(case):
            case = with_global_lemmas(case, self.quick, self.validates)
            if found := self._exactly(case, first):
                return found
        exact, hard = case.lowered.counter.exact, not (self.quick or unwieldy) and depth < 2
        if hard and exact and (found := self._exactly(case, FULL)):
            return found
        if depth < _DEEPEST and (found := self._on_special_values(case, depth)):
            return found
        if follows_one and self.quick and (found := self._by_limit_sets(case)):
            return found
        if depth == 0 and not self.quick and (broken := self._at_special_exponents(case)):
            return broken
        trial = self._by_trials(case) if depth == 0 else Open(case, obstacle_in(case))
        if isinstance(trial, Open) and hard and not exact:
            return self._exactly(case, FULL) or trial
        return trial

    def witness(self, case: Case, effort: int) -> Broken | None:
        counter = case.lowered.counter.surely
        for seed in range(6):
            point = solve(counter, GLANCE if seed else effort, seed).point
            if point is None and not seed:
                break
            if (
                point is not None
                and case.meets(counter, point)
                and (self.quick or accepts_witness(case, point))
            ):
                return Broken(case, point)
        return None

    def _exactly(self, case: Case, effort: int) -> Closed | Broken | None:
        may_hold = case.holds_by_logic or solve(case.lowered.counter.surely, GLANCE).point is None
        if may_hold and case.cannot_fail(effort):
            return Closed(Closure(case.choice), (case,))
        return self.witness(case, effort)

    def _narrowed(
        self, case: Case, values: Mapping[Var, Rat], depth: int
    ) -> Closed | Broken | Open:
        try:
            narrowed = case.bound(values)
        except (InputError, ZeroDivisionError):
            return Open(case, "the model is undefined at special values")
        if narrowed is None:
            return Closed(Closure(Choice(case.choice.faces)), ())
        return self.settle(with_model_lemmas(narrowed), depth)

    def _on_special_values(self, case: Case, depth: int) -> Closed | Broken | None:
        """Where what is left open lies on equations in the parameters, solve those and start again."""
        remainder, constants = case.lowered.counter.maybe, case.system.unknown_constants
        equations = dict.fromkeys(
            Rat(p)
            for a in remainder.atoms()
            for p in a.factors
            if p.free and p.free <= constants
            # Two weak inequalities can make an equation.
            if a.signs == ZERO
            or (a.signs & ZERO and impossible(remainder & nonzero(Rat(p)), GLANCE))
        )
        steps = (
            linear_step(zero(g), True, constants)
            for g in islice(equations, 8)
            if not impossible(remainder & zero(g), GLANCE)
        )
        values = [(step.var, step.value) for step in steps if step]
        if not values or not impossible(remainder & apart_from(values)):
            return None
        special, cases = [], [case]
        for var, value in values:
            found = self._narrowed(case, {var: value}, depth + 1)
            if isinstance(found, Broken):
                return found
            if isinstance(found, Closed):
                special.append((var, value, found.closure))
                cases += found.cases
        return (
            Closed(Closure(case.choice, tuple(special)), tuple(cases))
            if len(special) == len(values)
            else None
        )

    def _at_special_exponents(self, case: Case) -> Broken | None:
        """Where a power turns into a constant, a plain factor or another power, terms merge; no trial lands there."""
        for values in special_exponents(case.system):
            with suppress(OutOfReach):
                if isinstance(found := self._narrowed(case, values, _DEEPEST), Broken):
                    return found
        return None

    def _by_limit_sets(self, case: Case) -> Closed | Broken | None:
        point = solve(case.lowered.premise.surely, BRIEF).point
        if point is None:
            return None
        agrees = probe_at(case, point, experiment=True).holds(case.implication.conclusion)
        if (
            not agrees
            and (denied := denying_limit(case))
            and (found := self.witness(denied, BRIEF))
        ):
            return found
        validated = (
            with_validated_limit(case) if not self.quick or (agrees and self.validates) else None
        )
        return self._exactly(validated, BRIEF) if validated else None

    def _by_trials(self, case: Case) -> Broken | Open:
        """Try points at which the claim is still open: by simulation, and exactly with numbers put in."""
        lowered, undecided = case.lowered, Open(case, obstacle_in(case))
        region = lowered.premise.surely & lowered.failure.maybe
        algebraic = lowered.counter.exact and not extensions_of(region.vars)
        if algebraic or (self.quick and not case.system.has_numbers):
            return undecided
        seen: list[Point] = []
        agreed, doubts = 0, []
        for point in trial_points(
            case, lowered.premise.surely if lowered.counter.exact else region
        ):
            if point in seen:
                continue
            found = self._trial(case, point)
            if isinstance(found, Broken):
                return found
            doubts += [len(seen)] if found is False else []
            seen.append(point)
            agreed += found is True
            if agreed + _SPARE_OPEN < _SHARE_AGREEING * len(seen) or (
                doubts and len(seen) > doubts[0] + _AFTER_DOUBT
            ):
                break
        if doubts:
            return Open(
                case,
                f"simulation speaks against it, but {undecided.obstacle}",
                doubt=seen[doubts[0]],
            )
        enough = agreed >= max(_SHARE_AGREEING * len(seen), 5 if case.system.parameters else 1)
        return replace(undecided, agreed=agreed) if enough else undecided

    def _trial(self, case: Case, point: Point) -> Broken | bool | None:
        implication = case.implication
        holds = probe_at(case, point, experiment=True).holds(implication.conclusion)
        values = values_at(case.system, point, implication.uses_start)
        # Where simulation cannot find a limit, a validated integration will not either.
        hopeless = holds is None and implication.whole.mentions(*LIMITS)
        if holds or hopeless or any(x.number is None for x in values.values()):
            return holds
        if TIME in point and implication.whole.follows_solution and may_fix_time(implication):
            values[TIME] = point[TIME]
        found = self._narrowed(case, values, _DEEPEST) if values else None
        return found if isinstance(found, Broken) else isinstance(found, Closed) or holds


def obstacle_in(case: Case) -> str:
    lowered = case.lowered
    if lowered.counter.exact:
        return "no counterexample was found, and the decision procedure reached its work limit"
    reasons = [*lowered.of_conclusion.obstacles, *lowered.of_hypothesis.obstacles]
    return reasons[0] if reasons else "the exact conditions are known only in part"
