"""The solution from the given start: its value at a time, its rate of change and its limit."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from typing import TYPE_CHECKING

from ...algebra.asymptotics import limits
from ...algebra.complexes import Complex
from ...algebra.decide import GLANCE, implies
from ...algebra.extensions import has_raised, substitute
from ...algebra.flows import flow_value
from ...algebra.formula import (
    FALSE,
    TRUE,
    UNKNOWN,
    Formula,
    Truth,
    all_of,
    analytic,
    any_of,
    atom,
    in_range,
    positive,
)
from ...algebra.poly import NIL, NONNEG, NONZERO, POS, ZERO, Rat, rat
from ...errors import OutOfReach
from ...language.arithmetic import SIGNS, Undefined, Value
from ...language.syntax import ARITHMETIC, PI, Node, added, name, negated
from ...language.validation import quoted
from ..facts import (
    DiesOut,
    Eventually,
    GloballyStable,
    Keeps,
    Lasting,
    NoSuchLimits,
    Oscillates,
    Persistent,
    Solves,
    TendsTo,
    all_bounded,
)
from ..sites import at_rest
from ..system import TIME
from ..theorems.positivity import problem_of
from .word import Argument, Piece, Term, Topic

if TYPE_CHECKING:
    from ..meaning import Meaning


def as_states(node: Node) -> Node:
    """`node` with the state x in place of each x(t)."""
    return node.rewritten(
        lambda n: name(n.text) if n.op == "at" and n.args[0] == name("t") else None
    )


def _has_words(node: Node) -> bool:
    return any(n.op == "call" and n.text not in ARITHMETIC for n in node.walk())


def _starts_inside(at: Meaning) -> Formula:
    return all_of(map(positive, at.system.initial))


def _starts_at_rest(at: Meaning) -> Formula:
    """Where the field is not smooth, a solution might leave an equilibrium."""
    system = at.system
    resting = at_rest(system) & analytic(system.field, system.states)
    return resting.subs(system.place(system.initial)) if at.thorough else FALSE


def lasts(at: Meaning, time: Rat | None) -> Formula:
    """A sufficient condition for the whole solution to exist up to `time`, or for ever."""
    forms = (
        any_of(
            guard & (form.lasting if time is None else form.regular.subs({TIME: time}))
            for guard, form in at.known(Solves)
            if form.state == i
        )
        for i in range(at.system.size)
    )
    return all_of(forms) | (
        _starts_inside(at) & (at.where(Lasting()) | at.where(*all_bounded(at.system)))
    )


def solution(at: Meaning, node: Node) -> Rat:
    """x(T), by a closed form or a validated integration. Raises OutOfReach if neither applies."""
    state, time = at.system.spec.states.index(node.text), at.real(node.args[0])
    if not time:
        return at.system.initial[state]
    at.times.append(time)
    at.alive += [
        ~(guard & form.ended.subs({TIME: time}) & positive(time))
        for guard, form in at.known(Solves)
    ]
    for guard, form in at.known(Solves):
        if form.state == state:
            regular = form.lasting if at.for_ever else form.regular.subs({TIME: time})
            at.valid.append(guard & regular & atom(time, NONNEG))
            return substitute(form.value, {TIME: time})
    if time.free or (problem := problem_of(at.system)) is None:
        raise OutOfReach(f"no closed form was found for {node.text}(t)")
    return flow_value(problem, state, time)


def barrier(at: Meaning, node: Node) -> Keeps | None:
    """The invariance that would make a comparison of x(t) hold at all times if it does at the start."""
    gap = as_states(added([node.args[0], negated(node.args[1])]))
    if node.text == "~=" or gap.follows_solution or {*node.names} & {*at.system.spec.states}:
        return None
    aside = at.aside()
    if aside.names["t"] != rat(TIME) or _has_words(gap):
        return None
    level, left = aside.value(gap), aside.value(as_states(node.args[0]))
    if not isinstance(level, Complex) or not isinstance(left, Complex) or level.im or left.im:
        return None
    signs = ZERO if node.text == "==" else NONNEG if "=" in node.text else POS
    return Keeps(
        level.re * (-1 if node.text[0] == "<" else 1), signs, all_of([*aside.needs, *aside.valid])
    )


def by_barrier(at: Meaning, node: Node) -> Truth:
    """Where a comparison holds because it does at the start."""
    kept = barrier(at, node)
    if kept is None:
        return UNKNOWN
    at_first = substitute(kept.level, {**at.system.place(at.system.initial), TIME: NIL})
    return Truth(at.where(kept) & _starts_inside(at) & atom(at_first, kept.signs), TRUE)


def stated_limits(at: Meaning, comparisons: Iterable[Node]) -> NoSuchLimits:
    """What these comparisons say of the limits of single states, as the fact that would deny it."""
    states, stated, named, finite = at.system.spec.states, [], set(), set()
    for part in comparisons:
        settled = part.rewritten(
            lambda n: as_states(n.args[0]) if n.is_call("limit") and n.args[0].op == "at" else None
        )
        if settled.follows_solution or {*part.names} & {"oo", *states} or _has_words(settled):
            continue
        with suppress(OutOfReach, Undefined):
            aside = at.aside()
            said = aside.comparison(settled.args[0], settled.text, settled.args[1])
            stated.append(said | ~all_of(aside.valid))
            own = {i for i, x in enumerate(states) if x in settled.names}
            named |= own
            moving = [side for side in settled.args if {*side.names} & {*states}]
            alone = len(moving) == 1 and moving[0].op == "name"
            finite |= own if alone and part.text in ("==", "~=") else set()
    return NoSuchLimits(all_of(stated), tuple(sorted(named)), tuple(sorted(finite)))


def limit_by_formula(at: Meaning, node: Node) -> list[Piece]:
    """Raises OutOfReach unless each solution in the argument has a closed form."""
    aside = at.aside()
    aside.for_ever = True
    value = aside.real(node.args[0])
    signs = (*aside.valid, *(n for n in aside.needs if any(a.signs != NONZERO for a in n.atoms())))
    if any(TIME in sign.free for sign in signs if not implies(at.system.assumed, sign, GLANCE)):
        raise OutOfReach(f"in {quoted(node)}, a power or a logarithm may be of a negative number")
    guard = all_of(need for need in (*aside.valid, *aside.needs) if TIME not in need.free)
    guard &= lasts(at, None) if aside.times else TRUE
    if any(TIME in time.free and time != rat(TIME) for time in aside.times):
        raise OutOfReach(f"in {quoted(node)}, the solution must be taken at time t")
    return [Piece(guard & where, limit) for where, limit in limits(value, TIME)]


def _limit(at: Meaning, node: Node) -> list[Piece]:
    found, settled, aside = [], as_states(node.args[0]), at.aside()
    if any(n.op == "call" and not n.args and n != PI for n in settled.walk()):
        # By one route it would stand at a fixed state, and by the other at the end of the solution.
        raise OutOfReach(f"in {quoted(node)}, write the Jacobian out in the states at time t")
    with suppress(OutOfReach):
        found += limit_by_formula(at, node)
    if "t" in settled.names or settled.follows_solution:
        return found
    inside = _starts_inside(at)
    if settled.op == "name" and settled.text in at.system.spec.states:
        found.append(
            Piece(at.where(DiesOut(at.system.spec.states.index(settled.text))) & inside, NIL)
        )
    ends = [(guard & inside, fact.point) for guard, fact in at.known(GloballyStable)]
    ends += [(guard, fact.point) for guard, fact in at.known(TendsTo)]
    for guard, point in (*ends, (_starts_at_rest(at), at.system.initial)):
        place = at.system.place(point)
        with suppress(ZeroDivisionError):
            value = aside.real(settled)
            # A power of zero jumps where its exponent is zero.
            regular = all_of([*aside.needs, *aside.valid]) & analytic(
                [value] * has_raised(value), at.system.states
            )
            guard &= all_of(map(in_range, at.system.states, point))
            found.append(Piece(guard & regular.subs(place), substitute(value, place)))
    return found


def eventual(at: Meaning, node: Node) -> Rat | None:
    """For a comparison of a limit with a constant: their difference, as a function of the state."""
    settled, other = as_states(node.args[0].args[0]), node.args[1]
    timed = "t" in (*settled.names, *other.names) or settled.follows_solution
    if node.text == "~=" or timed or other.follows_solution or _has_words(settled):
        return None
    aside = at.aside()
    with suppress(OutOfReach, Undefined):
        quantity, bound = aside.real(settled), aside.real(other)
        conditions = all_of([*aside.needs, *aside.valid])
        # A pole that cancels, or a negative base, would be hidden from the theorem.
        hidden = at.system.moves(conditions) and not implies(
            analytic([quantity], at.system.states) & at.system.assumed, conditions, GLANCE
        )
        if (
            not (hidden or at.system.moves(bound) or has_raised(quantity))
            and all_of(aside.valid) is TRUE
        ):
            at.needs += [need for need in aside.needs if not at.system.moves(need)]
            return quantity - bound
    return None


def _on_limit_set(at: Meaning, node: Node) -> Truth:
    """The upper and the lower limit are both values that the quantity takes on the limit set."""
    level, states = eventual(at, node), [name(x) for x in at.system.spec.states]
    settled, is_plain = as_states(node.args[0].args[0]), node.args[0].is_call("limit")
    swings = (
        at.where(Oscillates(states.index(settled))) if is_plain and settled in states else FALSE
    )
    if level is None:
        return Truth(FALSE, ~swings)
    known = [(guard, f.signs) for guard, f in at.known(Eventually) if f.level == level]
    if level in map(rat, at.system.states):
        known.append((at.where(Persistent()) & lasts(at, None), POS))
    wanted = ZERO if node.text == "==" else SIGNS[node.text]
    proving = wanted & ZERO if is_plain else wanted
    holds = any_of(guard for guard, signs in known if not signs & ~proving)
    fails = any_of(guard for guard, signs in known if not signs & wanted)
    return Truth(holds & _starts_inside(at), ~(swings | (fails & _starts_inside(at))))


def _rate(at: Meaning, node: Node) -> Value:
    speed = at.system.rate(at.real(node.args[0]))
    at.needs_slope(speed)
    return Complex(speed)


WORDS = (
    Term(
        name="rate",
        topic=Topic.FLOW,
        takes=((Argument.QUANTITY,),),
        pointwise=True,
        english="The derivative of `V` along solutions",
        latex=(r"\frac{\mathrm{d}}{\mathrm{d}t}(#*)",),
        value=_rate,
    ),
    *(
        Term(
            name=word,
            topic=Topic.FLOW,
            takes=((Argument.ALONG_SOLUTION,),),
            english=english,
            latex=(rf"\{sign}_{{t \to \infty}} #1",),
            pieces=_limit,
            estimated=_on_limit_set,
        )
        for word, sign, english in (
            ("limit", "lim", "The limit as `t` grows, which may be `oo`"),
            (
                "limsup",
                "limsup",
                "The upper limit, of a state or of any expression in `x(t)`, `y(t)`, ...",
            ),
            ("liminf", "liminf", "The lower limit, of a state or of any such expression"),
        )
    ),
)
