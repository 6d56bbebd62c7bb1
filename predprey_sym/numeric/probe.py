"""A statement evaluated at one point, in floating point. Too close to call is None.

This is the second route to every verdict: it shares the syntax tree with the exact engine, and
nothing else.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import permutations
from random import Random
from typing import Any

import numpy as np

from ..language.records import Spec
from ..language.syntax import EXTREMES, Node, compare
from ..language.validation import entries, printed_last, printed_number
from .field import Flow, functions_of
from .levels import Level
from .linear import LISTS, NUMBERS, PREDICATES, Linear
from .nonlinear import NORMAL_FORMS, Neighbourhood
from .precision import FAILURES, SAME, Unavailable, by_continuity, exp, mp, power, precise
from .simulation import fate, integrate, is_hyperbolic_sink
from .verdicts import Verdict, both, either, opposite

__all__ = ["NoLimit", "Probe", "Unavailable", "Verdict", "in_the_limit", "precise"]

_STEP = mp.mpf(10) ** -30
# The step in a parameter, relative to it. Each derivative within another costs its digits.
_SHIFT, _MOST_NESTED = mp.mpf(10) ** -20, 4
# Differences below these are not trusted: at high precision, and after an integration.
_FINE, _COARSE = 1e-24, 1e-5
# An entry of the Jacobian below this is what rounding left of a zero.
_RESIDUE = 1e-90
# How many points, and how close, are tried for room in the domain round an equilibrium.
_NEIGHBOURS, _NEARBY = 200, 1e-9
# Eigenvalues are matched in every order, and a longer list has too many.
_MOST_PERMUTED = 6
# Words that speak of an equilibrium whether or not it exists.
_UNPRESUPPOSING = ("exists", "count", "all_equilibria", "possible")


class NoLimit(Unavailable):
    """A solution seems to have no limit, which makes any comparison with it false."""


def _log(value: Any) -> Any:
    if mp.im(value) or not mp.re(value) > 0:
        raise Unavailable
    return mp.log(value)


_FUNCTIONS: dict[str, Callable[[Any], Any]] = {
    "exp": exp,
    "log": _log,
    "sqrt": mp.sqrt,
    "abs": mp.fabs,
    "acos": mp.acos,
    "atan": mp.atan,
    "sin": mp.sin,
    "cos": mp.cos,
    "re": mp.re,
    "im": mp.im,
}
_OPERATIONS: dict[str, Callable[[Any, Any], Any]] = {
    "sum": lambda a, b: a + b,
    "mul": lambda a, b: a * b,
    "pow": power,
}


def in_the_limit(node: Node) -> Node:
    """An expression in x(t), y(t), ... as one in the states."""
    return node.rewritten(
        lambda n: Node("name", text=n.text) if n.op == "at" and n.args[0].text == "t" else None
    )


def flat(value: Any) -> list[Any]:
    return [leaf for entry in value for leaf in flat(entry)] if isinstance(value, list) else [value]


def _paired(operation: Any, a: Any, b: Any) -> Any:
    if isinstance(a, list) or isinstance(b, list):
        left = a if isinstance(a, list) else [a] * len(b)
        right = b if isinstance(b, list) else [b] * len(a)
        return [_paired(operation, x, y) for x, y in zip(left, right, strict=True)]
    return operation(a, b)


def _related(a: Any, relation: str, b: Any, slack: float) -> Verdict:
    if mp.isinf(a) or mp.isinf(b):
        margin = 0
    else:
        margin = slack * (abs(a) + abs(b) + (1 if slack == _FINE else 1e-3))
    if a == b or abs(a - b) <= margin:
        return None
    if relation == "==":
        return False
    if max(abs(mp.im(a)), abs(mp.im(b))) > margin:
        return False
    return bool(mp.re(a) < mp.re(b)) == (relation[0] == "<")


@dataclass(frozen=True)
class Probe:
    """`values` is keyed by printed names (`r`, `x`, `t`, `x(0)`, `E.x`)."""

    spec: Spec
    values: Mapping[str, Any]
    tolerance: Fraction | None = None
    # Whether solutions may be integrated, and whether close values then count as equal.
    simulates: bool = True
    lenient: bool = False
    # Whether sides that agree to a hundred digits count as equal.
    equates: bool = False
    # The named equilibria that do not exist at these values, and so have no coordinates.
    missing: frozenset[str] = frozenset()

    @cached_property
    def level(self) -> Level:
        return Level(self.spec, self.values)

    @cached_property
    def flow(self) -> Flow:
        return Flow.of(self.spec, self.values)

    def point(self, name: str | None = None) -> list[Any]:
        return [self.values[f"{name}.{x}" if name else x] for x in self.spec.states]

    def moved(self, point: Sequence[Any], **others: Any) -> Probe:
        return replace(
            self,
            values={**self.values, **dict(zip(self.spec.states, point, strict=True)), **others},
        )

    def _evaluated(self, function: Any, point: Sequence[Any]) -> list[Any]:
        constants = [mp.mpmathify(self.values[p]) for p in self.spec.parameters]
        # x**p and x*log(x) have derivatives at zero that come out as 0/0.
        return by_continuity(
            lambda state: [mp.mpmathify(v) for v in function(*state, *constants)],
            [mp.mpmathify(x) for x in point],
            functions_of(self.spec).is_algebraic_near_zero,
        )

    def field_at(self, point: Sequence[Any]) -> list[Any]:
        return self._evaluated(functions_of(self.spec).precise_field, point)

    def jacobian(self, name: str | None) -> list[list[Any]]:
        """The full matrix, at a named equilibrium or else at the state."""
        point = self.point(name)
        values, size = self._evaluated(functions_of(self.spec).precise_jacobian, point), len(point)
        values = [v if abs(v) > _RESIDUE else mp.mpf(0) for v in values]
        return [values[i * size : (i + 1) * size] for i in range(size)]

    @cached_property
    def _linearisations(self) -> dict[tuple[str | None, bool], Linear]:
        return {}

    def linear(self, name: str | None, full: bool = False) -> Linear:
        """The Jacobian within the level set that is assumed, if that is invariant."""
        if (name, full) not in self._linearisations:
            matrix, point = self.jacobian(name), self.point(name)
            if not full and self.level.conditions and self.level.is_invariant(self.field_at, point):
                matrix = self.level.restricted(matrix, point)
            self._linearisations[name, full] = Linear(matrix)
        return self._linearisations[name, full]

    def rests(self, point: Sequence[Any]) -> bool:
        try:
            speeds = self.field_at(point)
        except FAILURES:
            return False
        size = max([1, *map(abs, self.values.values()), *map(abs, point)])
        return all(abs(speed) < _FINE * size**3 for speed in speeds)

    def value(self, node: Node) -> Any:
        """A number, or a list of values. Raises Unavailable, and nothing else."""
        try:
            return self._value(node)
        except Unavailable:
            raise
        except FAILURES as error:
            raise Unavailable from error

    def _value(self, node: Node, full: bool = False) -> Any:
        """With `full`, the lists of eigenvalues and coefficients are those of the whole matrix."""
        op = node.op
        if op in ("num", "imag"):
            return precise(node.value) * (mp.j if op == "imag" else 1)
        if op == "name":
            if node.text in dict(self.spec.equilibria):
                return self.point(node.text)
            return (
                self.values[node.text]
                if node.text in self.values
                else {"pi": mp.pi, "oo": mp.inf}[node.text]
            )
        if op == "coord":
            return self.values[f"{node.args[0].text}.{node.text}"]
        if op == "at":
            return self._solution(self.value(node.args[0]))[self.spec.states.index(node.text)]
        if op == "call":
            return self._call(node, full)
        if op == "index":
            entry = self._value(node.args[0])
            if node.args[0].is_call("charpoly"):
                entry = entry + [mp.mpf(0)] * (len(self.spec.states) + 1 - len(entry))
            for place in node.args[1:]:
                entry = entry[int(place.text) - 1]
            return entry
        result, *rest = args = [self._value(arg, full) for arg in node.args]
        if op == "list":
            return args
        if op in ("neg", "inv"):
            return _paired(lambda a, b: a * b, result, -1) if op == "neg" else 1 / result
        for arg in rest:
            result = _paired(_OPERATIONS[op], result, arg)
        return result

    def _call(self, node: Node, full: bool) -> Any:
        word, name = node.text, node.args[0].text if node.args else None
        if word == "jacobian":
            return self.jacobian(name)
        if word in LISTS:
            return LISTS[word](self.linear(name, full))
        if word in NUMBERS:
            found = NUMBERS[word](self.linear(name))
            if name is None and self.level.conditions:
                # Away from rest the matrix need not keep the tangent space, so both must agree.
                whole = NUMBERS[word](self.linear(None, full=True))
                if _related(found, "==", whole, _FINE) is False:
                    raise Unavailable
            return found
        if word == "count" and name in self.missing:
            return mp.mpf(0)
        if word == "rate":
            if any(part.op == "at" and "t" in part.names for part in node.walk()):
                raise Unavailable
            here = self.point()
            speeds = self.field_at(here)
            ahead, behind = (
                self.moved(
                    [x + h * v for x, v in zip(here, speeds, strict=True)], t=self.values["t"] + h
                ).value(node.args[0])
                for h in (_STEP, -_STEP)
            )
            return (ahead - behind) / (2 * _STEP)
        if word in ("limit", "limsup", "liminf"):
            settled = in_the_limit(node.args[0])
            if "t" not in settled.names and self._starts_at_rest():
                # Rounding would move a simulation off an unstable point.
                return self.moved(self.start).value(settled)
            return self._limit(node.args[0]) if word == "limit" else self._extreme(node)
        if word in ("cycles", "period") and name:
            return self._of_cycles(word, name)
        if word == "frequency" and name:
            return self.neighbourhood(name).frequency()
        if word == "diff":
            return self._derivative(node, full)
        if word in EXTREMES:
            numbers = flat([self.value(arg) for arg in node.args])
            # With a number that is not real among them, neither is the result.
            unreal = next(filter(mp.im, numbers), None)
            return unreal or (max if word == "max" else min)(map(mp.re, numbers))
        if word in _FUNCTIONS:
            return _paired(lambda z, _: _FUNCTIONS[word](z), self._value(node.args[0], full), None)
        raise Unavailable

    def _with(self, values: Mapping[str, Any]) -> Probe:
        return replace(self, values={**self.values, **values})

    def _followed(self, name: str) -> Probe:
        """With a named equilibrium put right, after a parameter has moved a little."""

        def linearised(point: list[Any]) -> tuple[list[Any], list[list[Any]]]:
            return self.field_at(point), self.moved(point).jacobian(None)

        point = self.level.rest_point(linearised, self.point(name))
        return self._with({f"{name}.{x}": c for x, c in zip(self.spec.states, point, strict=True)})

    def _derivative(self, node: Node, full: bool) -> Any:
        quantity, key = node.args[0], node.args[1].text
        step, sides = _SHIFT * (abs(self.values[key]) or 1), []
        for side in (step, -step):
            there = self._with({key: self.values[key] + side})
            for name in dict(self.spec.equilibria).keys() & {*quantity.names}:
                there = there._followed(name)
            sides.append(there._value(quantity, full))
        # A jump means that a list has changed its order, or a quantity its branch.
        jumps = (
            abs(a - b) > mp.sqrt(_SHIFT) * (1 + abs(a))
            for a, b in zip(*map(flat, sides), strict=True)
        )
        if any(jumps) or sum(part.is_call("diff") for part in node.walk()) > _MOST_NESTED:
            raise Unavailable
        return _paired(lambda a, b: (a - b) / (2 * step), *sides)

    def neighbourhood(self, name: str, parameter: str | None = None) -> Neighbourhood:
        def field(point: Sequence[Any], change: Any) -> list[Any]:
            there = self._with({parameter: self.values[parameter] + change}) if parameter else self
            return there.field_at(point)

        point, spec = self.point(name), self.spec
        absent = [i for i, x in enumerate(spec.states) if not point[i] and x not in spec.real]
        return Neighbourhood(field, point, self.linear(name), absent, self.lenient)

    @property
    def start(self) -> list[Any]:
        return [self.values[f"{x}(0)"] for x in self.spec.states]

    def _starts_at_rest(self) -> bool:
        """Judged per head, since at a tiny start every speed is small."""
        speeds = self.field_at(self.start)
        return all(abs(v) <= SAME * abs(x) for v, x in zip(speeds, self.start, strict=True))

    def _extreme(self, node: Node) -> Any:
        """An upper or a lower limit."""
        return self._limit(node.args[0])

    def _of_cycles(self, word: str, name: str) -> Any:
        raise Unavailable

    def _solution(self, time: Any) -> list[Any]:
        if time == 0:
            return self.start
        if not self.simulates or mp.im(time) or not 0 < time < 1e12:
            raise Unavailable
        start = list(map(float, self.start))
        rough, fine = (
            integrate(self.flow, start, [0, float(time)], rtol, 4000) for rtol in (1e-9, 1e-11)
        )
        trusted = np.allclose(rough.states[-1], fine.states[-1], rtol=_COARSE / 10, atol=0)
        if rough.failure or fine.failure or not trusted:
            raise Unavailable
        return [mp.mpf(float(x)) for x in fine.states[-1]]

    def _limit(self, node: Node) -> Any:
        if not self.simulates:
            raise Unavailable
        end = fate(self.flow, tuple(map(float, self.start)))
        settled = in_the_limit(node)
        if end.kind == "rest" and "t" not in settled.names:
            if not self.lenient and not is_hyperbolic_sink(self.flow, end.low):
                # Such a point is neared so slowly that the last state says little of the limit.
                raise Unavailable
            return self.moved([mp.mpf(x) for x in end.low]).value(settled)
        if (
            end.kind == "unbounded"
            and self.lenient
            and settled.text in self.spec.states
            and end.high[self.spec.states.index(settled.text)] > 1e50
        ):
            return mp.inf
        raise Unavailable

    def holds(self, node: Node) -> Verdict:
        if node.op == "bool":
            return node.text == "true"
        if node.op == "not":
            return opposite(self.holds(node.args[0]))
        if node.op in ("and", "or"):
            return (both if node.op == "and" else either)(map(self.holds, node.args))
        if self._needs_missing(node) or (
            node.is_call("exists") and node.args[0].text in self.missing
        ):
            return False
        if node.op == "compare" and len(node.args) > 2:
            return both(map(self.holds, node.conjuncts))
        try:
            if node.op == "compare":
                return self._comparison(node)
            return (
                self._local(node)
                if node.is_call(*PREDICATES, *NORMAL_FORMS)
                else self.otherwise(node)
            )
        except NoLimit:
            return False
        except FAILURES:
            return None

    def _needs_missing(self, node: Node) -> bool:
        if node.op == "name":
            return node.text in self.missing
        return not node.is_call(*_UNPRESUPPOSING) and any(map(self._needs_missing, node.args))

    def otherwise(self, node: Node) -> Verdict:
        """The words that one point cannot settle, though a growing mode does rule one out."""
        if node.is_call("globally_stable") and self.holds(replace(node, text="stable")) is False:
            return False
        return None

    def _sides(self, left: Node, right: Node) -> tuple[Any, Any]:
        a, b = self._value(left), self._value(right)
        if isinstance(a, list) and isinstance(b, list) and len(a) != len(b):
            # A list of full length speaks of the whole matrix, conserved totals included.
            a, b = self._value(left, full=True), self._value(right, full=True)
            if len(a) != len(b):
                raise Unavailable
        return a, b

    def _comparison(self, node: Node) -> Verdict:
        (left, right), relation = node.args, node.text
        if relation == "!=":
            return opposite(self._comparison(compare(left, "==", right)))
        slack = _COARSE if node.follows_solution or node.mentions("period") else _FINE
        if relation == "~=":
            left, right = printed_last(left, right)
        a, b = self._sides(left, right)
        if any(mp.isnan(v) for v in flat([a, b])):
            return None
        orders = [a]
        if relation in ("==", "~=") and node.mentions("eigenvalues") and isinstance(a, list):
            if len(a) > _MOST_PERMUTED or not any(
                side.beneath_entrywise.is_call("eigenvalues") for side in (left, right)
            ):
                return None
            orders = [list(order) for order in permutations(a)]
        if relation == "~=":
            shown = entries(right) if self.tolerance is None else [right] * len(flat(b))
            return either(
                both(
                    self._near(*triple, slack / 1000)
                    for triple in zip(flat(o), flat(b), shown, strict=False)
                )
                for o in orders
            )

        def related(x: Any, y: Any) -> Verdict:
            if self.equates and relation == "==" and slack == _FINE and abs(x - y) <= SAME * abs(x):
                return True
            verdict = _related(x, relation, y, slack)
            return "=" in relation if verdict is None and self.lenient else verdict

        return either(both(flat(_paired(related, order, b))) for order in orders)

    def _near(self, value: Any, target: Any, shown: Node, slack: float) -> Verdict:
        slack = max(slack, _FINE)
        if self.tolerance is not None:
            return _related(
                abs(value - target), "<", precise(self.tolerance) * (abs(target) or 1), slack
            )
        digits = printed_number(shown)
        if digits is None:
            return None
        verdicts = []
        for part, (printed, unit) in zip((mp.re(value), mp.im(value)), digits, strict=True):
            size = -part if printed < 0 else part
            low = abs(printed) - unit / 2 if printed else -unit
            verdicts += [
                _related(size, ">", precise(low), slack),
                _related(size, "<", precise(abs(printed) + unit), slack),
            ]
        return both(verdicts)

    def _is_pinched(self, node: Node) -> bool:
        """Whether inequalities leave no room round an equilibrium, as y <= 0 does, for a mode to grow in."""
        spec, random = self.spec, Random(0)
        bounds = [
            part
            for part in spec.expand(spec.assume).conjuncts
            if spec.is_plain(part) and {*part.names} & {*spec.states}
        ]
        if not bounds or self.level.conditions:
            return False
        point = self.point(node.args[0].text)
        for _ in range(_NEIGHBOURS):
            near = (x + (abs(x) or 1) * random.uniform(-1, 1) * _NEARBY for x in point)
            signed = zip(near, spec.states, strict=True)
            there = self.moved([x if key in spec.real else abs(x) for x, key in signed])
            if both(map(there.holds, bounds)) is not False:
                return False
        return True

    def _local(self, node: Node) -> Verdict:
        word, linear = node.text, self.linear(node.args[0].text)
        leaky = self.level.conditions and len(linear.matrix) == len(self.spec.states)
        if leaky and not (word in ("stable", "unstable") and linear.stable()):
            # Solutions leave the assumed set, and only a sink means the same on every reading.
            return None
        if word in ("stable", "unstable") and not linear.stable() and self._is_pinched(node):
            return None
        if word == "hopf" and self.lenient and len(node.args) == 1:
            return linear.seems_hopf()
        if word in NORMAL_FORMS:
            near = self.neighbourhood(*(arg.text for arg in node.args))
            return linear.critical() if self.level.conditions else NORMAL_FORMS[word](near)
        return PREDICATES[word](linear)
