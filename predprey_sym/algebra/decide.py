"""The decision procedure: is a formula true at some real point?

Cheapest first: signs of factors, elimination of linear unknowns, sampling, root isolation, slack
variables, and then z3. A point is always checked against the formula that it was asked for.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import chain, islice
from math import prod

from flint import fmpq

from . import numbers, sampling
from .circular import Acos
from .effort import BRIEF, FULL, GLANCE, stretch
from .elimination import Step, TooLarge, extension_step, linear_step, slack_step
from .enclosure import excluded_on, roots_by_sign_change
from .extensions import PI, Deferred, Extension, extensions_of
from .finite import NotFinite, solutions
from .formula import (
    FALSE,
    TRUE,
    Atom,
    Formula,
    Junction,
    all_of,
    atom,
    is_contradiction,
    propagated,
)
from .points import Point, holds, value_at
from .poly import NEG, POS, UNIT, ZERO, Poly, Var, rat
from .relaxation import is_algebraic, relaxed, written_out
from .smt import ask_solver, scale_free
from .thresholds import by_thresholds

__all__ = ["BRIEF", "FULL", "GLANCE", "Answer", "forget_answers", "implies", "impossible", "solve"]

# For one question: z3's limit on work, processor seconds as a backstop (it does not count all its work), and its seed.
_Z3_ROUNDS = {
    GLANCE: (),
    BRIEF: ((150_000, 0.5, 0),),
    FULL: ((150_000, 0.5, 0), (600_000, 1.5, 1), (600_000, 1.5, 2), (20_000_000, 8.0, 0)),
}
# The same two limits, for all the questions of one search that z3 gives up on.
_Z3_IN_VAIN = {GLANCE: (0, 0.0), BRIEF: (3_000_000, 1.5), FULL: (80_000_000, 20.0)}
_MOST_CASES = 32
_MOST_TERMS = {GLANCE: 20_000, BRIEF: 200_000, FULL: 5_000_000}
_LARGE, _SMALL = 300, 40
_LARGEST_FOR_Z3 = 6000


@dataclass(frozen=True)
class Answer:
    """`point` satisfies the formula; or it is `impossible`; or neither is known."""

    point: Point | None = None
    impossible: bool = False

    @property
    def settled(self) -> bool:
        return self.impossible or self.point is not None


_IMPOSSIBLE, _OPEN = Answer(impossible=True), Answer()


def solve(formula: Formula, effort: int = FULL, seed: int = 0, tidy: bool = False) -> Answer:
    """Seed 0 starts from the simplest numbers; other seeds give varied points. `tidy` suits a reader."""
    return _answer(formula, effort, seed, tidy, True)


def forget_answers() -> None:
    _answer.cache_clear()


@lru_cache(maxsize=4000)
def _answer(formula: Formula, effort: int, seed: int, tidy: bool, wants_point: bool) -> Answer:
    if effort > GLANCE:
        # Every case gets the cheap methods before any gets the costly ones.
        cheaper = solve(formula, effort - 1, seed, tidy)
        if cheaper.settled:
            return cheaper
    answer = _through_small_part(formula, effort, seed) if formula.size > _LARGE else _OPEN
    answer = answer if answer.settled else _Search(effort, seed, tidy, wants_point).run(formula)
    if answer.point is None:
        return answer
    return Answer({var: answer.point.get(var, UNIT) for var in formula.free})


def impossible(formula: Formula, effort: int = BRIEF) -> bool:
    return formula is FALSE or _answer(formula, effort, 0, False, False).impossible


def implies(given: Formula, claim: Formula, effort: int = BRIEF) -> bool:
    """True only if shown."""
    return all(impossible(given & ~part, effort) for part in claim.conjuncts)


def _has_equation(formula: Formula) -> bool:
    return bool(formula.equations)


class _Search:
    """Unless it `wants_point`, it stops at the first case that it cannot rule out."""

    def __init__(
        self, effort: int, seed: int, tidy: bool = False, wants_point: bool = True
    ) -> None:
        self.effort, self.seed, self.tidy, self.wants_point = effort, seed, tidy, wants_point
        self.stretch = stretch(effort)
        self.z3_work, self.z3_seconds = (limit * self.stretch for limit in _Z3_IN_VAIN[effort])
        self.splits_left = 60 * 4**effort

    def run(self, formula: Formula) -> Answer:
        formula = propagated(formula)
        if formula is FALSE or formula is TRUE:
            return _IMPOSSIBLE if formula is FALSE else Answer({})
        if extensions_of(formula.vars) and is_algebraic(formula):
            return self.run(relaxed(formula, inequalities=False))
        choices = [p for p in formula.conjuncts if isinstance(p, Junction)]
        solvable = [c for c in choices if all(map(_has_equation, c.parts))]
        try:
            step = linear_step(
                formula, bool(solvable), most_terms=_MOST_TERMS[self.effort] * self.stretch
            )
        except TooLarge:
            return _IMPOSSIBLE if is_contradiction(formula) else _OPEN
        step = step or extension_step(formula)
        if step:
            return self.first([lambda: self.after(step), lambda: self.run(step.otherwise)])
        solvable = solvable or [c for c in choices if formula.equations and len(choices) < 4]
        if solvable and self.splits_left > 0:
            return self.split(formula, solvable[0])
        if not formula.free:
            return Answer({}) if holds(formula, {}) else self.by_relaxation(formula)
        return self.without_linear_equations(formula, choices)

    def first(self, attempts: Iterable[Callable[[], Answer]]) -> Answer:
        """The answer for a disjunction of cases."""
        result = _IMPOSSIBLE
        for attempt in attempts:
            answer = attempt()
            if answer.point is not None or not (answer.impossible or self.wants_point):
                return answer
            result = result if answer.impossible else _OPEN
        return result

    def rules_out(self, formula: Formula) -> bool:
        wanted, self.wants_point = self.wants_point, False
        answer, self.wants_point = self.run(formula), wanted
        return answer.impossible

    def split(self, formula: Formula, choice: Junction) -> Answer:
        self.splits_left -= len(choice.parts)
        rest = all_of(part for part in formula.conjuncts if part is not choice)
        return self.first(partial(self.run, rest & p) for p in choice.parts)

    def after(self, step: Step) -> Answer:
        return _restored(self.run(step.formula), [step])

    def without_linear_equations(self, formula: Formula, choices: list[Junction]) -> Answer:
        # Switches of stability along a delay give many cases, which are slow to split.
        if PI.vars[0] in formula.vars and (cell := by_thresholds(formula)) is not True:
            return _IMPOSSIBLE if cell is False else self.checked(formula, Answer(cell))
        if len(choices) > 1 and is_contradiction(formula):
            return _IMPOSSIBLE
        polynomial = not extensions_of(formula.vars)
        if polynomial and len(formula.vars) == 1:
            point = next(sampling.cell_points(formula), None)
            if not (point and self.seed and not formula.equations):
                return Answer(point) if point else _IMPOSSIBLE
        if len(_polynomial_equations(formula)) >= len(formula.free):
            answer = _among_finitely_many(formula)
            if answer.settled:
                return answer
        if self.effort > GLANCE and self.is_out_of_range(formula):
            return _IMPOSSIBLE
        tries = 1 if polynomial else 4
        answer = (
            _by_cheap_methods(formula, self.seed, self.tidy)
            if polynomial
            else self.sample(formula, 15, 0)
        )
        if not answer.settled and not polynomial:
            answer = self.by_relaxation(formula)
        if not answer.settled and choices and self.splits_left > 0:
            few = prod(len(choice.parts) for choice in choices) <= _MOST_CASES
            if few or not polynomial:
                return self.split(formula, min(choices, key=lambda choice: len(choice.parts)))
        if not answer.settled and self.effort == BRIEF and polynomial:
            answer = self.by_z3(formula)
        if not answer.settled:
            answer = self.sample(
                formula, (100, 400, 3000)[self.effort] // tries, (4, 16, 150)[self.effort]
            )
        if not answer.settled and self.effort > GLANCE and (self.effort == FULL or not polynomial):
            answer = self.by_z3(formula) if polynomial else self.by_intervals(formula)
        return answer

    def sample(self, formula: Formula, points: int, slices: int) -> Answer:
        return _sampled(formula, points, slices, self.seed, self.tidy)

    def checked(self, formula: Formula, answer: Answer) -> Answer:
        if answer.point is None:
            return answer
        point = {var: answer.point.get(var, UNIT) for var in formula.free}
        if not holds(formula, point):
            return _OPEN
        return Answer(sampling.simplified_point(formula, point) if self.tidy else point)

    def by_slack(self, formula: Formula) -> Answer:
        if _reduces_to_false(formula):
            return _IMPOSSIBLE
        steps = _slack_steps(formula, self.effort)
        if not steps:
            return _OPEN
        last = steps[-1].formula
        if last is FALSE:
            return _IMPOSSIBLE
        answer = Answer({}) if last is TRUE else self.sample(last, 40, 0)
        if len(last.vars) == 1 and not answer.settled:
            answer = self.run(last)
        return self.checked(formula, _restored(answer, steps))

    def by_z3(self, formula: Formula) -> Answer:
        if (answer := self.by_slack(formula)).settled:
            return answer
        forms = [[], _slack_steps(formula, self.effort)]
        for work, seconds, seed in _Z3_ROUNDS[self.effort]:
            for steps in forms if forms[1] else forms[:1]:
                form = steps[-1].formula if steps else formula
                if (answer := self.ask(form, work, seconds, seed)).settled:
                    return self.checked(formula, _restored(answer, steps))
        return _OPEN

    def ask(self, formula: Formula, work: int, seconds: float, seed: int) -> Answer:
        if min(self.z3_work, self.z3_seconds) <= 0 or formula.size > _LARGEST_FOR_Z3 * self.stretch:
            return _OPEN
        units, started = dict.fromkeys(scale_free(formula), UNIT), time.process_time()
        work, seconds = int(work * self.stretch), min(seconds * self.stretch, self.z3_seconds)
        found = ask_solver(formula.subs(units), work, seconds, seed)
        if isinstance(found, dict):
            return Answer(found | units)
        if found is False:
            return _IMPOSSIBLE
        self.z3_work -= work
        self.z3_seconds -= time.process_time() - started
        return _OPEN

    def by_relaxation(self, formula: Formula) -> Answer:
        if any(isinstance(var, Deferred) for var in formula.vars):
            if _Search(GLANCE, 0).rules_out(relaxed(formula, inequalities=False)):
                return _IMPOSSIBLE
            is_worth_it = self.effort > GLANCE and formula.free
            expanded = written_out(formula, self.effort < FULL) if is_worth_it else formula
            if expanded != formula:
                answer = self.run(expanded)
                if answer.point is not None:
                    point = {var: answer.point.get(var, UNIT) for var in formula.free}
                    return Answer(point) if holds(formula, point) else _OPEN
                return answer
        for inequalities in (False, True):
            if self.rules_out(relaxed(formula, inequalities)):
                return _IMPOSSIBLE
        return _OPEN

    def is_out_of_range(self, formula: Formula) -> bool:
        """An angle is slow to relax. In one variable, the other clauses may bound it for bisection."""
        plain = all_of(
            part
            for part in formula.conjuncts
            if not any(isinstance(k, Acos) and k.free for k in extensions_of(part.vars))
        )
        if len(formula.free) != 1 or plain == formula or not plain.free:
            return False
        return _Search(GLANCE, 0).bisected(formula, plain).impossible

    def by_intervals(self, formula: Formula) -> Answer:
        if len(formula.free) != 1:
            return _OPEN
        point = next(roots_by_sign_change(formula), None)
        return Answer(point) if point else self.bisected(formula, formula)

    def bisected(self, formula: Formula, weaker: Formula) -> Answer:
        """Bisect on a bounded interval, and leave the two tails to the relaxation of `weaker`."""
        (var,) = formula.free

        def edge(candidates: Iterable[fmpq], side: int) -> fmpq | None:
            tails = ((c, weaker & atom(rat(var) - rat(c), side)) for c in candidates)
            return next((c for c, tail in tails if self.by_relaxation(tail).impossible), None)

        high = edge((fmpq(4) ** k for k in (0, 2, 5)), POS)
        near_zero = [fmpq(1, 4) ** k for k in (1, 3, 8)]
        low = edge([-(fmpq(4) ** k) for k in (0, 2, 5)] if var.signs & NEG else near_zero, NEG)
        low = fmpq(0) if low is None and not var.signs & NEG else low
        if high is not None and low is not None and excluded_on(formula, low, high):
            return _IMPOSSIBLE
        return _OPEN


@lru_cache(maxsize=2000)
def _sampled(formula: Formula, points: int, slices: int, seed: int, tidy: bool) -> Answer:
    found: Iterator[Point] = iter(())
    if not formula.equations:
        found = sampling.random_points(formula, points, seed)
    slow = any(isinstance(var, Extension) for var in formula.vars)
    slices = min(slices, 1) if len(formula.free) == 1 else slices // (5 if slow else 1)
    found = chain(found, sampling.sliced_points(formula, slices, seed))
    if formula.equations and not slow and tidy:
        found = iter(sorted(islice(found, 6), key=lambda p: sum(map(numbers.height, p.values()))))
    point = next(found, None)
    if point is None:
        return _OPEN
    return Answer(sampling.simplified_point(formula, point) if tidy else point)


def _through_small_part(formula: Formula, effort: int, seed: int) -> Answer:
    """Solve the short clauses, and only evaluate the long ones: substituting into those is slow."""
    if not formula.equations or extensions_of(formula.vars):
        return _OPEN
    small, steps = all_of(part for part in formula.conjuncts if part.size <= _SMALL), []
    if small.size <= _LARGE and impossible(small, min(effort, BRIEF)):
        return _IMPOSSIBLE
    while step := linear_step(small, False):
        steps.append(step)
        small = propagated(step.formula)
    if small.equations or small is FALSE or len(steps) < len(formula.equations):
        return _OPEN
    solved = {step.var for step in steps}
    # So that the variables which only the long clauses hold are drawn too.
    loose = tuple(var for var in formula.free if var not in solved)
    for point in sampling.random_points(small, (100, 1000, 6000)[effort], seed, loose):
        whole = _restored(Answer(point), steps).point
        if whole is not None and holds(formula, whole):
            return Answer(whole)
    return _OPEN


@lru_cache(maxsize=2000)
def _by_cheap_methods(formula: Formula, seed: int, tidy: bool) -> Answer:
    search = _Search(GLANCE, seed, tidy)
    answer = search.sample(formula, 60, 0)
    return answer if answer.settled else search.by_slack(formula)


def _polynomial_equations(formula: Formula) -> list[Poly]:
    return [p for p in formula.equations if not extensions_of(p.vars)]


def _among_finitely_many(formula: Formula) -> Answer:
    equations = _polynomial_equations(formula)
    try:
        candidates = solutions(equations, formula.free)
    except NotFinite:
        return _OPEN
    rest = all_of(
        part for part in formula.conjuncts if part not in [Atom((p,), ZERO) for p in equations]
    )
    in_range = [p for p in candidates if all(numbers.sign(p[var]) & var.signs for var in p)]
    truths = [(holds(rest, point), point) for point in in_range]
    found = [point for truth, point in truths if truth]
    if found:
        return Answer(min(found, key=lambda point: sum(map(numbers.height, point.values()))))
    return _IMPOSSIBLE if all(truth is False for truth, _ in truths) else _OPEN


@lru_cache(maxsize=200)
def _reduces_to_false(formula: Formula) -> bool:
    """Whether some equation forces a polynomial to vanish that the formula needs non-zero."""
    needed = [
        p
        for a in formula.conjuncts
        if isinstance(a, Atom) and not a.signs & ZERO
        for p in a.factors
    ]
    for poly in needed if formula.equations else ():
        rest = poly
        for equation in formula.equations:
            monic = [v for v in equation.vars if equation.coefficients(v)[-1].signs in (POS, NEG)]
            if monic:
                rest = rest.pseudo_remainder(equation, max(monic, key=lambda v: (v[0] == "~", v)))[
                    0
                ]
        if not rest:
            return True
    return False


@lru_cache(maxsize=200)
def _slack_steps(formula: Formula, effort: int) -> list[Step]:
    steps: list[Step] = []
    limit = (200, 3000, 20_000)[effort] + 3 * formula.size
    while (step := slack_step(formula, limit)) and step.formula.size <= limit:
        steps.append(step)
        formula = step.formula
    return steps


def _restored(answer: Answer, steps: list[Step]) -> Answer:
    """Carry a point back through substitutions."""
    if answer.point is None:
        return answer
    point = dict(answer.point)
    for step in reversed(steps):
        unset: set[Var] = {*step.value.free, *step.formula.free} - point.keys()
        point |= dict.fromkeys(unset, UNIT)
        point[step.var] = value_at(step.value, point)
        if step.slack:
            point.pop(step.slack, None)
    return Answer(point)
