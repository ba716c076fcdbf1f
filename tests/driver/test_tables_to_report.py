"""From a user's tables or JSON to the report's figures, against exhaustive search."""

import pytest

import cfp
from cfp.report.plant.facts import saving
from support.plant_tables import Exhaustive, random_tables

BATCH = 20


def near(exact):
    return None if exact is None else pytest.approx(float(exact), rel=2e-6, abs=1e-9)


def check(seed, folder):
    tables = random_tables(seed, is_wide=seed % 3 == 0)
    try:
        plants = [cfp.read_plant(*tables.write(folder)), cfp.read_plant(tables.as_json())]
    except cfp.InputError as error:
        assert "no part has an operation on a machine that could stand in a cell" in str(error)
        assert not Exhaustive(tables).answer().value
        return None
    right = Exhaustive(tables).answer()
    options = {"limits": cfp.Limits(max_machines=tables.size), "buy": tables.buy, "threads": 1}
    for plant in plants:
        result = cfp.solve_plant(plant, **options)
        assert not any("Please report" in note for note in result.notes)
        assert result.status == ("infeasible" if right.value is None else "optimal")
        assert result.value == near(right.value)
        if result.cells:
            assert (result.baseline and result.baseline.value) == near(right.baseline)
        if tables.buy:
            assert (
                result.without_buying == result.without_buying_bound == near(right.without_buying)
            )
        if result.bought and right.without_buying is not None:
            saved = float(right.without_buying - right.value)
            assert saving(result) == pytest.approx((saved, saved), abs=2e-6 * right.without_buying)
    cold = cfp.solve_plant(plants[0], method="milp", start="none", **options)
    if right.value is None:
        assert cold.status == "infeasible"
    else:
        assert cold.bound <= right.value * (1 + 1e-6)
        assert cold.value >= right.value * (1 - 1e-6)
    return result.status


@pytest.mark.parametrize(
    "first",
    [0, *(pytest.param(first, marks=pytest.mark.long) for first in range(BATCH, 1000, BATCH))],
)
def test_status_value_baseline_and_saving_are_those_of_exhaustive_search(first, tmp_path):
    assert "optimal" in [check(seed, tmp_path) for seed in range(first, first + BATCH)]
