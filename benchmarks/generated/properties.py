"""Claims derived from a claim, whose verdicts must agree with its own whatever the truth is."""

from dataclasses import dataclass, replace

from . import oracle
from . import statements as s
from .cases import Claim, Place, Region, System
from .statements import TIME, Compare, Join, Lists, Not, Possible, Predicate, Rounds

DECIDED = ("proved", "refuted", "vacuous")


@dataclass(frozen=True)
class Twin:
    relation: str
    system: System
    claim: Claim


class Disguised:
    """A system under other names, in another order and in other units, and its claims likewise."""

    def __init__(self, system, disguise):
        self.old, self.order, self.pace = system, disguise.order, disguise.pace
        self.renamed = dict(disguise.renamed)
        self.scale = dict(zip(system.states, disguise.scales, strict=True))
        rates = zip(system.states, system.rates, strict=True)
        self.system = System(
            states=self._sorted(self.renamed[x] for x in system.states),
            rates=self._sorted(self.pace * self._term(f) / self.scale[x] for x, f in rates),
            names=tuple((name, self._picked(picked)) for name, picked in system.names),
            real=tuple(self.renamed[name] for name in system.real),
            assume=tuple(map(self._statement, system.assume)),
            total=system.total and self._statement(system.total),
        )

    def _sorted(self, entries):
        entries = list(entries)
        return tuple(entries[i] for i in self.order)

    def _coordinates(self, entries):
        pairs = zip(self.old.states, entries, strict=True)
        return self._sorted(self._term(entry) / self.scale[x] for x, entry in pairs)

    def _picked(self, picked):
        if isinstance(picked, Place):
            return Place(self._coordinates(picked.coordinates))
        return Region(
            tuple(
                Compare(self.renamed[c.left], c.operator, c.right / self.scale[c.left])
                for c in picked.conditions
            )
        )

    def _entry_factor(self, row, column):
        return self.pace * self.scale[self.old.states[column]] / self.scale[self.old.states[row]]

    def _term(self, term):
        """The same quantity, in the new words."""
        if term == TIME:
            return self.pace * TIME
        if term in self.renamed:
            return self.scale.get(term, 1) * self.renamed[term]
        if not term.args or term.func == s.count:
            return term
        first, last = term.args[0], term.args[-1]
        if term.func == s.coordinate:
            return self.scale[last] * s.coordinate(first, self.renamed[last])
        if term.func == s.solution:
            return self.scale[first] * s.solution(self.renamed[first], self._term(last) / self.pace)
        if term.func == s.limit:
            return self.scale[first] * s.limit(self.renamed[first])
        if term.func == s.rate:
            return s.rate(self._term(first)) / self.pace
        if term.func == s.period:
            return term * self.pace
        if term.func == s.frequency:
            return term / self.pace
        if term.func in (s.trace, s.det):
            return term / self.pace ** (1 if term.func == s.trace else len(self.old.free_states))
        if term.func == s.entry:
            row, column, *name = term.args
            moved = s.entry(self.order.index(row), self.order.index(column), *name)
            return moved / self._entry_factor(row, column)
        return term.func(*map(self._term, term.args))

    def _entries(self, word, entries):
        if word == "coordinates":
            return self._coordinates(entries)
        entries = list(map(self._term, entries))
        if word == "jacobian":
            return tuple(
                entries[i * len(self.order) + j] * self._entry_factor(i, j)
                for i in self.order
                for j in self.order
            )
        return tuple(
            e * self.pace ** (i if word == "charpoly" else 1) for i, e in enumerate(entries)
        )

    def _statement(self, statement):
        match statement:
            case Compare(left, operator, right) if left.func == s.limit:
                (state,) = left.args
                level = self._term(right) / self.scale[state]
                return Compare(s.limit(self.renamed[state]), operator, level)
            case Compare(left, operator, right):
                return Compare(self._term(left), operator, self._term(right))
            case Rounds(term, digits):
                return Rounds(self._term(term), digits)
            case Lists(word, name, entries):
                return Lists(word, name, self._entries(word, entries))
            case Predicate():
                return replace(statement, parameter=self.renamed.get(statement.parameter))
            case Join(left, word, right):
                return Join(self._statement(left), word, self._statement(right))
        return replace(statement, part=self._statement(statement.part))

    def claim(self, claim):
        return replace(
            claim,
            statement=self._statement(claim.statement),
            values=tuple((self.renamed[p], v) for p, v in claim.values),
            start=tuple((self.renamed[x], v / self.scale[x]) for x, v in claim.start),
        )


def _is_plain(statement):
    conditional = isinstance(statement, Join) and statement.word in s.CONDITIONALS
    return not conditional and not isinstance(statement, Possible)


def twins(case, claim, number):
    """At most one twin for each claim, by its number in the case: each costs as much as a claim."""
    statement, turn = claim.statement, number % 4
    if case.through_python:
        return []
    if turn == 0 and _is_plain(statement):
        opposite = Not(statement) if number % 8 == 0 else Possible(Not(statement))
        return [Twin("negated", case.system, replace(claim, statement=opposite))]
    # A Lyapunov coefficient is taken for a unit eigenvector, so it has no simple rule of scaling.
    if turn == 1 and not any(w.func == s.lyapunov_coefficient for w in s.words(statement)):
        disguised = Disguised(case.system, case.disguise)
        return [Twin("disguised", disguised.system, disguised.claim(claim))]
    if turn >= 2 and case.system.parameters and not claim.values:
        values = case.samples[number % len(case.samples)]
        return [Twin("at values", case.system, replace(claim, values=values))]
    return []


def conflict(claim, result, twin, twin_result):
    """Why the two verdicts cannot both be right, if they cannot."""
    verdicts = result["verdict"], twin_result["verdict"]
    border = result.get("border") or twin_result.get("border")
    if not set(verdicts) <= set(DECIDED):
        return None
    if twin.relation == "disguised":
        clash = verdicts[0] != verdicts[1] and not border
    elif twin.relation == "negated" and isinstance(twin.claim.statement, Possible):
        clash = verdicts in (("proved", "proved"), ("refuted", "refuted")) and not border
    elif twin.relation == "negated":
        clash = verdicts == ("proved", "proved") or verdicts.count("vacuous") == 1
    elif isinstance(claim.statement, Possible):
        clash = verdicts[0] != "proved" and verdicts[1] == "proved"
    elif verdicts == ("proved", "refuted"):
        clash = not border or oracle.is_clear_of_borders(twin.system, twin.claim)
    else:
        clash = verdicts[0] == "vacuous" and verdicts[1] != "vacuous"
    return f"{twin.relation} it is {verdicts[1]}" if clash else None
