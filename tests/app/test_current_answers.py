"""An answer is shown only for its own question, and the files have what the screen has."""

import io
import threading
from dataclasses import replace

import openpyxl
import pytest

import cfp
from cfp.app.questions import better_of
from support.desk import Desk, board_in, board_on, demo, said_in, text_of

ROUTINGS = b"Part,Machine,Demand\nhub,saw,7\nhub,lathe,7\npin,saw,2\npin,drill,2\n"


def what_if(desk):
    return desk.do("step", value="what-if")


def test_a_proof_that_there_is_no_layout_is_out_of_date_once_there_are_more_machines():
    desk = demo()
    desk.do("design", max_load=70)
    assert "Proven impossible" in desk.go("design")
    desk.do("machine", name="CNC lathe", field="count", value=6)
    text = desk.go("design")
    assert "out of date: the tables have changed" in text
    assert "Proven" not in text


def test_a_proof_is_out_of_date_under_other_limits_and_current_again_under_its_own():
    desk = demo()
    desk.do("options", max_load=10)
    for step in ("design", "what-if", "take"):
        text = desk.go(step)
        assert "“Highest load” was blank, and is now 10%" in text
        assert "Proven" not in text
    with pytest.raises(cfp.InputError, match="no layout for these tables and limits"):
        desk.download("page")
    desk.do("earlier_limits")
    assert "Proven best" in desk.go("take")


@pytest.mark.parametrize("action", ["options", "design", "sweep"])
def test_a_cell_size_of_0_is_refused(action):
    desk = demo(holds=True)
    with pytest.raises(cfp.InputError, match="“Largest cell” must be a whole number of 1 or more"):
        desk.do(action, max_machines=0)
    assert desk.solver.held is None


def test_the_layout_just_designed_is_the_one_to_take():
    desk = demo()
    desk.do("move", copy=desk.copy("Washer"), to="Drilling")
    desk.do("pin", copy=desk.copy("Washer"))
    desk.do("solve_the_rest")
    assert desk.now.taken.pin
    desk.do("design", relocate=5)
    assert 'value="best" checked' in desk.do("step", value="take")
    assert len(desk.now.taken.relocations) == 5


def test_the_files_move_the_machine_that_was_dragged():
    desk = demo()
    desk.do("move", copy=desk.copy("Band saw", "Sawing"), to="Finishing")
    board = board_on(what_if(desk))
    assert board["Finishing"][1] == [("Band saw", "from Sawing"), ("Washer", "")]
    assert board_in(desk.download("workbook")) == board
    page = text_of(desk.download("page").decode())
    assert f"|Sawing|Cell {board['Finishing'][0]} (Finishing)|" in page
    assert all(
        step[4]
        for step in openpyxl.load_workbook(io.BytesIO(desk.download("workbook")))[
            "Relocations"
        ].values
    )
    assert board_on(what_if(desk.reopened())) == board


def test_cells_have_the_same_numbers_in_the_files_after_a_solve_around_a_pin():
    desk = demo()
    desk.do("move", copy=desk.copy("Washer"), to="Drilling")
    desk.do("pin", copy=desk.copy("Washer"))
    desk.do("solve_the_rest")
    assert "No layout with these pins does better" in what_if(desk)
    assert board_in(desk.download("workbook")) == board_on(desk.screen)
    more = f"{desk.now.taken.value - 74_200:,.0f} more than the proven best with no pins (74,200)"
    assert more in desk.download("page").decode()


@pytest.mark.parametrize("is_fixed", [False, True])
def test_a_machine_in_a_new_cell_is_relocated(is_fixed):
    desk = demo()
    desk.do("machine", name="Washer", field="fixed", value=str(is_fixed).lower())
    desk.do("design")
    desk.do("move", copy=desk.copy("Washer"), to="")
    text = text_of(what_if(desk))
    assert said_in(desk.screen, "own-relocated") == "4"
    assert "4 machines relocated, but the limit is 3" in text
    assert ("'Washer' is fixed, but leaves 'Finishing'" in text) == is_fixed
    assert said_in(desk.screen, "today-value") == "141,600"


def test_loads_are_levelled_where_a_limit_is_broken():
    desk = demo()
    desk.do("move", copy=desk.copy("Washer"), to="Turning")
    assert "breaks the limits" in what_if(desk)
    assert said_in(desk.screen, "own-load") == "85%"


def test_two_copies_that_change_places_are_no_relocation():
    desk = demo()
    first, second = (desk.copy("Band saw", place) for place in ("Sawing", "Turning"))
    desk.do("move", copy=first, to="Turning")
    desk.do("move", copy=second, to="Sawing")
    assert ("Band saw", "") in board_on(what_if(desk))["Sawing"][1]
    assert said_in(desk.screen, "own-relocated") == "3"


def test_another_plants_run_shows_nothing_of_its_value():
    desk = Desk({"a.csv": ROUTINGS}, holds=True)
    desk.do("design", max_machines=2)
    desk.solver.status = desk.solver.status._replace(progress=cfp.Progress(0.1, 2.0, 1.0, "search"))
    assert said_in(desk.screen, "value") == "2"
    desk.do("demo")
    assert desk.solver.status.is_stopping
    assert said_in(desk.screen, "value") is None
    desk.finish()
    assert said_in(desk.do("step", value="design"), "verdict") is None
    desk.do("undo")
    assert "Proven best" in desk.go("design")


def test_an_older_tab_changes_nothing_until_it_has_caught_up():
    desk = demo()
    older = desk.sender("older")
    desk.attempt("move", desk.sender("newer"), copy=0, to="Finishing")
    document = desk.document
    desk.attempt("move", older, copy=1, to="Milling")
    assert "changed in another tab" in desk.notice
    assert desk.document is document
    caught_up = desk.sender("older")
    for copy in (1, 2):
        desk.attempt("move", caught_up, copy=copy, to="Milling")
    assert (desk.notice, len(desk.now.state.history)) == (None, 3)


def test_a_second_click_on_a_run_is_no_error():
    desk = Desk({"a.csv": ROUTINGS}, holds=True)
    for _ in range(2):
        desk.do("design", max_machines=2)
    assert not desk.solver.status.is_stopping
    assert len(desk.now.state.runs) == 1


def test_a_running_curve_says_its_point():
    desk = Desk({"a.csv": ROUTINGS}, holds=True)
    desk.do("sweep", last=2)
    desk.finish()
    assert said_in(desk.screen, "activity") == "Point 2 of 3: “Machines to relocate” is 1."


def test_of_two_answers_the_better_layout_and_the_better_bound_are_kept():
    proven = demo().now.best
    worse = cfp.solve_plant(proven.plant, limits=proven.limits, relocate=1)
    worse = replace(worse, status="feasible", bound=70_000.0)
    unproven = replace(proven, status="feasible", bound=60_000.0)
    for old, new in ((worse, unproven), (unproven, worse)):
        kept = better_of(old, new)
        assert (kept.status, kept.value, kept.bound) == ("feasible", 74_200, 70_000)
    assert better_of(unproven, proven).status == better_of(proven, worse).status == "optimal"


def test_every_screen_is_of_one_state_while_the_worker_changes_it():
    desk = Desk({"a.csv": ROUTINGS})
    desk.do("design", max_machines=2)
    desk.go("what-if")
    screens, done = set(), threading.Event()

    def look():
        while not done.wait(0.0005):
            screens.add(desk.space.html())

    (looker := threading.Thread(target=look)).start()
    for number in range(40):
        desk.do("nudge", copy=number % 3, way="right")
        desk.do("machine", name="saw", field="count", value=1 + number % 2)
    done.set()
    looker.join()
    boards = [screen for screen in screens if 'id="board"' in screen]
    assert len(boards) > 40
    for screen in boards:
        moved = sum(bool(story) for _, chips in board_on(screen).values() for _, story in chips)
        assert said_in(screen, "own-relocated") == str(moved)
