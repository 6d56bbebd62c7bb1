"""The lemmas for words about where solutions end: bounds, persistence, global stability and limits."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from ..algebra.decide import BRIEF, GLANCE, impossible, solve
from ..algebra.formula import FALSE, TRUE, Formula, positive
from ..algebra.poly import ANY, POS, ZERO, Rat, rat
from ..errors import OutOfReach
from ..kernel.cases import places_on
from ..kernel.facts import Solves
from ..kernel.meaning import comparisons, turned
from ..kernel.orthant import Orthant
from ..kernel.proofs import UNNAMED
from ..kernel.rivals import rivalled
from ..kernel.sites import Site, feasible_sites
from ..kernel.theorems.theorem import Theorem
from ..kernel.words import LIMITS
from ..kernel.words.flow import as_states, eventual, limit_by_formula
from ..language.arithmetic import SIGNS
from ..language.syntax import Node, call
from .bounds import boundedness
from .chains import extinction, limit_bound, squeezed_attraction, squeezes_for, survival
from .escape import escape
from .finder import Finder, offered
from .first_integrals import centre_lemmas
from .for_cycles import ringed
from .lyapunov import descents, lyapunov_attraction, supplied_lyapunov
from .planar import dulac_attraction, persistence
from .recurrences import rival_cycle
from .rest_points import exact_places


def _attraction(finder: Finder, site: Site, effort: int, space: Orthant) -> Theorem | None:
    claim, system = finder.case.implication.claim, finder.system
    function, multiplier = offered(finder.case, claim.lyapunov), offered(finder.case, claim.dulac)
    found = supplied_lyapunov(space, site, function) if function else None
    if found is None and multiplier:
        found = dulac_attraction(space, site, multiplier)
    # With numbers the equilibrium is algebraic, which Dulac's criterion minds less.
    if found is None and not system.parameters and system.size == 2:
        found = dulac_attraction(space, site, hard=min(effort, finder.effort) > GLANCE)
        if effort == GLANCE:
            return found
    found = found or lyapunov_attraction(space, site, GLANCE)
    if finder.quick and system.parameters and not site.explicit:
        return found
    effort = min(effort, finder.effort)
    found = found or dulac_attraction(space, site) or squeezed_attraction(space, site, effort)
    is_worth_more = effort > GLANCE and (system.parameters or site.explicit)
    return found or (lyapunov_attraction(space, site, effort) if is_worth_more else None)


def _attracting(finder: Finder, site: Site) -> Formula:
    linear = site.within.spectrum
    guards = [TRUE] if solve(finder.given & linear.growing.surely, BRIEF).point is None else []
    found = finder.where(partial(_attraction, finder, site, BRIEF), *guards, linear.stable)
    # A cycle that may hold negative states says nothing of positive solutions.
    if found is FALSE and (finder.system.spec.real or not ringed(finder, site, 1)):
        finder.divided(partial(dulac_attraction, site=site), site, [*guards, linear.stable][0])
    return found


def _attractors(finder: Finder) -> None:
    """Seek one on each face."""
    if finder.sought_attractors:
        return
    finder.sought_attractors = True
    for site in finder.case.sites.values():
        _attracting(finder, site)
    for site in feasible_sites(finder.system, UNNAMED):
        with suppress(OutOfReach):
            linear, face = site.within.spectrum, site.pattern
            stable = linear.stable & site.smooth
            places = (where & stable.subs(solved) for where, solved in places_on(site))
            if all(impossible(finder.given & place, GLANCE) for place in places):
                continue
            # A Lyapunov function often serves at the threshold too.
            closed = [~linear.growing.maybe & site.smooth] if site.absent and site.explicit else []
            search = partial(lyapunov_attraction, site=site, effort=finder.effort)
            if finder.quick or finder.where(search, *closed, stable, face=face) is FALSE:
                finder.where(partial(_attraction, finder, site, GLANCE), stable, face=face)


def globally_stable(finder: Finder, node: Node) -> None:
    site, earlier = finder.case.sites[node.args[0].text], len(finder.lemmas)
    if _attracting(finder, site) is FALSE and finder.system.size > 2 and not finder.quick:
        for point in exact_places(site):
            finder.where(partial(rival_cycle, point=point), TRUE)
    finder.lemmas += centre_lemmas(site) if len(finder.lemmas) == earlier else []


def _trapping(finder: Finder) -> None:
    site = next((s for s in feasible_sites(finder.system, UNNAMED) if all(s.coordinates)), None)
    if site:
        finder.where(
            lambda s: next(descents(s, site, finder.effort), None), TRUE, face=site.pattern
        )


def bounded(finder: Finder, node: Node) -> None:
    if finder.where(boundedness, TRUE) is FALSE:
        _trapping(finder)
        finder.where(escape, TRUE)


def persistent(finder: Finder, node: Node) -> None:
    uniformly = node.text == "permanent"

    def search(space: Orthant) -> Theorem | None:
        return (None if uniformly else persistence(space)) or survival(
            space, uniformly, finder.effort
        )

    if finder.where(search, TRUE, ~rivalled(finder.system, None)[0]) is FALSE:
        _trapping(finder)
        if uniformly:
            finder.where(escape, TRUE)
        if not finder.quick:
            _attractors(finder)


def limit(finder: Finder, node: Node) -> None:
    meaning, settled = finder.case.meaning(), as_states(node.args[0])
    with suppress(OutOfReach):
        if limit_by_formula(meaning, node) or len(meaning.known(Solves)) == finder.system.size:
            return
        # The formula is there, and only the other states' existence is in doubt.
        if finder.where(boundedness, TRUE) is TRUE:
            return
    if "t" in settled.names:
        return
    if node.args[0].op == "at":
        state = finder.system.spec.states.index(node.args[0].text)
        if finder.where(partial(extinction, state=state), TRUE) is TRUE:
            return
    _attractors(finder)


def _stated_bounds(finder: Finder, node: Node) -> Iterator[tuple[Rat, int]]:
    """What each comparison of a limit would have hold on the limit set."""
    for part in (p for n in node.walk() if n.op == "compare" for p in comparisons(n)):
        for form in turned(part) if part.text != "!=" else ():
            term = form.args[0]
            # The limit of a single state has a search of its own.
            is_bound = term.is_call(*LIMITS) and not (
                term.text == "limit" and term.args[0].op == "at"
            )
            if is_bound and (level := eventual(finder.case.meaning(), form)) is not None:
                yield level, SIGNS.get(form.text, ZERO)


def _bound(finder: Finder, level: Rat, signs: int) -> bool:
    space, system = finder.space(TRUE), finder.system
    stated = _stated_bounds(finder, finder.case.implication.conclusion)
    hints = [link for bound in stated for link in squeezes_for(space, *bound)]
    search = partial(limit_bound, level=level, signs=signs, hints=hints, effort=finder.effort)
    if finder.where(search, TRUE) is TRUE:
        return True
    for link in squeezes_for(space, level, signs):
        # A lower bound is often stated whether or not it is positive, and is plain where it is not.
        sides = positive(link.level), ~positive(link.level)
        is_free = sides[0].free and {*sides[0].free} <= system.unknown_constants
        if not link.upper and is_free and FALSE not in [finder.where(search, s) for s in sides]:
            return True
    if signs == POS and level in map(rat, system.states):
        persistent(finder, call("persistent"))
    if signs != ZERO:
        finder.where(
            partial(limit_bound, level=level, signs=ANY & ~signs, hints=[], effort=GLANCE), TRUE
        )
    return False


def limit_bounds(finder: Finder, comparison: Node) -> None:
    shown = [_bound(finder, *stated) for stated in _stated_bounds(finder, comparison)]
    if comparison.mentions("limsup", "liminf") and not (shown and all(shown)):
        for term in (part for part in comparison.walk() if part.is_call("limsup", "liminf")):
            limit(finder, term)
