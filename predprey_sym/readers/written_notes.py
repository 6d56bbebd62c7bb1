"""The comments by which written code says what its language cannot, so that it reads back the same.

    predprey: lambda_ stands for lambda
    predprey: n=0.33333 stands for 1/3
    predprey: r=1 is unset
    predprey: w takes any sign

A comment on a number holds only while the code still gives that number.
"""

from __future__ import annotations

import re
from dataclasses import replace

from ..errors import InputError
from ..language.parser import parse
from ..language.records import Assignments, Document, Spec
from ..language.syntax import Node, name
from ..language.validation import constant_value
from .assembly import assignment, checked_name, located

UNSET, REAL = "is unset", "takes any sign"
_NOTE = re.compile(
    rf"[ \t]*(?:#|%|<!--) predprey: (\w+)(?:=(\S+))? (?:({UNSET}|{REAL})|stands for (.+?))(?: -->)?[ \t]*$"
)


def note(key: str, meaning: str, given: str = "") -> str:
    said = meaning if meaning in (UNSET, REAL) else f"stands for {meaning}"
    return f"predprey: {key}{'=' * bool(given)}{given} {said}"


def _renamed(spec: Spec, names: dict[str, str]) -> Spec:
    if len({names.get(key, key) for key in spec.taken}) < len(spec.taken):
        raise InputError("by these comments, two things would have one name")
    if spec.kind.parts:
        raise InputError(f"comments that rename are not supported for {spec.kind.noun}")
    nodes = {key: name(word) for key, word in names.items()}

    def table(pairs: Assignments) -> Assignments:
        return tuple((names.get(key, key), node.subs(nodes)) for key, node in pairs)

    rates = dict(table(tuple(zip(spec.states, spec.equations, strict=True))))
    return Spec(
        tuple(rates),
        tuple(rates.values()),
        frozenset(names.get(key, key) for key in spec.real),
        definitions=table(spec.definitions),
        values=table(spec.values),
        start=table(spec.start),
        kind=spec.kind,
    )


def with_notes(document: Document, text: str) -> Document:
    spec, names = document.spec, dict[str, str]()
    numbers: dict[str, Node] = dict((*spec.values, *spec.start))
    matches = ((line, _NOTE.match(row)) for line, row in enumerate(text.split("\n"), 1))
    for line, found in ((line, found) for line, found in matches if found):
        key, given, fact, meaning = found.groups()
        if key not in (*spec.states, *spec.parameters):
            continue
        with located(f"{document.source}:{line}"):
            if fact == REAL:
                spec = replace(spec, real=spec.real | {key})
            elif not given and meaning:
                names[key] = checked_name(meaning)
            elif (
                given
                and key in numbers
                and constant_value(numbers[key]) == constant_value(parse(given))
            ):
                del numbers[key]
                numbers |= (
                    [assignment(key, parse(meaning), spec, key in spec.states)] if meaning else []
                )
    values, start = (
        tuple((k, numbers[k]) for k, _ in t if k in numbers) for t in (spec.values, spec.start)
    )
    spec = replace(spec, values=values, start=start)
    with located(document.source):
        return replace(document, spec=_renamed(spec, names) if names else spec)
