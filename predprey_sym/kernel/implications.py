"""A statement as the implications that it asserts."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache

from ..algebra.formula import NO, YES, Truth
from ..errors import OutOfReach
from ..language.records import Claim
from ..language.syntax import IMPLICATIONS, TRUE_NODE, Node, conjunction
from .system import system_of
from .words import BORDERED, own_parts, refusal, spoken_of, word_of

# The statements `possible(...)` that have been ruled on, each with its truth.
Settled = tuple[tuple[Node, bool], ...]


@dataclass(frozen=True)
class Implication:
    """The one at `place` among those of the claim. Abbreviations are written out."""

    claim: Claim
    place: int
    hypothesis: Node
    conclusion: Node
    settled: Settled

    @cached_property
    def whole(self) -> Node:
        return conjunction([self.hypothesis, self.conclusion])

    @cached_property
    def equilibria(self) -> list[str]:
        named = dict(self.claim.spec.equilibria)
        return sorted(spoken_of(self.whole, named), key=list(named).index)

    @cached_property
    def optional(self) -> list[str]:
        """The equilibria that the statement counts, and so does not presuppose."""
        counted = {n.args[0].text for n in own_parts(self.whole) if n.is_call("exists", "count")}
        return [key for key in self.equilibria if key in counted]

    @cached_property
    def bordered(self) -> list[str]:
        named = {node.args[0].text for node in own_parts(self.whole) if node.is_call(*BORDERED)}
        return [key for key in self.equilibria if key in named]

    @cached_property
    def uses_states(self) -> bool:
        return any(
            (node.op == "name" and node.text in self.claim.spec.states)
            or (
                (word := word_of(node))
                and word.pointwise
                and not any(a.text in self.equilibria for a in node.args)
            )
            for node in self.whole.walk()
        )

    @cached_property
    def uses_start(self) -> bool:
        return any(node.op == "at" for node in self.whole.walk())

    @cached_property
    def questions(self) -> dict[Node, Node]:
        """For each `possible(A)` within, the statement whose proof makes it true here.

        Under a hypothesis, a reader expects the example to meet it.
        """
        given, assumed = self.hypothesis, system_of(self.claim.spec).hypotheses
        given = (
            TRUE_NODE
            if given.mentions("possible")
            else conjunction(p for p in given.conjuncts if p not in assumed)
        )
        own = (
            n
            for n in own_parts(self.whole)
            if n.is_call("possible") and not any(n in a.walk() for a in assumed)
        )
        return {node: node.with_args([conjunction([node.args[0], given])]) for node in own}

    @cached_property
    def possibilities(self) -> dict[Node, Truth]:
        ruled = dict(self.settled)
        found = {node: NO for node in self.questions if ruled.get(node) is False}
        return found | {node: YES for node, asked in self.questions.items() if ruled.get(asked)}


def is_existential(claim: Claim) -> bool:
    return claim.statement is not None and claim.spec.expand(claim.statement).is_call("possible")


@lru_cache(maxsize=200)
def implications(claim: Claim, settled: Settled = ()) -> tuple[list[Implication], Implication]:
    """Those that the claim asserts, and the one whose premise says that it speaks of anything.

    `possible(A)` gives the claim `not A`. Two sides of `iff` that are never true still agree.
    """
    assert claim.statement is not None
    statement, assumed = claim.spec.expand(claim.statement), system_of(claim.spec).hypotheses
    for node in conjunction([statement, *assumed]).walk():
        if cause := refusal(node, claim.spec.kind):
            raise OutOfReach(cause)
    left, right = statement.args if statement.op in IMPLICATIONS else (statement, TRUE_NODE)
    if statement.is_call("possible"):
        left = Node("not", statement.args)
    pairs = {
        "only if": [(left, right)],
        "iff": [(right, left), (left, right), (TRUE_NODE, Node("or", (left, right)))],
    }.get(statement.op, [(right, left)])
    found = [
        Implication(claim, place, conjunction([*assumed, given]), then, settled)
        for place, (given, then) in enumerate(pairs)
    ]
    return found[:2], found[-1]
