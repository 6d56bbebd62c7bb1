"""Validated integration: Taylor's method on balls, for a system whose numbers are all given.

The set of states is carried as a box in a frame that turns with the flow (Lohner's QR method), so that it
shrinks where solutions do. Nedialkov, Jackson and Corliss, Appl. Math. Comput. 105 (1999), survey it.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from flint import arb, arb_mat, arb_poly, ctx, fmpq

from ..errors import OutOfReach
from . import numbers
from .extensions import Deferred, diff, exp, substitute
from .formula import Formula
from .points import truth_from_signs
from .poly import ANY, Poly, Rat, Var, rat
from .taylor import Program, coefficients, sensitivities

BITS = 128
_MOST_STEPS, _MOST_RETRIES = 12_000, 30


class Accuracy(NamedTuple):
    """The order of Taylor's polynomial, and the relative error of one step in bits."""

    order: int
    bits: int


# Where digits are asked for; where only the outcome is; and for a first try where solutions contract.
FINE, COARSE, ROUGH = Accuracy(14, 54), Accuracy(14, 38), Accuracy(10, 20)


@dataclass(frozen=True)
class Problem:
    """An initial value problem in which only the states are variables. Its solution ends where `defined` fails."""

    states: tuple[Var, ...]
    field: tuple[Rat, ...]
    initial: tuple[Rat, ...]
    defined: Formula

    def is_defined_on(self, box: Sequence[Any]) -> bool:
        """Finite balls do not show this: a pole may cancel, and a root is zero at negative numbers."""
        place = dict(zip(self.states, box, strict=True))
        found = truth_from_signs(
            self.defined, lambda poly: numbers.ball_signs(numbers.ball(Rat(poly), place))
        )
        return found is True

    @cached_property
    def jacobian(self) -> list[list[Rat]]:
        return [[numbers.reduced(diff(f, x)) for x in self.states] for f in self.field]

    @cached_property
    def start(self) -> Enclosure:
        with ctx.workprec(BITS):
            return Enclosure.of(self, [numbers.ball(x) for x in self.initial])

    def chart(self, start: Sequence[Any]) -> Chart:
        """In logarithms, a species that all but dies out is followed as closely as any other."""
        pairs = zip(self.states, self.field, start, strict=True)
        return _chart(self, tuple(x0 > 0 and not f.num.coefficients(x)[0] for x, f, x0 in pairs))


class Chart:
    """The problem with the logarithms of some states in their place."""

    def __init__(self, problem: Problem, logged: tuple[bool, ...]) -> None:
        self.problem, self.logged = problem, logged
        pairs = list(zip(problem.states, logged, strict=True))
        names = [Var(x.name, ANY, tag="~log") if is_log else x for x, is_log in pairs]
        back = {x: exp(rat(u)) for x, u in zip(problem.states, names, strict=True) if x != u}
        field = [
            substitute(f / rat(x) if is_log else f, back)
            for f, (x, is_log) in zip(problem.field, pairs, strict=True)
        ]
        with ctx.workprec(BITS):
            self.field = Program(names, field)
            self.jacobian = Program(names, [diff(f, u) for f in field for u in names])

    def place(self, state: Sequence[Any]) -> list[Any]:
        return [x.log() if is_log else x for x, is_log in zip(state, self.logged, strict=True)]

    def state(self, place: Sequence[Any]) -> list[Any]:
        return [u.exp() if is_log else u for u, is_log in zip(place, self.logged, strict=True)]

    def speeds_on(self, box: Sequence[Any]) -> list[Any]:
        """Raises ValueError unless the problem is defined throughout this box of the chart."""
        if not self.problem.is_defined_on(self.state(box)):
            raise ValueError
        return [series[0] for series in self.field([[u] for u in box], 1)]

    def sizes(self, box: Sequence[Any]) -> list[Any]:
        """What an error in each coordinate is measured against."""
        floor = max(abs(u).upper() for u in box) / 2**16 + arb(2) ** -200
        pairs = zip(box, self.logged, strict=True)
        return [arb(1) if is_log else abs(u).upper() + floor for u, is_log in pairs]


_chart = lru_cache(maxsize=50)(Chart)


@dataclass(frozen=True)
class Enclosure:
    """At `time`, each solution is at centre + shape*r + frame*e in the chart.

    Here r is in the unit cube, and tells where it started; e is among `errors`.
    """

    chart: Chart
    time: Any
    centre: Any
    shape: Any
    frame: Any
    errors: Any

    def spread(self, view: Any) -> Any:
        """`view` times their offsets from the centre."""
        return _over_cube(view * self.shape) + (view * self.frame) * self.errors

    @cached_property
    def box(self) -> list[Any]:
        """It holds them, and the centre too."""
        with ctx.workprec(BITS):
            pairs = zip(self.centre.entries(), self.spread(1).entries(), strict=True)
            return [c + e.union(0) for c, e in pairs]

    @property
    def state(self) -> list[Any]:
        with ctx.workprec(BITS):
            return self.chart.state(self.box)

    @staticmethod
    def spanning(chart: Chart, centre: Any, shape: Any) -> Enclosure:
        frame = _diagonal([1] * len(chart.logged))
        return Enclosure(chart, fmpq(0), centre.mid(), shape, frame, centre - centre.mid())

    @staticmethod
    def within(chart: Chart, box: Sequence[Any]) -> Enclosure:
        centre = arb_mat([[u.mid()] for u in box])
        return Enclosure.spanning(chart, centre, _diagonal([u.rad() for u in box]))

    @staticmethod
    def of(problem: Problem, state: Sequence[Any]) -> Enclosure:
        chart = problem.chart(state)
        with ctx.workprec(BITS):
            return Enclosure.within(chart, chart.place(state))


def _diagonal(entries: Sequence[Any]) -> Any:
    return arb_mat(
        [[x if i == j else 0 for j in range(len(entries))] for i, x in enumerate(entries)]
    )


def _over_cube(matrix: Any) -> Any:
    return matrix * arb_mat([[arb(0, 1)]] * matrix.ncols())


def _horner(terms: Sequence[Any], at: Any) -> Any:
    result = terms[-1]
    for term in reversed(terms[:-1]):
        result = result * at + term
    return result


def _swept(terms: Sequence[Any], h: Any) -> Any:
    """The range of a polynomial from 0 to h."""
    middle, *rest = arb_poly(list(terms))(arb_poly([h / 2, h / 2])).coeffs() or [arb(0)]
    return middle + arb(0, sum(map(abs, rest), arb(0)).upper())


def _remainders(
    chart: Chart, series: list[list[Any]], h: Any, accuracy: Accuracy
) -> tuple[list[Any], Any] | None:
    """What the polynomials leave out after a time h, and its ratio to what is allowed.

    If that ratio is at most 1, no solution can reach the side of the box on which they were found.
    """
    swept, (order, bits) = [_swept(terms, h) for terms in series], accuracy
    margins = [(size * arb(2) ** -bits).mid() for size in chart.sizes(swept)]
    box = [s + arb(0, 2 * m) for s, m in zip(swept, margins, strict=True)]
    if not chart.problem.is_defined_on(chart.state(box)):
        return None
    found = [terms[-1] * h**order for terms in coefficients(chart.field, box, order)]
    ratios = [abs(r) / m for r, m in zip(found, margins, strict=True)]
    return (found, max(r.upper() for r in ratios)) if all(r.is_finite() for r in ratios) else None


def _orthonormal(matrix: Any, offsets: Any) -> Any:
    """Nearly orthonormal columns, the first along the longest edge of the set. Any frame would be right."""
    columns = [arb_mat([[x.mid()] for x in column]) for column in matrix.transpose().tolist()]
    edges = [
        ((c.transpose() * c)[0, 0] * (r.rad() + arb(2) ** -300) ** 2).mid()
        for c, r in zip(columns, offsets.entries(), strict=True)
    ]
    found: list[Any] = []
    for j in sorted(range(len(columns)), key=lambda j: -edges[j]):
        column = columns[j]
        for earlier in found:
            column -= earlier * (earlier.transpose() * column)[0, 0]
        found.append((column / (column.transpose() * column)[0, 0].sqrt()).mid())
    return arb_mat([column.entries() for column in found]).transpose()


def _step(now: Enclosure, h: Any, accuracy: Accuracy) -> tuple[Enclosure, Any]:
    """The set after a time of at most h, and the step to try next. Raises ValueError if there is none."""
    field, jacobian, order = now.chart.field, now.chart.jacobian, accuracy.order
    series = coefficients(field, now.box, order - 1)
    for _ in range(_MOST_RETRIES):
        found = None
        with suppress(ValueError):
            found = _remainders(now.chart, series, arb(h), accuracy)
        # The remainder grows like a higher power than the order, as the box grows too.
        gain = arb(0.5) if found is None else (found[1] * 4 + 2**-20) ** (-1 / arb(2 * order))
        with ctx.workprec(12):
            following = (arb(h) * gain.max(0.25)).mid().fmpq()
        if found is not None and found[1] <= 1:
            break
        h = following
    else:
        raise ValueError
    assert found is not None
    central = coefficients(field, now.centre.entries(), order - 1)
    ends = arb_mat([[_horner(c, arb(h)) + r] for c, r in zip(central, found[0], strict=True)])
    slopes = _horner(sensitivities(jacobian, series, order), arb(h))
    shape, moved = slopes * now.shape, slopes * now.frame
    frame = _orthonormal(moved, now.errors)
    back, fresh = frame.inv(), ends - ends.mid() + _over_cube(shape - shape.mid())
    errors = (back * moved) * now.errors + back * fresh
    return Enclosure(now.chart, now.time + h, ends.mid(), shape.mid(), frame, errors), following


def followed(
    now: Enclosure, until: Any = None, accuracy: Accuracy = FINE, most: int = _MOST_STEPS
) -> Iterator[Enclosure]:
    """Sets that hold the same solutions at rising times, for as long as they stay useful."""
    h = fmpq(1, 64)
    for _ in range(most):
        with ctx.workprec(BITS):
            try:
                now, h = _step(now, h if until is None else min(h, until - now.time), accuracy)
            except (ValueError, ZeroDivisionError):
                return
            size = max(now.chart.sizes(now.box))
        yield now
        if now.time == until or not all(100 * u.rad() < size for u in now.box):
            return


@lru_cache(maxsize=20)
def _state_at(problem: Problem, time: Rat) -> list[Any] | None:
    for enclosure in followed(problem.start, time.number):
        if enclosure.time == time.number:
            return enclosure.state
    return None


class _Enclosed(Deferred):
    enclosure: Any

    def ball(self, args: Sequence[Any]) -> Any:
        return self.enclosure


def enclosed(enclosure: Any, label: str) -> Rat:
    """A number that is known only to lie in this ball. `label` tells it from every other."""
    extension = _Enclosed.of(signs=ANY, label=label)
    extension.enclosure = enclosure
    return Rat(Poly.variable(extension))


def flow_value(problem: Problem, index: int, time: Rat) -> Rat:
    """One state at a rational time. Raises OutOfReach unless the solution is shown to last till then."""
    if not time:
        return problem.initial[index]
    if time.number is None or time.number < 0:
        raise OutOfReach("the solution can be enclosed only at a rational time")
    state = _state_at(problem, time)
    if state is None:
        raise OutOfReach("the validated integration did not reach that time")
    return enclosed(state[index], f"{problem}{index}@{time}")
