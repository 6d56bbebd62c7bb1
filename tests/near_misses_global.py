"""The table of near_misses.py, continued: invasion, means, counts of cycles and validated returns."""

import math

from near_misses import (
    CLOSED_ORBITS,
    ERUPTS,
    GROWS,
    LOTKA_VOLTERRA,
    REAL_XY,
    WELL,
    Miss,
    Run,
    Solution,
    Speed,
    Unmet,
)
from near_misses_orbits import (
    ASTRIDE,
    BISTABLE_X,
    BOTH_REST,
    CENTRE,
    CENTRE_3D,
    CENTRED,
    CIRCLES,
    CIRCLES_ASTRIDE,
    CIRCLES_CENTRED,
    EACH_CAPPED,
    LOGISTIC,
    MANY_CYCLES,
    NO_X,
    PER_HEAD,
    PINCHED,
    R2,
    RESTS_AT_1,
    RING,
    TO_ZERO,
    TWO_CYCLES,
    X_DIES,
    capped,
    gause,
)

from predprey_sym.algebra.poly import NONPOS
from predprey_sym.algebra.returns import Patch
from predprey_sym.kernel.facts import Absorbed, NoLimitCycle, Oscillates, Restless
from predprey_sym.kernel.theorems.cycles import Cherkas, ReturnMap, Ring
from predprey_sym.kernel.theorems.dulac import Dulac, SaddleLine
from predprey_sym.kernel.theorems.faces import Settling
from predprey_sym.kernel.theorems.gause import KuangFreedman
from predprey_sym.kernel.theorems.invasion import Invasion
from predprey_sym.kernel.theorems.limit_sets import Convergence, Dissipation, LimitBound, Survival
from predprey_sym.kernel.theorems.links import Rebound, Squeeze
from predprey_sym.kernel.theorems.lyapunov import Descent
from predprey_sym.kernel.theorems.no_cycle import LoneSaddle, Monotone, NothingToSurround
from predprey_sym.kernel.theorems.positivity import Positivity
from predprey_sym.kernel.theorems.recurrence import Recurrence

FADING = ("-x*exp(-1/y)", "-y^2")
X_STALLS = "x stalls as y dies out", Solution(("c*exp(exp(-1 - t))", "1/(1 + t)"), ("c", "0"))
X_INVADES, Y_INVADES = Invasion((0,), ("1",)), Invasion((1,), ("1",))
ONCE_ROUND = f"{2 * math.pi:.12f}"
ON_CIRCLE = Ring("0.999999", "1.000001", ONCE_ROUND)
AT_CIRCLE = Patch(0, ("0", "1"), (("1", "0"), ("0", "0.00001")))
BELOW = (Squeeze(("1", "0"), "15", True), Squeeze(("1", "1"), "1000", True))
WIDE, NARROW = (("0", "15"), ("0", "1000")), (("4", "4.001"), ("1", "1.001"))
# Group defence, with a focus at (1, 27/10) and a saddle at (2, 24/5).
DEFENCE = ("x*(1 - x/10) - x*y/(2 + x^2)", "y*(3*x/(2 + x^2) - 1)")
FOCUS, SADDLE = ("1", "27/10"), ("2", "24/5")
# Two wells, with a saddle between them.
ENERGY = "(y - 2)^2/2 + 4*(x - 2)^4 - 2*(x - 2)^2"
FIGURE_OF_EIGHT = ("x*y*(y - 2)", f"x*y*(4*(x - 2) - 16*(x - 2)^3 + (y - 2)*(1 - ({ENERGY})))")


def halves(upper):
    return Squeeze(("1", "0"), "1/2", upper)


NO_Z = Squeeze(("0", "0", "1"), "0", True)
ON_FACE = (NO_Z, Rebound(0), Rebound(1))


def settling(point, *earlier, multiplier=PER_HEAD):
    return Convergence(capped(3), (*earlier, Settling(point, (multiplier,))), point)


def beside(*line):
    return Dulac((("2 + x^2", "1"), *PER_HEAD), True, (), beside=SaddleLine(*line))


def counted(point, box=WIDE, chain=BELOW):
    return Cherkas(point, "1", ("1", "0", "0"), box, chain, 0)


# fmt: off
SURVIVAL = [
    Miss("smooth", Survival(EACH_CAPPED, (halves(True), halves(False), Rebound(1))),
         ("(1/2 - x)*exp(-1/y)", "y*(1 - x - y)"), "persistent()",
         "y dies out while x stalls", Run((3, 0.1), 8, "x > 2 and y < 0.000001")),
    Miss("bounded", Survival(Positivity(), (Rebound(0), NO_X)), ("x", "-y"), "persistent()",
         "y dies out", Solution(("exp(t)", "exp(-t)"), ("oo", "0"))),
    Miss("goal", Survival(capped(1), ()), ("-x",), "persistent()", *X_DIES),
    Miss("squeeze", Survival(capped(1), (Squeeze(("1",), "0", False, True),)), ("-x",), "persistent()", *X_DIES),
    Miss("floor", Survival(capped(1), (Rebound(0, "1"),)), ("-x",), "persistent()", *X_DIES),
    Miss("powers", Survival(capped(1), (Invasion((0,), ("-1",)),)), ("-x",), "persistent()", *X_DIES),
    Miss("regular", Survival(EACH_CAPPED, (X_INVADES, Y_INVADES)), (PINCHED, "y*((2*x - 3)/(1 + x) - y)"),
         "persistent()", "y dies out along x == 1", Solution(("1", "1/(3*exp(t/2) - 2)"), ("1", "0"))),
    Miss("invades", Survival(capped(1), (X_INVADES,)), ("-x",), "persistent()", *X_DIES),

    Miss("within", settling(("1", "1", "0")), (*LOGISTIC, "z*(1 - z)*(z - 2)"), "globally_stable(E)",
         "z rests at 2", Solution(("1", "1", "2"), ("1", "1", "2"))),
    Miss("sink", settling(("1", "1", "0"), *ON_FACE, multiplier=(("y", "-2"),)), (BISTABLE_X, "7*y*(1 - y)", "-z"),
         "globally_stable(E)", "(3, 1, 0) is an equilibrium", Solution(("3", "1", "0"), ("3", "1", "0"))),
    Miss("acyclic", settling(("4", "1", "0"), NO_Z, X_INVADES, Y_INVADES), (*gause("2*w^3 - w - 0.299*w^4"), "-z"),
         "globally_stable(E)", "a cycle surrounds the stable point", Run((5.5, 1, 1), 3000, "abs(x - 4) + abs(y - 1) > 1/2")),

    Miss("smooth", Dissipation(EACH_CAPPED, (Squeeze(("1", "0"), "2", True), Squeeze(("0", "1"), "2", True))),
         FADING, Absorbed, *X_STALLS),
    Miss("bounded", Dissipation(capped(1), (Squeeze(("1",), "100", True),)), ("x",), Absorbed, *GROWS),
    Miss("goal", Dissipation(capped(1), ()), ("0",), Absorbed, "x rests anywhere", Solution(("c",), ("c",))),

    Miss("smooth", LimitBound(EACH_CAPPED, (NO_X,), "x", NONPOS), FADING, "limsup(x(t)) <= 0", *X_STALLS),
    Miss("bounded", LimitBound(Positivity(), TO_ZERO, "x", NONPOS), ("x",), "limsup(x(t)) <= 0", *GROWS),
    Miss("goal", LimitBound(capped(1), (), "x", NONPOS), ("1 - x",), "limsup(x(t)) <= 0", *RESTS_AT_1),
]

MEANS = [
    Miss("passive", Descent(("1", "0"), WELL, 0, passive=(1,)), ("x*(1 - x)", "y"), "bounded()",
         "y grows for ever", Solution(("1", "exp(t)"), ("1", "oo"))),
    Miss("pooled", Descent(("1",), ("-(x - 1)^2",), 0, pooled=0), ("x*(x - 1)",), "bounded()", *ERUPTS),
    Miss("means", Descent(("1",), WELL, 0, means=(("-1", "x^2"), ("-2", "1/x"))), ("x*(x - 1)",), "bounded()", *ERUPTS),
    Miss("balanced", Descent(("1",), WELL, 0, means=(("1", "1/(1 + (x - 1)^2)"),)), ("x*(x - 1)/(1 + (x - 1)^2)",),
         "persistent()", "x dies out from below 1", Run((0.5,), 40, "x < 0.000001")),
]

COUNTS = [
    Miss("floor", Dulac(PER_HEAD, False, (), ((0, "100"),)), RING, "not limit_cycle(E)", *CIRCLES, CENTRE),

    Miss("positive", Monotone(("-1", "0")), ASTRIDE, NoLimitCycle, *CIRCLES_ASTRIDE, REAL_XY),
    Miss("constants", Monotone(("1", "0"), (0, "x")), RING, "not limit_cycle(E)", *CIRCLES, CENTRE),
    Miss("planar", Monotone(("0", "0", "1"), (2, "1")), (*RING, "z*(z - 1)^2"), "not limit_cycle(E)", *CIRCLES, CENTRE_3D),
    Miss("rises", Monotone(("1", "0")), RING, "not limit_cycle(E)", *CIRCLES, CENTRE),

    Miss("index", LoneSaddle(("2", "2")), RING, "not limit_cycle(E)", *CIRCLES),
    Miss("few", LoneSaddle(("2", "2")), FIGURE_OF_EIGHT, "not limit_cycle(E)",
         "the level H == 1 surrounds all three equilibria", Speed(ENERGY, f"x*y*(y - 2)^2*(1 - ({ENERGY}))")),

    Miss("planar", NothingToSurround(), (*RING, f"z*({R2} - 1/2 - z)"), NoLimitCycle, *CIRCLES),
    Miss("positive", NothingToSurround(), ASTRIDE, NoLimitCycle, *CIRCLES_ASTRIDE, REAL_XY),
    Miss("alone", NothingToSurround(), RING, "not limit_cycle(E)", *CIRCLES, CENTRE),

    Miss("ceiling", KuangFreedman(("4", "1"), 0, "0"), MANY_CYCLES, "cycles(E) <= 1", *TWO_CYCLES),
    Miss("floor", KuangFreedman(("4", "1"), 0, "14", ((0, "14"),)), MANY_CYCLES, "cycles(E) <= 1", *TWO_CYCLES),
    Miss("monotone", KuangFreedman(("4", "1"), 0, "14"), MANY_CYCLES, "cycles(E) <= 1", *TWO_CYCLES),

    Miss("box", counted(("4", "1"), NARROW), MANY_CYCLES, "not limit_cycle(E)", *TWO_CYCLES),
    Miss("sign", counted(("4", "1")), MANY_CYCLES, "not limit_cycle(E)", *TWO_CYCLES),

    Miss("distinct", ReturnMap(("0", "0"), "0", (ON_CIRCLE, ON_CIRCLE)), CENTRED, "cycles(E) >= 2",
         "the unit circle is the only cycle", CIRCLES_CENTRED[1], REAL_XY),
    Miss("returns", ReturnMap(("1", "1"), "1", (Ring("1.0009", "1.0011", "6.2832"),)), LOTKA_VOLTERRA,
         "limit_cycle(E)", *CLOSED_ORBITS),

    Miss("returns", Recurrence(AT_CIRCLE, (ONCE_ROUND,)), LOGISTIC, Restless, *BOTH_REST),
    Miss("arrives", Recurrence(AT_CIRCLE, (ONCE_ROUND,), ("1",)), CENTRED, Oscillates,
         "the start is at rest", Solution(("0", "0"), ("0", "0")), REAL_XY + "start = { x = 0, y = 0 }"),
]

UNMET = [
    Unmet("invariant", Survival(capped(1), (Invasion((0,)),)), ("1 - x",)),

    Unmet("equilibrium", beside(FOCUS, ("2", "5"), 0), DEFENCE),
    Unmet("sign", beside(("-1", "0"), SADDLE, 0), ("x*(x + 1)", "y"), REAL_XY),
    Unmet("index", beside(SADDLE, FOCUS, 0), DEFENCE),
    Unmet("alone", beside(("1", "1"), ("2", "1"), 0), ("x*(1 - x)*(2 - x)*(3 - x)", "y*(1 - y)")),
    Unmet("line", beside(FOCUS, SADDLE, 1), DEFENCE),

    Unmet("planar", LoneSaddle((*SADDLE, "1")), (*DEFENCE, "z*(z - 1)")),
    Unmet("positive", LoneSaddle(("1", "1")), ("y - 1", "x - 1")),
    Unmet("equilibrium", LoneSaddle(("2", "5")), DEFENCE),
    Unmet("sign", LoneSaddle(("-1", "0")), ("x*(x + 1)", "y"), REAL_XY),

    Unmet("planar", KuangFreedman(("4", "1", "1"), 0, "14"), (*MANY_CYCLES, "z*(z - 1)")),
    Unmet("positive", KuangFreedman(("1", "1"), 0, "2"), ("2 - x - y", "y*(x - 1)")),
    Unmet("equilibrium", KuangFreedman(("4", "2"), 0, "14"), MANY_CYCLES),
    Unmet("sign", KuangFreedman(("-1", "2"), 0, "1"), ("x*(1 - x - y)", "y*(x + 1)"), REAL_XY),
    Unmet("repels", KuangFreedman(("1", "1"), 0, "2"), ("x*(2 - x - y)", "y*(x - 1)")),

    Unmet("positive", counted(("1", "1")), ("2 - x - y", "y*(x - 1)")),
    Unmet("equilibrium", counted(("13", "1")), MANY_CYCLES),
    Unmet("alone", counted(FOCUS), DEFENCE),
]
# fmt: on

ROWS = SURVIVAL + MEANS + COUNTS
