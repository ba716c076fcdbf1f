"""The project file: it is followed to the letter, drafted for any table, and strictly checked."""

import json
import re
import tomllib
from dataclasses import fields
from pathlib import Path

import pytest

import cfp
from cfp.io.mapping import RoutingsMapping
from cfp.io.project.schema import RoutingsKeys
from support.data import ROOT
from support.exports import routes_of, volumes_of
from support.sheets import write_workbook

EXPORT = """Site,Item,Rev,No,Where,Machine,Lot,Gone
1,axle,A,10,saw,30,40,
1,axle,A,20,mill,90,40,
1,axle,A,20,planer,90,40,X
1,axle,B,10,laser,10,40,
1,axle,B,20,mill,60,40,
1,lid,A,10,press,6,500,
1,lid,A,20,oven,120,500,
2,lid,A,10,shear,6,70,
"""
PROJECT = """format_version = 1
[routings]
file = "export.csv"
keep = { Site = [1] }
skip = { Gone = "X" }
time_unit = "seconds"
[routings.columns]
part = "Item"
machine = "Where"
sequence = "No"
alternative = ["Site", "Rev"]
time = "Machine"
volume = 7
"""


@pytest.fixture
def project(tmp_path):
    """Writes a project, changed by pairs of old and new text, and gives its path."""

    def write(*changes, more="", **tables):
        text = PROJECT
        for old, new in changes:
            assert old in text
            text = text.replace(old, new)
        for name, content in ({"export": EXPORT} | tables).items():
            (tmp_path / f"{name}.csv").write_text(content)
        (tmp_path / "plant.toml").write_text(text + more)
        return tmp_path / "plant.toml"

    return write


def test_filters_keys_and_units_are_followed_whatever_the_headers_say(project):
    plant = cfp.read_plant(project())
    assert routes_of(plant) == {"axle": "saw mill | laser mill", "lid": "press oven"}
    assert volumes_of(plant) == {"axle": 40, "lid": 500}
    assert plant.parts[0].routes[0][1] == {"mill": 0.025}
    assert (plant.name, plant.warnings) == ("plant", ())


def test_a_role_that_is_not_named_is_not_used_and_a_check_says_so(project):
    changes = [("volume = 7\n", ""), ('time_unit = "seconds"', 'time_unit = "hours"')]
    export = EXPORT.replace("Lot", "Demand").replace("Machine", "Run time (min)")
    path = project(*changes, ('"Machine"', "6"), export=export)
    plant = cfp.read_plant(path, hours=1e6)
    assert set(volumes_of(plant).values()) == {1}
    assert re.search("'Demand' was not used.*read in hours", " ".join(plant.warnings))
    assert (
        cfp.read_plant(
            project(
                ("volume = 7", "volume = []"), export=export.replace("Run time (min)", "Machine")
            )
        ).warnings
        == ()
    )


@pytest.mark.parametrize(
    ("way", "route"),
    [("alternatives", "saw mill/planer"), ("once", "saw mill"), ("in-order", "saw mill planer")],
)
def test_rows_that_repeat_a_step_are_read_as_asked(project, way, route):
    path = project(('skip = { Gone = "X" }', f'repeated_steps = "{way}"'))
    assert routes_of(cfp.read_plant(path))["axle"] == f"{route} | laser mill"


JOIN = (
    "[routings.columns]",
    'join = { file = "homes.csv", on = { Where = 1 } }\n[routings.columns]',
)


def test_a_join_repeats_a_row_for_each_partner_and_counts_those_with_none(project):
    homes = "Where,Unit\nsaw,S1\nsaw,S2\nmill,M1\nlaser,L1\npress,P1\n"
    plant = cfp.read_plant(project(JOIN, ('machine = "Where"', 'machine = "Unit"'), homes=homes))
    assert routes_of(plant) == {"axle": "S1/S2 M1 | L1 M1", "lid": "P1"}
    assert re.match(
        r"1 row found no partner in .*homes.csv; the first is line 8", plant.warnings[0]
    )


def test_a_fault_in_a_joined_table_is_placed_there(project):
    homes = "Where,Takes\nsaw,1\nmill,soon\n"
    with pytest.raises(cfp.InputError, match=r"homes.csv: line 3, column 2: 'soon'"):
        cfp.read_plant(project(JOIN, ('time = "Machine"', 'time = "Takes"'), homes=homes))


def test_a_join_past_the_limits_is_refused_before_it_is_made(project):
    export = EXPORT + "1,lid,A,30,saw,6,500,\n" * 2000
    with pytest.raises(cfp.InputError, match=r"routings.join.on: the join would give 4,00"):
        cfp.read_plant(project(JOIN, export=export, homes="Where,Unit\n" + "saw,S\n" * 2000))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("keep =", "kep =", r"line 4: routings.kep: unknown key 'kep' \(did you mean 'keep'"),
        ("part =", "prat =", r"line 8: routings.columns.prat: unknown role .*mean 'part'"),
        ('"Item"', '"Itme"', r"line 8: routings.columns.part: unknown column .*mean 'Item'"),
        ("export.csv", "exprot.csv", r"line 3: routings.file: unknown file .*mean 'export.csv'"),
        ("export.csv", ".", r"line 3: routings.file: unknown file"),
        ('"seconds"', '"secs"', r"line 6: routings.time_unit: unknown value .*mean 'seconds'"),
        ("[routings]", "[routing]", r"line 2: routing: unknown table .*mean 'routings'"),
        ("Site = [1]", "Site = [3]", r"line 4: routings.keep.Site: unknown value '3'"),
        ("Gone =", "Gnoe =", r"line 5: routings.skip.Gnoe: unknown column .*mean 'Gone'"),
        ("volume = 7", "volume = 70", r"line 13: .*there is no column 70"),
        ("volume = 7", "volume = 7.5", r"line 13: .*expected a header or a column's number"),
        ("volume = 7", "volume = ", r"not valid TOML.*line 13"),
        ('part = "Item"\n', "", r"line 7: routings.columns: the role 'part' has no column"),
        ("keep =", 'part = "Item"\nkeep =', r"line 4: .*belongs under \[routings.columns\]"),
        ("keep =", 'sheet = "A"\nkeep =', r"line 4: routings.sheet is for workbooks"),
        ("keep =", 'rows = "2-9"\nkeep =', r"line 4: routings.rows takes"),
        ("format_version = 1", "format_version = 2", "a later release may open it"),
        ("volume = 7", '[design]\nout = "a.html"', r"line 14: design.out: .* writes nothing"),
        ("volume = 7", "[design]\nmax_machine = 3", r"line 14: .*mean 'max_machines'"),
    ],
)
def test_a_fault_is_named_with_its_line_and_the_nearest_spelling(project, old, new, cause):
    with pytest.raises(cfp.InputError, match=rf"plant\.toml: .*{cause}"):
        cfp.read_plant(project((old, new)))


def test_the_file_has_a_key_for_each_field_of_a_mapping():
    keys = set(RoutingsKeys.model_fields) - {"exclude", "drop_empty"}
    assert keys == {each.name for each in fields(RoutingsMapping) if each.compare}
    manual = (ROOT / "docs" / "formats.md").read_text()
    assert [key for key in keys if f"`{key}`" not in manual] == []


def test_every_command_takes_it_and_the_command_line_wins(project, cli):
    path = project(more='[design]\nmax_machines = 2\napart = [["press", "oven"]]\nseed = 4\n')

    def result(*arguments):
        status, output, _ = cli(*arguments, "--json")
        assert status == 0
        return json.loads(output)

    first = result("plant", path, "--out", "layout.json")
    assert (first["value"], first["limits"]["max_machines"], first["seed"]) == (500, 2, 4)
    assert result("plant", path, "--max-machines", 1)["value"] == 540
    assert result("plant", path, "--volume-column", "none")["value"] == 1
    assert result("evaluate", path, "layout.json")["value"] == 500
    assert result("solve", path, "--allow-residual")["limits"]["max_machines"] == 2
    assert result("inspect", path)["counts"]["routes"] == 3
    assert "least volume moved" in cli("export", path, "--out", "model.lp")[2]
    assert "overwrite the input" in cli("plant", path, "--out", "export.csv")[2]
    assert cfp.solve_plant(path).value == 500
    assert cfp.solve_plant(path, limits=cfp.Limits(max_machines=2)).value == 0


def test_a_refused_file_is_drafted_and_the_draft_can_be_completed(cli):
    Path("odd one.csv").write_text('Foo,"B\nar"\na,saw\na,mill\n')
    message = cli("plant", "odd one.csv")[2].strip()
    assert message.endswith("cfp inspect 'odd one.csv' --out plant.toml")
    assert "no column is plainly the part" in message
    status, output, _ = cli("inspect", "odd one.csv", "--out", "deep/plant.toml")
    assert (status, "--out" in output) == (2, False)
    text = Path("deep/plant.toml").read_text()
    assert "# Refused" in text
    assert "such as 'saw', 'mill'" in text
    text = text.replace('# part = ""', 'part = "Foo"').replace('# machine = ""', "machine = 2")
    Path("deep/plant.toml").write_text(text)
    assert routes_of(cfp.read_plant("deep/plant.toml")) == {"a": "saw mill"}


def test_a_draft_has_each_doubt_as_a_comment_and_a_users_text_adds_no_key(cli):
    rows = [["Part", "Machine", "Resource"], ["a", 'saw\n[bom]\nfile="x"', "r1"]]
    rows += [["a", "mill", "r2"], ["b", "mill", "r1"], ["b", "oven", "r3"]]
    write_workbook(Path("book.xlsx"), Ops=rows, Machines=[["Machine", "Count"], ["mill", 2]])
    options = ["--alternative-separator", "none", "--hours", 100, "--exclude", "oven"]
    assert cli("inspect", "book.xlsx", *options, "--out", "plant.toml")[0] == 0
    text = Path("plant.toml").read_text()
    assert re.search("# Doubt: .*--machine-column Resource", text.replace("\n#  ", ""))
    assert set(tomllib.loads(text)) == {"format_version", "routings", "machines", "design"}
    direct = cfp.read_plant(
        "book.xlsx", alternative_separator="none", hours=100.0, exclude=["oven"]
    )
    assert cfp.read_plant("plant.toml").fingerprint == direct.fingerprint
    assert "overwrite the input" in cli("inspect", "plant.toml", "--out", "plant.toml")[2]


def test_the_saved_project_of_format_1_opens_whole():
    path = ROOT / "tests" / "fixtures" / "format-1" / "project" / "plant.toml"
    plant = cfp.read_plant(path)
    assert routes_of(plant) == {
        "axle": "S2/S1 M1",
        "frame": "W1 M1",
        "axle > frame": "M1 W1",
    }
    assert volumes_of(plant) == {"axle": 60, "frame": 30, "axle > frame": 60}
    assert (plant.machines["M1"].hours, plant.machines["M1"].today) == (3200, "East")
    assert plant.parts[0].routes[0][1] == {"M1": 0.05}
    assert cfp.solve_plant(path).value == 60
