"""The table of near_misses.py, continued: cycles, persistence, limit sets and single solutions."""

from near_misses import (
    CLOSED_ORBITS,
    GROWS,
    LOTKA_VOLTERRA,
    ONE_SIDED,
    REAL_X,
    REAL_XY,
    STALLING,
    STALLS,
    WELLS,
    Miss,
    Run,
    Solution,
    Speed,
    Turns,
    Uncoupled,
)

from predprey_sym.algebra.poly import POS
from predprey_sym.kernel.facts import CycleAround, NoLimitCycle, NoPeriodicOrbit
from predprey_sym.kernel.theorems.bounds import Ceiling
from predprey_sym.kernel.theorems.cycles import Annulus
from predprey_sym.kernel.theorems.dulac import Dulac, IntegratingFactor, Liouville
from predprey_sym.kernel.theorems.limit_sets import Convergence, Extinction, NoRestThere
from predprey_sym.kernel.theorems.links import Rebound, Squeeze
from predprey_sym.kernel.theorems.lyapunov import Descent
from predprey_sym.kernel.theorems.no_cycle import OnAxis
from predprey_sym.kernel.theorems.persistence import ButlerMcGehee, GrowsWhenRare, PoincareBendixson
from predprey_sym.kernel.theorems.positivity import Positivity
from predprey_sym.kernel.theorems.solutions import Barrier, Basin, ClosedForm


def ring(centre, clock="1"):
    """A model whose limit cycle is the unit circle round (centre, centre), and the evidence of it."""
    u, v = f"(x - ({centre}))", f"(y - ({centre}))"
    r = f"({u}^2 + {v}^2)"
    field = f"{clock}*({u}*(1 - {r}) - {v})", f"{clock}*({v}*(1 - {r}) + {u})"
    return field, ("the unit circle is a limit cycle", Speed(r, f"2*{clock}*{r}*(1 - {r})"))


def gause(hump):
    """The equilibrium is (4, 1). The prey isocline is 1 + hump/1000, and meets the axis at 14."""
    return f"x*(1 + ({hump.replace('w', '(x - 4)')})/1000 - y)", "y*(x - 4)"


def capped(size):
    return Ceiling(("1",) * size, None, "100")


RING, CIRCLES = ring("2", "x*y")
ASTRIDE, CIRCLES_ASTRIDE = ring("-1/2")
CENTRED, CIRCLES_CENTRED = ring("0")
CENTRE, CENTRE_3D = 'equilibria.E = ["2", "2"]', 'equilibria.E = ["2", "2", "1"]'
R2 = "((x - 2)^2 + (y - 2)^2)"
PER_HEAD = (("x", "-1"), ("y", "-1"))
# Zero above the x axis. Below it the closed orbits are skewed, so that only one still closes.
SKEW = "(sqrt(y^2) - y)*x*(x^2 - 4)/80"

LOGISTIC = ("x*(1 - x)", "y*(1 - y)")
BISTABLE_X, BISTABLE_Y = "x*(1 - x)*(x - 2)*(x - 3)", "y*(1 - y)*(y - 2)*(y - 3)"
REPELLING = ("x*(x - 1)", "y*(y - 1)")
# On the x axis this is x*(2 - x), which hides that x rests at 1.
PINCHED = "x*(x - 1)^2*(2 - x)/((x - 1)^2 + y)"
WEDGE = 'assume = "x >= y"'
OUTBREAK = ("-x", "x*y^2 - y")
MANY_CYCLES = gause("w - 2*w^3 + w^5/2 - 0.04901*w^6")
EACH_CAPPED = Ceiling(("1", "0"), Ceiling(("0", "1"), None, "2"), "2")
RING_CAPPED = Ceiling(("0", "0", "1"), Ceiling(("1", "1", "0"), None, "100"), "1")
AT_ONE = Descent(("1", "1"), WELLS, 0)

TWO_CYCLES = "there are at least two cycles", Turns((4.3, 5.5, 7.5), 1)
MONOTONE = "x' depends on x alone, so x is monotone", Uncoupled()
X_DIES = "x dies out", Solution(("exp(-t)",), ("0",))
Y_DIES = "y dies out", Solution(("1", "exp(-t)"), ("1", "0"))
BOTH_DIE = "both die out", Solution(("exp(-t)", "exp(-t)"), ("0", "0"))
Y_ERUPTS = "y grows for ever", Solution(("2*exp(-t)", "exp(t)"), ("0", "oo"))
RESTS_AT_1 = "x rests at 1", Solution(("1",), ("1",))
RESTS_AT_3 = "x rests at 3", Solution(("3",), ("3",))
BOTH_REST = "(1, 1) is an equilibrium", Solution(("1", "1"), ("1", "1"))
FROM_1, FROM_1_1 = "start = { x = 1 }", "start = { x = 1, y = 1 }"

# fmt: off
CYCLES = [
    Miss("planar", Dulac(PER_HEAD, False, ()), (*RING, "3*x*y*(1 - z)"), "not limit_cycle(E)", *CIRCLES, CENTRE_3D),
    Miss("positive", Dulac((), False, ()), ASTRIDE, NoLimitCycle, *CIRCLES_ASTRIDE, REAL_XY),
    Miss("multiplier", Dulac((*PER_HEAD, (R2, "-1")), False, ()), RING, "not limit_cycle(E)", *CIRCLES, CENTRE),
    Miss("ceiling", Dulac(PER_HEAD, False, ((0, "1"),)), RING, "not limit_cycle(E)", *CIRCLES, CENTRE),
    Miss("not zero", Dulac(PER_HEAD, False, ()), LOTKA_VOLTERRA, NoPeriodicOrbit, *CLOSED_ORBITS),
    Miss("sign", Dulac(PER_HEAD, False, ()), RING, "not limit_cycle(E)", *CIRCLES, CENTRE),

    Miss("planar", IntegratingFactor((*PER_HEAD, ("z", "-2"))), (*RING, f"x*y*z*(z - 1)*(4*{R2} - 2)"),
         "not limit_cycle(E)", *CIRCLES, CENTRE_3D, Liouville),
    Miss("divergence", IntegratingFactor(()), RING, "not limit_cycle(E)", *CIRCLES, CENTRE, Liouville),

    Miss("positive", Liouville(IntegratingFactor(((f"1 - {SKEW}/y", "-1"),))), (f"{SKEW} - y", "x"),
         NoLimitCycle, "area is kept on each side of y == 0, but not across it", Turns((2, 3), 0), REAL_XY),
    Miss("factor", Liouville(IntegratingFactor(())), RING, "not limit_cycle(E)", *CIRCLES, CENTRE),
    Miss("regular", Liouville(IntegratingFactor((*PER_HEAD, (R2, "-1"), (f"1 - {R2}", "-1")))), RING,
         "not limit_cycle(E)", *CIRCLES, CENTRE),

    Miss("planar", OnAxis(("2", "2", "0")), (*RING, "-z"), "not limit_cycle(E)", *CIRCLES),
    Miss("positive", OnAxis(("0", "0")), CENTRED, "not limit_cycle(E)", *CIRCLES_CENTRED, REAL_XY),
    Miss("edge", OnAxis(("2", "2")), RING, "not limit_cycle(E)", *CIRCLES),

    Miss("domain", Annulus(("1", "1"), AT_ONE), REPELLING, "limit_cycle(E)", *MONOTONE,
         'assume = "x == 1 and y == 1"'),
    Miss("equilibrium", Annulus(("3", "3"), AT_ONE),
         ("x*(1 - x)*((x - 4)^2 + 1)", "y*(1 - y)*((y - 4)^2 + 1)"), CycleAround, *MONOTONE),
    Miss("sign", Annulus(("-2", "-2"), AT_ONE), ("x*(1 - x^2)*(x + 2)", "y*(1 - y^2)*(y + 2)"),
         "limit_cycle(E)", *MONOTONE, REAL_XY),
    Miss("repels", Annulus(("1", "1"), AT_ONE), LOTKA_VOLTERRA, "limit_cycle(E)", *CLOSED_ORBITS),
    Miss("persistent", Annulus(("1", "1"), Positivity()), REPELLING, "limit_cycle(E)", *MONOTONE),
    Miss("alone", Annulus(("2", "2"), ButlerMcGehee(capped(2))), (BISTABLE_X, BISTABLE_Y),
         "limit_cycle(E)", *MONOTONE),

]

PERSISTENCE = [
    Miss("scalar", GrowsWhenRare(), ("x*(1 - x)", "-y"), "persistent()", *Y_DIES),
    Miss("smooth", GrowsWhenRare(), ("x*((a - 1)^2 - x)/((a - 1)^2 + x)",), "persistent()",
         "x dies out if a == 1", Solution(("exp(-t)",), ("0",), values=(("a", 1),))),
    Miss("grows", GrowsWhenRare(), ("-x",), "persistent()", *X_DIES),

    Miss("planar", ButlerMcGehee(capped(3)), (*LOGISTIC, "-z"), "persistent()",
         "z dies out", Solution(("1", "1", "exp(-t)"), ("1", "1", "0"))),
    Miss("smooth", ButlerMcGehee(EACH_CAPPED), (PINCHED, "y*((2*x - 3)/(1 + x) - y)"), "persistent()",
         "y dies out along x == 1", Solution(("1", "1/(3*exp(t/2) - 2)"), ("1", "0"))),
    Miss("axes", ButlerMcGehee(capped(2)),
         ("(x - y)*(1 - x + y) + y*(2*x - 6*y - 1)", "y*(2*x - 6*y - 1)"), "persistent()",
         "both die out along x == y", Solution(("1/(5*exp(t) - 4)",) * 2, ("0", "0")), WEDGE),
    Miss("origin", ButlerMcGehee(capped(2)), ("-x", "-y"), "persistent()", *BOTH_DIE),
    Miss("invaded", ButlerMcGehee(capped(2)), ("x*(1 - x)", "-y"), "persistent()", *Y_DIES),
    Miss("bounded", ButlerMcGehee(Positivity()), ("x", "-y*x"), "persistent()",
         "y dies out as x grows", Solution(("exp(t)", "exp(-exp(t))"), ("oo", "0"))),

    Miss("equilibrium", PoincareBendixson(("2", "2"), capped(2), Dulac(PER_HEAD, False, ())), LOGISTIC,
         "limit(x(t)) == 2", *BOTH_REST),
    Miss("sign", PoincareBendixson(("-1", "-1"), capped(2), Dulac(PER_HEAD, False, ())),
         ("x*(1 - x^2)", "y*(1 - y^2)"), "globally_stable(E)", *BOTH_REST, REAL_XY),
    Miss("planar", PoincareBendixson(("1", "0", "0"), capped(3), None),
         ("x*(1 - x)", "-y", "z*(1 - z)*(z - 2)"), "globally_stable(E)",
         "z rests at 2", Solution(("1", "exp(-t)", "2"), ("1", "0", "2"))),
    Miss("smooth", PoincareBendixson(("2", "0"), capped(2), None), (PINCHED, "-y"), "globally_stable(E)",
         "x rests at 1", Y_DIES[1]),
    Miss("axes", PoincareBendixson(("1", "0"), capped(2), None), ("(x - y)*(1 - x + y) - y", "-y"),
         "globally_stable(E)", *BOTH_DIE, WEDGE),
    Miss("origin", PoincareBendixson(("1", "0"), capped(2), None), ("x*(x - x^2 - 2*y)", "-y*(y + x^2)"),
         "globally_stable(E)", "both die out if x <= y", Run((0.5, 1), 1e4, "x + y < 0.001")),
    Miss("invaded", PoincareBendixson(("1", "0"), capped(2), None), (BISTABLE_X, "-y"),
         "globally_stable(E)", "x rests at 3", Solution(("3", "exp(-t)"), ("3", "0"))),
    Miss("stable", PoincareBendixson(("0", "0"), capped(2), None), ("-x^2", "-y"), "globally_stable(E)",
         ONE_SIDED[0], Solution(("1/(t - c)", "0"), ("-oo", "0"), "c"), REAL_X),
    Miss("bounded", PoincareBendixson(("0", "0"), Positivity(), None), OUTBREAK, "globally_stable(E)",
         *Y_ERUPTS),
    Miss("alone", PoincareBendixson(("1", "1"), capped(2), Dulac((("y", "-2"),), False, ())),
         (BISTABLE_X, "7*y*(1 - y)"), "globally_stable(E)",
         "(3, 1) is an equilibrium", Solution(("3", "1"), ("3", "1"))),
    Miss("acyclic", PoincareBendixson(("4", "1"), capped(2), None), gause("2*w^3 - w - 0.299*w^4"),
         "globally_stable(E)", "a cycle surrounds the stable point", Turns((4.3, 5.5), 1)),
]

NO_X, NO_Y = Squeeze(("1", "0"), "0", True), Squeeze(("0", "1"), "0", True)
TO_ZERO = (Squeeze(("1",), "0", True),)

LIMIT_SETS = [
    Miss("smooth", Extinction(EACH_CAPPED, (NO_X,), 0), ("-x*exp(-1/y)", "-y^2"), "limit(x(t)) == 0",
         "x stalls as y dies out", Solution(("exp(exp(-1 - t))", "1/(1 + t)"), ("1", "0"))),
    Miss("bounded", Extinction(Positivity(), TO_ZERO, 0), ("x",), "limit(x(t)) == 0", *GROWS),
    Miss("squeeze", Extinction(capped(1), TO_ZERO, 0), ("1 - x",), "limit(x(t)) == 0", *RESTS_AT_1),
    Miss("rebound", Extinction(capped(2), (Rebound(1), NO_Y), 0), ("1 - x", "-y"), "limit(x(t)) == 0",
         "x rests at 1", Y_DIES[1]),
    Miss("goal", Extinction(capped(1), (), 0), ("1 - x",), "limit(x(t)) == 0", *RESTS_AT_1),

    Miss("smooth",
         Convergence(EACH_CAPPED, (NO_Y, Squeeze(("1", "0"), "1", True), Squeeze(("1", "0"), "1", False)), ("1", "0")),
         STALLING, "limit(x(t)) == 1", *STALLS),
    Miss("bounded", Convergence(Positivity(), (NO_X, NO_Y), ("0", "0")), OUTBREAK, "globally_stable(E)",
         *Y_ERUPTS),
    Miss("squeeze", Convergence(capped(1), (Squeeze(("1",), "1", True), Squeeze(("1",), "1", False)), ("1",)),
         (BISTABLE_X,), "globally_stable(E)", *RESTS_AT_3),
    Miss("rebound", Convergence(capped(2), (Rebound(1), NO_Y), ("1", "0")), (BISTABLE_X, "-y"),
         "globally_stable(E)", "x rests at 3", Solution(("3", "exp(-t)"), ("3", "0"))),
    Miss("goal", Convergence(capped(1), (), ("1",)), (BISTABLE_X,), "globally_stable(E)", *RESTS_AT_3),
    Miss("stable", Convergence(capped(1), TO_ZERO, ("0",)), ("-x^2",), "globally_stable(E)", *ONE_SIDED,
         REAL_X),

    Miss("positive", NoRestThere("x == -1", (0,), (0,), None), ("-1 - x",), "not limit(x(t)) == -1",
         "x tends to -1", Solution(("2*exp(-t) - 1",), ("-1",)), REAL_X + FROM_1),
    Miss("start", NoRestThere("x == -1", (0,), (0,), None), ("-x*(1 + x)",), "not limit(x(t)) == -1",
         "x rests at -1", Solution(("-1",), ("-1",)), REAL_X + "start = { x = -1 }"),
    Miss("bounded", NoRestThere("x == 1", (0,), (0,), None), ("1 - x", "1"), "not limit(x(t)) == 1",
         "x rests at 1 though y never does", Solution(("1", "1 + t"), ("1", "oo"))),
    Miss("at rest", NoRestThere("z == 1/2", (2,), (2,), RING_CAPPED),
         (*RING, f"{R2}/(1 + {R2}) - z"), "not limit(z(t)) == 1/2",
         "z settles while x and y go round", Run((3, 2, 1), 20, "abs(z - 1/2) < 0.000001")),
    Miss("no rest", NoRestThere("x == 1", (0,), (0,), None), ("1 - x",), "not limit(x(t)) == 1", *RESTS_AT_1),
]

EXPONENTIAL = "both are exp(t)", Solution(("exp(t)", "exp(t)"), ("exp(1)", "exp(1)"), "1")

SOLUTIONS = [
    Miss("drivers", ClosedForm(0, "1 + t", (ClosedForm(1, "1", ()),)), ("y", "y"), "x(t) == 1 + t",
         *EXPONENTIAL, FROM_1_1),
    Miss("closed", ClosedForm(0, "1 + y*t", ()), ("y", "y"), "x(t) == 1 + y*t", *EXPONENTIAL, FROM_1_1),
    Miss("start", ClosedForm(0, "0", ()), ("x",), "x(t) == 0", *GROWS, FROM_1),
    Miss("equation", ClosedForm(0, "1", ()), ("x",), "x(t) == 1", *GROWS, FROM_1),

    Miss("positive", Barrier("x", POS, "true"), ("-1",), "x(t) > 0",
         "x reaches 0", Solution(("1 - t",), ("0",), "1"), FROM_1),
    Miss("smooth", Barrier("1/(2 - x)", POS, "x != 2"), ("1",), "1/(2 - x(t)) > 0",
         "x passes the pole", Solution(("1 + t",), ("3",), "2"), FROM_1),
    Miss("kept", Barrier("x - 1/2", POS, "true"), ("-x",), "x(t) > 1/2", *X_DIES, FROM_1),

    Miss("equilibrium", Basin(("2",)), ("1 - x",), "limit(x(t)) == 2", *RESTS_AT_1, FROM_1),
    Miss("enters", Basin(("0",)), ("x",), "limit(x(t)) == 0", *GROWS, FROM_1),
]
# fmt: on

ROWS = CYCLES + PERSISTENCE + LIMIT_SETS + SOLUTIONS
