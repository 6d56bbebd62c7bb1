"""Call a model's function with symbols for its states, and draft the system that comes back."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from ...language.syntax import Node, number
from ..assembly import MOST_STATES
from .arrays import unassigned
from .calls import outputs
from .draft import Draft, Quantity
from .languages import MATLAB, PYTHON, R
from .library import UNSET
from .machine import TIME, Machine
from .runs import Run, returned_names
from .symbols import Rank, Symbol, is_open
from .values import Array, Unreadable, Value, WrongSize, formula, known


def traced(machine: Machine, run: Run) -> Draft:
    machine.variables.in_model = True
    try:
        return _Tracer(machine, run).draft()
    finally:
        machine.variables.in_model = False


class _Tracer:
    def __init__(self, machine: Machine, run: Run) -> None:
        self.machine, self.run, self.symbols = machine, run, machine.symbols
        self.returned = returned_names(run.function.code) if machine.language is R else []
        guess = f"no known solver is called, so the function at {run.place} is taken to give time derivatives"
        self.warnings = [guess] * run.is_guessed

    def new_states(self, count: int, names: Sequence[str] = ()) -> Array:
        self.symbols.offered, self.symbols.fixed, self.machine.lost = {}, {}, {}
        formal = self.run.function.formals[self.run.roles.index("state") :][:1]
        stem = formal[0].text if formal and formal[0].text else "u"
        states = []
        for k in range(count):
            own = {
                Rank.ENTRY: stem if count == 1 else self.machine.variables.entry_name(stem, (k,))
            }
            own |= {Rank.KEY: names[k]} if names and names[k] else {}
            states.append(self.symbols.new(Symbol(self.run.place, is_state=True, names=own)))
        return Array.of(states, names)

    def rates(self, states: Array) -> list[Node]:
        run, language, count = self.run, self.machine.language, states.cells.size
        state = states.copy()
        state.cells = state.cells.reshape((count, 1) if language is MATLAB else count)
        rates = Array.of([unassigned()] * count, states.names or ())
        roles = {"time": TIME, "state": state, "rates": rates, "parameters": run.parameters}
        given = [*(roles[role] for role in run.roles), *run.rest]
        result = outputs(self.machine, run.function, given, run.named)[0]
        result = rates if "rates" in run.roles else known(result)
        if language is R:
            if not isinstance(result, Array) or result.is_numeric or not result.cells.size:
                raise Unreadable("the model does not return a list with its derivatives first")
            result = result.entries[0]
        if result is None:
            raise Unreadable("the model returns nothing")
        found = list(map(formula, self.machine.arrays.flat(result)))
        if len(found) != count:
            raise WrongSize(f"the model gives {len(found)} derivatives for {count} states")
        return found

    def fitted(self, count: int) -> list[Node] | WrongSize:
        try:
            return self.rates(self.new_states(count))
        except WrongSize as error:
            return error

    def size(self) -> int:
        """Where no start tells: the one number of states with which the model can be followed."""
        trials = map(self.fitted, range(1, MOST_STATES + 1))
        count = next((len(rates) for rates in trials if isinstance(rates, list)), None)
        if count is None:
            error = self.fitted(2)
            cause = f"; with 2, {error.cause}" if isinstance(error, WrongSize) else ""
            raise Unreadable(
                f"no number of states up to the limit of {MOST_STATES} fits this model{cause}"
            )
        try:
            larger = self.fitted(count + 1)
            is_open_ended = isinstance(larger, list) and bool(larger[-1].names)
        except Unreadable:
            is_open_ended = True
        if is_open_ended and count > 1:
            raise Unreadable("the number of states is not known; give the solver a start")
        self.warnings += [
            "no start gives the number of states, so it is taken to be 1"
        ] * is_open_ended
        return count

    def start(self) -> Array:
        """One entry for each state, with their names if they have any."""
        start, arrays = self.run.start, self.machine.arrays
        if isinstance(start, Array | Node | int) and not is_open(start):
            array = Array.of(arrays.flat(start), arrays.as_array(start).names or ())
            if array.cells.size > MOST_STATES:
                raise Unreadable(
                    f"too many states ({array.cells.size}; the limit is {MOST_STATES})"
                )
            # An entry that is not known may stand for several.
            if (
                array.names
                or all(map(self.number, array.entries))
                or self.size() == array.cells.size
            ):
                return array
        if names := self.returned:
            variables = self.machine.script.variables.values()
            listed = [v for v in variables if isinstance(v, Array) and v.names == names]
            if listed or {part.text for part in self.run.function.code.walk()} >= {*names}:
                self.warnings.append(
                    f"the states are taken to be {', '.join(names)}, after their derivatives"
                )
                is_start = self.run.is_guessed and len(listed) == 1
                return listed[0] if is_start else Array.of([UNSET] * len(names), names)
        return Array.of([UNSET] * self.size())

    def number(self, value: Value) -> Node | None:
        with suppress(Unreadable):
            node = self.symbols.with_values(formula(value))
            return None if node.names else node
        return None

    def draft(self) -> Draft:
        start = self.start()
        states = self.new_states(start.cells.size, start.names or ())
        rates, keys = self.rates(states), [state.text for state in states.entries]
        if self.rates(states) != rates:
            raise Unreadable(
                "the model remembers its earlier calls, so it is no differential equation"
            )
        if not any(key in keys for rate in rates for key in rate.names):
            raise Unreadable(
                "no derivative depends on a state; if the states have names, give the solver a named start"
            )
        if (
            start.names
            and self.returned != start.names
            and sorted(self.returned) == sorted(start.names)
        ):
            self.warnings.append(
                f"the derivatives are returned in the order {', '.join(self.returned)}, and the solver gives them to {', '.join(start.names)}"
            )
        self.warnings += [
            f"the term at {place} is a statement of its own, and so is in no equation; to continue a line, end it with the sign"
            + {MATLAB: " and '...'", PYTHON: " inside brackets"}.get(self.machine.language, "")
            for place in self.machine.lost
        ]
        rates = list(map(self.without_fixed, rates))
        starts = dict(zip(keys, map(self.number, start.entries), strict=True))
        quantities, lacking = {}, dict[str, list[str]]()
        for key in dict.fromkeys((*keys, *(key for rate in rates for key in rate.names))):
            symbol = self.symbols.table[key]
            names = self.symbols.names_of(symbol)
            if symbol.is_indexed:
                raise Unreadable(
                    f"'{names[0]}' is used both as a number and as a list", symbol.place
                )
            if symbol.failure:
                lacking.setdefault(str(symbol.failure), []).append(names[0])
            place = self.run.function.code.place if key in starts else symbol.place
            quantities[key] = Quantity(names, starts.get(key, symbol.value), place)
        self.warnings += [
            f"no value is read for {', '.join(n)}: {why}" for why, n in lacking.items()
        ]
        return Draft(dict(zip(keys, rates, strict=True)), quantities, self.warnings)

    def without_fixed(self, rate: Node) -> Node:
        """A value that chose a branch, or a size, cannot vary afterwards. Nor is `dx = 0` a parameter."""
        fixed = {}
        for key, symbol in zip(rate.names, self.symbols.within(rate), strict=True):
            word = self.symbols.names_of(symbol)[0]
            if symbol.value and symbol in self.symbols.fixed:
                fixed[key] = symbol.value
                self.warnings.append(
                    f"'{word}' is read as its value, since {self.symbols.fixed[symbol]} depends on it"
                )
            elif (
                rate.op == "name" and symbol.is_literally(0) and symbol not in self.symbols.offered
            ):
                return number(0)
        return rate.subs(fixed)
