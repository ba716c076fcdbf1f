"""Nothing that the user has said or the solver has found is lost."""

import pytest

import cfp
from support.app import unpack
from support.desk import Desk, board_on, cut_short, demo, picture, said_in

ROUTINGS = b"""Part,Op no,Machine,Backup,Site,Demand
hub,10,saw,shear,north,100
hub,20,lathe,mill,north,100
pin,10,saw,shear,south,200
pin,20,drill,mill,south,200
"""
LETTER = b"Dear Sir,\n\nthank you for your order.\n"


def with_a_pin(desk, machine="Broach", place="Turning"):
    desk.do("move", copy=desk.copy(machine), to=place)
    desk.do("pin", copy=desk.copy(machine))
    return desk


def test_an_unreadable_file_displaces_nothing():
    desk = Desk({"a.csv": ROUTINGS})
    desk.do("machine", name="saw", field="count", value=2)
    edited = desk.document
    desk.open({"letter.txt": LETTER})
    assert "a is still open" in desk.text
    desk.open({"photo.png": picture()})
    assert "is a picture, and no table" in desk.notice
    assert desk.document is edited
    desk.open({"b.csv": ROUTINGS})
    desk.open({"letter.txt": LETTER})
    desk.do("accept_offer")
    assert "Go back to b|Go back to a" in desk.go("open")
    desk.do("go_back", value=edited.opening)
    assert desk.document is edited


def test_a_project_saved_after_a_table_edit_has_the_layout_and_the_pin(tmp_path):
    desk = with_a_pin(demo())
    desk.do("machine", name="Washer", field="hours", value=900)
    again = desk.reopened()
    assert again.document.layout == desk.document.layout
    assert [pin[:2] for pin in again.now.board.pins] == [("Broach", "Turning")]
    assert "It had come to 74,200" in again.go("design")
    assert cfp.solve_plant(unpack(desk.project(), tmp_path / "saved")).pin[0].machine == "Broach"


def test_a_project_that_is_saved_while_it_is_designed_anew_is_as_it_was_opened():
    desk = with_a_pin(demo())
    desk.do("solve_the_rest")
    designing = desk.reopened(holds=True)
    assert designing.now.state.runs
    again = designing.reopened(holds=True)
    assert again.document.layout == desk.document.layout
    assert (again.now.best.value, again.now.own.result.value) == (74_200, desk.now.own.result.value)
    assert "Proven" not in again.go("design")
    again.finish()
    assert "Proven best" in again.go("design")


def test_the_layout_its_pin_and_undo_outlast_a_fixed_machine_and_a_new_design():
    desk = with_a_pin(demo())
    layout = desk.document.layout
    desk.do("machine", name="Surface grinder", field="fixed", value="true")
    desk.do("design")
    assert desk.document.layout == layout
    assert ("Broach", "from Gear cutting") in board_on(desk.do("step", value="what-if"))["Turning"][
        1
    ]
    for _ in range(3):
        desk.do("undo")
    assert desk.now.board.pins == []
    assert desk.now.board.copies[desk.copy("Broach")].place == "Turning"


def test_a_run_that_is_stopped_at_once_leaves_the_better_layout():
    desk = demo().reopened(holds=True)
    desk.do("stop")
    desk.finish(cut_short)
    assert desk.now.best.value == 74_200
    desk.do("design")
    desk.finish()
    desk.do("design")
    assert desk.solver.held is None
    assert (desk.now.best.value, desk.now.best.status) == (74_200, "optimal")


@pytest.mark.parametrize(
    "edits",
    [
        [("setting", {"key": "delimiter", "value": each}) for each in (";", ",")],
        [("setting", {"key": "encoding", "value": "cp1250"})],
        [("rows", {"first": first, "last": "", "header": "true"}) for first in (2, 1)],
    ],
    ids=["delimiter", "encoding", "first row"],
)
@pytest.mark.parametrize("has_own_role", [False, True])
def test_a_filter_and_chosen_roles_outlast_a_new_guess(edits, has_own_role):
    desk = Desk({"a.csv": ROUTINGS})
    if has_own_role:
        desk.edit("role", column=3, old="", value="machine")
    desk.edit("add_filter", how="keep", column=4, value="south")
    before = desk.plant.fingerprint
    for action, arguments in edits:
        desk.edit(action, **arguments)
    assert desk.plant.fingerprint == before


def test_typed_options_and_the_choice_of_layout_are_saved():
    desk = with_a_pin(demo())
    desk.do("take", value="best")
    desk.do("options", max_load="87,5", swept="buy", last=2)
    again = desk.reopened()
    assert again.document.options == {"max_machines": 8, "relocate": 3, "max_load": 0.875}
    assert (str(again.document.span), again.document.takes_own) == ("buy=0..2", False)


def test_a_pin_that_is_set_while_the_solver_runs_stays():
    desk = with_a_pin(demo(holds=True))
    desk.do("solve_the_rest")
    desk.do("pin", copy=desk.copy("Washer"))
    desk.finish()
    assert {pin.machine for pin in desk.now.board.pins} == {"Broach", "Washer"}


def test_a_place_and_a_pin_outlast_no_copies_and_a_dash_is_no_place():
    desk = with_a_pin(demo())
    desk.do("machine", name="Broach", field="count", value=0)
    assert "kept but not used: Broach pinned in Turning" in desk.go("what-if")
    desk.do("nudge", copy=0, way="right")
    desk.do("machine", name="Broach", field="count", value=1)
    assert desk.now.board.pins == [cfp.Pin("Broach", "Turning", "Gear cutting")]
    with pytest.raises(cfp.InputError, match="'-' is no name"):
        desk.do("machine", name="Broach", field="today", value="-")


def test_a_point_of_the_curve_changes_only_its_own_option():
    desk = demo()
    desk.do("sweep", last=2)
    assert desk.document.options == {"max_machines": 8, "relocate": 3}
    desk.do("options", max_machines=6)
    screen = desk.do("step", value="design")
    assert (said_in(screen, "point-1"), "has not been drawn" in screen) == (None, True)
    desk.do("point", value=1)
    assert desk.document.options == {"max_machines": 6, "relocate": 1}


def test_a_failed_run_ends_the_curve_and_keeps_its_points():
    desk = demo(holds=True)
    desk.do("sweep", last=4)
    desk.finish()
    desk.finish(lambda _: "the solver's process ended")
    assert desk.notice == "The design failed: the solver's process ended. Your work is as it was."
    assert (desk.solver.held, list(desk.now.curve.results)) == (None, [0, 3])


def test_a_state_that_cannot_be_drawn_gives_way_to_the_last(monkeypatch, capsys):
    desk = demo()
    before = desk.document
    desk.go("what-if")
    with monkeypatch.context() as patch:
        patch.setattr("cfp.app.figures.summary", lambda _: 1 / 0)
        desk.space.change(lambda now: now.state.saying(options={})).result()
    assert "Your work is as it was" in desk.notice
    assert desk.document is before
    assert "ZeroDivisionError" in capsys.readouterr().err
