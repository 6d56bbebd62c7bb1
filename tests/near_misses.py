"""The table of test_obligations.py: certificates that miss one obligation, and so a false conclusion.

This part has the form of a row, the exemptions, and the theorems on bounds and Lyapunov functions.
A string in a certificate is a formula.
"""

from typing import NamedTuple

from predprey_sym.kernel.facts import Lasting, Unbounded
from predprey_sym.kernel.theorems.bounds import Ceiling, Envelope, Escape, Growth
from predprey_sym.kernel.theorems.cycles import Annulus, Cherkas
from predprey_sym.kernel.theorems.gause import KuangFreedman
from predprey_sym.kernel.theorems.lyapunov import Descent, LaSalle
from predprey_sym.kernel.theorems.positivity import LinearGrowth, Positivity
from predprey_sym.kernel.theorems.recurrence import Recurrence
from predprey_sym.kernel.theorems.solutions import Basin, ClosedForm


class Miss(NamedTuple):
    """`false` is a statement that `judge` would prove, or else the kind of fact that is false.

    `equations` are for x, y and z in turn. `within` wraps the theorem in one that draws on it.
    """

    obligation: str
    theorem: object
    equations: tuple
    false: object
    why: str
    evidence: object
    header: str = ""
    within: object = None


class Unmet(NamedTuple):
    """A certificate that misses a hypothesis of its source, for which we know no model that it would get wrong."""

    obligation: str
    theorem: object
    equations: tuple
    header: str = ""
    false: object = None


class Solution(NamedTuple):
    """These functions of t solve the model, and approach `ends` as t rises to `at`."""

    curve: tuple
    ends: tuple
    at: str = "oo"
    values: tuple = ()


class Speed(NamedTuple):
    """The derivative of a function along solutions."""

    of: str
    equals: str


class Run(NamedTuple):
    """A numerical solution, and what holds at its end."""

    start: tuple
    time: float
    then: str


class Turns(NamedTuple):
    """Orbits from (x, y), for each x in turn, come back further out and further in by turns.

    A periodic orbit lies between each two of them.
    """

    xs: tuple
    y: float


class Uncoupled:
    """The equation of x holds no other state."""


EXEMPT = {
    (Annulus, "planar"): (
        "Off the plane only Descent gives 'persistent' with all states bounded. Its point is a stable"
        " positive equilibrium, which 'repels' and 'alone' together exclude."
    ),
    (ClosedForm, "positive"): (
        "It is no hypothesis: where it is unmet, poles are sought among negative states too. Its near"
        " miss is test_a_closed_form_ends_at_a_pole_among_negative_states."
    ),
    (Basin, "positive"): (
        "It is no hypothesis: where it is unmet, the field must be defined at negative states too. Its"
        " near miss is test_a_basin_reaches_past_a_root_only_if_the_solution_cannot."
    ),
    (Recurrence, "positive"): "As for Basin, whose problem it shares.",
    (KuangFreedman, "shape"): (
        "These are hypotheses of the published theorem. Where a cycle can lie, they are forced by"
        " 'repels' and 'ceiling'; with 'monotone', Zhang Zhifen's theorem needs no more."
    ),
    (Cherkas, "count"): (
        "It takes a true Cherkas function, which is long. Its near miss is"
        " test_a_cherkas_function_cannot_hide_its_change_of_sign."
    ),
}  # fmt: skip

REAL_X, REAL_XY = 'real = ["x"]\n', 'real = ["x", "y"]\n'
LOTKA_VOLTERRA = ("x*(1 - y)", "y*(x - 1)")
WELL, WELLS = ("x - log(x)",), ("x - log(x)", "y - log(y)")
# It flattens out at (2, 0), though an exponential is never zero.
STALLING = ("(1 - x)*exp(-1/(y + (x - 2)^2))", "-y")

FALLS = "x falls for ever", Solution(("1 - t",), ("-oo",))
GROWS = "x grows for ever", Solution(("exp(t)",), ("oo",))
PLUNGES = "x falls to -oo in finite time", Solution(("1 - 1/(2 - t)",), ("-oo",), "2")
ERUPTS = "x blows up from 2", Solution(("2/(2 - exp(t))",), ("oo",), "log(2)")
DECAYS = "every solution decays", Solution(("c*exp(-t)",), ("0",))
NO_START = "no solution in the domain is positive, or moves", Solution(("0",), ("0",))
CLOSED_ORBITS = "all orbits are closed", Speed("x - log(x) + y - log(y)", "0")
STALLS = "x cannot pass 2 once y is small", Run((3, 1), 1e4, "x > 2 and y < 0.000001")
ONE_SIDED = "x runs away from any negative start", Solution(("1/(t - c)",), ("-oo",), "c")

# fmt: off
POSITIVITY = [
    Miss("smooth", Positivity(), ("-((x - 1)^2)^(1/4)",), "positive()",
         "solutions are not unique at the wall, and one slips through it",
         Solution(("1 - t^2/4",), ("0",), "2"), 'assume = "x >= 1"'),
    Miss("faces", Positivity(), ("-1",), "positive()", *FALLS),
    Miss("positive", LinearGrowth(), ("-(x - 1)^2",), Lasting, *PLUNGES),
    Miss("linear", LinearGrowth(), ("x*(x - 1)",), Lasting, *ERUPTS),
]

BOUNDS = [
    Miss("positive", Ceiling(("1",), None, "1"), ("-1",), "bounded()", *FALLS),
    Miss("weights", Ceiling(("-1",), None, "0"), ("x",), "bounded()", *GROWS),
    Miss("weights", Ceiling(("1/x",), None, "2"), ("x",), "bounded()", *GROWS),
    Miss("level", Ceiling(("1",), None, "x"), ("x",), "bounded()", *GROWS),
    Miss("falls", Ceiling(("1",), None, "1"), ("x",), "bounded()", *GROWS),

    Miss("positive", Envelope(("1",), None, (("-(x - 1)^2", "-(x - 1)^2"),)), ("-(x - 1)^2",),
         "bounded()", *PLUNGES),
    Miss("weights", Envelope(("-1",), None, (("-x", "-x"),)), ("x",), "bounded()", *GROWS),
    Miss("terms", Envelope(("1",), None, (("-x", "-x"),)), ("x",), "bounded()", *GROWS),
    Miss("falls", Envelope(("1",), None, (("x", "x"),)), ("x",), "bounded()", *GROWS),
    Miss("bounds", Envelope(("1",), None, (("x", "-x"),)), ("x",), "bounded()", *GROWS),

    Miss("positive", Growth(("1", "1"), "1"), ("2*x*y/(y - x)", "2*x*y/(x - y)"), "not bounded()",
         "x + y is constant: x*y grows only until the solution ends at x == y", Speed("x + y", "0")),
    Miss("domain", Growth(("1",), "1/2"), ("x",), Unbounded, *NO_START, 'assume = "x == 0"'),
    Miss("constants", Growth(("-1",), "1/2"), ("-x",), "not bounded()", *DECAYS),
    Miss("constants", Growth(("1",), "-2"), ("-x",), "not bounded()", *DECAYS),
    Miss("grows", Growth(("1",), "1"), ("-x",), "not bounded()", *DECAYS),

    Miss("positive", Escape(0, (), "1", ("1", "1")), ("1", "-1/y"), "not bounded()",
         "each solution ends at y == 0, with x finite", Speed("2*x + y^2", "0")),
    Miss("domain", Escape(0, (), "1", ("1",)), ("x",), Unbounded, *NO_START, 'assume = "x == 0"'),
    Miss("constants", Escape(0, (), "-2", ("1",)), ("-x/(1 + x)",), "not bounded()",
         "x only falls", Speed("x + log(x)", "-1")),
    Miss("start", Escape(0, ("-1 - x",), "1", ("1",)), ("-x",), "not bounded()", *DECAYS),
    Miss("grows", Escape(0, (), "1", ("1",)), ("-x",), "not bounded()", *DECAYS),
    Miss("fences", Escape(0, ("1/2 - x",), "1", ("1/4",)), ("1 - x",), "not bounded()",
         "every solution tends to 1", Solution(("1 + (c - 1)*exp(-t)",), ("1",))),
]

LYAPUNOV = [
    Miss("positive", Descent(("0", "0"), ("x", "y"), 0), ("0", "-x"), "bounded()",
         "y falls for ever", Solution(("1", "1 - t"), ("1", "-oo"))),
    Miss("equilibrium", Descent(("1",), WELL, 1), ("x",), "bounded()", *GROWS),
    Miss("sign", Descent(("-1",), ("log(x)",), 0), ("-x*(1 + x)",), "persistent()",
         "x dies out", Solution(("1/(2*exp(t) - 1)",), ("0",)), REAL_X),
    Miss("smooth", Descent(("1", "0"), ("x - log(x)", "y"), 0), STALLING, "limit(x(t)) == 1", *STALLS,
         within=LaSalle),
    Miss("least", Descent(("1",), ("log(x) - x",), 0), ("x*(x - 1)",), "bounded()", *ERUPTS),
    Miss("proper", Descent(("1", "1"), ("(x - 1)^2", "(y - 1)^2"), 0), ("x*y*(1 - y)", "x*y*(x - 1)"),
         "persistent()", "the larger circles end on an axis", Run((1, 3), 10, "x < 0.000001")),
    Miss("falls", Descent(("1",), WELL, 0), ("x*(x - 1)",), "bounded()", *ERUPTS),
    Miss("pinned", Descent(("1", "1"), WELLS, 0, (), (0, 1)), LOTKA_VOLTERRA, "globally_stable(E)",
         *CLOSED_ORBITS, within=LaSalle),
    Miss("form", Descent(("1",), WELL, 0, (("-1",),), (0,)), ("x*(x - 1)",), "bounded()", *ERUPTS),
    Miss("definite", Descent(("1",), WELL, 0, (("1",),), (0,)), ("x*(x - 1)",), "bounded()", *ERUPTS),

    Miss("descent", LaSalle(Descent(("1",), WELL, 0, (), (0,))), ("x*(x - 1)",), "globally_stable(E)",
         *ERUPTS),
    Miss("invariant set", LaSalle(Descent(("1", "1"), WELLS, 0)), LOTKA_VOLTERRA, "globally_stable(E)",
         *CLOSED_ORBITS),
    Miss("stable", LaSalle(Descent(("0",), ("x",), 0)), ("-x^2",), "globally_stable(E)", *ONE_SIDED,
         REAL_X),
]
# fmt: on

ROWS = POSITIVITY + BOUNDS + LYAPUNOV
