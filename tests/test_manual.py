"""The manual, the notebooks and the derivations say what the product does."""

import ast
import doctest
import re
import shlex
import shutil
from pathlib import Path

import nbformat
import pytest
import regenerate
from helpers import ROOT, command, derived, models, slow
from nbclient import NotebookClient

from predprey_sym.readers.loading import bundled_names

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# A fence names its language, and after that the file to which its text is added.
FENCE = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def output_of(line):
    program, *arguments = shlex.split(line)
    if program == "cat":
        return Path(*arguments).read_text()
    run = command(*arguments)
    return run.stdout + run.stderr


@pytest.mark.parametrize(
    "page",
    [
        p if p == PAGES[0] else slow(p)
        for p in PAGES
        if re.search("```(console|pycon)", p.read_text())
    ],
    ids=lambda p: p.stem,
)
def test_examples_give_the_output_shown(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", "examples")
    prompts = ""
    for language, file, text in FENCE.findall(page.read_text()):
        if file:
            with open(file, "a", encoding="utf-8") as stream:
                stream.write(text)
        prompts += text if language == "pycon" else ""
        for example in re.split(r"(?m)^\$ ", text)[1:] if language == "console" else ():
            line, _, shown = example.partition("\n")
            pattern = ".*".join(map(re.escape, re.split(r"(?m)^\.\.\.\n|\.\.\.", shown)))
            output = output_of(line)
            assert re.fullmatch(pattern + r"\s*", output, re.DOTALL), output
    examples = doctest.DocTestParser().get_doctest(prompts, {}, page.name, None, 0)
    assert doctest.DocTestRunner().run(examples).failed == 0


@pytest.mark.parametrize(
    "page", [*PAGES, *sorted((ROOT / "derivations").glob("*.md"))], ids=lambda p: p.stem
)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"(?<!\\)\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists()
        assert not anchor or f"# {anchor.replace('-', ' ')}\n" in path.read_text().lower()


@pytest.mark.slow
@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda p: p.stem)
def test_notebook_runs_and_typesets(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    notebook = NotebookClient(nbformat.read(path, 4), timeout=300).execute()
    shown = [out.get("data", {}) for cell in notebook.cells for out in cell.get("outputs", ())]
    assert any("$$" in data.get("text/markdown", "") for data in shown)


@pytest.mark.parametrize("paper", models(map(Path, bundled_names())))
def test_derivation_is_not_stale(paper):
    stored = (ROOT / "derivations" / f"{paper.name}.md").read_text(encoding="utf-8")
    assert regenerate.page(paper.name, 1, lambda path: derived(path, True)) == stored, (
        "run 'make derivations'"
    )


def test_imports_go_down_the_table_of_the_architecture():
    rows = re.findall(r"(?m)^\| (`.*?) \|", (ROOT / "docs/architecture.md").read_text())
    parts = [part for row in rows for part in re.findall(r"`(\w+)/?`", row)] + ["errors"]
    package = ROOT / "predprey_sym"
    for path in package.rglob("*.py"):
        place = path.relative_to(package).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            leaves = isinstance(node, ast.ImportFrom) and node.level == len(place)
            if leaves and node.module and place[0] in parts:
                target = node.module.partition(".")[0]
                assert parts.index(target) > parts.index(place[0]), (path, target)
                assert (place[0], target) != ("numeric", "algebra")
