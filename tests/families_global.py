"""The table of families.py, continued: models on which the global methods were not developed, with near misses."""

from families import PLANE, SPACE, _model

EPIDEMIC = '[equilibria]\nF = "y == 0"\nE = "y > 0"\n'

FAMILIES = {
    "modified-leslie-gower": (
        _model(PLANE, x="x*(r - x - a*y/(x + k))", y="y*(s - y/(x + h))"),
        """
        proved limsup(x(t)) <= r and limsup(y(t)) <= s*(r + h)
        proved liminf(y(t)) >= s*h
        refuted liminf(y(t)) > s*h
        proved liminf(x(t)) >= r - a*s*(r + h)/k
        refuted liminf(x(t)) >= r
        proved permanent() if r*k > a*s*h
        refuted permanent() if 2*r*k > a*s*h
    """,
    ),
    "ratio-dependent-bounds": (
        _model(PLANE, x="x*(a - x) - c*x*y/(y + x)", y="y*(f*x/(y + x) - d)"),
        """
        proved limsup(x(t)) <= a and liminf(x(t)) >= a - c
        proved permanent() if f > d and a > c
        refuted permanent() if exists(E)
        refuted,undecided not persistent() if c > a
    """,
    ),
    "cycle-on-a-face": (
        # The top species invades at the equilibrium (1, 3/2), but not round the cycle, where x is often large.
        _model(SPACE, x="x*(1 - x/K) - x*y/(1 + x)", y="y*(x/(1 + x) - d)", z="z*(g - x - z)"),
        """
        undecided,refuted persistent() | values = {K = 4, d = 0.5, g = 1.05}
        proved persistent() | values = {K = 4, d = 0.5, g = 5}
        proved permanent() | values = {K = 2, d = 0.5, g = 1.05}
    """,
    ),
    "saturating-chain": (
        _model(SPACE, x="x*(1 - x) - a*x*y/(1 + b*x)", y="a*x*y/(1 + b*x) - d*y - c*y*z/(1 + y)", z="z*(c*y/(1 + y) - g)"),
        """
        proved globally_stable(XY) if c < g and 2*b*XY.x > b - 1
        refuted globally_stable(XY) if c < g
        proved permanent() if c*XY.y > g*(1 + XY.y) and 2*b*XY.x > b - 1
    """,
    ),
    "may-leonard": (
        _model(SPACE, x="x*(1 - x - a*y - b*z)", y="y*(1 - b*x - y - a*z)", z="z*(1 - a*x - b*y - z)"),
        """
        proved permanent() if a + b < 2
        undecided,refuted persistent() | values = {a = 0.8, b = 1.201}
        undecided,refuted permanent() | values = {a = 0.8, b = 1.2}
    """,
    ),
    "virus": (
        _model(EPIDEMIC, x="l - x - b*x*z/(1 + h*z)", y="b*x*z/(1 + h*z) - a*y", z="k*y - u*z"),
        """
        proved globally_stable(E)
        proved permanent() if b*l*k > a*u
        refuted permanent() if b*l*k >= a*u
        refuted globally_stable(F) if b*l*k < 2*a*u
    """,
    ),
    "waning-immunity": (
        _model(EPIDEMIC, x="A - m*x - b*x*y + w*z", y="b*x*y - (m + g + a)*y", z="g*y - (m + w)*z"),
        """
        proved globally_stable(E)
        proved limsup(x(t) + y(t) + z(t)) <= A/m
        refuted limit(x(t) + y(t) + z(t)) == A/m
    """,
    ),
    "predator-with-stages": (
        _model(EPIDEMIC, x="x*(1 - x - z)", y="b*x*z - g*y", z="y - d*z"),
        """
        proved permanent() if b > g*d
        refuted globally_stable(E)
    """,
    ),
    "cycle-in-space": (
        _model(SPACE, x="x*(1 - x/4) - x*y/(1 + x)", y="y*(x/(1 + x) - 1/2)", z="y - z"),
        """
        refuted limit(z(t)) == 3/2 | start = {x = 1, y = 2, z = 1}
        proved limit(z(t)) == 3/2 | start = {x = 1, y = 1.5, z = 1.5}
    """,
    ),
    "allee-cycles": (
        _model(PLANE, 'assume = "l < 1"', x="x*(1 - x)*(x - l) - x*y", y="y*(x - m)"),
        """
        proved not limit_cycle(E) if 2*m > 1 + l
        proved unique_limit_cycle(E) | values = {l = 0.2, m = 0.59}
        refuted cycles(E) == 2 | values = {l = 0.2, m = 0.59}
        refuted not limit_cycle() | values = {l = 0.2, m = 0.59}
    """,
    ),
    "two-periods": (
        # The cycles have periods near 14.1 and 17.6.
        _model(PLANE, "values = {a = 0.05, d = 0.3, b = 0.1}", x="x*(1 - x) - x*y/(a + x)", y="y*(d - b*y/x)"),
        """
        proved,supported,undecided period(E) < 15 or period(E) >= 15
        refuted period(E) < 15
        refuted not period(E) < 15
    """,
    ),
    "blowing-up": (_model("", x="x + x**2"), "undecided,refuted liminf(x(t)) > 0"),
    "tied-eigenvalues": (
        # At a focus both real parts are -d/2, so the largest has the slope -1/2.
        _model('[equilibria]\nE = "x > 0 and y > 0"', z="1 - 10*z", x="x*(2 - d*x - y)", y="y*(x - 1)"),
        """
        refuted,undecided diff(max(re(eigenvalues(E))), d) > 0
        refuted,undecided diff(max(re(eigenvalues(E))), d) > 0 if d < 1
        refuted,undecided rate(max(x, y, min(x, 1))) == 0 if y < x and x < 1
    """,
    ),
    "flat-equilibrium": (
        # It is at k, and attracts everything, though at k == 1 its Jacobian is zero.
        _model('[equilibria]\nE = "x > 0"', x="(k - x)*((k - x)**2 + (k - 1)**2)"),
        """
        refuted,undecided,supported limit(x(t)) != diff(E.x, k)
        refuted,undecided,supported limsup(x(t)) > diff(E.x, k) if k >= 1
    """,
    ),
    "no-common-bound": (
        _model(PLANE, x="0*x", y="y*(1 - y)"),
        """
        refuted limsup(x(t)) <= 5
        undecided,supported,refuted permanent()
    """,
    ),
}  # fmt: skip
