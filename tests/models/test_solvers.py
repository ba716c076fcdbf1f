"""Other solvers than HiGHS: the same optima, their limits and Ctrl-C, and clear refusals."""

import json
import os
import shutil
import signal
import threading

import numpy as np
import psutil
import pytest
import scipy.sparse

import cfp
from cfp.core.matrix.problem import MatrixProblem
from cfp.core.run import Run
from cfp.core.solver import Solver
from cfp.models.mip import other_solvers
from cfp.models.mip.interfaces import Report
from cfp.models.mip.matrix_form import Mip, Settings
from support import exhaustive, floors, shops
from support.needs import needs, needs_cbc, needs_scip

SMALL = cfp.instances.random_matrix(5, 7, min_visits=2, max_visits=3, seed=4)
HARD = cfp.instances.random_matrix(14, 22, min_visits=3, max_visits=6, seed=1)
LIMITS = cfp.Limits(max_machines=3)
SOLVERS = [pytest.param("scip", marks=needs_scip), pytest.param("cbc", marks=needs_cbc)]


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_result_says_whose_proof_it_is(cli, tmp_path, solver):
    cfp.write(SMALL, tmp_path / "small.txt")
    flags = "--method", "two-index", "--solver", solver, "--out", "best.json"
    status, output, _ = cli("solve", "small.txt", *flags)
    saved = json.loads((tmp_path / "best.json").read_text())
    assert (status, saved["solver"], saved["status"]) == (0, solver, "optimal")
    assert (saved["value"], saved["start"]["taken"]) == (cfp.solve(SMALL).value, True)
    assert f"two-index on {solver.upper()}" in output
    assert f"The proof is {solver.upper()}'s" in output


def test_only_a_compact_model_has_a_solver():
    assert (cfp.solve(SMALL, method="milp").solver, cfp.solve(SMALL).solver) == ("highs", None)
    with pytest.raises(cfp.InputError, match="solver is for milp and two-index, not auto"):
        cfp.solve(SMALL, solver="scip")


@pytest.mark.parametrize(
    ("solver", "message"),
    [
        ("mosek", "--solver: mosek is not installed"),
        ("scpi", "did you mean 'scip'"),
        ("sh", "unkn"),
    ],
)
def test_a_missing_solver_is_a_clear_error(cli, solver, message):
    status, output, errors = cli("solve", "demo", "--method", "milp", "--solver", solver)
    assert (status, output, message in errors) == (2, "", True)


def test_a_project_file_chooses_only_among_the_usual_solvers(cli, tmp_path):
    cfp.write(cfp.read_plant("demo-plant"), tmp_path / "plant.json")
    project = '[routings]\nfile = "plant.json"\n[design]\nmethod = "milp"\nsolver = "py"\n'
    (tmp_path / "plant.toml").write_text(project)
    assert "line 5: design.solver" in cli("plant", "plant.toml")[2]


@pytest.mark.long
@pytest.mark.parametrize("solver", SOLVERS)
def test_each_model_gives_the_optimum_of_highs_and_of_exhaustive_search(solver):
    for seed in range(8):
        options = {"solver": solver, "start": "search" if seed % 2 else "none", "threads": 1}
        case = exhaustive.random_case(seed + 10)
        for objective in ("efficacy", "exceptions"):
            posed = case._replace(objective=objective, limits=cfp.Limits(2, 3, min_parts=0))
            exhaustive.check_exact(posed, posed.solve("milp", **options), posed.solve("milp").value)
        floor = (floors.random_floor if seed < 5 else floors.random_families)(seed)
        floors.check_result(floor, floor.solve("milp", **options), floors.least_moved(floor), True)
        shop = shops.random_shop(seed)
        plan = cfp.solve_virtual(shop, method="milp", **options)
        assert (plan.status, shops.recounted_goals(shop, plan)) == (
            "optimal",
            shops.best_goals(shop),
        )


@pytest.mark.long
@needs(shutil.which("glpsol"), "install GLPK")
def test_a_solver_that_takes_no_start_says_so():
    result = cfp.solve(SMALL, method="milp", limits=LIMITS, solver="glpk")
    assert (result.status, result.start.taken) == ("optimal", False)
    assert "glpk takes no start through Pyomo." in result.notes


@pytest.mark.long
@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("presses_ctrl_c", [False, True])
def test_a_solver_that_is_stopped_leaves_its_design_and_a_valid_bound(solver, presses_ctrl_c):
    before = set(psutil.Process().children(recursive=True))
    limits = cfp.Limits(max_cells=4)
    best = cfp.solve(HARD, limits=limits).value
    timer = threading.Timer(8, os.kill, (os.getpid(), signal.SIGINT))
    if presses_ctrl_c:
        timer.start()
    options = {"solver": solver, "time_limit": None if presses_ctrl_c else 8}
    result = cfp.solve(HARD, method="milp", limits=limits, start="none", **options)
    assert (result.status, result.interrupted) == ("feasible", presses_ctrl_c)
    assert result.value <= best <= result.bound
    assert set(psutil.Process().children(recursive=True)) <= before


def answer_to(report, solution, monkeypatch, solver="cbc", start=None):
    """Maximise x + 10 for a whole x with 2x ≤ 7, by a solver that says what it is told to."""

    def pretend(model, *_):
        model.x[0].set_value(solution, skip_validation=True)
        return report

    monkeypatch.setattr(other_solvers, "_report", pretend)
    one = np.ones(1)
    matrix = scipy.sparse.csc_array([[2.0]])
    mip = Mip(True, one, 10, matrix, -np.inf * one, 7 * one, 0 * one, 9 * one, one > 0)
    run = Run(MatrixProblem(SMALL, "efficacy", LIMITS), None)
    found = []
    with run.using(Solver(solver)):
        answer = other_solvers.solve_with_other(mip, run, Settings(start, 0.5), found.append, abs)
    return *answer, len(found)


def test_a_solver_is_believed_no_further_than_it_can_be(monkeypatch):
    optimal = Report(True, True, False, None)
    infeasible = Report(False, False, True, None)
    assert answer_to(optimal, 3, monkeypatch) == (13.5, True, 1)
    assert answer_to(Report(True, False, False, -3.5), 2, monkeypatch) == (13.5, False, 1)
    assert answer_to(infeasible, None, monkeypatch) == (None, True, 0)
    for wrong in (3.5, 4):
        assert answer_to(optimal, wrong, monkeypatch) == (np.inf, False, 0)
    assert answer_to(infeasible, None, monkeypatch, start=np.ones(1)) == (np.inf, False, 0)
    assert answer_to(optimal, 2, monkeypatch, solver="baron") == (np.inf, False, 1)
