"""Solutions that never settle, in any dimension, because a patch of a section returns into itself."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from ...algebra.flows import Chart
from ...algebra.poly import Rat, total
from ...algebra.returns import Patch, arrives, restless_states
from ...errors import OutOfReach
from ...language.remarks import slots
from ..facts import Fact, Oscillates, Restless
from ..orthant import Orthant
from .positivity import positive_problem, problem_of
from .theorem import Line, Obligation, Rounded, Theorem, plainly


def chart_of(space: Orthant, from_start: bool) -> Chart:
    """For the solution from the given start, or else for positive ones. Raises OutOfReach without numbers."""
    problem = (
        problem_of(space.system) if from_start else positive_problem(space.system, space.indices)
    )
    if problem is None:
        raise OutOfReach("validated integration needs numbers")
    return problem.start.chart


@dataclass(frozen=True)
class Recurrence(Theorem):
    """Solutions from `patch` are back in it after `turns` of about these times, and swing on the way.

    With an `approach`, the solution from the given start is in the patch after turns of about those times.
    """

    title, result = "validated integration of the return map", "a lasting oscillation"
    patch: Patch
    turns: tuple[Rat, ...]
    approach: tuple[Rat, ...] = ()

    def _swinging(self, space: Orthant) -> list[int]:
        return restless_states(chart_of(space, bool(self.approach)), self.patch, self.turns)

    def obligations(self, space: Orthant) -> Iterator[Obligation]:
        if any(time.number is None for time in (*self.turns, *self.approach)):
            raise OutOfReach("validated integration needs numbers")
        yield plainly("returns", bool(self._swinging(space)))
        if self.approach:
            yield plainly(
                "arrives", arrives(chart_of(space, True).problem, self.patch, self.approach)
            )

    def conclusions(self, space: Orthant) -> Iterable[Fact]:
        return map(Oscillates, self._swinging(space)) if self.approach else [Restless()]

    def statement(self, space: Orthant) -> Line:
        if not self.approach:
            return Line("some positive solution oscillates for ever.")
        states = [space.x[i] for i in self._swinging(space)]
        return Line(f"the solution oscillates for ever in {slots(len(states))}.", *states)

    def steps(self, space: Orthant) -> Iterator[Line]:
        yield Line(
            "This step is computer-assisted. Taylor steps in ball arithmetic show that a small patch, on which {} is constant, is carried into itself after a time of about {}, and that its solutions swing on the way.",
            space.x[self.patch.axis],
            Rounded(total(self.turns)),
        )
        if self.approach:
            yield Line(
                "The solution reaches that patch at a time of about {}.",
                Rounded(total(self.approach)),
            )
