"""The results of an analysis: plain data, which can cross between processes."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import StrEnum
from fractions import Fraction
from typing import NamedTuple

from ..errors import InputError, suggestion
from ..language.records import Assignments, Document, Spec
from ..language.remarks import Certificate, Remark
from ..language.syntax import Node


@dataclass(frozen=True)
class Request:
    """What to derive beyond the results: a lecture's steps, written proofs, thresholds in one parameter."""

    steps: bool = False
    proofs: bool = False
    solve_for: str | None = None


@dataclass(frozen=True)
class Section:
    title: Remark
    remarks: tuple[Remark, ...]


class Kind(StrEnum):
    STABLE_NODE = "stable node"
    STABLE_FOCUS = "stable focus"
    UNSTABLE_NODE = "unstable node"
    UNSTABLE_FOCUS = "unstable focus"
    SADDLE = "saddle"
    SADDLE_FOCUS = "saddle-focus"
    STABLE = "stable"
    UNSTABLE = "unstable"
    CENTRE = "centre"
    WEAKLY_STABLE = "non-hyperbolic, stable"
    WEAKLY_UNSTABLE = "non-hyperbolic, unstable"
    NON_HYPERBOLIC = "non-hyperbolic"
    NOT_DIFFERENTIABLE = "not differentiable here"
    UNKNOWN = "not determined"


SINKS = (Kind.STABLE_NODE, Kind.STABLE_FOCUS)
SOURCES = (Kind.UNSTABLE_NODE, Kind.UNSTABLE_FOCUS)
WEAK = (Kind.WEAKLY_STABLE, Kind.WEAKLY_UNSTABLE)
SADDLES = (Kind.SADDLE, Kind.SADDLE_FOCUS)


@dataclass(frozen=True)
class Numbers:
    """An equilibrium of a model whose parameters are all given. Every digit is certified."""

    coordinates: tuple[Node, ...]
    eigenvalues: tuple[Node, ...]
    kind: Kind
    # The coordinates, to more digits than a float holds.
    precise: tuple[Node, ...]


class Location(NamedTuple):
    """The fields of an `Entry` that say where it is."""

    name: str
    coordinates: tuple[Node, ...]
    defined_by: tuple[Node, ...]
    family: bool
    numbers: Numbers | None


@dataclass(frozen=True)
class Hopf:
    frequency: Node | None = None
    # For each parameter, where the crossing has non-zero speed among the Hopf points.
    crossings: Assignments = ()


@dataclass(frozen=True)
class Compact:
    """Long conditions in terms of the coefficients of the characteristic polynomial."""

    coefficients: Assignments
    stable: Node
    hopf: Node | None


@dataclass(frozen=True)
class Root:
    """The coordinate that is a root of `polynomial`, bounds on it, and when there are none, one, two, ..."""

    unknown: Node
    polynomial: Node
    # An equation for each other coordinate.
    others: tuple[Node, ...]
    bounds: Node | None = None
    census: tuple[tuple[int, Node], ...] = ()


@dataclass(frozen=True)
class Entry:
    """One equilibrium, or all those that `where` picks out. A condition not found is None."""

    name: str
    where: Node
    coordinates: tuple[Node, ...]
    defined_by: tuple[Node, ...] = ()
    family: bool = False
    exists: Node | None = None
    stable: Node | None = None
    hopf: Node | None = None
    # Sufficient conditions, where the exact ones were not found.
    exists_if: Node | None = None
    stable_if: Node | None = None
    # The non-hyperbolic cases that the conditions for stability leave out.
    border: Node | None = None
    jacobian: Node | None = None
    charpoly: Node | None = None
    eigenvalues: Node | None = None
    routh_hurwitz: Node | None = None
    compact: Compact | None = None
    at_hopf: Hopf | None = None
    invasion_rates: Assignments = ()
    reproduction_numbers: Assignments = ()
    numbers: Numbers | None = None
    solving: tuple[Remark, ...] = ()
    steps: tuple[Remark, ...] = ()
    # The entry that reports show in place of this one and its siblings; and, for that one, their names.
    part_of: str | None = None
    parts: tuple[str, ...] = ()
    root: Root | None = None
    # The same results as an author writes them, with named thresholds and ratios.
    authored: Entry | None = None
    # Where `exists` or `stable` is a ratio against 1: the same as a threshold.
    exists_threshold: Node | None = None
    stable_threshold: Node | None = None
    # Each border of the conditions, with what is proved to happen there.
    events: tuple[tuple[Node, Remark], ...] = ()
    propositions: tuple[Certificate, ...] = ()
    # For a model that is no ODE: proved statements, on its bifurcations and critical values.
    results: tuple[Node, ...] | None = None


@dataclass(frozen=True)
class Theorem:
    """`about` names the equilibrium, if there is one. The statement may hold named quantities."""

    statement: Node
    certificates: tuple[Certificate, ...] = ()
    about: str | None = None
    written: Certificate | None = None


@dataclass(frozen=True)
class Scaling:
    """Each new name in terms of the old ones, and the equations in the new names."""

    substitutions: Assignments
    equations: Assignments
    parameters: tuple[str, ...]


@dataclass(frozen=True)
class Sweep:
    parameter: str
    low: Fraction
    high: Fraction


def swept(spec: Spec, *sweeps: Sweep) -> Spec:
    """The model with these parameters free. All others must have values."""
    varied = [sweep.parameter for sweep in sweeps]
    for key in varied:
        if key not in spec.parameters:
            raise InputError(
                f"'{key}' is not a parameter of the model{suggestion(key, spec.parameters)}"
            )
    freed = replace(
        spec,
        values=tuple(v for v in spec.values if v[0] not in varied),
        real=spec.real | {s.parameter for s in sweeps if s.low < 0},
    )
    freed.require_values(apart_from=varied)
    return freed


DIRECTIONS = ("forward", "backward")


@dataclass(frozen=True)
class SpecialPoint:
    kind: str
    value: Node
    coordinates: tuple[Node, ...]
    frequency: Node | None = None
    lyapunov_coefficient: Node | None = None
    # Of a transcritical point on the boundary: "forward" or "backward".
    direction: str | None = None


@dataclass(frozen=True)
class Stretch:
    """Between these values the equilibria keep their number and stability; shown at `sample`."""

    low: Node
    high: Node
    sample: Node
    equilibria: tuple[Numbers, ...]
    # Statements that are proved at the sample.
    long_run: tuple[Node, ...] = ()


@dataclass(frozen=True)
class Bifurcations:
    sweep: Sweep
    points: tuple[SpecialPoint, ...]
    stretches: tuple[Stretch, ...]
    # False if the special points come from a search, which may miss some.
    complete: bool


@dataclass(frozen=True)
class Overview:
    jacobian: Node | None = None
    undefined: Node | None = None
    conserved: tuple[Node, ...] = ()
    # The model on one level of its conserved totals.
    reduced: Spec | None = None
    # Statements: closed forms, their limits, and first integrals.
    solutions: tuple[Node, ...] = ()
    scaling: Scaling | None = None
    nullclines: tuple[Remark, ...] = ()
    integration: tuple[Section, ...] = ()
    # Round values at which all species can rest together.
    example: Assignments = ()


@dataclass(frozen=True)
class Derivation:
    document: Document
    overview: Overview
    equilibria: tuple[Entry, ...]
    theorems: tuple[Theorem, ...] = ()
    bifurcations: Bifurcations | None = None
    reduced: Derivation | None = None
    # What was left unfinished, and why.
    notes: tuple[str, ...] = ()
    internal_error: bool = False

    @property
    def shown(self) -> list[Entry]:
        """Each equilibrium once: a root stands for its cases."""
        return [entry for entry in self.equilibria if entry.part_of is None]

    @property
    def listed(self) -> list[Entry]:
        """Each equilibrium once, for programs: every case of a root has its own formula."""
        return [entry for entry in self.equilibria if not entry.parts]
