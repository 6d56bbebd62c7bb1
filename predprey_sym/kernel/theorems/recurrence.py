"""Solutions that never settle, in any dimension, because a patch of a section returns into itself."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from ...algebra.flows import Chart
from ...algebra.poly import Rat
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
    """Solutions from `patch` come back to it after about `time`, again and again, and swing on the way.

    With an `arrival`, the solution from the given start passes through the patch at about that time.
    """

    title, result = "validated integration of the return map", "a lasting oscillation"
    patch: Patch
    time: Rat
    arrival: Rat | None = None

    def _swinging(self, space: Orthant) -> list[int]:
        return restless_states(chart_of(space, self.arrival is not None), self.patch, self.time)

    def obligations(self, space: Orthant) -> Iterator[Obligation]:
        if any(time is not None and time.number is None for time in (self.time, self.arrival)):
            raise OutOfReach("validated integration needs numbers")
        yield plainly("returns", bool(self._swinging(space)))
        if self.arrival is not None:
            yield plainly(
                "arrives", arrives(chart_of(space, True).problem, self.patch, self.arrival)
            )

    def conclusions(self, space: Orthant) -> Iterable[Fact]:
        return [Restless()] if self.arrival is None else map(Oscillates, self._swinging(space))

    def statement(self, space: Orthant) -> Line:
        if self.arrival is None:
            return Line("some positive solution oscillates for ever.")
        states = [space.x[i] for i in self._swinging(space)]
        return Line(f"the solution oscillates for ever in {slots(len(states))}.", *states)

    def steps(self, space: Orthant) -> Iterator[Line]:
        yield Line(
            "This step is computer-assisted. Taylor steps in ball arithmetic show that a small patch, on which {} is constant, is carried into itself after a time of about {}, and that its solutions swing on the way.",
            space.x[self.patch.axis],
            Rounded(self.time),
        )
        if self.arrival is not None:
            yield Line(
                "The solution reaches that patch at a time of about {}.", Rounded(self.arrival)
            )
