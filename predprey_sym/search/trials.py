"""Values at which to try a claim that no exact argument has settled.

A false claim is often false only for extreme values, or just inside the edge of what its
hypotheses allow. So moderate values alternate with ones far apart, and each is pushed to an edge.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import combinations, islice
from random import Random

from ..algebra.decide import BRIEF, GLANCE, solve
from ..algebra.elimination import linear_step
from ..algebra.extensions import Power, Raised, extensions_of
from ..algebra.formula import FALSE, Formula, zero
from ..algebra.numbers import approximate, simplest_between
from ..algebra.points import Point
from ..algebra.poly import NEG, UNIT, Rat, Var, rat
from ..algebra.sampling import draw
from ..errors import OutOfReach
from ..kernel.cases import Case
from ..kernel.sites import how_many
from ..kernel.system import TIME, System
from ..kernel.words import GLOBAL_WORDS, LIMITS, ORBIT_WORDS
from ..language.syntax import TRUE_NODE, call

# Sets of parameter values: where each takes simulations, and where it takes one evaluation.
_COSTLY_TRIALS, _TRIALS = 24, 40
_DRAWS = 8
# Parameters lie within so many powers of ten of 1, by turns. Further apart, little can be simulated.
_DECADES = (1.0, 2.0, 1.0, 3.0)
# Free initial values are moved to these powers of ten, in all sorts of combinations.
_START_DECADES = (-12, -6, -3, -2, 0, 0, 1, 3)
_STARTS = 3
# Factors on one parameter, in the search for a value that the hypotheses exclude.
_STRIDES = (Fraction(4), Fraction(1, 4), Fraction(50), Fraction(1, 50))
# An edge is bisected to this relative width, and tried one width inside. Any closer, solutions
# move too slowly to show where they are going.
_EDGE = Fraction(1, 200)
# The ring round a sink may outlive a subcritical point by less than that.
_HOPF_EDGE = Fraction(1, 2000)
# The work that edges may take in all: calls of the solver, each weighted by the formula's size.
_EDGE_WORK, _CALL_WORK = 250_000, 100
# Roots and exponentials make a call slower by about this factor.
_EXTENSION_WORK = 10
# Subcritical Hopf points to try, and the most parameters with which their condition is short.
_HOPF_POINTS, _MOST_HOPF_PARAMETERS = 4, 7
# The solver's own choices can be so extreme that nothing can be simulated.
_LARGEST = 10**7
_WHOLE_EXPONENTS = (0, 1, 2, -1)


def _scattered(var: Var, random: Random, decades: float) -> Rat:
    size = Fraction(f"{10 ** random.uniform(-decades, decades):.1e}")
    return rat(-size if var.signs & NEG and random.random() < 0.4 else size)


def _completed(region: Formula, values: Point) -> Point | None:
    """A point of the region with these values, if one is quickly found."""
    try:
        found = solve(region.subs(values), GLANCE).point
    except ZeroDivisionError:
        return None
    return None if found is None else values | found


def _first_in(region: Formula, options: Iterator[Point]) -> Point | None:
    return next(filter(None, (_completed(region, values) for values in options)), None)


def _drawn(region: Formula, parameters: Sequence[Var], seed: int) -> Point | None:
    """Parameters drawn first are spread evenly; the solver's own choices favour easy cases."""
    random = Random(seed)
    for attempt in range(_DRAWS if seed else 0):
        values = {
            var: _scattered(var, random, _DECADES[seed % len(_DECADES)])
            if seed > 3
            else rat(draw(var, random, 2 * seed + 1))
            for var in parameters
        }
        if values and attempt >= _DRAWS // 2:
            # The region is thin, or lies on an equation: let the solver choose one parameter.
            del values[random.choice(parameters)]
        if (found := _completed(region, values)) is not None:
            return found
    return solve(region, GLANCE if seed else BRIEF, seed).point


class _Edges:
    """Moves one parameter of an admissible point until it is about to be excluded."""

    def __init__(self, allowed: Formula, movable: Sequence[Var]) -> None:
        self.allowed, self.movable, self.work = allowed, movable, _EDGE_WORK
        weight = _EXTENSION_WORK if extensions_of(allowed.vars) else 1
        self.cost = (_CALL_WORK + allowed.size) * weight

    def _allows(self, values: Point, var: Var, value: Fraction) -> bool:
        self.work -= self.cost
        return _completed(self.allowed, values | {var: rat(value)}) is not None

    def _bisected(
        self, values: Point, var: Var, inside: Fraction, outside: Fraction, width: Fraction
    ) -> Fraction:
        while abs(outside - inside) > width * abs(inside):
            low, high = sorted((inside, outside))
            middle = simplest_between((3 * low + 2 * high) / 5, (2 * low + 3 * high) / 5)
            if self._allows(values, var, middle):
                inside = middle
            else:
                outside = middle
        back = width * abs(inside) * (1 if inside > outside else -1)
        return simplest_between(*sorted((inside + back / 2, inside + back)))

    def near(self, point: Point, random: Random, width: Fraction = _EDGE) -> Iterator[Point]:
        """The movable values just within each edge that is found, from a point on either side."""
        values = {var: point.get(var, UNIT) for var in self.movable}
        if self.work <= 0 or any(value.number is None for value in values.values()):
            return
        inside = _completed(self.allowed, values) is not None
        for var in random.sample(self.movable, len(self.movable)):
            here = approximate(values[var])
            for there in (here * s for s in _STRIDES if here and var in self.allowed.free):
                if self.work > 0 and self._allows(values, var, there) != inside:
                    ends = (here, there) if inside else (there, here)
                    yield values | {var: rat(self._bisected(values, var, *ends, width))}
                    break


def _subcritical_points(case: Case) -> Iterator[Point]:
    """Beside these a sink is ringed by an unstable cycle, however few they are among Hopf points."""
    system = case.system
    if system.size != 2 or not 0 < len(system.parameters) <= _MOST_HOPF_PARAMETERS:
        return
    words = (n for n in case.implication.conclusion.walk() if n.is_call(*ORBIT_WORDS) and n.args)
    for equilibrium in dict.fromkeys(word.args[0] for word in words):
        with suppress(OutOfReach, ZeroDivisionError):
            hopf = case.meaning().truth(call("subcritical", equilibrium), True).surely
            hopf &= case.setting
            for seed in range(_HOPF_POINTS):
                # The solver finds the same point each time, unless a parameter is fixed for it.
                var = system.parameters[seed % len(system.parameters)]
                fixed = {var: _scattered(var, Random(seed), 1) / 10} if seed else {}
                found = solve(hopf.subs(fixed), BRIEF).point
                if found is not None:
                    yield {v: _rounded(value) for v, value in (fixed | found).items()}
                elif not seed:
                    break


def _rounded(value: Rat) -> Rat:
    return rat(Fraction(f"{float(approximate(value)):.4e}"))


def _is_tame(point: Point, parameters: Sequence[Var]) -> bool:
    sizes = (abs(approximate(point[var])) for var in parameters if var in point)
    return all(not size or 1 < size * _LARGEST < _LARGEST**2 for size in sizes)


def _with_other_starts(
    region: Formula, point: Point, parameters: Sequence[Var], starts: Sequence[Var], random: Random
) -> Iterator[Point]:
    kept = {var: point[var] for var in parameters}
    for _ in range(_STARTS if starts else 0):
        moved = {
            var: _scattered(var, random, 1) * rat(Fraction(10) ** random.choice(_START_DECADES))
            for var in starts
        }
        # An equation on the states, such as a conserved total, takes one start to meet it.
        fewer = dict(random.sample(sorted(moved.items()), len(moved) - 1))
        if found := _completed(region, kept | moved) or _completed(region, kept | fewer):
            yield point | found


def special_exponents(system: System) -> Iterator[Point]:
    """Values of a parameter that make a symbolic exponent a small whole number, or equal to another."""
    found = extensions_of([var for f in system.field for var in f.vars])
    exponents = list(dict.fromkeys(k.args[1] for k in found if isinstance(k, Power | Raised)))
    gaps = [e - n for e in exponents for n in _WHOLE_EXPONENTS]
    for gap in (*gaps, *(a - b for a, b in combinations(exponents, 2))):
        step = linear_step(zero(gap), True, system.parameters)
        if step and step.formula is not FALSE:
            yield {step.var: step.value}


def trial_points(case: Case, region: Formula) -> Iterator[Point]:
    """Points of the region, with a value for all that the claim leaves free. Always the same ones."""
    system, implication = case.system, case.implication
    parameters, whole = system.parameters, implication.whole
    starts = sorted({v for x in system.initial if implication.uses_start for v in x.free})
    timed = "t" in whole.rewritten(lambda n: TRUE_NODE if n.is_call(*LIMITS) else None).names
    loose = {*parameters, *starts, *([TIME] if timed else ())}
    loose |= {*system.states} if implication.uses_states else set()
    costly = whole.mentions(*GLOBAL_WORDS, *LIMITS)
    regions = [region]
    if parameters and whole.mentions(*LIMITS):
        # A claim of extinction is likeliest to fail where all species can rest together.
        with suppress(OutOfReach):
            regions.append(region & how_many(system, system.all_present, 1).surely)
    lowered = case.lowered
    excluded = lowered.context.surely & ~lowered.hypothesis.maybe
    edges = _Edges(lowered.premise.surely, [*dict.fromkeys([*parameters, *starts])])
    for hopf in _subcritical_points(case):
        for width in (_EDGE, _HOPF_EDGE):
            if edge := _first_in(region, edges.near(hopf, Random(0), width)):
                yield dict.fromkeys(loose, UNIT) | edge
    for seed in range(1 if not loose else _COSTLY_TRIALS if costly else _TRIALS):
        found = _drawn(regions[-1 if seed % 5 == 1 else 0], parameters, seed)
        if found is None or (costly and seed and not _is_tame(found, parameters)):
            continue
        random = Random(seed)
        point = {
            var: rat(
                0
                if var == TIME and seed % 4 == 3
                else draw(var, random, 7 if var == TIME else min(seed, 12))
            )
            for var in sorted(loose)
        } | found
        edge = _first_in(region, edges.near(point, random)) if seed % 2 else None
        # What the hypotheses exclude may be so small a set that no stride lands in it.
        if edge is None and edges.work > 0:
            edges.work -= _DRAWS * edges.cost
            if other := _drawn(excluded, parameters, seed):
                edge = _first_in(region, edges.near(other, random))
        if edge is None and not seed % 2:
            edge = _first_in(region, edges.near(point, random))
        for trial in [point, point | edge] if edge else [point]:
            yield trial
            others = _with_other_starts(region, trial, parameters, starts, random)
            # There are more trials where each is cheap, so one other start will do for each.
            yield from islice(others, None if costly else 1)
