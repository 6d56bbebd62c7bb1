"""Values, starts and ranges as they are given on the command line or from Python."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from ..derive.records import Sweep
from ..errors import InputError, suggestion
from ..language.parser import parse
from ..language.records import Claim, Document, overridden
from ..language.syntax import Node
from ..language.tokens import plain_name
from ..language.validation import constant_value
from .assembly import assignment, located
from .pasted import with_entries


def pairs(flag: str, given: Iterable[str]) -> dict[str, Node]:
    found = {}
    for text in (piece for entry in given for piece in re.split(r",(?=[^,]*=)", entry)):
        key, sign, value = text.partition("=")
        with located(f"{flag} {text[:60]}"):
            if not sign:
                raise InputError("expected NAME=VALUE, as in r=1.5")
            found[plain_name(with_entries(key.strip().removesuffix("(0)")))] = parse(value)
    return found


def sweep_between(parameter: str, low: Node, high: Node) -> Sweep:
    first, last = constant_value(low), constant_value(high)
    if first is None or last is None or first >= last:
        raise InputError("a range is two rational numbers, the smaller first")
    return Sweep(plain_name(parameter.strip()), first, last)


def sweep(text: str) -> Sweep:
    with located(f"--vary {text[:60]}"):
        found = re.fullmatch(r"([^=]+)=(.+?)(?::|\.\.|,)(.+)", text)
        if not found:
            raise InputError("expected NAME=LOW:HIGH, as in k=0:5")
        return sweep_between(found[1], parse(found[2]), parse(found[3]))


def with_real(document: Document, names: Iterable[str]) -> Document:
    """The document, with these names free to take any sign in its model and in each claim."""
    own = {*names} & {*document.spec.states, *document.spec.parameters, *document.spec.symbols}

    def freed(claim: Claim) -> Claim:
        spec = replace(claim.spec, real=claim.spec.real | own)
        return replace(claim, spec=spec, rivals=tuple(map(freed, claim.rivals)))

    return replace(
        document,
        spec=replace(document.spec, real=document.spec.real | own),
        claims=tuple(map(freed, document.claims)),
        system=document.system and with_real(document.system, own),
    )


def with_any_sign(documents: Sequence[Document], given: Iterable[str]) -> list[Document]:
    """For `--real`. Among several models, a name need not belong to each."""
    names = [plain_name(with_entries(word)) for text in given for word in re.findall(r"(?:\[.*?\]|[^,\s])+", text)]  # fmt: skip
    known = {k for d in documents for k in (*d.spec.states, *d.spec.parameters, *d.spec.symbols)}
    for word in names if documents else ():
        if word not in known:
            raise InputError(
                f"real: {word[:40]!r} is no state or parameter{suggestion(word, known)}"
            )
    return [with_real(document, names) if names else document for document in documents]


def with_signed_starts(document: Document) -> Document:
    """For a format that knows no domain: a state that starts below zero takes any sign."""
    spec = document.spec
    below = [k for k, v in spec.start if k not in spec.real and (constant_value(v) or 0) < 0]
    notes = (f"'{key}' starts below zero, so it may take any sign" for key in below)
    return replace(with_real(document, below), warnings=(*document.warnings, *notes))


def with_numbers(document: Document, example: str | None, given: Mapping[str, Node]) -> Document:
    """The document with an example's numbers, and then these, on top. A state's name sets its start."""
    spec, examples = document.spec, {e.name: e for e in document.examples}
    with located(document.source):
        claims = {claim.id: claim for claim in document.claims}
        if example in claims and example not in examples:
            spec = spec.narrowed(
                values=claims[example].spec.values, start=claims[example].spec.start
            )
        elif example is not None:
            if example not in examples:
                raise InputError(
                    f"there is no example {example!r}{suggestion(example, examples) or '; it has ' + (', '.join(examples) or 'none')}"
                )
            spec = spec.narrowed(values=examples[example].values, start=examples[example].start)
        checked = dict(
            assignment(key, node, spec, key in spec.states) for key, node in given.items()
        )
    values = overridden(spec.values, {k: v for k, v in checked.items() if k not in spec.states})
    start = overridden(spec.start, {k: v for k, v in checked.items() if k in spec.states})
    return replace(document, spec=replace(spec, values=values, start=start))
