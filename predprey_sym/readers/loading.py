"""Find what a user named (a file, a folder or a bundled paper) and read it."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

from ..errors import InputError, suggestion
from ..language.records import Document
from .assembly import located
from .claim_file import read_claim_file
from .clauses import Clause
from .decoding import read_text
from .latex_document import latex_clauses
from .plain_text import plain_clauses
from .systems import Found, systems
from .xppaut import read_xppaut

BUNDLED = Path(__file__).parent.parent / "papers"
_SUFFIXES = (".toml", ".txt", ".tex", ".md", ".ode")


def bundled_names() -> list[str]:
    return sorted(path.stem for path in BUNDLED.iterdir())


def _claim_files(folder: Path) -> list[Path]:
    return sorted(
        p for p in folder.iterdir() if p.suffix.lower() == ".toml" and not p.name.startswith(".")
    )


def files_of(target: str) -> list[Path]:
    """A path of the user's own wins over a bundled paper of the same name."""
    inside = {
        p.relative_to(BUNDLED).as_posix().removesuffix(".toml"): p for p in BUNDLED.rglob("*")
    }
    path, bundled = Path(target), inside.get(target.removesuffix(".toml").rstrip("/"))
    try:
        if not path.exists() or (bundled and path.is_dir() and not _claim_files(path)):
            if bundled is None:
                nearby = [str(p) for p in path.parent.iterdir()] if path.parent.is_dir() else []
                raise InputError(
                    f"{target}: no such file, folder or bundled paper{suggestion(target, [*inside, *nearby])}"
                )
            path = bundled
        files = _claim_files(path) if path.is_dir() else [path]
    except OSError as error:
        raise InputError(f"{target[:200]}: cannot be read ({error.strerror})") from None
    if not files:
        raise InputError(f"{target}: this folder holds no claim file (.toml)")
    return files


def _is_claim_file(path: Path, text: str) -> bool:
    suffix = path.suffix.lower()
    return suffix == ".toml" or (
        suffix not in _SUFFIXES[2:] and bool(re.search(r"(?im)^ *\[model\]", text))
    )


def _survey(path: Path, text: str, source: str) -> tuple[list[Found], list[Found], list[Clause]]:
    suffix = path.suffix.lower()
    if suffix == ".ode" or _is_claim_file(path, text):
        document = read_xppaut(text, source) if suffix == ".ode" else read_claim_file(text, source)
        return [Found(1, document.spec.states, document)], [], []
    marked_up = suffix == ".tex" or re.search(r"\$[^$]*=|\\(?:d?frac|dot|begin|\[)", text)
    for latex in (True, False) if marked_up else (False,):
        with located(source):
            clauses = list(latex_clauses(text, suffix != ".tex") if latex else plain_clauses(text))
        found, spare = systems(clauses, source, latex)
        if found:
            return found, spare, clauses
    hint = "" if suffix in _SUFFIXES else f"; the formats are {', '.join(_SUFFIXES)}"
    raise InputError(
        f"{source}: no differential equation was found; write one as x' = ..., dx/dt = ... or \\dot x = ...{hint}"
    )


def survey_document(path: Path) -> tuple[list[Found], list[Found], list[Clause]]:
    """The systems of a whole paper, the lone equations passed over, and all its clauses."""
    return _survey(path, read_text(path)[0], str(path))


def read_document(path: Path) -> Document:
    bundled = path.is_relative_to(BUNDLED)
    source = path.relative_to(BUNDLED).as_posix() if bundled else str(path)
    text, warnings = read_text(path)
    try:
        document = _only_system(path, text, source)
    except InputError as error:
        # Letters that were decoded wrongly may be the cause.
        raise InputError("\n".join([str(error), *warnings])) if warnings else error from None
    return replace(document, warnings=(*warnings, *document.warnings), bundled=bundled)


def _only_system(path: Path, text: str, source: str) -> Document:
    found, spare, _ = _survey(path, text, source)
    if len(found) > 1 and any(f.document for f in found):
        lines = ", ".join(str(f.line) for f in found[:12])
        unread = "".join(f"\n{f.error}" for f in found[:12] if f.error)
        raise InputError(
            f"{source}: there are {len(found)} systems, at lines {lines}; 'predprey draft' writes a claim file for each{unread}"
        )
    document = found[0].document
    if document is None:
        raise InputError(str(found[0].error))
    for refused in (f.error for f in spare if f.error and not f.states):
        raise InputError(refused)
    passed = [f"the lone equation at line {f.line} is not read as part of the model" for f in spare]
    return replace(document, warnings=(*document.warnings, *passed))
