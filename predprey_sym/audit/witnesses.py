"""A counterexample as a reader can verify it: the values, and what is seen at them."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

from ..algebra.asymptotics import Infinite
from ..algebra.complexes import Complex
from ..algebra.decide import GLANCE, solve
from ..algebra.formula import Formula
from ..algebra.points import Point, holds, value_at
from ..algebra.poly import UNIT, Rat, Var
from ..errors import OutOfReach
from ..kernel.cases import Case
from ..kernel.proofs import Basis
from ..kernel.rivals import RIVAL, collapses, exits, rivals
from ..kernel.words import (
    COUNTING,
    LIMITS,
    LOCAL_PREDICATES,
    ORBIT_PREDICATES,
    PERSISTENCE,
    spoken_of,
    term_of,
)
from ..language.arithmetic import Undefined
from ..language.decimals import decimal
from ..language.kinds import ODE
from ..language.records import Assignments
from ..language.remarks import Remark, say, slots
from ..language.syntax import (
    IMPLICATIONS,
    Node,
    call,
    compare,
    conjunction,
    listed,
    name,
    negated,
    number,
)
from ..language.validation import constant_value, entries, printed_number
from .normal_forms import coefficients
from .phrasing import variable_node
from .recheck import counted, probe_at
from .results import Observation
from .shown_numbers import exact_or_rounded, named_values, rounded, witness_number
from .witness_choice import leaves, wrong_entries

# As many as a simulation gets right.
_SIMULATED_DIGITS = 6
# The most leaves of a formula that is repeated in a sentence.
_SHORT = 12


def _joined(remarks: list[Remark]) -> Iterator[Remark]:
    """Values that follow one another make one sentence."""
    for before, remark in pairwise([None, *remarks]):
        assert remark
        if not remark.continues:
            yield remark
        elif before and remark.words and remark.words == before.words:
            yield say("or", shows=remark.formula)
        else:
            lead = "and" if before and before.continues else "Here"
            yield Remark((f"{lead} ", *remark.words) if remark.words else (lead,), remark.formula)


def quantity(key: str) -> Node:
    """The quantity with a printed name such as `r`, `E.x` or `x(0)`."""
    return variable_node(Var(key))


def witness_remark(lead: str, values: Assignments) -> Remark:
    """Long decimals are shortened, and the coordinates of each equilibrium are shown together."""
    parts: list[Node] = []
    points: dict[str, list[Node]] = {}
    for key, node in values:
        short = node.rewritten(_shortened_decimal)
        if "." in key:
            points.setdefault(key.partition(".")[0], []).append(short)
        else:
            parts.append(compare(quantity(key), "=" if short == node else "~=", short))
    for label, point in points.items():
        is_rounded = any("." in n.text for c in point for n in c.walk())
        parts.append(compare(name(label), "~=" if is_rounded else "=", listed(point)))
    return say(f"{lead} {', '.join(['{}'] * len(parts)) or 'the model as it stands'}.", *parts)


def _shortened_decimal(node: Node) -> Node | None:
    is_long = node.op == "num" and "." in node.text and len(node.text) > 12
    return decimal(node.value, 8) if is_long else None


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
        timeless = implication.whole.rewritten(lambda n: number(0) if n.is_call(*LIMITS) else None)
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
        return tuple((key, witness_number(value)) for key, value in values.items())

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
            if upright and leaf.is_call("globally_stable", *PERSISTENCE) and not self._lacks(leaf):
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

        if self._lacks(node):
            return None
        if node in self._counted:
            return number(len(self._counted[node])), True
        if node.op == "list":
            parts = [found for arg in node.args if (found := self.evaluated(arg, digits))]
            return (
                (listed(n for n, _ in parts), all(e for _, e in parts))
                if len(parts) == len(node.args)
                else None
            )
        meaning = self.case.lowered.of_conclusion.aside()
        with suppress(OutOfReach, Undefined, ZeroDivisionError):
            meaning.chosen = {}
            if not ((term := term_of(node)) and term.pieces):
                return exact_or_rounded(self._at(meaning.value(node)), digits)
            for guard, value in meaning.pieces(node):
                if self._is_true(guard):
                    if isinstance(value, Infinite):
                        return name("oo") if value.sign > 0 else negated(name("oo")), True
                    return exact_or_rounded(self._at(Complex(value)), digits)
        with suppress(Unavailable, ArithmeticError, RuntimeError):
            value = probe_at(self.case, self.point, experiment=node.mentions(*LIMITS)).value(node)
            # A simulated limit this small is a species dying out slowly.
            return rounded(
                0 if node.is_call(*LIMITS) and abs(value) < 1e-6 else value,
                min(digits, _SIMULATED_DIGITS),
            ), False
        return None

    def _equation(self, shown: Node, digits: int = 6) -> Node | None:
        found = self.evaluated(self.case.system.spec.expand(shown), digits)
        return found and compare(shown, "==" if found[1] else "~=", found[0])

    def _lacks(self, node: Node) -> list[str]:
        """The equilibria that `node` speaks of and that do not exist here."""
        return spoken_of(node, self.case.missing)

    def _truth(self, leaf: Node) -> bool | None:
        meaning = self.case.meaning(*Basis)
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
        for place, (_, seen) in enumerate(found):
            for label in self._lacks(seen.leaf)[:1]:
                absent = call("exists", name(label))
                found[place] = absent, Observation(absent, False)
        return list(dict.fromkeys(found))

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
        return list(_joined([remark for remark in dict.fromkeys(found) if remark.formula]))

    def _of_comparison(self, typed: Node, seen: Observation) -> Iterator[Remark]:
        for place in wrong_entries(self.case, seen.leaf) if not seen.holds else ():
            derived, stated = sorted(typed.args, key=lambda side: side.op == "list")
            entry = Node("index", (derived, *map(number, place)))
            value = self.evaluated(
                self.case.system.spec.expand(Node("index", (stated, *map(number, place))))
            )
            found = self.evaluated(self.case.system.spec.expand(entry))
            if found and value:
                yield say(f"Entry {list(place)} is {{}}, not", found[0], shows=value[0])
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
                yield say("", shows=self._equation(side, digits))
            elif value := self.evaluated(self.case.system.spec.expand(side), digits):
                yield say(f"the {word} side is", shows=value[0])
        for node in seen.leaf.walk():
            if node.is_call("frequency") and self.case.system.spec.kind == ODE:
                yield say("", shows=self._equation(call("eigenvalues", node.args[0])))
            yield from self._of_predicate(node) if node.is_call("count") else ()

    def _worst_root(self, label: Node) -> Iterator[Remark]:
        from ..numeric.kinds import RootProbe
        from ..numeric.precision import FAILURES

        probe = probe_at(self.case, self.point)
        assert isinstance(probe, RootProbe)
        for word in probe.shows:
            yield say("", shows=self._equation(call(word, label)))
        with suppress(*FAILURES):
            for text, value in probe.seen(label.text):
                yield say(f"Numerically, {text}", shows=rounded(value, _SIMULATED_DIGITS))

    def _of_predicate(self, leaf: Node) -> Iterator[Remark]:
        if leaf.is_call(*COUNTING) and leaf in self._counted:
            points = [
                exact_or_rounded([Complex(c) for c in point])[0] for point in self._counted[leaf]
            ]
            if leaf.text == "all_equilibria":
                yield from (
                    say("None of the names covers the equilibrium", shows=point)
                    for point in points[:1]
                )
            elif points:
                yield say(
                    "The condition of {} is met by" + f" {slots(len(points))}".removesuffix(" {}"),
                    leaf.args[0],
                    *points[:-1],
                    shows=points[-1],
                )
            else:
                yield say("", shows=compare(call("count", leaf.args[0]), "==", number(0)))
        elif leaf.is_call(*LOCAL_PREDICATES) and self.case.system.spec.kind != ODE:
            yield from self._worst_root(leaf.args[0])
        elif leaf.is_call(*LOCAL_PREDICATES, *ORBIT_PREDICATES) and leaf.args:
            yield say("", shows=self._equation(call("eigenvalues", leaf.args[0])))
            if leaf.is_call("supercritical", "subcritical"):
                yield say("", shows=self._equation(call("lyapunov_coefficient", leaf.args[0])))
            with suppress(OutOfReach, ZeroDivisionError):
                for title, about, guard, value in coefficients(
                    leaf, self.case.sites[leaf.args[0].text]
                ):
                    if self._is_true(guard):
                        yield say(
                            f"{title} is",
                            *about,
                            shows=exact_or_rounded(self._at(Complex(value)))[0],
                        )
        if leaf.is_call("globally_stable", *PERSISTENCE) and self.rival:
            yield say(
                "Some positive solutions end at the equilibrium",
                shows=exact_or_rounded([Complex(c) for c in self.rival])[0],
            )
        elif leaf.is_call("globally_stable", *PERSISTENCE) and (
            way := self._located(collapses(self.case.system))
        ):
            yield say(
                "Some positive solutions run into the origin, where the field is singular, in the direction",
                shows=exact_or_rounded([Complex(c) for c in way])[0],
            )
        if leaf.is_call("positive", *PERSISTENCE) and (
            found := self._located(exits(self.case.system))
        ):
            yield say(
                "The field points out of the positive states at",
                shows=exact_or_rounded([Complex(c) for c in found])[0],
            )

    def failure(self) -> Remark | None:
        """What fails here, in a sentence and in the statement's own terms."""
        implication, statement = self.case.implication, self.case.implication.claim.statement
        conclusions = [leaf for leaf, _ in leaves(implication.conclusion)]
        wrong = [
            typed if seen.holds else Node("not", (typed,))
            for typed, seen in self.observed
            if seen.leaf in conclusions or (seen.leaf.is_call("exists") and not seen.holds)
        ]
        if statement is None or not wrong:
            return None
        text, inline = "{}", [conjunction(wrong)]
        if all(part.op == "not" and part.args[0].op == "compare" for part in wrong):
            is_equation = all(part.args[0].text in ("==", "~=") for part in wrong)
            if len(conclusions) == 1 or inline[0].size > _SHORT:
                text, inline = (
                    "the two sides differ" if is_equation else "the inequality is false",
                    [],
                )
        if statement.op not in IMPLICATIONS:
            return say(f"There {text}.", *inline)
        given = statement.args[statement.op != "only if" and not implication.place]
        if given.size > _SHORT:
            side = (
                "hypothesis"
                if statement.op != "iff"
                else "left side"
                if implication.place
                else "right side"
            )
            return say(f"There the {side} holds, but {text}.", *inline)
        return say(f"There {{}}, but {text}.", given, *inline)
