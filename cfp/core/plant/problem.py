"""Where should each machine stand, and which work goes where, so that the least volume moves?"""

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from cfp.core.errors import InputError, OptionError, TooLargeError, quoted, unknown
from cfp.core.limits import Limits
from cfp.core.machine_columns import MAX_MACHINES
from cfp.core.outcome import reported
from cfp.core.plant.contradictions import contradictions
from cfp.core.plant.design import PlantDesign
from cfp.core.plant.network import Network
from cfp.core.plant.places import Places
from cfp.core.plant.plant import Plant, copy_count
from cfp.core.plant.policy import BUY, NO_POLICY, Policy, policy_keywords
from cfp.core.plant.result import PlantResult, cells_of, flows_of, relocations_of, sited
from cfp.core.plant.run import TOLERANCE, PlantRun
from cfp.core.plant.siting import Siting
from cfp.core.plant.violations import of_flows, of_placement
from cfp.core.problem import Criterion, Problem
from cfp.core.run import Run
from cfp.core.sparse import Array
from cfp.core.weights import LARGEST_TOTAL, Weights, weights_of

MAX_OPTIONS = 1_000_000
_USUAL_CELL = 10
# Sums of split volumes that differ by less than this share are the same.
_NOISE = Fraction(1, 10**9)


class PlantProblem(Problem[PlantDesign, Fraction]):
    kind, design_noun = "plant", "placement"
    contradiction_heading = "No layout can work"
    run_type = PlantRun
    criterion = Criterion("moves", False, ",.2f")

    def __init__(
        self,
        plant: Plant,
        limits: Limits,
        buy: int,
        policy: Policy = NO_POLICY,
        merge: bool = True,
        more_places: Iterable[str] = (),
    ) -> None:
        if not isinstance(limits, Limits):
            raise InputError(f"limits must be a cfp.Limits, not {limits!r}")
        self.plant = plant
        self.limits = limits
        self.buy: int = BUY.checked(buy)
        _check_size(plant, self.buy)
        self.policy = policy
        self.network = network = Network(plant, self.buy, policy, merge)
        self.together, self.apart = self._numbered("together"), self._numbered("apart")
        self.fewest_machines = int(network.counts.sum())
        self.most_machines = self.fewest_machines + self.buy
        largest = min(limits.max_machines or self.most_machines, self.most_machines)
        # One more than there are is as impossible as any larger size, and fits an array.
        smallest = min(max(limits.min_machines, 1), self.most_machines + 1)
        self.places = Places(plant, network, (smallest, largest), policy, more_places)
        # Of any cell, wherever it stands.
        self.min_size, self.max_size = int(self.places.least.min()), int(self.places.most.max())
        self.cell_ceiling = min(
            limits.max_cells or MAX_MACHINES, self.most_machines // self.min_size
        )
        self.weights = self._whole_weights()

    @property
    def is_exact(self) -> bool:
        """Whether no volume need be split, and all can be counted in whole numbers."""
        return self.weights is not None

    @property
    def tolerance(self) -> float:
        return 0.0 if self.is_exact else TOLERANCE

    @property
    def is_a_chart(self) -> bool:
        """Whether all that is asked is to cut the from-to chart into cells."""
        return not (self.network.has_choice or self.places.matter)

    @property
    def most_arrivals(self) -> int:
        """The copies that can stand where they do not today."""
        return self.places.most_relocations + self.buy

    @cached_property
    def most_free_cells(self) -> int:
        """The cells that an optimum can need besides those in anchors.

        Invariant: merging two such cells adds no move, and breaks no rule on places. So some
        optimum has no two that could be merged, unless it has just `min_cells`. Leaving out those
        with a machine that must be apart, any two of them are then too large together.
        """
        total, (least, most) = self.most_arrivals, self.places.new_sizes
        smallest = range(least, min(most, total) + 1)
        full = max((1 + (total - s) // max(s, most + 1 - s) for s in smallest), default=0)
        apart = list({machine for group in self.apart for machine in group})
        kept_apart = int(self.network.counts[apart].sum()) + self.buy * bool(apart)
        needed = max(self.limits.min_cells, full + kept_apart)
        return max(min(self.cell_ceiling, total // least, needed), not self.places.matter)

    @property
    def cell_columns(self) -> int:
        """Room for every cell of some optimum: the anchors, which may be empty, and the others."""
        return len(self.places.anchors) + self.most_free_cells

    @property
    def most_cells(self) -> int:
        return max(1, min(self.cell_ceiling, self.cell_columns))

    def value(self, design: PlantDesign) -> Fraction:
        network, paths = self.network, design.paths
        if self.weights is not None:
            items, moves = network.item_of_route[paths.route], paths.moves(network)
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
            run.bound, run.trace = None, []
        asked = {
            "plant": self.plant,
            "limits": self.limits,
            "buy": self.buy,
            **policy_keywords(self.policy),
        }
        known: dict[str, Any] = {"cells": (), "flows": (), "certificate": run.certificate}
        if design is not None:
            flows = flows_of(self.plant, self.network, design)
            actions = fields["actions"]
            cells = cells_of(self.network, design.copies, flows)
            known["cells"] = sited(cells, self.siting(design), actions)
            known["flows"] = flows
            known["relocations"] = relocations_of(actions)
        return PlantResult(method=method, **reported(run, **(asked | known | fields)))

    def siting(self, design: PlantDesign) -> Siting:
        return design.siting or Siting(self.places, design.copies)

    def contradiction(self) -> str | None:
        return next(contradictions(self), None)

    def violations(self, design: PlantDesign) -> list[str]:
        return [*of_placement(self, design.copies, design.siting), *of_flows(self, design)]

    def placement_violations(self, copies: Array, siting: Siting | None = None) -> list[str]:
        return list(of_placement(self, copies, siting))

    def can_do_the_work(self, design: PlantDesign) -> bool:
        """Whether it has every machine, and its flows fit them."""
        has_all = (design.copies.sum(axis=1) >= self.network.counts).all()
        return bool(has_all) and not any(of_flows(self, design))

    def _numbered(self, name: str) -> list[list[int]]:
        groups, number = getattr(self.limits, name), self.network.number
        for label in (label for group in groups for label in group if label not in number):
            raise OptionError(name, f"{{option}}: {self._why_no_machine(label)}")
        return [[number[label] for label in group] for group in groups]

    def _why_no_machine(self, label: str) -> str:
        machines = self.plant.machines
        if kinds := [kind for kind, machine in machines.items() if label in machine.names]:
            return f"{label!r} is a copy of {kinds[0]!r}; name that"
        if members := [name for name, machine in machines.items() if machine.type == label]:
            return f"{label!r} is a type, and no machine's copies; name one of {quoted(members)}"
        return unknown("machine", label, machines)

    def _whole_weights(self) -> Weights | None:
        volume = self.network.routes.volume
        if not len(volume):
            return Weights(np.zeros(0, np.int64), 1)
        total = float(volume @ self.network.longest)
        if self.network.can_split or self.network.has_move_weights or total > LARGEST_TOTAL:
            return None
        weights = weights_of(volume, total)
        return weights if weights.is_exact else None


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


def _check_size(plant: Plant, buy: int) -> None:
    machines = max(copy_count(plant) + buy, len(plant.machines))
    options = sum(len(step) for part in plant.parts for route in part.routes for step in route)
    if machines > MAX_MACHINES or options > MAX_OPTIONS:
        raise TooLargeError(
            f"the plant has {machines:,} machines and {options:,} operations, counting each "
            f"alternative; the limits are {MAX_MACHINES:,} and {MAX_OPTIONS:,}"
        )
