"""From a Pyomo model to arrays, and from a solution back to its variables."""

import math
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from cfp.core.arrays import FloatArray
from cfp.models.mip.matrix_form import Mip

Model: TypeAlias = Any
# Gives a variable's value in the solution at hand.
Values: TypeAlias = Callable[[Any], float]


class Compiled:
    """`variables` are by column, and `constraints` by row. One that nothing uses has no column.

    Raises Pyomo's InfeasibleConstraintException if a constraint of constants alone is false.
    """

    def __init__(self, model: Model) -> None:
        form = LinearStandardFormCompiler().write(
            model, format=StandardFormFormat.MIXED_STANDARD_FORM, set_sense=None
        )
        self.variables = form.columns
        self.constraints = [row[0] for row in form.rows]
        self.column_of = {id(variable): n for n, variable in enumerate(form.columns)}
        # A row's side is −1 for ≥, 0 for = and 1 for ≤.
        side = np.array([row[1] for row in form.rows])
        limit = np.asarray(form.rhs, float)
        lower, upper = np.array([limits_of(each) for each in form.columns]).reshape(-1, 2).T
        self.mip = Mip(
            maximise=form.objectives[0].sense == pyo.maximize,
            cost=form.c.toarray()[0],
            offset=float(form.c_offset[0]),
            matrix=form.A.tocsc(),
            row_lower=np.where(side <= 0, limit, -math.inf),
            row_upper=np.where(side >= 0, limit, math.inf),
            lower=lower,
            upper=upper,
            is_whole=np.array([variable.is_integer() for variable in form.columns], bool),
        )

    def point(self) -> FloatArray:
        """What the variables hold now, with NaN for None."""
        return np.array([variable.value for variable in self.variables], float)

    def values(self, point: FloatArray) -> Values:
        numbers = point.tolist()

        def value(variable: Any) -> float:
            column = self.column_of.get(id(variable))
            return float(variable.value or 0 if column is None else numbers[column])

        return value


def limits_of(component: Any) -> tuple[float, float]:
    """Those of a variable or a constraint, with infinity for None."""
    lower = component.lb
    upper = component.ub
    return -math.inf if lower is None else float(lower), math.inf if upper is None else float(upper)


def as_bounds(lower: float, upper: float) -> tuple[float | None, ...]:
    """The other way."""
    return tuple(float(limit) if math.isfinite(limit) else None for limit in (lower, upper))


def weighted_sum(coefficients: Iterable[float], variables: Iterable[Any]) -> Any:
    return LinearExpression(linear_coefs=list(coefficients), linear_vars=list(variables))
