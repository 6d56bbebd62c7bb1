"""From a file as saved to clean text."""

from __future__ import annotations

import codecs
import re
import unicodedata
from pathlib import Path

from ..errors import InputError
from .inputs import depend_on

MOST_BYTES = 2_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    b"%PDF": "a PDF; save its text or use its LaTeX source",
    b"PK\x03\x04": "an archive or an office document",
    b"{\\rtf": "rich text",
    b"\x1f\x8b": "compressed",
}
_STYLED = re.compile("[\U0001d400-\U0001d7ff\u210e]")
_SPACES = re.compile("[\u00a0\u2000-\u200a\u202f\u205f\u3000\x0c]")
# Joiners are part of the spelling in some scripts, but not beside ASCII.
_INVISIBLE = re.compile(
    "[\u200b\u200e\u200f\u2060\ufeff\u00ad\x1a]|(?<![^\0-~])[\u200c\u200d]|[\u200c\u200d](?![^\0-~])"
)


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Formulas are mostly ASCII, so in UTF-16 every other byte is zero.
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if data[offset::2].count(0) > len(data) // 4 + 1 > data[1 - offset :: 2].count(0):
            return encoding
    return "utf-8"


def read_text(path: Path) -> tuple[str, tuple[str, ...]]:
    """The text with plain spaces and line ends, and warnings about how it was decoded."""
    depend_on(path)
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror})") from None
    if len(data) > MOST_BYTES:
        raise InputError(f"{path}: the file is too large (the limit is {MOST_BYTES:,} bytes)")
    for start, kind in _NOT_TEXT.items():
        if data.startswith(start):
            raise InputError(f"{path}: this is not plain text; it is {kind}")
    encoding, warnings = _encoding(data), []
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise InputError(f"{path}: not valid {encoding.upper()} ({error.reason})") from None
        line = data.count(b"\n", 0, error.start) + 1
        # One stray byte should not spoil the rest of a UTF-8 file.
        text = re.sub(
            "[\udc80-\udcff]",
            lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252", errors="replace"),
            data.decode(errors="surrogateescape"),
        )
        warnings.append(
            f"line {line} is not UTF-8, so such bytes were read as Windows-1252; if letters look wrong, save it as UTF-8"
        )
    if "\0" in text:
        raise InputError(f"{path}: this is not plain text; it holds zero bytes")
    return cleaned(text), tuple(warnings)


def cleaned(text: str) -> str:
    text = re.sub("\r\r?\n|[\r\u2028\u2029\x85]", "\n", text)
    # Word and PDF give mathematics in italic letters of their own.
    text = _STYLED.sub(lambda letter: unicodedata.normalize("NFKC", letter[0]), text)
    return _INVISIBLE.sub("", _SPACES.sub(" ", text))
