"""Bounded and unbounded solutions, by comparison (Hale, Ordinary Differential Equations, I.6)."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from ...algebra.extensions import log
from ...algebra.formula import FALSE, TRUE, Formula, all_of, atom, defined, negative, positive, zero
from ...algebra.matrices import dot
from ...algebra.poly import NONNEG, NONPOS, POS, ZERO, Rat, Var, rat, total
from ...language.remarks import slots
from ..facts import Bounded, Fact, Place, Unbounded
from ..orthant import Orthant
from .positivity import stays_positive
from .theorem import (
    Inequality,
    Line,
    Obligation,
    Rate,
    Related,
    Sum,
    Theorem,
    always,
    constant_in,
    establish,
    letter,
    plainly,
    signed,
)


def cap(space: Orthant, state: Var) -> Rat:
    """Stands for a bound on a state along one solution, once that is known to exist."""
    return rat(Var(space.system.spec.fresh(f"B_{state.name}"), tag="~"))


def below_caps(space: Orthant, capped: Iterable[int]) -> Formula:
    return all_of(atom(cap(space, space.inside[i]) - space.x[i], NONNEG) for i in capped)


@dataclass(frozen=True)
class WeightedSum(Theorem):
    """A sum W of states with these weights is bounded, given those that `earlier` bounds."""

    result = "bounded()"
    weights: tuple[Rat, ...]
    earlier: Theorem | None

    def capped(self, space: Orthant) -> list[int]:
        known = establish(self.earlier, space) if self.earlier else frozenset()
        return [i for i in space.indices if Bounded(i) in known]

    def obligations(self, space: Orthant) -> Iterator[Obligation]:
        yield stays_positive(space)
        yield constant_in("weights", space, *self.weights)
        yield always("weights", space.given, all_of(positive(w) for w in self.weights if w))
        yield from self.cannot_grow(space)

    def cannot_grow(self, space: Orthant) -> Iterator[Obligation]:
        raise NotImplementedError

    def conclusions(self, space: Orthant) -> Iterable[Fact]:
        summed = (i for i in space.indices if self.weights[i])
        return map(Bounded, (*summed, *self.capped(space)))

    def steps(self, space: Orthant) -> Iterator[Line]:
        if capped := self.capped(space):
            yield Line("Along one solution, take constants with", shows=below_caps(space, capped))
        terms = tuple(w * x for w, x in zip(self.weights, space.x, strict=True) if w)
        yield Line("Let", shows=Related(letter(space, "W"), "==", Sum(terms)))

    def statement(self, space: Orthant) -> Line:
        states = [space.x[i] for i in space.indices if self.weights[i] or i in self.capped(space)]
        if len(states) == space.system.size:
            return Line("every positive solution is bounded.")
        return Line(f"every positive solution is bounded in {slots(len(states))}.", *states)


@dataclass(frozen=True)
class Ceiling(WeightedSum):
    """W does not grow above `level`."""

    title = "a weighted sum that cannot grow past a level"
    level: Rat

    def cannot_grow(self, space: Orthant) -> Iterator[Obligation]:
        yield constant_in("level", space, self.level)
        above = space.region & positive(dot(self.weights, space.x) - self.level)
        yield signed("falls", above, NONPOS, dot(self.weights, space.field), hard=True)

    def steps(self, space: Orthant) -> Iterator[Line]:
        yield from super().steps(space)
        label, (falls,) = letter(space, "W"), self.checked(space, "falls")
        yield Line("Where {},", Related(label, ">", self.level), shows=falls, of=Rate(label))
        yield Line("So {} never exceeds the larger of this level and its initial value.", label)


@dataclass(frozen=True)
class Envelope(WeightedSum):
    """W' is a sum of terms, each with a bound, and the bounds add up to something negative where W is large."""

    title = "the comparison theorem for a weighted sum"
    terms: tuple[tuple[Rat, Rat], ...]

    def cannot_grow(self, space: Orthant) -> Iterator[Obligation]:
        capped, envelope = self.capped(space), total(bound for _, bound in self.terms)
        yield plainly(
            "terms", total(term for term, _ in self.terms) == dot(self.weights, space.field)
        )
        yield always("falls", space.given, self._falls(space, envelope, capped) & defined(envelope))
        for term, bound in self.terms:
            below = atom(bound - term, NONNEG) & space.analytic(bound - term)
            yield always("bounds", space.region & below_caps(space, capped), below)

    def _falls(self, space: Orthant, envelope: Rat, capped: list[int]) -> Formula:
        """That `envelope` is a sum of polynomials, each in one state and its logarithm, that fall far out."""
        conditions, rest = [], envelope
        for i in (i for i in space.indices if i not in capped):
            own = envelope.num.collect([space.inside[i], log(space.x[i]).vars[0]])
            coefficients = {powers: Rat(c, envelope.den) for powers, c in own.items() if powers[0]}
            rest -= total(
                c * space.x[i] ** n * log(space.x[i]) ** k for (n, k), c in coefficients.items()
            )
            if space.moves(*coefficients.values()):
                return FALSE
            falls = negative(coefficients[max(coefficients)]) if coefficients else FALSE
            harmless = all_of(atom(c, ZERO if k else NONPOS) for (_, k), c in coefficients.items())
            conditions.append(falls if self.weights[i] else falls | harmless)
        return FALSE if space.moves(rest) else all_of(conditions)

    def steps(self, space: Orthant) -> Iterator[Line]:
        yield from super().steps(space)
        label, (terms, bounds) = letter(space, "W"), zip(*self.terms, strict=True)
        yield Line("Along solutions,", shows=Related(Rate(label), "==", Sum(terms)))
        region = space.region & below_caps(space, self.capped(space))
        for term, bound in self.terms:
            if bound and bound != term:
                gap = Inequality(region, (bound - term,), NONNEG)
                yield Line("The term {} is at most {}; the difference is", term, bound, shows=gap)
        if not all(bounds):
            yield Line("We drop the terms that are not positive.")
        if bounds != terms:
            yield Line(
                "This gives", shows=Related(Rate(label), "<=", Sum(tuple(filter(None, bounds))))
            )
        yield Line(
            "The right side is bounded above, and in each state of the sum"
            + " that is not yet known to be bounded," * any(self.weights[i] for i in self.capped(space))
            + " its leading term is negative. So it is negative once {} is large, and {} stays bounded.",
            label, label,
        )  # fmt: skip


@dataclass(frozen=True)
class Growth(Theorem):
    """A product of positive powers of the states grows at a relative rate of at least `least`."""

    title, result = "the comparison theorem", "not bounded()"
    in_words = "some positive solution is unbounded."
    powers: tuple[Rat, ...]
    least: Rat

    def obligations(self, space: Orthant) -> Iterator[Obligation]:
        yield stays_positive(space)
        yield plainly("domain", space.system.domain is TRUE)
        yield constant_in("constants", space, *self.powers, self.least)
        yield always("constants", space.given, all_of(map(positive, (*self.powers, self.least))))
        yield signed(
            "grows", space.region, POS, dot(self.powers, space.per_head) - self.least, hard=True
        )

    def conclusions(self, space: Orthant) -> Iterable[Fact]:
        return [Unbounded()]

    def steps(self, space: Orthant) -> Iterator[Line]:
        label, terms = letter(space, "W"), zip(self.powers, space.x, strict=True)
        yield Line("Let", shows=Related(label, "==", Sum(tuple(n * log(x) for n, x in terms))))
        yield Line(
            "Its derivative exceeds {} by", self.least, shows=self.checked(space, "grows")[0]
        )
        yield Line("So {} grows without bound, and so does some state.", label)


@dataclass(frozen=True)
class Escape(Theorem):
    """Solutions cannot leave the region where no fence is negative, and there x' > least*x/(1 + x)."""

    title, result = "the comparison theorem", "not bounded()"
    in_words = "some positive solution is unbounded."
    state: int
    fences: tuple[Rat, ...]
    least: Rat
    start: Place

    def obligations(self, space: Orthant) -> Iterator[Obligation]:
        x, inside = space.x[self.state], all_of(atom(fence, NONNEG) for fence in self.fences)
        yield stays_positive(space)
        yield plainly("domain", space.system.domain is TRUE)
        yield constant_in("constants", space, self.least, *self.start)
        yield always("constants", space.given, positive(self.least))
        at_start = inside.subs(dict(zip(space.inside, self.start, strict=True)))
        yield always("start", space.given, at_start & all_of(map(positive, self.start)))
        yield signed(
            "grows", space.region & inside, POS, space.field[self.state] - self.least * x / (1 + x)
        )
        for fence in self.fences:
            yield always("fences", space.region, space.analytic(fence))
            yield signed("fences", space.region & inside & zero(fence), POS, space.rate(fence))

    def conclusions(self, space: Orthant) -> Iterable[Fact]:
        return [Unbounded()]

    def steps(self, space: Orthant) -> Iterator[Line]:
        x, inside = space.x[self.state], all_of(atom(f, NONNEG) for f in self.fences)
        yield Line("Follow the solution that starts at", shows=list(self.start))
        if self.fences:
            yield Line("It cannot leave the region", shows=inside)
        for fence, inward in zip(self.fences, self.checked(space, "fences"), strict=True):
            yield Line("On the edge {},", zero(fence), shows=inward, of=Rate(fence))
        (grows,) = self.checked(space, "grows")
        yield Line("Along it, {} exceeds {} by", Rate(x), self.least * x / (1 + x), shows=grows)
        yield Line("So {} grows without bound.", x)
