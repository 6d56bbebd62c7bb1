"""Statements as data, and their text. A term is a SymPy expression in which a word is a function."""

from dataclasses import dataclass

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.printing.str import StrPrinter

TIME = sp.Symbol("t")
CONDITIONALS = ("if", "only if", "iff")

coordinate = sp.Function("coordinate")  # (name, state)
entry = sp.Function("entry")  # (row, column) or (row, column, name), counted from 0
solution = sp.Function("solution")  # (state, time)
limit = sp.Function("limit")  # (state)
rate = sp.Function("rate")  # (expression)
trace, det, count, lyapunov_coefficient = sp.symbols(
    "trace det count lyapunov_coefficient", cls=sp.Function
)
# The first two take an expression in the states, the others a name.
limsup, liminf, cycles, period = sp.symbols("limsup liminf cycles period", cls=sp.Function)
diff, frequency, largest, smallest, sin, cos, atan = sp.symbols(
    "diff frequency max min sin cos atan", cls=sp.Function
)


@dataclass(frozen=True)
class Compare:
    left: sp.Expr
    operator: str
    right: sp.Expr


@dataclass(frozen=True)
class Rounds:
    term: sp.Expr
    digits: str


@dataclass(frozen=True)
class Lists:
    """`word(name) == entries`, for coordinates, jacobian (row by row), eigenvalues or charpoly."""

    word: str
    name: sp.Symbol | None
    entries: tuple


@dataclass(frozen=True)
class Predicate:
    word: str
    names: tuple = ()
    parameter: sp.Symbol | None = None


@dataclass(frozen=True)
class Not:
    part: object


@dataclass(frozen=True)
class Possible:
    part: object


@dataclass(frozen=True)
class Join:
    left: object
    word: str
    right: object


def atoms(statement):
    match statement:
        case Not(part) | Possible(part):
            return atoms(part)
        case Join(left, _, right):
            return atoms(left) + atoms(right)
    return [statement]


def terms(atom):
    match atom:
        case Compare(left, _, right):
            return [left, right]
        case Rounds(term, _):
            return [term]
        case Lists(_, _, entries):
            return list(entries)
    return []


def words(statement):
    return {w for atom in atoms(statement) for t in terms(atom) for w in t.atoms(AppliedUndef)}


def hypothesis(statement):
    """The side that is taken as given, if there is one."""
    match statement:
        case Join(_, "if", given) | Join(given, "only if", _):
            return given
    return None


def described(statement):
    """The names of whose equilibria the statement says more than whether they exist."""
    names = set()
    for atom in atoms(statement):
        if isinstance(atom, Predicate) and atom.word not in ("exists", "all_equilibria"):
            names.update(atom.names)
        elif isinstance(atom, Lists) and atom.name is not None:
            names.add(atom.name)
    for word in words(statement):
        if word.func in (coordinate, trace, det, lyapunov_coefficient, frequency, cycles, period):
            names.add(word.args[0])
        elif word.func == entry:
            names.update(word.args[2:])
    return names


def counted(statement):
    """The names to which `exists` or `count` is applied, and which are therefore not presupposed."""
    return {word.args[0] for word in words(statement) if word.func == count} | {
        atom.names[0]
        for atom in atoms(statement)
        if isinstance(atom, Predicate) and atom.word == "exists"
    }


class _Printer(StrPrinter):
    def _print_Exp1(self, _):
        return "exp(1)"

    def _print_Function(self, word):
        first, *rest = map(self._print, word.args)
        if word.func == coordinate:
            return f"{first}.{rest[0]}"
        if word.func == entry:
            return f"jacobian({''.join(rest[1:])})[{word.args[0] + 1}, {word.args[1] + 1}]"
        if word.func == solution:
            return f"{first}({rest[0]})"
        if word.func == limit:
            return f"limit({first}(t))"
        if word.func in (limsup, liminf):
            moving = {x: solution(x, TIME) for x in word.free_symbols}
            return f"{word.func}({self._print(word.args[0].xreplace(moving))})"
        return super()._print_Function(word)


formula = _Printer({"order": "none"}).doprint


def _listed(entries):
    return f"[{', '.join(entries)}]"


def _bracketed(part):
    return f"({text(part)})" if isinstance(part, Join) else text(part)


def text(statement):
    match statement:
        case Compare(left, operator, right):
            return f"{formula(left)} {operator} {formula(right)}"
        case Rounds(term, digits):
            return f"{formula(term)} ~= {digits}"
        case Lists("coordinates", name, entries):
            return f"{name} == {_listed(map(formula, entries))}"
        case Lists("jacobian", name, entries):
            size = round(len(entries) ** 0.5)
            rows = (_listed(map(formula, entries[i * size :][:size])) for i in range(size))
            return f"jacobian({name or ''}) == {_listed(rows)}"
        case Lists(word, name, entries):
            return f"{word}({name}) == {_listed(map(formula, entries))}"
        case Predicate(word, names, parameter):
            return f"{word}({', '.join(str(n) for n in (*names, parameter) if n is not None)})"
        case Not(part):
            return f"not {_bracketed(part)}"
        case Possible(part):
            return f"possible({text(part)})"
        case Join(Compare() as low, "and", Compare() as high) if low.right == high.left:
            return f"{text(low)} {high.operator} {formula(high.right)}"
        case Join(left, word, right) if word in CONDITIONALS:
            return f"{text(left)} {word} {text(right)}"
        case Join(left, word, right):
            return f"{_bracketed(left)} {word} {_bracketed(right)}"
    raise TypeError(statement)
