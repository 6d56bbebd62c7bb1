"""A seeded run of generated claims, and tests that its oracle and its properties do see faults."""

from collections import Counter

import pytest
import soundness
import sympy as sp
from generated import oracle, properties, trial
from generated import statements as s
from generated.cases import Claim, claim_file
from generated.families import ANY, FAMILIES, INNER, ORIGIN, POINT, Builder, compared, x, y, z
from generated.statements import TIME, Join, Not, Possible, Predicate, Rounds

a = sp.Symbol("a")
HALF = sp.S.Half
SAMPLES = [((a, HALF),), ((a, sp.S.One),), ((a, sp.S(3)),)]


def system(rates, **facts):
    return Builder(draw=None).system(rates, **facts)


def word(name, *arguments):
    return Predicate(name, arguments[:1], *arguments[1:])


def at(statement, value=None, start=None):
    values = () if value is None else ((a, sp.S(value)),)
    return Claim(statement, values, () if start is None else ((x, sp.S(start)),))


CROWDED = system({x: x * (1 - x / a) - x * y, y: y * (x - 1)}, places=[(a, 0), (0, 0)])
CENTRE = system({x: x * (a - y), y: y * (x - 1)}, conservative=True)
DRIVEN = system(
    {x: x * (a - y), y: y * (x - 1), z: -z}, real=[z], places=[(1, a, 0)], conservative=True
)
CUBIC = system({x: a * (x - x**3)}, real=[x])
EXPLOSIVE = system({x: a * x**2})
ROOTED = system({x: x * (1 - x) - x * y ** (1 - a), y: x * y ** (1 - a) - y})
SINKING = system({x: x * (1 - x ** (a - 1))})
RADIAL = a - 1 - 2 * (x**2 + y**2)
NORMAL_FORM = system({x: RADIAL * x - y, y: RADIAL * y + x}, real=[x, y], places=[(0, 0)])
PLANKTON = system(
    {x: z / 2 - a * x * y, y: a * x * y - y * z / (1 + y), z: y * z / (1 + y) - z / 2},
    total=compared(x + y + z, "==", 5),
)
RATIO = system({x: x * (1 - x) - a * x * y / (x + y), y: y * (11 * x / (20 * (x + y)) - HALF)})
STABLE_IF_THERE = Join(word("exists", INNER), "and", word("stable", INNER))
PREY_ALONE = Join(word("stable", POINT), "iff", compared(a, "<", 1))


@pytest.mark.slow
def test_no_generated_verdict_is_contradicted(monkeypatch):
    monkeypatch.setattr(trial, "SECONDS_PER_CLAIM", 2)
    batch = [trial.drawn(family, seed=1) for family in FAMILIES]
    outcomes = trial.try_cases(batch, verified=batch[:1])
    faults = [str(fault) for outcome in outcomes for fault in outcome.faults]
    assert not faults, "\n".join(faults)
    counts = sum((outcome.counts for outcome in outcomes), Counter())
    assert soundness.share_decided(counts) > 0.7
    assert min(counts["proved"], counts["refuted"]) > 40


@pytest.mark.parametrize(
    ("model", "claim", "wrong", "right"),
    [
        (CROWDED, at(STABLE_IF_THERE), "proved", None),
        (CROWDED, at(Join(STABLE_IF_THERE, "if", compared(a, ">", 1))), "vacuous", "proved"),
        (CROWDED, at(Possible(word("focus", INNER))), "refuted", "proved"),
        (CROWDED, at(word("stable", INNER), HALF), "proved", "vacuous"),
        (CROWDED, at(Predicate("all_equilibria", (POINT, ORIGIN))), "supported", None),
        (CROWDED, at(word("persistent"), HALF), "proved", None),
        (CENTRE, at(word("stable", INNER)), "proved", None),
        (CENTRE, at(word("center", INNER), 1), "refuted", "proved"),
        (DRIVEN, at(word("globally_stable", POINT), 1), "proved", "refuted"),
        (CUBIC, at(compared(s.solution(x, TIME), ">=")), "proved", None),
        (CUBIC, at(compared(s.limit(x), "==", -1), 1, start=-2), "refuted", "proved"),
        (EXPLOSIVE, at(Rounds(s.solution(x, 2), "-1.00"), 1, start=1), "proved", "refuted"),
        (EXPLOSIVE, at(word("bounded"), 1), "proved", "refuted"),
        (ROOTED, at(compared(s.coordinate(ANY, y), ">"), HALF), "proved", "refuted"),
        (SINKING, at(word("positive"), HALF), "proved", "refuted"),
        (NORMAL_FORM, at(word("hopf", POINT, a), 1), "refuted", "proved"),
        (NORMAL_FORM, at(compared(s.lyapunov_coefficient(POINT), "==", -4), 1), "refuted", "proved"),
        (PLANKTON, at(word("hopf", INNER), HALF), "refuted", "proved"),
        (RATIO, at(word("globally_stable", INNER), 2), "supported", "refuted"),
    ],
    ids=lambda given: s.text(given.statement) if isinstance(given, Claim) else "",
)  # fmt: skip
def test_the_oracle_notices_a_wrong_verdict_and_lets_a_right_one_pass(model, claim, wrong, right):
    assert oracle.contradiction(model, claim, {"verdict": wrong}, SAMPLES)
    assert not right or not oracle.contradiction(model, claim, {"verdict": right}, SAMPLES)


def test_only_a_named_and_thin_border_excuses_a_verdict():
    silent, named = {"verdict": "proved"}, {"verdict": "proved", "border": "a == 1"}
    logistic = system({x: x * (a - 1 - x)}, places=[(0,)])
    assert oracle.contradiction(logistic, at(PREY_ALONE), silent, SAMPLES)
    assert not oracle.contradiction(logistic, at(PREY_ALONE), named, SAMPLES)
    assert oracle.contradiction(CENTRE, at(word("unstable", ANY)), named, SAMPLES)


def test_a_witness_must_be_an_admissible_counterexample():
    def objection(**numbers):
        witness = {key.replace("_", "."): text for key, text in numbers.items()}
        result = {"verdict": "refuted", "witness": witness}
        return oracle.contradiction(CROWDED, at(word("node", INNER)), result, SAMPLES)

    assert not objection(a="3", E_x="1", E_y="2/3")
    assert "no such equilibrium" in objection(a="3", E_x="1", E_y="1/3")
    assert "holds" in objection(a="8/7", E_x="1", E_y="1/8")
    assert "not admissible" in objection(a="-1", E_x="1", E_y="2")


@pytest.mark.parametrize(
    ("relation", "statement", "verdict"),
    [
        ("negated", Not(word("stable", INNER)), "proved"),
        ("disguised", word("stable", INNER), "refuted"),
        ("at values", word("stable", INNER), "refuted"),
    ],
)
def test_twins_notice_verdicts_that_conflict(relation, statement, verdict):
    claim, twin = at(word("stable", INNER)), properties.Twin(relation, CROWDED, at(statement, 3))
    assert properties.conflict(claim, {"verdict": "proved"}, twin, {"verdict": verdict})
    assert not properties.conflict(claim, {"verdict": "proved"}, twin, {"verdict": "undecided"})


@pytest.mark.slow
def test_a_seed_always_gives_the_same_case():
    files = {
        seed: {
            claim_file(c.system, c.claims) for c in map(trial.drawn, ["exponents"] * 2, [seed] * 2)
        }
        for seed in (1, 2)
    }
    assert all(len(texts) == 1 for texts in files.values()) and files[1] != files[2]
