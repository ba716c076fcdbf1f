"""Parts that share a route are merged only where that keeps the optimum."""

import json
import os

import pytest

import cfp
from cfp.comparison import journal
from support.data import ROOT
from support.floors import check_result, least_moved, random_families

CASES = int(os.environ.get("CFP_TEST_CASES", "60"))
SAVED = ROOT / "tests" / "fixtures" / "format-1"
TWO = cfp.Limits(max_machines=2)
LOOSE_AND_BOXED = {
    "machines": {"saw": {}, "mill": {"count": 2, "hours": 100}},
    "parts": [
        {"name": name, "volume": 100, "routes": [[{"saw": 0}, {"mill": 1}]], "unit_load": load}
        for name, load in (("loose", 1), ("boxed", 100))
    ],
}


@pytest.mark.parametrize("method", ["auto", "colgen", "milp", "search"])
def test_the_part_that_travels_in_one_box_is_the_one_to_leave_the_cell(method):
    result = cfp.solve_plant(LOOSE_AND_BOXED, limits=TWO, count="trips", method=method)
    assert result.value == pytest.approx(1)
    assert result.status == "optimal" or method == "search"


def test_a_placement_is_routed_part_by_part():
    cells = {"cells": [{"machines": {"saw": 1, "mill": 1}}, {"machines": {"mill": 1}}]}
    assert cfp.evaluate(LOOSE_AND_BOXED, cells, count="trips").value == pytest.approx(1)


@pytest.mark.parametrize(
    "first", [0, *(pytest.param(n, marks=pytest.mark.long) for n in range(20, 2 * CASES, 20))]
)
def test_part_families_agree_with_an_exhaustive_search_that_merges_nothing(first):
    for case in map(random_families, range(first, first + 20)):
        least = least_moved(case)
        for method in ("auto", "colgen", "milp"):
            check_result(case, case.solve(method), least, is_exact=True)


def test_a_certificate_made_for_merged_families_still_holds():
    saved = json.loads((SAVED / "families-result.json").read_text())
    result = cfp.evaluate(cfp.read_plant(SAVED / "families.json"), saved)
    assert result.certificate_check in ("optimal", "bound")
    assert result.bound == pytest.approx(saved["certificate"]["bound"], rel=1e-6)


def test_runs_in_trips_that_release_0_2_put_in_a_journal_are_made_again(tmp_path, monkeypatch):
    def resumed(count):
        options = {"limits": TWO, "count": count, "runs": 1, "jobs": 1, "bound": False}
        plant = cfp.read_plant(LOOSE_AND_BOXED)
        return cfp.compare([plant], ["colgen"], journal=tmp_path, **options).resumed

    with monkeypatch.context() as patch:
        patch.setattr(journal, "VERSION", "0.2.0")
        assert (resumed("units"), resumed("trips")) == (0, 0)
    assert (resumed("units"), resumed("trips"), resumed("trips")) == (1, 0, 1)


@pytest.mark.parametrize("seed", [877, 908])
def test_the_model_proves_plants_whose_last_hours_are_worth_much(seed):
    case = random_families(seed)
    check_result(case, case.solve("milp"), least_moved(case), is_exact=True)
