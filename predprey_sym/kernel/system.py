"""A model as exact rational functions, with its domain."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache

from ..algebra import numbers
from ..algebra.decide import implies
from ..algebra.elimination import linear_unknowns
from ..algebra.extensions import diff, is_rational_in, substitute
from ..algebra.formula import (
    FALSE,
    TRUE,
    Formula,
    all_of,
    has_value,
    in_range,
    nonzero,
    positive,
    zero,
)
from ..algebra.matrices import dot, linear_relations
from ..algebra.poly import ANY, NONNEG, POS, Rat, Var, rat
from ..errors import InputError, OutOfReach
from ..language.arithmetic import Arithmetic, Undefined
from ..language.records import Spec

TIME = Var("t", NONNEG)
Bindings = tuple[tuple[Var, Rat], ...]
NOT_INVARIANT = "'assume' confines the states to a set that is not shown to be invariant"


class System:
    """`bindings` put expressions in place of parameters, initial values or t, on top of the spec's values.

    `assumed` is what must hold of the parameters, `domain` what `assume` asks of the states, and
    `defined` where the field has a value. Raises InputError if it has one nowhere.
    """

    def __init__(self, spec: Spec, bindings: Bindings = ()) -> None:
        self.spec, self.bindings = spec, bindings
        self.size = len(spec.states)
        self.states = tuple(Var(s, ANY if s in spec.real else NONNEG) for s in spec.states)
        self.constants = {
            n: Var(n, ANY if n in spec.real else POS) for n in (*spec.parameters, *spec.symbols)
        }
        self.starts = tuple(Var(f"{s}(0)", ANY if s in spec.real else POS) for s in spec.states)
        try:
            self._lower()
        except (Undefined, ZeroDivisionError):
            raise InputError("the model divides by zero, or takes the logarithm of zero") from None

    def _lower(self) -> None:
        spec, bound = self.spec, dict(self.bindings)
        plain = Arithmetic({}, real_only=True)
        self.fixed = {self.constants[key]: plain.real(node) for key, node in spec.values}
        self.fixed |= {
            self.starts[spec.states.index(key)]: plain.real(node) for key, node in spec.start
        }
        known = self.fixed | bound
        self.names = {key: known.get(var, rat(var)) for key, var in self.constants.items()}
        self.names |= {var.name: rat(var) for var in self.states} | {
            "t": bound.get(TIME, rat(TIME))
        }
        self.initial = tuple(known.get(var, rat(var)) for var in self.starts)
        arithmetic = Arithmetic(self.names, real_only=True)
        self.field = tuple(numbers.reduced(arithmetic.real(node)) for node in spec.at_rest)
        # The delays, the order, or the coefficients of diffusion and the length.
        self.extras = tuple(map(arithmetic.real, spec.kind.parts))
        self.defined, self.exponents = all_of(arithmetic.needs), arithmetic.exponents
        assumptions = spec.expand(spec.assume).conjuncts
        # Assumptions about equilibria or solutions act as hypotheses of each claim.
        self.hypotheses = [node for node in assumptions if not spec.is_plain(node)]
        arithmetic = Arithmetic(self.names)
        parts = [arithmetic.condition(node) for node in assumptions if spec.is_plain(node)]
        parts.append(arithmetic.condition(spec.kind.requires))
        beyond = (node for part in assumptions for node in spec.kind.oversteps(part))
        if parts[-1] is FALSE or any(arithmetic.condition(node) is TRUE for node in beyond):
            raise InputError(spec.kind.demand)
        parts += [in_range(v, x) & has_value(x) for v, x in bound.items() if v not in self.fixed]
        conjuncts = all_of([*parts, *arithmetic.needs]).conjuncts
        self.domain = all_of(part for part in conjuncts if self.moves(part))
        self.assumed = all_of(
            part for part in (*conjuncts, *self.defined.conjuncts) if not self.moves(part)
        )

    @cached_property
    def signed(self) -> System:
        """The model lowered without the signs of its states, which hide the pole of 1/(1 + x)."""
        spec = replace(self.spec, real=self.spec.real | {*self.spec.states})
        return system_of(spec, self.bindings)

    @cached_property
    def is_folded(self) -> bool:
        """Whether the field was simplified, as sqrt(x**2) is to x, in a way that fails at negative states."""
        return self.field_at(self.signed.states) != list(self.signed.field)

    def moves(self, value: Formula | Rat) -> bool:
        """Whether something depends on the state."""
        return not set(value.free).isdisjoint(self.states)

    def place(self, coordinates: Sequence[Rat | Var]) -> dict[Var, Rat]:
        return dict(zip(self.states, map(rat, coordinates), strict=True))

    def field_at(self, coordinates: Sequence[Rat | Var]) -> list[Rat]:
        return [substitute(f, self.place(coordinates)) for f in self.field]

    def rate(self, value: Rat) -> Rat:
        self.spec.require_ode("a rate along solutions, or a total that 'assume' fixes,")
        return dot([diff(value, x) for x in self.states], self.field) + diff(value, TIME)

    @cached_property
    def jacobian(self) -> list[list[Rat]]:
        rows, shift = zip(self.field, self.states, strict=True), self.spec.kind.shift
        return [
            [numbers.reduced(diff(f, x)) + shift * (x == own) for x in self.states]
            for f, own in rows
        ]

    @cached_property
    def parameters(self) -> tuple[Var, ...]:
        """The parameters that are left free."""
        return tuple(
            sorted({v for f in (*self.field, *self.extras) for v in f.free} - {*self.states})
        )

    @cached_property
    def is_rational(self) -> bool:
        return all(is_rational_in(f, self.states) for f in self.field)

    @cached_property
    def unknown_constants(self) -> frozenset[Var]:
        """The parameters, symbols and initial values that are still free."""
        return frozenset((*self.constants.values(), *self.starts)) - {
            *self.fixed,
            *dict(self.bindings),
        }

    @property
    def has_numbers(self) -> bool:
        """Whether the field and the start are wholly given."""
        return not self.parameters and not any(x.free for x in self.initial)

    @property
    def whole(self) -> System:
        """The model with all its states, of which this may be a restriction."""
        return self

    @property
    def all_present(self) -> Formula:
        return all_of(positive(rat(x)) for x in self.states)

    @cached_property
    def conserved(self) -> list[Rat]:
        """Linear combinations of the states that no solution changes."""
        relations = linear_relations(self.field, self.states)
        safe = [w for w in relations if all(c.den.signs == POS for c in w)]
        return [dot(weights, list(map(rat, self.states))) for weights in safe]

    def bound(self, values: Mapping[Var, Rat]) -> System:
        """The same model with more parameters or initial values fixed."""
        earlier = {var: substitute(value, values) for var, value in self.bindings}
        return system_of(
            self.spec, tuple(sorted({**earlier, **values}.items(), key=lambda b: b[0]))
        )

    def perturbed(self, parameter: str, change: Rat | Var) -> System:
        """The model with `change` added to one parameter, fixed or free, and nothing else moved."""
        moved = replace(self.spec, values=tuple(v for v in self.spec.values if v[0] != parameter))
        bindings = dict(self.bindings) | {
            self.constants[parameter]: self.names[parameter] + rat(change)
        }
        return system_of(moved, tuple(bindings.items()))

    def admissible(self, coordinates: Sequence[Rat | Var]) -> Formula:
        """That a point lies in the domain, with the field defined there."""
        if not coordinates:
            return TRUE
        pairs = zip(self.states, coordinates, strict=True)
        model = self.signed if any(rat(c).signs & ~x.signs for x, c in pairs) else self
        return self.domain.subs(self.place(coordinates)) & model.defined.subs(
            model.place(coordinates)
        )


@lru_cache(maxsize=200)
def _system(spec: Spec, bindings: Bindings) -> System:
    return System(spec, bindings)


def system_of(spec: Spec, bindings: Bindings = ()) -> System:
    """The one object for a model, so that all work on it shares its caches."""
    return _system(spec, bindings)


class Restricted(System):
    """The dynamics within a level set that `assume` fixes, with one state solved for.

    Raises OutOfReach unless an assumed equation is linear in that state and no solution leaves it.
    """

    def __init__(self, outer: System, index: int) -> None:
        self.outer, self.index, state = outer, index, outer.states[index]
        levels = (
            p for p in outer.domain.equations if state in (v for v, _, _ in linear_unknowns(p))
        )
        level = next(levels, None)
        if level is None:
            raise OutOfReach(NOT_INVARIANT)
        rest, slope = level.coefficients(state)
        solved = {state: Rat(-rest, slope)}
        if not implies(outer.assumed, zero(substitute(outer.rate(Rat(level)), solved))):
            raise OutOfReach(NOT_INVARIANT)
        super().__init__(outer.spec, outer.bindings)
        self.size = outer.size - 1
        self.states = tuple(x for x in outer.states if x != state)
        self.field = tuple(substitute(f, solved) for i, f in enumerate(outer.field) if i != index)
        self.defined = outer.defined.subs(solved) & nonzero(Rat(slope))
        self.domain = outer.domain.subs(solved) & in_range(state, solved[state])

    @property
    def whole(self) -> System:
        return self.outer.whole

    def perturbed(self, parameter: str, change: Rat | Var) -> System:
        return restricted(self.outer.perturbed(parameter, change), self.index)


@lru_cache(maxsize=200)
def restricted(system: System, index: int) -> System:
    return Restricted(system, index)
