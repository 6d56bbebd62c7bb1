"""Limit cycles in the plane: that there are some, and that there are few."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from ...algebra.bernstein import is_positive_on, most_sign_changes
from ...algebra.decide import implies
from ...algebra.extensions import diff, log, substitute
from ...algebra.flows import enclosed
from ...algebra.formula import (
    TRUE,
    all_of,
    analytic,
    atom,
    nonzero,
)
from ...algebra.matrices import common_denominator, dot
from ...algebra.poly import NIL, NONNEG, POS, Rat, rat
from ...algebra.returns import period_through
from ...errors import OutOfReach
from ..facts import (
    CycleAround,
    CyclesAround,
    Fact,
    FewCycles,
    NoLimitCycle,
    NoPeriodicOrbit,
    Persistent,
    Place,
    Restless,
    all_bounded,
)
from ..local import local
from ..orthant import Orthant
from .dulac import divergence
from .links import Squeeze
from .points import linearised, no_other_inside, rests, site_of
from .positivity import positive_problem, stays_positive
from .theorem import (
    Line,
    Obligation,
    Rate,
    Related,
    Rounded,
    Sum,
    Theorem,
    always,
    letter,
    plainly,
    shown,
)


@dataclass(frozen=True)
class Annulus(Theorem):
    """The limit set of an orbit that leaves the only repeller is a cycle; in an analytic field it is isolated.

    Poincare and Bendixson; Perko, Differential Equations and Dynamical Systems, 3.7.
    """

    title, result = "the Poincare-Bendixson theorem", "limit_cycle({E})"
    in_words = "a limit cycle surrounds {E}."
    point: Place
    persistence: Theorem

    def obligations(self, space: Orthant) -> Iterator[Obligation]:
        system, site = space.system, site_of(space, self.point)
        yield plainly("planar", system.size == 2)
        yield plainly("domain", system.domain is TRUE)
        yield from rests(space, self.point)

        def repels(effort: int) -> bool:
            linear = site.spectrum.repelling
            return implies(space.given, linear, effort) or implies(
                space.given, linear | local(site).hopf_with_coefficient(POS).surely
            )

        yield Obligation("repels", repels, hard=True)
        yield shown("persistent", space, self.persistence, Persistent(), *all_bounded(system))
        yield no_other_inside(space, self.point)

    def conclusions(self, space: Orthant) -> Iterable[Fact]:
        return [CycleAround(self.point), Restless()]

    def steps(self, space: Orthant) -> Iterator[Line]:
        yield from linearised(space, self.point, attracts=False)
        yield Line(
            "The equilibrium equations have no other positive solution. So the limit set of an orbit that leaves {E} is compact and holds no equilibrium. By the Poincaré-Bendixson theorem it is a cycle, which surrounds {E}, and is isolated because the field is analytic."
        )


@dataclass(frozen=True)
class Ring:
    """Solutions from between `low` and `high` on a section come back to it after about `time`."""

    low: Rat
    high: Rat
    time: Rat


@dataclass(frozen=True)
class ReturnMap(Theorem):
    """The return map on the line where the first state is at `level` has a fixed point in each ring.

    The field crosses the line in one direction from the first ring to the last, so no cycle is counted twice.
    """

    title, result = "validated integration of the return map", "limit_cycle({E})"
    point: Place
    level: Rat
    rings: tuple[Ring, ...]

    def periods(self, space: Orthant) -> list[Any]:
        system = space.system
        problem = positive_problem(system, (i for i in (0, 1) if system.states[i].signs == NONNEG))
        if problem is None:
            raise OutOfReach("validated integration needs numbers")
        return [
            period_through(problem, self.point, self.level, (ring.low, ring.high), ring.time)
            for ring in self.rings
        ]

    def obligations(self, space: Orthant) -> Iterator[Obligation]:
        system, marks = space.system, [x for ring in self.rings for x in (ring.low, ring.high)]
        given = (self.level, *marks, *(ring.time for ring in self.rings))
        if not marks or any(x.number is None for x in given) or any(c.free for c in self.point):
            raise OutOfReach("validated integration needs numbers")
        if system.size != 2:
            raise OutOfReach("rings lie in a plane")
        x, y = system.states
        between = atom(rat(y) - marks[0], NONNEG) & atom(marks[-1] - rat(y), NONNEG)
        across = analytic(system.field, system.states) & nonzero(system.field[0])
        yield plainly("distinct", all(a.number < b.number for a, b in pairwise(marks)))
        yield always("distinct", between, across.subs({x: self.level}))
        yield plainly("returns", None not in self.periods(space))

    def conclusions(self, space: Orthant) -> Iterable[Fact]:
        periods = tuple(
            enclosed(period, f"{space.system.field}{self}{place}")
            for place, period in enumerate(self.periods(space))
        )
        positive_states = all(x.signs == NONNEG for x in space.system.states)
        found = [CycleAround(self.point), CyclesAround(self.point, periods)]
        return [*found, *[Restless()] * positive_states]

    def statement(self, space: Orthant) -> Line:
        if len(self.rings) == 1:
            return Line("a limit cycle surrounds {E}.")
        return Line(f"at least {len(self.rings)} limit cycles surround {{E}}.")

    def steps(self, space: Orthant) -> Iterator[Line]:
        x, y = space.x
        yield Line(
            "This step is computer-assisted. Taylor steps in ball arithmetic follow solutions from the line {} once round {E} and back to it.",
            Related(x, "~=", Rounded(self.level)),
        )
        for ring in self.rings:
            yield Line(
                "From the two ends of a short interval at {} they come back, after a time of about {}, displaced in opposite ways.",
                Related(y, "~=", Rounded(ring.low)),
                Rounded(ring.time),
            )
        yield Line(
            "The return map is analytic, so in such an interval it has an isolated fixed point, which lies on a limit cycle."
        )


def cleared(space: Orthant) -> tuple[Rat, list[Rat]]:
    """The common denominator of the field, and the field times that."""
    below = Rat(common_denominator(space.field))
    return below, [f * below for f in space.field]


@dataclass(frozen=True)
class Cherkas(Theorem):
    """If P' + P*(k*div + a*x'/x + b*y'/y) > 0, the sign of P decides whether a cycle attracts.

    Neighbours in a nest differ in that, so P changes sign between them, and between the innermost and
    the equilibrium. Cherkas, Differential Equations 33 (1997). `weights` are k, a and b.
    """

    title = "the Dulac-Cherkas criterion"
    point: Place
    function: Rat
    weights: tuple[Rat, Rat, Rat]
    box: tuple[tuple[Rat, Rat], ...]
    chain: tuple[Squeeze, ...]
    count: int
    result, spare = "a bound on the number of cycles", "chain"

    def test(self, space: Orthant) -> Rat:
        field = cleared(space)[1]
        rates = [divergence(space.inside, field, ()), *map(Rat.__truediv__, field, space.x)]
        slopes = [diff(self.function, x) for x in space.inside]
        return dot(slopes, field) + self.function * dot(self.weights, rates)

    def obligations(self, space: Orthant) -> Iterator[Obligation]:
        given = (*self.weights, *(end for side in self.box for end in side))
        if space.system.size != 2 or not {*self.function.vars} <= {*space.inside}:
            raise OutOfReach("this needs a plane, and a polynomial in the states")
        if any(x.number is None for x in given) or any(c.free for c in self.point):
            raise OutOfReach("this needs numbers")
        yield stays_positive(space)
        yield from rests(space, self.point)
        yield no_other_inside(space, self.point)
        known = space.region_closed_at(space.indices)
        for link in self.chain:
            yield from link.obligations(space, known)
            known &= link.gives(space)
        sides = zip(map(rat, space.closure), self.box, strict=True)
        yield always(
            "box", known, all_of(atom(x - a, NONNEG) & atom(b - x, NONNEG) for x, (a, b) in sides)
        )
        test, (x, y) = self.test(space), space.inside
        plain = not test.den.vars and not self.function.den.vars and all(self.point)
        yield plainly("sign", plain and is_positive_on(test.num, space.inside, self.box))
        upward = substitute(self.function, {x: self.point[0]})
        changes = most_sign_changes(upward.num, y, self.point[1], self.box[1][1])
        yield plainly("count", changes is not None and changes <= self.count)

    def conclusions(self, space: Orthant) -> Iterable[Fact]:
        if not self.count:
            return [NoPeriodicOrbit(), NoLimitCycle()]
        return [FewCycles(self.point, self.count, self._repels(space))]

    def _repels(self, space: Orthant) -> bool:
        """Then the innermost cycle, which is hyperbolic, attracts."""
        return site_of(space, self.point).spectrum.repelling is TRUE

    def statement(self, space: Orthant) -> Line:
        if self.count == 1 and self._repels(space):
            return Line("at most one cycle surrounds {E}, and it attracts.")
        if self.count:
            return Line(f"the number of cycles round {{E}} is at most {self.count}.")
        return Line("no positive solution is periodic.")

    def steps(self, space: Orthant) -> Iterator[Line]:
        known, label = space.region_closed_at(space.indices), letter(space, "P")
        yield Line("A cycle is its own limit set.")
        for link in self.chain:
            yield from link.steps(space, known)
            known &= link.gives(space)
        logarithms = (Rate(n * log(x)) for n, x in zip(self.weights[1:], space.x, strict=True) if n)
        spread, sum_of = letter(space, "D"), letter(space, "G")
        yield Line(
            "The rest is computer-assisted. We clear the denominators of the field, which changes only the clock. With {} for its divergence, let",
            spread,
            shows=Related(sum_of, "==", Sum((self.weights[0] * spread, *logarithms))),
        )
        yield Line(
            f"The saved proof holds a polynomial {{}} of degree {self.function.num.total_degree}. Bernstein coefficients show that, on a rectangle which holds every cycle,",
            label,
            shows=Related(Sum((Rate(label), sum_of * label)), ">", NIL),
        )
        yield Line(
            "So the sign of {} on a cycle decides whether it attracts (Cherkas 1997), and it changes between {E} and the first cycle, and between each cycle and the next. Straight above {E}, the number of its changes of sign is at most"
            f" {self.count}.",
            label,
        )
