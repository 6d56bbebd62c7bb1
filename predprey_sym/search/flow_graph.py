"""Volterra functions for models with transfers between states, whose terms close into cycles.

The weights cancel the terms that could be positive. What is left over in several states is then
bounded by the inequality of the means.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

from ..algebra import numbers
from ..algebra.decide import GLANCE, solve
from ..algebra.extensions import diff, substitute
from ..algebra.matrices import dot, nullspace
from ..algebra.points import value_at
from ..algebra.poly import NEG, NIL, POS, UNIT, ZERO, Rat, total
from ..kernel.facts import Place
from ..kernel.orthant import Orthant
from .bounds import terms_of


def passive_states(space: Orthant) -> tuple[int, ...]:
    """States that decay and feed nothing back, each after those that it follows."""
    found: list[int] = []

    def is_passive(i: int) -> bool:
        x, decay = space.inside[i], diff(space.field[i], space.inside[i])
        readers = (f for j, f in enumerate(space.field) if j != i and j not in found)
        return (
            not any(x in f.free for f in readers)
            and not space.moves(decay)
            and space.is_positive(-decay)
        )

    while len(found) < space.system.size - 1:
        last = next((i for i in space.indices if i not in found and is_passive(i)), None)
        if last is None:
            break
        found.insert(0, last)
    return tuple(found)


class FlowGraph:
    """The terms of V' for each shape, as a row with an entry for the weight of each state."""

    def __init__(self, space: Orthant, point: Place, passive: Sequence[int]) -> None:
        self.space, self.point, self.passive = space, point, passive
        self.sample = solve(space.given, GLANCE, seed=1).point
        self.rows: dict[Rat, list[Rat]] = {}
        for i in (i for i in space.indices if i not in passive):
            for shape, coefficient in terms_of(space)[i].items():
                for part, factor in ((shape, UNIT), (shape / space.x[i], -point[i])):
                    row = self.rows.setdefault(part, [NIL] * space.system.size)
                    row[i] += coefficient * factor

    def _sign(self, value: Rat) -> int:
        """The equilibrium equations make some values zero that do not look it. One point shows which."""
        return numbers.sign(value_at(value, dict.fromkeys(value.free, UNIT) | (self.sample or {})))

    def _spread(self, shape: Rat) -> int:
        return len(shape.free & {*self.space.inside})

    def _is_mixed(self, row: Sequence[Rat]) -> bool:
        return {POS, NEG} <= {*map(self._sign, row)}

    def _level(self, shape: Rat) -> Rat:
        """The value at the equilibrium; zero if there is none."""
        with suppress(ZeroDivisionError):
            return substitute(shape, dict(zip(self.space.inside, self.point, strict=True)))
        return NIL

    def _logarithms(self, shapes: Iterable[Rat]) -> dict[Rat, list[Rat]]:
        """For each factor of these shapes, the row of its logarithm in the sum of their weighted logarithms."""
        found: dict[Rat, list[Rat]] = {}
        for shape in shapes:
            for side, poly in ((-1, shape.num), (1, shape.den)):
                for factor, n in poly.factors()[1]:
                    earlier = found.get(Rat(factor), [NIL] * self.space.system.size)
                    scale = self._level(shape) * n * side
                    found[Rat(factor)] = [
                        a + b * scale for a, b in zip(earlier, self.rows[shape], strict=True)
                    ]
        return found

    def weights(self) -> Iterator[list[Rat]]:
        """Terms in several states cancel if they can; then the flows round each cycle balance; then the rest cancel."""
        size, joint = self.space.system.size, [s for s in self.rows if self._spread(s) > 1]
        single = (row for shape, row in self.rows.items() if self._spread(shape) == 1)
        rows = [
            *(self.rows[shape] for shape in joint),
            *self._logarithms(s for s in joint if not self._is_mixed(self.rows[s])).values(),
            *sorted(single, key=lambda row: sum(entry.size for entry in row)),
        ]
        chosen = [[UNIT if j == i else NIL for j in range(size)] for i in self.passive]
        for row in filter(self._is_mixed, rows) if self.sample is not None else ():
            free = nullspace(chosen, size)
            if len(free) > 1 and any(self._sign(dot(row, basis)) != ZERO for basis in free):
                chosen.append(row)
        if len(chosen) > len(self.passive):
            found = [total(column) for column in zip(*nullspace(chosen, size), strict=True)]
            first = next(w for w in found if w)
            yield [w / first for w in found]

    def means(self, weights: Sequence[Rat]) -> tuple[tuple[Rat, Rat], ...]:
        """The negative terms in several states, and a ratio in one factor for each logarithm that they leave."""
        joint = {
            s: -dot(row, weights) * self._level(s)
            for s, row in self.rows.items()
            if self._spread(s) > 1
        }
        falling = [shape for shape, weight in joint.items() if self._sign(weight) == POS]
        found = [(joint[shape], shape / self._level(shape)) for shape in falling]
        for base, row in self._logarithms(falling).items():
            excess, ratio = dot(row, weights), base / self._level(base)
            if (sign := self._sign(excess)) != ZERO:
                found.append((excess, 1 / ratio) if sign == POS else (-excess, ratio))
        return tuple(found)
