import os
from fractions import Fraction
from itertools import count

import numpy as np
import pytest

import cfp
from cfp.core import clock
from cfp.core.matrix.problem import MatrixProblem
from cfp.core.matrix.run import MatrixRun
from cfp.models.matrix.colgen import master, table
from cfp.models.matrix.colgen.node import root_node
from cfp.models.matrix.colgen.portfolio import PricingPortfolio
from cfp.models.matrix.colgen.pricer import Pricer
from cfp.models.matrix.colgen.scoring import Scoring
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


@pytest.mark.long
@pytest.mark.parametrize("block", range(4))
def test_colgen_and_milp_agree_with_exhaustive_search(block):
    for seed in range(1000 + block * CASES, 1000 + (block + 1) * CASES):
        case = random_case(seed)
        best = best_value(case)
        check_exact(case, case.solve("colgen", start="none"), best)
        check_exact(case, case.solve("milp"), best)


@pytest.mark.long
@pytest.mark.parametrize("params", [{"max_listed": 0}, {"wide": 0}, {"wide": 0, "max_listed": 0}])
def test_branching_alone_and_the_descent_are_exact_too(params):
    for seed in range(CASES // 4):
        case = random_case(seed)
        check_exact(case, case.solve("colgen", start="none", params=params), best_value(case))


def test_a_pool_gives_the_proof_and_the_shortlist_that_plain_pricing_does(monkeypatch):
    monkeypatch.setattr(Pricer, "_with_dual_slack", lambda _, duals: duals)
    pooled = 0
    for case in (random_case(seed) for seed in range(150)):
        problem = MatrixProblem(cfp.Instance(case.matrix), "efficacy", case.limits)
        if problem.contradiction():
            continue
        run, node = MatrixRun(problem, None), root_node(problem, MatrixRun(problem, None))
        scoring = Scoring(node.table, problem.objective.linear(Fraction(1, 3)))
        size = node.table.first_class + len(node.table.copies)
        duals = np.random.default_rng(size).uniform(0, size % 3 * 4 + 3, size)
        plain, pool = (
            Pricer(scoring, run, None, lambda _: None, PricingPortfolio(1)) for _ in range(2)
        )
        plain.price_exactly(duals, to_the_end=True)
        pool.price_exactly_with_a_pool(duals)
        assert pool.closed == plain.closed
        if not plain.closed:
            assert pool.proof.scaled_bound == plain.proof.scaled_bound
            lists = (sorted(each.within_gap(0).sets.tolist()) for each in (plain, pool))
            assert next(lists) == next(lists)
            pooled += 1
    assert pooled > 50


@pytest.mark.long
def test_tables_too_large_to_hold_densely_are_solved_and_rechecked(monkeypatch):
    monkeypatch.setattr(table, "_SMALL", 0)
    for seed in range(CASES // 4):
        case = random_case(seed)
        result = case.solve("colgen", start="none")
        check_exact(case, result, best_value(case))
        if result.certificate:
            assert cfp.evaluate(result.instance, result).certificate_check in ("optimal", "bound")


@pytest.mark.long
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


@pytest.mark.long
@pytest.mark.parametrize("objective", ["efficacy", "exceptions"])
def test_listing_and_branching_agree_with_milp_where_the_lp_leaves_a_gap(objective, monkeypatch):
    limits, effort = cfp.Limits(min_machines=2, max_machines=3), {"listings": 0, "branchings": 0}
    for seed in (1, 32, 69, 76, 104) if objective == "efficacy" else (33, 89, 140, 155):
        matrix = cfp.instances.random_matrix(8, 10, min_visits=2, seed=seed).matrix
        instance = cfp.Instance(matrix, volumes=np.arange(90, 100))
        options = {"objective": objective, "limits": limits, "time_limit": 200}
        expected = cfp.solve(instance, method="milp", **options).value
        for path, params in (
            ("listings", {}),
            ("branchings", {"max_listed": 0}),
            ("", {"max_listed": 3}),
            ("", {}),
        ):
            # Slow pricing goes by a pool.
            monkeypatch.setattr(master, "_SLOW_SECONDS", np.inf if path else -1)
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


@pytest.mark.long
@pytest.mark.parametrize("shape", [(90, 130), (130, 60), (12, 3000)])
def test_many_machines_and_many_parts_are_proven(shape):
    instance, planted = cfp.instances.planted(*shape, min(shape) // 4, within=0.9, between=0.005)
    result = cfp.solve(instance, time_limit=200)
    assert result.status == "optimal"
    assert result.value >= cfp.evaluate(instance, planted).value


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
        pricer = Pricer(Scoring(node.table, linear), run, None, lambda _: None, PricingPortfolio(1))
        pricer.price_exactly(node.first_duals(pricer.scoring, run.best), to_the_end=True)
        shortlist = pricer.within_gap(10**4).sets.tolist()
        for design in designs[
            values(case._replace(objective="efficacy"), designs) > float(run.value)
        ]:
            rows = node.table.sides(design[:height], design[height:])[0]
            assert all((rows == cell).tolist() in shortlist for cell in set(design))
            listed += 1
    assert listed > 1000


@pytest.mark.long
@pytest.mark.parametrize("params", [{}, {"wide": 0}])
def test_every_bound_after_a_stall_is_valid_and_has_a_certificate(params, monkeypatch):
    """The first exact pricing is made to stall, and the ticking clock cuts each run elsewhere."""
    ticks, exactly, claims, stalled = count(), Pricer.price_exactly, set(), set()

    def stall_at_first(pricer, *given, **options):
        if pricer.run not in stalled:
            stalled.add(pricer.run)
            pricer.stalled, pricer._give_up_at = True, 0
        return exactly(pricer, *given, **options)

    monkeypatch.setattr(Pricer, "price_exactly", stall_at_first)
    for seed in range(CASES // 2):
        case = random_case(seed)
        best, start = best_value(case), case.solve("search", params={"iterations": 1})
        for limit in (None, 20 + seed % 100) if start.solution else ():
            with monkeypatch.context() as patch:
                patch.setattr(clock, "now", lambda: float(next(ticks)))
                result = case.solve("colgen", start=start, time_limit=limit, params=params)
            check_bounds(case, result, best)
            assert limit or (result.status, result.value) == ("optimal", best)
            if result.certificate and result.certificate["kind"] == "duals":
                checked = cfp.evaluate(result.instance, result)
                assert checked.certificate_check in ("optimal", "bound")
                claims |= {case.objective} if checked.bound != best else set()
    assert claims == {"efficacy", "exceptions", "edits"}
