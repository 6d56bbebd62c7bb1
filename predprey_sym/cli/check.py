"""`predprey check`: give each claim its verdict."""

from __future__ import annotations

import json
import re
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from ..audit.results import Checked
from ..errors import InputError, suggestion
from ..kernel.judge import PROVED, SUPPORTED
from ..language.records import Document
from ..readers import options
from ..readers.loading import bundled_names
from ..report.as_json import check_json
from ..report.audit import audit
from ..report.files import REPORT_SUFFIXES, write_whole
from ..tasks.running import run_checks, with_written_proofs
from ..tasks.saving import save_audit
from .console import BAD_INPUT, INTERNAL_ERROR, NOT_ALL_PROVED, complain, progress_bar, show
from .files import destination, read_all
from .watch import watch


def _only(documents: list[Document], ids: Sequence[str]) -> list[Document]:
    known = {claim.id for document in documents for claim in document.claims}
    for wanted in ids:
        if wanted not in known:
            raise InputError(f"--claim: there is no claim {wanted!r}{suggestion(wanted, known)}")
    chosen = [
        replace(d, claims=tuple(c for c in d.claims if c.id in ids), unread=()) for d in documents
    ]
    return [document for document in chosen if document.claims]


def _write_proofs(papers: Sequence[Checked], folder: Path, written: list[Path]) -> None:
    """They replace those `written` by the last run of the same command."""
    while written:
        written.pop().unlink(missing_ok=True)
    for number, paper in enumerate(papers, 1):
        for place, outcome in enumerate(paper.outcomes, 1):
            stem = re.sub(
                r"[^\w-]+",
                "_",
                f"{number}-{Path(paper.document.source).stem[:40]}-{place}-{outcome.claim.id[:40]}",
            )
            for count, proof in enumerate(outcome.proofs, 1):
                write_whole(path := folder / f"{stem}-{count}.smt2", proof)
                written.append(path)


def _folder(given: str) -> Path:
    try:
        Path(given).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{given}: this folder cannot be made ({error.strerror})") from None
    return Path(given)


def run(arguments: Namespace) -> int:
    output = destination(arguments.output, REPORT_SUFFIXES, arguments.papers)
    once = partial(_check, arguments, output, [])
    return watch(once) if arguments.watch else once()


def _check(arguments: Namespace, output: Path | None, proof_files: list[Path]) -> int:
    documents, errors = read_all(arguments.papers or bundled_names(), output)
    if not documents:
        return BAD_INPUT
    documents = options.with_any_sign(documents, arguments.real)
    documents = _only(documents, arguments.claim) if arguments.claim else documents
    folder = _folder(arguments.smt) if arguments.smt else None
    with progress_bar("Checking claims") as progress:
        papers = run_checks(
            documents,
            arguments.timeout,
            arguments.jobs,
            progress,
            proofs=folder is not None,
            corrections=not arguments.no_corrections,
            outlines=arguments.json,
        )
    if output or (arguments.detail and not arguments.json):
        with progress_bar("Writing proofs") as progress:
            papers = with_written_proofs(papers, arguments.timeout, arguments.jobs, progress)
    try:
        if output:
            save_audit(papers, output)
        if folder:
            _write_proofs(papers, folder, proof_files)
    finally:
        if arguments.json:
            print(json.dumps(check_json(papers, errors), indent=1))
        else:
            show(
                audit(papers, detail=arguments.detail, scripts=arguments.detail, summary_last=True)
            )
    outcomes = [outcome for paper in papers for outcome in paper.outcomes]
    faults = [outcome for outcome in outcomes if outcome.internal_error]
    for outcome in faults:
        complain(f"claim {outcome.claim.id}: {outcome.reason}")
    if errors or faults:
        return BAD_INPUT if errors else INTERNAL_ERROR
    unread = any(paper.document.unread for paper in papers)
    failed = any(outcome.verdict not in (PROVED, SUPPORTED) for outcome in outcomes)
    return NOT_ALL_PROVED if arguments.strict and (failed or unread) else 0
