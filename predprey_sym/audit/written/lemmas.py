"""The theorems that a verdict rests on, written out from the certificates that the kernel checked."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from itertools import islice
from typing import Any, cast

from ...algebra.complexes import Complex
from ...algebra.decide import BRIEF, GLANCE
from ...algebra.formula import TRUE, Formula, all_of
from ...algebra.poly import Rat, rat
from ...algebra.shortening import shortened
from ...errors import OutOfReach
from ...kernel.cases import Case, unnamed_site
from ...kernel.orthant import Orthant, orthant
from ...kernel.proofs import UNNAMED, Basis, Lemma
from ...kernel.theorems.positivity import Positivity, stays_positive
from ...kernel.theorems.recurrence import Recurrence
from ...kernel.theorems.theorem import Theorem, establish
from ...kernel.words import GLOBAL_WORDS
from ...language.remarks import Certificate, Remark
from ...language.syntax import TRUE_NODE, Node, call, compare, conjunction, name
from ...search.finder import offered
from ...search.rest_points import exact_places
from ..borders import context_in_parameters, in_parameters
from ..shown_numbers import exact_or_rounded
from .lines import Writer

_READABLE = 40


def _needs_positivity(theorem: Theorem, space: Orthant) -> bool:
    return any(o.name == stays_positive(space).name for o in islice(theorem.obligations(space), 2))


def _is_unconditional(theorem: Theorem, model: Orthant) -> bool:
    """Whether the theorem is about no equilibrium, and holds for the model as it stands."""
    used = {v for part in theorem.parts() if isinstance(part, Rat | Formula) for v in part.free}
    known = {*model.inside, *model.system.unknown_constants}
    plain = all(v in known or "." not in v for v in used)
    return plain and bool(establish(theorem, model, GLANCE, GLANCE))


def _pared(theorem: Theorem, space: Orthant) -> Theorem:
    """The theorem without those steps of the search that the kernel accepts it without."""
    field, pared = theorem.spare, cast(Any, theorem)
    for step in reversed(vars(theorem)[field]) if field else ():
        fewer = replace(pared, **{str(field): tuple(s for s in vars(pared)[field] if s != step)})
        pared = fewer if establish(fewer, space, BRIEF, BRIEF) else pared
    return cast(Theorem, pared)


@lru_cache(maxsize=200)
def _certificate(writer: Writer, theorem: Theorem, given: Node | None) -> Certificate:
    model = orthant(writer.space.system, writer.space.system.assumed)
    # Stated without a hypothesis that it does not need, a lemma can be shared.
    if writer.reasons and writer.space is not model and _is_unconditional(theorem, model):
        return _certificate(replace(writer, space=model), theorem, None)
    theorem = _pared(theorem, writer.space) if writer.reasons else theorem
    premises = [part for part in theorem.parts() if isinstance(part, Theorem)]
    if (
        not premises
        and not isinstance(theorem, Positivity)
        and _needs_positivity(theorem, writer.space)
    ):
        premises.append(Positivity())
    return Certificate(
        theorem.result.replace("{E}", writer.label),
        theorem.title,
        next(writer.remarks(theorem.statement(writer.space))),
        given,
        tuple(remark for line in theorem.steps(writer.space) for remark in writer.remarks(line)),
        tuple(_certificate(writer, premise, given) for premise in premises),
    )


def _label(case: Case, lemma: Lemma) -> str:
    facts = establish(lemma.theorem, case.space(lemma))
    points = {value for fact in facts for value in vars(fact).values()}
    named = (
        key
        for key, site in case.sites.items()
        if site.coordinates in points or [p in points for p in exact_places(site)] == [True]
    )
    on_face = (key for key, site in case.sites.items() if site.pattern == lemma.face)
    return next(named, None) or next(on_face, case.system.spec.fresh("E_star"))


def _introduced(case: Case, lemma: Lemma, writer: Writer) -> Iterator[Node]:
    """Which equilibrium a lemma is about, where the claim has no name for it."""
    if writer.label in case.sites:
        return
    if lemma.face:
        yield call("exists", name(writer.label))
        yield unnamed_site(case.system, lemma.face).face.subs({UNNAMED: name(writer.label)})
        return
    facts = establish(lemma.theorem, writer.space)
    for point in list({vars(fact).get("point") for fact in facts} - {None})[:1]:
        assert point is not None
        if not any(c.free for c in point):
            shown, is_exact = exact_or_rounded([Complex(c) for c in point])
            yield compare(name(writer.label), "==" if is_exact else "~=", shown)
        else:
            with suppress(OutOfReach):
                yield compare(name(writer.label), "==", writer.shown(list(point)))


def _hypothesis(case: Case, lemma: Lemma, writer: Writer) -> Node | None:
    """What the lemma takes for granted beyond the model's own assumptions."""
    system, given = case.system, writer.space.given
    sites = case.sites | ({writer.label: unnamed_site(system, lemma.face)} if lemma.face else {})
    present = {
        key: s
        for key, s in sites.items()
        if s.condition is not TRUE and {*s.condition.conjuncts} <= {*given.conjuncts}
    }
    known = system.assumed & all_of(
        site.condition for site in (*case.sites.values(), *present.values())
    )
    extra = all_of(part for part in given.conjuncts if part not in known.conjuncts)
    for places in (case.sites, present):
        if in_parameters(extra, places).size <= _READABLE:
            extra, known = in_parameters(extra, places), context_in_parameters(known, places)
    parts = [
        call("exists", name(key))
        for key, site in present.items()
        if not site.explicit or site.branches[0].condition is not TRUE
    ]
    parts += _introduced(case, lemma, writer)
    try:
        parts += (
            compare(writer.value(rat(var)), "==", writer.value(x)) for var, x in system.bindings
        )
        parts.append(writer.condition(shortened(extra, known)))
    except OutOfReach:
        parts.append(case.implication.hypothesis)
    return None if conjunction(parts) == TRUE_NODE else conjunction(dict.fromkeys(parts))


def certificates(cases: Iterable[Case], reasons: bool = False) -> tuple[Certificate, ...]:
    """One for each lemma of these cases. Each holds those that it rests on."""
    found = []
    for case in cases:
        claim = case.implication.claim
        offers = [
            (value, node)
            for node in (claim.lyapunov, claim.dulac)
            if node and (value := offered(case, node))
        ]
        for lemma in case.choice.lemmas:
            space = case.space(lemma)
            typed = tuple((space.of(value), node) for value, node in offers)
            writer = Writer(space, _label(case, lemma), reasons, typed)
            given = _hypothesis(case, lemma, writer) if reasons else None
            found.append(_certificate(writer, lemma.theorem, given))
    return tuple(dict.fromkeys(found))


def grounds(case: Case) -> Iterator[Remark]:
    """What the theorems of a refutation conclude, where no single value shows the failure."""
    is_global = case.implication.conclusion.mentions(*GLOBAL_WORDS)
    for lemma in case.choice.lemmas:
        if isinstance(lemma.theorem, Recurrence) or (is_global and lemma.basis is Basis.HYPOTHESIS):
            writer = Writer(case.space(lemma), _label(case, lemma), reasons=False)
            said = next(writer.remarks(lemma.theorem.statement(writer.space)))
            yield Remark((f"By {lemma.theorem.title}, ", *said.words), said.formula)


def with_premises(found: Iterable[Certificate]) -> tuple[Certificate, ...]:
    return tuple(dict.fromkeys(c for certificate in found for c in certificate.chain()))
