"""Which kind a model is, from its equations and what is declared beside them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ..errors import InputError, suggestion
from ..language.kinds import KIND_KEYS, KINDS, ODE, Delay, Diffusion, Fractional, Kind, Map, lag_of
from ..language.records import Spec
from ..language.syntax import ELEMENTARY, PI, RESERVED, Node
from ..language.validation import check_denominators, check_size, quoted


def delays_in(equations: Sequence[Node]) -> Kind:
    lags = dict.fromkeys(lag for f in equations for part in f.walk() if (lag := lag_of(part)))
    return Delay(tuple(lags)) if lags else ODE


def constant_part(node: Node, spec: Spec, what: str) -> Node:
    """A delay, an order, a diffusion coefficient or a length, written out."""
    node = spec.expand(node)
    if {*node.names} & {*spec.states, *RESERVED} or any(n.op == "at" for n in node.walk()):
        raise InputError(
            f"{what} {quoted(node)} depends on a state or on time; only a constant one is supported"
        )
    for part in node.walk():
        is_call = part == PI or (part.is_call(*ELEMENTARY) and len(part.args) == 1)
        if not is_call and part.op not in ("num", "name", "sum", "mul", "neg", "inv", "pow"):
            raise InputError(f"{what} must be one number or formula, not {quoted(node)}")
    check_size(node)
    check_denominators(node)
    # Only an equation can make pi a parameter.
    return node if "pi" in spec.taken else node.subs({"pi": PI})


def of_kind(spec: Spec, kind: Kind) -> Spec:
    """Raises InputError if the model is of another kind already."""
    if ODE not in (spec.kind, kind):
        raise InputError(
            f"this mixes {spec.kind.noun} with {kind.noun}, and mixtures of kinds are not supported"
        )
    return spec if kind == ODE else replace(spec, kind=kind)


def with_orders(spec: Spec, orders: Sequence[Node]) -> Spec:
    first, *others = dict.fromkeys(constant_part(q, spec, "the order") for q in orders)
    if others:
        raise InputError("the fractional orders differ, and only one order for all is supported")
    return of_kind(spec, Fractional(first))


def with_diffusion(spec: Spec, table: Mapping[str, Node], length: Node | None = None) -> Spec:
    for key in table.keys() - {*spec.states}:
        raise InputError(f"'{key}' is not a state{suggestion(key, spec.states)}")
    for state in (x for x in spec.states if x not in table):
        raise InputError(f"there is no diffusion coefficient for {state}; write 0 if it has none")
    spreading = (constant_part(table[x], spec, "the diffusion coefficient") for x in spec.states)
    interval = length and constant_part(length, spec, "the length")
    return of_kind(spec, Diffusion(tuple(spreading), interval))


def as_declared(spec: Spec, label: str) -> Spec:
    """Only a map needs declaring. Any other label must agree with the model."""
    labels = [kind.label for kind in KINDS]
    if label not in labels:
        hint = suggestion(label, labels) or f"; the kinds are {', '.join(labels)}"
        raise InputError(f"the kind {label[:40]!r} is not supported{hint}")
    if label == Map.label:
        return of_kind(spec, Map())
    if label != spec.kind.label:
        raise InputError(
            f"the model is written as {spec.kind.noun}; a delay is written x(t - tau), "
            "a fractional model has an 'order', and diffusion has a table [diffusion]"
        )
    return spec


def misplaced_keys(spec: Spec) -> list[str]:
    """Warnings. Under [model] such a key makes a state, and the model stays an ODE."""
    return [
        f"'{key}' is read as a state; to give the kind of model, put it at the top of the file, before any [table]"
        for key, node in zip(spec.states, spec.equations, strict=True)
        if key in KIND_KEYS and not {*node.names} & {*spec.states}
    ]
