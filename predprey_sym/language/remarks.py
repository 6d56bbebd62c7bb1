"""Explanations as data, which every report renders in its own way."""

from __future__ import annotations

from dataclasses import dataclass

from .syntax import Node


@dataclass(frozen=True)
class Remark:
    """A sentence, and the formula that it introduces."""

    text: str
    formula: Node | None = None


@dataclass(frozen=True)
class Certificate:
    """A theorem, and its hypotheses as they were verified."""

    result: str
    theorem: str
    remarks: tuple[Remark, ...] = ()
    rests_on: tuple[Certificate, ...] = ()

    def chain(self) -> list[Certificate]:
        """This certificate, after all that it uses."""
        earlier = (c for basis in self.rests_on for c in basis.chain())
        return list(dict.fromkeys([*earlier, self]))
