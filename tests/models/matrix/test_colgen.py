import os
from fractions import Fraction
from itertools import count

import numpy as np
import pytest

import cfp
from cfp.core import clock
from cfp.core.matrix.problem import MatrixProblem
from cfp.core.matrix.run import MatrixRun
from cfp.models.matrix.colgen import enumeration
from cfp.models.matrix.colgen.node import root_node
from cfp.models.matrix.colgen.pricer import Pricer
from cfp.models.matrix.colgen.prices import Duals, magnitude, priced, rounded
from cfp.models.matrix.colgen.table import table_of
from support.data import classic, needs_benchmarks, optimum
from support.exhaustive import (
    best_value,
    check_bounds,
    check_exact,
    partitions,
    random_case,
    values,
)

# For a longer soak than the default run affords.
CASES = int(os.environ.get("CFP_TEST_CASES", 500))


@pytest.mark.parametrize("block", range(4))
def test_colgen_and_milp_agree_with_exhaustive_search(block):
    for seed in range(1000 + block * CASES, 1000 + (block + 1) * CASES):
        case = random_case(seed)
        best = best_value(case)
        check_exact(case, case.solve("colgen", start="none"), best)
        check_exact(case, case.solve("milp"), best)


@pytest.mark.parametrize("params", [{"max_listed": 0}, {"wide": 0}, {"wide": 0, "max_listed": 0}])
def test_branching_alone_and_the_descent_are_exact_too(params):
    for seed in range(CASES // 4):
        case = random_case(seed)
        check_exact(case, case.solve("colgen", start="none", params=params), best_value(case))


@pytest.mark.parametrize("params", [{}, {"wide": 0}])
def test_a_run_cut_off_at_any_point_has_a_valid_bound(params, monkeypatch):
    """The clock ticks at each look, so each limit stops the run at another place."""
    ticks = count()
    monkeypatch.setattr(clock, "now", lambda: float(next(ticks)))
    statuses = set()
    for seed in range(CASES // 2):
        case = random_case(seed)
        best = best_value(case)
        for limit in np.random.default_rng(seed).integers(0, 150, 4).tolist():
            result = case.solve("colgen", start="none", time_limit=limit, params=params)
            check_bounds(case, result, best)
            assert result.status != "optimal" or result.value == best
            statuses.add(result.status)
    assert statuses == {"optimal", "feasible", "unknown", "infeasible"}


@pytest.mark.parametrize("objective", ["efficacy", "exceptions"])
def test_listing_and_branching_agree_with_milp_where_the_lp_leaves_a_gap(objective):
    limits, effort = cfp.Limits(min_machines=2, max_machines=3), {"listings": 0, "branchings": 0}
    for seed in (1, 32, 69, 76, 104):
        instance = cfp.instances.random_matrix(8, 10, min_visits=2, seed=seed)
        options = {"objective": objective, "limits": limits, "time_limit": 200}
        expected = cfp.solve(instance, method="milp", **options).value
        for path, params in (
            ("listings", {}),
            ("branchings", {"max_listed": 0}),
            ("", {"max_listed": 3}),
        ):
            result = cfp.solve(instance, method="colgen", start="none", params=params, **options)
            assert (result.status, result.value) == ("optimal", expected)
            if path:
                effort[path] += result.effort.get(path, 0)
    assert min(effort.values()) > 0


@needs_benchmarks
@pytest.mark.parametrize(("params", "path"), [({}, "listings"), ({"max_listed": 0}, "branchings")])
def test_a18_is_closed_by_listing_or_by_branching(params, path):
    result = cfp.solve(classic("a18"), method="colgen", params=params, time_limit=200)
    assert (result.status, result.value) == ("optimal", optimum("a18"))
    assert result.effort[path] > 0


@needs_benchmarks
@pytest.mark.parametrize("name", ["a09", "a16", "a21", "a27"])
def test_a_poor_start_still_ends_at_the_optimum(name):
    instance = classic(name)
    one_cell = [(instance.machines, instance.parts)]
    result = cfp.solve(instance, method="colgen", start=one_cell, time_limit=200)
    assert result.start.value < optimum(name)
    assert (result.status, result.value) == ("optimal", optimum(name))


@pytest.mark.parametrize("shape", [(90, 130), (130, 60), (12, 3000)])
def test_many_machines_and_many_parts_are_proven(shape):
    instance, planted = cfp.instances.planted(*shape, min(shape) // 4, within=0.9, between=0.005)
    result = cfp.solve(instance, time_limit=200)
    assert result.status == "optimal"
    assert result.value >= cfp.evaluate(instance, planted).value


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("volume", [1, 10**8])
def test_exact_pricing_lists_what_brute_force_does(threads, volume, monkeypatch):
    """Tiny slices force the split between threads, and large volumes the 64-bit kernels."""
    monkeypatch.setattr(enumeration, "_SLICE", 3000)
    for seed in range(10):
        random = np.random.default_rng(seed)
        matrix = random.random((11, 14)) < 0.4
        instance = cfp.Instance(matrix, volumes=volume * random.integers(1, 5, 14))
        limits = cfp.Limits(max_machines=int(random.integers(3, 12)), min_parts=2)
        problem = MatrixProblem(instance, "efficacy" if volume == 1 else "exceptions", limits)
        table, linear = table_of(problem), problem.objective.linear(problem.objective.ideal * 2 / 5)
        weights = table.weights(linear)
        guess = random.normal(1, 1, table.first_class + len(table.copies)) * weights.max()
        duals = rounded(table, weights, guess)
        sets = (np.arange(1, 2**11)[:, None] >> np.arange(11) & 1).astype(bool)
        sets = sets[sets.sum(axis=1) <= table.max_size]
        worth = np.sort(((sets @ weights) * duals.scale - duals.copies)[:, table.class_of])
        profits = np.maximum(worth[:, :-2], 0).sum(axis=1) + worth[:, -2:].sum(axis=1)
        profits -= sets @ duals.rows + duals.overflow * table.overflow.of(sets @ table.sizes)
        prices, level = priced(table, weights, duals), int(np.quantile(profits, 0.9))
        listed = enumeration.all_profitable(prices, level, 5000, threads, lambda _: False)
        assert listed.complete
        assert sorted(listed.sets.tolist()) == sorted(
            sets[profits > level][:, table.order].tolist()
        )
        best = enumeration.most_profitable(prices, level - 1, threads, lambda _: False)
        assert best.threshold == profits.max()


def test_a_shortlist_made_at_one_value_holds_every_design_that_beats_a_later_one():
    listed = 0
    for case in (random_case(seed, demands=0) for seed in range(60)):
        problem = MatrixProblem(cfp.Instance(case.matrix), "efficacy", case.limits)
        run, designs, height = (
            MatrixRun(problem, None),
            partitions(sum(case.matrix.shape)),
            len(case.matrix),
        )
        run.offer(cfp.Solution(problem.instance, [0] * height, [0] * case.matrix.shape[1]))
        node, linear = root_node(problem, run), problem.objective.linear(run.value)
        pricer = Pricer(node.table, linear, run, None, lambda _: None)
        pricer.exactly(node.first_duals(linear, run.best), to_the_end=True)
        shortlist = pricer.within_gap(10**4).sets.tolist()
        for design in designs[values(case, designs) > float(run.value)]:
            rows = node.table.sides(design[:height], design[height:])[0]
            assert all((rows == cell).tolist() in shortlist for cell in set(design))
            listed += 1
    assert listed > 1000


def test_32_bits_are_exact_up_to_the_edge_at_which_64_take_over():
    problem = MatrixProblem(cfp.instances.random_matrix(9, 12, seed=1), "efficacy", cfp.Limits())
    table = table_of(problem)
    weights = table.weights(problem.objective.linear(Fraction(2, 5)))
    rows, copies = np.full(len(table.sizes), 9), np.arange(len(table.copies)) - 3
    edge, found = int((2**31 - 2**20 - 1) // magnitude(weights, table, copies)), {}
    for scale in (1, edge, edge + 1):
        prices = priced(table, weights, Duals(scale, scale * rows, scale * copies, 0, 0))
        best = enumeration.most_profitable(prices, 0, 1, lambda _: False).threshold
        found[scale] = prices.weights.dtype.itemsize, best / scale
    assert list(found.values()) == [(width, found[1][1]) for width in (4, 4, 8)]
