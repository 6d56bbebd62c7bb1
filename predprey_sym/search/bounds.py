"""Weighted sums that bound the states: weights that cancel the interactions, and a bound for each term."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from itertools import islice
from itertools import product as choices

from ..algebra.decide import GLANCE, implies
from ..algebra.extensions import Exp, is_rational_in, log, substitute
from ..algebra.formula import atom, negative, positive
from ..algebra.poly import (
    NIL,
    NONNEG,
    NONPOS,
    POS,
    UNIT,
    Poly,
    Rat,
    Var,
    compose,
    product,
    rat,
    total,
)
from ..kernel.facts import Bounded
from ..kernel.orthant import Orthant
from ..kernel.sites import sites
from ..kernel.theorems.bounds import Ceiling, Envelope, below_caps, cap
from ..kernel.theorems.theorem import Theorem, establish
from ..language.arithmetic import Arithmetic
from ..language.syntax import Node
from .trying import is_positivity_shown, verified

# A sum of terms: each function of the states, with its coefficient.
Terms = dict[Rat, Rat]


def _expanded(node: Node, arithmetic: Arithmetic) -> list[Rat]:
    if node.op == "sum":
        return [term for arg in node.args for term in _expanded(arg, arithmetic)]
    if node.op == "neg":
        return [-term for term in _expanded(node.args[0], arithmetic)]
    if node.op == "mul":
        return [product(c) for c in choices(*(_expanded(arg, arithmetic) for arg in node.args))]
    value = arithmetic.real(node)
    return [Rat(monomial, value.den) for monomial in value.num.monomials()]


@lru_cache(maxsize=200)
def terms_of(space: Orthant) -> list[Terms]:
    """Each equation as the author's terms, with products multiplied out."""
    system = space.system
    names = system.names | {x.name: rat(x) for x in space.inside}
    found = []
    for node in system.spec.equations:
        terms: Terms = {}
        for term in filter(None, _expanded(node, Arithmetic(names, real_only=True))):
            pieces = [
                (f, n * side)
                for p, side in ((term.num, 1), (term.den, -1))
                for f, n in p.factors()[1]
            ]
            shape = product(Rat(f) ** n for f, n in pieces if space.moves(Rat(f)))
            shape = -shape if space.is_positive(-shape) else shape
            terms[shape] = terms.get(shape, NIL) + term / shape
        found.append({shape: c for shape, c in terms.items() if c})
    return found


def _covering(space: Orthant, shape: Rat, terms: Terms) -> Iterator[Rat]:
    """The coefficients of losses that are at least `shape`: it itself, or it without a factor such as 1/(1 + k*y)."""
    for other in sorted(terms, key=lambda other: other != shape):
        ratio = other / shape
        if (
            ratio.signs == POS
            and is_rational_in(ratio, space.inside)
            and not space.moves(Rat(ratio.den))
        ):
            loss = -terms[other] * substitute(ratio, dict.fromkeys(space.inside, NIL))
            if loss and space.is_positive(loss):
                yield loss


def cancelling_weights(space: Orthant, top: int) -> list[Rat]:
    """Weights for `top` and all that it feeds on, so that each gain is covered by the matching loss."""
    terms, size = terms_of(space), space.system.size
    needs: dict[int, dict[Rat, None]] = {top: {UNIT: None}}
    weights, order = [NIL] * size, [top]
    for _ in range(size):
        for i in order:
            weights[i] = total(needs[i])
            for shape, gain in terms[i].items():
                sources = (
                    (j, loss)
                    for j in range(size)
                    if j not in (top, i) and shape != UNIT and space.is_positive(gain)
                    for loss in _covering(space, shape, terms[j])
                )
                for j, loss in islice(sources, 1):
                    order += [] if j in order else [j]
                    needs.setdefault(j, {})[weights[i] * gain / loss] = None
        if any(w.size > 20 for w in weights):
            break
    first = next(w for w in weights if w)
    return [w / first for w in weights]


@lru_cache(maxsize=200)
def ceilings(space: Orthant) -> dict[int, Rat]:
    """For some states, a level above which that state always falls."""
    found = {}
    for site in sites(space.system, "@"):
        for branch in site.branches if len(site.unknowns) <= 2 else ():
            for i, value in enumerate(site.coordinates if branch.explicit else ()):
                level = substitute(value, branch.solved)
                if (
                    i not in found
                    and space.is_positive(level)
                    and space.nowhere(positive(space.x[i] - level) & ~negative(space.field[i]))
                ):
                    found[i] = level
    return found


@lru_cache(maxsize=200)
def boundedness(space: Orthant) -> Theorem | None:
    if not is_positivity_shown(space):
        return None
    size = space.system.size
    for weights in ([UNIT] * size, *(cancelling_weights(space, i) for i in range(size))):
        if all(map(space.is_positive, weights)) and (
            falls := verified(Ceiling(tuple(weights), None, NIL), space, GLANCE)
        ):
            return falls
    units = [[UNIT if i == j else NIL for j in range(size)] for i in range(size)]
    proposals = [*(cancelling_weights(space, i) for i in range(size)), [UNIT] * size, *units]
    proposals.sort(key=lambda weights: -sum(map(bool, weights)))
    # Dispersal links states that feed on nothing.
    proposals += [[w or UNIT for w in weights] for weights in proposals if not all(weights)]
    found: Theorem | None = None
    capped: list[int] = []

    def stages() -> Iterator[Theorem | None]:
        for weights in proposals:
            if any(w and i not in capped for i, w in enumerate(weights)):
                terms = _Estimate(space, capped).terms(weights)
                yield terms and verified(Envelope(tuple(weights), found, terms), space) or None
        for i, level in ceilings(space).items():
            if i not in capped:
                yield verified(Ceiling(tuple(units[i]), found, level), space)

    while len(capped) < size:
        if (found := next(filter(None, stages()), None)) is None:
            return None
        capped = [i for i in range(size) if Bounded(i) in establish(found, space)]
    return found


class _Estimate:
    def __init__(self, space: Orthant, capped: list[int]) -> None:
        self.space, self.region = space, space.region & below_caps(space, capped)
        self.caps = {space.inside[i]: cap(space, space.inside[i]) for i in capped}
        self.loose = [x for x in space.inside if x not in self.caps]

    def terms(self, weights: list[Rat]) -> tuple[tuple[Rat, Rat], ...] | None:
        """The terms of the sum's derivative, each with a bound."""
        combined: Terms = {}
        for weight, terms in zip(weights, terms_of(self.space), strict=True):
            for shape, coefficient in terms.items():
                combined[shape] = combined.get(shape, NIL) + weight * coefficient
        bounds = {shape: self.above(shape, c) for shape, c in combined.items() if c}
        parts = {shape: shape * combined[shape] for shape in bounds}
        for shape in [s for s, bound in bounds.items() if bound is None or bound.signs == POS]:
            # A gain may be part of a loss that would otherwise be dropped.
            losses = (
                s
                for s in parts
                if bounds[s] == NIL and any(_covering(self.space, shape, {s: combined[s]}))
            )
            covered = (
                s for s in losses if implies(self.region, atom(parts[s] + parts[shape], NONPOS))
            )
            if loss := next(covered, None):
                parts[loss] += parts.pop(shape)
            elif bounds[shape] is None:
                return None
        return tuple((part, bounds[shape] or NIL) for shape, part in parts.items())

    def above(self, shape: Rat, coefficient: Rat) -> Rat | None:
        """A verified upper bound for a term: a constant, or a multiple of a power of one loose state."""
        term = shape * coefficient
        if self.is_simple(term):
            return term
        falling = implies(self.region, atom(term, NONPOS))
        options = [c for c in self.candidates(shape, coefficient, falling) if self.is_simple(c)]
        options.sort(key=lambda c: sum(c.num.degree(x) for x in self.loose))
        verified = (c for c in options if implies(self.region, atom(c - term, NONNEG)))
        return next(verified, NIL if falling else None)

    def candidates(self, shape: Rat, coefficient: Rat, falling: bool) -> Iterator[Rat]:
        if falling:
            yield coefficient * Rat(shape.num) / substitute(Rat(shape.den), self.caps)
            return
        gains = Poly.from_terms(
            coefficient.num.vars, {m: c for m, c in coefficient.num.terms() if c > 0}
        )
        for monomial in shape.den.monomials():
            decaying: dict[Var, Rat] = {v: UNIT for v in monomial.vars if isinstance(v, Exp)}
            piece = Rat(shape.num) / substitute(Rat(monomial), decaying)
            yield Rat(gains, coefficient.den) * substitute(piece, self.caps)
            if decaying:
                # exp(u) > u, which bounds Ricker's x*exp(-c*x) by a constant.
                linear: dict[Var, Rat] = {v: v.args[0] for v in monomial.vars if isinstance(v, Exp)}
                yield Rat(gains, coefficient.den) * Rat(shape.num) / compose(monomial, linear)

    def is_simple(self, value: Rat) -> bool:
        moving = {v for v in value.vars if self.space.moves(rat(v))}
        alone = any(moving in ({x}, {x, *log(rat(x)).vars}) for x in self.loose)
        return not moving or (alone and moving.isdisjoint(value.den.vars))
