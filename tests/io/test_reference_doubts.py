"""Each table that once misled the reader is read right, or is doubted with advice that is."""

import csv
import re
import shlex

import pytest

import cfp
from support.data import DATA, needs_data
from support.exports import routes_of, volumes_of

pytestmark = needs_data
DOUBTS = DATA / "doubts"
ADVICE = re.compile(r"set --([\w-]+) ('[^']*'|[^\s;]*[^\s.;])")
EACH_ONE = {"volume": 4, "each time": {0.1}}
# By the file that the row is about. "says" is in the first warning.
RIGHT = {
    "overlapping_log.csv": {"moved": 200, "first time": 0.1},
    "overlapping_log_no_counts.csv": {"moved": 600, "says": "150 with --revisits merge"},
    "log_unknown_lot_column.csv": {"machines": 4, "volume": 300, "first time": 0.0125},
    "single_step_batch_log.csv": {"moved": 0, "volume": 680, "says": "No route has two steps"},
    "step_numbers_unsorted_with_ties.csv": {"first route": "902 903/904 901"},
    "operation_name_beats_machine_zh.csv": {"machines": 5, "parts": 3},
    "header_word_inside_other_header.csv": {"machines": 3, "parts": 3},
    "material_is_raw_stock.csv": {"parts": 4, "volume": 175, "first time": 0.05},
    "capacity_is_count.machines.csv": {"first machine": (3, 15), "says": "number of copies"},
    "chart_blank_corner.xlsx": {"machines": 11, "parts": 19, "volume": 6085},
    "chart_with_note_beside.xlsx": {"machines": 5, "parts": 7, "volume": 50},
    "routes_as_columns_beside_part_list.csv": {"says": "no machines.*DataFrame"},
    "nanosecond_times.csv": {"routes": {"saw mill wash"}},
    "thirty_hours.xlsx": {"each time": {30}},
    "erpnext_work_orders.csv": {"volume": 1000, "each time": {0.1}},
    "erpnext_bom.csv": EACH_ONE,
    "erpnext_labels.csv": EACH_ONE,
    "odoo_bom.csv": {"volume": 4, "first time": 0.1},
    "odoo_labels.csv": {"parts": 4, "volume": 400, "each time": {0.1}},
    "sap_sequences.csv": {"says": "'PLNFL'.*parallel or alternative.*Part 'A'"},
}
# These are right once the first warning's option is set.
ADVISED = {
    "log_unknown_lot_column.csv",
    "header_word_inside_other_header.csv",
    "material_is_raw_stock.csv",
}
# These have tests of their own below.
REFUSED = {
    "sorted_by_work_centre_no_sequence.csv",
    "route_as_json_in_cell.csv",
    "matrix_o_is_yes_x_is_no.csv",
    "demand_scenarios.csv",
    "demand_two_years.csv",
}


def facts(plant):
    routes = [(part.volume, part.routes[0]) for part in plant.parts]
    first = next(iter(plant.machines.values()))
    return {
        "machines": len(plant.machines),
        "parts": len(plant.parts),
        "volume": sum(volumes_of(plant).values()),
        "moved": sum(volume * (len(route) - 1) for volume, route in routes),
        "routes": set(routes_of(plant).values()),
        "first route": next(iter(routes_of(plant).values())),
        "first time": round(max(routes[0][1][0].values()), 6),
        "each time": {round(max(step.values()), 6) for _, route in routes for step in route},
        "first machine": (first.count, first.hours),
    }


def test_every_row_meets_its_rule(monkeypatch):
    monkeypatch.chdir(DOUBTS)
    with (DATA / "doubts.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        flag, _, value = row["with"].partition(" ")
        subject = value if value.endswith(".csv") else row["file"]
        if subject in REFUSED:
            continue
        options = {flag[2:]: value if subject == value else float(value)} if flag else {}
        plant, right = cfp.read_plant(row["file"], **options), dict(RIGHT[subject])
        if subject in ADVISED:
            option, column = ADVICE.search(plant.warnings[0]).groups()
            plant = cfp.read_plant(subject, **{option.replace("-", "_"): shlex.split(column)[0]})
        if "says" in right:
            assert re.search(right.pop("says"), plant.warnings[0]), subject
        assert right.items() <= facts(plant).items(), subject


@pytest.mark.parametrize("event", ["", 'event = "TXNKIND"'])
def test_a_start_and_a_finish_count_their_pieces_once_in_a_project(tmp_path, event):
    (tmp_path / "a.toml").write_text(f"""[routings]
        file = '{DOUBTS / "log_unknown_lot_column.csv"}'
        volume_for = "row"
        [routings.columns]
        part = "PRODUCTNAME"
        order = "CARRIERNAME"
        machine = "STATIONNAME"
        sequence = "TASKDATE"
        volume = "CARRIERPCS"
        {event}""")
    found = facts(cfp.read_plant(tmp_path / "a.toml"))
    assert (found["volume"], found["first time"]) == (300, 0.0125)


def test_rows_sorted_by_machine_are_a_matrix_but_no_plant():
    path = DOUBTS / "sorted_by_work_centre_no_sequence.csv"
    with pytest.raises(
        cfp.InputError, match=r"'Promise_Date' is the same.*sorted by 'Work Center'"
    ):
        cfp.read_plant(path)
    assert cfp.read(path).shape == (7, 5)


@pytest.mark.parametrize(
    "options", [{}, {"machine_column": "routing"}, {"layout": "routes", "machine_column": 4}]
)
def test_json_in_a_cell_is_refused_whatever_is_set(options):
    with pytest.raises(cfp.InputError, match=r"line 2, column 4.*JSON.*DataFrame$"):
        cfp.read_plant(DOUBTS / "route_as_json_in_cell.csv", **options)


def test_rings_beside_crosses_are_asked_about():
    path = DOUBTS / "matrix_o_is_yes_x_is_no.csv"
    with pytest.raises(cfp.InputError, match="set --mark o or --mark x"):
        cfp.read(path)
    instance = cfp.read(path, mark="o")
    assert (instance.shape, instance.ones) == ((4, 5), 10)
    with pytest.raises(cfp.InputError, match="order"):
        cfp.read_plant(path, mark="o")


@pytest.mark.parametrize("file", ["demand_scenarios.csv", "demand_two_years.csv"])
def test_scenarios_and_years_are_asked_about(file):
    tables = DATA / "exports" / "base.csv", None, DOUBTS / file
    with pytest.raises(cfp.InputError, match="choose one with --demand-column"):
        cfp.read_plant(*tables)
    volumes = [facts(cfp.read_plant(*tables, demand_column=n))["volume"] for n in (2, 3)]
    assert volumes == [1000, 1500]
