"""A user goes through all five steps in a browser, and the command gives the same value."""

import json
import re

import openpyxl
import pytest

import cfp
from cfp.core.table import amount
from support.app import App, unpack
from support.browsers import firefox_user_of, user_of
from support.data import DATA, needs_data
from support.desk import picture, text_of
from support.needs import needs_browser, needs_firefox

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
    """The value that the command gives for the project, which the screen and the files have too."""
    user.go("take")
    page, workbook = user.download("page"), user.download("workbook")
    project = user.download("project")
    unpack(project.read_bytes(), user.folder)
    verdict = user.text("#verdict")
    is_solved = "roven best" in verdict
    command = ["plant", "plant.toml"] if is_solved else ["evaluate", "plant.toml", "my-layout.json"]
    command[1:] = [user.folder / name for name in command[1:]]
    value = json.loads(cli(*command, "--json")[1])["value"]
    assert amount(value) in verdict
    assert verdict in text_of(page.read_text())
    assert verdict in dict(openpyxl.load_workbook(workbook)["Summary"].values).values()
    return value, project


def move_one_and_undo(user):
    user.go("what-if")
    best = user.text("#best-value")
    user.drag("#copy-0", "#new-place")
    assert "Your layout" in user.text("#against")
    user.click("#undo")
    assert user.text("#own-value") == best


def from_routings_to_a_payback(user, cli, half):
    """`half` is 0.5 as this user types it. The files are open, and have no positions."""
    user.click(".tabs [data-table=machines]")
    user.type("#all-move_cost", "1400")
    user.type("#area-0", f"3{half[1:]}")
    user.type("#currency", "€")
    user.click(".tabs [data-table=floor]")
    for name, at in {"saw": (0.1, 0.8), "lathe": (0.9, 0.8), "drill": (0.1, 0.2)}.items():
        user.drag(f"[data-spot={name}]", "#sketch", at)
    user.press("[data-spot=drill]", "ArrowUp")
    user.choose("#scale-start", "saw")
    user.choose("#scale-end", "lathe")
    user.type("#length", 40)
    user.click("#set-scale")
    assert re.fullmatch(r"The drawing is (49\.\d+|50(\.\d+)?) m wide.", user.text("#width")), (
        user.text("#screen")
    )

    user.go("design")
    user.choose("#objective", "cost")
    design(user, max_machines=2, handling_cost=half, budget=1400)
    assert "Spend €1,400 to relocate 1 machine. That saves €14,000" in user.text("#verdict")

    user.go("what-if")
    assert user.count(".plan-of-floor img") == 1
    user.click("#from-today")
    assert (user.text("#own-investment"), user.count("#traffic path")) == ("0", 2)
    user.drag(".cell[data-to=lathe] .copy", ".cell[data-to=saw]")
    assert (user.text("#own-saving"), user.text("#own-payback")) == ("14,000", "0.1")
    user.press(".copy.arrives", "ArrowUp")
    assert user.count(".cell[data-to=drill] .copy.arrives") == 1
    user.click("#undo")

    take_away(user, cli)
    page = user.download("page").read_text()
    assert "pays back in 0.1 periods" in page
    assert "The floor, before and after" in page
    assert cfp.read_plant(user.folder / "plant.toml").machines["drill"].area == 3.5


@pytest.fixture
def shop(tmp_path):
    (folder := tmp_path / "shop").mkdir()
    routes = "hub,saw,700", "hub,lathe,700", "pin,saw,20", "pin,drill,20"
    (folder / "routings.csv").write_text("\n".join(["Part,Machine,Demand", *routes]))
    (folder / "hall.png").write_bytes(picture())
    return folder / "routings.csv", folder / "hall.png"


def test_from_dropped_routings_to_a_floor_and_a_payback(user, shop, cli):
    user.drop(shop[0])
    user.drop(shop[1])
    user.page.wait_for_function("() => document.querySelector('#sketch img').naturalWidth")
    from_routings_to_a_payback(user, cli, "0.5")


def test_the_same_with_a_decimal_comma(shop, tmp_path, cli):
    with App() as app, user_of(app, tmp_path, "de-DE") as user:
        user.open(*shop)
        from_routings_to_a_payback(user, cli, "0,5")


@needs_firefox
def test_the_same_in_firefox(shop, tmp_path, cli):
    with App() as app, firefox_user_of(app, tmp_path) as user:
        user.open(*shop)
        from_routings_to_a_payback(user, cli, "0.5")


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
    copy = "#" + user.page.get_attribute(".copy:has-text('Washer')", "id")
    user.press(copy, "ArrowRight")
    assert "breaks the limits" in user.text("#against")
    assert "4 machines" in user.text("#score")
    user.press(copy, "p")
    user.click("#solve-rest")
    assert "No layout with these pins does better" in user.text("#against")
    assert user.page.evaluate("document.activeElement.id") == "solve-rest"
    pinned = user.text("#own-value")

    value, project = take_away(user, cli)
    assert amount(value) == pinned
    assert value > 74_200
    user.go("open")
    user.open(project)
    user.go("what-if")
    assert (user.text("#best-value"), user.text("#own-value")) == ("74,200", pinned)
    assert user.count(".copy.pinned") == 1


def test_a_point_of_the_curve_and_a_layout_made_by_hand(user, cli):
    user.click("#demo")
    user.go("design")
    user.type("#sweep-last", 3)
    user.click("#draw")
    user.type("#relocate", 3)
    user.click("#point-1")
    assert user.page.input_value("#relocate") == "1"
    assert "107,300" in user.text("#verdict")
    assert take_away(user, cli)[0] == 107_300
    assert "141,600" in user.download("curve").read_text()

    user.go("what-if")
    user.click("#from-today")
    assert user.text("#own-value") == "141,600"
    value, project = take_away(user, cli)
    assert value == 141_600
    user.go("open")
    user.open(project)
    assert user.page.is_checked("#take-own")
    user.go("design")
    assert user.page.get_attribute("#point-1", "aria-pressed") == "true"


def test_the_keys_and_buttons_of_the_browser(user, shop):
    page = user.page
    user.open(shop[0])
    for _ in range(2):
        user.press("#role-2-volume", "ArrowDown")
    assert page.is_disabled("#undo")
    user.press("#role-2-volume", "Enter")
    assert user.count("#role-2-volume") == 0
    user.press("body", "Control+Z")
    assert (user.count("#role-2-volume"), page.is_disabled("#undo")) == (1, True)

    user.click(".tabs [data-table=machines]")
    user.click("#fixed-0")
    user.press("#fixed-0", "Control+z")
    assert not page.is_checked("#fixed-0")

    user.go("design")
    page.fill("#max_machines", "0")
    user.click("#draw")
    assert "“Largest cell” must be" in user.text("#notice")
    assert (user.count("#curve"), page.input_value("#max_machines")) == (0, "")
    page.dblclick("#run")
    user.rest()
    assert page.is_hidden("#notice")
    assert "roven best" in user.text("#verdict")

    page.go_back()
    page.wait_for_selector("#screen[data-step=tables]")
    page.go_forward()
    page.wait_for_selector("#screen[data-step=design]")


def test_a_long_table_keeps_its_headings_in_sight(user):
    user.click("#demo-floor")
    user.click(".tabs [data-table=machines]")
    user.page.set_viewport_size({"width": 1366, "height": 400})
    user.page.locator("#price-14").scroll_into_view_if_needed()
    assert 0 < user.page.locator("#machines > thead th >> nth=1").bounding_box()["y"] < 60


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
