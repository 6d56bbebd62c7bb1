"""A model as SBML Level 3, with a rate rule for each state. This needs no libSBML."""

from __future__ import annotations

from collections.abc import Iterator
from decimal import Decimal
from xml.etree.ElementTree import Comment, Element, SubElement, indent, tostring

from ..language.records import Spec
from ..language.syntax import PI, Node, added, number, quotient
from .listing import Listing, Notation

_COMPARTMENT = "habitat"
# Simulators give these words their own meaning.
_NOTATION = Notation((_COMPARTMENT, "time", "avogadro", "pi"), longest=200)
_OPERATORS = {
    "sum": "plus",
    "mul": "times",
    "neg": "minus",
    "pow": "power",
    "log": "ln",
    "sqrt": "root",
    "exp": "exp",
}


def _applied(operator: str, *operands: Node) -> Element:
    element = Element("apply")
    element.extend([Element(operator), *map(_mathml, operands)])
    return element


def _mathml(node: Node) -> Element:
    if node == PI:
        return Element("pi")
    if node.op in ("num", "name"):
        leaf = Element("ci" if node.op == "name" else "cn")
        leaf.text = node.text if node.op == "name" else f"{Decimal(node.text):f}"
        return leaf
    last = node.args[-1]
    if node.op == "inv":
        return _applied("divide", number(1), last)
    if node.op == "mul" and any(factor.op == "inv" for factor in node.args):
        above = quotient(factor for factor in node.args if factor.op != "inv")
        return _applied("divide", above, quotient(f.args[0] for f in node.args if f.op == "inv"))
    if node.op == "sum" and last.op == "neg":
        return _applied("minus", added(node.args[:-1]), last.args[0])
    return _applied(_OPERATORS[node.text if node.op == "call" else node.op], *node.args)


def _with_math(tag: str, node: Node, **attributes: str) -> Element:
    element = Element(tag, attributes)
    SubElement(element, "math", xmlns="http://www.w3.org/1998/Math/MathML").append(_mathml(node))
    return element


def _lists(model: Listing) -> Iterator[tuple[str, list[Element]]]:
    decimals = {
        word: model.text(node)
        for word, node in model.numbers.items()
        if (node.args[0] if node.op == "neg" else node).op == "num"
    }

    def given(word: str, attribute: str) -> dict[str, str]:
        return {"id": word} | ({attribute: decimals[word]} if word in decimals else {})

    flags = dict.fromkeys(("hasOnlySubstanceUnits", "boundaryCondition", "constant"), "false")
    flags["compartment"] = _COMPARTMENT
    place = Element(
        "compartment", id=_COMPARTMENT, spatialDimensions="3", size="1", constant="true"
    )
    yield "Compartments", [place]
    yield (
        "Species",
        [Element("species", given(x, "initialConcentration") | flags) for x in model.states],
    )
    yield (
        "Parameters",
        [Element("parameter", given(p, "value"), constant="true") for p in model.parameters],
    )
    exact = {word: node for word, node in model.numbers.items() if word not in decimals}
    yield (
        "InitialAssignments",
        [_with_math("initialAssignment", n, symbol=w) for w, n in exact.items()],
    )
    rates = zip(model.states, model.rates, strict=True)
    yield "Rules", [_with_math("rateRule", rate, variable=state) for state, rate in rates]


def as_sbml(spec: Spec) -> str:
    model = Listing(spec, _NOTATION)
    root = Element(
        "sbml", xmlns="http://www.sbml.org/sbml/level3/version2/core", level="3", version="2"
    )
    root.extend(Comment(f" {line} ") for line in model.notes())
    body = SubElement(root, "model")
    for kind, entries in _lists(model):
        if entries:
            SubElement(body, f"listOf{kind}").extend(entries)
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'
