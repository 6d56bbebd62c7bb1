"""The systems of a whole manuscript."""

import json

import pytest
from helpers import DATA
from test_readers import assert_equations

from predprey_sym.language.parser import Scope, parse
from predprey_sym.readers.latex_formula import Context, parse_latex
from predprey_sym.readers.loading import read_document
from predprey_sym.readers.sources.reading import read_source
from predprey_sym.readers.systems import read_systems

EXPECTED = json.loads((DATA / "latex/expected.json").read_text())
MODEL = r"\[ \dot x = x(1-x) - axy, \quad \dot y = bxy - my \]" + "\n"


def systems(folder, text):
    (path := folder / "main.tex").write_text(text)
    return read_systems(read_source(path))


@pytest.mark.parametrize("file", [k for k, v in EXPECTED.items() if "jacobians" not in v])
def test_sample_manuscripts(file):
    spec, expected = read_document(DATA / "latex" / file).spec, EXPECTED[file]
    assert spec.real == set(expected.get("real", ()))
    if "equations" in expected:
        assert_equations(spec, expected["equations"])


@pytest.mark.parametrize(("latex", "plain"), [
    (r"a~\textless~\frac bd", "a < b/d"), (r"{n_1}^* \textgreater x_*", "n_1_star > x_star"), (r"\text{Exp}(a) \mathcal{R}_0", "exp(a)*R_0"),
    (r"N_h^\infty + S^0 + k_{-1}", "N_h_infty + S_0 + k_minus1"), (r"\beta' + a^\prime_{1}", "betaprime + aprime_1"), (r"\beta^w_v + a^n", "beta_v_w + a**n"),
])  # fmt: skip
def test_names_and_signs(latex, plain):
    assert parse_latex(latex, Context(Scope(), ["beta_v_w"])) == parse(plain, Scope())


@pytest.mark.parametrize(("text", "expected"), [
    (r"\[\dot x = \frac{x^n}{K^n + x^n} - x\]", {"x": "x**n/(K**n + x**n) - x"}),
    (r"\[\dot x = a^b x - b x^2\]", {"x": "a**b*x - b*x**2"}),
    (r"\[\dot S^h = -aS^hI^h, \quad \dot I^h = aS^hI^h\]", {"S_h": "-a*S_h*I_h", "I_h": "a*S_h*I_h"}),
    (r"\[\frac{{dx}}{{dt}} = rx\]", {"x": "r*x"}),
    (r"\[\dot x = \frac{dx}{dt} = rx\]", {"x": "r*x"}),
    (r"\[\dot x = rx (\#eq:one)\]", {"x": "r*x"}),
    (r"\[\dot x = r'x - x^2\] where $r' = 2c$.", {"x": "2*c*x - x**2"}),
    (r"\[\dot x = f(1-x)x\] \section{Later} Let $f(u) = u^2$. " , {"x": "f*(1-x)*x"}),
    (r"\[\dot x = ax - bx^2\] Its prey obeys \[\dot b = b(1-b-r) \\ \dot r = r(b-1)\]", None),
])  # fmt: skip
def test_notation(text, expected, tmp_path):
    found = systems(tmp_path, text)[-1]
    assert_equations(found.document.spec, expected or {"b": "b*(1-b-r)", "r": "r*(b-1)"})


@pytest.mark.parametrize("junk", [
    r"Let $V = x + y$. Then \[\dot V = \dot x + \dot y \le 1 - V\]", r"Then \[\frac{dV(x,y)}{dt} = -(x-1)^2\]",
    r"In general \[\dot u = f(u,v), \quad \dot v = g(u,v)\]", r"Linearising, \[\dot u = pu + qv, \quad \dot v = ru\]",
    r"Without predators \[\dot x = x(1-x)\]", r"Put \[\dot X = -x^* X - ax^*Y, \quad \dot Y = by^*X\]",
    r"So \[\dot L = \frac{\partial L}{\partial x} x\]",
])  # fmt: skip
def test_steps_are_no_systems(junk, tmp_path):
    (found,) = systems(tmp_path, MODEL + junk)
    assert found.document.spec.states == ("x", "y")


def test_a_general_form_takes_no_function_from_another_system(tmp_path):
    general = r"\[\dot u = f(u,v), \quad \dot v = g(u,v)\] \section{One}" + "\n"
    (found,) = systems(tmp_path, general + MODEL + r"Let $f(x,y) = x$ and $g(x,y) = y$.")
    assert found.states == ("x", "y")


def test_a_restated_system_has_two_spans(tmp_path):
    again = r"Write it as \[\dot y = y(bx - m), \quad \dot x = xg(x) - axy\] where $g(x) = 1-x$."
    (found,) = systems(tmp_path, MODEL + "\n" + again)
    assert found.spans == ((1, 1), (3, 3))


@pytest.mark.parametrize(("other", "cause"), [
    (r"\partial_t x = \Delta y + x \\ \partial_t y = \Delta y - y", "diffusion"), (r"\dot x = x(t-y) - xy \\ \dot y = xy", "delay"),
    (r"x_{n+1} = x_{n-1} y_n \\ y_{n+1} = x_n", "discrete"), (r"D^q x = x - xy \\ D^p y = xy", "fractional"),
    (r"dx = x dt + x dW \\ dy = y dt + y dW", "noise"), (r"\dot x = \frac{x}{ \\ \dot y = y", "missing"),
])  # fmt: skip
def test_a_system_that_cannot_be_read_costs_only_itself(other, cause, tmp_path):
    (tmp_path / "part.tex").write_text(f"\nA second model is\n\\[{other}\\]")
    good, bad = systems(tmp_path, MODEL + r"\input{part}")
    assert good.document and bad.spans and "part.tex:3: " in bad.error and cause in bad.error
