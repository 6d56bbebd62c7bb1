"""The working from the Jacobian at an equilibrium to the quantities whose signs decide its type."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import islice

from ...algebra.decide import BRIEF, GLANCE, implies
from ...algebra.formula import FALSE, TRUE, atom
from ...algebra.poly import NEG, NIL, POS, Rat
from ...algebra.shortening import shortened
from ...algebra.spectrum import Factor
from ...errors import OutOfReach
from ...kernel.cases import Case
from ...kernel.orthant import orthant
from ...kernel.sites import Site
from ...kernel.theorems.theorem import Inequality
from ...language.records import Spec
from ...language.remarks import Certificate, Remark, say, slots
from ...language.syntax import (
    OMITTED,
    Node,
    added,
    call,
    compare,
    conjunction,
    listed,
    name,
    negated,
    number,
    polynomial,
    quotient,
)
from ...language.text import as_text
from ..phrasing import Phrasing, bulk
from ..wording import phrasing_of
from .lines import LONGEST, Writer
from .signs import BY_SOLVER, against_zero, equal_forms, is_coordinate, is_natural

# The largest degrees for Routh's table, and for the sign of each test; the most terms of a condition.
_LARGEST_TABLE, _LARGEST_TESTED, _READABLE = 6, 4, 40


def coefficient_names(spec: Spec) -> list[str]:
    options = [[f"{letter}{k + 1}" for k in range(len(spec.states))] for letter in "cAbpqs"]
    return [spec.fresh(key) for key in min(options, key=lambda names: len(spec.taken & {*names}))]


def routh_table(coefficients: list[Rat]) -> list[list[Rat]]:
    width = (len(coefficients) + 1) // 2
    rows = [(coefficients[k::2] + [NIL])[:width] for k in (0, 1)]
    while len(rows) < len(coefficients):
        upper, lower = rows[-2:]
        rows.append(
            [*(a - upper[0] * b / lower[0] for a, b in zip(upper[1:], lower[1:], strict=True)), NIL]
        )
    return rows


@lru_cache(maxsize=500)
def _briefest(value: Rat, case: Case) -> tuple[Rat, Node]:
    forms = list(dict.fromkeys(form for form, _ in equal_forms(value, case.setting)))
    natural = [f for f in forms if is_natural(f, value)]
    options = dict.fromkeys(natural[:3], 1.0) | {f: 1.3 for f in forms[:1] if f not in natural}
    # Phrasing is slow, and would not make up for twice the terms.
    fitting = {f: bulk(f) for f in options if f.size <= LONGEST}
    likely = (f for f, terms in fitting.items() if terms <= 2 * min(fitting.values()) + 4)
    nodes = {f: phrasing_of(case, in_proof=True).shortest(f) for f in likely}
    if not nodes:
        raise OutOfReach("too long to print")

    # A product shows its sign; and parameters alone say more than coordinates do.
    def cost(form: Rat) -> float:
        node = nodes[form]
        return (
            options[form] * node.size
            + 2 * (node.op == "sum")
            + len({*filter(is_coordinate, form.free)})
        )

    best = min(nodes, key=cost)
    return best, nodes[best]


def briefest(value: Rat, case: Case) -> Node:
    """`value` in parameters or in coordinates, whichever is shorter. Raises OutOfReach if neither is short."""
    return _briefest(value, case)[1]


@dataclass(frozen=True)
class Linearisation:
    case: Case
    site: Site

    def _short(self, value: Rat) -> Node:
        with suppress(OutOfReach):
            return briefest(value, self.case)
        return name(OMITTED)

    @cached_property
    def _root(self) -> Node:
        taken = self.case.system.spec.taken
        return name(self.case.system.spec.fresh("zeta" if "lambda" in taken else "lambda"))

    def matrix(self) -> Iterator[Remark]:
        label = name(self.site.name)
        rows = listed(listed(map(self._short, row)) for row in self.site.jacobian)
        lead = (
            "At {}, simplified by the equilibrium equations, the Jacobian is"
            if any(self.site.coordinates)
            else "At {} the Jacobian is"
        )
        yield say(lead, label, shows=compare(call("jacobian", label), "==", rows))

    def _monic(self, coefficients: list[Node]) -> Node:
        return polynomial([number(1), *coefficients], self._root)

    def _planar(self, factor: Factor) -> Iterator[Remark]:
        trace, det = (call(word, name(self.site.name)) for word in ("trace", "det"))
        equation = added(
            [Node("pow", (self._root, number(2))), negated(quotient([self._root, trace])), det]
        )
        yield say(
            "Its eigenvalues solve {}, with",
            compare(equation, "==", number(0)),
            shows=compare(trace, "==", self._short(-factor.a[1])),
        )
        yield say("and", shows=compare(det, "==", self._short(factor.a[2])))
        yield say("Their sum is the trace and their product the determinant, so both have negative real parts exactly when {} and {}.",
                  compare(trace, "<", number(0)), compare(det, ">", number(0)))  # fmt: skip

    def _routh_hurwitz(self, factor: Factor, labels: list[str], lead: str) -> Iterator[Remark]:
        yield say(f"{lead} {{}}, with", self._monic(list(map(name, labels))),
                  shows=compare(name(labels[0]), "==", self._short(factor.a[1])))  # fmt: skip
        for label, value in zip(labels[1:], factor.a[2:], strict=True):
            yield say(
                "and" if label == labels[-1] else "",
                shows=compare(name(label), "==", self._short(value)),
            )
        phrasing, generic = Phrasing(), Factor.named(labels)
        if 3 <= factor.degree <= _LARGEST_TABLE:
            table = routh_table(generic.a)
            yield say(
                "Routh's table starts with the coefficients in two rows. Each further entry is minus the determinant of the first and the next column of the two rows above, divided by the first entry of the row above:",
                shows=listed(listed(map(phrasing.value, row)) for row in table),
            )
            lead = "Every root has a negative real part exactly when the first column is positive, which comes to"
        else:
            lead = "By the Routh-Hurwitz criterion, its roots have negative real parts exactly when"
        if factor.degree <= _LARGEST_TABLE:
            yield say(
                lead,
                shows=conjunction(
                    compare(phrasing.value(t), ">", number(0)) for t in generic.tests
                ),
            )
        else:
            yield say(f"{lead} its Hurwitz determinants are positive.")

    def spectrum(self, with_criterion: bool = True) -> Iterator[Remark]:
        within = self.site.within
        factors, size = within.spectrum.factors, within.system.size
        if within is not self.site:
            yield say(
                "The fixed total removes an eigenvalue zero; what follows is about the others."
            )
        roots = [self._short(-factor.a[1]) for factor in factors if factor.degree == 1]
        if len(roots) == size:
            is_triangular = len(within.spectrum.blocks) == size
            lead = (
                "It is triangular, in a suitable order of the states,"
                if is_triangular and size > 2
                else "It is triangular,"
                if is_triangular
                else "Its characteristic polynomial splits into linear factors,"
            )
            if size > 1:
                yield say(f"{lead} so the eigenvalues are {slots(size)}.", *roots)
        elif size == 2 and within is self.site:
            yield from islice(self._planar(factors[0]), None if with_criterion else 2)
        else:
            if roots:
                yield say(
                    f"The characteristic polynomial factors, and {slots(len(roots))} {'are eigenvalues' if roots[1:] else 'is an eigenvalue'}.",
                    *roots,
                )
            labels = coefficient_names(self.case.system.spec)
            for factor in (f for f in factors if f.degree > 1):
                own, labels = labels[: factor.degree], labels[factor.degree :]
                lead = (
                    "The characteristic polynomial is"
                    if len(factors) == 1
                    else "A further factor is"
                )
                yield from self._routh_hurwitz(factor, own, lead)

    def _deciding(self) -> Iterator[tuple[Node | None, Rat, int]]:
        """Each quantity that stability turns on, by its name if it has one, with the sign that it must have."""
        label, labels = name(self.site.name), coefficient_names(self.case.system.spec)
        for factor in self.site.within.spectrum.factors:
            if factor.degree == 1:
                yield None, -factor.a[1], NEG
            elif factor.degree == self.case.system.size == 2:
                yield call("det", label), factor.a[2], POS
                yield call("trace", label), -factor.a[1], NEG
            else:
                own, labels = labels[: factor.degree], labels[factor.degree :]
                if factor.degree <= _LARGEST_TESTED:
                    generic = map(Phrasing().value, Factor.named(own).tests)
                    yield from (
                        (node, test, POS) for node, test in zip(generic, factor.tests, strict=True)
                    )

    def signs(self) -> Iterator[Remark]:
        """For each deciding quantity: why its sign is fixed, or the factor on which it turns."""
        setting = self.case.setting
        writer = Writer(orthant(self.case.system, setting), self.site.name, reasons=True)
        plain: list[Node] = []
        later: list[Remark] = []
        for label, whole, wanted in self._deciding():
            value = whole
            with suppress(OutOfReach):
                value = _briefest(whole, self.case)[0]
            effort = BRIEF if value.size <= LONGEST else GLANCE
            fixed = next((s for s in (POS, NEG) if implies(setting, atom(value, s), effort)), None)
            try:
                if value.signs in (POS, NEG) and (label is None or label.size == 1):
                    plain += [against_zero(label, value.signs)] if label else []
                elif fixed:
                    shown, why = writer.signed(Inequality(setting, (value,), fixed), label)
                    later += [say("Whenever {} exists,", self.site.name, shows=shown), *why]
                elif label is not None and value and value.size <= _READABLE:
                    condition = writer.condition(shortened(atom(value, wanted), setting))
                    later.append(
                        say(
                            "Leaving out its positive factors, {} exactly when",
                            against_zero(label, wanted),
                            shows=condition,
                        )
                    )
            except OutOfReach:
                if label is not None and fixed:
                    later += [
                        say(
                            "Whenever {} exists,", self.site.name, shows=against_zero(label, fixed)
                        ),
                        say(BY_SOLVER),
                    ]
        if plain:
            yield say(f"By the signs of their terms, {slots(len(plain))}.", *plain)
        yield from later

    def _when_stable(self) -> Remark:
        label, stable, setting = (
            name(self.site.name),
            self.site.within.spectrum.stable,
            self.case.setting,
        )
        short = shortened(stable, setting) if stable.size <= LONGEST else stable
        if short is TRUE or short is FALSE:
            return say(
                f"the eigenvalues at {{}} {'all' if short is TRUE else 'never all'} have negative real parts.",
                label,
            )
        lead = "the eigenvalues at {} all have negative real parts exactly when"
        if short.size <= _READABLE:
            return say(lead + " {}.", label, phrasing_of(self.case, in_proof=True).condition(short))
        return say(f"{lead} the Routh-Hurwitz conditions on their polynomial hold.", label)

    def lemma(self, located: Iterable[Remark]) -> Certificate:
        """The linearisation as a result that several proofs can cite."""
        label, within = name(self.site.name), self.site.within
        roots = [self._short(-f.a[1]) for f in within.spectrum.factors if f.degree == 1]
        if len(roots) == within.system.size:
            verb = "eigenvalues at {} are" if roots[1:] else "eigenvalue at {} is"
            concludes = say(f"the {verb} {slots(len(roots))}.", label, *roots)
        elif within is self.site and within.system.size == 2:
            _, minus_trace, det = within.spectrum.charpoly
            trace_is, det_is = (
                compare(call(w, label), "==", self._short(v))
                for w, v in (("trace", -minus_trace), ("det", det))
            )
            concludes = say("the Jacobian at {} has {} and {}.", label, trace_is, det_is)
        else:
            concludes = self._when_stable()
        remarks = (*located, *self.matrix(), *self.spectrum(), *self.signs())
        return Certificate(
            " ".join(r.text + as_text(r.formula or label) for r in remarks),
            "linearisation",
            concludes,
            None,
            remarks,
        )
