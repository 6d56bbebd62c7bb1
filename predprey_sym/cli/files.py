"""The files that a command is given: read its input, and guard its output."""

from __future__ import annotations

import os
import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from ..errors import InputError
from ..language.records import Document
from ..readers import options
from ..readers.inputs import recorded_inputs
from ..readers.loading import files_of, read_document, read_documents
from ..report.files import check_destination
from .console import complain


def destination(given: str | None, suffixes: Sequence[str], inputs: Sequence[str]) -> Path | None:
    if given is None:
        return None
    check_destination(Path(given), suffixes)
    _keep_off(Path(given), inputs)
    return Path(given)


def _keep_off(output: Path, inputs: Iterable[str | Path]) -> None:
    if any(os.path.realpath(output) == os.path.realpath(source) for source in inputs):
        raise InputError(f"{output}: the output would overwrite the input; give it another name")


def read_all(
    targets: Sequence[str],
    output: Path | None,
    read: Callable[[Path], list[Document]] = read_documents,
) -> tuple[list[Document], list[str]]:
    """One bad file does not stop the others. Raises InputError if any of them draws in `output`."""
    documents, errors = [], []
    with recorded_inputs() as inputs:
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
    if output:
        _keep_off(output, inputs.present)
    for message in errors:
        complain(message)
    warnings = (f"{d.source}: warning: {warning}" for d in documents for warning in d.warnings)
    for message in dict.fromkeys(warnings) if not sys.stdout.isatty() else ():
        complain(message)
    return documents, errors


def models(arguments: Namespace) -> tuple[list[Document], list[str]]:
    given = options.pairs("--set", arguments.set) | options.pairs("--start", arguments.start)
    documents, errors = read_all(
        [arguments.model],
        arguments.output and Path(arguments.output),
        lambda path: [read_document(path, arguments.system)],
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


def one_model(arguments: Namespace) -> Document | None:
    files = files_of(arguments.model)
    if len(files) > 1:
        raise InputError(
            f"{arguments.model}: name one of its models: {', '.join(f'{arguments.model}/{path.name}' for path in files)}"
        )
    return next(iter(models(arguments)[0]), None)
