"""The oracle's view of sensitivities and the rarer bifurcations. Mostly it moves a parameter, and looks."""

import math

import sympy as sp

from . import statements as s
from .arithmetic import Unknown, mp, value
from .equilibria import Instance, Rest, instance
from .local import _snapped, local

# A step in a parameter: for a derivative, and to tell apart the branches that meet at a point.
TINY, SMALL = sp.Rational(1, 10**20), sp.Rational(1, 10**6)
NEARBY = 0.02
CIRCULAR = {s.sin: mp.sin, s.cos: mp.cos, s.atan: mp.atan}


def _moved(given, parameter, step):
    return tuple((given.values | {parameter: given.values[parameter] + step}).items())


def _derivative(point, quantity, parameter):
    """Where every named equilibrium is regular. The step leaves forty digits."""
    if any(0 in point.local(name).spectrum for name in point.chosen):
        raise Unknown
    sides = []
    for step in (TINY, -TINY):
        there = Instance(point.given.system, _moved(point.given, parameter, step))
        rows = range(len(there.system.free_states))
        chosen = {n: Rest(there.polished(r.point, rows)) for n, r in point.chosen.items()}
        sides.append(type(point)(there, chosen, point.state).number(quantity))
    return _snapped((sides[0] - sides[1]) * TINY.q / 2)


def term(point, word):
    if word.func == s.diff:
        return _derivative(point, *word.args)
    if word.func == s.frequency and point.local(word.args[0]).hopf():
        return max(z.imag for z in point.local(word.args[0]).on_axis)
    if word.func in (s.largest, s.smallest):
        return (max if word.func == s.largest else min)(map(point.number, word.args))
    if word.func in CIRCULAR:
        return CIRCULAR[word.func](point.number(word.args[0]))
    raise Unknown


def _neighbours(here, parameter):
    """On each side of the present value, the equilibria near this one."""
    for step in (SMALL, -SMALL):
        there = instance(here.system, _moved(here.instance, parameter, step))
        found = there.everywhere()
        if not found.complete or any(rest.on_curve for rest in found.rests):
            raise Unknown
        yield [local(there, r) for r in found.rests if math.dist(r.point, here.rest.point) < NEARBY]


def cusp(here):
    if here.spectrum.count(0) != 1 or here.fold() is not False:
        return False
    p, q = here._eigenvectors(0)
    bend = mp.lu_solve(mp.matrix(here.matrix) + q * p, here._form(q, q))
    return bool(_snapped(abs((p * (here._form(q, q, q) - 3 * here._form(q, bend)))[0])))


def pitchfork(here, parameter):
    """One equilibrium becomes three, which part as the root of the step."""
    if not cusp(here):
        return False
    if here.absent:
        return None
    few, many = sorted(_neighbours(here, parameter), key=len)
    spread = max(math.dist(e.rest.point, here.rest.point) for e in many)
    return (len(few), len(many)) == (1, 3) and spread > 10 * value(SMALL, {})


def _enters(here, parameter, stable):
    if not here.absent or here.spectrum.count(0) != 1:
        return False
    few, many = sorted(_neighbours(here, parameter), key=len)
    own = [[e for e in side if e.absent == here.absent] for side in (few, many)]
    if [*map(len, (few, many, *own))] != [1, 2, 1, 1] or not here.fold():
        return None
    before, after = (e.stable() for (e,) in own)
    return after == stable if {before, after} == {True, False} else None


def bautin(here):
    return (
        False if not here.hopf() or here.system.conservative or here.lyapunov_coefficient else None
    )


PREDICATES = {
    "cusp": cusp,
    "pitchfork": pitchfork,
    "forward": lambda here, parameter: _enters(here, parameter, stable=False),
    "backward": lambda here, parameter: _enters(here, parameter, stable=True),
    "bautin": bautin,
}
