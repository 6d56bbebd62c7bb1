"""Reports and figures, in the programs that readers open them with."""

import re
from functools import cache

import numpy as np
import pytest
from helpers import BENCHMARK_MODELS, BUNDLED, command, derived, models, parsed, tool
from matplotlib.figure import Figure
from viewers import compiled, in_browser, printed_text

from predprey_sym import check, load
from predprey_sym.kernel.words import VOCABULARY
from predprey_sym.language.syntax import GREEK_NAMES
from predprey_sym.report.derivation import derivation_blocks
from predprey_sym.report.files import save_report
from predprey_sym.report.latex import as_latex

HOSTILE = r"<script>alert(1)</script> \input{x} $5 & 100% #1 _a_ ~^ [l](u) Łukasz 北 " + "\x1b[31m"
# A call or connective of the statement language, its power sign, or a Greek letter spelled out.
LANGUAGE = re.compile(
    rf"\b(?:{'|'.join(VOCABULARY.keys() - {'det'})}|sqrt)\(|\*\*|==|_|\b(?:iff|oo|Certificate|{'|'.join(GREEK_NAMES)})\d*\b"
)
RM = {"r": 1, "alpha": 2, "delta": 1, "s": 1, "n": "1/3"}


@cache
def five_papers():
    return check(jobs=2)


@pytest.mark.parametrize(("text", "latex"), [
    ("alpha12*gamma/lambda", r"\frac{\alpha_{12} \gamma}{\lambda}"), ("E2.x**2", "{x^{*}}^{2}"), ("(a + b)*c - 2*3", r"(a + b) c - 2 \cdot 3"),
    ("x_1_star**2", "{x_{1}^{*}}^{2}"), ("betaprime*xbar_1", r"{\beta'} \bar{x}_{1}"),
])  # fmt: skip
def test_names_are_typeset_as_authors_write_them(text, latex):
    assert as_latex(parsed(text)) == latex


@pytest.mark.slow
def test_the_audit_of_the_five_papers_compiles(tmp_path):
    tool("pdflatex")
    five_papers().save(tmp_path / "audit.tex")
    assert compiled(tmp_path / "audit.tex") <= 20
    ids = "|".join(sorted((re.escape(result.id) for result in five_papers()), reverse=True))
    text = re.sub(rf"(?m)^\f?({ids}) ", "", printed_text(tmp_path / "audit.tex"))
    assert text.count("Proof.") > 115 and not LANGUAGE.findall(text)


@pytest.mark.slow
def test_the_five_papers_fit_in_400_lines_with_every_refutation():
    lines = str(five_papers()).splitlines()
    assert len(lines) <= 400 and lines[-1].split() == ["all", "175", "115", "60"]
    assert sum(line.startswith("refuted") for line in lines) == 60
    assert " ".join(lines).count("Witness:") >= 60


@pytest.mark.parametrize("path", models([*BENCHMARK_MODELS, *sorted(BUNDLED.rglob("*.toml"))]))
def test_each_derivation_compiles(path, tmp_path):
    tool("pdflatex")
    derivation = derived(path, True)
    save_report(
        [*derivation_blocks(derivation), *derivation_blocks(derivation, steps=True)],
        tmp_path / "model.tex",
        "",
    )
    assert compiled(tmp_path / "model.tex") <= 20
    # The title of a file without one is its path.
    text = printed_text(tmp_path / "model.tex")
    assert "Summary" in text and not LANGUAGE.findall(re.sub(r"\S*/\S*", "", text))


@pytest.mark.slow
def test_the_page_works_offline_and_filters_by_verdict(tmp_path):
    tool("chromium")
    check("ashine").save(page := tmp_path / "report.html")
    assert not re.search(r'(src|href)="(?!data:)', page.read_text())
    script = """
        const shown = () => [...document.querySelectorAll('.claim')].filter(c => c.offsetHeight).length, all = shown();
        const [above, below] = [...document.querySelector('mfrac').children].map(c => c.getBoundingClientRect().top);
        document.querySelector('#show-refuted').click();
        const drawn = [...document.images].filter(i => i.naturalWidth).length;
        return [all, shown(), above < below, drawn > 1, document.documentElement.scrollWidth <= innerWidth];"""
    assert in_browser(page, script) == [24, 5, True, True, True]


def test_users_text_stays_text(tmp_path):
    quoted = HOSTILE.replace("\\", "\\\\").replace("\x1b", r"\u001b")
    (path := tmp_path / "p.toml").write_text(
        f'title = "{quoted}"\n[model]\nx = "-x"\n[[claim]]\nid = "{quoted}"\nnote = "{quoted}"\nunchecked = "{quoted}"'
    )
    results = check(path)
    for suffix in ("tex", "md", "html"):
        results.save(tmp_path / f"report.{suffix}")
    assert "\x1b" not in str(results) and "<script>alert(1)" in str(results)
    markdown = (tmp_path / "report.md").read_text()
    assert "<script" not in markdown and "[l](u)" not in markdown and r"\$5" in markdown
    assert (
        r"\input" not in (tmp_path / "report.tex").read_text()
        and compiled(tmp_path / "report.tex") <= 20
    )
    script = "return [document.scripts.length, document.querySelector('.claim').innerText.includes('<' + 'script>alert(1)')];"
    assert in_browser(tmp_path / "report.html", script) == [1, True]


def lines(ax):
    return {line.get_label(): line.get_xydata() for line in ax.lines}


def test_a_phase_portrait_classifies_the_equilibria():
    ax = load("ashine").model.with_values(RM | {"k": 6}).plot("phase", ax=Figure().subplots())
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("$x$", "$y$")
    assert lines(ax)["unstable focus"].tolist() == [[0.6, 0.54]] and len(lines(ax)["saddle"]) == 2


def test_a_bifurcation_diagram_has_its_hopf_point_and_cycles_beyond_it():
    drawn = lines(
        load("ashine").model.with_values(RM).plot(ax=Figure().subplots(), vary={"k": (0, 6)})
    )
    assert drawn["supercritical Hopf"].tolist() == [[4.2, 0.6]]
    cycles = next(points for label, points in drawn.items() if label.startswith("oscillation"))
    assert np.all(cycles[:, 0] > 4.2) and np.all(cycles[:, 1] < 0.6)


def test_the_border_of_a_stability_map_is_the_derived_one():
    ax = (
        load("stephano/1-logistic")
        .model.with_values({"r": 1, "a": 1})
        .plot(ax=Figure().subplots(), vary={"K": (0, 2), "b": (0, 3)})
    )
    (border,) = ax.collections[1:]
    points = border.get_paths()[0].vertices
    assert len(points) > 20 and points[:, 0] == pytest.approx(points[:, 1], abs=1e-2)


@pytest.mark.parametrize(
    ("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_plot_writes_each_format(suffix, start, tmp_path):
    assert (
        command(
            "plot", "stephano/1-logistic", "--example", "case3", "-o", tmp_path / f"f.{suffix}"
        ).returncode
        == 0
    )
    assert (tmp_path / f"f.{suffix}").read_bytes().startswith(start)
