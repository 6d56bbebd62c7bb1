"""From the steps that a theorem gives, in the algebra's terms, to remarks."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from ...algebra import numbers
from ...algebra.counting import solution_points
from ...algebra.decide import GLANCE, implies, solve
from ...algebra.formula import Formula, all_of, atom
from ...algebra.points import value_at
from ...algebra.poly import NEG, NONZERO, POS, UNIT, Rat
from ...errors import OutOfReach
from ...kernel.orthant import Orthant
from ...kernel.proofs import UNNAMED
from ...kernel.system import TIME
from ...kernel.theorems.theorem import (
    Inequality,
    Line,
    Powers,
    Product,
    Rate,
    Related,
    Rounded,
    Shown,
    Sum,
)
from ...language.decimals import decimal
from ...language.remarks import Remark, say
from ...language.syntax import (
    OMITTED,
    Node,
    added,
    call,
    compare,
    disjunction,
    listed,
    name,
    named,
    negated,
    number,
    quotient,
)
from ..phrasing import Phrasing
from ..wording import abbreviations, is_simple, solution_phrasing
from .signs import BY_SOLVER, Signs, against_zero, equal_forms, is_natural

# The most terms that are printed; that are worth splitting into a sum; that an exponent has without a name.
LONGEST, _SPLIT, _PLAIN_EXPONENT = 150, 12, 4
# The forms of a value that are tried, the leaves of a reason worth giving, and the digits of a number.
_MOST_FORMS, _LONGEST_REASON, _DIGITS = 12, 90, 5
# Every result in the JSON comes with an outline of its lemmas, which must therefore be cheap.
_LONGEST_IN_OUTLINE = 20
TOO_LONG = "an expression too long to print, which the saved proof determines."


@dataclass(frozen=True)
class Writer:
    """`label` names the equilibrium. With `reasons`, each sign is explained, which takes time."""

    space: Orthant
    label: str
    reasons: bool
    # The user's own functions are shown as they were typed.
    typed: tuple[tuple[Rat, Node], ...] = ()

    @cached_property
    def phrasing(self) -> Phrasing:
        known = {key: self.space.of(x) for key, x in abbreviations(self.space.system).items()}
        sample = solve(self.space.given, GLANCE).point if self.reasons else None
        # A definition in the states would hide what the reader is to differentiate.
        return Phrasing(
            {key: x for key, x in known.items() if is_simple(x) and not self.space.moves(x)},
            sample,
            minus_inside=True,
        )

    def _labelled(self, node: Node) -> Node:
        return node.subs({UNNAMED: name(self.label)})

    def value(self, value: Rat) -> Node:
        if value in dict(self.typed):
            return dict(self.typed)[value]
        if value.size > (LONGEST if self.reasons else _LONGEST_IN_OUTLINE):
            raise OutOfReach("too long to print")
        if TIME in value.free:
            return solution_phrasing(self.space.system).value(value)
        write = (
            self.phrasing.shortest if self.reasons and value.size <= _SPLIT else self.phrasing.value
        )
        return self._labelled(write(value))

    def condition(self, formula: Formula) -> Node:
        if formula.size > LONGEST:
            raise OutOfReach("too long to print")
        return self._labelled(self.phrasing.condition(formula))

    def _simplified(self, value: Rat) -> Node:
        return self.value(equal_forms(value, self.space.given)[0][0] if self.reasons else value)

    def _power(self, base: Rat, exponent: Rat) -> Node:
        if exponent.number is not None:
            size = exponent * (-1 if exponent.number < 0 else 1)
            return (
                self.value(base)
                if size == UNIT
                else Node("pow", (self.value(base), self.value(size)))
            )
        shown = self._simplified(exponent)
        return Node(
            "pow",
            (self.value(base), named("theta", shown) if shown.size > _PLAIN_EXPONENT else shown),
        )

    def _product(self, coefficient: Rat, factors: tuple[Shown, ...]) -> Node:
        scale, *rest = self._simplified(coefficient), *map(self.shown, factors)
        rest = [Node("pow", (rest[0], number(2)))] if rest[1:] == rest[:1] else rest
        size = quotient([negated(scale) if scale.op == "neg" else scale, *rest])
        return negated(size) if scale.op == "neg" else size

    def shown(self, part: Shown) -> Node:
        match part:
            case Formula():
                return self.condition(part)
            case Sum(terms):
                return added(map(self.shown, terms))
            case Product(scale, parts):
                return self._product(scale, parts)
            case Powers(factors):
                below = [f for f in factors if f[1].number is not None and f[1].number < 0]
                return quotient(
                    (self._power(*f) for f in factors if f not in below),
                    (self._power(*f) for f in below),
                )
            case Rate(of):
                return call("rate", self.value(of))
            case Rounded(exact):
                return decimal(numbers.significant(exact, _DIGITS), _DIGITS)
            case Related(left, relation, right):
                return compare(self.shown(left), relation, self.shown(right))
            case list():
                return listed(map(self.shown, part))
        return self.value(part)

    def _in_numbers(self, value: Rat, region: Formula) -> Node | None:
        """The value, if the region leaves one point for it."""
        if not value.free or self.space.moves(value) or self.space.system.parameters:
            return None
        own = all_of(
            part for part in region.conjuncts if not self.space.moves(*map(Rat, part.polys))
        )
        points = solution_points(own, tuple(own.free)) if value.free <= {*own.free} else None
        if points is None or len(points) != 1:
            return None
        return decimal(numbers.significant(value_at(value, points[0]), _DIGITS), _DIGITS)

    def _explained(
        self, inequality: Inequality
    ) -> Iterator[tuple[tuple[int, bool, int], Node, list[Remark] | None]]:
        """Forms of the value, each with a rank, and with the reason for its sign if one is found."""
        region, values, signs = inequality
        # A state that the region fixes is not left standing.
        fixed = {v for p in region.equations for v in p.free} & {
            *self.space.inside,
            *self.space.closure,
        }
        ranked = [
            ((len(fixed & form.free), not is_natural(form, value)), form, left)
            for value in values
            for form, left in equal_forms(value, region)
        ]
        longest = min(LONGEST, 4 * min(form.size for _, form, _ in ranked) + 12)
        ranked.sort(key=lambda entry: entry[0])
        for rank, form, left in islice(
            (entry for entry in ranked if entry[1].size <= longest), _MOST_FORMS
        ):
            with suppress(OutOfReach):
                short = all_of(p for p in left.conjuncts if p.size <= LONGEST)
                why, shown = (
                    Signs(short, self.value, self.condition).reasons(form, signs),
                    self.value(form),
                )
                size = sum(
                    w.size for remark in why or () for w in remark.words if isinstance(w, Node)
                )
                yield (*rank, shown.size + size), shown, why if size <= _LONGEST_REASON else None

    def signed(
        self, inequality: Inequality, label: Node | None = None
    ) -> tuple[Node, list[Remark]]:
        """The inequality in its clearest form, and the words that follow it."""
        region, values, signs = inequality
        if self.reasons and signs == NONZERO:
            signs = next((s for s in (NEG, POS) if implies(region, atom(values[0], s))), signs)
        if self.reasons and len(values) == 1 and (near := self._in_numbers(values[0], region)):
            return against_zero(near, signs, label, "~="), []
        forms = (
            sorted(self._explained(Inequality(region, values, signs)), key=lambda f: f[0])
            if self.reasons
            else []
        )
        for _, shown, why in forms:
            if why is not None:
                return against_zero(shown, signs, label), why
        options = [forms[0][1]] if forms and len(values) == 1 else map(self.value, values)
        stated = disjunction(against_zero(shown, signs, label) for shown in options)
        return stated, [say(BY_SOLVER)] if self.reasons else []

    def remarks(self, line: Line) -> Iterator[Remark]:
        slots = iter(line.inline)
        template, *rest = line.text.replace("{E}", "{}E").split("{}")
        inline: list[Node] = []
        for piece in rest:
            is_point = piece.startswith("E")
            template += "{}" + piece[is_point:]
            inline.append(name(self.label) if is_point else self._or_dots(next(slots)))
        try:
            if isinstance(line.shows, Inequality):
                formula, why = self.signed(
                    line.shows, None if line.of is None else self.shown(line.of)
                )
                yield from (say(template, *inline, shows=formula), *why)
            else:
                yield say(
                    template, *inline, shows=None if line.shows is None else self.shown(line.shows)
                )
        except OutOfReach:
            yield say(f"{template} {TOO_LONG}".strip(), *inline)
            yield from [say(BY_SOLVER)] if isinstance(line.shows, Inequality) else ()

    def _or_dots(self, part: Shown) -> Node:
        with suppress(OutOfReach):
            return self.shown(part)
        return name(OMITTED)
