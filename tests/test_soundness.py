"""Independent attempts to contradict the engine: a numerical oracle, and a second solver."""

import subprocess
import sys

import generated
import oracle
import soundness

from predprey_sym import check

_CVC5 = """
import sys, cvc5
solver = cvc5.Solver(cvc5.TermManager())
solver.setOption("tlimit-per", "2000")
parser = cvc5.InputParser(solver)
parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, sys.stdin.read(), "proof")
while not (command := parser.nextCommand()).isNull():
    print(command.invoke(solver, parser.getSymbolManager()), end="")
"""


def test_the_oracle_contradicts_no_generated_verdict():
    verdicts, faults = soundness.run(100, seed=0)
    assert not faults and soundness.share_decided(verdicts) > 0.95
    assert min(verdicts["proved"], verdicts["refuted"]) > 20


def test_the_oracle_does_notice_a_wrong_verdict():
    case = next(generated.cases(0, oracle.find))
    (true, _), (mutant, _) = case.claims[4:6]
    values = dict.fromkeys(case.parameters, generated.sp.Rational(3, 7))
    assert oracle.contradiction(case, mutant, {"verdict": "proved"}, [values])
    assert oracle.contradiction(case, true, {"verdict": "proved"}, [values]) is None
    assert oracle.missed_equilibria(case, values, [])


def _cvc5(proof):
    try:
        return subprocess.run(
            [sys.executable, "-c", _CVC5],
            input=proof,
            capture_output=True,
            text=True,
            timeout=6,
            check=True,
        ).stdout.split()[0]
    except subprocess.TimeoutExpired:
        return "unknown"


def test_cvc5_contradicts_no_proof_by_z3():
    answers = [
        _cvc5(proof)
        for proof in dict.fromkeys(check(proofs=True, corrections=False, jobs=1).smtlib())
    ]
    assert "sat" not in answers and "unsat" in answers
    assert (
        _cvc5("(set-logic QF_NRA)(declare-const v Real)(assert (> (* v v) 2.0))(check-sat)")
        == "sat"
    )
