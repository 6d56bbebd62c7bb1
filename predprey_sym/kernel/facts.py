"""What theorems conclude, and words draw on.

Unless a fact says otherwise, it is about every solution that starts in the domain with all states positive.
"""

from __future__ import annotations

from dataclasses import dataclass

from ..algebra.formula import Formula
from ..algebra.poly import Rat
from .system import System

Place = tuple[Rat, ...]


class Fact:
    pass


@dataclass(frozen=True)
class Positive(Fact):
    """They stay positive while they exist."""


@dataclass(frozen=True)
class Lasting(Fact):
    """They exist for all t >= 0."""


@dataclass(frozen=True)
class Bounded(Fact):
    """They stay positive, and this state is bounded along each."""

    state: int


@dataclass(frozen=True)
class Unbounded(Fact):
    """One of them is unbounded."""


@dataclass(frozen=True)
class Persistent(Fact):
    """Each keeps all states away from zero."""


@dataclass(frozen=True)
class Absorbed(Fact):
    """They are bounded, and one bounded set holds all their limit sets."""


@dataclass(frozen=True)
class Permanent(Fact):
    """One compact set of positive states holds all their limit sets."""


@dataclass(frozen=True)
class NotPermanent(Fact):
    pass


@dataclass(frozen=True)
class Eventually(Fact):
    """They are bounded, and on each limit set `level` is continuous and has one of `signs`."""

    level: Rat
    signs: int


@dataclass(frozen=True)
class DiesOut(Fact):
    state: int


@dataclass(frozen=True)
class Descends(Fact):
    """A function with compact sublevel sets, least only at `point`, never grows along them."""

    point: Place


@dataclass(frozen=True)
class GloballyStable(Fact):
    point: Place


@dataclass(frozen=True)
class NoPeriodicOrbit(Fact):
    """None of them is periodic."""


@dataclass(frozen=True)
class NoLimitCycle(Fact):
    """None of them is an isolated periodic orbit."""


@dataclass(frozen=True)
class Restless(Fact):
    """One of them has no limit."""


@dataclass(frozen=True)
class NoCycleAround(Fact):
    point: Place


@dataclass(frozen=True)
class CycleAround(Fact):
    point: Place


@dataclass(frozen=True)
class CyclesAround(Fact):
    """Distinct limit cycles in the domain, of any sign, surround `point` and have these periods."""

    point: Place
    periods: tuple[Rat, ...]


@dataclass(frozen=True)
class FewCycles(Fact):
    """At most `count` periodic orbits surround `point`. If `attracting`, the innermost attracts."""

    point: Place
    count: int
    attracting: bool


@dataclass(frozen=True)
class KeepsArea(Fact):
    """At states of a planar `system` that meet `regular`, it has an analytic integrating factor."""

    system: System
    regular: Formula


@dataclass(frozen=True)
class Keeps(Fact):
    """If `level` has one of `signs` at the start, it has later too, and `regular` holds throughout."""

    level: Rat
    signs: int
    regular: Formula


@dataclass(frozen=True)
class Solves(Fact):
    """From the given start, of any sign, this state equals `value` at each time t that meets `regular`.

    At a time that meets `ended` the solution no longer exists. Under `lasting`, all times are regular.
    """

    state: int
    value: Rat
    regular: Formula
    ended: Formula
    lasting: Formula


@dataclass(frozen=True)
class TendsTo(Fact):
    """The solution from the given start tends to `point`."""

    point: Place


@dataclass(frozen=True)
class Oscillates(Fact):
    """Along the solution from the given start, this state has no limit."""

    state: int


@dataclass(frozen=True)
class NoSuchLimits(Fact):
    """From the given start, the `named` states do not have limits that meet `stated`.

    `stated` keeps those that are `finite` from being infinite.
    """

    stated: Formula
    named: tuple[int, ...]
    finite: tuple[int, ...]


def all_bounded(system: System) -> list[Fact]:
    return [Bounded(i) for i in range(system.size)]
