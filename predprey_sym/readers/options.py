"""Values, starts and ranges as they are given on the command line or from Python."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

from ..derive.records import Sweep
from ..errors import InputError, suggestion
from ..language.parser import parse
from ..language.records import Document, overridden
from ..language.syntax import Node
from ..language.tokens import plain_name
from ..language.validation import constant_value
from .assembly import assignment, located


def pairs(flag: str, given: Iterable[str]) -> dict[str, Node]:
    found = {}
    for text in (piece for entry in given for piece in re.split(r",(?=[^,]*=)", entry)):
        key, sign, value = text.partition("=")
        with located(f"{flag} {text[:60]}"):
            if not sign:
                raise InputError("expected NAME=VALUE, as in r=1.5")
            found[plain_name(key.strip().removesuffix("(0)"))] = parse(value)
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
