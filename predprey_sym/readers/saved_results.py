"""The JSON that `check` wrote, read back as claims with their proofs."""

from __future__ import annotations

import hashlib
import json
from dataclasses import dataclass, replace
from pathlib import Path
from types import UnionType
from typing import Any

from ..audit.rejudging import Saved
from ..errors import InputError
from ..kernel.judge import SUPPORTED, UNCHECKED, UNDECIDED
from ..language.kinds import KIND_KEYS
from ..language.records import Claim
from .claim_file import ClaimFile

Json = dict[str, Any]

RESULTS_FORMAT = 1
_MODEL = (
    "states",
    "equations",
    "real",
    "symbols",
    "define",
    "equilibria",
    "assume",
    "values",
    "start",
)
_SETTING = ("says", "assume", "values", "start", "tolerance")
_RESULT = ("verdict", "witness", "border", "correction", "restated_border", "certificates", "proof")


def checksum(paper: Json, claim: Json) -> str:
    """Shows an edit that happens to leave the proof valid. It is no signature, and no part of a proof."""
    parts = [paper.get(key) for key in _MODEL] + [
        claim.get(key) for key in (*_SETTING, "free", *_RESULT)
    ]
    parts += [[key, paper[key]] for key in KIND_KEYS if key in paper]
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:32]


@dataclass(frozen=True)
class SavedResult:
    """`saved` is for the kernel to judge, if there is anything; `fault` is what is wrong whatever it says."""

    source: str
    id: str
    verdict: str
    saved: Saved | None = None
    fault: str | None = None


def load_json(path: Path) -> Any:
    try:
        text = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror})") from None
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}:{error.lineno}: this is not JSON ({error.msg})") from None
    except (ValueError, RecursionError):
        raise InputError(f"{path}: this is not JSON that can be read") from None


def _entry(table: Any, key: str, kind: type | UnionType, place: str) -> Any:
    if not isinstance(table, dict) or key not in table or not isinstance(table[key], kind):
        raise InputError(
            f"{place}: '{key}' is missing or has the wrong form; expected what 'predprey check --json' prints"
        )
    return table[key]


def saved_results(data: Any, origin: str) -> list[SavedResult]:
    """Raises InputError if `data` does not have the form of a result of `check`."""
    if _entry(data, "format", int, origin) != RESULTS_FORMAT:
        raise InputError(
            f"{origin}: this release reads format {RESULTS_FORMAT}, not {data['format']}"
        )
    found = []
    for number, paper in enumerate(_entry(data, "papers", list, origin), 1):
        place = f"{origin}: paper {number}"
        for key, kind in (("source", str), ("equations", dict), ("states", list), ("claims", list)):
            _entry(paper, key, kind, place)
        for count, claim in enumerate(paper["claims"], 1):
            for key, form in (("id", str), ("verdict", str), ("says", str | None)):
                _entry(claim, key, form, f"{place}, claim {count}")
            found.append(_result(paper, claim))
    return found


def _claim(paper: Json, claim: Json) -> Claim:
    if sorted(map(str, paper["states"])) != sorted(paper["equations"]):
        raise InputError("the states are not those of the equations")
    tables = {key: paper[key] for key in (*_MODEL[2:], *KIND_KEYS) if key in paper}
    tables["model"] = {x: paper["equations"][str(x)] for x in paper["states"]}
    free = claim.get("free")
    for key in ("values", "start"):
        if isinstance(free, list) and isinstance(tables.get(key), dict):
            tables[key] = {word: value for word, value in tables[key].items() if word not in free}
    tables["claim"] = [{key: claim[key] for key in _SETTING if claim.get(key) is not None}]
    return ClaimFile(paper["source"], {}).document(tables).claims[0]


def _result(paper: Json, claim: Json) -> SavedResult:
    result = SavedResult(paper["source"], claim["id"], claim["verdict"])
    needs_proof = claim["verdict"] not in (SUPPORTED, UNDECIDED, UNCHECKED)
    if needs_proof and claim.get("proof") is None:
        return replace(
            result,
            fault="it holds no proof; a result saved before 'verify' existed has none, so run 'check' again",
        )
    if (claim.get("proof") or "checksum" in claim) and claim.get("checksum") != checksum(
        paper, claim
    ):
        result = replace(result, fault="it was altered after it was checked")
    if not needs_proof:
        return result
    try:
        stated = _claim(paper, claim)
    except InputError as error:
        return replace(result, fault=f"it cannot be read: {error}")
    return replace(
        result,
        saved=Saved(
            stated,
            claim["verdict"],
            claim.get("witness"),
            bool(claim.get("border")),
            claim["proof"],
        ),
    )
