"""The kinds of model, as they are written. `kernel/kinds/` says what each means."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from .syntax import (
    PI,
    TRUE_NODE,
    Node,
    added,
    call,
    compare,
    conjunction,
    name,
    negated,
    number,
    quotient,
)
from .text import as_text


@dataclass(frozen=True)
class Kind:
    """Ordinary differential equations. Each other kind overrides what differs."""

    label: ClassVar[str] = "ode"
    noun: ClassVar[str] = "ordinary differential equations"
    # The right side has the Jacobian of `at_rest`, plus this times the identity.
    shift: ClassVar[int] = 0
    # What `requires` asks, in words.
    demand: ClassVar[str] = ""

    @property
    def parts(self) -> tuple[Node, ...]:
        """The constants that the kind brings with it."""
        return ()

    @property
    def requires(self) -> Node:
        return TRUE_NODE

    def present(self, node: Node) -> Node:
        """With each delayed state taken at the present time."""
        return node

    def at_rest(self, state: str, equation: Node) -> Node:
        """What is zero at an equilibrium."""
        return self.present(equation)

    def oversteps(self, assumption: Node) -> Iterable[Node]:
        """Conditions, any of which shows that the assumption means more than `requires` admits."""
        return ()

    def left_side(self, state: str) -> Node:
        return call("rate", name(state))

    def printed(self, states: Sequence[str], equations: Sequence[Node]) -> list[Node]:
        """The equations, for a report."""
        return [compare(self.left_side(x), "=", f) for x, f in zip(states, equations, strict=True)]

    @property
    def described(self) -> tuple[str | Node, ...]:
        """What the equations do not show, in words and formulas."""
        return ()

    def keys(self, states: Iterable[str]) -> dict[str, Any]:
        """The keys of a claim file, and of JSON, that give this kind."""
        return {}


ODE = Kind()


@dataclass(frozen=True)
class Map(Kind):
    label, noun, shift = "map", "a map", 1

    def at_rest(self, state: str, equation: Node) -> Node:
        return added([equation, negated(name(state))])

    def left_side(self, state: str) -> Node:
        return call("next", name(state))

    def keys(self, states: Iterable[str]) -> dict[str, Any]:
        return {"kind": self.label}


def lag_of(node: Node) -> Node | None:
    """`tau`, for `x(t - tau)`."""
    time = node.args[0] if node.op == "at" else node
    if node.op != "at" or time.op != "sum" or time.args[0] != name("t"):
        return None
    earlier = time.args[1:]
    return added(map(negated, earlier)) if all(term.op == "neg" for term in earlier) else None


@dataclass(frozen=True)
class Delay(Kind):
    lags: tuple[Node, ...]
    label, noun, demand = "delay", "delay equations", "a delay cannot be negative"

    @property
    def parts(self) -> tuple[Node, ...]:
        return self.lags

    @property
    def requires(self) -> Node:
        return conjunction(compare(lag, ">=", number(0)) for lag in self.lags)

    def present(self, node: Node) -> Node:
        return node.rewritten(lambda part: name(part.text) if lag_of(part) else None)

    def apart(self, equation: Node) -> Node:
        """With a name of its own for each delayed state: `x@0` for x at the first lag."""
        return equation.rewritten(
            lambda n: name(f"{n.text}@{self.lags.index(lag)}") if (lag := lag_of(n)) else None
        )

    def keys(self, states: Iterable[str]) -> dict[str, Any]:
        return {"kind": self.label}


@dataclass(frozen=True)
class Fractional(Kind):
    """Caputo derivatives, all of one order."""

    order: Node
    label, noun = "fractional", "fractional equations"
    demand = "the order must be above 0 and at most 1"

    @property
    def parts(self) -> tuple[Node, ...]:
        return (self.order,)

    @property
    def requires(self) -> Node:
        return Node("compare", (number(0), self.order, number(1)), "< <=")

    def oversteps(self, assumption: Node) -> Iterable[Node]:
        if assumption.op == "compare" and self.order in assumption.args:
            yield from (compare(x, ">", number(1)) for x in assumption.args if not x.names)

    def left_side(self, state: str) -> Node:
        return call("caputo", name(state), self.order)

    def keys(self, states: Iterable[str]) -> dict[str, Any]:
        return {"kind": self.label, "order": as_text(self.order)}


@dataclass(frozen=True)
class Diffusion(Kind):
    """On the line, or on an interval of this length with no flux at its ends."""

    coefficients: tuple[Node, ...]
    length: Node | None = None
    label, noun = "diffusion", "reaction-diffusion equations"
    demand = "a diffusion coefficient cannot be negative, and a length must be positive"

    @property
    def parts(self) -> tuple[Node, ...]:
        return (*self.coefficients, *filter(None, [self.length]))

    @property
    def requires(self) -> Node:
        spreading = [compare(d, ">=", number(0)) for d in self.coefficients]
        return conjunction([*spreading, compare(self.length or number(1), ">", number(0))])

    def printed(self, states: Sequence[str], equations: Sequence[Node]) -> list[Node]:
        found = []
        for x, f, d in zip(states, equations, self.coefficients, strict=True):
            spread = d if d == number(0) else quotient([d, call("laplacian", name(x))])
            found.append(compare(call("partial", name(x)), "=", added([f, spread])))
        return found

    @property
    def described(self) -> tuple[str | Node, ...]:
        if self.length is None:
            return ("Space is unbounded: every wavenumber is admitted. ",)
        length = self.length.rewritten(lambda part: name("pi") if part == PI else None)
        return ("Space is an interval of length ", length, ", with no flux at its ends. ")

    def keys(self, states: Iterable[str]) -> dict[str, Any]:
        table = dict(zip(states, map(as_text, self.coefficients), strict=True))
        interval = {"length": as_text(self.length)} if self.length else {}
        return {"kind": self.label, "diffusion": table, **interval}


KINDS = (Kind, Map, Delay, Fractional, Diffusion)
KIND_KEYS = ("kind", "order", "diffusion", "length")
