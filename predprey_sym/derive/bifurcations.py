"""Follow every equilibrium as one parameter varies. Special points come from elimination."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from ..algebra import numbers
from ..algebra.counting import critical_polynomials, solution_points
from ..algebra.extensions import extensions_of, root
from ..algebra.formula import Formula, atom
from ..algebra.points import Point, holds, value_at
from ..algebra.poly import NONNEG, Rat, Var, rat
from ..algebra.relaxation import is_algebraic, relaxed
from ..algebra.triangular import Branch, branches
from ..errors import OutOfReach
from ..kernel.local import local
from ..kernel.sites import Site, feasible_sites
from ..kernel.system import System, system_of
from ..language.records import Spec
from ..language.syntax import Node, call, compare, conjunction, name, number
from ..search.rest_points import branch_points, rest_points
from .numerical import digits_of, holds_at, numbers_at, site_at
from .records import DIRECTIONS, Bifurcations, SpecialPoint, Stretch, Sweep, swept

_SITE = "@"


def _kinds(parameter: Var) -> dict[str, Node]:
    """The first of these statements that holds at a point gives its kind."""
    label, varied = name(_SITE), name(parameter.name)
    crossing, branching = call("hopf", label, varied), call("transcritical", label, varied)
    return {
        "supercritical Hopf": conjunction([crossing, call("supercritical", label)]),
        "subcritical Hopf": conjunction([crossing, call("subcritical", label)]),
        "Bautin": conjunction([call("hopf", label), call("bautin", label)]),
        "degenerate Hopf": crossing,
        "imaginary pair without crossing": conjunction(
            [call("hopf", label), Node("not", (crossing,))]
        ),
        "imaginary pair": call("hopf", label),
        "Bogdanov-Takens": call("bogdanov_takens", label),
        "transcritical": branching,
        "pitchfork": call("pitchfork", label, varied),
        "cusp": call("cusp", label),
        "fold": conjunction([call("fold", label), Node("not", (branching,))]),
        "degenerate zero eigenvalue": compare(call("det", label), "==", number(0)),
    }


def _classified(site: Site, parameter: Var, point: Point) -> SpecialPoint:
    near, frequency, coefficient = local(site), None, None
    for factor, truth in near.spectrum.hopf_cases:
        if holds(truth.surely, point):
            frequency = digits_of(root(value_at(factor.frequency_squared, point), 2))
            with suppress(OutOfReach):
                coefficient = digits_of(value_at(near.lyapunov_coefficient(factor), point))
    candidates = (
        item for item in _kinds(parameter).items() if item[1].mentions("hopf") == bool(frequency)
    )
    kind = next(
        (kind for kind, statement in candidates if holds_at(site, statement, point)), "degenerate"
    )
    coordinates = tuple(digits_of(value_at(c, point)) for c in site.coordinates)
    sides = (call(word, name(_SITE), name(parameter.name)) for word in DIRECTIONS)
    direction = next((s.text for s in sides if site.absent and holds_at(site, s, point)), None)
    value = digits_of(point[parameter])
    return SpecialPoint(kind, value, coordinates, frequency, coefficient, direction)


def _solved(branch: Branch) -> tuple[list[Point], bool]:
    """A value such as 3*sqrt(3) becomes one more unknown, so that a multiple root is not missed."""
    if extensions_of(branch.condition.vars) and is_algebraic(branch.condition):
        plain = relaxed(branch.condition, inequalities=False)
        points = solution_points(plain, sorted({*plain.free, *branch.unknowns}))
        if branch.unknowns and points is not None:
            return points, True
    return branch_points(branch)


def _critical(site: Site, parameter: Var, within: Formula) -> tuple[list[Point], bool]:
    """The isolated points of a face's branches at which an eigenvalue lies on the imaginary axis."""
    found: dict[tuple[Rat, ...], Point] = {}
    unknowns, complete = (*site.unknowns, parameter), True
    tests = [test for test, _ in site.within.spectrum.edges]
    for branch in (b for test in tests for b in branches(site.condition & within & test, unknowns)):
        points, whole = ([], True) if branch.family else _solved(branch)
        complete &= whole
        for point in points:
            full = {var: value_at(branch.value(rat(var)), point) for var in unknowns}
            found.setdefault(
                tuple(rat(round(numbers.approximate(v, 256), 40)) for v in full.values()), full
            )
    return list(found.values()), complete


def _breaks(site: Site, parameter: Var) -> Iterator[Rat]:
    """Values at which a branch may leave the domain, perhaps for infinity."""
    for branch in site.branches:
        if not extensions_of(branch.condition.vars) and (branch.explicit or branch.degree):
            polys = branch.condition.polys if branch.explicit else critical_polynomials(branch)
            yield from numbers.real_roots([poly for poly in polys if poly.vars == (parameter,)])


def _stretches(
    system: System, parameter: Var, ends: list[Rat], special: set[Node]
) -> Iterator[Stretch]:
    earlier: Stretch | None = None
    widest = Fraction(0)
    for low, high in zip(ends, ends[1:], strict=False):
        a, b = numbers.bounds(low)[1], numbers.bounds(high)[0]
        sample = numbers.simplest_between((3 * a + b) / 4, (a + 3 * b) / 4)
        fixed = system.bound({parameter: rat(sample)})
        equilibria = tuple(numbers_at(site_at(fixed, point)) for point in rest_points(fixed).points)
        stretch = Stretch(digits_of(low), digits_of(high), number(sample), equilibria)
        if earlier and stretch.low not in special and len(earlier.equilibria) == len(equilibria):
            # The wider of two joined pieces is the more typical.
            stretch = replace(
                stretch if b - a > widest else earlier, low=earlier.low, high=stretch.high
            )
            widest = max(widest, b - a)
        else:
            yield from [earlier] if earlier else []
            widest = b - a
        earlier = stretch
    yield from [earlier] if earlier else []


def bifurcations(spec: Spec, sweep: Sweep) -> Bifurcations:
    system = system_of(swept(spec, sweep))
    parameter, low, high = system.constants[sweep.parameter], rat(sweep.low), rat(sweep.high)
    within = (
        atom(rat(parameter) - low, NONNEG) & atom(high - rat(parameter), NONNEG) & system.assumed
    )
    points, values, complete = [], [low, high], True
    for site in feasible_sites(system, _SITE):
        values += _breaks(site, parameter)
        try:
            found, whole = _critical(site, parameter, within)
            complete &= whole
            points += [
                (numbers.approximate(p[parameter]), _classified(site, parameter, p)) for p in found
            ]
            values += [p[parameter] for p in found]
        except OutOfReach:
            complete = False
    distinct = {round(numbers.approximate(v, 256), 30): v for v in reversed(values)}
    ends = [
        distinct[key]
        for key in sorted(distinct)
        if round(sweep.low, 30) <= key <= round(sweep.high, 30)
    ]
    special = tuple(point for _, point in sorted(points, key=lambda pair: pair[0]))
    return Bifurcations(
        sweep,
        special,
        tuple(_stretches(system, parameter, ends, {p.value for p in special})),
        complete,
    )
