"""What happens at each border of an equilibrium's conditions. Each statement is proved."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..language.records import Claim, Spec
from ..language.remarks import Remark, say
from ..language.syntax import (
    FALSE_NODE,
    TRUE_NODE,
    Node,
    call,
    compare,
    conjunction,
    listed,
    name,
    number,
    unnamed,
)
from .details import proved_conditions
from .records import DIRECTIONS, Entry, Theorem
from .vouching import about, proof_of

# A border with more leaves is of no use in a table.
_LONGEST = 30


def _borders(condition: Node | None, spec: Spec) -> list[Node]:
    """Each inequality in the parameters as an equation, with the conditions that stand beside it."""
    if (
        condition is None
        or not spec.is_plain(unnamed(condition))
        or unnamed(condition).size > 2 * _LONGEST
    ):
        return []
    leaves = [n for part in condition.conjuncts for n in (part.args if part.op == "or" else [part])]
    return [
        Node("compare", n.args, "==")
        for n in leaves
        if n.op == "compare" and n.text[0] in "<>" and unnamed(n).size <= _LONGEST
    ]


def _holds_on(claim: Claim, border: Node, statement: Node) -> bool:
    return bool(proof_of(claim, Node("if", (statement, unnamed(border)))))


def _provisos(border: Node, theorems: Sequence[Theorem]) -> list[Node]:
    """What a theorem asks for, beyond this border, to make it transcritical."""
    conditions = (
        t.statement.args[1].conjuncts
        for t in theorems
        if t.statement.op == "if" and t.statement.mentions("transcritical")
    )
    return next(
        ([part for part in parts if part != border] for parts in conditions if border in parts), []
    )


def _direction(claim: Claim, label: Node, given: Node, varied: Node) -> Remark | None:
    """Where `given` holds: the direction of the bifurcation, or when it has each."""
    there = replace(claim, spec=claim.spec.narrowed(given))
    found: dict[str, Node] = {}
    for word in DIRECTIONS:
        exact, sufficient, _ = proved_conditions(there, call(word, label, varied), _LONGEST)
        if (condition := exact or sufficient) == TRUE_NODE:
            return say(word)
        found |= {word: condition} if condition and condition != FALSE_NODE else {}
    return say(", and ".join(f"{w} if {{}}" for w in found), *found.values()) if found else None


def _at_border(claim: Claim, label: Node, border: Node, provisos: list[Node]) -> Remark | None:
    """What happens where a real eigenvalue changes its sign."""
    own = unnamed(border)
    # A parameter that stands there once crosses the border at non-zero speed.
    varied = next((n for n in own.walk() if n.op == "name" and [*own.walk()].count(n) == 1), None)
    plain = _holds_on(claim, border, call("transcritical", label))
    if not plain and varied and _holds_on(claim, border, call("pitchfork", label, varied)):
        return say("a pitchfork bifurcation")
    if plain or provisos:
        event = say(
            "a transcritical bifurcation" + " if {}" * (not plain),
            *[conjunction(provisos)] * (not plain),
        )
    elif _holds_on(claim, border, compare(call("det", label), "==", number(0))):
        event, provisos = say("an eigenvalue is zero"), []
    else:
        return None
    given = unnamed(conjunction([border, *([] if plain else provisos)]))
    side = _direction(claim, label, given, varied) if varied else None
    return Remark((*event.words, " (", *side.words, ")"), None) if side else event


def _at_hopf(entry: Entry, theorems: Sequence[Theorem]) -> Remark:
    crosses = entry.at_hopf and any(
        c.op == "bool" and c.text == "true" for _, c in entry.at_hopf.crossings
    )
    what = "Hopf bifurcation" if crosses else "Hopf point"
    kinds = {"supercritical": f"a supercritical {what}", "subcritical": f"a subcritical {what}", "center": "a centre"}  # fmt: skip
    proved = (
        text for word, text in kinds.items() if any(t.statement.mentions(word) for t in theorems)
    )
    return say(next(proved, f"a {what}"))


def events(
    spec: Spec, entry: Entry, others: Sequence[Entry], theorems: Sequence[Theorem]
) -> Iterator[tuple[Node, Remark]]:
    """`entry` has its authored twin, and `theorems` are about it."""
    shown, label = entry.authored or entry, name(entry.name)
    claim, point = about(spec, entry), listed(entry.coordinates)
    for border in _borders(shown.exists, spec) if spec.is_plain(point) else ():
        for other in others:
            there = listed(other.coordinates)
            if (
                other.name != entry.name
                and spec.is_plain(there)
                and _holds_on(claim, border, compare(point, "==", there))
            ):
                yield border, say("it meets {}", other.name)
                break
    hopf = shown.hopf.conjuncts if shown.hopf and shown.hopf.op != "bool" else []
    for border in (b for b in _borders(shown.stable, spec) if b not in hopf):
        if event := _at_border(claim, label, border, _provisos(border, theorems)):
            yield border, event
    for _, row in entry.root.census if entry.root else ():
        for border in _borders(row, spec):
            if (
                border.args[0].op == "named"
                and border.args[1] == number(0)
                and _holds_on(claim, border, compare(call("det", label), "==", number(0)))
            ):
                yield border, say("two of them merge")
    if hopf:
        yield conjunction(hopf), _at_hopf(entry, theorems)
