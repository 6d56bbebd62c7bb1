"""The data of the live panel: the field and the conditions as trees, which `templates/panel.js` evaluates."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterable, Iterator
from typing import Any

from ..audit.results import Checked, Outcome
from ..derive.records import Derivation
from ..kernel.judge import REFUTED
from ..kernel.words import spoken_of
from ..language.kinds import ODE
from ..language.records import Assignments, Document, Spec
from ..language.syntax import (
    ELEMENTARY,
    IMPLICATIONS,
    PI,
    Node,
    call,
    compare,
    name,
    number,
    unnamed,
)
from ..language.validation import constant_value
from .blocks import Cell, Panel

_STRUCTURE = ("sum", "mul", "neg", "inv", "pow", "and", "or", "not")
# More would be a wall of text; a longer condition is not read.
_MOST_CONDITIONS, _LONGEST = 16, 60
# Round values tend to put an equilibrium at 1, where an orbit would show nothing.
_START = 0.5


class _NoTree(Exception):
    """The formula speaks of something that the page does not compute."""


def _tree(node: Node, spec: Spec) -> list[Any]:
    if node == PI or (node == name("pi") and "pi" not in spec.taken):
        return ["num", math.pi]
    if node.op == "num" and math.isfinite(value := float(node.text)):
        return ["num", value]
    if node.op == "bool":
        return ["and" if node.text == "true" else "or"]
    if node.op == "name" and node.text in (*spec.states, *spec.parameters):
        return ["name", node.text]
    if node.op == "coord":
        return ["name", f"{node.args[0].text}.{node.text}"]
    if node.op == "compare" and "~=" not in node.text:
        return ["and", *([p.text, *(_tree(side, spec) for side in p.args)] for p in node.conjuncts)]
    if node.op in _STRUCTURE or node.is_call(*ELEMENTARY):
        return [node.text or node.op, *(_tree(arg, spec) for arg in node.args)]
    raise _NoTree


def _tree_or_none(node: Node, spec: Spec) -> list[Any] | None:
    try:
        return _tree(spec.expand(unnamed(node)), spec)
    except _NoTree:
        return None


def _float(node: Node) -> float:
    """NaN unless it is a real number."""
    if (exact := constant_value(node)) is not None:
        return float(exact) if abs(exact) < sys.float_info.max else math.nan
    from ..language.symbolic import to_sympy

    value = to_sympy(node, {}).evalf()
    return float(value) if value.is_real else math.nan


def _floats(values: Assignments) -> dict[str, float]:
    found = ((key, _float(node)) for key, node in values if not node.names)
    return {key: x for key, x in found if math.isfinite(x)}


def _panel(
    document: Document,
    named: Assignments,
    conditions: Iterable[tuple[Cell, Node, str | None]],
    fallback: Assignments,
) -> Panel | None:
    """Each condition has its words, its formula, and the equilibrium that it presupposes.

    A parameter to which the document gives no value starts at its `fallback`.
    """
    spec = document.spec
    if spec.kind != ODE:
        return None
    field = [_tree_or_none(f, spec) for f in spec.equations]
    if None in field or (len(spec.states) == 1 and not spec.parameters):
        return None
    values, start = _floats(spec.values), _floats(spec.start)
    for example in document.examples[:1]:
        values, start = _floats(example.values) | values, _floats(example.start) | start
    values = _floats(fallback) | values
    trees = {cell: (_tree_or_none(node, spec), about) for cell, node, about in conditions}
    kept = [(cell, tree, about) for cell, (tree, about) in trees.items() if tree][:_MOST_CONDITIONS]
    return Panel(
        {
            "states": list(spec.states), "parameters": list(spec.parameters), "real": sorted(spec.real), "field": field,
            "values": [values.get(key, 1.0) for key in spec.parameters], "start": [start.get(x, _START) for x in spec.states],
            "assume": _tree_or_none(spec.assume, spec),
            "named": [[key, tree] for key, node in named if (tree := _tree_or_none(node, spec))],
            "conditions": [[tree, about] for _, tree, about in kept],
        },
        tuple(cell for cell, _, _ in kept),
    )  # fmt: skip


def _is_readable(condition: Node | None) -> bool:
    return condition is not None and condition.op != "bool" and unnamed(condition).size <= _LONGEST


def panel_of_derivation(derivation: Derivation) -> Panel | None:
    conditions: list[tuple[Cell, Node, str | None]] = []
    for whole in derivation.shown:
        entry, census = whole.authored or whole, whole.root.census if whole.root else ()
        for size, row in census[1:]:
            conditions.append(
                (
                    (compare(call("count", name(entry.name)), "==", number(size)), ": ", row),
                    row,
                    None,
                )
            )
        for word, condition, about in (
            ("exists", None if census else entry.exists, None),
            ("stable", entry.stable, entry.name),
        ):
            if condition and _is_readable(condition):
                conditions.append(
                    ((call(word, name(entry.name)), ": ", condition), condition, about)
                )
    return _panel(
        derivation.document,
        tuple((e.name, e.where) for e in derivation.shown),
        conditions,
        derivation.overview.example,
    )


def _stated_conditions(outcome: Outcome) -> Iterator[tuple[Cell, Node, str | None]]:
    """The conditions of a claim that failed and of its correction; and exact ones from any claim."""
    is_refuted, spec = outcome.verdict is REFUTED, outcome.claim.spec
    sources = [
        (outcome.correction, "corrected"),
        (outcome.sharper, "exact"),
        (outcome.claim.statement if is_refuted else None, "as stated"),
    ]
    for statement, status in sources:
        if (
            statement
            and statement.op in IMPLICATIONS
            and statement.args[0].op == "call"
            and _is_readable(statement.args[1])
        ):
            subject, condition = statement.args
            about = next(iter(spoken_of(subject, dict(spec.equilibria))), None)
            yield (subject, f" ({status}): ", condition), condition, about


def panel_of_paper(paper: Checked) -> Panel | None:
    conditions = (c for outcome in paper.outcomes for c in _stated_conditions(outcome))
    witnesses = (
        o.witness for o in paper.outcomes if o.witness and any("." in key for key, _ in o.witness)
    )
    return _panel(paper.document, paper.document.spec.equilibria, conditions, next(witnesses, ()))


def witness_data(outcome: Outcome) -> dict[str, Any] | None:
    """The parameters and the start at which the panel shows a refutation."""
    spec = outcome.claim.spec
    if outcome.verdict is not REFUTED:
        return None
    known = (
        _floats(spec.values)
        | _floats(tuple((f"{x}(0)", n) for x, n in spec.start))
        | _floats(outcome.witness or ())
    )
    values = [known.get(key) for key in spec.parameters]
    start = [known.get(f"{x}(0)", known.get(x)) for x in spec.states]
    return (
        {"values": values, "start": start}
        if outcome.witness is not None or None not in values
        else None
    )
