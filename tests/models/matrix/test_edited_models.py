"""An edited model gives the right answer, or a refusal that says why."""

from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest

import cfp
from cfp.models import elbenani_model, solve_model

SMALL = cfp.instances.random_matrix(5, 6, min_visits=2, max_visits=3, seed=4)
LIMITS = cfp.Limits(max_machines=3)
BLOCKS = np.repeat(np.eye(2), 10, axis=1)


def test_an_added_constraint_equals_the_same_limit():
    model = elbenani_model(SMALL, LIMITS)
    model.mine = pyo.Constraint(model.cells, rule=lambda m, k: m.x[0, k] == m.x[1, k])
    same = cfp.solve(SMALL, limits=replace(LIMITS, together=[("1", "2")]))
    for edited in (model, model, model.clone()):
        result = solve_model(edited)
        assert (result.status, result.value) == ("optimal", same.value)
        assert not any("tell cells apart" in note for note in result.notes)


def test_a_start_does_not_overwrite_fixed_variables():
    model = elbenani_model([[1, 1, 0], [1, 1, 0], [0, 0, 1]])
    model.cells_ordered_by_first_machine.deactivate()
    model.x[0, 1].fix(1)
    model.x[1, 0].fix(1)
    result = solve_model(model)
    assert (result.status, result.value) == ("optimal", 3 / 5)
    assert result.solution.machine_cell[0] != result.solution.machine_cell[1]
    assert [(x.fixed, x.value) for x in (model.x[0, 1], model.x[1, 0])] == [(True, 1)] * 2


@pytest.mark.parametrize("max_cells", [6, None])
@pytest.mark.long
def test_a_rule_can_use_every_cell_that_the_limits_allow(max_cells):
    model = elbenani_model(BLOCKS, cfp.Limits(min_machines=0, max_cells=max_cells))
    model.five = pyo.Constraint(model.cells, rule=lambda m, k: sum(m.y[:, k]) <= 5)
    result = solve_model(model)
    assert (result.status, result.value) == ("optimal", 0.5)


def test_where_those_cells_are_too_many_to_build_a_rule_is_refused(monkeypatch):
    monkeypatch.setattr(cfp.models, "MAX_CONSTRAINTS", 500)
    model = elbenani_model(BLOCKS, cfp.Limits(min_machines=0))
    assert solve_model(model).value == 1
    model.y[0, 0].fix(0)
    with pytest.raises(cfp.InputError, match=r"allow 20 cells.*set max_cells"):
        solve_model(model)


def test_an_added_variable_is_solved_for_and_left_at_its_value():
    model = elbenani_model(SMALL)
    model.size = pyo.Var(model.cells, domain=pyo.Integers, bounds=(0, 2))
    model.unused = pyo.Var()
    model.sized = pyo.Constraint(model.cells, rule=lambda m, k: m.size[k] == sum(m.x[:, k]))
    result, same = solve_model(model), cfp.solve(SMALL, limits=cfp.Limits(max_machines=2))
    assert (result.status, result.value) == ("optimal", same.value)
    assert not any("tell cells apart" in note for note in result.notes)
    sizes = [size.value for size in model.size.values() if size.value]
    assert sizes == [len(cell.machines) for cell in result.solution.cells]


def test_a_rule_on_a_numbered_cell_is_told_how_cells_are_numbered():
    model = elbenani_model(SMALL)
    model.x[0, 1].fix(1)
    result = solve_model(model)
    assert result.status == "infeasible"
    assert "deactivate cells_ordered_by_first_machine" in result.notes[1]


def second_objective(model):
    model.objective.deactivate()
    model.mine = pyo.Objective(expr=model.voids)


def add(name, make):
    return lambda model: model.add_component(name, make(model))


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda m: m.objective.set_value(m.objective.expr - m.used[2]), "objective has been"),
        (lambda m: m.objective.set_sense(pyo.minimize), "objective has been"),
        (lambda m: m.voids.set_value(0), "objective has been"),
        (lambda m: m.del_component("objective"), "objective has been"),
        (second_objective, "objective has been"),
        (lambda m: m.enough_parts.deactivate(), "enough_parts has been changed or switched"),
        (lambda m: m.del_component("enough_parts"), "has been changed or switched"),
        (lambda m: m.enough_parts[1].set_value(m.y[0, 1] >= 0), "enough_parts has been"),
        (lambda m: setattr(m.x[1, 1], "domain", pyo.UnitInterval), r"x\[1,1\] has been relaxed"),
        (lambda m: m.z.setub(2), "has been relaxed"),
        (lambda m: m.x[1, 1].fix(), "fixed, but has no value"),
        (add("both", lambda m: pyo.Constraint(expr=m.x[1, 0] * m.x[2, 0] == 0)), "both is not lin"),
        (add("sos", lambda m: pyo.SOSConstraint(var=m.used, sos=1)), "sos is a SOSConstraint"),
    ],
)
def test_an_edit_that_a_result_could_not_report_is_refused(edit, message):
    model = elbenani_model(SMALL, LIMITS)
    edit(model)
    with pytest.raises(cfp.InputError, match=message):
        solve_model(model)
