"""Reads a start from the user's own model, and leaves the solution there."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyomo.environ as pyo

from cfp.core.arrays import FloatArray
from cfp.core.errors import InputError
from cfp.core.run import Run
from cfp.models.editing.blueprint import Blueprint
from cfp.models.editing.edits import Witness
from cfp.models.editing.private_copy import use_of
from cfp.models.mip.compiling import Model
from cfp.models.mip.interfaces import quietly


class UsersModel:
    def __init__(self, model: Model) -> None:
        blueprint: Blueprint | None = getattr(model, "cfp_blueprint", None)
        if blueprint is None or blueprint.editable.model is not model:
            raise InputError("solve_model takes a model from one of the builders in cfp.models")
        self.editable = blueprint.editable
        self.edits, self._variables = blueprint.edits()
        self._own_count = len(blueprint.own_variables)
        self.editable.adapt(use_of(self.edits.rules, blueprint.own_variables))

    def present_values(self) -> FloatArray | None:
        """None if no decision has a value, but for those that are fixed."""
        decisions = [each.variable for each in self.editable.decisions()]
        if all(each.value is None or each.fixed for each in decisions or self._variables):
            return None
        return np.array([variable.value for variable in self._variables], float)

    def values_in(self, design: Any) -> FloatArray | None:
        """NaN for the user's own variables. None if the model cannot hold the design."""
        with self._values_kept(), quietly():
            if not self.editable.set_start(design):
                return None
            values = np.array([variable.value for variable in self._variables], float)
        values[self._own_count :] = np.nan
        return values

    def witness(self, values: FloatArray, run: Run[Any, Any]) -> Witness | None:
        """For what `values_in` gave.

        None if the user has variables, which only a solver can set.
        """
        if len(values) > self._own_count:
            return None
        value_of = dict(zip(map(id, self._variables), values.tolist(), strict=True))
        design = self.editable.design(lambda variable: value_of[id(variable)], run)
        return None if design is None else Witness(design, values)

    def leave(self, values: FloatArray) -> None:
        for variable, value in zip(self._variables, values.tolist(), strict=True):
            if not variable.fixed:
                value = round(value) if variable.is_integer() else value
                variable.set_value(value, skip_validation=True)

    @contextmanager
    def _values_kept(self) -> Iterator[None]:
        every = [(each, each.value) for each in self.editable.model.component_data_objects(pyo.Var)]
        try:
            yield
        finally:
            for variable, value in every:
                variable.set_value(value, skip_validation=True)
