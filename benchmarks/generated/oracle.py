"""Tries to contradict a verdict, by evaluating the statement at samples and at the witness."""

import itertools
import math
import re
from dataclasses import dataclass, field

import sympy as sp

from . import local_words, long_run
from . import statements as s
from .arithmetic import Unknown, compare, every, mp, negation, some, total, value
from .cases import Place
from .equilibria import Instance, Rest, instance
from .local import Local, charpoly, determinant, local, same
from .orbits import BLUR, End, orbit
from .statements import TIME, Compare, Join, Lists, Not, Possible, Predicate, Rounds

ABSENT = "absent"
BORDERED_WORDS = ("stable", "unstable", "saddle")
STATES = [("3/5", "7/4", "2/7"), ("1/50", "9/2", "5/4"), ("6", "1/9", "3")]
TIMES = ("1/3", "2", "5/4")


class PastThePole(Unknown):
    """The solution has blown up before the time that is asked for."""


def trial_points(given, signed):
    """States that meet the assumptions: positive ones, and with `signed` negative where allowed."""
    system, points = given.system, []
    for number, row in enumerate(STATES):
        point = [value(sp.Rational(v), {}) for v in row[: len(system.states)]]
        if system.total:
            known = given.at(point)
            share = value(system.total.right, known) / value(system.total.left, known)
            point = [v * share for v in point]
        points.append(tuple(point))
        if signed and number != 1 and set(system.real) & set(system.states):
            pairs = zip(system.states, point, strict=True)
            points.append(tuple(-v if x in system.real else v for x, v in pairs))
    return points


@dataclass
class Point:
    """One of the cases that a statement covers."""

    given: Instance
    chosen: dict  # for each described name, a Rest or ABSENT
    state: tuple | None = None
    start: tuple | None = None
    time: object = None
    blur: float = 0
    _compared: dict = field(default_factory=dict)

    def __str__(self):
        states = self.given.system.states
        shown = {str(p): v for p, v in self.given.values.items()}
        places = {f"{name}.{{}}": r.point for name, r in self.chosen.items() if r is not ABSENT}
        for pattern, point in (places | {"{}": self.state, "{}(0)": self.start}).items():
            pairs = zip(states, point or (), strict=False)
            shown |= {pattern.format(x): mp.nstr(v, 6) for x, v in pairs}
        shown |= {str(name): ABSENT for name, r in self.chosen.items() if r is ABSENT}
        shown |= {"t": mp.nstr(self.time, 6)} if self.time is not None else {}
        return ", ".join(f"{key} = {v}" for key, v in shown.items()) or "the model as given"

    def decide(self, part, statement):
        """The truth of a part of the statement. Raises Unknown if the point may be left out."""
        for atom in s.atoms(statement):
            if not isinstance(atom, Predicate) and atom not in self._compared:
                self._compared[atom] = False if self._lacks(atom) else self._comparison(atom)
        return True if part is None else self._truth(part)

    def _lacks(self, atom):
        return any(self.chosen[name] is ABSENT for name in s.described(atom))

    def _truth(self, part):
        match part:
            case Not(inner):
                return negation(self._truth(inner))
            case Join(left, "and" | "or" as word, right):
                return (every if word == "and" else some)(map(self._truth, (left, right)))
            case Join(then, "if", given) | Join(given, "only if", then):
                return some(map(self._truth, (Not(given), then)))
            case Join(left, "iff", right):
                truths = self._truth(left), self._truth(right)
                return None if None in truths else truths[0] == truths[1]
            case Predicate():
                try:
                    return False if self._lacks(part) else self._predicate(part)
                except Unknown:
                    return None
        return self._compared[part]

    def local(self, name):
        if self.blur:
            raise Unknown
        return local(self.given, self.chosen[name])

    def _known(self):
        known = self.given.at(self.state) if self.state else self.given.known
        return known if self.time is None else known | {TIME: self.time}

    def number(self, term):
        return value(term, self._known(), self._word)

    def _orbit(self, until=None):
        if self.start is None:
            raise Unknown
        return orbit(self.given, self.start, until)

    def _word(self, word):
        system, first = self.given.system, word.args[0]
        if word.func == s.coordinate:
            return self.chosen[first].point[system.states.index(word.args[1])]
        if word.func == s.entry:
            row, column, *name = word.args
            if name:
                return self.local(*name).full_matrix[row][column]
            return self._at_state(system.jacobian[row][column])
        if word.func == s.rate:
            parts = zip(system.states, system.rates, strict=True)
            return total(self.number(first.diff(x)) * self._at_state(f) for x, f in parts)
        if word.func == s.trace:
            return -charpoly(self.local(first).matrix)[1]
        if word.func == s.det:
            return determinant(self.local(first).matrix)
        if word.func == s.lyapunov_coefficient and not system.total:
            return self.local(first).lyapunov_coefficient
        if word.func == s.solution:
            return self._solution(system.states.index(first), self.number(word.args[1]))
        if word.func == s.limit:
            followed = self._orbit()
            if followed.end == End.SETTLES and not followed.left_domain:
                return followed.point[system.states.index(first)]
        if word.func in (s.limsup, s.liminf, s.period):
            return long_run.term(self, word)
        return local_words.term(self, word)

    def _at_state(self, expression):
        if self.state is None:
            raise Unknown
        self.given.rates(self.state)
        return self.number(expression)

    def _solution(self, index, time):
        if time == 0 and self.start:
            return self.start[index]
        if not 0 < time < 100:
            raise Unknown
        followed = self._orbit(float(time))
        if followed.end == End.BLOWS_UP and self._orbit(0.99 * float(time)).end == End.BLOWS_UP:
            raise PastThePole
        if followed.end != End.RUNS or followed.left_domain:
            raise Unknown
        return mp.mpf(followed.point[index])

    def _comparison(self, atom):
        simulated = any(w.func == s.solution and w.args[1] != 0 for w in s.words(atom))
        simulated |= any(w.func in (s.limsup, s.liminf, s.period) for w in s.words(atom))
        blur = BLUR if simulated else self.blur
        match atom:
            case Compare(left, operator, right) if left.func == s.count:
                return self._count(left.args[0], operator, int(right))
            case Compare(left, operator, right) if left.func == s.cycles:
                return self._cycles(left.args[0], operator, int(right))
            case Compare(left, operator, right) if left.func == s.limit and self._swings(
                *left.args
            ):
                return False
            case Compare(left, operator, sp.oo):
                self.number(left)
                return compare(0, operator, 1)
            case Compare(left, operator, right):
                return compare(self.number(left), operator, self.number(right), blur)
            case Rounds(term, digits):
                return _rounds(self.number(term), digits, blur)
        if self.blur:
            raise Unknown
        written = [self.number(entry) for entry in atom.entries]
        match atom:
            case Lists("coordinates", name):
                return same(self.chosen[name].point, written)
            case Lists("jacobian", None):
                rows = self.given.system.jacobian
                return same([self._at_state(f) for row in rows for f in row], written)
            case Lists("jacobian", name):
                return same(sum(self.local(name).full_matrix, []), written)
            case Lists("eigenvalues", name):
                return self.local(name).has_eigenvalues(written)
        here = self.local(atom.name)
        rows = here.matrix if len(written) == here.size + 1 else here.full_matrix
        return same(charpoly(rows), written)

    def _count(self, name, operator, number):
        if self.blur:
            return None
        found = self.given.named(name)
        least = len(found.rests)
        counts = [least] if found.complete else range(least, max(least, number) + 2)
        truths = {compare(mp.mpf(n), operator, number) for n in counts}
        return truths.pop() if len(truths) == 1 else None

    def _cycles(self, name, operator, number):
        if _has_no_cycle(self.local(name)):
            return compare(mp.zero, operator, number)
        return long_run.cycles_meet(self, name, operator, number)

    def _swings(self, state):
        states = self.start and long_run.swing(self.given, self.start)
        at = self.given.system.states.index(state)
        return states is not None and states[:, at].max() > 1.01 * states[:, at].min()

    def _predicate(self, predicate):
        word, names = predicate.word, predicate.names
        if self.blur:
            return None
        if word == "exists":
            return self._count(names[0], ">", 0)
        if word == "all_equilibria":
            return _covers(self.given, names)
        if word == "permanent":
            conserved = self.given.system.conservative and not self.given.system.total
            return False if conserved else self._predicate(Predicate("persistent"))
        if word in ("positive", "bounded", "persistent"):
            starts = trial_points(self.given, signed=False)
            broken = any(_breaks(word, self.given, orbit(self.given, p)) for p in starts)
            return False if broken else None
        if word == "globally_stable":
            return self._globally_stable(names[0])
        if word == "limit_cycle" and not names:
            starts = trial_points(self.given, signed=False)[:1] * (
                len(self.given.system.states) == 2
            )
            swings = any(long_run.swing(self.given, start) is not None for start in starts)
            return True if swings and not self.given.system.conservative else None
        if word == "limit_cycle":
            return self._cycles(names[0], ">", 0)
        if word == "unique_limit_cycle":
            return False if self._cycles(names[0], "==", 1) is False else None
        method = local_words.PREDICATES.get(word) or getattr(Local, word)
        return method(self.local(names[0]), *filter(None, [predicate.parameter]))

    def _globally_stable(self, name):
        if self._truth(Predicate("stable", (name,))) is False:
            return False
        here = self.chosen[name].point
        rivals = [r.point for r in self.given.everywhere().rests if min(r.point) > 0]
        if any(same(rival, here) is False for rival in rivals):
            return False
        for start in trial_points(self.given, signed=False):
            followed = orbit(self.given, start)
            elsewhere = followed.end == End.SETTLES and same(followed.point, here) is False
            if _breaks("bounded", self.given, followed) or (elsewhere and not followed.left_domain):
                return False
            if followed.end != End.SETTLES and long_run.swing(self.given, start) is not None:
                return False
        return None


def _rounds(number, digits, blur):
    printed, unit = mp.mpf(digits), mp.mpf(10) ** -len(digits.partition(".")[2])
    if printed == 0:
        return None
    size, printed = number * mp.sign(printed), abs(printed)
    return every(
        [compare(size, ">=", printed - unit / 2, blur), compare(size, "<", printed + unit, blur)]
    )


def _is_named(given, name, point, blur=0):
    picked = dict(given.system.names)[name]
    if not isinstance(picked, Place):
        return given.meets(picked.conditions, point, blur)
    pairs = zip(picked.coordinates, point, strict=True)
    return every(compare(value(c, given.known), "==", v, blur) for c, v in pairs)


def _covers(given, names):
    found = given.everywhere()
    covered = every(some(_is_named(given, n, rest.point) for n in names) for rest in found.rests)
    return covered if found.complete or covered is False else None


def _breaks(word, given, followed):
    if word == "positive":
        return not followed.stayed_positive
    if followed.left_domain:
        return False
    if word == "persistent":
        return followed.end == End.SETTLES and 0 in followed.point
    # Elsewhere an outbreak can pass any size that a simulation reaches, and still subside.
    system = given.system
    monotone_or_linear = len(system.states) == 1 or not sp.Tuple(*system.jacobian).has(
        *system.states
    )
    escapes = followed.end == End.ESCAPES and monotone_or_linear
    return given.is_rational and (escapes or followed.end == End.BLOWS_UP)


def _has_no_cycle(here):
    system = here.system
    if here.size != 2:
        return here.size == 1
    (_, upper), (lower, _) = system.free_jacobian
    # No cycle can cross the edge of the domain, or an axis that solutions cannot leave.
    axes = itertools.compress(here.rest.point, system.per_head)
    fenced = bool(here.absent) or (0 in axes and not system.total)
    return fenced or system.conservative or upper == 0 or lower == 0


def _needs(statement, system):
    """Whether the statement speaks of a free state, of a start, and of a free time."""
    found = s.words(statement)
    hidden = {w: sp.Dummy() for w in found if w.func != s.rate}
    all_terms = [term for atom in s.atoms(statement) for term in s.terms(atom)]
    state = (
        any(term.xreplace(hidden).has(*system.states) for term in all_terms)
        or any(w.func == s.rate or (w.func == s.entry and len(w.args) == 2) for w in found)
        or any(isinstance(atom, Lists) and atom.name is None for atom in s.atoms(statement))
    )
    start = any(w.func in (s.solution, s.limit, s.limsup, s.liminf) for w in found)
    return state, start, any(term.has(TIME) for term in all_terms)


def _choices(given, statement, fixed=None):
    """Each way to pick an equilibrium for every described name, and whether that is all of them."""
    names, options, complete = sorted(s.described(statement), key=str), [], True
    for name in names:
        if fixed and name in fixed:
            options.append([fixed[name]])
            continue
        found = given.named(name)
        missing = found.complete and name in s.counted(statement)
        options.append(found.rests or [ABSENT] * missing)
        complete = complete and found.complete
    return [dict(zip(names, row, strict=True)) for row in itertools.product(*options)], complete


def _points(system, claim, samples):
    state, start, time = _needs(claim.statement, system)
    for values in dict.fromkeys([claim.values] if claim.values else samples):
        given = instance(system, values)
        places = trial_points(given, signed=True) if state or start else [None]
        stated = tuple(value(v, {}) for _, v in claim.start)
        for chosen in _choices(given, claim.statement)[0]:
            for place, moment in zip(places, itertools.cycle(TIMES)):
                yield Point(
                    given,
                    chosen,
                    place if state else None,
                    (stated or place) if start else None,
                    value(sp.Rational(moment), {}) if time else None,
                )


def _attempt(point, part, statement):
    try:
        return point.decide(part, statement)
    except Unknown:
        return None


def _is_hyperbolic(given, rest):
    try:
        return not local(given, rest).on_axis
    except Unknown:
        return None


def _is_degenerate_nearby(given, name, rest):
    """Whether the equilibrium is still not hyperbolic after a small generic change of the values."""
    shifts = (sp.Rational(prime, 100003) for prime in (7, 17, 37, 67, 101, 131))
    pairs = zip(given.values.items(), shifts, strict=False)
    moved = instance(given.system, tuple((p, v + shift) for (p, v), shift in pairs))
    return moved.meets(given.system.assume) and any(
        math.dist(other.point, rest.point) < 0.05 and _is_hyperbolic(moved, other) is False
        for other in moved.named(name).rests
    )


def _may_be_on_border(point, claim):
    bordered = {
        atom.names[0]
        for atom in s.atoms(claim.statement)
        if isinstance(atom, Predicate) and atom.word in BORDERED_WORDS
    }
    return not claim.values and any(
        rest is not ABSENT
        and not _is_hyperbolic(point.given, rest)
        and not _is_degenerate_nearby(point.given, name, rest)
        for name, rest in point.chosen.items()
        if name in bordered
    )


def _counterexample(system, claim, samples, border):
    for point in _points(system, claim, samples):
        fails = _attempt(point, claim.statement, claim.statement) is False
        if fails and not (border and _may_be_on_border(point, claim)):
            return f"it fails at {point}"
    return None


def _example(system, claim, samples, part, message):
    for point in _points(system, claim, samples):
        if _attempt(point, part, claim.statement):
            return f"{message} at {point}"
    return None


def _emptiness(system, claim):
    """Why a claim with every number given covers no case at all, if it does not."""
    statement = claim.statement
    state, start, time = _needs(statement, system)
    if (system.parameters and not claim.values) or state or time or (start and not claim.start):
        return None
    if not _choices(instance(system, claim.values), statement)[1]:
        return None
    try:
        points = _points(system, claim, [()])
        met = some(point.decide(s.hypothesis(statement), statement) for point in points)
    except PastThePole:
        return (
            "the solution blows up before that time" if s.atoms(statement) == [statement] else None
        )
    except Unknown:
        return None
    return "its hypotheses cannot be met" if met is False else None


def _read(witness):
    """The numbers of a witness, less any that is not plain arithmetic, and whether one is rounded."""
    plain = {
        key: text
        for key, text in witness.items()
        if re.fullmatch(r"([-+*/(). \d]|\de[-+]?\d|sqrt|exp|log|pi)+", text)
    }
    rounded = any(re.search(r"\.|\de", text) for text in plain.values())
    return {key: sp.sympify(text, rational=True) for key, text in plain.items()}, rounded


def _against_witness(system, claim, witness, part, wanted):
    """A witness must be admissible, and `part` must have the `wanted` truth value there."""
    numbers, rounded = _read(witness)
    blur = BLUR if rounded else 0
    stated = {str(p): v for p, v in claim.values} | {f"{x}(0)": v for x, v in claim.start}
    if not rounded and any(numbers.get(key, v) != v for key, v in stated.items()):
        return "the witness changes a number that the claim gives"
    numbers |= stated
    if any(str(p) not in numbers for p in system.parameters):
        return None

    def listed(pattern):
        keys = [pattern.format(x) for x in system.states]
        return tuple(value(numbers[k], {}) for k in keys) if set(keys) <= set(numbers) else None

    given = instance(system, tuple((p, numbers[str(p)]) for p in system.parameters))
    signs = [Compare(p, ">", sp.S.Zero) for p in system.parameters if p not in system.real]
    if given.meets([*signs, *system.assume], blur=blur) is False:
        return "the witness has values that are not admissible"
    fixed = {n: Rest(p) for n in s.described(claim.statement) if (p := listed(f"{n}.{{}}"))}
    for name, rest in fixed.items():
        if False in (given.is_rest(rest.point, blur), _is_named(given, name, rest.point, blur)):
            return f"the witness's {name} is no such equilibrium"
    state, start = listed("{}"), listed("{}(0)")
    if any(point and given.in_domain(point, blur) is False for point in (state, start)):
        return "the witness is outside the domain"
    choices, complete = _choices(given, claim.statement, fixed)
    time = value(numbers["t"], {}) if "t" in numbers else None
    points = [Point(given, chosen, state, start, time, blur) for chosen in choices]
    try:
        opposite = all(point.decide(part, claim.statement) is (not wanted) for point in points)
    except PastThePole:
        free_time = _needs(claim.statement, system)[2]
        return "the solution blows up before the witness's time" if free_time else None
    if opposite and complete and (points or not rounded):
        return f"it {'fails' if wanted else 'holds'} at the witness"
    return None


def contradiction(system, claim, result, samples):
    """Why the verdict is wrong, if that can be shown. `result` is the claim's JSON."""
    statement, verdict, witness = claim.statement, result["verdict"], result.get("witness")
    try:
        if isinstance(statement, Possible):
            if verdict in ("refuted", "vacuous"):
                return _example(system, claim, samples, statement.part, "it holds")
            if verdict == "proved" and witness:
                return _against_witness(system, claim, witness, statement.part, wanted=True)
        elif verdict == "refuted":
            return _against_witness(system, claim, witness or {}, statement, wanted=False)
        elif verdict == "vacuous":
            return _example(system, claim, samples, s.hypothesis(statement), "its hypotheses hold")
        elif verdict in ("proved", "supported"):
            found = _counterexample(system, claim, samples, result.get("border"))
            return found or (_emptiness(system, claim) if verdict == "proved" else None)
    except Unknown:
        pass
    return None


def is_clear_of_borders(system, claim):
    """Whether every equilibrium that the claim describes is known to be hyperbolic at its values."""
    given = instance(system, claim.values)
    found = [given.named(name) for name in s.described(claim.statement)]
    return all(f.complete and all(_is_hyperbolic(given, r) for r in f.rests) for f in found)
