"""What `analyze` finds at an equilibrium of a map, a delay, a fractional order or diffusion."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from ..algebra.asymptotics import Infinite
from ..algebra.decide import impossible
from ..algebra.formula import any_of
from ..audit.exact_conditions import cases_about, phrased
from ..audit.phrasing import constant_node
from ..audit.wording import explicit
from ..audit.written.kinds import criterion, roots_at
from ..audit.written.linear import briefest
from ..errors import OutOfReach
from ..kernel.cases import Case
from ..kernel.kinds import MODES
from ..language.records import Claim, Spec
from ..language.syntax import FALSE_NODE, TRUE_NODE, Node, call, compare, name
from .details import located, proved_conditions
from .records import Entry
from .vouching import about, proof_of

_LONGEST = 150
_BIFURCATIONS = ("flip", "neimark_sacker")
_CONDITIONS = (*_BIFURCATIONS, "source", "turing")
_TERMS = ("critical_delay", "frequency", "critical_order", "wavenumber")
_DIGITS = 8


def _values(term: Node, case: Case) -> Iterator[Node]:
    """Candidates: the value of a term, case by case."""
    meaning = case.meaning()
    setting = case.setting & meaning.terms_exist([term]).maybe
    pieces = [p for p in meaning.pieces(term) if not impossible(setting & p.guard)]
    for value in dict.fromkeys(piece.value for piece in pieces):
        with suppress(OutOfReach):
            if isinstance(value, Infinite):
                shown, exact = name("oo"), True
            elif (plain := explicit(value, case)).free:
                shown, exact = briefest(value, case), True
            else:
                shown, exact = constant_node(plain, _DIGITS)
            stated = compare(term, "==" if exact else "~=", shown)
            guard = any_of(piece.guard for piece in pieces if piece.value == value)
            if impossible(setting & ~guard):
                yield stated
            elif condition := phrased(case, guard, _LONGEST):
                yield Node("if", (stated, condition))


def _results(claim: Claim, label: Node, case: Case) -> Iterator[Node]:
    """Statements that the kernel has proved."""
    words, onsets = MODES[type(claim.spec.kind)].words, []
    for word in (key for key in _CONDITIONS if key in words):
        subject = call(word, label)
        exact, sufficient, _ = proved_conditions(claim, subject, _LONGEST)
        if exact == TRUE_NODE:
            yield subject
        elif exact == FALSE_NODE:
            yield from [Node("not", (subject,))] if word == "turing" else []
        elif found := exact or sufficient:
            yield Node("iff" if exact else "if", (subject, found))
        onsets += [subject] if word in _BIFURCATIONS and exact != FALSE_NODE else []
    for term in (call(key, label) for key in _TERMS if key in words):
        with suppress(OutOfReach):
            yield from (stated for stated in _values(term, case) if proof_of(claim, stated))
    lags = claim.spec.kind.parts if "critical_delay" in words else ()
    if len(lags) == 1 and lags[0].op == "name" and lags[0].text not in dict(claim.spec.values):
        onsets.append(compare(lags[0], "==", call("critical_delay", label)))
        below = compare(lags[0], "<", call("critical_delay", label))
        options = [Node(link, (call("stable", label), below)) for link in ("iff", "if")]
        yield from next(([s] for s in options if proof_of(claim, s)), [])
    for onset in onsets:
        options = [Node("if", (call(w, label), onset)) for w in ("supercritical", "subcritical")]
        yield from next(([s] for s in options if proof_of(claim, s)), [])


def details(spec: Spec, entry: Entry, with_steps: bool = False) -> Iterator[Entry]:
    """The entry, ever more complete."""
    claim, label = about(spec, entry), name(entry.name)
    exact, sufficient, _ = proved_conditions(claim, call("exists", label), _LONGEST)
    yield (entry := replace(entry, exists=exact, exists_if=sufficient, results=()))
    yield (entry := located(claim, entry))
    cases = cases_about(claim, call("stable", label))
    for case in cases if len(cases) == 1 else ():
        site = case.sites[entry.name]
        steps = (*roots_at(site, case), *(criterion(site, "stable") if with_steps else ()))
        yield (entry := replace(entry, steps=steps))
    exact, sufficient, border = proved_conditions(claim, call("stable", label), _LONGEST)
    yield (entry := replace(entry, stable=exact, stable_if=sufficient, border=border))
    for result in _results(claim, label, cases[0]) if len(cases) == 1 else ():
        yield (entry := replace(entry, results=(*(entry.results or ()), result)))
