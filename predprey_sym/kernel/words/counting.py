"""How many equilibria meet a condition; and `possible`, which asks whether any values do."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from ...algebra.formula import FALSE, NO, TRUE, UNKNOWN, YES, Formula, Truth, all_of, every, some
from ...algebra.poly import rat
from ...errors import OutOfReach
from ...language.syntax import Node
from ...language.validation import constant_value
from ..rivals import RIVAL
from ..sites import how_many, picked_by, some_distinct
from .word import Argument, Piece, Predicate, Term, Topic, either

if TYPE_CHECKING:
    from ..meaning import Meaning


# The most that a comparison with a number, and any other use of `count`, can count to.
_MOST_COMPARED, _MOST_COUNTED = 40, 6


def _at_least(at: Meaning, chosen: Formula, number: int, wanted: bool, label: str) -> Truth:
    if number > _MOST_COMPARED:
        raise OutOfReach("so many equilibria cannot be counted")
    if number > 0 and label in at.missing:
        return either(NO, wanted)
    if number == 1 and label in at.sites:
        return either(YES, wanted)
    counted = how_many(at.system, chosen, number)
    if not wanted or counted.exact or counted.maybe is FALSE or not at.new_unknowns:
        return either(counted, wanted)
    at.copies += 1
    found = some_distinct(at.system, chosen, [f"{label}#{at.copies}#{i}" for i in range(number)])
    return Truth(counted.surely | found, counted.maybe & found)


def _exists(at: Meaning, node: Node, wanted: bool) -> Truth:
    label = node.args[0].text
    return _at_least(at, picked_by(at.system, label), 1, wanted, label)


def _all_equilibria(at: Meaning, node: Node, wanted: bool) -> Truth:
    unnamed = all_of(~picked_by(at.system, arg.text) for arg in node.args)
    return _at_least(at, unnamed, 1, not wanted, at.system.spec.fresh(RIVAL))


def _count(at: Meaning, node: Node) -> list[Piece]:
    chosen, found, reached = picked_by(at.system, node.args[0].text), [], TRUE
    for number in range(_MOST_COUNTED):
        more = how_many(at.system, chosen, number + 1)
        found.append(Piece(reached & ~more.maybe, rat(number)))
        if (reached := more.surely) is FALSE:
            break
    return found


def against_number(
    node: Node, wanted: bool, at_least: Callable[[int, bool], Truth]
) -> Truth | None:
    """A count compared with a number, from where it does and does not reach each whole number."""
    bound, relation = constant_value(node.args[1]), node.text
    if bound is None or relation == "~=":
        return None
    reaching, passing = -(-bound // 1), bound // 1 + 1
    if relation == "==":
        sides = [at_least(reaching, wanted), at_least(passing, not wanted)]
        return (every if wanted else some)(sides)
    return at_least(
        reaching if relation in (">=", "<") else passing, wanted == (relation[0] == ">")
    )


def _count_against_number(at: Meaning, node: Node, wanted: bool) -> Truth | None:
    label = node.args[0].args[0].text
    chosen = picked_by(at.system, label)
    return against_number(node, wanted, partial(_at_least, at, chosen, label=label))


WORDS = (
    Term(
        name="count", topic=Topic.COUNTING, english="The number of equilibria that meet the condition of `E`",
        latex=(r"{\#}#1",), pieces=_count, counted=_count_against_number,
    ),
    Predicate(
        name="exists", topic=Topic.COUNTING, english="At least one equilibrium meets the condition of `E`",
        latex=(r"#1 \text{ exists}",), denied=r"#1 \text{ does not exist}", truth=_exists,
    ),
    Predicate(
        name="all_equilibria", topic=Topic.COUNTING, takes=((Argument.EQUILIBRIA,),),
        english="The domain has no other equilibrium",
        latex=(r"\text{the only equilibria are }|#*",), truth=_all_equilibria,
        denied=r"\text{there is an equilibrium besides }|#*",
    ),
    Predicate(
        name="possible", topic=Topic.LOGIC, takes=((Argument.CONDITION,),),
        english="`A` holds for some admissible values", latex=(r"\text{there are values for which }|#*",),
        denied=r"\text{there are no values for which }|#*",
        truth=lambda at, node, wanted: either(at.settled.get(node, UNKNOWN), wanted),
    ),
)  # fmt: skip
