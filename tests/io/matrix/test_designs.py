"""Designs on their way out and back in."""

import json
import re

import openpyxl
import pytest

import cfp
from support.data import DATA, ROOT, needs_data

AWKWARD = ["<script>alert(1)</script>", "=1+1", "$x$", "007", "'quoted", "-", "EMPTY", 'a "b", c']
AWKWARD += ["@me", "#1", "Säge", "[red]x", "<r>x</r>", "Total", "cell"]


@pytest.fixture(scope="module")
def awkward():
    matrix = cfp.instances.planted(len(AWKWARD), len(AWKWARD), 3, between=0.1)[0].matrix
    return cfp.solve(cfp.Instance(matrix, AWKWARD, AWKWARD[::-1]))


@pytest.mark.parametrize("suffix", [".json", ".txt", ".csv", ".xlsx"])
def test_awkward_labels_survive_the_trip_back_in(awkward, tmp_path, suffix):
    awkward.save(tmp_path / f"design{suffix}")
    assert cfp.evaluate(awkward.instance, tmp_path / f"design{suffix}").solution == awkward.solution


def test_an_edited_assignment_sheet_is_scored_and_can_start_a_run(tmp_path):
    instance, path = cfp.read("demo"), tmp_path / "ours.xlsx"
    best = cfp.solve(instance)
    best.save(path)
    book = openpyxl.load_workbook(path)
    for _, label, cell in book["Assignments"].iter_rows():
        if label.value in ("Washer", "Diffuser"):
            cell.value = "wash room"
    book.save(path)
    edited = cfp.evaluate(instance, path)
    assert (("Washer",), ("Diffuser",)) in edited.solution.cells
    restarted = cfp.solve(instance, start=path)
    assert edited.value == restarted.start.value < restarted.value == best.value


def test_a_sheet_that_a_spreadsheet_resaved_still_matches(tmp_path):
    instance = cfp.Instance([[1, 0], [0, 1]], ["=saw", "mill"], ["007", "b"])
    text = "Today\nTYPE;NAME;CELL\nMachine;=saw;1\nmachine;mill;B\npart;7;1.0\n\npart;b;b\n"
    (tmp_path / "today.csv").write_text(text, encoding="utf-16")
    assert cfp.evaluate(instance, tmp_path / "today.csv").value == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 - 1\n2 -", "line 2: the design ends with no cell for part '2'"),
        ("1 - 1\n1 2 - 2", "line 2: machine '1' is given a cell twice"),
        ("1 - 1\n3 - 2", "line 2: unknown machine '3'"),
        ("1 - 1\n2 2", "line 2: expected `machines - parts`"),
        ("1_0 2_1\n1_0 2", "line 2: '2' is not a `part_cell` pair"),
        ("1_0 2_1\n", "line 1: expected one line of machines and one of parts"),
        ("Kind,Label,Cell\nmachine,1,\n", "line 2, column 3: machine '1' has no cell"),
        ('{"cells": [{"machines": ["1"]', "line 1, column 30: this is not valid JSON"),
        ('{"cells": [{"machines": ["1"]}]}', "cell 1 needs machines and parts"),
        ('{"format_version": 99, "cells": []}', "format_version: this release reads up to 1"),
    ],
)
def test_a_broken_design_is_an_error_with_its_place(tmp_path, text, message):
    (tmp_path / "design.txt").write_text(text)
    with pytest.raises(cfp.InputError, match=rf"design\.txt: {message}"):
        cfp.evaluate([[1, 0], [0, 1]], tmp_path / "design.txt")


def test_files_of_format_version_1_open_whole():
    folder = ROOT / "tests" / "fixtures" / "format-1"
    saved = json.loads((folder / "result.json").read_text())
    result = cfp.evaluate(cfp.read(folder / "plant.csv"), folder / "result.json")
    assert (result.status, result.limits) == (
        "optimal",
        cfp.Limits(max_machines=2, apart=[("saw", "oven")]),
    )
    assert [result.to_dict()[key] for key in ("cells", "metrics")] == [
        saved["cells"],
        saved["metrics"],
    ]
    for name in ("result.txt", "result.csv", "result.xlsx"):
        assert cfp.evaluate(result.instance, folder / name).solution == result.solution
    assert (
        cfp.read_shop(folder / "shop.xlsx").to_dict()
        == cfp.read_shop(folder / "shop.json").to_dict()
    )
    plan = cfp.evaluate(cfp.read_shop(folder / "shop.json"), folder / "plan.json")
    assert (plan.value, plan.violations) == (
        json.loads((folder / "plan.json").read_text())["value"],
        (),
    )


@needs_data
def test_evaluate_reproduces_every_published_solution(cli):
    paths = sorted((DATA / "classic-solutions").iterdir())
    assert len(paths) > 60
    for path in paths:
        status, output, _ = cli(
            "evaluate", DATA / "classic" / f"{path.name[:3]}.txt", path, "--json"
        )
        stated = re.search(r"Efficacy\s*=\s*([\d.]+)", path.read_text())
        expected = float(stated[1]) if stated else 59 / 139
        assert (status, json.loads(output)["value"]) == (0, pytest.approx(expected, abs=0.00005)), (
            path
        )
