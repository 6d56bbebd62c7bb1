"""The derivative of a quantity in a parameter."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...algebra.complexes import Complex
from ...algebra.extensions import diff, substitute
from ...algebra.formula import all_of
from ...algebra.poly import UNIT, Rat, rat, total
from ...language.arithmetic import Value, each
from ...language.syntax import Node
from ...language.validation import quoted
from ..motion import motion, stand_in
from .word import Argument, Term, Topic

if TYPE_CHECKING:
    from ..meaning import Meaning


def _derivative(at: Meaning, node: Node) -> Value:
    quantity, key = node.args[0], node.args[1].text
    now = at.system.names[key]
    # The name differs from that of any derivative within this one.
    varied = stand_in(f"~by{sum(part.is_call('diff') for part in node.walk())}", now)
    moved = at.system.perturbed(key, rat(varied) - now)
    motions = {
        label: motion(site, moved, varied)
        for label, site in at.sites.items()
        if label in quantity.names
    }
    nearby = type(at)(moved, {label: found.site for label, found in motions.items()})
    speeds, here = {varied: UNIT}, {varied: now}
    for found in motions.values():
        speeds, here = speeds | found.speeds, here | found.here

    def slope(value: Rat) -> Rat:
        result = total(diff(value, var) * speed for var, speed in speeds.items())
        nearby.needs_slope(result)
        return substitute(result, here)

    value: Value = each(lambda z: Complex(*map(slope, z)), nearby.value(quantity))
    known = all_of([*nearby.valid, *(m.known for m in motions.values())]).subs(here)
    at.needs.append(
        ~known | all_of([*nearby.needs, *(m.regular for m in motions.values())]).subs(here)
    )
    at.valid.append(known)
    if motions:
        at.obstacles.append(f"{quoted(node)} is not known where branches of equilibria may meet")
    return value


WORDS = (
    Term(
        name="diff", topic=Topic.SENSITIVITY, takes=((Argument.VARYING, Argument.PARAMETER),),
        english="The total derivative in a parameter, which may have a value. An equilibrium in `W` moves with `k`. `W` may be a list or another `diff`, but no solution",
        latex=(r"\frac{\mathrm{d}}{\mathrm{d}#2}[#1]",), value=_derivative,
    ),
)  # fmt: skip
