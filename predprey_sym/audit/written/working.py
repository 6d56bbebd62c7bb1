"""What a proof computes in one case, and the step that closes it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ...algebra.asymptotics import Infinite
from ...algebra.decide import GLANCE, implies, impossible
from ...algebra.elimination import linear_step
from ...algebra.extensions import Deferred, diff, substitute
from ...algebra.formula import FALSE, TRUE, Formula, all_of, atom
from ...algebra.poly import NEG, POS, ZERO, Rat, rat
from ...algebra.shortening import shortened
from ...errors import OutOfReach
from ...kernel.cases import Case, case_of, faces_of, unnamed_site
from ...kernel.implications import implications
from ...kernel.orthant import orthant
from ...kernel.proofs import Basis, Choice
from ...kernel.rivals import collapses
from ...kernel.sites import Site, feasible_sites, picked_by
from ...kernel.theorems.theorem import Inequality
from ...kernel.words import (
    BORDERED,
    COUNTING,
    GLOBAL_WORDS,
    LIMITS,
    LOCAL_PREDICATES,
    term_of,
    word_of,
)
from ...kernel.words.word import Predicate, Topic
from ...language.arithmetic import Undefined
from ...language.remarks import Certificate, Remark, say, slots
from ...language.syntax import (
    IMPLICATIONS,
    TRUE_NODE,
    Node,
    added,
    call,
    compare,
    listed,
    name,
    negated,
    quotient,
)
from ..borders import context_in_parameters, in_parameters
from ..normal_forms import coefficients
from ..shown_numbers import exact_or_rounded
from ..witness_choice import leaves
from ..wording import explicit, phrasing_of
from .linear import Linearisation, briefest
from .lines import LONGEST, Writer

_READABLE, _LONGEST_SHORTENED = 60, 400
_SOURCES = dict.fromkeys(LIMITS, "Letting the time grow") | {
    "frequency": "The imaginary pair", "period": "That integration", "cycles": "This",
    **dict.fromkeys(("critical_delay", "critical_order", "wavenumber"), "This"),
}  # fmt: skip
UNPRINTABLE = (OutOfReach, Undefined, ZeroDivisionError)


@dataclass(frozen=True)
class Working:
    """What is computed in one case."""

    case: Case

    @cached_property
    def writer(self) -> Writer:
        return Writer(orthant(self.case.system, self.case.setting), "", reasons=True)

    @cached_property
    def _granted(self) -> Formula:
        """What the working may lean on. It comes before any "Suppose", so only on the theorem's heading."""
        statement = self.case.implication.claim.statement
        is_supposed = statement is not None and statement.op in ("iff", "only if")
        return self.case.setting if is_supposed else self.case.lowered.premise.maybe

    def _condition(self, formula: Formula, context: Formula) -> Node:
        written = in_parameters(formula, self.case.sites)
        if written.size <= max(_READABLE, 2 * formula.size):
            formula, context = written, context_in_parameters(context, self.case.sites)
        if formula.size > LONGEST:
            raise OutOfReach("too long to print")
        return phrasing_of(self.case, formula is written, in_proof=True).condition(
            shortened(formula, context)
        )

    def _located(self, site: Site) -> Iterator[Remark]:
        label, phrasing = name(site.name), phrasing_of(self.case, True, in_proof=True)
        equations = _equations_of(site)
        if site.explicit and all(
            explicit(c, self.case).size <= _READABLE for c in site.coordinates
        ):
            point = listed(self.writer.value(explicit(c, self.case)) for c in site.coordinates)
            if any(site.coordinates):
                yield say(
                    "Solving the equilibrium equations gives", shows=compare(label, "==", point)
                )
                feasible = shortened(site.branches[0].condition, self.case.system.assumed)
                if feasible is not TRUE:
                    yield say(
                        ", which exists exactly when",
                        shows=phrasing.condition(feasible),
                    )
        elif equations is not TRUE:
            yield say("The coordinates of {} solve", label, shows=self.writer.condition(equations))

    def _value(self, node: Node) -> Node:
        def written(value: Any) -> Node:
            if isinstance(value, list):
                return listed(map(written, value))
            if not value.re.free and not value.im.free:
                return exact_or_rounded(value)[0]
            if value.im or node.follows_solution:
                return phrasing_of(self.case, in_proof=True).complex(value)
            return briefest(value.re, self.case)

        return written(self.case.meaning(*Basis).value(node))

    def _chain_rule(self, node: Node) -> Iterator[Remark]:
        system, value = (
            self.case.system,
            self.case.meaning(*Basis).real(self._expanded(node.args[0])),
        )
        terms = [
            quotient(
                [phrasing_of(self.case, in_proof=True).shortest(slope), call("rate", name(x.name))]
            )
            for x in system.states
            if (slope := diff(value, x))
        ]
        sides = dict.fromkeys((node, added(terms), self._value(self._expanded(node))))
        if terms and not node.args[0].follows_solution:
            yield say(
                "By the chain rule and the equations,",
                shows=Node("compare", tuple(sides), " ".join(["=="] * (len(sides) - 1))),
            )

    def _expanded(self, node: Node) -> Node:
        return self.case.system.spec.expand(node)

    def _pieces(self, node: Node) -> Iterator[Remark]:
        premise = self._granted
        for guard, value in self.case.lowered.of_conclusion.aside().pieces(self._expanded(node)):
            # That a solution which starts at rest stays there is no step of a proof about all of them.
            is_special = any(
                not p.free.isdisjoint(self.case.system.starts) for p in guard.equations
            )
            if not impossible(premise & guard) and (not is_special or implies(premise, guard)):
                infinite = (
                    name("oo")
                    if isinstance(value, Infinite) and value.sign > 0
                    else negated(name("oo"))
                )
                shown, exact = (
                    (infinite, True)
                    if isinstance(value, Infinite)
                    else (briefest(value, self.case), True)
                    if value.free
                    else exact_or_rounded((value, rat(0)))
                )
                equation = compare(node, "==" if exact else "~=", shown)
                lead = _SOURCES.get(node.text, "The normal form") + " gives"
                yield say(
                    lead,
                    shows=equation
                    if shortened(guard, premise) is TRUE
                    else Node("if", (equation, self._condition(guard, premise))),
                )

    def _of_term(self, node: Node) -> Iterator[Remark]:
        term = term_of(node)
        if node.is_call("rate"):
            yield from self._chain_rule(node)
        elif node.is_call("diff"):
            yield from self._derivative(node)
        elif node.is_call("count"):
            yield from self._listed(
                picked_by(self.case.system, node.args[0].text), node.args[0].text
            )
        elif term and term.topic is Topic.LINEARISATION and node.args:
            linear = Linearisation(self.case, self.case.sites[node.args[0].text])
            yield from linear.matrix()
            if term.pieces:
                yield from self._pieces(node)
            elif term.unordered:
                yield from linear.spectrum(with_criterion=False)
            elif not node.is_call("jacobian"):
                yield say("It gives", shows=compare(node, "==", self._value(node)))
        elif term and term.pieces:
            yield from self._pieces(node)
        elif term:
            yield say(
                "Differentiating each equation by each state gives",
                shows=compare(node, "==", self._value(node)),
            )

    def _listed(self, chosen: Formula, label: str) -> Iterator[Remark]:
        """The equilibria that meet `chosen`, face by face."""
        system = self.case.system
        for site in feasible_sites(system, label, chosen):
            face = site.face
            lead, inline = ("Where {}, ", [face]) if face != TRUE_NODE else ("Here ", [])
            if impossible(site.condition & system.assumed):
                yield say(f"{lead}the equilibrium equations have no solution.", *inline)
            elif all(branch.explicit for branch in site.branches):
                points = [
                    listed(self.writer.value(b.value(c)) for c in site.coordinates)
                    for b in site.branches
                ]
                yield say(
                    f"{lead}the equilibrium equations can be met only at {slots(len(points))}.",
                    *inline,
                    *points,
                )
            else:
                equations = _equations_of(site)
                yield say(
                    f"{lead}the equilibrium equations become",
                    *inline,
                    shows=self.writer.condition(equations),
                )
                yield say(
                    "Their feasible solutions are counted by elimination and Sturm's theorem."
                )

    def in_short(self, formula: Formula) -> tuple[Formula, bool]:
        """A condition without what the setting implies, and whether dropping that took the solver."""
        context, written = self.case.setting, in_parameters(formula, self.case.sites)
        if written.size <= max(_READABLE, 2 * formula.size) or formula.size > LONGEST:
            formula, context = written, context_in_parameters(context, self.case.sites)
        short = shortened(formula, context) if formula.size <= _LONGEST_SHORTENED else formula
        return short, bool({*formula.polys} - {*short.polys, *context.polys})

    def _reduced(self, leaf: Node) -> Iterator[Remark]:
        """The condition to which the working brings a part of the statement."""
        meaning, setting = self.case.meaning(*Basis), self.case.setting & self.case.off_border
        meaning.new_unknowns = False
        truth = meaning.truth(self._expanded(leaf), True)
        is_global = leaf.is_call(*GLOBAL_WORDS)
        short, by_solver = self.in_short(truth.maybe if is_global else truth.surely)
        lead = "The solver reduces these conditions, in exact arithmetic:" if by_solver else "So"
        borders = (key for key in self.case.choice.bordered if name(key) in leaf.args)
        if leaf.is_call(*BORDERED) and any(self.case.left_out(key, GLANCE) for key in borders):
            lead += "," * (not by_solver) + " apart from non-hyperbolic cases,"
            short = TRUE if implies(setting, truth.surely) else short
        is_exact = not is_global and (
            truth.exact or impossible(setting & truth.maybe & ~truth.surely)
        )
        if short is TRUE and not is_global:
            yield say(lead + " {}.", leaf)
        elif short is FALSE and (is_exact or is_global):
            yield say(lead + " {}.", Node("not", (leaf,)))
        elif short not in (TRUE, FALSE) and short.size <= _READABLE:
            condition = phrasing_of(self.case, in_proof=True).condition(short)
            yield say(
                lead + " {}.",
                Node("only if" if is_global else "iff" if is_exact else "if", (leaf, condition)),
            )

    def _lyapunov_coefficient(self, point: Node) -> Iterator[Remark]:
        term, meaning = call("lyapunov_coefficient", point), self.case.lowered.of_conclusion.aside()
        for guard, value in meaning.pieces(term):
            region = self._granted & guard
            if isinstance(value, Rat) and not impossible(region):
                signs = next((s for s in (NEG, POS) if implies(region, atom(value, s))), None)
                lead = (
                    "At the Hopf point, the usual formula in the second and third derivatives gives"
                )
                try:
                    value, region = _on_equations(value, region)
                    shown, why = (
                        self.writer.signed(Inequality(region, (value,), signs), term)
                        if signs
                        else (compare(term, "==", self.writer.value(value)), [])
                    )
                    yield from (say(lead, shows=shown), *why)
                except OutOfReach:
                    yield say(f"{lead} an expression for {{}} that is too long to print.", term)

    def _normal_form(self, leaf: Node, site: Site) -> Iterator[Remark]:
        lead = "There"
        for title, about, guard, value in coefficients(leaf, site):
            if not impossible(region := self._granted & guard):
                try:
                    shown = self.writer.value(_on_equations(value, region)[0])
                    yield say(f"{lead} {title} is", *about, shows=shown)
                except OutOfReach:
                    yield say(f"{lead} {title} is too long to print.", *about)
                lead = "Where that is zero,"

    def _derivative(self, node: Node) -> Iterator[Remark]:
        quantity, parameter = self._expanded(node).args
        for label in (key for key in self.case.sites if key in quantity.names):
            yield say(
                "As {} varies, {} moves at the speed that differentiating the equilibrium equations gives (the implicit function theorem).",
                parameter,
                label,
            )
        yield say(
            "By the chain rule,", shows=compare(node, "==", self._value(self._expanded(node)))
        )

    def _is_denied_or_assumed(self, leaf: Node) -> bool:
        """Whether the proof needs to know where the leaf fails."""
        implication = self.case.implication
        return (leaf, True) in leaves(implication.hypothesis) or (leaf, False) in leaves(
            implication.conclusion
        )

    def _of_leaf(self, leaf: Node) -> Iterator[Remark]:
        word = word_of(leaf)
        if leaf.is_call(*LOCAL_PREDICATES):
            assert isinstance(word, Predicate) and word.criterion
            site = self.case.sites[leaf.args[0].text]
            if site not in self._shared:
                linear = Linearisation(self.case, site)
                yield from (*linear.matrix(), *linear.spectrum())
            yield say(word.criterion)
            if leaf.is_call("supercritical", "subcritical"):
                with suppress(*UNPRINTABLE):
                    yield from self._lyapunov_coefficient(leaf.args[0])
            with suppress(*UNPRINTABLE):
                yield from self._normal_form(leaf, site)
            if leaf.is_call("hopf") and leaf.args[1:]:
                yield say(
                    "The pair crosses the axis if the derivative of that determinant in {}, along the equilibrium, is not zero.",
                    leaf.args[1],
                )
            yield from self._reduced(leaf)
        elif leaf.is_call("all_equilibria"):
            listed_ = self._listed(TRUE, self.case.system.spec.fresh("E"))
            yield from (remark.mapped(_as_states) for remark in listed_)
        elif leaf.is_call(*COUNTING):
            if leaf.args[0].text not in self.case.sites:
                yield from self._listed(
                    picked_by(self.case.system, leaf.args[0].text), leaf.args[0].text
                )
        elif leaf.op == "compare":
            for term in _outermost_terms(leaf):
                yield from self._of_term(term)
            yield from self._reduced(leaf) if leaf.mentions("count") else ()
        elif isinstance(word, Predicate) and word.criterion and self._is_denied_or_assumed(leaf):
            yield say(word.criterion)
            yield from self._collapses()
            yield from self._reduced(leaf)

    def _collapses(self) -> Iterator[Remark]:
        ways = [
            (draws, way)
            for draws, way in collapses(self.case.system)
            if not impossible(draws & self.case.setting)
        ]
        if ways:
            yield say(
                "The origin is singular. With the states written as a radius times a direction, the field extends to radius zero; an equilibrium there, at which the radius and each absent ratio decay, attracts positive solutions."
            )
        for draws, way in ways:
            direction = listed(self.writer.value(u) for u in way)
            yield say(
                "In the direction {} there is one if", direction, shows=self.writer.condition(draws)
            )

    @cached_property
    def _shared(self) -> list[Site]:
        """The equilibria whose linearisation is a lemma: other claims are likely to need it too."""
        words = (n for n in self.case.implication.whole.walk() if n.is_call(*LOCAL_PREDICATES))
        used = {n.args[0].text for n in words} if self.case.system.parameters else set()
        return [site for key, site in self.case.sites.items() if key in used]

    def unnamed_point(self) -> Iterator[Remark]:
        """Where the equilibrium lies that a lemma is about, if the claim has no name for it."""
        system, named = self.case.system, {site.pattern for site in self.case.sites.values()}
        faces = {lemma.face for lemma in self.case.choice.lemmas if lemma.face} - named
        for site in (unnamed_site(system, face) for face in sorted(faces)):
            if site.explicit and shortened(site.branches[0].condition, self.case.setting) is TRUE:
                with suppress(*UNPRINTABLE):
                    point = listed(
                        self.writer.value(site.branches[0].value(c)) for c in site.coordinates
                    )
                    yield say("There is such an equilibrium, at", shows=point)

    def lemmas(self) -> Iterator[Certificate]:
        for site in self._shared:
            # Apart from this claim's hypothesis, so that it is the same for every claim.
            bare = self.case.implication.claim.saying(call("hopf", name(site.name)))
            (implication,), _ = implications(bare)
            faces = faces_of(implication, self.case.system)
            case = (
                case_of(implication, self.case.system, Choice((site.pattern,)))
                if (site.pattern,) in faces
                else self.case
            )
            with suppress(*UNPRINTABLE):
                yield Linearisation(case, case.sites[site.name]).lemma(
                    Working(case)._located(case.sites[site.name])
                )

    @cached_property
    def remarks(self) -> tuple[Remark, ...]:
        return tuple(self._worked_out())

    def _worked_out(self) -> Iterator[Remark]:
        statement, spec = self.case.implication.claim.statement, self.case.system.spec
        assert statement is not None
        # What is said of one equilibrium may hold only because another is there.
        labels = [*self.case.sites]
        if labels[1:] and not all(
            implies(self.case.system.assumed, context_in_parameters(s.condition, {key: s}), GLANCE)
            for key, s in self.case.sites.items()
        ):
            yield say(f"Here {slots(len(labels))} are taken to exist.", *labels)
        for site in (s for s in self.case.sites.values() if s not in self._shared):
            with suppress(*UNPRINTABLE):
                yield from self._located(site)
        for typed in _leaves(statement):
            # An abbreviation may hide a term, and then it is written out.
            leaf = (
                typed
                if {*_outermost_terms(typed)} or spec.is_plain(spec.expand(typed))
                else spec.expand(typed)
            )
            if not self.case.meaning().is_about_missing(spec.expand(leaf)):
                with suppress(*UNPRINTABLE):
                    yield from self._of_leaf(leaf)


def _as_states(node: Node) -> Node:
    return node.rewritten(lambda part: name(part.text) if part.op == "coord" else None)


def _equations_of(site: Site) -> Formula:
    return all_of(p for p in site.condition.conjuncts if any(a.signs == ZERO for a in p.atoms()))


def _on_equations(value: Rat, region: Formula) -> tuple[Rat, Formula]:
    """A costly quantity written out, after the region's equations have shortened its arguments."""
    plain = all_of(p for p in region.conjuncts if not any(isinstance(v, Deferred) for v in p.vars))
    while step := linear_step(plain, True):
        value, plain = substitute(value, {step.var: step.value}), step.formula
    for var in value.vars:
        if isinstance(var, Deferred) and (expansion := var.expanded()):
            value = substitute(value, {var: expansion[0]})
    return value, plain


def _leaves(statement: Node) -> list[Node]:
    sides = (
        statement.args
        if statement.op in IMPLICATIONS or statement.is_call("possible")
        else (statement,)
    )
    # The hypothesis of `A if B` is worked out first.
    ordered = sides[::-1] if statement.op == "if" else sides
    return [leaf for side in ordered for leaf, _ in leaves(side)]


def _outermost_terms(node: Node) -> Iterator[Node]:
    if term_of(node):
        yield node
    else:
        for arg in node.args:
            yield from _outermost_terms(arg)
