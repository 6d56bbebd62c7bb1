"""Variants of a claim's statement, and their verdicts by a quick try."""

from __future__ import annotations

from ..kernel.judge import Verdict
from ..language.records import Claim
from ..language.syntax import (
    IMPLICATIONS,
    TRUE_NODE,
    Node,
)
from .prover import Prover


def quick_verdict(claim: Claim, statement: Node) -> Verdict:
    return Prover(claim.saying(statement), quick=True).decide().verdict


def parts_of(statement: Node) -> tuple[Node, Node]:
    """The hypothesis and the conclusion; for `iff`, of the direction `if`."""
    if statement.op not in IMPLICATIONS:
        return TRUE_NODE, statement
    left, right = statement.args
    return (left, right) if statement.op == "only if" else (right, left)


def under(hypothesis: Node, conclusion: Node) -> Node:
    return conclusion if hypothesis == TRUE_NODE else Node("if", (conclusion, hypothesis))


def subject_and_condition(claim: Claim) -> tuple[Node, Node] | None:
    """For `A if B` and its kin: the side that speaks of the dynamics, and the condition on it."""
    assert claim.statement is not None
    if claim.statement.op not in IMPLICATIONS:
        return None
    left, right = claim.statement.args
    plain = [claim.spec.is_plain(claim.spec.expand(side)) for side in (left, right)]
    return (right, left) if plain == [True, False] else (left, right)
