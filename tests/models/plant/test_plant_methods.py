"""The plant's methods against exhaustive search, published optima and each other."""

import os
import shutil
import signal

import numpy as np
import pyomo.environ as pyo
import pytest

import cfp
from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.run import PlantRun
from cfp.methods import METHODS
from cfp.models.plant.branch_and_price.chart_bounds import solve_chart
from support.data import DATA, needs_data
from support.needs import needs
from support.plants import (
    ROUTE_CASES,
    PlantCase,
    check_flows,
    check_result,
    least_moved,
    random_plant,
)

CASES = int(os.environ.get("CFP_TEST_CASES", "120"))
PLANT = METHODS["plant"]


def sized(most, **limits):
    return cfp.Limits(max_machines=most, **limits)


def plant_of(machines, *routes, volume=10):
    """A route is a string of machines, each taking an hour a unit."""
    parts = [
        {"name": f"p{n}", "volume": volume, "routes": [[{m: 1} for m in route]]}
        for n, route in enumerate(routes)
    ]
    return {"machines": {m: {} for route in routes for m in route} | machines, "parts": parts}


@pytest.mark.parametrize("third", [0, *(pytest.param(n, marks=pytest.mark.long) for n in (1, 2))])
def test_every_method_agrees_with_exhaustive_search_and_survives_a_recount(third):
    statuses = set()
    for seed in range(third, CASES, 3):
        case = random_plant(seed)
        least = least_moved(case)
        for method, row in PLANT.items():
            options = (
                {"start": ("search", "none")[seed % 2]}
                if row.exact
                else {"params": {"patience": 5}}
            )
            result = case.solve(method, **options)
            check_result(case, result, least, row.exact)
            statuses.add(result.status)
    assert statuses >= {"optimal", "infeasible", "feasible"}


def tied_chart(seed):
    random = np.random.default_rng(seed)
    plant = plant_of({}, *("".join(random.choice(list("ABCDEFGHIJK"), 3)) for _ in range(25)))
    for part in plant["parts"]:
        part["volume"] = float(random.choice([1, 1 / 3, 7, 10**6][: 2 + seed % 3]))
    limits = sized(
        3 + seed % 2, min_machines=1 + seed % 2, apart=[["A", "B"]], together=[["C", "D"]]
    )
    return cfp.read_plant(plant), limits


def after_the_root_and_at_the_end(plant, limits):
    """The value of the best design once the root is done, and the whole run."""
    values = [None]

    def watch(point):
        if not run.effort.branchings:
            values.append(point.value)

    problem = PlantProblem(plant, limits, 0)
    run = PlantRun(problem, None, threads=1, progress=watch)
    solve_chart(problem, run)
    return values[-1], run


@pytest.mark.long
def test_the_exact_methods_agree_where_only_branching_finds_the_optimum():
    found_by_branching = 0
    for plant, limits in map(tied_chart, range(120)):
        at_the_root, run = after_the_root_and_at_the_end(plant, limits)
        assert run.status == "optimal"
        if at_the_root != float(run.value):
            found_by_branching += 1
            model = cfp.solve_plant(plant, method="milp", limits=limits, start="none")
            assert float(run.value) == model.value
    assert found_by_branching >= 10


@pytest.mark.parametrize("seed", range(6))
def test_enumeration_agrees_with_the_model(seed):
    plant = cfp.instances.planted_plant(10, 12, 3, strays=0.4, load=1e-3, seed=seed)[0]
    first, second = (
        cfp.solve_plant(plant, method=m, limits=sized(4), start="none") for m in ("auto", "milp")
    )
    assert first.trace[-1].stage == "enumeration"
    assert (first.status, first.value) == ("optimal", second.value)


@needs_data
@pytest.mark.parametrize(("name", "size", "least"), ROUTE_CASES)
def test_the_published_cases_are_proven(name, size, least):
    result = cfp.solve_plant(DATA / "routes" / f"{name}.csv", limits=sized(size))
    assert (result.status, result.value) == ("optimal", least)


@needs_data
@pytest.mark.parametrize(
    ("file", "size", "least"),
    [
        ("production_log.csv", 8, 29_751),
        ("production_log.csv", 12, 13_711),
        ("bel00.txt", 12, 1_651),
    ],
)
def test_real_shops_with_no_choice_are_proven(file, size, least):
    result = cfp.solve_plant(DATA / "plants" / file, limits=sized(size), time_limit=120)
    assert (result.status, result.value) == ("optimal", least)


@needs_data
def test_the_search_reaches_the_real_shops_optimum_from_its_log():
    plant = cfp.read_plant(
        DATA / "plants/production_log.csv", DATA / "plants/production_machines.csv"
    )
    options = {"params": {"target": 3252.18, "patience": 1000}, "time_limit": 120}
    result = cfp.solve_plant(plant, method="search", limits=sized(8), **options)
    assert (round(result.value, 2), round(result.baseline.value)) == (3252.18, 33_040)
    check_flows(PlantCase(plant.to_dict(), sized(8), 0), result)


@pytest.mark.long
def test_the_search_matches_a_planted_design():
    plant, cells = cfp.instances.planted_plant(60, 600)
    planted = cfp.evaluate(plant, cells, limits=sized(10))
    options = {"params": {"target": planted.value * (1 + 1e-9)}, "time_limit": 120}
    result = cfp.solve_plant(plant, method="search", limits=sized(10), **options)
    assert planted.status == "feasible"
    assert result.value <= planted.value * (1 + 1e-9)


@pytest.mark.parametrize("method", PLANT)
def test_no_time_or_ctrl_c_keeps_a_layout_and_claims_no_proof(method):
    def press_once(point):
        if point.value and not pressed:
            pressed.append(point.value)
            signal.raise_signal(signal.SIGINT)

    pressed = []
    assert (
        cfp.solve_plant("demo-plant", method=method, limits=sized(8), time_limit=0).status
        == "feasible"
    )
    result = cfp.solve_plant(
        "demo-plant", method=method, limits=sized(8), progress=press_once, time_limit=None
    )
    assert (result.interrupted, result.status, result.value <= pressed[0]) == (
        True,
        "feasible",
        True,
    )


def test_the_same_seed_gives_the_same_layout():
    options = {"method": "search", "seed": 7, "threads": 2, "params": {"rounds": 3}}
    assert (
        cfp.solve_plant("demo-plant", **options).flows
        == cfp.solve_plant("demo-plant", **options).flows
    )


@pytest.mark.parametrize("method", PLANT)
def test_a_shortage_is_reported_with_its_arithmetic_and_a_purchase_mends_it(method):
    plant = plant_of({"A": {"count": 2, "hours": 8}}, "AB", "AC")
    result = cfp.solve_plant(plant, method=method, limits=sized(3))
    assert result.status == "infeasible"
    assert (
        "'A' needs 20 hours and has 16 (2 × 8), so it is 4 short. It would take 1 purchase"
        in result.notes[0]
    )
    assert cfp.solve_plant(plant, method=method, limits=sized(3), buy=1).bought == {"A": 1}


def test_a_shortage_that_no_choice_of_machine_avoids_is_reported():
    parts = [{"name": "p", "volume": 10, "routes": [[{"A": 1, "B": 1}]]}]
    result = cfp.solve_plant({"machines": {"A": {"hours": 4}, "B": {"hours": 4}}, "parts": parts})
    assert result.status == "infeasible"
    assert "so it is 2 short" in result.notes[-1]


def test_only_what_helps_is_bought_and_its_saving_is_given():
    result = cfp.solve_plant(plant_of({}, "AB", "AC"), limits=sized(2), buy=3)
    assert (result.value, result.bought, result.without_buying, len(result.cells)) == (
        0,
        {"A": 1},
        10,
        2,
    )
    assert "1 × A, which saves 10" in str(result)


def test_the_default_size_is_stated():
    result = cfp.solve_plant(plant_of({}, "ABC", "DEF"))
    assert (result.value, result.limits.max_machines) == (0, 3)
    assert "at most 3 machines" in str(result)


def test_todays_layout_gets_its_best_flows():
    machines = {"A": {"count": 2, "today": ["x", "y"]}, "B": {"today": "y"}, "C": {"today": "z"}}
    assert cfp.solve_plant(plant_of(machines, "AB", "AC"), limits=sized(2)).baseline == (
        True,
        10,
        0.5,
    )


def test_a_given_start_is_taken():
    plant, cells = cfp.instances.planted_plant(9, 20, 3, strays=0.4)
    result = cfp.solve_plant(plant, method="milp", limits=sized(3), start=cells)
    assert (result.start.value, result.start.taken) == (cfp.evaluate(plant, cells).value, True)


def test_too_large_a_plant_is_refused():
    with pytest.raises(cfp.TooLargeError, match=r"2,002 machines.*limits are 2,000"):
        cfp.solve_plant(plant_of({"A": {"count": 2001}}, "AB"))
    with pytest.raises(cfp.TooLargeError, match="use --method auto or search"):
        cfp.solve_plant(cfp.instances.planted_plant(400, 3000)[0], method="milp")


@needs(shutil.which("cbc"), "install cbc")
@pytest.mark.long
def test_another_solver_finds_the_same_optimum_in_the_public_model():
    plant = cfp.instances.planted_plant(8, 10, strays=0.4)[0]
    model = cfp.models.plant_model(plant, sized(3), buy=1)
    pyo.SolverFactory("cbc").solve(model)
    assert pyo.value(model.objective) == pytest.approx(
        cfp.solve_plant(plant, limits=sized(3), buy=1).value
    )
