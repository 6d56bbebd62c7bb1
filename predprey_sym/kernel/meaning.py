"""The one meaning of a statement: a formula over the reals, or two that enclose it."""

from __future__ import annotations

import itertools
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace
from fractions import Fraction
from typing import TypeVar

from ..algebra.asymptotics import Infinite
from ..algebra.complexes import Complex
from ..algebra.extensions import Root, extensions_of, singularities
from ..algebra.formula import (
    FALSE,
    NO,
    TRUE,
    UNKNOWN,
    YES,
    Formula,
    Truth,
    all_of,
    any_of,
    atom,
    constant,
    every,
    nonzero,
    some,
)
from ..algebra.poly import NEG, NONNEG, Rat
from ..errors import OutOfReach
from ..language.arithmetic import Arithmetic, Undefined, Value, flattened
from ..language.syntax import EXTREMES, TRUE_NODE, Node, compare, name, negated
from ..language.validation import quoted
from .facts import Fact, KeepsArea, NoSuchLimits
from .local import Local, local
from .sites import Site
from .system import System
from .words import spoken_of, term_of, word_of
from .words.flow import by_barrier, solution, stated_limits
from .words.linearisation import in_any_order
from .words.word import Piece, Predicate, either

_TURNED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}
F = TypeVar("F", bound=Fact)


def comparisons(node: Node) -> list[Node]:
    """The conjuncts of `node`, with chains and written-out lists taken apart."""
    found = []
    for part in node.conjuncts:
        if (
            part.op == "compare"
            and part.text != "!="
            and all(side.op == "list" for side in part.args)
        ):
            pairs = zip(*(side.args for side in part.args), strict=True)
            found += [leaf for a, b in pairs for leaf in comparisons(compare(a, part.text, b))]
        else:
            found.append(part)
    return found


def _piecewise_terms(node: Node) -> Iterator[Node]:
    if (term := term_of(node)) and term.pieces:
        yield node
    else:
        for arg in node.args:
            yield from _piecewise_terms(arg)


def _is_unordered(node: Node) -> bool:
    return bool((term := term_of(node.beneath_entrywise)) and term.unordered)


def _needs_order(node: Node) -> bool:
    """Whether the value depends on the order of a list that has none."""
    parts = (arg for arg in node.args if not (node.is_call(*EXTREMES) and _is_unordered(arg)))
    return _is_unordered(node) or any(map(_needs_order, parts))


def _leaves(node: Node) -> list[Node]:
    joins = node.op in ("and", "or", "not")
    return [leaf for arg in node.args for leaf in _leaves(arg)] if joins else [node]


def turned(node: Node) -> list[Node]:
    """A comparison as it stands, and with its sides exchanged."""
    return [node, compare(node.args[1], _TURNED.get(node.text, node.text), node.args[0])]


class Meaning(Arithmetic):
    """Statements in one case: each equilibrium is on one face, or is `missing`.

    Each of `facts` holds under the formula that comes with it. For the equilibria in `bordered`,
    a word with a border is neither true nor false where they are not hyperbolic.
    """

    def __init__(
        self, system: System, sites: Mapping[str, Site], tolerance: Fraction | None = None
    ) -> None:
        super().__init__(system.names)
        self.system, self.sites, self.tolerance = system, sites, tolerance
        self.missing: Container[str] = ()
        self.bordered: Container[str] = ()
        self.facts: Sequence[tuple[Formula, Fact]] = ()
        # The truth of each `possible(...)` that has been ruled on.
        self.settled: Mapping[Node, Truth] = {}
        # Whether normal forms, which are costly, count against a global word.
        self.thorough = False
        # Whether a formula may bring new unknowns; and how many sets of them there are, to name them apart.
        self.new_unknowns, self.copies = True, 0
        self.obstacles: list[str] = []
        # The value of each piecewise term in the piece at hand, and where the closed forms in use are right.
        self.chosen: dict[Node, Rat | Infinite] = {}
        self.valid: list[Formula] = []
        self.for_ever = False
        # The times at which the solution is taken, and what must hold if it exists then.
        self.times: list[Rat] = []
        self.alive: list[Formula] = []

    def aside(self) -> Meaning:
        """The same case, for a value whose conditions are not those of the statement."""
        other = copy(self)
        other.needs, other.valid, other.times, other.alive, other.chosen = [], [], [], [], {}
        return other

    def known(self, kind: type[F]) -> list[tuple[Formula, F]]:
        return [(guard, fact) for guard, fact in self.facts if isinstance(fact, kind)]

    def where(self, *facts: Fact) -> Formula:
        """Where all these facts are known."""
        return all_of(
            any_of(guard for guard, known in self.facts if known == fact) for fact in facts
        )

    def site(self, node: Node) -> Site:
        return self.sites[node.args[0].text]

    def smooth_site(self, node: Node) -> Site:
        """The site of a term that is defined only where the Jacobian is."""
        site = self.site(node)
        self.needs.append(site.smooth)
        return site

    def local(self, site: Site) -> Local:
        plane, point = site.within.system, site.within.coordinates
        factors = ((guard, fact) for guard, fact in self.known(KeepsArea) if fact.system is plane)
        return local(
            site, any_of(guard & fact.regular.subs(plane.place(point)) for guard, fact in factors)
        )

    def pieces(self, node: Node) -> list[Piece]:
        term = term_of(node)
        assert term and term.pieces
        return [piece for piece in term.pieces(self, node) if piece.guard is not FALSE]

    def term(self, node: Node) -> Value:
        if isinstance(value := self.chosen.get(node), Rat):
            return Complex(value)
        if node.op == "name" and node.text in self.sites:
            return list(map(Complex, self.sites[node.text].coordinates))
        if node.op == "coord" and node.args[0].text in self.sites:
            return Complex(self.site(node).coordinates[self.system.spec.states.index(node.text)])
        if node.op == "at":
            return Complex(solution(self, node))
        term = term_of(node)
        if term and term.value and not self.is_about_missing(node):
            return term.value(self, node)
        raise OutOfReach(f"{quoted(node)} may be infinite, so it can only be compared as it stands")

    def is_about_missing(self, node: Node) -> bool:
        return bool(self.missing and spoken_of(node, self.missing))

    def truth(self, node: Node, wanted: bool) -> Truth:
        """That `node` has the `wanted` value, for some values of any new unknowns.

        Negation is pushed down to the leaves, since a formula with such unknowns cannot be negated.
        """
        if node.op == "bool":
            return either(YES if node == TRUE_NODE else NO, wanted)
        if node.op == "not":
            return self.truth(node.args[0], not wanted)
        if node.op == "or":
            return (some if wanted else every)([self.truth(arg, wanted) for arg in node.args])
        parts = comparisons(node)
        truth = (every if wanted else some)(
            [
                self.truth(p, wanted) if p.op in ("or", "not", "bool") else self._leaf(p, wanted)
                for p in parts
            ]
        )
        if self.known(NoSuchLimits):
            denied = self.where(
                stated_limits(self, [p for p in parts if p.op == "compare" and p.text != "!="])
            )
            return truth & Truth.exactly(~denied) if wanted else truth | Truth.exactly(denied)
        return truth

    def _leaf(self, node: Node, wanted: bool) -> Truth:
        self.chosen = {}
        try:
            if self.is_about_missing(node):
                self._note_poles(node)
                return either(NO, wanted)
            if isinstance(word := word_of(node), Predicate):
                return word.truth(self, node, wanted)
            truth = (self._unequal if node.text == "!=" else self._comparison)(node, wanted)
            there = self.terms_exist(_piecewise_terms(node))
            return truth & there if wanted else truth | ~there
        except Undefined:
            self.needs.append(FALSE)
            return NO
        except OutOfReach as obstacle:
            self.obstacles.append(str(obstacle))
        except ZeroDivisionError:
            self.obstacles.append(f"{quoted(node)} is singular here")
        return UNKNOWN

    def _note_poles(self, node: Node) -> None:
        """Where the rest of a statement is undefined is left out, even if its equilibrium is missing."""
        for arg in node.args:
            if self.system.spec.is_plain(arg):
                with suppress(OutOfReach):
                    self.value(arg)
            else:
                self._note_poles(arg)

    def terms_exist(self, terms: Iterable[Node]) -> Truth:
        """Where these have a value. Elsewhere a comparison with one of them is false."""
        return every([term.exists(self, n) for n in terms if (term := term_of(n)) and term.exists])

    def presupposed(self, conclusion: Node) -> Truth:
        """A conclusion that is wholly about one term speaks only of where that term has a value."""
        shared = set.intersection(*({*_piecewise_terms(leaf)} for leaf in _leaves(conclusion)))
        return self.terms_exist(n for n in shared if not self.is_about_missing(n))

    def needs_base(self, base: Rat, exponent: Rat) -> None:
        """Under a negative base the power is not known, but the statement still covers it."""
        self.needs.append(nonzero(base) | atom(exponent, NONNEG))
        self.valid.append(atom(base, NONNEG))

    def needs_real(self, condition: Formula) -> None:
        """Elsewhere the value is not known, but the statement still covers it."""
        self.valid.append(condition)

    def needs_slope(self, slope: Rat) -> None:
        """A derivative has a pole at a kink, which is left out. One with a root in it may be no mere kink:
        max(a, b) has it wherever a == b, which can be a whole region. There the derivative is not known."""
        for poly in singularities([slope], ()):
            roots = [k for k in extensions_of(poly.vars) if isinstance(k, Root) and k.free]
            is_thin = not roots or (
                len(poly) == len(roots) == 1 and not roots[0].args[0].signs & NEG
            )
            (self.needs if is_thin else self.valid).append(nonzero(Rat(poly)))

    def _unequal(self, node: Node, wanted: bool) -> Truth:
        """Like any comparison, it is false of a limit that does not exist."""
        truth = self.truth(replace(node, text="=="), not wanted)
        limits = (part for part in _piecewise_terms(node) if part.is_call("limit"))
        exist = Truth(
            all_of(any_of(piece.guard for piece in self.pieces(part)) for part in limits), TRUE
        )
        return truth & exist if wanted else truth | ~exist

    def _comparison(self, node: Node, wanted: bool) -> Truth:
        for form in turned(node):
            term = term_of(form.args[0])
            if term and term.counted and (counted := term.counted(self, form, wanted)):
                return counted
        terms = list(dict.fromkeys(_piecewise_terms(node)))
        try:
            truth = self._by_pieces(node, terms, wanted)
        except OutOfReach as obstacle:
            if terms or not node.follows_solution:
                raise
            self.obstacles.append(str(obstacle))
            return either(by_barrier(self, node), wanted)
        for form in turned(node):
            if (term := term_of(form.args[0])) and term.estimated:
                more = either(term.estimated(self, form), wanted)
                truth = Truth(truth.surely | more.surely, truth.maybe & more.maybe)
        return truth

    def _by_pieces(self, node: Node, terms: list[Node], wanted: bool) -> Truth:
        true, false = [], []
        if terms or node.follows_solution:
            self.obstacles.append(
                f"{quoted((terms or [node])[0])} could not be derived in every case"
            )
        pieces: tuple[Piece, ...]
        for pieces in itertools.product(*map(self.pieces, terms)):
            guard = all_of(piece.guard for piece in pieces)
            if guard is FALSE:
                continue
            self.chosen = {term: piece.value for term, piece in zip(terms, pieces, strict=True)}
            self.valid, earlier = [], len(self.needs)
            try:
                formula = self._plain(node)
            except Undefined:
                self.needs.append(formula := FALSE)
            finally:
                guard &= all_of(self.valid)
                self.needs[earlier:] = [~guard | need for need in self.needs[earlier:]]
            if not terms and guard is TRUE:
                return Truth.exactly(formula if wanted else ~formula)
            true.append(guard & formula)
            false.append(guard & ~formula)
        sure, excluded = (true, false) if wanted else (false, true)
        return Truth(any_of(sure), ~any_of(excluded))

    def _infinity(self, side: Node) -> int:
        if side in (name("oo"), negated(name("oo"))):
            return 1 if side.op == "name" else -1
        value = self.chosen.get(side)
        return value.sign if isinstance(value, Infinite) else 0

    def _plain(self, node: Node) -> Formula:
        (left, right), relation = node.args, node.text
        a, b = self._infinity(left), self._infinity(right)
        if a or b:
            for side in (left,) * (not a) + (right,) * (not b):
                if any(entry.im for entry in flattened(self.value(side))):
                    raise OutOfReach(f"{quoted(side)} may not be real")
            return constant("=" in relation if a == b else relation[0] == ("<" if a < b else ">"))
        for form in turned(node):
            term = term_of(form.args[0])
            if term and term.compared and (formula := term.compared(self, form)) is not None:
                return formula
        for form in turned(node):
            if _is_unordered(form.args[0]) and not _needs_order(form.args[1]):
                return in_any_order(self, form)
        if _needs_order(node):
            raise OutOfReach(
                "eigenvalues come in no order; compare the whole list with a list or a number"
            )
        return self.comparison(left, relation, right)
