"""Results as JSON, format 1. Keys are only ever added."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from typing import Any

from ..audit.results import Checked, Outcome
from ..derive.records import Bifurcations, Derivation, Entry, Numbers
from ..language.records import Assignments, Claim, Document, Spec, Unread
from ..language.remarks import Certificate, Remark, running_text
from ..language.syntax import Node, conjunction, number
from ..language.text import as_text
from ..language.validation import constant_value
from ..readers.saved_results import RESULTS_FORMAT, checksum
from .audit import DISCLAIMER
from .cards import strength_of
from .script import reproduction

FORMAT = RESULTS_FORMAT
Json = dict[str, Any]


def _text(node: Node | None) -> str | None:
    return None if node is None else as_text(node)


def _nested(node: Node | None) -> Any:
    return [_nested(entry) for entry in node.args] if node and node.op == "list" else _text(node)


def _table(pairs: Iterable[tuple[str, Node]]) -> Json:
    return {key: as_text(node) for key, node in pairs}


def _exact(values: Assignments) -> Json:
    return _table(
        (key, node if (value := constant_value(node)) is None else number(value))
        for key, node in values
    )


def _remarks(remarks: Iterable[Remark]) -> list[Json]:
    return [{"text": remark.text, "formula": _text(remark.formula)} for remark in remarks]


def _certificates(certificates: Iterable[Certificate]) -> list[Json]:
    return [
        {"result": c.result, "theorem": c.theorem, "steps": _remarks(c.remarks)}
        for c in certificates
    ]


def _model(document: Document) -> Json:
    spec = document.spec
    return {
        "source": document.source, "title": document.title, "citation": document.citation,
        "states": list(spec.states), "parameters": list(spec.parameters),
        "equations": _table(zip(spec.states, spec.equations, strict=True)),
        "values": _exact(spec.values), "start": _exact(spec.start), "warnings": list(document.warnings),
        "real": sorted(spec.real), **spec.kind.keys(spec.states),
    }  # fmt: skip


def full_reason(outcome: Outcome) -> str:
    """The reason, with what is seen at the witness."""
    return " ".join(
        filter(None, [outcome.reason, Remark(tuple(running_text(outcome.evidence))).text])
    )


def _named_in(document: Document) -> Json:
    """The rest of what the claims of a file can refer to."""
    spec, helpers = (
        document.spec,
        ((f"{key}({', '.join(formal)})", body) for key, formal, body in document.helpers),
    )
    return {
        "symbols": list(spec.symbols), "define": _table((*helpers, *spec.definitions)),
        "equilibria": _table(spec.equilibria), "assume": as_text(spec.assume),
    }  # fmt: skip


def _own_setting(claim: Claim, shared: Spec) -> Json:
    """What a claim adds to its file."""
    own = claim.spec
    return {
        "assume": as_text(conjunction(own.assume.conjuncts[len(shared.assume.conjuncts) :])),
        "values": _exact(tuple(v for v in own.values if v not in shared.values)),
        "start": _exact(tuple(v for v in own.start if v not in shared.start)),
        "free": [
            key
            for key, _ in (*shared.values, *shared.start)
            if key not in dict((*own.values, *own.start))
        ],
        "tolerance": None if claim.tolerance is None else as_text(number(claim.tolerance)),
    }


def claim_json(outcome: Outcome, document: Document) -> Json:
    claim = outcome.claim
    shown = {
        "id": claim.id, "where": claim.where, "says": claim.says or _text(claim.statement), "note": claim.note,
        "verdict": outcome.verdict.value, "reason": full_reason(outcome),
        "witness": None if outcome.witness is None else _table(outcome.witness),
        "correction": _text(outcome.correction), "border": _text(outcome.border),
        "fails": outcome.fails, "edit": outcome.edit, "condition": strength_of(outcome), "sharper": _text(outcome.sharper),
        "evidence": _remarks(outcome.evidence), "certificates": _certificates(outcome.certificates),
        "script": reproduction(outcome), "internal_error": outcome.internal_error,
        "restated_border": _text(outcome.restated_border), **_own_setting(claim, document.spec),
        "proof": outcome.proof and json.loads(outcome.proof), **(asdict(claim.passage) if claim.passage else {}),
    }  # fmt: skip
    return shown | {"checksum": checksum(_model(document) | _named_in(document), shown)}


def unread_json(entry: Unread) -> dict[str, Any]:
    return asdict(entry.passage) | {"reason": f"{entry.reason} {entry.advice}"}


def check_json(papers: Sequence[Checked], errors: Sequence[str] = ()) -> Json:
    listed = [
        _model(paper.document)
        | {
            "disclaimer": DISCLAIMER if paper.document.bundled else None,
            "claims": [claim_json(outcome, paper.document) for outcome in paper.outcomes],
            "unread": list(map(unread_json, paper.document.unread)),
        }
        | _named_in(paper.document)
        for paper in papers
    ]
    return {"format": FORMAT, "papers": listed, "errors": list(errors)}


def _numbers(found: Numbers, states: Sequence[str]) -> Json:
    return {
        "coordinates": _table(zip(states, found.coordinates, strict=True)),
        "eigenvalues": list(map(as_text, found.eigenvalues)),
        "type": found.kind.value,
    }


def _entry(entry: Entry, states: Sequence[str]) -> Json:
    hopf, shown = entry.at_hopf, entry.authored or entry
    return {
        "name": entry.name, "where": as_text(entry.where), "coordinates": _table(zip(states, entry.coordinates, strict=True)),
        "defined_by": list(map(as_text, entry.defined_by)), "exists": _text(shown.exists_threshold or shown.exists), "stable": _text(shown.stable),
        "hopf": _text(shown.hopf), "family": entry.family, "exists_if": _text(entry.exists_if), "stable_if": _text(entry.stable_if),
        "jacobian": _nested(entry.jacobian), "charpoly": _nested(entry.charpoly), "eigenvalues": _nested(entry.eigenvalues),
        "routh_hurwitz": _text(entry.routh_hurwitz), "frequency": _text(hopf.frequency if hopf else None),
        "transversal": _table(hopf.crossings if hopf else ()), "invasion_rates": _table(entry.invasion_rates),
        "reproduction_numbers": _table(entry.reproduction_numbers), "numeric": entry.numbers and _numbers(entry.numbers, states),
        "steps": _remarks((*entry.solving, *entry.steps) if entry.steps else ()), "border": _text(entry.border),
        "part_of": entry.part_of, **({} if entry.results is None else {"results": list(map(as_text, entry.results))}),
        "count": entry.root and {str(size): as_text(row) for size, row in entry.root.census} or None,
    }  # fmt: skip


def _bifurcations(found: Bifurcations, states: Sequence[str]) -> Json:
    points = [
        {"type": p.kind, "value": as_text(p.value), "coordinates": _table(zip(states, p.coordinates, strict=True)),
         "frequency": _text(p.frequency), "lyapunov_coefficient": _text(p.lyapunov_coefficient), "direction": p.direction}
        for p in found.points
    ]  # fmt: skip
    stretches = [
        {
            "from": as_text(s.low),
            "to": as_text(s.high),
            "sample": as_text(s.sample),
            "equilibria": [_numbers(e, states) for e in s.equilibria],
            "long_run": list(map(as_text, s.long_run)),
        }
        for s in found.stretches
    ]
    return {
        "parameter": found.sweep.parameter,
        "complete": found.complete,
        "points": points,
        "stretches": stretches,
    }


def derivation_json(derivation: Derivation) -> Json:
    overview, states, scaling = (
        derivation.overview,
        derivation.document.spec.states,
        derivation.overview.scaling,
    )
    roots = {e.name for e in derivation.equilibria if e.parts} - {e.name for e in derivation.listed}
    return {"format": FORMAT} | _model(derivation.document) | {
        "jacobian": _nested(overview.jacobian), "equilibria": [_entry(e, states) for e in derivation.listed],
        "undefined": _text(overview.undefined), "conserved": list(map(as_text, overview.conserved)),
        "reduced": derivation.reduced and derivation_json(derivation.reduced), "solutions": list(map(as_text, overview.solutions)),
        "theorems": [{"says": as_text(t.statement), "certificates": _certificates(t.certificates)} for t in derivation.theorems if t.about not in roots],
        "scaling": scaling and {"substitutions": _table(scaling.substitutions), "equations": _table(scaling.equations), "parameters": list(scaling.parameters)},
        "bifurcations": derivation.bifurcations and _bifurcations(derivation.bifurcations, states),
        "steps": _remarks((*overview.nullclines, *(r for section in overview.integration for r in section.remarks))),
        "notes": list(derivation.notes), "roots": [_entry(e, states) for e in derivation.equilibria if e.parts],
    }  # fmt: skip
