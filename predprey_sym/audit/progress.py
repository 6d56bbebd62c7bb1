"""For a claim that is left open: what is proved on the way to it."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from ..algebra.formula import TRUE
from ..kernel.judge import PROVED
from ..kernel.words import GLOBAL_WORDS, LIMITS
from ..language.records import Claim
from ..language.syntax import Node, call, conjunction
from ..language.text import as_text
from .exact_conditions import phrased, sufficient_conditions
from .finding import Finding
from .prover import Prover
from .variants import parts_of, quick_verdict, under

# For a word, those that it usually rests on. Each that takes an equilibrium gets the same one.
_STEPS = {
    "globally_stable": ("stable(E)", "bounded", "persistent"),
    "unique_limit_cycle": ("limit_cycle(E)",),
    "limit_cycle": ("bounded",),
    "permanent": ("bounded", "persistent"),
    "persistent": ("bounded",),
    "bounded": ("positive",),
    **dict.fromkeys(LIMITS, ("bounded",)),
}
_MOST_CONDITIONS, _LONGEST_CONDITION = 3, 30


def _weaker(conclusion: Node) -> Iterator[Node]:
    parts = conclusion.conjuncts
    yield from parts if len(parts) > 1 else ()
    for node in conclusion.walk():
        for step in _STEPS.get(node.text, ()) if node.op == "call" else ():
            word, about, _ = step.partition("(")
            yield call(word, *node.args[: bool(about)])


def _conditions(
    claim: Claim, finding: Finding, conclusion: Node
) -> Iterator[tuple[Node | None, bool]]:
    """Those under which a lemma was found; and then guesses, which get only a quick try."""
    if case := finding.case:
        guards = (
            lemma.guard
            for lemma in case.choice.lemmas
            if not lemma.face and lemma.guard is not TRUE
        )
        yield from ((phrased(case, guard), False) for guard in guards)
    yield from ((guess, True) for guess in sufficient_conditions(claim, conclusion))


def progress(claim: Claim, finding: Finding) -> Iterator[str]:
    """Sentences, each of which the kernel has proved."""
    statement = claim.statement
    if statement is None or statement.op == "iff" or not statement.mentions(*GLOBAL_WORDS, *LIMITS):
        return
    hypothesis, conclusion = parts_of(statement)
    weaker = dict.fromkeys(_weaker(conclusion))
    if shown := [
        f"'{as_text(w)}'" for w in weaker if quick_verdict(claim, under(hypothesis, w)) is PROVED
    ]:
        yield f"Proved on the way: {', '.join(shown)}."
    for condition, quick in islice(_conditions(claim, finding, conclusion), _MOST_CONDITIONS):
        if condition is None or condition.op == "bool" or condition.size > _LONGEST_CONDITION:
            continue
        narrowed = claim.saying(under(conjunction([hypothesis, condition]), conclusion))
        if Prover(narrowed, quick).decide().verdict is PROVED:
            yield f"It is proved where also '{as_text(condition)}'; the rest is open."
            return
