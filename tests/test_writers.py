"""Written code computes the model in its own program, and reads back as the same model."""

import subprocess

import libsbml
import numpy as np
import programs
import pytest
import roadrunner
import sympy
from helpers import DATA, command, tool

from predprey_sym import InputError, Model, load
from predprey_sym.language.symbolic import to_sympy
from predprey_sym.readers.loading import read_document

SUFFIXES = {"python": "py", "r": "R", "matlab": "m", "julia": "jl", "xppaut": "ode", "sbml": "xml"}
# Names that a target reserves, that the written code uses, or that differ only in case or after nine letters.
AWKWARD = Model(
    {
        "end": "lambda*end*(1 - end/K) - k*end**2*N/(1 + end**2) + exp(-c*n)*acos(-1)/pi - 2**-3*end",
        "N": "N*(function*end - sqrt(N) - _x) + log(state + np)*time - 2**3**0.5/10000000000**2",
        "n": "-n**q*conversion_a - (-in)*conversion_b - n/(e*(NA + I))",
    },
    real=["n", "in"],
    values={
        "lambda": "4/3", "K": 10, "k": 0.5, "c": "sqrt(2)", "pi": 3, "function": 1e-1, "_x": 0, "state": 1, "np": 2, "time": "pi/4",
        "q": 2, "conversion_a": 0.2, "conversion_b": 0.3, "in": -1, "e": 2, "NA": 1, "I": 1,
    },
    start={"end": 1, "N": "2/3", "n": 0.25},
)  # fmt: skip
MODELS = {
    "awkward": AWKWARD,
    "open": Model({"x": "r*x - x*y", "y": "1"}),
    "bare": Model({"x": "-x"}),
}


def written(folder, model, language):
    path = folder / f"model.{SUFFIXES[language]}"
    path.write_text(model.code(language))
    return path


def meaning(spec):
    tables = (zip(spec.states, spec.equations, strict=True), spec.values, spec.start)
    own = {"pi": sympy.Symbol("pi")}, {}, {}
    return (
        spec.states,
        spec.real,
        [{k: to_sympy(v, s) for k, v in t} for t, s in zip(tables, own, strict=True)],
    )


@pytest.mark.parametrize("language", SUFFIXES)
@pytest.mark.parametrize("model", MODELS)
def test_written_code_reads_back(model, language, tmp_path):
    again = read_document(written(tmp_path, MODELS[model], language))
    states, real, (rates, *numbers) = meaning(MODELS[model]._document.spec)
    assert meaning(again.spec)[:2] == (states, real) and meaning(again.spec)[2][1:] == numbers
    assert all(sympy.expand(rates[x] - rate) == 0 for x, rate in meaning(again.spec)[2][0].items())
    assert not again.warnings


WORDS = """type mutable abstract primitive outer public as ccall properties methods events arguments enumeration get set end
match case print c t0 list record row rows rbind struct zeros size T F SA Float64 Inf inf nan NaN eps i j e pi E np math self
dxdt d done par init aux recursive nargin result last until times problem model solve ode _ __name__ None exp tanh habitat
float rates start jacobian x_ X lambda lambda_""".split()  # noqa: SIM905


@pytest.mark.parametrize("language", SUFFIXES)
@pytest.mark.parametrize("part", range(3))
def test_any_name_reads_back(language, part, tmp_path):
    states, others = WORDS[part::3], WORDS[part - 1 + 3 * (not part) :: 3]
    symbols = [sympy.symbols(words) for words in (states, others)]
    rates = {x: p - x for x, p in zip(*symbols, strict=False)}
    model = Model(rates, values=dict.fromkeys(symbols[1][: len(rates)], 2))
    assert meaning(read_document(written(tmp_path, model, language)).spec) == meaning(
        model._document.spec
    )


# Each prints the field, the Jacobian by rows, and the solution at time 1.
DRIVERS = {
    "python": """from model import *
for row in (field(0, start), jacobian(0, start).ravel(), simulate(1).y[:, -1]):
    print("field", *row)""",
    "r": """source("model.R")
for (row in list(field(0, start, parameters)[[1]], t(jacobian(0, start, parameters)), simulate(1)[501, -1]))
  cat("field", sprintf("%.17g", row), "\\n")""",
    "matlab": """m = model();
for row = {m.field(0, m.start, m.parameters), m.jacobian(0, m.start, m.parameters)', m.simulate(1).y(:, end)}
  printf("field"); printf(" %.17g", row{1}); printf("\\n");
end""",
    "julia": """include("model.jl")
rates, slopes = zeros(3), zeros(3, 3)
field!(rates, start, parameters, 0); jacobian!(slopes, start, parameters, 0)
println("field ", join(rates, " ")); println("field ", join(slopes', " "))""",
}


@pytest.fixture(scope="module")
def ours():
    _, _, (_, values, start) = meaning(AWKWARD._document.spec)
    point = {sympy.Symbol(key): value for key, value in (values | start).items()}
    field, jacobian = AWKWARD.equations.values(), AWKWARD.jacobian()
    rows = [[float(entry.subs(point)) for entry in part] for part in (field, jacobian)]
    return [*rows, list(AWKWARD.simulate(1).values[-1])]


@pytest.mark.parametrize("language", [key for key in DRIVERS if SUFFIXES[key] in programs.ASKED])
def test_the_program_computes_our_field_jacobian_and_solution(language, ours, tmp_path):
    written(tmp_path, AWKWARD, language)
    rows = programs.run(SUFFIXES[language], DRIVERS[language], tmp_path)
    assert len(rows) == (2 if language == "julia" else 3)
    for theirs, own, tolerance in zip(rows, ours, (1e-12, 1e-12, 1e-6), strict=False):
        assert theirs == pytest.approx(own, rel=tolerance)


def test_written_sbml_is_valid_and_a_simulator_agrees(ours, tmp_path):
    path = written(tmp_path, AWKWARD, "sbml")
    document = libsbml.readSBML(str(path))
    document.checkConsistency()
    assert document.getNumErrors(libsbml.LIBSBML_SEV_ERROR) == 0
    simulator = roadrunner.RoadRunner(str(path))
    assert list(simulator.getRatesOfChange()) == pytest.approx(ours[0], rel=1e-12)
    simulator.integrator.relative_tolerance = 1e-10
    assert list(simulator.simulate(0, 1, 2, ["end", "N", "n"])[-1]) == pytest.approx(
        ours[2], rel=1e-6
    )


def test_xppaut_agrees(ours, tmp_path):
    path = written(tmp_path, AWKWARD, "xppaut")
    path.write_text("@ total=1, dt=0.01\n" + path.read_text())
    subprocess.run(
        [tool("xppaut"), "-silent", path.name], cwd=tmp_path, capture_output=True, timeout=60
    )
    assert list(np.loadtxt(tmp_path / "output.dat")[-1, 1:]) == pytest.approx(ours[2], rel=1e-5)


def test_an_edited_number_wins_over_its_comment(tmp_path):
    path = written(tmp_path, Model({"x": "a*x - b"}, values={"a": "1/3"}), "xppaut")
    path.write_text(
        path.read_text()
        .replace("par a=0.3333333333333333", "par a=2")
        .replace("par b=1", "par b=5")
    )
    assert meaning(read_document(path).spec)[2][1] == {"a": 2, "b": 5}


def test_free_text_is_never_written(tmp_path):
    path = tmp_path / "HOSTILE.toml"
    path.write_text('title = "\\nHOSTILE()"\ncitation = "--> HOSTILE"\n[model]\nx = "-x"')
    assert not any("HOSTILE" in load(path).model.code(language) for language in SUFFIXES)
    with pytest.raises(InputError, match="did you mean 'matlab'"):
        load(path).model.code("matlb")


def test_the_command_writes_the_model_with_the_numbers_given(tmp_path):
    source, target = DATA / "code" / "desolve.R", tmp_path / "model.py"
    assert (
        command("analyze", source, "--set", "K=7", "--code", "python", "-o", target).returncode == 0
    )
    assert load(target).model.check("K == 7 and h == 1").verdict == "proved"
    target.write_text("mine")
    assert command("analyze", source, "--code", "python", "-o", target).returncode == 2
    assert target.read_text() == "mine"


def test_a_bare_decimal_point_does_not_touch_an_operator():
    assert "2.0*x" in Model({"x": "1 - 2.*x"}).code("julia")
