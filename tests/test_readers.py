"""Models as people have them: each must be read right, or refused with the cause."""

import json
import random
import subprocess
from dataclasses import replace

import fuzz_readers
import numpy as np
import pytest
import sympy
from helpers import DATA, command, command_json, model, slow, stated, sympy_of, tool

from predprey_sym import InputError, load
from predprey_sym.language.parser import Scope, parse
from predprey_sym.language.symbolic import to_sympy
from predprey_sym.language.syntax import Node, call, name, number
from predprey_sym.language.text import as_text
from predprey_sym.readers.formulas import read_formula
from predprey_sym.readers.loading import read_document
from predprey_sym.report.latex import as_latex

EXPECTED = json.loads((DATA / "formats" / "expected.json").read_text())
NOTATIONS = [
    case.strip("\n").split("\n") for case in (DATA / "notations.txt").read_text().split("\n\n\n")
]


def read(tmp_path, suffix, content):
    path = tmp_path / f"model.{suffix}"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_document(path)


def assert_equations(spec, expected):
    assert spec.states == tuple(expected)
    for node, text in zip(spec.equations, expected.values(), strict=True):
        assert (
            sympy.simplify(
                to_sympy(node, {}) - sympy_of(text, spec.states if spec.kind.parts else ())
            )
            == 0
        )


@pytest.mark.parametrize("file", EXPECTED)
def test_sample_formats(file):
    expected, path = EXPECTED[file], DATA / "formats" / file
    if "refused" in expected:
        with pytest.raises(InputError, match=rf"{file}:\d+: .*{expected['refused']}"):
            read_document(path)
    else:
        spec = read_document(path).spec
        assert_equations(spec, expected["equations"])
        assert {k: to_sympy(v, {}) for k, v in spec.values} == {
            k: sympy.Rational(v) for k, v in expected.get("values", {}).items()
        }


@pytest.mark.parametrize("case", NOTATIONS, ids=lambda case: case[1][:50])
def test_notation(case, tmp_path):
    """Each case is a format, the lines of a file, and then its equations or a word of its refusal."""
    suffix, *lines, expected = case
    if expected.startswith("refused: "):
        with pytest.raises(InputError, match=rf"model\.{suffix}:.*{expected[9:]}"):
            read(tmp_path, suffix, "\n".join(lines))
    else:
        assert_equations(
            read(tmp_path, suffix, "\n".join(lines)).spec,
            dict(part.split(" = ") for part in expected[6:].split("; ")),
        )


def test_a_lost_product_is_warned_of(tmp_path):
    assert "r*x" in read(tmp_path, "txt", "x' = rx - x^2").warnings[0]
    assert not read(tmp_path, "txt", "x' = r x - gamma x^2 + Kmax\na' = beta").warnings


def test_a_definition_taken_as_a_special_case_is_warned_of(tmp_path):
    text = (
        r"\[ \dot S = -b S I/N, \quad \dot I = b S I/N \] In this case, with $N = S + I$ the total."
    )
    assert "'N' stays a parameter" in read(tmp_path, "tex", text).warnings[0]


def test_two_definitions_of_a_helper_are_warned_of(tmp_path):
    text = r"\[ \dot x = x - p(x) \] Here $p(x) = x/(1+x)$ or $p(x) = x^2$."
    assert "more than one way" in read(tmp_path, "tex", text).warnings[0]


CLEAN = 'title = "Café"\n[model]\nx = "r*x*(1 - x/K) - beta*x"\n[[claim]]\nid = "a"\nsays = "rate(x) <= r*K/4"\n'


@pytest.mark.parametrize("saved", [
    CLEAN.encode("utf-8-sig"), CLEAN.encode("utf-16"), CLEAN.encode("utf-16-be"), CLEAN.encode("utf-32"), CLEAN.encode("cp1252"),
    CLEAN.replace("\n", "\r\n"), CLEAN.replace("\n", "\r"), CLEAN.replace(" ", "\u00a0"), CLEAN.replace("[model]", "[Model]").replace("says", "SAYS"),
    CLEAN.replace('= "', "= “").replace('"', "”"), CLEAN.replace("beta*x", "β·x").replace(" - ", " − "),
    CLEAN.replace("r*x*(1 - x/K) - beta*x", r"rx\left(1 - \frac{x}{K}\right) - \beta x"), CLEAN.replace("beta*x", r"\beta x"),
    CLEAN.replace("r*K/4", r"$\frac{rK}{4}$"), CLEAN.replace("r*K/4", r"\\frac{rK}{4}"),
    CLEAN.replace("beta*x", "β·x").encode() + b"# \x92",
], ids=range(16))  # fmt: skip
def test_files_as_saved(saved, tmp_path):
    assert (
        replace(read(tmp_path, "toml", saved), warnings=()).spec
        == (clean := read(tmp_path, "toml", CLEAN)).spec
    )
    found = read(tmp_path, "toml", saved)
    assert (found.title, found.claims[0].statement) == (clean.title, clean.claims[0].statement)


def test_latex_in_a_claim_takes_the_models_spelling():
    spec = model('[model]\nN1 = "N1*(alpha12 - N1)"\n[equilibria]\nE1 = "N1 > 0"')
    pasted = stated(spec, r"stable(E_1) \iff 0 < N_1^* \leq \frac{\alpha_{12}}{2}").statement
    assert as_text(pasted) == "stable(E1) iff 0 < E1.N1 <= alpha12/2"


def _model(equation, more=""):
    return f'[model]\nx = "{equation}"\n{more}'


@pytest.mark.parametrize(("text", "message"), [
    (_model("9**9**9**9"), "too large"), (_model("(1+x+a+b)**100000"), "limit"), (_model("(" * 50_000 + "x" + ")" * 50_000), "nested"),
    ("[model]\n" + "".join(f'x{i} = "1"\n' for i in range(3000)), "too many states"), (_model("A", '[define]\nA = "B"\nB = "A"'), "circular"),
    (_model("x/0"), "division by zero"), (_model("1e999999*x"), "digits"), ("a = " + "[" * 50_000, "nested"), ("#" * 2_000_001, "too large"),
    (_model("A40", '[define]\nA0 = "x"\n' + "".join(f'A{i + 1} = "A{i} + A{i}*x"\n' for i in range(40))), "too large"),
    (_model("__import__('os').system('true')"), "unexpected"), (_model("alpha*x", '[[claim]]\nsays = "alpah > 0"'), ":4: .*did you mean 'alpha'"),
    (_model("x", '[[claim]]\nsais = "x > 0"'), ":4: .*did you mean 'says'"), (_model("x", '[[claim]]\nsays = "stable(E)"'), "not a named equilibrium"),
    (_model("x", '[[claim]]\nsays = "x + 1"'), "where a condition is needed"), ("format = 2\n" + _model("x"), "format 1"), ("", r"no \[model\]"),
    (_model("x", '[[claim]]\nsays = "x > 0"\nexample = "f"'), "no example"), ("values = {y = 1}\n" + _model("x"), "not a parameter"),
    (_model("x*t"), "explicit time"), ("[model]\nx = r*x", ":2: .*double quotes"), (b"%PDF-1.4", "PDF"), (_model("x/(a - a)"), "by zero"),
    ("values = {a = 0}\n" + _model("x/a"), "by zero"), (_model("x**(9**9)"), "limit"), (_model("exp(9**9**9)"), "too large"),
], ids=lambda value: str(value)[-30:])  # fmt: skip
def test_bad_input_is_refused_with_its_cause(text, message, tmp_path):
    with pytest.raises(InputError, match=f"(?s)model.toml.*{message}"):
        read(tmp_path, "toml", text)


NAMES = ["x", "y", "d", "e", "alpha12", "N_1", "lambda", "Kmax", "r_prey", "gamma", "I"]


def _random_expression(rng, depth):
    if not depth or rng.random() < 0.15:
        return rng.choice([*map(name, NAMES), number(2), number(17), Node("num", text="0.25")])
    first, *rest = (_random_expression(rng, depth - 1) for _ in range(rng.randint(2, 3)))
    return rng.choice([
        Node("sum", (first, *(Node("neg", (r,)) if rng.random() < 0.5 else r for r in rest))),
        Node("mul", (first, *(Node("inv", (r,)) if rng.random() < 0.4 else r for r in rest))),
        Node("pow", (first if first != name("e") else name("x"), rng.choice([number(2), name("gamma"), Node("neg", (number(1),))]))),
        Node("neg", (first,)), call(rng.choice(["exp", "log", "sqrt"]), first),
    ])  # fmt: skip


@pytest.mark.parametrize("seed", range(5))
def test_printing_then_reading_returns_the_expression(seed):
    rng, scope = random.Random(seed), Scope(["x", "y"], equation=True)
    for _ in range(60):
        node = _random_expression(rng, 3)
        value = to_sympy(node, {})
        again = parse(as_text(node), scope)
        assert to_sympy(again, {}) == value and parse(as_text(again), scope) == again
        typeset = to_sympy(read_formula(f"${as_latex(node)}$", scope, NAMES), {})
        assert (
            typeset == value
            or sympy.expand(typeset - value) == 0
            or sympy.cancel(typeset / value) == 1
        ), as_latex(node)


@pytest.mark.parametrize("suffix", ["toml", "ode", *map(slow, ["txt", "tex"])])
def test_mutated_files_raise_only_the_input_error(suffix):
    counts, crashes = fuzz_readers.fuzz(suffix, random.Random(1), lambda done: done < 400)
    assert not crashes and counts["read"] and counts["refused"]


@pytest.mark.parametrize("text", [
    (DATA / "formats" / "derived.ode").read_text(), (DATA / "formats" / "keyword-as-state.ode").read_text(),
    "par A=0.5\nf(u,a)=a*u^2^0.5\nx[1..2]'=-f(x[j],A)/pi+ln(2)*[j]-log10(1+X1)\ninit x1=1, x2=3\n@ total=5, dt=.01\ndone\n",
], ids=range(3))  # fmt: skip
def test_trajectories_match_xppaut(text, tmp_path):
    (tmp_path / "model.ode").write_text(text)
    subprocess.run(
        [tool("xppaut"), "-silent", "model.ode"],
        cwd=tmp_path,
        capture_output=True,
        timeout=60,
        check=False,
    )
    ours = load(tmp_path / "model.ode").model.simulate(5).values[-1]
    assert np.loadtxt(tmp_path / "output.dat")[-1, 1 : 1 + len(ours)] == pytest.approx(
        ours, rel=1e-5
    )


def test_draft_finds_each_model_and_its_jacobian_and_overwrites_nothing(tmp_path):
    (tmp_path / "excerpts.toml").write_text("mine")
    assert command("draft", DATA / "excerpts.md", cwd=tmp_path).returncode == 0
    assert (tmp_path / "excerpts.toml").read_text() == "mine"
    (tmp_path / "excerpts.toml").unlink()
    papers = command_json("check", tmp_path)["papers"]
    assert [paper["states"] for paper in papers] == [
        ["x", "y"],
        ["p", "q"],
        ["N_1", "N_2"],
        ["P", "K", "q"],
        ["x", "y"],
    ]
    assert [[claim["verdict"] for claim in paper["claims"]] for paper in papers] == [
        ["refuted"],
        [],
        [],
        [],
        ["unchecked"],
    ]
    assert "the name lambda is not in the model" in papers[-1]["claims"][0]["reason"]
    for paper, bundled in zip(
        papers,
        ("ashine", "kalra", "satyavathi/1-as-printed", "stephano/5-harvest", "thota"),
        strict=True,
    ):
        for text, expected in zip(
            paper["equations"].values(), load(bundled).model.equations.values(), strict=True
        ):
            assert sympy.cancel(sympy_of(text.replace("_", "")) - expected) == 0
    assert 'E2 = "x > 0 and y > 0"' in (tmp_path / "excerpts-2.toml").read_text()
