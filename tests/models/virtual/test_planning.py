"""The goal program, its relaxation and the heuristics against exhaustive search."""

import pytest

import cfp
from cfp.core.run import Run
from cfp.core.virtual.problem import VirtualProblem
from cfp.models.virtual import pattern_relaxation
from support.shops import awkward_shop, best_goals, goals_of, random_shop


def goals(shop, result):
    saved = result.to_dict()
    return goals_of(shop, saved["work"], saved["shared_machines"], saved["shared_workers"])


def proven(shop, **options):
    result = cfp.solve_virtual(shop, threads=1, **{"method": "milp", "start": "none"} | options)
    assert (result.status, result.notes) == ("optimal", ()), shop
    assert goals(shop, result) == best_goals(shop), shop
    return result


@pytest.mark.long
@pytest.mark.parametrize("block", range(2))
def test_the_model_equals_exhaustive_search(block):
    for seed in range(200 * block, 200 * (block + 1)):
        proven(random_shop(seed), start="ga" if seed % 2 else "none")


@pytest.mark.long
def test_the_heuristics_give_feasible_plans_and_the_improvement_is_nearly_always_best():
    hits = 0
    for shop in map(random_shop, range(100)):
        genetic, improved = (cfp.solve_virtual(shop, method=m, threads=1) for m in ("ga", "search"))
        assert (
            cfp.evaluate(shop, genetic).violations == cfp.evaluate(shop, improved).violations == ()
        )
        assert goals(shop, genetic) <= goals(shop, improved) <= best_goals(shop)
        hits += goals(shop, improved) == best_goals(shop)
    assert hits >= 95


@pytest.mark.long
def test_the_pattern_relaxation_gives_valid_bounds():
    tight = 0
    for shop in [*map(random_shop, range(100)), *map(awkward_shop, range(50))]:
        problem = VirtualProblem(cfp.read_shop(shop))
        run = Run(problem, None)
        run.offer(cfp.Plan(()))
        pattern_relaxation.solve(run, problem)
        assert run.notes == []
        assert run.bound >= best_goals(shop), shop
        tight += run.bound == best_goals(shop)
    assert tight > 75


def job(family="f", **times):
    return {"family": family, "times": times}


# With nothing binding, all three jobs fit: 18 of work.
ROOMY = {
    "period": 20,
    "cells": 2,
    "machines": {"lathe": 2, "mill": 2},
    "workers": {"a": ["lathe", "mill"], "b": ["lathe", "mill"]},
    "setups": {"f": {}, "g": {}},
    "jobs": {"j1": job(lathe=7), "j2": job(lathe=6), "j3": job(lathe=2, mill=3)},
    "setup_factor": 0,
    "max_workers_per_cell": None,
    "max_machines_per_cell": None,
    "buy_machines": False,
    "weights": {"work": 1, "shared_machine": 0.5, "shared_worker": 0.25},
}
ALONE = {"workers": {"a": ["lathe", "mill"]}}
SPLIT = {"jobs": {"j1": job(lathe=7), "j2": job(mill=6)}, "max_machines_per_cell": 1} | ALONE
ONE_LATHE = {"period": 12, "machines": {"lathe": 1, "mill": 2}}


@pytest.mark.parametrize(
    ("change", "value"),
    [
        pytest.param({}, 18, id="nothing"),
        pytest.param({"workers": {"a": ["lathe"], "b": ["lathe"]}}, 13, id="skills"),
        pytest.param(ALONE | {"period": 12}, 12, id="worker hours"),
        pytest.param(ONE_LATHE, 12, id="real machine hours"),
        pytest.param(ONE_LATHE | {"buy_machines": True}, 17.5, id="a machine bought"),
        pytest.param(
            {"period": 12, "cells": 1, "max_machines_per_cell": 2}, 13, id="machine hours"
        ),
        pytest.param(
            {"period": 12, "cells": 1, "max_workers_per_cell": 1}, 12, id="workers a cell"
        ),
        pytest.param({"max_machines_per_cell": 1}, 13, id="machines a cell"),
        pytest.param(ALONE | {"setups": {"f": {"lathe": 3}}}, 13, id="setups"),
        pytest.param(ALONE | {"setups": {"f": {"lathe": 2}}}, 18, id="a setup shared"),
        pytest.param(ALONE | {"setups": {"f": {"lathe": 2}}, "setup_factor": 0.5}, 13, id="factor"),
        pytest.param(
            {"workers": {"a": ["lathe", "mill"], "b": []}, "setups": {"f": {"lathe": 2}}}
            | {"setup_factor": [1, 0]},
            18,
            id="factor by cell size",
        ),
        pytest.param(SPLIT, 12.75, id="a worker shared"),
        pytest.param(SPLIT | {"cells": 1}, 7, id="cells"),
        pytest.param(SPLIT | {"weights": ROOMY["weights"] | {"shared_worker": 9}}, 7, id="weights"),
        pytest.param(
            SPLIT | {"weights": ROOMY["weights"] | {"shared_worker": 9}, "priority": True},
            13,
            id="priority",
        ),
    ],
)
def test_each_kind_of_constraint_binds_in_turn(change, value):
    assert proven(ROOMY | change).value == value


@pytest.mark.parametrize("start", ["ga", "search"])
@pytest.mark.parametrize("factor", [0.1, [0.5, 0.1]])
def test_highs_takes_either_heuristics_plan_as_its_start(start, factor):
    shop = cfp.instances.virtual_shop("small") | {"setup_factor": factor, "max_workers_per_cell": 2}
    result = cfp.solve_virtual(shop, method="milp", start=start, time_limit=200)
    assert (result.status, result.start.source, result.start.taken) == ("optimal", start, True)


def test_a_saved_plan_can_start_the_model_and_a_broken_one_cannot():
    shop = cfp.instances.virtual_shop("small")
    plan = cfp.solve_virtual(shop, method="ga").to_dict()
    assert cfp.solve_virtual(shop, method="milp", start=plan).start.taken is True
    plan["cells"][0]["machines"] = {}
    result = cfp.solve_virtual(shop, method="milp", start=plan)
    assert (result.status, result.start.taken) == ("optimal", False)


def test_times_with_many_decimals_are_still_proven():
    jobs = {"j1": job(lathe=10 / 3), "j2": job(lathe=2**0.5), "j3": job(lathe=17.123456789)}
    result = cfp.solve_virtual(ROOMY | ALONE | {"jobs": jobs})
    assert (result.status, result.unscheduled) == ("optimal", ("j1",))


@pytest.mark.long
def test_generated_shops_have_more_work_than_hours_and_limits_that_bind():
    for size, sizes in (("medium", (10, 4, 20, 6)), ("large", (30, 4, 40, 12))):
        shop = cfp.read_shop(cfp.instances.virtual_shop(size))
        assert tuple(map(len, (shop.machines, shop.setups, shop.jobs, shop.workers))) == sizes
        assert sum(job.work for job in shop.jobs.values()) > 1.2 * len(shop.workers) * shop.period
    free = {"max_workers_per_cell": None, "max_machines_per_cell": None}
    for seed in range(3):
        shop = cfp.instances.virtual_shop("small", seed=seed)
        assert cfp.solve_virtual(shop).bound < cfp.solve_virtual(shop | free, method="search").value
