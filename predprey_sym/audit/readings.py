"""Hold back a verdict against an author where the sentence may have been misread."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ..kernel.judge import Verdict
from ..language.records import IN_THEOREM, Claim, Document, Unread
from ..language.text import as_text
from .results import Checked, Outcome

_ADVERSE = (Verdict.REFUTED, Verdict.VACUOUS)


def rivals_to_try(outcome: Outcome) -> tuple[Claim, ...]:
    return outcome.claim.rivals if outcome.verdict in _ADVERSE and not outcome.claim.doubts else ()


def _reading(claim: Claim, with_values: bool) -> str:
    values = ", ".join(f"{key} = {as_text(node)}" for key, node in claim.spec.values)
    return f"'{claim.statement and as_text(claim.statement)}'" + f" with {values}" * bool(
        values and with_values
    )


def _misgiving(outcome: Outcome, verdicts: Mapping[Claim, Verdict]) -> str | None:
    claim = outcome.claim
    if outcome.verdict in _ADVERSE and claim.doubts:
        return (
            f"read as {_reading(claim, True)} it would be {outcome.verdict}, but {claim.doubts[0]}"
        )
    if outcome.verdict is Verdict.VACUOUS and claim.passage and claim.where != IN_THEOREM:
        return f"read as {_reading(claim, True)}, it would speak of a case that never occurs"
    for rival in rivals_to_try(outcome):
        if (rival.spec.equations, rival.spec.kind) != (claim.spec.equations, claim.spec.kind):
            if verdicts[rival] in (Verdict.PROVED, Verdict.SUPPORTED):
                return f"read as {_reading(claim, True)} it would be {outcome.verdict}, but that is true of {rival.where}"
        elif verdicts[rival] not in _ADVERSE:
            differ = rival.spec.values != claim.spec.values
            return f"read as {_reading(claim, differ)} it would be {outcome.verdict}, and read as {_reading(rival, differ)}, {verdicts[rival]}"
    return None


def _by_passage(unread: Sequence[Unread]) -> tuple[Unread, ...]:
    """One entry for each passage, with each of its reasons."""
    merged: list[Unread] = []
    for entry in unread:
        last = merged[-1] if merged else None
        if last is None or (last.passage.file, last.passage.quote) != (
            entry.passage.file,
            entry.passage.quote,
        ):
            merged.append(entry)
        elif entry.reason not in last.reason:
            merged[-1] = replace(last, reason=f"{last.reason} Also, {entry.reason}")
    return tuple(merged)


def settled(
    document: Document, outcomes: Sequence[Outcome], verdicts: Mapping[Claim, Verdict]
) -> Checked:
    """`verdicts` are those of `rivals_to_try`. A claim that is withdrawn joins the unread."""
    kept, unread = [], list(document.unread)
    for outcome in outcomes:
        reason = _misgiving(outcome, verdicts)
        if reason and outcome.claim.passage:
            unread.append(Unread.because(outcome.claim.passage, reason))
        else:
            kept.append(outcome)
    files = list(dict.fromkeys(entry.passage.file for entry in unread))
    unread.sort(key=lambda entry: (files.index(entry.passage.file), entry.passage.line))
    return Checked(
        replace(document, claims=tuple(o.claim for o in kept), unread=_by_passage(unread)),
        tuple(kept),
    )
