"""Strategies for whole cases: a model of some family, with true and false claims about it."""

import contextlib

import sympy as sp
from hypothesis import assume
from hypothesis import strategies as st

from . import statements as s
from .arithmetic import CLEAR, Unknown, mp
from .cases import Case, Claim, Disguise, Place
from .equilibria import instance
from .families import FAMILIES, LONG_RUN_FAMILIES, NUMBERS, Builder, compared, python_input
from .oracle import Point
from .statements import TIME, Join, Lists, Not, Possible, Predicate, Rounds

CLAIMS_PER_MODEL = 18
# Each call of `Model.check` starts a process, which costs as much as a whole claim file.
CLAIMS_PER_PYTHON_MODEL = 2
VALUES = (*NUMBERS, *map(sp.Rational, ("11/20", "7/5", "1/10", "9/10", "8")))
ORDERS = ("<", ">", "<=", ">=")
LINEAR_WORDS = ("stable", "unstable", "saddle", "node", "focus")
AWKWARD_NAMES = ("S", "I", "N", "Q", "e", "i", "gamma", "lambda", "beta", "C", "x1", "n_0")


def _on_threshold(values, threshold):
    """The values with one moved so that the threshold vanishes, if it is linear in one."""
    for p in values:
        others = {q: v for q, v in values.items() if q != p}
        above = threshold.xreplace(others).as_numer_denom()[0]
        slope = above.diff(p)
        if slope.is_Rational and slope != 0:
            return values | {p: -above.xreplace({p: 0}) / slope}
    return values


def _admissible(system, values):
    if not all(v.is_Rational and (v > 0 or p in system.real) for p, v in values.items()):
        return False
    return instance(system, tuple(values.items())).meets(system.assume)


def _samples(b, system):
    """Two generic sets of values, and two moved on to thresholds, where verdicts are delicate."""
    found = []
    for moves in (0, 1, 0, 2):
        values = {
            p: b.pick(*VALUES) * (b.pick(1, -1) if p in system.real else 1)
            for p in system.parameters
        }
        for threshold in system.thresholds and [b.pick(*system.thresholds) for _ in range(moves)]:
            moved = _on_threshold(values, threshold)
            values = moved if _admissible(system, moved) else values
        if not _admissible(system, values):
            values = {p: v / (1 + abs(v)) for p, v in values.items()}
        if _admissible(system, values):
            found.append(tuple(values.items()))
    assume(found)
    return tuple(dict.fromkeys(found))


class Writer:
    """Each public method is a recipe for a claim. None needs to know whether its claim is true."""

    def __init__(self, builder, system, samples):
        self.pick, self.system, self.samples = builder.pick, system, samples
        self.names = dict(system.names)
        # Claims about a name that nothing meets are mostly vacuous, and so test little.
        instances = [instance(system, values) for values in samples]
        self.met = [n for n in self.names if any(given.named(n).rests for given in instances)]
        self.planar = len(system.free_states) == 2

    def _name(self):
        return self.pick(*self.met * 4, *self.names)

    def _state(self):
        return self.pick(*self.system.states)

    def _values(self):
        return self.pick(*self.samples)

    def _values_or_none(self):
        return self.pick(self._values, tuple)()

    def _start(self, values):
        system = self.system
        start = [
            self.pick(*VALUES) * self.pick(1, -1 if x in system.real else 1) for x in system.states
        ]
        if system.total:
            known = dict(values) | dict(zip(system.states, start, strict=True))
            share = (system.total.right / system.total.left).xreplace(known)
            start = [v * share for v in start]
        return tuple(zip(system.states, start, strict=True))

    def _mutant(self, expression):
        """The expression, or with a sign flipped, a term dropped, or a term off by one part in 10^9."""
        parts = list(sp.Add.make_args(expression))
        factor = self.pick(1, 1, 1, -1, 0, 1 + sp.Rational(1, 10**9))
        parts[self.pick(*range(len(parts)))] *= factor
        return sp.Add(*parts)

    def _with_mutant(self, entries):
        entries = list(entries)
        at = self.pick(*range(len(entries)))
        entries[at] = self._mutant(entries[at])
        return tuple(entries)

    def _matrix(self, name, rows):
        return sp.Matrix(rows).xreplace({x: s.coordinate(name, x) for x in self.system.states})

    def _charpoly(self, name):
        matrix = self._matrix(name, self.system.free_jacobian)
        size, inner = matrix.rows, sp.S.Zero
        if size == 3:
            pairs = ((0, 1), (0, 2), (1, 2))
            inner = sum(matrix[i, i] * matrix[j, j] - matrix[i, j] * matrix[j, i] for i, j in pairs)
        last = (-1) ** size * _determinant(matrix.tolist())
        return [sp.S.One, *[-matrix.trace(), inner][: size - 1], last]

    def _condition(self):
        system = self.system
        if not system.parameters:
            return compared(self.pick(1, 0), ">", sp.S.Half)
        gap = self.pick(*system.thresholds, self.pick(*system.parameters) - self.pick(*NUMBERS))
        return compared(gap, self.pick(*ORDERS, "==", "!="))

    def _linear_word(self, name):
        return Predicate(self.pick("stable", "unstable", *LINEAR_WORDS), (name,))

    def _critical_word(self, name):
        words = ["fold", "transcritical"]
        if len(self.system.free_states) > 1:
            words += ["hopf", "hopf", "supercritical", "subcritical", "bogdanov_takens"]
        word = self.pick(*words, *["center"] * self.planar)
        varies = word in ("hopf", "transcritical")
        return Predicate(
            word, (name,), self.pick(None, *self.system.parameters) if varies else None
        )

    def _global_word(self, name):
        words = ["globally_stable"] * 2 + ["limit_cycle", "unique_limit_cycle"] * self.planar
        anywhere = ["limit_cycle()"] * self.planar
        word = self.pick("positive", "bounded", "persistent", "permanent", *words, *anywhere)
        return Predicate(word.removesuffix("()"), (name,) if word in words else ())

    def _existence(self, name):
        number = compared(s.count(name), self.pick("==", "<=", ">="), self.pick(1, 0, 2))
        return self.pick(Predicate("exists", (name,)), Predicate("exists", (name,)), number)

    def _sign(self, name):
        term = self.pick(s.coordinate(name, self._state()), s.trace(name), s.det(name))
        low, high = compared(0, "<", term), compared(term, "<=", self.pick(*NUMBERS))
        plain = compared(term, self.pick(*ORDERS, "==", "!="), self.pick(0, 0, 1))
        return self.pick(plain, plain, plain, Join(low, "and", high))

    def _atom(self, name):
        makers = (self._linear_word, self._linear_word, self._sign, self._existence)
        return self.pick(*makers, self._critical_word, lambda _: self._condition())(name)

    def _side(self, name):
        atom = self._atom(name)
        shape = self.pick("", "", "", "not", "and", "or", "not and")
        if shape in ("", "not"):
            return Not(atom) if shape else atom
        joined = Join(atom, shape.split()[-1], self._atom(self.pick(name, name, self._name())))
        return Not(joined) if shape == "not and" else joined

    def _conditional(self, left, right):
        return Join(left, self.pick("if", "if", "only if", "iff"), right)

    def word(self):
        maker = self.pick(self._linear_word, self._sign, self._existence, self._critical_word)
        return Claim(maker(self._name()), self._values_or_none())

    def identity(self):
        system, name = self.system, self._name()
        row, column = (self.pick(*range(len(system.states))) for _ in range(2))
        at_rest, charpoly = self._matrix(name, system.jacobian), self._charpoly(name)
        function = self.pick(sum(system.states), self._state() ** 2, sp.prod(system.states))
        change = sum(function.diff(x) * f for x, f in zip(system.states, system.rates, strict=True))
        term, formula = self.pick(
            (s.entry(row, column), system.jacobian[row][column]),
            (s.entry(row, column, name), at_rest[row, column]),
            (s.trace(name), -charpoly[1]),
            (s.det(name), (-1) ** (len(charpoly) - 1) * charpoly[-1]),
            (s.rate(function), change),
        )
        return Claim(compared(term, "==", self._mutant(formula)))

    def listing(self):
        system, name = self.system, self._name()
        places = [p.coordinates for p in self.names.values() if isinstance(p, Place)]
        rows = self.pick(system.free_jacobian, system.jacobian)
        word, name, entries = self.pick(
            ("eigenvalues", name, self._matrix(name, rows).diagonal()[::-1]),
            ("charpoly", name, self._charpoly(name)),
            ("jacobian", name, self._matrix(name, system.jacobian)),
            ("jacobian", None, sp.Matrix(system.jacobian)),
            *(("coordinates", name, place) for place in places),
        )
        return Claim(Lists(word, name, self._with_mutant(entries)))

    def criterion(self):
        name = self._name()
        falls, turns = compared(s.trace(name), "<"), compared(s.det(name), ">")
        word, test = self.pick(
            ("stable", Join(falls, "and", turns) if self.planar else falls),
            ("unstable", compared(s.trace(name), self.pick(">", ">="))),
            ("saddle", compared(s.det(name), self.pick("<", "<="))),
            ("focus", compared(s.trace(name) ** 2, "<", 4 * s.det(name))),
            *[("hopf", Join(compared(s.trace(name), "=="), "and", turns))] * self.planar,
        )
        return Claim(self._conditional(Predicate(word, (name,)), test))

    def threshold(self):
        maker = self.pick(self._linear_word, self._existence, self._critical_word)
        return Claim(self._conditional(maker(self._name()), self._condition()))

    def existence(self):
        name = self._name()
        other = self.pick(self._linear_word, self._sign)(name)
        both = Join(
            self._existence(name), self.pick("and", "and", "or"), self.pick(other, Not(other))
        )
        if self.pick(False, True):
            return Claim(self._conditional(both, self._condition()))
        return Claim(both, self._values_or_none())

    def census(self):
        names = tuple(dict.fromkeys(self._name() for _ in range(3)))
        whole = self.pick(Predicate("all_equilibria", names), self._existence(names[0]))
        return Claim(whole, self._values_or_none())

    def logic(self):
        name = self._name()
        left, right = self._side(name), self._side(name)
        shape = self.pick(left, Possible(left), *[self._conditional(left, right)] * 2)
        return Claim(shape, self._values_or_none())

    def inequality(self):
        function = self.pick(self._state(), sum(self.system.states))
        bound = compared(s.rate(function), self.pick(*ORDERS), self.pick(0, 1))
        beyond = compared(self._state(), self.pick(*ORDERS), self.pick(*NUMBERS))
        return Claim(self.pick(bound, Possible(bound), Join(bound, "if", beyond)))

    def bifurcation(self):
        """A word that the oracle finds true at some sample, where there is one: few are by chance."""
        for values in self.samples[::-1]:
            given = instance(self.system, values)
            for name in reversed(self.names):
                for rest in given.named(name).rests:
                    point = Point(given, {name: rest})
                    with contextlib.suppress(Unknown):
                        if point.local(name).on_axis:
                            return Claim(self._at_bifurcation(point, name), values)
        return self.word()

    def _at_bifurcation(self, point, name):
        if point.local(name).hopf() and not self.system.total and self.pick(False, False, True):
            return self._printed(s.lyapunov_coefficient(name), point)
        return self.pick(self._critical_word, self._critical_word, self._linear_word)(name)

    def normal_form(self):
        """One of the rarer words: where a condition holds, or at values on a threshold."""
        name, parameters = self._name(), self.system.parameters
        varied = ["pitchfork", "forward", "backward"] * 2 * bool(parameters)
        word = self.pick("cusp", *varied, *["bautin"] * (len(self.system.free_states) > 1))
        said = Predicate(word, (name,), self.pick(*parameters) if word in varied else None)
        general = self.pick(Possible(said), self._conditional(said, self._condition()))
        return self.pick(Claim(general), *[Claim(said, values) for values in self.samples[1::2]])

    def sensitivity(self):
        name, parameters = self._name(), self.system.parameters
        term, other = s.coordinate(name, self._state()), self.pick(1, *parameters)
        term = self.pick(term, term, term, s.trace(name), s.largest(term, other), s.atan(term))
        for _ in range(self.pick(1, 1, 1, 2) if parameters else 0):
            term = s.diff(term, self.pick(*parameters))
        return self._about(term, name)

    def function(self):
        name = self._name()
        inner, other = (
            self.pick(s.coordinate(name, self._state()), s.det(name)),
            self.pick(*NUMBERS),
        )
        extremes = (f(inner, other) - self.pick(0, other) for f in (s.largest, s.smallest))
        circular = (f(inner) for f in (s.sin, s.cos, s.atan))
        return self._about(self.pick(*extremes, *circular, s.frequency(name)), name)

    def _about(self, term, name):
        """Its sign, or its digits at some values."""
        given = instance(self.system, values := self._values())
        if (rests := given.named(name).rests) and self.pick(True, False):
            return Claim(self._printed(term, Point(given, {name: self.pick(*rests)})), values)
        return Claim(compared(term, self.pick(*ORDERS, "==", "!=")), self._values_or_none())

    def _printed(self, term, point):
        """A statement of the term's value: right, wrong in the last digit, or a very tight bound."""
        try:
            number = point.number(term)
        except Unknown:
            number = mp.one
        thousandths = int(mp.nint(number * 1000))
        if thousandths and abs(thousandths) < 10**9 and self.pick(True, False):
            return Rounds(term, f"{(thousandths + self.pick(0, 0, 2)) / 1000:.3f}")
        margin = sp.Rational(self.pick(1, -1), 100 if term.func == s.solution else 10**9)
        return compared(term, self.pick("<", ">"), sp.Rational(mp.nstr(number, 12)) + margin)

    def number(self):
        values, name = self._values(), self._name()
        given = instance(self.system, values)
        rests = given.named(name).rests
        if not rests:
            return Claim(self._existence(name), values)
        term = self.pick(*[s.coordinate(name, self._state())] * 2, s.trace(name), s.det(name))
        return Claim(self._printed(term, Point(given, {name: self.pick(*rests)})), values)

    def global_word(self):
        name = self._name()
        word = self._global_word(name)
        shape = self.pick(word, word, Not(word), Join(word, "if", Predicate("stable", (name,))))
        return Claim(shape, self.pick(self._values, self._values, tuple)())

    def ultimate_bound(self):
        quantity = self.pick(self._state(), self._state(), sum(self.system.states))
        level = self.pick(0, *NUMBERS[:4], sp.S(5), *self.system.parameters)
        upper = compared(s.limsup(quantity), self.pick("<=", "<", ">"), level)
        lower = compared(s.liminf(quantity), self.pick(">", ">=", "<"), level / self.pick(1, 20))
        bound = self.pick(upper, lower)
        return Claim(self.pick(bound, Join(bound, "if", self._condition())), self._values_or_none())

    def cycle_count(self):
        if not self.planar:
            return self.global_word()
        name, values = self._name(), self._values()
        given = instance(self.system, values)
        if (rests := given.named(name).rests) and self.pick(False, False, True):
            with contextlib.suppress(Unknown):
                period = Point(given, {name: rests[0]}).number(s.period(name))
                return Claim(
                    Rounds(s.period(name), f"{float(period) + self.pick(0, 0.2):.1f}"), values
                )
        number = compared(s.cycles(name), self.pick("==", "<=", ">="), self.pick(1, 0, 2))
        return Claim(number, self.pick(values, values, ()))

    def trajectory(self):
        """A value or the limit of one solution, with every number given."""
        values, state = self._values(), self._state()
        start, given = self._start(values), instance(self.system, values)
        point = Point(given, {}, start=tuple(mp.mpf(v.p) / v.q for _, v in start))
        if self.pick(True, False):
            return Claim(self._printed(s.solution(state, self.pick(1, 2, 5)), point), values, start)
        form = dict(self.system.closed_forms).get(state)
        if form is not None and self.pick(False, True):
            # Past a pole the formula still has a value, which the solution has not.
            late = form.xreplace({s.solution(x, 0): v for x, v in start} | dict(values) | {TIME: 4})
            if late.is_finite and late.is_real and 1e-2 < abs(late) < 1e6:
                return Claim(Rounds(s.solution(state, 4), f"{float(late):.2f}"), values, start)
        return Claim(self._limit(state, given), values, start)

    def _limit(self, state, given):
        at = self.system.states.index(state)
        levels = [r.point[at] for r in given.everywhere().rests] or [mp.zero]
        nearest = self.pick(*levels)
        level = sp.Rational(mp.nstr(nearest, 30)).limit_denominator(1000)
        # No search can be blamed for supporting a limit that is wrong in the seventh digit.
        if abs(nearest * level.q - level.p) > CLEAR:
            level += sp.Rational(1, 10)
        return compared(s.limit(state), "==", self.pick(level, level, level, sp.oo))

    def all_solutions(self):
        system, state = self.system, self._state()
        now, first = s.solution(state, TIME), s.solution(state, 0)
        bound = compared(now, self.pick(">=", ">", "<="), self.pick(0, first))
        form = dict(system.closed_forms).get(state)
        if form is None:
            values = self._values()
            return Claim(self.pick(bound, self._limit(state, instance(system, values))), values)
        level = self.pick(0, 1, *system.parameters, sp.oo)
        closed, ends = (
            compared(now, "==", self._mutant(form)),
            compared(s.limit(state), "==", level),
        )
        values = self._values_or_none()
        start = self._start(values) if self.pick(False, True) else ()
        return Claim(self.pick(closed, closed, bound, ends), values, start)


def _determinant(rows):
    """By cofactors, unexpanded: SymPy's own would simplify, which is slow."""
    return sum(
        (-1) ** j
        * first
        * (_determinant([r[:j] + r[j + 1 :] for r in rows[1:]]) if rows[1:] else 1)
        for j, first in enumerate(rows[0])
    )


# Global words and solutions cost the most to decide, so they are rare unless they are the point.
WEIGHTS = {
    "word": 8, "identity": 4, "listing": 4, "criterion": 4, "threshold": 6, "existence": 6,
    "census": 4, "logic": 8, "inequality": 2, "bifurcation": 4, "number": 6, "global_word": 3,
    "trajectory": 1, "all_solutions": 1, "normal_form": 1, "sensitivity": 3, "function": 2,
    "ultimate_bound": 1,
}  # fmt: skip
EMPHASES = {
    "closed-forms": {"trajectory": 11, "all_solutions": 7},
    "degenerate-equilibria": {"bifurcation": 16, "global_word": 2},
    "normal-forms": {"normal_form": 50, "sensitivity": 12, "function": 6},
    "real-states": {"global_word": 7},
    "python-input": {"number": 30, "listing": 10},
    "ratio-dependence": {"global_word": 20, "ultimate_bound": 10},
} | {
    name: {"global_word": 90, "ultimate_bound": 40, "cycle_count": 30, "trajectory": 20}
    for name, family in FAMILIES.items()
    if family in LONG_RUN_FAMILIES
}


def _disguise(b, system):
    old = (*system.states, *system.parameters)
    new = b.draw(st.permutations(AWKWARD_NAMES))
    return Disguise(
        renamed=tuple(zip(old, map(sp.Symbol, new), strict=False)),
        order=tuple(b.draw(st.permutations(range(len(system.states))))),
        scales=tuple(b.pick(*NUMBERS[:4]) for _ in system.states),
        pace=b.pick(*NUMBERS[:4]),
    )


@st.composite
def cases(draw, family):
    b = Builder(draw)
    system = FAMILIES[family](b)
    through_python = FAMILIES[family] is python_input
    samples = _samples(b, system)
    writer, weights = Writer(b, system, samples), WEIGHTS | EMPHASES.get(family, {})
    recipes = [recipe for recipe, weight in weights.items() for _ in range(weight)]
    claims = []
    for _ in range(CLAIMS_PER_PYTHON_MODEL if through_python else CLAIMS_PER_MODEL):
        recipe = b.pick(*recipes)
        claim = getattr(writer, recipe)()
        claims.append(Claim(claim.statement, claim.values, claim.start, recipe))
    return Case(system, tuple(dict.fromkeys(claims)), samples, _disguise(b, system), through_python)
