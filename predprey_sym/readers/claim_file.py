"""Claim files: one model and the claims made about it, in TOML."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ..errors import InputError, suggestion
from ..kernel.words import FUNCTIONS
from ..language.kinds import KIND_KEYS
from ..language.parser import Scope
from ..language.records import Assignments, Claim, Document, Example, Spec, overridden
from ..language.syntax import FALSE_NODE, TRUE_NODE, Node, conjunction, listed
from ..language.validation import check_denominators, constant_value
from .assembly import (
    assemble,
    assignment,
    checked,
    checked_name,
    located,
    lost_products,
    picking_condition,
)
from .elementary import standard_helpers
from .formulas import derivative_of, inlined, read_formula, without_left_side
from .kinds import as_declared, misplaced_keys, with_diffusion, with_orders
from .toml_text import Key, key_lines, parse_toml

FORMAT = 1
MOST_CLAIMS = 5000
_TOP = (
    "format", "title", "citation", "assume", "real", "symbols", "values", "start", "model", "define",
    "equilibria", "example", "claim", "system", "free", *KIND_KEYS,
)  # fmt: skip
_CLAIM = (
    "id", "where", "says", "note", "unchecked", "assume", "example", "values", "start", "tolerance",
    "lyapunov", "dulac",
)  # fmt: skip
# With these for its names, a file has as few functions as can be.
_ANY_NAME = FUNCTIONS | {*"".join(FUNCTIONS)}


# Reads the file that a claim file names as its model, and takes the system with this number.
ModelReader = Callable[[str, int | None], Document]


def read_claim_file(text: str, source: str, read_model: ModelReader | None = None) -> Document:
    return ClaimFile(source, key_lines(text), read_model).document(parse_toml(text, source))


class ClaimFile:
    """Turns tables into a document. In place of a formula's text, a table may hold its syntax tree."""

    def __init__(
        self, source: str, lines: dict[Key, int], read_model: ModelReader | None = None
    ) -> None:
        self.source, self.lines, self.read_model = source, lines, read_model
        self.scope = Scope()
        self.names: frozenset[str] = frozenset()
        # Further names that the file is known to use, before it has all been read.
        self.taken: frozenset[str] = frozenset()
        self.equilibria: tuple[str, ...] = ()

    @classmethod
    def about(cls, spec: Spec, source: str) -> ClaimFile:
        """A reader of further claims about a model that is already known."""
        reader = cls(source, {})
        reader.scope, reader.names = Scope(spec.states), spec.taken
        reader.equilibria = tuple(dict(spec.equilibria))
        return reader

    def place(self, *key: str | int) -> str:
        line = next(
            (self.lines[key[:n]] for n in range(len(key), 0, -1) if key[:n] in self.lines), None
        )
        label = " ".join(str(part + 1) if isinstance(part, int) else part[:40] for part in key)
        return self.source + (f":{line}" if line else "") + (f": {label}" if label else "")

    def at(self, *key: str | int) -> AbstractContextManager[None]:
        return located(self.place(*key))

    def table(self, value: Any, *key: str | int, allowed: Sequence[str] = ()) -> dict[str, Any]:
        if not isinstance(value, dict):
            raise InputError(f"{self.place(*key)}: expected a table of names and values")
        found: dict[str, Any] = {}
        for given, entry in value.items():
            word = given.strip().lower() if allowed else given
            if allowed and word not in allowed:
                hint = suggestion(word, allowed)
                if key and word in _TOP:
                    hint = "; it belongs at the top of the file, before any [table]"
                raise InputError(f"{self.place(*key, given)}: unknown key {given[:40]!r}{hint}")
            if word in found:
                raise InputError(f"{self.place(*key, given)}: '{word}' is given twice")
            found[word] = entry
        return found

    def text(self, table: dict[str, Any], *key: str | int) -> str | None:
        value = table.get(str(key[-1]))
        if isinstance(value, list | dict | bool):
            raise InputError(f"{self.place(*key)}: expected text between double quotes")
        return None if value is None else str(value)

    def formula(self, value: Any, scope: Scope | None = None, taken: Sequence[str] = ()) -> Node:
        if isinstance(value, Node):
            return inlined(value, {**standard_helpers(()), **self.scope.helpers})
        if isinstance(value, bool):
            return TRUE_NODE if value else FALSE_NODE
        if isinstance(value, list) and value:
            return listed(self.formula(entry) for entry in value)
        if not isinstance(value, str | int | Decimal) or (
            isinstance(value, Decimal) and not value.is_finite()
        ):
            raise InputError("expected a formula between double quotes, or a finite number")
        return read_formula(
            str(value), scope or self.scope, self.names, self.equilibria, self.taken.union(taken)
        )

    def name_list(self, top: dict[str, Any], key: str) -> tuple[str, ...]:
        value = top.get(key, [])
        with self.at(key):
            value = value.replace(",", " ").split() if isinstance(value, str) else value
            if not isinstance(value, list) or not all(isinstance(entry, str) for entry in value):
                raise InputError('expected a list of names, as in ["u", "v"]')
            return tuple(dict.fromkeys(map(checked_name, value)))

    def named_model(self, top: dict[str, Any]) -> Document | None:
        """The model of `model = "file"`, without the numbers that `free` lists."""
        file, system = top.get("model"), top.get("system")
        if not isinstance(file, str) or not self.read_model:
            for key in {"system", "free"} & top.keys():
                raise InputError(f"{self.place(key)}: '{key}' goes with model = \"file\"")
            return None
        if system is not None and (type(system) is not int or system < 1):
            raise InputError(f"{self.place('system')}: expected a positive whole number")
        with self.at("model"):
            named = self.read_model(file, system)
        spec = named.spec
        known = (*spec.states, *spec.parameters)
        free = known if top.get("free") is True else self.name_list(top, "free")
        for word in {*free} - {*known}:
            raise InputError(
                f"{self.place('free')}: unknown name '{word}'{suggestion(word, known)}"
            )
        values, start = (tuple(p for p in t if p[0] not in free) for t in (spec.values, spec.start))
        given = Example("given", spec.values, spec.start)
        return replace(named, spec=replace(spec, values=values, start=start), examples=(given,))

    def with_model(self, top: dict[str, Any], named: Spec) -> dict[str, Any]:
        """The tables, as if the model, its abbreviations and its signs were typed into them."""
        define = self.table(top.get("define", {}), "define")
        for key in define:
            if key.partition("(")[0].strip() in named.taken:
                raise InputError(f"{self.place('define', key)}: the model has a '{key}' already")
        own = named.kind.keys(named.states)
        if "kind" in own and top.get("kind", own["kind"]) != own["kind"]:
            raise InputError(f"{self.place('kind')}: the file holds {named.kind.noun}")
        return (
            own
            | top
            | {
                # A bare key such as dxdt would mean the derivative of x.
                "model": {
                    f"{x}'": rate for x, rate in zip(named.states, named.equations, strict=True)
                },
                "define": {k: named.expand(v) for k, v in named.definitions if not derivative_of(k)}
                | define,
                "real": [*sorted(named.real), *self.name_list(top, "real")],
            }
        )

    def model(self, top: dict[str, Any]) -> Spec:
        if not top.get("model"):
            raise InputError(f"{self.source}: there is no [model] with an equation in it")
        model, define = (self.table(top.get(key, {}), key) for key in ("model", "define"))
        keys: dict[str, tuple[str, str]] = {}
        for section, table in (("model", model), ("define", define)):
            for key in table:
                with self.at(section, key):
                    word = checked_name((derivative_of(key) or key).partition("(")[0])
                    if word in keys:
                        raise InputError(f"'{word}' is already a state or an abbreviation")
                    if section == "model" and word in _TOP and isinstance(table[key], list | dict):
                        raise InputError(
                            f"'{word}' belongs at the top of the file, before any [table]"
                        )
                    keys[word] = section, key
        states = [word for word, key in keys.items() if key[0] == "model"]
        self.names = frozenset(keys)
        self.taken = self.own_names(top, keys) if define else self.names
        parsed = self.formulas(top, keys)
        definitions = {word: node for word, node in parsed.items() if word not in states}
        spec = assemble(
            {s: parsed[s] for s in states}, definitions, lambda word: self.place(*keys[word])
        )
        spec = self.with_names(self.with_kind(spec, top), top)
        undelayed = tuple((word, spec.kind.present(node)) for word, node in spec.definitions)
        present = replace(spec, definitions=undelayed)
        for word, node in undelayed:
            with self.at(*keys[word]):
                # An abbreviation may hold a delay, if only the equations use it.
                checked(node, present, "any")
        return spec

    def with_kind(self, spec: Spec, top: dict[str, Any]) -> Spec:
        def constant(value: Any, *key: str) -> Node:
            with self.at(*key):
                return self.formula(value, replace(self.scope, equation=True))

        def constants(key: str) -> dict[str, Node]:
            return {x: constant(value, key, x) for x, value in self.table(top[key], key).items()}

        if "order" in top:
            order = constant(top["order"], "order")
            with self.at("order"):
                spec = with_orders(spec, order.args if order.op == "list" else [order])
        length = constant(top["length"], "length") if "length" in top else None
        if "diffusion" in top:
            table = constants("diffusion")
            with self.at("diffusion"):
                spec = with_diffusion(spec, table, length)
        elif length:
            raise InputError(f"{self.place('length')}: a length needs a table [diffusion]")
        label = self.text(top, "kind")
        with self.at("kind"):
            return spec if label is None else as_declared(spec, label.strip().lower())

    def formulas(
        self, top: dict[str, Any], keys: dict[str, tuple[str, str]], *ignored: type[Exception]
    ) -> dict[str, Node]:
        """The equations and abbreviations. Helper functions go into the scope."""
        states = [word for word, key in keys.items() if key[0] == "model"]
        helpers: dict[str, tuple[tuple[str, ...], Node]] = {}
        self.scope = Scope(states, helpers)
        delayed = replace(self.scope, delays=True)
        parsed: dict[str, Node] = {}
        for word, (section, key) in sorted(
            keys.items(), key=lambda item: "(" not in item[1][1] or item[0] in states
        ):
            given = top[section][key]
            with suppress(*ignored), self.at(section, key):
                if section == "model":
                    given = without_left_side(given, word)
                    parsed[word] = self.formula(given, replace(delayed, equation=True))
                elif call := re.fullmatch(r".*\((.*)\)\s*", key):
                    formal = tuple(map(checked_name, call[1].split(",")))
                    helpers[word] = formal, self.formula(given, delayed, formal)
                else:
                    parsed[word] = self.formula(given, delayed)
        return parsed

    def own_names(self, top: dict[str, Any], keys: dict[str, tuple[str, str]]) -> frozenset[str]:
        """All that the file names. A parameter may stand in a definition alone, as in `re(1 - x)`."""
        self.taken = _ANY_NAME
        parsed = self.formulas(top, keys, InputError)
        reached = list(self.scope.states)
        for word in reached:
            reached += (
                [key for key in parsed[word].names if key not in reached] if word in parsed else []
            )
        equilibria = self.table(top.get("equilibria", {}), "equilibria")
        return frozenset((*keys, *reached, *equilibria, *self.name_list(top, "symbols")))

    def with_names(self, spec: Spec, top: dict[str, Any]) -> Spec:
        symbols, real = self.name_list(top, "symbols"), self.name_list(top, "real")
        for word in {*symbols} & (spec.taken - {*spec.parameters}):
            raise InputError(
                f"{self.place('symbols')}: '{word}' is already a state or an abbreviation"
            )
        spec = replace(
            spec,
            symbols=tuple(s for s in symbols if s not in spec.parameters),
            real=frozenset(real),
        )
        signed = (*spec.states, *spec.parameters, *spec.symbols)
        for word in real:
            if word not in signed:
                raise InputError(
                    f"{self.place('real')}: unknown name '{word}'{suggestion(word, signed)}"
                )
        self.names = spec.taken
        equilibria = {}
        for key, value in self.table(top.get("equilibria", {}), "equilibria").items():
            with self.at("equilibria", key):
                word = checked_name(key)
                if word in spec.taken or word in equilibria:
                    raise InputError(f"'{word}' already names something else")
                equilibria[word] = picking_condition(self.formula(value), spec)
        self.names, self.equilibria = self.names.union(equilibria), tuple(equilibria)
        return replace(spec, equilibria=tuple(equilibria.items()))

    def numbers(self, table: dict[str, Any], spec: Spec, *key: str | int) -> Assignments:
        found = []
        for word, value in self.table(table.get(str(key[-1]), {}), *key).items():
            with self.at(*key, word):
                found.append(assignment(word, self.formula(value), spec, key[-1] == "start"))
        return tuple(found)

    def narrowed(self, spec: Spec, table: dict[str, Any], *key: str | int) -> Spec:
        with self.at(*key, "assume"):
            given = table.get("assume", [])
            parts = [
                checked(self.formula(part), spec, None)
                for part in (given if isinstance(given, list) else [given])
            ]
        values, start = (self.numbers(table, spec, *key, word) for word in ("values", "start"))
        spec = spec.narrowed(conjunction(parts), values, start)
        for state, node in (
            zip(spec.states, spec.equations, strict=True) if values and not key else ()
        ):
            with located(f"{self.place('values')}: in the equation for {state}"):
                check_denominators(node.subs(dict(values)))
        return spec

    def document(self, data: dict[str, Any]) -> Document:
        top = self.table(data, allowed=_TOP)
        if top.get("format", FORMAT) != FORMAT:
            raise InputError(
                f"{self.place('format')}: this release reads format {FORMAT}, not {str(top['format'])[:20]!r}"
            )
        if named := self.named_model(top):
            given = named.spec
            spec = self.model(self.with_model(top, given))
            spec = self.narrowed(spec.narrowed(values=given.values, start=given.start), top)
        else:
            spec = self.narrowed(self.model(top), top)
        examples = {example.name: example for example in named.examples} if named else {}
        for key, value in self.table(top.get("example", {}), "example").items():
            table = self.table(value, "example", key, allowed=("values", "start"))
            examples[key] = Example(
                key, *(self.numbers(table, spec, "example", key, w) for w in ("values", "start"))
            )
        tables = top.get("claim", [])
        if not isinstance(tables, list):
            raise InputError(
                f"{self.place('claim')}: each claim starts with [[claim]], in double brackets"
            )
        if len(tables) > MOST_CLAIMS:
            raise InputError(
                f"{self.place('claim', MOST_CLAIMS)}: too many claims (the limit is {MOST_CLAIMS:,})"
            )
        claims: dict[str, Claim] = {}
        for index, table in enumerate(tables):
            claim = self.claim(table, index, spec, examples)
            if claims.setdefault(claim.id, claim) is not claim:
                raise InputError(
                    f"{self.place('claim', index, 'id')}: the id {claim.id!r} is used twice"
                )
        title, citation = self.text(top, "title"), self.text(top, "citation")
        return Document(
            self.source,
            spec,
            title,
            citation,
            (*examples.values(),),
            (*claims.values(),),
            (*(named.warnings if named else lost_products(spec)), *misplaced_keys(spec)),
            helpers=tuple((key, *helper) for key, helper in self.scope.helpers.items()),
        )

    def claim(self, given: Any, index: int, spec: Spec, examples: dict[str, Example]) -> Claim:
        key = "claim", index
        table = self.table(given, *key, allowed=_CLAIM)
        label, where, note, unchecked, example = (
            self.text(table, *key, w) for w in ("id", "where", "note", "unchecked", "example")
        )
        if ("says" in table) == (unchecked is not None):
            raise InputError(f"{self.place(*key)}: a claim has either 'says' or 'unchecked'")
        if example is not None:
            if example not in examples:
                raise InputError(
                    f"{self.place(*key, 'example')}: there is no example {example!r}{suggestion(example, examples)}"
                )
            chosen = examples[example]
            spec = replace(
                spec,
                values=overridden(spec.values, chosen.values),
                start=overridden(spec.start, chosen.start),
            )
        spec = self.narrowed(spec, table, *key)
        nodes: dict[str, Node] = {}
        for word in ("says", "lyapunov", "dulac", "tolerance"):
            if word in table:
                with self.at(*key, word):
                    nodes[word] = checked(
                        self.formula(table[word]), spec, None if word == "says" else ()
                    )
        tolerance: Fraction | None = None
        if "tolerance" in nodes:
            tolerance = constant_value(nodes["tolerance"])
            if tolerance is None or tolerance < 0:
                raise InputError(
                    f"{self.place(*key, 'tolerance')}: expected a number that is not negative"
                )
        says = table["says"] if isinstance(table.get("says"), str) else None
        return Claim(
            label or str(index + 1), spec, says, nodes.get("says"), where, note, unchecked, tolerance,
            nodes.get("lyapunov"), nodes.get("dulac"),
        )  # fmt: skip
