"""Constraints that pin a variable from above, where the model bounds it only from below."""

from typing import Any

import pyomo.environ as pyo

from cfp.models.mip.compiling import Model


class Tightening:
    def __init__(self, model: Model) -> None:
        model.tightening = self.rows = pyo.ConstraintList()
        model.is_positive = self.switches = pyo.VarList(domain=pyo.Binary)
        self._expressions: list[Any] = []

    def positive_part(self, variable: Any, expression: Any, least: float, most: float) -> None:
        """Make variable = max(0, expression), for an expression from `least` to `most`."""
        is_positive = self.switches.add()
        self.rows.add(variable <= most * is_positive)
        self.rows.add(variable <= expression - least * (1 - is_positive))
        self._expressions.append(expression)

    def set_start(self) -> None:
        """From the values of the other variables."""
        for switch, expression in zip(self.switches.values(), self._expressions, strict=True):
            switch.value = int(pyo.value(expression) > 0)
