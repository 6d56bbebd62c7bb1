"""Seeded models from the usual parts, with true claims about them and mutants of those claims.

Claims are made with SymPy and mpmath alone. Nothing here imports the package.
"""

import random
from dataclasses import dataclass, field

import mpmath as mp
import sympy as sp

STATES = sp.symbols("x y z w")


@dataclass
class Case:
    equations: dict
    parameters: list
    faces: dict = field(default_factory=dict)
    claims: list = field(default_factory=list)

    def claim(self, says, values=None):
        self.claims.append((says, values or {}))

    def as_toml(self):
        lines = ["[model]", *(f'{x} = "{f}"' for x, f in self.equations.items()), "[equilibria]"]
        for name, present in self.faces.items():
            where = " and ".join(f"{x} {'>' if x in present else '=='} 0" for x in self.equations)
            lines.append(f'{name} = "{where}"')
        for says, values in self.claims:
            given = ", ".join(f'{p} = "{v}"' for p, v in values.items())
            lines += ["[[claim]]", f'says = "{says}"', f"values = {{ {given} }}"]
        return "\n".join(lines) + "\n"


def build(rng):
    """A food web of two to four species; each consumer eats one earlier species."""
    size, used = rng.choice((2, 2, 2, 2, 3, 3, 4)), []

    def new(letter):
        used.append(sp.Symbol(f"{letter}{len(used) + 1}"))
        return used[-1]

    x = STATES[0]
    laws = (
        lambda: x * (1 - x / new("K")),
        lambda: x * (1 - x / new("K")),
        lambda: x * (1 - x) * (x - new("m")),
        lambda: new("K") - x,
        lambda: x * (1 - x) / (1 + new("c") * x),
    )
    equations = {x: new("r") * rng.choice(laws)()}
    if rng.random() < 0.25:
        equations[x] -= new("h") * x
    for i, y in enumerate(STATES[1:size], 1):
        prey = STATES[rng.choice((i - 1, i - 1, rng.randrange(i)))]
        exposed = prey / (1 + new("f")) if rng.random() < 0.15 else prey
        responses = (
            lambda p: p,
            lambda p: p / (1 + new("b") * p),
            lambda p: p**2 / (1 + p**2),
            lambda p: p / (1 + new("b") * p**2),
            lambda p, y=y: p / (1 + p + new("b") * y),
            lambda p, y=y: p / (p + y),
        )
        eaten = y * rng.choice(responses if size == 2 else (responses[0], *responses[:2]))(exposed)
        equations[prey] -= new("a") * eaten
        equations[y] = (
            new("e") * eaten - new("d") * y - (new("g") * y**2 if rng.random() < 0.2 else 0)
        )
    return Case(equations, used, {f"E{k}": STATES[:k] for k in range(1, size + 1)})


def mutant(expression, rng):
    """A flipped sign, a dropped factor, or a term off by one part in a thousand million."""
    terms = list(sp.Add.make_args(expression or sp.S.One))
    at = rng.randrange(len(terms))
    dropped = terms[at] / rng.choice(sp.Mul.make_args(terms[at]))
    terms[at] = rng.choice((-terms[at], dropped, terms[at] * (1 + sp.Rational(1, 10**9))))
    return sp.Add(*terms)


def _at(expression, name, case):
    present = case.faces[name]
    return expression.subs(
        {x: sp.Symbol(f"{name}.{x}") if x in present else 0 for x in case.equations},
        simultaneous=True,
    )


def draw_values(case, rng):
    return {
        p: sp.Rational(rng.randint(1, 30), 40 if p.name[0] in "dghm" else 8)
        for p in case.parameters
    }


def add_symbolic_claims(case, rng):
    states = list(case.equations)
    matrix = sp.Matrix(list(case.equations.values())).jacobian(states)
    i, j = rng.randrange(len(states)), rng.randrange(len(states))
    name = rng.choice(list(case.faces))
    pairs = [
        (f"jacobian()[{i + 1}, {j + 1}]", matrix[i, j]),
        (f"trace({name})", _at(matrix.trace(), name, case)),
    ]
    pairs.append(
        (f"rate({states[0]} + {states[1]})", case.equations[states[0]] + case.equations[states[1]])
    )
    for left, right in pairs:
        case.claim(f"{left} == {right}")
        case.claim(f"{left} == {mutant(right, rng)}")
    if len(states) == 2:
        trace, det = (
            _at(value, "E2", case) for value in (matrix.trace(), matrix.det(method="berkowitz"))
        )
        invasion = _at(matrix[1, 1], "E1", case)
        for form in (lambda v: v, lambda v: mutant(v, rng)):
            case.claim(f"stable(E2) iff {form(trace)} < 0 and {det} > 0")
            case.claim(f"stable(E1) only if {form(invasion)} < 0")
            case.claim(f"hopf(E2) only if {form(trace)} == 0")
        case.claim(
            rng.choice(
                (
                    "count(E2) <= 1",
                    "count(E2) <= 2",
                    "exists(E2)",
                    "exists(E2) if unstable(E1)",
                    "stable(E2)",
                )
            )
        )
    else:
        k = rng.randrange(1, len(states))
        invasion = _at(matrix[k, k], f"E{k}", case)
        case.claim(f"unstable(E{k}) if {invasion} > 0")
        case.claim(f"unstable(E{k}) if {mutant(invasion, rng)} > 0")
    case.claim(rng.choice(("bounded()", "positive()")))


def add_numeric_claims(case, rng, find):
    """`find(case, values, present)` lists the equilibria of a face, with their eigenvalues."""
    for _ in range(2):
        values = draw_values(case, rng)
        name = rng.choice([*case.faces, list(case.faces)[-1]])
        found = find(case, values, case.faces[name])
        case.claim(f"count({name}) == {len(found) + (rng.random() < 0.3)}", values)
        if found:
            level = max(point[0] for point, _ in found)
            for shift in (1, -1):
                case.claim(
                    f"{name}.x < {mp.nstr(level * (1 + shift * mp.mpf(10) ** -9), 20)}", values
                )
            for word in rng.sample(
                ("stable", "unstable", "saddle", "focus", "node", "globally_stable"), 2
            ):
                case.claim(f"{word}({name})", values)


def cases(seed, find):
    rng = random.Random(seed)
    while True:
        case = build(rng)
        add_symbolic_claims(case, rng)
        add_numeric_claims(case, rng, find)
        yield case
