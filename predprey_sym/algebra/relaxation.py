"""Replace extensions by plain variables that obey polynomial facts about them.

Whatever is impossible in the relaxation is impossible. For roots the facts are a full definition.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations

from . import numbers
from .circular import Acos, Atan, Circular, Cos, Sin
from .extensions import (
    PI,
    Deferred,
    Exp,
    Extension,
    Log,
    Power,
    Root,
    exp,
    extensions_of,
    joined_logs,
)
from .formula import Formula, all_of, any_of, atom, defined, product_atom, zero
from .half_line import LeastRoot
from .poly import ANY, NEG, POS, ZERO, Poly, Rat, Var, compose, product, rat, total

_MOST_PAIRED = 4


def is_algebraic(formula: Formula) -> bool:
    return all(isinstance(k, Root | numbers.Algebraic) for k in extensions_of(formula.vars))


def relaxed(formula: Formula, inequalities: bool) -> Formula:
    """With `inequalities`, add tangent-line bounds and monotonicity to the exact relations."""
    extensions = extensions_of(formula.vars)
    if any(isinstance(k, Circular) for k in extensions):
        # What their facts speak of must be renamed too.
        cosines = [Cos.of(*k.args, signs=ANY) for k in extensions if isinstance(k, Sin)]
        extensions = extensions_of([*extensions, *cosines, *PI.vars])
    facts = [fact for extension in extensions for fact in _definition(extension)]
    pairs = [(a, b) for a, b in combinations(extensions, 2) if type(a) is type(b)]
    facts += [_commensurable(a, b) for a, b in pairs]
    if inequalities:
        facts += [fact for extension in extensions for fact in _bounds(extension)]
        facts += [fact for poly in formula.polys for fact in _joined(poly, extensions)]
        facts += [fact for poly in formula.polys for fact in _under_one_exponent(poly)]
        facts += [
            _against_cosine(a, b)
            for a in extensions
            for b in extensions
            if isinstance(a, Acos) and isinstance(b, Cos)
        ]
        for a, b in pairs:
            if sum(type(k) is type(a) for k in extensions) <= _MOST_PAIRED:
                facts += _comparisons(a, b)
    plain: dict[Var, Rat] = {k: rat(Var(f"~k{i}", k.signs)) for i, k in enumerate(extensions)}
    renamed = formula.mapped(
        lambda a: product_atom([compose(p, plain) for p in a.factors], a.signs)
    )
    return renamed & all_of(_stated(fact, plain) for fact in facts)


# A fact is a disjunction of conjunctions of (value, signs). It becomes a formula only after the
# renaming, since a fact about a constant extension would otherwise be evaluated away.
_Fact = list[list[tuple[Rat, int]]]
_NO_FACT: _Fact = [[]]


def _stated(fact: _Fact, plain: dict[Var, Rat]) -> Formula:
    def rename(value: Rat) -> Rat:
        return compose(value.num, plain) / compose(value.den, plain)

    return any_of(
        all_of(atom(rename(value), signs) & defined(rename(value)) for value, signs in case)
        for case in fact
    ) | any_of(~defined(rename(value)) for case in fact for value, _ in case)


def _definition(extension: Extension) -> Iterator[_Fact]:
    value = rat(extension)
    if isinstance(extension, Circular):
        yield from ([[literal] for literal in clause] for clause in extension.clauses())
    if isinstance(extension, LeastRoot):
        yield [[(extension.residue, ZERO)]]
    if isinstance(extension, Root):
        radicand = extension.args[0]
        yield [[(value**extension.index - radicand, ZERO)], [(radicand, NEG), (value, ZERO)]]
    elif not extension.free and not isinstance(extension, Deferred):
        low, high = numbers.bounds(value)
        if isinstance(extension, numbers.Algebraic):
            yield [[(Rat(Poly.from_dense(extension, extension.minimal)), ZERO)]]
        margin = (abs(low) + abs(high)) * Fraction(1, 2**60)
        low = numbers.simplest_between(low - margin, low)
        high = numbers.simplest_between(high, high + margin)
        yield [[(value - rat(low), POS), (value - rat(high), NEG)]]


def _commensurable(a: Extension, b: Extension) -> _Fact:
    if isinstance(a, Exp | Power) and a.args[:-1] == b.args[:-1]:
        ratio = (a.args[-1] / b.args[-1]).number
        if ratio is not None and max(abs(ratio.p), ratio.q) <= 24:
            return [[(rat(a) ** int(ratio.q) - rat(b) ** int(ratio.p), ZERO)]]
    return _NO_FACT


def _same_sign(a: Rat, b: Rat) -> _Fact:
    return [[(a, sign), (b, sign)] for sign in (NEG, ZERO, POS)]


def _log_bounds(logarithm: Rat, argument: Rat) -> _Fact:
    """1 - 1/z < log z < z - 1 unless z = 1, for z = |argument|."""
    cases: _Fact = [[(argument, ZERO)]]
    for z in (argument, -argument):
        cases.append([(z - 1, ZERO), (logarithm, ZERO)])
        cases.append([(z, POS), (z - 1 - logarithm, POS), (z * logarithm - z + 1, POS)])
    return cases


def _bounds(extension: Extension) -> Iterator[_Fact]:
    if not extension.free:
        return
    if isinstance(extension, Exp):
        yield _log_bounds(extension.args[0], rat(extension))
    elif isinstance(extension, Log):
        yield _log_bounds(rat(extension), extension.args[0])
    elif isinstance(extension, Power):
        base, exponent = extension.args
        yield _same_sign(rat(extension) - 1, (base**2 - 1) * exponent)
        yield [[(base, ZERO)], [(rat(extension), POS)]]


def _joined(poly: Poly, extensions: list[Extension]) -> Iterator[_Fact]:
    """Bounds on a sum of logarithms as one logarithm, with any exponential that is at hand taken in."""
    weights = joined_logs(poly)
    if not weights:
        return
    logarithm, argument = (
        total(rat(k) * n for k, n in weights),
        product(k.args[0] ** n for k, n in weights),
    )
    yield from [_log_bounds(logarithm, argument)] if len(weights) > 1 else []
    slope = Rat(poly.derivative(weights[0][0])) / weights[0][1]
    rest = Rat(poly) / slope - logarithm
    if rest and not extensions_of(rest.vars) and {*exp(rest).vars} <= {*extensions}:
        yield _log_bounds(logarithm + rest, argument * exp(rest))


def _under_one_exponent(poly: Poly) -> Iterator[_Fact]:
    """|a|**m * |b|**m - |c|**m has the sign of m*(|a*b| - |c|), where no base is zero."""
    powers = [var for var in poly.vars if isinstance(var, Power)]
    if len(poly) == 2 and len(powers) == len(poly.vars) and len({k.args[1] for k in powers}) == 1:
        gain, loss = sorted(poly.monomials(), key=lambda monomial: -monomial.leading)
        if gain.leading == -loss.leading:
            squares: dict[Var, Rat] = {k: k.args[0] ** 2 for k in powers}
            vanishing = [[(k.args[0], ZERO)] for k in powers]
            yield vanishing + _same_sign(Rat(poly), compose(poly, squares) * powers[0].args[1])


def _against_cosine(inverse: Extension, cosine: Extension) -> _Fact:
    """The cosine falls from 0 to pi."""
    value, angle = inverse.args[0], cosine.args[0]
    beyond = [[(value**2 - 1, POS)], [(angle, NEG)], [(angle - PI, POS)]]
    return beyond + _same_sign(rat(inverse) - angle, rat(cosine) - value)


def _comparisons(a: Extension, b: Extension) -> list[_Fact]:
    if isinstance(a, Exp):
        return [_log_bounds(a.args[0] - b.args[0], rat(a) / rat(b))]
    if isinstance(a, Log):
        return [_log_bounds(rat(a) - rat(b), a.args[0] / b.args[0])]
    if isinstance(a, Atan):
        return [_same_sign(rat(a) - rat(b), a.args[0] - b.args[0])]
    if isinstance(a, Acos):
        beyond = [[(k.args[0] ** 2 - 1, POS)] for k in (a, b)]
        return [beyond + _same_sign(rat(a) - rat(b), b.args[0] - a.args[0])]
    if isinstance(a, Power) and a.args[1] == b.args[1]:
        return [_same_sign(rat(a) - rat(b), (a.args[0] ** 2 - b.args[0] ** 2) * a.args[1])]
    return []


def written_out(formula: Formula, if_short: bool = False) -> Formula:
    """A formula that this one implies, with each deferred extension replaced by its expression."""
    for extension in formula.vars:
        expansion = extension.expanded(if_short) if isinstance(extension, Deferred) else None
        if expansion:
            value, guard = expansion
            others = all_of(part for part in formula.conjuncts if extension not in part.vars)
            formula = others & (formula.subs({extension: value}) | zero(guard))
    return formula
