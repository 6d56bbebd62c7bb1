"""Find what a user named (a file, a folder or a bundled paper) and read it."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from ..errors import InputError, suggestion
from ..language.records import Document, leading_first
from .claim_file import read_claim_file
from .code.mathematica import is_mathematica
from .decoding import read_text
from .inputs import depend_on
from .sources.reading import CONVERTED, SUFFIXES, read_source
from .sources.records import Dialect, Source
from .systems import Survey, survey
from .xppaut import read_xppaut

BUNDLED = Path(__file__).parent.parent / "papers"
# An equation within so many lines of a system may be part of it.
_NEAR = 12
_CODE = (".r", ".m", ".py", ".jl", ".wl", ".xml", ".sbml")
_SIGNS_OF_CODE = r"\b(?:def|function|lambda|begin|if|for|while|ODEProblem|sbml)\b|@|->|\\\(|[-+*/]=|\"{3}|'{3}|%\{|#="
_SUFFIXES = (".toml", ".ode", *_CODE, *SUFFIXES)


def bundled_names() -> list[str]:
    return sorted(path.stem for path in BUNDLED.iterdir())


def _claim_files(folder: Path) -> tuple[Path, ...]:
    found = (p for p in folder.iterdir() if p.suffix.lower() == ".toml")
    return tuple(sorted(p for p in found if not p.name.startswith(".")))


def files_of(target: str) -> list[Path]:
    """A path of the user's own wins over a bundled paper of the same name."""
    inside = {
        p.relative_to(BUNDLED).as_posix().removesuffix(".toml"): p for p in BUNDLED.rglob("*")
    }
    path, bundled = Path(target), inside.get(target.removesuffix(".toml").rstrip("/"))
    depend_on(path, _claim_files)
    depend_on(path)
    try:
        if not path.exists() or (bundled and path.is_dir() and not _claim_files(path)):
            if bundled is None:
                nearby = [str(p) for p in path.parent.iterdir()] if path.parent.is_dir() else []
                raise InputError(
                    f"{target}: no such file, folder or bundled paper{suggestion(target, [*inside, *nearby])}"
                )
            path = bundled
        files = [*_claim_files(path)] if path.is_dir() else [path]
    except OSError as error:
        raise InputError(f"{target[:200]}: cannot be read ({error.strerror})") from None
    if not files:
        raise InputError(f"{target}: this folder holds no claim file (.toml)")
    return files


def _is_claim_file(path: Path, text: str) -> bool:
    suffix = path.suffix.lower()
    return suffix == ".toml" or (
        suffix not in set(_SUFFIXES) - {".txt"} and bool(re.search(r"(?im)^ *\[model\]", text))
    )


def _is_code(path: Path, text: str) -> bool:
    """A bare list of equations may have a script's suffix, and a manuscript may quote Mathematica."""
    suffix = path.suffix.lower()
    if suffix in _CODE and re.search(_SIGNS_OF_CODE, text):
        return True
    is_pasted = suffix != ".tex" and is_mathematica(text) and not _is_claim_file(path, text)
    return (suffix in _CODE or is_pasted) and not survey(read_source(path)).found


def _model_file(path: Path, shown: str, is_named: bool) -> list[Document]:
    """The models of a claim file or of code; none if the file is a manuscript."""
    suffix = path.suffix.lower()
    if suffix in CONVERTED:
        return []
    text, warnings = read_text(path)
    with _explained_by(warnings):
        if suffix == ".ode":
            documents = [read_xppaut(text, shown)]
        elif _is_code(path, text):
            from .code.reading import read_code

            documents = read_code(path, text, shown)
        elif not _is_claim_file(path, text):
            return []
        elif is_named:
            raise InputError(f"{shown}: this is a claim file; name the file of the model itself")
        else:
            documents = [read_claim_file(text, shown, partial(_named_model, path.parent))]
    return [replace(d, warnings=(*warnings, *d.warnings)) for d in documents]


def _named_model(folder: Path, file: str, system: int | None) -> Document:
    depend_on(folder / file)
    if not os.path.isfile(folder / file):
        raise InputError(
            f"there is no file {file[:200]!r}; its path starts from the claim file's folder"
        )
    return read_document(folder / file, system, is_named=True)


@contextmanager
def _explained_by(warnings: Sequence[str]) -> Iterator[None]:
    """Letters that were decoded wrongly, or a missing input, may be the cause of an error."""
    try:
        yield
    except InputError as error:
        raise InputError("\n".join([str(error), *warnings])) if warnings else error from None


def _surveyed(path: Path) -> tuple[Source, Survey]:
    source = read_source(path)
    result = survey(source)
    if not result.found and source.dialect is Dialect.MARKDOWN and path.suffix.lower() == ".md":
        source = read_source(path, keep_code=True)
        result = survey(source)
    if not result.found and result.spare:
        # With no model to be found, the reason why each candidate is none is what helps.
        return source, Survey(result.spare, [], result.clauses)
    if not result.found:
        known = path.suffix.lower() in _SUFFIXES
        hint = "" if known else f"; the formats are {', '.join(_SUFFIXES)}"
        with _explained_by(source.warnings):
            raise InputError(
                f"{path}: no differential equation was found; write one as x' = ..., dx/dt = ... or \\dot x = ...{hint}"
            )
    return source, result


def _manuscript(path: Path) -> tuple[Source, Survey]:
    """Raises InputError unless at least one system can be read."""
    source, result = _surveyed(path)
    errors = [str(f.error) for f in result.found[:10]] if all(f.error for f in result.found) else []
    if len(result.found) == 1:
        # An equation with no state that could be read may belong to the one system.
        (first, last), *_ = result.found[0].spans or [(0, 0)]
        beside = [f for f in result.spare if first - _NEAR <= f.line <= last + _NEAR]
        errors += [f.error for f in beside if f.error and not f.states][: not errors]
    with _explained_by(source.warnings):
        if errors:
            raise InputError("\n".join(errors))
    passed = [
        f"the lone equation at line {source.line_name(f.line)} is not read as part of the model"
        for f in (result.spare if len(result.found) == 1 else ())
    ]
    found = [
        replace(
            f,
            document=f.document
            and replace(f.document, warnings=(*source.warnings, *f.document.warnings, *passed)),
        )
        for f in result.found
    ]
    return source, result._replace(found=found)


def _own_models(path: Path, is_named: bool = False) -> list[Document]:
    bundled = path.is_relative_to(BUNDLED)
    shown = path.relative_to(BUNDLED).as_posix() if bundled else str(path)
    return [replace(document, bundled=bundled) for document in _model_file(path, shown, is_named)]


def _first_of(models: Sequence[Document]) -> Document:
    """A script may solve several systems, or one with several sets of numbers."""
    note = f"of the {len(models)} systems or sets of numbers in this file, the first is taken; --system 1 to {len(models)} chooses"
    return replace(models[0], warnings=(*models[0].warnings, *[note] * (len(models) > 1)))


def read_documents(path: Path) -> list[Document]:
    """A claim file; or each readable system of a manuscript, with the claims made about it."""
    if own := _own_models(path):
        return [_first_of(own)]
    from .manuscript.documents import read_manuscript

    return read_manuscript(*_manuscript(path))


def read_document(path: Path, system: int | None = None, is_named: bool = False) -> Document:
    """The readable system with this number, or else the leading one. `is_named` by a claim file."""
    own = _own_models(path, is_named)
    if own and system is None:
        return _first_of(own)
    source, result = (None, None) if own else _manuscript(path)
    models = [f.document for f in result.found if f.document] if result else own
    if system is not None and system > len(models):
        raise InputError(f"{path}: there is no system {system}; {len(models)} can be read")
    if source and result and system is None and len(result.found) > 1:
        from .manuscript.documents import read_manuscript

        leading = leading_first(read_manuscript(source, result))[0]
        note = f"of its {len(result.found)} systems, the one at line {leading.line} is taken"
        note += f"; --system 1 to {len(models)} chooses" * (len(models) > 1)
        return replace(leading.system or leading, warnings=(*leading.warnings, note))
    return models[(system or 1) - 1]
