"""Candidates for a false equation, inequality or printed number. The caller proves them."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from itertools import islice
from typing import Any

from flint import ctx

from ...algebra import numbers
from ...algebra.complexes import Complex
from ...algebra.decide import BRIEF, GLANCE, implies, solve
from ...algebra.formula import all_of, nonzero
from ...algebra.poly import UNIT, Rat, Var, rat
from ...errors import OutOfReach
from ...kernel.cases import Case
from ...kernel.words import LIMITS
from ...language.arithmetic import Undefined
from ...language.syntax import (
    Node,
    added,
    call,
    compare,
    coordinate,
    disjunction,
    listed,
    name,
    negated,
    number,
    quotient,
)
from ...language.validation import printed_last
from ..witness_choice import wrong_entries
from ..witnesses import Witness
from ..wording import by_rest_equations, phrasing_of, shortest_form
from .edits import Edit, edits, estimate, transposed

_MOST_EDITS = 4000
_LONGEST = 400
# A repaired comparison, and the edit in words if it is a small one.
Repair = tuple[Node, str | None]


class FormulaRepairs:
    def __init__(self, witness: Witness) -> None:
        self.witness, self.case = witness, witness.case
        self.spec, self.meaning = self.case.system.spec, self.case.meaning()
        self._exact: dict[Node, Complex] = {}
        self._floats: dict[tuple[int, Node], complex] = {}

    @cached_property
    def _points(self) -> list[dict[Var, Rat]]:
        premise = self.case.lowered.premise.surely
        # Left alone, most values would be 1, where too many edits look right.
        varied = premise & all_of(nonzero(rat(var) - 1) for var in premise.free)
        region = premise if solve(varied, GLANCE, 1).point is None else varied
        found = (solve(region, GLANCE, seed).point for seed in range(1, 9))
        return [self.witness.point, *(point for point in found if point is not None)]

    def _estimate(self, node: Node, index: int) -> complex:
        def lookup(part: Node) -> complex:
            if (index, part) not in self._floats:
                if part not in self._exact:
                    self._exact[part] = self.meaning.value(self.spec.expand(part))
                value, point = self._exact[part], self._points[index]
                with ctx.workprec(96):
                    # What the premise leaves free gets a value of its own, so that names differ.
                    spare = {
                        v: UNIT
                        + UNIT * (index * sum(map(ord, v.name)) % 13 - 3) / (5 if index % 2 else 4)
                        for p in value
                        for v in p.free
                    }
                    balls = {v: numbers.ball(point.get(v, spare[v])) for v in spare}
                    self._floats[index, part] = complex(
                        *(float(numbers.ball(p, balls).mid()) for p in value)
                    )
            return self._floats[index, part]

        return estimate(node, lookup)

    def _looks_true(self, options: list[Node]) -> bool:
        """Whether one of these comparisons holds at each sample point."""

        def holds(node: Node, index: int) -> bool:
            a, b = (self._estimate(side, index) for side in node.args)
            close = not abs(a - b) > 1e-9 * (abs(a) + abs(b)) + 1e-13
            return close or (node.text != "==" and (a.real < b.real) == (node.text[0] == "<"))

        try:
            return all(
                any(holds(option, i) for option in options) for i in range(len(self._points))
            )
        except (ArithmeticError, ValueError, OutOfReach, Undefined):
            return False

    def _names(self, leaf: Node) -> list[Node]:
        spec, implication = self.spec, self.case.implication
        usable = [
            *spec.parameters,
            *(spec.states if implication.uses_states else ()),
            *(key for key in leaf.names if key in spec.taken or key == "t"),
        ]
        shapes = {key for key in dict.fromkeys(usable) if key not in dict(spec.equilibria)}
        coordinates = [n for n in leaf.walk() if n.op == "coord"]
        return [
            *(name(key) for key in dict.fromkeys(usable) if key in shapes),
            *dict.fromkeys(coordinates),
        ]

    def _is_derived(self, side: Node) -> bool:
        return not self.spec.is_plain(self.spec.expand(side))

    def _sides(self, leaf: Node) -> tuple[Node, Node, bool]:
        """The side that the model determines, the side that the paper offers, and whether they are swapped."""
        left, right = leaf.args
        swapped = (left.op == "list" and right.op != "list") or (
            self._is_derived(right) and not self._is_derived(left)
        )
        return (right, left, True) if swapped else (left, right, False)

    def _edited(self, leaf: Node) -> Iterator[Edit]:
        derived, stated, swapped = self._sides(leaf)
        names, order = self._names(leaf), -1 if swapped else 1
        if stated.op != "num":
            for new, words in islice(edits(stated, names), _MOST_EDITS):
                yield leaf.with_args([derived, new][::order]), words
        if derived.size > 3 and (stated.op == "num" or not self._is_derived(derived)):
            for new, words in islice(edits(derived, names), _MOST_EDITS // 4):
                if set(new.names) & {*self.spec.states} == set(derived.names) & {*self.spec.states}:
                    yield leaf.with_args([new, stated][::order]), words

    def small_edits(self, leaf: Node) -> Iterator[Edit]:
        """An inequality must come out sharp, or almost any edit would do."""
        for new, words in self._edited(leaf):
            if (
                new.args[0] != new.args[1]
                and self._looks_true([new])
                and (leaf.text == "==" or self._is_sharp(new))
            ):
                yield new, words

    def _is_sharp(self, leaf: Node) -> bool:
        touches = self.meaning.truth(
            self.spec.expand(compare(leaf.args[0], "==", leaf.args[1])), True
        ).surely
        present = all_of(nonzero(rat(x)) for x in self.case.system.states if x in touches.free)
        return solve(self.case.lowered.premise.surely & touches & present, BRIEF).point is not None

    def _derived(self, side: Node, stated: Node | None = None) -> Node:
        expanded = self.spec.expand(side)
        if expanded.is_call(*LIMITS, "period", "frequency", "lyapunov_coefficient"):
            premise = self.case.lowered.premise.surely
            pieces = [
                p
                for p in self.case.lowered.of_conclusion.pieces(expanded)
                if implies(premise, p.guard)
            ]
            if not pieces:
                raise OutOfReach("the value depends on the case")
            if not isinstance(pieces[0].value, Rat):
                return name("oo") if pieces[0].value.sign > 0 else negated(name("oo"))
            return shortest_form(Complex(pieces[0].value), self.case)
        value: Any = self.meaning.value(expanded)
        if isinstance(value, list):
            return listed(self._derived_entries(value))
        options = [shortest_form(value, self.case)]
        if stated is not None and stated.size > 6 and options[0].size > 2 * stated.size:
            missing = value.re - self.meaning.real(self.spec.expand(stated))
            options.append(
                added([stated, phrasing_of(self.case).value(by_rest_equations(missing, self.case))])
            )
        best = min(options, key=lambda node: node.size)
        if best.size > _LONGEST:
            raise OutOfReach("the true formula is too long to print")
        return best

    def _derived_entries(self, value: list[Any]) -> Iterator[Node]:
        for entry in value:
            yield (
                listed(self._derived_entries(entry))
                if isinstance(entry, list)
                else shortest_form(entry, self.case)
            )

    def _entry_by_entry(self, leaf: Node) -> Iterator[Repair]:
        derived, stated, _ = self._sides(leaf)
        if flipped := transposed(stated):
            yield compare(derived, "==", flipped), "transpose the matrix"
        for with_edits in (True, False):
            with suppress(OutOfReach):
                yield self._with_entries_mended(leaf, with_edits)

    def _with_entries_mended(self, leaf: Node, with_edits: bool) -> Repair:
        derived, stated, _ = self._sides(leaf)
        wrong, notes = wrong_entries(self.case, self.spec.expand(leaf)), []

        def mended(node: Node, place: tuple[int, ...]) -> Node:
            if node.op == "list":
                return listed(mended(arg, (*place, i)) for i, arg in enumerate(node.args, 1))
            if place not in wrong:
                return node
            true = Node("index", (derived, *map(number, place)))
            if derived.op == "list" and len(place) == 1:
                true = derived.args[place[0] - 1]
            found, label = None, f"entry [{', '.join(map(str, place))}]"
            if with_edits and node.op != "num":
                found = next(self.small_edits(compare(true, "==", node)), None)
            notes.append(f"in {label}, {found[1]}" if found else f"replace {label}")
            return found[0].args[1] if found else self._derived(true)

        repaired = compare(derived, "==", mended(stated, ()))
        return repaired, "; ".join(notes) if any(n.startswith("in") for n in notes) else None

    def of_equation(self, leaf: Node) -> Iterator[Repair]:
        derived, stated, _ = self._sides(leaf)
        if stated.op == "list" and not derived.is_call("eigenvalues"):
            yield from self._entry_by_entry(leaf)
        elif stated.op != "list" and not derived.mentions(
            *LIMITS, "period", "cycles", "count", "eigenvalues", "frequency", "lyapunov_coefficient"
        ):
            with suppress(AssertionError, TypeError, AttributeError):
                yield from islice(self.small_edits(leaf), 4)
        with suppress(OutOfReach, Undefined):
            if self._is_derived(derived) or derived.size > 1:
                true = (
                    listed(map(self._derived, derived.args))
                    if derived.op == "list"
                    else self._derived(derived, stated if stated.op != "list" else None)
                )
                if true != derived and true.op != "coord":
                    yield compare(derived, "==", true), None

    def of_printed_number(self, leaf: Node) -> Iterator[Repair]:
        value, printed = printed_last(*leaf.args)
        digits = max(
            [
                6,
                *(
                    len(n.text.replace(".", "").lstrip("0"))
                    for n in printed.walk()
                    if n.op in ("num", "imag")
                ),
            ]
        )
        found = self.witness.evaluated(self.spec.expand(value), digits)
        if found:
            yield compare(value, "==" if found[1] else "~=", found[0]), None

    def of_alternatives(self, node: Node) -> Iterator[Repair]:
        """`X == a or X == b`, as a quadratic formula is printed."""
        first, second = node.args
        partners: dict[str, list[Node]] = {}
        for new, words in self._edited(second):
            partners.setdefault(words, []).append(new)
        for new, words in self._edited(first):
            for partner in partners.get(words, ())[:4]:
                if self._looks_true([new, partner]):
                    yield disjunction([new, partner]), words
        unknown = self.spec.expand(first.args[0])
        for site in self.case.sites.values():
            named = {
                coordinate(site.name, x.name): c
                for x, c in zip(self.case.system.states, site.coordinates, strict=True)
            }
            if unknown in named and named[unknown].vars:
                (var,) = named[unknown].vars
                equations = [
                    *site.condition.equations,
                    *(p for b in site.branches for p in b.equations),
                ]
                yield from (
                    (self._quadratic_formula(first.args[0], p.coefficients(var)), None)
                    for p in equations
                    if p.degree(var) == 2
                )

    def _quadratic_formula(self, unknown: Node, coefficients: list[Any]) -> Node:
        c, b, a = map(Rat, coefficients)
        phrasing = phrasing_of(self.case)
        total = phrasing.value(-b / a)
        square = Node("pow", (total, number(2)))
        gap = call("sqrt", added([square, phrasing.value(-4 * c / a)]))
        return disjunction(
            compare(unknown, "==", quotient([added([total, part])], [number(2)]))
            for part in (gap, negated(gap))
        )


def repairs_of(witness: Witness, leaf: Node) -> Iterator[Repair]:
    case: Case = witness.case
    repairs = FormulaRepairs(witness)
    equations = (
        leaf.op == "or"
        and len(leaf.args) == 2
        and all(a.op == "compare" and a.text == "==" for a in leaf.args)
    )
    if equations and all(side.op != "list" for arg in leaf.args for side in arg.args):
        yield from repairs.of_alternatives(leaf)
    elif leaf.op != "compare" or case.system.spec.expand(leaf).mentions("count"):
        return
    elif leaf.text == "==":
        yield from repairs.of_equation(leaf)
        yield from repairs.of_printed_number(leaf) if not case.system.parameters else ()
    elif leaf.text == "~=":
        yield from repairs.of_printed_number(leaf)
    elif leaf.text != "!=":
        if leaf.text in "<>":
            yield (
                Node("compare", leaf.args, leaf.text + "="),
                f"write '{leaf.text}=' for '{leaf.text}'",
            )
        if max(side.size for side in leaf.args) > 2 and not any(
            n.op == "list" for n in leaf.walk()
        ):
            with suppress(AssertionError, TypeError, AttributeError):
                yield from islice(repairs.small_edits(leaf), 25)
