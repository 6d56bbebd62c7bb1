"""What the reader makes of a sentence: a claim, an unread passage, or rightly nothing.

The model is Rosenzweig and MacArthur's. E_1 is stable for K < L, and E_2 for L < K < h + 2L.
"""

import pytest
from helpers import verdict

from predprey_sym.language.text import as_text
from predprey_sym.readers.loading import read_documents

OPENING = r"""\documentclass{article}\newtheorem{theorem}{Theorem}\newtheorem{conjecture}{Conjecture}
\begin{document}\section{Model}
\begin{equation}\label{sys}
\dot x = rx\left(1-\frac{x}{K}\right)-\frac{axy}{h+x},\qquad \dot y=\frac{axy}{h+x}-dy.
\end{equation}
Throughout we assume that $a>d$, and write $L=\frac{dh}{a-d}$.
We call the equilibria $E_0=(0,0)$, $E_1=(K,0)$ and $E_2=(x^*,y^*)$.
\section{Results}
"""
VALUES = r"Take $r=1$, $K=2.5$, $a=1$, $h=1$ and $d=0.5$. "


def read(folder, text):
    """The claims and the unread passages that `text` adds to the opening."""
    (path := folder / "paper.tex").write_text(f"{OPENING}{text}\n\\end{{document}}")
    documents, first = read_documents(path), OPENING.count("\n") + 1
    claims = [c for d in documents for c in d.claims if c.passage.line >= first]
    return claims, [u for d in documents for u in d.unread if u.passage.line >= first]


def readings(folder, text):
    return [as_text(claim.statement) for claim in read(folder, text)[0]]


@pytest.mark.parametrize(("text", "expected"), [
    ("$E_1$ is locally asymptotically stable if $K<L$.", ["stable(E_1) if K < L"]),
    ("$E_1$ is stable only if $K<L$.", ["stable(E_1) only if K < L"]),
    ("$E_1$ is a sink exactly when $K<L$.", ["stable(E_1) iff K < L"]),
    ("Provided that $K<L$, the predator-free equilibrium is globally stable.", ["globally_stable(E_1) if K < L"]),
    ("$E_1$ is stable unless $K\\ge L$.", ["stable(E_1) if not K >= L"]),
    ("$E_1$ is stable if $K<L$, and unstable otherwise.", ["stable(E_1) if K < L", "unstable(E_1) if not K < L"]),
    ("$E_1$ is stable (resp. unstable) if $K<L$ (resp. $K>L$).", ["stable(E_1) if K < L", "unstable(E_1) if K > L"]),
    ("If $K<L$, then $E_0$ and $E_1$ are unstable and stable, respectively.", ["unstable(E_0) if K < L", "stable(E_1) if K < L"]),
    ("The origin is never stable.", ["not stable(E_0)"]),
    ("$E_1$ is a saddle whenever $E_2$ exists.", ["saddle(E_1) if exists(E_2)"]),
    ("The existence of $E_2$ implies the instability of $E_1$.", ["unstable(E_1) if exists(E_2)"]),
    ("For $E_2$ to be feasible we must have $K>L$.", ["exists(E_2) only if K > L"]),
    ("There is a unique positive equilibrium when $K>L$.", ["count(E_2) == 1 if K > L"]),
    ("$E_2$ is stable for $K\\in(L,h+2L)$.", ["stable(E_2) if L < K and K < h + 2*L"]),
    ("$E_2$ is stable if $2x^*>K-h$.", ["stable(E_2) if 2*E_2.x > K - h"]),
    (r"Let \begin{equation}\label{c}K>L.\end{equation} $E_1$ is unstable when \eqref{c} holds.", ["unstable(E_1) if K > L"]),
    (r"\begin{theorem}Suppose that $K>L$. Then $E_2$ is stable if $K<h+2L$.\end{theorem}", ["stable(E_2) if K > L and K < h + 2*L"]),
    (r"\begin{theorem}Let $K>L$.\begin{enumerate}\item $E_1$ is a saddle.\item $E_2$ exists.\end{enumerate}\end{theorem}", ["saddle(E_1) if K > L", "exists(E_2) if K > L"]),
    (r"System \eqref{sys} undergoes a Hopf bifurcation at $E_2$ when $K=h+2L$.", ["hopf(E_2) if K == h + 2*L"]),
    (r"A transcritical bifurcation occurs at $E_1$ when $K=L$.", ["transcritical(E_1) if K == L"]),
    (r"If $K>h+2L$, the system has a unique limit cycle.", ["unique_limit_cycle(E_2) if K > h + 2*L"]),
    ("All solutions are positive and bounded.", ["positive()", "bounded()"]),
    ("The system is persistent if $K>L$.", ["persistent() if K > L"]),
    ("The eigenvalues of $J(E_0)$ are $r$ and $-d$.", ["eigenvalues(E_0) == [r, -d]"]),
    (r"The Jacobian is \[J(E_0)=\begin{pmatrix}r&0\\0&-d\end{pmatrix}.\]", ["jacobian(E_0) == [[r, 0], [0, -d]]"]),
    (r"At $E_0$ the characteristic equation is $(\lambda-r)(\lambda+d)=0$.", ["charpoly(E_0) == [1, -r + d, -r*d]"]),
    (VALUES + "Then $E_2=(1,1.2)$ is stable.", ["E_2 ~= [1, 1.2]", "stable(E_2)"]),
    (r"\begin{tabular}{lll}Equilibrium&Existence&Stability\\$E_2$&$K>L$&$K<h+2L$\end{tabular}", ["exists(E_2) if K > L", "stable(E_2) if K < h + 2*L"]),
])  # fmt: skip
def test_reading(text, expected, tmp_path):
    assert readings(tmp_path, text) == expected


@pytest.mark.parametrize(("text", "cause"), [
    ("$E_1$ is stable if $k<L$.", "did you mean 'K'"),
    (r"$E_1$ is stable if $K<\frac{L}{$.", "cannot be read"),
    ("$E_2$ is stable if the prey grows slowly.", "not a formula"),
    ("$E_2$ is unstable for sufficiently large $K$.", "in words"),
    (r"$E_2$ is stable if condition \eqref{nowhere} holds.", "not a formula"),
    ("$E_2$ may be unstable.", "leaves open"),
    ("$E_2$ is not always stable.", "negation"),
    ("Smith et al. showed that $E_2$ is always stable.", "other people"),
    ("$E_7$ is stable.", "which equilibrium"),
    ("The system is chaotic when $K>L$.", "no word"),
    (r"\begin{theorem}Assume that the prey is scarce. Then $E_1$ is stable.\end{theorem}", "not a formula"),
    (r"\begin{theorem}The flow of \eqref{sys} is monotone.\end{theorem}", "no statement of a known form"),
    (r"With a lag, \[\dot x=rx(1-x(t-y)/K)-axy,\quad\dot y=axy-dy.\] Then $E_2$ is always unstable.", "which was not read"),
])  # fmt: skip
def test_what_cannot_be_read_is_listed_and_makes_no_claim(text, cause, tmp_path):
    claims, unread = read(tmp_path, text)
    assert not claims
    assert any(cause in entry.reason for entry in unread), unread


@pytest.mark.parametrize("text", [
    "Is $E_2$ always stable?", "We ask whether $E_2$ is always stable.", "We wish to show that $E_2$ is stable.",
    r"\begin{conjecture}$E_2$ is always a focus.\end{conjecture}", "% $E_0$ is stable.", r"\iffalse $E_0$ is stable. \fi",
    r"\begin{proof}Suppose, for a contradiction, that $K>L$. Then $E_0$ is stable.\end{proof}",
    "An equilibrium is said to be stable if its eigenvalues are negative.",
])  # fmt: skip
def test_what_is_not_asserted_makes_no_claim(text, tmp_path):
    assert not readings(tmp_path, text)


def test_a_change_of_one_value_keeps_the_others(tmp_path):
    text = (
        VALUES
        + "Then $E_2$ is stable.\n\nKeeping the other values fixed and raising $K$ to $4$, $E_2$ becomes unstable."
    )
    claims, _ = read(tmp_path, text)
    values = [{key: as_text(node) for key, node in claim.spec.values} for claim in claims]
    assert values == [
        {"r": "1", "K": size, "a": "1", "h": "1", "d": "0.5"} for size in ("2.5", "4")
    ]
    assert [verdict(claim) for claim in claims] == ["proved", "proved"]


@pytest.mark.parametrize(("text", "expected"), [
    ("% predprey: unstable(E_2) if K > h + 2*L\n$E_2$ is unstable for large $K$.", ["unstable(E_2) if K > h + 2*L"]),
    ("% predprey: saddle(E_0)\n$E_0$ is stable. $E_1$ is stable if $K<L$.", ["saddle(E_0)", "stable(E_1) if K < L"]),
    ("% predprey: saddle(E_0)\n% predprey: bounded()\nNothing much happens.", ["saddle(E_0)", "bounded()"]),
    ("% predprey: skip\n$E_2$ is unstable for large $K$. $E_0$ is a saddle.", ["saddle(E_0)"]),
    ("% predprey: skip\n\\begin{theorem}$E_0$ is stable. It is also a spiral.\\end{theorem}", []),
])  # fmt: skip
def test_a_comment_settles_a_reading(text, expected, tmp_path):
    assert readings(tmp_path, text) == expected
    assert not read(tmp_path, text)[1]


@pytest.mark.parametrize("says", ["stabel(E_1)", "stable(E_9)", "K <", "__import__('os')"])
def test_a_faulty_comment_is_listed(says, tmp_path):
    claims, (entry,) = read(tmp_path, f"% predprey: {says}\n$E_0$ is a saddle.")
    assert not claims and "the comment before it cannot be read" in entry.reason
