"""Turn the assertions of a sentence into statements, under every hypothesis that governs them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace

from ...errors import InputError
from ...kernel.words import refusal
from ...language.syntax import TRUE_NODE, Node, call, compare, conjunction, listed, name
from ...language.validation import printed_number
from ..sources.records import Role
from .assertions import Assertion, governing
from .hypotheses import Hypothesis
from .mentions import spot_of
from .notation import SOMEWHERE, first_line, has_decimals
from .numbers import merged, repeats, value_tokens
from .points import ZERO, Point
from .predicates import about, meaning_of
from .quantities import result_in
from .scene import Numbers, Reading, Scene, under
from .sentences import Token
from .tacit import tacit_conditions
from .vocabulary import Kind

_ONSET = re.compile(r"\b(?:loses|appears?|arises?|crosses|passes)\b")
_VARIED = name("Varied")
_AT_INTERIOR = (
    "hopf",
    "supercritical",
    "subcritical",
    "fold",
    "bogdanov_takens",
    "cusp",
    "bautin",
    "neimark_sacker",
    "turing",
)
# It takes two parameters to meet one of these.
_CODIMENSION_TWO = ("cusp", "bautin", "bogdanov_takens")


@dataclass
class Parsed:
    """A sentence's tokens without their asides, and what was found in them."""

    tokens: list[Token]
    hypotheses: list[Hypothesis]
    assertions: list[Assertion]
    # Conditions that are mentioned but not imposed, as in "since C".
    mentioned: list[Node] = field(default_factory=list)


def _invaded(named: list[Point], scene: Scene) -> Point:
    """A forward or backward bifurcation is at a boundary point, even if the branch from it is named."""
    edges = [p for p in scene.thread.points.all.values() if not p.is_interior]
    peopled = [p for p in edges if {*p.coordinates} != {ZERO}]
    options = [p for p in named if not p.is_interior] or peopled or edges
    if len(options) != 1:
        raise InputError("it was not found at which boundary equilibrium the bifurcation occurs")
    return options[0]


def _varied(condition: Node, sure: list[Hypothesis], scene: Scene) -> list[Node]:
    """The parameters that may be the one that moves. One that stands once in a threshold crosses it."""
    thresholds = [*conjunction(p for p in condition.conjuncts if p.text == "==").walk()]
    given = [name(key) for h in sure for numbers in h.numbers for key, _ in numbers.values]
    once = [n for n in thresholds if n.op == "name" and thresholds.count(n) == 1]
    found = [n for n in (*once, *given[::-1]) if n.text in scene.thread.spec.parameters]
    if not found:
        raise InputError(
            "it was not found at which value of which parameter the bifurcation occurs"
        )
    return found


def _measured(assertion: Assertion, line: int, scene: Scene) -> Node | None:
    """What is said of a period or a frequency. "Period 2" counts loops, and a formula for it is an estimate."""
    assert assertion.measure and assertion.says
    (word, text), term = assertion.measure, meaning_of(f"{assertion.measure[0]}(@)")
    value = scene.thread.notation.attempt(text, line)
    if assertion.says.op == "not":
        raise InputError(f"it denies only one {word}")
    if value and printed_number(value) and has_decimals(value) and scene.numbers.values:
        return compare(term, "~=", value)
    is_exact = value and value.names and not has_decimals(value) and assertion.says.is_call("hopf")
    return compare(term, "==", value) if value and is_exact else None


def _points(
    assertion: Assertion, parsed: Parsed, scene: Scene
) -> Iterator[tuple[Point, list[str]]]:
    """Each equilibrium that is spoken of, with any reason to doubt that it is the one."""
    thread = scene.thread
    for token in assertion.subjects:
        if token.fault:
            raise InputError(token.fault)
    named = [t for t in assertion.subjects if t.kind is Kind.POINT]
    if assertion.says and assertion.says.mentions("forward", "backward"):
        yield _invaded([thread.points.all[t.meaning] for t in named], scene), []
        return
    for token in named:
        yield thread.points.all[token.meaning], [token.doubt] if token.doubt else []
    if named:
        return
    subject = assertion.subjects[0] if assertion.subjects else None
    if (
        subject
        and subject.kind is Kind.DESCRIPTION
        and (subject.meaning or subject.text.endswith(("a", "s")))
    ):
        raise InputError(f'it was not found which equilibrium "{subject.text}" is')
    if subject and subject.kind is Kind.PRONOUN and assertion.kind is Kind.PROPERTY:
        said = parsed.tokens[: assertion.start]
        if scene.earlier and not any(t.kind in (Kind.POINT, Kind.CYCLE) for t in said):
            said = scene.earlier[-1].tokens
        kinds = {t.kind for t in said}
        if Kind.CYCLE in kinds and Kind.NOT not in kinds and "point" not in subject.text:
            raise InputError(f'"{subject.text}" may be the cycle, and not an equilibrium')
    if assertion.kind is Kind.CYCLE or (assertion.says and assertion.says.mentions(*_AT_INTERIOR)):
        yield thread.points.interior, []
    elif before := [t for t in parsed.tokens[: assertion.start] if t.kind is Kind.POINT]:
        if before[-1].fault:
            raise InputError(before[-1].fault)
        several = len({t.meaning for t in before}) > 1
        yield (
            thread.points.all[before[-1].meaning],
            ["the sentence names several equilibria"] * several,
        )
    elif (
        subject and subject.kind is Kind.SYSTEM and scene.numbers.values and scene.doubt_of_focus()
    ):
        raise InputError("it speaks of the system, and names no equilibrium")
    elif thread.focus is None or not (
        scene.sentence.is_in(scene.section)
        and thread.focused_in
        and (thread.focused_in.is_in(scene.section) or not scene.doubt_of_focus())
    ):
        raise InputError("it names no equilibrium")
    else:
        yield (
            thread.focus,
            scene.doubt_of_focus()
            + (
                ["it speaks of the system, and names no equilibrium"]
                if subject and subject.kind is Kind.SYSTEM and scene.numbers.values
                else []
            ),
        )


def _own_formulas(node: Node, point: Point, scene: Scene) -> Node:
    """A condition for a point to exist cannot be about the point, but it can be about its formulas."""

    def rule(part: Node) -> Node | None:
        if part.op == "coord" and part.args[0].text == point.key:
            found = scene.thread.written_out(point, scene.thread.spec.states.index(part.text))
            if any(n.op == "coord" for n in found.walk()):
                raise InputError("its condition is on coordinates for which no formula was found")
            return found
        return None

    return node.rewritten(rule)


def _condition(node: Node, conclusion: Node, point: Point | None, scene: Scene) -> Node:
    thread = scene.thread
    bound = thread.bound(node, point)
    if point is None:
        return bound
    bound = bound.subs({x: Node("coord", (name(point.key),), x) for x in thread.spec.states})
    if conclusion.mentions("exists", "count"):
        return _own_formulas(bound, point, scene)
    return conjunction(part for part in bound.conjuncts if part != call("exists", name(point.key)))


def _numbers(
    scene: Scene, parsed: Parsed, sure: list[Hypothesis], condition: Node
) -> tuple[Numbers, list[Numbers]]:
    """The numbers for one assertion, and others that may be meant."""
    thread = scene.thread
    own = [numbers for h in sure for numbers in h.numbers]
    foreign = {
        key for h in parsed.hypotheses if h not in sure for n in h.numbers for key, _ in n.values
    }
    if repeats(own) or (repeats(value_tokens(parsed.tokens, thread)) and not own):
        raise InputError("several values are given for one parameter; state one claim for each")
    base = dict(thread.base.values) if scene.sentence.is_in(thread.numeric_in) else {}
    kept = {k: v for k, v in scene.numbers.values if k not in foreign} | {
        k: base[k] for k in foreign if k in base
    }
    numbers = Numbers(tuple(kept.items()), scene.numbers.start).then(merged(own))
    # With all the others fixed, a range of the last parameter is about those numbers too.
    rest = {*thread.spec.parameters} - {*kept}
    varied = {*kept, *(rest if kept and len(rest) == 1 else ())}
    ranged = [
        part
        for part in condition.conjuncts
        if len(part.names) == 1 and part.size == 2 and part.names[0] in varied
    ]
    freed = Numbers(
        tuple(v for v in numbers.values if not any(v[0] in part.names for part in ranged)),
        numbers.start,
    )
    if len(ranged) < len(condition.conjuncts) and not scene.cites_numbers:
        return Numbers(), [freed]
    return freed, []


def _bifurcation(
    says: Node, condition: Node, sure: list[Hypothesis], numbers: Numbers
) -> tuple[Node, Numbers] | None:
    """A printed critical value is rounded, so the claim is that a bifurcation lies within its digits."""
    own = merged(n for h in sure for n in h.numbers).values
    typed = [
        (p.args[0].text, p.args[1])
        for p in condition.conjuncts
        if p.text == "==" and p.args[0].op == "name" and printed_number(p.args[1])
    ]
    critical = [*own, *typed]
    if (
        len(critical)
        in ((1, 2) if says.mentions("bogdanov_takens") else (1 + says.mentions(*_CODIMENSION_TWO),))
        and numbers.values
        and all(printed_number(value) for _, value in critical)
        and len(condition.conjuncts) == len(typed)
    ):
        rest = Numbers(tuple(v for v in numbers.values if v[0] not in dict(critical)))
        near = (compare(name(key), "~=", value) for key, value in critical)
        return call("possible", conjunction([says, *near])), rest
    if critical and has_decimals(*(value for _, value in critical)):
        raise InputError("it was not found which of the printed values is the critical one")
    if (
        not critical
        and not any(part.text == "==" for part in condition.conjuncts)
        and says.op != "not"
    ):
        raise InputError("it was not found at which value the bifurcation occurs")
    return None


def _limit(assertion: Assertion, scene: Scene) -> tuple[Node, Point | None]:
    target, thread = assertion.target, scene.thread
    assert target
    if target.fault:
        raise InputError(target.fault)
    ends = listed(call("limit", Node("at", (name("t"),), x)) for x in thread.spec.states)
    spot = spot_of(target, thread) if target.formula else None
    if spot and spot.is_printed and scene.numbers.values:
        return compare(ends, "~=", listed(c or ZERO for c in spot.coordinates or ())), None
    return compare(ends, "==", name(target.meaning)), thread.points.all[target.meaning]


def _doubts(
    says: Node, condition: Node, point: Point | None, numbers: Numbers, scene: Scene
) -> Iterator[str]:
    thread = scene.thread
    if scene.sentence.inside(Role.PROOF):
        yield "it is a step of a proof, which may rest on more than was found"
    if has_decimals(condition) and numbers.values:
        yield "the threshold in its condition is rounded"
    is_general = condition == TRUE_NODE and not numbers.values and thread.spec.parameters
    if is_general and scene.sentence.inside(Role.FIGURE) and not scene.sentence.has(Kind.ALWAYS):
        yield "a figure is drawn for particular values, and none were found"
    if condition.mentions("critical_delay"):
        yield "its threshold has no formula, and was taken to be the critical delay"
    if point is None:
        return
    yield from filter(None, [point.doubt])
    if len(point.face) > 2 and not point.is_interior and not thread.probe.roots(point.face):
        yield "no equilibrium with its zero coordinates was found, and the states may be in another order"
    if says.mentions("exists", "count"):
        if condition == TRUE_NODE and not numbers.values and not scene.sentence.has(Kind.ALWAYS):
            yield "a condition for it may stand in another sentence"
        if any("=" in part.text for part in condition.walk() if part.op == "compare"):
            yield "a point on the boundary may be counted as existing"
    elif (
        point.has_siblings
        and not point.pinned
        and (
            numbers.values
            and len(scene.probe(True).positive_roots(point.face)) > 1
            or not point.is_interior
            or point.given
        )
    ):
        yield "there are several such equilibria, and one of them may be meant"
    if thread.has_total and not says.mentions("exists", "count"):
        yield "the system conserves a total, and one level of it may be meant"


def _is_onset(assertion: Assertion, parsed: Parsed, sure: list[Hypothesis], main: Node) -> bool:
    """What sets in at a threshold need not hold at the threshold itself."""
    signs = {part.text for part in main.walk() if part.op == "compare"}
    if assertion.kind not in (Kind.PROPERTY, Kind.CYCLE) or signs - {"=="}:
        return False
    words = " ".join(t.text for t in parsed.tokens)
    is_at = bool(signs) or any(parsed.tokens[h.start].text == "at" for h in sure)
    with_bifurcation = any(t.kind is Kind.BIFURCATION for t in parsed.tokens)
    return with_bifurcation or bool(_ONSET.search(words)) or (is_at and "become" in words)


def _weaker(says: Node, assertion: Assertion, parsed: Parsed, key: str) -> Iterator[Node]:
    """What else the words may mean."""
    text = parsed.tokens[assertion.start].text
    if text == "stable" and says.is_call("stable"):
        yield about(meaning_of("not unstable(@)"), key)
    if text == "cusp point" and says.is_call("cusp"):
        # The phase portrait at a double zero eigenvalue has that name too.
        yield about(meaning_of("bogdanov_takens(@)"), key)
    if text.startswith("uniformly") and says.is_call("permanent"):
        # The two differ where solutions are not bounded.
        yield meaning_of("persistent()")
    if parsed.tokens[assertion.start].meaning in ("<", ">") and says.op == "compare":
        # What increases may have a derivative that is zero here and there.
        yield replace(says, text=says.text + "=")


def _state(
    assertion: Assertion,
    says: Node,
    point: Point | None,
    doubts: list[str],
    parsed: Parsed,
    scene: Scene,
) -> None:
    sure, unsure = governing(assertion, parsed.tokens, parsed.hypotheses, parsed.assertions)
    firm = [p for p in scene.premises if p.firm]
    for fault in (*(h.fault for h in sure), *(p.fault for p in firm)):
        if fault:
            raise InputError(fault)
    words = {h.word for h in sure} - {"if"}
    word = words.pop() if words else "if"
    main = conjunction(h.condition for h in sure if h.word == word)
    frame = conjunction(
        [
            *(p.condition for p in firm if p.condition),
            *(h.condition for h in sure if h.word != word),
        ]
    )
    numbers, other_numbers = _numbers(scene, parsed, sure, conjunction([frame, main]))
    if point:
        counted = says.mentions("count")
        point = (
            scene.thread.points.on_face([c == ZERO for c in point.coordinates], whole=True)
            if counted
            else scene.thread.points.under(point, numbers.values)
        )
        says = about(says, point.key)
    main, frame = (_condition(node, says, point, scene) for node in (main, frame))
    line = parsed.tokens[assertion.start].line
    moving = _varied(conjunction([frame, main]), sure, scene) if _VARIED in says.walk() else []
    says, *alike = [says.subs({_VARIED.text: key}) for key in moving] or [says]
    doubts = [*doubts, *_doubts(says, conjunction([main, frame]), point, numbers, scene)]
    if _is_onset(assertion, parsed, sure, main):
        doubts.append("it tells of a change, which may set in only beyond the value that is given")
    # A Turing instability holds over a range of values, and not at one.
    is_event = assertion.kind is Kind.BIFURCATION and not says.mentions("turing")
    if is_event and (critical := _bifurcation(says, conjunction([frame, main]), sure, numbers)):
        scene.state(line, critical[0], doubts, critical[1])
        scene.thread.critical |= {v for h in sure for n in h.numbers for v in n.values}
        return

    def whole(conclusion: Node, extra: Node = TRUE_NODE) -> Node:
        given = conjunction(dict.fromkeys([*frame.conjuncts, *extra.conjuncts]))
        if word == "if" or main == TRUE_NODE:
            return under(
                conclusion, conjunction(dict.fromkeys([*given.conjuncts, *main.conjuncts]))
            )
        return Node(
            word,
            (
                conjunction([conclusion, given]),
                conjunction([main, given] if word == "iff" else [main]),
            ),
        )

    if says.is_call("possible") and conjunction([main, frame]) != TRUE_NODE:
        raise InputError("it is not clear under which further conditions this is meant")
    rivals = [Reading(whole(says), other) for other in other_numbers]
    rivals += [
        Reading(whole(node), numbers)
        for node in (*alike[:2], *_weaker(says, assertion, parsed, point.key if point else ""))
    ]
    if word == "only if" or any(parsed.tokens[h.start].kind is Kind.CONDITION_NOUN for h in sure):
        rivals += [Reading(under(says, conjunction([frame, main])), numbers)] * (word == "iff")
    # Outside a theorem, a writer leaves out the conditions of the case at hand.
    if (
        scene.has_condition_nearby
        and not numbers.values
        and whole(says) == says
        and not scene.sentence.has(Kind.ALWAYS)
        and says.op != "compare"
    ):
        rivals.append(
            Reading(says if says.is_call("possible") else call("possible", says), numbers)
        )
    if scene.is_summary and whole(says) == says and not scene.sentence.has(Kind.ALWAYS):
        # A summary repeats a theorem without its hypotheses.
        rivals += [
            s.reading
            for s in scene.thread.statements
            if s.sentence.inside(Role.THEOREM)
            and s.reading.says.op in ("if", "iff")
            and s.reading.says.args[0] == says
        ]
    is_bare = whole(says) == says and not numbers.values
    loose = [p for p in scene.premises if not p.firm and (is_bare or not p.is_case)]
    doubts += [
        f"an earlier condition may still apply, and {fault}"
        for fault in (*(h.fault for h in unsure), *(p.fault for p in loose))
        if fault
    ][:1]
    extras = [
        *(h.condition for h in unsure),
        *parsed.mentioned,
        *(p.condition for p in loose if p.condition),
    ]
    tacit = [] if numbers.values else tacit_conditions(scene.thread, point)
    # Of "A and B" in an earlier case, A may be common to all the cases.
    parts = [p for h in unsure[-1:] for p in h.condition.conjuncts[:-1]]
    weaker = [conjunction([*extras, *tacit]), *extras[-3:], *parts, *tacit]
    for extra in weaker if extras or tacit else ():
        with suppress(InputError):
            rivals.append(Reading(whole(says, _condition(extra, says, point, scene)), numbers))
    scene.state(line, whole(says), doubts, numbers, rivals)


def _state_result(assertion: Assertion, parsed: Parsed, scene: Scene) -> None:
    assert assertion.target and assertion.target.formula
    says, thread = result_in(assertion.target.formula, scene.thread), scene.thread

    def at_its_point(part: Node) -> Node | None:
        """A coordinate that moves is the true one, whatever formula the author gave for it."""
        if part.op != "coord":
            return None
        owner = thread.points.called.get(part.args[0].text) or thread.points.interior
        return part.with_args([name(owner.key)])

    says = says.rewritten(at_its_point) if says.mentions("diff") else thread.bound(says, None)
    points = [thread.points.all[key] for key in says.names if key in thread.points.all]
    named = {t.meaning for t in parsed.tokens if t.kind is Kind.POINT}
    if points and named - {point.key for point in points}:
        raise InputError("it is not clear to which equilibrium its coordinates belong")
    _state(assertion, says, points[0] if points else None, [], parsed, scene)


def _with_source(says: Node, scene: Scene) -> Node:
    """The word itself, for a kind of model that has it."""
    source, spelt = meaning_of("source(@)"), meaning_of("unstable(@) and not saddle(@)")
    if refusal(source, scene.thread.spec.kind):
        return says
    return says.rewritten(lambda part: source if part == spelt else None)


def state_assertions(parsed: Parsed, scene: Scene) -> None:
    converges = any(a.kind is Kind.CONVERGES for a in parsed.assertions)
    for assertion in parsed.assertions:
        line, doubts = (
            parsed.tokens[assertion.start].line,
            [assertion.doubt] if assertion.doubt else [],
        )
        if (
            converges
            and assertion.kind is Kind.PROPERTY
            and all(t.kind is not Kind.POINT for t in assertion.subjects)
        ):
            # In "the system is stable and converges to P", the first only announces the second.
            continue
        try:
            if assertion.fault:
                raise InputError(assertion.fault)
            if assertion.kind is Kind.CONVERGES:
                ends, point = _limit(assertion, scene)
                single = len(scene.numbers.start) == len(scene.thread.spec.states)
                of_all = any(t.text in ("all", "every", "any") for t in parsed.tokens)
                if (
                    len({a.target.meaning for a in parsed.assertions if a.target}) > 1
                    and not parsed.hypotheses
                ):
                    raise InputError("it is not said which solutions tend to which point")
                if not (single or of_all):
                    doubts.append("it is not said which solutions are meant")
                _state(assertion, ends, point, doubts, parsed, scene)
            elif assertion.kind is Kind.RESULT:
                _state_result(assertion, parsed, scene)
            elif assertion.kind is Kind.GLOBAL and assertion.says:
                _state(assertion, assertion.says, None, doubts, parsed, scene)
            elif assertion.says == meaning_of("not limit_cycle(@)") and not (
                assertion.subjects or assertion.measure
            ):
                _state(assertion, meaning_of("not limit_cycle()"), None, doubts, parsed, scene)
            elif says := assertion.says:
                says = _with_source(says, scene)
                if assertion.measure and (size := _measured(assertion, line, scene)):
                    says = conjunction([says, scene.thread.bound(size, None)])
                elif assertion.measure:
                    assertion.omits = f"the {assertion.measure[0]}"
                for point, unsure in _points(assertion, parsed, scene):
                    _state(assertion, says, point, doubts + unsure, parsed, scene)
            if assertion.omits:
                scene.faults.append((line, f"its reading leaves out {assertion.omits}"))
        except InputError as error:
            scene.faults.append((line, first_line(error).replace(SOMEWHERE, "")))
