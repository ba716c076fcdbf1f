"""`cfp plant`, and what the other commands do for a plant."""

import json
from pathlib import Path

import openpyxl
import pytest

import cfp
from cfp.models.raw_highs import new_highs, run_highs
from support.data import DATA, ROOT, needs_data

SAVED = ROOT / "tests" / "fixtures" / "format-1"


@pytest.fixture
def shop(cli):
    """Two lathes serve two families, but one lathe has hours for only 15 of its family's 20."""
    Path("r.csv").write_text("Part,Route,Hours\naxle,L1>grinder,1-1\nhub,L2>mill,1-1\n")
    Path("m.csv").write_text(
        "Machine,Type,Hours,Today\nL1,lathe,15,Turning\nL2,lathe,15,Turning\ngrinder,,,Hall\nmill,,,Hall\n"
    )
    Path("d.csv").write_text("Part,Quantity\naxle,20\nhub,10\n")
    return ["r.csv", "--machines", "m.csv", "--demand", "d.csv"]


def test_plant_sets_the_layout_against_todays(cli, shop):
    status, text, _ = cli("plant", *shop)
    assert status == 0
    assert text.startswith(
        "This layout moves 5 units between its 2 cells, 83% less than today's layout (30). Proven "
        "best"
    )
    result = json.loads(cli("plant", *shop, "--buy", 1, "--max-machines", 3, "--json")[1])
    assert (result["value"], result["bought"]) == (0, {"lathe": 1})
    assert cli("plant", *shop, "--apart", "L1,mill")[0] == 2
    assert cli("plant", *shop, "--out", "m.csv")[0] == 2


def test_a_saved_plant_and_result_with_places_and_trips_still_open(cli):
    status, text, _ = cli("evaluate", SAVED / "floor.json", SAVED / "floor-result.json", "--json")
    saved, again = json.loads((SAVED / "floor-result.json").read_text()), json.loads(text)
    assert (status, again["certificate_check"]) == (0, "optimal")
    for field in ("value", "relocate", "max_load", "count", "cells"):
        assert again[field] == saved[field]
    assert again["relocations"] == [each | {"cost": None} for each in saved["relocations"]]


def test_no_layout_is_status_3_and_still_has_a_report(cli, shop):
    status, text, _ = cli(
        "plant", *shop, "--hours", 5, "--out", "p.html", "--out", "p.xlsx", "--out", "p.png"
    )
    assert (status, Path("p.html").exists(), Path("p.png").exists()) == (3, True, False)
    assert "'grinder' needs 20 hours and has 5" in text


def test_inspect_shows_the_tables_and_a_shortage(cli, shop):
    status, text, _ = cli("inspect", *shop, "--hours", 5)
    assert status == 0
    for line in (
        "lathe: count 2 (L1, L2), 15 hours a copy, today in Turning",
        "run time",
        "15 short",
    ):
        assert line in text
    assert json.loads(cli("inspect", SAVED / "works.json", "--json")[1])["counts"]["parts"] == 2


def test_an_edited_placement_is_scored_with_its_best_flows(cli, shop):
    cli("plant", *shop, "--out", "p.xlsx")
    book = openpyxl.load_workbook("p.xlsx")
    for name, cell, *_ in book["Placement"].iter_rows(min_row=2):
        cell.value = {"L2": "A", "grinder": "A", "mill": "A", "L1": "B"}[name.value]
    book.save("p.xlsx")
    result = json.loads(cli("evaluate", *shop, "p.xlsx", "--json")[1])
    assert (result["value"], [cell["names"] for cell in result["cells"]]) == (15, [["L2"], ["L1"]])
    assert cli("evaluate", *shop, "p.xlsx", "--max-machines", 2)[0] == 3
    assert (
        json.loads(cli("plant", *shop, "--max-machines", 3, "--start", "p.xlsx", "--json")[1])[
            "start"
        ]["value"]
        == 15
    )


def test_a_placement_that_lacks_a_machine_has_no_value(cli, shop):
    Path("p.csv").write_text("Machine,Cell\nlathe,1\nlathe,1\nmill,2\n")
    status, text, _ = cli(
        "evaluate", *shop, "p.csv", "--out", "p.html", "--out", "p.png", "--out", "p.xlsx"
    )
    assert (status, "'grinder' is placed 0 times" in text, "Moved" in text) == (3, True, False)


@pytest.mark.parametrize(
    ("edit", "status", "message"),
    [
        (lambda saved: saved, 0, "moves 5 units"),
        (lambda saved: saved.update(value=1), 0, "The file says 1, but its flows move 5"),
        (
            lambda saved: saved["flows"][0].update(volume=3),
            3,
            "the flows of 'axle' add up to 8, not 20",
        ),
        (
            lambda saved: saved["flows"][1]["steps"][0].update(cell=1),
            3,
            "'lathe' needs 20 hours and has 15",
        ),
        (
            lambda saved: saved["flows"][0]["steps"][1].update(cell=2),
            3,
            "'grinder' in cell 2, which has none",
        ),
        (
            lambda saved: saved["flows"][0]["steps"].pop(),
            2,
            "flows.0.steps: the route has 2 operations",
        ),
        (
            lambda saved: saved["flows"][0]["steps"][1].update(machine="mill"),
            2,
            "'mill' cannot do it",
        ),
    ],
)
def test_a_saved_result_is_rechecked_from_its_flows(cli, edit, status, message):
    saved = json.loads((SAVED / "layout.json").read_text())
    edit(saved)
    Path("p.json").write_text(json.dumps(saved))
    found, *texts = cli("evaluate", SAVED / "works.json", "p.json")
    assert (found, message in "".join(texts), "Proven" in texts[0]) == (status, True, False)


@pytest.mark.parametrize("plant", ["works.json", "works.xlsx"])
@pytest.mark.parametrize("layout", ["layout.json", "layout.xlsx", "layout.csv"])
def test_files_of_format_1_open(cli, plant, layout):
    assert "moves 5 units" in cli("evaluate", SAVED / plant, SAVED / layout)[1]


def test_generate_writes_a_plant_and_its_design(cli):
    assert cli("generate", "plant", "--machines", 12, "--parts", 20, "--out", "g.xlsx")[0] == 0
    assert cli("evaluate", "g.xlsx", "g.design.json")[0] == 0


@pytest.mark.parametrize("file", ["m.lp", "m.mps"])
def test_the_exported_model_has_the_least_volume_as_its_optimum(cli, shop, file):
    assert cli("export", *shop, "--out", file)[0] == 0
    highs = new_highs(1)
    highs.readModel(file)
    run_highs(highs)
    assert highs.getObjectiveValue() == pytest.approx(5)


@needs_data
@pytest.mark.long
def test_solve_says_beside_its_verdict_when_the_best_score_is_no_floor_plan(cli):
    log = DATA / "plants" / "production_log.csv"
    caution = cli("solve", log, "--out", "p.html")[1].splitlines()[1]
    assert caution.startswith(
        "The best score is no floor plan: one cell has 88% of the work, and 2 cells have no"
    )
    assert caution.endswith(f"cfp plant {log}")
    assert caution in Path("p.html").read_text()


def test_the_caution_needs_a_cause_and_names_no_command_without_routes():
    assert cfp.solve(cfp.read("demo")).caution is None
    caution = cfp.solve([[1, 1, 1, 0], [1, 1, 1, 0], [0, 0, 0, 1]]).caution
    assert caution == "The best score is no floor plan: one cell has 86% of the work."
