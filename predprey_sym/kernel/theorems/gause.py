"""Cycles of models that have Gause's form, or take it after a change of variables."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from ...algebra.extensions import diff
from ...algebra.formula import (
    TRUE,
    nonzero,
    positive,
)
from ...algebra.matrices import common_denominator
from ...algebra.poly import NONPOS, UNIT, Rat, rat
from ...errors import OutOfReach
from ..facts import (
    Fact,
    FewCycles,
    Place,
)
from ..orthant import Orthant
from .dulac import Levels, bound_steps, has_bounds, within
from .points import rests, site_of
from .positivity import stays_positive
from .theorem import (
    Line,
    Obligation,
    Rate,
    Related,
    Theorem,
    always,
    letter,
    plainly,
    signed,
)


class GauseForm(NamedTuple):
    """With the field times `clock`, and v = y*M(x): x' = response*(isocline - y) and v' = v*gain.

    All but the clock are functions of the prey x alone, and `drift` is M'/M.
    """

    prey: int
    clock: Rat
    isocline: Rat
    response: Rat
    gain: Rat
    drift: Rat

    def slope(self, space: Orthant) -> Rat:
        """Of the prey isocline in the new variables, times the response there."""
        return self.response * (
            diff(self.isocline, space.inside[self.prey]) + self.isocline * self.drift
        )


@lru_cache(maxsize=200)
def gause_form(space: Orthant, prey: int) -> GauseForm | None:
    """There is one if, on some clock, the prey's speed and the predator's growth per head are linear in the predator."""
    y = space.inside[1 - prey]
    for clock in (UNIT, Rat(common_denominator(space.field))):
        speed, growth = space.field[prey] * clock, space.per_head[1 - prey] * clock
        response, crowding = -diff(speed, y), diff(growth, y)
        if response and y not in response.free | crowding.free:
            isocline = speed / response + rat(y)
            gain = growth + crowding * (isocline - rat(y))
            if y not in isocline.free | gain.free:
                return GauseForm(prey, clock, isocline, response, gain, crowding / response)
    return None


@dataclass(frozen=True)
class KuangFreedman(Theorem):
    """A Gause model has at most one cycle, which attracts, if p*F'/h never increases (Math. Biosci. 88, 1988).

    The hypotheses are those of Zhang's theorem on Lienard's equation, which they apply.
    """

    title, result = "the theorem of Kuang and Freedman (1988)", "cycles({E}) <= 1"
    in_words = "at most one cycle surrounds {E}, and it attracts."
    point: Place
    prey: int
    capacity: Rat
    floors: Levels = ()

    def obligations(self, space: Orthant) -> Iterator[Obligation]:
        point, x = self.point, space.inside[self.prey]
        yield plainly("planar", space.system.size == 2 and space.system.domain is TRUE)
        yield stays_positive(space)
        yield from rests(space, point)
        form, ceilings = gause_form(space, self.prey), ((self.prey, self.capacity),)
        if form is None or any(state != self.prey for state, _ in self.floors):
            raise OutOfReach("the model is not of Gause's form")
        yield from has_bounds(space, ceilings, self.floors)
        yield always("repels", space.given, site_of(space, point).spectrum.repelling, hard=True)
        strip, gap = within(space, ceilings, self.floors), rat(x) - point[self.prey]
        regular = space.analytic(*form[1:]) & positive(form.clock * form.response)
        yield always("shape", strip, regular & nonzero(form.clock), hard=True)
        yield always(
            "shape", strip & nonzero(gap), positive(form.clock * form.gain * gap), hard=True
        )
        slope = diff(form.slope(space) / form.gain, x)
        yield signed("monotone", strip & nonzero(gap), NONPOS, slope, hard=True)

    def conclusions(self, space: Orthant) -> Iterable[Fact]:
        return [FewCycles(self.point, 1, attracting=True)]

    def steps(self, space: Orthant) -> Iterator[Line]:
        form = gause_form(space, self.prey)
        assert form
        x, y = space.x[self.prey], space.x[1 - self.prey]
        big_f, p, h, q, m, v = (letter(space, wanted) for wanted in "FphQMv")
        yield from bound_steps(space, ((self.prey, self.capacity),), self.floors)
        if form.clock != UNIT:
            yield Line("We change the clock, by multiplying the field by", shows=form.clock)
        if form.drift:
            yield Line(
                "Put {}, where {} is a positive function of {} whose logarithm has the derivative",
                Related(v, "==", m * y), m, x, shows=form.drift,
            )  # fmt: skip
        scale, y = (m, v) if form.drift else (UNIT, y)
        equations = Related(Rate(x), "==", p * (big_f - y)), Related(Rate(y), "==", h * y)
        isocline = Related(big_f, "==", form.isocline * scale)
        yield Line("The model has Gause's form {}, {}, with", *equations, shows=isocline)
        yield Line("", shows=Related(p, "==", form.response / scale))
        yield Line("and", shows=Related(h, "==", form.gain))
        yield Line(
            "Where a cycle can lie, {} is positive, and {} changes sign only at {E}. The slope of {}, times {}, is",
            p, h, big_f, p / h, shows=Related(q, "==", form.slope(space) / form.gain),
        )  # fmt: skip
        (falls,) = self.checked(space, "monotone")
        yield Line("There, on either side of {E}, its derivative in {} is", x, shows=falls)
        yield Line(
            "By the theorem of Kuang and Freedman (1988), there is at most one cycle, and it attracts."
        )
