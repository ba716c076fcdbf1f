"""`solve_model` on all five models: its optima, starts, bound, time limit and Ctrl-C."""

import os
import random
import signal
import threading
from collections import Counter

import psutil
import pyomo.environ as pyo
import pytest

import cfp
from cfp.models import elbenani_model, nomden_model, plant_model, solve_model
from cfp.models.editing import solving
from cfp.models.mip import isolation
from cfp.models.plant.milp import editable
from support import floors, shops
from support.data import classic, exactly, needs_benchmarks, optimum
from support.edits import UNIVERSES, broken_rows, check_edited
from support.needs import needs_cbc, needs_scip

STARTS = ("auto", "auto", "none", "search")
BLOCKS = cfp.instances.planted(6, 12, 3, within=1, between=0)[0]
HARD = cfp.instances.random_matrix(14, 22, min_visits=3, max_visits=6, seed=1)
LINE = {
    "machines": {name: {} for name in "abcd"},
    "parts": [
        {"name": "p", "volume": 10, "routes": [[{"a": 1}, {"b": 1}], [{"c": 1}, {"a": 1}]]},
        {"name": "q", "volume": 3, "routes": [[{"c": 1}, {"d": 1}]]},
    ],
}
PAIRS = cfp.Limits(max_machines=2)


def capped(instance, cells, most):
    model = elbenani_model(instance, exactly(cells))
    model.cap = pyo.Constraint(model.cells, rule=lambda m, k: sum(m.y[:, k]) <= most)
    return model


@pytest.mark.parametrize("kind", UNIVERSES)
def test_a_few_random_edits_equal_exhaustive_search(kind):
    for seed in range(100, 106):
        check_edited(kind, seed, start=STARTS[seed % 4])


@pytest.mark.long
@pytest.mark.parametrize("kind", UNIVERSES)
def test_a_hundred_random_edits_equal_exhaustive_search(kind):
    results = [check_edited(kind, seed, start=STARTS[seed % 4]) for seed in range(100)]
    statuses = Counter(result.status for result in results)
    assert min(statuses["optimal"], statuses["infeasible"]) >= 10


@pytest.mark.long
@pytest.mark.parametrize(
    "solver",
    ["highs", pytest.param("scip", marks=needs_scip), pytest.param("cbc", marks=needs_cbc)],
)
def test_so_they_do_in_a_child_process_on_each_solver(solver, monkeypatch):
    monkeypatch.setattr(isolation, "_MAX_ROWS_IN_PROCESS", 0)
    for kind in UNIVERSES:
        for seed, start in ((200, "none"), (201, "auto")):
            assert check_edited(kind, seed, start=start, solver=solver).solver == solver


def directly(model):
    """The optimum of the very model, by Pyomo's own interface. None if it has none."""
    options = {"mip_rel_gap": 0, "mip_feasibility_tolerance": 1e-9}
    answer = pyo.SolverFactory("highs").solve(model, load_solutions=False, options=options)
    if answer.solver.termination_condition != pyo.TerminationCondition.optimal:
        return None
    model.solutions.load_from(answer)
    return pyo.value(model.objective)


@pytest.mark.long
def test_rules_on_a_plants_flows_give_the_optimum_of_the_very_model():
    solved = 0
    for seed in range(60):
        draw, case = random.Random(seed), floors.random_families(seed)
        try:
            model = plant_model(cfp.read_plant(case.plant), case.limits, case.buy, **case.policy)
        except cfp.InputError:
            continue
        if min(len(model.f), len(model.l)) < 2:
            continue
        model.mine = pyo.ConstraintList()
        model.mine.add(sum(draw.sample(list(model.f.values()), 2)) == draw.choice([0.3, 1 / 3, 1]))
        model.mine.add(sum(draw.sample(list(model.l.values()), 2)) <= draw.choice([0.1, 0.5]))
        result = solve_model(model, start=STARTS[seed % 4], threads=1)
        left = result.value is not None and pyo.value(model.objective)
        assert result.value is None or not broken_rows(model)
        best = directly(model)
        assert result.status == ("infeasible" if best is None else "optimal"), seed
        if best is not None:
            solved += 1
            recounted = floors.recount(case, result.to_dict())[0]
            assert [result.value, recounted, left] == pytest.approx([best] * 3, rel=1e-5, abs=1e-6)
    assert solved > 30


@pytest.mark.long
def test_rules_on_a_shops_machines_give_the_optimum_of_the_very_model():
    for seed in range(60):
        draw, shop = random.Random(seed), shops.random_shop(seed) | {"priority": False}
        model = nomden_model(cfp.read_shop(shop))
        model.mine = pyo.ConstraintList()
        model.mine.add(sum(draw.sample(list(model.nn.values()), 2)) >= draw.choice([1, 2, 3]))
        model.mine.add(draw.choice(list(model.v.values())) <= draw.choice([0, 1]))
        result = solve_model(model, start=STARTS[seed % 4], threads=1)
        assert result.value is None or not broken_rows(model)
        assert result.value == pytest.approx(directly(model)), seed
        assert result.status in ("optimal", "infeasible")


def test_a_rule_that_splits_a_volume_keeps_its_flows(tmp_path):
    model = plant_model(cfp.read_plant(LINE), PAIRS)
    model.r[1].fix(0.25)
    result = solve_model(model)
    assert (result.status, result.value) == ("optimal", pytest.approx(2.5))
    assert sorted(flow.volume for flow in result.flows) == pytest.approx([2.5, 3, 7.5])
    result.save(tmp_path / "plan.html")
    result.save(tmp_path / "plan.json")
    assert cfp.evaluate(result.plant, tmp_path / "plan.json").value == pytest.approx(2.5)


def test_a_variable_that_a_rule_pulls_up_means_what_it_says(tmp_path):
    plant = plant_model(cfp.read_plant(LINE), PAIRS)
    plant.busy = pyo.Constraint(expr=sum(plant.l.values()) >= 1)
    assert solve_model(plant).value == pytest.approx(3)
    shop = nomden_model(cfp.read_shop("demo-shop"))
    machine = shop.machines.first()
    shop.v[machine].fix(3)
    result = solve_model(shop)
    counted = sum(cell.machines.get(machine, 0) for cell in result.cells)
    assert (result.status, counted) == ("optimal", result.shop.machines[machine] + 3)
    assert result.value == pytest.approx(pyo.value(shop.objective))
    result.save(tmp_path / "plan.html")


def test_cells_stand_in_the_places_that_the_rules_chose():
    machines = {name: {"today": name.upper()} for name in "abcd"}
    model = plant_model(cfp.read_plant(LINE | {"machines": machines}), PAIRS, relocate=2)
    for closed in "AD":
        model.used[model.place.index(closed)].fix(0)
    result = solve_model(model)
    assert (result.value, {cell.place for cell in result.cells}) == (0, {"B", "C"})
    assert {move.machine for move in result.relocations} == {"a", "d"}


def apart(model):
    model.alone = pyo.Constraint(model.cells, rule=lambda m, k: m.n["c", k] + sum(m.n[:, k]) <= 2)
    model.d_too = pyo.Constraint(model.cells, rule=lambda m, k: m.n["d", k] + sum(m.n[:, k]) <= 2)
    return model


def test_a_plants_model_has_the_cells_that_a_rule_needs_or_gives_no_bound(monkeypatch):
    plant = cfp.read_plant(LINE)
    limits = cfp.Limits(max_machines=3)
    assert solve_model(apart(plant_model(plant, limits))).value == 3
    monkeypatch.setattr(editable, "_MAX_ROWS_WITH_SPARE_CELLS", 0)
    cramped = solve_model(apart(plant_model(plant, limits)))
    assert (cramped.status, "no bound is taken" in cramped.notes[1]) == ("unknown", True)
    model = plant_model(plant, limits)
    model.a_and_b = pyo.Constraint(model.cells, rule=lambda m, k: m.n["a", k] == m.n["d", k])
    model.c_too = pyo.Constraint(model.cells, rule=lambda m, k: m.n["c", k] + m.n["d", k] <= 1)
    result = solve_model(model)
    assert (result.status, result.value, result.bound) == ("feasible", 3, 0)
    roomy = plant_model(plant, cfp.Limits(max_machines=3, max_cells=4))
    assert solve_model(apart(roomy)).status == "optimal"


@pytest.fixture
def without_the_solver(monkeypatch):
    """Only the repair is left to find designs."""
    monkeypatch.setattr(solving, "improve", lambda _: None)
    monkeypatch.setattr("cfp.models.matrix.editable.EditableMatrix.solve", lambda *_: None)


def test_an_optimum_that_meets_the_rules_under_some_numbering_is_the_proof(without_the_solver):
    model = elbenani_model(BLOCKS, exactly(3))
    model.cells_ordered_by_first_machine.deactivate()
    model.x[0, 2].fix(1)
    result = solve_model(model)
    assert (result.status, result.value, result.start) == ("optimal", 1, cfp.Start("auto", 1, True))
    assert "The proof is that of the unedited problem, by auto." in result.notes
    assert not broken_rows(model)


def test_a_start_that_breaks_the_rules_is_repaired(without_the_solver):
    unedited = cfp.solve(HARD, limits=exactly(4))
    model = elbenani_model(HARD, exactly(4))
    model.cap = pyo.Constraint(model.cells, rule=lambda m, k: sum(m.y[:, k]) >= 5)
    model.few = pyo.Constraint(model.cells, rule=lambda m, k: sum(m.x[:, k]) >= 3)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(isolation, "_MAX_ROWS_IN_PROCESS", 10**6)
        result = solve_model(model, start=unedited)
    assert result.start == cfp.Start("solution", result.value, True)
    assert result.value < result.bound == unedited.value
    assert any("before it was fitted" in note for note in result.notes)
    assert not broken_rows(model)


def test_the_variables_own_values_are_a_start_in_any_numbering(without_the_solver):
    model = capped(BLOCKS, 3, 5)
    with pytest.raises(cfp.InputError, match="have none"):
        solve_model(model, start="values")
    for (i, k), x in model.x.items():
        x.value = int(k == 2 - i % 3)
    for (j, k), y in model.y.items():
        y.value = int(k == 2 - j % 3)
    design = cfp.Solution(BLOCKS, [0, 1, 2] * 2, [0, 1, 2] * 4)
    result = solve_model(model, start="values")
    assert (result.solution, result.start.source, result.start.taken) == (design, "values", True)
    assert not broken_rows(model)


def test_a_start_outside_the_limits_is_not_taken_and_none_is_none():
    one_cell = cfp.Solution(BLOCKS, [0] * 6, [0] * 12)
    result = solve_model(capped(BLOCKS, 3, 5), start=one_cell)
    assert (result.status, result.start.taken) == ("optimal", False)
    cold = solve_model(capped(BLOCKS, 3, 5), start="none")
    assert (cold.status, cold.start, len(cold.notes)) == ("optimal", None, 1)


def test_fixings_that_leave_a_rule_false_make_the_model_infeasible():
    model = capped(BLOCKS, 3, 5)
    model.not_both = pyo.Constraint(expr=model.y[0, 0] + model.y[1, 0] <= 1)
    model.y[0, 0].fix(1)
    assert solve_model(model).status == "optimal"
    model.y[1, 0].fix(1)
    assert (solve_model(model).status, solve_model(model).bound) == ("infeasible", None)


def test_a_rule_in_tiny_or_huge_numbers_is_kept_exactly():
    instance = cfp.Instance([[1, 1, 1, 1, 0], [0, 0, 0, 1, 1]])
    for weight, limit in ((1e-9, 3e-9), (1e7, 4e7 - 1)):
        model = elbenani_model(instance, exactly(2))
        model.cap = pyo.ConstraintList()
        for k in model.cells:
            model.cap.add(weight * sum(model.y[:, k]) <= limit)
        result = solve_model(model)
        assert (result.status, result.value) == ("optimal", 5 / 6)
        assert [len(cell.parts) for cell in result.solution.cells] == [3, 2]


def test_the_solvers_options_are_checked_and_cannot_open_its_gap():
    model = capped(BLOCKS, 3, 5)
    with pytest.raises(cfp.InputError, match="HiGHS has no option 'presolv'"):
        solve_model(model, solver_options={"presolv": "off"})
    result = solve_model(
        model, start="none", solver_options={"mip_rel_gap": 0.9, "presolve": "off"}
    )
    assert (result.value, "'mip_rel_gap' was not passed on" in result.notes[1]) == (1, True)


@pytest.mark.long
@needs_scip
def test_an_option_that_another_solver_lacks_is_a_clear_error():
    with pytest.raises(cfp.InputError, match="SCIP refused the model or its options"):
        solve_model(capped(BLOCKS, 3, 5), start="none", solver="scip", solver_options={"no": 1})


@pytest.mark.long
def test_ctrl_c_leaves_the_best_design_in_the_variables_and_no_process():
    before = set(psutil.Process().children())
    model = capped(HARD, 7, 4)
    model.even = pyo.Constraint(model.cells, rule=lambda m, k: sum(m.x[:, k]) == 2)
    pressed = threading.Event()

    def press_once(point):
        if point.value is not None and not pressed.is_set():
            pressed.set()
            os.kill(os.getpid(), signal.SIGINT)

    result = solve_model(model, time_limit=None, progress=press_once)
    assert (result.status, result.interrupted, broken_rows(model)) == ("feasible", True, [])
    assert set(psutil.Process().children()) <= before


@pytest.mark.long
def test_a_model_too_large_for_its_time_still_has_the_start_that_meets_its_rules():
    instance = cfp.instances.planted(40, 300, 8, within=0.8, between=0.02)[0]
    result = solve_model(capped(instance, 8, 290), time_limit=1)
    assert (result.value, result.start.taken) == (result.start.value, True)


@pytest.mark.long
@needs_benchmarks
@pytest.mark.parametrize(
    ("name", "cells", "most", "best_known"),
    [("a14", 8, 4, 0.5275), ("a17", 9, 5, 0.5532), ("a20", 5, 8, 0.7516), ("a21", 5, 7, 0.5668)],
)
def test_capped_classics_reach_their_best_known_values(name, cells, most, best_known):
    def stop_there(point):
        if round(point.value or 0, 4) >= best_known and not pressed:
            pressed.append(os.kill(os.getpid(), signal.SIGINT))

    pressed = []
    result = solve_model(capped(classic(name), cells, most), time_limit=120, progress=stop_there)
    assert round(result.value, 4) >= best_known
    assert result.bound <= optimum(name, "paper_cells")
