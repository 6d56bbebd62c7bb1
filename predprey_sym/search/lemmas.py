"""For the words of a statement, the lemmas that may settle them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

from ..algebra.basins import entered_basin
from ..algebra.decide import BRIEF, FULL, GLANCE, implies, impossible
from ..algebra.formula import FALSE, TRUE, Formula, any_of, positive, zero
from ..algebra.poly import ANY, POS, ZERO, Rat, rat
from ..errors import OutOfReach
from ..kernel.cases import Case, places_on
from ..kernel.facts import Solves
from ..kernel.meaning import comparisons, turned
from ..kernel.orthant import Orthant, orthant
from ..kernel.proofs import UNNAMED, Basis, Lemma
from ..kernel.rivals import rivalled
from ..kernel.sites import Site, feasible_sites, how_many
from ..kernel.system import Restricted, System
from ..kernel.theorems.dulac import IntegratingFactor, Liouville, NothingToSurround, OnAxis
from ..kernel.theorems.limit_sets import NoRestThere
from ..kernel.theorems.positivity import LinearGrowth, Positivity, problem_of
from ..kernel.theorems.solutions import Barrier, Basin
from ..kernel.theorems.theorem import Theorem
from ..kernel.words import BORDERED, LIMITS, PERSISTENCE, own_parts
from ..kernel.words.flow import as_states, barrier, eventual, lasts, limit_by_formula, stated_limits
from ..language.arithmetic import SIGNS, Undefined
from ..language.syntax import Node, call
from .bounds import boundedness
from .chains import extinction, limit_bound, squeezed_attraction, squeezes_for, survival
from .closed_forms import closed_form_lemmas
from .cycle_counts import few_cycles, return_map
from .escape import escape
from .first_integrals import integrating_factor
from .lyapunov import descents, lyapunov_attraction, supplied_lyapunov
from .multipliers import dividing_conditions, dulac, monotone
from .planar import (
    beside_saddle,
    cycle_around,
    dulac_attraction,
    no_cycles,
    persistence,
    unique_cycle,
)
from .recurrences import oscillation, rival_cycle
from .rest_points import exact_places, rest_points
from .trying import verified

# The most cycles that are sought round one point, and the most ways to divide a case.
_MOST_CYCLES, _MOST_DIVISIONS = 4, 4
Search = Callable[[Orthant], Theorem | None]


def _with(case: Case, *lemmas: Lemma) -> Case:
    return case.choosing(lemmas=tuple(dict.fromkeys([*case.choice.lemmas, *lemmas])))


def _solved_for(system: System) -> tuple[int, ...]:
    return (*_solved_for(system.outer), system.index) if isinstance(system, Restricted) else ()


def centre_lemmas(site: Site) -> list[Lemma]:
    """An integrating factor, if the site may have imaginary eigenvalues in a plane."""
    with suppress(OutOfReach):
        near, whole = site.within, site.system
        if near.system.size != 2 or near.absent:
            return []
        _, trace, det = near.spectrum.charpoly
        multiplier = (
            None if zero(trace) & positive(det) is FALSE else integrating_factor(near.system)
        )
        if multiplier is not None:
            factor = verified(
                IntegratingFactor(multiplier, _solved_for(near.system)),
                orthant(whole, whole.assumed),
            )
            return [Lemma(factor)] if factor else []
    return []


def with_model_lemmas(case: Case) -> Case:
    """The case with the lemmas that are cheap, and hold whatever the claim assumes."""
    whole, system, found = case.implication.whole, case.system, list[Lemma]()
    if whole.follows_solution:
        case = _with(case, *closed_form_lemmas(system))
        in_doubt = not implies(system.assumed, lasts(case.meaning(), None), GLANCE)
        if in_doubt and (lasting := verified(LinearGrowth(), orthant(system, system.assumed))):
            found.append(Lemma(lasting))
    for node in own_parts(whole):
        label = node.args[0].text if node.is_call("center", "stable", "unstable") else None
        if label in case.sites and (label not in case.choice.bordered or node.text not in BORDERED):
            found += centre_lemmas(case.sites[label])
    return _with(case, *found)


def with_global_lemmas(case: Case, quick: bool) -> Case:
    """The case with certificates for its global words. `quick` passes over slow searches that seldom succeed."""
    implication = case.implication
    case = case.choosing(thorough=True)
    for basis, node in (
        (Basis.SETTING, implication.hypothesis),
        (Basis.HYPOTHESIS, implication.conclusion),
    ):
        finder = _Finder(case, basis, quick)
        for part in dict.fromkeys(own_parts(node)):
            with suppress(OutOfReach, ZeroDivisionError, Undefined):
                finder.seek(part)
        case = _with(case, *finder.lemmas)
    return case


def denying_limit(case: Case) -> Case | None:
    """The case with a lemma that the limits which it concludes are impossible."""
    parts = [
        p for p in comparisons(case.implication.conclusion) if p.op == "compare" and p.text != "!="
    ]
    stated = stated_limits(case.meaning(), parts)
    space = orthant(case.system, case.given(Basis.HYPOTHESIS))
    bounded = boundedness(space) if stated.named and len(stated.finite) < case.system.size else None
    found = verified(NoRestThere(stated.stated, stated.named, stated.finite, bounded), space, FULL)
    return _with(case, Lemma(found, TRUE, Basis.HYPOTHESIS)) if found else None


def with_validated_limit(case: Case) -> Case | None:
    """The case with the fate of its one solution, if a validated integration reaches a basin or a cycle."""
    system, problem = case.system, problem_of(case.system)
    space, points = orthant(system, system.assumed), tuple(rest_points(system).points)
    found: Theorem | None = oscillation(space) if problem else None
    if problem and not found and (entered := entered_basin(problem, points)):
        found = verified(Basin(points[entered[0]]), space)
    return _with(case, Lemma(found)) if found else None


def offered(case: Case, node: Node | None) -> Rat | None:
    """The value of a function that the user supplies, if all that it names is there."""
    with suppress(OutOfReach, Undefined, ZeroDivisionError):
        return case.meaning().real(case.system.spec.expand(node)) if node else None
    return None


class _Finder:
    def __init__(self, case: Case, basis: Basis, quick: bool) -> None:
        self.case, self.system, self.basis, self.quick = case, case.system, basis, quick
        self.given = case.given(basis)
        self.lemmas: list[Lemma] = []
        self.sought_attractors = False

    def seek(self, node: Node) -> None:
        if self.case.meaning().is_about_missing(node):
            return
        if node.op == "call" and node.text in _SEARCHES:
            _SEARCHES[node.text](self, node)
        elif node.op == "compare" and node.mentions(*LIMITS):
            for level, signs in self._limit_bounds(node):
                self._bound(level, signs)
        elif node.op == "compare" and node.follows_solution:
            for part in comparisons(node):
                self._barrier(replace(part, text="==") if part.text == "!=" else part)

    def _where(self, search: Search, *guards: Formula, face: str | None = None) -> Formula:
        """The first guard under which the search succeeds."""
        for guard in dict.fromkeys(guards):
            draft = Lemma(Positivity(), guard, self.basis, face)
            space = self.case.space(draft)
            if not impossible(space.given, GLANCE) and (theorem := search(space)):
                self.lemmas.append(replace(draft, theorem=theorem))
                return guard
        return FALSE

    def _divided(self, search: Search, site: Site, guard: Formula) -> None:
        """Search on each side of a condition, where no one certificate serves both."""
        space = self.case.space(Lemma(Positivity(), guard, self.basis))
        if not self.quick and self.system.size == 2 and self.system.parameters:
            partly: list[Lemma] = []
            for side in dividing_conditions(space, site)[:_MOST_DIVISIONS]:
                earlier = len(self.lemmas)
                if self._where(search, guard & side) is not FALSE:
                    if self._where(search, guard & ~side) is not FALSE:
                        return
                    partly.append(self.lemmas.pop(earlier))
            self.lemmas += partly

    def _limit_bounds(self, node: Node) -> Iterator[tuple[Rat, int]]:
        """What each comparison of an upper or a lower limit would have hold on the limit set."""
        for part in (p for n in node.walk() if n.op == "compare" for p in comparisons(n)):
            for form in turned(part) if part.text != "!=" else ():
                is_bound = form.args[0].is_call(*LIMITS) and not form.args[0].is_call("limit")
                if is_bound and (level := eventual(self.case.meaning(), form)) is not None:
                    yield level, SIGNS.get(form.text, ZERO)

    def _bound(self, level: Rat, signs: int) -> None:
        space, effort = orthant(self.system, self.given), GLANCE if self.quick else BRIEF
        stated = self._limit_bounds(self.case.implication.conclusion)
        hints = [link for bound in stated for link in squeezes_for(space, *bound)]
        if self._where(lambda s: limit_bound(s, level, signs, hints, effort), TRUE) is TRUE:
            return
        if signs == POS and level in map(rat, self.system.states):
            self.persistent(call("persistent"))
        if signs != ZERO:
            self._where(lambda s: limit_bound(s, level, ANY & ~signs, [], GLANCE), TRUE)
        if not self.sought_attractors:
            self._attractors()

    def _barrier(self, node: Node) -> None:
        meaning = self.case.meaning()
        solved = {self.system.spec.states[form.state] for _, form in meaning.known(Solves)}
        later = {part.text for part in node.walk() if part.op == "at" and part.follows_solution}
        if not later <= solved and (kept := barrier(meaning, node)):
            self._where(partial(verified, Barrier(kept.level, kept.signs, kept.regular)), TRUE)

    def _attraction(self, space: Orthant, site: Site, effort: int) -> Theorem | None:
        claim, system = self.case.implication.claim, self.system
        function, multiplier = offered(self.case, claim.lyapunov), offered(self.case, claim.dulac)
        found = supplied_lyapunov(space, site, function) if function else None
        if found is None and multiplier:
            found = dulac_attraction(space, site, multiplier)
        hard = not self.quick and effort > GLANCE
        # With numbers the equilibrium is algebraic, which Dulac's criterion minds less.
        if found is None and not system.parameters and system.size == 2:
            found = dulac_attraction(space, site, hard=hard)
            if effort == GLANCE:
                return found
        found = found or lyapunov_attraction(space, site, GLANCE)
        if self.quick and system.parameters and not site.explicit:
            return found
        found = found or dulac_attraction(space, site)
        found = found or squeezed_attraction(space, site, GLANCE if self.quick else effort)
        effort = GLANCE if self.quick or (not system.parameters and not site.explicit) else effort
        return found or (lyapunov_attraction(space, site, effort) if effort > GLANCE else None)

    def _trapping(self) -> Formula:
        effort = GLANCE if self.quick else BRIEF
        site = next((s for s in feasible_sites(self.system, UNNAMED) if all(s.coordinates)), None)
        if site is None:
            return FALSE
        return self._where(
            lambda space: next(descents(space, site, effort), None), TRUE, face=site.pattern
        )

    def positive(self, node: Node) -> None:
        self._where(partial(verified, Positivity()), TRUE)

    def bounded(self, node: Node) -> None:
        if self._where(boundedness, TRUE) is FALSE:
            self._trapping()
            self._where(escape, TRUE)

    def _persistence(self, space: Orthant, uniformly: bool) -> Theorem | None:
        found = None if uniformly else persistence(space)
        return found or survival(space, uniformly, GLANCE if self.quick else BRIEF)

    def persistent(self, node: Node) -> None:
        search = partial(self._persistence, uniformly=node.text == "permanent")
        if self._where(search, TRUE, ~rivalled(self.system, None)[0]) is FALSE:
            self._trapping()
            if node.text == "permanent":
                self._where(escape, TRUE)
            if not self.sought_attractors and not self.quick:
                self._attractors()

    def _attracting(self, site: Site) -> Formula:
        linear = site.within.spectrum
        guards = [TRUE] if impossible(self.given & linear.growing.surely) else []
        found = self._where(lambda s: self._attraction(s, site, BRIEF), *guards, linear.stable)
        if found is FALSE and not self._ringed(site, 1):
            self._divided(lambda s: dulac_attraction(s, site), site, [*guards, linear.stable][0])
        return found

    def _ringed(self, site: Site, most: int) -> bool:
        """Seek cycles by validated integration."""
        earlier = len(self.lemmas)
        for point in exact_places(site) if self.system.size == 2 and not self.quick else ():
            self._where(partial(return_map, point=point, most=most), TRUE)
        return len(self.lemmas) > earlier

    def globally_stable(self, node: Node) -> None:
        site, earlier = self.case.sites[node.args[0].text], len(self.lemmas)
        if self._attracting(site) is FALSE and self.system.size > 2 and not self.quick:
            for point in exact_places(site):
                self._where(partial(rival_cycle, point=point), TRUE)
        self.lemmas += centre_lemmas(site) if len(self.lemmas) == earlier else []

    def _acyclic(self, space: Orthant, site: Site | None) -> Theorem | None:
        factor = integrating_factor(self.system)
        if factor is not None and (found := verified(Liouville(IntegratingFactor(factor)), space)):
            return found
        multiplier = offered(self.case, self.case.implication.claim.dulac)
        return (
            (dulac(space, site, multiplier) if multiplier else None)
            or (site and lyapunov_attraction(space, site, GLANCE))
            or monotone(space)
            or no_cycles(space, site, None, not self.quick)
            or (next(beside_saddle(space, site), None) if site else None)
        )

    def cycles(self, node: Node) -> None:
        if not node.args:
            self._any_cycle()
            return
        site, counts = self.case.sites[node.args[0].text], node.text != "limit_cycle"
        if self._where(partial(verified, OnAxis(site.coordinates)), TRUE) is TRUE:
            return
        linear, search = site.within.spectrum, unique_cycle if counts else cycle_around
        holds = self._where(lambda space: search(space, site), linear.repelling, TRUE)
        covered = holds is not FALSE and impossible(self.given & ~holds, GLANCE)
        most = _MOST_CYCLES if counts else 1
        if (not covered or node.text == "period") and self._ringed(site, most):
            for point in exact_places(site) if counts and not covered else ():
                self._where(partial(few_cycles, point=point, most=most), TRUE)
            return
        if holds is FALSE and node.text == "cycles":
            self._where(lambda space: cycle_around(space, site), linear.repelling)
        if not covered:
            guards = [TRUE] * (holds is FALSE) + [~linear.repelling, linear.stable]
            if self._where(partial(self._acyclic, site=site), *guards) is FALSE:
                self._divided(partial(dulac, site=site), site, linear.stable)

    def _any_cycle(self) -> None:
        if self._where(partial(self._acyclic, site=None), TRUE) is TRUE or self.system.size != 2:
            return
        lacking = ~how_many(self.system, self.system.all_present, 1).maybe
        self._where(partial(verified, NothingToSurround()), lacking)
        for site in (s for s in feasible_sites(self.system, UNNAMED) if all(s.coordinates)):
            linear, face = site.within.spectrum, site.pattern
            self._ringed(site, 1)
            self._where(partial(cycle_around, site=site), linear.repelling, face=face)
            self._where(partial(self._acyclic, site=site), TRUE, ~linear.repelling, face=face)

    def limit(self, node: Node) -> None:
        meaning, settled = self.case.meaning(), as_states(node.args[0])
        with suppress(OutOfReach):
            if limit_by_formula(meaning, node) or len(meaning.known(Solves)) == self.system.size:
                return
            # The formula is there, and only the other states' existence is in doubt.
            if self._where(boundedness, TRUE) is TRUE:
                return
        if "t" in settled.names:
            return
        if node.args[0].op == "at":
            state = self.system.spec.states.index(node.args[0].text)
            if self._where(lambda space: extinction(space, state), TRUE) is TRUE:
                return
        if not self.sought_attractors:
            self._attractors()

    def _attractors(self) -> None:
        self.sought_attractors = True
        for site in self.case.sites.values():
            self._attracting(site)
        for site in feasible_sites(self.system, UNNAMED):
            with suppress(OutOfReach):
                stable = site.within.spectrum.stable & site.smooth
                places = [where & stable.subs(solved) for where, solved in places_on(site)]
                if not all(impossible(self.given & place, GLANCE) for place in places):
                    is_sure = not self.quick and implies(self.given, any_of(places), GLANCE)
                    search = partial(
                        self._attraction, site=site, effort=BRIEF if is_sure else GLANCE
                    )
                    self._where(search, stable, face=site.pattern)


_SEARCHES: dict[str, Callable[[_Finder, Node], None]] = {
    "positive": _Finder.positive,
    "bounded": _Finder.bounded,
    **dict.fromkeys(PERSISTENCE, _Finder.persistent),
    "globally_stable": _Finder.globally_stable,
    **dict.fromkeys(("limit_cycle", "unique_limit_cycle", "cycles", "period"), _Finder.cycles),
    "limit": _Finder.limit,
}
