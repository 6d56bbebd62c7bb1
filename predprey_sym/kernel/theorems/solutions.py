"""The solution from one start: closed forms, barriers, and validated limits."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from ...algebra import numbers
from ...algebra.asymptotics import crosses_once, never_vanishes
from ...algebra.basins import enters_basin
from ...algebra.decide import BRIEF, GLANCE, implies
from ...algebra.extensions import Power, Root, diff, extensions_of, log, singularities, substitute
from ...algebra.formula import (
    FALSE,
    TRUE,
    Formula,
    all_of,
    analytic,
    any_of,
    atom,
    negative,
    nonzero,
    positive,
    product_atom,
    zero,
)
from ...algebra.numbers import lower_root
from ...algebra.poly import NIL, NONNEG, NONPOS, POS, ZERO, Poly, Rat, Var, compose, product, rat
from ...errors import OutOfReach
from ..facts import Fact, Keeps, Place, Solves, TendsTo
from ..orthant import Orthant
from ..system import TIME, System
from .positivity import may_turn_negative, problem_of, stays_positive
from .theorem import Line, Obligation, Rate, Related, Theorem, always, establish, plainly


@dataclass(frozen=True)
class ClosedForm(Theorem):
    """A function that meets the equation and the start is the solution, while both stay analytic.

    Picard and Lindelof; Hale, Ordinary Differential Equations, I.3. `drivers` give the other states
    on which this one's equation depends.
    """

    title, result = "the uniqueness of solutions", "a closed form"
    state: int
    value: Rat
    drivers: tuple[ClosedForm, ...]

    def _known(self, system: System) -> dict[Var, Rat]:
        earlier = {x: v for form in self.drivers for x, v in form._known(system).items()}
        return earlier | {system.states[self.state]: self.value}

    def _singular(self, system: System) -> list[Poly]:
        """Functions of time, none of which may vanish: those of the solutions, and of the field along them."""
        system = system.signed if may_turn_negative(system) else system
        known = self._known(system)
        field = [f for x, f in zip(system.states, system.field, strict=True) if x in known]
        edges = [p for p in system.defined.polys if p.free & {*system.states} <= known.keys()]
        moving = [p for p in (*singularities(field, system.states), *edges) if system.moves(Rat(p))]
        along = [1 / substitute(Rat(p), known) for p in moving]
        found = singularities([*known.values(), *along], [TIME])
        # A root or a power vanishes only with its base, which is listed too.
        return [
            p
            for p in found
            if not (len(p) == 1 and isinstance(p.vars[0], Root | Power) and TIME in p.free)
        ]

    def at_start(self, system: System) -> Formula:
        """That the function takes the initial value, and nothing is singular there."""
        first = substitute(self.value, {TIME: NIL})
        regular = all_of(nonzero(Rat(p)) for p in self._singular(system))
        roots = (
            e for e in extensions_of(self.value.vars) if isinstance(e, Root) and TIME in e.free
        )
        regular &= all_of(positive(e.args[0]) for e in roots)
        return regular.subs({TIME: NIL}) & zero(first - system.initial[self.state])

    def obligations(self, space: Orthant) -> Iterator[Obligation]:
        system = space.system
        for driver in self.drivers:
            yield Obligation("drivers", lambda _, form=driver: bool(establish(form, space)))  # type: ignore[misc]
        known = self._known(system)
        speed = substitute(system.field[self.state], known)
        distinct = all(known[x] == v for d in self.drivers for x, v in d._known(system).items())
        yield plainly("closed", distinct and not (system.moves(self.value) or system.moves(speed)))
        yield always("start", space.given, self.at_start(system))
        yield always(
            "equation",
            space.given,
            zero(_without_roots(diff(self.value, TIME) - speed, space.given)),
        )

    def conclusions(self, space: Orthant) -> Iterable[Fact]:
        singular = [p for p in self._singular(space.system) if TIME in p.free]
        lasting = {p: never_vanishes(p, TIME) for p in singular}
        risky = [
            p
            for p in singular
            if not any(implies(space.given, safe, GLANCE) for safe in (lasting[p], nonzero(Rat(p))))
        ]
        kept = {p: product_atom([Rat(p), substitute(Rat(p), {TIME: NIL})], POS) for p in risky}
        regular = all_of(kept[p] if crosses_once(p, TIME) else lasting[p] for p in risky)
        ended = ~kept[risky[0]] & self._blows_up_at(risky[0], space) if len(risky) == 1 else FALSE
        return [Solves(self.state, self.value, regular, ended, all_of(lasting[p] for p in risky))]

    def _blows_up_at(self, poly: Poly, space: Orthant) -> Formula:
        """That some state has a pole wherever `poly` is zero."""
        cases = []
        for value in filter(None, self._known(space.system).values()):
            size, logarithm = log(value), log(Rat(poly))
            order = (
                Rat(size.num.derivative(logarithm.vars[0]), size.den)
                if len(logarithm.vars) == 1
                else NIL
            )
            if order and TIME not in order.free:
                others = singularities([size - order * logarithm], [TIME])
                if all(
                    TIME not in p.free
                    or implies(space.given & zero(Rat(poly)), nonzero(Rat(p)), BRIEF)
                    for p in others
                ):
                    cases.append(
                        negative(order)
                        & all_of(nonzero(Rat(p)) for p in others if TIME not in p.free)
                    )
        return any_of(cases)

    def statement(self, space: Orthant) -> Line:
        solution = rat(Var(f"{space.inside[self.state].name}(t)"))
        return Line("while it lasts, the solution has", shows=Related(solution, "==", self.value))

    def steps(self, space: Orthant) -> Iterator[Line]:
        x = space.x[self.state]
        yield Line(
            "At {} the formula gives the initial value. Its derivative is",
            zero(rat(TIME)),
            shows=diff(self.value, TIME),
        )
        yield Line(
            ", and putting it into the equation for {} gives the same. The field is analytic, so there is no other solution (Picard and Lindelöf).",
            x,
        )


def _without_roots(value: Rat, given: Formula) -> Rat:
    """The numerator of `value`, using that each radicand is positive and keeps the sign of its factors."""
    value = Rat(value.num)
    for root in reversed(extensions_of(value.vars)):
        if isinstance(root, Root) and TIME in root.free and root in value.vars:
            radicand = root.args[0]
            inner = product(Rat(f) ** (n // 2) for f, n in radicand.num.factors()[1])
            first = substitute(inner, {TIME: NIL})
            for sign in (1, -1) if root.index == 2 and inner**2 == radicand else ():
                if implies(given, positive(first * sign)):
                    value = compose(value.num, {root: inner * sign})
            value = Rat(lower_root(value.num, root).num)
    return numbers.reduced(value)


@dataclass(frozen=True)
class Barrier(Theorem):
    """A function of the states and of time keeps its sign along positive solutions (Nagumo 1942).

    `level` and `regular` are written in the model's own states.
    """

    title, result = "the comparison theorem", "invariance"
    level: Rat
    signs: int
    regular: Formula

    def obligations(self, space: Orthant) -> Iterator[Obligation]:
        system = space.system
        yield stays_positive(space)
        level, speed = space.of(self.level), space.of(system.rate(self.level))
        smooth = analytic([level], (*space.inside, TIME)) & self.regular.subs(
            system.place(space.inside)
        )
        yield always("smooth", space.region, smooth)

        def is_kept(effort: int) -> bool:
            if self.signs == ZERO:
                return not speed or (
                    not space.moves(speed / level)
                    and space.everywhere(analytic([speed / level], [TIME]), effort)
                )
            wrong_way = (negative(level) if self.signs == NONNEG else positive(level)) & negative(
                speed
            )
            return self.signs in (POS, NONNEG) and (
                level.signs == POS
                or space.nowhere(zero(level) & atom(speed, NONPOS), effort)
                or space.nowhere(wrong_way, effort)
            )

        yield Obligation("kept", is_kept)

    def conclusions(self, space: Orthant) -> Iterable[Fact]:
        return [Keeps(self.level, self.signs, self.regular)]

    def statement(self, space: Orthant) -> Line:
        kept = {ZERO: "zero", POS: "positive", NONNEG: "non-negative"}[self.signs]
        return Line(f"a positive solution on which {{}} starts {kept} keeps it so.", self.level)

    def steps(self, space: Orthant) -> Iterator[Line]:
        speed = Related(Rate(self.level), "==", space.system.rate(self.level))
        yield Line("Along solutions,", shows=speed)
        yield Line(
            "This is a multiple of the quantity itself, so zero is a solution, and the only one."
            if self.signs == ZERO
            else "The solver shows that this is positive where the quantity is zero, or never negative beyond. So no solution crosses (Nagumo)."
        )


@dataclass(frozen=True)
class Basin(Theorem):
    """A validated integration ends in an ellipsoid on which the distance from `point` always falls.

    Lyapunov's theorem; Khalil, Nonlinear Systems, 8.2.
    """

    title, result = "validated integration and Lyapunov's theorem", "the limit"
    point: Place

    def obligations(self, space: Orthant) -> Iterator[Obligation]:
        problem = problem_of(space.system)
        if problem is None or any(c.free for c in self.point):
            raise OutOfReach("validated integration needs numbers")
        yield always("equilibrium", TRUE, all_of(map(zero, space.system.field_at(self.point))))
        yield plainly("enters", enters_basin(problem, self.point))

    def conclusions(self, space: Orthant) -> Iterable[Fact]:
        return [TendsTo(self.point)]

    def statement(self, space: Orthant) -> Line:
        return Line("the solution tends to {E}.")

    def steps(self, space: Orthant) -> Iterator[Line]:
        yield Line(
            "This step is computer-assisted. Taylor steps in ball arithmetic enclose the solution until it enters an ellipsoid round {E}, on which a quadratic Lyapunov function is shown to fall."
        )
