"""Cusps and Bautin points, as statements to put to the kernel."""

from __future__ import annotations

from collections.abc import Iterator

from ..algebra.counting import solution_points
from ..algebra.extensions import extensions_of
from ..algebra.formula import all_of
from ..algebra.relaxation import written_out
from ..audit.borders import in_parameters
from ..audit.exact_conditions import cases_about
from ..audit.phrasing import constant_node
from ..language.records import Claim
from ..language.syntax import Node, call, compare, conjunction, name

# Each takes two equations, so with two free parameters the points are isolated.
_MOST_FREE, _DIGITS = 2, 6
# Elimination is slow beyond this many terms.
_LARGEST = 150


def isolated_points(claim: Claim, subject: Node) -> Iterator[list[Node]]:
    """For each point at which `subject` seems to hold, ways to say so, the best first."""
    for case in cases_about(claim, subject):
        parameters = case.system.parameters
        if not 0 < len(parameters) <= _MOST_FREE or not case.system.is_rational:
            return
        whole = in_parameters(case.setting & case.meaning().truth(subject, True).surely, case.sites)
        # The last coefficient need only be non-zero, which the proof will check.
        formula = written_out(
            all_of(p for p in whole.conjuncts if p.equations or not extensions_of(p.vars))
        )
        for point in (
            solution_points(formula, formula.free) or () if formula.size <= _LARGEST else ()
        ):
            values = {v.name: constant_node(point[v], _DIGITS) for v in parameters if v in point}
            there = conjunction(
                compare(name(key), "==" if exact else "~=", node)
                for key, (node, exact) in values.items()
            )
            # Where one parameter suffices for a cusp, it is by a symmetry, as at a pitchfork.
            sharper = [
                call("pitchfork", *subject.args, name(key))
                for key in values
                if len(values) == 1 and subject.is_call("cusp")
            ]
            is_exact = values and all(exact for _, exact in values.values())
            yield [
                *(Node("if", (word, there)) for word in (*sharper, subject) if is_exact),
                *(call("possible", conjunction([word, there])) for word in (*sharper, subject)),
            ]
