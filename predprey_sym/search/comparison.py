"""Bounds that one state inherits from bounds on the others, as by the comparison theorem."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice, product

from ..algebra.extensions import substitute
from ..algebra.formula import defined
from ..algebra.poly import NEG, NIL, POS, UNIT, Rat, total
from ..kernel.orthant import Orthant
from ..kernel.theorems.links import Squeeze
from .bounds import terms_of

_MOST_CORNERS, _LONGEST_LEVEL = 8, 40


def unit(space: Orthant, state: int) -> tuple[Rat, ...]:
    return tuple(UNIT if i == state else NIL for i in space.indices)


def _saturated(space: Orthant, term: Rat) -> Iterator[Rat]:
    """The term with just one monomial left below the line, which can only make it larger."""
    for monomial in term.den.monomials():
        larger = Rat(term.num, monomial)
        if not space.moves(Rat(larger.den)):
            yield larger


def floor_per_head(space: Orthant, state: int, poles_only: bool = True) -> Rat | None:
    """A lower bound on a growth rate per head, with no pole; if not `poles_only`, with no state below the line."""
    parts = []
    for shape, coefficient in terms_of(space)[state].items():
        term = shape * coefficient / space.x[state]
        is_regular = not space.moves(Rat(term.den)) or (
            poles_only and not defined(space.closed(term)).free
        )
        if is_regular:
            parts.append(term)
        elif term.signs != POS:
            if (larger := min(_saturated(space, term), key=_degree, default=None)) is None:
                return None
            parts.append(larger)
    return total(parts)


def _degree(value: Rat) -> int:
    return value.num.total_degree


def _rates(space: Orthant, state: int, upper: bool) -> Iterator[Rat]:
    """The growth rate per head, and simpler ones that bound it from the side in question."""
    yield space.per_head[state]
    if not upper and (floor := floor_per_head(space, state, poles_only=False)):
        yield floor
    terms = [shape * c / space.x[state] for shape, c in terms_of(space)[state].items()]
    others = {*space.inside} - {space.inside[state]}
    kept = [t for t in terms if t.signs != NEG or t.free.isdisjoint(others)]
    if upper:
        yield total(min(_saturated(space, t), key=_degree, default=t) for t in kept)


def inherited(space: Orthant, chain: Sequence[object]) -> Iterator[Squeeze]:
    """Levels at which a state rests when the others are at the bounds that the chain has shown."""
    bounds = [link for link in chain if isinstance(link, Squeeze)]

    def ends(j: int) -> list[Rat]:
        own = (b for b in bounds if b.weights[j] and (b.upper or b.weights == unit(space, j)))
        return list(dict.fromkeys([*(b.level / b.weights[j] for b in own), NIL]))[-3:]

    for upper, i in product((True, False), space.indices):
        x, others = space.inside[i], [j for j in space.indices if j != i]
        for rate in dict.fromkeys(_rates(space, i, upper)):
            for corner in islice(product(*map(ends, others)), _MOST_CORNERS):
                with suppress(ZeroDivisionError):
                    there = substitute(
                        rate, {space.inside[j]: c for j, c in zip(others, corner, strict=True)}
                    )
                    for factor, _ in there.num.factors()[1]:
                        if factor.degree(x) == 1:
                            rest, slope = factor.coefficients(x)
                            level = Rat(-rest, slope)
                            if (
                                level.signs & POS
                                and not space.moves(level)
                                and level.size <= _LONGEST_LEVEL
                            ):
                                yield Squeeze(unit(space, i), level, upper)
