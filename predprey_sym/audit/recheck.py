"""Put an exact point to the numerical route, and object if the two disagree."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from random import Random
from typing import TYPE_CHECKING

from ..algebra import numbers
from ..algebra.decide import GLANCE, solve
from ..algebra.extensions import Exp, Power, extensions_of
from ..algebra.formula import Formula, all_of
from ..algebra.points import Point
from ..algebra.poly import UNIT, rat
from ..algebra.sampling import draw
from ..errors import Disagreement
from ..kernel.cases import Case
from ..kernel.sites import picked_by
from ..kernel.system import TIME, System
from ..kernel.words import COUNTING, LIMITS
from ..language.kinds import ODE
from ..language.syntax import Node, number
from ..language.text import as_text
from ..search.rest_points import RestPoints, rest_points
from .phrasing import constant_node
from .shown_numbers import named_values

if TYPE_CHECKING:
    from ..numeric.probe import Probe

SAMPLES = 3


def values_at(system: System, point: Point, with_start: bool = False) -> Point:
    """The value at the point of every free parameter, and perhaps of every free initial value."""
    free = system.unknown_constants - ({*system.starts} if not with_start else set())
    return {var: point.get(var, UNIT) for var in sorted(free)}


def probe_at(case: Case, point: Point, experiment: bool = False) -> Probe:
    from ..numeric.experiment import Experiment
    from ..numeric.probe import Probe, precise

    values = {
        key: precise(numbers.approximate(value, 420))
        for key, value in named_values(case, point).items()
    }
    claim = case.implication.claim
    route: type[Probe] = Experiment if experiment else Probe
    if claim.spec.kind != ODE:
        from ..numeric.kinds import PROBES

        route = PROBES[type(claim.spec.kind)]
    return route(claim.spec, values, claim.tolerance, lenient=experiment, missing=case.missing)


def counted(case: Case, point: Point) -> dict[Node, RestPoints]:
    """For each counting word, the equilibria that it counts at a point."""
    words = [node for node in case.implication.whole.walk() if node.is_call(*COUNTING)]
    if not words or any(
        value.number is None
        for var, value in point.items()
        if var in case.system.constants.values()
    ):
        return {}
    values, found = values_at(case.system, point), {}
    system = case.system.bound(values) if values else case.system
    for node in words:
        picked = [picked_by(system, arg.text) for arg in node.args]
        found[node] = rest_points(
            system, all_of(~p for p in picked) if node.text == "all_equilibria" else picked[0]
        )
    return found


def _with_counts(node: Node, counts: Mapping[Node, RestPoints]) -> Node:
    def rule(part: Node) -> Node | None:
        found = counts.get(part)
        if part.is_call("possible"):
            return part
        if found is None or not (found.complete or (found.points and part.text != "count")):
            return None
        if part.text == "count":
            return number(len(found.points))
        return Node("bool", text=str(bool(found.points) == (part.text == "exists")).lower())

    return node.rewritten(rule)


def _evaluate(case: Case, point: Point, probe: Probe) -> bool | None:
    """The conclusion by the numerical route, after checking the equilibria and the hypothesis."""
    from ..numeric.probe import precise

    implication, spec = case.implication, case.implication.claim.spec
    counts = counted(case, point)
    listed = [
        [precise(numbers.approximate(c, 420)) for c in p]
        for found in counts.values()
        for p in found.points
    ]
    if not all(map(probe.rests, [*listed, *map(probe.point, case.sites)])):
        raise Disagreement(f"a derived equilibrium is not at rest at {_shown(case, point)}")
    picked = (
        probe.moved(probe.point(key)).holds(spec.expand(dict(spec.equilibria)[key]))
        for key in case.sites
    )
    if False in (*picked, probe.holds(_with_counts(implication.hypothesis, counts))):
        raise Disagreement(f"the hypotheses fail numerically at {_shown(case, point)}")
    return probe.holds(_with_counts(implication.conclusion, counts))


def _shown(case: Case, point: Point) -> str:
    return ", ".join(
        f"{key} = {as_text(constant_node(value)[0])}"
        for key, value in named_values(case, point).items()
    )


def accepts_witness(case: Case, point: Point) -> bool:
    """False where the numerical route cannot tell two sides apart, or the solution has ended."""
    probe, conclusion = probe_at(case, point), case.implication.conclusion
    verdict = _evaluate(case, point, probe)
    if verdict is None:
        verdict = _evaluate(case, point, replace(probe, equates=True))
        extensions = extensions_of(case.lowered.counter.surely.vars)
        # Exponentials can differ by less than any precision shows; rational functions hardly do.
        if verdict and (
            not case.system.is_rational or any(isinstance(k, Exp | Power) for k in extensions)
        ):
            return False
    if verdict is True:
        raise Disagreement(
            f"the exact route refutes the claim at {_shown(case, point)}, but it holds there numerically"
        )
    if verdict is None:
        from ..numeric.probe import Unavailable

        outside_limits = conclusion.rewritten(lambda n: number(0) if n.is_call(*LIMITS) else None)
        try:
            for part in outside_limits.walk():
                if part.op == "at":
                    probe.value(part)
        except Unavailable:
            return False
    return True


def confirm(case: Case, premise: Formula, known: Point | None) -> int:
    """Try a proved case at a few points that meet `premise`. Returns how many agree."""
    first = (
        known
        if known is not None and not case.implication.whole.follows_solution
        else solve(premise, GLANCE).point
    )
    if first is None:
        return 0
    others = (
        (solve(premise, GLANCE, seed).point for seed in range(1, SAMPLES)) if premise.free else ()
    )
    loose = {*case.system.constants.values(), *case.system.states, *case.system.starts, TIME} - {
        *premise.free
    }
    found = [first, *others] if premise.free else [first] * SAMPLES
    # What the hypotheses leave free gets varied values, so that no slip hides behind a 1.
    filled = (
        {v: rat(draw(v, random, 7) or 1) for random in [Random(seed)] for v in sorted(loose)} | p
        for seed, p in enumerate(found)
        if p is not None
    )
    used = {*case.lowered.counter.maybe.free, *premise.free, *case.system.parameters}
    used |= {*case.system.states} if case.implication.uses_states else set()
    used |= (
        {*case.system.starts, TIME}
        if case.implication.uses_start and not case.system.has_numbers
        else set()
    )
    points = {tuple(sorted(item for item in p.items() if item[0] in used)): p for p in filled}
    agreed = 0
    for point in points.values():
        probe = probe_at(case, point)
        tame = all(not v or 1e-3 < abs(v) < 1e3 for v in probe.values.values())
        probe = replace(probe, simulates=tame)
        verdict = _evaluate(case, point, probe)
        if verdict is False:
            raise Disagreement(
                f"the exact route proves the claim, but it fails numerically at {_shown(case, point)}"
            )
        if verdict is None:
            # Two sides that no precision tells apart do agree; a word that was not tried does not.
            verdict = replace(probe, lenient=True).holds(case.implication.conclusion)
        agreed += verdict is True
    return agreed
