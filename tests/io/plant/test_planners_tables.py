"""What planners keep beside plain routings, and the checks on what was made of it."""

import os
import re
import subprocess
import sys

import pandas as pd
import pytest

import cfp
from support.exports import hours_of, routes_of, volumes_of
from support.sheets import write_workbook

STEPS = "Part,Step,Machine\nrod,1,saw\nrod,2,mill\narm,1,press\narm,2,weld\n"


def repeated(others):
    """The steps, with the first three again on other machines."""
    header, *rows = STEPS.split()
    again = [f"{row.rpartition(',')[0]},{other}" for row, other in zip(rows, others, strict=False)]
    return "\n".join([header, *sorted(rows + again)])


def said(plant):
    return " ".join(plant.warnings)


@pytest.mark.parametrize(
    ("header", "cells", "hours"),
    [
        ("Std time (min)", "30", 0.5),
        ("Output (pcs/h)", "4", 0.25),
        ("Parts per minute", "2", 1 / 120),
        ("Hours per 100", "50", 0.5),
        ("Run time (s),Base quantity", "7200,4", 0.5),
        ("VGE01,VGW01,VGE02,VGW02", "H,1,MIN,30", 1.5),
        ("Run time,UoM", "90,min", 1.5),
        ("Duration", "PT1H30M", 1.5),
    ],
)
def test_a_units_hours(read, header, cells, hours):
    plant = read(f"Part,Machine,{header}\nrod,saw,{cells}\nrod,mill,{cells}\n", hours=100)
    assert (hours_of(plant, "saw"), plant.warnings) == (pytest.approx(hours), ())


def test_a_row_for_each_component_is_one_operation_with_or_without_step_numbers(read):
    for step in ("Op", "Remark"):
        rows = "".join(f"rod,{n},{m},2,{c}\n" for n, m in enumerate(["saw", "mill"]) for c in "xyz")
        plant = read(f"Part,{step},Machine,Hours,Component\n{rows}")
        assert (routes_of(plant), hours_of(plant, "saw")) == ({"rod": "saw mill"}, 2)


def test_routing_versions_are_whole_routes_even_under_an_unknown_header(read):
    rows = "rod,1,saw,k\nrod,1,laser,q\nrod,2,mill,k\nrod,2,lathe,q\narm,1,press,k\narm,2,weld,k\n"
    plant = read(f"Part,Step,Machine,Zzq\n{rows}")
    assert routes_of(plant)["rod"] == "saw mill | laser lathe"
    assert "'Zzq' tells a part's routes apart" in said(plant)


def test_deleted_rows_and_outside_steps_leave_the_route(read):
    rows = "rod,1,saw,\nrod,2,old,yes\nrod,3,,\nrod,4,mill,no\n"
    plant = read(f"Part,Step,Machine,Deleted\n{rows}")
    assert routes_of(plant) == {"rod": "saw mill"}
    assert re.search("done outside.*marks deleted", said(plant))


def test_events_are_paired_and_others_left_out(read):
    events = [
        ("saw", "schedule", 7),
        ("saw", "START", 8),
        ("saw", "COMPLETE", 9),
        ("mill", "START", 9),
    ]
    rows = "".join(f"c,{m},{kind},2024-05-01 {hour:02}:00\n" for m, kind, hour in events)
    plant = read(f"Case,Activity,Event,Timestamp\n{rows}c,mill,COMPLETE,2024-05-01 12:00\n")
    assert plant.parts[0].routes == [[{"saw": 1}, {"mill": 3}]]


@pytest.mark.parametrize(
    ("cells", "route"),
    [
        (["[1 2]", "3"], "1/2 3"),
        (["['saw 1' 'saw 2']", "['mill']"], "saw 1/saw 2 mill"),
        (["[Big saw]", "[Old mill]"], "Big saw Old mill"),
    ],
)
def test_brackets_may_part_machines_by_spaces(read, cells, route):
    rows = "".join(f"rod,{n},{cell}\n" for n, cell in enumerate(cells))
    assert routes_of(read(f"Part,Step,Machine\n{rows}")) == {"rod": route}


def test_hours_multiply_out_and_months_add_up(read):
    machines = "Machine,Hours per day,Days per week,Weeks\nsaw,7.5,5,40\nmill,16,5,40\n"
    demand = "Item,2025-01,2025-02\nrod,5,\narm,1,2\n"
    plant = read(STEPS, machines=machines, demand=demand)
    assert (plant.machines["saw"].hours, volumes_of(plant)) == (1500, {"rod": 5, "arm": 3})
    assert "for that period" not in said(plant)


def test_a_side_tables_key_is_the_column_that_matches(read):
    plant = read(STEPS, demand="Product,Kx,Qty\nP1,rod,7\nP2,arm,9\n")
    assert volumes_of(plant) == {"rod": 7, "arm": 9}


def test_none_turns_off_a_sheet(tmp_path):
    sheets = {
        "Machines": [["Machine", "Count"], ["saw", 3]],
        "Demand": [["Part", "Qty"], ["rod", 9]],
    }
    path = write_workbook(tmp_path / "a.xlsx", Ops=[r.split(",") for r in STEPS.split()], **sheets)
    assert cfp.read_plant(path).machines["saw"].count == 3
    plant = cfp.read_plant(path, machines="none", demand="none")
    assert (plant.machines["saw"].count, volumes_of(plant)["rod"], plant.warnings) == (1, 1, ())


def test_a_bill_passes_demand_through_parts_that_have_no_route(read):
    bom = "Parent,Component,Qty\ncart,arm,2\narm,kit,3\nkit,rod,2\nkit,bolt,8\narm,rod,1\n"
    plant = read(STEPS, bom=bom, demand="Part,Demand\ncart,5\nrod,4\n")
    assert volumes_of(plant) == {"rod": 74, "arm": 10, "rod > arm": 70}
    assert (routes_of(plant)["rod > arm"], plant.warnings) == ("mill press", ())


def test_a_link_between_copies_is_said_to_be_routed_by_itself(read):
    plant = read(STEPS, bom="Parent,Component,Qty\narm,rod,2\n", machines="Machine,Count\nmill,2\n")
    assert volumes_of(plant) == {"rod": 2, "arm": 1, "rod > arm": 2}
    assert "routed by itself" in said(plant)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("arm,rod,1\nrod,kit,1\nkit,arm,1\n", "has a loop: 'arm' > 'rod' > 'kit' > 'arm'"),
        ("arm,kit,1e7\nkit,rod,1e7\n", "'rod' is over the limit"),
        ("arm,rod,\n", "line 2, column 3: the quantity is missing"),
        ("cart,kit,1\n", "no part of the bill of materials is in the routings"),
    ],
)
def test_a_bad_bill_is_refused(read, rows, cause):
    with pytest.raises(cfp.InputError, match=cause):
        read(STEPS, bom=f"Parent,Component,Qty\n{rows}")


def test_a_bill_of_any_depth_is_read_and_one_with_too_many_flows_is_refused(read):
    chain = "".join(f"k{n},k{n + 1},1\n" for n in range(5000))
    plant = read(STEPS, bom=f"Parent,Component,Qty\narm,k0,1\n{chain}k5000,rod,3\n")
    assert volumes_of(plant)["rod > arm"] == 3
    parts = "".join(f"{side}{n},1,saw\n" for side in "ab" for n in range(800))
    wide = "".join(f"a{n},kit,1\nkit,b{n},1\n" for n in range(800))
    with pytest.raises(cfp.InputError, match="over 500,000 flows"):
        read(STEPS + parts, bom=f"Parent,Component,Qty\n{wide}")


def test_a_from_to_list_and_its_chart_are_one_plant(read):
    listed = read("Source,Target,Trips\nsaw,mill,4\nsaw,mill,1\nmill,mill,9\nmill,oven,2.5\n")
    chart = read(",saw,mill,oven\nsaw,-,5,\nmill,0,9,2.5\noven,,,\n")
    assert listed.fingerprint == chart.fingerprint
    assert volumes_of(chart) == {"saw > mill": 5, "mill > oven": 2.5}
    assert cfp.solve_plant(chart, limits=cfp.Limits(max_machines=2)).value == 2.5


def test_a_flow_that_is_no_number_and_routings_with_no_machine_are_refused(read):
    with pytest.raises(cfp.InputError, match="line 3, column 3: 'some'"):
        read("From,To,Volume\nsaw,mill,4\nmill,oven,some\n")
    with pytest.raises(cfp.InputError, match="no part has an operation"):
        read("Part,Step,Machine\nrod,1,\nrod,2,\n")


def test_frames_are_read_with_their_columns_by_role():
    frame = pd.DataFrame({"WC": [10, 20, 10, 30], "Thing": list("aabb"), "N": [2.0, None, 3, 3]})
    machines = pd.DataFrame({"Copies": [2, 1, 1]}, pd.Index([10, 20, 30], name="Code"))
    columns = {"part": "Thing", "machine": "WC", "volume": "N", "machines": {"machine": "Code"}}
    plant = cfp.read_plant(frame, machines=machines, columns=columns)
    assert (routes_of(plant), volumes_of(plant)) == ({"a": "10 20", "b": "10 30"}, {"a": 2, "b": 3})
    assert plant.machines["10"].count == 2
    assert cfp.read(frame, columns={"part": "Thing", "machine": "WC"}).shape == (3, 2)
    with pytest.raises(cfp.InputError, match=r"unknown role 'prat' \(did you mean 'part'"):
        cfp.read_plant(frame, columns={"prat": "Thing"})


@pytest.mark.parametrize(
    ("routings", "options", "doubt"),
    [
        ("Part,Machine\nrod,saw\narm,mill\n", {}, "No route has two steps"),
        ("Part,Machine,Qty\nrod,saw,0\nrod,mill,0\n", {}, "volume of 0"),
        (repeated("abc"), {}, "alternatives of most steps"),
        (repeated(["Ann"] * 3), {}, "'Ann' an alternative at most steps"),
        ("Part,Machine,Hours\nrod,saw,90\nrod,mill,1\n", {"hours": 10}, "9 times the 10"),
        ("Part,Machine,Zq\nrod,saw,9.5\nrod,mill,1\n", {"hours": 10}, "--time-column Zq"),
        ("Part,Machine,Zq\nrod,saw,70\nrod,mill,70\narm,saw,5\n", {}, "--volume-column Zq"),
        (STEPS, {"machines": "Machine,Zq\nsaw,2\n"}, "'Zq' was not used"),
        (STEPS, {"machines": "Machine,Type\nsaw,Cut\npress,cut\n"}, "types look alike"),
    ],
)
def test_a_check_stands_beside_a_verdict_that_says_as_read(read, routings, options, doubt):
    text = str(cfp.solve_plant(read(routings, **options)))
    assert re.search(r"Proven (best|impossible) as read", text.splitlines()[0])
    assert re.search(f"Warning: .*{doubt}", text)


def test_no_message_advises_an_option_that_is_set(read):
    rows = "Order,Part,Machine,Qty\no,rod,saw,4\no,rod,mill,3\n"
    with pytest.raises(cfp.InputError, match="has 3 here") as refusal:
        read(rows, order_column="Order", volume_column="Qty")
    assert "--order-column" not in str(refusal.value)
    plant = read(repeated("abc"), repeated_steps="alternatives")
    assert "--repeated-steps" not in said(plant)


def test_a_language_is_added_by_a_data_file_alone(tmp_path):
    (tmp_path / "fi.toml").write_text('[words]\npart = "nimike"\nmachine = "kone"\n', "utf-8")
    (tmp_path / "a.csv").write_text("Kone,Nimike\nsaha,akseli\nsorvi,akseli\n")
    script = "import cfp; found = cfp.read('a.csv'); print(found.machines, found.warnings)"
    environment = os.environ | {"CFP_VOCABULARY": str(tmp_path)}
    output = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, env=environment)
    assert output.decode().strip() == "('saha', 'sorvi') ()"
