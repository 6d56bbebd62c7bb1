"""Write a report, whole or not at all."""

from __future__ import annotations

import os
import shutil
from collections.abc import Sequence
from pathlib import Path

from ..errors import InputError
from .blocks import Block

REPORT_SUFFIXES = (".html", ".tex", ".md")


def check_destination(path: Path, suffixes: Sequence[str]) -> None:
    """Refuse before the work is done what could not be written after it."""
    if suffixes and path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name of the output must end in {' or '.join(suffixes)}")
    try:
        if path.is_dir() or not path.parent.is_dir():
            raise InputError(
                f"{path}: {'this is a folder' if path.is_dir() else 'its folder does not exist'}"
            )
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror})") from None


def write_whole(path: Path, content: str | bytes) -> None:
    data = content.encode(errors="replace") if isinstance(content, str) else content
    target = path.resolve()
    draft = target.with_name(f".{target.name[:100]}.{os.getpid()}.part")
    try:
        if path.exists() and not path.is_file():
            # A pipe or a device is written to, and never replaced.
            path.write_bytes(data)
            return
        try:
            draft.write_bytes(data)
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror})") from None


def save_report(blocks: Sequence[Block], path: Path, title: str) -> None:
    check_destination(path, REPORT_SUFFIXES)
    suffix = path.suffix.lower()
    if suffix == ".html":
        from .html import as_html

        write_whole(path, as_html(blocks, title))
    else:
        from .markdown import as_markdown
        from .tex import as_tex

        write_whole(path, as_tex(blocks) if suffix == ".tex" else as_markdown(blocks))
