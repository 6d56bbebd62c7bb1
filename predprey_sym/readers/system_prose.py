"""What the words round a system say of it, and of the equalities near it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import takewhile

from .clauses import Clause
from .latex_formula import latex_name
from .sources.records import Source

_INTRODUCES = re.compile(
    r"\b(?:where|with|here|in which|let|denot\w+|defin\w+|total|given by)\b", re.IGNORECASE
)


# What follows these words is a special case, and no part of the model.
_SPECIALISES = re.compile(
    r"\b(?:later|put|putting|setting|special|particular|simplicity|suppose|case)\b", re.IGNORECASE
)
_SCALES = re.compile(
    r"(?i)\b(?:re-?)?scal(?:e[ds]?|ings?)\b|dimension(?:less|ali[sz])|(?:non-?|\ba)dimensional|without units"
)
_IN_THE_REALS = re.compile(r"\\in\s*\{?(?:\\math(?:bb|bf|rm)\s*)?\{?R(?![A-Za-z])(?!\}*\s*[_^])")
# About the length of the sentence that explains a system.
_SENTENCE = 400
_PAGE_LINES = 80


@dataclass
class Surroundings:
    equations: list[Clause]
    everything: Sequence[Clause]
    source: Source
    latex: bool

    @cached_property
    def leads(self) -> dict[int, str]:
        return {clause.unit: clause.lead for clause in self.everything}

    def prose_before(self, clause: Clause) -> str | None:
        """The first words between the system and a clause; None if the clause stands with the system."""
        first, last = self.equations[0].unit, self.equations[-1].unit
        if not self.latex or first <= clause.unit <= last:
            return None
        low, high = (last, clause.unit) if clause.unit > last else (clause.unit - 1, first)
        prose = ""
        for unit in range(low + 1, min(high, low + _SENTENCE) + 1):
            prose += self.leads.get(unit, "")
            if len(prose) >= _SENTENCE:
                break
        return prose

    def is_explained(self, clause: Clause) -> bool:
        """Whether a clause stands with the system, or in the sentence that explains it."""
        prose = self.prose_before(clause)
        return prose is None or (
            len(prose) < _SENTENCE
            and bool(_INTRODUCES.search(prose))
            and not re.search(r"\\(?:section|chapter)\b|\n##? ", prose)
            and not re.search(r"\b(?:if|when|at)\b[^.]*$", clause.lead)
        )

    def is_introduced(self, clause: Clause) -> bool:
        return self.is_explained(clause) and not _SPECIALISES.search(
            self.prose_before(clause) or ""
        )

    def is_within_reach(self, clause: Clause) -> bool:
        """Whether a clause stands on the same page as the system, with no other system between."""
        low, high = sorted((clause.line, self.equations[0].line))
        own = self.equations[0].unit, self.equations[-1].unit
        between = (c for c in self.everything if c.state and low < c.line < high)
        return high - low <= _PAGE_LINES and all(own[0] <= c.unit <= own[1] for c in between)

    def following(self) -> str:
        """The text from the system's last formula to a sentence beyond it."""
        first, last = self.equations[-1].extent or (self.equations[-1].line,) * 2
        text = "\n".join(self.source.rows[last : last + _SENTENCE // 20]).lstrip()
        after = re.split(r"\n\s*\n(?!where)|\\(?:sub)*section|\\begin", text[:_SENTENCE])[0]
        return "\n".join([*self.source.rows[first - 1 : last], after])

    def round_about(self) -> str:
        """The system with the text before it, and the rest of its section within a page."""
        first = (self.equations[0].extent or (self.equations[0].line,))[0]
        after = "\n".join(self.source.rows[first - 1 : first + _PAGE_LINES // 2])
        return self.equations[0].lead[-_SENTENCE:] + re.split(r"\\section|\n##? ", after)[0]

    def is_scaled(self) -> bool:
        """Whether the system is said to come from a change of units."""
        return self.latex and bool(
            _SCALES.search(self.equations[0].lead[-_SENTENCE:]) or _SCALES.search(self.following())
        )

    def of_any_sign(self) -> set[str]:
        """The names that are said to be real numbers."""
        text = self.following() if self.latex else ""
        found: set[str] = set()
        for reals in _IN_THE_REALS.finditer(text):
            listed = re.sub(r"\$\s*(?:,|,? ?and)\s*\$", ",", text[: reals.start()][-_SENTENCE:])
            names = re.split(r"\$|\\\(|\\q?quad|\\\\", listed)[-1].split(",")
            found |= {*takewhile(bool, (latex_name(part) or "" for part in reversed(names)))}
        return found
