"""Where should each machine stand, and which work goes where, so that the least volume moves?"""

from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from cfp.core.arrays import IntArray
from cfp.core.limits import Limits
from cfp.core.outcome import reported
from cfp.core.plant.contradictions import contradictions
from cfp.core.plant.design import PlantDesign
from cfp.core.plant.plant import Plant, copy_count
from cfp.core.plant.policy import policy_keywords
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


class PlantProblem(Specification, Problem[PlantDesign, Fraction]):
    """The one judge of a plant's designs."""

    kind = "plant"
    design_noun = "placement"
    contradiction_heading = "No layout can work"
    run_type = PlantRun
    criterion = Criterion("moves", False, ",.2f")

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
        return Fraction(design.moved(network))

    def beats(self, first: Fraction, second: Fraction) -> bool:
        return first < second * (1 if self.is_exact else 1 - _NOISE)

    def shown(self, value: Fraction) -> float:
        return float(value)

    def begin(self, run: Run[PlantDesign, Fraction], wants_bound: bool) -> None:
        run.prove(Fraction(0))

    def prove(self, run: Run[PlantDesign, Fraction], bound: Fraction) -> None:
        """Record a bound. Where volume can be split, one within the tolerance is a proof."""
        if run.value is None or bound <= 0:
            return
        is_close = abs(run.value - bound) <= run.value * Fraction(0.9 * TOLERANCE)
        run.prove(run.value if is_close and not self.is_exact else bound)

    def result(self, run: PlantRun, method: str, **fields: Any) -> PlantResult:
        design = fields.pop("design", run.best)
        if run.infeasible:
            run.bound = None
            run.trace = []
        known: dict[str, Any] = {"cells": (), "flows": (), "certificate": run.certificate}
        if design is not None:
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
        return design.siting or Siting(self.places, design.copies)

    def contradiction(self) -> str | None:
        return next(contradictions(self), None)

    def violations(self, design: PlantDesign) -> list[str]:
        return [*of_placement(self, design.copies, design.siting), *of_flows(self, design)]

    def placement_violations(self, copies: IntArray, siting: Siting | None = None) -> list[str]:
        return list(of_placement(self, copies, siting))

    def can_do_the_work(self, design: PlantDesign) -> bool:
        """Whether it has every machine, and its flows fit them."""
        has_all = (design.copies.sum(axis=1) >= self.network.counts).all()
        return bool(has_all) and not any(of_flows(self, design))


def with_usual_size(plant: Plant, limits: Limits | None) -> Limits:
    """One cell for everything moves nothing, so with no limit on cells a size is assumed."""
    limits = Limits() if limits is None else limits
    if not isinstance(limits, Limits) or not has_no_size(limits):
        return limits
    return replace(limits, max_machines=max(1, min(_USUAL_CELL, copy_count(plant) // 2)))


def has_no_size(limits: Limits) -> bool:
    return not (
        limits.max_machines or limits.max_cells or max(limits.min_cells, limits.min_machines) > 1
    )
