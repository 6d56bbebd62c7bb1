"""What can be said of one equilibrium, by putting questions to the machinery that checks claims."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from math import inf

from ..algebra.complexes import Complex
from ..algebra.decide import GLANCE, impossible
from ..algebra.poly import ANY, NIL, Rat, Var, rat
from ..algebra.spectrum import Factor, Spectrum
from ..audit.borders import border_of
from ..audit.exact_conditions import bounding_conditions, cases_about
from ..audit.phrasing import Phrasing
from ..audit.wording import explicit, phrasing_of, shortest_form
from ..audit.written.linear import coefficient_names
from ..errors import OutOfReach
from ..kernel.cases import Case
from ..kernel.sites import Site
from ..language.records import Claim, Spec
from ..language.syntax import (
    FALSE_NODE,
    TRUE_NODE,
    Node,
    added,
    call,
    compare,
    conjunction,
    coordinate,
    listed,
    name,
    negated,
    number,
    quotient,
)
from .invasion import invasion_rates, reproduction_numbers
from .records import Compact, Entry, Hopf
from .vouching import about, if_equal, proof_of

# The most terms that a printed condition, and a printed coefficient, may have.
_LONGEST_CONDITION = 3000
_LONGEST_VALUE = 150
_READABLE = 70
# With more terms under its root, an eigenvalue would be too long to print.
_UNDER_ROOT = 14


def is_special(entry: Entry) -> bool:
    """Whether the equilibrium is there only for parameters that meet an equation."""
    return entry.exists is not None and any(part.text == "==" for part in entry.exists.conjuncts)


def _short(value: Rat, case: Case, most_terms: float = inf) -> Node:
    if value.size > _LONGEST_VALUE:
        raise OutOfReach("too long to print")
    return shortest_form(Complex(value), case, bare_coordinate=True, most_terms=most_terms)


def _eigenvalues(spectrum: Spectrum, case: Case) -> Node | None:
    roots = []
    for factor in spectrum.factors:
        if factor.degree == 1:
            roots.append(_short(-factor.a[1], case))
        elif factor.degree == 2 and not explicit(factor.a[1], case):
            size = quotient([Node("imag", text="1"), call("sqrt", _short(factor.a[2], case))])
            roots += [size, negated(size)]
        elif factor.degree == 2:
            try:
                gap = call("sqrt", _short(factor.a[1] ** 2 - 4 * factor.a[2], case, _UNDER_ROOT))
            except OutOfReach:
                return None
            trace = _short(-factor.a[1], case)
            roots += [quotient([added([trace, part])], [number(2)]) for part in (gap, negated(gap))]
        else:
            return None
    return listed(roots) if max(root.size for root in roots) <= 30 else None


def _charpoly_in_entries(site: Site) -> Node:
    """The coefficients in the entries of the Jacobian, for when they are too long to write out."""
    jacobian, cells = call("jacobian", name(site.name)), dict[str, Node]()
    rows = []
    for i, row in enumerate(site.jacobian, 1):
        rows.append([rat(Var(f"J{i}_{j}", ANY)) if v else NIL for j, v in enumerate(row, 1)])
        cells |= {
            f"J{i}_{j}": Node("index", (jacobian, number(i), number(j)))
            for j in range(1, len(row) + 1)
        }
    return listed(Phrasing().value(c).subs(cells) for c in Spectrum(rows).charpoly)


def _compact(entry: Entry, site: Site) -> Compact | None:
    spec = site.system.spec
    short = all(c is not None and c.size <= _READABLE for c in (entry.stable, entry.hopf))
    if short or len(spec.states) > (6 if entry.charpoly else 4 if site.within is site else 0):
        return None
    charpoly = entry.charpoly or _charpoly_in_entries(site)
    labels = coefficient_names(spec)[: site.within.system.size]
    generic, phrasing = Factor.named(labels), Phrasing()
    hopf = phrasing.condition(generic.hopf.surely) if generic.hopf.exact else None
    return Compact(
        tuple(zip(labels, charpoly.args[1:], strict=True)),
        phrasing.condition(generic.stable),
        hopf,
    )


def _linearised(claim: Claim, entry: Entry, case: Case) -> Iterator[Entry]:
    site, label = case.sites[entry.name], name(entry.name)
    matrix, spectrum, states = call("jacobian", label), site.within.spectrum, claim.spec.states
    rows = listed(listed(_short(v, case) for v in row) for row in site.jacobian)
    yield (entry := replace(entry, jacobian=if_equal(claim, matrix, rows)))
    # An invasion rate is an entry of the matrix just proved.
    rates = tuple(
        (x, rows.args[i].args[i])
        for x, _ in invasion_rates(site)
        for i in [states.index(x)]
        if entry.jacobian
    )
    ratios = (
        (x, phrasing_of(case).value(explicit(v, case))) for x, v in reproduction_numbers(site)
    )
    thresholds = tuple((x, r) for x, r in ratios if _is_threshold(claim, label, r))
    yield (entry := replace(entry, invasion_rates=rates, reproduction_numbers=thresholds))
    yield (
        entry := replace(
            entry,
            eigenvalues=if_equal(claim, call("eigenvalues", label), _eigenvalues(spectrum, case)),
        )
    )
    with suppress(OutOfReach):
        coefficients = listed(_short(c, case) for c in spectrum.charpoly)
        yield (
            entry := replace(entry, charpoly=if_equal(claim, call("charpoly", label), coefficients))
        )
    # Routh-Hurwitz decides stability only where the non-hyperbolic cases are a border.
    if not case.may_leave_border(entry.name):
        return
    yield (entry := replace(entry, compact=_compact(entry, site)))
    if all(factor.degree <= 4 for factor in spectrum.factors):
        tests = (
            compare(_short(test, case), ">", number(0))
            for factor in spectrum.factors
            for test in factor.tests
        )
        criterion = conjunction(dict.fromkeys(tests))
        if proof_of(claim, Node("iff", (call("stable", label), criterion))):
            yield replace(entry, routh_hurwitz=criterion)


def _is_threshold(claim: Claim, label: Node, ratio: Node) -> bool:
    """Whether the equilibrium is proved unstable above 1, or the ratio to be never above it."""
    above = compare(ratio, ">", number(1))
    return bool(proof_of(claim, Node("or", (call("unstable", label), Node("not", (above,))))))


def proved_conditions(
    claim: Claim, subject: Node, longest: int
) -> tuple[Node | None, Node | None, Node | None]:
    """The exact condition, or else a sufficient one, as proved; and the border that it leaves out."""
    exact, sufficient = bounding_conditions(claim, subject, longest)
    if exact and (found := proof_of(claim, Node("iff", (subject, exact)))):
        return exact, None, border_of(found.cases)
    if (sufficient := sufficient or exact) and (
        found := proof_of(claim, Node("if", (subject, sufficient)))
    ):
        return None, sufficient, border_of(found.cases)
    return None, None, None


def located(claim: Claim, entry: Entry) -> Entry:
    """The entry with its formulas proved; failing that, as a solution of the equilibrium equations."""
    label, spec = name(entry.name), claim.spec
    parts = [
        compare(label, "==", listed(entry.coordinates)),
        *(compare(p, "==", number(0)) for p in entry.defined_by),
    ]
    if proof_of(claim, conjunction(parts)):
        return entry
    unknown = {x: coordinate(entry.name, x) for x in spec.states}
    equations = tuple(f.subs(unknown) for f in spec.at_rest)
    return replace(entry, coordinates=tuple(unknown.values()), defined_by=equations, solving=())


def _at_hopf(claim: Claim, entry: Entry, case: Case) -> Iterator[Hopf]:
    label, site, found = name(entry.name), case.sites[entry.name], Hopf()
    holders = [
        f
        for f, truth in site.within.spectrum.hopf_cases
        if not impossible(case.setting & truth.surely, GLANCE)
    ]
    if len(holders) == 1:
        with suppress(OutOfReach):
            frequency = call("sqrt", _short(holders[0].frequency_squared, case))
            if if_equal(claim, call("frequency", label), frequency):
                yield (found := Hopf(frequency))
    among = replace(claim, spec=claim.spec.narrowed(call("hopf", label)))
    if (
        entry.hopf is not None
        and entry.hopf.size <= 60
        and site.explicit
        and not is_special(entry)
        or entry.numbers
    ):
        moving = (
            claim.spec.parameters
            if entry.hopf is None or entry.hopf == TRUE_NODE
            else entry.hopf.names
        )
        for parameter in (key for key in claim.spec.parameters if key in moving):
            condition = proved_conditions(among, call("hopf", label, name(parameter)), 40)[0]
            if condition is not None:
                yield (
                    found := replace(found, crossings=(*found.crossings, (parameter, condition)))
                )


def details(spec: Spec, entry: Entry, with_steps: bool = False) -> Iterator[Entry]:
    """The entry, ever more complete, so that a time limit costs only what was not reached."""
    claim, label = about(spec, entry), name(entry.name)
    exact, sufficient, _ = proved_conditions(claim, call("exists", label), _LONGEST_CONDITION)
    yield (entry := replace(entry, exists=exact, exists_if=sufficient))
    yield (entry := located(claim, entry))
    exact, sufficient, border = proved_conditions(claim, call("stable", label), _LONGEST_CONDITION)
    yield (entry := replace(entry, stable=exact, stable_if=sufficient, border=border))
    entry = replace(
        entry, hopf=proved_conditions(claim, call("hopf", label), _LONGEST_CONDITION)[0]
    )
    yield entry
    cases = cases_about(claim, call("hopf", label))
    if len(cases) != 1 or (entry.numbers and len(spec.states) > 4 and not with_steps):
        return
    with suppress(OutOfReach):
        for entry in _linearised(claim, entry, cases[0]):  # noqa: B020
            yield entry
    if entry.hopf != FALSE_NODE:
        with suppress(OutOfReach):
            for found in _at_hopf(claim, entry, cases[0]):
                yield (entry := replace(entry, at_hopf=found))
