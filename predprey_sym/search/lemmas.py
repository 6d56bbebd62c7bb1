"""For the words of a statement, the lemmas that may settle them."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from ..algebra.decide import FULL, GLANCE, implies
from ..algebra.formula import TRUE
from ..errors import OutOfReach
from ..kernel.cases import Case
from ..kernel.facts import Solves
from ..kernel.meaning import comparisons
from ..kernel.orthant import orthant
from ..kernel.proofs import Basis, Lemma
from ..kernel.theorems.limit_sets import NoRestThere
from ..kernel.theorems.positivity import LinearGrowth, Positivity, problem_of
from ..kernel.theorems.solutions import Barrier
from ..kernel.words import BORDERED, LIMITS, PERSISTENCE, own_parts
from ..kernel.words.flow import barrier, lasts, stated_limits
from ..language.arithmetic import Undefined
from ..language.kinds import ODE
from ..language.syntax import Node
from . import for_cycles, for_fates
from .bounds import boundedness
from .closed_forms import closed_form_lemmas
from .finder import Finder
from .first_integrals import centre_lemmas
from .recurrences import fate
from .trying import verified


def _with(case: Case, *lemmas: Lemma) -> Case:
    return case.choosing(lemmas=tuple(dict.fromkeys([*case.choice.lemmas, *lemmas])))


def with_model_lemmas(case: Case) -> Case:
    """The case with the lemmas that are cheap, and hold whatever the claim assumes."""
    whole, system, found = case.implication.whole, case.system, list[Lemma]()
    if system.spec.kind != ODE:
        return case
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


def with_global_lemmas(case: Case, quick: bool, validates: bool) -> Case:
    """The case with certificates for its global words. The flags are as for `Finder`."""
    implication = case.implication
    case = case.choosing(thorough=True)
    for basis, node in (
        (Basis.SETTING, implication.hypothesis),
        (Basis.HYPOTHESIS, implication.conclusion),
    ):
        finder = Finder(case, basis, quick, validates)
        for part in dict.fromkeys(own_parts(node)):
            with suppress(OutOfReach, ZeroDivisionError, Undefined):
                _seek(finder, part)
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
    system = case.system
    found = fate(orthant(system, system.assumed)) if problem_of(system) else None
    return _with(case, Lemma(found)) if found else None


def _barrier(finder: Finder, node: Node) -> None:
    meaning = finder.case.meaning()
    solved = {finder.system.spec.states[form.state] for _, form in meaning.known(Solves)}
    later = {part.text for part in node.walk() if part.op == "at" and part.follows_solution}
    if not later <= solved and (kept := barrier(meaning, node)):
        finder.where(partial(verified, Barrier(kept.level, kept.signs, kept.regular)), TRUE)


def _positive(finder: Finder, node: Node) -> None:
    finder.where(partial(verified, Positivity()), TRUE)


def _seek(finder: Finder, node: Node) -> None:
    if finder.case.meaning().is_about_missing(node):
        return
    if node.op == "call" and node.text in _SEARCHES:
        _SEARCHES[node.text](finder, node)
    elif node.op == "compare" and node.mentions(*LIMITS):
        for_fates.limit_bounds(finder, node)
    elif node.op == "compare" and node.follows_solution:
        for part in comparisons(node):
            _barrier(finder, replace(part, text="==") if part.text == "!=" else part)


_SEARCHES: dict[str, Callable[[Finder, Node], None]] = {
    "positive": _positive,
    "bounded": for_fates.bounded,
    "globally_stable": for_fates.globally_stable,
    "limit": for_fates.limit,
    **dict.fromkeys(PERSISTENCE, for_fates.persistent),
    **dict.fromkeys(("limit_cycle", "unique_limit_cycle", "cycles", "period"), for_cycles.cycles),
}
