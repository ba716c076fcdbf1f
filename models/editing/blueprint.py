"""Finds what a user has changed in a model, and refuses the changes that a result cannot report.

Invariant: every change that is let through only restricts the model, but for switching off its
symmetry breaking, which lets in no new design. So a bound on the unedited problem still holds.
"""

import math
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from cfp.core.errors import InputError
from cfp.models.editing.editable import Editable
from cfp.models.editing.edits import Edits, Rule
from cfp.models.editing.symmetry import tell_cells_apart
from cfp.models.mip.compiling import Model, limits_of

# The kinds of component that can be part of a linear model.
_LINEAR = (
    pyo.Block, pyo.BuildAction, pyo.BuildCheck, pyo.Constraint, pyo.Expression, pyo.Objective,
    pyo.Param, pyo.RangeSet, pyo.Set, pyo.Suffix, pyo.Var,
)  # fmt: skip


class Blueprint:
    """A model as it was built. Pyomo's expressions never change, so identity tells an edit."""

    def __init__(self, editable: Editable) -> None:
        self.editable = editable
        model = editable.model
        self.own_variables = list(model.component_data_objects(pyo.Var))
        self._domains = [(*limits_of(each), each.is_integer()) for each in self.own_variables]
        self._rows = _with_expressions(model, pyo.Constraint)
        # A row that has been deleted no longer knows its name.
        self._row_names = [(row.parent_component().name, row.index()) for row, _ in self._rows]
        self._goal = _with_expressions(model, (pyo.Objective, pyo.Expression))
        self._sense = model.objective.sense

    def edits(self) -> tuple[Edits, list[Any]]:
        """And the variables by their numbers. Of the user's, only those that a rule uses."""
        model = self.editable.model
        self._check_goal(model)
        dropped = self._dropped_rows(model)
        _check_kinds(model)
        variables = list(self.own_variables)
        number_of = {id(variable): number for number, variable in enumerate(variables)}
        own = {id(row) for row, _ in self._rows}
        rules = self._changed_domains()
        for row in model.component_data_objects(pyo.Constraint, active=True):
            if id(row) not in own:
                rules.append(_as_rule(row, variables, number_of))
        lower, upper = np.array([limits_of(each) for each in variables]).reshape(-1, 2).T
        is_whole = np.array([each.is_integer() for each in variables], bool)
        are_told_apart = tell_cells_apart(self.editable, variables, rules)
        return Edits(rules, lower, upper, is_whole, dropped, are_told_apart), variables

    def _changed_domains(self) -> list[Rule]:
        rules = []
        for number, variable in enumerate(self.own_variables):
            least, most, was_whole = self._domains[number]
            lower, upper = limits_of(variable)
            if lower < least or upper > most or was_whole > variable.is_integer():
                raise InputError(
                    f"{variable.name} has been relaxed, so a solution may be no design. "
                    "Give the relaxed model to a solver of your own"
                )
            if variable.fixed:
                lower = max(lower, variable.value)
                upper = min(upper, variable.value)
            if (lower, upper, variable.is_integer()) != (least, most, was_whole):
                # A variable that must be whole can be pulled up too.
                is_raised = lower > least or variable.is_integer() > was_whole
                rules.append(Rule((number,), (1.0,), lower if is_raised else -math.inf, upper))
        return rules

    def _check_goal(self, model: Model) -> None:
        active = list(model.component_data_objects(pyo.Objective, active=True))
        present = {id(part) for part in (*active, *model.component_data_objects(pyo.Expression))}
        is_intact = all(id(part) in present and part.expr is expr for part, expr in self._goal)
        if not is_intact or len(active) != 1 or active[0].sense != self._sense:
            raise InputError(
                "the objective has been changed, and a result's value and bound are those of "
                f"{self.editable.problem.criterion.name}. Give it to a solver of your own"
            )

    def _dropped_rows(self, model: Model) -> list[tuple[str, Any]]:
        active = {id(row) for row in model.component_data_objects(pyo.Constraint, active=True)}
        dropped = []
        for (row, expression), (owner, index) in zip(self._rows, self._row_names, strict=True):
            if id(row) not in active and owner in self.editable.numbering_rows:
                dropped.append((owner, index))
            elif id(row) not in active or row.expr is not expression:
                raise InputError(
                    f"a constraint in {owner} has been changed or switched off, and designs are "
                    "checked against it. Loosen a limit where the model is built; add a rule of "
                    "your own as a new constraint"
                )
        return dropped


def _with_expressions(model: Model, kinds: Any) -> list[tuple[Any, Any]]:
    return [(part, part.expr) for part in model.component_data_objects(kinds)]


def _check_kinds(model: Model) -> None:
    for component in model.component_objects(active=True):
        if component.ctype not in _LINEAR:
            raise InputError(
                f"{component.name} is a {component.ctype.__name__}, and solve_model takes only "
                "linear constraints: transform it first"
            )
    for variable in model.component_data_objects(pyo.Var):
        if variable.fixed and variable.value is None:
            raise InputError(f"{variable.name} is fixed, but has no value")
        if not (variable.is_integer() or variable.is_continuous()):
            raise InputError(f"the domain of {variable.name} is neither an interval nor a range")


def _as_rule(row: Any, variables: list[Any], number_of: dict[int, int]) -> Rule:
    """Any variable that is new gets the next number."""
    try:
        form = generate_standard_repn(row.body, quadratic=False)
        lower, upper = (limit - float(form.constant) for limit in limits_of(row))
        coefficients = [float(each) for each in form.linear_coefs]
    except (ValueError, TypeError) as failure:
        raise InputError(f"the constraint {row.name} cannot be evaluated: {failure}") from None
    if not form.is_linear():
        raise InputError(f"the constraint {row.name} is not linear, as solve_model needs")
    if not np.isfinite(coefficients).all() or np.isnan([lower, upper]).any():
        raise InputError(f"the constraint {row.name} has a number that is not finite")
    for variable in form.linear_vars:
        if number_of.setdefault(id(variable), len(variables)) == len(variables):
            variables.append(variable)
    # A rule in tiny numbers would be met within a solver's tolerance by any solution.
    scale = min(1.0, max(map(abs, coefficients), default=0)) or 1.0
    return Rule(
        tuple(number_of[id(variable)] for variable in form.linear_vars),
        tuple(each / scale for each in coefficients),
        lower / scale,
        upper / scale,
    )
