"""The families of model. Each takes a Builder, and lists its simplest shape first for shrinking."""

import sympy as sp
from hypothesis import strategies as st

from .cases import Place, Region, System
from .statements import TIME, Compare, solution

x, y, z = sp.symbols("x y z")
ANY, INNER, EDGE, ORIGIN, POINT = sp.symbols("A E B O W")
MAX_PARAMETERS = 3
NUMBERS = tuple(map(sp.Rational, ("1", "2", "1/2", "3", "1/3", "3/2", "1/4", "4", "2/3")))
FRACTIONS = tuple(map(sp.Rational, ("1/2", "1/3", "2/3", "1/4")))


def compared(left, operator, right=0):
    return Compare(sp.S(left), operator, sp.S(right))


def region(*conditions):
    return Region(tuple(compared(*condition) for condition in conditions))


class Builder:
    """Draws the parts of one model, and remembers which names are real and what is assumed."""

    def __init__(self, draw, most_parameters=MAX_PARAMETERS):
        self.draw, self.room, self.real, self.assume = draw, most_parameters, [], []

    def pick(self, *options):
        return options[self.draw(st.integers(0, len(options) - 1))]

    def parameter(self, name, real=False):
        self.room -= 1
        self.real += [sp.Symbol(name)] * real
        return sp.Symbol(name)

    def positive(self, name, numbers=NUMBERS):
        """A number, or while there is room a parameter: too many would make every claim slow."""
        if self.room > 0 and self.pick(False, True):
            return self.parameter(name)
        return self.pick(*numbers)

    def signed(self, name):
        if self.room > 0 and self.pick(False, True, True):
            return self.parameter(name, real=True)
        return self.pick(*NUMBERS[:4]) * self.pick(1, -1)

    def system(self, rates, *, places=(), real=(), thresholds=(), closed_forms=(), **facts):
        """`places` are the likely equilibria; names by sign are added to them."""
        states = tuple(rates)
        first, *others = states
        names = [(ANY, region((first, ">=", -100 if first in real else 0)))]
        names.append((INNER, region(*((state, ">") for state in states))))
        if first in real:
            names.append((EDGE, region((first, "<"))))
        elif others:
            names.append((EDGE, region((first, ">"), (states[-1], "=="))))
        for name, place in zip((POINT, ORIGIN), places, strict=False):
            coordinates = sp.Tuple(*place)
            if not coordinates.has(sp.zoo, sp.nan, sp.I):
                names.append((name, Place(tuple(coordinates))))
        used = sp.Tuple(*rates.values()).free_symbols

        def fits(*expressions):
            return sp.Tuple(*expressions).free_symbols <= used | {TIME}

        return System(
            states,
            tuple(map(sp.S, rates.values())),
            tuple((n, p) for n, p in names if isinstance(p, Region) or fits(*p.coordinates)),
            real=(*real, *(p for p in self.real if p in used)),
            assume=tuple(c for c in self.assume if fits(c.left, c.right)),
            thresholds=tuple(g for g in map(sp.S, thresholds) if g.free_symbols and fits(g)),
            closed_forms=tuple(closed_forms),
            **facts,
        )


def food_web(b):
    capacity, death, gain = b.positive("K"), b.positive("d", FRACTIONS), b.positive("c")
    growth = b.pick(
        lambda: x * (1 - x / capacity),
        lambda: capacity - x,
        lambda: x * (1 - x / capacity) * (x - b.positive("m", FRACTIONS)),
        lambda: x * (1 - x / capacity) / (1 + b.positive("f") * x),
    )()
    if b.pick(False, False, False, True):
        eaten = b.pick(y * z, y * z / (1 + y))
        rates = {x: growth - x * y, y: gain * x * y - death * y - eaten}
        rates[z] = eaten - b.positive("g", FRACTIONS) * z
        return b.system(rates, places=[(capacity, 0, 0)], thresholds=[gain * capacity - death])
    response = b.pick(
        lambda: x,
        lambda: x / (1 + x),
        lambda: x / (b.positive("h") + x),
        lambda: x**2 / (1 + x**2),
        lambda: x / (1 + x**2),
        lambda: x / (1 + x + y),
    )()
    rates = {
        x: b.positive("r") * growth - b.positive("a") * response * y,
        y: gain * response * y - death * y - b.pick(0, 0, 0, y**2),
    }
    invasion = gain * response.subs({x: capacity, y: 0}) - death
    enrichment = capacity * (gain - death) - gain - death
    return b.system(rates, places=[(capacity, 0), (0, 0)], thresholds=[invasion, enrichment])


def real_states(b):
    def cubic():
        p, q = b.signed("p"), b.positive("q")
        rate = b.pick(p * x - q * x**3, p + q * x**2, (x - p) * (x + q), p + q * x - x**3)
        return b.system({x: rate}, real=[x], places=[(p,), (0,)], thresholds=[p, p + q])

    def linear():
        p, q = b.signed("p"), b.signed("q")
        rates = {x: p * x + q * y, y: b.signed("u") * x - b.pick(1, 0, 2) * y}
        return b.system(rates, real=[x, y], places=[(0, 0)], thresholds=[p, q, p - 1])

    def competition():
        p, q, overlap = b.signed("p"), b.positive("q"), b.pick(0, 1, FRACTIONS[0])
        rates = {x: x * (p - x - overlap * y), y: y * (q - overlap * x - b.pick(1, 2) * y)}
        real = b.pick([x, y], [x], [y], [])
        return b.system(rates, real=real, places=[(0, 0), (p, 0)], thresholds=[p, p - q])

    def neuron():
        # The trace vanishes at x = -1, where there is an equilibrium if p is 1.
        p = b.parameter("p", real=True)
        rates = {x: x**2 + 3 * x - y + p - 1, y: 2 * x - y}
        return b.system(rates, real=[x, y], places=[(-1, -2)], thresholds=[p - 1, 4 * p - 5])

    def oscillator():
        p, q = b.signed("p"), b.signed("q")
        rates = {x: y, y: q * x - x**3 + b.pick(p * y, (p - x**2) * y)}
        return b.system(rates, real=[x, y], places=[(0, 0)], thresholds=[p, q])

    def driven():
        d, crowding = b.positive("d"), b.pick(0, 0, 1)
        rates = {x: x * (1 - crowding * x - y), y: y * (x - d), z: -b.positive("k") * z}
        inner = (d, 1 - crowding * d, 0)
        return b.system(
            rates, real=[z], places=[inner], thresholds=[d - 1], conservative=not crowding
        )

    return b.pick(cubic, linear, competition, neuron, oscillator, driven)()


def exponents(b):
    def symbolic():
        form = b.pick("m", "1 - m", "m/(m + 1)", "real", "real")
        m = b.parameter("m", real=form == "real")
        if form != "real" and b.pick(False, True):
            b.assume.append(compared(m, "<", 1))
        return {"1 - m": 1 - m, "m/(m + 1)": m / (m + 1)}.get(form, m)

    fractional = (*FRACTIONS, sp.Rational(3, 2))
    power = b.pick(lambda: b.pick(*fractional), symbolic, symbolic)()
    k, d = b.positive("K"), b.positive("d")
    rates, places = b.pick(
        ({x: k - d * x**power}, [(1,), (0,)]),
        ({x: d * x * (1 - (x / k) ** power)}, [(k,), (0,)]),
        ({x: k * x**power - d * x}, [(0,)]),
        ({x: x * (1 - x / k) - x * y**power, y: x * y**power - d * y}, [(k, 0), (0, 0)]),
        ({x: x * (1 - x / k) - x**power * y, y: x**power * y - d * y}, [(k, 0), (0, 0)]),
    )
    return b.system(rates, places=places, thresholds=[power, power - 1, k - d])


def exp_and_log(b):
    k, d = b.positive("K"), b.positive("d", (*FRACTIONS, sp.S.One))
    ivlev = 1 - sp.exp(-x)
    rates, places = b.pick(
        ({x: d * x * sp.log(k / x)}, [(k,), (0,)]),
        ({x: k * x * sp.exp(-x) - d * x}, [(sp.log(k / d),), (0,)]),
        ({x: k * sp.exp(-x) - d * x}, []),
        ({x: k * sp.log(1 + x) - d * x}, [(0,)]),
        ({x: x * (1 - x / k) - ivlev * y, y: y * (ivlev - d)}, [(k, 0), (0, 0)]),
        ({x: x * sp.log(k / x) - x * y, y: y * (x - d)}, [(d, sp.log(k / d)), (k, 0)]),
        ({x: x * (k * sp.exp(-y) - x), y: y * (x - d)}, [(d, sp.log(k / d)), (k, 0)]),
    )
    return b.system(rates, places=places, thresholds=[k - d, d - 1])


def ratio_dependence(b):
    a, c, d = b.positive("a"), b.positive("c"), b.positive("d", FRACTIONS)
    shared = x * y / (x + y)
    rates = b.pick(
        {x: x * (1 - x) - a * shared, y: y * (c * x / (x + y) - d)},
        {x: x * (1 - x) - a * x * y, y: d * y * (1 - y / (c * x))},
        {x: x * (1 - x) - a * x * y / (d + x), y: c * y * (1 - y / x)},
        {x: 1 - x - a * shared, y: c * shared - d * y},
    )
    return b.system(rates, places=[(1, 0), (0, 0)], thresholds=[c - d, a - 1, a - 1 - d])


def conserved_totals(b):
    size, g = b.positive("T", (sp.S(5), *NUMBERS[:4])), b.positive("g", FRACTIONS)
    # Only a name in the equations can be given a value.
    u = b.parameter("u") / (size if size.is_Symbol else 1)
    grazing = y * z / (1 + y)
    rates = b.pick(
        lambda: {x: g * y - u * x * y, y: u * x * y - g * y},
        lambda: {x: g * y - u * x, y: u * x - g * y},
        lambda: {x: z - u * x * y, y: u * x * y - g * y, z: g * y - z},
        lambda: {x: g * z - u * x * y, y: u * x * y - grazing, z: grazing - g * z},
        lambda: {x: x * (u * y - z), y: y * (g * z - u * x), z: z * (x - g * y)},
    )()
    # In the plankton model, the trace in the plane vanishes with the second threshold.
    return b.system(
        rates,
        total=compared(sum(rates), "==", size),
        places=[(size, 0, 0)[: len(rates)]],
        thresholds=[u * size - g, 2 * u - 1],
    )


def degenerate_equilibria(b):
    def fold():
        h, k = b.parameter("h"), b.positive("K")
        rates = {x: x * (1 - x / k) - h} | b.pick({}, {y: x - y})
        return b.system(rates, places=[(k / 2,) * len(rates)], thresholds=[4 * h - k])

    def flat():
        p, k = b.signed("p"), b.positive("K")
        rate = b.pick(p * (x - k) ** 2, p * (x - k) ** 3, p * x**2, x * (p - x), x * (x - k) ** 2)
        return b.system({x: rate}, real=b.pick([], [x]), places=[(k,), (0,)], thresholds=[p])

    def centre():
        r, d, a = b.positive("r"), b.positive("d"), b.positive("a")
        rates = {x: x * (r - a * y), y: y * (x - d)}
        return b.system(rates, places=[(d, r / a), (0, 0)], conservative=True)

    def line():
        a, d = b.positive("a"), b.positive("d")
        rates = b.pick(
            {x: -a * x * y, y: a * x * y - d * y},
            {x: x * (d - x - y), y: a * y * (d - x - y)},
            {x: d * y - a * x, y: a * x - d * y},
        )
        return b.system(rates, places=[(d, 0), (0, 0)], thresholds=[a - 1])

    def hopf():
        p = b.pick(lambda: b.parameter("p", real=True), lambda: sp.S.Zero)()
        bend, turn, centre = b.signed("s"), b.positive("w"), b.pick(0, 2, -1)
        u, v = x - centre, y - centre
        radial = b.pick(p, p, p**2) + bend * (u**2 + v**2)
        rates = {x: radial * u - turn * v + b.pick(0, u**2 + u * v), y: radial * v + turn * u}
        return b.system(rates, real=[x, y], places=[(centre, centre)], thresholds=[p, bend])

    def enrichment():
        k, level = b.parameter("K"), b.pick(1, 2, FRACTIONS[0])
        rates = {
            x: x * (1 - x / k) - x * y / (1 + x),
            y: y * (x / (1 + x) - level / sp.S(1 + level)),
        }
        inner = (level, (1 + level) * (1 - level / k))
        return b.system(rates, places=[inner, (k, 0)], thresholds=[k - 1 - 2 * level, k - level])

    def double_zero():
        p, q = b.pick(lambda: b.parameter("p", real=True), lambda: sp.S.Zero)(), b.signed("q")
        rates = {x: y, y: p + q * x + x**2 + b.pick(1, -1) * x * y}
        return b.system(rates, real=[x, y], places=[(0, 0)], thresholds=[p, q])

    return b.pick(fold, flat, centre, line, hopf, enrichment, double_zero)()


def closed_forms(b):
    r, k = b.pick(b.positive, b.positive, b.signed)("r"), b.positive("K")
    x0, y0, decay = solution(x, 0), solution(y, 0), sp.exp(-r * TIME)
    harvested = (x0 - k) / (x0 - 3 * k) * sp.exp(2 * k * r * TIME)
    rate, form = b.pick(
        (-r * x, x0 * decay),
        (r * (k - x), k + (x0 - k) * decay),
        (r * x * (1 - x / k), k * x0 / (x0 + (k - x0) * decay)),
        (r * x**2, x0 / (1 - r * x0 * TIME)),
        (r * x * (x - k), k * x0 / (x0 + (k - x0) * sp.exp(r * k * TIME))),
        (-r * (x - k) * (x - 3 * k), k * (1 - 3 * harvested) / (1 - harvested)),
        (r * (x - x**3), x0 / sp.sqrt(x0**2 + (1 - x0**2) * decay**2)),
    )
    rates, forms = {x: rate}, [(x, form)]
    if b.pick(False, False, True):
        rates[y] = b.pick(-y, x - y, y * (x - 1), y * (x - y))
        forms += [(y, y0 * sp.exp(-TIME))] if rates[y] == -y else []
    real = b.pick([], list(rates))
    places = [(k, 0)[: len(rates)], (0,) * len(rates)]
    return b.system(rates, real=real, places=places, thresholds=[r, k - 1], closed_forms=forms)


def python_input(b):
    """Models that reach the package as SymPy, with `pi`, and with their fractions as floats."""
    k = b.pick(sp.pi, sp.pi / 3, sp.S(3), sp.Rational(10, 3), sp.E)
    r, d = b.positive("r"), b.pick(*map(sp.Rational, ("1/10", "1/3", "2/7", "7/10")))
    power = b.pick(*FRACTIONS[:3])
    rates, places = b.pick(
        ({x: r * x * (1 - x / k)}, [(k,), (0,)]),
        ({x: x * (k - d * x)}, [(k / d,), (0,)]),
        ({x: r * x**power - d * x}, [((r / d) ** (1 / (1 - power)),), (0,)]),
        ({x: r * x * (1 - x / k) - x * y, y: y * (x - d)}, [(d, r * (1 - d / k)), (k, 0)]),
    )
    return b.system(rates, places=places, thresholds=[r - d])


def normal_forms(b):
    """Thresholds at which an invasion turns backward, a symmetry breaks or a Hopf point degenerates."""

    def treated():
        beta, c, s = b.parameter("beta"), b.positive("c"), b.positive("s")
        loss = x / 2 + c * x / (1 + s * x)
        rates = b.pick(
            {x: beta * x * (1 - x) - loss}, {x: beta * x * y - loss, y: 1 - y - beta * x * y}
        )
        place = (0, 1)[: len(rates)]
        return b.system(
            rates, places=[place], thresholds=[2 * beta - 1 - 2 * c] * 3 + [s * c - beta]
        )

    def symmetric():
        m, p, q = b.parameter("m", real=True), b.signed("p"), b.pick(0, 0, 1)
        rates = {
            x: b.pick(m, m, m**2) * x + q * x**2 + p * x**3 + x * y,
            y: b.pick(1, -1) * x**2 - y,
        }
        real = b.pick([x, y], [x, y], [y])
        return b.system(rates, real=real, places=[(0, 0)], thresholds=[m, m, m, p + 1, p - 1])

    def weak_focus():
        p, q, square = b.parameter("p", real=True), b.signed("q"), x**2 + y**2
        radial = p * square + q * square**2
        rates = {x: radial * x - y + b.pick(0, y**2), y: radial * y + x}
        return b.system(rates, real=[x, y], places=[(0, 0)], thresholds=[p, p, q])

    return b.pick(treated, treated, symmetric, symmetric, weak_focus)()


def communities(b):
    """Three species of Lotka and Volterra, for invasion rates and for Volterra functions."""
    p, q, d = b.positive("p"), b.positive("q"), b.positive("d", FRACTIONS)
    rates = b.pick(
        {x: x * (1 - x - y), y: y * (p * x - d - z), z: z * (q * y - d)},
        {x: x * (2 - x - y - p * z), y: y * (x - d - z), z: z * (q * x + y - 1)},
        {x: x * (1 - x - p * y - z), y: y * (1 - q * x - y - z / 2), z: z * (x + y - d)},
        {x: x * (1 - x - p * y - d * z), y: y * (1 - d * x - y - p * z), z: z * (1 - p * x - d * y - z)},
    )  # fmt: skip
    return b.system(rates, places=[(1, 0, 0)], thresholds=[p - d, p - 1, q - 1, p + d - 2])


def compartments(b):
    """Transfers between states: for the inequality of the means, passive states, totals and stages."""
    u, g, k = b.parameter("u"), b.positive("g"), b.positive("k", FRACTIONS)
    rates, gap = b.pick(
        ({x: 1 - x - u * x * z, y: u * x * z - g * y, z: y - k * z}, u - g * k),
        ({x: 1 - x - u * x * z / (1 + z), y: u * x * z / (1 + z) - g * y, z: y - k * z}, u - g * k),
        ({x: 1 - x - u * x * y, y: u * x * y - (1 + g) * y, z: g * y - z}, u - 1 - g),
        ({x: 1 - x - u * x * y + k * z, y: u * x * y - (1 + g) * y, z: g * y - (1 + k) * z}, u - 1 - g),
        ({x: x * (1 - x - z), y: u * x * z - g * y, z: y - k * z}, u - g * k),
    )  # fmt: skip
    return b.system(rates, places=[(1, 0, 0)], thresholds=[gap])


def oscillators(b):
    """Planes that often cycle: for multipliers, Gause forms, saddles, Cherkas functions and return maps."""
    k = b.positive("K", (sp.S(8), sp.S(5), *NUMBERS[:2]))
    d, h = b.positive("d", FRACTIONS), b.positive("h", (*FRACTIONS, sp.Rational(1, 10)))
    prey, eaten, predator = b.pick(
        (1 - x / k, 1 / (1 + x), x / (1 + x) - d),
        (1 - x / k, x / (h + x**2), x**2 / (h + x**2) - d),
        (1 - x / k, 4 / (h + x + y), x / (h + x + y) - d),
        (1 - x / k, 1 / (2 + x**2), x / (2 + x**2) - d * h * 2),
        (1 - x / k, 1 / (h + x), d * (1 - y / (3 * x)) / 2),
        ((1 - x / k) * (x - h), 1, x - k * d),
        (2 / (1 + h * y) - 1 - x / k, 1 / (1 + x), x / (1 + x) - d),
    )
    rates = {x: x * (prey - eaten * y), y: y * predator}
    return b.system(rates, places=[(k, 0)], thresholds=[k * (1 - d) - d, k * (1 - d) - 1 - d])


def food_chains(b):
    """Saturating chains, for comparison, basins and cycles in space."""
    k, d = b.positive("K", (sp.S(4), *NUMBERS[:2])), b.positive("d", FRACTIONS)
    g, fear = b.positive("g", (sp.Rational(1, 10), *FRACTIONS)), b.pick(1, 1 + z)
    first, second = x * y / (1 + x), y * z / (1 + b.pick(0, y))
    rates = {x: x * (1 - x / k) - first, y: first / fear - d * y - second, z: second - g * z}
    return b.system(rates, places=[(k, 0, 0)], thresholds=[k * (1 - d) - d, g - 1])


# In these, most claims are about the long run.
LONG_RUN_FAMILIES = (communities, compartments, oscillators, food_chains)
FAMILIES = {
    family.__name__.replace("_", "-"): family
    for family in (
        food_web,
        real_states,
        exponents,
        exp_and_log,
        ratio_dependence,
        conserved_totals,
        degenerate_equilibria,
        normal_forms,
        closed_forms,
        python_input,
        *LONG_RUN_FAMILIES,
    )
}
