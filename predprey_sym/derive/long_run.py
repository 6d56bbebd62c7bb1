"""What solutions do in the end, at the sample of each stretch of a sweep."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

from ..audit.exact_conditions import cases_about
from ..language.records import Spec
from ..language.syntax import Node, call, compare, conjunction, name, number
from .bifurcations import bifurcations
from .conjectures import cycle_counts
from .records import Bifurcations, Sweep, swept
from .vouching import about, proof_of


def _proved(spec: Spec) -> Iterator[Node]:
    """These speak of `E_star`, the equilibrium with every state positive, if there is just one."""
    label, inside = (
        name(spec.fresh("E_star")),
        conjunction(compare(name(x), ">", number(0)) for x in spec.states),
    )
    claim = about(replace(spec, equilibria=((label.text, inside),)))
    lasting = call("permanent"), call("persistent"), Node("not", (call("persistent"),))
    yield from islice((s for s in lasting if proof_of(claim, s)), 1)
    if len(spec.states) == 2 and proof_of(claim, compare(call("count", label), "==", number(1))):
        sites = [case.sites[label.text] for case in cases_about(claim, call("hopf", label))]
        counts = (s for s in cycle_counts(sites, label) if proof_of(claim, s, quick=False))
        none = (s for s in [Node("not", (call("limit_cycle"),))] if proof_of(claim, s))
        yield from islice(chain(counts, none), 1)


def sweep_through(spec: Spec, sweep: Sweep) -> Iterator[Bifurcations]:
    """The bifurcations; and then again, with the long run of one more stretch each time."""
    yield (found := bifurcations(spec, sweep))
    stretches = list(found.stretches)
    for place, stretch in enumerate(found.stretches) if not {*spec.states} & spec.real else ():
        fixed = swept(spec, sweep).narrowed(values=((sweep.parameter, stretch.sample),))
        stretches[place] = replace(stretch, long_run=tuple(_proved(fixed)))
        yield replace(found, stretches=tuple(stretches))
