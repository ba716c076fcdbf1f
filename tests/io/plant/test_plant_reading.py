"""Routings, times, and the machines and demand tables."""

import pytest

import cfp
from support.data import DATA, needs_data
from support.plants import ROUTINGS
from support.sheets import write_workbook

LOG = (
    "Order,Part,Machine,Quantity,Start,End\n"
    "w1,axle,saw,10,2024-03-01 08:00,2024-03-01 09:00\n"
    "w1,axle,saw,10,2024-03-01 10:00,2024-03-01 11:00\n"
    "w1,axle,lathe,10,2024-03-01 12:00,2024-03-01 17:00\n"
    "w2,axle,lathe,30,2024-03-02 08:00,2024-03-02 11:00\n"
    "w3,hub,mill,5,2024-03-02 08:00,2024-03-02 09:00\n"
)


def hours_of(part):
    return [round(hours, 9) for route in part.routes for step in route for hours in step.values()]


@pytest.mark.parametrize(
    ("header", "cells", "options", "hours", "warning"),
    [
        ("Run time (min)", ("6", "30"), {}, [0.1, 0.5], ""),
        ("CycleTimeSec", ("360", "1800"), {}, [0.1, 0.5], ""),
        ("Hours per 100", ("10", "50"), {}, [0.1, 0.5], ""),
        ("Time", ("6", "30"), {"time_unit": "minutes"}, [0.1, 0.5], ""),
        ("Time", ("6", "30"), {}, [6, 30], "names no unit"),
        ("Time", ("6 min", "0.5 h"), {}, [0.1, 0.5], ""),
        ("Duration", ("0:06", "00:30:00"), {}, [0.1, 0.5], ""),
        ("Time;Unit", ("6;MIN", "0,5;H"), {}, [0.1, 0.5], ""),
        ("Minutes", ("6", ""), {}, [0.1, 0], "1 row with no time"),
        ("Lead time (h);Run (h)", ("40;0,1", "80;0,5"), {}, [0.1, 0.5], ""),
        ("Run (min);Setup (h);Demand", ("6;1;100", "30;2;100"), {}, [0.11, 0.52], ""),
        ("Run (min);Setup (h);Demand;Lot size", ("6;1;100;10", "30;2;100;"), {}, [0.2, 0.7], ""),
        ("Minutes per lot;Demand;Lot size", ("60;100;10", "300;100;10"), {}, [0.1, 0.5], ""),
        ("Std A;Std B", ("1;2", "3;4"), {"time_column": "Std B"}, [2, 4], ""),
        ("Weight", ("1", "3"), {}, [0, 0], "they limit nothing"),
        ("Minutes", ("x", "3"), {"time_column": "none"}, [0, 0], ""),
    ],
)
def test_times_come_out_in_hours_a_unit(read, header, cells, options, hours, warning):
    text = f"Part;Step;Machine;{header}\naxle;10;saw;{cells[0]}\naxle;20;lathe;{cells[1]}\n"
    plant = read(text, hours=100, **options)
    assert hours_of(plant.parts[0]) == hours
    assert [warning in text for text in plant.warnings] == [True] * bool(warning)


@pytest.mark.parametrize(
    "text",
    [
        "Part,Route,Times (min)\naxle,saw-lathe-saw,6-30-12\nhub,lathe-mill,1-2\n",
        'Part,Route,Times (min)\naxle,"saw,lathe,saw","6,30,12"\nhub,"lathe,mill","1,2"\n',
        "Part,Machine 1,Time 1 (min),Machine 2,Time 2 (min),Machine 3,Time 3 (min)\n"
        "axle,saw,6,lathe,30,saw,12\nhub,lathe,1,mill,2,,\n",
        "Part,Route\naxle,M1(0.1) M2(0.5) M1(0.2)\nhub,M2(1) M3(2)\n",
    ],
)
def test_a_route_in_one_row_has_a_time_for_each_step(read, text):
    assert hours_of(read(text, hours=100).parts[0]) == [0.1, 0.5, 0.2]


@pytest.mark.parametrize(
    ("text", "routes"),
    [
        (
            "Part,Step,Machine,Hours\na,1,M1,1\na,1,M2,2\na,2,M3,3\n",
            [[{"M1": 1, "M2": 2}, {"M3": 3}]],
        ),
        ("Part,Step,Machine,Hours\na,1,M1/M2,1/2\na,2,M3,3\n", [[{"M1": 1, "M2": 2}, {"M3": 3}]]),
        ("Part,Step,Machine,Hours\na,1,M1/M2,1\na,2,M3,3\n", [[{"M1": 1, "M2": 1}, {"M3": 3}]]),
        ("Part,Alternative,Route\na,1,M1 M2\na,2,M3\n", [[{"M1": 0}, {"M2": 0}], [{"M3": 0}]]),
    ],
)
def test_alternatives(read, text, routes):
    assert read(text).parts[0].routes == routes


def test_each_order_of_a_log_keeps_its_route_and_shares_the_demand(read):
    parts = read(LOG).parts
    assert [(p.name, p.volume, hours_of(p)) for p in parts] == [
        ("axle / w1", 10, [0.2, 0.5]),
        ("axle / w2", 30, [0.1]),
        ("hub", 5, [0.2]),
    ]
    parts = read(LOG, demand="Part,Quantity\naxle,300\nhub,1\naxle,100\n").parts
    assert [(p.volume, hours_of(p)) for p in parts] == [(100, [0.2, 0.5]), (300, [0.1]), (1, [0.2])]


def test_the_machines_table_gives_copies_types_places_and_shared_machines(read):
    table = (
        "Our "
        "machines\n\nMachine;Type;Count;Hours;Today;Shared\nSAW;;;;Stores;yes\nL1;lathe;;1.800,5;North;\n"
        "L2;lathe;;1.800,5;South;no\nmill;milling;2;900;North;\nold mill;milling;1;;South;\n"
    )
    plant = read(machines=table, hours=50)
    assert plant.to_dict()["machines"] == {
        "lathe": {"count": 2, "hours": 1800.5, "today": ["North", "South"], "names": ["L1", "L2"]},
        "mill": {"count": 2, "hours": 900, "today": "North", "type": "milling"},
        "old mill": {"count": 1, "hours": 50, "today": "South", "type": "milling"},
    }
    assert [p.routes for p in plant.parts] == [
        [[{"lathe": 0.5}]],
        [[{"lathe": 0.2}, {"mill": 0.05, "old mill": 0.05}]],
    ]
    assert plant.warnings == ()


@pytest.mark.parametrize(
    ("header", "warning"),
    [
        ("Group", "each other's operations"),
        ("Hours per week", "whole demand"),
        ("Cost", "not used"),
    ],
)
def test_a_doubtful_column_of_the_machines_table_is_mentioned(read, header, warning):
    plant = read(machines=f"Machine,{header}\nsaw,1\nlathe,2\nmill,3\n")
    assert [warning in text for text in plant.warnings] == [True]


def test_a_listed_machine_is_one_name_whatever_it_holds(read):
    plant = read("Part,Machine\na,M1/M2\na,M3\nb,M1\n", machines="Machine\nM1/M2\nM3\nM1\n")
    assert (plant.parts[0].routes, plant.warnings) == ([[{"M1/M2": 0}, {"M3": 0}]], ())


def test_labels_that_do_not_match_are_listed_with_the_nearest(read):
    plant = read(
        machines="Machine,Count\nsaw,1\nlahte,2\nmill,1\n", demand="Item,Qty\naxle,5\nhubb,2\n"
    )
    for pair in (
        "'lathe' (nearest: 'lahte')",
        "'lahte' (nearest: 'lathe')",
        "'hubb' (nearest: 'hub')",
    ):
        assert pair in " ".join(plant.warnings)
    assert [part.volume for part in plant.parts] == [5, 0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"machines": "Machine,Count\nsaw,1.5\n"},
            r"machines.csv: line 2: the count must be a whole",
        ),
        (
            {"machines": "Machine,Hours\nsaw,-1\n"},
            r"machines.csv: line 2, column 2: the hours must be 0 or more",
        ),
        (
            {"machines": "Machine,Hours\nsaw,#REF!\n"},
            r"machines.csv: line 2, column 2: .* spreadsheet error",
        ),
        (
            {"machines": "Machine,Hours\nsaw,1,800\n"},
            r"machines.csv: line 2: more cells than the header",
        ),
        ({"machines": "Machine;Hours\nsaw;1,800\n"}, r"line 2, column 2: .* set --decimal"),
        ({"machines": "Machine,Shared\nsaw,maybe\n"}, r"line 2: Shared must be yes, no or blank"),
        ({"machines": "Machine,Count\nsaw,1\nsaw,2\n"}, r"line 3: 'saw' is listed twice"),
        (
            {"machines": "Machine,Count\nsaw,1\n,2\nmill,1\n"},
            r"line 3, column 1: the machine is missing",
        ),
        (
            {"machines": "Machine,Count\npress,1\n"},
            r"no machine of the machines table is in the routings",
        ),
        ({"machines": "a,b\n1,2\n"}, r"machines.csv: a machines table needs a header with Machine"),
        (
            {"demand": "Part,Qty\naxle,many\n"},
            r"demand.csv: line 2, column 2: 'many' is not a number",
        ),
        ({"demand": "Part,Qty\nbolt,1\n"}, r"no part of the demand table is in the routings"),
        (
            {"demand": "Part,Qty in,Qty out\naxle,1,2\n"},
            r"the quantity could be in 'Qty in', 'Qty out'",
        ),
        ({"hours": -1}, "--hours must be a number"),
        ({"time_unit": "days"}, "unknown --time-unit 'days'"),
        ({"exclude": ["press"]}, "--exclude: unknown machine 'press'"),
        (
            {"routings": ROUTINGS.replace("30", "-30"), "hours": 1},
            r"routings.csv: line 3, column 4: a time must be",
        ),
        (
            {"routings": "Part,Route,Hours\na,M1 M2,3\nb,M2 M3,4\n", "hours": 1},
            r"line 2, column 3: 1 time for 2 steps",
        ),
        (
            {"routings": "Part,Machine,Min time,Time\na,M1,1,2\na,M2,3,4\n", "hours": 1},
            "choose with --time-column",
        ),
        ({"routings": "1,0,1\n0,1,1\n1,1,0\n"}, "not in what order"),
    ],
)
def test_a_fault_is_named_with_its_file_and_place(read, options, message):
    with pytest.raises(cfp.InputError, match=message):
        read(**options)


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_the_tables_may_be_sheets_in_any_order(tmp_path, suffix):
    write_workbook(
        tmp_path / f"plant.{suffix}",
        Sheet1=[
            ["Work centre", "No. of machines", "Capacity (h)"],
            ["saw", 2, 90],
            ["mill", 1, 80.5],
        ],
        Orders=[
            ["Order", "Part", "Due", "Qty"],
            ["w1", "axle", "May", 3],
            ["w2", "axle", "June", 4],
        ],
        Plan=[["Part", "Machine", "Hours"], ["axle", "saw", 0.25], ["axle", "mill", 2]],
    )
    plant = cfp.read_plant(tmp_path / f"plant.{suffix}")
    assert plant.to_dict() == {
        "format_version": 1,
        "machines": {"saw": {"count": 2, "hours": 90}, "mill": {"count": 1, "hours": 80.5}},
        "parts": [{"name": "axle", "volume": 7, "routes": [[{"saw": 0.25}, {"mill": 2}]]}],
    }


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
def test_a_written_plant_reads_the_same(tmp_path, suffix):
    data = cfp.instances.planted_plant(12, 30)[0].to_dict()
    data["parts"][0]["routes"].append([{"M01": 1.0}])
    data["machines"]["M01"] |= {"count": 2, "names": ["a", "b"], "today": ["x", "y"]}
    data["machines"]["M02"] |= {"count": 2, "today": ["x", "y"]}
    cfp.write(cfp.read_plant(data), tmp_path / f"plant.{suffix}")
    again = cfp.read_plant(tmp_path / f"plant.{suffix}")
    assert (again.to_dict(), again.warnings) == (data, ())


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"machines": {"B": {}}}, r"parts.0.routes.0.0: unknown machine 'A'"),
        ({"machines": {"A": {"count": 1.5}}}, r"machines.A.count: "),
        ({"machines": {"A": {"huors": 1}}}, r"machines.A.huors: unknown field"),
        ({"parts": [{"name": "p", "routes": [[]]}]}, r"parts.0.routes.0: "),
        ({"format_version": 99}, "a later release"),
    ],
)
def test_a_fault_in_the_json_is_named_by_its_field(change, message):
    with pytest.raises(cfp.InputError, match=message):
        cfp.read_plant(
            {"machines": {"A": {}}, "parts": [{"name": "p", "routes": [[{"A": 1}]]}]} | change
        )


@needs_data
def test_the_real_log_with_each_return_counted_is_the_reference_plant():
    def work(plant):
        return sorted(
            (p.volume, len(p.routes[0]), round(sum(hours_of(p)) * p.volume, 2)) for p in plant.parts
        )

    ours = cfp.read_plant(
        DATA / "plants/production_log.csv",
        DATA / "plants/production_machines.csv",
        revisits="count",
    )
    theirs = cfp.read_plant(DATA / "plants/production_plant.json")
    assert sum(work(ours), ()) == pytest.approx(sum(work(theirs), ()), abs=0.02)
    assert {name: m.count for name, m in ours.machines.items()} == {
        name: m.count for name, m in theirs.machines.items()
    }
