"""No false claim on awkward numbers: thirds, near misses, and weights of any size."""

import math

import pytest

import cfp
from support.shops import awkward_shop, best_goals, in_unit, random_shop, recounted_goals

RUNS = [
    {"method": "ga"},
    {"method": "search"},
    {"method": "milp", "start": "none"},
    {"method": "milp", "start": "ga"},
    {"method": "auto"},
]


def one_lathe(period, *times):
    return {
        "period": period,
        "cells": 1,
        "machines": {"lathe": 1},
        "workers": {"a": ["lathe"]},
        "jobs": {f"j{n}": {"family": "f", "times": {"lathe": t}} for n, t in enumerate(times)},
    }


@pytest.mark.parametrize("options", RUNS, ids=str)
@pytest.mark.parametrize("digits", [15, 17])
def test_thirds_of_an_hour_fill_the_period(options, digits):
    hours = (float(f"{minutes / 60:.{digits}g}") for minutes in (200, 280, 70))
    result = cfp.solve_virtual(one_lathe(8, *hours), **options)
    assert (result.value, result.unscheduled) == (6.4, ("j2",))


@pytest.mark.parametrize("options", RUNS[1:], ids=str)
@pytest.mark.parametrize("excess", [1e-7, 1e-9, 1e-11])
def test_a_near_miss_does_not_fit_and_the_lesser_plan_is_offered(options, excess):
    result = cfp.solve_virtual(one_lathe(8, 4 + excess, 4, 3), **options)
    assert result.unscheduled == ("j1",)
    assert result.status == ("feasible" if options["method"] == "search" else "optimal")


def test_a_broken_limit_shows_numbers_that_differ():
    operations = [{"job": job, "machine": "lathe", "worker": "a"} for job in ("j0", "j1")]
    result = cfp.evaluate(one_lathe(8, 4 + 1e-11, 4), {"cells": [{"operations": operations}]})
    assert result.violations[0] == "worker_hours: a needs 8.00000000001 and has 8"


def test_spare_machines_do_not_lower_the_work_under_priority():
    cell = {"operations": [{"job": "j0", "machine": "lathe", "worker": "a"}]}
    shop, plan = one_lathe(20, 20, 10) | {"priority": True}, [cell | {"machines": {"lathe": 9}}]
    assert cfp.evaluate(shop, {"cells": plan}).value == 20


@pytest.mark.long
def test_penalties_that_are_never_paid_do_not_coarsen_the_proof():
    shop = cfp.instances.virtual_shop("medium", seed=2)
    shop |= {"max_workers_per_cell": None, "max_machines_per_cell": None}
    shop["weights"] |= {"shared_machine": 1e12, "shared_worker": 1e12}
    quick = {"time_limit": 4, "params": {"patience": 30}}
    results = [
        cfp.solve_virtual(shop, **quick, **options)
        for options in ({"seed": 0}, {"seed": 1}, {"method": "milp", "start": "ga"})
    ]
    known = max(46_899.2, *(result.value for result in results))
    assert all(known <= result.bound <= 48_000 for result in results)


@pytest.mark.long
@pytest.mark.parametrize("block", range(2))
def test_no_bound_is_beaten_by_any_plan_at_any_weights(block):
    for seed in range(100 * block, 100 * (block + 1)):
        shop = awkward_shop(seed)
        best = best_goals(shop)
        for options in RUNS:
            result = cfp.solve_virtual(shop, threads=1, params={"patience": 100}, **options)
            goals = recounted_goals(shop, result)
            assert (result.value, result.notes) == (float(goals[0]), ()), shop
            assert all(p.bound is None or p.bound >= float(best[0]) for p in result.trace), shop
            assert result.status == "optimal" or options["method"] in ("ga", "search"), shop
            assert goals == best if result.status == "optimal" else goals <= best, shop


@pytest.mark.long
@pytest.mark.parametrize("minutes", [60, 7, 1 / 60, 1440, math.pi, 1e-6 / 3, 3e9])
def test_the_optimum_does_not_depend_on_the_unit_of_time(minutes):
    for seed in range(50):
        shop = awkward_shop(seed) | {"weights": random_shop(seed)["weights"]}
        best, options = best_goals(shop), RUNS[2 + seed % 3]
        result = cfp.solve_virtual(in_unit(shop, minutes), threads=1, **options)
        assert (result.status, recounted_goals(shop, result)) == ("optimal", best), shop


def test_the_search_sees_a_small_cost_beside_a_huge_gain():
    hits = 0
    for shop in map(awkward_shop, range(60)):
        shop["weights"] = {"work": 1e12, "shared_machine": 1e-6, "shared_worker": 1e-6}
        result = cfp.solve_virtual(shop, method="search", threads=1)
        hits += recounted_goals(shop, result) == best_goals(shop)
    assert hits >= 57


def test_times_with_no_common_step_are_proven_exactly():
    for seed in range(60):
        shop = random_shop(seed)
        for number, job in enumerate(shop["jobs"].values()):
            job["times"] = {m: t + (number + 1) * 2**-30 for m, t in job["times"].items()}
        result = cfp.solve_virtual(shop, threads=1, **RUNS[2 + seed % 2])
        assert (result.status, recounted_goals(shop, result)) == ("optimal", best_goals(shop)), shop


def test_the_digits_end_where_the_largest_weight_is_a_multiple_of_seven():
    shop = awkward_shop(3060)
    for number, job in enumerate(shop["jobs"].values()):
        job["times"] = {m: t + (number - 2) * 2**-12 for m, t in job["times"].items()}
    result = cfp.solve_virtual(shop, method="milp", start="none")
    assert (result.status, recounted_goals(shop, result)) == ("optimal", best_goals(shop))
