"""What every kind of model says about the modes of an equilibrium."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import combinations_with_replacement, product
from typing import ClassVar, NamedTuple

from ...algebra.asymptotics import Infinite
from ...algebra.complexes import Complex
from ...algebra.cubic_terms import cubic_term
from ...algebra.decide import implies
from ...algebra.extensions import diff, is_rational_in, substitute
from ...algebra.formula import FALSE, TRUE, Formula, Truth, analytic, any_of, atom, nonzero, some
from ...algebra.matrices import cofactor, determinant, dot
from ...algebra.poly import ANY, NEG, NIL, POS, UNIT, Rat, Var
from ...algebra.thinness import is_equational, is_thin
from ...errors import OutOfReach
from ...language.kinds import ODE
from ..local import Local, local
from ..sites import Site
from ..system import System, system_of

CHANGE = Var("~change", ANY)
Edges = tuple[tuple[Formula, Rat], ...]
# Values, each with where it is taken; and where there is a value at all.
Cases = tuple[list[tuple[Formula, Rat | Infinite]], Truth]


class Borders:
    """Where linearisation decides. As it stands, for ordinary differential equations."""

    def __init__(self, site: Site) -> None:
        self.site, self.system = site, site.system
        self.constants = frozenset(site.system.constants.values())

    @property
    def hyperbolic(self) -> Truth:
        return self.site.spectrum.hyperbolic

    @property
    def edges(self) -> Edges:
        """The ways to be on the border, each with a value that is zero there."""
        return self.site.spectrum.edges

    @property
    def border(self) -> Formula:
        """Holds wherever the equilibrium is not hyperbolic."""
        return ~self.hyperbolic.surely

    @property
    def is_exact(self) -> bool:
        """Whether `border` is close enough to the border to be printed as it."""
        return True

    def is_thin(self, scope: Formula) -> bool:
        return is_thin(scope, self.edges, self.constants)


class Onset(NamedTuple):
    """One way for a simple root, or pair, to be alone on the edge of the stable region.

    The root is a + b*sqrt(-square). Where `generic` fails, the cubic term decides nothing.
    """

    truth: Truth
    square: Rat
    a: Rat
    b: Rat
    generic: Formula = TRUE


class Modes(Borders):
    """The characteristic roots at an equilibrium. Each word in `words` is the method of that name.

    A predicate's method gives a Truth, and a term's gives Cases.
    """

    words: ClassVar[tuple[str, ...]]
    # Those for which `off_border` answers.
    bordered: ClassVar[tuple[str, ...]] = ("stable", "unstable")
    # Whether the Jacobian of the right side, and its eigenvalues, have a meaning.
    has_jacobian: ClassVar[bool] = True
    # For a written proof: the theorem behind each word.
    criteria: ClassVar[dict[str, str]]

    @property
    def decaying(self) -> Truth:
        """Every root is inside the stable region."""
        raise NotImplementedError

    @property
    def growing(self) -> Truth:
        """Some root is beyond its edge."""
        raise NotImplementedError

    @property
    def smooth(self) -> Formula:
        return self.site.smooth

    @property
    def hyperbolic(self) -> Truth:
        return self.decaying | self.growing

    @property
    def border(self) -> Formula:
        return any_of(part for part, _ in self.edges)

    @property
    def is_exact(self) -> bool:
        return all(value or part is FALSE for part, value in self.edges)

    def is_swept(self, scope: Formula, value: Rat, others: Sequence[Rat]) -> bool:
        """Whether `value` takes a whole interval of values in the scope, while `others` stay fixed."""
        tied = {v for part in scope.conjuncts if is_equational(part) for v in part.free}
        tied |= {v for other in others for v in other.free}
        loose = (v for v in value.free - tied if is_rational_in(value, [v]))
        moves = any(diff(value, v).signs in (POS, NEG) for v in loose)
        return moves and self.fills(scope)

    def fills(self, scope: Formula) -> bool:
        """That no inequalities pinch the scope to less than its equations leave."""
        return is_thin(scope, ((TRUE, UNIT),), self.constants)

    def off_border(self, word: str) -> tuple[Truth, Truth]:
        """Where a word with a border holds, and where it fails, with the border in neither."""
        room = Truth(self.site.has_room, TRUE)
        sink = self.decaying | (self.growing & ~room), self.growing & room
        return sink if word == "stable" else sink[::-1]

    def stable(self) -> Truth:
        return Truth(self.decaying.surely, ~(self.growing.surely & self.site.has_room))

    def unstable(self) -> Truth:
        return ~self.stable()

    def borderline(self) -> Truth:
        return ~self.hyperbolic

    @cached_property
    def resting(self) -> Local:
        """The flow with the same equilibria. It serves only to tell how their branches meet."""
        spec = self.system.spec
        symbols = (*spec.symbols, *spec.parameters)
        flow = replace(spec, equations=spec.at_rest, kind=ODE, symbols=symbols)
        return local(replace(self.site, system=system_of(flow, self.system.bindings)))

    def fold(self) -> Truth:
        return Truth.exactly(self.resting.fold)

    def transcritical(self, parameter: str | None = None) -> Truth:
        parameters = [parameter] if parameter else self.system.spec.parameters
        if not parameters:
            return Truth(FALSE, ~nonzero(self.resting.spectrum.charpoly[-1]))
        return some(map(self.resting.transcritical, parameters))

    def speed(self, value: Rat, moved: System) -> Rat:
        """A non-zero multiple of the derivative of `value` in CHANGE, as the equilibrium moves with it.

        The equilibrium must be a regular zero of the field.
        """

        def here(part: Rat) -> Rat:
            return self.site.at(substitute(part, {CHANGE: NIL}))

        self.require_analytic([*moved.field, value], [*moved.states, CHANGE])
        pushes, own = [here(diff(f, CHANGE)) for f in moved.field], here(diff(value, CHANGE))
        if not any(pushes):
            return own
        matrix, indices = self.resting.site.jacobian, range(moved.size)
        shifts = [dot([cofactor(matrix, j, i) for j in indices], pushes) for i in indices]
        slopes = [here(diff(value, x)) for x in moved.states]
        return own * determinant(matrix) - dot(slopes, shifts)

    def require_analytic(self, values: Sequence[Rat], variables: Sequence[Var]) -> None:
        there = analytic(values, variables).subs({CHANGE: NIL}).subs(self.place)
        is_plain = all(is_rational_in(value, variables) for value in values)
        if not is_plain and not implies(self.site.condition & self.system.assumed, there):
            raise OutOfReach(f"the model may lack higher derivatives at {self.site.name}")

    @cached_property
    def place(self) -> dict[Var, Rat]:
        """The equilibrium, for each variable of the right sides."""
        return self.system.place(self.site.coordinates)

    def cubic(self, onset: Onset, sides: Sequence[Rat], timing: Sequence[Rat] = ()) -> Rat:
        """The coefficient that is negative where the bifurcation is supercritical."""
        variables, partials = list(self.place), {}
        self.require_analytic(sides, variables)
        for (i, side), order in product(enumerate(sides), (1, 2, 3)):
            for places in combinations_with_replacement(range(len(variables)), order):
                value = side
                for place in places:
                    value = diff(value, variables[place])
                if value := substitute(value, self.place):
                    partials[(i, *places)] = value
        args = [onset.square, onset.a, onset.b, *timing, *partials.values()]
        return cubic_term(len(sides), tuple(partials), args)

    def directions(self) -> list[tuple[Onset, Rat]]:
        """Each bifurcation that has a direction, with its cubic coefficient."""
        raise NotImplementedError

    def _directed(self, signs: int) -> Truth:
        return some(
            onset.truth & Truth(onset.generic & atom(c, signs), ~onset.generic | atom(c, signs))
            for onset, c in self.directions()
        )

    def supercritical(self) -> Truth:
        return self._directed(NEG)

    def subcritical(self) -> Truth:
        return self._directed(POS)


def real_ratio(above: Complex, below: Complex) -> Rat:
    """Has the sign of the real part of the quotient."""
    return above.re * below.re + above.im * below.im
