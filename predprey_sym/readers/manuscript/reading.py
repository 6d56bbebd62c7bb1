"""Go through a manuscript once, sentence by sentence, and gather what it states of each system."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

from ...errors import InputError
from ...language.syntax import Node
from ..sources.outline import outline
from ..sources.records import Block, Role, Source
from ..systems import Survey
from .asides import without_asides
from .assertions import assertions_in, attach
from .directives import Directive, directives_in
from .enumerations import Enumeration, announced
from .flows import Flows
from .frames import in_plain_words, variants
from .hypotheses import hypotheses_in
from .linear import read_linearisation
from .mentions import Spot, classified
from .naming import named
from .notation import definitions_in, first_line
from .numbers import table_numbers, take_numbers
from .premises import (
    afterthoughts,
    alternatives,
    carried,
    conditions_before,
    end_lapsed_assumptions,
    labelled_conditions,
    leave_premises,
)
from .prose import Parsed, state_assertions
from .scene import Premise, Scene, Thread
from .sentences import Sentence, Token, blocks_in, sentences_of
from .stance import doubts_about, echo_in, is_unasserted, note_mentions, objection
from .subjects import Subjects
from .vocabulary import ASSERTING, Kind

# How many sentences back or ahead a scene can look.
_MEMORY = 8
_SUBJECTS = (Kind.POINT, Kind.DESCRIPTION, Kind.SYSTEM, Kind.SOLUTIONS)


@dataclass(frozen=True)
class Gap:
    """A passage that was not read. It is listed under `thread`, or under the leading system."""

    line: int
    quote: str
    reason: str
    thread: Thread | None = None


def _sounds_like_result(sentence: Sentence) -> bool:
    kinds = [token.kind for token in sentence.tokens]
    has_verb = sentence.has(Kind.BE, Kind.HAS, Kind.VERB_PROPERTY, Kind.CONVERGES)
    plain = {*ASSERTING} - {Kind.GLOBAL, Kind.CONVERGES}
    asserts = not plain.isdisjoint(kinds) or (
        sentence.has(*ASSERTING) and sentence.has(Kind.SOLUTIONS)
    )
    subject = sentence.has(*_SUBJECTS, Kind.FORMULA, Kind.BIFURCATION, Kind.CYCLE)
    return (
        asserts
        and has_verb
        and subject
        and not sentence.is_heading
        and not is_unasserted(sentence.tokens, len(kinds))
    )


def _says_something(sentence: Sentence) -> bool:
    """Of stability, of a bifurcation or of eigenvalues; and not only of what will be done."""
    kinds = (Kind.PROPERTY, Kind.BIFURCATION, Kind.CYCLE, Kind.CONVERGES)
    has_topic = sentence.has(*kinds) or (
        sentence.has(Kind.NOUN_PROPERTY, Kind.EIGENVALUES)
        and any(f.relations for f in sentence.formulas)
    )
    return (
        has_topic
        and not sentence.is_heading
        and not is_unasserted(sentence.tokens, len(sentence.tokens))
    )


def _note_hypotheses(theorem: Block, scene: Scene) -> None:
    """So that a later theorem can cite them. What a sentence only defines has none."""
    if scene.sentence.inside(Role.PROOF):
        return
    said = (statement.reading.says for statement in scene.made)
    found: set[Node | None] = {says.args[1] if says.op == "if" else None for says in said}
    found |= {None} if scene.faults or any(s.doubts for s in scene.made) else set()
    for key in theorem.labels:
        scene.thread.theorems.setdefault(key, set()).update(found)


class Reader:
    def __init__(self, source: Source, survey: Survey) -> None:
        self.source, self.document = source, outline(source)
        self.sentences = sentences_of(self.document)
        definitions = definitions_in(self.sentences)
        self.threads = {
            k: Thread(found, found.document, definitions)
            for k, found in enumerate(survey.found)
            if found.document
        }
        self.subjects = Subjects(survey.found, survey.spare, self.threads, self.sentences)
        self.labelled = labelled_conditions(self.sentences)
        self.directives = directives_in(source, self.sentences)
        self.gaps: list[Gap] = []
        self._covered = {
            s: [d for d in self.directives if s in d.covers]
            for d in self.directives
            for s in d.covers
        }
        self._last: Parsed | None = None
        # The same, passing over the label of an item.
        self._said: Parsed | None = None
        self._enumeration: Enumeration | None = None
        # The block in which something false is supposed; and the conclusions of the last theorem.
        self._contrary_in: Block | None = None
        self._theorem: tuple[Block | None, set[Node]] = None, set()
        # Sentences that made a claim or a gap, or that the user has settled.
        self._accounted: set[Sentence] = set(self._covered)

    def read(self) -> None:
        tables = [block for block in blocks_in(self.document) if block.role is Role.TABLE]
        for thread in self.threads.values():
            for table in tables:
                if (numbers := table_numbers(table, thread)).values:
                    thread.tables.append((table.line, numbers))
                    thread.sets |= dict.fromkeys(table.labels, numbers)
        for index, sentence in enumerate(self.sentences):
            self.subjects.follow(sentence)
            current = self.subjects.current
            if current in self.threads:
                scene = Scene(
                    self.threads[current],
                    sentence,
                    self.sentences[max(0, index - _MEMORY) : index],
                    self.subjects.doubts(sentence),
                    self.subjects.is_anchored(sentence),
                    self.sentences[index + 1 : index + 1 + _MEMORY],
                )
                self._read(scene)
                self._keep(scene)
            else:
                self._pass_over(sentence, current)
        self._close_enumeration()
        self.gaps += self._silent_theorems()

    def _gap(
        self, sentence: Sentence, line: int, reason: str, thread: Thread | None = None
    ) -> None:
        if sentence not in self._covered and not sentence.inside(Role.CONJECTURE, Role.DEFINITION):
            self.gaps.append(Gap(line, sentence.quote, reason, thread))
            self._accounted.add(sentence)

    def _pass_over(self, sentence: Sentence, system: int | None) -> None:
        self._last = self._said = None
        if not _sounds_like_result(sentence):
            return
        if system is not None:
            place = self.source.line_name(self.subjects.systems[system].line)
            self._gap(
                sentence,
                sentence.line,
                f"it seems to be about the system at line {place}, which was not read",
            )
        elif sentence.inside(Role.ABSTRACT, Role.THEOREM) or any(
            t.text in ("we", "our") for t in sentence.tokens
        ):
            self._gap(
                sentence,
                sentence.line,
                "it stands before any system, so its notation and conditions are not known",
            )

    def _parsed(self, tokens: list[Token], aside: list[Token], scene: Scene) -> Parsed:
        before = conditions_before(self._said, scene)
        hypotheses = hypotheses_in(tokens, scene, self.labelled, before)
        parsed = Parsed(tokens, hypotheses, assertions_in(tokens, hypotheses))
        attach(tokens, hypotheses, parsed.assertions)
        note_mentions(parsed, aside, scene)
        return parsed

    def _read(self, scene: Scene) -> None:
        sentence, thread = scene.sentence, scene.thread
        end_lapsed_assumptions(scene)
        nearby = (
            *scene.earlier[-2:],
            *(s for s in scene.earlier[-3:] if sentence.is_in(s.governs)),
        )
        about_points = self._enumeration is not None or any(s.has(Kind.DESCRIPTION) for s in nearby)
        items = list(classified(sentence, thread, about_points))
        take_numbers(
            scene,
            [i for i in items if isinstance(i, Token)],
            any(isinstance(i, Spot) and i.has_decimals for i in items),
        )
        tokens = named(items, scene)
        if any(t.kind is Kind.POINT and t.fault for t in tokens):
            scene.look_at(None)
        self._enumerate(tokens, scene)
        scene.carried = [
            Premise(scene.paragraph, node, None, False)
            for node in conditions_before(self._last, scene)
        ]
        read_linearisation(tokens, scene)
        main, aside = without_asides(
            in_plain_words(tokens, sentence.inside(Role.CAPTION) is not None)
        )
        parsed = self._parsed(main, aside, scene)
        supposed = sentence.has(Kind.CONTRARY) and sentence.has(Kind.SUPPOSE, Kind.IF)
        self._contrary_in = (
            sentence.inside(Role.PROOF) or scene.paragraph if supposed else self._contrary_in
        )
        if not sentence.is_in(self._contrary_in):
            scene.carried = [*carried(self._last, parsed, scene), *afterthoughts(scene)]
            thread.premises += alternatives(scene)
            Flows(main, parsed.hypotheses, scene).read()
            self._read_words(parsed, aside, scene)
            if (scene.made or sentence.inside(Role.THEOREM)) and (echo := echo_in(sentence)):
                scene.faults.append((sentence.line, f'what "{echo}" adds was not read'))
            leave_premises(parsed, scene)
        if sentence.has(Kind.CONTRARY) and not supposed:
            self._contrary_in = None
        points = [t for t in main if t.kind is Kind.POINT]
        scene.is_about_point = bool(points) and not sentence.is_in(self._contrary_in)
        if points and (thread.focused_in is not sentence or thread.focus is None):
            keys = {t.meaning for t in points}
            thread.focus, thread.focused_in = (
                thread.points.all.get(keys.pop()) if len(keys) == 1 else None,
                sentence,
            )
        is_label = sentence.is_heading and sentence.inside(Role.ITEM) and not sentence.formulas
        self._last, self._said = parsed, self._said if is_label else parsed

    def _read_words(self, parsed: Parsed, aside: list[Token], scene: Scene) -> None:
        sentence, doubts = scene.sentence, scene.doubts
        if (
            not parsed.assertions
            or sentence.is_heading
            or is_unasserted(parsed.tokens, parsed.assertions[0].start)
        ):
            return
        line = parsed.tokens[parsed.assertions[0].start].line
        speaks_of_model = any(
            t.kind in (*_SUBJECTS, Kind.BIFURCATION, Kind.CYCLE, Kind.PRONOUN, Kind.RESULT)
            for t in parsed.tokens
        ) or any(not a.fault for a in parsed.assertions)
        if not speaks_of_model and not sentence.inside(Role.THEOREM):
            return
        try:
            if reason := objection(sentence, parsed):
                raise InputError(reason)
            for tokens in variants(parsed.tokens):
                own = parsed if tokens is parsed.tokens else self._parsed(tokens, aside, scene)
                scene.doubts = [*doubts, *doubts_about(own, scene)]
                state_assertions(own, scene)
        except InputError as error:
            scene.faults.append((line, first_line(error)))
        scene.doubts = doubts

    def _enumerate(self, tokens: list[Token], scene: Scene) -> None:
        if fresh := announced(tokens, replace(scene, made=[], faults=[])):
            self._close_enumeration()
            self._enumeration = fresh
        current = self._enumeration
        if current and not (
            current.scene.thread is scene.thread and current.take(tokens, scene.sentence)
        ):
            self._close_enumeration()

    def _close_enumeration(self) -> None:
        if self._enumeration:
            self._enumeration.close()
            self._keep(self._enumeration.scene)
        self._enumeration = None

    def _keep(self, scene: Scene) -> None:
        sentence, thread = scene.sentence, scene.thread
        for directive in self._covered.get(sentence, ()):
            self._place(directive, scene)
        if sentence in self._covered or sentence.inside(Role.CONJECTURE, Role.DEFINITION):
            return
        if theorem := sentence.inside(Role.THEOREM):
            self._theorem = theorem, self._theorem[1] if theorem is self._theorem[0] else set()
            self._theorem[1].update(
                s.reading.says.args[0] for s in scene.made if s.reading.says.op in ("if", "iff")
            )
            _note_hypotheses(theorem, scene)
        # A proof ends by repeating the conclusion, without the hypotheses.
        made = [
            s
            for s in scene.made
            if not (sentence.inside(Role.PROOF) and s.reading.says in self._theorem[1])
        ]
        thread.statements += made
        self._accounted.update([sentence] if made else [])
        if (
            not (scene.made or scene.faults or sentence.inside(Role.PROOF, Role.THEOREM))
            and scene.is_about_point
            and _says_something(sentence)
        ):
            scene.faults.append((sentence.line, "no statement of a known form was found in it"))
        for line, reason in dict.fromkeys(scene.faults):
            self._gap(sentence, line, reason, thread)

    @staticmethod
    def _place(directive: Directive, scene: Scene) -> None:
        directive.thread, directive.standing = scene.thread, tuple(scene.thread.standing)
        if scene.cites_numbers and not scene.sentence.inside(Role.THEOREM, Role.PROOF):
            directive.numbers = scene.numbers

    def _silent_theorems(self) -> Iterator[Gap]:
        """Each sentence of a theorem is a claim, a gap, or a premise of one."""
        theorems: dict[int, list[Sentence]] = {}
        for sentence in self.sentences:
            if (
                (theorem := sentence.inside(Role.THEOREM))
                and not sentence.is_heading
                and not sentence.inside(Role.PROOF)
            ):
                theorems.setdefault(id(theorem), []).append(sentence)
        for own in theorems.values():
            silent = [s for s in own if s not in self._accounted]
            premises = (Kind.SUPPOSE, Kind.WHERE)
            stating = [
                s
                for s in silent
                if not s.governs
                and s.tokens[0].kind not in premises
                and s.has(Kind.BE, Kind.HAS, Kind.THEN, *ASSERTING)
            ]
            for sentence in stating or (own[-1:] if silent == own else []):
                yield Gap(
                    sentence.line,
                    sentence.quote,
                    "no statement of a known form was found in this part of a theorem",
                )
