"""Turn what was read into documents: name the points, restore abbreviations, and validate."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from ...errors import InputError
from ...kernel.words import FUNCTIONS, functions_beside, refusal
from ...language.kinds import ODE
from ...language.records import IN_THEOREM, Claim, Document, Passage, Spec, Unread
from ...language.syntax import Node, conjunction, name
from ...language.text import as_text
from ..assembly import checked, picking_condition
from ..claim_file import ClaimFile
from ..clauses import mentions
from ..sources.records import Role, Source
from ..systems import Survey
from .directives import Directive
from .notation import first_line
from .points import ZERO, Point
from .reading import Gap, Reader
from .scene import Numbers, Reading, Statement, Thread
from .sentences import Sentence, shortened

# A statement that fails is tried on so many other systems, the nearest.
_MOST_RIVAL_SYSTEMS = 4


def _face_name(point: Point, spec: Spec) -> str:
    present = [x for x, c in zip(spec.states, point.coordinates, strict=True) if c != ZERO]
    return "E_star" if point.is_interior else "_".join(["E", *present]) if present else "O"


class _Namer:
    """Gives each point and abbreviation of one system its name in claims, when first it is needed."""

    def __init__(self, thread: Thread, others: Sequence[Thread]) -> None:
        self.thread, self.spec, self.others = thread, thread.document.spec, others
        self._names: dict[str, Node] = {}
        self.points: dict[str, Point] = {}
        self._folded = {self.spec.expand(name(key)): name(key) for key, _ in self.spec.definitions}
        self._reserved = {*thread.points.called, *thread.notation.abbreviations.values()}

    def _fresh(self, wanted: str, is_own: bool) -> str:
        others = tuple(self._reserved - {wanted} if is_own else self._reserved)
        return replace(self.spec, symbols=others).fresh(wanted)

    def _point(self, key: str) -> Node:
        if key not in self._names:
            point, spec = self.thread.points.all[key], self.spec
            condition = picking_condition(point.condition(spec.states, spec.real), spec)
            word = self._fresh(point.label or _face_name(point, spec), bool(point.label))
            self.spec = replace(spec, equilibria=(*spec.equilibria, (word, condition)))
            self._names[key], self.points[word] = name(word), point
        return self._names[key]

    def _rule(self, node: Node) -> Node | None:
        if node.op == "name" and node.text in self.thread.points.all:
            return self._point(node.text)
        word = self.thread.notation.abbreviations.get(node)
        # To call an eigenvalue by its name would hide what is claimed of it.
        if (
            word
            and node.size > 1
            and node not in self._folded
            and not re.fullmatch(r"lambda_\d+", word)
        ):
            body = node.with_args(map(self.named, node.args))
            with suppress(InputError):
                checked(body, self.spec, ())
                word = self._fresh(word, True)
                self.spec = replace(self.spec, definitions=(*self.spec.definitions, (word, body)))
                self._folded[node] = name(word)
        return self._folded.get(node) if node.size > 1 else None

    def named(self, node: Node) -> Node:
        return node.rewritten(self._rule)

    def parsed(self, text: str) -> Node:
        return ClaimFile.about(self.spec, "").formula(text)

    def stated(self, node: Node) -> Node:
        """By way of its text, so that what is shown is what is checked."""
        text = as_text(self.named(node))
        for word in filter(node.mentions, FUNCTIONS - functions_beside(self.spec.taken)):
            raise InputError(f"it needs the word {word}, which is a name of the model")
        return checked(self.parsed(text), self.spec, None)

    def typed(self, directive: Directive) -> Node:
        """A user's statement, in which names mean what they mean at that place of the manuscript."""
        points, states = self.thread.points, self.spec.states
        faces = {
            _face_name(Point("", [ZERO if x != y else None for x in states]), self.spec): [
                x != y for x in states
            ]
            for y in (*states, None)
        }
        faces |= {
            _face_name(Point("", [ZERO if x == y else None for x in states]), self.spec): [
                x == y for x in states
            ]
            for y in (*states, None)
        }

        def meaning(word: str) -> Node:
            if word in points.called:
                return name(points.called[word].key)
            if word in self.spec.taken:
                return name(word)
            if word in faces:
                return name(points.on_face(faces[word]).key)
            return self.thread.bound(self.thread.notation.meaning(word, directive.line), None)

        node = ClaimFile.about(replace(self.spec, symbols=tuple(self._reserved)), "").formula(
            directive.text
        )
        return node.subs({word: meaning(word) for word in node.names})


def _passage(source: Source, line: int, quote: str) -> Passage:
    return Passage(*source.place(line), quote)


def _unread(source: Source, gap: Gap) -> Unread:
    return Unread.because(_passage(source, gap.line, gap.quote), gap.reason)


def _where(sentence: Sentence) -> str | None:
    block = sentence.inside(Role.THEOREM, Role.EXAMPLE, Role.REMARK, Role.PROOF, Role.FIGURE)
    return (
        None
        if block is None
        else IN_THEOREM
        if block.role is Role.THEOREM
        else block.role.name.lower()
    )


def _of_directive(directive: Directive, namer: _Namer) -> Statement:
    says, numbers = namer.typed(directive), directive.numbers
    numbers = Numbers(tuple(v for v in numbers.values if v[0] not in says.names), numbers.start)
    first = next((s for s in directive.covers if not s.is_heading), directive.covers[0])
    sentence = replace(first)
    sentence.quote = _quote_of(directive)
    return Statement(
        sentence,
        first.line,
        Reading(says, numbers),
        conjunction(directive.standing),
        [],
        [],
    )


def _quote_of(directive: Directive) -> str:
    return shortened(" ".join(s.quote for s in directive.covers)) or directive.text


def _claim(statement: Statement, reading: Reading, namer: _Namer) -> Claim:
    says = namer.stated(reading.says)
    assume = conjunction(
        map(namer.stated, statement.assume.conjuncts[len(namer.spec.assume.conjuncts) :])
    )
    start = reading.numbers.start if any(n.op == "at" for n in says.walk()) else ()
    return Claim(
        "",
        replace(namer.spec, values=reading.numbers.values, start=start).narrowed(assume),
        None,
        says,
    )


def _elsewhere(claim: Claim, namer: _Namer, source: Source) -> Iterator[Claim]:
    """The same statement, of each other system in whose notation it makes sense."""
    assert claim.statement
    says, own = claim.spec.expand(claim.statement), claim.spec
    points = tuple((key, node) for key, node in own.equilibria if key in says.names)
    printed = (c for key, _ in points for c in namer.points[key].coordinates if c)
    needed = {key for node in (says, *printed) for key in node.names} & {*own.parameters}
    for other in namer.others:
        if other.spec.states == own.states and needed <= {*other.spec.parameters}:
            values = tuple(v for v in own.values if v[0] in other.spec.parameters)
            spec = Spec(
                own.states,
                other.spec.equations,
                equilibria=points,
                values=values,
                start=own.start,
                kind=other.spec.kind,
            )
            yield Claim(
                "",
                spec,
                None,
                says,
                where=f"the system at line {source.line_name(other.found.line)}",
            )


def _without_kind(claim: Claim, quote: str) -> Iterator[Claim]:
    """A paper on a delay or diffusion first treats the model without, and need not say so each time."""
    spec, says = claim.spec, claim.statement
    assert says
    own = {key for part in spec.kind.parts for key in part.names}
    said = spec.expand(says)
    is_meant = any(
        key in said.names or mentions(" ".join(quote.split("$")[1::2]), key) for key in own
    )
    if own and not is_meant and not any(refusal(n, ODE) for n in said.walk()):
        plain = replace(spec, equations=spec.at_rest, kind=ODE)
        symbols = (*spec.symbols, *(key for key in spec.parameters if key not in plain.parameters))
        where = f"the model as {ODE.noun}"
        yield Claim("", replace(plain, symbols=symbols), None, says, where=where)


def _claims(
    statements: list[Statement], namer: _Namer, source: Source, gaps: list[Gap]
) -> Iterator[Claim]:
    seen = set()
    for statement in sorted(statements, key=lambda s: s.line):
        if (statement.sentence, statement.reading) in seen:
            continue
        seen.add((statement.sentence, statement.reading))
        doubts, rivals = list(dict.fromkeys(statement.doubts)), []
        try:
            claim = _claim(statement, statement.reading, namer)
        except InputError as error:
            gaps.append(
                Gap(
                    statement.line,
                    statement.sentence.quote,
                    f"its reading is no valid statement: {first_line(error)}",
                    namer.thread,
                )
            )
            continue
        for reading in statement.rivals:
            with suppress(InputError):
                rivals.append(_claim(statement, reading, namer))
        rivals += _without_kind(claim, statement.sentence.quote)
        rivals += () if statement.is_anchored else _elsewhere(claim, namer, source)
        passage = _passage(source, statement.line, statement.sentence.quote)
        yield replace(
            claim,
            where=_where(statement.sentence),
            passage=passage,
            rivals=tuple(rivals),
            doubts=tuple(doubts),
        )


def _document(thread: Thread, reader: Reader, ids: Counter[str]) -> Document:
    alike = [
        t
        for t in reader.threads.values()
        if t is not thread and t.spec.states == thread.spec.states
    ]
    others = sorted(alike, key=lambda t: abs(t.found.line - thread.found.line))[
        :_MOST_RIVAL_SYSTEMS
    ]
    namer, statements, source = _Namer(thread, others), list[Statement](), reader.source
    for directive in (d for d in reader.directives if d.thread is thread and not d.skips):
        try:
            statements.append(_of_directive(directive, namer))
        except InputError as error:
            reader.gaps.append(
                Gap(
                    directive.line,
                    _quote_of(directive),
                    f"the comment before it cannot be read: {first_line(error)}",
                    thread,
                )
            )
    claims = []
    for claim in list(_claims(statements + thread.statements, namer, source, reader.gaps)):
        assert claim.passage
        place = (
            f"{claim.passage.file}:{claim.passage.line}"
            if claim.passage.file != source.path.name
            else str(claim.passage.line)
        )
        ids[place] += 1
        spec = replace(
            claim.spec, definitions=namer.spec.definitions, equilibria=namer.spec.equilibria
        )
        claims.append(
            replace(claim, id=place + (f".{ids[place]}" if ids[place] > 1 else ""), spec=spec)
        )
    shared = [
        part
        for part in (claims[0].spec.assume.conjuncts if claims else ())
        if all(part in claim.spec.assume.conjuncts for claim in claims)
    ]
    return replace(
        thread.document,
        spec=replace(namer.spec, assume=conjunction(shared)) if claims else namer.spec,
        claims=tuple(claims),
        system=thread.document,
        line=source.line_name(thread.found.line),
    )


def read_manuscript(source: Source, survey: Survey) -> list[Document]:
    """One document for each readable system, in order. There must be at least one."""
    reader, ids = Reader(source, survey), Counter[str]()
    reader.read()
    documents = {thread: _document(thread, reader, ids) for thread in reader.threads.values()}
    gaps = reader.gaps + [
        Gap(d.line, _quote_of(d), "its comment stands where no readable system is under discussion")
        for d in reader.directives
        if d.thread is None and not d.skips
    ]
    leading = max(documents, key=lambda thread: len(documents[thread].claims))
    unread = {
        thread: [
            (g.line, _unread(source, g))
            for g in dict.fromkeys(gaps)
            if (g.thread or leading) is thread
        ]
        for thread in documents
    }
    skipped = {s for d in reader.directives if d.skips for s in d.covers}
    for found in (f for f in survey.found if f.error):
        if not any(s.line <= found.line <= s.tokens[-1].line for s in skipped):
            low, high = found.spans[0] if found.spans else (found.line, found.line)
            printed = shortened(" ".join(" ".join(source.rows[low - 1 : high]).split()))
            cause = str(found.error).partition("\n")[0].split(": ", 1)[-1]
            unread[leading].append(
                (
                    found.line,
                    Unread.because(
                        _passage(source, found.line, printed),
                        f"this system was not read: {cause}",
                        "Mend it, or write it in a claim file.",
                    ),
                )
            )
    return [
        replace(
            document,
            unread=tuple(entry for _, entry in sorted(unread[thread], key=lambda pair: pair[0])),
        )
        for thread, document in documents.items()
    ]
