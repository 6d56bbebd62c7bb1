"""Name the non-hyperbolic cases that a verdict leaves out."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

from ..algebra.decide import BRIEF, GLANCE
from ..algebra.extensions import Deferred
from ..algebra.formula import FALSE, TRUE, Formula, all_of, any_of
from ..algebra.shortening import shortened
from ..errors import OutOfReach
from ..kernel.cases import Case
from ..kernel.kinds import borders
from ..kernel.sites import Site
from ..language.kinds import ODE
from ..language.remarks import Remark, say
from ..language.syntax import Node, call, compare, disjunction, name, number, unnamed
from .phrasing import Phrasing
from .wording import abbreviations

# A border with more terms than this is named in words.
_LONGEST_BORDER = 120
# One with more leaves is described in a report, and left to the JSON.
_LONGEST_SHOWN = 24


def in_parameters(formula: Formula, sites: Mapping[str, Site]) -> Formula:
    """`formula` with the coordinates of each equilibrium written out, where one formula gives them."""
    for site in sites.values():
        if len(site.branches) == 1:
            formula = site.branches[0].eliminated(formula) or formula
    return formula


def context_in_parameters(context: Formula, sites: Mapping[str, Site]) -> Formula:
    """As `in_parameters`, keeping the condition that the coordinates are feasible."""
    for site in sites.values():
        if site.explicit:
            context = context.subs(site.branches[0].solved) & site.branches[0].condition
    return context


def _in_words(case: Case, label: str) -> Node:
    if case.system.spec.kind != ODE:
        return call("borderline", name(label))
    return Node(
        "or", (compare(call("det", name(label)), "==", number(0)), call("hopf", name(label)))
    )


def _border(case: Case, label: str) -> Node | None:
    small = (~case.is_hyperbolic(label).surely).size <= _LONGEST_BORDER
    ways = case.left_out(label, BRIEF if small else GLANCE)
    border = in_parameters(any_of(ways), case.sites) if small else any_of(ways)
    if not ways:
        return None
    # For other kinds, a formula that only encloses the border would leave out too much.
    is_loose = not borders(case.sites[label]).is_exact
    if border.size > _LONGEST_BORDER or border in (TRUE, FALSE) or is_loose:
        return _in_words(case, label)
    scope = context_in_parameters(case.scope, case.sites)
    plain = all_of(p for p in scope.conjuncts if not any(isinstance(v, Deferred) for v in p.vars))
    short = shortened(
        border, plain if plain.size < 60 else context_in_parameters(case.setting, case.sites)
    )
    try:
        shown = Phrasing(abbreviations(case.system)).condition(
            border if short in (TRUE, FALSE) else short
        )
    except OutOfReach:
        return _in_words(case, label)
    # A report describes a long border in the terms of a flow.
    is_fit = case.system.spec.kind == ODE or shown.size <= _LONGEST_SHOWN // 2
    return shown if is_fit else _in_words(case, label)


def border_of(cases: Iterable[Case], at_once: bool = False) -> Node | None:
    """None if nothing is left out. `at_once` gives a description that takes no work."""
    found = (
        _in_words(case, key) if at_once else _border(case, key)
        for case in cases
        for key in case.choice.bordered
    )
    parts = list(dict.fromkeys(filter(None, found)))
    return (
        disjunction(
            dict.fromkeys(
                way for part in parts for way in (part.args if part.op == "or" else [part])
            )
        )
        if parts
        else None
    )


def border_remark(border: Node | None) -> Iterator[Remark]:
    if (
        border
        and unnamed(border).size > _LONGEST_SHOWN
        and not any(n.op == "named" for n in border.walk())
    ):
        yield say("This leaves out the border where an eigenvalue has zero real part.")
    elif border:
        yield say("This leaves out the non-hyperbolic border {}.", border)
