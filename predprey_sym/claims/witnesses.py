"""A counterexample as a reader can verify it: the values, and what is seen at them."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from ..algebra import numbers
from ..algebra.asymptotics import Infinite
from ..algebra.decide import BRIEF, GLANCE, solve
from ..algebra.formula import Formula, all_of, nonzero
from ..algebra.points import Point, holds, value_at
from ..algebra.poly import UNIT, ZERO, Rat, rat
from ..analysis.attraction import RIVAL, rivals
from ..analysis.positivity import exits
from ..errors import OutOfReach
from ..language.arithmetic import Complex, Undefined
from ..language.decimals import decimal
from ..language.phrasing import constant_node
from ..language.records import Assignments
from ..language.remarks import Remark
from ..language.syntax import (
    COUNTING,
    LOCAL_PREDICATES,
    ORBIT_PREDICATES,
    Node,
    added,
    call,
    compare,
    listed,
    name,
    negated,
    number,
    quotient,
)  # fmt: skip
from ..language.validation import constant_value, entries, printed_number
from .cases import Case
from .recheck import accepts_witness, counted, named_values, probe_at
from .results import Observation

_WITNESS_DIGITS = 30


def leaves(node: Node, upright: bool = True) -> Iterator[tuple[Node, bool]]:
    """Each comparison and predicate, and whether it stands under an even number of negations."""
    if node.op in ("and", "or", "not"):
        for arg in node.args:
            yield from leaves(arg, upright != (node.op == "not"))
    elif node.op != "bool":
        yield from ((part, upright) for part in node.conjuncts)


def wrong_entries(case: Case, leaf: Node) -> dict[tuple[int, ...], Formula]:
    """For an equation of lists or matrices: each entry that can differ, and where it does."""
    meaning, found = case.meaning(), {}

    def visit(a: Any, b: Any, place: tuple[int, ...]) -> None:
        if isinstance(a, list):
            for i, (x, y) in enumerate(zip(a, b, strict=True)):
                visit(x, y, (*place, i + 1))
        elif (
            solve(
                case.lowered.premise.surely & (differs := ~meaning.related(a, "==", b)), BRIEF
            ).point
            is not None
        ):
            found[place] = differs

    if leaf.op == "compare" and leaf.text == "==" and not leaf.mentions("eigenvalues"):
        with suppress(OutOfReach):
            visit(meaning.value(leaf.args[0]), meaning.value(leaf.args[1]), ())
    return {place: where for place, where in found.items() if place}


def generic(case: Case) -> Formula:
    """That nothing vanishes which the premise lets be non-zero."""
    lowered = case.lowered
    own = {
        *lowered.premise.surely.free,
        *case.system.constants.values(),
        *case.system.states,
        *case.system.starts,
    }
    edges = dict.fromkeys(
        p
        for a in lowered.counter.surely.atoms()
        if a.signs & ZERO
        for p in a.factors
        if p.free <= own
    )
    conditions = [nonzero(Rat(p)) for p in edges if p not in lowered.premise.surely.equations]
    return all_of(
        c for c in conditions if solve(lowered.premise.surely & c, GLANCE).point is not None
    )


def clearest(case: Case, point: Point) -> Point:
    """A witness off every border, that shows all wrong entries at once, if there is one."""
    counter = case.lowered.counter.surely
    if not counter.free or holds(counter, dict.fromkeys(counter.free, UNIT) | point) is False:
        return point
    differing = [
        f
        for leaf, _ in leaves(case.implication.conclusion)
        for f in wrong_entries(case, leaf).values()
    ]
    present = [nonzero(rat(x)) for x in counter.free if x.signs & ZERO]
    hard = solve(counter, GLANCE).point is None
    for wishes in ([generic(case), *differing, *present], [generic(case)], []):
        found = solve(
            counter & all_of(wishes), BRIEF if hard and not wishes else GLANCE, tidy=True
        ).point
        simple = found is not None and all(
            v.number is not None or point.get(k, UNIT).number is None for k, v in found.items()
        )
        if (
            found is not None
            and simple
            and (found == point or accepts_witness(case, point | found))
        ):
            return _with_rational_parameters(case, point | found)
    return _with_rational_parameters(case, point)


def _with_rational_parameters(case: Case, point: Point) -> Point:
    """Round irrational parameters, and let the coordinates follow."""
    constants = {var: point[var] for var in case.system.constants.values() if var in point}
    for digits in (1, 2, 4) if any(value.number is None for value in constants.values()) else ():
        sizes = {
            var: numbers.approximate(value)
            for var, value in constants.items()
            if value.number is None
        }
        near = {
            var: rat(numbers.simplest_between(x - abs(x) / 10**digits, x + abs(x) / 10**digits))
            for var, x in sizes.items()
        }
        found = solve(case.lowered.counter.surely.subs(constants | near), GLANCE).point
        if found is not None and accepts_witness(case, point | near | found):
            return point | near | found
    return point


def rounded(value: Any, digits: int = 6) -> Node:
    """A number, or nested lists of numbers, from the numerical route."""
    if isinstance(value, list):
        return listed(rounded(entry, digits) for entry in value)
    z = complex(value)
    if abs(z) == float("inf"):
        return name("oo") if z.real > 0 else negated(name("oo"))
    parts = [
        decimal(Fraction(part if abs(part) > 1e-30 else 0), digits)
        for part in (z.real, abs(z.imag))
    ]
    imaginary = Node("imag", text=parts[1].text)
    return added(
        [
            parts[0],
            *([] if parts[1].text == "0" else [imaginary if z.imag > 0 else negated(imaginary)]),
        ]
    )


def exact_or_rounded(value: Any, digits: int = 6) -> tuple[Node, bool]:
    if isinstance(value, list):
        parts = [exact_or_rounded(entry, digits) for entry in value]
        return listed(node for node, _ in parts), all(exact for _, exact in parts)
    (re, re_exact), (im, im_exact) = (constant_node(part, digits) for part in value)
    if (
        not (re_exact and im_exact)
        or max(numbers.height(p) if p.number is not None else 0 for p in value) > 60
    ):
        return rounded(
            complex(*(float(numbers.approximate(part)) for part in value)), digits
        ), False
    size = im.args[0] if im.op == "neg" else im
    imaginary = (
        Node("imag", text=size.text)
        if size.op == "num"
        else quotient([Node("imag", text="1"), size])
    )
    return added(
        [re, number(0) if im == number(0) else negated(imaginary) if im.op == "neg" else imaginary]
    ), True


@dataclass
class Witness:
    case: Case
    point: Point

    def _at(self, value: Any) -> Any:
        if isinstance(value, list):
            return list(map(self._at, value))
        return Complex(
            *(value_at(part, dict.fromkeys(part.free, UNIT) | self.point) for part in value)
        )

    def _is_true(self, formula: Formula) -> bool:
        return holds(formula, dict.fromkeys(formula.free, UNIT) | self.point) is True

    @cached_property
    def _counted(self) -> dict[Node, list[tuple[Rat, ...]]]:
        return {node: found.points for node, found in counted(self.case, self.point).items()}

    @cached_property
    def values(self) -> Assignments:
        implication, spec = self.case.implication, self.case.system.spec
        mentioned = {*implication.whole.names, *spec.expand(spec.assume).names}
        known = named_values(self.case, self.point)
        shown = [*spec.parameters, *(s for s in spec.symbols if s in mentioned)]
        shown += spec.states if implication.uses_states else ()
        shown += [f"{x}(0)" for x in spec.states] if implication.uses_start else ()
        timeless = implication.whole.rewritten(lambda n: number(0) if n.is_call("limit") else None)
        shown += ["t"] if "t" in timeless.names or any(v.name == "t" for v in self.point) else ()
        values = {key: known[key] for key in (*shown, *(k for k in known if "." in k))}
        if rival := self.rival:
            values |= {f"{RIVAL}.{x}": c for x, c in zip(spec.states, rival, strict=True)}
        for node, points in self._counted.items():
            label = RIVAL if node.text == "all_equilibria" else node.args[0].text
            for i, point in enumerate(points[:1] if label == RIVAL else points, 1):
                key = (
                    label
                    if label == RIVAL or (len(points) == 1 and label not in self.case.sites)
                    else f"{label}_{i}"
                )
                values |= {f"{key}.{x}": c for x, c in zip(spec.states, point, strict=True)}
        return tuple(
            (key, constant_node(value, _WITNESS_DIGITS)[0]) for key, value in values.items()
        )

    def _located(self, options: list[tuple[Formula, tuple[Rat, ...]]]) -> tuple[Rat, ...] | None:
        """The first of these points whose condition can be met with the parameters of the witness."""
        for condition, coordinates in options:
            own = {var for c in coordinates for var in c.free}
            fixed = {var: self.point.get(var, UNIT) for var in condition.free if var not in own}
            found = (
                self.point
                if self._is_true(condition)
                else solve(condition.subs(fixed), GLANCE).point
            )
            if found is not None:
                return tuple(value_at(c, dict.fromkeys(own, UNIT) | found) for c in coordinates)
        return None

    @cached_property
    def rival(self) -> tuple[Rat, ...] | None:
        """An equilibrium that stands in the way of global stability or persistence."""
        for leaf, upright in leaves(self.case.implication.conclusion):
            if upright and leaf.is_call("globally_stable", "persistent"):
                apart = self.case.sites[leaf.args[0].text] if leaf.args else None
                return self._located(
                    [
                        (site.condition & draws, site.coordinates)
                        for site, draws in rivals(self.case.system, apart)
                    ]
                )
        return None

    def evaluated(self, node: Node, digits: int = 6) -> tuple[Node, bool] | None:
        """The value of a term here, and whether it is exact."""
        from ..numeric.probe import Unavailable

        if node in self._counted:
            return number(len(self._counted[node])), True
        if node.op == "list":
            parts = [found for arg in node.args if (found := self.evaluated(arg, digits))]
            return (
                (listed(n for n, _ in parts), all(e for _, e in parts))
                if len(parts) == len(node.args)
                else None
            )
        meaning = self.case.lowered.of_conclusion
        with suppress(OutOfReach, Undefined, ZeroDivisionError):
            meaning.chosen = {}
            if not node.is_call("limit", "lyapunov_coefficient"):
                return exact_or_rounded(self._at(meaning.value(node)), digits)
            for guard, value in meaning.pieces(node):
                if self._is_true(guard):
                    if isinstance(value, Infinite):
                        return name("oo") if value.sign > 0 else negated(name("oo")), True
                    return exact_or_rounded(self._at(Complex(value)), digits)
        with suppress(Unavailable, ArithmeticError, RuntimeError):
            value = probe_at(self.case, self.point).value(node)
            # A simulated limit this small is a species dying out slowly.
            return rounded(
                0 if node.is_call("limit") and abs(value) < 1e-6 else value, digits
            ), False
        return None

    def _equation(self, shown: Node, digits: int = 6) -> Node | None:
        found = self.evaluated(self.case.system.spec.expand(shown), digits)
        return found and compare(shown, "==" if found[1] else "~=", found[0])

    def _truth(self, leaf: Node) -> bool | None:
        meaning = self.case.meaning()
        for wanted in (True, False):
            if self._is_true(meaning.truth(leaf, wanted).surely):
                return wanted
        return None

    @cached_property
    def observed(self) -> list[tuple[Node, Observation]]:
        """The parts of the statement that make it fail, each as typed and as seen here."""
        implication, spec = self.case.implication, self.case.system.spec
        statement = implication.claim.statement or implication.whole
        parts = [
            leaf
            for side in (
                statement.args
                if statement.op in ("if", "only if", "iff") or statement.is_call("possible")
                else [statement]
            )
            for leaf, _ in leaves(side)
        ]
        typed, found = {spec.expand(leaf): leaf for leaf in parts}, []
        for leaf, upright in leaves(implication.conclusion):
            if self._truth(leaf) is not upright:
                found.append((typed.get(leaf, leaf), Observation(leaf, not upright)))
        for leaf, upright in leaves(implication.hypothesis):
            if self._truth(leaf) is upright:
                found.append((typed.get(leaf, leaf), Observation(leaf, upright)))
        return found

    def remarks(self) -> list[Remark]:
        conclusions = [leaf for leaf, _ in leaves(self.case.implication.conclusion)]
        found: list[Remark] = []
        for typed, seen in self.observed:
            if seen.leaf in conclusions or seen.leaf.op == "call":
                found += (
                    self._of_comparison(typed, seen)
                    if typed.op == "compare"
                    else self._of_predicate(typed)
                )
        return [remark for remark in dict.fromkeys(found) if remark.formula]

    def _of_comparison(self, typed: Node, seen: Observation) -> Iterator[Remark]:
        for place in wrong_entries(self.case, seen.leaf) if not seen.holds else ():
            derived, stated = sorted(typed.args, key=lambda side: side.op == "list")
            entry = Node("index", (derived, *map(number, place)))
            value = self.evaluated(
                self.case.system.spec.expand(Node("index", (stated, *map(number, place))))
            )
            label = f"Entry [{', '.join(map(str, place))}] is wrong"
            yield Remark(
                f"{label}. Here",
                self._equation(entry)
                if derived.op != "list"
                else (self.evaluated(self.case.system.spec.expand(entry)) or [None])[0],
            )
            yield Remark("but the stated entry is", value and value[0])
        if not seen.holds and wrong_entries(self.case, seen.leaf):
            return
        # Enough digits that the two sides can be told apart.
        digits = next(
            (
                d
                for d in (6, 12, 20)
                if len({self.evaluated(side, d) for side in seen.leaf.args}) > 1
            ),
            6,
        )
        digits = max(
            [
                digits,
                *(
                    len(n.text)
                    for n in typed.walk()
                    if n.op in ("num", "imag") and typed.text == "~="
                ),
            ]
        )
        for side, word in zip(typed.args, ("left", "right"), strict=True):
            if all(
                printed_number(n) or constant_value(n) is not None or n == name("oo")
                for n in entries(side)
            ):
                continue
            if side.size <= 6:
                yield Remark("Here", self._equation(side, digits))
            elif value := self.evaluated(self.case.system.spec.expand(side), digits):
                yield Remark(f"Here the {word} side is", value[0])
        for node in seen.leaf.walk():
            yield from self._of_predicate(node) if node.is_call("count") else ()

    def _of_predicate(self, leaf: Node) -> Iterator[Remark]:
        if leaf.is_call(*COUNTING) and leaf in self._counted:
            points = [
                exact_or_rounded([Complex(c) for c in point])[0] for point in self._counted[leaf]
            ]
            if leaf.text == "all_equilibria":
                yield from (
                    Remark("None of the names covers the equilibrium", point)
                    for point in points[:1]
                )
            elif points:
                yield Remark(
                    f"The condition of {leaf.args[0].text} is met by",
                    listed(points) if len(points) > 1 else points[0],
                )
            else:
                yield Remark("Here", compare(call("count", leaf.args[0]), "==", number(0)))
        elif leaf.is_call(*LOCAL_PREDICATES, *ORBIT_PREDICATES):
            yield Remark("Here", self._equation(call("eigenvalues", leaf.args[0])))
            if leaf.is_call("supercritical", "subcritical"):
                yield Remark("Here", self._equation(call("lyapunov_coefficient", leaf.args[0])))
        if leaf.is_call("globally_stable", "persistent") and self.rival:
            yield Remark(
                "Some positive solutions end at the equilibrium",
                exact_or_rounded([Complex(c) for c in self.rival])[0],
            )
        if leaf.is_call("positive", "persistent") and (
            found := self._located(exits(self.case.system))
        ):
            yield Remark(
                "The field points out of the positive states at",
                exact_or_rounded([Complex(c) for c in found])[0],
            )
