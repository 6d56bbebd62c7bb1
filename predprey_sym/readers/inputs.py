"""Which files a reading depended on, so that a change to any of them can be noticed."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from pathlib import Path
from stat import S_ISDIR

Look = Callable[[Path], Hashable]


def _stamp(path: Path) -> Hashable:
    """A folder has none: its times change with any file in it, such as the report."""
    found = path.stat()
    if S_ISDIR(found.st_mode):
        return None
    return found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns


def _seen(path: Path, look: Look) -> Hashable:
    try:
        return look(path)
    except (OSError, ValueError):
        return None


class Inputs:
    """Each path as it was just before it was read, or found missing."""

    def __init__(self) -> None:
        self.then: dict[tuple[Path, Look], Hashable] = {}

    def now(self) -> dict[tuple[Path, Look], Hashable]:
        return {key: _seen(*key) for key in self.then}

    @property
    def present(self) -> set[Path]:
        return {path.resolve() for (path, _), seen in self.then.items() if seen is not None}


_RECORDS: list[Inputs] = []


@contextmanager
def recorded_inputs() -> Iterator[Inputs]:
    _RECORDS.append(Inputs())
    try:
        yield _RECORDS[-1]
    finally:
        _RECORDS.pop()


def depend_on(path: Path, look: Look = _stamp) -> None:
    """A reader calls this before it opens a path, or asks whether that is there."""
    for record in _RECORDS:
        if (path, look) not in record.then:
            record.then[path, look] = _seen(path, look)
