"""Equilibria, face by face of the domain, with their coordinates kept as symbols.

On a face each state is zero or positive. The equations stay as conditions, which the decision
procedure then solves for whichever coordinate or parameter is easiest.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial

from ..algebra.counting import at_least
from ..algebra.decide import GLANCE, implies, impossible
from ..algebra.elimination import linear_unknowns
from ..algebra.extensions import Root, diff, extensions_of, singularities, substitute
from ..algebra.formula import (
    FALSE,
    TRUE,
    Atom,
    Formula,
    Truth,
    all_of,
    analytic,
    any_of,
    atom,
    defined,
    nonzero,
    positive,
    propagated,
    vanishes_identically,
    zero,
)
from ..algebra.matrices import Matrix, dot
from ..algebra.poly import ANY, NIL, NONNEG, NONZERO, POS, UNIT, ZERO, Poly, Rat, Var, product, rat
from ..algebra.spectrum import Spectrum
from ..algebra.triangular import Branch, branches
from ..errors import OutOfReach
from ..language.arithmetic import Arithmetic, Undefined
from ..language.syntax import Node, compare, conjunction, coordinate, number
from .system import NOT_INVARIANT, System, restricted


@dataclass(frozen=True)
class Site:
    """The equilibria at `coordinates`, for the values of `unknowns` that meet `condition`."""

    system: System
    name: str
    coordinates: tuple[Rat, ...]
    condition: Formula

    @cached_property
    def unknowns(self) -> tuple[Var, ...]:
        return tuple(
            v
            for c in self.coordinates
            for v in sorted(c.free)
            if v.name.startswith(f"{self.name}.")
        )

    @cached_property
    def absent(self) -> list[int]:
        """The states that are zero here and cannot be negative."""
        pairs = enumerate(zip(self.coordinates, self.system.states, strict=True))
        return [i for i, (value, state) in pairs if not value and state.signs == NONNEG]

    @property
    def face(self) -> Node:
        """Which coordinates are zero and which positive."""
        pairs = zip(self.system.states, self.coordinates, strict=True)
        return conjunction(
            compare(coordinate(self.name, x.name), ">" if c else "==", number(0))
            for x, c in pairs
            if x.signs == NONNEG
        )

    @cached_property
    def branches(self) -> list[Branch]:
        return branches(self.condition & self.system.assumed, self.unknowns)

    @property
    def explicit(self) -> bool:
        """Whether one formula in the parameters gives the coordinates."""
        return len(self.branches) == 1 and self.branches[0].explicit

    @property
    def pattern(self) -> str:
        """The face, with `0` for a state that is zero and `+` for one that varies."""
        return "".join("+" if c else "0" for c in self.coordinates)

    def at(self, value: Rat) -> Rat:
        try:
            return substitute(value, self.system.place(self.coordinates))
        except ZeroDivisionError:
            raise OutOfReach(f"the field is not differentiable at {self.name}") from None

    @cached_property
    def jacobian(self) -> list[list[Rat]]:
        """With f = x*g and g = 0, the diagonal entry is x times the derivative of g, often shorter."""
        system = self.system
        matrix = [[self.at(entry) for entry in row] for row in system.jacobian]
        for i, (state, value) in enumerate(zip(system.states, self.coordinates, strict=True)):
            if not value.signs & ZERO:
                other = self.at(diff(system.field[i] / rat(state), state)) * value
                other += system.spec.kind.shift
                matrix[i][i] = min(
                    other, matrix[i][i], key=lambda entry: (entry.signs == ANY, entry.size)
                )
                if system.spec.kind.shift and not system.is_rational:
                    # A map's right side equals the state here, and dividing by it cancels exponentials.
                    side = system.field[i] + rat(state)
                    row = (
                        [self.at(diff(side, x) / side) * value for x in system.states]
                        if side
                        else matrix[i]
                    )
                    matrix[i] = min(
                        matrix[i], row, key=lambda r: sum(len(extensions_of(x.vars)) for x in r)
                    )
        return matrix

    @cached_property
    def smooth(self) -> Formula:
        """That the Jacobian exists. For a rational field it does wherever the field is defined."""
        if self.system.is_rational:
            return TRUE
        entries = [entry for row in self.jacobian for entry in row]
        roots = [k for entry in entries for k in extensions_of(entry.vars) if isinstance(k, Root)]
        return all_of(map(defined, entries)) & all_of(nonzero(k.args[0]) for k in roots)

    @cached_property
    def spectrum(self) -> Spectrum:
        return _spectrum(tuple(map(tuple, self.jacobian)))

    @cached_property
    def within(self) -> Site:
        """This equilibrium in the dynamics on the level set of the totals that `assume` fixes."""
        system = self.system
        walls = [a for a in system.domain.atoms() if a.signs == ZERO and system.moves(a)]
        if not walls or (
            len(walls) == 1 and system is system.whole and self._is_never_kept(walls[0])
        ):
            return self
        slopes = {x: Rat(s) for p in system.domain.equations[:1] for x, _, s in linear_unknowns(p)}
        for i in sorted(range(system.size), key=lambda i: (i in self.absent, -i)):
            slope = slopes.get(system.states[i], NIL)
            if implies(system.assumed & self.condition, nonzero(self.at(slope)), GLANCE):
                kept = (*self.coordinates[:i], *self.coordinates[i + 1 :])
                return Site(restricted(system, i), self.name, kept, self.condition).within
        raise OutOfReach(NOT_INVARIANT)

    def _is_never_kept(self, wall: Atom) -> bool:
        """Whether an assumed equation only picks out states, and is no total for any parameters."""
        system, level = self.system, wall.factors[0]
        for x, rest, slope in linear_unknowns(level) if wall in system.domain.conjuncts else ():
            if x in system.states and system.is_rational and not slope.signs & ZERO:
                drift = substitute(system.rate(Rat(level)), {x: Rat(-rest, slope)})
                return impossible(system.assumed & vanishes_identically(drift, system.states))
        return False

    @cached_property
    def clear_of_edges(self) -> Formula:
        """That nothing bounds the domain here but the zeros of the absent states."""
        system = self.system
        singular = [] if system.is_rational else singularities(system.field, system.states)
        faces = [Poly.variable(system.states[i]) for i in self.absent]
        edges = [*system.domain.polys, *(p for p in singular if p not in faces)]
        return all_of(
            nonzero(Rat(p)).subs(system.place(self.coordinates))
            for p in edges
            if system.moves(Rat(p))
        )

    @cached_property
    def has_room(self) -> Formula:
        """That the domain holds an open cone here. Otherwise a growing mode may lie outside it."""
        system = self.system

        def kept(direction: Sequence[Rat], bound: Atom) -> Formula:
            if bound.signs == ZERO or not system.moves(bound):
                return bound
            level, strict = product(map(Rat, bound.factors)), bound.signs & NONZERO
            slope = dot([diff(level, x) for x in system.states], direction)
            inward = zero(level) & atom(slope, strict) & analytic([level], system.states)
            return atom(level, strict) | inward

        axes = [[UNIT if x == y else NIL for y in system.states] for x in system.states]
        directions = [[-rat(x) for x in system.states], [UNIT] * system.size, *axes]
        cones = any_of(system.domain.mapped(partial(kept, d)) for d in directions)
        room = cones.subs(system.place(self.coordinates))
        return TRUE if implies(self.condition & system.assumed, room, GLANCE) else room

    def subs(self, values: dict[Var, Rat]) -> Site:
        coordinates = tuple(substitute(c, values) for c in self.coordinates)
        return Site(self.system, self.name, coordinates, self.condition.subs(values))


@lru_cache(maxsize=1000)
def _spectrum(matrix: Matrix) -> Spectrum:
    return Spectrum(matrix)


def coordinate_var(name: str, state: Var, signs: int | None = None) -> Var:
    return Var(f"{name}.{state.name}", signs or (ANY if state.signs == ANY else POS))


def at_rest(system: System) -> Formula:
    """That the states are an equilibrium in the domain."""
    return all_of(map(zero, system.field)) & system.defined & system.domain


def picked_by(system: System, name: str) -> Formula:
    """The condition on the states that the file gives for a named equilibrium."""
    arithmetic = Arithmetic(system.names)
    try:
        condition = arithmetic.condition(system.spec.expand(dict(system.spec.equilibria)[name]))
    except Undefined:
        return FALSE
    return condition & all_of(arithmetic.needs)


@lru_cache(maxsize=1000)
def sites(system: System, name: str, chosen: Formula = TRUE) -> list[Site]:
    """The faces on which an equilibrium may meet `chosen`, those with fewest species first."""

    def split(formula: Formula, coordinates: tuple[Rat, ...]) -> Iterator[Site]:
        if formula is FALSE:
            return
        if len(coordinates) == system.size:
            yield Site(system, name, coordinates, propagated(formula))
            return
        state = system.states[len(coordinates)]
        for value in [NIL] * (state.signs == NONNEG) + [rat(coordinate_var(name, state))]:
            yield from split(formula.subs({state: value}), (*coordinates, value))

    found = [site for site in split(chosen & at_rest(system), ()) if site.condition is not FALSE]
    return sorted(found, key=lambda site: (-len(site.absent), [-i for i in site.absent[::-1]]))


def feasible_sites(system: System, name: str, chosen: Formula = TRUE) -> list[Site]:
    """As `sites`, without some faces that plainly hold no equilibrium."""
    found = sites(system, name, chosen)
    if len(found) == 1:
        return found
    return [site for site in found if not impossible(site.condition & system.assumed, GLANCE)]


def how_many(system: System, chosen: Formula, number: int) -> Truth:
    """That at least `number` equilibria meet `chosen`, as a condition on the parameters."""
    return at_least(
        [branch for site in sites(system, "@", chosen) for branch in site.branches], number
    )


def some_distinct(system: System, chosen: Formula, names: Sequence[str]) -> Formula:
    """That new unknowns, one set for each name, are distinct equilibria that meet `chosen`."""
    faces = sites(system, "@", chosen)
    if len(faces) == 1:
        copies = [sites(system, name, chosen)[0] for name in names]
        points, conditions = (
            [site.coordinates for site in copies],
            [site.condition for site in copies],
        )
    else:
        points = [
            tuple(rat(coordinate_var(name, x, x.signs)) for x in system.states) for name in names
        ]
        conditions = [(chosen & at_rest(system)).subs(system.place(point)) for point in points]
    return all_of(conditions) & all_of(map(_comes_before, points, points[1:]))


def _comes_before(a: Sequence[Rat], b: Sequence[Rat]) -> Formula:
    gaps = [y - x for x, y in zip(a, b, strict=True)]
    return any_of(all_of(map(zero, gaps[:i])) & positive(gap) for i, gap in enumerate(gaps))
