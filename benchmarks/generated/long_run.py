"""What long simulations show of oscillations: the oracle for upper and lower limits, and for cycles."""

import math
from functools import lru_cache
from itertools import pairwise

import numpy as np
import sympy as sp
from scipy.integrate import odeint

from . import statements as s
from .arithmetic import Unknown, compare, mp
from .orbits import End, orbit

WINDOW, SAMPLES, STEADY, VISIBLE = 400, 16_000, 2e-5, 2e-2
HEIGHTS = np.geomspace(0.01, 6, 30)


def _run(given, start, times):
    """The logarithms of a positive solution."""
    if given.system.real or given.system.total or min(start) <= 0:
        raise Unknown

    def field(logs, _):
        point = [math.exp(max(min(u, 30), -300)) for u in logs]
        return [float(f) / v for f, v in zip(given.float_rates(point), point, strict=True)]

    try:
        logs, report = odeint(
            field, np.log(start), times, rtol=1e-10, atol=1e-10, mxstep=20_000, full_output=True
        )
    except (ArithmeticError, ValueError, TypeError):
        raise Unknown from None
    if report["message"] != "Integration successful." or not -300 < logs.min() < logs.max() < 30:
        raise Unknown
    return logs


@lru_cache(maxsize=64)
def swing(given, start):
    """States along the oscillation that a solution settles on; None if it is not seen to."""
    times = np.r_[0, np.linspace(2 * WINDOW, 4 * WINDOW, 2 * SAMPLES)]
    try:
        logs = _run(given, [float(v) for v in start], times)[1:]
    except Unknown:
        return None
    early, late = (np.r_[half.min(axis=0), half.max(axis=0)] for half in np.split(logs, 2))
    steady = np.abs(early - late).max() < STEADY and np.ptp(logs, axis=0).max() > VISIBLE
    return np.exp(logs[SAMPLES:]) if steady else None


def _turn(given, centre, height):
    """How much higher a solution from above the centre comes back, and when."""
    for length in (30, 300):
        times = np.linspace(0, length, 6000)
        x, y = (_run(given, centre * np.exp([0, height]), times) - np.log(centre)).T
        again = np.flatnonzero((x[1:-1] * x[1] < 0) & (x[2:] * x[1] > 0) & (y[1:-1] > 0)) + 1
        if again.size and 20 < (k := again[0]) < len(times) - 3:
            near = slice(k - 2, k + 4)
            when, where = (np.polyfit(x[near], v[near], 3)[-1] for v in (times, y))
            return where - height, when
    raise Unknown


@lru_cache(maxsize=64)
def periods(given, point):
    """Those of the cycles that are seen round a point of the plane; and whether every orbit tried came back."""
    centre, turns = np.array(point, float), []
    if len(point) != 2 or min(point) <= 0:
        raise Unknown
    try:
        for height in HEIGHTS:
            turns.append((height, _turn(given, centre, height)[0]))
    except Unknown:
        pass
    clear, found = [(h, drift) for h, drift in turns if abs(drift) > 1e-4 * h], []
    for (low, before), (high, after) in pairwise(clear):
        if before * after < 0:
            for _ in range(22):
                drift, period = _turn(given, centre, middle := (low + high) / 2)
                low, high = (middle, high) if drift * before > 0 else (low, middle)
            found.append(period)
    return found, len(clear) == len(HEIGHTS)


def cycles_meet(point, name, operator, number):
    found, complete = periods(point.given, tuple(map(float, point.chosen[name].point)))
    counts = [len(found)] if complete else range(len(found), max(len(found), number) + 2)
    truths = {compare(mp.mpf(n), operator, number) for n in counts}
    return truths.pop() if len(truths) == 1 else None


def term(point, word):
    given, (first,) = point.given, word.args
    if word.func == s.period:
        found, complete = periods(given, tuple(map(float, point.chosen[first].point)))
        if complete and len(found) == 1:
            return mp.mpf(found[0])
    elif point.start is not None:
        followed, of = orbit(given, point.start), sp.lambdify(given.system.states, first)
        if followed.end == End.SETTLES and not followed.left_domain:
            return mp.mpf(of(*followed.point))
        if (states := swing(given, point.start)) is not None:
            return mp.mpf(float((np.max if word.func == s.limsup else np.min)(of(*states.T))))
    raise Unknown
