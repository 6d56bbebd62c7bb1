"""A numerical oracle that shares no code with the package: Newton's method, eigenvalues and simulation.

It reads only the statements that `generated.py` writes.
"""

import random
import re
from functools import cache

import mpmath as mp
import numpy as np
import sympy as sp
from scipy.integrate import odeint
from scipy.optimize import root

mp.mp.dps = 50
CLOSE = mp.mpf(10) ** -22


@cache
def _functions(equations, parameters):
    states, field = zip(*equations, strict=True)
    arguments = [*states, *parameters]
    matrix = sp.Matrix(field).jacobian(states).tolist()
    return [
        sp.lambdify(arguments, value, module)
        for module in ("math", "mpmath")
        for value in (list(field), matrix)
    ]


def functions(case):
    """The field and its Jacobian in floats, and both again at high precision."""
    return _functions(tuple(case.equations.items()), tuple(case.parameters))


def precise(value):
    return mp.mpf(str(sp.N(value, 50)))


def spectrum(case, values, point):
    return mp.eig(
        mp.matrix(functions(case)[3](*point, *(precise(values[p]) for p in case.parameters))),
        right=False,
    )


def find(case, values, present, starts=40):
    """Equilibria with exactly these species, by Newton's method on growth rates from many starts."""
    field, _, exact_field, _ = functions(case)
    floats, exact = (
        [float(values[p]) for p in case.parameters],
        [precise(values[p]) for p in case.parameters],
    )
    rng, live, found = (
        random.Random(1),
        [i for i, x in enumerate(case.equations) if x in present],
        [],
    )

    def growth(inner, function, given):
        point = [inner[live.index(i)] if i in live else 0 for i in range(len(case.equations))]
        rates = function(*point, *given)
        return point, [rates[i] / point[i] for i in live], rates

    for _ in range(starts):
        try:
            with np.errstate(all="ignore"):
                rough = root(
                    lambda u: growth(np.exp(u), field, floats)[1],
                    [rng.uniform(-4, 3) for _ in live],
                )
            guess = np.exp(np.clip(rough.x, -50, 50))
            if (
                not rough.success
                or np.abs(rough.x).max() > 12
                or any(
                    np.allclose(guess, [float(p[i]) for i in live], rtol=1e-5, atol=0)
                    for p, _ in found
                )
            ):
                continue
            polished = mp.findroot(lambda *u: growth(u, exact_field, exact)[1], list(guess))
            point, _, rates = growth(list(polished), exact_field, exact)
        except (ArithmeticError, ValueError, TypeError):
            continue
        if (
            min(polished) > 1e-7
            and max(map(abs, rates)) < CLOSE
            and all(mp.norm(mp.matrix(point) - mp.matrix(p)) > 1e-12 for p, _ in found)
        ):
            found.append((point, spectrum(case, values, point)))
    return found


@cache
def _formula(text):
    expression = sp.sympify(re.sub(r"E(\d)\.", r"E\1_", text), rational=True)
    symbols = sorted(expression.free_symbols, key=str)
    return [s.name for s in symbols], sp.lambdify(symbols, expression, "mpmath")


class Point:
    """Parameter values, a state, and one equilibrium for each name. Too close to call is None."""

    def __init__(self, case, values, state, equilibria):
        self.case, self.values, self.state, self.equilibria = case, values, state, equilibria
        self.names = {p.name: precise(values[p]) for p in case.parameters}
        self.given = list(self.names.values())
        self.names |= {x.name: v for x, v in zip(case.equations, state, strict=True)}
        for name, point in equilibria.items():
            self.names |= {f"{name}_{x}": v for x, v in zip(case.equations, point, strict=True)}

    def number(self, text):
        _, _, field, jacobian = functions(self.case)
        if entry := re.fullmatch(r"jacobian\(\)\[(\d), (\d)\]", text):
            return jacobian(*self.state, *self.given)[int(entry[1]) - 1][int(entry[2]) - 1]
        if text.startswith("rate("):
            return sum(field(*self.state, *self.given)[:2])
        if text.startswith("trace("):
            return mp.re(sum(spectrum(self.case, self.values, self.equilibria[text[6:8]])))
        if text.startswith("count("):
            return len(find(self.case, self.values, self.case.faces[text[6:8]], 150))
        names, function = _formula(text)
        return function(*(self.names[key] for key in names))

    def ends(self):
        field, floats, rng = functions(self.case)[0], list(map(float, self.given)), random.Random(2)
        for _ in range(3):
            start = [rng.uniform(-2, 1) for _ in self.case.equations]
            with np.errstate(all="ignore"):
                run, report = odeint(
                    lambda u, _: np.divide(
                        field(*(v := np.exp(np.clip(u, -200, 200))), *floats), v
                    ),
                    start,
                    [0, 2000, 4000],
                    mxstep=20000,
                    full_output=True,
                )
            if "successful" in report["message"]:
                yield np.exp(np.clip(run[1:], -200, 200))

    def predicate(self, word, name):
        if word == "exists":
            return self.number(f"count({name})") > 0
        if word in ("positive", "bounded"):
            return (
                False
                if word == "bounded" and any(late.max() > 1e12 for _, late in self.ends())
                else None
            )
        roots = spectrum(self.case, self.values, self.equilibria[name])
        parts = [mp.re(z) for z in roots]
        if min(map(abs, parts)) < 1e-14:
            return None
        turning = any(abs(mp.im(z)) > 1e-10 for z in roots)
        if word == "globally_stable" and max(parts) < 0:
            gaps = (
                np.abs(run - np.array(self.equilibria[name], float)).max(axis=1)
                for run in self.ends()
            )
            return (
                False
                if any(late > 1e-2 and late > 0.99 * early for early, late in gaps)
                and max(parts) < -5e-3
                else None
            )
        return {
            "stable": max(parts) < 0, "unstable": max(parts) > 0, "saddle": min(parts) < 0 < max(parts), "focus": turning,
            "node": not turning and min(parts) * max(parts) > 0, "hopf": False, "globally_stable": False,
        }[word]  # fmt: skip

    def holds(self, text):
        if found := re.fullmatch(r"(.*?) (iff|only if|if) (.*)", text):
            a, b = self.holds(found[1]), self.holds(found[3])
            given, then = (a, b) if found[2] == "only if" else (b, a)
            if found[2] == "iff":
                return None if None in (a, b) else a == b
            return True if given is False or then else None if None in (a, b) else False
        if " and " in text:
            parts = [self.holds(part) for part in text.split(" and ")]
            return False if False in parts else None if None in parts else True
        if found := re.fullmatch(r"(.*) (==|<=|<|>) (.*)", text):
            gap = self.number(found[1]) - self.number(found[3])
            if abs(gap) < CLOSE:
                return "=" in found[2] if text.startswith("count") else None
            return {"==": False, "<=": gap < 0, "<": gap < 0, ">": gap > 0}[found[2]]
        word, _, name = text[:-1].partition("(")
        return self.predicate(word, name)


def presupposed(says):
    return sorted(set(re.findall(r"E\d", re.sub(r"(count|exists)\(E\d\)", "", says))))


def _against_witness(case, says, witness):
    known = {key: sp.sympify(text, rational=True) for key, text in witness.items()}
    values = {p: known[p.name] for p in case.parameters}
    equilibria = {
        name: [precise(known[f"{name}.{x}"]) for x in case.equations] for name in presupposed(says)
    }
    point = Point(case, values, [precise(known.get(x.name, 1)) for x in case.equations], equilibria)
    for name, place in equilibria.items():
        on_face = all(
            (v > 0) == (x in case.faces[name]) for x, v in zip(case.equations, place, strict=True)
        )
        if not on_face or max(map(abs, functions(case)[2](*place, *point.given))) > 1e-15:
            return f"the witness's {name} is no such equilibrium"
    if min(point.given) <= 0:
        return "the witness has a parameter that is not positive"
    # Newton's method can miss equilibria, so a count is checked against those that the witness lists.
    listed = {
        tuple(precise(known[f"{key[:-2]}.{x}"]) for x in case.equations)
        for key in known
        if re.fullmatch(r"E\d_\d\.x", key)
    }
    if says.startswith("count") and "<=" in says and len(listed) > int(says[-1]):
        return (
            None
            if all(max(map(abs, functions(case)[2](*p, *point.given))) < 1e-15 for p in listed)
            else "a listed point is not at rest"
        )
    return "the claim holds at the witness" if point.holds(says) else None


def contradiction(case, says, result, samples):
    """Why a verdict is wrong, if the oracle can show it. `samples` are sets of parameter values."""
    if result["verdict"] == "refuted":
        return _against_witness(case, says, result["witness"])
    names = presupposed(says)
    for number, values in enumerate(samples if result["verdict"] in ("proved", "vacuous") else ()):
        state = [
            mp.mpf(random.Random(number + k).randint(1, 50)) / 16
            for k in range(len(case.equations))
        ]
        for place in (
            [p for p, _ in find(case, values, case.faces[names[0]], 12)] if names else [None]
        ):
            point = Point(case, values, state, dict.fromkeys(names, place))
            conditional = re.search(" (only )?if ", says)
            if point.holds(says) is False or (result["verdict"] == "vacuous" and not conditional):
                return f"it fails at {values}"
    return None


def missed_equilibria(case, values, listed):
    """The equilibria that Newton's method finds, on any face, and that are not among `listed`."""
    states = list(case.equations)
    faces = [
        [x for i, x in enumerate(states) if mask >> i & 1] for mask in range(1, 2 ** len(states))
    ]
    found = [np.array(point, float) for face in faces for point, _ in find(case, values, face, 15)]
    return [
        point
        for point in found
        if not any(np.allclose(point, other, rtol=1e-6, atol=0) for other in listed)
    ]
