"""The live panel, in a real browser, against the package's own numbers."""

import numpy as np
import pytest
from helpers import BUNDLED, derived, tool
from viewers import in_browser

from predprey_sym import Model, check, load
from predprey_sym.report.derivation import derivation_blocks
from predprey_sym.report.files import save_report

pytestmark = pytest.mark.slow
CYCLING = {"alpha": 2, "delta": 1, "k": 6, "n": 0.25, "r": 1, "s": 1}
# Typing in a box, as a user does.
TOOLS = """
    const panel = document.querySelector('.panel'), { explorer } = panel;
    const enter = (label, value, kind = 'number') => {
        const input = panel.querySelector(`input[type=${kind}][aria-label="${label}"]`);
        input.value = value;
        input.dispatchEvent(new Event('input', { bubbles: true }));
    };
    const truths = () => [...panel.querySelectorAll('.truth')].map(badge => badge.textContent);
    const types = () => [...panel.querySelectorAll('tbody tr')].map(row => row.cells[2].textContent);
"""


def entered(values):
    return "".join(f"enter('{key}', {value});" for key, value in values.items())


def page_of(name, tmp_path):
    tool("chromium")
    save_report(
        derivation_blocks(derived(BUNDLED / f"{name}.toml", True)),
        path := tmp_path / "model.html",
        "",
    )
    return path


def test_orbits_and_equilibria_agree_with_the_package(tmp_path):
    script = f"""{TOOLS} {entered(CYCLING | {"x(0)": 2, "y(0)": 0.5})}
        return [explorer.orbit(30).at(-1), explorer.found.map(e => e.point), types()];"""
    end, points, types = in_browser(page_of("ashine", tmp_path), script)
    model = load("ashine").model.with_values(CYCLING | {"x": 2, "y": 0.5})
    assert end == pytest.approx([30, *model.simulate(30).values[-1]], rel=1e-5)
    exact = [[float(c) for c in e.coordinates.values()] for e in model.equilibria()]
    assert np.array(points) == pytest.approx(np.array(exact))
    assert types == ["saddle", "saddle", "unstable focus"]


def test_three_species_have_all_their_equilibria(tmp_path):
    script = (
        f"{TOOLS} return [explorer.values, explorer.start, explorer.orbit(50).at(-1), types()];"
    )
    values, start, end, types = in_browser(page_of("stephano/5-harvest", tmp_path), script)
    model = load("stephano/5-harvest").model
    model = model.with_values(
        dict(zip((*model.parameters, *model.states), values + start, strict=True))
    )
    assert end[1:] == pytest.approx(model.simulate(50).values[-1], rel=1e-5)
    assert sorted(types) == sorted(
        e["numeric"]["type"] for e in model.analyze(jobs=1).to_dict()["equilibria"]
    )


def test_conditions_turn_at_their_thresholds_and_a_click_starts_an_orbit(tmp_path):
    # The predator invades at k = 4/7, and cycles begin at k = 36/7.
    script = f"""{TOOLS} {entered(CYCLING)}
        const seen = [0.57, 0.58, 5.14, 5.15].map(k => (enter('k', k), truths()));
        enter('k', 1000, 'range');
        const canvas = panel.querySelector('.phase'), box = canvas.getBoundingClientRect(), {{ chart }} = explorer;
        const [x, y] = chart.pixel([3, 0.3]).map(v => v * box.width / canvas.width);
        canvas.dispatchEvent(new MouseEvent('click', {{ clientX: box.left + x, clientY: box.top + y }}));
        return [seen, explorer.values[2], explorer.start, chart.ranges, explorer.earlier.length];"""
    seen, slid, start, ranges, earlier = in_browser(page_of("ashine", tmp_path), script)
    assert seen == [
        ["true", "false", "absent"], ["false", "true", "true"], ["false", "true", "true"], ["false", "true", "false"],
    ]  # fmt: skip
    assert (slid, earlier) == (51.5, 1)
    assert all(
        abs(a - b) < high / 100 for a, b, (_, high) in zip(start, (3, 0.3), ranges, strict=True)
    )


def test_a_refuted_claim_opens_the_panel_at_its_witness(tmp_path):
    tool("chromium")
    (path := tmp_path / "p.toml").write_text(
        '[model]\nx = "r*x*(1 - x/k) - x*y"\ny = "x*y - d*y"\n[equilibria]\nE = ["k", "0"]\n'
        '[[claim]]\nsays = "stable(E) if k > d"'
    )
    (results := check(path, jobs=1)).save(page := tmp_path / "report.html")
    script = f"""{TOOLS} {entered({"k": 7, "d": 9})} document.querySelector('button.witness').click();
        return [explorer.values, types(), truths()];"""
    values, types, truths = in_browser(page, script)
    assert values == pytest.approx([float(results[0].witness[key]) for key in "dkr"])
    assert (types[1], truths) == ("saddle", ["false", "true"])


def test_names_that_javascript_knows_are_only_data(tmp_path):
    tool("chromium")
    model = Model(
        {"constructor": "constructor*(alert - constructor)", "length": "-toString*length"}
    )
    model.analyze(jobs=1).save(page := tmp_path / "model.html")
    script = f"{TOOLS} {entered({'alert': 3})} return [explorer.found.map(e => e.point), document.scripts.length];"
    points, scripts = in_browser(page, script)
    assert np.array(points) == pytest.approx(np.array([[0, 0], [3, 0]])) and scripts == 2
