"""The kernel stays small, exact and alone in granting verdicts."""

import ast
import csv
import re
import subprocess
import sys

import pytest
import word_tables
from helpers import DATA, ROOT, claim_of, model, outcome, stated
from trusted_size import code_lines

from predprey_sym.algebra.extensions import exp, log, root
from predprey_sym.algebra.formula import positive
from predprey_sym.algebra.poly import NIL, UNIT, rat
from predprey_sym.audit.results import Outcome
from predprey_sym.kernel.cases import Rejected, case_of, faces_of
from predprey_sym.kernel.implications import implications
from predprey_sym.kernel.judge import PROVED, REFUTED, VACUOUS, Ruling, judge
from predprey_sym.kernel.orthant import orthant
from predprey_sym.kernel.proofs import Basis, Choice, Closure, Fails, Holds, Instance, Lemma, Proof
from predprey_sym.kernel.system import TIME, system_of
from predprey_sym.kernel.theorems.bounds import Ceiling
from predprey_sym.kernel.theorems.solutions import Basin, ClosedForm
from predprey_sym.kernel.theorems.theorem import establish
from predprey_sym.kernel.words import VOCABULARY

PACKAGE = ROOT / "predprey_sym"
KERNEL = sorted((PACKAGE / "kernel").rglob("*.py"))
ONCE_WRONG = list(
    csv.DictReader((DATA / "soundness" / "verdicts.tsv").read_text().splitlines(), delimiter="\t")
)


@pytest.mark.parametrize("row", ONCE_WRONG, ids=lambda row: f"{row['file']}:{row['claim']}")
def test_a_claim_that_once_got_a_wrong_verdict(row):
    found = outcome(claim_of(row | {"path": DATA / "soundness" / row["file"]}))
    assert found.verdict in row["verdict"].split("|"), found.reason
    assert not found.internal_error


def test_the_kernel_loads_no_search_and_no_numerics():
    modules = [".".join(p.relative_to(ROOT).with_suffix("").parts) for p in KERNEL]
    script = f"import sys, {', '.join(modules)}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    rooms = {m.split(".")[1] for m in loaded if m.startswith("predprey_sym.")}
    assert rooms == {"kernel", "language", "algebra", "errors"}
    assert {"numpy", "scipy", "mpmath", "sympy"}.isdisjoint(loaded)


def test_the_kernel_has_no_floats_and_no_late_imports():
    for path in KERNEL:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            assert not (isinstance(node, ast.Constant) and isinstance(node.value, float)), path
            assert not (isinstance(node, ast.Name) and node.id in ("float", "complex")), path
            if isinstance(node, ast.Import | ast.ImportFrom):
                modules = {getattr(node, "module", None), *(alias.name for alias in node.names)}
                assert modules.isdisjoint({"math", "cmath", "random"}), path
            if isinstance(node, ast.FunctionDef):
                assert not any(
                    isinstance(n, ast.Import | ast.ImportFrom) for n in ast.walk(node)
                ), path


@pytest.mark.parametrize("granted", [PROVED, REFUTED, VACUOUS])
def test_nothing_else_grants_a_verdict(granted):
    with pytest.raises(TypeError, match="only the kernel"):
        Ruling(granted, object())
    with pytest.raises(TypeError, match="only the kernel"):
        Outcome(stated(model('[model]\nx = "-x"'), "bounded()"), granted, "trust me")


def test_the_seal_stays_in_the_judge():
    holders = [p.name for p in PACKAGE.rglob("*.py") if "_SEAL" in p.read_text(encoding="utf-8")]
    assert holders == ["judge.py"]


def test_the_manual_has_every_word_as_it_is_defined():
    pages = [path.read_text(encoding="utf-8") for path in word_tables.PAGES]
    assert pages == list(map(word_tables.current, pages)), "run 'make words'"
    assert [word for word in VOCABULARY if f"| `{word}(" not in "".join(pages)] == []


@pytest.mark.parametrize("room", ["kernel", "language", "algebra"])
def test_the_stated_size_of_the_trusted_code_is_current(room):
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    size = re.search(rf"\| {room} \| ([\d,]+) \|", page)[1]
    assert int(size.replace(",", "")) == pytest.approx(code_lines(PACKAGE / room), rel=0.05)


def test_a_lemma_may_not_lean_on_the_time_of_the_statement():
    claim = stated(model('[model]\nx = "-x"'), "x(t) == x(0)/2 if t == 1")
    tangent = system_of(claim.spec).initial[0] * (1 - rat(TIME) / 2)
    choice = Choice((), lemmas=(Lemma(ClosedForm(0, tangent, ()), basis=Basis.HYPOTHESIS),))
    with pytest.raises(Rejected, match="equation"):
        judge(claim, Proof(Holds(((Closure(choice),),), Instance(0, (), choice, ((TIME, UNIT),)))))


def test_a_witness_gives_numbers_to_variables_alone():
    spec = model('real = ["a", "b"]\n[model]\nx = "-a*b*x"')
    a, b = system_of(spec).constants.values()
    nothing = root(rat(2), 2) ** 2 - 2
    for says, point in (
        ("exp(a) >= 1 + a", ((a, UNIT), (exp(rat(a)).vars[0], UNIT))),
        ("a*b != 1 if b == 0", ((a, 1 / nothing), (b, nothing))),
    ):
        with pytest.raises(Rejected, match="witness"):
            judge(stated(spec, says), Proof(Fails(Instance(0, (), Choice(()), point))))


def test_a_closed_form_ends_at_a_pole_among_negative_states():
    claim = stated(model('[model]\nx = "-1"\ny = "-y/(1 + x)"'), "limit(y(t)) == -oo")
    (x, y), t = system_of(claim.spec).initial, rat(TIME)
    first = ClosedForm(0, x - t, ())
    second = ClosedForm(1, y * (1 + x - t) / (1 + x), (first,))
    choice = Choice((), lemmas=(Lemma(first), Lemma(second)))
    with pytest.raises(Rejected, match="counterexample"):
        judge(claim, Proof(Holds(((Closure(choice),),), Instance(0, (), choice, ()))))


@pytest.mark.parametrize("power", ["1", "a"])
def test_a_branch_that_is_never_hyperbolic_is_no_border(power):
    field = f"(exp({power}) - x**2)*(x - exp({power}/2))"
    spec = model(f'real = ["x"]\n[model]\nx = "{field}"\n[equilibria]\nE = "x**2 == exp({power})"')
    (implication,), system = implications(stated(spec, "stable(E)"))[0], system_of(spec)
    (faces,) = faces_of(implication, system)
    assert not case_of(implication, system, Choice(faces, ("E",))).may_leave_border("E")


@pytest.mark.parametrize("place", ["special value", "guard", "binding", "witness"])
def test_a_proof_cannot_hide_a_case_behind_a_pole_inside_a_function(place):
    spec = model('real = ["c"]\nsymbols = ["c"]\n[model]\nx = "a*b*x"')
    (a, b, c), plain = system_of(spec).constants.values(), Choice(())
    pole, surd = exp(1 / (rat(b) - 1)), root(rat(2), 2)
    example = Instance(0, (), plain, ((a, rat(2)), (b, UNIT)))
    lemma = Lemma(Ceiling((UNIT,), None, UNIT), positive(pole - 2), Basis.HYPOTHESIS)
    says, argument = {
        "special value": (
            "a > 1 if b == 1",
            Holds(((Closure(plain, ((a, pole, Closure(plain)),)),),), example),
        ),
        "guard": ("bounded() if b == 1", Holds(((Closure(Choice((), (), (lemma,))),),), example)),
        "binding": (
            "log(a)*(b - 1) != 1 if b == 1",
            Fails(Instance(0, ((a, pole),), plain, ((b, UNIT),))),
        ),
        "witness": (
            "exp(c) != abs(b - sqrt(2)) if b == sqrt(2)",
            Fails(Instance(0, (), plain, ((b, surd), (c, log(surd**2 - 2))))),
        ),
    }[place]
    with pytest.raises(Rejected):
        judge(stated(spec, says), Proof(argument))


@pytest.mark.parametrize(("coupling", "trapped"), [("+ x*y", True), ("- y", False)])
def test_a_basin_reaches_past_a_root_only_if_the_solution_cannot(coupling, trapped):
    field = f'x = "-x + x*sqrt(x) {coupling}"\ny = "-2*y - x*y"'
    system = system_of(model(f"start = {{ x = 0.0001, y = 0.001 }}\n[model]\n{field}"))
    assert bool(establish(Basin((NIL, NIL)), orthant(system, system.assumed))) is trapped
