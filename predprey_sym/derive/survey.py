"""List a model's equilibria, each with a name, its coordinates and a condition that picks it out."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import chain, combinations, count, groupby

from ..algebra import numbers
from ..algebra.decide import BRIEF, GLANCE, implies, impossible, solve
from ..algebra.extensions import diff, extensions_of, root, substitute
from ..algebra.formula import TRUE, Formula, all_of, any_of, atom, negative, nonzero, positive
from ..algebra.matrices import determinant, submatrix
from ..algebra.points import Point, value_at
from ..algebra.poly import NEG, NONNEG, POS, ZERO, Poly, Rat, Var, rat
from ..algebra.shortening import shortened
from ..algebra.triangular import Branch
from ..audit.phrasing import Phrasing, constant_node
from ..errors import OutOfReach
from ..kernel.sites import Site, picked_by, sites
from ..kernel.system import System, system_of
from ..language.records import Spec
from ..language.remarks import Remark, say
from ..language.syntax import Node, call, compare, conjunction, coordinate, name, number
from ..search.rest_points import branch_points
from .numerical import is_true, numbers_at, site_at
from .records import Entry, Location
from .vouching import about, proof_of

# Past this many terms, the equations that a polynomial came from say more than it does.
_LONGEST_POLYNOMIAL = 200
_LONGEST_RADICAL = 40
# A formula with a root is short up to this many leaves.
_SHORT_RADICAL = 20


@dataclass(frozen=True)
class _Part:
    """The equilibria on `branch` that meet `mark`; `root` gives its last unknown, if a formula does."""

    site: Site
    branch: Branch | None
    mark: Formula = TRUE
    root: Point | None = None
    point: tuple[Rat, ...] | None = None

    @property
    def condition(self) -> Formula:
        return self.site.condition & self.site.system.assumed & self.mark


def _roots(site: Site, branch: Branch, mark: Formula) -> Iterator[_Part]:
    (var,) = branch.unknowns
    c, b, a = map(Rat, branch.equations[0].coefficients(var))
    if implies(branch.condition, negative(a), GLANCE):
        a, b, c = -a, -b, -c
    slope, gap = 2 * a * rat(var) + b, root(b * b - 4 * a * c, 2)
    sides = [(negative(slope), -gap), (atom(slope, NONNEG), gap)]
    sides = [side for side in sides if not impossible(branch.condition & side[0], BRIEF)]
    for side, term in sides:
        yield _Part(
            site, branch, mark & side if len(sides) > 1 else mark, {var: (term - b) / (2 * a)}
        )


def _mark(site: Site, branch: Branch, others: list[Branch]) -> Formula:
    """What tells a branch from the others of its face: equations if those are enough."""
    context, equations = (
        site.condition & site.system.assumed,
        all_of(p for p in branch.marks.conjuncts if p.equations),
    )
    if all(impossible(context & equations & other.marks, GLANCE) for other in others):
        return equations if others else TRUE
    return shortened(branch.marks, context)


def _with_parameters(site: Site) -> Iterator[_Part]:
    found = [branch for branch in site.branches if not impossible(branch.condition, BRIEF)]
    known = {*site.unknowns, *site.system.constants.values()}
    if any(
        not {*branch.marks.free, *branch.unknowns} <= known
        for branch in found
        if len(found) > 1 or not branch.explicit
    ):
        yield _Part(site, None)
        return
    for branch in found:
        mark = _mark(site, branch, [other for other in found if other is not branch])
        lead = (
            Rat(branch.equations[0].coefficients(branch.unknowns[0])[-1])
            if branch.degree == 2
            else None
        )
        if lead and impossible(branch.condition & ~(positive(lead) | negative(lead)), GLANCE):
            yield from _roots(site, branch, mark)
        else:
            yield _Part(site, branch, mark)


def _separating(site: Site, point: tuple[Rat, ...], others: list[tuple[Rat, ...]]) -> Formula:
    """Simple bounds on the coordinates that one point of a face meets, and no other."""
    bounds = []
    for other in others:
        for symbol, own, theirs in zip(site.coordinates, point, other, strict=True):
            (low, high), (their_low, their_high) = numbers.bounds(own), numbers.bounds(theirs)
            if high < their_low or their_high < low:
                middle = numbers.simplest_between(
                    *((high, their_low) if high < their_low else (their_high, low))
                )
                bounds.append(positive((symbol - rat(middle)) * (-1 if high < their_low else 1)))
                break
    return shortened(all_of(bounds))


def _with_numbers(site: Site) -> Iterator[_Part]:
    if any(branch.family for branch in site.branches):
        yield from _with_parameters(site)
        return
    found = {
        tuple(value_at(b.value(c), p) for c in site.coordinates): (b, p)
        for b in site.branches
        for p in branch_points(b, counting=False)[0]
    }
    for point in sorted(found, key=lambda p: list(map(numbers.approximate, p))):
        branch, values = found[point]
        closed = all(constant_node(value)[1] for value in values.values())
        yield _Part(
            site,
            branch,
            _separating(site, point, [p for p in found if p != point]),
            values if closed else None,
            point,
        )


def _covers(part: _Part, chosen: Formula) -> bool | None:
    """Whether a condition on the states takes in all of the part, none of it, or some."""
    here = chosen.subs(part.site.system.place(part.point or part.site.coordinates))
    if part.point:
        return is_true(here)
    return (
        True
        if implies(part.condition, here)
        else False
        if impossible(part.condition & here)
        else None
    )


def _names(system: System, parts: list[_Part]) -> list[str]:
    spec, given = system.spec, dict[int, str]()
    for key, _ in spec.equilibria:
        covered = [_covers(part, picked_by(system, key)) for part in parts]
        chosen = [i for i, flag in enumerate(covered) if flag and i not in given]
        alone = len(chosen) == 1 and covered.count(False) == len(parts) - 1
        given |= {
            i: key if alone else spec.fresh(key + chr(ord("a") + n % 26) * (1 + n // 26))
            for n, i in enumerate(chosen)
        }
    for i in range(len(parts)):
        if i not in given:
            given[i] = next(
                f"E{n}" for n in count(i) if f"E{n}" not in {*spec.taken, *given.values()}
            )
    return [given[i] for i in range(len(parts))]


def _renamed(node: Node, label: str | None) -> Node:
    return node.rewritten(
        lambda n: (
            (coordinate(label, n.text) if label else name(n.text)) if n.op == "coord" else None
        )
    )


def _solving(part: _Part, phrasing: Phrasing) -> Iterator[Remark]:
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


def _in_other_coordinates(part: _Part, var: Var) -> Rat | None:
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
class _Located:
    """`part` is as far solved as `location` shows it."""

    part: _Part
    location: Location
    phrasing: Phrasing


def _solved_for(part: _Part, label: str) -> _Located:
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
    return _Located(part, location, phrasing)


def _unsolved(part: _Part, label: str) -> _Located:
    return _solved_for(replace(part, branch=None, root=None), label)


def _located(part: _Part, label: str) -> _Located:
    try:
        return _solved_for(part, label)
    except OutOfReach:
        return _unsolved(part, label)


def _entry(located: _Located) -> Entry:
    try:
        return _described(located)
    except OutOfReach:
        return _described(_unsolved(located.part, located.location.name))


def _described(located: _Located) -> Entry:
    part, place, phrasing = located.part, located.location, located.phrasing
    face = [
        compare(name(x.name), ">" if c else "==", number(0))
        for x, c in zip(part.site.system.states, part.site.coordinates, strict=True)
        if x.signs == NONNEG
    ]
    where = conjunction([*face, _renamed(phrasing.condition(part.mark), None)])
    solving = tuple(r.mapped(partial(_renamed, label=place.name)) for r in _solving(part, phrasing))
    return Entry(**place._asdict(), where=where, solving=solving)


@lru_cache(maxsize=20)
def _all_located(spec: Spec) -> list[tuple[_Part, _Located]]:
    system = system_of(spec)
    split = _with_parameters if system.parameters else _with_numbers
    parts = [part for site in sites(system, "@") for part in split(site)]
    return [(p, _located(p, label)) for p, label in zip(parts, _names(system, parts), strict=True)]


@lru_cache(maxsize=20)
def _surveyed(spec: Spec) -> list[tuple[_Part, Entry]]:
    return [(part, _entry(located)) for part, located in _all_located(spec)]


def locations(spec: Spec) -> list[Location]:
    """The names and coordinates of `survey`, which are quicker to find than the rest."""
    return [located.location for _, located in _all_located(spec)]


def survey(spec: Spec) -> tuple[Entry, ...]:
    """Every equilibrium, split into cases until each has one formula, where it can have one."""
    return tuple(entry for _, entry in _surveyed(spec))


def _whole(spec: Spec, own: list[tuple[_Part, Entry]], taken: set[str]) -> Entry | None:
    """One entry for the roots on a face, if their formulas are long or come in cases."""
    generic = max(
        (part for part, _ in own), key=lambda part: part.branch and part.branch.degree or 0
    )
    if generic.point or not generic.branch or (generic.branch.degree or 0) < 2:
        return None
    is_short = all(c.size <= _SHORT_RADICAL for _, entry in own for c in entry.coordinates)
    if generic.root and is_short and all(part.branch is generic.branch for part, _ in own):
        return None
    whole, labels = _Part(generic.site, generic.branch), [entry.name for _, entry in own]
    given = [
        key
        for key, _ in spec.equilibria
        if _covers(whole, picked_by(whole.site.system, key)) is not False
    ]
    if len(own) == 1:
        return (
            replace(_entry(_located(whole, labels[0])), parts=tuple(labels))
            if generic.root
            else None
        )
    # Where the file tells the roots apart, so do we.
    if any(label in dict(spec.equilibria) for label in labels) or len(given) > 1:
        return None
    free = (
        key
        for key in chain(["E_star"], (f"E{n}" for n in count(len(taken))))
        if key not in taken | spec.taken
    )
    label = (
        given[0]
        if given
        and _covers(whole, picked_by(whole.site.system, given[0]))
        and given[0] not in taken
        else next(free)
    )
    return replace(_entry(_located(whole, label)), parts=tuple(labels))


@lru_cache(maxsize=20)
def with_roots(spec: Spec) -> tuple[Entry, ...]:
    """The survey; and before the cases of a root without a short closed form, one entry for them all."""
    entries, taken = list[Entry](), {entry.name for entry in survey(spec)}
    for _, group in groupby(_surveyed(spec), key=lambda pair: pair[0].site.pattern):
        own = list(group)
        if whole := _whole(spec, own, taken):
            taken.add(whole.name)
            entries += [whole, *(replace(entry, part_of=whole.name) for _, entry in own)]
        else:
            entries += (entry for _, entry in own)
    return tuple(entries)


def listing(spec: Spec) -> Iterator[tuple[tuple[Entry, ...], bool]]:
    """The entries, and whether it is proved that there is no other equilibrium; at first it is not."""
    yield with_roots(spec), False
    labels = (name(entry.name) for entry in survey(spec))
    yield (
        with_roots(spec),
        bool(proof_of(about(spec, *survey(spec)), call("all_equilibria", *labels))),
    )
