"""SBML, through libSBML. A species is its concentration, unless it has only substance units."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import reduce
from typing import Any
from xml.parsers import expat

from ...errors import InputError
from ...language.parser import MOST_LEAVES, REFUSED, parse
from ...language.syntax import PI, Node, name, negated, number
from ...language.validation import constant_value
from .. import elementary
from ..assembly import MOST_DEPTH
from .draft import Draft, Quantity

_PIECEWISE = ("abs", "ceiling", "quotient", "rem")
# These only draw or describe a model.
_DECORATIVE = ("layout", "render", "groups")


def read_sbml(text: str, source: str) -> Draft:
    try:
        import libsbml
    except ImportError:
        raise InputError(
            f"{source}: SBML is read through libSBML; run: pip install 'predprey-sym[sbml]'"
        ) from None
    # The text is decoded already, whatever its declaration says.
    text = re.sub(r"\A(\s*)(?:<\?xml[^>\n]*>)?", r'<?xml version="1.0" encoding="UTF-8"?>\1', text)
    _check_xml(text, source)
    document = libsbml.readSBMLFromString(text)
    for error in map(document.getError, range(document.getNumErrors())):
        # Faults in notes and annotations leave the mathematics whole.
        if error.getSeverity() >= libsbml.LIBSBML_SEV_ERROR and error.getErrorId() // 100 not in (
            104,
            108,
        ):
            raise InputError(
                f"{source}:{error.getLine()}: this is not valid SBML: {error.getShortMessage()}"
            )
    if document.getModel() is None:
        raise InputError(f"{source}:1: this file holds no SBML model")
    return _Sbml(libsbml, document.getModel(), source).draft()


def _check_xml(text: str, source: str) -> None:
    """libSBML expands entities, descends without a limit, and passes over what packages add."""
    parser, depth = expat.ParserCreate(namespace_separator=" "), 0

    def refuse(cause: str) -> None:
        raise InputError(f"{source}:{parser.CurrentLineNumber}: {cause}")

    def step(change: int, tag: str) -> None:
        nonlocal depth
        package = re.match(r"http://www.sbml.org/sbml/level3/version\d+/(\w+)/", tag)
        if package and package[1] not in _DECORATIVE:
            refuse(f"the SBML package '{package[1][:40]}' is not supported")
        depth += change
        if depth > MOST_DEPTH:
            refuse(f"nested more than {MOST_DEPTH} deep")

    parser.StartElementHandler = lambda tag, _: step(1, tag)
    parser.EndElementHandler = lambda tag: step(-1, tag)
    parser.StartDoctypeDeclHandler = lambda *_: refuse("SBML has no DOCTYPE")
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise InputError(
            f"{source}:{error.lineno}: this is not XML: {expat.ErrorString(error.code)}"
        ) from None


def _decimal(value: float) -> Node | None:
    if not math.isfinite(value):
        return None
    return parse(repr(value).removesuffix(".0"))


def _without(factor: Node, term: Node) -> Node | None:
    """`term / factor`, if the factor stands in it."""
    if term == factor:
        return number(1)
    if term.op == "neg":
        inner = _without(factor, term.args[0])
        return inner and negated(inner)
    if term.op == "mul" and factor in term.args:
        rest = list(term.args)
        rest.remove(factor)
        return reduce(elementary.times, rest, number(1))
    return None


class _Sbml:
    def __init__(self, libsbml: Any, model: Any, source: str) -> None:
        self.libsbml, self.model, self.source = libsbml, model, source
        self.reactions = {r.getId(): r for r in model.getListOfReactions()}
        references = (s for r in self.reactions.values() for _, s in _references(r) if s.isSetId())
        lists = (
            model.getListOfSpecies(),
            model.getListOfParameters(),
            model.getListOfCompartments(),
            references,
        )
        self.elements: dict[str, Any] = {}
        for element in (element for listed in lists for element in listed):
            if self.elements.setdefault(element.getId(), element) is not element:
                raise self.refusal(element, f"the id '{element.getId()[:40]}' is used twice")
        rules = list(model.getListOfRules())
        self.assigned = {rule.getVariable(): rule for rule in rules if rule.isAssignment()}
        self.driven = {rule.getVariable(): rule for rule in rules if rule.isRate()}
        self.initial = {a.getSymbol(): a for a in model.getListOfInitialAssignments()}
        self.quantities: dict[str, Quantity] = {}
        self.starts: dict[str, Node | None] = {}
        self.written = 0

    def place(self, element: Any) -> str:
        return f"{self.source}:{element.getLine()}"

    def refusal(self, element: Any, cause: str) -> InputError:
        return InputError(f"{self.place(element)}: {cause}")

    def check(self) -> None:
        for event in self.model.getListOfEvents():
            raise self.refusal(
                event,
                "an event makes the solution jump; events and piecewise terms are not supported",
            )
        for rule in self.model.getListOfRules():
            if rule.isAlgebraic():
                raise self.refusal(rule, "algebraic constraints are not supported")
            if rule.getVariable() not in self.elements:
                raise self.refusal(rule, f"unknown name '{rule.getVariable()[:40]}'")
        for reaction in self.reactions.values():
            if reaction.isSetFast() and reaction.getFast():
                raise self.refusal(
                    reaction,
                    "a fast reaction is an algebraic constraint, and those are not supported",
                )

    def draft(self) -> Draft:
        self.check()
        changes: dict[str, dict[str, Node]] = {}
        for reaction in self.reactions.values():
            for sign, reference in _references(reaction):
                if (species := self.model.getSpecies(reference.getSpecies())) is None:
                    raise self.refusal(
                        reference, f"unknown species '{reference.getSpecies()[:40]}'"
                    )
                if not (species.getBoundaryCondition() or species.getConstant()):
                    net = changes.setdefault(species.getId(), {})
                    add = elementary.plus if sign > 0 else elementary.minus
                    count = add(net.get(reaction.getId(), number(0)), self.stoichiometry(reference))
                    whole = constant_value(count)
                    net[reaction.getId()] = count if whole is None else number(whole)
        rates = {}
        for key, element in list(self.elements.items()):
            if key in changes and (key in self.driven or key in self.assigned):
                raise self.refusal(element, f"'{key}' is changed both by reactions and by a rule")
            if key in self.driven:
                rates[key] = self.math(self.driven[key])
            elif key in changes:
                terms = (
                    self.change(element, r, n) for r, n in changes[key].items() if n != number(0)
                )
                rates[key] = reduce(elementary.plus, terms, number(0))
        if not rates:
            raise self.refusal(
                self.model,
                "no differential equation was found: nothing is changed by a reaction or a rate rule",
            )
        definitions: dict[str, Node] = {}
        wanted = [*rates, *(key for node in rates.values() for key in node.names)]
        for key in wanted:
            if key not in self.quantities:
                element = self.elements[key]
                if key not in rates and (formula := self.definition(key, rates)):
                    definitions[key] = formula
                    wanted += formula.names
                value = None if key in definitions else self.start(key)
                self.quantities[key] = Quantity(
                    [*dict.fromkeys((key.rpartition(".")[2], key))], value, self.place(element)
                )
        warnings = ["the model's constraints are not read"] * bool(self.model.getNumConstraints())
        return Draft(rates, self.quantities, warnings, definitions)

    def definition(self, key: str, states: Mapping[str, Node]) -> Node | None:
        """A rule; or an initial assignment from constants, which keeps them as the parameters."""
        if key in self.assigned:
            return self.math(self.assigned[key])
        if self.model.getSpecies(key):
            self.volume(self.elements[key])
        formula = self.math(self.initial[key]) if key in self.initial else None
        if formula and formula.names and {*formula.names}.isdisjoint((*states, *self.assigned)):
            return formula
        return None

    def volume(self, species: Any) -> Node:
        """What the amount is divided by, to give the value of the species."""
        key = species.getCompartment()
        if (compartment := self.model.getCompartment(key)) is None:
            raise self.refusal(species, f"unknown compartment '{key[:40]}'")
        if species.getHasOnlySubstanceUnits():
            return number(1)
        if key in self.driven or (key in self.assigned and self.varies(key)):
            raise self.refusal(
                compartment, "a concentration in a compartment that changes size is not supported"
            )
        return self.symbol(key, species)

    def varies(self, key: str) -> bool:
        if key in self.assigned:
            return any(map(self.varies, self.math(self.assigned[key]).names))
        species = self.model.getSpecies(key)
        return key in self.driven or bool(species and not species.getConstant())

    def is_ruled(self, key: str) -> bool:
        return key in self.assigned or key in self.driven or key in self.initial

    def stoichiometry(self, reference: Any) -> Node:
        if reference.isSetStoichiometryMath():
            return self.math(reference.getStoichiometryMath())
        if reference.isSetId() and self.is_ruled(reference.getId()):
            return name(reference.getId())
        if stated := _decimal(reference.getStoichiometry()):
            return elementary.over(stated, number(reference.getDenominator()))
        raise self.refusal(reference, "this stoichiometry has no value")

    def change(self, species: Any, reaction: str, count: Node) -> Node:
        if factor := species.getConversionFactor() or self.model.getConversionFactor():
            count = elementary.times(count, self.symbol(factor, species))
        rate, volume = self.rate(self.reactions[reaction]), self.volume(species)
        return elementary.times(count, _without(volume, rate) or elementary.over(rate, volume))

    def rate(self, reaction: Any) -> Node:
        if (law := reaction.getKineticLaw()) is None:
            raise self.refusal(reaction, f"the reaction '{reaction.getId()}' has no kinetic law")
        own = {}
        for local in (
            law.getListOfLocalParameters() if law.getLevel() > 2 else law.getListOfParameters()
        ):
            key = f"{reaction.getId()}.{local.getId()}"
            value = _decimal(local.getValue()) if local.isSetValue() else None
            self.elements.setdefault(key, local)
            self.starts[key] = value
            own[local.getId()] = name(key)
        return self.math(law, own)

    def start(self, key: str) -> Node | None:
        """The number that a name has at time zero, if it has one."""
        if key not in self.starts:
            self.starts[key] = None
            formula = self.initial_formula(key)
            known = (
                {word: self.start(word) or name(word) for word in formula.names} if formula else {}
            )
            value = formula and self.bounded(formula.subs(known), self.elements[key])
            self.starts[key] = None if not value or value.names else value
        return self.starts[key]

    def initial_formula(self, key: str) -> Node | None:
        element = self.elements[key]
        if rule := self.assigned.get(key) or self.initial.get(key):
            return self.math(rule)
        if self.model.getCompartment(key):
            return _decimal(element.getSize()) if element.isSetSize() else None
        if self.model.getParameter(key):
            return _decimal(element.getValue()) if element.isSetValue() else None
        if not self.model.getSpecies(key):
            return _decimal(element.getStoichiometry())
        if element.isSetInitialAmount():
            amount = _decimal(element.getInitialAmount())
            return amount and elementary.over(amount, self.volume(element))
        given = (
            _decimal(element.getInitialConcentration())
            if element.isSetInitialConcentration()
            else None
        )
        if given and element.getHasOnlySubstanceUnits():
            return elementary.times(given, self.symbol(element.getCompartment(), element))
        return given

    def symbol(self, key: str, user: Any) -> Node:
        if key in self.reactions:
            return self.rate(self.reactions[key])
        if key not in self.elements:
            raise self.refusal(user, f"unknown name '{key[:40]}'")
        compartment = self.model.getCompartment(key)
        # A compartment of size one is a formality.
        is_unit = compartment and (compartment.getSize() == 1 or not compartment.isSetSize())
        return number(1) if is_unit and not self.is_ruled(key) else name(key)

    def bounded(self, node: Node, owner: Any) -> Node:
        self.written += 1
        if node.size > MOST_LEAVES or self.written > 20 * MOST_LEAVES:
            raise self.refusal(
                owner, f"written out, this is too large (the limit is {MOST_LEAVES:,} symbols)"
            )
        return node

    def math(self, owner: Any, own: Mapping[str, Node] | None = None) -> Node:
        if not owner.isSetMath():
            raise self.refusal(owner, "this has no formula")
        return self.formula(owner.getMath(), owner, own or {})

    def formula(self, tree: Any, owner: Any, own: Mapping[str, Node]) -> Node:
        kind, sbml = tree.getType(), self.libsbml
        if tree.isNumber():
            return self.literal(tree, owner)
        if kind == sbml.AST_NAME:
            return own.get(tree.getName()) or self.symbol(tree.getName(), owner)
        if kind in (sbml.AST_CONSTANT_PI, sbml.AST_CONSTANT_E):
            return PI if kind == sbml.AST_CONSTANT_PI else elementary.applied("exp", number(1))
        if kind == sbml.AST_NAME_TIME:
            raise self.refusal(
                owner, "the equation depends on time itself; explicit time is not supported"
            )
        word = (
            "delay"
            if kind == sbml.AST_FUNCTION_DELAY
            else tree.getName() or tree.getOperatorName() or ""
        )
        if kind != sbml.AST_FUNCTION and word not in elementary.HYPERBOLIC:
            is_piecewise = word in _PIECEWISE or tree.isRelational() or tree.isLogical()
            if cause := REFUSED.get("max" if is_piecewise else word):
                raise self.refusal(owner, f"'{word}' {cause}")
        given = [self.formula(tree.getChild(k), owner, own) for k in range(tree.getNumChildren())]
        if kind == sbml.AST_FUNCTION:
            return self.bounded(self.called(word, given, owner), owner)
        if (node := _operation(word, given)) is None:
            raise self.refusal(owner, f"'{word[:40]}' with {len(given)} arguments is not supported")
        return self.bounded(node, owner)

    def literal(self, tree: Any, owner: Any) -> Node:
        if tree.isInteger() or (tree.isRational() and tree.getDenominator()):
            return number(Fraction(tree.getNumerator(), tree.getDenominator()))
        is_scaled = tree.getType() == self.libsbml.AST_REAL_E and abs(tree.getExponent()) < 999
        digits = f"{tree.getMantissa():.17f}e{tree.getExponent()}" if is_scaled else tree.getReal()
        if (node := _decimal(float(digits))) is None:
            raise self.refusal(owner, "this number is not finite")
        return node

    def called(self, word: str, given: list[Node], owner: Any) -> Node:
        function = self.model.getFunctionDefinition(word)
        if not function or not function.getBody() or function.getNumArguments() != len(given):
            raise self.refusal(owner, f"no function '{word[:40]}' takes {len(given)} arguments")
        formals = (function.getArgument(k).getName() for k in range(len(given)))
        return self.formula(function.getBody(), function, dict(zip(formals, given, strict=True)))


def _references(reaction: Any) -> Iterator[tuple[int, Any]]:
    yield from ((1, reference) for reference in reaction.getListOfProducts())
    yield from ((-1, reference) for reference in reaction.getListOfReactants())


def _operation(word: str, given: list[Node]) -> Node | None:
    match word, given:
        case "plus", _:
            return reduce(elementary.plus, given, number(0))
        case "times", _:
            return reduce(elementary.times, given, number(1))
        case "minus", [a]:
            return negated(a)
        case "minus", [a, b]:
            return elementary.minus(a, b)
        case "divide", [a, b]:
            return elementary.over(a, b)
        case "power", [a, b]:
            return elementary.raised(a, b)
        case "root", [degree, a]:
            is_square = constant_value(degree) == 2
            return (
                elementary.applied("sqrt", a)
                if is_square
                else elementary.raised(a, elementary.over(number(1), degree))
            )
        case "log", [base, a]:
            return elementary.over(elementary.applied("log", a), elementary.applied("log", base))
        case _, [a] if word in ("ln", "exp", *elementary.HYPERBOLIC):
            return elementary.applied("log" if word == "ln" else word, a)
    return None
