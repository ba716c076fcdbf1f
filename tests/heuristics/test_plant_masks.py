"""Moves counted with bit masks are those of the shortest paths."""

import pytest

import cfp
from cfp.core.plant.problem import PlantProblem
from cfp.heuristics.plant.chain import PlantChain, Shared
from cfp.models.plant.routing.flows import moved_without_hours
from support.data import DATA, needs_data
from support.plants import random_plant


def test_a_candidates_energy_is_what_its_placement_moves():
    counted = 0
    for seed in range(150):
        case = random_plant(seed)
        problem = PlantProblem(cfp.read_plant(case.plant), case.limits, case.buy)
        if problem.contradiction() or (shared := Shared(problem)).pieces is None:
            continue
        candidate = PlantChain(shared, seed, 0).cycle(None, lambda: False)
        if candidate and (moved := moved_without_hours(problem, candidate.copies)) < float("inf"):
            noise = 1e-12 * problem.network.routes.volume.sum()
            assert candidate.energy == pytest.approx(moved, abs=1e3 * noise), seed
            counted += 1
    assert counted > 25


@needs_data
def test_the_search_reaches_the_best_known_layout_of_a_job_shop_with_copies():
    plant = cfp.read_plant(DATA / "plants" / "bel00.txt", DATA / "plants" / "bel00-copies-20.csv")
    options = {"limits": cfp.Limits(max_machines=8), "threads": 2, "time_limit": None}
    result = cfp.solve_plant(
        plant, method="search", params={"rounds": 20, "target": 1738}, **options
    )
    assert result.value <= 1738
