"""What `analyze` finds is stated only once the kernel has proved it, as a claim."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from ..audit.finding import Finding
from ..audit.prover import Prover
from ..errors import OutOfReach
from ..kernel.judge import PROVED
from ..language.records import Claim, Spec
from ..language.syntax import Node, compare
from .records import Entry


def about(spec: Spec, *entries: Entry) -> Claim:
    """A claim that knows these equilibria by their names, and uses no abbreviations."""
    named = {key: spec.expand(node) for key, node in spec.equilibria} | {
        e.name: e.where for e in entries
    }
    bare = replace(
        spec, definitions=(), assume=spec.expand(spec.assume), equilibria=tuple(named.items())
    )
    return Claim("", bare, None, None)


def proof_of(claim: Claim, statement: Node, quick: bool = True) -> Finding | None:
    with suppress(OutOfReach):
        finding = Prover(claim.saying(statement), quick).decide()
        return finding if finding.verdict is PROVED else None
    return None


def if_equal(claim: Claim, term: Node, value: Node | None) -> Node | None:
    """`value`, if it is proved to be that of `term`."""
    return value if value and proof_of(claim, compare(term, "==", value)) else None
