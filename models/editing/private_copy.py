"""A copy of the user's model that cfp is free to change, and its link to a run."""

from collections import defaultdict
from typing import Any

import numpy as np
import pyomo.environ as pyo

from cfp.core.run import Run
from cfp.models.editing.editable import Editable, Use
from cfp.models.editing.edits import Edits, Rule, Witness
from cfp.models.editing.tightening import Tightening
from cfp.models.mip.compiling import Values, as_bounds, weighted_sum


class PrivateCopy:
    """It adds the edits to a model that has just been built."""

    def __init__(self, editable: Editable, edits: Edits, run: Run[Witness, Any]) -> None:
        self.editable = editable
        self.edits = edits
        self._run = run
        model = editable.model
        self.variables = list(model.component_data_objects(pyo.Var))
        self.own_count = len(self.variables)
        self._add_variables()
        model.zero = pyo.Var(bounds=(0, 0), initialize=0)
        model.added_rules = pyo.ConstraintList()
        for rule in edits.rules:
            self._add_rule(rule)
        for name, index in edits.dropped_rows:
            model.component(name)[index].deactivate()
        use = use_of(edits.rules, self.variables[: self.own_count])
        editable.adapt(use)
        self._tightening = Tightening(model)
        editable.tighten(use, self._tightening)

    @property
    def has_added_variables(self) -> bool:
        return len(self.variables) > self.own_count or bool(self._tightening.switches)

    def witness(self, values: Values) -> Witness | None:
        design = self.editable.design(values, self._run)
        if design is None:
            return None
        numbers = np.array([values(variable) for variable in self.variables])
        return Witness(design, np.where(self.edits.is_whole, np.rint(numbers), numbers))

    def offer(self, values: Values) -> None:
        # A design that is better only within the tolerance of a proof would overturn it.
        if not self._run.settled and (witness := self.witness(values)):
            self._run.offer(witness)

    def set_start(self, best: Witness) -> bool:
        for variable, value in zip(self.variables, best.values.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)
        self._tightening.set_start()
        return True

    def _add_variables(self) -> None:
        edits = self.edits
        self.editable.model.added_variables = added = pyo.VarList()
        self.variables += [added.add() for _ in range(len(edits.lower) - self.own_count)]
        for number, variable in enumerate(self.variables):
            if number >= self.own_count:
                variable.bounds = as_bounds(edits.lower[number], edits.upper[number])
            if edits.is_whole[number] and not variable.is_integer():
                bounds = variable.bounds
                variable.domain = pyo.Integers
                variable.bounds = bounds

    def _add_rule(self, rule: Rule) -> None:
        """Each side is a row of its own, so that sides that contradict each other are no error."""
        model = self.editable.model
        body = weighted_sum(rule.coefficients, (self.variables[n] for n in rule.variables))
        # Pyomo takes no constraint of constants alone, which is what fixings can leave of a rule.
        body = body if rule.variables else model.zero
        lower, upper = as_bounds(rule.lower, rule.upper)
        if lower is not None:
            model.added_rules.add(body >= lower)
        if upper is not None:
            model.added_rules.add(body <= upper)


def use_of(rules: list[Rule], own_variables: list[Any]) -> Use:
    named = set[int]()
    pulled_up = set[int]()
    for rule in rules:
        for number, coefficient in zip(rule.variables, rule.coefficients, strict=True):
            named.add(number)
            if np.isfinite(rule.lower if coefficient > 0 else rule.upper):
                pulled_up.add(number)

    def by_component(numbers: set[int]) -> dict[str, list[Any]]:
        found = defaultdict(list)
        for variable in (own_variables[n] for n in sorted(numbers) if n < len(own_variables)):
            found[variable.parent_component().name].append(variable)
        return dict(found)

    return Use(by_component(named), by_component(pulled_up))
