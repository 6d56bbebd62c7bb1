"""The coordinates of one part of the equilibria; and, on request, how they were found."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations

from ..algebra import numbers
from ..algebra.decide import BRIEF, GLANCE, implies, solve
from ..algebra.extensions import diff, extensions_of, root, substitute
from ..algebra.formula import TRUE, all_of, any_of, negative, nonzero, positive
from ..algebra.matrices import determinant, submatrix
from ..algebra.poly import NEG, NONNEG, POS, ZERO, Poly, Rat, Var, rat
from ..algebra.triangular import Branch
from ..audit.phrasing import Phrasing
from ..errors import OutOfReach
from ..language.remarks import Remark, say
from ..language.syntax import Node, compare, conjunction, coordinate, name, number
from .numerical import numbers_at, site_at
from .parts import Part
from .records import Entry, Location

# Past this many terms, the equations that a polynomial came from say more than it does.
_LONGEST_POLYNOMIAL = 200
_LONGEST_RADICAL = 40


def _renamed(node: Node, label: str | None) -> Node:
    return node.rewritten(
        lambda n: (
            (coordinate(label, n.text) if label else name(n.text)) if n.op == "coord" else None
        )
    )


def _solving(part: Part, phrasing: Phrasing) -> Iterator[Remark]:
    site, branch = part.site, part.branch
    equations = all_of(
        p for p in site.condition.conjuncts if any(a.signs == ZERO for a in p.atoms())
    )
    stated = phrasing.condition(equations)
    if equations is not TRUE:
        yield say("Dividing out the factors that are not zero leaves", shows=stated)
    own = (
        branch
        and all(v in site.unknowns for v, _ in branch.trail)
        and {*branch.unknowns} <= {*site.unknowns}
    )
    unused, known, is_first = list(equations.equations), set[Var](), True
    for var, value in branch.trail if branch and own else ():
        # An equation as it stands, with the earlier coordinates by name, is the step that a student takes.
        direct = [
            p for p in unused if p.degree(var) == 1 and p.free & {*site.unknowns} <= {*known, var}
        ]
        known |= {var} if value.free.isdisjoint(site.unknowns) else set()
        # Elimination also factors and combines equations, and then none need be linear.
        is_linear = any(p.degree(var) == 1 and not extensions_of(p.vars) for p in unused)
        lead = (
            "Solving for {} gives, in this case,"
            if not is_linear
            else "One equation is linear in {}, and gives"
            if is_first
            else "With that put in, another is linear in {}, and gives"
        )
        if direct and not extensions_of(direct[0].vars):
            rest, slope = direct[0].coefficients(var)
            value = Rat(-rest, slope)
            unused.remove(direct[0])
        solved, is_first = compare(phrasing.value(rat(var)), "==", phrasing.shortest(value)), False
        plain = all(v in site.unknowns or "." not in v for v in value.free)
        if plain and solved not in stated.conjuncts and "root" not in repr(value):
            yield say(lead, solved.args[0], shows=solved)


def _polynomial(poly: Poly, branch: Branch | None, phrasing: Phrasing) -> Node:
    if branch is None or not branch.degree:
        return phrasing.value(Rat(poly))
    return phrasing.polynomial(poly, branch.unknowns[0])


def _in_other_coordinates(part: Part, var: Var) -> Rat | None:
    """A root from an original equation, which is shorter for keeping the other coordinates as names."""
    assert part.branch is not None
    # Those coordinates must not lead back to this one.
    dependent = {v for v, value in part.branch.solved.items() if var in value.free}
    for equation in part.site.condition.equations if var.signs == POS else ():
        if (
            equation.degree(var) == 2
            and not dependent & equation.free
            and not extensions_of(equation.vars)
        ):
            c, b, a = map(Rat, equation.coefficients(var))
            a, b, c = (-a, -b, -c) if a.signs == NEG else (a, b, c)
            # With these signs only the larger root can be positive.
            if a.signs == POS and implies(part.condition, positive(b) | negative(c), GLANCE):
                return (root(b * b - 4 * a * c, 2) - b) / (2 * a)
    return None


def _is_family(branch: Branch) -> bool:
    """Whether the equilibria are shown to form a curve or more: the equations are regular at one."""
    rows = (
        [[diff(Rat(p), v) for v in branch.unknowns] for p in branch.equations]
        if branch.family
        else None
    )
    if rows is None:
        return False
    minors = (
        determinant(submatrix(rows, range(len(rows)), c))
        for c in combinations(range(len(branch.unknowns)), len(rows))
    )
    return solve(branch.condition & any_of(map(nonzero, minors)), BRIEF).point is not None


@dataclass(frozen=True)
class Located:
    """`part` is as far solved as `location` shows it."""

    part: Part
    location: Location
    phrasing: Phrasing


def _solved_for(part: Part, label: str) -> Located:
    site, branch, system = part.site, part.branch, part.site.system
    family = bool(branch and _is_family(branch))
    phrasing = Phrasing(sample=solve(part.condition, GLANCE).point)
    if branch and not set(branch.unknowns) <= {*site.unknowns} and part.root is None:
        branch = None
    if branch and part.root is None and sum(map(len, branch.equations)) > _LONGEST_POLYNOMIAL:
        branch, part = None, replace(part, branch=None)
    values = [branch.value(c) if branch else c for c in site.coordinates]
    equations = (
        [] if part.root is not None else branch.equations if branch else site.condition.equations
    )
    if part.root:
        short = [numbers.reduced(substitute(v, part.root)) for v in values]
        # A long radical is written once; the other coordinates then refer to it.
        values = [
            s
            if part.point or v.size == 1 or s.size <= 2 * v.size + 2 or not extensions_of(s.vars)
            else v
            for v, s in zip(values, short, strict=True)
        ]
    nodes = list(map(phrasing.shortest, values))
    for var in part.root if part.root and not part.point and branch and branch.degree == 2 else ():
        place = site.coordinates.index(rat(var))
        other = _in_other_coordinates(part, var) if nodes[place].size > _LONGEST_RADICAL else None
        if other and not any(var in v.free for v in values):
            nodes[place] = min(nodes[place], phrasing.value(other), key=lambda node: node.size)
    location = Location(
        label,
        tuple(_renamed(node, label) for node in nodes),
        tuple(_renamed(_polynomial(p, branch, phrasing), label) for p in equations),
        family,
        numbers_at(site_at(system, part.point)) if part.point else None,
    )
    return Located(part, location, phrasing)


def _unsolved(part: Part, label: str) -> Located:
    return _solved_for(replace(part, branch=None, root=None), label)


def locate(part: Part, label: str) -> Located:
    try:
        return _solved_for(part, label)
    except OutOfReach:
        return _unsolved(part, label)


def entry_of(located: Located) -> Entry:
    try:
        return _described(located)
    except OutOfReach:
        return _described(_unsolved(located.part, located.location.name))


def _described(located: Located) -> Entry:
    part, place, phrasing = located.part, located.location, located.phrasing
    face = [
        compare(name(x.name), ">" if c else "==", number(0))
        for x, c in zip(part.site.system.states, part.site.coordinates, strict=True)
        if x.signs == NONNEG
    ]
    where = conjunction([*face, _renamed(phrasing.condition(part.mark), None)])
    solving = tuple(r.mapped(partial(_renamed, label=place.name)) for r in _solving(part, phrasing))
    return Entry(**place._asdict(), where=where, solving=solving)
