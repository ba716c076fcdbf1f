"""The screens speak of their own controls, and explain what could puzzle."""

import ast
import re
from itertools import pairwise

import pytest

from cfp.app import curve
from cfp.app.messages import for_the_screen
from support.data import ROOT
from support.desk import Desk, demo, words_of_the_command_line

ROUTINGS = b"Part,Machine,Demand\nhub,saw,7\nhub,lathe,7\npin,saw,2\npin,drill,2\n"
# Where the messages that can reach a screen are written.
SOURCES = (
    *(
        "io/applying",
        "io/checking",
        "io/guessing",
        "io/plant",
        "io/tables",
        "io/checks.py",
        "io/subjects.py",
        "io/text.py",
    ),
    *("core/plant", "driver/plant", "report/plant/facts.py", "app"),
)
# Their messages are the table of phrases, or are about faults that no control can make.
UNSEEN = ("messages.py", "pins.py", "guard.py", "workspace.py")


@pytest.mark.parametrize(
    ("message", "told"),
    [
        (
            "If not, set --part-column 'A', or --time-unit minutes.",
            "If not, set the role “Part”, or “Times are in” to “minutes”.",
        ),
        ("If it is more, set --rows 3..40.", "If it is more, set “Rows” 3 to 40."),
        ("set --layout routes.", "set “Layout” to “a row a route”."),
        (
            "'--buy 2' is fixed; --buy changes that",
            "'--buy 2' is fixed; “Machines to buy” changes that",
        ),
        (
            "'Qty' was not used. Name it as `volume`, or say `volume = []`.",
            "'Qty' was not used. Give it the role “Volume” if it should count.",
        ),
        (
            'For minutes, say `time_unit = "minutes"`.',
            "For minutes, set “Times are in” to “minutes”.",
        ),
    ],
)
def test_a_message_names_controls_and_leaves_a_users_text(message, told):
    assert for_the_screen(message) == told


def messages_in(path):
    """Its texts of several words, but for docstrings and help, with a word for each value."""
    tree = ast.parse(path.read_text())
    inner = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Expr | ast.JoinedStr) or getattr(node, "arg", None) == "help":
            inner |= set(ast.iter_child_nodes(node))
    for node in (node for node in ast.walk(tree) if node not in inner):
        if isinstance(node, ast.Constant | ast.JoinedStr):
            pieces = getattr(node, "values", [node])
            text = "".join(str(p.value) if isinstance(p, ast.Constant) else "part" for p in pieces)
            if re.search(r"[a-z]{2} [a-z`-]{2}", text):
                yield text


def test_no_message_of_the_library_keeps_a_word_of_the_command_line():
    folders = [ROOT / "cfp" / name for name in SOURCES]
    paths = [p for each in folders for p in ([each] if each.is_file() else each.rglob("*.py"))]
    texts = [text for path in paths if path.name not in UNSEEN for text in messages_in(path)]
    assert len(texts) > 400
    assert [
        found for text in texts for found in words_of_the_command_line(for_the_screen(text))
    ] == []


@pytest.mark.parametrize(
    ("typed", "told"),
    [
        ({"max_machines": "2,5"}, "“Largest cell” must be a whole number"),
        ({"objective": "cost"}, "The least cost needs a “Handling cost”"),
        ({"objective": "distance"}, "Draw them under “Floor” in step 2"),
        ({"budget": 100}, "there is no move cost for 'drill', 'lathe', 'saw'"),
        ({"time_limit": "soon"}, "“Time to search” must be a number"),
    ],
)
def test_options_that_cannot_hold_are_refused_by_their_labels(typed, told):
    desk = Desk({"a.csv": ROUTINGS})
    desk.go("design")
    desk.attempt("design", **typed)
    assert told in desk.text


def test_a_place_that_keeps_its_size_and_a_purchase_that_does_not_help_are_explained():
    desk = demo()
    desk.do("design", max_machines=3, relocate=0)
    assert "a place may stay as large as it is today" in desk.go("design")
    desk = Desk({"a.csv": ROUTINGS})
    desk.do("design", max_machines=3, buy=1)
    assert "nothing, as no copy helps" in desk.go("design")


def test_the_counts_have_shared_machines_and_no_links():
    desk = Desk({"a.csv": ROUTINGS, "bom.csv": b"Parent,Component,Quantity\nhub,pin,2\n"})
    assert "3 machines, 2 parts" in desk.text
    assert "2 machines and 1 shared" in desk.do(
        "machine", name="drill", field="shared", value="true"
    )


def test_a_curve_with_no_layout_says_so():
    desk = Desk({"a.csv": ROUTINGS})
    desk.do("machine", name="saw", field="count", value=0)
    desk.do("sweep", last=1)
    assert "No layout was found for any point" in desk.go("design")


def test_no_point_of_a_long_curve_reaches_into_its_neighbours():
    desk = Desk({"a.csv": ROUTINGS})
    desk.do("sweep", last=40)
    points = curve.points_of(desk.now.curve, range(41))
    assert len(points) == 41
    assert all(a.x + a.reach <= b.x - b.reach + 0.03 for a, b in pairwise(points))
