"""An edited model gives the right answer, or a refusal that says why."""

from dataclasses import replace
from itertools import product

import numpy as np
import pyomo.environ as pyo
import pytest

import cfp
from cfp.models import duran_model, elbenani_model, solve_model, two_index_model
from support.exhaustive import Case, partitions, random_case, values

SMALL = cfp.instances.random_matrix(5, 6, min_visits=2, max_visits=3, seed=4)
LIMITS = cfp.Limits(max_machines=3)
BLOCKS = np.repeat(np.eye(2), 10, axis=1)


def test_an_added_constraint_equals_the_same_limit():
    model = elbenani_model(SMALL, LIMITS)
    model.mine = pyo.Constraint(model.cells, rule=lambda m, k: m.x[0, k] == m.x[1, k])
    same = cfp.solve(SMALL, limits=replace(LIMITS, together=[("1", "2")]))
    for edited in (model, model, model.clone()):
        result = solve_model(edited)
        assert (result.status, result.value, len(result.notes)) == ("optimal", same.value, 1)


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
    assert (result.status, result.value, len(result.notes)) == ("optimal", same.value, 1)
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


def meaning(case, name, index, designs):
    """What a model's variable stands for, in each of some designs with numbered cells."""
    machines, parts = np.split(designs, [len(case.matrix)], axis=1)
    match name, index:
        case ("two-index x", (i, k)):
            return machines[:, i] == machines[:, k]
        case ("two-index y" | "void", (i, j)):
            return machines[:, i] == parts[:, j]
        case ("x" | "y", (member, k)):
            return (machines if name == "x" else parts)[:, member] == k
        case ("z" | "exception", (i, j, k)):
            return (parts[:, j] == k) & ((machines[:, i] == k) == (name == "z"))


def numbered_designs(count, cells):
    every = np.array(list(product(range(cells), repeat=count)))
    used = (every[:, :, None] == range(cells)).any(axis=1)
    return every[(used[:, :-1] >= used[:, 1:]).all(axis=1)]


def built(case, is_two_index):
    instance = cfp.Instance(case.matrix, volumes=case.volumes)
    if is_two_index:
        return two_index_model(instance, case.limits, objective=case.objective)
    model = (elbenani_model if case.objective == "efficacy" else duran_model)(instance, case.limits)
    model.del_component("cells_ordered_by_first_machine")
    return model


@pytest.mark.long
@pytest.mark.parametrize("is_two_index", [False, True])
def test_a_fixed_variable_equals_the_same_constraint_and_exhaustive_search(is_two_index):
    statuses = set()
    for seed in range(80):
        random, drawn = np.random.default_rng(seed), random_case(seed)
        residual = {name: int(random.integers(2)) for name in ("min_machines", "min_parts")}
        size = {"max_machines": 2} if is_two_index else {"max_cells": 3}
        limits = cfp.Limits(**size, **residual)
        has_builder = is_two_index or drawn.objective != "edits"
        objective = drawn.objective if has_builder else "efficacy"
        case = Case(drawn.matrix, drawn.volumes, objective, limits)
        if is_two_index and limits.min_parts and case.matrix.shape[0] > 2 * case.matrix.shape[1]:
            continue  # the limits contradict each other
        count = sum(case.matrix.shape)
        designs = partitions(count) if is_two_index else numbered_designs(count, 3)
        fixed, constrained = built(case, is_two_index), built(case, is_two_index)
        constrained.mine, every = pyo.ConstraintList(), values(case, designs)
        kinds = [
            kind for kind in fixed.component_objects(pyo.Var) if kind.name != "used" and len(kind)
        ]
        members = [(kind, index) for kind in kinds for index in kind]
        for at in random.permutation(len(members))[: 4 if is_two_index else 2]:
            (kind, index), value = members[at], int(random.integers(2))
            kind[index].fix(value)
            constrained.mine.add(constrained.component(kind.name)[index] == value)
            name = f"two-index {kind.name}" if is_two_index else kind.name
            every[meaning(case, name, index, designs) != value] = np.nan
        allowed = every[~np.isnan(every)].tolist()
        best = (max if case.objective == "efficacy" else min)(allowed, default=None)
        for result in map(solve_model, (fixed, constrained)):
            assert (result.status, result.value) == (
                "optimal" if allowed else "infeasible",
                best,
            ), seed
            statuses.add(result.status)
    assert statuses == {"optimal", "infeasible"}
