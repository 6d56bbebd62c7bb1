"""Compose the report on a model: its results, or the worked steps that lead to them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..derive.records import Bifurcations, Derivation, Numbers, Scaling
from ..language.syntax import TRUE_NODE, Node, call, compare, conjunction, name
from ..language.text import as_text
from .blocks import (
    Block,
    Display,
    Inline,
    Strong,
    assigned,
    heading,
    model_blocks,
    paragraph,
    sentences,
    table,
)
from .english import in_words, with_formulas, worded
from .equilibria import entry_blocks, summary_table
from .notation import with_notation
from .panel import panel_of_derivation
from .theorems import Numbering


def _scaling(scaling: Scaling, before: int, level: int) -> Iterator[Block]:
    yield heading(level, "Scaling")
    time = name(scaling.substitutions[0][0])
    yield paragraph(
        f"These substitutions take the number of parameters from {before} to {len(scaling.parameters)}: ",
        *assigned(scaling.substitutions), ". With ", time, " as the time, the equations become",
    )  # fmt: skip
    for state, node in scaling.equations:
        yield Display(compare(call("rate", name(state), time), "=", node))


def _short(numbers: tuple[Node, ...]) -> str:
    return "(" + ", ".join(f"{float(as_text(n)):.6g}" for n in numbers) + ")"


def _standing(equilibria: tuple[Numbers, ...]) -> str:
    return "; ".join(f"{_short(e.coordinates)} {e.kind}" for e in equilibria) or "none"


def _bifurcations(found: Bifurcations, level: int) -> Iterator[Block]:
    key = found.sweep.parameter
    yield heading(
        level,
        "Bifurcations as ",
        name(key),
        f" goes from {float(found.sweep.low):g} to {float(found.sweep.high):g}",
    )
    rows: list[tuple[Inline, ...]] = []
    for point in found.points:
        hopf = (
            f", frequency {_short((point.frequency,))[1:-1]}, Re c1 {_short((point.lyapunov_coefficient,))[1:-1]}"
            if point.frequency and point.lyapunov_coefficient
            else ""
        )
        side = f", {point.direction}" if point.direction else ""
        rows.append((as_text(point.value), _short(point.coordinates), point.kind + side + hopf))
    yield (
        table((name(key), "equilibrium", "type"), rows)
        if rows
        else paragraph("No equilibrium changes its stability in this range.")
    )
    if not found.complete:
        yield paragraph("These points come from a search for sign changes, which may miss some.")
    for s in found.stretches:
        yield paragraph(
            "For ",
            Node("compare", (s.low, name(key), s.high), "< <"),
            ", shown at ",
            compare(name(key), "=", s.sample),
            f": {_standing(s.equilibria)}.",
            *_long_run(s.long_run),
        )


def _long_run(statements: Sequence[Node]) -> Iterator[Inline]:
    if statements:
        yield " At that value, "
        yield from in_words(conjunction(statements))
        for label in conjunction(statements).names:
            yield from (", where ", name(label), " is the positive equilibrium")
        yield "."


def _general(derivation: Derivation, level: int) -> Iterator[Block]:
    overview = derivation.overview
    if overview.undefined:
        yield paragraph(
            "The field is undefined, and so has no equilibrium, where ", overview.undefined, "."
        )
    for total in overview.conserved:
        yield paragraph("The total ", total, " is conserved.")
    if overview.conserved:
        yield paragraph(
            "Each value of it has equilibria of its own, so zero is always an eigenvalue, and no equilibrium attracts all its neighbours. Stability is a question for one value of the total, which the reduced model below answers."
        )
    if overview.nullclines:
        yield heading(level, "Nullclines")
        yield from sentences(overview.nullclines)
        yield paragraph(
            "An equilibrium lies on a nullcline of every state. We take the cases in turn, by which states are zero."
        )
    if overview.jacobian:
        yield heading(level, "Jacobian")
        lead = "Differentiate each equation by each state. Near an equilibrium this matrix governs small disturbances: "
        yield paragraph(
            lead if overview.nullclines else "",
            compare(call("jacobian"), "=", overview.jacobian),
            ".",
        )


def _theorems(derivation: Derivation, numbering: Numbering, level: int) -> Iterator[Block]:
    shown = {None, *(entry.name for entry in derivation.shown)}
    theorems = [theorem for theorem in derivation.theorems if theorem.about in shown]
    conditional = {e.name for e in derivation.shown if e.exists != TRUE_NODE and not e.numbers}
    yield from [heading(level, "Beyond linearisation")] if theorems else []
    for theorem in theorems:
        if theorem.written:
            yield from numbering.theorem(theorem.written)
        else:
            method = theorem.certificates[-1].theorem if theorem.certificates else "normal forms"
            lead: list[Inline] = (
                ["Where ", name(theorem.about), " exists: "]
                if theorem.about in conditional and theorem.about
                else []
            )
            yield paragraph(*worded([*lead, theorem.statement]), f" (by {method}).")


def _results(derivation: Derivation, steps: bool, level: int) -> Iterator[Block]:
    overview, numbering = derivation.overview, Numbering()
    yield from _general(derivation, level)
    if not derivation.equilibria and not derivation.notes:
        yield paragraph("There is no equilibrium in the domain.")
    for entry in derivation.shown:
        yield from entry_blocks(entry, steps, level)
        for proposition in entry.propositions:
            yield from numbering.theorem(proposition, "Proposition")
    for section in overview.integration:
        yield heading(level, *section.title.words)
        yield from sentences(section.remarks)
    if overview.solutions and not overview.integration:
        yield heading(level, "Solutions")
        yield from (paragraph(statement, ".") for statement in overview.solutions)
    yield from _theorems(derivation, numbering, level)


def _body(derivation: Derivation, steps: bool, level: int) -> Iterator[Block]:
    overview, spec = derivation.overview, derivation.document.spec
    yield from model_blocks(derivation.document)
    yield from (
        paragraph(Strong("Note: "), *with_formulas(note, spec)) for note in derivation.notes
    )
    blocks = list(_results(derivation, steps, level))
    if overview.scaling:
        blocks += _scaling(overview.scaling, len(spec.parameters), level)
    if derivation.bifurcations:
        blocks += _bifurcations(derivation.bifurcations, level)
    if derivation.shown:
        blocks += [heading(level, "Summary"), summary_table(derivation.shown)]
        if any(entry.border and not entry.numbers for entry in derivation.shown):
            blocks.append(
                paragraph(
                    "The conditions for stability leave out the non-hyperbolic borders named above."
                )
            )
    blocks += filter(None, [panel_of_derivation(derivation)])
    yield from with_notation(blocks, spec)
    if derivation.reduced:
        yield heading(level - 1, "The reduced model, for one value of the conserved total")
        yield from _body(derivation.reduced, steps, level)


def _without_proofs(derivation: Derivation) -> Derivation:
    return replace(
        derivation,
        equilibria=tuple(replace(entry, propositions=()) for entry in derivation.equilibria),
        theorems=tuple(replace(theorem, written=None) for theorem in derivation.theorems),
        reduced=derivation.reduced and _without_proofs(derivation.reduced),
    )


def derivation_blocks(
    derivation: Derivation, steps: bool = False, detail: bool = True
) -> list[Block]:
    document, derivation = (
        derivation.document,
        derivation if detail else _without_proofs(derivation),
    )
    credit = [paragraph(document.citation)] if document.citation else []
    return [heading(1, document.title or document.source), *credit, *_body(derivation, steps, 2)]
