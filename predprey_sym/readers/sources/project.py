"""The files that a manuscript may draw in."""

from __future__ import annotations

from collections.abc import Sequence
from os.path import relpath
from pathlib import Path

from ...errors import InputError
from ..decoding import MOST_BYTES, read_text
from ..inputs import depend_on

# A thesis has some dozens of files; plots saved as LaTeX add megabytes to its text.
MOST_FILES = 500
MOST_CHARACTERS = 10 * MOST_BYTES
# A paper often lies in `paper/` or `docs/paper/`, with its tables elsewhere in the repository.
_LEVELS_ABOVE = 2
_ROOT_MARKS = (".git", "_quarto.yml")


def _root(folder: Path) -> Path:
    for above in (folder, *folder.parents[:_LEVELS_ABOVE]):
        if above == Path.home() or above == above.parent:
            break
        if any((above / mark).exists() for mark in _ROOT_MARKS):
            return above
    return folder


class Project:
    def __init__(self, main: Path) -> None:
        self.main, self.folder = main, main.parent.resolve()
        self.root = _root(self.folder)
        self.warnings: list[str] = []
        self.files = self.characters = 0

    def shown(self, name: str, line: int) -> str:
        return f"{self.main.parent / name}:{line}"

    def find(self, names: Sequence[str]) -> str | None:
        """The first name that is a file, as seen from the main file's folder."""
        for name in names:
            depend_on(self.folder / name)
            try:
                path = (self.folder / name).resolve()
                if not path.is_relative_to(self.root):
                    raise InputError(f"'{name}' lies outside the manuscript's folder")
                if path.is_file():
                    return Path(relpath(path, self.folder)).as_posix()
            except (OSError, RuntimeError):
                continue
        return None

    def read(self, name: str) -> str:
        text, warnings = read_text(self.main.parent / name)
        self.warnings += [w if name == self.main.name else f"{name}: {w}" for w in warnings]
        self.files, self.characters = self.files + 1, self.characters + len(text)
        if self.files > MOST_FILES or self.characters > MOST_CHARACTERS:
            raise InputError(
                f"{self.main}: too much is drawn in (the limits are {MOST_FILES} files and {MOST_CHARACTERS:,} characters)"
            )
        return text

    def included(self, names: Sequence[str], where: str, open_files: Sequence[str]) -> str | None:
        """The file that an input names. One that cannot be had is a warning; a cycle is an error."""
        try:
            name = self.find(names)
        except InputError as error:
            self.warnings.append(f"{where}: {error}, and is not read")
            return None
        if name is None:
            self.warnings.append(f"{where}: the input '{names[0]}' is missing, and is not read")
        elif name in open_files:
            raise InputError(
                f"{where}: the inputs form a cycle ({' -> '.join([*open_files, name])})"
            )
        return name
