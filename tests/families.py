"""Classic models, with statements whose truth is known from the textbooks or from a short argument.

Each line is a verdict (or alternatives), a statement, and after '|' the claim's other keys as TOML.
A near miss follows each rule that could wrongly prove it.
"""

import tomllib

PLANE = '[equilibria]\nO = "x == 0 and y == 0"\nX = "x > 0 and y == 0"\nY = "x == 0 and y > 0"\nE = "x > 0 and y > 0"\n'
SPACE = '[equilibria]\nX = "x > 0 and y == 0 and z == 0"\nXY = "x > 0 and y > 0 and z == 0"\nE = "x > 0 and y > 0 and z > 0"\n'
ORIGIN = '[equilibria]\nO = ["0", "0"]\n'


def _model(names, top="", **equations):
    return f"{top}\n[model]\n" + "".join(f'{x} = "{f}"\n' for x, f in equations.items()) + names


FAMILIES = {
    "lotka-volterra": (
        _model(PLANE, x="a*x - b*x*y", y="c*x*y - d*y"),
        """
        proved center(E)
        proved hopf(E)
        refuted hopf(E, a)
        refuted stable(E)
        refuted unstable(E)
        refuted supercritical(E)
        refuted subcritical(E)
        refuted limit_cycle(E)
        refuted unique_limit_cycle(E)
        refuted globally_stable(E)
        refuted focus(E)
        proved bounded() and persistent() and positive()
        proved lyapunov_coefficient(E) == 0
        proved c*x(t) - d*log(x(t)) + b*y(t) - a*log(y(t)) == c*x(0) - d*log(x(0)) + b*y(0) - a*log(y(0))
        refuted x(t) + y(t) == x(0) + y(0)
        proved x(t) > 0
        refuted,undecided limit(x(t)) == d/c
        proved x(1) ~= 1.15647368 | values = {a = 1, b = 1, c = 1, d = 1}, start = {x = 2, y = 1}
        refuted x(1) ~= 1.15647378 | values = {a = 1, b = 1, c = 1, d = 1}, start = {x = 2, y = 1}
    """,
    ),
    "damped-lotka-volterra": (
        _model(PLANE, x="r*x*(1 - x/K) - a*x*y", y="b*x*y - d*y"),
        """
        proved globally_stable(E)
        proved globally_stable(X) iff b*K <= d
        proved globally_stable(X) if b*K == d
        proved stable(X) if b*K == d
        proved transcritical(X, K) iff b*K == d
        refuted,undecided transcritical(X, r) if b*K == d
        proved not limit_cycle(E)
        proved persistent() iff b*K > d
        proved focus(E) iff r*d < 4*b*K*(b*K - d)
        refuted node(E)
        refuted possible(hopf(E))
        vacuous stable(E) if b*K < d
        proved limit(y(t)) == 0 if b*K < d
        proved limit(x(t)) == d/b if b*K > d
        refuted limit(x(t)) == K
        proved x(t) <= K if x(0) <= K
        refuted x(t) <= K
        proved stable(X) if b*K < d*(1 - 1/10**9)
        refuted stable(X) if b*K < d*(1 + 1/10**9)
    """,
    ),
    "competition": (
        _model(PLANE, x="r*x*(1 - x - a*y)", y="s*y*(1 - y - b*x)"),
        """
        proved stable(E) iff a < 1 and b < 1
        proved saddle(E) if a > 1 and b > 1
        proved globally_stable(E) if a < 1 and b < 1
        refuted globally_stable(X) if b > 1
        proved globally_stable(X) if b > 1 and a < 1
        refuted persistent() if a > 1
        refuted count(E) <= 1
        proved count(E) <= 1 if a*b != 1
        proved exists(E) iff (a < 1 and b < 1) or (a > 1 and b > 1) or (a == 1 and b == 1)
        proved bounded()
        refuted stable(E) if a == 1 and b == 1
        proved,supported [limit(x(t)), limit(y(t))] ~= [1.0, 0.0] | values = {r = 1, s = 1, a = 2, b = 2}, start = {x = 0.5, y = 0.4}
        refuted [limit(x(t)), limit(y(t))] ~= [0.0, 1.0] | values = {r = 1, s = 1, a = 2, b = 2}, start = {x = 0.5, y = 0.4}
    """,
    ),
    "mutualism": (
        _model(PLANE, x="x*(1 - x + a*y)", y="y*(1 - y + b*x)"),
        """
        proved exists(E) iff a*b < 1
        proved globally_stable(E)
        refuted bounded()
        proved bounded() if a*b < 1
        proved positive()
    """,
    ),
    "exponential-prey": (
        _model(PLANE, x="r*x - a*x*y/(1 + x)", y="b*x*y/(1 + x) - d*y"),
        """
        proved unstable(E)
        refuted,undecided bounded()
        refuted bounded() if b < d
        refuted limit_cycle(E)
    """,
    ),
    "leslie-gower": (
        _model(PLANE, x="x*(r - b*x - a*y)", y="y*(s - c*y/x)"),
        """
        proved E == [r*c/(a*s + b*c), r*s/(a*s + b*c)]
        proved globally_stable(E)
        proved saddle(X)
        proved all_equilibria(X, E)
        refuted exists(O)
        proved positive()
        proved bounded()
    """,
    ),
    "holling-tanner": (
        _model(PLANE, x="x*(1 - x) - x*y/(a + x)", y="y*(d - b*y/x)"),
        """
        proved count(E) == 1
        proved det(E) > 0
        proved stable(E) iff 2*E.x**2 + (a + d - 1)*E.x + a*d > 0
        proved stable(E) if a + d >= 1
        refuted stable(E)
        proved possible(hopf(E, d))
        proved possible(supercritical(E))
        proved bounded()
        proved persistent()
        proved globally_stable(E) if a + d >= 1
        proved limit_cycle(E) if unstable(E)
        refuted,undecided,supported globally_stable(E) if stable(E)
    """,
    ),
    "leslie-gower-allee": (
        _model(PLANE, x="x*(1 - x)*(x - m) - a*x*y", y="s*y*(1 - y/x)"),
        """
        refuted,undecided persistent()
        refuted globally_stable(E) if stable(E)
    """,
    ),
    "allee": (
        _model(PLANE, 'assume = "m < 1"', x="x*(x - m)*(1 - x) - x*y", y="c*y*(x - d)"),
        """
        proved stable(O)
        proved count(X) == 2
        proved exists(E) iff m < d < 1
        proved stable(E) iff d > (1 + m)/2
        proved hopf(E, d) iff d == (1 + m)/2
        proved supercritical(E) if hopf(E)
        refuted globally_stable(E) if stable(E)
        refuted globally_stable(O)
        refuted persistent()
        proved bounded()
    """,
    ),
    "fear": (
        _model(PLANE, x="r*x/(1 + k*y) - d*x - a*x**2 - p*x*y", y="c*p*x*y - m*y"),
        """
        proved globally_stable(O) if r < d
        proved exists(E) iff c*p*(r - d) > a*m
        proved count(E) <= 1
        proved stable(E)
        proved globally_stable(E)
        proved globally_stable(X) if c*p*(r - d) < a*m
        proved bounded()
    """,
    ),
    "ratio-dependent": (
        _model(PLANE, x="x*(1 - x) - s*x*y/(x + y)", y="d*y*(x/(x + y) - r)"),
        """
        proved exists(E) iff r < 1 and s*(1 - r) < 1
        proved stable(X) iff r > 1
        proved stable(E) if s <= 1
        refuted stable(E)
        proved positive() and bounded()
        refuted,undecided persistent() if exists(E)
    """,
    ),
    "holling-iii": (
        _model(PLANE, x="r*x*(1 - x/K) - x**2*y/(a**2 + x**2)", y="y*(m*x**2/(a**2 + x**2) - d)"),
        """
        proved E.x == a*sqrt(d/(m - d))
        proved exists(E) iff m*K**2 > d*(a**2 + K**2)
        proved stable(E) if 2*d <= m
        proved stable(E) iff (2*d - m)*K < 2*d*E.x
        refuted stable(E)
    """,
    ),
    "holling-n": (
        _model(PLANE, x="r*x*(1 - x/K) - x**n*y/(1 + x**n)", y="y*(m*x**n/(1 + x**n) - d)"),
        """
        proved E.x == (d/(m - d))**(1/n)
        proved exists(E) only if m > d
        proved det(E) > 0
        refuted stable(E)
    """,
    ),
    "theta-logistic": (
        _model(PLANE, x="r*x*(1 - (x/K)**theta) - a*x*y", y="b*x*y - d*y"),
        """
        proved X == [K, 0]
        proved exists(E) iff b*K > d
        proved stable(E)
        proved stable(X) iff b*K < d
        proved eigenvalues(X) == [-r*theta, b*K - d]
        refuted eigenvalues(X) == [-r, b*K - d]
        proved saddle(O)
        proved,supported globally_stable(E)
    """,
    ),
    "gompertz": (
        _model(PLANE, x="r*x*log(K/x) - a*x*y", y="b*x*y - d*y"),
        """
        proved E == [d/b, r/a*log(b*K/d)]
        proved exists(E) iff b*K > d
        proved stable(E)
        refuted trace(E) == -r*E.x
        proved positive() and bounded()
        proved globally_stable(E)
        proved globally_stable(X) if b*K < d
    """,
    ),
    "reversed-gompertz": (
        _model(PLANE, x="r*x*log(x/K) - a*x*y", y="b*y - d*y**2"),
        """
        refuted,undecided bounded()
    """,
    ),
    "ivlev": (
        _model(PLANE, x="r*x*(1 - x) - y*(1 - exp(-a*x))", y="y*(1 - exp(-a*x) - d)"),
        """
        proved exists(E) iff d < 1 - exp(-a)
        proved stable(X) iff d > 1 - exp(-a)
        proved,supported stable(E) if a <= 2
        proved unstable(E) | values = {r = 1, a = 6, d = 0.3}
        proved limit_cycle(E) | values = {r = 1, a = 6, d = 0.3}
        proved positive() and bounded()
    """,
    ),
    "ivlev-with-crowding": (
        _model(
            PLANE,
            "values = {a = 2, b = 1, d = 0.2, e = 0.5}",
            x="x*(1 - x) - y*(1 - exp(-a*x))",
            y="y*(b*(1 - exp(-a*x)) - d - e*y)",
        ),
        """
        proved count(E) == 1 and exists(E)
        refuted exists(E) | values = {d = 0.9}
    """,
    ),
    "close-roots": (
        _model('[equilibria]\nE = "x > 0"\n', x="x*exp(-x/3) - h"),
        """
        proved count(E) == 2 | values = {h = 1}
        refuted,undecided count(E) == 0 | values = {h = 1.1036383}
        refuted,undecided count(E) <= 1 | values = {h = 1.10363}
        refuted,undecided not exists(E)
    """,
    ),
    "exponential-fear": (
        _model(PLANE, x="r*x*exp(-k*y) - d*x - a*x**2 - p*x*y", y="c*p*x*y - m*y"),
        """
        proved exists(E) iff c*p*(r - d) > a*m
        refuted exists(E) iff c*p*r > a*m
    """,
    ),
    "ricker": (
        _model(PLANE, x="r*x*exp(-c*x) - m*x - a*x*y", y="y*(b*x - d)"),
        """
        proved bounded()
    """,
    ),
    "theta-holling": (
        _model(PLANE, x="r*x*(1 - (x/K)**n) - x*y/(1 + h*x)", y="y*(b*x/(1 + h*x) - d)"),
        """
        proved exists(E) iff K*(b - d*h) > d
        refuted exists(E) iff K**2*(b - d*h)**2 > d**2
    """,
    ),
    "slow-extinction": (
        _model(PLANE, x="r*x*(1 - x/K) - h*x", y="s*y*(1 - y/(n*x))"),
        """
        proved limit(x(t)) == 0 if r <= h
    """,
    ),
    "harvested-logistic": (
        _model('[equilibria]\nE = "x > 0"\n', x="r*x*(1 - x/K) - h"),
        """
        proved count(E) == 2 iff 4*h < r*K
        proved fold(E) iff 4*h == r*K
        proved unstable(E) if 4*h == r*K
        refuted transcritical(E, h) if 4*h == r*K
        refuted positive()
        proved stable(E) iff E.x > K/2
    """,
    ),
    "budworm": (
        _model('[equilibria]\nE = "x > 0"\n', x="r*x*(1 - x/q) - x**2/(1 + x**2)"),
        """
        proved exists(E) and count(E) <= 3
        proved count(E) == 1 if q < 5
        refuted count(E) == 1
        proved count(E) == 3 | values = {r = 0.5, q = 10}
        refuted globally_stable(E) if stable(E)
        proved persistent() and bounded()
    """,
    ),
    "blow-up": (
        _model("", x="x**2"),
        """
        refuted bounded()
        proved x(t) == x(0)/(1 - x(0)*t) if t*x(0) < 1
        refuted,undecided limit(x(t)) == 0
    """,
    ),
    "may-leonard": (
        _model(
            SPACE, x="x*(1 - x - a*y - b*z)", y="y*(1 - b*x - y - a*z)", z="z*(1 - a*x - b*y - z)"
        ),
        """
        proved stable(E) iff a + b < 2
        proved E.x == 1/(1 + a + b) if a != 1 or b != 1
        proved hopf(E) iff a + b == 2 and a != b
        proved stable(X) iff a > 1 and b > 1
        proved bounded()
        proved,supported globally_stable(E) if a + b < 2
        refuted globally_stable(E)
        refuted,undecided persistent() if a < 1 < b
    """,
    ),
    "hastings-powell": (
        _model(
            SPACE,
            "values = {a1 = 5, a2 = 0.1, b2 = 2, d1 = 0.4, d2 = 0.01}",
            x="x*(1 - x) - a1*x*y/(1 + b1*x)",
            y="a1*x*y/(1 + b1*x) - a2*y*z/(1 + b2*y) - d1*y",
            z="a2*y*z/(1 + b2*y) - d2*z",
        ),
        """
        proved E ~= [0.8192, 0.125, 9.808] | values = {b1 = 3}
        proved unstable(E) and saddle(E) | values = {b1 = 3}
        proved stable(E) | values = {b1 = 2}
        proved possible(hopf(E, b1) and b1 ~= 2.11)
        proved possible(supercritical(E))
        proved bounded() and positive()
        refuted globally_stable(E) | values = {b1 = 3}
        undecided,refuted limit(x(t)) ~= 0.8192 | values = {b1 = 3}, start = {x = 0.8, y = 0.2, z = 8}
        refuted limit(x(t)) ~= 0.7 | values = {b1 = 3}, start = {x = 0.8, y = 0.2, z = 8}
    """,
    ),
    "food-chain": (
        _model(SPACE, x="x*(r - b*x - a1*y)", y="y*(c1*x - a2*z - d1)", z="z*(c2*y - d2)"),
        """
        proved stable(E)
        proved globally_stable(E)
        proved stable(XY) iff not exists(E)
        proved globally_stable(XY) if c2*XY.y < d2
        proved bounded()
    """,
    ),
    "two-patches": (
        _model(
            '[equilibria]\nE = "x > 0 and y > 0 and u > 0 and v > 0"\nS = "x > 0 and y > 0 and u == x and v == y"\nO = [0, 0, 0, 0]\n',
            x="x*(1 - x/K - y) + m*(u - x)",
            y="y*(x - d) + n*(v - y)",
            u="u*(1 - u/K - v) + m*(x - u)",
            v="v*(u - d) + n*(y - v)",
        ),
        """
        proved S == [d, 1 - d/K, d, 1 - d/K]
        proved stable(S)
        proved saddle(O)
        proved positive()
        proved bounded()
        proved stable(E) | values = {K = 3, d = 1, m = 0.1, n = 0.2}
    """,
    ),
    "sir": (
        _model(
            '[equilibria]\nF = "I == 0"\nE = "I > 0"\n',
            S="m*(S + I + R) - b*S*I - m*S",
            I="b*S*I - g*I - m*I",
            R="g*I - m*R",
        ),
        """
        proved rate(S + I + R) == 0
        refuted stable(E)
        proved unstable(F) if b*F.S > g + m
        refuted unstable(E)
        proved bounded()
        proved stable(E) | assume = "S + I + R == 1"
    """,
    ),
    "seir": (
        _model(SPACE, x="L - b*x*z - m*x", y="b*x*z - (m + s)*y", z="s*y - (m + g)*z"),
        """
        proved globally_stable(X) if b*L*s < m*(m + s)*(m + g)
        refuted globally_stable(X) if b*L*s < 1.001*m*(m + s)*(m + g)
    """,
    ),
    "backward-bifurcation": (
        _model(PLANE, x="L - b*x*y - m*x", y="b*x*y - m*y - c*y/(1 + y)"),
        """
        proved globally_stable(X) if b*L < m**2
        refuted globally_stable(X) if stable(X)
    """,
    ),
    "uneven-patches": (
        _model(
            SPACE,
            x="x*(r - a*x - b*z) + m*(y - x)",
            y="y*(s - y) + n*(x - y)",
            z="z*(c*x - d - e*z)",
        ),
        """
        proved bounded()
    """,
    ),
    "many-parameters": (
        _model(
            SPACE,
            x="r*x*(1 - x/K)/(1 + f*y) - a*x*y/(b + x) - q*x",
            y="c*a*x*y/(b + x) - d*y - m*y*z/(n + y + w*z) - e*y**2",
            z="g*m*y*z/(n + y + w*z) - h*z",
        ),
        """
        proved stable(E) iff trace(E) < 0 and det(E) < 0 and trace(E)*charpoly(E)[3] < det(E)
        refuted stable(E) if trace(E) < 0 and det(E) < 0
        refuted count(E) <= 1
    """,
    ),
    "omnivory": (
        _model(SPACE, x="x*(1 - x - y - z)", y="y*(a*x - b*z - d)", z="z*(g*x + e*y - f)"),
        """
        proved globally_stable(X) if a < d and g < f
        refuted globally_stable(X) if a < d
        proved limit(y(t)) == 0 if a < d
        refuted,undecided limit(y(t)) == 0 if a < 2*d

    """,
    ),
    "allee-chain": (
        _model(SPACE, x="x*(1 - x)*(x - m) - x*y", y="y*(a*x - d) - y*z", z="z*(y - c)"),
        """
        refuted globally_stable(X) if X.x == 1 and m < 1 and a < d
    """,
    ),
    "refuge": (
        _model(
            PLANE,
            x="r*x*(1 - x/K) - (1 - m)*x*y/(1 + a*(1 - m)*x)",
            y="c*(1 - m)*x*y/(1 + a*(1 - m)*x) - d*y",
        ),
        """
        proved bounded() if m < 1
        proved globally_stable(E) if stable(E) and m < 1
        proved unique_limit_cycle(E) if trace(E) > 0 and m < 1
    """,
    ),
    "refuge-turned-mutualism": (
        _model(PLANE, x="x*(1 - x) - (1 - m)*x*y", y="x*y - d*y"),
        """
        proved bounded() if m < 1
        refuted,undecided bounded() if m > 1
    """,
    ),
    "chemostat": (
        _model(PLANE, x="D*(s - x) - m*x*y/(a + x)", y="m*x*y/(a + x) - D*y"),
        """
        proved stable(E) and node(E)
        proved exists(E) iff m*s > D*(a + s)
        proved bounded() and positive()
        proved,supported globally_stable(E)
    """,
    ),
    "subcritical": (
        _model(
            ORIGIN,
            'real = ["x", "y", "m"]',
            x="m*x - y + x*(x**2 + y**2)",
            y="x + m*y + y*(x**2 + y**2)",
        ),
        """
        proved subcritical(O) iff m == 0
        proved lyapunov_coefficient(O) == 2 if m == 0
        refuted supercritical(O) if m == 0
        refuted stable(O) if m == 0
        proved unstable(O) if m == 0
        refuted center(O) if m == 0
        refuted,undecided globally_stable(O) if m < 0
        refuted,undecided bounded()
    """,
    ),
    "nested-cycles": (
        _model(
            '[equilibria]\nE = ["3", "3"]\n',
            'real = ["x", "y"]',
            x="-(y - 3) - (x - 3)*((x - 3)**2 + (y - 3)**2 - 1)*((x - 3)**2 + (y - 3)**2 - 4)",
            y="(x - 3) - (y - 3)*((x - 3)**2 + (y - 3)**2 - 1)*((x - 3)**2 + (y - 3)**2 - 4)",
        ),
        """
        proved stable(E)
        refuted,undecided globally_stable(E)
        refuted,undecided unique_limit_cycle(E)
        refuted,undecided not limit_cycle(E)
    """,
    ),
    "monod-haldane": (
        _model(PLANE, x="x*(1 - x/K) - x*y/(a + x**2)", y="y*(m*x/(a + x**2) - d)"),
        """
        proved possible(count(E) == 2)
        proved possible(fold(E))
        proved possible(bogdanov_takens(E))
        proved possible(subcritical(E))
        refuted supercritical(E) if hopf(E)
        refuted globally_stable(E) if stable(E)
        refuted,undecided unique_limit_cycle(E) if unstable(E)
    """,
    ),
    "degenerate": (
        _model(ORIGIN, 'real = ["x", "y", "a"]', x="a*x**3 + x*y", y="-y + x**2"),
        """
        proved stable(O) if a < -1
        refuted stable(O) if a < 0
        proved unstable(O) if a > -1
        refuted fold(O)
        refuted,undecided stable(O) if a == -1
    """,
    ),
    "theta-growth": (
        _model("", x="r*x*(1 - (x/K)**n)", y="s*y*log(L/y)"),
        """
        proved x(t) == K/(1 + ((K/x(0))**n - 1)*exp(-r*n*t))**(1/n)
        refuted x(t) == K/(1 + ((K/x(0))**n - 1)*exp(-r*t))**(1/n)
        proved y(t) == L*(y(0)/L)**exp(-s*t)
        proved limit(y(t)) == L and limit(x(t)) == K
    """,
    ),
    "resonance": (
        _model("", x="-a*x", y="a*x - b*y"),
        """
        proved y(t) == y(0)*exp(-b*t) + a*x(0)*(exp(-a*t) - exp(-b*t))/(b - a)
        proved y(t) == (y(0) + a*x(0)*t)*exp(-a*t) if a == b
        proved limit(y(t)) == 0
        refuted y(t) <= y(0)
    """,
    ),
    "pole": (
        _model("", x="r*x**2"),
        """
        proved x(t) == x(0)/(1 - r*x(0)*t)
        proved x(t) >= x(0)
        proved x(1/2) == 2 | values = {r = 1}, start = {x = 1}
        refuted x(1/2) == 1 | values = {r = 1}, start = {x = 1}
        refuted,undecided possible(x(t) < 0)
        refuted,undecided,vacuous limit(x(t)) == 0
        refuted bounded()
    """,
    ),
    "either-sign": (
        _model(ORIGIN, 'real = ["x", "y"]', x="y", y="-x - y*(x**2 + y**2 - 1)"),
        """
        proved unstable(O)
        proved,supported,undecided limit_cycle(O)
        refuted,undecided not limit_cycle(O)
        refuted,undecided positive()
    """,
    ),
    "signed-exponent": (
        _model(PLANE, 'real = ["n"]', x="x*(1 - x) - x*y", y="y*(x**n - d)"),
        """
        proved exists(O) if n > 0
        refuted,undecided exists(O)
        proved E.x < 1
        refuted,undecided d < 1 if exists(E)
    """,
    ),
    "missing": (
        _model(PLANE, x="x*(1 - x) - x*y", y="y*(a*x - d)"),
        """
        proved stable(E)
        refuted exists(E) and stable(E)
        proved exists(E) and stable(E) iff a > d
        refuted exists(E) and E.x == d/a if a > d/2
        proved count(E) == 0 or E.x == d/a
        proved not exists(E) and not stable(E) if a < d
    """,
    ),
    "one-hopf-point": (
        _model(PLANE, x="x*(1 - x/k) - x*y/(1 + x)", y="y*(2*x/(1 + x) - 1)"),
        """
        proved lyapunov_coefficient(E) < 0
        proved hopf(E) and lyapunov_coefficient(E) < 0 iff k == 3
        refuted hopf(E) and lyapunov_coefficient(E) < 0
        refuted k > 2 and lyapunov_coefficient(E) < 0 if k > 4
        proved k == 3 if lyapunov_coefficient(E) < 0
        proved E < oo
        refuted,undecided x(t) + 1j > 1j
        refuted,undecided (1 - k)**k >= 0 if k == 3
        refuted,undecided (1 - k)**(1/3) >= 0
        proved (1 - k)**(1/3) >= 0 if k < 1
    """,
    ),
    "fixed-exponent": (
        _model('[equilibria]\nE = "true"', 'real = ["x"]', x="1 - x**n"),
        """
        refuted,undecided stable(E) if n == 2
        proved count(E) == 2 | values = {n = 2}
    """,
    ),
    "blow-up-through-a-small-state": (
        _model("", x="-x*y", y="y/x", z="-z"),
        """
        undecided,refuted limit(z(t)) == 0
        proved,supported,undecided z(t) > 1/3 | start = {x = 1, y = 1, z = 1}
    """,
    ),
    "blow-up-at-zero-saturation": (
        _model("", 'real = ["a"]', x="x**2/(1 + a**2*x)", z="-z"),
        "undecided,refuted,supported limit(z(t)) == 0",
    ),
    "conjugate-branches": (
        _model(
            '[equilibria]\nE = "y == 0"',
            'real = ["x"]',
            x="2*a**2 - x**2",
            y="(x - sqrt(2)*a)*y - y**3",
        ),
        "refuted,undecided unstable(E)",
    ),
    "signed-growth": (
        _model("", 'real = ["a"]\nassume = "a != 0"', x="x*(a - x)"),
        "proved,supported,undecided limit(x(t)) >= 0 and limit(x(t) - limit(x(t))) == 0",
    ),
    "pole-of-the-statement": (
        _model('[equilibria]\nE = "x > 0"', x="1 - (a - 1)*x"),
        """
        proved exists(E) and E.x == 1/(a - 1) if a >= 1
        refuted exists(E) if a >= 1
    """,
    ),
    "exponents-that-sum-to-one": (
        _model("", x="-m*x", y="-n*y"),
        "refuted,undecided x*y > 0 if x**m + x**n + y**m + y**n < 1 and m + n == 1",
    ),
    "kinked-border": (
        _model('[equilibria]\nE = "x == 0"', x="-(b + 1 - a)*x + x**3"),
        "refuted,undecided stable(E) if b == abs(a - 1)",
    ),
    "border-beside-a-thin-case": (
        _model(
            '[equilibria]\nE = "x == 1 or b == 2"\nF = "x == 3 or abs(b - 2) == b - 2"',
            x="b*(x - 1)**2*(3 - x)",
        ),
        """
        refuted stable(E)
        refuted stable(F)
    """,
    ),
    "kink-made-by-solving": (
        _model('[equilibria]\nE = "x**2 == a"', 'real = ["x"]', x="(a - x**2)*(x - sqrt(a))"),
        "refuted stable(E)",
    ),
    "kink-at-zero": (
        _model(
            '[equilibria]\nE = ["1"]', 'real = ["a"]', x="(sqrt(a**2) + a)*(1 - x) + (x - 1)**2"
        ),
        "refuted stable(E)",
    ),
    "hole-at-a-negative-state": (
        _model("", x="-1", y="(1 + x)/(1 + x)"),
        "proved,supported,undecided x(t) > -1",
    ),
    "edge-at-a-negative-state": (
        _model("", x="-1", y="sqrt(1 + x)**2"),
        "proved,supported,undecided y(t) >= y(0)",
    ),
    "negative-start-under-a-root": (
        _model("", "start = {x = -1}", x="sqrt(x**2)"),
        "proved,supported,undecided x(t) == -exp(-t)",
    ),
    "negative-start-under-a-logarithm": (
        _model("", "start = {x = -3}", x="log(1 + x)"),
        "vacuous x(1/10) > -3",
    ),
    "limit-of-an-undefined-logarithm": (
        _model("", "start = {x = 2}", x="1 - x"),
        "vacuous,refuted,undecided limit(exp(2*log(x(t) - 5))) == 16",
    ),
    "pinched-domain": (
        _model('[equilibria]\nE = ["1", "0"]', 'symbols = ["a"]', x="1 - x", y="y"),
        """
        proved stable(E) | assume = "y <= 0"
        proved,supported,undecided stable(E) if a == 1 | assume = "y <= a - 1"
        proved,supported,undecided stable(E) | assume = "x + y <= 1 and x >= 1"
        proved unstable(E) if a > 1 | assume = "y <= a - 1"
        proved unstable(E) | assume = "x + y <= 1"
        refuted stable(E) | assume = "x + y <= 1"
    """,
    ),
    "logarithmic-growth": (
        _model("", x="exp(-x)*y", y="1 - y"),
        "refuted,undecided bounded()",
    ),
    "root-of-a-square": (
        _model("", x="-1 - sqrt(x**2)"),
        "refuted,undecided limit(x(t)) == -1",
    ),
    "state-named-like-a-bound": (
        _model("", x="2 - x", B_x="-B_x", z="z*(x - B_x - 1)"),
        "refuted,undecided bounded()",
    ),
    "varying-total": (
        _model(
            '[equilibria]\nE = "y == 0"',
            'symbols = ["N"]\nassume = "x + y == N"',
            x="c*y**2 + y - x*y",
            y="x*y - c*y**2 - y",
        ),
        "proved,supported,undecided transcritical(E) if N == 1",
    ),
    "recovery-from-a-crash": (
        _model("", x="x*(1 - x) - 8*x*y", y="3/2*y*(1 - y/(4*x))"),
        "refuted,undecided x(t) <= x(0)",
    ),
    "exchange": (
        _model("", 'assume = "x + y == 11/10"', x="7/5*y - x/2", y="x/2 - 7/5*y"),
        "refuted,undecided not y(t) > y(0)",
    ),
    "empty-domain": (
        _model("", 'assume = "x > 2 and x < 1"', x="-x"),
        "vacuous,undecided bounded()",
    ),
    "fixed-total": (
        _model(PLANE, 'assume = "x + y == 1"', x="g*y - b*x*y", y="b*x*y - g*y"),
        """
        proved stable(E)
        proved count(E) == 1 iff b > g
        proved trace(E) == g - b
        refuted,undecided det() == 0
        proved node(E)
        refuted possible(fold(E))
        refuted stable(X)
    """,
    ),
}


def statements(families=FAMILIES):
    for family, (text, lines) in families.items():
        for line in lines.strip().splitlines():
            allowed, _, rest = line.strip().partition(" ")
            says, _, keys = rest.partition(" | ")
            yield (
                family,
                text,
                allowed.split(","),
                says,
                tomllib.loads(f"keys = {{{keys}}}", parse_float=str)["keys"],
            )
