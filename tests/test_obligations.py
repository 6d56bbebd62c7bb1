"""Every obligation is needed: without it, its theorem would conclude something false."""

import ast
import importlib
import inspect
import json
import pkgutil
from dataclasses import fields, is_dataclass, replace
from itertools import pairwise
from typing import get_args

import near_misses
import near_misses_global
import near_misses_orbits
import pytest
import sympy
from helpers import model, parsed, stated, sympy_of
from near_misses import EXEMPT, Miss, Run, Solution, Speed, Turns, Uncoupled
from near_misses_orbits import R2, RING, RING_CAPPED
from scipy.integrate import solve_ivp

from predprey_sym.algebra.decide import solve
from predprey_sym.algebra.poly import NIL, UNIT, rat
from predprey_sym.kernel import theorems
from predprey_sym.kernel.cases import Rejected, case_of, faces_of
from predprey_sym.kernel.implications import implications
from predprey_sym.kernel.judge import PROVED, judge
from predprey_sym.kernel.orthant import orthant
from predprey_sym.kernel.proofs import Basis, Choice, Closure, Holds, Instance, Lemma, Proof
from predprey_sym.kernel.system import system_of
from predprey_sym.kernel.theorems.dulac import IntegratingFactor, SaddleLine
from predprey_sym.kernel.theorems.limit_sets import Extinction, LimitBound, Link, NoRestThere
from predprey_sym.kernel.theorems.links import Squeeze
from predprey_sym.kernel.theorems.solutions import Barrier, ClosedForm
from predprey_sym.kernel.theorems.theorem import Theorem, establish, unmet
from predprey_sym.language.arithmetic import Arithmetic
from predprey_sym.language.symbolic import to_sympy
from predprey_sym.search.cycle_counts import few_cycles

ROWS = near_misses.ROWS + near_misses_orbits.ROWS + near_misses_global.ROWS
each_row = pytest.mark.parametrize(
    "row", ROWS, ids=lambda row: f"{type(row.theorem).__name__}-{row.obligation}"
)
IN_OWN_STATES = (IntegratingFactor, NoRestThere, ClosedForm, Barrier, LimitBound)


def point_of(theorem):
    return getattr(getattr(theorem, "descent", theorem), "point", None)


def spec_of(row):
    """E is the certificate's point, if it has one."""
    lines = [row.header]
    if "(E)" in str(row.false) and point_of(row.theorem):
        lines.append(f"equilibria.E = {json.dumps(point_of(row.theorem))}")
    lines += [f'model.{x} = "{f}"' for x, f in zip("xyz", row.equations, strict=False)]
    return model("\n".join(lines))


def lowered(part, system, inside=True):
    """A certificate with an exact value in place of each string."""
    if is_dataclass(part):
        inside = not isinstance(part, IN_OWN_STATES)
        values = {f.name: lowered(getattr(part, f.name), system, inside) for f in fields(part)}
        return replace(part, **values)
    if isinstance(part, tuple):
        return tuple(lowered(entry, system, inside) for entry in part)
    if not isinstance(part, str):
        return part
    node, arithmetic = parsed(part), Arithmetic(system.names, real_only=True)
    if node.op in ("compare", "bool"):
        return arithmetic.condition(node)
    value = arithmetic.real(node)
    return orthant(system, system.assumed).of(value) if inside else value


def drop(monkeypatch, theorem, name):
    """The theorems that this one rests on keep all their obligations."""
    whole = type(theorem).obligations

    def fewer(self, space):
        return (o for o in whole(self, space) if self != theorem or o.name != name)

    monkeypatch.setattr(type(theorem), "obligations", fewer)


def cases_of(claim, lemmas=()):
    (implication,), system = implications(claim)[0], system_of(claim.spec)
    faces = faces_of(implication, system)
    return [case_of(implication, system, Choice(face, lemmas=lemmas)) for face in faces]


def proof_of(claim, lemma):
    """One lemma for every case, and any values that meet the hypotheses."""
    (case,) = cases_of(claim)
    point = solve(case.lowered.premise.surely).point
    example = Instance(0, (), case.choice, tuple(point.items()))
    return Proof(Holds(((Closure(replace(case.choice, lemmas=(lemma,))),),), example))


@each_row
def test_without_the_obligation_something_false_passes(row, monkeypatch, fresh_kernel):
    spec = spec_of(row)
    system = system_of(spec)
    theorem = lowered(row.theorem, system)
    basis = Basis.HYPOTHESIS if " if " in str(row.false) else Basis.MODEL
    lemma = Lemma(row.within(theorem) if row.within else theorem, basis=basis)
    claim = stated(spec, row.false) if isinstance(row.false, str) else None
    space = cases_of(claim)[0].space(lemma) if claim else orthant(system, system.assumed)

    assert unmet(theorem, space) == row.obligation
    assert not establish(lemma.theorem, space)
    if claim:
        with pytest.raises(Rejected, match="the obligation"):
            judge(claim, proof_of(claim, lemma))

    drop(monkeypatch, theorem, row.obligation)
    assert unmet(theorem, space) is None
    if claim:
        assert judge(claim, proof_of(claim, lemma)).verdict is PROVED
    else:
        assert row.false in map(type, establish(lemma.theorem, space))


@pytest.mark.parametrize(
    "row",
    near_misses_global.UNMET,
    ids=lambda row: f"{type(row.theorem).__name__}-{row.obligation}",
)
def test_a_certificate_that_misses_a_hypothesis_is_refused(row):
    system = system_of(spec_of(row))
    assert unmet(lowered(row.theorem, system), orthant(system, system.assumed)) == row.obligation


def test_a_cherkas_function_cannot_hide_its_change_of_sign():
    """This Rosenzweig-MacArthur model is past its Hopf point, and so has a cycle."""
    system = system_of(model('[model]\nx = "x*(1 - x/4) - x*y/(1 + x)"\ny = "x*y/(1 + x) - y/2"'))
    space = orthant(system, system.assumed)
    found = few_cycles(space, (UNIT, UNIT * 3 / 2))
    assert found.count == 1
    assert unmet(replace(found, count=0), space) == "count"


def positive_symbols(text):
    return sympy_of(text).subs({sympy.Symbol(n): sympy.Symbol(n, positive=True) for n in "tc"})


def integrate(states, field, start, time, **options):
    speed = sympy.lambdify([states], field, "math")
    run = solve_ivp(
        lambda _, at: speed(at), (0, time), start, "LSODA", rtol=1e-10, atol=1e-12, **options
    )
    assert run.success
    return run


def drift(states, field, x, y):
    """How much further out the orbit is after one turn, anticlockwise."""

    def crossing(_, at):
        return at[1] - y

    crossing.direction = 1
    run = integrate(states, field, (x, y), 10, events=crossing)
    return run.y_events[0][run.t_events[0] > 0.1][0][0] - x


@each_row
def test_the_evidence_against_the_conclusion_holds_outside_the_kernel(row):
    spec = spec_of(row)
    states, field = sympy.symbols(spec.states), [to_sympy(f, {}) for f in spec.equations]
    match row.evidence:
        case Solution(curve, ends, at, values):
            t, curve = positive_symbols("t"), list(map(positive_symbols, curve))
            along = [*values, *zip(states, curve, strict=True)]
            for x, f, end in zip(curve, field, ends, strict=True):
                assert sympy.simplify(x.diff(t) - f.subs(along)) == 0
                assert sympy.limit(x, t, positive_symbols(at), "-") == positive_symbols(end), (
                    row.why
                )
            for name, value in spec.start:
                assert curve[spec.states.index(name)].subs(t, 0) == to_sympy(value, {})
        case Speed(of, equals):
            rate = sum(sympy_of(of).diff(x) * f for x, f in zip(states, field, strict=True))
            assert sympy.cancel(rate - sympy_of(equals)) == 0, row.why
        case Run(start, time, then):
            end = integrate(states, field, start, time).y[:, -1]
            assert sympy_of(then).subs(dict(zip(states, end, strict=True))), row.why
        case Turns(xs, y):
            drifts = [drift(states, field, x, y) for x in xs]
            assert min(map(abs, drifts)) > 1e-5
            assert all(a * b < 0 for a, b in pairwise(drifts)), row.why
        case Uncoupled():
            assert field[0].free_symbols == {states[0]}, row.why
        case _:
            pytest.fail("the row has no evidence")


def test_a_squeeze_cannot_pass_off_a_state_as_a_constant():
    """z follows a quantity that is at least 2/3 on the limit cycle, so it does not die out."""
    food = f"x*y*{R2}"
    spec = spec_of(Miss("", None, (*RING, f"{food}/(1 + {food}) - z"), None, "", None))
    system = system_of(spec)
    space = orthant(system, system.assumed)
    x, y, _ = map(rat, space.closure)
    u, v = x - 2, y - 2
    turning = Squeeze((-v, u, NIL), u * y - v * x - x * y * (u * u + v * v), True)
    no_z = Squeeze((NIL, NIL, UNIT), NIL, True)
    assert not establish(Extinction(lowered(RING_CAPPED, system), (turning, no_z), 2), space)


def all_theorems():
    """Those with a subclass are only what several share."""
    for found in pkgutil.iter_modules(theorems.__path__):
        module = importlib.import_module(f"{theorems.__name__}.{found.name}")
        for _, kind in inspect.getmembers(module, inspect.isclass):
            if issubclass(kind, Theorem) and not kind.__subclasses__():
                yield kind


def obligation_names(theorem):
    """Read from the source, since a run meets only the branches that its certificate takes."""
    names, seen = set(), set()
    pending = [kind for kind in theorem.__mro__ if hasattr(kind, "obligations")]
    while pending:
        seen.add(code := pending.pop())
        scope = vars(inspect.getmodule(code))
        for node in ast.walk(ast.parse(inspect.getsource(code))):
            match node:
                case ast.Call(ast.Name(maker), [ast.Constant(name), *_]) if is_maker(scope, maker):
                    names.add(name)
                case ast.Name(name) if is_helper(scope.get(name)) and scope[name] not in seen:
                    pending.append(scope[name])
    return names


def is_maker(scope, name):
    returns = getattr(scope.get(name), "__annotations__", {}).get("return")
    return name == "Obligation" or returns == "Obligation"


def is_helper(value):
    return inspect.isfunction(value) and value.__module__.startswith(theorems.__name__)


# Parts of a certificate that have obligations of their own, whichever theorem holds them.
PARTS = (*get_args(Link), SaddleLine)


def test_every_obligation_of_every_theorem_has_a_row_or_an_exemption():
    names = {kind: obligation_names(kind) for kind in (*all_theorems(), *PARTS)}
    covered = set()
    for row in ROWS + near_misses_global.UNMET:
        parts = (*getattr(row.theorem, "chain", ()), getattr(row.theorem, "beside", None))
        owners = [*(type(part) for part in parts if part), type(row.theorem)]
        covered.add(
            (next(kind for kind in owners if row.obligation in names[kind]), row.obligation)
        )
    assert {type(row.theorem) for row in ROWS} == {*all_theorems()}
    assert covered.isdisjoint(EXEMPT)
    assert covered | EXEMPT.keys() == {(kind, name) for kind in names for name in names[kind]}
