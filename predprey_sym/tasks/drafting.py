"""Write a claim file for each system of a document, with what the document says of it."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path

from ..derive.records import Entry
from ..errors import InputError
from ..language.records import Assignments, Claim, Document, Passage, Spec
from ..language.syntax import TRUE_NODE, Node, conjunction
from ..language.text import as_text
from ..readers.loading import read_documents
from ..readers.options import with_any_sign
from ..report.terminal import printable
from .running import run_checks
from .serving import Task
from .workers import Pool

_SECONDS = 20


@dataclass(frozen=True)
class Drafts:
    paths: list[Path]
    account: list[str]


def _quoted(value: Node | str) -> str:
    return json.dumps(
        printable(value if isinstance(value, str) else as_text(value)), ensure_ascii=False
    )


def _inline_table(pairs: Assignments) -> str:
    return "{ " + ", ".join(f"{key} = {_quoted(node)}" for key, node in pairs) + " }"


def _by_faces(entries: Sequence[Entry]) -> list[Entry]:
    """The roots of one quadratic share a name, as they do in papers."""
    merged: dict[Node, Entry] = {}
    for entry in entries:
        where = conjunction(part for part in entry.where.conjuncts if len(part.names) <= 3)
        merged[where] = (
            replace(merged[where], coordinates=())
            if where in merged
            else replace(entry, where=where)
        )
    return list(merged.values())


def _equilibrium(entry: Entry) -> str:
    point = ", ".join(map(as_text, entry.coordinates))
    return f"{entry.name} = {_quoted(entry.where)}" + (
        f"  # [{point}]" if 0 < len(point) < 160 else ""
    )


def _examples(spec: Spec, entries: Sequence[Entry]) -> Iterator[str]:
    label, first = entries[-1].name if entries else None, (spec.parameters or ("1",))[0]
    says = [f"exists({label}) iff {first} > 1", f"stable({label}) if {first} > 1"] if label else []
    yield from (
        "",
        "# Add each statement of the paper as a claim. Remove the '#' from an example, and edit it.",
    )
    for number, statement in enumerate([*says, "bounded()"], 1):
        yield from (
            "#",
            "# [[claim]]",
            f'# id = "theorem-{number}"',
            f'# where = "Theorem {number}"',
            f'# says = "{statement}"',
        )


def _claim(claim: Claim, shared: Spec) -> Iterator[str]:
    assert claim.passage and claim.statement
    yield from _heading(claim.id, claim.passage)
    yield f"says = {_quoted(claim.statement)}"
    extra = [part for part in claim.spec.assume.conjuncts if part not in shared.assume.conjuncts]
    yield from [f"assume = {_quoted(conjunction(extra))}"] if extra else []
    yield from _numbers(claim.spec)


def _heading(label: str, passage: Passage) -> tuple[str, ...]:
    where = _quoted(f"{passage.file}:{passage.line}")
    return (
        "",
        "[[claim]]",
        f"id = {_quoted(label)}",
        f"where = {where}",
        f"note = {_quoted(passage.quote)}",
    )


def _numbers(spec: Spec) -> list[str]:
    given = (("values", spec.values), ("start", spec.start))
    return [f"{key} = {_inline_table(pairs)}" for key, pairs in given if pairs]


def _claim_file(document: Document, entries: Sequence[Entry], origin: str) -> Iterator[str]:
    spec = document.spec
    entries = [entry for entry in entries if entry.name not in spec.taken]
    yield "# Compare [model] with the printed equations before you trust a verdict."
    yield from (f"# Warning: {printable(w)}." for w in document.warnings)
    title = f"{origin}, line {document.line}" if document.line else origin
    yield from ("format = 1", f"title = {_quoted(title)}")
    yield from [f"real = {json.dumps(sorted(spec.real))}"] if spec.real else []
    yield from [f"assume = {_quoted(spec.assume)}"] if spec.assume != TRUE_NODE else []
    own = spec.kind.keys(spec.states)
    spreading = own.pop("diffusion", {})
    yield from (f"{key} = {json.dumps(value)}" for key, value in own.items())
    yield from ("", "[model]", *_table(zip(spec.states, spec.equations, strict=True)))
    yield from (
        ("", "[diffusion]", *_table(zip(spreading, spec.kind.parts, strict=False)))
        if spreading
        else ()
    )
    yield from ("", "[define]", *_table(spec.definitions)) if spec.definitions else ()
    yield from ("", "[equilibria]", *_table(spec.equilibria))
    yield from (
        ["# All of them, as 'predprey analyze' names them:"] if spec.equilibria and entries else []
    )
    yield from map(_equilibrium, entries)
    if spec.values or spec.start:
        yield from (
            "",
            '# A claim uses these numbers if it has example = "given".',
            "[example.given]",
            *_numbers(spec),
        )
    for claim in document.claims:
        yield from _claim(claim, spec)
    if document.unread:
        yield from ("", "# To check one of these passages, put 'says' in place of 'unchecked'.")
    for number, entry in enumerate(document.unread, 1):
        yield from (
            *_heading(f"unread-{number}", entry.passage),
            f"unchecked = {_quoted(entry.reason)}",
        )
    yield from () if document.claims else _examples(spec, entries)


def _table(pairs: Iterable[tuple[str, Node]]) -> Iterator[str]:
    return (f"{key} = {_quoted(node)}" for key, node in pairs)


def _settled(documents: Sequence[Document]) -> Iterator[Document]:
    """As `check` reads them. Only a claim that may be withdrawn has to be checked for that."""
    unsure = [
        replace(d, claims=tuple(c for c in d.claims if c.doubts or c.rivals)) for d in documents
    ]
    for document, asked, checked in zip(
        documents, unsure, run_checks(unsure, corrections=False), strict=True
    ):
        withdrawn = {c.id for c in asked.claims} - {c.id for c in checked.document.claims}
        yield replace(
            checked.document, claims=tuple(c for c in document.claims if c.id not in withdrawn)
        )


def _write_new(folder: Path, stem: str, text: str) -> Path:
    for number in count(1):
        path = folder / (f"{stem}.toml" if number == 1 else f"{stem}-{number}.toml")
        try:
            with path.open("x", encoding="utf-8") as file:
                file.write(text)
        except FileExistsError:
            continue
        return path
    raise AssertionError


def write_drafts(path: Path, folder: Path, real: Iterable[str] = ()) -> Drafts:
    """Never overwrites a file. Raises InputError if no system can be read, or nothing written."""
    documents = with_any_sign(read_documents(path), real)
    if not documents[0].system and documents[0].claims:
        raise InputError(f"{path}: this is a claim file already")
    documents = list(_settled(documents))
    general = [
        Spec(d.spec.states, d.spec.equations, d.spec.real, kind=d.spec.kind) for d in documents
    ]
    with Pool(None) as pool:
        tasks = [Task("predprey_sym.derive.survey:survey", (spec,), _SECONDS) for spec in general]
        ends = sorted(pool.run(tasks), key=lambda end: end.index)
    drafts = Drafts([], [])
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for document, end in zip(documents, ends, strict=True):
            lines = _claim_file(document, _by_faces(end.values[0]) if end.values else (), path.name)
            drafts.paths.append(_write_new(folder, path.stem, "\n".join(lines) + "\n"))
            place = f" at line {document.line}" if document.line else ""
            counts = f"{len(document.claims)} read and {len(document.unread)} unread"
            unnamed = (
                ""
                if end.values
                else "; its equilibria were not found in time, so name them yourself"
            )
            drafts.account.append(
                f"Wrote {drafts.paths[-1]}: the system in {', '.join(document.spec.states)}{place}. Statements: {counts}{unnamed}."
            )
    except OSError as error:
        raise InputError(f"{folder}: cannot be written ({error.strerror})") from None
    return drafts
