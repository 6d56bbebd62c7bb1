"""The global words. They hold by the facts that theorems give, and fail by those or by a rival."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

from ...algebra.formula import FALSE, TRUE, Formula, Truth, all_of, any_of, positive, zero
from ...errors import OutOfReach
from ...language.syntax import Node
from ...language.validation import quoted
from ..facts import (
    DiesOut,
    GloballyStable,
    NotPermanent,
    Permanent,
    Persistent,
    Place,
    Positive,
    Restless,
    Unbounded,
    all_bounded,
)
from ..rivals import leaves_orthant, rivalled
from .word import Predicate, Topic

if TYPE_CHECKING:
    from ..meaning import Meaning


class Evidence(NamedTuple):
    """Sufficient conditions either way. `counterexample` may bring new unknowns."""

    holds: Formula = FALSE
    fails: Formula = FALSE
    counterexample: Formula = FALSE


def by_evidence(
    evidence: Callable[[Meaning, Node], Evidence],
) -> Callable[[Meaning, Node, bool], Truth]:
    def truth(at: Meaning, node: Node, wanted: bool) -> Truth:
        holds, fails, counterexample = evidence(at, node)
        at.obstacles.append(f"no certificate was found that settles {quoted(node)} in every case")
        if wanted:
            return Truth(holds, ~fails)
        return Truth(fails | (counterexample if at.new_unknowns else FALSE), ~holds)

    return truth


def attracted(at: Meaning, to: Callable[[Place], Formula] = lambda _: TRUE) -> Formula:
    """Where a point of some kind is known to be globally stable."""
    return any_of(guard & to(fact.point) for guard, fact in at.known(GloballyStable))


def is_inside(point: Place) -> Formula:
    return all_of(map(positive, point))


def _positive(at: Meaning, node: Node) -> Evidence:
    return Evidence(at.where(Positive()), FALSE, leaves_orthant(at.system))


def _bounded(at: Meaning, node: Node) -> Evidence:
    return Evidence(at.where(*all_bounded(at.system)) | attracted(at), at.where(Unbounded()))


def _persistent(at: Meaning, node: Node) -> Evidence:
    known, somewhere = rivalled(at.system, None)
    # A domain may hold no positive start, and then nothing dies out.
    if at.system.domain is TRUE:
        known |= attracted(at, lambda point: any_of(map(zero, point)))
        known |= any_of(guard for guard, _ in at.known(DiesOut))
    holds = at.where(Persistent()) | attracted(at, is_inside)
    return Evidence(holds, known, somewhere | leaves_orthant(at.system))


def _permanent(at: Meaning, node: Node) -> Evidence:
    _, fails, counterexample = _persistent(at, node)
    fails |= at.where(Unbounded()) | at.where(NotPermanent())
    return Evidence(at.where(Permanent()) | attracted(at, is_inside), fails, counterexample)


def _globally_stable(at: Meaning, node: Node) -> Evidence:
    site = at.site(node)
    known, somewhere = rivalled(at.system, site)
    unstable = FALSE
    with suppress(OutOfReach):
        growing = site.within.spectrum.growing.surely & site.within.has_room
        unstable = ~at.local(site).stable.maybe if at.thorough else growing
        unstable &= site.smooth
    holds = at.where(GloballyStable(site.coordinates))
    if holds is not FALSE and at.system.domain is not TRUE:
        # Round a point on a face, the domain may hold no positive state for the theorem to speak of.
        holds &= is_inside(site.coordinates) | at.local(site).stable.surely
    return Evidence(holds, unstable | known | at.where(Restless()), somewhere)


WORDS = (
    Predicate(
        name="globally_stable", topic=Topic.ORBITS, truth=by_evidence(_globally_stable), implies="stable",
        english="`E` is stable, and attracts every solution that starts with all states positive",
        latex=(r"#1 \text{ is globally stable}",),
        denied=r"#1 \text{ is not globally stable}",
        criterion="Global stability fails if the point is unstable, or if some positive solution ends elsewhere.",
    ),
    Predicate(
        name="positive", topic=Topic.ALL_SOLUTIONS, takes=((),), truth=by_evidence(_positive),
        english="Every solution with a positive start in the domain stays positive", latex=(r"\text{solutions stay positive}",),
        denied=r"\text{not every solution stays positive}",
    ),
    Predicate(
        name="bounded", topic=Topic.ALL_SOLUTIONS, takes=((),), truth=by_evidence(_bounded),
        english="Every solution with a positive start in the domain is bounded", latex=(r"\text{solutions are bounded}",),
        denied=r"\text{not every solution is bounded}",
    ),
    Predicate(
        name="persistent", topic=Topic.ALL_SOLUTIONS, takes=((),), truth=by_evidence(_persistent),
        english="Every solution with a positive start in the domain keeps each state away from zero", latex=(r"\text{all species persist}",),
        denied=r"\text{not all species persist}",
        criterion="Persistence fails if a point on the boundary attracts some positive solution.",
    ),
    Predicate(
        name="permanent", topic=Topic.ALL_SOLUTIONS, takes=((),), truth=by_evidence(_permanent),
        english="One compact set, clear of the boundary, attracts every solution with a positive start in the domain", latex=(r"\text{the system is permanent}",),
        denied=r"\text{the system is not permanent}",
        criterion="Permanence fails if a point on the boundary attracts some positive solution.",
    ),
)  # fmt: skip
