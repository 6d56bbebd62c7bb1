"""Load papers, check them, and draft claim files."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..algebra.effort import DEFAULT_SECONDS
from ..errors import InputError
from ..language.records import Document, leading_first
from ..readers.loading import bundled_names, files_of, read_document, read_documents
from ..readers.options import with_any_sign
from ..readers.saved_results import load_json, saved_results
from ..tasks.running import run_checks
from ..tasks.verifying import Recheck, run_rechecks
from .model import Model
from .results import Results
from .sympy_input import Symbols
from .sympy_systems import listed


class Paper:
    """What `load` returns: the models of one file or folder, and the claims made about them."""

    def __init__(self, documents: Sequence[Document]) -> None:
        self._documents = documents
        self.models = [Model._of(document.system or document, {}) for document in documents]

    @property
    def model(self) -> Model:
        """The only model; or, of a manuscript, the one with most claims."""
        leading = leading_first(self._documents)[0]
        if leading.system:
            return next(
                m for m, d in zip(self.models, self._documents, strict=True) if d is leading
            )
        if len(self.models) > 1:
            raise InputError(
                f"this paper has {len(self.models)} models; use .models, or load one file"
            )
        return self.models[0]

    def _repr_markdown_(self) -> str:
        return "\n".join(model._repr_markdown_() for model in self.models)

    def __repr__(self) -> str:
        return f"<Paper {', '.join(d.source for d in self._documents)}: {sum(len(d.claims) for d in self._documents)} claims>"


def load(source: str | os.PathLike[str], *, real: Any = (), system: int | None = None) -> Paper:
    """Read a manuscript, a model file, a folder of claim files, or a bundled paper such as "ashine".

    The names in `real` may take any sign. `system` takes one model of a file that has several.
    """
    paths = files_of(os.fspath(source))
    if system is None:
        documents = [document for path in paths for document in read_documents(path)]
    elif isinstance(system, int) and system > 0:
        documents = [read_document(path, system) for path in paths]
    else:
        raise InputError(f"systems are counted from 1, so there is no system {system!r}")
    return Paper(with_any_sign(documents, map(Symbols().name, listed(real))))


def check(
    *papers: Paper | str | os.PathLike[str],
    timeout: float = DEFAULT_SECONDS,
    jobs: int | None = None,
    proofs: bool = False,
    corrections: bool = True,
) -> Results:
    """Check every claim, each within `timeout` seconds. With no paper, check the five bundled ones."""
    loaded = [
        paper if isinstance(paper, Paper) else load(paper) for paper in papers or bundled_names()
    ]
    return Results(
        run_checks(
            [d for paper in loaded for d in paper._documents],
            timeout,
            jobs,
            proofs=proofs,
            corrections=corrections,
        )
    )


def draft(document: str | os.PathLike[str], folder: str | os.PathLike[str] = ".") -> list[Path]:
    """Write a new claim file for each system of equations in a document, and return their paths."""
    from ..tasks.drafting import write_drafts

    return write_drafts(Path(document), Path(folder)).paths


def verify(
    results: Results | Mapping[str, Any] | str | os.PathLike[str],
    *,
    solver: str = "z3",
    timeout: float = DEFAULT_SECONDS,
    jobs: int | None = None,
) -> list[Recheck]:
    """Recheck the results of `check`, their `to_dict()`, or a JSON file of them, with the kernel alone.

    Each proved, refuted or vacuous claim gives a record with `source`, `id`, `verdict`, `holds` and
    `reason`, and so does any other that was altered. Raises InputError if the data is malformed.
    """
    if isinstance(results, str | os.PathLike):
        saved = saved_results(load_json(Path(results)), os.fspath(results))
    else:
        saved = saved_results(
            results.to_dict() if isinstance(results, Results) else results, "results"
        )
    return run_rechecks(saved, solver, timeout, jobs)
