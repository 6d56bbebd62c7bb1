"""What every reader returns: a model, and the claims made about it."""

from __future__ import annotations

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import chain, count, groupby

from ..errors import InputError, OutOfReach
from .kinds import ODE, Kind
from .syntax import ARITHMETIC, TRUE_NODE, Node, conjunction

Assignments = tuple[tuple[str, Node], ...]


# The `where` of a claim that a manuscript makes in a theorem.
IN_THEOREM = "theorem"
SETTLING = "A comment 'predprey: STATEMENT' before a passage gives its reading; 'predprey: skip' passes over it."


def overridden(outer: Assignments, inner: Assignments | Mapping[str, Node]) -> Assignments:
    return tuple({**dict(outer), **dict(inner)}.items())


@dataclass(frozen=True)
class Spec:
    """A model with its domain and names. Equations have their abbreviations written out."""

    states: tuple[str, ...]
    equations: tuple[Node, ...]
    real: frozenset[str] = frozenset()
    symbols: tuple[str, ...] = ()
    # In an order in which each uses only earlier ones.
    definitions: Assignments = ()
    equilibria: Assignments = ()
    assume: Node = TRUE_NODE
    values: Assignments = ()
    start: Assignments = ()
    kind: Kind = ODE

    @cached_property
    def at_rest(self) -> tuple[Node, ...]:
        """What is zero at an equilibrium."""
        return tuple(map(self.kind.at_rest, self.states, self.equations))

    @cached_property
    def parameters(self) -> tuple[str, ...]:
        used = {n for node in (*self.at_rest, *self.kind.parts) for n in node.names}
        return tuple(sorted(used - {*self.states}))

    def require_ode(self, what: str) -> None:
        """Raises OutOfReach for any other kind of model."""
        if self.kind != ODE:
            raise OutOfReach(f"{what} is for {ODE.noun}, not for {self.kind.noun}")

    @cached_property
    def taken(self) -> frozenset[str]:
        named = (key for key, _ in (*self.definitions, *self.equilibria))
        return frozenset((*self.states, *self.parameters, *self.symbols, *named))

    @cached_property
    def _written_out(self) -> dict[str, Node]:
        done: dict[str, Node] = {}
        for key, node in self.definitions:
            done[key] = node.subs(done)
        return done

    def expand(self, node: Node) -> Node:
        """`node` with every abbreviation written out."""
        return node.subs(self._written_out)

    def is_plain(self, node: Node) -> bool:
        """Whether `node` speaks only of parameters and states."""
        special = {"t", "oo", *dict(self.equilibria)}
        return not any(
            n.op in ("at", "coord")
            or (n.op == "call" and n.text not in ARITHMETIC)
            or (n.op == "name" and n.text in special)
            for n in node.walk()
        )

    def require_values(self, apart_from: Container[str] = ()) -> None:
        missing = [
            key for key in self.parameters if key not in dict(self.values) and key not in apart_from
        ]
        if missing:
            raise InputError(
                f"no value is given for {', '.join(missing)}; use --set {missing[0]}=... or --example"
            )

    def fresh(self, wanted: str) -> str:
        stem = wanted + "_" * wanted[-1].isdigit()
        options = chain([wanted], (f"{stem}{k}" for k in count(1)))
        return next(key for key in options if key not in self.taken)

    def narrowed(
        self, assume: Node = TRUE_NODE, values: Assignments = (), start: Assignments = ()
    ) -> Spec:
        return replace(
            self,
            assume=conjunction([self.assume, assume]),
            values=overridden(self.values, values),
            start=overridden(self.start, start),
        )


@dataclass(frozen=True)
class Example:
    name: str
    values: Assignments = ()
    start: Assignments = ()


@dataclass(frozen=True)
class Passage:
    """An author's words, and where they stand. `file` is relative to the main file's folder."""

    file: str
    line: int
    quote: str


@dataclass(frozen=True)
class Unread:
    """`advice` says what the user can do about it."""

    passage: Passage
    reason: str
    advice: str = SETTLING

    @classmethod
    def because(cls, passage: Passage, cause: str, advice: str = SETTLING) -> Unread:
        return cls(passage, cause if cause.endswith((".", "?")) else f"{cause}.", advice)


@dataclass(frozen=True)
class Claim:
    """A statement about a model; `spec` includes the claim's own assumptions and values."""

    id: str
    spec: Spec
    says: str | None
    statement: Node | None
    where: str | None = None
    note: str | None = None
    unchecked: str | None = None
    tolerance: Fraction | None = None
    # Functions that the user offers as certificates.
    lyapunov: Node | None = None
    dulac: Node | None = None
    # For a claim read from a manuscript: other readings, and reasons why less may be meant.
    passage: Passage | None = None
    rivals: tuple[Claim, ...] = ()
    doubts: tuple[str, ...] = ()

    @property
    def bare(self) -> Claim:
        """All that a verdict depends on, without the claim's name, place and wording."""
        return replace(
            self, id="", says=None, where=None, note=None, passage=None, rivals=(), doubts=()
        )

    def saying(self, statement: Node) -> Claim:
        return replace(self, statement=statement, says=None)


@dataclass(frozen=True)
class Document:
    """One claim file, or one model read from another format."""

    source: str
    spec: Spec
    title: str | None = None
    citation: str | None = None
    examples: tuple[Example, ...] = ()
    claims: tuple[Claim, ...] = ()
    warnings: tuple[str, ...] = ()
    bundled: bool = False
    # Functions such as p(x), with the names of their arguments; the text of a claim may call them.
    helpers: tuple[tuple[str, tuple[str, ...], Node], ...] = ()
    # For one system of a manuscript: the model alone, the line where it starts, and what was not read.
    system: Document | None = None
    line: str | None = None
    unread: tuple[Unread, ...] = ()


def leading_first(documents: Sequence[Document]) -> list[Document]:
    """Within each manuscript, the system with most claims comes first."""
    ordered: list[Document] = []
    for _, group in groupby(documents, key=lambda d: d.source if d.system else id(d)):
        own = list(group)
        leading = max(own, key=lambda d: len(d.claims))
        ordered += [leading, *(d for d in own if d is not leading)]
    return ordered
