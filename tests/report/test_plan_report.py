"""A virtual plan tells a supervisor who does what, what is left undone, and what is short."""

import io

import openpyxl
import pytest

import cfp
from cfp.report.virtual.shortages import reasons, shortages
from support.desk import text_of


def shop(workers, machines=None, **fields):
    times = {"a": {"saw": 6}, "b": {"saw": 5}, "c": {"mill": 2}}
    jobs = {name: {"family": "f", "times": each} for name, each in times.items()}
    machines = machines or {"saw": 2, "mill": 1}
    return {
        "period": 8,
        "cells": 2,
        "machines": machines,
        "workers": workers,
        "jobs": jobs,
    } | fields


BOTH = ["saw", "mill"]


@pytest.mark.parametrize(
    ("given", "short", "undone"),
    [
        (shop({"Ann": BOTH}), "people", "people: nobody has time left"),
        (shop({"Ann": BOTH, "Bo": ["mill"]}), "skills", "skills: nobody who can run saw"),
        (
            shop({"Ann": BOTH, "Bo": BOTH}, {"saw": 1, "mill": 1}),
            "machines",
            "machines: saw has no",
        ),
        (shop({"Ann": BOTH, "Bo": BOTH}, worker_hours={"Bo": 4}), "people", "people: nobody has"),
    ],
)
def test_it_says_whether_people_skills_or_machines_are_short(given, short, undone):
    result = cfp.solve_virtual(given)
    assert [each.what for each in shortages(result.shop)] == [short]
    assert list(reasons(result)) == ["b"]
    assert reasons(result)["b"].startswith(undone)
    assert "does 2 of the 3 jobs" in str(result)
    assert f"the shop is short of {short}." in str(result)


def test_the_page_and_the_workbook_have_each_cell_and_keep_names_as_text(tmp_path):
    result = cfp.solve_virtual(shop({"<u>Ann": BOTH, "=Bo": BOTH}, worker_hours={"=Bo": 5}))
    for name in ("plan.html", "plan.xlsx"):
        result.save(tmp_path / name)
    page = (tmp_path / "plan.html").read_text()
    assert "<u>" not in page
    for text in ("Every job is done", "<u>Ann works 8 of 8", "saw: b|100%|"):
        assert text in text_of(page).replace("\n", "")
    book = openpyxl.load_workbook(io.BytesIO((tmp_path / "plan.xlsx").read_bytes()))
    assert [row[0::3] for row in book["Worker loads"].values][1:] == [("<u>Ann", 8), ("=Bo", 5)]


def test_workers_hours_are_kept_by_a_workbook_and_checked(tmp_path):
    given = cfp.read_shop(shop({"Ann": BOTH, "Bo": BOTH}, worker_hours={"Bo": 4.5}))
    cfp.write(given, tmp_path / "shop.xlsx")
    assert cfp.read_shop(tmp_path / "shop.xlsx").fingerprint == given.fingerprint
    plan = {"cells": [{"operations": [{"job": "b", "machine": "saw", "worker": "Bo"}]}]}
    assert cfp.evaluate(given, plan).violations == ("worker_hours: Bo needs 5 and has 4.5",)
    for hours, cause in (({"Cy": 1}, "unknown worker 'Cy'"), (9, "9 is more than the period")):
        with pytest.raises(cfp.InputError, match=f"worker_hours.*: {cause}"):
            cfp.read_shop(shop({"Ann": BOTH}, worker_hours=hours))
