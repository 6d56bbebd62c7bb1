"""Put a proposal to the kernel, with no more effort than a search can afford."""

from __future__ import annotations

import itertools
from contextlib import suppress
from functools import lru_cache
from typing import TypeVar

from ..algebra.decide import BRIEF, FULL, GLANCE, solve
from ..algebra.points import Point
from ..errors import OutOfReach
from ..kernel.orthant import Orthant
from ..kernel.theorems.positivity import Positivity
from ..kernel.theorems.theorem import Theorem, establish

_SAMPLES = 5
T = TypeVar("T", bound=Theorem)


def verified(theorem: T, space: Orthant, hard: int = BRIEF, routine: int = BRIEF) -> T | None:
    return theorem if establish(theorem, space, hard, routine) else None


def promising(draft: Theorem, space: Orthant, missing: str) -> bool:
    """Whether the obligations before `missing` are met, so that its certificate is worth seeking."""
    with suppress(ZeroDivisionError, OutOfReach):
        earlier = itertools.takewhile(lambda o: o.name != missing, draft.obligations(space))
        return all(o.is_met(FULL if o.hard else BRIEF) for o in earlier)
    return False


@lru_cache(maxsize=200)
def samples(space: Orthant) -> list[Point]:
    """A few sets of values that meet what is given, on which to try a proposal first."""
    found = (
        solve(space.given, GLANCE, seed).point
        for seed in range(_SAMPLES if space.given.free else 1)
    )
    return list({tuple(p.items()): p for p in found if p is not None}.values())


def is_positivity_shown(space: Orthant) -> bool:
    return verified(Positivity(), space) is not None
