"""A user goes through all five steps in a browser, and the command gives the same value."""

import json
import shlex

import openpyxl
import pytest

from cfp.core.table import amount
from support.app import App, unpack, user_of
from support.data import DATA, needs_data
from support.needs import needs_browser

pytestmark = [needs_browser, pytest.mark.long]
EXPORTS = DATA / "exports"


@pytest.fixture
def user(tmp_path):
    with App() as app, user_of(app, tmp_path) as user:
        yield user


def design(user, **options):
    user.go("design")
    for name, value in options.items():
        user.type(f"#{name}", value)
    user.click("#run")
    assert "roven best" in user.text("#verdict")


def take_away(user, cli):
    """The value that the screen's own command gives, which the screen and the report have too."""
    user.go("take")
    page, workbook = user.download("page"), user.download("workbook")
    project = user.download("project")
    user.click("#command summary")
    unpack(project.read_bytes(), user.folder)
    _, *arguments = shlex.split(user.text("#command-line"))
    value = json.loads(cli(*arguments, "--json")[1])["value"]
    assert amount(value) in user.text("#verdict")
    assert amount(value) in page.read_text()
    assert amount(value) in dict(openpyxl.load_workbook(workbook)["Summary"].values)["Moved"]
    return value, project


def move_one_and_undo(user):
    user.go("what-if")
    best = user.text("#best-value")
    user.drag("#copy-0", "#new-place")
    assert "Your layout" in user.text("#against")
    user.click("#undo")
    assert user.text("#own-value") == best


def test_the_demo(user, cli):
    user.click("#demo")
    assert "→" in user.text("#routes")
    design(user)
    assert "74,200" in user.text("#verdict")

    user.go("what-if")
    user.drag(".copy.arrives >> nth=0", "#new-place")
    assert "more than the proven best" in user.text("#against")
    user.click("#undo")
    assert user.text("#own-value") == "74,200"
    copy = "#" + user.page.get_attribute(".copy:not(.arrives):has(button) >> nth=0", "id")
    user.press(copy, "ArrowRight")
    assert "breaks the limits" in user.text("#against")
    assert "4 machines" in user.text("#score")
    user.press(copy, "p")
    user.click("#solve-rest")
    assert "No layout with these pins does better" in user.text("#against")
    pinned = user.text("#own-value")

    value, project = take_away(user, cli)
    assert amount(value) == pinned
    assert value > 74_200
    user.go("open")
    user.open(project)
    user.go("what-if")
    assert (user.text("#best-value"), user.text("#own-value")) == ("74,200", pinned)
    assert user.page.locator(".copy.pinned").count() == 1


def test_a_point_of_the_curve_and_a_layout_made_by_hand(user, cli):
    user.click("#demo")
    user.go("design")
    user.type("#sweep-last", 3)
    user.click("#draw")
    user.click("#point-1")
    assert "107,300" in user.text("#verdict")
    assert take_away(user, cli)[0] == 107_300
    assert "141,600" in user.download("curve").read_text()

    user.go("what-if")
    user.click("text=Start from today")
    assert user.text("#own-value") == "141,600"
    value, project = take_away(user, cli)
    assert (value, user.text("#command-line")[:12]) == (141_600, "cfp evaluate")
    user.go("open")
    user.open(project)
    assert user.page.is_checked("#take-own")
    user.go("design")
    assert user.page.get_attribute("#point-1", "aria-pressed") == "true"


@needs_data
def test_a_production_log_with_its_machines(user, cli):
    user.open(DATA / "plants" / "production_log.csv", DATA / "plants" / "production_machines.csv")
    assert "Work Order" in user.text("#roles")
    design(user, max_machines=8)
    move_one_and_undo(user)
    assert take_away(user, cli)[0] == pytest.approx(3252.18, abs=0.01)


@needs_data
def test_a_log_with_no_header(user, cli):
    user.open(EXPORTS / "no_header_log.tsv")
    assert not user.page.is_checked("#has-header")
    for column, role in enumerate(["Order or lot", "Part", "Step number or date", "Machine"]):
        user.choose(f"[id^=role-{column}-] >> nth=0", role)
    assert "10 → 20 → 30" in user.text("#routes")
    assert user.page.locator("#reading .warning").count() == 0
    design(user, max_machines=2)
    move_one_and_undo(user)
    assert take_away(user, cli)[0] > 0


@needs_data
def test_steps_joined_to_their_machines(user, cli):
    user.open(EXPORTS / "steps.csv", EXPORTS / "step_machines.csv")
    assert "step_machines.csv is not used yet" in user.text("#reading")
    user.choose("#join", "step_machines.csv")
    assert "saw → lathe or drill → drill" in user.text("#routes")
    user.click(".tabs [data-table=machines]")
    user.type("[data-name=press][data-field=count]", 2)
    design(user, max_machines=2)
    move_one_and_undo(user)
    # The hub and the pin stay on the saw and the drill, and the lid moves once.
    assert take_away(user, cli)[0] == 1
