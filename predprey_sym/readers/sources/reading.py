"""Read a manuscript of any format as one source."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from ..inputs import depend_on
from .converted import pdf_text, word_text
from .kinds import ENVIRONMENTS
from .project import Project
from .records import Dialect, Place, Source
from .tex_expansion import expanded, with_macros_written

MARKDOWN = (".md", ".qmd", ".rmd")
CONVERTED = {".docx": word_text, ".pdf": pdf_text}
SUFFIXES = (".tex", *MARKDOWN, ".txt", *CONVERTED)
_FRONT_MATTER = r"\A\s*---[ \t]*\n(?=[\w-]+:|#)(?s:.*?)\n(?:---|\.\.\.)[ \t]*$"
_FENCED = r"^[ \t>]*(?P<fence>`{3,}+|~{3,}+)(?P<info>[^`\n]*)\n(?s:.*?)(?:^[ \t>]*(?P=fence)[`~]*[ \t]*$|\Z)"
_COMMENT = r"<!--(?P<comment>(?s:.*?))(?:-->|\Z)"
_INCLUDE = re.compile(r"\s*\{\{<\s*include\s+\"?([^\s\">]+)\"?\s*>\}\}\s*")
_DEFINES = re.compile(r"\\(?:(?:re)?newcommand|providecommand|def|DeclareMathOperator)\b")


def _fences(kind: str) -> tuple[str, str] | None:
    """What stands for the fences of a block that holds mathematics or prose, and no code."""
    if kind in ENVIRONMENTS or kind == "admonition":
        return f"::: {kind}", ":::"
    return {"math": ("$$", "$$"), "=latex": ("", ""), "=tex": ("", "")}.get(kind)


def _without_code(text: str, directives: dict[int, str], markdown: bool) -> str:
    position, line = 0, 1

    def blanked(found: re.Match[str]) -> str:
        nonlocal position, line
        position, line = found.start(), line + text.count("\n", position, found.start())
        if said := re.match(r"(?s)\s*predprey:(.*)", found["comment"] or ""):
            directives[line] = " ".join(said[1].split())
        info = (found.groupdict().get("info") or "").strip()
        kind = re.match(r"\{?(?:prf:)?(=?\w*)", info)
        if kind and (marks := _fences(kind[1])):
            inside = found.group().split("\n")[1:-1]
            inside = [re.sub(r"^\s*:label:\s*(\S+)", r"\\label{\1}", row) for row in inside]
            return "\n".join([marks[0], *inside, marks[1]])
        return "\n" * found.group().count("\n")

    hidden = f"{_FRONT_MATTER}|{_FENCED}|{_COMMENT}" if markdown else _COMMENT
    return re.sub(hidden, blanked, text, flags=re.MULTILINE)


def _rows(
    text: str, files: list[str], project: Project, markdown: bool
) -> Iterator[tuple[str, Place, str | None]]:
    """Each line with its place and its directive. Quarto's includes are written out."""
    directives: dict[int, str] = {}
    for line, row in enumerate(_without_code(text, directives, markdown).split("\n"), 1):
        if markdown and (asked := _INCLUDE.fullmatch(row)):
            names = [asked[1], str(PurePosixPath(files[-1]).parent / asked[1])]
            if name := project.included(names, project.shown(files[-1], line), files):
                yield from _rows(project.read(name), [*files, name], project, markdown)
        elif said := re.match(r"\s*%+\s*predprey:(.*)", row):
            yield "", Place(files[-1], line), said[1].strip()
        else:
            yield row, Place(files[-1], line), directives.get(line)


def read_source(path: Path, keep_code: bool = False) -> Source:
    """`keep_code` is for a note whose equations stand in a block of code."""
    depend_on(path)
    suffix, project = path.suffix.lower(), Project(path)
    text = CONVERTED[suffix](path) if suffix in CONVERTED else project.read(path.name)
    if suffix == ".tex" or (suffix not in SUFFIXES and r"\begin{document}" in text):
        return expanded(text, project)
    if suffix in CONVERTED:
        project.warnings.append(f"line numbers count the text extracted from {path.name}")
    markdown = suffix in (*MARKDOWN, ".docx")
    rows = list(_rows(text, [path.name], project, markdown and not keep_code))
    text = "\n".join(row for row, _, _ in rows)
    return Source(
        with_macros_written(text, project) if _DEFINES.search(text) else text,
        Dialect.MARKDOWN if markdown else Dialect.PLAIN,
        tuple(place for _, place, _ in rows),
        tuple((line, said) for line, (_, _, said) in enumerate(rows, 1) if said is not None),
        tuple(project.warnings),
        path,
    )
