"""`predprey analyze`: derive a model, or write it as code."""

from __future__ import annotations

import json
import sys
from argparse import Namespace
from dataclasses import replace

from ..derive.records import Request
from ..errors import InputError
from ..readers import options
from ..readers.decoding import read_text
from ..report.as_json import FORMAT, derivation_json
from ..report.blocks import Block
from ..report.derivation import derivation_blocks
from ..report.files import REPORT_SUFFIXES, save_report, write_whole
from ..tasks.deriving import run_derivation
from .console import BAD_INPUT, INTERNAL_ERROR, complain, progress_bar, show
from .files import destination, models, one_model


def _write_code(arguments: Namespace) -> int:
    from ..readers.assembly import located
    from ..writers import as_code
    from ..writers.listing import SIGNATURE

    others = (arguments.json, arguments.latex, arguments.steps, arguments.detail, arguments.vary)
    if any((*others, arguments.solve_for)):
        raise InputError("--code writes the model alone; ask for the analysis in another run")
    output = destination(arguments.output, (), [arguments.model])
    if output and output.is_file() and SIGNATURE not in read_text(output)[0]:
        raise InputError(f"{output}: this would overwrite code of your own; give it another name")
    if (document := one_model(arguments)) is None:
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


def run(arguments: Namespace) -> int:
    if arguments.code:
        return _write_code(arguments)
    output = destination(arguments.output, REPORT_SUFFIXES, [arguments.model])
    sweep = options.sweep(arguments.vary) if arguments.vary else None
    documents, errors = models(arguments)
    if not documents:
        return BAD_INPUT
    proofs = bool(output) or ((arguments.detail or arguments.steps) and not arguments.json)
    request = Request(arguments.steps, proofs, arguments.solve_for)
    known = {key for document in documents for key in document.spec.parameters}
    with progress_bar("Deriving") as progress:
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
            show(blocks(arguments.detail or arguments.steps))
    faulty = [derivation for derivation in found if derivation.internal_error]
    for derivation in faulty:
        complain("\n".join(derivation.notes))
    return BAD_INPUT if errors else INTERNAL_ERROR if faulty else 0
