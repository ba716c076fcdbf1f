"""The Pyomo models on HiGHS: warm starts, time-outs, the child process and the public builders."""

from operator import attrgetter

import highspy
import psutil
import pytest

import cfp
from cfp.core.matrix.problem import MatrixProblem
from cfp.core.run import Run
from cfp.models.matrix.compact import formulate
from cfp.models.mip import solving
from cfp.models.mip.isolation import run_model
from support.child import SlowToLoad, loaded_modules
from support.data import CLASSIC, boctor, classic, limits_of, needs_benchmarks, optimum

SMALL = cfp.instances.random_matrix(6, 9, min_visits=2, max_visits=3, seed=4)
LIMITS = cfp.Limits(max_machines=3)
MODELS = [("milp", "efficacy"), ("milp", "exceptions"), ("two-index", "efficacy")]


def first_incumbent(method, objective, spoil=False):
    """A poor design, the first one that HiGHS reports when given it, and what the driver says."""
    problem = MatrixProblem(SMALL, objective, LIMITS)
    poor = cfp.Solution(SMALL, [0, 1, 2] * 2, [2, 1, 0] * 3)
    formulation, run, seen = formulate(problem, method), Run(problem, None), []
    if objective == "efficacy":
        formulation.set_ratio(problem.value(poor))
    formulation.set_start(poor)
    if spoil:
        for variable in formulation.model.y.values():
            variable.value = 1
    solving.solve_mip(
        formulation.model, run, lambda v: seen.append(formulation.design(v)), abs, warm=True
    )
    assert problem.value(seen[-1]) != problem.value(poor)
    return poor, seen[0], run.solver_took_start


@pytest.mark.parametrize(("method", "objective"), MODELS)
def test_highs_begins_from_the_very_design_that_it_is_given(method, objective):
    poor, first, taken = first_incumbent(method, objective)
    assert (first, taken) == (poor, True)


def test_an_infeasible_start_is_reported_as_not_taken():
    assert first_incumbent("two-index", "efficacy", spoil=True)[2] is False


@pytest.mark.parametrize(("method", "objective"), MODELS)
def test_the_result_says_whether_there_was_a_start(method, objective):
    options = {"method": method, "objective": objective, "limits": LIMITS}
    warm, cold = cfp.solve(SMALL, **options), cfp.solve(SMALL, start="none", **options)
    assert (warm.start.taken, cold.start) == (True, None)
    assert warm.value == cold.value == warm.bound == cold.bound


def test_a_large_model_proves_in_a_child_that_is_gone_afterwards():
    instance = cfp.read("demo")
    before = set(psutil.Process().children())
    result = cfp.solve(instance, method="two-index", time_limit=200)
    assert (result.status, result.value, result.start.taken) == ("optimal", 92 / 113, True)
    assert set(psutil.Process().children()) <= before


def test_the_time_that_a_child_takes_to_load_its_libraries_is_not_counted():
    run = Run(MatrixProblem(SMALL, "efficacy", LIMITS), 3)
    loaded = run_model(loaded_modules, 10**6, run, SlowToLoad(4))
    assert loaded >= {"scipy.optimize", "scipy.sparse", "highspy"}


@pytest.mark.long
@pytest.mark.parametrize("threads", [1, 3, 2])
def test_the_number_of_threads_reaches_highs(threads, monkeypatch):
    asked, real = [], highspy.Highs.run
    monkeypatch.setattr(
        highspy.Highs, "run", lambda h: asked.append(h.getOptionValue("threads")[1]) or real(h)
    )
    assert cfp.solve(SMALL, method="milp", threads=threads).status == "optimal"
    assert set(asked) == {threads}
    run = Run(MatrixProblem(SMALL, "efficacy", LIMITS), None, threads=threads)
    assert run_model(attrgetter("threads"), 10**6, run) == threads


@pytest.mark.long
def test_a_time_out_leaves_a_valid_bound():
    instance = cfp.instances.random_matrix(14, 22, min_visits=3, max_visits=6, seed=1)
    result = cfp.solve(instance, method="milp", limits=cfp.Limits(max_cells=5), time_limit=6)
    assert result.status == "feasible"
    assert result.bound >= cfp.solve(instance, limits=result.limits).value


def test_a_killed_solver_process_leaves_the_best_design():
    before = set(psutil.Process().children())

    def kill_the_solver(point):
        if point.bound is not None:
            for child in set(psutil.Process().children()) - before:
                child.kill()

    instance = cfp.instances.random_matrix(16, 24, min_visits=3, max_visits=6, seed=1)
    result = cfp.solve(instance, method="two-index", time_limit=None, progress=kill_the_solver)
    assert (result.status, result.value) == ("feasible", result.start.value)
    assert "solver process stopped" in result.notes[0]


def test_the_builders_refuse_what_their_model_cannot_express():
    with pytest.raises(cfp.InputError, match="cannot honour cells"):
        cfp.models.two_index_model(SMALL, cfp.Limits(max_cells=2))
    with pytest.raises(cfp.InputError, match="contradict"):
        cfp.models.duran_model(SMALL, cfp.Limits(min_cells=7))


@pytest.mark.long
@needs_benchmarks
def test_milp_proves_the_small_classics_and_some_boctor_cases():
    for name in CLASSIC[:11]:
        result = cfp.solve(classic(name), method="milp", limits=limits_of(name, "paper_cells"))
        assert (result.status, result.value) == ("optimal", optimum(name, "paper_cells"))
    for instance, exceptions in list(boctor())[::10]:
        result = cfp.solve(instance, method="milp", time_limit=200)
        assert (result.status, result.value) == ("optimal", exceptions)
