"""From an exact model to the floats in which a search guesses, and back."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING

from ..algebra.numbers import approximate
from ..algebra.poly import Rat, rat
from ..kernel.system import System

if TYPE_CHECKING:
    from ..numeric.field import Flow


def exact(value: float, digits: int = 14) -> Rat:
    return rat(Fraction(f"{value:.{digits}g}"))


def flow_of(system: System) -> Flow:
    """For a model with no free parameter in its field."""
    from ..numeric.field import Flow

    given = {key: system.names[key] for key in system.spec.parameters}
    return Flow.of(system.spec, {key: 1 if x.free else approximate(x) for key, x in given.items()})
