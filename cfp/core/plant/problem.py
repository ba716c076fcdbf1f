"""Where should each machine stand, and which work goes where, so that the least volume moves?"""

import math
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from cfp.core.arrays import IntArray
from cfp.core.errors import InputError
from cfp.core.limits import Limits
from cfp.core.outcome import reported
from cfp.core.plant.contradictions import contradictions
from cfp.core.plant.design import PlantDesign, canonical
from cfp.core.plant.plant import Plant, copies_of, copy_count, has_areas
from cfp.core.plant.policy import PLANT_OBJECTIVES, Policy, policy_keywords
from cfp.core.plant.result import PlantResult, cells_of, flows_of, relocations_of, sited
from cfp.core.plant.run import TOLERANCE, PlantRun
from cfp.core.plant.siting import Siting
from cfp.core.plant.specification import Specification
from cfp.core.plant.violations import of_flows, of_placement
from cfp.core.problem import Criterion, Problem
from cfp.core.run import Run

_USUAL_CELL = 10
# Sums of split volumes that differ by less than this share are the same.
_NOISE = Fraction(1, 10**9)
# With more steps in a value, a solver's bound cannot tell one from the next.
_MAX_EXACT_STEPS = 5 * 10**8
# What a sum of floats may lose.
_SUM_ERROR = Fraction(1, 10**12)
PLANT_CRITERIA = {name: Criterion(name, False, ",.2f") for name in PLANT_OBJECTIVES}


class PlantProblem(Specification, Problem[PlantDesign, Fraction]):
    """The one judge of a plant's designs."""

    kind = "plant"
    design_noun = "placement"
    contradiction_heading = "No layout can work"
    run_type = PlantRun

    @property
    def criterion(self) -> Criterion:  # type: ignore[override]
        return PLANT_CRITERIA[self.policy.objective]

    def demands(self) -> set[str]:
        demands = {self.policy.objective} - {"moves"}
        if self.policy.budget is not None:
            demands.add("budget")
        if not self.places.allow_new or (self.investment.move_cost == np.inf).any():
            demands.add("places")
        return demands

    @property
    def tolerance(self) -> float:
        return 0.0 if self.is_exact else TOLERANCE

    def value(self, design: PlantDesign) -> Fraction:
        network = self.network
        paths = design.paths
        if self.weights is not None:
            items = network.item_of_route[paths.route]
            moves = paths.moves(network)
            by_item = np.zeros(len(network.parts_of), np.int64)
            by_item[items] = moves
            shares = np.bincount(items, design.share, len(by_item))
            # An item may be split among paths with equal moves, to level the loads.
            if (by_item[items] == moves).all() and (abs(shares - 1) < 1e-12).all():
                return Fraction(int(self.weights.whole @ by_item), self.weights.scale)
        return self.value_at(design.moved(network), design.copies, design.siting)

    def value_at(self, traffic: float, copies: IntArray, siting: Siting | None = None) -> Fraction:
        """Of a placement with so much traffic."""
        value = Fraction(self.policy.rate * traffic + self._paid(copies, siting))
        if self.step is None or not self.places.is_sited:
            return value
        nearest = round(value / self.step) * self.step
        return nearest if abs(value - nearest) <= value * _SUM_ERROR else value

    def traffic_at(self, value: Fraction | float, copies: IntArray) -> float:
        """The traffic at which a placement has this value."""
        return (float(value) - self._paid(copies, None)) / self.policy.rate

    def _paid(self, copies: IntArray, siting: Siting | None) -> float:
        """The investment, if the objective counts it."""
        if self.policy.objective != "cost":
            return 0.0
        paid = self.investment.of(siting or Siting.of(self.places, copies))
        if math.isnan(paid):
            raise InputError("the placement moves or buys a machine whose cost is not given")
        return paid

    def canonical(self, copies: IntArray) -> IntArray:
        """One form for all placements that are the same."""
        return copies.copy() if self.places.is_sited else canonical(copies)

    def beats(self, first: Fraction, second: Fraction) -> bool:
        return first < second * (1 if self.is_exact else 1 - _NOISE)

    def shown(self, value: Fraction) -> float:
        return float(value)

    def begin(self, run: Run[PlantDesign, Fraction], wants_bound: bool) -> None:
        run.prove(Fraction(0))

    def prove(self, run: Run[PlantDesign, Fraction], bound: Fraction) -> None:
        """Record a bound. Where the value is not exact, one within the tolerance is a proof."""
        if run.value is None or bound <= 0:
            return
        if self.places.is_sited and self.step:
            bound = math.ceil(bound / self.step * (1 - _SUM_ERROR)) * self.step
        is_close = abs(run.value - bound) <= run.value * Fraction(0.9 * TOLERANCE)
        is_exact = self.is_exact
        if self.places.is_sited and self.step:
            is_exact = run.value <= _MAX_EXACT_STEPS * self.step
        run.prove(run.value if is_close and not is_exact else bound)

    def result(self, run: PlantRun, method: str, **fields: Any) -> PlantResult:
        design = fields.pop("design", run.best)
        if run.infeasible:
            run.bound = None
            run.trace = []
        known: dict[str, Any] = {"cells": (), "flows": (), "certificate": run.certificate}
        if design is not None:
            design = self.in_cells(design)
            flows = flows_of(self.plant, self.network, design)
            actions = fields["actions"]
            cells = cells_of(self.network, design.copies, flows)
            known["cells"] = sited(cells, self.siting(design), actions)
            known["flows"] = flows
            known["relocations"] = relocations_of(actions)
        return PlantResult(method=method, **reported(run, **(self.question() | known | fields)))

    def question(self) -> dict[str, Any]:
        asked = {"plant": self.plant, "limits": self.limits, "buy": self.buy}
        return asked | policy_keywords(self.policy)

    def siting(self, design: PlantDesign) -> Siting:
        return design.siting or Siting.of(self.places, design.copies)

    def in_cells(self, design: PlantDesign) -> PlantDesign:
        """With a column for each cell, as users see it. Its traffic can no longer be counted."""
        if not self.places.is_sited:
            return design
        siting = self.siting(design)
        cell_in = np.zeros(design.copies.shape[1], np.int64)
        cell_in[siting.columns] = np.arange(len(siting.columns))
        paths = design.paths._replace(cell=cell_in[design.paths.cell])
        return PlantDesign(design.copies[:, siting.columns], paths, design.share, siting)

    def in_columns(self, copies: IntArray, siting: Siting) -> IntArray:
        """Some cells, as a method would place them."""
        if not self.places.is_sited:
            return copies
        columns = max(self.cell_columns, int(siting.columns.max()) + 1)
        placement = np.zeros((len(copies), columns), np.int64)
        placement[:, siting.columns] = copies
        return placement

    def contradiction(self) -> str | None:
        return next(contradictions(self), None)

    def violations(self, design: PlantDesign) -> list[str]:
        if self.places.is_sited and design.siting is None:
            sizes = design.copies.sum(axis=0)
            if not sizes[design.paths.cell].all():
                return ["work goes to a place with no machine"]
        design = self.in_cells(design)
        return [*of_placement(self, design.copies, design.siting), *of_flows(self, design)]

    def placement_violations(self, copies: IntArray, siting: Siting | None = None) -> list[str]:
        if self.places.is_sited:
            siting = siting or Siting.of(self.places, copies)
            copies = copies[:, siting.columns]
        return list(of_placement(self, copies, siting))

    def can_do_the_work(self, design: PlantDesign) -> bool:
        """Whether it has every machine, and its flows fit them."""
        has_all = (design.copies.sum(axis=1) >= self.network.counts).all()
        return bool(has_all) and not any(of_flows(self, design))


def with_usual_size(plant: Plant, limits: Limits | None, policy: Policy) -> Limits:
    """One cell for everything moves nothing, so with no limit on cells a size is assumed.

    It gives way to areas. Nor does it make anyone pay to split one of today's places.
    """
    limits = Limits() if limits is None else limits
    if not isinstance(limits, Limits) or not has_no_size(limits) or has_areas(plant):
        return limits
    size = max(1, min(_USUAL_CELL, copy_count(plant) // 2))
    if plant.places:
        size = max(size, math.ceil(copy_count(plant) / len(plant.places)))
    if plant.places or policy.weighs_investment:
        size = max([size, *Counter(copy.home for copy in copies_of(plant) if copy.home).values()])
    return replace(limits, max_machines=size)


def has_no_size(limits: Limits) -> bool:
    return not (
        limits.max_machines or limits.max_cells or max(limits.min_cells, limits.min_machines) > 1
    )
