"""Obligations on an equilibrium, which several theorems share."""

from __future__ import annotations

from collections.abc import Iterator

from ...algebra.decide import BRIEF, GLANCE, implies
from ...algebra.formula import TRUE, all_of, any_of, constant, has_value, nonzero, positive, zero
from ...algebra.poly import NEG, POS
from ..facts import Place
from ..local import local
from ..orthant import Orthant
from ..sites import Site, at_rest, how_many
from .theorem import Inequality, Line, Obligation, always


def zeros_of(point: Place) -> list[int]:
    return [i for i, c in enumerate(point) if not c]


def rests(space: Orthant, point: Place) -> Iterator[Obligation]:
    """That `point` is an equilibrium in the domain, and each coordinate is plainly zero or else positive."""
    there = at_rest(space.system).subs(space.system.place(point))
    yield always("equilibrium", space.given, constant(not space.moves(*point)) & there)
    yield always("sign", space.given, all_of(positive(c) & has_value(c) for c in point if c))


def site_of(space: Orthant, point: Place) -> Site:
    return Site(space.system, "@at", point, TRUE)


def locally_stable(space: Orthant, point: Place) -> Obligation:
    site = site_of(space, point)

    def is_met(effort: int) -> bool:
        linear = site.within.spectrum.stable
        return implies(space.given, site.smooth, effort) and (
            implies(space.given, linear, min(effort, BRIEF))
            or implies(space.given, local(site).stable.surely, effort)
        )

    return Obligation("stable", is_met, hard=True)


def no_other_inside(space: Orthant, *points: Place) -> Obligation:
    """That no equilibrium but these distinct ones has all states positive."""
    system = space.system
    other = all_of(any_of(nonzero(x - c) for x, c in zip(space.x, p, strict=True)) for p in points)

    def is_met(effort: int) -> bool:
        too_many = 1 + sum(not zeros_of(point) for point in points)
        return (
            system.domain is TRUE
            and implies(space.given, ~how_many(system, system.all_present, too_many).maybe, GLANCE)
        ) or space.nowhere(all_of(map(zero, space.field)) & other, effort)

    return Obligation("alone", is_met, hard=True)


def linearised(space: Orthant, point: Place, attracts: bool = True) -> Iterator[Line]:
    """The words that go with `locally_stable`, or with the check that the point repels."""
    spectrum, side = site_of(space, point).within.spectrum, NEG if attracts else POS
    outcome = "is locally stable" if attracts else "repels"
    if not implies(space.given, spectrum.stable if attracts else spectrum.repelling):
        yield Line(
            f"{{E}} {outcome}: by its eigenvalues, and where one has zero real part, by the normal form there."
        )
        return
    for factor in spectrum.factors:
        if factor.degree == 1:
            yield Line(
                "An eigenvalue at {E} is"
                if factor is spectrum.factors[0]
                else "Another eigenvalue is",
                shows=Inequality(space.given, (-factor.a[1],), side),
            )
        elif factor.degree == 2:
            whole = (
                "the Jacobian at {E}"
                if len(spectrum.factors) == 1
                else "a block of the Jacobian at {E}"
            )
            yield Line(
                f"The trace of {whole} is", shows=Inequality(space.given, (-factor.a[1],), side)
            )
            yield Line("Its determinant is", shows=Inequality(space.given, (factor.a[2],), POS))
        else:
            for test in (factor if attracts else factor.mirrored).tests:
                yield Line(
                    "The Routh-Hurwitz criterion asks that",
                    shows=Inequality(space.given, (test,), POS),
                )
    yield Line(f"So {{E}} {outcome}.")
