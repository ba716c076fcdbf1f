"""The plant's model, as a user edits it."""

import copy
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from cfp.core.arrays import IntArray
from cfp.core.plant.design import PlantDesign
from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.siting import Siting
from cfp.core.run import Run
from cfp.models.editing.editable import Decision, Editable, Use
from cfp.models.editing.tightening import Tightening
from cfp.models.mip.compiling import Values
from cfp.models.mip.isolation import MAX_CONSTRAINTS
from cfp.models.mip.link import Link
from cfp.models.plant.milp.paths import NOISE, Visit, joined
from cfp.models.plant.milp.sited import SitedModel, model_for
from cfp.models.plant.milp.size import row_count
from cfp.models.plant.milp.solving import Scale, aside, solve_plant_model
from cfp.models.plant.routing.flows import best_flows

_FLOW_VARIABLES = {"r", "f", "l", "t"}
# Unless `max_cells` asks for them, cells that only a rule could need make no model larger than
# this.
_MAX_ROWS_WITH_SPARE_CELLS = 60_000


class EditablePlant(Editable):
    """A placement gets its best flows, unless a rule is about the flows. Then the solver's stay."""

    problem: PlantProblem
    numbering_rows = ("cells_ordered_by_busiest_machine",)
    numbering = "as the busiest machines come"

    def __init__(self, problem: PlantProblem) -> None:
        self.problem = self._as_built = problem
        self.recipe = partial(EditablePlant, problem)
        anchored = len(problem.places.anchors)
        most_rows = MAX_CONSTRAINTS if problem.limits.max_cells else _MAX_ROWS_WITH_SPARE_CELLS
        free = problem.all_free_cells
        if row_count(problem, anchored + free) > most_rows:
            free = problem.most_free_cells
        self.has_every_cell = free == problem.all_free_cells
        self.alike_cells = range(anchored, anchored + free)
        self.rows = row_count(problem, anchored + free)
        self._formulation = model_for(problem, free)
        self.model = self._formulation.model
        self.keeps_flows = False

    def decisions(self) -> list[Decision]:
        names = self.problem.network.names
        in_order = dict.fromkeys([*self._formulation.leaders, *range(len(names))])
        return [
            Decision(self.model.n[names[machine], cell], member, cell)
            for member, machine in enumerate(in_order)
            for cell in self.model.cells
        ]

    def set_start(self, design: PlantDesign) -> bool:
        return self._formulation.set_start(design)

    def adapt(self, use: Use) -> None:
        self.keeps_flows = bool(use.named.keys() & _FLOW_VARIABLES)
        self.problem = self._formulation.problem = copy.copy(self._as_built)
        if self.keeps_flows:
            # A rule can split a volume, so the value need be no whole number of steps.
            self.problem.weights = self.problem.step = None

    def design(self, values: Values, run: Run[Any, Any]) -> PlantDesign | None:
        """Its cells are the model's, in order. Unless it is sited, it leaves out the empty ones."""
        copies = self._formulation.copies(values)
        cells = self._cells_of(copies)
        copies = np.ascontiguousarray(copies[:, cells])
        if self.keeps_flows:
            shares = self._shares(values, copies, cells)
            return joined(self.problem.network, copies, shares, self._onward(values))
        flows = aside(best_flows, self.problem.network, copies, run.must_stop)
        return flows.design if flows and flows.fit else None

    def _cells_of(self, copies: IntArray) -> IntArray:
        return np.flatnonzero(copies.any(axis=0) | self.problem.places.is_sited)

    def _onward(self, values: Values) -> dict[int, dict[tuple[int, int], float]]:
        """By step, where distance counts: the share that goes on from each cell to each."""
        onward: dict[int, dict[tuple[int, int], float]] = {}
        for (step, cell, to), share in getattr(self.model, "t", {}).items():
            onward.setdefault(step, {})[cell, to] = values(share)
        return onward

    def _shares(
        self, values: Values, copies: IntArray, cells: IntArray
    ) -> list[dict[Visit, float]]:
        network = self.problem.network
        by_step: list[dict[Visit, float]] = [{} for _ in network.route_of_step]
        for option, machine in enumerate(network.routes.machine.tolist()):
            for cell in np.flatnonzero(copies[machine]).tolist():
                share = values(self._formulation.work(option, int(cells[cell])))
                if share > NOISE:
                    by_step[network.step_of_option[option]][Visit(option, cell)] = share
        return by_step

    def tighten(self, use: Use, tightening: Tightening) -> None:
        for left in use.pulled_up.get("l", ()):
            tightening.positive_part(left, self._formulation.outflow(*left.index()), -1, 1)
        for gone in use.pulled_up.get("g", ()):
            name, cell = gone.index()
            today = int(self.problem.places.today[self.problem.network.number[name], cell])
            there = self.model.n[name, cell]
            tightening.positive_part(gone, today - there, min(0, today - there.ub), today)
        for arrivals in use.pulled_up.get("a", ()):
            assert isinstance(self._formulation, SitedModel)
            gain = self._formulation.gain(*arrivals.index())
            most = self.problem.most_machines
            tightening.positive_part(arrivals, gain, -most, most)

    def aim_at(self, value: Fraction | None) -> float:
        scale = Scale(self.problem, value)
        self._formulation.set_costs(scale.unit, scale.dearest)
        return scale.gap

    def solve(self, run: Run[Any, Any], link: Link) -> None:
        solve_plant_model(self._formulation, run, link)

    def siting(self, design: PlantDesign) -> Siting:
        """The places in which the variables put a design's cells."""
        places = self.problem.places
        if places.is_sited:
            return Siting.of(places, design.copies)
        given = {}
        for cell, column in enumerate(self._cells_in_use().tolist()):
            if column < len(places.anchors) or places.relocate is not None:
                given[cell] = self.model.place[column]
        return Siting(places, design.copies, given)

    def leave(self, design: PlantDesign) -> None:
        if not self.keeps_flows:
            self._formulation.set_flows(design.renumbered(self._cells_in_use()))

    def _cells_in_use(self) -> IntArray:
        return self._cells_of(self._formulation.copies(lambda n: n.value))
