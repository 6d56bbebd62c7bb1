"""The nearest true statement to a refuted one, and the strength of a stated condition.

Candidates are proposed freely. None is shown until the prover has proved it.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from ...algebra.decide import GLANCE, impossible
from ...algebra.formula import TRUE, nonzero
from ...algebra.poly import ZERO, Rat, rat
from ...algebra.spectrum import Factor
from ...errors import OutOfReach
from ...kernel.judge import PROVED, REFUTED, SUPPORTED, VACUOUS, Verdict
from ...kernel.system import system_of
from ...kernel.words import (
    BIFURCATIONS,
    BORDERED,
    COUNTING,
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
    name,
    number,
)
from ..borders import context_in_parameters
from ..exact_conditions import cases_about, likely_condition, sufficient_conditions
from ..finding import Finding
from ..phrasing import Phrasing
from ..prover import Prover
from ..restating import Restating, lone_parameters
from ..witnesses import Witness
from ..wording import abbreviations, phrasing_of
from .formula_repairs import Repair, repairs_of
from .thresholds import moved_bound, restated_example

_LONGEST_RESTATEMENT = 30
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


def strength(claim: Claim, verdict: Verdict) -> tuple[bool | None, bool | None]:
    """Whether the stated condition is sufficient, and whether it is necessary."""
    sides = subject_and_condition(claim)
    if sides is None or claim.statement is None or claim.statement.mentions("possible"):
        return None, None
    if claim.statement.op == "iff" and verdict == PROVED:
        return True, True
    found = []
    for direction in (sides[::-1], sides):
        stated = claim.statement.op != "iff" and parts_of(claim.statement) == direction
        found.append(
            {PROVED: True, VACUOUS: True, REFUTED: False}.get(
                verdict if stated else quick_verdict(claim, under(*direction))
            )
        )
    return found[0], found[1]


def _exact_form(claim: Claim, subject: Node) -> Node | None:
    condition = likely_condition(claim, subject)
    if condition is None or condition in (FALSE_NODE, subject):
        return None
    dynamic = subject.mentions(*LOCAL_PREDICATES, *ORBIT_PREDICATES, *COUNTING, *PERSISTENCE)
    plain = subject.op == "compare" and claim.spec.is_plain(claim.spec.expand(subject))
    # An inequality multiplied out is only itself again; an equation is no condition to offer.
    if not dynamic and (plain or condition.size > _LONGEST_RESTATEMENT):
        return None
    return (
        subject
        if condition == TRUE_NODE
        else Node("iff", (subject, _as_the_author_would(claim, subject, condition)))
    )


def _as_the_author_would(claim: Claim, subject: Node, condition: Node) -> Node:
    """Solved for the parameter that the author solved for, where that needs no proviso."""
    assert claim.statement is not None
    first = next(lone_parameters(claim.statement, claim), None)
    if first is None or not claim.spec.is_plain(claim.spec.expand(condition)):
        return condition
    cases = cases_about(claim, subject)
    feasible = context_in_parameters(cases[0].setting, cases[0].sites) if len(cases) == 1 else TRUE
    known = {name(key): value for key, value in abbreviations(system_of(claim.spec)).items()}
    restate = Restating(claim, Phrasing().condition(feasible), first, known, with_provisos=False)
    solved = restate(condition).rewritten(lambda n: n.args[1] if n.op == "named" else None)
    return (
        solved
        if name(first) in (side for part in solved.conjuncts for side in part.args)
        else condition
    )


def sharper(claim: Claim) -> Node | None:
    """The exact form of a proved claim whose condition is not both sufficient and necessary."""
    sides = subject_and_condition(claim)
    if sides is None or any(
        part.op == "compare" and "=" in part.text[:2] and part.text[0] in "=~"
        for part in sides[0].conjuncts
    ):
        return None
    with suppress(OutOfReach):
        found = _exact_form(claim, sides[0])
        # A long restatement of an inequality teaches nothing.
        if found and found.op == "iff" and sides[0].op == "compare" and found.args[1].size > 10:
            return None
        return found if found and quick_verdict(claim, found) == PROVED else None
    return None


def thin_set(claim: Claim, finding: Finding) -> Node | None:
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
                and (exact := _exact_form(self.claim, subject))
            ):
                yield from moved if exact.size > _LONGEST_RESTATEMENT else ()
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
