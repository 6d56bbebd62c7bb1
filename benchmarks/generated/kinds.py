"""Generated maps, delay equations, fractional systems and systems with diffusion, with an oracle.

Each model is built round an equilibrium at (1, ..., 1), so its matrices are known without any
differentiation. The oracle shares no code with the package, and counts the roots of a delay equation
by the argument principle, which neither of the package's routes uses.
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

CLAIMS_PER_MODEL = 10
# A margin below this is too close to call.
CLEAR = 1e-6


def small(random, low=-6, high=6):
    return Fraction(random.randint(low, high), random.choice((1, 2, 2, 4)))


def sign_of(margin):
    return None if abs(margin) < CLEAR else bool(margin > 0)


def both(*truths):
    return False if False in truths else None if None in truths else True


def opposite(truth):
    return None if truth is None else not truth


class Family:
    """x_i*(sum of a_ij*(x_j - 1) + bends), with the parameter k added to one entry."""

    words = ("stable", "unstable")
    terms = ()
    ranges = {"k": (0, 4)}
    sizes = (1, 2, 2, 2, 3, 3, 4)
    # Values that are always taken, where the parameter is not free.
    special = {}

    def __init__(self, random):
        self.random, self.size = random, random.choice(self.sizes)
        self.states = "xyzw"[: self.size]
        self.matrix = self.drawn_matrix()
        self.entry, self.slope = (
            (random.randrange(self.size), random.randrange(self.size)),
            random.choice((1, -1)),
        )
        self.bends = [(small(random), small(random)) for _ in self.states]

    def drawn_matrix(self):
        def entry(i, j):
            low, high = (-5, 2) if i == j else (-6, 1) if i < j else (-1, 6)
            return small(self.random, low, high) * (abs(i - j) < 2 or self.random.random() < 0.4)

        return [[entry(i, j) for j in range(self.size)] for i in range(self.size)]

    def per_head(self, i):
        terms = [f"({a})*({x} - 1)" for a, x in zip(self.matrix[i], self.states, strict=True)]
        terms += [f"({self.slope})*k*({self.states[self.entry[1]]} - 1)"] * (i == self.entry[0])
        first, last = self.states[0], self.states[-1]
        terms.append(f"({self.bends[i][0]})*({first} - 1)*({last} - 1)")
        return " + ".join([*terms, f"({self.bends[i][1]})*({first} - 1)**3"])

    def equation(self, i):
        return f"{self.states[i]}*({self.per_head(i)})"

    def header(self):
        return []

    def text(self):
        equations = (f'model.{x} = "{self.equation(i)}"' for i, x in enumerate(self.states))
        return "\n".join([*self.header(), *equations, f"equilibria.E = {[1] * self.size}"])

    def jacobian(self, at):
        matrix = np.array(self.matrix, dtype=float)
        matrix[self.entry] += self.slope * at["k"]
        return matrix

    def unstable(self, at):
        raise NotImplementedError

    def stable(self, at):
        return opposite(self.unstable(at))


class Maps(Family):
    words = (
        *Family.words,
        "source",
        "saddle",
        "flip",
        "neimark_sacker",
        "supercritical",
        "subcritical",
    )

    def __init__(self, random):
        super().__init__(random)
        self.is_ricker = random.random() < 0.4
        self.matrix = [[a / 2 for a in row] for row in self.matrix]
        if self.size <= 2 and random.random() < 0.5:
            self.put_on_circle()

    def put_on_circle(self):
        """At k = 1."""
        random = self.random
        if self.size == 1:
            jacobian = [[Fraction(-1)]]
        else:
            other = small(random, -3, 3) / 4
            trace, det = (
                (other - 1, -other) if random.random() < 0.4 else (small(random, -3, 3) / 2, 1)
            )
            a, b = small(random, -2, 2), small(random, 1, 3)
            jacobian = [[a, -b], [(det - a * (trace - a)) / b, trace - a]]
        self.matrix = [[x - (i == j) for j, x in enumerate(row)] for i, row in enumerate(jacobian)]
        self.matrix[self.entry[0]][self.entry[1]] -= self.slope
        self.special = {"k": Fraction(1)}

    def header(self):
        return ['kind = "map"']

    def equation(self, i):
        growth = f"exp({self.per_head(i)})" if self.is_ricker else f"(1 + {self.per_head(i)})"
        return f"{self.states[i]}*{growth}"

    def multipliers(self, at):
        return np.linalg.eigvals(self.jacobian(at) + np.eye(self.size))

    def unstable(self, at):
        return sign_of(abs(self.multipliers(at)).max() - 1)

    def source(self, at):
        return sign_of(abs(self.multipliers(at)).min() - 1)

    def saddle(self, at):
        return both(self.unstable(at), opposite(self.source(at)))

    def on_circle(self, at):
        roots = self.multipliers(at)
        return roots[abs(abs(roots) - 1) < CLEAR]

    def flip(self, at):
        roots = self.on_circle(at)
        return len(roots) == 1 and bool(roots[0].real < 0)

    def neimark_sacker(self, at):
        roots = self.on_circle(at)
        return len(roots) == 2 and bool(abs(roots[0].imag) > 1e-4)

    def subcritical(self, at):
        """By iterating from two small amplitudes."""
        if not (self.flip(at) or self.neimark_sacker(at)):
            return False
        matrix = self.jacobian(at)
        roots, vectors = np.linalg.eig(matrix + np.eye(self.size))
        j = abs(abs(roots) - 1).argmin()
        if abs(roots).max() > 1 + CLEAR or min(abs(roots[j] ** n - 1) for n in (3, 4)) < 0.05:
            return None
        left, bends = np.linalg.inv(vectors)[j], np.array(self.bends, dtype=float)
        gap, sizes = np.outer(vectors[:, j].real, [4e-4, 8e-4]), []
        for _ in range(3000):
            growth = (
                matrix @ gap
                + np.outer(bends[:, 0], gap[0] * gap[-1])
                + np.outer(bends[:, 1], gap[0] ** 3)
            )
            gap = gap + (1 + gap) * (np.expm1(growth) if self.is_ricker else growth)
            sizes.append(np.log(abs(left @ gap)))
        window = np.hanning(1400) ** 2
        slow, fast = window @ (np.array(sizes[1600:]) - sizes[200:1600]) / window.sum()
        return bool(slow > 0) if abs(slow) > 1e-7 and 3.5 < fast / slow < 4.5 else None

    def supercritical(self, at):
        return both(self.flip(at) or self.neimark_sacker(at), opposite(self.subcritical(at)))


class Delays(Family):
    words, terms = (*Family.words, "hopf"), ("critical_delay",)
    ranges, sizes = {"k": (0, 4), "tau": (0, 6)}, (1, 2, 2, 2, 2, 3)

    def __init__(self, random):
        super().__init__(random)
        places = [(i, j) for i in range(self.size) for j in range(self.size)]
        chosen = random.sample(places, min(len(places), random.choice((1, 1, 2))))
        self.delayed = {place: small(random, -5, 3) or Fraction(-1) for place in chosen}
        self.fades = random.random() < 0.15

    def per_head(self, i):
        survival = "*exp(-tau/2)" * self.fades
        past = (
            f"({b}){survival}*({self.states[j]}(t - tau) - 1)"
            for (row, j), b in self.delayed.items()
            if row == i
        )
        return " + ".join([super().per_head(i), *past])

    def unstable(self, at):
        """Counts the turns of the characteristic function along a line just right of the axis, and just left."""
        now, then = self.jacobian(at), np.zeros((self.size, self.size))
        for place, b in self.delayed.items():
            then[place] = float(b) * np.exp(-at["tau"] / 2 * self.fades)
        reach = 4 * self.size * (abs(now) + abs(then)).sum(axis=1).max() + 1
        counts = []
        for shift in (1e-5, -1e-5):
            omega = np.linspace(0, reach, 600 + int(6 * reach * at["tau"]))
            if len(omega) > 20_000:
                return None
            for _ in range(25):
                z = (shift + 1j * omega)[:, None, None]
                values = np.linalg.det(z * np.eye(self.size) - now - then * np.exp(-z * at["tau"]))
                steps = np.angle(values[1:] / values[:-1])
                if not (coarse := abs(steps) > 0.3).any():
                    break
                omega = np.sort(np.r_[omega, (omega[1:] + omega[:-1])[coarse] / 2])
            counts.append(round(self.size / 2 - steps.sum() / np.pi))
        self.is_clear = counts[0] == counts[1]
        return True if counts[0] else False if self.is_clear else None

    def hopf(self, at):
        self.is_clear = False
        self.unstable(at)
        return False if self.is_clear else None

    def critical_delay(self, at):
        """The first change on a grid, refined. It may miss a narrow window, so it is only an upper bound."""
        states = ((tau, self.unstable(at | {"tau": tau})) for tau in np.linspace(0, 6, 25))
        low, first = next(states)
        high = next((tau for tau, state in states if state is True), None)
        if first is not False or high is None:
            return None
        for _ in range(14):
            middle = (low + high) / 2
            low, high = (low, middle) if self.unstable(at | {"tau": middle}) else (middle, high)
        return high


class Fractional(Family):
    terms, ranges = ("critical_order",), {"k": (0, 4), "q": (0, 1)}

    def header(self):
        return ['order = "q"']

    def critical_order(self, at):
        roots = np.linalg.eigvals(self.jacobian(at))
        return None if abs(roots).min() < 1e-4 else 2 * abs(np.angle(roots)).min() / np.pi

    def unstable(self, at):
        order = self.critical_order(at)
        return None if order is None else sign_of(at["q"] - order)


class Diffusion(Family):
    words, sizes = (*Family.words, "turing"), (2, 2, 2, 3, 3, 4)

    def __init__(self, random):
        super().__init__(random)
        if random.random() < 0.7:
            # An activator and an inhibitor.
            self.matrix[0][:2] = small(random, 1, 2), -small(random, 2, 6)
            self.matrix[1][:2] = small(random, 4, 8), -small(random, 2, 8)
        self.spreading = [small(random, 1, 4) / 4 for _ in self.states]
        self.is_bounded = random.random() < 0.5
        self.ranges = {"k": (0, 2), "d": (0, 40)} | ({"L": (0, 12)} if self.is_bounded else {})

    def header(self):
        table = (
            f'diffusion.{x} = "{"d" if x == "y" else d}"'
            for x, d in zip(self.states, self.spreading, strict=True)
        )
        return [*['length = "L"'] * self.is_bounded, *table]

    def unstable(self, at):
        matrix, spreading = self.jacobian(at), np.array(self.spreading, dtype=float)
        spreading[1] = at["d"]
        reach = np.sqrt(abs(matrix).sum(axis=1).max() / spreading.min()) + 1
        if self.is_bounded and reach * at["L"] > 1e5:
            return None
        waves = (
            np.arange(0, reach, np.pi / at["L"])
            if self.is_bounded
            else np.r_[0, np.geomspace(1e-4, reach, 1500)]
        )
        rate = np.linalg.eigvals(matrix - waves[:, None, None] ** 2 * np.diag(spreading)).real.max()
        return None if not self.is_bounded and -1e-3 < rate < 0 else sign_of(rate)

    def turing(self, at):
        uniform = sign_of(np.linalg.eigvals(self.jacobian(at)).real.max())
        return both(opposite(uniform), self.unstable(at))


FAMILIES = {"map": Maps, "delay": Delays, "fractional": Fractional, "diffusion": Diffusion}


@dataclass
class Claim:
    """`subject`, for these values, and for each other parameter within its bounds."""

    subject: str
    truth: object
    values: dict
    bounds: dict

    def text(self):
        within = " and ".join(f"{low} < {key} < {high}" for key, (low, high) in self.bounds.items())
        values = ", ".join(f'{key} = "{value}"' for key, value in self.values.items())
        return f'[[claim]]\nsays = "{self.subject}{" if " * bool(within)}{within}"\nvalues = {{ {values} }}'

    def samples(self, random):
        for _ in range(8 if self.bounds else 1):
            inside = {key: random.uniform(*map(float, ends)) for key, ends in self.bounds.items()}
            yield {key: float(value) for key, value in self.values.items()} | inside


def drawn_claim(family):
    random, values, bounds = family.random, {}, {}
    free = random.sample(
        [*family.ranges], min(len(family.ranges), random.choice((0, 0, 1, 1, 1, 2)))
    )
    for key, (low, high) in family.ranges.items():
        ends = sorted(low + (high - low) * Fraction(n, 20) for n in random.sample(range(1, 21), 2))
        bounds |= {key: ends} if key in free else {}
        values |= {} if key in free else {key: family.special.get(key, random.choice(ends))}
    probe = next(Claim("", None, values, bounds).samples(random))
    if family.terms and not bounds and random.random() < 0.5:
        term = random.choice(family.terms)
        if size := getattr(family, term)(probe):
            bound = round(size * random.choice((0.9, 0.99, 1.01, 1.1)), 4)
            relation = random.choice("<>")
            return Claim(
                f"{term}(E) {relation} {bound}",
                lambda _: (size < bound) == (relation == "<") if abs(size - bound) > 1e-3 else None,
                values,
                {},
            )
    word = random.choice(family.words)
    truth = getattr(family, word)
    # Most claims are true somewhere, so that they are worth a proof.
    if (truth(probe) is False) == (random.random() < 0.75):
        return Claim(f"not {word}(E)", lambda at: opposite(truth(at)), values, bounds)
    return Claim(f"{word}(E)", truth, values, bounds)
