"""Random users, with bad files and runs that fail: after each action the app's promises hold."""

import json
import random
import tomllib
from collections import Counter
from dataclasses import replace
from functools import partial

import pytest

import cfp
from cfp.core.plant.policy import POLICY_KEYS, policy_keywords, policy_of
from cfp.core.table import amount, cash
from support.app import unpack
from support.desk import Desk, board_in, board_on, cut_short, in_full, picture, said_in, text_of

MACHINES = ("saw", "lathe", "mill", "drill", "press")
PLACES = ("North", "East", "South", "West")
BAD_FILES = (
    {"letter.txt": b"Dear Sir,\n\nthank you for your order.\n"},
    {"empty.csv": b""},
    {"photo.png": picture()},
    {"broken.png": picture()[:60]},
    {"broken.zip": b"PK no archive"},
    {"broken.xlsx": b"PK\x03\x04 no workbook"},
    {"plant.toml": b"[routings"},
)
TYPED = {
    "max_machines": ["", "2", "3", "4", "0"],
    "relocate": ["", "0", "1", "2", "many"],
    "max_load": ["", "", "87,5", "10"],
    "buy": ["", "1"],
    "objective": ["moves", "moves", "distance", "cost"],
    "handling_cost": ["0,25", "1.5", "0.125"],
    "budget": ["", "", "1.500", "900"],
    "last": ["1", "2"],
}
EDITED = {
    "count": ["0", "1", "2", "3", "1,5"],
    "hours": ["", "37,5", "400"],
    "today": ["", "-", *PLACES],
    "fixed": ["true", "false"],
    "shared": ["true", "false", "false"],
    "area": ["", "4"],
    "price": ["800"],
}
# The parts of the document that each action may change. No other may differ after it.
TABLE = {"mappings"}
LAYOUT = {"layout", "takes_own"}
DESIGN = {"options", "span", "shows_curve", "takes_own"}
MAY_CHANGE = {
    **dict.fromkeys(("role", "setting", "rows", "use_file"), TABLE),
    **dict.fromkeys(("add_filter", "drop_filter"), TABLE | {"filters"}),
    **dict.fromkeys(("machine", "fill_blanks"), frozenset({"machines"})),
    **dict.fromkeys(("put_place", "spread_places", "scale"), frozenset({"drawing"})),
    **dict.fromkeys(("options", "design", "sweep", "point", "earlier_limits"), DESIGN),
    **dict.fromkeys(("move", "nudge", "pin", "start_at", "solve_the_rest", "take"), LAYOUT),
    **dict.fromkeys(("step", "show_table", "stop"), frozenset()),
}


def routings(draw):
    lines = ["Part,Step,Machine,Minutes,Site,Demand"]
    for part in range(5):
        route = MACHINES if part == 0 else draw.sample(MACHINES, draw.randint(2, 3))
        site, demand = draw.choice("ab"), draw.choice([10, 10, 35, 120])
        for step, machine in enumerate(route, 1):
            lines.append(f"p{part},{10 * step},{machine},{draw.choice([3, 7.5])},{site},{demand}")
    return "\n".join(lines).encode()


def good_files(draw):
    """Some plants have only routings, some have copies in places, and some a floor too."""
    files = {"routings.csv": routings(draw)}
    rows = [
        f"{m},{draw.choice([1, 1, 2])},{draw.choice(PLACES)},60,{draw.choice([450, 700])}"
        for m in MACHINES
    ]
    if draw.random() < 0.8:
        files["machines.csv"] = "\n".join(["Machine,Count,Today,Hours,Move cost", *rows]).encode()
        if draw.random() < 0.5:
            files["places.csv"] = b"Place,X,Y\nNorth,20,30\nEast,45,15\nSouth,20,0\nWest,0,12.5\n"
    return files


def design_in(project):
    design = tomllib.loads(project.read_text())["design"]
    return {key: design[key] for key in design.keys() & {*POLICY_KEYS, "buy"}}


def parts_of(document):
    stated = document.tables.stated
    picture = document.picture
    return {
        "files": {name: file.data for name, file in stated.files.items()},
        "mappings": stated.mappings,
        "filters": [stated.routings.keep, stated.routings.skip],
        "machines": stated.changes.machines,
        "places": stated.changes.places,
        "drawing": stated.drawing,
        "picture": picture and picture.png,
        **{key: getattr(document, key) for key in (*DESIGN, "layout")},
    }


def differing(first, second):
    ours, theirs = parts_of(first), parts_of(second)
    return {key for key in ours if ours[key] != theirs[key]}


class Player:
    def __init__(self, seed, folder):
        self.draw = random.Random(seed)
        self.folder = folder
        self.desk = Desk(good_files(self.draw), holds=True)
        self.earlier = []
        self.planned = []
        self.seen = Counter()

    def play(self):
        turns = {self.act: 60, self.answer: 22, self.undo: 6, self.upload: 4}
        turns |= {self.compare_the_files: 6, self.reopen: 2, self.plan: 6}
        turn = (
            self.planned.pop(0)
            if self.planned
            else self.draw.choices(list(turns), list(turns.values()))[0]
        )
        before = self.desk.document
        answers = self.desk.now.state.answers
        turn()
        if turn not in (self.undo, self.reopen) and self.desk.document != before:
            self.earlier.append(before)
        if turn != self.reopen:
            self.check_no_answer_is_lost(answers)
        self.check_what_is_shown_as_current()

    def plan(self):
        """By chance alone, few users would get as far as a proof."""
        copy = self.draw.randrange(5)
        actions = [
            [("design", {})],
            [
                ("nudge", {"copy": copy, "way": "next"}),
                ("pin", {"copy": copy}),
                ("solve_the_rest", {}),
            ],
        ]
        self.planned = [partial(self.act, each) for each in self.draw.choice(actions)]
        self.planned += [self.answer, self.answer, self.compare_the_files]

    def act(self, chosen=None):
        desk = self.desk
        action, arguments = chosen or self.any_action()
        before = desk.document
        desk.attempt(action, **arguments)
        assert differing(before, desk.document) <= MAY_CHANGE[action], (action, arguments)
        if desk.notice and action not in ("solve_the_rest", "design", "sweep"):
            self.seen["refused"] += 1
            assert desk.document is before
        elif action == "machine":
            changed = desk.document.tables.stated.changes.machines
            assert arguments["field"] in changed[arguments["name"]]
            for name, row in before.tables.stated.changes.machines.items():
                assert row.keys() <= changed[name].keys()
        elif action in ("move", "nudge") and before.layout:
            pins = (
                sum(move.is_pinned for move in each.layout.moves)
                for each in (before, desk.document)
            )
            assert len(set(pins)) == 1

    def any_action(self):
        draw, now = self.draw, self.desk.now
        key, field = draw.choice(list(TYPED)), draw.choice(list(EDITED))
        typed = {key: draw.choice(TYPED[key])}
        edit = {"name": draw.choice(MACHINES), "field": field, "value": draw.choice(EDITED[field])}
        copy = draw.randrange(7)
        places = ["", *PLACES] if now.error else ["", *now.board.places]
        table = {"table": "routings"}
        weighted = [
            (8, "step", {"value": draw.choice(["open", "tables", "design", "what-if", "take"])}),
            (2, "show_table", {"table": draw.choice(["routings", "machines", "floor", "places"])}),
            (
                1,
                "role",
                table | {"column": 5, "old": "volume", "value": draw.choice(["", "volume"])},
            ),
            (1, "setting", table | {"key": "delimiter", "value": draw.choice(",,,,;")}),
            (1, "setting", table | {"key": "encoding", "value": draw.choice(["", "cp1250"])}),
            (1, "rows", table | {"first": 1, "last": draw.choice(["", 12]), "header": "true"}),
            (1, "add_filter", table | {"how": "skip", "column": 0, "value": "p3"}),
            (1, "drop_filter", table | {"how": "skip", "number": 0}),
            (1, "use_file", {"name": "routings-2.csv", "replaces": "routings.csv"}),
            (5, "machine", edit),
            (1, "fill_blanks", {"field": "move_cost", "value": "500"}),
            (1, "put_place", {"name": draw.choice(places), "x": draw.random(), "y": draw.random()}),
            (2, "spread_places", {}),
            (1, "scale", {"length": draw.choice(["62,5", "0"])}),
            (4, "options", typed),
            (9, "design", draw.choice([{}, typed])),
            (2, "sweep", {"last": 2}),
            (1, "point", {"value": draw.randrange(3)}),
            (1, "earlier_limits", {}),
            (2, "stop", {}),
            (9, "move", {"copy": copy, "to": draw.choice(places)}),
            (3, "nudge", {"copy": copy, "way": draw.choice(["left", "up", "next"])}),
            (5, "pin", {"copy": copy}),
            (1, "start_at", {"value": draw.choice(["best", "today"])}),
            (5, "solve_the_rest", {}),
            (2, "take", {"value": draw.choice(["best", "own"])}),
        ]
        return draw.choices(weighted, [each[0] for each in weighted])[0][1:]

    def answer(self):
        desk = self.desk
        if desk.solver.held is None:
            return
        before = desk.document
        ends = [in_full] * 8 + [cut_short, lambda _: "its process ended"]
        desk.finish(
            self.draw.choice(
                [cut_short, lambda _: None] if desk.solver.status.is_stopping else ends
            )
        )
        assert differing(before, desk.document) <= LAYOUT
        if desk.document != before:
            self.seen["solved around pins"] += 1
            assert sorted(desk.now.board.pins) == sorted(
                desk.now.of(replace(desk.now.state, document=before)).board.pins
            )

    def undo(self):
        before = self.desk.document
        self.desk.attempt("undo")
        assert self.desk.document == (self.earlier.pop() if self.earlier else before)

    def upload(self):
        desk, draw = self.desk, self.draw
        before = desk.document
        kind = draw.choice(["bad", "bad", "added", "good"])
        if kind == "good" or desk.now.error:
            desk.open(good_files(draw))
            assert before in desk.now.state.earlier_plants
        elif kind == "bad":
            desk.open(draw.choice(BAD_FILES))
            assert desk.document is before
        else:
            desk.add(draw.choice([*BAD_FILES, *[{"routings.csv": routings(draw)}] * 5]))
            assert differing(before, desk.document) <= {"files", "picture"}
            assert parts_of(before)["files"].items() <= parts_of(desk.document)["files"].items()

    def reopen(self):
        saved, again = self.desk, self.desk.reopened(holds=True)
        assert differing(saved.document, again.document) <= TABLE
        opening = saved.document.opening
        values = [
            (q[1:], a.value) for q, a in saved.now.state.answers.items() if q.opening == opening
        ]
        assert [(q[1:], a.value) for q, a in again.now.state.answers.items()] == values
        if not saved.now.error:
            assert again.plant.fingerprint == saved.plant.fingerprint
            ours, theirs = (each.attempt("step", value="what-if") for each in (saved, again))
            assert board_on(ours) == board_on(theirs)
            assert said_in(ours, "own-value") == said_in(theirs, "own-value")
        self.seen["reopened"] += 1
        self.desk, self.earlier = again, []

    def check_no_answer_is_lost(self, before):
        answers = self.desk.now.state.answers
        for question, answer in before.items():
            assert answer.value is None or answers[question].value <= answer.value * (1 + 1e-6)

    def check_what_is_shown_as_current(self):
        now = self.desk.now
        screen = self.desk.screen
        result = {"design": now.designed, "take": now.taken}.get(now.state.step)
        assert (said_in(screen, "verdict") is None) == (result is None)
        if result is None:
            return
        options = now.document.options
        assert result.plant.fingerprint == now.plant.fingerprint
        assert policy_keywords(result) | {"pin": ()} == policy_keywords(policy_of(options))
        assert result.buy == options.get("buy", 0)
        assert result.limits.max_machines == options.get("max_machines", result.limits.max_machines)
        self.seen["verdicts"] += 1

    def compare_the_files(self):
        desk = self.desk
        desk.attempt("take", value="own")
        screen = desk.attempt("step", value="what-if")
        now = desk.now
        if now.taken is None or now.taken is not now.own.result:
            return
        board = board_on(screen)
        assert board_in(desk.download("workbook")) == board
        page = text_of(desk.download("page").decode())
        verdict = said_in(desk.attempt("step", value="take"), "verdict")
        assert verdict in page
        assert said_in(screen, "own-value") in verdict
        for place, (number, _) in board.items():
            assert f"|Cell {number} ({place})|" in page or f"|{place} (cell {number})|" in page
        self.compare_the_project(screen)
        self.seen["compared"] += 1

    def compare_the_project(self, screen):
        """The library reads it afresh, and knows nothing of the app's state."""
        now = self.desk.now
        folder = self.folder / str(self.seen["compared"])
        project = unpack(self.desk.project(), folder)
        layout = folder / ("my-layout.json" if now.document.layout else "start.json")
        cells = json.loads(layout.read_text())["cells"]
        on_screen = {
            place: Counter(m for m, _ in chips) for place, (_, chips) in board_on(screen).items()
        }
        assert {cell["place"]: cell["machines"] for cell in cells} == on_screen
        recount = cfp.evaluate(
            cfp.read_plant(project), layout, limits=now.taken.limits, **design_in(project)
        )
        written = cash if recount.objective == "cost" else amount
        assert said_in(screen, "own-value") == written(recount.value)
        assert said_in(screen, "own-relocated") == str(len(recount.relocations))
        if recount.investment is not None:
            assert said_in(screen, "own-investment") == cash(recount.investment)
        if now.taken.status == "optimal":
            self.seen["proofs"] += 1
            fresh = cfp.solve_plant(project, start="search", threads=1)
            assert fresh.value == pytest.approx(now.taken.value)


def played(seed, turns, folder, monkeypatch):
    # The pictures would take most of the time, and have tests of their own.
    monkeypatch.setattr("cfp.report.plots.rendered", lambda *_: b"")
    player = Player(seed, folder)
    for _ in range(turns):
        player.play()
    return player.seen


def test_a_short_visit(tmp_path, monkeypatch):
    assert played(0, 100, tmp_path, monkeypatch)["compared"]


@pytest.mark.long
@pytest.mark.parametrize("seed", range(1, 5))
def test_a_long_visit(seed, tmp_path, monkeypatch):
    seen = played(seed, 520, tmp_path, monkeypatch)
    assert len(seen) == 6, seen
