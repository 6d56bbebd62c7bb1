"""One system from its equations, with the definitions that it uses."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from ..errors import InputError
from ..language.kinds import Map
from ..language.parser import Scope, parse
from ..language.records import Document, Spec
from ..language.syntax import Node, added, quotient
from .assembly import MOST_STATES, assemble, assignment, checked_name, located, lost_products
from .boundaries import interval_in
from .clauses import Clause, mentions
from .elementary import standard_helpers
from .formulas import has_bare_e, with_euler
from .heads import Head, head_of
from .kind_notation import at_present, doubts_about, is_spreading, one_form, split_off_diffusion
from .kinds import of_kind, with_diffusion, with_orders
from .latex_formula import Context, parse_latex
from .pasted import detached_power, lost_powers, round_index, with_entries
from .system_prose import Surroundings


@dataclass
class SystemReader(Surroundings):
    helpers: dict[str, tuple[tuple[str, ...], Node]] = field(default_factory=dict)
    timed: set[str] = field(default_factory=set)
    exponents: set[str] = field(default_factory=set)
    # Names that take in a raised letter.
    labelled: set[str] = field(default_factory=set)
    # Helpers that are defined away from the system.
    distant: dict[str, Clause] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.states = [c.state for c in self.equations if c.state]
        first = self.equations[0].line
        # Definitions usually follow a system, so those that precede it count as further off.
        others = sorted(
            (c for c in self.everything if not c.state and not c.refusal),
            key=lambda c: c.line - first if c.line >= first else 3 * (first - c.line),
        )
        self.heads = [(clause, head) for clause in others[:400] if (head := self.head(clause.left))]
        self.explained = [(c, head) for c, head in self.heads if self.is_explained(c)]
        self.varying = {
            word
            for c, (word, _) in self.explained
            if any(mentions(c.right, x) for x in self.states)
        }

    def place(self, clause: Clause) -> str:
        return self.source.shown(clause.line)

    def head(self, left: str) -> Head | None:
        return head_of(left, self.latex)

    def formula(self, text: str, formal: Sequence[str] = ()) -> Node:
        helpers = standard_helpers(self.states) | self.helpers
        scope = Scope([*self.states, *formal], helpers, equation=True, delays=True)
        if index := self.equations[0].index:
            text = at_present(text, index, self.latex)
        if self.latex:
            text = with_entries(text, latex=True)
            timed, time = {*self.states, *self.timed}, self.equations[0].time
            context = Context(scope, self.states, timed, time, {}, self.exponents, self.varying)
            node = parse_latex(text, context)
            if re.search(r"\^\s*\{?[A-Za-z\\]", text):
                with suppress(InputError):
                    as_powers = parse_latex(text, replace(context, exponents=None))
                    self.labelled |= {*node.names} - {*as_powers.names}
            return node
        if error := round_index(text, helpers, "[1-9][0-9]*") or detached_power(text, self.states):
            raise error
        return parse(text, replace(scope, states=[*scope.states, *self.timed]))

    def right_side(self, clause: Clause, formal: Sequence[str] = ()) -> Node:
        """The first member of a chain that is a formula, and not a mere label such as F(x, y)."""
        members = sorted(
            clause.members,
            key=lambda m: (
                m == "0" or ((head := self.head(m)) is not None and head[0] not in self.helpers)
            ),
        )
        with located(self.place(clause)):
            node = self.formula(members[0], formal)
            if not clause.factor.strip("{} "):
                return node
            factor = self.formula(clause.factor)
        parts = factor.args if factor.op == "mul" else (factor,)
        return quotient(
            [*(p.args[0] for p in parts if p.op == "inv"), node],
            (p for p in parts if p.op != "inv"),
        )

    def read_helpers(self) -> None:
        self.timed = {word for _, (word, formal) in self.heads if formal == ("t",)}
        pending = [
            (c, word, formal)
            for c, (word, formal) in self.heads
            if formal and not {"t", "0"} & {*formal} and word not in self.states
        ]
        near = {word for c, word, _ in pending if self.is_explained(c)}
        forms = {
            (word, re.sub(r"\s", "", c.members[0])) for c, word, _ in pending if c.members[0] != "0"
        }
        # A function that is given several forms, none of them with the system, is left open.
        pending = [
            (c, word, formal)
            for c, word, formal in pending
            if (
                self.is_explained(c)
                if word in near
                else sum(w == word for w, _ in forms) == 1 and self.is_within_reach(c)
            )
        ]
        # One helper may call another that is defined after it.
        for _ in range(3):
            for clause, word, formal in pending[:60]:
                with suppress(InputError):
                    if (
                        word not in self.helpers
                        and clause.members[0] != "0"
                        and self.is_called(word, len(formal), word in near)
                    ):
                        self.helpers[word] = formal, self.right_side(clause, formal)
                        self.distant |= {} if word in near else {word: clause}

    def is_called(self, word: str, arguments: int, near: bool) -> bool:
        """Whether the name is followed by a bracket, other than in its own definition.

        A function defined far off does not turn the product f(1 - x) into a call.
        """
        callers = [c for c, (other, _) in self.heads if other in self.helpers and other != word]
        callers += [*self.equations, *(c for c, _ in self.explained)]
        names = ",".join([r"[A-Za-z]\w*(?:\(t\))?"] * arguments)
        called = re.escape(word.replace("_", "")) + (r"\(" if near else rf"\({names}\)")
        return any(re.search(called, re.sub(r"[\\_{}\s]", "", c.right)) for c in callers)

    def special_cases(self, spec: Spec) -> Iterator[str]:
        """One word of prose can turn a definition into a special case, so that choice is reported."""
        for clause, (word, formal) in self.heads:
            free = word in spec.parameters and word not in dict(spec.values) and not formal
            if free and self.is_explained(clause) and not self.is_introduced(clause):
                yield f"line {self.source.line_name(clause.line)}: the equality for '{word}' is taken as a special case, so '{word}' stays a parameter"

    def definitions(self, equations: dict[str, Node]) -> tuple[dict[str, Node], dict[str, Clause]]:
        nearby = {
            word: c
            for c, (word, formal) in reversed(self.heads)
            if formal in ((), ("t",))
            and self.is_introduced(c)
            and not re.search(r"matrix\}|\{array\}", c.right)
        }
        # Where the states themselves are defined, the definitions are those of a rescaling.
        rescaled = self.latex and not nearby.keys().isdisjoint(self.states)
        foreign = {c.state for c in self.everything if c.unit < self.equations[0].unit}
        foreign -= {
            *self.states,
            *nearby,
            *(key for node in equations.values() for key in node.names),
        }
        scaled = rescaled or self.is_scaled()
        found: dict[str, Node] = {}
        wanted = [key for node in equations.values() for key in node.names]
        for key in wanted:
            if key in nearby and key not in found and key not in self.states:
                number = re.fullmatch(r"[\d. ]+", nearby[key].members[0])
                if scaled and not number and (rescaled or key not in self.varying):
                    continue
                node = self.right_side(nearby[key])
                # A total of a larger system's states is a constant of the system reduced from it.
                if key in self.varying and not foreign.isdisjoint(node.names):
                    continue
                found[key] = node
                wanted += found[key].names
        return found, nearby

    def rival_definitions(self, used: Sequence[str]) -> Iterator[str]:
        for key in used:
            options = {
                re.sub(r"\s", "", c.members[0]): c
                for c, (word, formal) in reversed(self.heads)
                if word == key
                and "0" not in formal
                and c.members[0] != "0"
                and self.is_introduced(c)
            }
            if len(options) > 1:
                lines = ", ".join(
                    map(self.source.line_name, sorted({c.line for c in options.values()}))
                )
                yield f"'{key}' is defined in more than one way (line {lines}); the nearest is used"

    def document(self) -> Document:
        for clause in self.equations:
            if clause.refusal:
                raise InputError(f"{self.place(clause)}: {clause.refusal}")
        if len(self.states) > MOST_STATES:
            raise InputError(
                f"{self.place(self.equations[MOST_STATES])}: too many states ({len(self.states)}; the limit is {MOST_STATES})"
            )
        document = self.assembled()
        if self.labelled:
            # A raised letter is a power after all if it is a parameter elsewhere.
            self.exponents = {*document.spec.taken}
            self.helpers, self.labelled = {}, set()
            document = self.assembled()
        labels = (
            f"the raised letter in '{word}' is read as part of the name, and not as a power"
            for word in sorted(self.labelled & document.spec.taken)
        )
        spec = replace(
            document.spec, real=frozenset(self.of_any_sign() & {*document.spec.parameters})
        )
        return replace(document, spec=spec, warnings=(*document.warnings, *labels))

    def assembled(self) -> Document:
        self.read_helpers()
        equations, clauses = dict[str, Node](), dict[str, Clause]()
        for clause in self.equations:
            with located(self.place(clause)):
                if (state := checked_name(str(clause.state))) in equations:
                    raise InputError(
                        f"{state} has a second equation; if it holds in other cases, the model is piecewise, and piecewise terms are not supported"
                    )
            equations[state], clauses[state] = self.right_side(clause), clause
        with located(self.place(self.equations[0])):
            index, orders = one_form(clauses)
            extras = list(map(self.formula, orders))
        defined, nearby = self.definitions(equations | {"": added(extras)})
        clauses = nearby | clauses
        bare_e = any(map(has_bare_e, (*equations.values(), *defined.values())))
        written = {}
        for key, node in (equations | defined).items():
            with located(self.place(clauses[key])):
                written[key] = with_euler(node, self.states, bare_e)
                for word in {*node.names} & {f"{x}_tau" for x in self.states}:
                    raise InputError(f"'{word}' looks like a delay, which is written x(t - tau)")
        numbers = {key: node for key, node in defined.items() if not node.names}
        spreading = {}
        for state in equations if any(map(is_spreading, written.values())) else ():
            with located(self.place(clauses[state])):
                written[state], spreading[state] = split_off_diffusion(state, written[state])
        spec = assemble(
            {x: written[x] for x in equations},
            {k: written[k] for k in defined if k not in numbers},
            lambda key: self.place(clauses[key]),
        )
        warnings = (
            ["e is read as Euler's number where it has an exponent, and as a parameter elsewhere"]
            if bare_e and written != equations | defined
            else []
        )
        with located(self.place(self.equations[0])):
            spec, remarks = self.of_its_kind(spec, index, extras, spreading)
        warnings += remarks
        warnings += self.rival_definitions([*self.helpers, *defined])
        warnings += [
            f"the function '{word}' is taken from line {self.source.line_name(c.line)}"
            for word, c in self.distant.items()
            if any(
                re.search(rf"{word.replace('_', '')}\(", re.sub(r"[\\_{}\s]", "", e.members[0]))
                for e in self.equations
            )
        ]
        units = {clause.unit for clause in self.equations}
        unread = (
            c
            for c in self.everything
            if c.unit in units
            and not c.state
            and self.head(c.left) is None
            and not re.search(r"\(\s*(0|t_?\{?0\}?)\s*\)", c.left)
        )
        warnings += [
            f"line {self.source.line_name(c.line)}: the equality that starts {c.left[:30]!r} is not read as part of the model"
            for c in unread
        ][:10]
        spec = self.with_numbers(spec, numbers, clauses)
        warnings += () if self.latex else lost_powers(spec)
        return Document(
            str(self.source.path),
            spec,
            warnings=(*warnings, *self.special_cases(spec), *lost_products(spec)),
        )

    def of_its_kind(
        self, spec: Spec, index: str, orders: list[Node], spreading: dict[str, Node]
    ) -> tuple[Spec, list[str]]:
        """With warnings that say what was taken for granted."""
        warnings = doubts_about(self.equations[0].left, self.round_about(), bool(orders))
        if index in spec.parameters:
            raise InputError(
                f"this discrete map depends on '{index}' itself or on other steps; explicit time is not supported"
            )
        spec = of_kind(spec, Map()) if index else spec
        if orders:
            spec = with_orders(spec, orders)
            is_named = "Caputo" in self.source.text or re.search(
                r"\^\W*[Cc]", self.equations[0].left
            )
            warnings += [] if is_named else ["the fractional derivative is taken as Caputo's"]
        if spreading:
            if any(is_spreading(node) for node in spec.equations):
                raise InputError("diffusion inside an abbreviation is not supported")
            for key in spec.parameters:
                if key in ("Delta", "Δ", "nabla", "triangle"):
                    raise InputError(
                        "only the Laplacian of one state is supported, and no cross-diffusion"
                    )
                stem, _, axes = key.rpartition("_")
                if re.fullmatch("[xyz]+", axes) and (stem in spec.states or key == "x"):
                    raise InputError(
                        f"'{key}' is a place or a slope; transport and coefficients that vary in space are not supported"
                    )
            length, warning = interval_in(self.round_about(), spec.states, self.formula)
            spec, warnings = with_diffusion(spec, spreading, length), [*warnings, warning]
        return spec, warnings

    def with_numbers(
        self, spec: Spec, numbers: dict[str, Node], clauses: dict[str, Clause]
    ) -> Spec:
        values, start = [], []
        for key in spec.parameters:
            if key in numbers:
                with located(self.place(clauses[key])):
                    values.append(assignment(key, numbers[key], spec, False))
        for clause, (word, formal) in self.heads:
            if formal == ("0",) and word in spec.states and self.is_introduced(clause):
                with suppress(InputError):
                    start.append(assignment(word, self.right_side(clause), spec, True))
        return spec.narrowed(values=tuple(values), start=tuple(reversed(start)))
