"""The condition under which a statement holds, in the shortest form that can be proved the same."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from ..algebra.formula import FALSE, TRUE, Formula, all_of
from ..algebra.kernels import Deferred
from ..algebra.relaxation import written_out
from ..algebra.shortening import shortened
from ..analysis.lyapunov import self_limiting
from ..analysis.system import system_of
from ..errors import OutOfReach
from ..language.records import Claim
from ..language.syntax import FALSE_NODE, TRUE_NODE, Node, conjunction, disjunction
from .cases import Case, cases_of, in_parameters
from .prover import Prover
from .wording import phrasing_of

_LARGEST = 400


def _cases(claim: Claim, node: Node) -> list[Case]:
    system = system_of(claim.spec)
    return cases_of(Prover(claim).implication(system, TRUE_NODE, claim.spec.expand(node), TRUE_NODE), system)


def _phrased(case: Case, formula: Formula) -> Node | None:
    context = case.lowered.premise.maybe
    if any(isinstance(var, Deferred) for var in formula.vars):
        formula = written_out(formula)
    written = in_parameters(formula, case.sites)
    explicit = written.size <= max(40, 4 * formula.size)
    if explicit:
        formula, context = written, in_parameters(context, case.sites)
    if formula.size > _LARGEST:
        return None
    with suppress(OutOfReach):
        return phrasing_of(case, explicit).condition(shortened(formula, context))
    return None


def _joined(cases: list[Case], conditions: list[Node | None]) -> Node | None:
    known = [c for c in conditions if c is not None]
    if len(known) < len(conditions) or not cases:
        return None
    if len(set(known)) == 1:
        return known[0]
    faces = (conjunction(site.face for site in case.sites.values()) for case in cases)
    return disjunction(conjunction([face, c]) for face, c in zip(faces, known, strict=True) if c != FALSE_NODE)


def exact_condition(claim: Claim, node: Node) -> Node | None:
    """For a global word this is the condition that linearisation suggests, still to be proved."""
    cases = _cases(claim, node)
    return _joined(cases, [_phrased(case, _suggested(case, claim.spec.expand(node))) for case in cases])


def _suggested(case: Case, node: Node) -> Formula:
    if node.is_call("limit_cycle", "unique_limit_cycle"):
        return case.sites[node.args[0].text].spectrum.repelling
    truth = case.meaning().truth(node, True)
    generic = truth.maybe if node.mentions("globally_stable", "persistent") else truth.surely
    return FALSE if any("#" in var for var in generic.free) else generic


def sufficient_conditions(claim: Claim, node: Node) -> Iterator[Node]:
    """Candidates that ask for more than is needed, where no exact condition is known."""
    cases = _cases(claim, node)
    if node.is_call("globally_stable") and len(cases) == 1:
        with suppress(ZeroDivisionError, OutOfReach):
            site = cases[0].sites[node.args[0].text]
            condition = all_of(self_limiting(site))
            if condition not in (TRUE, FALSE) and (phrased := _phrased(cases[0], condition)):
                yield phrased
