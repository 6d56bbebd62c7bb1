"""What simulation suggests about the global words. It can support a claim, and never settle one."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from ..language.syntax import Node, conjunction
from .outlook import NOISE, Ending, Outlook, outlook
from .precision import FAILURES, Unavailable, mp
from .probe import NoLimit, Probe, in_the_limit
from .returns import Cycle, cycles_round
from .starts import candidate_starts, invasion_margin
from .verdicts import Verdict, opposite

Start = tuple[float, ...]
# Evaluations of the field: for a first look at a solution (some thirty turns), and for a second
# where the first does not agree with the claim.
_LOOK, _SECOND_LOOK = 4000, 40_000
# Evaluations after which no further solution is started: at one of the dozens of values that free
# parameters are given, and at the only values of a model that has none.
_WORK, _WORK_AT_FIXED_VALUES = 20_000, 400_000
_FEWEST_STARTS = 4
# The share of starts that must agree, when none disagrees: the extreme ones may be too slow.
_QUORUM = 0.5
# An orbit that shrinks this many times more slowly than a point attracts is not on its way there.
_SLOWER = 50
# An oscillation whose size changes by less than this in a stretch has settled.
_STEADY = 10 * NOISE
# Solutions drift off a level set by this share, which can move a threshold case off its threshold.
_DRIFT = 1e-6
_UNSETTLED = (Ending.WANDERING, Ending.UNKNOWN)
# A start outside the domain is shrunk by these factors, or else moved so far towards the centre.
_SHRINKINGS, _PULLS = (1, 0.3, 0.03, 1e-3), (0.5, 0.9, 0.99)
# Relative differences within which two rest points, and two cycles, are the same.
_SAME_POINT, _SAME_CYCLE = 1e-3, 0.02
# A weighted rate of invasion within this of zero is zero.
_MARGIN = 1e-7
# Between these sizes a loss of -log(x) per head doubles, and is still too slow to reach zero.
_RARE, _STEEPER = (1e-70, 1e-140), 3


def _is_steady(end: Outlook) -> bool:
    return end.ending == Ending.OSCILLATION and abs(end.shrinkage) < _STEADY


def _same_cycle(one: Outlook, other: Outlook) -> bool:
    widths = np.subtract(one.high, one.low), np.subtract(other.high, other.low)
    return bool(np.allclose(*widths, rtol=_SAME_CYCLE, atol=0))


class Experiment(Probe):
    def _admits(self, start: Start) -> bool:
        spec = self.spec
        parts = [
            part
            for part in spec.expand(spec.assume).conjuncts
            if spec.is_plain(part)
            and {*part.names} & {*spec.states}
            and not (part.op == "compare" and part in self.level.conditions)
        ]
        return not parts or bool(self.moved([*map(mp.mpf, start)]).holds(conjunction(parts)))

    def _in_domain(self, start: Start, centre: Start) -> Start | None:
        options = [tuple(factor * x for x in start) for factor in _SHRINKINGS]
        options += [
            tuple(x + pull * (c - x) for x, c in zip(start, centre, strict=True)) for pull in _PULLS
        ]
        for option in options:
            with suppress(*FAILURES):
                if (placed := self.level.projected(option)) and self._admits(placed):
                    self.flow.field(placed)
                    return placed
        return None

    def starts(self, name: str | None = None) -> Iterator[Start]:
        """Positive starts in the domain, arranged about an equilibrium if one is known."""
        spec = self.spec
        known = (key for key, _ in spec.equilibria if f"{key}.{spec.states[0]}" in self.values)
        name = name or next(known, None)
        point = self.point(name) if name else [1] * len(spec.states)
        centre = tuple(float(x) or 1.0 for x in point)
        found = (self._in_domain(start, centre) for start in candidate_starts(self.flow, centre))
        return filter(None, found)

    @cached_property
    def _work(self) -> int:
        fixed = {*self.spec.parameters} <= {*dict(self.spec.values)}
        return _WORK_AT_FIXED_VALUES if fixed else _WORK

    def _everywhere(self, judge: Callable[[Outlook], Verdict], name: str | None = None) -> Verdict:
        """Whether every solution passes. One fails only after a long run."""
        verdicts: list[Verdict] = []
        work = self._work
        for start in self.starts(name):
            end = outlook(self.flow, start, _LOOK)
            verdict, work = judge(end), work - end.work
            # Growth, and a lack of any answer, are worth the time.
            doubtful = end.shrinkage < 0 or verdicts.count(True) < verdicts.count(None)
            doubtful |= end.ending == Ending.WANDERING and None not in verdicts
            affordable = work > (-_SECOND_LOOK / 2 if end.rising else 0 if doubtful else _WORK)
            if verdict is False or (verdict is None and affordable):
                end = outlook(self.flow, start, _SECOND_LOOK)
                verdict, work = judge(end), work - end.work
            if verdict is False:
                return False
            verdicts.append(verdict)
            if work < 0 and len(verdicts) >= _FEWEST_STARTS:
                break
        return (bool(verdicts) and verdicts.count(True) >= _QUORUM * len(verdicts)) or None

    def otherwise(self, node: Node) -> Verdict:
        if (ruled := super().otherwise(node)) is not None:
            return ruled
        word = _WORDS.get(node.text)
        return word(self, *(arg.text for arg in node.args)) if word else None

    def _positive(self) -> Verdict:
        def judge(end: Outlook) -> Verdict:
            return end.ending != Ending.EXIT

        return not any(map(self._runs_out, self.starts())) and self._everywhere(judge)

    def _runs_out(self, start: Start) -> bool:
        """Whether a rare state reaches zero in finite time, as under -sqrt(x) (Osgood's criterion).

        A run in logarithms takes that for a deep dip.
        """
        for i in range(len(start)):
            rare, rarer = ((*start[:i], size, *start[i + 1 :]) for size in _RARE)
            with suppress(*FAILURES):
                loss, greater = (-self.flow.field(at)[i] / at[i] for at in (rare, rarer))
                if greater > _STEEPER * loss > 0 and self._admits(rarer):
                    return True
        return False

    def _bounded(self) -> Verdict:
        def judge(end: Outlook) -> Verdict:
            if end.ending in (Ending.UNKNOWN, Ending.EXIT):
                return None
            return end.ending != Ending.UNBOUNDED

        return self._everywhere(judge)

    def _persistent(self, uniformly: bool = False) -> Verdict:
        def judge(end: Outlook) -> Verdict:
            if end.ending in (*_UNSETTLED, Ending.UNBOUNDED):
                return None
            return end.ending != Ending.EXIT and bool(min(end.low) > 0)

        margin = math.inf
        if len(self.spec.states) > 2 and not self.spec.real and not self.level.conditions:
            margin = min(
                (invasion_margin(self.flow, at) for at in islice(self.starts(), 1)), default=margin
            )
        # A cycle of boundary equilibria may draw solutions too slowly for any simulation to show.
        if margin < -_MARGIN:
            return False
        return None if uniformly and margin < _MARGIN else self._everywhere(judge)

    def _growth(self, name: str) -> float:
        """The largest real part of an eigenvalue."""
        return max(float(mp.re(z)) for z in self.linear(name).rough_eigenvalues)

    def _globally_stable(self, name: str) -> Verdict:
        target, damping = np.array(self.point(name), float), 0.0
        with suppress(Unavailable):
            damping = -self._growth(name)

        def judge(end: Outlook) -> Verdict:
            if end.ending == Ending.REST:
                # A state that tends to zero is reported as zero, unless it may take any sign.
                slack = [_SAME_POINT * (key in self.spec.real) for key in self.spec.states]
                floor = _DRIFT * bool(self.level.conditions) * np.abs(target).max() + np.where(
                    target, 0, slack
                )
                return bool(
                    np.all(np.abs(end.low - target) <= _SAME_POINT * np.abs(target) + floor)
                )
            if end.ending == Ending.OSCILLATION:
                expected = damping * end.duration / _SLOWER
                return False if end.shrinkage + _STEADY < min(expected, 2 * _STEADY) else None
            return None if end.ending in _UNSETTLED else False

        return self._everywhere(judge, name)

    def _around(self, name: str, end: Outlook) -> bool:
        """Whether an oscillation surrounds an equilibrium, and keeps clear of the boundary."""
        if end.ending != Ending.OSCILLATION:
            return False
        ranges = zip(end.low, self.point(name), end.high, strict=True)
        return all(low <= x <= high and (low or not x) for low, x, high in ranges)

    def _cycles(self, name: str, unique: bool) -> Verdict:
        """In the plane, a spiral out of a point ends on the innermost cycle, if there is one."""
        starts = list(islice(self.starts(name), max(_FEWEST_STARTS, self._work // _LOOK)))
        ends = [outlook(self.flow, start, _LOOK) for start in starts]
        around = [end for end in ends if self._around(name, end)]
        steady = [end for end in around if _is_steady(end)]
        # Different starts reach the same orbit only if it is isolated; round a centre they do not.
        alike = [end for end in steady if _same_cycle(end, steady[0])]
        growth = self._growth(name)
        if len(self.linear(name).matrix) != 2 or not growth or not starts:
            return len(alike) >= max(2, len(steady) if unique else 0) or None
        if unique and growth < 0:
            # The innermost cycle round a sink repels on its inner side.
            return False
        if len(alike) > 1 and (not unique or len(alike) == len(steady)):
            return True
        inner = outlook(self.flow, starts[0], _SECOND_LOOK, 1 if growth > 0 else -1)
        if not self._around(name, inner):
            left = inner.ending not in _UNSETTLED or growth < 0
            return False if left and not around else None
        if unique and _is_steady(inner) and not all(_same_cycle(inner, end) for end in steady):
            return None
        # An orbit still on its way out is trapped if another comes to meet it.
        trapped = growth > 0 and any(end.shrinkage > _STEADY for end in around)
        return trapped or (_is_steady(inner) and abs(growth) * inner.duration > _STEADY) or None

    def _ringed(self, name: str) -> list[Cycle]:
        if len(self.spec.states) != 2:
            return []
        return cycles_round(self.flow, tuple(map(float, self.point(name))))

    def _of_cycles(self, word: str, name: str) -> Any:
        found = self._ringed(name)
        if len(self.spec.states) != 2 or (word == "period" and len(found) != 1):
            raise Unavailable
        return mp.mpf(len(found) if word == "cycles" else found[0].period)

    def _any_cycle(self) -> Verdict:
        """Whether some solution settles on an oscillation; a repelling cycle is missed."""

        def judge(end: Outlook) -> Verdict:
            if end.ending in (Ending.OSCILLATION, *_UNSETTLED):
                return False if _is_steady(end) else None
            return True

        return opposite(self._everywhere(judge))

    def _extreme(self, node: Node) -> Any:
        if self._end.ending != Ending.OSCILLATION:
            return self._limit(node.args[0])
        settled = in_the_limit(node.args[0])
        if not (self.simulates and _is_steady(self._end)) or "t" in settled.names:
            raise Unavailable
        values = [self.moved([*map(mp.mpf, x)]).value(settled) for x in self._end.samples]
        return (max if node.text == "limsup" else min)(values)

    @cached_property
    def _end(self) -> Outlook:
        start = tuple(map(float, self.start))
        end = outlook(self.flow, start, _LOOK)
        plain = end.ending == Ending.REST and not end.extrapolated
        return end if plain else outlook(self.flow, start, _SECOND_LOOK)

    def _limit(self, node: Node) -> Any:
        end, settled = self._end, in_the_limit(node)
        if not self.simulates or "t" in settled.names:
            raise Unavailable
        if end.ending == Ending.UNBOUNDED:
            lows = dict(zip(self.spec.states, end.low, strict=False))
            if self.lenient and settled.op == "name" and lows.get(settled.text) == np.inf:
                return mp.inf
            return super()._limit(node)
        if end.ending not in (Ending.REST, Ending.OSCILLATION):
            raise Unavailable
        used = [i for i, key in enumerate(self.spec.states) if key in settled.names]
        if end.ending == Ending.OSCILLATION and any(end.low[i] != end.high[i] for i in used):
            lasting = settled.op == "name" and end.shrinkage < NOISE
            raise NoLimit if lasting else Unavailable
        floor = _DRIFT * bool(self.level.conditions) * max(map(abs, end.low))
        return self.moved([mp.mpf(float(x) * (abs(x) > floor)) for x in end.low]).value(settled)


_WORDS: dict[str, Callable[..., Verdict]] = {
    "positive": Experiment._positive,
    "bounded": Experiment._bounded,
    "persistent": Experiment._persistent,
    "globally_stable": Experiment._globally_stable,
    "permanent": lambda experiment: experiment._persistent(uniformly=True),
    "limit_cycle": lambda experiment, name=None: (
        experiment._cycles(name, unique=False) if name else experiment._any_cycle()
    ),
    "unique_limit_cycle": lambda experiment, name: experiment._cycles(name, unique=True),
}
