"""Sentences that were once false, though the verdict was right."""

from dataclasses import replace
from functools import cache

import pytest
from helpers import model, parsed, stated

from predprey_sym.audit.prover import Prover
from predprey_sym.audit.written.claims import written_proof
from predprey_sym.derive.events import _at_hopf
from predprey_sym.derive.records import Compact, Entry, Request, Theorem
from predprey_sym.derive.theorems import _with_steps
from predprey_sym.derive.vouching import about
from predprey_sym.language.remarks import Certificate, say
from predprey_sym.language.syntax import TRUE_NODE
from predprey_sym.readers.claim_file import read_claim_file
from predprey_sym.report.blocks import paragraph
from predprey_sym.report.derivation import derivation_blocks
from predprey_sym.report.markdown import as_markdown
from predprey_sym.report.notation import with_notation
from predprey_sym.report.terminal import as_terminal
from predprey_sym.report.theorems import Numbering
from predprey_sym.tasks.deriving import run_derivation

HARVEST = '[model]\nx = "r*x*(1 - x/K) - H"'
ALLEE = '[model]\nx = "r*x*(x/A - 1)*(1 - x/K)"'
PREY = (
    '[model]\nx = "r*x*(1 - x/K) - a*x*y"\ny = "b*x*y - d*y"\n[equilibria]\nE = "x > 0 and y > 0"'
)
LESLIE = '[model]\nx = "r*x*(1 - x/K) - a*x*y"\ny = "s*y*(1 - n*y/x)"'


def flat(blocks):
    return " ".join(as_terminal(blocks).split())


@cache
def derivation(text, steps=True):
    return run_derivation(read_claim_file(text, "test.toml"), Request(steps, proofs=True), jobs=1)


def report(text, steps=True, detail=True):
    return flat(derivation_blocks(derivation(text, steps), steps=steps, detail=detail))


def proof(text, says):
    claim = stated(model(text), says)
    return flat(Numbering().theorem(written_proof(claim, Prover(claim).decide().proof)))


def test_a_fold_is_not_called_stable():
    assert "die out. This leaves out the non-hyperbolic border" in report(HARVEST)
    assert "always, if hyperbolic" in report(HARVEST)
    assert "is stable, apart from non-hyperbolic cases." in report(HARVEST, steps=False)


def test_a_theorem_assumes_that_its_equilibrium_exists():
    assert "If E exists, then E is globally stable." in report(PREY)
    assert "Where E exists: E is globally stable" in report(PREY, detail=False)


def test_a_citation_keeps_the_existence_of_another_equilibrium():
    lemma = Certificate("lemma", "", say("all is well."), parsed("exists(P)"))
    theorem = Certificate("theorem", "", say("{}.", parsed("a > 0")), rests_on=(lemma,))
    assert "By Lemma 1, if P exists, then" in flat(Numbering().theorem(theorem))


def test_a_theorem_is_not_cited_beyond_its_hypothesis():
    lemma, numbering = Certificate("lemma", "", say("all is well.")), Numbering()
    numbering.theorem(Certificate("first", "", lemma.concludes, parsed("a > 1"), as_lemma=lemma))
    second = Certificate("second", "", say("so is more."), rests_on=(lemma,))
    assert "By Lemma 1" in flat(numbering.theorem(second))


def test_the_working_of_an_equivalence_assumes_neither_side():
    text = proof('[model]\nx = "(a - b)*x"', "limit(x(t)) == 0 iff a < b")
    assert "gives limit(x(t)) == 0 if" in text
    assert "because a < b" not in text


def test_an_inequality_is_no_reason_for_itself():
    assert "because" not in proof(PREY, "E.x < K")


def test_a_statement_without_sides_is_not_proved_by_comparing_them():
    assert "sides" not in proof(PREY, "r > 0 or K > 1")


def test_a_quadratic_is_not_called_linear():
    assert "is linear in" not in report(ALLEE)


def test_a_point_that_only_coincides_with_another_is_still_in_the_domain():
    assert "lies in the domain" not in report(ALLEE, steps=False)


def test_a_nullcline_is_not_divided_by_what_may_be_zero():
    text = report('[model]\nx = "(a - b)*y - x"\ny = "1 - y"')
    assert "rate(x) == 0 iff x ==" in text


def test_a_hopf_point_without_a_crossing_is_no_bifurcation():
    theorem = Theorem(parsed("supercritical(E)"), (), "E", None)
    assert _at_hopf(Entry("E", TRUE_NODE, ()), [theorem]).text == "a supercritical Hopf point"


@pytest.mark.parametrize("words", ["changes only the clock", "not yet known to be bounded"])
def test_a_pole_is_cleared_in_the_open(words):
    text = proof(LESLIE, "persistent()")
    assert words in text
    assert "growth rate per head of y is s*K" not in text


def test_what_holds_only_beside_another_equilibrium_says_so():
    text = proof(PREY + '\nX = ["K", "0"]', "not (stable(E) and stable(X))")
    assert "It is false that (E is stable and X is stable)" in text
    assert text.index("are taken to exist") < text.index("X is not stable")


def test_the_steps_define_each_coefficient_that_the_table_uses():
    text = '[model]\nx = "x*(1 - x - a*y)"\ny = "y*(b*x - d - z)"\nz = "z*(c*y - m)"'
    entry = next(e for e in derivation(text).shown if e.invasion_rates and e.exists != TRUE_NODE)
    compact = Compact((), parsed("c3 > 0"), None)
    marked = replace(entry, authored=replace(entry.authored, compact=compact))
    assert _with_steps(about(model(text), entry), marked).authored.compact is None


def test_typeset_coordinates_of_two_equilibria_differ():
    spec = model(PREY + '\nX = ["K", "0"]')
    blocks = with_notation([paragraph("If ", parsed("E.x > 1"), " then ", parsed("X.x > 1"))], spec)
    assert "}(E)" in as_markdown(blocks) and "}(X)" in as_markdown(blocks)
    assert flat(blocks) == "If E.x > 1 then X.x > 1"
