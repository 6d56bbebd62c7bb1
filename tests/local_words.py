"""Statements in the local and algebraic words, laid out as in `families`. Each rule has its near misses."""

from families import ORIGIN, PLANE, _model

ROSENZWEIG = _model(
    PLANE + 'F = ["L", "r*(1 - L/K)*(h + L)/a"]\nP = "x > 0"\n[define]\nL = "d*h/(c*a - d)"',
    'assume = "c*a > d"',
    x="r*x*(1 - x/K) - a*x*y/(h + x)",
    y="c*a*x*y/(h + x) - d*y",
)
CYCLING = 'values = {r = 1, K = 4, a = 1, h = 1, c = 1, d = "1/2"}'
# Bautin's quadratic system, whose focal values are multiples of b and then of a*(a + 5).
QUADRATIC = _model(ORIGIN, 'real = ["x", "y", "a", "b"]', x="-y - x**2 + (2 + b)*x*y", y="x + x**2 + (a + 2)*x*y - y**2")  # fmt: skip

WORDS = {
    "functions": (
        _model("", 'symbols = ["b", "u"]\nreal = ["u"]', x="a*x*(1 - x/K)"),
        """
        proved max(a, b) + min(a, b) == a + b
        proved a < min(b, K, 2) iff a < b and a < K and a < 2
        refuted max(a, b) > a
        proved max([a, 1]) >= 1 and abs(u) == max(u, -u)
        proved re((a + 1j*b)**2) == a**2 - b**2 and im([1j*a, b]) == [a, 0]
        refuted re(sqrt(u)) > 0
        undecided max(sqrt(u), 0) >= 0
        proved max(sqrt(u), 1) >= 1 if u > 0
        proved sin(u)**2 + cos(u)**2 == 1 and sin(2*u) == 2*sin(u)*cos(u)
        proved cos(a - b) == cos(a)*cos(b) + sin(a)*sin(b)
        refuted sin(a + b) == sin(a) + sin(b)
        proved sin(a) < a and cos(u) <= 1 and -pi/2 < atan(u) < pi/2
        refuted sin(u) < u
        refuted cos(u) < 1
        proved sin(a) > 0 if a < pi
        refuted sin(a) > 0 if a <= pi
        proved cos(pi/3) == 1/2 and sin(-3*pi/4) == -sqrt(2)/2 and acos(-1/2) == 2*pi/3 and atan(-1/sqrt(3)) == -pi/6
        proved cos(1) ~= 0.5403023 and acos(1/3) ~= 1.2309594 and atan(2) ~= 1.1071487
        refuted cos(1) ~= 0.5403025
        proved cos(acos(a)) == a and 0 <= acos(a) < pi/2 if a <= 1
        undecided acos(a) >= 0
        undecided sin(acos(2))**2 >= 0
        proved atan(a) < atan(b) iff a < b
        proved diff(sin(a**2), a) == 2*a*cos(a**2) and diff(atan(a), a) == 1/(1 + a**2)
        proved diff(acos(a), a) == -1/sqrt(1 - a**2) if a < 1
        proved diff(sqrt(a), a) > 0 and diff(max(a, K), a) >= 0 and diff(rate(x), K) == a*x**2/K**2
        proved possible(a == cos(b) and b == 1)
        proved max(a, b) < 2 | assume = "max(a, b, K) < 2"
        proved x(t) <= max(x(0), K)
        refuted x(t) < max(x(0), K)
    """,
    ),
    "rosenzweig": (
        ROSENZWEIG,
        f"""
        proved x(t) <= max(x(0), K)
        refuted,undecided x(t) <= min(x(0), K)
        refuted,undecided x(t) <= max(x(0), K/2)
        proved diff(E.y, K) > 0 and diff(E.x, K) == 0
        refuted diff(E.y, d) < 0
        proved diff(E.y, d) > 0 iff K > h + 2*L
        proved diff(diff(E.y, K), K) < 0 and diff(diff(E.y, K), d) == diff(diff(E.y, d), K)
        proved diff(E, K) == [0, 1/8] and diff(diff(E.y, K), K) == -1/16 | {CYCLING}
        refuted diff(E.y, K) == 0 | {CYCLING}
        proved diff(X, K) == [1, 0]
        proved diff(F.y, K) > 0
        undecided,supported diff(P.y, K) == 0 if K == L
        proved diff(trace(E), K) > 0 and diff(E.x - X.x, K) == -1
        proved diff(re(eigenvalues(E)), K) > 0 if K == 3 | values = {{r = 1, a = 1, h = 1, c = 1, d = "1/2"}}
        undecided diff(frequency(E), K) == 0
        proved re(eigenvalues(E)) ~= [0.0625, 0.0625] and im(eigenvalues(E)) ~= [-0.428, 0.428] | {CYCLING}
        refuted im(eigenvalues(E)) ~= [0.428, 0.428] | {CYCLING}
        proved max(re(eigenvalues(E))) == 1/16 and abs(eigenvalues(E)) < 1 | {CYCLING}
        proved re(eigenvalues(O)) == [-d, r] and max(eigenvalues(O)) == r
        proved re(eigenvalues(E)) < 0 iff K < h + 2*L
        undecided re(eigenvalues(O)) - eigenvalues(O) == [0, 0]
        proved frequency(E)**2 == det(E)
        refuted frequency(E) > 0 and r > 0
        refuted frequency(E) == det(E)
        proved forward(X, K) iff K == L
        refuted possible(backward(X, K))
        refuted forward(X, r) if K == L
        proved not bautin(E) and not cusp(X) and not pitchfork(X, K)
    """,
    ),
    "budworm": (
        _model('[equilibria]\nE = "x > 0"', x="r*x*(1 - x/k) - x**2/(1 + x**2)"),
        """
        proved cusp(E) iff k == 3*sqrt(3) and r == 3*sqrt(3)/8
        proved cusp(E) | values = {k = "3*sqrt(3)", r = "3*sqrt(3)/8"}
        proved cusp(E) if k == 3*sqrt(3) and r == 3*sqrt(3)/8
        refuted cusp(E) | values = {k = "3*sqrt(3)", r = "3*sqrt(3)/8 + 1/10**30"}
        refuted cusp(E) if det(E) == 0
        refuted possible(pitchfork(E, r))
        proved diff(E.x, r) > 0 iff det(E) < 0
        refuted diff(E.x, r) > 0
    """,
    ),
    "toggle": (
        _model('[equilibria]\nE = "x == y"\nF = "x > 0"', x="m/(1 + y**2) - x", y="m/(1 + x**2) - y"),
        """
        proved pitchfork(E, m) iff m == 2
        refuted fold(E) if m == 2
        refuted forward(E, m) if m == 2
        proved diff(E.x, m) > 0
        refuted diff(E.x, m) != 1/4
        undecided,supported diff(F.x, m) == 1/4 if m == 2
    """,
    ),
    "one state": (
        _model('[equilibria]\nO = ["0"]', 'real = ["x", "a", "b", "m", "u"]', x="u + m*x + a*x**2 + b*x**3 - x**5"),
        """
        proved cusp(O) iff m == 0 and a == 0 and b != 0
        proved pitchfork(O, m) iff cusp(O)
        refuted possible(pitchfork(O, u) or pitchfork(O, a))
        refuted possible(forward(O, m))
        proved diff(O.x, u) == -1/m
    """,
    ),
    "bent centre manifold": (
        _model(ORIGIN, 'real = ["x", "y", "b", "m"]', x="m*x + x*y + b*x**3", y="x**2 - y"),
        "proved pitchfork(O, m) iff m == 0 and b != -1",
    ),
    "line of equilibria": (
        _model('[equilibria]\nE = "x > 0"', x="a*(y - x)", y="x - y"),
        "undecided diff(E.x, a) == 1",
    ),
    "treatment": (
        _model('[equilibria]\nF = ["0"]', x="beta*x*(1 - x) - g*x - c*x/(1 + b*x)"),
        """
        proved backward(F, beta) iff b*c > g + c | assume = "beta == g + c"
        proved backward(F, g) iff b*c > g + c and beta == g + c
        refuted forward(F, beta) if beta == g + c
        proved forward(F, beta) if beta == g + c and b*c < g + c
        undecided forward(F, beta) if beta == g + c and b*c == g + c
        refuted backward(F, b) if beta == g + c and b*c > g + c
    """,
    ),
    # Kribs-Zaleta and Velasco-Hernandez (2000), with the total fixed.
    "vaccination": (
        _model(
            '[equilibria]\nF = "I == 0"\nE = "I > 0"',
            'assume = "S + V + I == 1"\nvalues = {g = 10, s = "1/10", w = 1}',
            S="g*I + w*V - p*S - beta*S*I",
            V="p*S - w*V - s*beta*V*I",
            I="beta*(S + s*V)*I - g*I",
        ),
        """
        proved backward(F, beta) iff beta*(1 + p/10) == 10*(1 + p) and (1 + p/10)**2 < 9*p/10
        proved forward(F, beta) if beta == 10*(1 + p)/(1 + p/10) and p == 1
        proved diff(F.V, p) == 1/(1 + p)**2 and diff(E.S + E.V + E.I, p) == 0
    """,
    ),
    "bounded population": (
        _model('[equilibria]\nF = "y == 0"', x="1 - x - b*x*y", y="b*x*y - 2*y"),
        """
        proved forward(F, b) if b == 2 | assume = "x + y <= 1"
        undecided,supported forward(F, b) if b == 2 | assume = "x + 3*y <= 1"
    """,
    ),
    "unstable on both sides": (
        _model(ORIGIN, x="x*(m - 1 - x)", y="y"),
        """
        undecided forward(O, m) if m == 1
        refuted backward(O, m) if m == 1
    """,
    ),
    "generalised Hopf point": (
        _model(
            ORIGIN,
            'real = ["x", "y", "a", "b"]',
            x="-y + x*(b*(x**2 + y**2) + a*(x**2 + y**2)**2)",
            y="x + y*(b*(x**2 + y**2) + a*(x**2 + y**2)**2)",
        ),
        """
        proved bautin(O) iff b == 0 and a != 0
        refuted bautin(O) if b == 0
    """,
    ),
    "Bautin point in space": (
        _model(
            '[equilibria]\nO = ["0", "0", "0"]',
            'real = ["x", "y", "z", "a", "b"]',
            x="-y + x*(z + b*(x**2 + y**2) + a*(x**2 + y**2)**2)",
            y="x + y*(z + b*(x**2 + y**2) + a*(x**2 + y**2)**2)",
            z="x**2 + y**2 - z + z**2",
        ),
        "proved bautin(O) iff b == -1 and a != -1",
    ),
    "quadratic": (QUADRATIC, "proved bautin(O) iff b == 0 and a*(a + 5) != 0"),
    "centre": (_model(PLANE, x="a*x - x*y", y="x*y - y"), "refuted possible(bautin(E))"),
    "Holling-Tanner": (
        _model(PLANE, x="x*(1 - x) - a*x*y/(x + h)", y="s*y*(1 - y/x)"),
        """
        proved possible(bautin(E)) | values = {a = 2}
        refuted possible(bautin(E)) | values = {a = 1}
    """,
    ),
}  # fmt: skip
