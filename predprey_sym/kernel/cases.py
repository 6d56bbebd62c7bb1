"""One case of an implication, as formulas: where its premise is met, and where it fails."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

from ..algebra import numbers
from ..algebra.counting import at_least, solution_points
from ..algebra.decide import BRIEF, GLANCE, impossible
from ..algebra.extensions import Extension, substitute
from ..algebra.flows import flow_value
from ..algebra.formula import FALSE, TRUE, Formula, Truth, all_of, atom, has_value, is_contradiction
from ..algebra.points import Point, holds, value_at
from ..algebra.poly import NONNEG, UNIT, Rat, Var, rat
from ..errors import OutOfReach
from ..language.kinds import ODE
from ..language.syntax import FALSE_NODE, TRUE_NODE, Node
from .facts import (
    Bounded,
    CycleAround,
    Fact,
    GloballyStable,
    NoLimitCycle,
    NotPermanent,
    Persistent,
)
from .implications import Implication
from .kinds import borders
from .meaning import Meaning
from .orthant import Orthant, orthant
from .proofs import NOWHERE, UNNAMED, Basis, Choice, Lemma
from .sites import Site, feasible_sites, how_many, picked_by, sites
from .system import TIME, System
from .theorems.positivity import may_turn_negative, problem_of
from .theorems.theorem import establish, unmet
from .words import BORDERED
from .words.flow import lasts

# Formulas with fewer terms are left to the decision procedure.
_LONG = 100


class Rejected(Exception):
    """A proof does not hold up. The message says which part."""


@lru_cache(maxsize=500)
def _options(system: System, label: str) -> dict[str, Site]:
    found = feasible_sites(system, label, picked_by(system, label))
    is_free = system.parameters and system.spec.kind == ODE
    return {site.pattern: site if is_free else _with_numbers(site) for site in found}


def _with_numbers(site: Site) -> Site:
    if site.system.extras and not site.explicit and {*site.condition.free} <= {*site.unknowns}:
        # A sweep in a delay, an order or a wavenumber needs the point itself.
        points = solution_points(site.condition, site.unknowns) or ()
        if len(points) == 1:
            return replace(site.subs(points[0]), condition=TRUE)
    if not site.explicit or any(value.free for value in site.branches[0].solved.values()):
        return site
    return replace(site.subs(site.branches[0].solved), condition=site.branches[0].condition)


def faces_of(implication: Implication, system: System) -> list[tuple[str, ...]]:
    """Every way to place the equilibria that the implication speaks of. Together they cover it."""
    options = (
        [*_options(system, key), *[NOWHERE] * (key in implication.optional)]
        for key in implication.equilibria
    )
    return list(itertools.product(*options))


def unnamed_site(system: System, face: str) -> Site:
    return {site.pattern: site for site in sites(system, UNNAMED)}[face]


def _loosened(node: Node, upward: bool = True) -> Node:
    """A condition that `node` implies, with no word in it that has a border."""
    if node.is_call(*BORDERED):
        return TRUE_NODE if upward else FALSE_NODE
    if node.op in ("and", "or", "not"):
        return node.with_args(_loosened(arg, upward != (node.op == "not")) for arg in node.args)
    return node


@dataclass(frozen=True)
class Lowered:
    context: Truth
    hypothesis: Truth
    failure: Truth
    of_hypothesis: Meaning
    of_conclusion: Meaning

    @cached_property
    def premise(self) -> Truth:
        return self.context & self.hypothesis

    @cached_property
    def counter(self) -> Truth:
        """Where the implication fails."""
        return self.premise & self.failure


class Case:
    """Made by `case_of`. Its lemmas are checked when first used, and one that fails raises Rejected."""

    def __init__(self, implication: Implication, system: System, choice: Choice) -> None:
        self.implication, self.system, self.choice = implication, system, choice
        placed = dict(zip(implication.equilibria, choice.faces, strict=True))
        self.missing = frozenset(key for key, face in placed.items() if face == NOWHERE)
        self.sites = {
            key: _options(system, key)[face] for key, face in placed.items() if face != NOWHERE
        }

    def choosing(self, **changes: Any) -> Case:
        return case_of(self.implication, self.system, replace(self.choice, **changes))

    def bound(self, values: Mapping[Var, Rat]) -> Case | None:
        """The same faces with more values put in, and no lemmas; None if those faces are then empty."""
        system = self.system.bound(values)
        if self.choice.faces not in faces_of(self.implication, system):
            return None
        return case_of(self.implication, system, Choice(self.choice.faces, self.choice.bordered))

    @cached_property
    def setting(self) -> Formula:
        """That the values are admissible and the equilibria are there."""
        system, implication = self.system, self.implication
        parts = [system.assumed, *(site.condition for site in self.sites.values())]
        parts += [system.domain, system.defined] if implication.uses_states else []
        return all_of(
            [*parts, system.admissible(system.initial) if implication.uses_start else TRUE]
        )

    def given(self, basis: Basis) -> Formula:
        """A lemma is about all times and states, so it may not lean on the statement's own."""
        known = self.system.assumed if basis is Basis.MODEL else self.setting
        if basis is Basis.HYPOTHESIS:
            meaning, truth = self._hypothesis
            known &= truth.maybe & all_of(meaning.needs)
        return all_of(p for p in known.conjuncts if TIME not in p.free and not self.system.moves(p))

    def space(self, lemma: Lemma) -> Orthant:
        """Where the lemma's obligations must hold."""
        about = unnamed_site(self.system, lemma.face).condition if lemma.face else TRUE
        return orthant(self.system, self.given(lemma.basis) & about & lemma.guard)

    def _facts(self, lemma: Lemma) -> list[tuple[Formula, Fact]]:
        site = unnamed_site(self.system, lemma.face) if lemma.face else None
        places = [site] if site else self.sites.values()
        if not {*lemma.guard.free} <= self.system.unknown_constants.union(
            *(s.unknowns for s in places)
        ):
            raise Rejected(f"the guard of {lemma.theorem.title} is not about the parameters")
        facts = sorted(establish(lemma.theorem, self.space(lemma)), key=repr)
        if not facts:
            failed = unmet(lemma.theorem, self.space(lemma), GLANCE, BRIEF)
            raise Rejected(f"the obligation '{failed}' of {lemma.theorem.title} is not met")
        guard = lemma.guard & has_value(*map(Rat, lemma.guard.polys))
        return list(_for_each_point(site, guard, facts)) if site else [(guard, f) for f in facts]

    def meaning(self, *bases: Basis) -> Meaning:
        """A fresh reading, with the lemmas that rest on the model or on these bases."""
        meaning = Meaning(self.system, self.sites, self.implication.claim.tolerance)
        meaning.missing, meaning.bordered = self.missing, self.choice.bordered
        meaning.settled, meaning.thorough = self.implication.possibilities, self.choice.thorough
        lemmas = (lemma for lemma in self.choice.lemmas if lemma.basis in (Basis.MODEL, *bases))
        meaning.facts = [fact for lemma in lemmas for fact in self._facts(lemma)]
        return meaning

    @cached_property
    def _hypothesis(self) -> tuple[Meaning, Truth]:
        meaning = self.meaning(Basis.SETTING)
        return meaning, meaning.truth(self.implication.hypothesis, True)

    @cached_property
    def lowered(self) -> Lowered:
        (first, hypothesis), second = self._hypothesis, self.meaning(*Basis)
        second.copies = first.copies
        failure = second.truth(self.implication.conclusion, False)
        context = Truth.exactly(
            all_of([self.setting, *first.needs, *first.alive, *second.needs, *second.alive])
        )
        context &= second.presupposed(self.implication.conclusion)
        self._refuse_misread_powers(self.system.assumed & hypothesis.maybe)
        for key in sorted(self.missing) if hypothesis.maybe is not FALSE else ():
            context &= ~how_many(self.system, picked_by(self.system, key), 1)
        return Lowered(context, hypothesis, failure, first, second)

    def _refuse_misread_powers(self, premise: Formula) -> None:
        """The field was lowered for bases that are not negative, and some claims go beyond those."""
        if self.implication.uses_start and self.system.is_folded and may_turn_negative(self.system):
            raise OutOfReach("the solution may turn negative under a root")
        for exponent in self.system.exponents:
            fixing = (p for part in premise.atoms() for p in part.equations)
            if any(p.free and p.free <= exponent.free for p in fixing):
                raise OutOfReach(
                    "an equation fixes the exponent of a base that may be negative; give it under 'values'"
                )

    def is_hyperbolic(self, label: str) -> Truth:
        return borders(self.sites[label]).hyperbolic

    @cached_property
    def off_border(self) -> Formula:
        return all_of(self.is_hyperbolic(key).surely for key in self.choice.bordered)

    @cached_property
    def scope(self) -> Formula:
        """Holds in every case that the claim covers, whether or not it is hyperbolic."""
        meaning = self.choosing(bordered=(), lemmas=(), thorough=False).meaning()
        meaning.new_unknowns = False
        loose = meaning.truth(_loosened(self.implication.hypothesis), True)
        return self.setting & loose.maybe & all_of(meaning.needs)

    def may_leave_border(self, label: str) -> bool:
        """Whether this equilibrium is shown to be non-hyperbolic only on a thin part of the scope."""
        try:
            return borders(self.sites[label]).is_thin(self.scope)
        except OutOfReach:
            return False

    def left_out(self, label: str, effort: int) -> list[Formula]:
        """The ways to be non-hyperbolic that are not shown to lie outside the scope."""
        ways = borders(self.sites[label]).border.disjuncts
        return [way for way in ways if not impossible(self.scope & way, effort)]

    @cached_property
    def holds_by_logic(self) -> bool:
        """Whether the claim only restates Routh-Hurwitz, in polynomials too long to reason about."""
        counter = self.lowered.counter.maybe
        if counter.size < _LONG or not self.choice.bordered:
            return False
        factors = (
            f for key in self.choice.bordered for f in self.sites[key].within.spectrum.factors
        )
        return is_contradiction(counter & all_of(f.lemmas for f in factors))

    def cannot_fail(self, effort: int) -> bool:
        return self.holds_by_logic or impossible(self.lowered.counter.maybe, effort)

    def meets(self, formula: Formula, point: Point) -> bool:
        """Whether a formula holds at exact values, and the solution exists at the times in question."""
        if not all(_may_take(var, x) for var, x in point.items()):
            return False
        lowered, system = self.lowered, self.system
        point = dict.fromkeys((*formula.free, *system.unknown_constants, TIME), UNIT) | point
        times = dict.fromkeys((*lowered.of_hypothesis.times, *lowered.of_conclusion.times))
        return holds(formula, point) is True and all(self._exists_at(time, point) for time in times)

    def _exists_at(self, time: Rat, point: Point) -> bool:
        system, known = self.system, lasts(self.lowered.of_conclusion, time) & atom(time, NONNEG)
        point = dict.fromkeys((*known.free, *time.free), UNIT) | point
        with suppress(ZeroDivisionError, OutOfReach):
            end = value_at(time, point)
            if not end or holds(known, point):
                return True
            if problem := problem_of(system, point):
                flow_value(problem, 0, rat(numbers.bounds(end)[1]))
                return True
        return False


def _may_take(var: Var, value: Rat) -> bool:
    """Whether `var` is a variable, not a function of others, and `value` a number of its sign."""
    if isinstance(var, Extension) or value.free or has_value(value) is not TRUE:
        return False
    return not numbers.sign(value) & ~var.signs


@lru_cache(maxsize=500)
def case_of(implication: Implication, system: System, choice: Choice) -> Case:
    """The one object for a case, so that the kernel need not redo what a search has had it do."""
    return Case(implication, system, choice)


def places_on(site: Site) -> Iterator[tuple[Formula, Point]]:
    """Values for the site's unknowns that are known in closed form, each with where it exists."""
    for branch in site.branches:
        if branch.explicit:
            yield branch.condition, branch.solved
        elif {*branch.condition.free} <= {*branch.unknowns}:
            for point in solution_points(branch.condition, branch.unknowns) or ():
                yield TRUE, {v: substitute(e, point) for v, e in branch.solved.items()} | point


def _for_each_point(
    site: Site, guard: Formula, facts: list[Fact]
) -> Iterator[tuple[Formula, Fact]]:
    """What is true if any equilibrium of a face meets `guard`, without the names of its coordinates."""
    for fact in facts:
        if isinstance(fact, Bounded | Persistent | NotPermanent | NoLimitCycle) and guard is TRUE:
            yield at_least(site.branches, 1).surely, fact
        if isinstance(fact, GloballyStable | CycleAround | NoLimitCycle):
            for where, solved in places_on(site):
                placed: Fact = fact
                if not isinstance(fact, NoLimitCycle):
                    placed = type(fact)(tuple(substitute(c, solved) for c in fact.point))
                yield where & guard.subs(solved), placed
