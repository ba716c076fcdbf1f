"""The manual's commands and code run, and its links lead somewhere."""

import ast
import re
import subprocess
import sys

import pytest

from cfp.instances import fetching
from support.data import DATA, ROOT, needs_data
from support.manual import blocks_of, commands_in
from support.needs import needs_scip

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.long
@pytest.mark.parametrize(
    "page",
    [
        "engineers.md",
        pytest.param("researchers.md", marks=needs_data),
        "floor.md",
        "virtual-cells.md",
        "api.md",
        "own-methods.md",
        "models.md",
    ],
)
def test_every_example_runs(page, cli, tmp_path, monkeypatch):
    monkeypatch.setattr(fetching, "cache_folder", lambda: tmp_path / "cache")
    monkeypatch.setenv("CFP_DATA_SOURCE", str(DATA))
    (tmp_path / "instances").symlink_to(ROOT / "instances")
    blocks = blocks_of(page)
    assert blocks
    for language, code in blocks:
        if language == "python":
            exec(code, {})
            continue
        # The benchmarks run the studies at their full size.
        brief = re.sub(r"(--count|--runs) \d+", r"\1 1", code)
        for program, *arguments in commands_in(brief):
            status, _, errors = cli(*arguments)
            assert (program, status) == ("cfp", 0), (arguments, errors)


def output_of(example, folder):
    command = [sys.executable, ROOT / "docs" / "examples" / example]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout


@pytest.mark.long
def test_the_example_of_a_new_heuristic(tmp_path):
    output = output_of("my_search.py", tmp_path)
    assert re.search(r"Start\(source='my_search', value=0\.\d+, taken=True\)", output)
    assert ("my_search:tries=5" in output, "Failed runs" in output) == (True, False)
    assert {file.name for file in tmp_path.iterdir()} == {"table.tex", "times.pdf"}


@pytest.mark.long
def test_the_example_of_a_side_constraint(tmp_path):
    output = output_of("side_constraint.py", tmp_path)
    sizes = ast.literal_eval(output.rpartition(":")[2].strip())
    assert (max(sizes), sum(sizes)) == (5, 24)
    assert re.search(r"Start +auto, value .*, taken", output)
    assert "before it was fitted" in output


@pytest.mark.long
@needs_scip
def test_the_example_of_two_solvers(tmp_path):
    found = re.findall(r"(\d+) exceptions, bound (\d+)", output_of("two_solvers.py", tmp_path))
    assert (len(found), len({number for pair in found for number in pair})) == (4, 1)


def test_the_tutorial_shows_the_bundled_project_file():
    project = (ROOT / "instances" / "examples" / "erp.toml").read_text()
    assert f"```toml\n{project}```" in (ROOT / "docs" / "engineers.md").read_text()


def test_the_worked_example_has_the_value_that_the_manual_gives(cli):
    assert "663.4, gap 0.00%" in cli("virtual", "demo-shop")[1]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]
