"""What the Python interface returns: SymPy objects in the user's symbols, typeset in Jupyter."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import sympy

from ..audit.results import Checked, Outcome
from ..derive.records import Derivation, Entry, Location
from ..language.kinds import ODE
from ..language.records import Spec
from ..language.remarks import Certificate
from ..language.symbolic import to_sympy
from ..language.syntax import Node, compare, listed, name
from ..language.text import as_text
from ..report.as_json import check_json, claim_json, derivation_json, unread_json
from ..report.audit import audit
from ..report.blocks import Block, Display
from ..report.cards import full_card, theorem_of
from ..report.derivation import derivation_blocks
from ..report.equilibria import entry_blocks, summary_table
from ..report.files import save_report
from ..report.markdown import as_markdown
from ..report.notation import with_notation
from ..report.terminal import as_terminal
from ..report.tex import as_tex
from ..report.theorems import Numbering
from ..tasks.running import with_written_proofs
from ..tasks.saving import save_audit


class Typeset:
    """Prints as the command line would, and typesets itself in a notebook."""

    def _blocks(self) -> list[Block]:
        raise NotImplementedError

    def __str__(self) -> str:
        return as_terminal(self._blocks())

    def _repr_markdown_(self) -> str:
        return as_markdown(self._blocks(), depth=2)

    def latex(self) -> str:
        """LaTeX to paste into a document that loads amsmath."""
        return as_tex(self._blocks(), complete=False)


class Proof(Typeset):
    """A proved claim as a theorem, after the lemmas that it rests on."""

    def __init__(self, written: Certificate, spec: Spec) -> None:
        self._written, self._spec = written, spec

    def _blocks(self) -> list[Block]:
        return with_notation(Numbering().theorem(self._written), self._spec, abbreviating=False)

    def __repr__(self) -> str:
        return f"<Proof of {self._written.result}>"


class Result(Typeset):
    """The verdict on one claim. Statements are text, as in the JSON; the witness holds SymPy numbers."""

    def __init__(self, outcome: Outcome, paper: Checked) -> None:
        self._outcome, self._paper = outcome, paper
        shown = claim_json(outcome, paper.document)
        self.source: str = paper.document.source
        self.id: str = shown["id"]
        self.says: str | None = shown["says"]
        self.verdict: str = shown["verdict"]
        self.reason: str = shown["reason"]
        self.correction: str | None = shown["correction"]
        self.border: str | None = shown["border"]
        self.script: str | None = shown["script"]
        self.file: str | None = shown.get("file")
        self.line: int | None = shown.get("line")
        self.quote: str | None = shown.get("quote")
        self.witness: dict[str, Any] | None = (
            None if outcome.witness is None else {k: _number(v) for k, v in outcome.witness}
        )

    def to_dict(self) -> dict[str, Any]:
        return claim_json(self._outcome, self._paper.document)

    @cached_property
    def _written(self) -> Outcome:
        return with_written_proofs([replace(self._paper, outcomes=(self._outcome,))], jobs=1)[
            0
        ].outcomes[0]

    @property
    def proof(self) -> Proof | None:
        """The proof in words, written when first asked for; None unless the claim is proved."""
        written = theorem_of(self._written, self._paper)
        return Proof(written, self._outcome.claim.spec) if written else None

    def _blocks(self) -> list[Block]:
        numbering = Numbering()
        blocks: list[Block] = [
            full_card(self._written, self._paper, numbering),
            *numbering.lemmas(),
        ]
        return with_notation(blocks, self._outcome.claim.spec, abbreviating=False)

    def __repr__(self) -> str:
        return f"<Result {self.id!r}: {self.verdict}>"


def _number(node: Node) -> Any:
    rounded = any(n.op == "num" and not n.text.isdigit() for n in node.walk())
    return to_sympy(node, {}).evalf(30) if rounded else to_sympy(node, {})


class Results(Typeset, list[Result]):
    """A list of results, in the order of the claims.

    `unread` has the passages of manuscripts that were not read, each a dictionary as in the JSON.
    """

    def __init__(self, papers: Sequence[Checked]) -> None:
        list.__init__(
            self, (Result(outcome, paper) for paper in papers for outcome in paper.outcomes)
        )
        self._papers = papers
        self.unread = [unread_json(entry) for paper in papers for entry in paper.document.unread]

    def to_dict(self) -> dict[str, Any]:
        """What `predprey check --json` prints."""
        return check_json(self._papers)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a report: .html, .tex or .md."""
        save_audit(with_written_proofs(self._papers), Path(path))

    def smtlib(self) -> list[str]:
        """Each proof by z3, if the claims were checked with `proofs=True`."""
        return [
            proof
            for paper in self._papers
            for outcome in paper.outcomes
            for proof in outcome.proofs
        ]

    def _blocks(self) -> list[Block]:
        return audit(self._papers, detail=False, scripts=False, summary_last=True)


class Equilibrium(Typeset):
    """One equilibrium, or one family. A condition is derived when first asked for, and is None if not found.

    A coordinate with no closed form is a symbol such as `E2.x`, which `defined_by` sets to zero.
    """

    def __init__(self, found: Entry | Location, spec: Spec, symbols: Mapping[str, Any]) -> None:
        self._found, self._spec, self._symbols = found, spec, symbols
        self.name = found.name

    @cached_property
    def _entry(self) -> Entry:
        from ..derive.survey import survey

        if isinstance(self._found, Entry):
            return self._found
        return next(entry for entry in survey(self._spec) if entry.name == self.name)

    @cached_property
    def _stages(self) -> Iterator[Entry]:
        """An entry from an analysis is finished."""
        from ..derive import details, kinds

        stages = details.details if self._spec.kind == ODE else kinds.details
        is_finished = isinstance(self._found, Entry)
        return iter(()) if is_finished else stages(self._spec, self._entry, False)

    def _until(self, field: str | None) -> Entry:
        while (field is None or getattr(self._entry, field) is None) and (
            later := next(self._stages, None)
        ):
            self._entry = later
        return self._entry

    @cached_property
    def _known(self) -> dict[str, Any]:
        """The user's symbols, and each coordinate for which there is a formula or a number."""
        entry, keys = self._found, [f"{self.name}.{x}" for x in self._spec.states]
        if entry.numbers and entry.defined_by:
            return {
                **self._symbols,
                **{
                    k: sympy.Float(as_text(c), 15) if "." in as_text(c) else to_sympy(c, {})
                    for k, c in zip(keys, entry.numbers.precise, strict=True)
                },
            }
        known = dict(self._symbols)
        for key, node in sorted(
            zip(keys, entry.coordinates, strict=True),
            key=lambda pair: any(n.op == "coord" for n in pair[1].walk()),
        ):
            known[key] = to_sympy(node, known)
        return known

    def _sympy(self, node: Node | None) -> Any:
        return None if node is None else to_sympy(node, self._known)

    @property
    def coordinates(self) -> dict[Any, Any]:
        return {self._symbols[x]: self._known[f"{self.name}.{x}"] for x in self._spec.states}

    @property
    def defined_by(self) -> list[Any]:
        return [to_sympy(node, self._symbols) for node in self._found.defined_by]

    @property
    def exists(self) -> Any:
        return self._sympy(self._until("exists").exists)

    @property
    def stable(self) -> Any:
        return self._sympy(self._until("stable").stable)

    @property
    def hopf(self) -> Any:
        return self._sympy(self._until("hopf").hopf)

    @property
    def jacobian(self) -> Any:
        rows = self._sympy(self._until("jacobian").jacobian)
        return rows and sympy.Matrix(rows)

    @property
    def eigenvalues(self) -> list[Any] | None:
        if self._found.numbers:
            return [_number(root).evalf(10) for root in self._found.numbers.eigenvalues] or None
        roots: list[Any] | None = self._sympy(self._until("eigenvalues").eigenvalues)
        return roots

    @cached_property
    def _authored(self) -> Entry:
        from ..derive.authoring import authored

        entry = self._until(None)
        return entry if entry.authored else [entry, *authored(self._spec, entry, None)][-1]

    def _blocks(self) -> list[Block]:
        return with_notation(list(entry_blocks(self._authored, steps=False, level=1)), self._spec)

    def __repr__(self) -> str:
        return f"<Equilibrium {self.name}: {self.coordinates}>"


class Equilibria(list[Equilibrium]):
    """A list, which a notebook shows as the table of when each exists and is stable."""

    def _repr_markdown_(self) -> str | None:
        if not self:
            return None
        entries = [equilibrium._authored for equilibrium in self]
        points = [Display(compare(name(e.name), "=", listed(e.coordinates))) for e in entries]
        return as_markdown(with_notation([*points, summary_table(entries)], self[0]._spec))


class Analysis(Typeset):
    """All that `predprey analyze` finds."""

    def __init__(self, derivation: Derivation, steps: bool, symbols: Mapping[str, Any]) -> None:
        self._derivation, self._steps = derivation, steps
        self.equilibria = Equilibria(
            Equilibrium(e, derivation.document.spec, symbols) for e in derivation.listed
        )

    def to_dict(self) -> dict[str, Any]:
        """What `predprey analyze --json` prints."""
        return derivation_json(self._derivation)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a report: .html, .tex or .md."""
        document = self._derivation.document
        save_report(
            derivation_blocks(self._derivation, self._steps),
            Path(path),
            document.title or document.source,
        )

    def _blocks(self) -> list[Block]:
        return derivation_blocks(self._derivation, self._steps, detail=self._steps)

    def __repr__(self) -> str:
        return f"<Analysis of {', '.join(e.name for e in self.equilibria) or 'a model without equilibria'}>"
