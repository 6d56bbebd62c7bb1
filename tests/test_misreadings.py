"""Sentences that are easy to take for a claim that their author does not make.

The model is that of test_sentences: E_1 is stable for K < L, and E_2 for L < K < h + 2L.
"""

import pytest
from test_manuscripts import checked
from test_sentences import VALUES, read, readings

from predprey_sym.language.text import as_text


def theorem(text):
    return rf"\begin{{theorem}}{text}\end{{theorem}}"


def listed(*items):
    return r"\begin{enumerate}" + "".join(rf"\item {item} " for item in items) + r"\end{enumerate}"


@pytest.mark.parametrize(("text", "expected"), [
    ("$E_2$ exists if $K>L$. If, in addition, $K<h$, it is stable.", ["exists(E_2) if K > L", "stable(E_2) if K > L and K < h"]),
    ("$E_2$ exists if $K>L$, and is stable if also $K<h$.", ["exists(E_2) if K > L", "stable(E_2) if K > L and K < h"]),
    ("If $K>L$ and either $K<h$ or $K<2L$, then $E_2$ is stable.", ["stable(E_2) if K > L and (K < h or K < 2*L)"]),
    ("$E_2$ is stable if $K>L$ and one of the following holds:" + listed("$K<h$;", "$K<2L$."), ["stable(E_2) if K > L and (K < h or K < 2*L)"]),
    ("$E_2$ is stable if one of the following holds: (i) $K<h$; (ii) $K<2L$.", ["stable(E_2) if K < h or K < 2*L"]),
    ("$E_2$ is stable if one of the following holds: (a) $K<h$, (b) $K<2L$.", ["stable(E_2) if K < h or K < 2*L"]),
    ("$E_2$ is stable if $K>L$; $K<h$.", ["stable(E_2) if K > L and K < h"]),
    ("$E_2$ is stable if $K<h$, or if $K<2L$.", ["stable(E_2) if K < h or K < 2*L"]),
    ("If $K>L$, $K-L>0$ and $E_1$ is a saddle.", ["saddle(E_1) if K > L"]),
    ("If $K<h$ and $E_2$ exists, $E_1$ is a saddle.", ["saddle(E_1) if K < h and exists(E_2)"]),
    (theorem("Let $E_2$ exist. Then $E_1$ is a saddle."), ["saddle(E_1) if exists(E_2)"]),
    ("If $K<L$ there is no positive equilibrium, whereas there is exactly one if $K>L$.", ["not exists(E_2) if K < L"]),
    (theorem("We have:" + listed("$E_1$ is a saddle,", "$E_2$ exists,") + " provided that $K>L$."), ["saddle(E_1) if K > L", "exists(E_2) if K > L"]),
    ("$E_1$ is stable (unstable) if $K<L$ ($K>L$).", ["stable(E_1) if K < L", "unstable(E_1) if K > L"]),
    ("If $K>L$, neither $E_0$ nor $E_1$ is stable.", ["not stable(E_0) if K > L", "not stable(E_1) if K > L"]),
    ("For $E_1$ to be stable it is sufficient that $2K<L$.", ["stable(E_1) if 2*K < L"]),
    ("For $E_1$ to be stable we need only $2K<L$.", ["stable(E_1) if 2*K < L"]),
    ("The system has three equilibria $E_0=(0,0)$, $E_1=(K,0)$ and $E_2=(x^*,y^*)$.", ["all_equilibria(E_0, E_1, E_2)"]),
])  # fmt: skip
def test_reading(text, expected, tmp_path):
    assert readings(tmp_path, text) == expected


@pytest.mark.parametrize(("text", "cause"), [
    ("If $K<h$ and the system has a positive equilibrium, then $E_1$ is a saddle.", "goes on with"),
    (theorem("If, in addition, $K<h$, then $E_1$ is stable."), "to which condition"),
    (theorem("These are equivalent:" + listed("$E_1$ is a saddle;", "$E_2$ exists.")), "not asserted"),
    (theorem("One of the following holds:" + listed("$E_1$ is stable;", "$E_2$ exists.")), "not asserted"),
    ("$E_1$ and $E_2$ cannot both be stable.", "negation"),
    ("If $K<h$, one of $E_1$ and $E_2$ is stable.", "one named equilibrium"),
    ("The limit cycle around $E_2$ is unstable if $K>h+2L$.", "one named equilibrium"),
    ("If $K>h+2L$, the system has an unstable limit cycle.", "no word"),
    ("The system has no stable limit cycle if $K<L$.", "no word"),
    ("In region II, $E_1$ is a saddle.", "in words"),
    ("The system has two boundary equilibria $E_0$ and $E_1$.", "counts more"),
])  # fmt: skip
def test_no_claim_is_made(text, cause, tmp_path):
    claims, unread = read(tmp_path, text)
    assert not claims
    assert any(cause in entry.reason for entry in unread), unread


@pytest.mark.parametrize(("text", "cause"), [
    ("If $2K<L$ then $E_1$ is stable, and conversely.", "conversely"),
    ("If $K>L$ then $E_1$ is unstable, and so is $E_0$.", "so is"),
    ("If $K>h+2L$ there is a stable limit cycle.", "leaves out"),
    ("If $K>h+2L$ there is a limit cycle around $E_2$. It is stable.", "may be the cycle"),
])  # fmt: skip
def test_the_part_that_is_not_read_is_listed(text, cause, tmp_path):
    claims, unread = read(tmp_path, text)
    assert len(claims) == 1
    assert any(cause in entry.reason for entry in unread), unread


@pytest.mark.parametrize("text", [
    theorem("$E_1$ is a saddle if $K<h$ and $E_2$ exists."),
    theorem("If $K>L$ and $r<1$, $E_2$ exists; if $r>1$, $E_1$ is a saddle."),
    theorem("In the setting of Theorem 1, $E_1$ is stable."),
    theorem("$E_1$ is stable. Here $K<L$."),
    theorem(r"$E_1$ is globally stable in $\{(x,y): y=0\}$."),
    theorem(r"The equilibrium $E_0$ of system \eqref{other} is stable."),
    theorem("[Hsu, 1978] $E_0$ is stable."),
    theorem("$E_2$ becomes unstable as $K$ crosses $h+2L$."),
    theorem("A limit cycle appears at $K=h+2L$."),
    "From now on $K>L$." + theorem("$E_1$ is a saddle."),
    "The predator starves unless $K>L$, so we restrict attention to this case." + theorem("$E_1$ is a saddle."),
    "Without loss of generality we set $K=1$." + theorem("$E_1$ is stable if $L>1$."),
    "When $K=L$, $E_1$ is a saddle-node. Its eigenvalues are $-r$ and $0$.",
    "There are two cases:" + listed("$E_1$ is stable;", "$E_1$ is unstable."),
    r"\begin{figure}\caption{(a) $E_1$ is stable. (b) $E_1$ is a saddle.}\end{figure}",
    theorem("$E_1$ is unstable if $K>L$.") + r"\section{Conclusion} We have shown that $E_1$ is unstable.",
    VALUES + "Now we double $K$. Then $E_2$ is unstable.",
    VALUES + "Figure 3 shows that $E_2$ is unstable. In this figure $K=4$.",
])  # fmt: skip
def test_what_may_be_true_is_not_refuted(text, tmp_path):
    results = checked(tmp_path, text)
    assert "refuted" not in [result.verdict for result in results]
    assert any("would be" in u["reason"] for u in results.to_dict()["papers"][0]["unread"])


@pytest.mark.parametrize("text", [
    "$E_2$ exists if $K>L$. If, in addition, $K>h$, it is stable.",
    "$E_2$ is stable if one of the following holds: (i) $K<h$; (ii) $K<h+3L$.",
    "There are two cases:" + listed("$E_1$ is stable if $K>L$;", "$E_0$ is a saddle."),
    r"\section{Conclusion} We have shown that $E_0$ is stable.",
    VALUES + "Then $E_2$ is unstable. Next we take $K=4$.",
])  # fmt: skip
def test_a_mistake_is_still_refuted(text, tmp_path):
    assert "refuted" in [result.verdict for result in checked(tmp_path, text)]


def values_of(claim):
    return {key: as_text(node) for key, node in claim.spec.values}


def test_a_caption_takes_the_values_at_its_end(tmp_path):
    caption = "(a) $E_2$ is stable for $K=2$. (b) $E_2$ is unstable for $K=9$. Other parameters are $h=2$, $r=3$."
    claims, _ = read(tmp_path, VALUES + rf"\begin{{figure}}\caption{{{caption}}}\end{{figure}}")
    assert [[values_of(c)[key] for key in "Khr"] for c in claims] == [
        ["2", "2", "3"],
        ["9", "2", "3"],
    ]


def test_a_range_of_the_last_parameter_keeps_the_others(tmp_path):
    (claim,), _ = read(tmp_path, "Fix $r=1$, $a=1$, $h=1$, $d=0.5$. $E_2$ is stable for $1<K<3$.")
    assert {*values_of(claim)} == {*"rahd"}


def test_an_assumption_for_one_section_ends_with_it(tmp_path):
    text = r"Throughout this section we assume $K<L$. $E_1$ is stable. \section{More} $E_0$ is a saddle."
    claims, _ = read(tmp_path, text)
    assert ["K <" in as_text(claim.spec.assume) for claim in claims] == [True, False]


def test_a_table_with_an_equilibrium_in_each_column(tmp_path):
    rows = r"Case & $E_0$ & $E_1$ \\ $K<L$ & saddle & stable \\ poor habitat & saddle & --- \\"
    claims, unread = read(tmp_path, rf"\begin{{tabular}}{{lll}} {rows} \end{{tabular}}")
    assert [as_text(c.statement) for c in claims] == [
        "saddle(E_0) if K < L",
        "stable(E_1) if K < L",
    ]
    assert len(unread) == 1


HYPOTHESES = (
    r"\begin{description}\item[(H1)] $K>L$; \item[(H2)] $K<h$; \item[(H3)] $r<1$.\end{description}"
)
FIRST = r"\begin{theorem}\label{one} If $K>L$, then $E_2$ exists.\end{theorem}"
TWOFOLD = r"\begin{theorem}\label{one} $E_1$ is stable if $K<L$ and a saddle if $K>L$.\end{theorem}"


@pytest.mark.parametrize(("text", "last"), [
    (HYPOTHESES + theorem("Suppose that (H1)--(H3) hold. Then $E_2$ is stable."), "stable(E_2) if K > L and K < h and r < 1"),
    (HYPOTHESES + theorem("Suppose that (H1)--(H4) hold. Then $E_2$ is stable."), None),
    (theorem("Assume (H1): $K<L$. Then $E_1$ is stable."), "stable(E_1) if K < L"),
    (FIRST + theorem(r"Under the assumptions of Theorem \ref{one}, $E_1$ is a saddle."), "saddle(E_1) if K > L"),
    (TWOFOLD + theorem(r"Under the assumptions of Theorem \ref{one}, $E_2$ is stable."), "saddle(E_1) if K > L"),
    ("$E_1$ is stable if $K<L$ and a saddle if $K>L$. In the latter case $E_2$ exists.", "exists(E_2) if K > L"),
    ("$E_1$ is stable if $K<L$ and a saddle if $K>L$. In the former case it is globally stable.", "globally_stable(E_1) if K < L"),
    (theorem("We have:" + r"\begin{enumerate}\item[(a)] if $K<L$, then $E_1$ is stable; \item[(b)] if the inequality is reversed, $E_1$ is a saddle.\end{enumerate}"), "saddle(E_1) if K > L"),
    (r"$E_2$ is stable if $K<\min\{h, 2L\}$.", "stable(E_2) if K < h and K < 2*L"),
    (r"$E_2$ is stable if $\max\left(h, 2L\right) > K$.", "stable(E_2) if h > K or 2*L > K"),
    (r"$E_2$ is stable if $K<\min(h, L) + \max(h, L)$.", "stable(E_2) if K < min(h, L) + max(h, L)"),
    (r"$E_2$ is stable if $K<\min\{h, L\} + \max\{h, L\}$.", "stable(E_2) if K < min(h, L) + max(h, L)"),
])  # fmt: skip
def test_a_condition_that_is_given_by_reference(text, last, tmp_path):
    claims, _ = read(tmp_path, text)
    assert [as_text(claim.statement) for claim in claims][-1:] == ([last] if last else [])


@pytest.mark.parametrize(("text", "expected"), [
    ("Both $E_0$ and $E_1$ are unstable for all admissible values of the parameters.", ["unstable(E_0)", "unstable(E_1)"]),
    ("$E_1$ is a hyperbolic stable node if $K<K_1:=2L$ and a saddle if $K>K_1$.", ["stable(E_1) and node(E_1) if K < K_1", "saddle(E_1) if K > K_1"]),
    ("$E_1$ is stable if the carrying capacity satisfies $K<L$.", ["stable(E_1) if K < L"]),
    ("If $K<L$, then $E_1$ attracts all positive solutions.", ["globally_stable(E_1) if K < L"]),
    ("$E_1$ changes its stability through a transcritical bifurcation at $K=L$.", ["transcritical(E_1) if K == L"]),
    ("$E_0$ is a saddle, whereas the existence of $E_2$ requires $K>L$.", ["saddle(E_0)", "exists(E_2) only if K > L"]),
    ("$E_1$ is a sink for $K<L$, and it turns into a saddle for $K>L$.", ["stable(E_1) if K < L", "saddle(E_1) if K > L"]),
    ("The conditions $K>L$ and $K<h$ guarantee that $E_2$ is stable.", ["stable(E_2) if K > L and K < h"]),
    ("If $K<L$, then $E_1$ is stable in the sense of Lyapunov.", ["not unstable(E_1) if K < L"]),
    ("If $K>h+2L$, then $E_2$ is surrounded by a limit cycle.", ["limit_cycle(E_2) if K > h + 2*L"]),
])  # fmt: skip
def test_the_phrases_of_journals(text, expected, tmp_path):
    assert [as_text(claim.statement) for claim in read(tmp_path, text)[0]] == expected


def test_each_panel_of_a_caption_has_its_own_values(tmp_path):
    caption = "Here $r=1$, $a=1$, $h=1$, $d=0.5$. (a) $K=2$: $E_2$ is stable; (b) $K=4$: $E_2$ is unstable."
    claims, _ = read(tmp_path, rf"\begin{{figure}}\caption{{{caption}}}\end{{figure}}")
    assert [(as_text(c.statement), as_text(dict(c.spec.values)["K"])) for c in claims] == [
        ("stable(E_2)", "2"),
        ("unstable(E_2)", "4"),
    ]
