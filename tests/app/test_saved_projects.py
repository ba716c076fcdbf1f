"""The projects that each release's app saved open whole."""

import re

import cfp
from support.app import files_at
from support.data import ROOT
from support.desk import Desk, board_on, said_in

SAVED = ROOT / "tests" / "fixtures" / "format-1"


def opened(name):
    return Desk(files_at(*(SAVED / name).iterdir()))


def test_a_curve_and_a_layout_made_by_hand():
    assert cfp.solve_plant(SAVED / "app-project" / "plant.toml").value == 9
    first = opened("app-project")
    for desk in (first.reopened(), first):
        board = desk.screen
        assert 'data-step="what-if"' in board
        assert (said_in(board, "best-value"), said_in(board, "own-value")) == ("9", "16")
        assert desk.now.board.pins == [cfp.Pin("drill", "South", "South")]
        assert re.search('id="point-1"[^>]*aria-pressed="true"', desk.do("step", value="design"))
        assert list(desk.now.curve.results) == [0, 1, 2]


def test_a_layout_that_was_solved_around_a_pin_with_a_purchase():
    folder = SAVED / "app-project-pinned"
    desk = opened(folder.name)
    assert "No layout with these pins does better" in desk.go("what-if")
    assert desk.now.taken.value == cfp.solve_plant(folder / "plant.toml").value == 1
    assert desk.now.board.pins == [cfp.Pin("press", "West", "West")]
    assert board_on(desk.screen) == {
        "North": (1, [("drill", "from South"), ("lathe", "from East"), ("saw", "")]),
        "West": (2, [("press", ""), ("saw", "to be bought")]),
    }


def test_a_drawn_floor_with_its_picture_and_answers():
    desk = opened("app-project-floor")
    assert (desk.document.picture.height, desk.now.tables.stated.drawing.width) == (0.5, 50)
    assert desk.now.tables.stated.unused_files == ["notes.csv"]
    assert desk.now.board.pins == [cfp.Pin("drill", "lathe", "drill")]
    assert (desk.now.best.status, said_in(desk.screen, "best-payback")) == ("optimal", "0.5")
    assert len(desk.now.state.answers) == 2


def test_a_projects_pin_on_a_kind_stays_one_pin():
    project = b"""
        [routings]
        file = "a.csv"
        columns = { part = "Part", machine = "Machine" }
        [machines]
        file = "m.csv"
        columns = { machine = "Machine", type = "Type", today = "Today" }
        [design]
        pin = "saw=South"
    """
    files = {
        "a.csv": b"Part,Machine\nhub,saw\nhub,drill\n",
        "m.csv": b"Machine,Type,Today\nS1,saw,North\nS2,saw,North\ndrill,,South\n",
    }
    desk = Desk(files | {"plant.toml": project})
    assert (
        desk.reopened().now.board.pins == desk.now.board.pins == [cfp.Pin("S1", "South", "North")]
    )
