"""A project's changes lie over its tables by name."""

import pytest

import cfp

ROUTINGS = """Part,Machine,Hours,Demand
hub,saw,1,7
hub,lathe,1,7
hub,oven,1,7
pin,saw,1,2
pin,drill,1,2
"""
MACHINES = """Machine,Count,Hours,Today,Type
saw,2,100,East,
lathe,1,100,West,
drill,1,,West,
oven,1,,,heat
"""
PROJECT = """[routings]
file = "routings.csv"
time_unit = "hours"
columns = { part = "Part", machine = "Machine", time = "Hours", volume = "Demand" }
"""
TABLE = """[machines]
file = "machines.csv"
columns = { machine = "Machine", count = "Count", hours = "Hours", today = "Today", type = "Type" }
"""


@pytest.fixture
def project(tmp_path):
    (tmp_path / "routings.csv").write_text(ROUTINGS)
    (tmp_path / "machines.csv").write_text(MACHINES)

    def with_text(text):
        (tmp_path / "plant.toml").write_text(PROJECT + text)
        return tmp_path / "plant.toml"

    return with_text


def test_a_change_replaces_one_value_and_leaves_the_others(project):
    changes = """[changes]
currency = "€"
[changes.machines]
Saw = { count = 3, today = ["East", "West"], fixed = [true], move_cost = 40 }
lathe = { hours = "" }
"""
    plant = cfp.read_plant(project(TABLE + changes))
    saw = plant.machines["saw"]
    assert (saw.count, saw.hours, saw.move_cost) == (3, 100, 40)
    assert (saw.today, saw.fixed) == (("East", "West", "West"), (True, False, False))
    assert (plant.machines["lathe"].hours, plant.machines["lathe"].today) == (None, "West")
    assert (plant.currency, plant.warnings) == ("€", ())


def test_a_machine_can_be_taken_out_of_a_shared_type_and_another_shared(project):
    changes = "[changes.machines]\noven = { shared = false }\ndrill = { shared = true }\n"
    plant = cfp.read_plant(project(TABLE + changes + "[design]\nexclude = 'heat'"))
    assert (list(plant.machines), plant.shared) == (["saw", "lathe", "oven"], ("drill",))


def test_a_change_to_no_machine_is_told(project):
    plant = cfp.read_plant(project("[changes.machines]\npress = { count = 2 }"))
    assert plant.warnings == ("The tables have no machine 'press', so its changes are not used.",)


def test_positions_alone_make_a_floor_of_the_departments(project):
    changes = """[changes.machines]
oven = { shared = true }
[changes.places]
saw = { x = 0, y = 0 }
lathe = { x = 10, y = 0 }
drill = { x = 0, y = -5 }
oven = { x = 10, y = 1 }
Spare = { x = 1, y = 1, area = 20 }
"""
    plant = cfp.read_plant(project(changes))
    assert set(plant.places) == {"saw", "lathe", "oven", "drill", "Spare"}
    result = cfp.solve_plant(plant, objective="distance", relocate=0)
    assert result.value == 7 * (10 + 1) + 2 * 5


def test_a_draft_keeps_the_changes(project, cli, tmp_path):
    path = project("[changes.machines]\nsaw = { count = 2, today = ['a\"b', ''], hours = 37.5 }")
    assert cli("inspect", path, "--out", tmp_path / "again.toml")[0] == 0
    again = cfp.read_plant(tmp_path / "again.toml")
    assert again.fingerprint == cfp.read_plant(path).fingerprint
    assert again.machines["saw"].today == ('a"b', None)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("machines.saw = { cout = 2 }", "changes.machines.saw.cout: unknown key 'cout' .did you"),
        ("machines.saw = { count = -1 }", "saw.count: count must be a whole number"),
        ("machines.saw = { hours = [1, 2] }", "saw.hours: hours must be a number"),
        ("machines.saw = { hours = nan }", "saw.hours: hours must be a number"),
        ("machines.saw = { today = 3 }", "saw.today: expected a name in quotes"),
        ("machines.saw = { today = [] }", "saw.today: expected one value, or one for each"),
        ("machines.saw = { fixed = 'yes' }", "saw.fixed: expected true or false"),
        ("machines.saw = 2", "changes.machines.saw: "),
        ("places.East = { x = 'far' }", "East.x: x must be a number"),
        ("places.East = { area = -2 }", "East.area: area must be a number from 0"),
    ],
)
def test_a_bad_change_is_refused_with_its_line(project, line, cause):
    with pytest.raises(cfp.InputError, match=f"plant.toml: line 6: .*{cause}"):
        cfp.read_plant(project(f"[changes]\n{line}"))
