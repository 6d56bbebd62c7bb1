"""The working for a map, a delay, a fractional order or diffusion: its characteristic roots."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property, singledispatch

from ...algebra.extensions import exp
from ...algebra.half_line import evaluated
from ...algebra.poly import ANY, UNIT, Rat, Var, rat
from ...algebra.quasipolynomials import ROOT, TURN
from ...kernel.cases import Case
from ...kernel.kinds import modes
from ...kernel.kinds.delays import DelayModes
from ...kernel.kinds.diffusion import DiffusionModes
from ...kernel.kinds.maps import MapModes
from ...kernel.kinds.modes import Modes
from ...kernel.sites import Site
from ...kernel.words import LOCAL_PREDICATES
from ...language.kinds import ODE
from ...language.remarks import Remark, say
from ...language.syntax import Node, added, call, compare, listed, name, number, quotient
from .linear import briefest
from .working import UNPRINTABLE, Working

# Words that share a criterion with another.
_SHARING = {"unstable": "stable", "subcritical": "supercritical"}


def _letter(case: Case, wanted: str) -> Node:
    return name(case.system.spec.fresh(wanted))


def _polynomial(coefficients: list[Rat], unknown: Node, case: Case, step: int = 1) -> Node:
    """From the constant term up, in powers of `step`."""
    terms = []
    for k, c in reversed(list(enumerate(coefficients))):
        power = unknown if k * step == 1 else Node("pow", (unknown, number(k * step)))
        shown = briefest(c, case) if c else None
        if shown:
            term = quotient([shown.args[0] if shown.op == "neg" else shown, *[power] * bool(k)])
            terms.append(Node("neg", (term,)) if shown.op == "neg" else term)
    return added(terms)


def _jacobian(near: Modes, case: Case, of: str = "") -> Remark:
    rows = listed(listed(briefest(x, case) for x in row) for row in near.site.jacobian)
    matrix = call("jacobian", name(near.site.name))
    return say(f"The Jacobian{of} there is", shows=compare(matrix, "==", rows))


@singledispatch
def _roots(near: Modes, case: Case) -> Iterator[Remark]:
    yield _jacobian(near, case)
    for factor in near.site.spectrum.factors:
        if factor.degree == 1:
            yield say("One eigenvalue is", shows=briefest(-factor.a[1], case))
        else:
            polynomial = _polynomial(factor.a[::-1], _letter(case, "lambda"), case)
            yield say(
                f"There are {factor.degree} eigenvalues that solve",
                shows=compare(polynomial, "==", number(0)),
            )


@_roots.register
def _of_map(near: MapModes, case: Case) -> Iterator[Remark]:
    yield _jacobian(near, case)
    for disc in near.discs:
        if disc.degree == 1:
            yield say("One multiplier is", shows=briefest(-disc.a[1], case))
            continue
        polynomial = _polynomial(list(disc.a[::-1]), _letter(case, "lambda"), case)
        yield say(
            f"There are {disc.degree} multipliers that solve",
            shows=compare(polynomial, "==", number(0)),
        )
        if disc.degree == 2:
            tests = (evaluated(disc.a, UNIT), disc.at_minus_one, 1 - disc.a[2])
            yield say(
                "They are inside the circle if its values at 1 and at -1 are positive, and their product is below 1; that is, if {}, {} and {} are positive.",
                *(briefest(test, case) for test in tests),
            )


@_roots.register
def _of_delay(near: DelayModes, case: Case) -> Iterator[Remark]:
    z, omega = _letter(case, "lambda"), _letter(case, "omega")
    for factor in near.factors:
        turn = briefest(exp(-rat(Var(z.text, ANY)) * factor.lag), case) if factor.lag else number(1)
        terms = []
        for k, part in enumerate(factor.value.num.coefficients(TURN)):
            own = [Rat(c, factor.value.den) for c in part.coefficients(ROOT)]
            power = [turn if k == 1 else Node("pow", (turn, number(k)))] * bool(k)
            terms += [quotient([_polynomial(own, z, case), *power])] if part else []
        lead = "One factor of the" if near.factors[1:] else "The"
        yield say(
            f"{lead} characteristic equation is", shows=compare(added(terms), "==", number(0))
        )
        if factor.is_delayed:
            sizes = _polynomial(factor.frequencies, omega, case, 2)
            yield say(
                "A root on the imaginary axis has a frequency {} that solves",
                omega,
                shows=compare(sizes, "==", number(0)),
            )


@_roots.register
def _of_diffusion(near: DiffusionModes, case: Case) -> Iterator[Remark]:
    yield _jacobian(near, case, " of the kinetics")
    k = _letter(case, "k")
    for test in near.tests:
        yield say(
            "The mode of wavenumber {} decays only if",
            k,
            shows=compare(_polynomial(test, k, case, 2), ">", number(0)),
        )
    if not near.tests:
        yield say("No Routh-Hurwitz condition of a mode gets worse as its wavenumber grows.")
    elif near.step:
        yield say(
            "The admitted wavenumbers are the whole multiples of {}.", briefest(near.step, case)
        )


def roots_at(site: Site, case: Case) -> Iterator[Remark]:
    """As much as can be printed."""
    with suppress(*UNPRINTABLE):
        yield from _roots(modes(site), case)


def criterion(site: Site, word: str) -> Iterator[Remark]:
    if text := modes(site).criteria.get(_SHARING.get(word, word)):
        yield say(text)


class KindWorking(Working):
    @cached_property
    def _shared(self) -> list[Site]:
        return []

    def _of_leaf(self, leaf: Node) -> Iterator[Remark]:
        if not leaf.is_call(*LOCAL_PREDICATES):
            yield from super()._of_leaf(leaf)
            return
        site = self.case.sites[leaf.args[0].text]
        yield from (*roots_at(site, self.case), *criterion(site, leaf.text))
        if leaf.args[1:] and not leaf.is_call("transcritical"):
            yield say(
                "The root crosses if its derivative in {}, along the equilibrium, does not run along the edge of the stable region.",
                leaf.args[1],
            )
        yield from self._reduced(leaf)

    def _of_term(self, node: Node) -> Iterator[Remark]:
        site = self.case.sites.get(node.args[0].text) if node.args else None
        if site is None or node.is_call("count"):
            yield from super()._of_term(node)
            return
        yield from (*roots_at(site, self.case), *criterion(site, node.text))
        if node.text in modes(site).words:
            yield from self._pieces(node)
        elif not node.is_call("jacobian", "eigenvalues"):
            yield say("It gives", shows=compare(node, "==", self._value(node)))


def working_of(case: Case) -> Working:
    return (Working if case.system.spec.kind == ODE else KindWorking)(case)
