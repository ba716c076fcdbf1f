"""The second step reads as the command does, and its saved project reads the same again."""

import random
from contextlib import suppress

import pytest

import cfp
from cfp.app.words import SETTINGS, TABLES, choices_of, for_the_screen
from support.app import Desk, files_at, unpack
from support.data import DATA, ROOT, needs_data
from support.exports import routes_of, volumes_of

EXAMPLES = ROOT / "instances" / "examples"
ROUTINGS = b"""Part,Op no,Machine,Backup,Site,Demand
hub,10,saw,shear,north,100
hub,20,lathe,mill,north,100
pin,10,saw,shear,south,200
pin,20,drill,mill,south,200
"""


def assert_saved_as_read(desk, folder):
    saved = desk.project()
    assert cfp.read_plant(unpack(saved, folder)).fingerprint == desk.plant.fingerprint
    assert Desk({"saved.zip": saved}).plant.fingerprint == desk.plant.fingerprint


def test_a_role_a_filter_and_undo_change_the_reading_at_once(tmp_path):
    desk = Desk({"a.csv": ROUTINGS})
    assert routes_of(desk.plant) == {"hub": "saw lathe", "pin": "saw drill"}
    assert "shear → mill" in desk.edit("role", column=3, old="", value="machine")
    desk.edit("add_filter", how="keep", column=4, value="south")
    assert routes_of(desk.plant) == {"pin": "shear mill"}
    assert volumes_of(desk.plant) == {"pin": 200}
    assert_saved_as_read(desk, tmp_path)
    desk.do("undo_edit")
    desk.do("undo_edit")
    assert routes_of(desk.plant) == {"hub": "saw lathe", "pin": "saw drill"}


def test_a_refused_file_is_shown_and_can_be_explained():
    desk = Desk({"a.csv": b"Part,Machine,Demand\nhub,saw,many\nhub,lathe,many\npin,saw,2\n"})
    screen = desk.do("show_table", table="routings")
    assert "cannot be read yet" in screen
    assert "<td>many</td>" in screen
    with pytest.raises(cfp.InputError, match="cannot be read yet"):
        desk.do("design")
    desk.edit("role", column=2, old="volume", value="")
    assert routes_of(desk.plant) == {"hub": "saw lathe", "pin": "saw"}


def test_a_join_takes_its_machines_and_times_unless_the_user_has_chosen():
    files = {
        "steps.csv": b"Part,Operation,Position\nhub,cut,1\nhub,turn,2\npin,cut,1\npin,bore,2\n",
        "where.csv": b"Operation,Machine,Minutes\ncut,saw,6\nturn,lathe,30\nbore,drill,6\n",
    }
    desk = Desk(files)
    desk.edit("add_join", value=1)
    assert desk.plant.parts[0].routes == [[{"saw": 0.1}, {"lathe": 0.5}]]
    desk.do("undo_edit")
    desk.edit("role", column=1, old="", value="machine")
    desk.edit("add_join", value=1)
    assert routes_of(desk.plant)["hub"] == "cut turn"


def test_machines_are_described_with_no_second_file(tmp_path):
    desk = Desk({"a.csv": ROUTINGS})
    for field, value in [("count", 2), ("today", "East"), ("fixed", "true")]:
        desk.do("machine", name="saw", field=field, value=value)
    desk.do("machine", name="saw", field="today", value="West", copy=1)
    desk.do("machine", name="drill", field="shared", value="true")
    saw = desk.plant.machines["saw"]
    assert (saw.count, list(saw.today), saw.fixed) == (2, ["East", "West"], True)
    assert list(desk.plant.shared) == ["drill"]
    assert_saved_as_read(desk, tmp_path)
    with pytest.raises(cfp.InputError, match="saw: the copies must be a whole number"):
        desk.do("machine", name="saw", field="count", value=1.5)
    desk.do("discard_machines")
    assert desk.plant.fingerprint == Desk({"a.csv": ROUTINGS}).plant.fingerprint


def test_a_doubt_stays_with_the_plant_and_its_project_until_it_is_answered(tmp_path):
    desk = Desk({"a.csv": b"A,B\nhub,saw\nhub,lathe\npin,saw\npin,drill\nlid,lathe\nlid,drill\n"})
    reopened = Desk({"saved.zip": desk.project()})
    assert reopened.plant.warnings == desk.plant.warnings != ()
    assert cfp.read_plant(unpack(desk.project(), tmp_path)).warnings == desk.plant.warnings
    for doubt in desk.plant.warnings:
        reopened.do("settle_doubt", text=doubt)
    assert reopened.plant.warnings == ()


def test_messages_name_controls_in_place_of_flags():
    told = for_the_screen("If not, set --part-column 'A', or --time-unit minutes.")
    assert told == "If not, set the role “Part”, or “Times are in” minutes."


def tables_in(*folders):
    paths = (path for folder in folders for path in sorted(folder.iterdir()))
    return [path for path in paths if path.suffix in (".csv", ".tsv", ".txt", ".xlsx", ".json")]


@pytest.mark.long
@needs_data
def test_every_export_opens_as_the_command_reads_it(tmp_path):
    compared = 0
    for number, path in enumerate(tables_in(DATA / "exports", EXAMPLES)):
        desk = Desk(files_at(path))
        for table in TABLES:
            desk.do("show_table", table=table)
        try:
            plant = cfp.read_plant(path)
        except cfp.InputError:
            assert desk.work.editor.error, path
            continue
        assert desk.plant.fingerprint == plant.fingerprint, path
        assert set(desk.plant.warnings) >= set(plant.warnings), path
        assert_saved_as_read(desk, tmp_path / str(number))
        compared += 1
    assert compared > 40


def any_edit(draw, desk):
    """An action that the screen offers, with its arguments."""
    table = draw.choice(["routings"] * 5 + list(TABLES))
    desk.do("show_table", table=table)
    view, reading = desk.work.editor.view, desk.work.editor.reading
    source = draw.randrange(len(view.sources))
    edits = [("source", {"value": source})]
    if view.table:
        key = draw.choice([key for key in SETTINGS if hasattr(view.table, key)])
        value = draw.choice(["", *(choices_of(SETTINGS[key].kind) or ["-", "2"])])
        edits += [("guess", {}), ("setting", {"key": key, "value": value})]
    if view.columns:
        column, header = draw.choice(view.columns), draw.choice(["true", "false"])
        role = {"old": next(iter(column.roles), ""), "value": draw.choice(["", *view.roles])}
        value = view.rows[0].at(column.number) if view.rows else ""
        edits += [("role", {"column": column.number, **role})] * 4
        edits += [
            ("rows", {"first": draw.randint(1, 4), "last": draw.choice(["", 6]), "header": header}),
            ("add_filter", {"how": "skip", "column": column.number, "value": value}),
            ("add_join", {"value": source}),
        ]
    if view.joins:
        edits += [("drop_join", {"number": 0}), ("add_key", {"number": 0})]
    edits = [(action, {"table": table, **arguments}) for action, arguments in edits]
    if reading.machines and reading.machines.machines:
        name = draw.choice(list(reading.machines.machines))
        field = draw.choice(["count", "hours", "type", "today", "fixed", "shared"])
        value = draw.choice(["", "2", "true"])
        edits += [("machine", {"name": name, "field": field, "value": value})] * 2
    return draw.choice([*edits, ("undo_edit", {})])


@pytest.mark.long
@needs_data
@pytest.mark.parametrize("seed", range(2))
def test_after_any_edits_the_saved_project_reads_as_the_screen_does(seed, tmp_path):
    draw, compared = random.Random(seed), 0
    paths = tables_in(DATA / "exports", EXAMPLES)
    for number in range(40):
        desk = Desk(files_at(*draw.sample(paths, draw.choice([1, 2]))))
        for step in range(6):
            action, arguments = any_edit(draw, desk)
            with suppress(cfp.InputError):
                desk.do(action, **arguments)
            if desk.work.editor.error:
                desk.project()
            else:
                assert_saved_as_read(desk, tmp_path / f"{number}-{step}")
                compared += 1
    assert compared > 50
