"""List a model's equilibria, each with a name, its coordinates and a condition that picks it out."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import chain, count, groupby

from ..kernel.sites import picked_by
from ..kernel.system import system_of
from ..language.records import Spec
from ..language.syntax import call, name
from .locating import Located, entry_of, locate
from .parts import Part, covers, named_parts
from .records import Entry, Location
from .vouching import about, proof_of

# A formula with a root is short up to this many leaves.
_SHORT_RADICAL = 20


@lru_cache(maxsize=20)
def _all_located(spec: Spec) -> list[tuple[Part, Located]]:
    return [(p, locate(p, label)) for p, label in named_parts(system_of(spec))]


@lru_cache(maxsize=20)
def _surveyed(spec: Spec) -> list[tuple[Part, Entry]]:
    return [(part, entry_of(located)) for part, located in _all_located(spec)]


def locations(spec: Spec) -> list[Location]:
    """The names and coordinates of `survey`, which are quicker to find than the rest."""
    return [located.location for _, located in _all_located(spec)]


def survey(spec: Spec) -> tuple[Entry, ...]:
    """Every equilibrium, split into cases until each has one formula, where it can have one."""
    return tuple(entry for _, entry in _surveyed(spec))


def _whole(spec: Spec, own: list[tuple[Part, Entry]], taken: set[str]) -> Entry | None:
    """One entry for the roots on a face, if their formulas are long or come in cases."""
    generic = max(
        (part for part, _ in own), key=lambda part: part.branch and part.branch.degree or 0
    )
    if generic.point or not generic.branch or (generic.branch.degree or 0) < 2:
        return None
    is_short = all(c.size <= _SHORT_RADICAL for _, entry in own for c in entry.coordinates)
    if generic.root and is_short and all(part.branch is generic.branch for part, _ in own):
        return None
    whole, labels = Part(generic.site, generic.branch), [entry.name for _, entry in own]
    given = [
        key
        for key, _ in spec.equilibria
        if covers(whole, picked_by(whole.site.system, key)) is not False
    ]
    if len(own) == 1:
        return (
            replace(entry_of(locate(whole, labels[0])), parts=tuple(labels))
            if generic.root
            else None
        )
    # Where the file tells the roots apart, so do we.
    if any(label in dict(spec.equilibria) for label in labels) or len(given) > 1:
        return None
    free = (
        key
        for key in chain(["E_star"], (f"E{n}" for n in count(len(taken))))
        if key not in taken | spec.taken
    )
    label = (
        given[0]
        if given and covers(whole, picked_by(whole.site.system, given[0])) and given[0] not in taken
        else next(free)
    )
    return replace(entry_of(locate(whole, label)), parts=tuple(labels))


@lru_cache(maxsize=20)
def with_roots(spec: Spec) -> tuple[Entry, ...]:
    """The survey; and before the cases of a root without a short closed form, one entry for them all."""
    entries, taken = list[Entry](), {entry.name for entry in survey(spec)}
    for _, group in groupby(_surveyed(spec), key=lambda pair: pair[0].site.pattern):
        own = list(group)
        if whole := _whole(spec, own, taken):
            taken.add(whole.name)
            entries += [whole, *(replace(entry, part_of=whole.name) for _, entry in own)]
        else:
            entries += (entry for _, entry in own)
    return tuple(entries)


def listing(spec: Spec) -> Iterator[tuple[tuple[Entry, ...], bool]]:
    """The entries, and whether it is proved that there is no other equilibrium; at first it is not."""
    yield with_roots(spec), False
    labels = (name(entry.name) for entry in survey(spec))
    yield (
        with_roots(spec),
        bool(proof_of(about(spec, *survey(spec)), call("all_equilibria", *labels))),
    )
