"""Shops and plans on their way in, and the checker's account of a broken plan."""

import json

import openpyxl
import pytest

import cfp
from cfp.io import workbook
from support.data import ROOT
from support.shops import random_shop

SHOP = (ROOT / "instances" / "examples" / "small-shop.json").read_text()


@pytest.mark.parametrize("suffix", [".json", ".xlsx"])
def test_a_written_shop_reads_back(tmp_path, suffix):
    for data in [*map(random_shop, range(15)), cfp.instances.virtual_shop("medium")]:
        cfp.write(shop := cfp.read_shop(data), tmp_path / f"shop{suffix}")
        assert cfp.read_shop(tmp_path / f"shop{suffix}").to_dict() == shop.to_dict()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"lathe": 180', '"laith": 180', "jobs.long shaft.times.laith: unknown machine 'laith'"),
        (
            '"plates", "times": {"mill": 70',
            '"discs", "times": {"mill": 70',
            "jobs.spacer.family: unknown family",
        ),
        (
            '"lathe": 180',
            '"lathe": -180',
            "jobs.long shaft.times.lathe: .* greater than or equal to 0",
        ),
        ('"flange"', '"cover"', "jobs.cover: the name is given twice"),
        ('"flange"', '"cover "', "jobs.cover : the name is given twice"),
        ('["mill", "drill"]', '["oven"]', "workers.miller.oven: unknown machine"),
        ('"period": 480,', "", "period: this field is missing"),
        ('"cells": 2', '"cells": true', "cells: expected a number"),
        ('"buy_machines"', '"buy_machine"', "buy_machine: unknown field"),
        ("0.25", "[0.2, 1.5]", "setup_factor.1: .* less than or equal to 1"),
        (
            '"shared_worker": 0.4',
            '"shared_worker": {"ann": 1}',
            "weights.shared_worker.ann: unknown worker",
        ),
    ],
)
def test_errors_name_the_field(tmp_path, old, new, message):
    (tmp_path / "shop.json").write_text(SHOP.replace(old, new))
    with pytest.raises(cfp.InputError, match=rf"shop\.json: {message}"):
        cfp.read_shop(tmp_path / "shop.json")


@pytest.mark.parametrize(
    ("sheet", "cell", "value", "message"),
    [
        ("Jobs", "C2", -5, r"sheet 'Jobs', cell C2 \(jobs.long shaft.times.lathe\)"),
        ("Jobs", "C2", "soon", "sheet 'Jobs', cell C2: 'soon' is not a number"),
        ("Jobs", "B3", "discs", "sheet 'Jobs', cell B3 .* unknown family 'discs'"),
        ("Jobs", "A3", "long shaft", "sheet 'Jobs', cell A3: 'long shaft' is given twice"),
        ("Workers", "C1", "oven", "sheet 'Workers', cell C2 .* unknown machine 'oven'"),
        ("Settings", "A2", "periode", "sheet 'Settings', cell A2: unknown setting"),
    ],
)
def test_errors_in_a_workbook_name_the_cell(tmp_path, sheet, cell, value, message):
    cfp.write(cfp.read_shop(json.loads(SHOP)), path := tmp_path / "shop.xlsx")
    book = openpyxl.load_workbook(path)
    book[sheet][cell] = value
    book.save(path)
    with pytest.raises(cfp.InputError, match=message):
        cfp.read_shop(path)


def test_a_workbooks_columns_may_come_in_any_order_and_case(tmp_path):
    cfp.write(shop := cfp.read_shop(json.loads(SHOP)), path := tmp_path / "shop.xlsx")
    book = openpyxl.load_workbook(path)
    for title in book["Jobs"][1]:
        title.value = title.value.upper()
    book["Jobs"].move_range("A1:A7", cols=6)
    book.save(path)
    assert cfp.read_shop(path).fingerprint == shop.fingerprint


@pytest.mark.parametrize("title", ["Remarks", "Ask Ann", None])
def test_a_column_of_remarks_is_passed_over_on_every_sheet(tmp_path, title):
    cfp.write(shop := cfp.read_shop("demo-shop"), path := tmp_path / "shop.xlsx")
    book = openpyxl.load_workbook(path)
    for sheet in book:
        column = sheet.max_column + 1
        for row in range(1, sheet.max_row + 1):
            sheet.cell(row, column, "due on Friday" if row > 1 else title)
    book.save(path)
    assert cfp.read_shop(path).fingerprint == shop.fingerprint


def test_a_command_that_takes_any_kind_of_input_opens_a_workbook_once(cli, monkeypatch):
    cfp.write(cfp.read_shop("demo-shop"), "shop.xlsx")
    scans, scan = [], workbook.scan_archive
    monkeypatch.setattr(workbook, "scan_archive", lambda data: scans.append(1) or scan(data))
    assert (cli("export", "shop.xlsx", "--out", "shop.lp")[0], scans) == (0, [1])


def cell(*steps, **fields):
    keys = ("job", "machine", "worker")
    return {"operations": [dict(zip(keys, step, strict=True)) for step in steps], **fields}


def milled(job, worker="miller"):
    return (job, "mill", worker), (job, "drill", worker)


SHAFT = ("long shaft", "lathe", "turner"), ("long shaft", "mill", "turner")


@pytest.mark.parametrize(
    ("cells", "broken"),
    [
        ([cell(*SHAFT), cell(*milled("cover"))], set()),
        ([cell(*SHAFT), cell(*milled("cover")), cell(*milled("spacer"))], {"cells"}),
        ([cell(*milled("spacer"))] * 2, {"job_in_one_cell"}),
        ([cell(SHAFT[0])], {"operation_has_one_worker"}),
        ([cell(*milled("cover", "turner"))], {"skills"}),
        ([cell(*SHAFT, workers=["miller"])], {"worker_belongs_to_cell"}),
        ([cell(*SHAFT, machines={"lathe": 1})], {"machine_hours"}),
        ([cell(*SHAFT, workers=["miller", "turner"])], {"workers_per_cell"}),
        ([cell(*SHAFT, machines={"lathe": 2, "mill": 1})], {"machines_per_cell"}),
        ([cell(*milled("cover"), *milled("flange"), *milled("spacer"))], {"worker_hours"}),
    ],
)
def test_the_checker_names_each_broken_constraint(cells, broken):
    result = cfp.evaluate(json.loads(SHOP), {"cells": cells})
    assert {violation.partition(":")[0] for violation in result.violations} == broken
    assert result.status == ("unknown" if broken else "feasible")


def test_sharing_a_machine_does_not_create_hours():
    shop = json.loads(SHOP.replace('"mill": 1,', '"mill": 0,'))
    plan = {"cells": [cell(*SHAFT)]}
    assert cfp.evaluate(shop, plan).violations == ("real_machine_hours: mill needs 60 and has 0",)
    assert cfp.evaluate(shop | {"buy_machines": True}, plan).violations == ()


def test_the_command_explains_a_plan_and_checks_it_again(cli):
    status, output, _ = cli("virtual", "demo-shop", "--out", "plan.json")
    assert status == 0
    for fact in (
        "Proven best",
        "mill (1 more than the shop has)",
        "nobody has the skill for grinder",
    ):
        assert fact in output
    assert cli("evaluate", "demo-shop", "plan.json")[0] == 0
    with open("plan.json", "w") as file:  # noqa: PTH123
        json.dump({"cells": [cell(SHAFT[0])]}, file)
    status, output, _ = cli("evaluate", "demo-shop", "plan.json")
    assert (status, "nobody does long shaft on mill" in output) == (3, True)
    assert cli("export", "demo-shop", "--out", "shop.lp")[0] == 0
