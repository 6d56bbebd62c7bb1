"""A model written with SymPy."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import sympy

from ..algebra.effort import DEFAULT_SECONDS
from ..derive.records import Request, Sweep
from ..errors import InputError
from ..kernel.words import refusal
from ..language.kinds import KIND_KEYS, lag_of
from ..language.records import Document
from ..language.symbolic import to_sympy
from ..language.syntax import Node, call, name
from ..language.text import as_text
from ..language.tokens import NAME
from ..readers import options
from ..readers.claim_file import ClaimFile
from ..report.blocks import Block, model_blocks
from ..tasks.deriving import run_derivation
from ..tasks.running import run_checks
from .results import Analysis, Equilibria, Equilibrium, Result, Results, Typeset
from .sympy_input import (
    Symbols,
    require_autonomous,
    require_same_signs,
    time_of,
    with_declared_signs,
    with_pi_named,
    with_time_named,
)
from .sympy_systems import as_rates, listed

if TYPE_CHECKING:
    from ..numeric.trajectory import Trajectory


class Model(Typeset):
    """An autonomous system: each state with its time derivative, as a SymPy expression or as text.

    `equations` is a dict, or equations as `dsolve` takes them, or a list or matrix with `states`.
    The other keywords mean what they do in a claim file. Parameters are positive and states non-negative
    unless they are listed in `real`, or their symbols are declared negative or non-positive.

    >>> x, r, k = sympy.symbols("x r k")
    >>> [e.coordinates for e in Model({x: r*x*(1 - x/k)}).equilibria()]
    [{x: 0}, {x: k}]
    """

    def __init__(
        self, equations: Any, *, assume: Any = None, real: Any = (), symbols: Any = (),
        define: Mapping[Any, Any] | None = None, equilibria: Mapping[Any, Any] | None = None,
        values: Mapping[Any, Any] | None = None, start: Mapping[Any, Any] | None = None, states: Any = None,
        kind: str | None = None, order: Any = None, diffusion: Mapping[Any, Any] | None = None, length: Any = None,
    ) -> None:  # fmt: skip
        equations = as_rates(equations, states)
        known, time = Symbols(), time_of(equations)
        define = {known.head(key, time): value for key, value in (define or {}).items()}
        given = {
            "model": equations,
            "define": define,
            "equilibria": equilibria,
            "values": values,
            "start": start,
        }
        tables: dict[str, Any] = {key: known.table(table) for key, table in given.items()}
        # Text is a row of letters, unless it is one of the model's names.
        real = (
            [*real] if isinstance(real, str) and real not in re.findall(NAME, str(tables)) else real
        )
        symbols = [*symbols] if isinstance(symbols, str) else symbols
        tables |= {
            "real": list(map(known.name, listed(real))),
            "symbols": list(map(known.name, listed(symbols))),
        }
        single = {"assume": assume, "kind": kind, "order": order, "length": length}
        tables |= {key: known.node(value) for key, value in single.items() if value is not None}
        tables |= {} if diffusion is None else {"diffusion": known.table(diffusion)}
        tables |= {key: with_time_named(tables[key], time) for key in ("model", "define")}
        document = ClaimFile("model", {}).document(tables)
        if "pi" not in document.spec.taken:
            # In an equation, and so in an abbreviation, the name would make a parameter.
            plain = {k: v for k, v in tables.items() if k not in ("model", "define", *KIND_KEYS)}
            if (named := with_pi_named(plain)) != plain:
                document = ClaimFile("model", {}).document(tables | named)
        require_autonomous(document.spec, time)
        self._adopt(replace(document, spec=with_declared_signs(document.spec, known)), known)

    def _adopt(self, document: Document, known: Mapping[str, Any]) -> Model:
        spec = document.spec
        self._document = document
        self._symbols = Symbols(
            {
                key: known.get(key, sympy.Symbol(key))
                for key in (*spec.states, *spec.parameters, *spec.symbols)
            }
        )
        return self

    @classmethod
    def _of(cls, document: Document, known: Mapping[str, Any]) -> Model:
        return cls.__new__(cls)._adopt(document, known)

    def _readable(self, table: dict[str, Any]) -> dict[str, Any]:
        """A table with the constant called `pi`, unless the model uses that name."""
        return table if "pi" in self._document.spec.taken else dict(with_pi_named(table))

    @property
    def states(self) -> tuple[Any, ...]:
        return tuple(self._symbols[key] for key in self._document.spec.states)

    @property
    def parameters(self) -> tuple[Any, ...]:
        return tuple(self._symbols[key] for key in self._document.spec.parameters)

    @property
    def equations(self) -> dict[Any, Any]:
        """A delayed state is a function of the same name, at `t` less the delay."""
        spec, known = self._document.spec, dict(self._symbols)
        time = next((x.args[0] for x in self.states if x.args), sympy.Symbol("t"))
        for part in (p for node in spec.equations for p in node.walk()):
            if lag := lag_of(part):
                known[as_text(part)] = sympy.Function(part.text)(time - to_sympy(lag, known))
        return {
            x: to_sympy(node, known)
            for x, node in zip(self.states, self._document.spec.equations, strict=True)
        }

    def with_values(
        self, values: Mapping[Any, Any] | None = None, *, example: str | None = None
    ) -> Model:
        """The same model with these parameter values, and these initial values for states."""
        reader = ClaimFile("model", {})
        table = self._readable(Symbols().table(values))
        given = {key: reader.formula(value) for key, value in table.items()}
        return Model._of(options.with_numbers(self._document, example, given), self._symbols)

    def jacobian(self) -> Any:
        """A SymPy matrix, with every parameter kept as a symbol."""
        if cause := refusal(call("jacobian"), self._document.spec.kind):
            raise InputError(cause)
        return sympy.Matrix(list(self.equations.values())).jacobian(self.states)

    def code(self, language: str) -> str:
        """The model with its values, in `python`, `r`, `matlab`, `julia`, `xppaut` or `sbml`."""
        from ..writers import as_code

        return as_code(self._document.spec, language)

    def equilibria(self) -> list[Equilibrium]:
        """Every equilibrium in the domain. This runs in the calling process, with no time limit."""
        from ..derive.survey import locations

        spec = self._document.spec
        return Equilibria(Equilibrium(found, spec, self._symbols) for found in locations(spec))

    def _sweeps(self, vary: Mapping[Any, tuple[Any, Any]] | None) -> list[Sweep]:
        reader = ClaimFile("model", {})
        return [
            options.sweep_between(key, *map(reader.formula, ends))
            for key, ends in Symbols().table(vary).items()
        ]

    def analyze(
        self,
        *,
        steps: bool = False,
        vary: Mapping[Any, tuple[Any, Any]] | None = None,
        timeout: float = DEFAULT_SECONDS,
        jobs: int | None = None,
        solve_for: Any = None,
    ) -> Analysis:
        """What `predprey analyze` finds. `vary={k: (0, 5)}` adds the bifurcations along one parameter.

        Conditions are stated as thresholds in the parameter `solve_for`, where they can be.
        """
        request = Request(steps, True, None if solve_for is None else Symbols().name(solve_for))
        sweeps = self._sweeps(vary)
        if len(sweeps) > 1:
            raise InputError("a bifurcation analysis varies one parameter")
        return Analysis(
            run_derivation(self._document, request, next(iter(sweeps), None), timeout, jobs),
            steps,
            self._symbols,
        )

    def check(
        self,
        says: Any,
        *,
        assume: Any = None,
        tolerance: Any = None,
        lyapunov: Any = None,
        dulac: Any = None,
        timeout: float = DEFAULT_SECONDS,
    ) -> Result:
        """The verdict on one statement, given as text or with SymPy, as in `Function("stable")(E2)`.

        It may use the names that `equilibria()` and the reports of `analyze` give.
        """
        spec, known = self._document.spec, Symbols()
        given = {
            "says": says,
            "assume": assume,
            "tolerance": tolerance,
            "lyapunov": lyapunov,
            "dulac": dulac,
        }
        table = {
            key: known.node(value, spec.states) for key, value in given.items() if value is not None
        }
        require_same_signs(spec, known)
        table = self._readable(table)
        if time := time_of(self.states):
            timed = {time: name("t")}
            table = {k: v.subs(timed) if isinstance(v, Node) else v for k, v in table.items()}
        words = " ".join(
            " ".join(v.names) if isinstance(v, Node) else str(v) for v in table.values()
        )
        stems = "|".join([r"E\d+", "E_star", *(f"{key}[a-z]+" for key, _ in spec.equilibria)])
        if {*re.findall(rf"\b(?:{stems})\b", words)} - spec.taken:
            from ..derive.survey import with_roots

            derived = {e.name: e.where for e in with_roots(spec) if e.name not in spec.taken}
            spec = replace(spec, equilibria=(*spec.equilibria, *derived.items()))
        claim = ClaimFile.about(spec, "model").claim({"id": "claim", **table}, 0, spec, {})
        return Results(
            run_checks([replace(self._document, spec=spec, claims=(claim,))], timeout, 1)
        )[0]

    def simulate(self, until: float | None = None, *, points: int = 501) -> Trajectory:
        """One solution: its `states`, `times`, `values` and `notes`, and `to_csv()`."""
        from ..numeric.trajectory import simulate

        return simulate(self._document.spec, until, points)

    def plot(
        self,
        kind: str | None = None,
        *,
        ax: Any = None,
        vary: Mapping[Any, tuple[Any, Any]] | None = None,
        show: Sequence[Any] = (),
        until: float | None = None,
    ) -> Any:
        """Draw a `series`, `phase`, `bifurcation` or `map` figure on `ax`, or on new axes, and return them."""
        from ..tasks.plotting import plot

        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.subplots(figsize=(6.8, 4), layout="constrained")[1]
        return plot(
            self._document.spec,
            kind,
            ax,
            self._sweeps(vary),
            list(map(Symbols().name, show)),
            until,
        )

    def _blocks(self) -> list[Block]:
        return list(model_blocks(self._document))

    def __repr__(self) -> str:
        spec = self._document.spec
        own = "".join(f", {key}={value!r}" for key, value in spec.kind.keys(spec.states).items())
        return f"Model({self.equations}{own})"
