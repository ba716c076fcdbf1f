"""Places are drawn and scaled in the second step, and stand on the floor in the fourth."""

import random
from itertools import combinations

import pytest

import cfp
from cfp.app.floor_view import Floor
from support.app import unpack
from support.desk import Desk, picture, said_in

ROUTINGS = b"Part,Machine,Demand\nhub,saw,70\nhub,lathe,70\npin,saw,20\npin,drill,20\n"


def drawn(scale=True):
    desk = Desk({"a.csv": ROUTINGS})
    desk.do("show_table", table="floor")
    for name, (x, y) in {"saw": (0.1, 0.1), "lathe": (0.9, 0.1), "drill": (0.1, 0.4)}.items():
        desk.do("put_place", name=name, x=x, y=y)
    if scale:
        desk.do("scale", start="saw", end="lathe", length="40")
    return desk


def test_one_length_turns_a_drawing_into_metres():
    desk = drawn(scale=False)
    assert desk.plant.places == {}
    assert "There is no scale yet" in desk.text
    desk.do("scale", start="saw", end="lathe", length="40")
    places = {name: place[:2] for name, place in desk.plant.places.items()}
    assert places == {"saw": (5, 5), "lathe": (45, 5), "drill": (5, 20)}
    desk.do("scale", length="100")
    assert desk.plant.places["lathe"].x == 90
    for ends, cause in (
        (("saw", "saw"), "stand apart"),
        (("saw", ""), "two places, or both edges"),
    ):
        with pytest.raises(cfp.InputError, match=cause):
            desk.do("scale", start=ends[0], end=ends[1], length=5)


def test_metres_money_and_payback_follow_a_move():
    desk = drawn()
    desk.do("fill_blanks", field="move_cost", value="700")
    desk.do("options", handling_cost="0,5", max_machines=2)
    desk.do("move", copy=desk.copy("lathe"), to="saw")
    screen = desk.do("step", value="what-if")
    figures = [
        said_in(screen, f"own-{key}") for key in ("distance", "investment", "saving", "payback")
    ]
    assert said_in(screen, "today-distance") == f"{70 * 40 + 20 * 15:,}"
    assert figures == ["300", "700", "1,400", "0.5"]
    assert screen.count("<path ") == 1


def test_arrow_keys_go_to_the_place_that_lies_that_way():
    desk = drawn()
    saw = desk.copy("saw")
    for way, place in (("left", "saw"), ("up", "drill"), ("right", "lathe"), ("left", "saw")):
        desk.do("nudge", copy=saw, way=way)
        assert desk.now.board.copies[saw].place == place


def test_a_drawing_and_its_picture_are_saved_and_the_command_reads_the_same(tmp_path):
    desk = drawn()
    desk.add({"hall.jpg": picture(kind="JPEG")})
    desk.do("add_place", name="Yard")
    desk.do("place", name="Yard", field="area", value="12,5")
    again = desk.reopened()
    for part in ("drawing", "changes"):
        assert getattr(again.now.tables.stated, part) == getattr(desk.now.tables.stated, part)
    assert again.document.picture.png == desk.document.picture.png
    project = unpack(desk.project(), tmp_path)
    assert cfp.read_plant(project).fingerprint == desk.plant.fingerprint

    project.write_text(project.read_text().replace("x = 45.0", "x = 47.0"))
    edited = Desk({path.name: path.read_bytes() for path in tmp_path.iterdir()})
    assert edited.plant.places["lathe"].x == 47


def test_with_a_place_not_drawn_the_board_stays_and_distance_says_what_it_lacks():
    desk = drawn()
    desk.do("forget_place", name="drill")
    assert 'class="board"' in desk.do("step", value="what-if")
    desk.attempt("design", objective="distance")
    assert "Put both places in position under “Floor”" in desk.text
    desk.do("spread_places")
    desk.do("design")
    assert 'class="plan-of-floor"' in desk.screen


def test_a_move_to_a_place_that_the_floor_lacks_is_kept_and_told():
    desk = drawn(scale=False)
    desk.do("move", copy=desk.copy("saw"), to="")
    desk.do("scale", length=50)
    assert "kept but not used: saw in New place 1" in " ".join(desk.go("what-if").split())
    desk.do("add_place", name="New place 1")
    assert desk.now.board.copies[desk.copy("saw")].place == "New place 1"


@pytest.mark.parametrize("seed", range(6))
def test_no_card_covers_another_or_leaves_the_floor(seed):
    draw = random.Random(seed)
    count = draw.choice([1, 3, 12, 40])
    widest = draw.choice([0, 3, 80])
    places = [f"P{n},{draw.randint(0, widest)},{draw.randint(0, 30)}" for n in range(count)]
    homes = [
        f"{name},{draw.randint(1, 5)},P{draw.randrange(count)}"
        for name in ("saw", "lathe", "drill")
    ]
    desk = Desk(
        {
            "a.csv": ROUTINGS,
            "places.csv": "\n".join(["Place,X,Y", *places]).encode(),
            "machines.csv": "\n".join(["Machine,Count,Today", *homes]).encode(),
        }
    )
    floor = Floor(desk.now)
    assert len(floor.cards) == count
    assert not any(a.overlaps(b) for a, b in combinations(floor.cards.values(), 2))
    for x, y, width, height in floor.cards.values():
        assert width / 2 <= x <= floor.width - width / 2
        assert height / 2 <= y <= floor.height - height / 2
    assert desk.do("show_table", table="floor").count('class="spot"') == count
