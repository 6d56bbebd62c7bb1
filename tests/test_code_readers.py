"""Models in code: each is read as its own program reads it, or refused with line and cause."""

import json
import random
import re
import sys

import fuzz_readers
import libsbml
import programs
import pytest
import roadrunner
import sympy
from helpers import DATA, command, command_json, slow, sympy_of

from predprey_sym import InputError, check, load, verify
from predprey_sym.language.symbolic import to_sympy
from predprey_sym.readers.code import machine
from predprey_sym.readers.loading import read_document

EXPECTED = json.loads((DATA / "code" / "expected.json").read_text())
SCRIPTS = fuzz_readers.scripts()


def saved(folder, suffix, text, stem="model"):
    (folder / f"{stem}.{suffix}").write_text(text + "\n", encoding="utf-8")
    return folder / f"{stem}.{suffix}"


def numbers(pairs):
    return {key: to_sympy(node, {}) for key, node in pairs}


def assert_model(spec, equations, values):
    assert spec.states == tuple(equations)
    for node, text in zip(spec.equations, equations.values(), strict=True):
        assert sympy.cancel(to_sympy(node, {}) - sympy_of(text)) == 0
    assert numbers(spec.values) == {key: sympy.Rational(v) for key, v in values.items()}


def probe(spec):
    """The start, and then the field at start + 0.25."""
    start = numbers(spec.start)
    point = numbers(spec.values) | {x: start[x] + 0.25 for x in spec.states}
    return [
        float(v)
        for v in (*map(start.get, spec.states), *(to_sympy(e, point) for e in spec.equations))
    ]


@pytest.mark.parametrize("file", EXPECTED)
def test_samples(file):
    expected = EXPECTED[file]
    try:
        document = read_document(DATA / "code" / file)
    except InputError as error:
        assert "equations" not in expected
        assert re.search(
            rf"{file}:\d+: .*{expected.get('refused') or expected['says']}", str(error)
        )
    else:
        if "says" in expected:
            assert expected["says"] in " ".join(document.warnings)
        else:
            assert_model(document.spec, expected["equations"], expected.get("values", {}))


@pytest.mark.parametrize(
    ("suffix", "text", "expected"), SCRIPTS, ids=[f"{s[0]}-{s[2][:40]}" for s in SCRIPTS]
)
def test_scripts(suffix, text, expected, tmp_path):
    """A case ends in `refused: LINE: CAUSE`, or in `read: EQUATIONS | VALUES | WARNING`."""
    path = saved(tmp_path, suffix, text)
    if expected.startswith("refused: "):
        with pytest.raises(InputError, match=rf"model\.{suffix}:{expected[9:]}"):
            read_document(path)
        return
    equations, values, warning = (part.strip() for part in f"{expected[6:]}||".split("|")[:3])
    document = read_document(path)
    assert_model(
        document.spec,
        dict(part.split(" = ") for part in equations.split("; ")),
        dict(part.split("=") for part in values.split()),
    )
    assert warning in " ".join(document.warnings) if warning else not document.warnings


_SIGNS = {
    "R": ["^", "**", " * ", "/", " - ", " + "],
    "m": ["^", ".^", "*", "/", "./", "-", "+"],
    "py": ["**", " * ", "/", " - ", " + "],
    "jl": ["^", " * ", "/", " - ", " + "],
}
_SOLVED = {
    "R": "ode(0.5, 0:1, function(t, x, p) list({}), NULL)",
    "m": "ode45(@(t, x) {}, [0 1], 0.5);",
    "py": "from scipy.integrate import odeint\nodeint(lambda x, t: {}, 0.5, [0, 1])",
    "jl": "ODEProblem((x, p, t) -> [{}], [0.5], (0.0, 1.0))",
}


def random_formula(rng, suffix):
    """Few brackets, so that precedence decides; and no negative base, so that it stays real."""
    x = "x[1]" if suffix == "jl" else "x"
    atoms = [
        x,
        x,
        "1.5",
        "2.0",
        f"exp({x})" * (suffix != "py") or x,
        f"(1 + {x})",
        f"2{x}" * (suffix == "jl") or x,
    ]
    text = rng.choice(["", "-"]) + x
    for _ in range(rng.randint(2, 4)):
        sign = rng.choice([s for s in _SIGNS[suffix] if text.count(s) < 2])
        text += sign + "-" * (rng.random() < 0.3 and sign not in "+-") + rng.choice(atoms)
    return text


def random_row(rng, suffix):
    """Between square brackets, spaces decide where an entry ends."""
    gaps = [" -", " - ", "-", " + ", " +", " ", "*", "- ", " ^ ", " / ", " * -"]
    gaps += [" -...\n", " ...\n- ", " ...\n -"] * (suffix == "m")
    x = "x[1]" if suffix == "jl" else "x"
    row = x + "".join(rng.choice(gaps) + rng.choice([x, "2.0", "(1.5)"]) for _ in range(3))
    return f"sum([{row}].^2)"


@pytest.mark.parametrize("suffix", programs.ASKED)
def test_the_field_is_the_one_that_the_program_computes(suffix, tmp_path):
    rng = random.Random(suffix)
    texts = [_SOLVED[suffix].format(random_formula(rng, suffix)) for _ in range(60)]
    texts += [
        _SOLVED[suffix].format(random_row(rng, suffix)) for _ in range(60) if suffix in ("m", "jl")
    ]
    texts += [text for s, text, expected in SCRIPTS if s == suffix and expected.startswith("read")]
    paths = [saved(tmp_path, suffix, text, f"case{k}") for k, text in enumerate(texts)]
    specs = {path: read_document(path).spec for path in paths}
    # Octave does not run a function file by sourcing it.
    whole = [
        path
        for path, spec in specs.items()
        if spec.start
        and len(spec.values) == len(spec.parameters)
        and not path.read_text().startswith("function")
    ]
    assert len(whole) >= 63
    for path, row in zip(whole, programs.probed(suffix, whole), strict=True):
        assert probe(specs[path]) == pytest.approx(row, rel=1e-11), path.read_text()


def sbml(change=lambda model: None, level=3):
    """Two compartments, amounts beside concentrations, a function, a local parameter and every kind of rule."""
    document = libsbml.readSBML(str(DATA / "pond.xml"))
    change(document.getModel())
    assert document.setLevelAndVersion(level, {2: 4, 3: 1}[level], False)
    return libsbml.writeSBMLToString(document)


@pytest.mark.parametrize("level", [2, 3])
def test_sbml_follows_a_simulator(level, tmp_path):
    path = saved(tmp_path, "xml", sbml(level=level))
    model = load(path).model
    assert [str(p) for p in model.parameters] == ["food", "growth_k", "k", "pond"]
    simulator = roadrunner.RoadRunner(str(path))
    simulator.integrator.relative_tolerance = 1e-10
    theirs = simulator.simulate(0, 1, 3, ["[x]", "y", "t"])
    assert model.simulate(1, points=3).values == pytest.approx(theirs[:, :], rel=1e-6)


def _ruled(math):
    return lambda model: model.getRule("t").setMath(libsbml.parseL3Formula(math))


@pytest.mark.parametrize(("change", "cause"), [
    (_ruled("piecewise(1, x > 2, 0)"), "piecewise"), (_ruled("time"), "explicit time"), (_ruled("delay(x, 1)"), "delay"),
    (_ruled("nobody"), "unknown name"), (lambda model: model.getReaction(0).setFast(True), "fast"),
    (lambda model: model.getRule("t").setVariable("pond"), "changes size"), (lambda model: model.getReaction(0).unsetKineticLaw(), "no kinetic law"),
    (lambda model: model.createEvent().setUseValuesFromTriggerTime(True), "event"), (lambda model: model.createAlgebraicRule().setFormula("x"), "algebraic"),
], ids=lambda value: value if isinstance(value, str) else "")  # fmt: skip
def test_sbml_is_refused_with_line_and_cause(change, cause, tmp_path):
    with pytest.raises(InputError, match=rf"model\.xml:\d+: .*{cause}"):
        load(saved(tmp_path, "xml", sbml(change)))


_HEADS = {
    "R": "f <- function(t, y, p) {{\nx <- y[1]\n{}\nlist(x)\n}}",
    "m": "function x = f(t, y)\nx = y(1);\n{}\nend",
    "py": "def f(t, y):\n    x = y[0]\n    {}\n    return [x]",
    "jl": "function f(y, p, t)\nx = y[1]\n{}\n[x]\nend",
}


@pytest.mark.parametrize("suffix", _HEADS)
@pytest.mark.parametrize(("body", "cause"), [
    ("x = " + "(" * 9000 + "x" + ")" * 9000, "nested"), ("x = x*x + x; " * 80, "too large"), ("x = exp(x); " * 400, "levels"),
    ("x = " + "- " * 3000 + "x*f(t, y)", "nested"), ("x = x*1e999999", "digits|not read"),
], ids=range(5))  # fmt: skip
def test_limits_hold(suffix, body, cause, tmp_path):
    with pytest.raises(InputError, match=rf"model\.{suffix}.*({cause})"):
        load(saved(tmp_path, suffix, _HEADS[suffix].format(body)))


@pytest.mark.parametrize(("suffix", "text", "cause"), [
    ("R", "ode(rep(1, 31), 0:1, function(t, y, p) list(-y), NULL)", "too many states"),
    ("py", "def f(t, y):\n    return [sum(sum(y[0]*0 for i in range(999)) for j in range(999))]", "too long"),
    ("xml", "<a>" * 9000 + "</a>" * 9000, "nested"), ("xml", '<!DOCTYPE a [<!ENTITY b "c">]><a/>', "DOCTYPE"), ("xml", "<html/>", "SBML"),
    ("xml", '<a xmlns="http://www.sbml.org/sbml/level3/version1/comp/version1"/>', "package 'comp'"),
], ids=range(6))  # fmt: skip
def test_other_limits_hold(suffix, text, cause, tmp_path, monkeypatch):
    monkeypatch.setattr(machine, "MOST_STEPS", 5000)
    with pytest.raises(InputError, match=rf"model\.{suffix}:\d+: .*{cause}"):
        load(saved(tmp_path, suffix, text))


@pytest.mark.parametrize("suffix", ["R", slow("m"), "py", "jl", "xml", "wl"])
def test_mutated_files_raise_only_the_input_error(suffix):
    counts, crashes = fuzz_readers.fuzz(suffix, random.Random(1), lambda done: done < 300)
    assert not crashes and counts["read"] and counts["refused"]


def test_a_script_is_not_run(tmp_path):
    mark = tmp_path / "mark"
    text = f"open({str(mark)!r}, 'w')\ndef f(t, y):\n    return [-y[0]]"
    assert str(load(saved(tmp_path, "py", text)).model.equations) == "{y_0: -y_0}"
    assert not mark.exists()


@pytest.mark.parametrize(("module", "file", "extra"), [
    ("libsbml", "sbml-reactions.xml", "sbml"), ("tree_sitter_julia", "in-place.jl", "julia"), ("tree_sitter", "ode45-named.m", "matlab"),
])  # fmt: skip
def test_a_missing_extra_is_named(module, file, extra, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(InputError, match=rf"pip install 'predprey-sym\[{extra}\]'"):
        load(DATA / "code" / file)


def test_matlab_finds_functions_and_scripts_beside_it(tmp_path):
    saved(
        tmp_path,
        "m",
        "function d = rates(t, y, r)\nd = r*y(1) - loss(y(1));\nfunction z = loss(u)\nz = u^2;",
        "rates",
    )
    saved(tmp_path, "m", "growth = 3;", "settings")
    path = saved(
        tmp_path, "m", "growth = 1;\nsettings\node45(@(t, y) rates(t, y, growth), [0 1], 2);"
    )
    assert_model(read_document(path).spec, {"y_1": "r*y_1 - y_1**2"}, {"r": "3"})


SWEEP = "from scipy.integrate import odeint\nfor K in (2, 5):\n    odeint(lambda x, t: x*(1 - x/K), -1, [0, 1])"


def test_each_run_of_a_script_is_a_system(tmp_path):
    path = saved(tmp_path, "py", SWEEP)
    first, second = read_document(path), read_document(path, 2)
    assert "--system 1 to 2" in first.warnings[-1]
    assert (numbers(first.spec.values), numbers(second.spec.values)) == ({"K": 2}, {"K": 5})
    assert (
        first.spec.real == {"x"} and load(path, system=2).model.check("K == 5").verdict == "proved"
    )


def test_a_claim_file_names_its_script(tmp_path):
    saved(tmp_path, "py", SWEEP, "figure")
    claims = """[equilibria]\nE = "x > 0"\n[[claim]]\nsays = "E.x == 5"\n[[claim]]\nsays = "E.x == 5"\nvalues = { K = 7 }"""
    path = saved(tmp_path, "toml", f'model = "figure.py"\nsystem = 2\n{claims}')
    assert [result.verdict for result in check(path, jobs=1, corrections=False)] == [
        "proved",
        "refuted",
    ]
    claims = claims.replace("values = { K = 7 }", 'example = "given"')
    path = saved(tmp_path, "toml", f'model = "figure.py"\nsystem = 2\nfree = ["K"]\n{claims}')
    results = check(path, jobs=1, corrections=False)
    assert [result.verdict for result in results] == ["refuted", "proved"]
    assert [recheck.holds for recheck in verify(results, jobs=1)] == [True, True]
    for text, cause in (
        ('model = "model.toml"', "is a claim file"), ('model = "absent.R"', ":1: .*no file 'absent.R'"),
        ('model = "figure.py"\n[define]\nK = "2"', "has a 'K' already"), ('system = 1\n[model]\nx = "x"', "goes with"),
    ):  # fmt: skip
        with pytest.raises(InputError, match=cause):
            load(saved(tmp_path, "toml", text))


def test_a_named_model_keeps_names_that_look_like_derivatives(tmp_path):
    saved(tmp_path, "ode", "par k=2\ndvdt=-k*x\nx'=dxdt\ndxdt'=dvdt")
    spec = read_document(saved(tmp_path, "toml", 'model = "model.ode"')).spec
    assert_model(spec, {"x": "dxdt", "dxdt": "-k*x"}, {"k": "2"})


def test_real_frees_the_sign_in_any_format(tmp_path):
    path = saved(tmp_path, "toml", '[model]\nw = "-1 - m*w"\n[[claim]]\nsays = "rate(w) < 0"')
    (paper,) = command_json("check", path, "--no-corrections", "--real", "w")["papers"]
    assert (paper["real"], paper["claims"][0]["verdict"]) == (["w"], "refuted")
    text = saved(tmp_path, "txt", "w' = -1 - m w")
    assert not load(text).model.equilibria() and len(load(text, real="w").model.equilibria()) == 1
    wrong = command("analyze", text, "--real", "W")
    assert wrong.returncode == 2 and "did you mean 'w'" in wrong.stderr
