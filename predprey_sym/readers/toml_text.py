"""TOML as people type it, and the line on which each key stands."""

from __future__ import annotations

import re
import tomllib
from decimal import Decimal
from typing import Any

from ..errors import InputError

_PIECES = re.compile(
    r'''\#[^\n]*|"""(?:[^\\]|\\.)*?"{3,5}|\'\'\'.*?\'{3,5}|"(?:[^"\\\n]|\\.)*"|'[^'\n]*'
    |[“”„](?P<double>[^“”"\n]*)[“”"]|[‘’](?P<single>[^‘’'\n]*)[‘’']
    |(?P<bare>[^\s=\#"'“”‘’\[\]{},.]+)(?=[ ]*=)''',
    re.VERBOSE | re.DOTALL,
)
# Commands that TOML would silently read as a backspace, form feed, line end or tab.
_LOOKS_ESCAPED = r"b(?:eta|egin|ar|ig+[lr]?)|frac|n(?:u|eq?|ot|abla)|r(?:ho|ight|m)|t(?:au|heta|imes|ext[a-z]*|frac|ilde|o)"
_LATEX = re.compile(
    rf'\\(?:(?:{_LOOKS_ESCAPED})(?![a-z])|[^btnfr"\\uU\n ]|[ ]+\S|[uU](?![0-9A-Fa-f]{{4}}))'
)
_ESCAPE = re.compile(r"\\(.)", re.DOTALL)
Key = tuple[str | int, ...]


def _mended(match: re.Match[str]) -> str:
    piece = match.group()
    if match["bare"] is not None:
        return piece if re.fullmatch(r"[A-Za-z0-9_-]+", piece) else f'"{piece}"'
    if match["double"] is not None or match["single"] is not None:
        piece = f'"{piece[1:-1]}"'
    if piece.startswith('"') and _LATEX.search(piece.replace("\\\\", "")):
        return _ESCAPE.sub(lambda m: m.group() if m[1] in '"\\\n' else f"\\{m.group()}", piece)
    return piece


def parse_toml(text: str, source: str) -> dict[str, Any]:
    """Curly quotes, Greek keys and LaTeX backslashes are taken as meant. Floats keep their digits."""
    try:
        return tomllib.loads(_PIECES.sub(_mended, text), parse_float=Decimal)
    except RecursionError:
        raise InputError(f"{source}: brackets are nested too deep") from None
    except (ValueError, ArithmeticError) as error:
        found = re.search(r" \(at line (\d+)", str(error))
        lines = text.split("\n")
        line = int(found[1]) if found else len(lines)
        cause, shown = str(error).split(" (at ")[0], lines[line - 1].strip()[:100]
        unquoted = re.match(r"""[^=]+=\s*[^\s"'\[{]""", shown) and "overwrite" not in cause
        hint = "; formulas and text go between double quotes" if unquoted else ""
        raise InputError(
            f"{source}:{line}: not valid TOML ({cause[:100].lower()}){hint}\n    {shown}"
        ) from None


def key_lines(text: str) -> dict[Key, int]:
    """The line of each table and key, as far as a glance at the lines shows."""
    lines: dict[Key, int] = {}
    table: Key = ()
    counts: dict[str, int] = {}
    for number, line in enumerate(text.split("\n"), 1):
        if header := re.match(r"\s*(\[\[?)([^\[\]=,]+)\]\]?\s*(#.*)?$", line):
            first, *rest = (part.strip(" \"'") for part in header[2].split("."))
            first = first.lower()
            if header[1] == "[[":
                counts[first] = counts.get(first, -1) + 1
            table = (first, *([counts[first]] if first in counts else []), *rest)
            lines.setdefault(table, number)
        elif key := re.match(r"""\s*["']?([^\s="'#]+)["']?\s*=""", line):
            lines.setdefault((*table, key[1]), number)
            lines.setdefault((*table, key[1].lower()), number)
    return lines
