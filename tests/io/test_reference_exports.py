"""Each reference export meets its rule, and a drafted project file reads like its tables."""

import csv
import re
import shlex

import pytest

import cfp
from support.data import DATA, ROOT, needs_data
from support.exports import hours_of, routes_of, volumes_of

pytestmark = needs_data
EXPORTS = DATA / "exports"
ROUTES = ["saw lathe drill", "saw lathe", "press brake weld", "press weld"]
NUMBERED = ["K1-01 K2-02 K3-03", "K1-01 K2-02", "K4-04 K5-05 K6-06", "K4-04 K6-06"]
VOLUMES = [100, 200, 300, 400]


def facts(plant):
    steps = [step for part in plant.parts for step in part.routes[0]]
    return {
        "routes": list(routes_of(plant).values()),
        "first route": next(iter(routes_of(plant).values())),
        "volumes": list(volumes_of(plant).values()),
        "volume": sum(volumes_of(plant).values()),
        "size": (len(plant.machines), len(plant.parts)),
        "times": [round(max(step.values()), 6) for step in steps],
        "each time": {round(max(step.values()), 6) for step in steps},
        "first time": round(max(steps[0].values()) * 3600),
        "press": round(hours_of(plant, "press"), 6),
        "saw": round(hours_of(plant, "saw"), 6),
        "copies": sum(machine.count for machine in plant.machines.values()),
        "hours": {machine.hours for machine in plant.machines.values()},
    }


USUAL = {"routes": ROUTES, "volumes": VOLUMES}
# By the file that the row is about. "says" is in a warning, and without it there is none.
RIGHT = {
    "sequence_mostly_constant.csv": {"routes": ROUTES},
    "two_routing_versions.csv": {
        "size": (7, 3),
        "first route": "saw lathe drill | store press brake weld",
        "says": "'Version'",
    },
    "component_rows.csv": USUAL | {"press": 70},
    "machine_is_a_time.csv": {"routes": NUMBERED, "first time": 136},
    "portuguese.csv": USUAL,
    "chinese.csv": USUAL,
    "no_header_log.tsv": {"first route": "10 20 30", "size": (6, 4), "says": "--part-column"},
    "repeated_title.xlsx": USUAL,
    "leading_blank_parts.csv": {"routes": ROUTES, "says": "2 rows with no part"},
    "rows_below_header.csv": {"routes": NUMBERED},
    "tables_side_by_side.xlsx": {"size": (4, 1), "says": "--repeated-steps once"},
    "false_join.xlsx": {"routes": ROUTES},
    "side_sheet_blocks.xlsx": {"routes": ROUTES},
    "steps_sorted_by_name.csv": {"says": "alphabetical"},
    "weekly_forecast.csv": {"volume": 2200},
    "log_quantities.csv": {"volumes": [100, 50], "says": "bit by bit"},
    "outside_step.csv": {"first route": "saw drill", "says": "outside"},
    "one_step_orders_with_bom.csv": {"says": "No route has two steps.*--bom"},
    "from_to_list.csv": {"size": (6, 5), "volume": 1400},
    "from_to_chart.csv": {"size": (6, 7), "volume": 1435},
    "std_time.csv": {"each time": {0.1}},
    "rate.csv": {"each time": {round(1 / 120, 6)}},
    "demand.csv": {"press": 74},
    "demand_with_lot.csv": {"press": 210},
    "actual_hours_log.csv": {"saw": 7.5},
    "long_durations.ods": {"times": [1.5, 36, 24, 0.025]},
    "machine_hours_duration.xlsx": {"hours": {1600}},
    "hidden.xlsx": {"says": "2 hidden rows.*'Machines' is hidden"},
    "sap_base_quantity.csv": {"each time": {0.005}},
    "sap_units.csv": {"each time": {0.1}},
    "sap_deleted.csv": {"first route": "SAW MILL DRILL", "size": (4, 2), "says": "deleted"},
    "odoo_default_sequence.csv": {"first route": "Saw Drill Booth"},
    "odoo_workorders.csv": {"each time": {0.1}},
    "xes_pairs.csv": {"first route": "Saw Mill Drill", "times": [2, 3, 2, 2, 3, 2]},
    "yyyymmdd.csv": {"first route": "Saw Mill Drill"},
    "count_named_machines.csv": {"copies": 18},
    "hours_by_shift.csv": {"hours": {4000}},
    "places_by_case.csv": {"says": "places look alike.*the units"},
    "monthly_demand.csv": {"volume": 3056, "says": "sum of"},
    "orders_with_route_code.csv": {"volume": 1000},
    "bom_orders.csv": USUAL,
    "typed_demand.csv": {"first route": "saw1/saw2 lathe", "first time": 3600, "says": "group"},
    "unit_loads.csv": USUAL,
    "spaces_in_brackets.csv": {"size": (4, 3), "first route": "1/2 0/2/3", "says": "choice"},
}
# These rows have tests of their own below.
OTHERS = {"times_with_blank_headers.xlsx", "wrong_sheet_matrix.xlsx"}


def cases(*rules):
    with (DATA / "exports.csv").open() as file:
        for row in (row for row in csv.DictReader(file) if row["rule"] in rules):
            flags = shlex.split(row["with"])
            yield row["file"], flags, [row["file"], *(f for f in flags if ".csv" in f)][-1]


def keywords(flags):
    return {f[2:].replace("-", "_"): v for f, v in zip(flags[::2], flags[1::2], strict=True)}


def test_every_export_meets_its_rule(monkeypatch):
    monkeypatch.chdir(EXPORTS)
    for file, flags, subject in cases("read", "ask", "warn"):
        if subject not in OTHERS:
            plant, right = cfp.read_plant(file, **keywords(flags)), dict(RIGHT[subject])
            said = " ".join(plant.warnings)
            assert re.search(right.pop("says", "^$"), said), subject
            assert not any(flag in said for flag in flags if flag.startswith("--")), subject
            assert right.items() <= facts(plant).items(), subject


def test_the_matrices_and_the_refusals(cli):
    times = cfp.read(EXPORTS / "times_with_blank_headers.xlsx")
    assert (times.shape, times.ones) == ((3, 3), 6)
    assert "no header" in times.warnings[0]
    said = " ".join(cfp.read(EXPORTS / "wrong_sheet_matrix.xlsx").warnings)
    assert "--sheet machine" in said
    assert "--sheet qty" in said
    for command in ("plant", "inspect"):
        status, *texts = cli(command, EXPORTS / "pair_flows.json")
        assert status == 2
        assert "no file of ours" in "".join(texts)
    with pytest.raises(cfp.InputError, match="cell F2: '#N/A'"):
        cfp.read_plant(EXPORTS / "error_times.xlsx")


def test_the_offered_option_reads_the_table_beside_another():
    path = EXPORTS / "tables_side_by_side.xlsx"
    plant = cfp.read_plant(path, machine_column="Res Code", repeated_steps="once")
    assert routes_of(plant) == {"hub": "saw lathe drill"}


def test_the_join_and_the_bill_of_materials(tmp_path):
    (tmp_path / "a.toml").write_text(f"""[routings]
        file = '{EXPORTS / "steps.csv"}'
        join = [{{ file = '{EXPORTS / "step_machines.csv"}', on = {{ step = "step" }} }}]
        time_unit = "minutes"
        columns = {{ part = "route", machine = "machine", sequence = "position", time = "minutes" }}
    """)
    joined = cfp.read_plant(tmp_path / "a.toml")
    assert joined.parts[0].routes == [[{"saw": 0.1}, {"lathe": 0.1, "drill": 0.2}, {"drill": 0.1}]]
    files = {"bom": EXPORTS / "bill_of_materials.csv", "demand": EXPORTS / "demand_of_boxes.csv"}
    plant = cfp.read_plant(EXPORTS / "base.csv", **files)
    assert sorted(zip(routes_of(plant).values(), volumes_of(plant).values(), strict=True)) == [
        ("drill press", 300),
        ("lathe press", 200),
        ("press brake weld", 100),
        ("press weld", 100),
        ("saw lathe", 200),
        ("saw lathe drill", 300),
        ("weld press", 100),
    ]


def assert_drafted_alike(cli, folder, source, flags=()):
    """Gives the number of readings that were compared."""
    project, compared = folder / "draft.toml", 0
    project.unlink(missing_ok=True)
    cli("inspect", source, *flags, "--out", project)
    own = keywords(flags)
    shared = {key: value for key, value in own.items() if key not in ("machines", "demand")}
    for read, options in ((cfp.read, shared), (cfp.read_plant, own)):
        try:
            direct = read(source, **options)
        except cfp.InputError:
            continue
        assert read(project).fingerprint == direct.fingerprint, source
        compared += 1
    return compared


def test_each_exports_draft_reads_to_the_same_fingerprint(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(EXPORTS)
    for file, flags, _ in cases("read", "ask", "warn"):
        assert assert_drafted_alike(cli, tmp_path, file, flags)


@pytest.mark.long
def test_every_tables_draft_reads_to_the_same_fingerprint(cli, tmp_path):
    files = [*DATA.rglob("*.*"), *(ROOT / "instances" / "examples").iterdir()]
    tables = [path for path in files if path.suffix not in (".md", ".pdf") and path.is_file()]
    assert sum(assert_drafted_alike(cli, tmp_path, path) for path in tables) > 300
