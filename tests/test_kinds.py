"""Maps, delays, fractional orders and diffusion: verdicts, refusals, and the outputs built on them."""

import csv
import json
import math
from dataclasses import replace
from random import Random

import numpy as np
import pytest
import soundness_of_kinds
import sympy
from helpers import (
    DATA,
    claim_of,
    command,
    document,
    model,
    outcome,
    restated,
    stated,
    sympy_of,
    verdict,
)
from scipy.special import erfcx

from predprey_sym import InputError, Model
from predprey_sym.algebra.smt import Solver
from predprey_sym.audit.checking import check_claim
from predprey_sym.audit.rejudging import Saved, complaint_about
from predprey_sym.audit.written.claims import write_out
from predprey_sym.derive.kinds import details
from predprey_sym.derive.records import Sweep
from predprey_sym.derive.root_pictures import dispersion, growth_along, orbit_diagram
from predprey_sym.derive.survey import survey
from predprey_sym.errors import OutOfReach
from predprey_sym.kernel import rivals
from predprey_sym.kernel.implications import implications
from predprey_sym.kernel.local import local
from predprey_sym.kernel.orthant import orthant
from predprey_sym.kernel.sites import sites
from predprey_sym.kernel.system import system_of
from predprey_sym.kernel.theorems.positivity import Positivity
from predprey_sym.kernel.theorems.theorem import Theorem, establish, unmet
from predprey_sym.kernel.words import GLOBAL_WORDS
from predprey_sym.language.syntax import call, name
from predprey_sym.language.text import as_text
from predprey_sym.numeric.trajectory import simulate
from predprey_sym.readers.loading import read_document, read_documents
from predprey_sym.tasks.plotting import plot

FOLDER = DATA / "kinds"
SLOW = {"damped", "necessary", "real-roots", "subcritical", "never-again"}
# Its true statement is out of reach, and here no time limit would end the search.
ENDLESS = "stable-to-the-fold"
ROWS = [
    pytest.param(
        row | {"path": FOLDER / row["file"]}, marks=[pytest.mark.slow] * (row["claim"] in SLOW)
    )
    for row in csv.DictReader((FOLDER / "verdicts.tsv").read_text().splitlines(), delimiter="\t")
    if row["claim"] != ENDLESS
]
LOGISTIC = '\nmodel.x = "r*x*(1 - x)"\nequilibria.E = "x > 0"'
MAP, FRACTIONAL = f'kind = "map"{LOGISTIC}', f'order = "q"{LOGISTIC}'
DELAY = LOGISTIC.replace("- x", "- x(t - tau)")
DIFFUSION = f'diffusion.x = "d"{LOGISTIC}'
each_kind = pytest.mark.parametrize("text", [MAP, DELAY, FRACTIONAL, DIFFUSION], ids="mdfs")


def linear(*equations, header=""):
    states = "xyzw"[: len(equations)]
    rows = (f'model.{x} = "{f}"' for x, f in zip(states, equations, strict=True))
    return "\n".join([header, f"real = {[*states]}", *rows, f"equilibria.E = {[0] * len(states)}"])


def as_map(*equations):
    return linear(*equations, header='kind = "map"')


def with_numbers(text, **values):
    return model(f"values = {{ {', '.join(f'{k} = {v}' for k, v in values.items())} }}\n{text}")


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row['file'][:-5]}-{row['claim']}")
def test_verdict(row):
    claim = claim_of(row)
    assert verdict(claim) == row["verdict"]
    assert not row["true_statement"] or verdict(restated(claim, row["true_statement"])) == "proved"


ACTIVATOR = "x - 2*y", "2*x - 2*y"
SPREAD = 'diffusion = { x = "1/4", y = "d" }'


# Each rule with a claim that it proves, and one beside it that it must not.
@pytest.mark.parametrize(("text", "true", "false"), [
    (as_map("-x + x**3"), "flip(E) and supercritical(E)", "subcritical(E)"),
    (as_map("-x - x**3"), "subcritical(E)", "stable(E)"),
    (as_map("-x + y", "-y"), "not flip(E)", "flip(E)"),
    (as_map("-x", "y"), "borderline(E)", "flip(E)"),
    (as_map("-x", "2*y"), "flip(E) and unstable(E)", "saddle(E)"),
    (as_map("(k - 1)**2*x - x + x**3"), "flip(E) if k == 1", "flip(E, k) if k == 1"),
    (as_map("y", "-x + y**3"), "neimark_sacker(E)", "supercritical(E) or subcritical(E)"),
    (as_map("y", "-k*x + y"), "neimark_sacker(E, k) iff k == 1", "source(E) if k >= 1 and k <= 1"),
    (as_map("y", "z", "x/2 - y + z/2"), "neimark_sacker(E)", "flip(E)"),
    (as_map("x + k - 1 + x**2"), "fold(E)", "flip(E)"),
    (linear("-a*x - b*x(t - tau)"), "stable(E) if b < a", "stable(E) if b < 2*a"),
    (linear("y", "-x - y(t - tau)/10"), "stable(E) if tau < 1", "stable(E) if tau < 2"),
    (linear("y", "-x + x(t - tau)/2"), "stable(E) if tau < 2", "stable(E) if tau < 3"),
    (linear("-x + y(t - a)", "-y - 2*x(t - b)"), "stable(E) iff a + b < pi/2", "stable(E) if a < 1 and b < 1"),
    (linear("-x(t - tau) - x(t - 2*tau)"), "stable(E) if tau < 0.604", "stable(E) if tau < 0.605"),
    (linear("-3*x - x(t - tau) - 4*x(t - 3*tau)"), "stable(E) if tau < 0.36", "unstable(E) if tau > 0.28"),
    (linear("-x(t - tau)", "-3*y/4 - 5*y(t - tau)/4"), "critical_delay(E) == pi/2", "critical_delay(E) ~= 2.214"),
    (linear("y", "z", "-x - 3*y - 3*z - 2*x(t - tau)"), "critical_delay(E) ~= 1.539", "stable(E) if tau < 1.54"),
    (linear("y", "-x - y - y(t - tau)"), "critical_delay(E) == pi and stable(E) if tau == 4", "stable(E) if tau == pi"),
    (linear("y", "-x - y - y(t - tau)"), "borderline(E) if tau == pi", "not hopf(E) if tau == pi"),
    (linear("-x(t - tau)"), "1.57 < critical_delay(E) <= 1.58", "critical_delay(E) <= 1.57 or critical_delay(E) > 1.58"),
    (linear("-x(t - 1) + x - x**2"), "not fold(E)", "fold(E)"),
    (linear("y", "-x", "-z(t - tau)"), "hopf(E) if tau < 1", "hopf(E, tau) if tau < 1"),
    (linear("-x(t - tau) - x(t - tau)**3"), "subcritical(E) if tau == pi/2", "supercritical(E) if tau == pi/2"),
    (linear("x - y", "x + y", header='order = "q"'), "stable(E) iff q < 1/2", "stable(E) if q <= 0.51"),
    (linear("y", "-x", header="order = 1"), "borderline(E)", "stable(E)"),
    (linear("y", "z", "w", "-x - y", header='order = "q"'), "stable(E) if q < 0.57", "stable(E) if q < 0.59"),
    (linear(*ACTIVATOR, header=SPREAD), "turing(E) if d > 3", "turing(E) if d > 2.9"),
    (linear(*ACTIVATOR, header=f'length = "pi"\n{SPREAD}'), "turing(E) iff d > 10/3", "turing(E) if d > 3"),
    (linear(*ACTIVATOR, header="diffusion = { x = 0, y = 1 }"), "turing(E)", "stable(E)"),
])  # fmt: skip
def test_a_rule_and_its_near_miss(text, true, false):
    spec = model(text)
    assert verdict(stated(spec, true)) == "proved"
    assert verdict(stated(spec, false)) in ("refuted", "undecided")


def test_a_critical_delay_that_moves_the_equilibrium_ignores_what_is_assumed_of_the_delay():
    spec = document(FOLDER / "delay-blowflies.toml").spec
    values = {"p": 80, "d": 1, "a": 1, "m": 1}
    claim = stated(spec, "critical_delay(E) ~= 0.8496", values=values, assume="tau > 1")
    assert verdict(claim) == "proved"


def theorems(root=Theorem):
    return [found for own in root.__subclasses__() for found in (own, *theorems(own))]


@each_kind
def test_no_theorem_of_flows_reaches_another_kind(text):
    system = system_of(model(text))
    space = orthant(system, system.assumed)
    assert len(theorems()) > 20
    for theorem in theorems():
        # It is refused before its certificate is looked at.
        assert unmet(object.__new__(theorem), space) == "kind of model", theorem


@each_kind
def test_nor_does_a_normal_form_a_rival_a_rate_or_a_word(text):
    system = system_of(model(text))
    site = sites(system, "E", system.all_present)[0]
    for attempt in (
        lambda: local(site),
        lambda: system.rate(site.coordinates[0]),
        lambda: list(rivals.rivals(system, site)),
        lambda: rivals.collapses(system),
        lambda: rivals.exits(system),
    ):
        with pytest.raises(OutOfReach, match="ordinary differential equations"):
            attempt()
    for word in (*GLOBAL_WORDS, "node", "center", "rate", "limit"):
        with pytest.raises(OutOfReach, match=f"'{word}' is not supported"):
            implications(stated(system.spec, "true").saying(call(word, name("E"))))


def test_the_logistic_map_would_pass_for_positive_without_that_obligation():

    system = system_of(with_numbers(f"start.x = 0.5\n{MAP}", r=5))
    space = orthant(system, system.assumed)
    assert all(obligation.is_met(2) for obligation in Positivity().obligations(space))
    assert not establish(Positivity(), space) and simulate(system.spec, 3).values.min() < 0


@pytest.mark.parametrize(("text", "says", "cause"), [
    (MAP, "hopf(E)", "'hopf' is not supported for a map"),
    (MAP, "x(t) > 0", r"x\(t\) is not supported for a map"),
    (DELAY, "trace(E) < 0", "'trace' is not supported for delay"),
    (FRACTIONAL, "hopf(E)", "'hopf' is not supported for fractional"),
    (DIFFUSION, "flip(E)", "'flip' is not supported for reaction-diffusion"),
    (LOGISTIC, "turing(E)", "'turing' is not supported for ordinary"),
    (f'kind = "map"{DELAY}', "true", "mixes delay equations with a map"),
    (f'order = "q"\n{DIFFUSION}', "true", "mixes fractional equations with reaction-diffusion"),
    (f'order = ["p", "q"]{LOGISTIC}', "true", "orders differ"),
    (f'kind = "stochastic"{LOGISTIC}', "true", "'stochastic' is not supported"),
    (f'kind = "delay"{LOGISTIC}', "true", "written as ordinary"),
    (f"length = 1{LOGISTIC}", "true", r"needs a table \[diffusion\]"),
    (f'diffusion.x = "x"{LOGISTIC}', "true", "depends on a state"),
    (f'{DIFFUSION}\nmodel.y = "-y"', "true", "no diffusion coefficient for y"),
    (DELAY.replace("tau", "x"), "true", "depends on a state"),
    (DELAY.replace("t - tau", "t + 1"), "true", "time step"),
    (DELAY.replace("t - tau", "t - a + b"), "true", "explicit time"),
])  # fmt: skip
def test_what_is_refused(text, says, cause):
    with pytest.raises(InputError, match=cause):
        stated(model(text), says)


def test_a_key_under_the_model_is_warned_of(tmp_path):
    (path := tmp_path / "m.toml").write_text('[model]\nkind = "map"\nx = "r*x"')
    assert "top of the file" in read_document(path).warnings[0]


def test_a_fixed_total_is_not_taken_to_be_conserved():
    spec = model(
        'kind = "map"\nassume = "x + y == 1"\nmodel = { x = "y", y = "x" }\nequilibria.E = "x > 0"'
    )
    assert verdict(stated(spec, "stable(E)")) == "undecided"


@pytest.mark.parametrize(("suffix", "text", "equations", "keys"), [
    ("tex", r"\[ x_{n+1} = r x_n (1 - x_n^2) \]", ["r*x*(1 - x**2)"], {"kind": "map"}),
    ("tex", r"\[ N(t+1) = N(t) e^{r - P(t)}, \quad P(t+1) = N(t) \]", ["N*exp(r - P)", "N"], {"kind": "map"}),
    ("tex", r"\[ x_{1,k+1} = x_{2,k}, \quad x_{2,k+1} = a x_{1,k} \]", ["x_2", "a*x_1"], {"kind": "map"}),
    ("txt", "x(t+1) = r x(t) (1 - x(t))", ["r*x*(1 - x)"], {"kind": "map"}),
    ("txt", "x_{t+1} = x_t/x_total", ["x/x_total"], {"kind": "map"}),
    ("txt", "x[n+1] = r*x[n]", ["r*x"], {"kind": "map"}),
    ("ode", "par r=2\nx(t+1)=r*x", ["r*x"], {"kind": "map"}),
    ("ode", "par r=2\nx'=r*x\n@ meth=discrete", ["r*x"], {"kind": "map"}),
    ("ode", "par a=2\nx'=-delay(x, a+1)*x", ["-x(t - (a + 1))*x"], {"kind": "delay"}),
    ("txt", "x' = x(t - tau) - x", ["x(t - tau) - x"], {"kind": "delay"}),
    ("tex", r"\[ \dot x = e^{-m\tau} x^2(t-\tau) - x(t) \]", ["exp(-m*tau)*x(t - tau)**2 - x"], {"kind": "delay"}),
    ("tex", r"\[ {}^{C}D^{\alpha}_t x(t) = x(1-x) \]", ["x*(1 - x)"], {"order": "alpha"}),
    ("tex", r"\[ {}_{0}^{C}D_{t}^{q} x = -r^q x \]", ["-r**q*x"], {"order": "q"}),
    ("tex", r"\[ D^\alpha x = -x \]", ["-x"], {"order": "alpha"}),
    ("tex", r"\[ \frac{d^{q}x}{dt^{q}} = x(1-x) \]", ["x*(1 - x)"], {"order": "q"}),
    ("txt", "D^alpha x = x(1-x)", ["x*(1 - x)"], {"order": "alpha"}),
    ("tex", r"\[ \frac{\partial u}{\partial t} = D \Delta u + u(1-u) \]", ["u*(1 - u)"], {"diffusion": {"u": "D"}}),
    ("tex", r"\[ u_t - d_1 u_{xx} = -u + v, \quad v_t = u \]", ["-u + v", "u"], {"diffusion": {"u": "d_1", "v": "0"}}),
    ("tex", r"\[ \frac{\partial u(x,t)}{\partial t} = \frac{\partial^2 u(x,t)}{\partial x^2} - u(x,t) \] with no flux, for $x \in (0, l\pi)$.", ["-u"], {"length": "l*acos(-1)"}),
    ("tex", r"\[ u_t = u_{xx} - u \] on $0<x<2$, with Neumann conditions.", ["-u"], {"length": "2"}),
    ("tex", r"\[ u_t = u_{xx} - u \] in $\Omega=(0,2)\times(0,\infty)$, with $u_x(0,t)=u_x(2,t)=0$ and $u(x,0)=1$.", ["-u"], {"length": "2"}),
    ("tex", r"\[ u_t = u_{xx} - u \] for $x\in(0,2)$, with $\partial_x u(0,t)=\frac{\partial u(2,t)}{\partial \nu} = 0$.", ["-u"], {"length": "2"}),
    ("txt", "du/dt = D*u_xx + u", ["u"], {"diffusion": {"u": "D"}}),
    ("txt", "∂u/∂t = D ∇²u + u", ["u"], {"diffusion": {"u": "D"}}),
])  # fmt: skip
def test_notation(suffix, text, equations, keys, tmp_path):
    (path := tmp_path / f"model.{suffix}").write_text(text, encoding="utf-8")
    spec = read_document(path).spec
    assert list(map(as_text, spec.equations)) == equations
    assert keys.items() <= spec.kind.keys(spec.states).items()


@pytest.mark.parametrize(("suffix", "text", "cause"), [
    ("tex", r"\[ x_{n+1} = x_n + x_{n-1} \]", "time step"),
    ("tex", r"\[ x(n+1) = x(n) + x(n-1) \]", "other steps"),
    ("tex", r"\[ x_{n+1} = r_n x_n \]", "explicit time"),
    ("tex", r"\[ x_{n+1} = x_n y, \quad \dot y = -y \]", "mix"),
    ("tex", r"\[ D^p x = y, \quad D^q y = -x \]", "orders differ"),
    ("tex", r"\[ {}^{CF}D^q x = -x \]", "Caputo"),
    ("tex", r"With the Riemann-Liouville derivative, \[ D^q x = -x \]", "Caputo"),
    ("tex", r"\[ D^q x = -x(t-\tau) \]", "mixes"),
    ("tex", r"\[ u_t = \Delta u + \Delta v, \quad v_t = \Delta v - v \]", "cross-diffusion"),
    ("tex", r"\[ u_t = u \Delta u - u \]", "depends on a state"),
    ("tex", r"\[ u_t = \Delta u - c u_x \]", "transport"),
    ("tex", r"\[ u_t = \Delta u + u \] with Dirichlet conditions.", "no flux"),
    ("tex", r"\[ \frac{\partial u}{\partial t} = \Delta u - u, \quad \frac{\partial v}{\partial t} = \Delta(2v - u) - v \]", "cross-diffusion"),
    ("tex", r"\[ u_t = \Delta u - u \] with no flux, $x\in(0,1)$, $y\in(0,10)$.", "an interval"),
    ("tex", r"\[ u_t = \Delta u - u \] with no flux on $\Omega=(0,\pi)\times(-10,10)$.", "an interval"),
    ("tex", r"\[ u_t = \Delta u - u \] for $x\in(0,1)$, with $u_x(0,t)=0$ and $u(1,t)=1$.", "no flux"),
    ("tex", r"\[ u_t = \Delta u - u \] for $x\in(0,1)$, with $u_x(0,t)=u_x(1,t)=k$.", "no flux"),
    ("tex", r"\[ u_t = \Delta u - u \] for $x\in(0,1)$, with $\frac{\partial u}{\partial \nu}+u=0$.", "no flux"),
    ("tex", r"\[ x' = rx \] where the prime denotes the next generation.", "discrete map"),
    ("tex", r"\[ \dot x = -N(t-\tau) \] where $N(t) = x^2$.", "time|state"),
    ("ode", "x(t+1)=y\ny'=x", "mix"),
])  # fmt: skip
def test_a_notation_that_is_refused(suffix, text, cause, tmp_path):
    (path := tmp_path / f"model.{suffix}").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_document(path)


@pytest.mark.parametrize(("text", "warning"), [
    (r"\[ {}^C D^q x = -x \] in the Caputo-Fabrizio sense.", "Fabrizio"),
    (r"Take the discrete map \[ x' = rx. \]", "read as a derivative"),
])  # fmt: skip
def test_words_that_suggest_another_kind_are_warned_of(text, warning, tmp_path):
    (path := tmp_path / "model.tex").write_text(text)
    assert warning in " ".join(read_document(path).warnings)


def test_an_order_that_is_assumed_to_pass_one_is_not_cut_to_one():
    assert system_of(model(f'assume = "q < 1"\n{FRACTIONAL}'))
    with pytest.raises(InputError, match="at most 1"):
        system_of(model(f'assume = "0 < q < 2"\n{FRACTIONAL}'))


def test_two_neutral_modes_have_no_one_wavenumber():
    header = 'length = "pi"\ndiffusion = { x = 1, y = 10 }'
    spec = model(linear("6*x - 10*y", "10*x - 10*y", header=header))
    assert verdict(stated(spec, "wavenumber(E) < 3")) != "proved"


def test_a_map_in_two_displays_is_one_system_beside_a_flow(tmp_path):
    text = r"\[ \dot x = -xy, \quad \dot y = xy \] Its analogue is \[ x_{n+1} = x_n y_n \] with \[ y_{n+1} = x_n. \]"
    (path := tmp_path / "paper.tex").write_text(text)
    found = [(d.spec.kind.label, d.spec.states) for d in read_documents(path)]
    assert found == [("ode", ("x", "y")), ("map", ("x", "y"))]


MANUSCRIPTS = {
    "map": {
        "stable(E_0) if a < 1": "proved", "source(E_1) if a > 3 and b > 3/2": "proved", "flip(E_1) if b < 1": "proved",
        "neimark_sacker(E_2) if b > 3 and a == b/(b - 2)": "proved", "stable(E_1) if b < 1": "refuted",
    },
    "delay": {
        "stable(E_2) if tau < critical_delay(E_2)": "proved", "hopf(E_1) if c*r < a*d and tau == pi/(2*r)": "proved",
        "stable(E_1) if c*r < a*d": "refuted",
    },
    "fractional": {"stable(E_2) if q < 1/2": "proved", "unstable(E_2) if K > 3 and q < 1": "refuted"},
    "diffusion": {
        "stable(E) if d_2 < 2*d_1": "proved", "turing(E) if d_1 < 1/4 and d_2 > 4": "proved",
        "turing(E) if d_2 > 20*d_1": "refuted",
    },
}  # fmt: skip


def test_a_manuscript_of_each_kind_is_checked_and_verified(tmp_path):
    paths = [FOLDER / "manuscripts" / f"{kind}.tex" for kind in MANUSCRIPTS]
    run = command("check", *paths, "--json", "--jobs", 1, "--no-corrections")
    results = json.loads(run.stdout)
    for paper, (kind, expected) in zip(results["papers"], MANUSCRIPTS.items(), strict=True):
        found = {claim["says"]: claim["verdict"] for claim in paper["claims"]}
        assert paper["kind"] == kind and expected.items() <= found.items()
    assert "'globally_stable' is not supported" in results["papers"][0]["unread"][0]["reason"]
    (path := tmp_path / "results.json").write_text(run.stdout)
    assert command("verify", path, "--jobs", 1).returncode == 0


def test_a_proof_about_a_map_is_none_about_the_flow():

    claim = stated(model(MAP), "unstable(E) if r > 3")
    saved = Saved(claim, "proved", None, True, json.loads(outcome(claim).proof))
    assert complaint_about(saved, Solver("z3")) is None
    flow = replace(claim, spec=model(LOGISTIC))
    assert complaint_about(replace(saved, claim=flow), Solver("z3"))


def test_a_statement_that_may_be_about_the_model_without_its_delay_has_that_rival(tmp_path):
    text = r"\[ \dot x = x(1 - x(t-\tau)) \] Call the equilibrium $E=(1)$. The positive equilibrium is stable."
    (path := tmp_path / "paper.tex").write_text(text)
    assert verdict(read_documents(path)[0].claims[-1].rivals[-1]) == "proved"


@pytest.mark.parametrize(("text", "says", "correction", "shown"), [
    (MAP, "stable(E)", "stable(E) iff r < 3", "multiplier"),
    (DELAY, "stable(E) iff r*tau < 1", "stable(E) iff 2*r*tau < pi", "exp(-tau*lambda)"),
])  # fmt: skip
def test_a_correction_and_its_written_proof(text, says, correction, shown):
    claim = stated(model(text), says)
    assert as_text(outcome(claim).correction) == correction
    mended = restated(claim, correction)
    remarks = write_out(mended, outcome(mended).proof).remarks
    assert any(shown in r.text or (r.formula and shown in as_text(r.formula)) for r in remarks)


@pytest.mark.parametrize(("text", "expected"), [
    (MAP, {"flip(E) iff r == 3", "supercritical(E) if flip(E)"}),
    (DELAY, {"critical_delay(E) == pi/(2*r)", "supercritical(E) if tau == critical_delay(E)"}),
    (FRACTIONAL, {"critical_order(E) == 2"}),
    (DIFFUSION, {"not turing(E)"}),
], ids="mdfs")  # fmt: skip
def test_analysis(text, expected):
    spec = model(text)
    assert expected <= {*map(as_text, list(details(spec, survey(spec)[-1]))[-1].results)}


def test_solutions_against_closed_forms():
    orbit = simulate(with_numbers(f"start.x = {math.sin(1) ** 2}\n{MAP}", r=4), 10)
    assert np.allclose(orbit.values[:, 0], np.sin(2.0**orbit.times) ** 2)
    steps = simulate(model(linear("-x(t - 1)")), 2, 5)
    assert np.allclose(steps.values[:, 0], [1, 0.5, 0, -0.375, -0.5], atol=1e-7)
    memory = simulate(model(linear("-x", header='order = "1/2"')), 4, 5)
    assert np.allclose(memory.values[:, 0], erfcx(np.sqrt(memory.times)), atol=1e-4)


def test_the_pattern_has_the_one_mode_that_grows():
    claim = document(FOLDER / "diffusion-schnakenberg.toml").claims[2]
    spec = stated(claim.spec, "true", values={"gamma": 30}, start={"u": 1, "v": "0.9"}).spec
    profile = simulate(spec).values[:, 0]
    assert np.ptp(profile) > 0.1 and abs(np.sign(np.diff(profile[5:-5])).mean()) == 1
    assert [round(k / math.pi) for k, rate in dispersion(spec).marks if rate > 0] == [1]
    assert plot(spec, "dispersion").get_xlabel() == "wavenumber"


def test_figures_along_a_parameter():
    across, late = orbit_diagram(model(f"start.x = 0.3\n{MAP}"), Sweep("r", 2, 3.4))
    assert across[np.ptp(late[0], axis=0) > 1e-2].min() == pytest.approx(3, abs=0.01)
    rows = growth_along(with_numbers(DELAY, r=1), Sweep("tau", 1, 2)).lines["with x"]
    assert rows[rows[:, 1] > 0, 0].min() == pytest.approx(math.pi / 2, abs=0.01)
    with pytest.raises(InputError, match="not supported for ordinary"):
        plot(model(LOGISTIC), "dispersion")


def test_python():
    s, r, tau = sympy.symbols("s r tau")
    x, u = sympy.Function("x"), sympy.Symbol("u")
    delayed = Model({x(s): r * x(s) * (1 - x(s - tau))})
    assert delayed.equations == {x(s): r * x(s) * (1 - x(s - tau))}
    assert delayed.equilibria()[-1].stable.subs(r, 1).as_set().sup == sympy.pi / 2
    assert Model({u: r * u * (1 - u)}, kind="map").equilibria()[-1].stable == (r < 3)
    assert Model({u: -u}, diffusion={u: r}, length=sympy.pi).parameters == (r,)
    assert Model({u: -u}, order=r).parameters == (r,)


@pytest.mark.parametrize("kind", soundness_of_kinds.FAMILIES)
def test_the_oracle_contradicts_a_wrong_verdict_and_no_right_one(kind):

    families = (soundness_of_kinds.FAMILIES[kind](Random(seed)) for seed in range(40))
    drawn = ((family, soundness_of_kinds.drawn_claim(family)) for family in families)
    checked = 0
    for family, claim in [pair for pair in drawn if not pair[1].bounds][:5]:
        found, at = soundness_of_kinds.decided(f"{family.text()}\n{claim.text()}")
        assert soundness_of_kinds.agreement(claim, found, at) is not False
        checked += found == "refuted" and soundness_of_kinds.agreement(claim, "proved", at) is False
        checked += found == "proved" and soundness_of_kinds.agreement(claim, found, at) is True
    assert checked >= 2


@pytest.mark.slow
def test_a_root_that_cannot_be_narrowed_does_not_end_the_search():
    spec = model(
        '[model]\nx = "x*((k - 1/2)*(x - 1) - 5*(y - 1))"\ny = "y*(x - y/2 + 1/2 - y(t - tau))"\n'
        "[equilibria]\nE = [1, 1]"
    )
    claim = stated(spec, "not hopf(E) if 11/5 < k < 18/5 and 3/10 < tau < 3/2")
    found = next(check_claim(claim))
    a, tau = (float(sympy_of(as_text(dict(found.witness)[key]))) for key in ("k", "tau"))
    root = 1j * np.linspace(0.01, 6, 600_000)
    residues = (root - a + 0.5) * (root + 0.5 + np.exp(-root * tau)) + 5
    assert found.verdict == "refuted" and abs(residues).min() < 1e-3
