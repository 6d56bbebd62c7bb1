"""Polynomial formulas as SMT-LIB, and a solver's answer to them."""

from __future__ import annotations

import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from enum import StrEnum
from fractions import Fraction
from functools import lru_cache
from typing import Any

from flint import fmpq_mat, fmpq_poly

from . import numbers
from .finite import NotFinite, solutions
from .formula import Atom, Formula, Junction
from .points import Point, holds
from .poly import ANY, NEG, NONNEG, NONPOS, NONZERO, POS, ZERO, Poly, Var, rat


class Solver(StrEnum):
    Z3 = "z3"
    CVC5 = "cvc5"


_LOGS: list[list[str]] = []
_SOLVERS = [Solver.Z3]
_RELATIONS = {NEG: "<", ZERO: "=", POS: ">", NONPOS: "<=", NONNEG: ">=", NONZERO: "distinct"}


def _applied(operator: str, operands: list[str], empty: str) -> str:
    return f"({operator} {' '.join(operands)})" if len(operands) > 1 else (operands or [empty])[0]


def _poly(poly: Poly, names: Mapping[Var, str]) -> str:
    terms = []
    for powers, c in poly.terms():
        number = f"{abs(c.p)}.0" if c.q == 1 else f"(/ {abs(c.p)}.0 {c.q}.0)"
        factors = [
            names[v] for v, power in zip(poly.vars, powers, strict=True) for _ in range(power)
        ]
        terms.append(_applied("*", [number if c > 0 else f"(- {number})", *factors], ""))
    return _applied("+", terms, "0.0")


def _term(formula: Formula, names: Mapping[Var, str]) -> str:
    if isinstance(formula, Atom):
        product = _applied("*", [_poly(factor, names) for factor in formula.factors], "")
        return f"({_RELATIONS[formula.signs]} {product} 0.0)"
    assert isinstance(formula, Junction)
    parts = [_term(part, names) for part in formula.parts]
    return _applied("and", parts, "true") if formula.is_and else _applied("or", parts, "false")


def smtlib(formula: Formula) -> str:
    names = {var: f"v{i}" for i, var in enumerate(formula.vars)}
    lines = ["(set-logic QF_NRA)"]
    for var, name in names.items():
        lines.append(f"(declare-const {name} Real) ; {ascii(var.name)}")
        if var.signs != ANY:
            lines.append(f"(assert ({_RELATIONS[var.signs]} {name} 0.0))")
    return "\n".join([*lines, f"(assert {_term(formula, names)})", "(check-sat)", ""])


def scale_free(formula: Formula) -> list[Var]:
    """Positive variables that may be set to 1, because a rescaling keeps every sign."""
    ordered = sorted(
        formula.vars, key=lambda v: (v.signs == POS, sum(p.degree(v) for p in formula.polys))
    )
    rows = set()
    for poly in formula.polys:
        places = [poly.vars.index(v) if v in poly.vars else None for v in ordered]
        first, *others = (powers for powers, _ in poly.terms())
        rows |= {tuple(0 if i is None else m[i] - first[i] for i in places) for m in others}
    echelon, rank = fmpq_mat(sorted(rows) or [(0,)]).rref()
    pivots = {next(j for j in range(len(ordered)) if echelon[i, j]) for i in range(rank)}
    return [var for j, var in enumerate(ordered) if j not in pivots and var.signs == POS]


@contextmanager
def logged_proofs() -> Iterator[list[str]]:
    """Collect the questions that z3 finds unsatisfiable, so that another solver can recheck them."""
    _LOGS.append([])
    try:
        yield _LOGS[-1]
    finally:
        _LOGS.pop()


@contextmanager
def using(solver: Solver) -> Iterator[None]:
    """Put questions to this solver. Answers that are already cached are not asked again."""
    _SOLVERS.append(solver)
    try:
        yield
    finally:
        _SOLVERS.pop()


def ask_solver(formula: Formula, work: int, seconds: float, seed: int) -> Point | bool | None:
    """A checked point, False if there is none, or None if the solver gave up."""
    if _SOLVERS[-1] is Solver.CVC5:
        return _ask_cvc5(formula, seconds, seed)
    answer = _ask_z3(formula, work, seconds, seed)
    for log in _LOGS if answer is False else ():
        log.append(smtlib(formula))
    return answer


def _ask_cvc5(formula: Formula, seconds: float, seed: int) -> Point | bool | None:
    import cvc5

    solver = cvc5.Solver(cvc5.TermManager())
    solver.setOption("tlimit-per", str(max(1, int(seconds * 1000))))
    solver.setOption("produce-models", "true")
    solver.setOption("seed", str(seed))
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, smtlib(formula), "question")
    answer = ""
    while not (command := parser.nextCommand()).isNull():
        answer = command.invoke(solver, parser.getSymbolManager()).strip()
    if answer != "sat":
        return False if answer == "unsat" else None
    values = [solver.getValue(term) for term in parser.getSymbolManager().getDeclaredTerms()]
    if not all(value.isRealValue() for value in values):
        return None
    point = {var: rat(v.getRealValue()) for var, v in zip(formula.vars, values, strict=True)}
    return point if holds(formula, point) else None


@contextmanager
def _interrupted_after(seconds: float, context: Any) -> Iterator[None]:
    """z3's own timeout goes by the clock, and so would fall sooner on a busy machine."""
    done, end = threading.Event(), time.process_time() + seconds

    def watch() -> None:
        while not done.wait(max(0.01, end - time.process_time())):
            if time.process_time() >= end:
                context.interrupt()

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        done.set()
        watcher.join()


@lru_cache(maxsize=500)
def _ask_z3(formula: Formula, work: int, seconds: float, seed: int) -> Point | bool | None:
    import z3

    context = z3.Context()
    tactic = z3.With(z3.Tactic("qfnra-nlsat", context), seed=seed, shuffle_vars=bool(seed))
    solver = tactic.solver()
    solver.set("rlimit", work)
    solver.from_string(smtlib(formula))
    try:
        with _interrupted_after(seconds, context):
            answer = solver.check()
        if answer == z3.sat:
            model, names = solver.model(), (f"v{i}" for i in range(len(formula.vars)))
            return _exact_point(formula, [model.eval(z3.Real(v, context), True) for v in names])
    except z3.Z3Exception:
        return None
    return False if answer == z3.unsat else None


def _exact_point(formula: Formula, values: list[Any]) -> Point | None:
    import z3

    point: Point = {}
    minimal = {}
    for var, value in zip(formula.vars, values, strict=True):
        if z3.is_rational_value(value):
            point[var] = rat(Fraction(value.as_fraction()))
        else:
            coefficients = [rat(Fraction(c.as_fraction())).number for c in value.poly()]
            minimal[var] = Poly.from_dense(var, fmpq_poly(coefficients))
    try:
        candidates = solutions(list(minimal.values()), list(minimal))
    except NotFinite:
        return None
    candidates.sort(key=lambda c: sum(map(numbers.height, c.values())))
    return next((point | c for c in candidates if holds(formula, point | c)), None)
