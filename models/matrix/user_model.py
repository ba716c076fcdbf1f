"""Solves a model from a public builder, with whatever rules its user has added."""

from collections.abc import Iterator
from contextlib import contextmanager

import pyomo.environ as pyo

from cfp.core.errors import InputError, counted
from cfp.core.matrix.run import MatrixRun
from cfp.core.matrix.solution import Solution
from cfp.models.matrix.assignment import Assignment
from cfp.models.matrix.blueprint import CELL_ORDER, Blueprint, Rule, tell_cells_apart
from cfp.models.matrix.dinkelbach import Dinkelbach
from cfp.models.matrix.formulation import Formulation
from cfp.models.mip.compiling import Model, Values


class _AsEdited:
    """Only HiGHS's own solutions are known to meet the user's rules, so they are the starts."""

    def __init__(self, formulation: Formulation, run: MatrixRun) -> None:
        self.formulation = formulation
        self.run = run

    def set_start(self, best: Solution) -> bool:
        """The variables already hold it."""
        return True

    def offer(self, values: Values) -> None:
        design = self.formulation.design(values)
        if self.run.offer(design) or design == self.run.best:
            for variable in self.formulation.model.component_data_objects(pyo.Var):
                if not variable.fixed:
                    value = values(variable)
                    value = round(value) if variable.is_integer() else value
                    variable.set_value(value, skip_validation=True)


def solve_user_model(blueprint: Blueprint, model: Model, run: MatrixRun) -> None:
    formulation = blueprint.formulation
    rules = blueprint.added_rules(model)
    if rules:
        run.note(f"The limits include {counted(len(rules), 'rule')} added to the model.")
    if rules and isinstance(formulation, Assignment):
        _check_cells(formulation, rules, run)
    with _prepared(blueprint, model, rules):
        Dinkelbach(formulation, run, _AsEdited(formulation, run)).solve()


def _check_cells(formulation: Assignment, rules: list[Rule], run: MatrixRun) -> None:
    model = formulation.model
    allowed = formulation.problem.cell_ceiling
    if len(model.cells) < allowed:
        raise InputError(
            f"the limits allow {allowed:,} cells, and a model that large cannot be built. This one "
            f"has {len(model.cells):,}, which may be too few for your rules: set max_cells"
        )
    order = model.component(CELL_ORDER)
    if order is not None and order.active and tell_cells_apart(model, rules):
        run.note(
            "The added rules tell cells apart by number, and cells are numbered by their first "
            f"machine. If any numbering will do, deactivate {CELL_ORDER} and solve again."
        )


@contextmanager
def _prepared(blueprint: Blueprint, model: Model, rules: list[Rule]) -> Iterator[None]:
    """Fixed variables become constraints for the time being, so that both mean the same."""
    fixed = [(variable, variable.value) for variable in blueprint.variables if variable.fixed]
    named = {v.parent_component().name for rule in rules for v in rule.variables}
    model.cfp_rows = rows = pyo.ConstraintList()
    try:
        for variable, value in fixed:
            variable.unfix()
            rows.add(variable == value)
        blueprint.formulation.tighten(rows, named)
        yield
    finally:
        model.del_component(rows)
        for variable, value in fixed:
            variable.fix(value, skip_validation=True)
