"""What people who use SymPy try first."""

import pytest
from sympy import Eq, Function, IndexedBase, Matrix, cosh, exp, simplify, symbols, tanh

from predprey_sym import InputError, Model, load

t, r, k, x, y = symbols("t r k x y")
n, p = Function("n"), Function("p")
LOGISTIC = r * n(t) * (1 - n(t) / k)


def rests(model):
    return [list(e.coordinates.values()) for e in model.equilibria()]


def test_equations_as_dsolve_takes_them():
    assert rests(Model([Eq(n(t).diff(t), LOGISTIC)])) == [[0], [k]]


@pytest.mark.parametrize("given", [
    Eq(LOGISTIC, n(t).diff(t)), n(t).diff(t) - LOGISTIC, [Eq(n(t).diff(t) / r, LOGISTIC / r)],
    Eq(Matrix([n(t)]).diff(t), Matrix([LOGISTIC])),
])  # fmt: skip
def test_other_forms_of_one_equation(given):
    assert simplify(Model(given).equations[n(t)] - LOGISTIC) == 0


def test_a_derivative_as_key():
    assert rests(Model({n(t).diff(t): LOGISTIC})) == [[0], [k]]


def test_initial_values_as_dsolve_takes_them():
    model = Model({n(t): LOGISTIC}, start={n(0): 1})
    assert rests(model) == [[0], [k]]
    assert model.with_values({r: 1, k: 2}).simulate(1).values[0] == [1]
    assert model.with_values({r: 1, k: 2, n(0): 3}).simulate(1).values[0] == [3]


def test_a_matrix_with_its_states():
    assert rests(Model(Matrix([x * (1 - x), x - y]), states=[x, y])) == [[0, 0], [1, 1]]


def test_indexed_symbols():
    u, a = IndexedBase("u"), IndexedBase("a")
    model = Model({u[1]: u[1] * (a[1] - u[1])})
    assert rests(model) == [[0], [a[1]]]
    assert model.jacobian() == Matrix([a[1] - 2 * u[1]])
    assert model.check("E1.u[1] == a[1]").verdict == "proved"


def test_one_real_symbol():
    """With r of any sign, r = 0 is admitted, and there every state is at rest."""
    found = Model({n(t): LOGISTIC}, real=r).equilibria()
    assert [e.coordinates[n(t)] for e in found if e.exists != Eq(r, 0)] == [0, k]
    assert [e.exists for e in found] == [
        e.exists for e in Model({n(t): LOGISTIC}, real=[r]).equilibria()
    ]


def test_real_as_text():
    assert Model({"x": "alpha - x"}, real="alpha").check("alpha > 0").verdict == "refuted"
    assert Model({"x": "a - x"}, real="ax").check("possible(a < 0 and x < 0)").verdict == "proved"


def test_a_function_in_define():
    g = Function("g")
    assert rests(Model({n(t): g(n(t))}, define={g(n(t)): LOGISTIC})) == [[0], [k]]
    assert Model({x: g(y, 2), y: g(x, y)}, define={g(x, y): x - k * y}).equations == {
        x: y - 2 * k,
        y: x - k * y,
    }


def test_tanh():
    assert Model({x: r * tanh(x) - x}).check("stable(E0) iff r < 1").verdict == "proved"
    assert simplify(
        (Model({x: cosh(tanh(x))}).equations[x] - cosh(tanh(x)).rewrite(exp)).subs(x, 0.3)
    ) == pytest.approx(0, abs=1e-14)


def test_tanh_of_a_large_state():
    run = Model({x: -tanh(x)}, start={x: 1000}).simulate(10)
    assert run.values[-1] == pytest.approx([990])


def test_a_file_that_starts_a_state_below_zero(tmp_path):
    (tmp_path / "m.ode").write_text("par m=2\nw'=-1-m*w\ninit w=-3\ndone\n")
    assert [float(c) for c in rests(load(tmp_path / "m.ode").model)[0]] == [-0.5]


@pytest.mark.parametrize(("given", "states", "cause"), [
    ([Eq(n(t).diff(t, 2), -n(t))], None, "higher order"), ([Eq(n(t).diff(t) + p(t).diff(t), 1)], None, "one derivative"),
    ([Eq(n(t).diff(t) ** 2, 1)], None, "one derivative"), ([Eq(n(t).diff(t), 1), Eq(n(t).diff(t), 2)], None, "two equations"),
    (Matrix([x, y]), None, "states="), (Matrix([x, y]), [x], "2 derivatives for 1"), ([Eq(n(t).diff(t), n(t + 1))], None, "time"),
    ([Eq(n(t).diff(t), p(t))], None, "p"), ("x' = x", None, "a model is a dict"),
])  # fmt: skip
def test_what_is_no_system_is_refused(given, states, cause):
    with pytest.raises(InputError, match=cause):
        Model(given, states=states)
