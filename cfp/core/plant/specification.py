"""A plant with all that is asked of its layout, and the sizes that follow from that."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from cfp.core.errors import InputError, OptionError, TooLargeError, quoted, unknown
from cfp.core.limits import Limits
from cfp.core.machine_columns import MAX_MACHINES
from cfp.core.plant.network import Network
from cfp.core.plant.places import Places
from cfp.core.plant.plant import Plant, copy_count
from cfp.core.plant.policy import BUY, NO_POLICY, Policy
from cfp.core.weights import LARGEST_TOTAL, Weights, weights_of

MAX_OPTIONS = 1_000_000


class Specification:
    """Unless it may `merge`, each part is its own item. `more_places` are a given design's."""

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
        total = self.most_arrivals
        (least, most) = self.places.new_sizes
        smallest = range(least, min(most, total) + 1)
        full = max((1 + (total - s) // max(s, most + 1 - s) for s in smallest), default=0)
        apart = list({machine for group in self.apart for machine in group})
        kept_apart = int(self.network.counts[apart].sum()) + self.buy * bool(apart)
        needed = max(self.limits.min_cells, full + kept_apart)
        return max(min(self.cell_ceiling, total // least, needed), not self.places.matter)

    @property
    def all_free_cells(self) -> int:
        """The most cells that any design can have besides those in anchors."""
        most = min(self.cell_ceiling, self.most_arrivals // self.places.new_sizes[0])
        return max(most, self.most_free_cells)

    @property
    def cell_columns(self) -> int:
        """Room for every cell of some optimum: the anchors, which may be empty, and the others."""
        return len(self.places.anchors) + self.most_free_cells

    @property
    def most_cells(self) -> int:
        return max(1, min(self.cell_ceiling, self.cell_columns))

    def _numbered(self, name: str) -> list[list[int]]:
        groups = getattr(self.limits, name)
        number = self.network.number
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


def _check_size(plant: Plant, buy: int) -> None:
    machines = max(copy_count(plant) + buy, len(plant.machines))
    options = sum(len(step) for part in plant.parts for route in part.routes for step in route)
    if machines > MAX_MACHINES or options > MAX_OPTIONS:
        raise TooLargeError(
            f"the plant has {machines:,} machines and {options:,} operations, counting each "
            f"alternative; the limits are {MAX_MACHINES:,} and {MAX_OPTIONS:,}"
        )
