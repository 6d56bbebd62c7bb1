"""The nearest true statement to a refuted one.

Candidates are proposed freely. None is shown until the prover has proved it.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from ...algebra.spectrum import Factor
from ...errors import OutOfReach
from ...kernel.judge import PROVED, SUPPORTED
from ...kernel.words import (
    BIFURCATIONS,
    BORDERED,
    LOCAL_PREDICATES,
    ORBIT_PREDICATES,
    PERSISTENCE,
    refusal,
    word_of,
)
from ...kernel.words.word import Predicate
from ...language.kinds import ODE
from ...language.records import Claim
from ...language.syntax import (
    FALSE_NODE,
    IMPLICATIONS,
    TRUE_NODE,
    Node,
    call,
    compare,
    conjunction,
    number,
)
from ..exact_conditions import likely_condition, sufficient_conditions
from ..phrasing import Phrasing
from ..prover import Prover
from ..variants import parts_of, quick_verdict, subject_and_condition, under
from ..witnesses import Witness
from .formula_repairs import Repair, repairs_of
from .strength import LONGEST_RESTATEMENT, exact_form
from .thresholds import moved_bound, restated_example

_KINDS = (
    ("saddle",),
    ("stable", "node"),
    ("stable", "focus"),
    ("unstable", "node"),
    ("unstable", "focus"),
    ("center",),
    ("stable",),
    ("source",),
    ("turing",),
    ("unstable",),
)
# What may be true in place of a bifurcation, with the same arguments.
_KINDRED = {
    "supercritical": ("subcritical",), "subcritical": ("supercritical",), "bautin": ("supercritical", "subcritical"),
    "forward": ("backward",), "backward": ("forward",), "fold": ("cusp",), "cusp": ("fold",), "pitchfork": ("transcritical",),
}  # fmt: skip


def _by_routh_hurwitz(subject: Node, size: int) -> Iterator[Repair]:
    """The exact condition in the coefficients, for when it is too long to write out."""
    if 2 <= size <= 5:
        labels = [f"c{k}" for k in range(1, size + 1)]
        condition = Phrasing().condition(Factor.named(labels).lienard_chipart(size - 2))
        polynomial = call("charpoly", subject.args[0])
        entries = {c: Node("index", (polynomial, number(k))) for k, c in enumerate(labels, 2)}
        yield Node("iff", (subject, condition.subs(entries))), None


def _closed(node: Node) -> Node | None:
    strict = node.op == "compare" and node.text in ("<", ">")
    return replace(node, text=node.text + "=") if strict else None


def _weaker(node: Node) -> list[Node]:
    word = word_of(node)
    return (
        [replace(node, text=word.implies)] if isinstance(word, Predicate) and word.implies else []
    )


def _is_idle(statement: Node) -> bool:
    """Whether a statement concludes a word that it assumes, so that it would teach nothing."""
    hypothesis, conclusion = parts_of(statement)
    assumed = [
        *hypothesis.conjuncts,
        *(weak for part in hypothesis.conjuncts for weak in _weaker(part)),
    ]
    return any(part.op == "call" and part in assumed for part in conclusion.conjuncts)


@dataclass
class Corrector:
    claim: Claim
    witness: Witness | None
    off_thin_set: Node | None

    def is_true(self, statement: Node) -> bool:
        return (
            Prover(self.claim.saying(statement), quick=True, validates=True).decide().verdict
            == PROVED
        )

    def nearest(self) -> Repair | None:
        tried = {self.claim.statement}
        for statement, edit in self._candidates():
            if statement not in tried and not _is_idle(statement) and self.is_true(statement):
                return statement, edit
            tried.add(statement)
        return None

    def _candidates(self) -> Iterator[Repair]:
        statement = self.claim.statement
        assert statement is not None
        if statement.is_call("possible"):
            yield from restated_example(self.claim, statement.args[0])
            yield from self._instead(TRUE_NODE, statement.args[0])
            return
        hypothesis, conclusion = parts_of(statement)
        subject, condition = subject_and_condition(self.claim) or (statement, TRUE_NODE)
        about_values = all(
            part.op in ("compare", "or") and not part.mentions(*LOCAL_PREDICATES)
            for part in subject.conjuncts
        )
        if statement.op == "iff" or (self.off_thin_set and statement.op == "if"):
            yield from self._with_edited_condition(statement, condition)
        if statement.op != "iff" and (
            about_values or subject == hypothesis and hypothesis.is_call(*BIFURCATIONS)
        ):
            yield from self._part_by_part(hypothesis, conclusion)
        has_border = statement.op in ("if", "iff") and subject.mentions(*BORDERED)
        moved = moved_bound(self.claim, subject, condition) if has_border else iter(())
        with suppress(OutOfReach):
            equation = any(
                part.op == "or" or part.text in ("==", "~=") for part in subject.conjuncts
            ) and not subject.mentions("count")
            if (
                not equation
                and self._has_free_names()
                and (exact := exact_form(self.claim, subject))
            ):
                yield from moved if exact.size > LONGEST_RESTATEMENT else ()
                yield exact, None
                if exact.op == "iff" and subject.mentions(*ORBIT_PREDICATES, *PERSISTENCE):
                    # Linearisation suggested the condition, and knows nothing of its border.
                    yield exact.with_args([subject, exact.args[1].rewritten(_closed)]), None
                    yield under(exact.args[1], subject), None
        yield from moved
        is_flow = self.claim.spec.kind == ODE and subject.is_call("stable")
        if is_flow and self._has_free_names() and not self._is_never(subject):
            yield from _by_routh_hurwitz(subject, len(self.claim.spec.states))
        if self.off_thin_set and statement.op != "iff":
            yield under(conjunction([hypothesis, self.off_thin_set]), conclusion), None
        if statement.op != "iff":
            yield from self._part_by_part(hypothesis, conclusion)
        yield from self._instead(TRUE_NODE, subject)
        yield from (
            (under(extra, subject), None) for extra in sufficient_conditions(self.claim, subject)
        )
        if statement.op in IMPLICATIONS:
            other = {"if": ["only if"], "only if": ["if"], "iff": ["if", "only if"]}[statement.op]
            yield from (
                (Node(word, statement.args), f"write '{word}' for '{statement.op}'")
                for word in other
            )

    def _is_never(self, subject: Node) -> bool:
        with suppress(OutOfReach):
            return likely_condition(self.claim, subject) == FALSE_NODE
        return False

    def _has_free_names(self) -> bool:
        return bool(
            self.witness
            and (
                self.witness.case.system.parameters
                or self.witness.case.implication.uses_states
                or self.witness.case.system.bindings
            )
        )

    def _with_edited_condition(self, statement: Node, condition: Node) -> Iterator[Repair]:
        turned = {"<=": ["<"], ">=": [">"], "<": [">"], ">": ["<"]}
        for part in condition.conjuncts:
            for relation in turned.get(part.text, []) if part.op == "compare" else []:
                if statement.op == "iff" or "=" in part.text:
                    new = conjunction(
                        Node("compare", p.args, relation) if p == part else p
                        for p in condition.conjuncts
                    )
                    yield (
                        statement.with_args(
                            new if side == condition else side for side in statement.args
                        ),
                        f"write '{relation}' for '{part.text}'",
                    )

    def _part_by_part(self, hypothesis: Node, conclusion: Node) -> Iterator[Repair]:
        """Keep the true parts of a conjunction, and mend each false one."""
        parts, mended, notes = conclusion.conjuncts, [], []
        for part in parts:
            if len(parts) > 1 and quick_verdict(self.claim, under(hypothesis, part)) in (
                PROVED,
                SUPPORTED,
            ):
                mended.append(part)
                continue
            options = (
                self._instead(hypothesis, part, bare=True)
                if part.op == "call" or part.mentions("count")
                else repairs_of(self.witness, part)
                if self.witness
                else iter(())
            )
            found = next((r for r in options if self.is_true(under(hypothesis, r[0]))), None)
            if found is None:
                return
            mended += found[0].conjuncts
            notes += [found[1]] if found[1] else []
        yield under(hypothesis, conjunction(dict.fromkeys(mended))), "; ".join(notes) or None

    def _instead(self, hypothesis: Node, leaf: Node, bare: bool = False) -> Iterator[Repair]:
        """What is true in place of a predicate that fails."""
        for node in leaf.walk():
            options: list[Node] = []
            if node.is_call("count", "exists"):
                counted = call("count", node.args[0])
                options = [
                    compare(counted, relation, number(k))
                    for k in range(7)
                    for relation in ("==", "<=")
                    if node.text == "count" or (k and relation == "==")
                ]
            elif node.is_call(*_KINDRED):
                options = [replace(node, text=word) for word in _KINDRED[node.text]]
            if node.is_call(*LOCAL_PREDICATES, *ORBIT_PREDICATES) and node.args:
                # Beyond the plane, the discriminant that tells node from focus is huge.
                brief = len(self.claim.spec.states) > 2 and self._has_free_names()
                kinds = [
                    conjunction(call(word, node.args[0]) for word in kind)
                    for kind in _KINDS
                    if len(kind) == 1 or not brief
                    if not any(refusal(call(word), self.claim.spec.kind) for word in kind)
                ]
                # Of a global claim, the local one is what remains; node or focus is beside the point.
                options += _weaker(node)
                options += [kind for kind in kinds if leaf not in kind.conjuncts]
            yield from ((option if bare else under(hypothesis, option), None) for option in options)
            if (
                options
                and not bare
                and self.witness
                and not self._has_free_names()
                and node.args[0].text in self.witness.case.sites
            ):
                # Several equilibria share the name, and the witness is one of them.
                place = self.witness.evaluated(node.args[0])
                if place:
                    yield from (
                        (
                            under(
                                compare(node.args[0], "==" if place[1] else "~=", place[0]), option
                            ),
                            None,
                        )
                        for option in options
                    )
            if options:
                return
