"""Read a file of code as its systems."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path

from ...errors import InputError
from ...language.parser import MOST_NESTING
from ...language.records import Document
from ..decoding import read_text
from ..inputs import depend_on
from ..options import with_signed_starts
from ..written_notes import with_notes
from . import languages
from .draft import Draft
from .finding import Finder, refuse_events
from .julia import parse_julia
from .mathematica import is_mathematica, read_mathematica
from .matlab import parse_matlab
from .python import parse_python
from .sbml import read_sbml
from .tree import Code


def _parse_r(text: str, source: str) -> Code:
    from .r import parse_r

    return parse_r(text, source)


_LANGUAGES: dict[str, tuple[languages.Language, Callable[[str, str], Code], str]] = {
    ".py": (languages.PYTHON, parse_python, "odeint or solve_ivp, or a function of (t, y, ...)"),
    ".r": (languages.R, _parse_r, "deSolve's ode, or a function of (t, y, parms)"),
    ".m": (languages.MATLAB, parse_matlab, "ode45, or a function of (t, y, ...)"),
    ".jl": (languages.JULIA, parse_julia, "ODEProblem, or a function of (du, u, p, t) or (u, p, t)"),
}  # fmt: skip


def _check_nesting(text: str, source: str) -> None:
    depth = 0
    for bracket in re.finditer(r"[(\[{]|([)\]}])", text):
        depth = max(0, depth + (-1 if bracket[1] else 1))
        if depth > MOST_NESTING:
            line = text.count("\n", 0, bracket.start()) + 1
            raise InputError(f"{source}:{line}: nested more than {MOST_NESTING} deep")


def _drafts(path: Path, text: str, source: str) -> list[Draft | InputError]:
    suffix = path.suffix.lower()
    if suffix in (".xml", ".sbml"):
        return [read_sbml(text, source)]
    # Mathematica and MATLAB share a suffix.
    if suffix not in _LANGUAGES or (suffix == ".m" and is_mathematica(re.sub("%.*", "", text))):
        _check_nesting(text, source)
        return [read_mathematica(text, source)]
    language, parser, sought = _LANGUAGES[suffix]

    def parsed(text: str, source: str) -> Code:
        _check_nesting(text, source)
        return refuse_events(language, parser(text, source))

    @cache
    def beside(word: str) -> Code | None:
        other = path.with_name(f"{word}.m") if re.fullmatch(r"\w{1,63}", word) else path
        depend_on(other)
        is_other = other != path and other.is_file()
        return parsed(read_text(other)[0], str(other)) if is_other else None

    found = Finder(language, beside).systems(parsed(text, source))
    if not found:
        raise InputError(
            f"{source}: no differential equation was found; a model is known by a call of {sought}"
        )
    return found


def _document(draft: Draft | InputError, text: str, source: str) -> Document | InputError:
    try:
        if isinstance(draft, Draft):
            return with_signed_starts(with_notes(draft.document(source), text))
    except InputError as error:
        return error
    return draft


def read_code(path: Path, text: str, source: str) -> list[Document]:
    """Each distinct system that can be read. Raises InputError if there is none."""
    try:
        found = [_document(draft, text, source) for draft in _drafts(path, text, source)]
    except RecursionError:
        raise InputError(
            f"{source}: a formula is nested too deeply, or is defined by itself"
        ) from None
    errors = list(dict.fromkeys(str(error) for error in found if isinstance(error, InputError)))
    documents = list({d.spec: d for d in found if isinstance(d, Document)}.values())
    if not documents:
        raise InputError("\n".join(errors[:10]))
    refused = tuple(f"another model of this file is not read: {error}" for error in errors[:10])
    return [replace(d, warnings=(*d.warnings, *refused)) for d in documents]
