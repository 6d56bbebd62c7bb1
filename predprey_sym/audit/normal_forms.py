"""The coefficients on which a bifurcation word turns, for a reader."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ..algebra.formula import Formula, zero
from ..algebra.poly import Rat
from ..kernel.local import local
from ..kernel.sites import Site
from ..language.syntax import Node

_OF_CENTRE_FLOW = ("fold", "cusp", "pitchfork", "forward", "backward")


class Coefficient(NamedTuple):
    """`title` has a slot for each of `about`. The value has this meaning where `guard` holds."""

    title: str
    about: tuple[str, ...]
    guard: Formula
    value: Rat


def coefficients(leaf: Node, site: Site) -> Iterator[Coefficient]:
    near = local(site)
    for guard, state, quadratic, cubic in (
        near.centre_flows() if leaf.is_call(*_OF_CENTRE_FLOW) else ()
    ):
        title = "the {} coefficient of the flow on the centre manifold, measured in {{}},"
        yield Coefficient(title.format("quadratic"), (state.name,), guard, quadratic)
        yield Coefficient("the cubic one", (), guard & zero(quadratic), cubic)
    for factor, truth in near.spectrum.hopf_cases if leaf.is_call("bautin") else ():
        first, second = (near.lyapunov_coefficient(factor, order) for order in (1, 2))
        yield Coefficient("the first Lyapunov coefficient", (), truth.surely, first)
        yield Coefficient("the second", (), truth.surely & zero(first), second)
