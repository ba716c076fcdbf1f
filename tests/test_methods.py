"""The contract that every row of the method table keeps."""

import signal

import numpy as np
import pytest

import cfp
from cfp.core.matrix.problem import MatrixProblem
from cfp.methods import METHODS as EVERY_METHOD
from support.exhaustive import best_value, check_bounds, check_design, check_exact, random_case
from support.shops import best_goals, random_shop, recounted_goals

METHODS, VIRTUAL = EVERY_METHOD["matrix"], EVERY_METHOD["virtual"]
HEURISTICS = [name for name, method in METHODS.items() if not method.exact]
EXACT = [name for name, method in METHODS.items() if method.exact]
QUICK = {"cga": {"generations": 2}, "ga": {"generations": 5}, "pso": {"iterations": 5}}


def suitable_cases(method, count, demands):
    for seed in range(100 * count):
        case = random_case(seed, demands)
        problem = MatrixProblem(cfp.Instance(case.matrix), case.objective, case.limits)
        if METHODS[method].suits(problem) and (count := count - 1) >= 0:
            yield case
        if count <= 0:
            return


@pytest.mark.parametrize("method", HEURISTICS)
def test_a_heuristic_gives_a_partition_within_the_limits_at_its_recounted_value(method):
    designs = 0
    for case in suitable_cases(method, 120, demands=0.5):
        result = case.solve(method, params=QUICK.get(method))
        check_bounds(case, result, best_value(case))
        if result.solution:
            check_design(case, result)
            designs += 1
    assert designs > 80


@pytest.mark.parametrize("method", EXACT)
@pytest.mark.parametrize("start", ["search", "none"])
def test_an_exact_method_equals_exhaustive_search(method, start):
    statuses = set()
    for case in suitable_cases(method, 120, demands=1):
        result = case.solve(method, start=start)
        check_exact(case, result, best_value(case))
        statuses.add(result.status)
    assert statuses == {"optimal", "infeasible"}


@pytest.mark.parametrize("method", HEURISTICS)
def test_the_same_seed_gives_the_same_design(method):
    instance = cfp.instances.random_matrix(10, 14, seed=1)
    options = {"method": method, "seed": 7, "threads": 1, "params": QUICK.get(method)}
    assert cfp.solve(instance, **options).solution == cfp.solve(instance, **options).solution


@pytest.mark.parametrize("method", METHODS)
def test_no_time_at_all_is_no_error_and_no_false_proof(method):
    instance = cfp.instances.random_matrix(12, 20, seed=2)
    result = cfp.solve(instance, method=method, time_limit=0)
    assert result.status == "feasible"


@pytest.mark.long
@pytest.mark.parametrize("start", HEURISTICS)
@pytest.mark.parametrize("method", ["colgen", "milp", "two-index"])
def test_any_heuristic_can_start_any_exact_method(start, method):
    instance = cfp.instances.random_matrix(5, 7, max_visits=3, seed=3)
    result = cfp.solve(instance, method=method, start=start)
    assert (result.status, result.value) == ("optimal", cfp.solve(instance).value)
    assert (result.start.source, result.start.taken) == (start, True)


def test_a_method_refuses_a_limit_that_it_cannot_honour_and_names_those_that_can():
    with pytest.raises(cfp.InputError, match=r"lsa cannot .* max_machines; .* search, .* pso"):
        cfp.solve(np.eye(4), method="lsa", limits=cfp.Limits(max_machines=2))
    with pytest.raises(cfp.InputError, match="tabu cannot optimise exceptions"):
        cfp.solve(np.eye(4), method="tabu", objective="exceptions", limits=cfp.Limits(min_cells=2))


@pytest.mark.parametrize("method", sorted(METHODS.keys() - {"auto", "search", "cia"}))
def test_too_large_an_instance_is_refused_with_its_size_and_an_alternative(method):
    instance = cfp.instances.random_matrix(1600, 3000, seed=0)
    with pytest.raises(cfp.TooLargeError, match=r"\d,\d{3}.*use --method (auto|search)"):
        cfp.solve(instance, method=method)


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"tenur": 3}, "unknown parameter 'tenur'"),
        ({"tenure": "many"}, "tenure must be a whole number"),
        ({"tenure": 1.5}, "tenure must be a whole number"),
        ({"stop_after": 0}, "stop_after must be a whole number from 1"),
    ],
)
def test_bad_parameters_are_named(params, message):
    with pytest.raises(cfp.InputError, match=message):
        cfp.solve(np.eye(3), method="tabu", params=params)


@pytest.mark.parametrize("method", VIRTUAL)
def test_a_virtual_method_gives_a_plan_that_fits_and_is_best_if_it_says_so(method):
    for shop in map(random_shop, range(500, 530)):
        result = cfp.solve_virtual(shop, method=method, threads=1)
        goals, best = recounted_goals(shop, result), best_goals(shop)
        assert result.value == float(goals[0])
        assert result.status == "optimal" or not VIRTUAL[method].exact
        assert goals == best if result.status == "optimal" else goals <= best


@pytest.mark.parametrize("method", VIRTUAL)
def test_a_virtual_method_with_no_time_or_ctrl_c_keeps_a_plan_and_claims_no_proof(method):
    def press_once(point):
        if point.value and not pressed:
            pressed.append(point.value)
            signal.raise_signal(signal.SIGINT)

    shop, pressed = cfp.instances.virtual_shop("medium"), []
    assert cfp.solve_virtual(shop, method=method, time_limit=0).status == "feasible"
    result = cfp.solve_virtual(shop, method=method, progress=press_once, time_limit=None)
    assert (result.interrupted, result.status, result.value >= pressed[0]) == (
        True,
        "feasible",
        True,
    )


@pytest.mark.parametrize("method", [name for name, row in VIRTUAL.items() if not row.exact])
def test_the_same_seed_gives_the_same_plan(method):
    shop = cfp.instances.virtual_shop("medium")
    options = {"method": method, "seed": 7, "threads": 2, "params": {"patience": 2}}
    assert cfp.solve_virtual(shop, **options).plan == cfp.solve_virtual(shop, **options).plan


def test_a_virtual_methods_parameters_steer_its_start_with_or_without_the_prefix():
    shop = cfp.instances.virtual_shop("small", seed=1)
    weak = {"population": 2, "generations": 0}
    expected = cfp.solve_virtual(shop, method="ga", params=weak).value
    assert expected < cfp.solve_virtual(shop, method="ga").value
    for params in (weak, {f"start.{name}": value for name, value in weak.items()}):
        assert cfp.solve_virtual(shop, start="ga", params=params).start.value == expected
