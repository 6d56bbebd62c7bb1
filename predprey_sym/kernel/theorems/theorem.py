"""What a theorem is, and the one way to apply it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, is_dataclass
from functools import lru_cache, partial
from typing import Any, ClassVar, NamedTuple, TypeAlias

from ...algebra.decide import FULL, implies
from ...algebra.formula import Formula, any_of, atom, constant
from ...algebra.poly import Rat, Var, rat
from ...errors import OutOfReach
from ...language.kinds import Kind
from ..facts import Fact
from ..orthant import Orthant


class Inequality(NamedTuple):
    """Throughout `region`, one of `values` has one of `signs`."""

    region: Formula
    values: tuple[Rat, ...]
    signs: int


@dataclass(frozen=True)
class Obligation:
    """One hypothesis. `is_met` takes the effort to spend, and is true only if that showed it."""

    name: str
    is_met: Callable[[int], bool]
    hard: bool = False
    # What is checked, where a written proof is to show it.
    inequality: Inequality | None = None


def plainly(name: str, holds: bool) -> Obligation:
    return Obligation(name, lambda _: holds)


def always(name: str, region: Formula, claim: Formula, hard: bool = False) -> Obligation:
    """That `claim` holds throughout `region`."""
    return Obligation(name, partial(implies, region, claim), hard)


def signed(name: str, region: Formula, signs: int, *values: Rat, hard: bool = False) -> Obligation:
    claim = any_of(atom(value, signs) for value in values)
    return Obligation(
        name, partial(implies, region, claim), hard, Inequality(region, values, signs)
    )


def shown(name: str, space: Orthant, theorem: Theorem, *facts: Fact) -> Obligation:
    """That another theorem applies, and concludes these facts."""
    return Obligation(name, lambda effort: {*facts} <= establish(theorem, space, effort, effort))


def constant_in(name: str, space: Orthant, *values: Rat) -> Obligation:
    """That these values are defined, and do not depend on the state."""
    return always(name, space.given, constant(not space.moves(*values)) & space.analytic(*values))


@dataclass(frozen=True)
class Sum:
    terms: tuple[Shown, ...]


@dataclass(frozen=True)
class Product:
    scale: Rat
    factors: tuple[Shown, ...]


@dataclass(frozen=True)
class Powers:
    """A product of |base|**exponent."""

    factors: tuple[tuple[Rat, Rat], ...]


@dataclass(frozen=True)
class Rate:
    of: Rat


@dataclass(frozen=True)
class Rounded:
    number: Rat


@dataclass(frozen=True)
class Related:
    left: Shown
    relation: str
    right: Shown


# A list is a point, or a matrix.
Shown: TypeAlias = "Rat | Formula | Sum | Product | Powers | Rate | Rounded | Related | list[Any]"


class Line:
    """Words of a proof, with a {} for each of `inline`; the formula that they lead up to, if any.

    An Inequality there is shown with the reason for its sign, as the value of `of` if that is given.
    """

    def __init__(
        self,
        text: str,
        *inline: Shown,
        shows: Shown | Inequality | None = None,
        of: Shown | None = None,
    ) -> None:
        self.text, self.inline, self.shows, self.of = text, inline, shows, of


def letter(space: Orthant, wanted: str) -> Rat:
    """A name for use in a step, which the model does not use."""
    return rat(Var(space.system.spec.fresh(wanted)))


class Theorem:
    """A frozen dataclass whose fields are the certificate: all that a search supplies, and all that is saved.

    Functions of the state are written in the orthant's `inside` variables. In `result`, `in_words`
    and the steps, {E} stands for the equilibrium that the theorem is about.
    """

    title: ClassVar[str]
    result: ClassVar[str]
    in_words: ClassVar[str]
    # The field, if any, that lists steps of which a written proof may need only some.
    spare: ClassVar[str | None] = None
    # The kind of model that it is about. `unmet` checks this before any other hypothesis.
    kind_of_model: ClassVar[type[Kind]] = Kind

    def obligations(self, space: Orthant) -> Iterator[Obligation]:
        """Every hypothesis. Each may take the earlier ones for granted."""
        raise NotImplementedError

    def conclusions(self, space: Orthant) -> Iterable[Fact]:
        raise NotImplementedError

    def statement(self, space: Orthant) -> Line:
        return Line(self.in_words)

    def steps(self, space: Orthant) -> Iterable[Line]:
        """The proof in words. No verdict depends on it."""
        raise NotImplementedError

    def checked(self, space: Orthant, name: str) -> list[Inequality]:
        """The inequalities among the obligations of this name."""
        return [o.inequality for o in self.obligations(space) if o.name == name and o.inequality]

    def parts(self) -> Iterator[Any]:
        """Every leaf of the certificate; a theorem that it rests on is one leaf."""
        pending = list(vars(self).values())[::-1]
        while pending:
            part = pending.pop()
            if isinstance(part, tuple):
                pending += part[::-1]
            elif is_dataclass(part) and not isinstance(part, Theorem | Rat | Formula):
                pending += list(vars(part).values())[::-1]
            else:
                yield part


@lru_cache(maxsize=200)
def _established(space: Orthant) -> dict[Theorem, frozenset[Fact]]:
    return {}


def unmet(theorem: Theorem, space: Orthant, hard: int = FULL, routine: int = FULL) -> str | None:
    """The name of the first obligation that these efforts do not discharge; None if all are."""
    if type(space.system.spec.kind) is not theorem.kind_of_model:
        return "kind of model"
    used = (part.free for part in theorem.parts() if isinstance(part, Rat | Formula))
    if not frozenset().union(*used).isdisjoint(space.closure):
        return "certificate"
    try:
        for obligation in theorem.obligations(space):
            if not obligation.is_met(hard if obligation.hard else routine):
                return obligation.name
    except (ZeroDivisionError, OutOfReach):
        return "defined"
    return None


def establish(
    theorem: Theorem, space: Orthant, hard: int = FULL, routine: int = FULL
) -> frozenset[Fact]:
    """What the theorem concludes wherever `space.given` holds; nothing if an obligation is unmet."""
    known = _established(space)
    if theorem not in known and unmet(theorem, space, hard, routine) is None:
        known[theorem] = frozenset(theorem.conclusions(space))
    return known.get(theorem, frozenset())
