"""Sentences about sensitivities, bounds, cycles and the rarer bifurcations, on the model of test_sentences."""

import pytest
from test_sentences import read, readings

from predprey_sym.language.text import as_text

CYCLING = r"Take $r=1$, $K=4$, $a=1$, $h=1$ and $d=0.5$. "
RATIO = r"Let $R_0=\frac{aK}{d(h+K)}$. "


@pytest.mark.parametrize(("text", "expected"), [
    (RATIO + "The system undergoes a backward bifurcation at $R_0 = 1$.", "backward(E_1, a) if R_0 == 1"),
    ("At $K=L$ the transcritical bifurcation is forward.", "forward(E_1, K) if K == L"),
    ("The system does not undergo a backward bifurcation at $K=L$.", "not backward(E_1, K) if K == L"),
    ("A pitchfork bifurcation occurs at $E_1$ when $K=L$.", "pitchfork(E_1, K) if K == L"),
    ("$E_2$ is a cusp point if $K=h$ and $a=2d$.", "cusp(E_2) if K == h and a == 2*d"),
    ("The system has a generalised Hopf point at $K=h+2L$ and $r=a$.", "bautin(E_2) if K == h + 2*L and r == a"),
    (CYCLING + "There is a Bautin point at $(K,h)=(3.12,1.06)$.", "possible(bautin(E_2) and K ~= 3.12 and h ~= 1.06)"),
    (CYCLING + "A Hopf bifurcation occurs at $K=3$ with frequency $0.408$.", "possible(hopf(E_2) and frequency(E_2) ~= 0.408 and K ~= 3)"),
    ("$y^*$ increases with $d$ if $K>h+2L$.", "diff(E_2.y, d) > 0 if K > h + 2*L"),
    ("$y^*$ decreases as $d$ increases.", "diff(E_2.y, d) < 0"),
    ("The prey density $x^*$ is independent of $K$.", "diff(E_2.x, K) == 0"),
    ("We have $dy^*/dK > 0$.", "diff(E_2.y, K) > 0"),
    (r"Moreover, $\frac{\partial x^*}{\partial h} = \frac{d}{a-d} > 0$.", "diff(E_2.x, h) == d/(a - d) and diff(E_2.x, h) > 0"),
    (r"If $K>h+2L$, $\frac{dy^*}{dd}>0$.", "diff(E_2.y, d) > 0 if K > h + 2*L"),
    (r"Every solution satisfies $\limsup x(t) \le K$.", "limsup(x(t)) <= K"),
    (r"If $K>L$, then $0<\liminf_{t\to+\infty}\left(x(t)y(t)\right)$.", "0 < liminf(x(t)*y(t)) if K > L"),
    (r"For all $t\ge0$ we have $x(t) \le \max\left\{x(0), K\right\}$.", "x(t) <= max(x(0), K)"),
    (r"Let $W=x+y$. Then $W(t) \le \max\{W(0), 2K\}$.", "x(t) + y(t) <= max(x(0) + y(0), 2*K)"),
    (r"Hence $\liminf x(t) = \limsup x(t) = K$ if $K<L$.", "liminf(x(t)) == limsup(x(t)) and limsup(x(t)) == K if K < L"),
    ("The system is permanent if $K>L$.", "permanent() if K > L"),
    ("The system is uniformly persistent if and only if $K>L$.", "permanent() iff K > L"),
    ("The system has no limit cycle if $K<h+2L$.", "not limit_cycle() if K < h + 2*L"),
    ("There is no limit cycle around $E_2$ if $K<h+2L$.", "not limit_cycle(E_2) if K < h + 2*L"),
    ("The system has at least two limit cycles if $K>h$.", "cycles(E_2) >= 2 if K > h"),
    ("The system has two limit cycles if $K>h$.", "cycles(E_2) >= 2 if K > h"),
    ("The system has exactly two limit cycles around $E_2$ if $K>h$.", "cycles(E_2) == 2 if K > h"),
    ("The system has at most one limit cycle.", "cycles(E_2) <= 1"),
    (CYCLING + "The system has a limit cycle with period 18.4.", "limit_cycle(E_2) and period(E_2) ~= 18.4"),
])  # fmt: skip
def test_reading(text, expected, tmp_path):
    claims, unread = read(tmp_path, text)
    assert [(as_text(claim.statement), claim.doubts) for claim in claims] == [(expected, ())]
    assert not unread


@pytest.mark.parametrize(("text", "cause"), [
    ("The system has no backward bifurcation.", "which parameter"),
    ("$E_2$ is a cusp of codimension two if $K=h$.", "no word"),
    (CYCLING + "There is a Bautin point at $K=3.12$.", "printed values"),
    ("$y^*$ increases as $d$ decreases.", "in words"),
    ("$y^*$ first increases with $d$ and then decreases.", "in words"),
    ("$y^*$ increases with $d$ for large $K$.", "in words"),
    ("It is not true that $y^*$ increases with $d$.", "denies"),
    ("The ratio of $x^*$ to $y^*$ increases with $K$.", "not found what is said"),
    (r"Let $G=x^*/K$. Then $\frac{\partial G}{\partial h}>0$.", "held fixed"),
    (r"$E_2$ is stable if $K>L$ and $\frac{dy^*}{dd}<0$.", "a derivative"),
    (r"Suppose that $\limsup_{t\to\infty} x(t) < K$. Then $E_1$ is unstable.", "a limit"),
    (r"We have $\limsup_{n\to\infty} x(t_n)\le K$.", "as time grows"),
    (r"\begin{theorem}The predator is uniformly persistent if $K>L$.\end{theorem}", "whole system"),
    ("The system has two stable limit cycles if $K>h$.", "not found what is said"),
    ("There exist parameter values for which the system has two limit cycles.", "in words"),
    (CYCLING + "The system has no limit cycle with period 3.5.", "only one period"),
])  # fmt: skip
def test_no_claim_is_made(text, cause, tmp_path):
    claims, unread = read(tmp_path, text)
    assert not claims
    assert any(cause in entry.reason for entry in unread), unread


@pytest.mark.parametrize(("text", "expected", "left_out"), [
    (CYCLING + "The system has a limit cycle of period 2.", "limit_cycle(E_2)", "the period"),
    ("A subcritical pitchfork occurs at $E_1$ when $K=L$.", "pitchfork(E_1, K) if K == L", "which side"),
    ("$y^*$ increases with $K$ and $r$.", "diff(E_2.y, K) > 0", "its list"),
])  # fmt: skip
def test_what_a_reading_leaves_out_is_listed(text, expected, left_out, tmp_path):
    assert readings(tmp_path, text) == [expected]
    assert left_out in read(tmp_path, text)[1][0].reason


@pytest.mark.parametrize(("text", "rival"), [
    ("$E_2$ is a cusp point if $K=h$.", "bogdanov_takens(E_2) if K == h"),
    ("The system is uniformly persistent.", "persistent()"),
    ("$y^*$ increases with $K$.", "diff(E_2.y, K) >= 0"),
])  # fmt: skip
def test_words_with_two_senses_have_a_rival_reading(text, rival, tmp_path):
    (claim,), _ = read(tmp_path, text)
    assert rival in [as_text(other.statement) for other in claim.rivals]
