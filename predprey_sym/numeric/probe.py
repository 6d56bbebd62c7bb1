"""A statement evaluated at one point, in floating point. Too close to call is None.

This is the second route to every verdict: it shares the syntax tree with the exact engine, and
nothing else.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import permutations
from typing import Any

import numpy as np

from ..language.records import Spec
from ..language.syntax import LINEAR_TERMS, LOCAL_PREDICATES, Node, compare
from ..language.validation import entries, printed_last, printed_number
from .field import Flow, lambdified, mp
from .simulation import fate, integrate, is_hyperbolic_sink

Verdict = bool | None
_STEP = mp.mpf(10) ** -30
# Differences below these are not trusted: at high precision, and after an integration.
_FINE, _COARSE = 1e-24, 1e-5
_SAME = 1e-100


class Unavailable(Exception):
    """A quantity cannot be computed here."""


def precise(value: Fraction) -> Any:
    return mp.mpf(value.numerator) / value.denominator


def both(verdicts: Iterable[Verdict]) -> Verdict:
    listed = list(verdicts)
    return False if False in listed else None if None in listed else True


def opposite(verdict: Verdict) -> Verdict:
    return None if verdict is None else not verdict


def either(verdicts: Iterable[Verdict]) -> Verdict:
    return opposite(both(map(opposite, verdicts)))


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
    _spectra: dict[str, list[Any]] = field(default_factory=dict)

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
        return [
            mp.mpmathify(v)
            for v in function(*point, *(self.values[p] for p in self.spec.parameters))
        ]

    def field_at(self, point: Sequence[Any]) -> list[Any]:
        return self._evaluated(lambdified(self.spec).precise_field, point)

    def jacobian(self, name: str | None) -> list[list[Any]]:
        # x**p and x*log(x) have derivatives at zero that SymPy writes as 0/0.
        point = [x or _STEP**4 for x in self.point(name)]
        values, size = self._evaluated(lambdified(self.spec).precise_jacobian, point), len(point)
        values = [v if abs(v) > _STEP**3 else mp.mpf(0) for v in values]
        return [values[i * size : (i + 1) * size] for i in range(size)]

    def eigenvalues(self, name: str) -> list[Any]:
        if name not in self._spectra:
            matrix = self.jacobian(name)
            if len(matrix) == 2:
                (a, b), (c, d) = matrix
                found = [(a + d + side * mp.sqrt((a - d) ** 2 + 4 * b * c)) / 2 for side in (1, -1)]
            else:
                found = (
                    [matrix[0][0]] if len(matrix) == 1 else mp.eig(mp.matrix(matrix), right=False)
                )
            self._spectra[name] = list(found)
        return self._spectra[name]

    def rests(self, point: Sequence[Any]) -> bool:
        try:
            speeds = self.field_at([x or _STEP**8 for x in point])
        except ZeroDivisionError:
            return False
        size = max(1, *map(abs, self.values.values()), *map(abs, point))
        return all(abs(speed) < _FINE * size**3 for speed in speeds)

    def value(self, node: Node) -> Any:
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
            return self._call(node)
        result, *rest = args = [self.value(arg) for arg in node.args]
        if op == "list":
            return args
        if op in ("neg", "inv"):
            return _paired(lambda a, b: a * b, result, -1) if op == "neg" else 1 / result
        operations = {"sum": lambda a, b: a + b, "mul": lambda a, b: a * b, "pow": mp.power}
        for arg in rest:
            result = result[int(arg) - 1] if op == "index" else _paired(operations[op], result, arg)
        return result

    def _call(self, node: Node) -> Any:
        word = node.text
        if word in LINEAR_TERMS[:-1]:
            name = node.args[0].text if node.args else None
            if word in ("eigenvalues", "charpoly"):
                roots, coefficients = self.eigenvalues(str(name)), [mp.mpf(1)]
                for root in roots:
                    coefficients = [
                        a - root * b
                        for a, b in zip([*coefficients, 0], [0, *coefficients], strict=True)
                    ]
                return roots if word == "eigenvalues" else [mp.re(c) for c in coefficients]
            matrix = self.jacobian(name)
            if word == "jacobian":
                return matrix
            return (
                _determinant(matrix)
                if word == "det"
                else sum(row[i] for i, row in enumerate(matrix))
            )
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
        if word == "limit":
            return self._limit(node.args[0])
        if word in ("exp", "log", "sqrt", "abs"):
            return getattr(mp, "fabs" if word == "abs" else word)(self.value(node.args[0]))
        raise Unavailable

    @property
    def start(self) -> list[Any]:
        return [self.values[f"{x}(0)"] for x in self.spec.states]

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
        settled = node.rewritten(
            lambda n: Node("name", text=n.text) if n.op == "at" and n.args[0].text == "t" else None
        )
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
        try:
            if node.op == "compare":
                return both(self._comparison(part) for part in node.conjuncts)
            return self._local(node) if node.is_call(*LOCAL_PREDICATES) else self.otherwise(node)
        except (Unavailable, ArithmeticError, RuntimeError):
            return None

    def otherwise(self, node: Node) -> Verdict:
        """The words that one point cannot settle, though a growing mode does rule one out."""
        if node.is_call("globally_stable") and self._local(replace(node, text="stable")) is False:
            return False
        return None

    def _comparison(self, node: Node) -> Verdict:
        (left, right), relation = node.args, node.text
        if relation == "!=":
            return opposite(self._comparison(compare(left, "==", right)))
        slack = _COARSE if node.follows_solution else _FINE
        if relation == "~=":
            left, right = printed_last(left, right)
        a, b = self.value(left), self.value(right)
        if any(mp.isnan(v) for v in flat([a, b])):
            return None
        orders = [a]
        if relation in ("==", "~=") and node.mentions("eigenvalues") and isinstance(a, list):
            if len(a) > 6 or not (left.is_call("eigenvalues") or right.is_call("eigenvalues")):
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
            if (
                self.equates
                and relation == "=="
                and slack == _FINE
                and abs(x - y) <= _SAME * abs(x)
            ):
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

    def _rough_eigenvalues(self, name: str) -> list[Any]:
        """NumPy's eigenvalues where they are clear of every border, and mpmath's otherwise."""
        matrix = np.array([[complex(entry) for entry in row] for row in self.jacobian(name)])
        if np.isfinite(matrix).all():
            roots = np.linalg.eigvals(matrix.real)
            gaps = [abs(a - b) for i, a in enumerate(roots) for b in roots[:i]]
            if min([*np.abs(roots.real), *gaps]) > 1e-3 * np.abs(matrix).max():
                return [mp.mpc(root) for root in roots]
        return self.eigenvalues(name)

    def _local(self, node: Node) -> Verdict:
        word, roots = node.text, self._rough_eigenvalues(node.args[0].text)
        margin = 1e-18 * max(1, *map(abs, roots))
        rising = [None if abs(mp.re(z)) < margin else bool(mp.re(z) > 0) for z in roots]
        turning = [bool(abs(mp.im(z)) > margin) for z in roots]
        if word in ("stable", "unstable"):
            confined = any(
                n.op == "compare" and "==" in n.text
                for n in self.spec.expand(self.spec.assume).walk()
            )
            growing = None if confined and either(rising) else either(rising)
            return growing if word == "unstable" else opposite(growing)
        if word == "saddle":
            return both([either(rising), either(map(opposite, rising))])
        if word == "node":
            return both([not any(turning), either([both(rising), both(map(opposite, rising))])])
        if word == "focus":
            return either(
                (None if up is None else True)
                for up, turns in zip(rising, turning, strict=True)
                if turns
            )
        if word == "hopf" and self.lenient and len(node.args) == 1 and rising.count(None) == 2:
            return all(turns for up, turns in zip(rising, turning, strict=True) if up is None)
        # The other words need an eigenvalue on the axis, which floating point can only rule out.
        return None if None in rising else False


def _determinant(matrix: list[list[Any]]) -> Any:
    try:
        return mp.det(mp.matrix(matrix))
    except TypeError:
        # mpmath's LU decomposition finds no pivot in a column of zeros.
        return mp.mpf(0)
