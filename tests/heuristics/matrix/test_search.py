import numpy as np
import pytest

import cfp
from cfp.core.matrix.problem import MatrixProblem
from cfp.heuristics.matrix.search.merging import merged_parts
from support.data import CLASSIC, boctor, classic, limits_of, needs_benchmarks, optimum
from support.exhaustive import best_value, check_design, random_case


def search(instance, iterations, target=None, **options):
    params = {"iterations": iterations, "target": target}
    return cfp.solve(instance, method="search", params=params, time_limit=None, **options)


def test_it_finds_the_optimum_of_tiny_cases_under_every_limit():
    for case in map(random_case, range(600)):
        best = best_value(case)
        result = case.solve("search", params={"iterations": 40_000, "target": best})
        assert result.value == best, case
        if best is not None:
            check_design(case, result)


def test_an_iteration_budget_gives_the_same_design_on_any_number_of_threads():
    instance = cfp.instances.random_matrix(60, 200, max_visits=6, seed=1)
    results = [search(instance, 150_000, seed=5, threads=threads) for threads in (1, 2, 3)]
    assert results[0].solution == results[1].solution == results[2].solution
    assert results[0].effort["steps"] == 150_000
    assert search(instance, 150_000, seed=6).solution != results[0].solution


def test_it_beats_a_planted_design_without_being_told_the_cell_count():
    instance, planted = cfp.instances.planted(200, 2000, 20, within=0.5, between=0.02)
    assert search(instance, 5000).value > cfp.evaluate(instance, planted).value


@pytest.mark.parametrize(
    "limits",
    [
        cfp.Limits(min_machines=10, max_machines=10, min_parts=50),
        cfp.Limits(min_cells=45, max_cells=45, min_machines=2),
        cfp.Limits(max_cells=3, max_machines=40, apart=[("1", "2", "3")], together=[("3", "4")]),
    ],
)
@pytest.mark.long
def test_it_meets_tight_limits_on_a_larger_instance(limits):
    instance = cfp.instances.planted(120, 900, 8, within=0.5, between=0.02)[0]
    assert search(instance, 40_000, limits=limits).value > 0.15


def test_merging_equal_parts_keeps_the_optimum():
    routes = cfp.instances.random_matrix(6, 9, seed=2).matrix.toarray()
    instance = cfp.Instance(np.repeat(routes, np.arange(1, 10) * 8, axis=1))
    limits = cfp.Limits(min_cells=5, min_parts=2)
    assert merged_parts(MatrixProblem(instance, "efficacy", limits)).max() < 120
    assert search(instance, 50_000, limits=limits).value == cfp.solve(instance, limits=limits).bound


@needs_benchmarks
@pytest.mark.parametrize("case", ["free", "residual"])
def test_it_reaches_every_classic_optimum(case):
    for name in CLASSIC:
        best = optimum(name, case)
        assert search(classic(name), 3_000_000, best, limits=limits_of(name, case)).value == best


@needs_benchmarks
def test_it_reaches_every_boctor_value():
    for instance, exceptions in boctor():
        assert search(instance, 500_000, exceptions).value == exceptions
