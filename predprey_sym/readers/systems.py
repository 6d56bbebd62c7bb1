"""The systems of equations in a document, apart from the equations that only follow from them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ..errors import InputError
from ..language.kinds import ODE
from ..language.records import Document
from .clauses import SELDOM_MODELS, Clause, mentions
from .equivalence import same_system
from .extracted_text import extracted_clauses
from .grouping import groups, is_step, with_primed_names
from .kind_notation import of_other_kinds
from .latex_document import latex_clauses
from .latex_notation import PRIME
from .latex_scanner import UndefinedFunction
from .plain_text import plain_clauses
from .sources.records import Dialect, Source
from .system_reader import SystemReader

# A textbook has fewer; each one costs a pass over the document's equalities.
MOST_SYSTEMS = 500
# The sentence before a system that is only a tool for the study of another.
_AUXILIARY = re.compile(
    r"(?i)\b(?:lineari[sz]|Taylor|normal form|cent(?:er|re) manifold|to the origin|variational (?:system|equation)|adjoint|co-?state|comparison (?:system|equation)|auxiliary (?:system|equation))(?:(?!\. [A-Z]|section\b|\n#).){0,200}$",
    re.DOTALL,
)
# A lone equation that stands so many lines before every larger system is no step towards one.
_FAR = 40
_SWALLOWED = r"(?:\\dot[^=]{1,12}|dt\}|')="
# A delay, or diffusion.
_UNUSUAL = r"\(\s*t\s*-|laplacian"
_GENERAL = r"[A-Za-z]\w*\}?\s*\((?:[^()]|\([^()]*\))*,|\\(?:sum|[lcvh]?dots|vec)(?![A-Za-z])|\\partial|matrix\}"


@dataclass(frozen=True)
class Found:
    """A system that starts at `line`: its document, or why it cannot be read."""

    line: int
    states: tuple[str, ...]
    document: Document | None = None
    error: str | None = None
    # The first and last line of each printing of the system.
    spans: tuple[tuple[int, int], ...] = ()
    # As with a delay or diffusion, where the equilibria and the Jacobian may be those of an ODE.
    is_other_kind: bool = False


class Survey(NamedTuple):
    found: list[Found]
    # Equations that are no model of their own: general forms, linearisations, steps.
    spare: list[Found]
    clauses: list[Clause]


class _Candidate(NamedTuple):
    system: Found
    equations: list[Clause]
    general: bool = False


def _read(
    group: list[Clause], clauses: Sequence[Clause], source: Source, latex: bool
) -> _Candidate:
    extents = [c.extent or (c.line, c.line) for c in group]
    states = tuple(dict.fromkeys(c.state for c in group if c.state))
    found = Found(group[0].line, states, spans=((extents[0][0], extents[-1][1]),))
    if broken := _unclosed(group):
        cause = f"{source.shown(broken.line)}: a closing bracket is missing in this equation"
        return _Candidate(replace(found, error=cause), group)
    try:
        document = SystemReader(group, clauses, source, latex).document()
    except InputError as error:
        other = any(c.refusal or c.index or c.order or re.search(_UNUSUAL, c.right) for c in group)
        general = isinstance(error, UndefinedFunction) or (
            all(re.search(_GENERAL, c.members[0]) for c in group) and not other
        )
        return _Candidate(replace(found, error=str(error), is_other_kind=other), group, general)
    other = document.spec.kind != ODE
    return _Candidate(replace(found, document=document, is_other_kind=other), group)


def _is_by_product(candidate: _Candidate, models: Sequence[_Candidate], alone: bool) -> bool:
    """Whether the equations follow from one of the document's readable systems of several states."""
    found, equations, _ = candidate
    others = [m for m in models if m is not candidate]
    own, theirs = {*found.states}, {x for m in others for x in m.system.states}
    used = {*found.document.spec.parameters} if found.document else set()
    refused = any(c.refusal and not c.compound for c in equations)
    refused |= found.is_other_kind and not found.document and len(equations) > 1
    if not alone and not refused and not any(mentions(c.right, x) for c in equations for x in own):
        return True
    if not others:
        return False
    # Where the models use other notations, a prime makes a name and no derivative.
    primed = [all(re.search(PRIME, c.left) for c in m.equations) for m in (candidate, *others)]
    if primed[0] and not any(primed[1:]) and (len(equations) == 1 or equations[0].inline):
        return True
    if len(equations) == 1:
        only = equations[0]
        other_kind = (refused and only.refusal not in SELDOM_MODELS) or re.search(
            _UNUSUAL, only.right
        )
        if (
            found.is_other_kind if found.document else other_kind or only.index or only.order
        ) and not only.inline:
            return False
        if (
            found.document
            and not only.inline
            and all(m.system.line > found.line + _FAR for m in others)
        ):
            return False
        # The rate of a total has the model's parameters and no others.
        specs = (m.system.document.spec for m in others if m.system.document)
        return not theirs.isdisjoint(used | own) or any(used <= {*s.parameters} for s in specs)
    if refused:
        return all(c.inline for c in equations)
    earlier = [m.system for m in others if m.system.line < found.line]
    return (
        # Some rows of a larger system, whose other states would be taken for parameters.
        any(
            _printed(candidate) < _printed(m) and not used.isdisjoint(m.system.states)
            for m in others
        )
        or not used.isdisjoint(f"{x}_star" for m in earlier for x in m.states)
        or bool(earlier and _AUXILIARY.search(equations[0].lead))
    )


def _unclosed(equations: Sequence[Clause]) -> Clause | None:
    """An equation in which a bracket that was left open has swallowed the next one."""
    for clause in equations:
        opened, closed = (sum(map(clause.right.count, signs)) for signs in ("({", ")}"))
        if clause.state and opened > closed and re.search(_SWALLOWED, clause.right):
            return clause
    return None


def _printed(candidate: _Candidate) -> set[tuple[str, str]]:
    """Each equation by the symbols on its right, in any order."""
    return {
        (c.state or c.left, "".join(sorted(c.right.replace(" ", "")))) for c in candidate.equations
    }


def _restates(later: _Candidate, first: _Candidate) -> bool:
    if later.system.document and first.system.document:
        return same_system(later.system.document.spec, first.system.document.spec)
    printed = ([(c.right, c.index, c.order) for c in s.equations] for s in (later, first))
    return next(printed) == next(printed)


def _systems(clauses: list[Clause], source: Source, latex: bool) -> Survey:
    grouped = groups(clauses, latex)
    if len(grouped) > MOST_SYSTEMS:
        raise InputError(
            f"{source.shown(grouped[MOST_SYSTEMS][0].line)}: too many systems (the limit is {MOST_SYSTEMS})"
        )
    candidates = [_read(group, clauses, source, latex) for group in grouped]
    models = [c for c in candidates if c.system.document and len(c.system.states) > 1]
    kept: list[_Candidate] = []
    spans: list[tuple[tuple[int, int], ...]] = []
    spare: list[Found] = []
    for candidate in candidates:
        first = next((k for k, other in enumerate(kept) if _restates(candidate, other)), None)
        step = candidate.general or (latex and is_step(candidate.equations))
        if first is not None:
            spans[first] += candidate.system.spans
        elif not _unclosed(candidate.equations) and (
            step or _is_by_product(candidate, models, len(candidates) == 1)
        ):
            spare.append(candidate.system)
            models = [m for m in models if m is not candidate]
        else:
            kept.append(candidate)
            spans.append(candidate.system.spans)
    found = [replace(c.system, spans=own) for c, own in zip(kept, spans, strict=True)]
    return Survey(found, spare, clauses)


def survey(source: Source) -> Survey:
    """Each notation is tried in turn, until one yields an equation."""
    marked_up = source.dialect is Dialect.LATEX or re.search(
        r"\$[^$]*=|\\(?:d?frac|dot|begin|\[)", source.text
    )
    readings = [(with_primed_names(list(latex_clauses(source))), True)] if marked_up else []
    # In typeset text, letters that touch are a product.
    is_typeset = source.path.suffix.lower() == ".pdf" or re.search(
        r"(?m)(?:\bd ?\w{1,3}\s+d ?[tτ]|˙ ?\w{1,3}) *=", source.text
    )
    if source.dialect is Dialect.PLAIN and is_typeset:
        readings.append((extracted_clauses(source.text), True))
    for clauses, latex in (*readings, (plain_clauses(source.text), False)):
        result = _systems(list(of_other_kinds(list(clauses), latex, source.text)), source, latex)
        if result.found or result.spare:
            return result
    return Survey([], [], [])


def read_systems(source: Source) -> list[Found]:
    """The document's systems in order, readable or not. Lines are those of `source.text`."""
    return survey(source).found
