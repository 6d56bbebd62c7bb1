"""The condition under which a statement holds, in the shortest form that can be proved the same."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from ..algebra.decide import impossible
from ..algebra.extensions import Deferred, extensions_of
from ..algebra.formula import FALSE, TRUE, Atom, Formula, Truth, all_of, product_atom, propagated
from ..algebra.poly import ZERO, Rat
from ..algebra.relaxation import written_out
from ..algebra.shortening import shortened
from ..errors import OutOfReach
from ..kernel.cases import Case
from ..kernel.implications import implications
from ..kernel.words import ORBIT_PREDICATES, PERSISTENCE
from ..language.records import Claim
from ..language.syntax import FALSE_NODE, Node, conjunction, disjunction
from ..search.lyapunov import self_limiting
from .attempts import opening_cases
from .borders import context_in_parameters, in_parameters
from .wording import phrasing_of

_LARGEST = 400


def cases_about(claim: Claim, node: Node) -> list[Case]:
    """The cases of the claim `node`, with the borders that it may leave out."""
    return opening_cases(implications(claim.saying(node))[0][0])


def _context(case: Case) -> Formula:
    return case.lowered.premise.maybe & case.off_border


def phrased(case: Case, formula: Formula, longest: int = _LARGEST) -> Node | None:
    context = _context(case)
    if any(isinstance(var, Deferred) for var in formula.vars):
        formula = written_out(formula, if_short=True)
    written = in_parameters(formula, case.sites)
    explicit = written.size <= max(60, 4 * formula.size) and len(
        extensions_of(written.vars)
    ) <= len(extensions_of(formula.vars))
    if explicit:
        formula, context = written, context_in_parameters(context, case.sites)
    if formula.size > longest:
        return None
    with suppress(OutOfReach):
        short = shortened(formula, context) if formula.size <= _LARGEST else formula
        return phrasing_of(case, explicit, short).condition(short)
    return None


def _joined(cases: list[Case], conditions: list[Node | None]) -> Node | None:
    known = [c for c in conditions if c is not None]
    if len(known) < len(conditions) or not cases:
        return None
    if len(set(known)) == 1:
        return known[0]
    faces = (conjunction(site.face for site in case.sites.values()) for case in cases)
    return disjunction(
        conjunction([face, c]) for face, c in zip(faces, known, strict=True) if c != FALSE_NODE
    )


def _truth(case: Case, node: Node) -> Truth:
    meaning = case.meaning()
    meaning.new_unknowns = False
    truth = meaning.truth(node, True)
    known = {
        a.factors[0]: a.signs
        for a in case.off_border.conjuncts
        if isinstance(a, Atom) and len(a.factors) == 1
    }
    return Truth(
        *(
            propagated(all_of(p for p in f.conjuncts if p not in case.off_border.conjuncts), known)
            for f in (truth.surely, truth.maybe)
        )
    )


def bounding_conditions(claim: Claim, node: Node, longest: int) -> tuple[Node | None, Node | None]:
    """The exact condition; or, failing that, a sufficient one."""
    cases = cases_about(claim, node)
    truths = [_truth(case, node) for case in cases]
    exact = all(
        t.exact or impossible(_context(c) & t.maybe & ~t.surely)
        for c, t in zip(cases, truths, strict=True)
    )
    found = _joined(
        cases, [phrased(c, t.surely, longest) for c, t in zip(cases, truths, strict=True)]
    )
    return (found, None) if exact else (None, None if found == FALSE_NODE else found)


def likely_condition(claim: Claim, node: Node) -> Node | None:
    """The exact condition where that is known, or what linearisation suggests. It is still to be proved."""
    cases = cases_about(claim, node)
    if node.mentions(*ORBIT_PREDICATES) and not all(
        site.explicit for case in cases for site in case.sites.values()
    ):
        return None
    return _joined(
        cases, [phrased(case, _suggested(case, claim.spec.expand(node))) for case in cases]
    )


def _suggested(case: Case, node: Node) -> Formula:
    if case.meaning().is_about_missing(node):
        return _truth(case, node).surely
    if node.is_call("limit_cycle", "unique_limit_cycle") and node.args:
        return case.sites[node.args[0].text].within.spectrum.repelling
    if node.is_call("globally_stable"):
        return _truth(case, node).maybe & case.sites[node.args[0].text].within.spectrum.stable
    if node.is_call(*PERSISTENCE):
        return _truth(case, node).maybe.mapped(
            lambda a: product_atom(map(Rat, a.factors), a.signs & ~ZERO)
        )
    return _truth(case, node).surely


def sufficient_conditions(claim: Claim, node: Node) -> Iterator[Node]:
    """Candidates that ask for more than is needed, where no exact condition is known."""
    cases = cases_about(claim, node)
    if node.is_call("globally_stable") and len(cases) == 1:
        with suppress(ZeroDivisionError, OutOfReach):
            site = cases[0].sites[node.args[0].text]
            condition = all_of(self_limiting(site))
            if condition not in (TRUE, FALSE) and (found := phrased(cases[0], condition)):
                yield found
