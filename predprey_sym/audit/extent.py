"""How widely a refuted claim fails: always, in a region, or on a thin set."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from ..algebra import numbers
from ..algebra.decide import BRIEF, GLANCE, impossible, solve
from ..algebra.formula import nonzero
from ..algebra.poly import UNIT, ZERO, Rat, rat
from ..errors import OutOfReach
from ..kernel.judge import PROVED, REFUTED
from ..language.records import Claim
from ..language.syntax import Node
from ..language.text import as_text
from .finding import Finding
from .phrasing import constant_node
from .prover import Prover
from .variants import parts_of, quick_verdict, under
from .witness_choice import generic
from .witnesses import Witness
from .wording import phrasing_of


def _fails_in_region(witness: Witness) -> bool:
    case = witness.case
    counter = case.lowered.counter.surely & generic(case)
    own = {
        *case.lowered.premise.surely.free,
        *case.system.parameters,
        *case.system.states,
        *case.system.starts,
    }
    if not any(p.free - own for a in counter.atoms() if a.signs == ZERO for p in a.factors):
        return solve(counter, BRIEF).point is not None
    # Equations in new unknowns may hide one in the parameters, which a nudge would break.
    nudged = {
        v: witness.point.get(v, UNIT) * (1 + rat(i + 1) ** 2 / 10**7)
        for i, v in enumerate(case.system.parameters)
    }
    if not all(numbers.sign(x) and x.number is not None for x in nudged.values()):
        return False
    claim = case.implication.claim
    values = tuple((v.name, constant_node(x)[0]) for v, x in nudged.items())
    there = replace(claim, spec=claim.spec.narrowed(values=values))
    return Prover(there, quick=True).decide().verdict == REFUTED


def _thin_set(claim: Claim, finding: Finding) -> Node | None:
    """An inequation that, added to the hypotheses, makes the claim true."""
    case = finding.case
    assert case is not None and claim.statement is not None
    counter, premise = case.lowered.counter.surely, case.lowered.premise.surely
    known = {
        *case.system.constants.values(),
        *case.system.starts,
        *case.system.states,
        *premise.free,
    }
    edges = dict.fromkeys(
        p
        for a in counter.atoms()
        if a.signs & ZERO
        for p in a.factors
        if p.free <= known and len(p) < 30
    )
    candidates = [nonzero(Rat(p)) for p in sorted(edges, key=len) if p not in premise.equations]
    candidates = [c for c in candidates if impossible(counter & c, GLANCE)]
    candidates += [nonzero(rat(var) - value) for var, value in case.system.bindings if value.free]
    for candidate in candidates[:3]:
        with suppress(OutOfReach):
            node = phrasing_of(case).condition(candidate)
            narrowed = replace(claim, spec=claim.spec.narrowed(node))
            if Prover(narrowed, quick=True).decide().verdict == PROVED:
                return node
    return None


def extent(claim: Claim, finding: Finding, witness: Witness) -> tuple[str | None, Node | None, str]:
    assert claim.statement is not None
    hypothesis, conclusion = parts_of(claim.statement)
    where = (
        "wherever its hypothesis holds" if hypothesis.op != "bool" else "for all admissible values"
    )
    system = witness.case.system
    free = system.parameters or system.bindings or witness.case.implication.uses_states
    if not free and not witness.case.lowered.counter.surely.free:
        return "always", None, "It fails at the given values."
    if (
        claim.statement.op != "iff"
        and quick_verdict(claim, under(hypothesis, Node("not", (conclusion,)))) == PROVED
    ):
        return "always", None, f"It fails {where}." if free else "It fails at the given values."
    if (
        not witness.case.lowered.counter.surely.free
        and not witness.case.system.bindings
        and not witness.case.system.parameters
    ):
        return "always", None, "It fails at the given values."
    if not witness.case.system.bindings and _fails_in_region(witness):
        if (
            not witness.case.system.parameters
            and not witness.case.implication.uses_states
            and not witness.case.implication.uses_start
        ):
            return "always", None, "It fails at the given values."
        return "region", None, "It fails on a whole region of values."
    if off := _thin_set(claim, finding):
        return (
            "thin",
            off,
            f"It fails only on a thin set, where '{as_text(Node('compare', off.args, '=='))}'.",
        )
    return None, None, "It fails at the witness; how far beyond was not settled."
