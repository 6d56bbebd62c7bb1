"""What each command of `predprey` does with its arguments."""

from __future__ import annotations

import json
import os
import re
import sys
from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from ..audit.results import Checked
from ..derive.records import Request
from ..errors import InputError, suggestion
from ..kernel.judge import PROVED, SUPPORTED
from ..language.records import Document
from ..readers import options
from ..readers.decoding import read_text
from ..readers.loading import bundled_names, files_of, read_document, read_documents
from ..readers.saved_results import load_json, saved_results
from ..report.as_json import FORMAT, check_json, derivation_json
from ..report.audit import audit
from ..report.blocks import Block
from ..report.derivation import derivation_blocks
from ..report.files import REPORT_SUFFIXES, check_destination, save_report, write_whole
from ..report.terminal import as_terminal, printable
from ..tasks.running import Progress, run_checks, run_derivation, with_written_proofs
from ..tasks.saving import save_audit
from ..tasks.verifying import run_rechecks

NOT_ALL_PROVED, BAD_INPUT, INTERNAL_ERROR = 1, 2, 3


def complain(message: str) -> None:
    print("predprey:", "\n".join(map(printable, message.split("\n"))), file=sys.stderr)


@contextmanager
def _progress(label: str) -> Iterator[Progress]:
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich import progress
    from rich.console import Console

    columns = (
        "{task.description}",
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
    )
    with progress.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def _show(blocks: Sequence[Block]) -> None:
    sys.stdout.write(
        as_terminal(blocks, colour=sys.stdout.isatty() and not os.environ.get("NO_COLOR"))
    )


def _destination(given: str | None, suffixes: Sequence[str], inputs: Sequence[str]) -> Path | None:
    if given is None:
        return None
    check_destination(Path(given), suffixes)
    if any(os.path.realpath(given) == os.path.realpath(source) for source in inputs):
        raise InputError(f"{given}: the output would overwrite the input; give it another name")
    return Path(given)


def _read_all(
    targets: Sequence[str], read: Callable[[Path], list[Document]] = read_documents
) -> tuple[list[Document], list[str]]:
    """One bad file does not stop the others."""
    documents, errors = [], []
    for target in targets:
        try:
            paths = files_of(target)
        except InputError as error:
            errors.append(str(error))
            continue
        for path in paths:
            try:
                documents += read(path)
            except InputError as error:
                errors.append(str(error))
    for message in errors:
        complain(message)
    warnings = (f"{d.source}: warning: {warning}" for d in documents for warning in d.warnings)
    for message in dict.fromkeys(warnings) if not sys.stdout.isatty() else ():
        complain(message)
    return documents, errors


def _only(documents: list[Document], ids: Sequence[str]) -> list[Document]:
    known = {claim.id for document in documents for claim in document.claims}
    for wanted in ids:
        if wanted not in known:
            raise InputError(f"--claim: there is no claim {wanted!r}{suggestion(wanted, known)}")
    chosen = [
        replace(d, claims=tuple(c for c in d.claims if c.id in ids), unread=()) for d in documents
    ]
    return [document for document in chosen if document.claims]


def _write_proofs(papers: Sequence[Checked], folder: Path) -> None:
    for number, paper in enumerate(papers, 1):
        for place, outcome in enumerate(paper.outcomes, 1):
            stem = re.sub(
                r"[^\w-]+",
                "_",
                f"{number}-{Path(paper.document.source).stem[:40]}-{place}-{outcome.claim.id[:40]}",
            )
            for count, proof in enumerate(outcome.proofs, 1):
                write_whole(folder / f"{stem}-{count}.smt2", proof)


def _folder(given: str) -> Path:
    try:
        Path(given).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{given}: this folder cannot be made ({error.strerror})") from None
    return Path(given)


def check(arguments: Namespace) -> int:
    output = _destination(arguments.output, REPORT_SUFFIXES, arguments.papers)
    documents, errors = _read_all(arguments.papers or bundled_names())
    if not documents:
        return BAD_INPUT
    documents = options.with_any_sign(documents, arguments.real)
    documents = _only(documents, arguments.claim) if arguments.claim else documents
    folder = _folder(arguments.smt) if arguments.smt else None
    with _progress("Checking claims") as progress:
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
        with _progress("Writing proofs") as progress:
            papers = with_written_proofs(papers, arguments.timeout, arguments.jobs, progress)
    try:
        if output:
            save_audit(papers, output)
        if folder:
            _write_proofs(papers, folder)
    finally:
        if arguments.json:
            print(json.dumps(check_json(papers, errors), indent=1))
        else:
            _show(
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


def _models(arguments: Namespace) -> tuple[list[Document], list[str]]:
    given = options.pairs("--set", arguments.set) | options.pairs("--start", arguments.start)
    documents, errors = _read_all(
        [arguments.model], lambda path: [read_document(path, arguments.system)]
    )
    documents = options.with_any_sign(documents, arguments.real)
    known = {key for document in documents for key in document.spec.taken}
    # In a folder, a name need not belong to every model.
    own = [
        {k: v for k, v in given.items() if k in d.spec.taken or k not in known} for d in documents
    ]
    return [
        options.with_numbers(d, arguments.example, values)
        for d, values in zip(documents, own, strict=True)
    ], errors


def _one_model(arguments: Namespace) -> Document | None:
    files = files_of(arguments.model)
    if len(files) > 1:
        raise InputError(
            f"{arguments.model}: name one of its models: {', '.join(f'{arguments.model}/{path.name}' for path in files)}"
        )
    return next(iter(_models(arguments)[0]), None)


def _write_code(arguments: Namespace) -> int:
    from ..readers.assembly import located
    from ..writers import as_code
    from ..writers.listing import SIGNATURE

    others = (arguments.json, arguments.latex, arguments.steps, arguments.detail, arguments.vary)
    if any((*others, arguments.solve_for)):
        raise InputError("--code writes the model alone; ask for the analysis in another run")
    output = _destination(arguments.output, (), [arguments.model])
    if output and output.is_file() and SIGNATURE not in read_text(output)[0]:
        raise InputError(f"{output}: this would overwrite code of your own; give it another name")
    if (document := _one_model(arguments)) is None:
        return BAD_INPUT
    for warning in document.warnings if sys.stdout.isatty() else ():
        complain(f"{document.source}: warning: {warning}")
    with located(document.source):
        code = as_code(document.spec, arguments.code)
    if output:
        write_whole(output, code)
    else:
        sys.stdout.write(code)
    return 0


def analyze(arguments: Namespace) -> int:
    if arguments.code:
        return _write_code(arguments)
    output = _destination(arguments.output, REPORT_SUFFIXES, [arguments.model])
    sweep = options.sweep(arguments.vary) if arguments.vary else None
    documents, errors = _models(arguments)
    if not documents:
        return BAD_INPUT
    proofs = bool(output) or ((arguments.detail or arguments.steps) and not arguments.json)
    request = Request(arguments.steps, proofs, arguments.solve_for)
    known = {key for document in documents for key in document.spec.parameters}
    with _progress("Deriving") as progress:
        found = [
            run_derivation(
                # In a folder, the parameter need not belong to every model.
                d, replace(request, solve_for=None) if request.solve_for in known - {*d.spec.parameters} else request,
                sweep, arguments.timeout, arguments.jobs, progress, with_cases=arguments.json,
            )
            for d in documents
        ]  # fmt: skip

    def blocks(detail: bool) -> list[Block]:
        return [
            b
            for derivation in found
            for b in derivation_blocks(derivation, arguments.steps, detail)
        ]

    try:
        if output:
            save_report(blocks(True), output, documents[0].title or documents[0].source)
    finally:
        if arguments.json:
            listed = list(map(derivation_json, found))
            print(
                json.dumps(
                    listed[0]
                    if len(listed) + len(errors) == 1
                    else {"format": FORMAT, "models": listed},
                    indent=1,
                )
            )
        elif arguments.latex:
            from ..report.tex import as_tex

            sys.stdout.write(as_tex(blocks(arguments.detail or arguments.steps), complete=False))
        else:
            _show(blocks(arguments.detail or arguments.steps))
    faulty = [derivation for derivation in found if derivation.internal_error]
    for derivation in faulty:
        complain("\n".join(derivation.notes))
    return BAD_INPUT if errors else INTERNAL_ERROR if faulty else 0


def simulate(arguments: Namespace) -> int:
    output = _destination(arguments.output, (), [arguments.model])
    if (document := _one_model(arguments)) is None:
        return BAD_INPUT
    from ..numeric import trajectory
    from ..readers.assembly import located

    with located(document.source):
        run = trajectory.simulate(document.spec, arguments.until, arguments.points)
    if output:
        write_whole(output, run.to_csv())
    else:
        sys.stdout.write(run.to_csv())
    for note in run.notes:
        print(note, file=sys.stderr)
    return 0


def plot(arguments: Namespace) -> int:
    from ..readers.assembly import located
    from ..report.figures import FIGURE_SUFFIXES, figure_bytes
    from ..tasks import plotting

    sweeps = list(map(options.sweep, arguments.vary))
    kind = plotting.default_kind(arguments.kind, sweeps)
    output = Path(arguments.output or f"{Path(arguments.model).stem}-{kind}.png")
    check_destination(output, FIGURE_SUFFIXES)
    if (document := _one_model(arguments)) is None:
        return BAD_INPUT
    with located(document.source):
        ax = plotting.plot(document.spec, kind, None, sweeps, arguments.show, arguments.until)
    write_whole(output, figure_bytes(ax, output.suffix.lower()))
    print(printable(f"Wrote {output}"))
    return 0


def draft(arguments: Namespace) -> int:
    from ..tasks.drafting import write_drafts

    drafts = write_drafts(Path(arguments.document), Path(arguments.output), arguments.real)
    for line in drafts.account:
        print(printable(line))
    return 0


def verify(arguments: Namespace) -> int:
    results = saved_results(load_json(Path(arguments.result)), arguments.result)
    found = run_rechecks(results, arguments.solver, arguments.timeout, arguments.jobs)
    failed = [recheck for recheck in found if not recheck.holds]
    for recheck in failed:
        print(
            printable(
                f"{recheck.source}: claim {recheck.id} ({recheck.verdict}) does not hold up: {recheck.reason}"
            )
        )
    others = len(results) - len(found)
    print(
        f"{len(found) - len(failed)} of {len(found)} results hold up."
        + (f" {others} more claim no proof, and were not rechecked." if others else "")
    )
    return NOT_ALL_PROVED if failed else 0
