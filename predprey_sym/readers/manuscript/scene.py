"""What is known of one system as the reading goes on, and of the sentence at hand."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from ...errors import InputError
from ...language.records import Assignments, Document, Spec, overridden
from ...language.syntax import TRUE_NODE, Node, conjunction, coordinate, name
from ..sources.records import Block, Role, Words
from ..systems import Found
from .notation import SOMEWHERE, Definition, Notation, has_decimals
from .points import ZERO, Point, Points
from .probing import Probe
from .sentences import Sentence
from .vocabulary import ASSERTING, Kind

_LOOKS_BACK = re.compile(
    r"^(?:here|where|in this (?:figure|simulation)|(?:all |the )*(?:other|remaining) param)"
)


class Numbers(NamedTuple):
    values: Assignments = ()
    start: Assignments = ()

    def then(self, later: Numbers) -> Numbers:
        return Numbers(overridden(self.values, later.values), overridden(self.start, later.start))

    @property
    def any(self) -> bool:
        return bool(self.values or self.start)


NO_NUMBERS = Numbers()


class Reading(NamedTuple):
    says: Node
    numbers: Numbers


@dataclass
class Statement:
    """`rivals` are weaker readings, and `doubts` reasons why the author may have meant less."""

    sentence: Sentence
    line: int
    reading: Reading
    assume: Node
    rivals: list[Reading]
    doubts: list[str]
    # Whether the sentence, or the theorem round it, leaves no doubt which system is meant.
    is_anchored: bool = True


@dataclass
class Premise:
    """A condition that an earlier sentence has set. If it is not `firm`, it may have lapsed."""

    scope: Block
    condition: Node | None
    fault: str | None
    firm: bool
    # Its fault matters only to a statement that has no condition of its own.
    is_case: bool = False


class Thread:
    """One readable system, and all that has been read about it."""

    def __init__(
        self, found: Found, document: Document, definitions: Mapping[str, list[Definition]]
    ) -> None:
        self.found, self.document = found, document
        self.spec = Spec(
            document.spec.states,
            document.spec.equations,
            document.spec.real,
            definitions=document.spec.definitions,
            kind=document.spec.kind,
        )
        self.notation = Notation(self.spec, definitions)
        self.probe = Probe(self.spec)
        self.points = Points(self.probe)
        self.statements: list[Statement] = []
        self.standing: list[Node] = [document.spec.assume]
        # The standing assumptions that end with a block.
        self.confined: list[tuple[Block, Node]] = []
        self.premises: list[Premise] = []
        # For the label of a theorem, the hypothesis of each of its statements; None for one that was not read.
        self.theorems: dict[str, set[Node | None]] = {}
        # Inequalities between parameters that are mentioned with the model, but not imposed.
        self.background: list[Node] = []
        # The order in which the author lists the states.
        self.order = list(range(len(self.spec.states)))
        # The point under discussion, and the sentence that last named it.
        self.focus: Point | None = None
        self.focused_in: Sentence | None = None
        # The last full set of numbers; the changes to it; and the block within which they are in use.
        self.base = Numbers(document.spec.values, document.spec.start)
        self.changes: list[tuple[Block, Numbers]] = []
        self.numeric_in: Block | None = None
        self.sets: dict[str, Numbers] = {}
        # Values at which a bifurcation is said to occur; and those that a scaling has fixed.
        self.critical: set[tuple[str, Node]] = set()
        self.normalised = Numbers()
        # Parameters that were changed in words, each with the block in which that happened.
        self.unsettled: dict[str, Block] = {}
        # The tables of values that the text has not reached, with their lines.
        self.tables: list[tuple[int, Numbers]] = []

    @cached_property
    def has_total(self) -> bool:
        return self.probe.has_conserved_total()

    def bound(self, node: Node, point: Point | None, states_too: bool = False) -> Node:
        """`node` with each starred state, trace and determinant taken at its equilibrium."""

        def rule(part: Node) -> Node | None:
            if part.op == "coord" and part.args[0].text.startswith(SOMEWHERE):
                owner = self.points.called.get(part.args[0].text)
                index = self.spec.states.index(part.text)
                if (
                    point
                    and point.coordinates[index] != ZERO
                    and (
                        part.args[0].text[1:] in point.marks
                        or not (owner and self._is_explicit(owner, index))
                    )
                ):
                    # One mark may serve for each equilibrium in turn.
                    owner = (
                        point
                        if point.marks or not (owner and owner.marks and point.given)
                        else owner
                    )
                if owner and owner is not point and not states_too and index in owner.given:
                    return self.written_out(owner, index)
                chosen = point if states_too or not owner else owner
                return coordinate((chosen or self.points.interior).key, part.text)
            if part == name(SOMEWHERE):
                if point is None:
                    raise InputError("it is not said at which equilibrium the Jacobian is taken")
                return name(point.key)
            if states_too and point and part.op == "name" and part.text in self.spec.states:
                return coordinate(point.key, part.text)
            return None

        known = self.notation.abbreviations
        for part in [part for part in node.walk() if part in known]:
            known.setdefault(part.rewritten(rule), known[part])
            if part in self.notation.contested:
                self.notation.contested[part.rewritten(rule)] = known[part]
        return node.rewritten(rule)

    def in_time(self, node: Node) -> Node:
        return node.subs({x: Node("at", (name("t"),), x) for x in self.spec.states})

    def _is_explicit(self, point: Point, index: int) -> bool:
        return not any(n.op == "coord" for n in self.written_out(point, index).walk())

    def written_out(self, point: Point, index: int) -> Node:
        """A coordinate by its formula, which has a value even where the point does not exist."""
        given = {x: c for x, c in zip(self.spec.states, point.coordinates, strict=True) if c}
        node = name(self.spec.states[index])
        for _ in given:
            node = node.subs(given)
        return node.subs({x: coordinate(point.key, x) for x in self.spec.states})


@dataclass
class Scene:
    thread: Thread
    sentence: Sentence
    # The sentences before this one, the nearest last.
    earlier: Sequence[Sentence]
    doubts: list[str] = field(default_factory=list)
    is_anchored: bool = False
    later: Sequence[Sentence] = ()
    is_about_point: bool = False
    # The numbers in force, and whether this sentence gives or cites any.
    numbers: Numbers = Numbers()
    cites_numbers: bool = False
    other_numbers: list[Numbers] = field(default_factory=list)
    carried: list[Premise] = field(default_factory=list)
    made: list[Statement] = field(default_factory=list)
    faults: list[tuple[int, str]] = field(default_factory=list)

    @property
    def paragraph(self) -> Block:
        return self.sentence.inside(Role.FIGURE) or self.sentence.within[-1]

    @property
    def section(self) -> Block:
        return self.sentence.inside(Role.SECTION) or self.sentence.within[0]

    @property
    def premises(self) -> list[Premise]:
        return [p for p in self.thread.premises if self.sentence.is_in(p.scope)] + self.carried

    @property
    def has_condition_nearby(self) -> bool:
        if self.sentence.inside(Role.THEOREM):
            return False
        # An account of other work leaves out the conditions.
        reports = (
            s.is_in(self.paragraph) and s.has(Kind.CITATION, Kind.REPORTED)
            for s in self.earlier[-1:]
        )
        if any(reports):
            return True
        around = (
            s
            for s in (*self.earlier, *self.later[:1])
            if s.is_in(self.section) and not s.inside(Role.THEOREM)
        )
        return any(
            formula.is_inequality for s in (*around, self.sentence) for formula in s.formulas
        )

    @property
    def is_summary(self) -> bool:
        title = " ".join(p.text for p in self.section.title if isinstance(p, Words))
        return bool(re.search(r"(?i)conclu|discussion|summary", title))

    @property
    def afterthoughts(self) -> list[Sentence]:
        """Later sentences that only supply values or conditions for this one."""
        figure = self.sentence.inside(Role.FIGURE)
        return [
            s
            for s in (self.later if figure else self.later[:1])
            if s.is_in(self.paragraph)
            and not s.has(*ASSERTING)
            and (_LOOKS_BACK.search(s.words) or (figure and "parameter" in s.words))
        ]

    def probe(self, numeric: bool) -> Probe:
        return Probe(self.thread.spec, self.numbers.values) if numeric else self.thread.probe

    def look_at(self, point: Point | None) -> None:
        self.thread.focus, self.thread.focused_in = point, self.sentence

    def doubt_of_focus(self) -> list[str]:
        """None if the point under discussion was named just now, or in this paragraph or its heading."""
        named = self.thread.focused_in
        near = named and (
            named in (self.sentence, *self.earlier[-2:])
            or named.within[-1] is self.sentence.within[-1]
            or self.sentence.is_in(named.governs)
        )
        return [] if near else ["the equilibrium is not named here"]

    def state(
        self,
        line: int,
        says: Node,
        doubts: Iterable[str | None] = (),
        numbers: Numbers = NO_NUMBERS,
        rivals: Iterable[Reading] = (),
    ) -> None:
        thread = self.thread
        missing = [key for key in thread.spec.parameters if key not in dict(numbers.values)]
        found = [*self.doubts, *filter(None, doubts)]
        if (
            numbers.values
            and missing
            and not says.mentions("possible")
            and not {*missing} <= {*says.names}
        ):
            found.append(f"no value was found for {', '.join(missing)}")
        for key, value in numbers.values:
            if self.sentence.is_in(thread.unsettled.get(key)):
                found.append(f"{key} seems to have been changed, to a value that was not found")
            if (key, value) in thread.critical and has_decimals(value):
                found.append(f"the value of {key} is a critical one, and is rounded")
        contested = thread.notation.contested
        found += [
            f"{contested[n]} is defined in more than one way" for n in says.walk() if n in contested
        ][:1]
        others = [Reading(says, other) for other in self.other_numbers if numbers.any]
        if thread.normalised.values:
            others.append(Reading(says, thread.normalised.then(numbers)))
        reading = Reading(says, numbers)
        weaker = [r for r in dict.fromkeys([*rivals, *others]) if r != reading]
        self.made.append(
            Statement(
                self.sentence,
                line,
                reading,
                conjunction(thread.standing),
                weaker,
                found,
                self.is_anchored,
            )
        )


def under(conclusion: Node, condition: Node, word: str = "if") -> Node:
    return conclusion if condition == TRUE_NODE else Node(word, (conclusion, condition))


def also_under(says: Node, condition: Node) -> Node:
    if says.op == "if":
        return under(says.args[0], conjunction([says.args[1], condition]))
    return under(says, condition)
