"""Delay equations: the roots of det(z - A - B*exp(-z*tau)), factor by factor.

With several delays, each factor must hold powers of one exponential, such as that of their sum.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from ...algebra import numbers
from ...algebra.asymptotics import Infinite
from ...algebra.circular import cos, sin
from ...algebra.complexes import Complex
from ...algebra.decide import FULL, GLANCE
from ...algebra.extensions import diff, is_rational_in, substitute
from ...algebra.formula import (
    FALSE,
    TRUE,
    YES,
    Formula,
    Truth,
    all_of,
    analytic,
    any_of,
    atom,
    every,
    nonzero,
    some,
    zero,
)
from ...algebra.matrices import determinant, dot
from ...algebra.points import holds
from ...algebra.poly import ANY, NEG, NIL, NONNEG, UNIT, ZERO, Poly, Rat, Var, rat, total
from ...algebra.quasipolynomials import ROOT, TURN, Quasipolynomial, at_complex
from ...algebra.thinness import is_thin
from ...algebra.transcendental import least_root
from ...errors import OutOfReach
from ...language.arithmetic import Arithmetic
from ...language.kinds import Delay
from ...language.syntax import conjunction
from ..sites import feasible_sites, picked_by
from ..system import System, system_of
from .modes import CHANGE, Cases, Edges, Modes, Onset, real_ratio

# The highest power of one exponential that a factor may hold.
_MOST_POWERS = 4


class Delayed:
    """The right sides of a system, with variables of their own for the delayed states."""

    def __init__(self, system: System) -> None:
        kind = system.spec.kind
        assert isinstance(kind, Delay)
        self.system, lags = system, range(len(kind.lags))
        self.past = [[Var(f"{x.name}@{j}", x.signs) for x in system.states] for j in lags]
        # Each stands for exp(-ROOT*lag).
        self.turns = [Var(f"~turn{j}", ANY) for j in lags]
        self.present = {
            v: rat(x) for vs in self.past for v, x in zip(vs, system.states, strict=True)
        }
        arithmetic = Arithmetic(system.names | {v.name: rat(v) for v in self.present}, True)
        self.sides = [arithmetic.real(kind.apart(f)) for f in system.spec.equations]

    def matrix(self) -> list[list[Rat]]:
        """A + B*u + ..., at any constant state."""
        weights = [UNIT, *map(rat, self.turns)]
        columns = list(zip(self.system.states, *self.past, strict=True))
        return [
            [substitute(dot([diff(f, v) for v in own], weights), self.present) for own in columns]
            for f in self.sides
        ]


def characteristic(matrix: list[list[Rat]]) -> Rat:
    rows = enumerate(matrix)
    return determinant([[rat(ROOT) * int(i == j) - x for j, x in enumerate(r)] for i, r in rows])


class DelayModes(Modes):
    words = (
        "stable", "unstable", "borderline", "hopf", "supercritical", "subcritical", "fold",
        "transcritical", "critical_delay", "frequency", "lyapunov_coefficient",
    )  # fmt: skip
    has_jacobian = False
    criteria = {
        "stable": "An equilibrium is stable if every root of the characteristic equation has a negative real part, and unstable if one has a positive real part. As the delay grows from zero, their number on the right changes only where a pair crosses the imaginary axis (Cooke and van den Driessche).",
        "hopf": "At a Hopf point one simple pair of roots of the characteristic equation is alone on the imaginary axis. Its frequency makes the delayed and the undelayed terms equal in size, and the delay matches their angles.",
        "supercritical": "The sign of the first Lyapunov coefficient, on the centre manifold, gives the direction.",
        "critical_delay": "The critical delay is the least at which the characteristic equation has a root on the imaginary axis.",
    }  # fmt: skip

    @cached_property
    def delayed(self) -> Delayed:
        return Delayed(self.system)

    @cached_property
    def place(self) -> dict[Var, Rat]:
        here = self.system.place(self.site.coordinates)
        return here | {v: substitute(x, here) for v, x in self.delayed.present.items()}

    @cached_property
    def smooth(self) -> Formula:
        sides, variables = self.delayed.sides, list(self.place)
        if all(is_rational_in(f, variables) for f in sides):
            return TRUE
        return analytic(sides, variables).subs(self.place)

    @cached_property
    def function(self) -> Rat:
        """The characteristic function, in ROOT and one exponential for each delay."""
        try:
            matrix = [list(map(self.site.at, row)) for row in self.delayed.matrix()]
        except ZeroDivisionError:
            raise OutOfReach(f"the model is not differentiable at {self.site.name}") from None
        for i, row in enumerate(matrix):
            # The site's own Jacobian is shorter, since it uses the equations of equilibrium.
            row[i] += self.site.jacobian[i][i] - substitute(
                row[i], dict.fromkeys(self.delayed.turns, UNIT)
            )
        return characteristic(matrix)

    def _in_one_exponential(self, factor: Poly, lags: list[Rat]) -> tuple[Rat, Rat]:
        """A monic factor in ROOT and TURN, and the lag of TURN."""
        terms = factor.collect(self.delayed.turns)
        delays = {powers: dot(list(map(rat, powers)), lags) for powers in terms}
        unit = next(filter(None, delays.values()), UNIT)
        allowed = {rat(k): k for k in range(_MOST_POWERS + 1)}
        steps = (unit / k for k in range(1, _MOST_POWERS + 1))
        step = next((s for s in steps if all(d / s in allowed for d in delays.values())), None)
        if step is None:
            raise OutOfReach("the characteristic equation holds two independent delays")
        value = total(Rat(c) * rat(TURN) ** allowed[delays[p] / step] for p, c in terms.items())
        return value / Rat(factor.coefficients(ROOT)[-1]), step

    def _factors(self, lags: list[Rat]) -> list[Quasipolynomial]:
        return [
            Quasipolynomial(*self._in_one_exponential(factor, lags))
            for factor, count in self.function.num.factors()[1]
            for _ in range(count if ROOT in factor.vars else 0)
        ]

    @cached_property
    def factors(self) -> list[Quasipolynomial]:
        return self._factors(list(self.system.extras))

    @cached_property
    def decaying(self) -> Truth:
        return every(factor.stable for factor in self.factors)

    @cached_property
    def growing(self) -> Truth:
        return some(factor.growing for factor in self.factors)

    def _edges(self, swept: list[Quasipolynomial]) -> Edges:
        """A factor that is `swept` has roots on the axis at isolated delays, where its passages are known."""
        found, calm = [], all_of(atom(f.at_zero, NONNEG) for f in self.factors)
        for f in self.factors:
            found.append((zero(f.at_zero), f.at_zero))
            if not f.is_delayed:
                found.append((f.pair.maybe, f.undelayed.hurwitz(f.undelayed.degree - 1)))
            elif f in swept:
                # Only a root that is there without delay can be there at every delay.
                start = f.undelayed
                found.append((start.pair.maybe & ~f.passages[1], start.hurwitz(start.degree - 1)))
            else:
                found += [(calm & part, value) for part, value in f.meetings]
        return tuple(found)

    @cached_property
    def edges(self) -> Edges:
        return self._edges([])

    def is_thin(self, scope: Formula) -> bool:
        swept = [f for f in self.factors if self.is_swept(scope, f.lag, [f.value])]
        # Angles are slow to rule out, and a claim that keeps clear of them needs no border.
        is_costly = any(f.passages[0] and f not in swept for f in self.factors)
        return is_thin(scope, self._edges(swept), self.constants, GLANCE if is_costly else FULL)

    @cached_property
    def _onsets(self) -> dict[Onset, Quasipolynomial]:
        def clear(factor: Quasipolynomial) -> Truth:
            return Truth.exactly(nonzero(factor.at_zero)) & ~factor.pair

        return {
            Onset(
                truth & every(clear(g) for g in self.factors if g is not f), UNIT, NIL, frequency
            ): f
            for f in self.factors
            for truth, frequency in f.pairs
        }

    @cached_property
    def _unlisted(self) -> Truth:
        return Truth(FALSE, ~all_of(f.passages[1] for f in self.factors))

    def _turns(self, onset: Onset) -> list[Complex]:
        return [Complex(cos(onset.b * lag), -sin(onset.b * lag)) for lag in self.system.extras]

    def hopf(self, parameter: str | None = None) -> Truth:
        found = (
            o.truth & self._crosses(o, parameter) if parameter else o.truth for o in self._onsets
        )
        return some(found) | self._unlisted

    def _moves_coefficients(self, moved: System) -> bool:
        return any(CHANGE in f.free for f in Delayed(moved).sides)

    def _crosses(self, onset: Onset, parameter: str) -> Truth:
        moved, turns = self.system.perturbed(parameter, CHANGE), self.delayed.turns
        stretches = [substitute(diff(lag, CHANGE), {CHANGE: NIL}) for lag in moved.extras]
        if len(turns) == 1 and self.system.extras[0] and not self._moves_coefficients(moved):
            # Every passage crosses as the lag grows, and a pair of an undelayed factor does not.
            return Truth.exactly(nonzero(stretches[0]) if self._onsets[onset].is_delayed else FALSE)
        function, z = characteristic(Delayed(moved).matrix()), rat(ROOT)
        pulls = [-rat(u) * diff(function, u) for u in turns]
        # To first order, a change of a lag multiplies its exponential by 1 - z*change.
        pushed = self.speed(function + rat(CHANGE) * z * dot(pulls, stretches), moved)
        slope = diff(function, ROOT) + dot(pulls, self.system.extras)
        slope = self.site.at(substitute(slope, {CHANGE: NIL}))
        there = {ROOT: Complex(NIL, onset.b), **dict(zip(turns, self._turns(onset), strict=True))}
        speed = nonzero(real_ratio(at_complex(pushed, there), at_complex(slope, there)))
        return Truth(speed, speed | ~onset.truth.surely)

    def directions(self) -> list[tuple[Onset, Rat]]:
        def timing(onset: Onset) -> Iterator[Rat]:
            for lag, turn in zip(self.system.extras, self._turns(onset), strict=True):
                yield from (lag, *turn)

        return [(o, self.cubic(o, self.delayed.sides, [*timing(o)])) for o in self._onsets]

    def _directed(self, signs: int) -> Truth:
        return super()._directed(signs) | self._unlisted

    def lyapunov_coefficient(self) -> Cases:
        return [(onset.truth.surely, value) for onset, value in self.directions()], self.hopf()

    def _at_simple_zero(self, branches: Truth) -> Truth:
        """The delay changes the multiplicity of a zero root, and not how the branches meet."""
        turns = self.delayed.turns
        pulls = [diff(self.function, u) for u in turns]
        slope = diff(self.function, ROOT) - dot(pulls, self.system.extras)
        origin = {ROOT: NIL} | dict.fromkeys(turns, UNIT)
        simple = zero(substitute(self.function, origin)) & nonzero(substitute(slope, origin))
        unclear = Truth(FALSE, ~self.resting.spectrum.zero_of_order(1))
        return Truth.exactly(simple) & (branches | unclear)

    def fold(self) -> Truth:
        return self._at_simple_zero(super().fold())

    def transcritical(self, parameter: str | None = None) -> Truth:
        return self._at_simple_zero(super().transcritical(parameter))

    @cached_property
    def moves_with_delay(self) -> bool:
        """Whether the coefficients do. Raises OutOfReach if there are several delays."""
        lag, *others = self.system.spec.kind.parts
        if others:
            raise OutOfReach("with several delays, there is no one critical delay")
        moved = (self.system.perturbed(key, CHANGE) for key in lag.names)
        return any(map(self._moves_coefficients, moved))

    @cached_property
    def _sweep(self) -> tuple[Formula, Formula, list[tuple[Formula, Rat, Rat]]]:
        """With fixed coefficients: where a root is on the axis without delay; where none is, and the
        list is whole; and the list, of each frequency's guard, its least delay, and itself."""
        factors = self._factors([UNIT])
        at_once = any_of(~f.undelayed.hyperbolic.maybe for f in factors)
        known = all_of(f.is_counted & f.undelayed.hyperbolic.surely for f in factors)
        lags = [(g, x / f.lag, omega) for f in factors for g, x, omega in f.first_lags]
        return at_once, known, lags

    def outlasts(self, value: Rat, signs: int) -> Truth:
        """That the critical delay less `value` is positive, or not negative. It needs no least one."""
        at_once, known, lags = self._sweep
        each = all_of(~guard | atom(lag - value, signs) for guard, lag, _ in lags)
        surely = (at_once & atom(-value, signs)) | (known & each)
        return Truth(surely, surely | ~(at_once | known))

    @cached_property
    def _first(self) -> list[tuple[Formula, Rat | Infinite, Rat | None]]:
        """The critical delay and its frequency, case by case."""
        if self.moves_with_delay:
            return [self._first_along_branch()]
        at_once, known, lags = self._sweep
        found: list[tuple[Formula, Rat | Infinite, Rat | None]] = [(at_once, NIL, None)]
        for i, (guard, value, omega) in enumerate(lags):
            # A tie leaves the frequency open, and the next case has the delay.
            rivals = [(g, x) for j, (g, x, _) in enumerate(lags) if j != i]
            for signs, frequency in ((NEG, omega), (ZERO, None)):
                least = all_of(~g | atom(value - x, signs | NEG) for g, x in rivals)
                tied = any_of(g & zero(value - x) for g, x in rivals) if frequency is None else TRUE
                found.append((known & guard & least & tied, value, frequency))
        return [*found, (known & ~any_of(guard for guard, _, _ in lags), Infinite(1), None)]

    def _first_along_branch(self) -> tuple[Formula, Rat | Infinite, Rat | None]:
        """Where the coefficients move with the delay, its least zero is sought along the branch."""
        spec, (lag,) = self.system.spec, self.system.spec.kind.parts
        moving = OutOfReach(
            "the coefficients move with the delay, so its critical value needs numbers for all else, and a formula for the equilibrium"
        )
        if lag.op != "name":
            raise moving
        var = self.system.constants[lag.text]
        values = tuple(v for v in spec.values if v[0] != lag.text)
        bindings = tuple(b for b in self.system.bindings if b[0] != var)
        if any(value.free for _, value in bindings):
            raise moving
        # What is assumed of the delay does not bound its critical value.
        assume = conjunction(p for p in spec.expand(spec.assume).conjuncts if lag not in p.walk())
        free = system_of(replace(spec, values=values, assume=assume), bindings)
        sites = feasible_sites(free, self.site.name, picked_by(free, self.site.name))
        if free.parameters != (var,) or len(sites) != 1 or not sites[0].explicit:
            raise moving
        (branch,) = sites[0].branches
        along = DelayModes(sites[0].subs(branch.solved))
        meetings = [(part, f) for f in along.factors for part in (zero(f.at_zero), f.pair.maybe)]
        possible = branch.condition & any_of(part for part, _ in meetings)
        zeros = [(o.truth.surely & branch.condition, o.b) for o in along._onsets]
        first = least_root(possible, any_of(part for part, _ in zeros), var)
        if first is None:
            raise OutOfReach("no least delay with a root on the axis was found along the branch")
        omegas = [substitute(w, {var: first}) for part, w in zeros if holds(part, {var: first})]
        return TRUE, first, numbers.reduced(omegas[0])

    def critical_delay(self) -> Cases:
        return [(guard, value) for guard, value, _ in self._first], YES

    def frequency(self) -> Cases:
        """Of the pair on the axis; if there is none, of that at the critical delay."""
        found: list[tuple[Formula, Rat | Infinite]] = [(o.truth.surely, o.b) for o in self._onsets]
        try:
            first = self._first
        except OutOfReach:
            return found, Truth(self.hopf().surely, TRUE)
        passages = [(f, p) for f in self.factors for p in f.passages[0]]
        clear = all_of(f.passages[1] if f.is_delayed else ~f.pair.maybe for f in self.factors)
        for guard, _, omega in first:
            if omega:
                others = (f.meets_axis(p).maybe for f, p in passages if p.frequency != omega)
                found.append((guard & clear & ~any_of(others), omega))
        never = any_of(guard for guard, value, _ in first if isinstance(value, Infinite))
        return found, Truth(any_of(guard for guard, _ in found), ~never)
