"""Global and nonlinear results, found by posing the usual theorems as claims."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from ..audit.exact_conditions import cases_about, likely_condition, sufficient_conditions
from ..audit.restating import Restating
from ..audit.variants import under
from ..audit.written.claims import written_proof
from ..audit.written.lemmas import certificates, with_premises
from ..errors import OutOfReach
from ..kernel.proofs import Proof
from ..kernel.words import PERSISTENCE
from ..language.records import Claim, Spec
from ..language.remarks import Certificate, say
from ..language.syntax import FALSE_NODE, TRUE_NODE, Node, call, conjunction, name, unnamed
from .authoring import authored, invasion_ratios, restating
from .conjectures import cycle_counts, ultimate_bounds
from .degeneracies import isolated_points
from .details import details, is_special
from .events import events
from .records import WEAK, Entry, Request, Theorem
from .roots import described
from .stability_steps import stability_steps
from .vouching import about, proof_of

_LONGEST, _LONGEST_PROPOSITION = 40, 70
# Beyond this many states, the faces of the boundary are too many to go through unasked.
_MOST_STATES = 4


@dataclass(frozen=True)
class _Poser:
    """Poses statements about the model, or about one of its equilibria."""

    spec: Spec
    entry: Entry | None
    request: Request

    @cached_property
    def claim(self) -> Claim:
        return about(self.spec, self.entry) if self.entry else about(self.spec)

    @cached_property
    def _restating(self) -> Restating:
        return restating(self.spec, self.entry, self.request.solve_for)

    def restated(self, condition: Node) -> Node:
        return self._restating(
            condition, () if self.request.solve_for else invasion_ratios(self.spec)
        )

    def _in_authors_terms(self, lemma: Certificate) -> Certificate:
        given = lemma.given and self.restated(lemma.given)
        return replace(
            lemma, given=given, rests_on=tuple(map(self._in_authors_terms, lemma.rests_on))
        )

    def _with_existence(self, given: Node | None, statement: Node) -> Node | None:
        """A claim is silent where its equilibrium is missing, but a reader takes a theorem to assert it."""
        if self.entry is None or self.entry.exists == TRUE_NODE or statement.mentions("exists"):
            return given
        if given and given.is_call("hopf"):
            return given
        return conjunction([call("exists", name(self.entry.name)), given or TRUE_NODE])

    def written(self, statement: Node, shown: Node, proof: Proof) -> Certificate:
        """The proof of `statement`, under the heading `shown`, which has its condition restated."""
        found = written_proof(self.claim.saying(statement), proof, shown)
        opening = found.opening
        if unnamed(shown) != statement:
            opening = (
                say("Multiplied out, the condition reads", shows=statement.args[1]),
                *opening,
            )
        rests_on = tuple(map(self._in_authors_terms, found.rests_on))
        return replace(
            found,
            given=self._with_existence(found.given, statement),
            opening=opening,
            rests_on=rests_on,
            as_lemma=found.as_lemma and self._in_authors_terms(found.as_lemma),
        )

    def first_proved(self, statements: Iterable[Node], quick: bool = True) -> Iterator[Theorem]:
        with suppress(OutOfReach):
            for statement in statements:
                if (finding := proof_of(self.claim, statement, quick)) and finding.proof:
                    shown = statement
                    if statement.op == "if":
                        shown = under(self.restated(statement.args[1]), statement.args[0])
                    yield Theorem(
                        shown,
                        with_premises(certificates(finding.argued)),
                        self.entry.name if self.entry else None,
                        self.written(statement, shown, finding.proof)
                        if self.request.proofs
                        else None,
                    )
                    return


def _conditional(claim: Claim, subject: Node) -> Iterator[Node]:
    condition = likely_condition(claim, subject)
    if condition is not None and condition != FALSE_NODE and condition.size <= _LONGEST:
        yield under(condition, subject)


def of_model(spec: Spec, request: Request) -> Iterator[Theorem]:
    poser = _Poser(spec, None, request)
    claim = poser.claim
    for word in ("positive", "bounded"):
        yield from poser.first_proved([call(word), Node("not", (call(word),))])
    yield from poser.first_proved(ultimate_bounds(spec))
    if len(spec.states) <= _MOST_STATES:
        for word in PERSISTENCE:
            yield from (found := list(poser.first_proved(_conditional(claim, call(word)))))
            if not found:
                break


def _global_stability(claim: Claim, entry: Entry) -> Iterator[Node]:
    subject = call("globally_stable", name(entry.name))
    if entry.numbers or entry.stable == TRUE_NODE:
        yield subject
    if not entry.numbers:
        yield from _conditional(claim, subject)
        if len(claim.spec.states) == 2:
            yield from (
                under(c, subject) for c in sufficient_conditions(claim, subject) if c != FALSE_NODE
            )


def _of_equilibrium(poser: _Poser, entry: Entry) -> Iterator[Theorem]:
    spec, claim, label = poser.spec, poser.claim, name(entry.name)
    hopf = call("hopf", label)
    sites = [case.sites[entry.name] for case in cases_about(claim, hopf)]
    planar = len(spec.states) == 2
    simple = bool(entry.numbers) or (all(site.explicit for site in sites) and not is_special(entry))
    if entry.hopf not in (None, FALSE_NODE) and (entry.numbers or (planar and simple)):
        words = ("center", "supercritical", "subcritical", "bautin")
        yield from poser.first_proved(
            (under(TRUE_NODE if entry.hopf == TRUE_NODE else hopf, call(w, label)) for w in words),
        )
    if entry.stable not in (None, FALSE_NODE) and not entry.family and simple:
        yield from poser.first_proved(_global_stability(claim, entry))
    inside = planar and not any(site.absent for site in sites)
    counted = (
        [*poser.first_proved(cycle_counts(sites, label), quick=False)]
        if inside and entry.numbers
        else []
    )
    yield from counted
    if inside and simple and entry.stable != TRUE_NODE and not counted:
        cycles = (call(word, label) for word in ("unique_limit_cycle", "limit_cycle"))
        yield from poser.first_proved(
            (
                s
                for cycle in cycles
                for s in ([cycle] if entry.numbers else _conditional(claim, cycle))
            ),
        )
    if (
        simple
        and not entry.numbers
        and planar
        and entry.stable not in (TRUE_NODE, FALSE_NODE)
        and entry.invasion_rates
    ):
        yield from poser.first_proved(_conditional(claim, call("transcritical", label)))


def _degenerate_points(poser: _Poser, entry: Entry) -> Iterator[Theorem]:
    with suppress(OutOfReach):
        for subject in (call(word, name(entry.name)) for word in ("cusp", "bautin")):
            if entry.numbers and entry.numbers.kind in WEAK and subject.text == "cusp":
                yield from poser.first_proved([subject])
            for statements in isolated_points(poser.claim, subject):
                yield from poser.first_proved(statements)


def _propositions(poser: _Poser, entry: Entry) -> Iterator[Certificate]:
    """The local results, each with its proof."""
    shown = entry.authored or entry
    for word, old, new in (
        ("exists", entry.exists, shown.exists), ("stable", entry.stable, shown.stable), ("hopf", entry.hopf, shown.hopf),
    ):  # fmt: skip
        subject = call(word, name(entry.name))
        is_idle = (word, old) in (("exists", TRUE_NODE), ("hopf", FALSE_NODE))
        if old is None or new is None or is_idle or old.size > _LONGEST_PROPOSITION:
            continue
        settled = {TRUE_NODE: subject, FALSE_NODE: Node("not", (subject,))}.get(old)
        statement = settled or Node("iff", (subject, old))
        if (finding := proof_of(poser.claim, statement)) and finding.proof:
            yield poser.written(statement, settled or Node("iff", (subject, new)), finding.proof)


def _with_steps(claim: Claim, entry: Entry) -> Entry:
    cases = cases_about(claim, call("hopf", name(entry.name)))
    with suppress(OutOfReach):
        if len(cases) == 1:
            # The steps name the coefficients of each factor, and `compact` those of their product.
            factors = cases[0].sites[entry.name].within.spectrum.factors
            if entry.authored and (len(factors) > 1 or len(claim.spec.states) <= 2):
                entry = replace(entry, authored=replace(entry.authored, compact=None))
            return replace(entry, steps=tuple(stability_steps(entry, cases[0])))
    return entry


def everything_about(
    spec: Spec, entry: Entry, others: Sequence[Entry], request: Request
) -> Iterator[Entry | Theorem]:
    """The entry, ever more complete, and the theorems about it."""
    for entry in details(spec, entry, request.steps):  # noqa: B020
        yield entry
    for entry in authored(spec, entry, request.solve_for):  # noqa: B020
        yield entry
    if request.steps:
        yield (entry := _with_steps(about(spec, entry), entry))
    is_shown = entry.part_of is None
    with suppress(OutOfReach):
        for root in described(spec, entry) if is_shown else ():
            yield (entry := replace(entry, root=root))
    poser, theorems = _Poser(spec, entry, replace(request, proofs=request.proofs and is_shown)), []
    for theorem in _of_equilibrium(poser, entry):
        theorems.append(theorem)
        yield theorem
    if is_shown and not entry.numbers:
        yield (
            entry := replace(
                entry, events=tuple(dict.fromkeys(events(spec, entry, others, theorems)))
            )
        )
        if request.proofs and not request.steps:
            yield replace(entry, propositions=tuple(_propositions(poser, entry)))
    yield from _degenerate_points(poser, entry) if is_shown else ()
