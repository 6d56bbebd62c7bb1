"""Behaviour near an equilibrium where linearisation is not enough: normal forms and bifurcations."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from itertools import combinations_with_replacement, product
from typing import NamedTuple

from ..algebra.decide import implies
from ..algebra.extensions import diff, is_rational_in, substitute
from ..algebra.formula import (
    FALSE,
    NO,
    TRUE,
    Formula,
    Truth,
    all_of,
    any_of,
    atom,
    defined,
    negative,
    nonzero,
    positive,
    some,
    vanishes_identically,
    zero,
)
from ..algebra.lyapunov_coefficients import lyapunov_coefficient
from ..algebra.matrices import Vector, cofactor, determinant, dot, submatrix
from ..algebra.poly import ANY, NEG, NIL, NONNEG, POS, UNIT, ZERO, Rat, Var, rat, total
from ..algebra.spectrum import Factor
from ..errors import OutOfReach
from .sites import Site
from .theorems.positivity import keeps_orthant

_CHANGE = Var("~change", ANY)


@dataclass(frozen=True)
class _ZeroMode:
    """Null vectors for a simple zero eigenvalue, valid where `guard` holds; both are 1 at `index`."""

    guard: Formula
    index: int
    right: list[Rat]
    left: list[Rat]


class _Branching(NamedTuple):
    """At a simple zero eigenvalue: whether a parameter pushes along the null vector. Where it does
    not, whether the branching equation has two real roots."""

    unfolds: Formula
    splits: Formula


class CentreFlow(NamedTuple):
    """Where `guard` holds, u' = quadratic*u**2 + ..., for the change u of one state along the centre
    manifold. `cubic` is the next coefficient if that one is zero."""

    guard: Formula
    state: Var
    quadratic: Rat
    cubic: Rat


class _Outcomes(NamedTuple):
    """Sufficient conditions. A neutral point is Lyapunov stable, and not asymptotically so."""

    attracting: Formula
    escaping: Formula
    neutral: Formula


class Local:
    """Each formula is right where the Jacobian exists.

    `conserving` is where the field is shown to have an analytic integrating factor near the site.
    """

    def __init__(self, site: Site, conserving: Formula) -> None:
        self.site, self.system, self.spectrum = site, site.system, site.spectrum
        self.indices, self.conserving = range(site.system.size), conserving
        self._partials = cache(self._partials_up_to)

    def _require_values(self, derivatives: Iterable[Rat]) -> None:
        if not implies(
            self.site.condition & self.system.assumed & self.site.smooth,
            all_of(map(defined, derivatives)),
        ):
            raise OutOfReach(f"the field may lack higher derivatives at {self.site.name}")

    def _partials_up_to(self, highest: int) -> dict[tuple[int, ...], Rat]:
        """The non-zero partial derivatives of the field here, from the second on."""
        found = {}
        for i, order in product(self.indices, range(2, highest + 1)):
            for places in combinations_with_replacement(self.indices, order):
                value = self.system.field[i]
                for place in places:
                    value = diff(value, self.system.states[place])
                found[(i, *places)] = self.site.at(value)
        if not self.system.is_rational:
            self._require_values(found.values())
        return {key: value for key, value in found.items() if value}

    def _form(self, *vectors: Vector) -> list[Rat]:
        result = [NIL] * len(self.indices)
        for i, places in product(self.indices, product(self.indices, repeat=len(vectors))):
            term = self._partials(3).get((i, *sorted(places)), NIL)
            for vector, place in zip(vectors, places, strict=True):
                term *= vector[place]
            result[i] += term
        return result

    def lyapunov_coefficient(self, factor: Factor, order: int = 1) -> Rat:
        matrix = self.site.jacobian
        partials: dict[tuple[int, ...], Rat] = {
            (i, j): matrix[i][j] for i, j in product(self.indices, repeat=2) if matrix[i][j]
        }
        every = {**partials, **self._partials(2 * order + 1)}
        try:
            return lyapunov_coefficient(
                order, len(matrix), tuple(every), [factor.frequency_squared, *every.values()]
            )
        except ZeroDivisionError:
            return NIL

    def hopf_with_coefficient(self, *signs: int) -> Truth:
        """A Hopf point whose first Lyapunov coefficients have these signs."""

        def case(factor: Factor, truth: Truth) -> Truth:
            sure = truth.surely & all_of(
                atom(self.lyapunov_coefficient(factor, order), wanted)
                for order, wanted in enumerate(signs, 1)
            )
            return Truth(sure, sure | (truth.maybe & ~truth.surely if not truth.exact else FALSE))

        return some(case(factor, truth) for factor, truth in self.spectrum.hopf_cases)

    def hopf_crossing(self, parameter: str) -> Truth:
        """A Hopf point at which the last Hurwitz determinant changes at non-zero speed along the branch."""
        return some(
            truth & Truth.exactly(nonzero(speed))
            for truth, speed in self.crossing_speeds(parameter)
        )

    def crossing_speeds(self, parameter: str) -> Iterator[tuple[Truth, Rat]]:
        """For each way to be a Hopf point: a non-zero multiple of d(Re eigenvalue)/d(parameter)."""
        moved = self.system.perturbed(parameter, _CHANGE)
        names = [
            Var(f"~at.{i}", POS if c.signs == POS else ANY)
            for i, c in enumerate(self.site.coordinates)
        ]
        point = [rat(v) if c else NIL for v, c in zip(names, self.site.coordinates, strict=True)]
        field = moved.field_at(point)
        if any(field[i] for i in self.indices if not point[i]):
            # The branch may leave this face as the parameter moves.
            names = [Var(f"~at.{i}", ANY) for i in self.indices]
            point = list(map(rat, names))
            field = moved.field_at(point)
        live = [i for i in self.indices if point[i]]
        directions = [*(names[i] for i in live), _CHANGE]
        back = dict(zip(names, self.site.coordinates, strict=True)) | {_CHANGE: NIL}
        for factor, truth in Site(moved, "~at", tuple(point), TRUE).spectrum.hopf_cases:
            functions = [*(field[i] for i in live), factor.hurwitz(factor.degree - 1)]
            bordered = [[substitute(diff(f, v), back) for v in directions] for f in functions]
            yield truth.subs(back), determinant(bordered)

    @cached_property
    def _zero_modes(self) -> list[_ZeroMode]:
        matrix, simple = self.site.jacobian, self.spectrum.zero_of_order(1)
        if simple is FALSE:
            return []
        pivots = {j: pivot for j in self.indices if (pivot := cofactor(matrix, j, j))}
        sure = [j for j, pivot in pivots.items() if not pivot.signs & ZERO]
        return [
            _ZeroMode(
                simple & nonzero(pivots[j]),
                j,
                [cofactor(matrix, j, i) / pivots[j] for i in self.indices],
                [cofactor(matrix, i, j) / pivots[j] for i in self.indices],
            )
            for j in sure[:1] or pivots
        ]

    def _preimage(self, mode: _ZeroMode, vector: Vector) -> list[Rat]:
        """A solution h of J h = -vector, for a vector in the range of J."""
        kept = [i for i in self.indices if i != mode.index]
        minor = submatrix(self.site.jacobian, kept, kept)
        scale, span = determinant(minor), range(len(kept))
        solution = [
            -total(cofactor(minor, r, c) * vector[kept[r]] for r in span) / scale for c in span
        ]
        return [*solution[: mode.index], NIL, *solution[mode.index :]]

    def _quadratic(self, mode: _ZeroMode) -> Rat:
        """Has the sign of a in u' = a*u**2 + b*u**3, the flow on the centre manifold."""
        return dot(mode.left, self._form(mode.right, mode.right)) * dot(mode.left, mode.right)

    def _cubic(self, mode: _ZeroMode) -> Rat:
        """Has the sign of b, where a = 0."""
        q = mode.right
        bend = self._preimage(mode, self._form(q, q))
        return (
            dot(mode.left, self._form(q, q, q)) + 3 * dot(mode.left, self._form(q, bend))
        ) * dot(mode.left, q)

    @cached_property
    def fold(self) -> Formula:
        return any_of(mode.guard & nonzero(self._quadratic(mode)) for mode in self._zero_modes)

    def centre_flows(self) -> Iterator[CentreFlow]:
        for mode in self._zero_modes:
            scale = dot(mode.left, mode.right) ** 2
            terms = self._quadratic(mode) / (2 * scale), self._cubic(mode) / (6 * scale)
            yield CentreFlow(mode.guard, self.system.states[mode.index], *terms)

    def _is_cubic(self, mode: _ZeroMode, signs: int = NEG | POS) -> Formula:
        flat = mode.guard & zero(self._quadratic(mode))
        return FALSE if flat is FALSE else flat & atom(self._cubic(mode), signs)

    @cached_property
    def cusp(self) -> Formula:
        return any_of(map(self._is_cubic, self._zero_modes))

    def _branching(self, mode: _ZeroMode, parameter: str) -> _Branching:
        pushes = [diff(f, _CHANGE) for f in self.system.perturbed(parameter, _CHANGE).field]

        def here(value: Rat) -> Rat:
            found = self.site.at(substitute(value, {_CHANGE: NIL}))
            if not is_rational_in(value, [_CHANGE, *self.system.states]):
                self._require_values([found])
            return found

        push = list(map(here, pushes))
        unfolds = nonzero(dot(mode.left, push))
        if unfolds is TRUE:
            return _Branching(TRUE, FALSE)
        shear = [[here(diff(f, x)) for x in self.system.states] for f in pushes]
        p, q, v = mode.left, mode.right, self._preimage(mode, push)
        a = dot(p, self._form(q, q))
        b = dot(p, self._form(q, v)) + dot(p, [dot(row, q) for row in shear])
        second = [
            2 * dot(row, v) + here(diff(f, _CHANGE)) for row, f in zip(shear, pushes, strict=True)
        ]
        c = dot(p, self._form(v, v)) + dot(p, second)
        return _Branching(unfolds, ~unfolds & positive(b * b - a * c))

    def transcritical(self, parameter: str) -> Truth:
        """Two branches cross at an angle as `parameter` varies: the branching equation has two real roots."""
        crossing, turning = FALSE, FALSE
        for mode in self._zero_modes:
            unfolds, splits = self._branching(mode, parameter)
            turning |= mode.guard & unfolds
            if splits is not FALSE:
                crossing |= (
                    mode.guard
                    & nonzero(dot(mode.left, self._form(mode.right, mode.right)))
                    & splits
                )
        singular = zero(self.spectrum.charpoly[-1])
        return Truth(crossing, crossing | (singular & ~turning & ~self.fold))

    def pitchfork(self, parameter: str) -> Formula:
        """The recognition conditions of Golubitsky and Schaeffer (1985), II.9."""
        return any_of(
            self._is_cubic(mode) & self._branching(mode, parameter).splits
            for mode in self._zero_modes
        )

    def _stay_absent(self, parameter: str, indices: Sequence[int]) -> bool:
        """Whether the face on which these states are zero is invariant, whatever the parameter."""
        field = self.system.perturbed(parameter, _CHANGE).field
        face = {self.system.states[i]: NIL for i in indices}
        with suppress(ZeroDivisionError):
            return not any(substitute(field[i], face) for i in indices)
        return False

    def crossing_inward(self, parameter: str, signs: int) -> Truth:
        """A branch enters the domain here, on the side where this point's critical eigenvalue has these signs.

        With u > 0 inside the domain, u' = u*(eigenvalue + a*u + ...), so the branch lies where the
        eigenvalue has the sign of -a (Castillo-Chavez and Song 2004). Two cases are left open, since
        usage differs: a = 0 with the branch on that side; and a point that is stable on neither side.
        """
        absent, crossing = self.site.absent, self.transcritical(parameter)
        if not absent:
            return Truth(FALSE, crossing.maybe & ~self.site.clear_of_edges)
        if not self._stay_absent(parameter, absent):
            return Truth(FALSE, crossing.maybe)
        right, wrong = FALSE, FALSE
        for mode in self._zero_modes:
            a, q, splits = (
                self._quadratic(mode),
                mode.right,
                self._branching(mode, parameter).splits,
            )
            moving = [i for i in absent if q[i]]
            if moving and self._stay_absent(parameter, [i for i in absent if not q[i]]):
                right |= mode.guard & all_of(atom(-a * q[i], signs) for i in moving)
            against = any_of(atom(a * q[i], signs) for i in moving)
            bent = self._is_cubic(mode, signs) & any_of(nonzero(q[i]) for i in moving)
            wrong |= splits & ((mode.guard & against) | bent)
        exchanges = Factor(self.spectrum.charpoly[:-1]).stable
        return crossing & Truth(right & exchanges & self._admits_branches(parameter), ~wrong)

    def _admits_branches(self, parameter: str) -> Formula:
        """That `assume` shuts out no equilibrium near here, as a bound on the total population does not."""
        moved = self.system.perturbed(parameter, _CHANGE)
        at_rest = all_of(map(zero, moved.field)) & moved.defined
        is_idle = self.site.clear_of_edges is TRUE or (
            moved.is_rational and implies(at_rest, moved.domain)
        )
        return TRUE if is_idle else self.site.clear_of_edges

    @cached_property
    def bogdanov_takens(self) -> Formula:
        double = self.spectrum.zero_of_order(2)
        if double is FALSE:
            return FALSE
        minors = (cofactor(self.site.jacobian, i, j) for i, j in product(self.indices, repeat=2))
        return double & any_of(map(nonzero, minors))

    @cached_property
    def center(self) -> Truth:
        """Imaginary eigenvalues and an analytic integrating factor give a first integral (Reeb)."""
        if self.system.size != 2:
            return NO
        _, trace, det = self.spectrum.charpoly
        rotating = zero(trace) & positive(det)
        maybe = zero(trace) & atom(det, NONNEG)
        if rotating is FALSE:
            return Truth(FALSE, maybe)
        surely = (
            FALSE if self.site.absent else rotating & self.conserving & self.site.clear_of_edges
        )
        if surely == rotating:
            return Truth(surely, maybe)
        return Truth(surely, maybe & ~self.hopf_with_coefficient(NEG | POS).surely)

    def _enters(self, direction: Vector) -> Formula:
        return all_of(atom(direction[i], NONNEG) for i in self.site.absent)

    def _along_line(self, direction: Vector) -> Formula:
        """That the ray in `direction` lies in the domain and consists of equilibria."""
        line = [c + d * rat(_CHANGE) for c, d in zip(self.site.coordinates, direction, strict=True)]
        try:
            field = self.system.field_at(line)
        except ZeroDivisionError:
            return FALSE

        either_way = self._enters(direction) | self._enters([-d for d in direction])
        return (
            either_way
            & all_of(map(defined, direction))
            & all_of(vanishes_identically(f, [_CHANGE]) for f in field)
        )

    def _on_curve(self, mode: _ZeroMode) -> Formula:
        """That the centre manifold consists of equilibria."""
        # A conserved quantity makes one equation redundant; the others define a curve.
        curved = TRUE if self.system.conserved and not self.site.absent else FALSE
        return mode.guard & (curved | self._along_line(mode.right))

    def _at_hopf_point(self) -> _Outcomes:
        attracting, escaping, neutral = FALSE, FALSE, self.center.surely
        for factor, truth in self.spectrum.hopf_cases:
            others = all_of(f.stable for f in self.spectrum.factors if f is not factor)
            critical = truth.surely & factor.rest_stable & others & ~neutral
            if critical is not FALSE:
                coefficient = self.lyapunov_coefficient(factor)
                attracting |= critical & negative(coefficient)
                escaping |= critical & positive(coefficient)
        return _Outcomes(attracting, escaping, neutral)

    def _at_zero_eigenvalue(self) -> _Outcomes:
        attracting, escaping, neutral = FALSE, FALSE, FALSE
        for mode in self._zero_modes:
            critical = mode.guard & Factor(self.spectrum.charpoly[:-1]).stable
            a, b, q = self._quadratic(mode), self._cubic(mode), mode.right
            forward, backward = self._enters(q), self._enters([-entry for entry in q])
            # Solutions that would leave along the centre manifold would have to leave the domain.
            fenced = any_of(negative(a * q[i]) for i in self.site.absent)
            attracting |= critical & (fenced | (zero(a) & negative(b)))
            leaving = (positive(a) & forward) | (negative(a) & backward)
            escaping |= critical & (leaving | (zero(a) & positive(b) & (forward | backward)))
            neutral |= critical & self._on_curve(mode)
        return _Outcomes(attracting, escaping, neutral)

    def _where_valid(self, normal_form: Callable[[], _Outcomes]) -> _Outcomes:
        try:
            found = normal_form()
        except OutOfReach:
            return _Outcomes(FALSE, FALSE, FALSE)
        valid = self.site.clear_of_edges & keeps_faces(self.site)
        return _Outcomes(*(formula & valid for formula in found))

    @cached_property
    def on_centre_manifold(self) -> _Outcomes:
        """What the centre manifold theorem gives at a simple zero eigenvalue."""
        return self._where_valid(self._at_zero_eigenvalue)

    @cached_property
    def _outcomes(self) -> _Outcomes:
        both = zip(self._where_valid(self._at_hopf_point), self.on_centre_manifold, strict=True)
        return _Outcomes(*map(any_of, both))

    @cached_property
    def stable(self) -> Truth:
        attracting, escaping, neutral = self._outcomes
        axes = ([UNIT if i == j else NIL for j in self.indices] for i in self.indices)
        accompanied = any_of([*map(self._along_line, axes), *map(self._on_curve, self._zero_modes)])
        never = (self.spectrum.growing.surely & self.site.has_room) | escaping | neutral
        return Truth(
            self.spectrum.stable | attracting, ~(never | (accompanied & self.site.clear_of_edges))
        )

    @cached_property
    def unstable(self) -> Truth:
        attracting, escaping, neutral = self._outcomes
        return Truth(
            (self.spectrum.growing.surely & self.site.has_room) | escaping,
            ~(self.spectrum.stable | attracting | neutral),
        )


def keeps_faces(site: Site) -> Formula:
    """That near the site no solution makes an absent state negative."""
    system = site.system
    with suppress(ZeroDivisionError):
        if not any(substitute(system.field[i], {system.states[i]: NIL}) for i in site.absent):
            return TRUE
    inside = (positive(c) for i, c in enumerate(site.coordinates) if i not in site.absent)
    return all_of(inside) if keeps_orthant(system.whole) else FALSE


@lru_cache(maxsize=200)
def local(site: Site, conserving: Formula = FALSE) -> Local:
    """The behaviour near a site, within any totals that `assume` fixes."""
    site.system.spec.require_ode("a normal form of a flow")
    return Local(site.within, conserving)
