"""Finds what a user has changed in a model, and refuses the changes that a result cannot report."""

from typing import Any, NamedTuple

import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from cfp.core.errors import InputError
from cfp.models.matrix.formulation import Formulation
from cfp.models.mip.compiling import Model

CELL_ORDER = "cells_ordered_by_first_machine"
# These only choose among the numberings of one design.
_OPTIONAL_ROWS = (CELL_ORDER, "used_cells_first")
# The kinds of component that can be part of a linear model.
_LINEAR = (
    pyo.Block, pyo.BuildAction, pyo.BuildCheck, pyo.Constraint, pyo.Expression, pyo.Objective,
    pyo.Param, pyo.RangeSet, pyo.Set, pyo.Suffix, pyo.Var,
)  # fmt: skip


class Rule(NamedTuple):
    """lower ≤ Σ coefficient × variable ≤ upper, where None is no limit."""

    variables: tuple[Any, ...]
    coefficients: tuple[float, ...]
    lower: float | None
    upper: float | None


class Blueprint:
    """A model as it was built. Pyomo's expressions never change, so identity tells an edit."""

    def __init__(self, formulation: Formulation) -> None:
        self.formulation = formulation
        model = formulation.model
        self.variables = list(model.component_data_objects(pyo.Var))
        self._is_whole = [variable.is_integer() for variable in self.variables]
        self._rows = _with_expressions(model, pyo.Constraint)
        # By row, as one that has been deleted no longer knows its name.
        self._row_owners = [row.parent_component().name for row, _ in self._rows]
        self._goal = _with_expressions(model, (pyo.Objective, pyo.Expression))
        self._sense = model.objective.sense

    def added_rules(self, model: Model) -> list[Rule]:
        """The user's constraints, and each variable that is fixed or has new bounds."""
        self._check_goal(model)
        self._check_own_rows(model)
        _check_kinds(model)
        own = {id(row) for row, _ in self._rows}
        rows = model.component_data_objects(pyo.Constraint, active=True)
        rules = [_linear(row) for row in rows if id(row) not in own]
        for variable, is_whole in zip(self.variables, self._is_whole, strict=True):
            lower, upper = variable.bounds
            if None in (lower, upper) or lower < 0 or upper > 1 or is_whole > variable.is_integer():
                raise InputError(
                    f"{variable.name} has been relaxed, so a solution may be no design. "
                    "Give the relaxed model to a solver of your own"
                )
            if (lower, upper) != (0, 1):
                rules.append(Rule((variable,), (1,), lower, upper))
            if variable.fixed:
                rules.append(Rule((variable,), (1,), variable.value, variable.value))
        return rules

    def _check_goal(self, model: Model) -> None:
        active = list(model.component_data_objects(pyo.Objective, active=True))
        present = {id(part) for part in (*active, *model.component_data_objects(pyo.Expression))}
        is_intact = all(id(part) in present and part.expr is expr for part, expr in self._goal)
        if not is_intact or len(active) != 1 or active[0].sense != self._sense:
            raise InputError(
                "the objective has been changed, and a result's value and bound are those of "
                f"{self.formulation.problem.objective.name}. Give it to a solver of your own"
            )

    def _check_own_rows(self, model: Model) -> None:
        active = {id(row) for row in model.component_data_objects(pyo.Constraint, active=True)}
        for (row, expression), owner in zip(self._rows, self._row_owners, strict=True):
            is_gone = id(row) not in active and owner not in _OPTIONAL_ROWS
            if is_gone or row.expr is not expression:
                raise InputError(
                    f"a constraint in {owner} has been changed or switched off, and designs are "
                    "checked against it. Loosen a limit through cfp.Limits; add a rule of your own "
                    "as a new constraint"
                )


def _with_expressions(model: Model, kinds: Any) -> list[tuple[Any, Any]]:
    return [(part, part.expr) for part in model.component_data_objects(kinds)]


def _check_kinds(model: Model) -> None:
    for component in model.component_objects(active=True):
        if component.ctype not in _LINEAR:
            raise InputError(
                f"{component.name} is a {component.ctype.__name__}, and HiGHS takes only linear "
                "constraints: transform it first"
            )
    for variable in model.component_data_objects(pyo.Var):
        if variable.fixed and variable.value is None:
            raise InputError(f"{variable.name} is fixed, but has no value")
        if not (variable.is_integer() or variable.is_continuous()):
            raise InputError(f"the domain of {variable.name} is neither an interval nor a range")


def _linear(row: Any) -> Rule:
    try:
        form = generate_standard_repn(row.body, quadratic=False)
        limits = [None if limit is None else limit - form.constant for limit in (row.lb, row.ub)]
    except (ValueError, TypeError) as failure:
        raise InputError(f"the constraint {row.name} cannot be evaluated: {failure}") from None
    if not form.is_linear():
        raise InputError(f"the constraint {row.name} is not linear, and HiGHS takes no other kind")
    return Rule(tuple(form.linear_vars), tuple(form.linear_coefs), *limits)


def tell_cells_apart(model: Model, rules: list[Rule]) -> bool:
    """Whether renumbering the cells could change what the rules allow."""
    count = len(model.cells)

    def renumbered(new_cell: list[int]) -> set[object]:
        def key(variable: Any) -> object:
            return _renumbered(variable, model.cells, new_cell), variable.bounds

        return {
            (frozenset(zip(map(key, rule.variables), rule.coefficients, strict=True)), *rule[2:])
            for rule in rules
        }

    same = list(range(count))
    # A swap and a rotation generate every order.
    orders = ([*same[1:2], *same[:1], *same[2:]], [*same[1:], *same[:1]])
    return any(renumbered(order) != renumbered(same) for order in orders)


def _renumbered(variable: Any, cells: Any, new_cell: list[int]) -> object:
    owner = variable.parent_component()
    index = variable.index()
    index = list(index) if isinstance(index, tuple) else [index]
    place = 0
    for members in owner.index_set().subsets() if owner.is_indexed() else ():
        if members is cells:
            index[place] = new_cell[index[place]]
        place += members.dimen if isinstance(members.dimen, int) else 1
    return id(owner), *index
