"""Find what a user named (a file, a folder or a bundled paper) and read it."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from ..errors import InputError, suggestion
from ..language.records import Document
from .claim_file import read_claim_file
from .decoding import read_text

BUNDLED = Path(__file__).parent.parent / "papers"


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


def read_document(path: Path) -> Document:
    bundled = path.is_relative_to(BUNDLED)
    source = path.relative_to(BUNDLED).as_posix() if bundled else str(path)
    text, warnings = read_text(path)
    document = read_claim_file(text, source)
    return replace(document, warnings=(*warnings, *document.warnings), bundled=bundled)
