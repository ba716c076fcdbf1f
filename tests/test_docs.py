"""The manual's commands and code run, and its links lead somewhere."""

import re

import pytest

from cfp.instances import fetching
from support.data import DATA, ROOT, needs_data
from support.manual import blocks_of, commands_in

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.long
@pytest.mark.parametrize(
    "page",
    [
        "engineers.md",
        pytest.param("researchers.md", marks=needs_data),
        "virtual-cells.md",
        "api.md",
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
