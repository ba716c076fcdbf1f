"""The second step reads as the command does, and its saved project reads the same again."""

import io
import random

import openpyxl
import pytest

import cfp
from cfp.app.tables import reading
from cfp.app.tables.view import view_of
from cfp.app.words import SETTINGS, TABLES, TABS, choices_of
from support.app import files_at, unpack
from support.data import DATA, ROOT, needs_data
from support.desk import Desk, picture, said_in, text_of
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
    desk.do("undo")
    desk.do("undo")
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
    desk.do("undo")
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


def test_a_file_is_read_once_and_an_undo_reads_nothing(monkeypatch):
    reads = []
    read = reading.plant_from
    monkeypatch.setattr(reading, "plant_from", lambda *a, **k: reads.append(1) or read(*a, **k))
    desk = Desk({"a.csv": ROUTINGS})
    desk.go("design")
    assert len(reads) == 1
    desk.edit("add_filter", how="keep", column=4, value="south")
    desk.do("undo")
    assert len(reads) == 2


def test_the_machines_follow_a_filter_a_join_and_a_table_after_an_edit():
    desk = Desk({"a.csv": ROUTINGS})
    desk.do("machine", name="saw", field="count", value=2)
    desk.edit("add_filter", how="keep", column=4, value="south")
    assert desk.now.inventory.machines.keys() == {"saw", "drill"}
    desk.add({"machines.csv": b"Machine,Count,Today\nsaw,1,East\ndrill,3,West\n"})
    assert "Use it for the machines" in desk.text
    desk.do("use_file", name="machines.csv", table="machines")
    desk.add({"colours.csv": b"Part,Colour\nhub,red\npin,blue\n"})
    desk.edit("add_join", value=2)
    machines = desk.plant.machines
    assert {name: (m.count, m.today) for name, m in machines.items()} == {
        "saw": (2, "East"),
        "drill": (3, "West"),
    }


def test_the_advised_decimal_mark_keeps_the_volumes():
    rows = "a;saw;1.200", "a;mill;1.200", "b;saw;300", "b;drill;300", "c;mill;2.500", "c;saw;2.500"
    desk = Desk({"a.csv": "\n".join(["Part;Machine;Quantity", *rows]).encode()})
    assert "set “Decimal mark” to “point” or comma" in desk.text
    assert "volume 4,000" in desk.edit("setting", key="decimal", value="comma")


def test_times_that_could_be_read_in_two_ways_are_asked_about():
    rows = "a;saw;1,500", "a;mill;2,250", "b;saw;1,500", "b;drill;2,250"
    desk = Desk({"a.csv": "\n".join(["Part;Machine;Minutes", *rows]).encode()})
    assert "“Decimal mark”" in said_in(desk.screen, "reading")
    desk.edit("setting", key="decimal", value="comma")
    assert desk.plant.parts[0].routes == [[{"saw": 1.5 / 60}, {"mill": 2.25 / 60}]]


@pytest.mark.parametrize(
    ("field", "typed", "value"),
    [
        ("hours", "37,5", 37.5),
        ("hours", "37.5", 37.5),
        ("hours", "1 200,5", 1200.5),
        ("hours", "1,2500", 1.25),
        ("move_cost", "1,500", 1500),
        ("move_cost", "12.500,50", 12500.5),
    ],
)
def test_a_number_is_typed_with_either_decimal_mark(field, typed, value):
    desk = Desk({"a.csv": ROUTINGS})
    desk.do("machine", name="saw", field=field, value=typed)
    assert getattr(desk.plant.machines["saw"], field) == value


def test_a_number_that_could_be_two_is_refused_and_none_is_shown_so():
    desk = Desk({"a.csv": ROUTINGS})
    with pytest.raises(cfp.InputError, match="Type 1500 or 1,5000"):
        desk.do("machine", name="saw", field="hours", value="1,500")
    desk.do("machine", name="saw", field="hours", value="1,1250")
    assert said_in(desk.do("show_table", table="machines"), "hours-2") == "1.1250"


def test_a_good_file_that_is_dropped_on_a_refusal_is_offered():
    desk = Desk({"letter.txt": b"Dear Sir,\n\nthank you for your order.\n"})
    assert desk.now.error
    assert "Use it for the routings" in desk.add({"a.csv": ROUTINGS})
    desk.do("use_file", name="a.csv", table="routings")
    assert routes_of(desk.plant) == {"hub": "saw lathe", "pin": "saw drill"}


def test_a_good_file_opens_beside_a_picture():
    desk = Desk({"photo.png": picture(), "a.csv": ROUTINGS})
    assert routes_of(desk.plant) == {"hub": "saw lathe", "pin": "saw drill"}
    assert desk.document.picture.height == 0.5


def test_a_corrected_export_is_offered_and_keeps_what_was_said():
    desk = Desk({"a.csv": ROUTINGS})
    desk.edit("role", column=3, old="", value="machine")
    desk.edit("add_filter", how="keep", column=4, value="south")
    desk.edit("rows", first=1, last=5, header="true")
    desk.do("machine", name="shear", field="count", value=2)
    lines = [line.split(",")[::-1] for line in ROUTINGS.decode().replace("200", "250").splitlines()]
    lines.append(["250", "south", "press", "saw", "30", "pin"])
    assert "Use it in place of a.csv" in desk.add(
        {"a.csv": "\n".join(map(";".join, lines)).encode()}
    )
    desk.do("use_file", name="a-2.csv", replaces="a.csv")
    assert (routes_of(desk.plant), volumes_of(desk.plant)) == (
        {"pin": "shear mill press"},
        {"pin": 250},
    )
    assert desk.plant.machines["shear"].count == 2


def test_a_corrected_export_that_lacks_a_chosen_column_is_not_read_by_its_number():
    desk = Desk({"a.csv": ROUTINGS})
    desk.edit("role", column=3, old="", value="machine")
    desk.add({"a.csv": ROUTINGS.replace(b"Backup", b"Owner")})
    assert "unknown column 'Backup'" in text_of(
        desk.do("use_file", name="a-2.csv", replaces="a.csv")
    )


def test_of_two_sheets_that_could_be_the_machines_the_user_is_asked_which():
    book = openpyxl.Workbook()
    for line in ROUTINGS.decode().splitlines():
        book.active.append(line.split(","))
    for title, count in (("Machines now", 1), ("Machines planned", 2)):
        sheet = book.create_sheet(title)
        for row in (["Machine", "Count"], ["saw", count], ["lathe", 1], ["drill", 1]):
            sheet.append(row)
    book.save(buffer := io.BytesIO())
    desk = Desk({"a.xlsx": buffer.getvalue()})
    assert "Which sheet has the machines table?" in desk.text
    desk.do("source", table="machines", value=2)
    assert desk.plant.machines["saw"].count == 2
    assert "Which sheet" not in desk.text


@needs_data
def test_a_workbook_with_many_sheets_needs_none_renamed():
    desk = Desk(files_at(DATA / "plants" / "part_routings.xlsx"))
    assert (desk.now.error, "name the right one" in desk.text) == (None, False)


def tables_in(*folders):
    paths = (path for folder in folders for path in sorted(folder.iterdir()))
    return [path for path in paths if path.suffix in (".csv", ".tsv", ".txt", ".xlsx", ".json")]


@pytest.mark.long
@needs_data
def test_every_export_opens_as_the_command_reads_it(tmp_path):
    compared = 0
    for number, path in enumerate(tables_in(DATA / "exports", EXAMPLES)):
        desk = Desk(files_at(path))
        for table in TABS:
            desk.do("show_table", table=table)
        try:
            plant = cfp.read_plant(path)
        except cfp.InputError:
            assert desk.now.error, path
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
    view, inventory = view_of(desk.now.tables, table), desk.now.reading.inventory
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
    if inventory and inventory.machines:
        name = draw.choice(list(inventory.machines))
        field = draw.choice(["count", "hours", "type", "today", "fixed", "shared"])
        value = draw.choice(["", "2", "true"])
        edits += [("machine", {"name": name, "field": field, "value": value})] * 2
    return draw.choice([*edits, ("undo", {})])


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
            desk.attempt(action, **arguments)
            if desk.now.error:
                desk.project()
            else:
                assert_saved_as_read(desk, tmp_path / f"{number}-{step}")
                compared += 1
    assert compared > 50
