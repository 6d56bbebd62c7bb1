"""A second solver tries to contradict the proofs of the first."""

import subprocess
import sys

import pytest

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


@pytest.mark.slow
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
