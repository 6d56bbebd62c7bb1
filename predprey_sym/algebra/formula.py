"""Quantifier-free formulas over the reals, kept factored and free of factors of known sign."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache

from . import numbers
from .extensions import (
    Exp,
    Log,
    Power,
    Raised,
    algebraic_sign,
    extensions_of,
    singularities,
    substitute,
)
from .poly import ANY, NEG, NONNEG, NONZERO, POS, ZERO, Poly, Rat, Var, flip, rat, sign_of


class Formula:
    """Built with `atom`, `all_of`, `any_of` and the operators `&`, `|` and `~`."""

    def __and__(self, other: Formula) -> Formula:
        return all_of([self, other])

    def __or__(self, other: Formula) -> Formula:
        return any_of([self, other])

    def __invert__(self) -> Formula:
        raise NotImplementedError

    def atoms(self) -> Iterator[Atom]:
        raise NotImplementedError

    def mapped(self, change: Callable[[Atom], Formula]) -> Formula:
        raise NotImplementedError

    @property
    def conjuncts(self) -> tuple[Formula, ...]:
        return self.parts if isinstance(self, Junction) and self.is_and else (self,)

    @property
    def disjuncts(self) -> tuple[Formula, ...]:
        return self.parts if isinstance(self, Junction) and not self.is_and else (self,)

    @cached_property
    def polys(self) -> tuple[Poly, ...]:
        return tuple(dict.fromkeys(factor for a in self.atoms() for factor in a.factors))

    @cached_property
    def vars(self) -> tuple[Var, ...]:
        return tuple(sorted({var for poly in self.polys for var in poly.vars}))

    @cached_property
    def free(self) -> tuple[Var, ...]:
        return tuple(sorted(frozenset().union(*(var.free for var in self.vars))))

    @cached_property
    def size(self) -> int:
        return sum(len(factor) for a in self.atoms() for factor in a.factors)

    @property
    def equations(self) -> list[Poly]:
        """The polynomials that this formula sets to zero outright."""
        return [a.factors[0] for a in self.conjuncts if isinstance(a, Atom) and a.signs == ZERO]

    def subs(self, values: Mapping[Var, Rat]) -> Formula:
        """Substitute. An atom that lands on a pole is false: such points are left out."""

        def change(old: Atom) -> Formula:
            if all(values.keys().isdisjoint((*p.free, *p.vars)) for p in old.factors):
                return old
            try:
                images = [substitute(Rat(factor), values) for factor in old.factors]
            except ZeroDivisionError:
                return FALSE
            return product_atom(images, old.signs)

        return self.mapped(change) if values else self


@dataclass(frozen=True)
class Atom(Formula):
    """The product of the irreducible `factors` has one of `signs`."""

    factors: tuple[Poly, ...]
    signs: int

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((self.factors, self.signs))

    def __invert__(self) -> Formula:
        return _on_factors(self.factors, ANY & ~self.signs)

    def atoms(self) -> Iterator[Atom]:
        yield self

    def mapped(self, change: Callable[[Atom], Formula]) -> Formula:
        return change(self)


@dataclass(frozen=True)
class Junction(Formula):
    is_and: bool
    parts: tuple[Formula, ...]

    def __invert__(self) -> Formula:
        return _join(not self.is_and, (~part for part in self.parts))

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((self.is_and, self.parts))

    def atoms(self) -> Iterator[Atom]:
        for part in self.parts:
            yield from part.atoms()

    def mapped(self, change: Callable[[Atom], Formula]) -> Formula:
        return _join(self.is_and, (part.mapped(change) for part in self.parts))


TRUE: Formula = Junction(True, ())
FALSE: Formula = Junction(False, ())


def constant(value: bool) -> Formula:
    return TRUE if value else FALSE


def all_of(parts: Iterable[Formula]) -> Formula:
    return _join(True, parts)


def any_of(parts: Iterable[Formula]) -> Formula:
    return _join(False, parts)


def _join(is_and: bool, parts: Iterable[Formula]) -> Formula:
    absorbing = constant(not is_and)
    kept: dict[object, Formula] = {}
    for part in parts:
        if part is absorbing:
            return absorbing
        nested = isinstance(part, Junction) and part.is_and == is_and
        for piece in part.parts if nested and isinstance(part, Junction) else (part,):
            key = piece.factors if isinstance(piece, Atom) else piece
            earlier = kept.get(key)
            if isinstance(piece, Atom) and isinstance(earlier, Atom):
                signs = earlier.signs & piece.signs if is_and else earlier.signs | piece.signs
                piece = _on_factors(piece.factors, signs)
                if piece is absorbing:
                    return absorbing
            kept[key] = piece
    flat = tuple(kept.values())
    if any(isinstance(p, Junction) and p.is_and == is_and for p in flat):
        return _join(is_and, flat)
    if len(flat) <= 1:
        return flat[0] if flat else constant(is_and)
    return Junction(is_and, flat)


def _on_factors(factors: tuple[Poly, ...], signs: int) -> Formula:
    if not factors:
        return constant(bool(signs & POS))
    possible = factors[0].signs if len(factors) == 1 else ANY
    if not signs & possible or not possible & ~signs:
        return constant(bool(signs & possible))
    signs &= possible
    if len(factors) > 1 and signs in (ZERO, NONZERO):
        return _join(signs == NONZERO, (Atom((factor,), signs) for factor in factors))
    return Atom(factors, signs)


def atom(value: Rat | Var, signs: int) -> Formula:
    """`value` has one of `signs`. That its denominator is not zero is for the caller to state."""
    return product_atom([rat(value)], signs)


def product_atom(values: Iterable[Rat], signs: int) -> Formula:
    return _product_atom(tuple(values), signs)


@lru_cache(maxsize=20_000)
def _product_atom(factors: tuple[Rat, ...], signs: int) -> Formula:
    values = list(factors)
    for extension in extensions_of([v for x in values for v in (*x.num.vars, *x.den.vars)]):
        if isinstance(extension, Raised):
            return any_of(_by_cases(extension, values, signs))
    values = [part for value in values for part in _without_exponentials(value)]
    odd: dict[Poly, None] = {}
    vanishing: list[Poly] = []
    for value in values:
        if not value or _vanishes(value.num):
            return constant(bool(signs & ZERO))
        for poly in (value.num, value.den):
            if poly is value.den and signs in (ZERO, NONZERO):
                continue
            negative, changing, touching = _sign_factors(poly)
            signs = flip(signs) if negative else signs
            vanishing += touching if poly is value.num else ()
            for factor in changing:
                if factor in odd:
                    del odd[factor]
                    vanishing.append(factor)
                else:
                    odd[factor] = None
    ordered = tuple(sorted(odd, key=lambda p: (len(p), p.vars, p.degrees)))
    zero = any_of(_on_factors((factor,), ZERO) for factor in vanishing)
    main = _on_factors(ordered, signs)
    return zero | main if signs & ZERO else ~zero & main


def _by_cases(power: Raised, values: list[Rat], signs: int) -> Iterator[Formula]:
    base, exponent = power.args
    for of_base, of_exponent, image in power.cases():
        with suppress(ZeroDivisionError):
            here = product_atom([substitute(value, {power: image}) for value in values], signs)
            yield atom(base, of_base) & atom(exponent, of_exponent) & here


def _without_exponentials(value: Rat) -> list[Rat]:
    """Factors with the same sign as `value`, such as a - b in place of a**n - b**n."""
    if (
        not any(isinstance(var, Exp | Log | Power) for var in value.num.vars)
        or len(value.num) > 200
    ):
        return [value]
    content, factors = value.num.factors()
    plain = [algebraic_sign(factor) for factor, _ in factors]
    if not any(plain):
        return [value]
    return [
        rat(content) / Rat(value.den),
        *((p or Rat(f)) ** n for p, (f, n) in zip(plain, factors, strict=True)),
    ]


def _vanishes(poly: Poly) -> bool:
    return any(not f.free and numbers.sign(Rat(f)) == ZERO for f in _sign_factors(poly)[1])


def _signs_of_terms(poly: Poly) -> int:
    """As `Poly.signs`, with irrational constants such as sqrt(2) - 1 taken into the coefficients."""
    moving = tuple(var for var in poly.vars if var.free)
    if poly.signs != ANY or moving == poly.vars:
        return poly.signs
    signs = {powers: numbers.sign(Rat(c)) for powers, c in poly.collect(moving).items()}
    if not {*signs.values()} <= {POS, NEG}:
        return ANY
    return Poly.from_terms(moving, {m: 1 if s == POS else -1 for m, s in signs.items()}).signs


@lru_cache(maxsize=50_000)
def _sign_factors(poly: Poly) -> tuple[bool, tuple[Poly, ...], tuple[Poly, ...]]:
    """Whether to flip the sign, the factors that can change it, and those that can only vanish."""
    if poly.signs in (POS, NEG):
        return poly.signs == NEG, (), ()
    content, factors = poly.factors()
    negative, changing, touching = sign_of(content) == NEG, [], []
    for factor, multiplicity in factors:
        signs = _signs_of_terms(factor) if factor.free else numbers.sign(Rat(factor))
        if signs in (POS, NEG):
            negative ^= signs == NEG and multiplicity % 2 == 1
        elif factor.free and (signs == NONNEG or multiplicity % 2 == 0):
            touching.append(factor)
        else:
            changing += [factor] * (2 - multiplicity % 2)
    return negative, tuple(changing), tuple(touching)


def zero(value: Rat) -> Formula:
    return atom(value, ZERO)


def nonzero(value: Rat) -> Formula:
    return atom(value, NONZERO)


def positive(value: Rat) -> Formula:
    return atom(value, POS)


def negative(value: Rat) -> Formula:
    return atom(value, NEG)


def defined(value: Rat) -> Formula:
    return nonzero(Rat(value.den))


def analytic(values: Iterable[Rat], variables: Collection[Var]) -> Formula:
    """The values are defined, and analytic in `variables`."""
    return all_of(nonzero(Rat(poly)) for poly in singularities(values, variables))


def has_value(*values: Rat) -> Formula:
    """As `defined`, and also inside functions. At such a pole an atom and its negation are both false."""
    return analytic(values, ())


def vanishes_identically(value: Rat, variables: Collection[Var]) -> Formula:
    """`value` is zero whatever `variables` are. Exact if it is rational in them, else sufficient."""
    moving = [var for var in value.num.vars if not var.free.isdisjoint(variables)]
    return all_of(zero(Rat(c)) for c in value.num.collect(moving).values())


def in_range(var: Var, value: Rat) -> Formula:
    """`value` is defined, and may stand for `var`."""
    return defined(value) & (TRUE if var.signs == ANY else atom(value, var.signs))


def propagated(formula: Formula, known: Mapping[Poly, int] | None = None) -> Formula:
    """An equivalent formula in which what one conjunct states is used to shorten the others."""
    known = known or {}
    if isinstance(formula, Atom):
        return _given(formula, known)
    assert isinstance(formula, Junction)
    if not formula.is_and:
        return _absorbed(any_of(propagated(part, known) for part in formula.parts))
    while True:
        simple = [p for p in formula.conjuncts if isinstance(p, Atom) and len(p.factors) == 1]
        inner = {**known, **{p.factors[0]: p.signs & known.get(p.factors[0], ANY) for p in simple}}
        shorter = all_of(propagated(p, known if p in simple else inner) for p in formula.conjuncts)
        if shorter == formula or len(shorter.conjuncts) <= 1:
            return shorter
        formula = shorter


def _absorbed(formula: Formula) -> Formula:
    """`a or (a and b)` is `a`."""
    alone = {part for part in formula.disjuncts if isinstance(part, Atom)}
    kept = [p for p in formula.disjuncts if p in alone or alone.isdisjoint(p.conjuncts)]
    return formula if len(kept) == len(formula.disjuncts) else any_of(kept)


def is_contradiction(formula: Formula, most_cases: int = 200) -> bool:
    """Whether logic alone shows a formula false, with the polynomials taken as unrelated."""
    pending = [formula]
    for _ in range(most_cases):
        if not pending:
            return True
        case = propagated(pending.pop())
        if case is FALSE:
            continue
        choices = [part for part in case.conjuncts if isinstance(part, Junction)]
        if not choices:
            return False
        choice = min(choices, key=lambda part: len(part.parts))
        rest = all_of(part for part in case.conjuncts if part is not choice)
        pending += [rest & part for part in choice.parts]
    return False


def _given(old: Atom, known: Mapping[Poly, int]) -> Formula:
    if not any(factor in known for factor in old.factors):
        return old
    signs, rest = old.signs, []
    for factor in old.factors:
        fact = known.get(factor, ANY)
        if fact == ZERO:
            return constant(bool(signs & ZERO))
        signs = flip(signs) if fact == NEG else signs
        if fact not in (POS, NEG):
            rest.append(factor)
    if len(rest) == 1:
        fact = known.get(rest[0], ANY)
        if not fact & signs or not fact & ~signs:
            return constant(bool(fact & signs))
        signs &= fact
    return _on_factors(tuple(rest), signs)


@dataclass(frozen=True)
class Truth:
    """A statement known between two formulas: `surely` implies it, and it implies `maybe`."""

    surely: Formula
    maybe: Formula

    @staticmethod
    def exactly(formula: Formula) -> Truth:
        return Truth(formula, formula)

    @property
    def exact(self) -> bool:
        return self.surely == self.maybe

    def __and__(self, other: Truth) -> Truth:
        return Truth(self.surely & other.surely, self.maybe & other.maybe)

    def __or__(self, other: Truth) -> Truth:
        return Truth(self.surely | other.surely, self.maybe | other.maybe)

    def __invert__(self) -> Truth:
        return Truth(~self.maybe, ~self.surely)

    def subs(self, values: Mapping[Var, Rat]) -> Truth:
        return Truth(self.surely.subs(values), self.maybe.subs(values))


YES, NO, UNKNOWN = Truth(TRUE, TRUE), Truth(FALSE, FALSE), Truth(FALSE, TRUE)


def every(truths: Iterable[Truth]) -> Truth:
    listed = list(truths)
    return Truth(all_of(t.surely for t in listed), all_of(t.maybe for t in listed))


def some(truths: Iterable[Truth]) -> Truth:
    listed = list(truths)
    return Truth(any_of(t.surely for t in listed), any_of(t.maybe for t in listed))
