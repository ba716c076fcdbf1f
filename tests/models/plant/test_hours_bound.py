"""The window bound with hours, where no search can hide a bound that is on the wrong side."""

import copy
import json
import math

import numpy as np
import pytest

import cfp
from cfp.core.plant.policy import Policy
from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.run import PlantRun
from cfp.models.plant.branch_and_price import hours, within_gap
from cfp.models.plant.branch_and_price.certificate import recheck
from cfp.models.plant.branch_and_price.column_generation import ColumnGeneration, ExactPricer
from cfp.models.plant.branch_and_price.constraints import MasterConstraints
from cfp.models.plant.branch_and_price.master import RestrictedMaster
from cfp.models.plant.branch_and_price.rounding import Rounding
from cfp.models.plant.branch_and_price.tree import WindowTree
from cfp.models.plant.branch_and_price.windows import LONGEST, Windows
from cfp.models.plant.postprocess.tidying import offer_placement
from support.data import DATA, needs_data
from support.floors import busy_floor, least_moved, random_families, random_floor


def problem_of(case):
    return PlantProblem(cfp.read_plant(case.plant), case.limits, case.buy, Policy(**case.policy))


def tiny_cases(seeds):
    """Those whose hours can bind, each with its problem and its optimum."""
    for seed in seeds:
        case = (busy_floor, busy_floor, random_families, random_floor)[seed % 4](seed)
        problem = problem_of(case)
        is_open = problem.network.can_split and not problem.contradiction()
        if is_open and (least := least_moved(case)) is not None:
            yield seed, problem, least


def root_bound(problem, aim, with_hours=True):
    """It knows no design, and tries to reach twice the `aim`."""
    run = PlantRun(problem, 20, threads=1)
    constraints = MasterConstraints.of(problem, with_hours)
    windows = Windows(problem, constraints.elements, constraints.most_copies, LONGEST)
    goal = int(2 * aim * windows.scale) + 2**20
    master = RestrictedMaster(windows, constraints, None)
    solver = ColumnGeneration(master, 0, lambda: goal, run, ExactPricer(run))
    solver.solve(math.inf)
    return float(solver.bound / windows.scale)


def long(*values):
    return [pytest.param(value, marks=pytest.mark.long) for value in values]


@pytest.mark.parametrize(
    "seeds", [range(40), *long(*(range(n, n + 350) for n in (40, 390, 740, 1090)))]
)
def test_the_root_bound_is_valid_and_often_beats_that_without_hours(seeds):
    count = stronger = 0
    for seed, problem, least in tiny_cases(seeds):
        bound = root_bound(problem, least)
        assert bound <= least * (1 + 1e-9) + 1e-9, seed
        count += 1
        if stronger < len(seeds) / 10:
            stronger += bound > 1.02 * root_bound(problem, least, with_hours=False) + 1e-6
    assert count >= 0.7 * len(seeds)
    assert stronger >= len(seeds) / 10


def test_it_is_valid_with_the_few_pools_of_a_large_plant(monkeypatch):
    monkeypatch.setattr(hours, "_MAX_USES", 1)
    for seed, problem, least in tiny_cases(range(0, 60, 4)):
        assert root_bound(problem, least) <= least * (1 + 1e-9) + 1e-9, seed


def tree_from_any_design(problem):
    """Its only design is the first that fits, of a few that are thrown together."""
    run = PlantRun(problem, 20, threads=2)
    draw = np.random.default_rng(0)
    machines = np.repeat(np.arange(len(problem.network.names)), problem.network.counts)
    for attempt in range(30):
        cells = (
            draw.integers(len(machines), size=len(machines)) if attempt else problem.places.home_of
        )
        copies = np.zeros((len(problem.network.names), len(machines) + cells.max()), np.int64)
        np.add.at(copies, (machines, cells), 1)
        if run.best is None and not problem.placement_violations(copies[:, copies.any(axis=0)]):
            offer_placement(problem, run, copies)
    if run.best is not None:
        WindowTree(problem, run, with_hours=True).advance()
    return run


@pytest.mark.parametrize("seeds", [range(30), *long(range(30, 230))])
@pytest.mark.parametrize("most_covers", [6, 20_000])
def test_the_enumeration_within_the_gap_finds_the_optimum_itself(seeds, most_covers, monkeypatch):
    """With room for only a few covers, it has to branch first. A bound of 0 gives it no duals."""
    monkeypatch.setattr(Rounding, "offer", lambda *_, **__: None)
    monkeypatch.setattr(within_gap, "_MAX_COVERS", most_covers)
    proofs = 0
    for seed, problem, least in tiny_cases(seeds):
        if not problem.buy:
            run = tree_from_any_design(problem)
            assert (run.bound or 0) <= least * (1 + 1e-6) + 1e-7, seed
            assert run.settled or not run.bound or most_covers == 6, seed
            proofs += run.settled
    assert proofs >= len(seeds) / 10


@pytest.mark.long
@pytest.mark.parametrize("first", range(0, 50, 10))
def test_the_bound_and_the_tree_agree_with_the_model_on_middling_plants(first):
    for seed in range(first, first + 10):
        case = busy_floor(seed, kinds=6 + seed % 8, parts=9)
        best = case.solve("milp", time_limit=10)
        if best.value is not None:
            problem = problem_of(case)
            assert root_bound(problem, best.value) <= best.value * (1 + 1e-9) + 1e-9, seed
            result = case.solve("colgen", time_limit=10)
            assert result.bound <= best.value * (1 + 1e-6) + 1e-7, seed
            assert best.bound <= result.value * (1 + 1e-6) + 1e-7, seed


@pytest.fixture(scope="module")
def saved():
    case = busy_floor(4, kinds=6, parts=14)
    return case, case.solve("colgen", time_limit=10).to_dict()


def test_a_bound_with_hours_is_rechecked_with_no_solver(saved, monkeypatch):
    case, result = saved
    certificate = json.loads(json.dumps(result["certificate"]))
    assert any(certificate["hour_prices"])
    assert cfp.evaluate(case.plant, result).certificate_check in ("bound", "optimal")
    monkeypatch.setattr("highspy.Highs", None)
    problem = problem_of(case)
    bound = recheck(problem, certificate, PlantRun(problem, 20, threads=1))
    assert float(bound) == certificate["bound"]


@pytest.mark.parametrize(
    ("field", "change"),
    [
        ("bound", lambda bound: bound * 1.001),
        ("hour_prices", lambda prices: [price // 2 for price in prices]),
        ("hour_prices", lambda prices: [price * 2 for price in prices]),
        ("hour_prices", lambda prices: [-1, *prices[1:]]),
        ("hour_prices", lambda prices: prices[1:]),
        ("prices", lambda prices: [price + 2**24 for price in prices]),
        ("kind", lambda _: "windows"),
    ],
)
def test_an_altered_certificate_with_hours_is_rejected(saved, field, change):
    case, altered = copy.deepcopy(saved)
    altered["certificate"][field] = change(altered["certificate"][field])
    result = cfp.evaluate(case.plant, altered)
    assert (result.certificate_check, result.bound) == ("rejected", None)


@pytest.mark.long
@needs_data
def test_a_well_loaded_job_shop_is_proven_at_three_relocations():
    plant = cfp.read_plant(DATA / "plants" / "bel00.txt", DATA / "plants" / "bel00-hours.csv")
    result = cfp.solve_plant(plant, limits=cfp.Limits(max_machines=8), relocate=3, time_limit=300)
    assert (result.status, round(result.value, 2)) == ("optimal", 3468.53)
