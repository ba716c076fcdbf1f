"""A plant with all that is asked of its layout, and the sizes that follow from that."""

from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property

import numpy as np

from cfp.core.arrays import FloatArray, IntArray
from cfp.core.errors import InputError, OptionError, TooLargeError, quoted, unknown
from cfp.core.limits import Limits
from cfp.core.machine_columns import MAX_MACHINES
from cfp.core.plant.distances import Distances
from cfp.core.plant.floor_plan import distance_chart
from cfp.core.plant.granularity import value_step
from cfp.core.plant.investment import ROUNDING, Investment
from cfp.core.plant.network import Network
from cfp.core.plant.places import Places
from cfp.core.plant.plant import Plant, copy_count, places_today
from cfp.core.plant.policy import BUY, NO_POLICY, Policy
from cfp.core.weights import LARGEST_TOTAL, Weights, weights_of

MAX_OPTIONS = 1_000_000


class Specification:
    """Unless it may `merge`, each part is its own item. `more_places` are a given design's.

    `chart` has the distances between the places, if all that are needed are known. Where no volume
    need be split, every value is as a rule a whole number of `step`s.
    """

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
        if not self.places.allow_new:
            self.cell_ceiling = min(self.cell_ceiling, len(self.places.names))
        self.investment = Investment(plant, self.places, policy, self.buy)
        self.unknown_distance: str | None = None
        self.chart = self._chart()
        if self.chart is not None and policy.objective != "moves":
            self.network = network.by_distance(self.chart)
        self.weights = None if self.places.is_sited else self._whole_weights()
        self.step = Fraction(1, self.weights.scale) if self.weights else None
        if self.places.is_sited:
            self.step = value_step(self.network, self.investment, policy)

    @property
    def is_exact(self) -> bool:
        """Whether no volume need be split, and all can be counted in whole numbers."""
        return self.step is not None

    @property
    def is_a_chart(self) -> bool:
        """Whether all that is asked is to cut the from-to chart into cells."""
        return not (self.network.has_choice or self.places.matter)

    @property
    def most_arrivals(self) -> int:
        """The copies that can stand where they do not today."""
        return self.places.most_relocations + int(self.places.uninstalled.sum()) + self.buy

    @cached_property
    def most_free_cells(self) -> int:
        """The cells that an optimum can need besides those in anchors.

        Invariant: merging two such cells adds no move, and breaks no rule on places. So some
        optimum has no two that could be merged, unless it has just `min_cells`. Leaving out those
        with a machine that must be apart, any two of them are then too large together.
        """
        if not self.places.allow_new:
            return 0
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
        return max(most * self.places.allow_new, self.most_free_cells)

    @property
    def cell_columns(self) -> int:
        """Room for every cell of some optimum: the anchors, which may be empty, and the others."""
        return len(self.places.anchors) + self.most_free_cells

    @property
    def most_cells(self) -> int:
        return max(1, min(self.cell_ceiling, self.cell_columns))

    @cached_property
    def least_investment(self) -> float:
        """For the pins, the first installations and the purchases that the hours demand."""
        investment = self.investment
        lacking = (self.network.fewest - self.network.counts).clip(0)
        arrivals = self.places.uninstalled + lacking
        cheapest = investment.move_cost.min(axis=1)
        costs = np.r_[arrivals[arrivals > 0] * cheapest[arrivals > 0], lacking * investment.price]
        return investment.decided + float(np.nansum(costs))

    @property
    def spare_budget(self) -> float:
        """What the pins leave of it."""
        budget = self.policy.budget
        return np.inf if budget is None else budget * (1 + ROUNDING) - self.investment.decided

    def distances_in(self, columns: int) -> Distances:
        """The network's. If it counts moves, any two columns are 1 apart."""
        return self.network.distances or self.network.without_shared(1 - np.eye(columns))

    def most_copies(self, columns: int) -> IntArray:
        """Machines × columns: the most that could stand there, each machine by itself."""
        places = self.places
        place_of = places.of_columns(columns)
        owned = self.network.counts + self.buy * self.investment.is_for_sale
        most = np.minimum(owned[:, None], places.most[place_of])
        has_area = places.area > 0
        fitting = places.room[place_of] * (1 + ROUNDING) / places.area[has_area, None]
        most[has_area] = np.minimum(most[has_area], fitting)
        is_barred = self.investment.move_cost[:, place_of] == np.inf
        return np.ascontiguousarray(
            np.where(is_barred, np.minimum(most, self.today(columns)), most)
        )

    def today(self, columns: int) -> IntArray:
        """Machines × columns, with the pinned copies in their places."""
        today = np.pad(self.places.today, ((0, 0), (0, 1)))
        return np.ascontiguousarray(today[:, self.places.of_columns(columns)])

    def _chart(self) -> FloatArray | None:
        plant = self.plant
        objective = self.policy.objective
        if not (plant.distances or any(place.x is not None for place in plant.places.values())):
            if objective == "distance":
                raise OptionError(
                    "objective",
                    "{option} distance needs places with X and Y, or the distances between them",
                )
            return None
        chart = distance_chart(plant.places, plant.distances)
        names = self.places.names
        shared = {at for machine in plant.shared_on_floor.values() for at in places_today(machine)}
        is_used = self.most_copies(len(names)).any(axis=0) | self.places.actual.any(axis=0)
        is_used = is_used | np.array([name in shared for name in names])
        lacking = np.argwhere(np.triu(np.isnan(chart) & is_used & is_used[:, None]))
        if not len(lacking):
            return np.nan_to_num(chart, nan=np.nanmax(chart))
        first, second = (names[place] for place in lacking[0])
        others = f", nor for {len(lacking) - 1:,} more pairs" * (len(lacking) > 1)
        self.unknown_distance = f"there is no distance between {first!r} and {second!r}{others}"
        if objective != "moves":
            raise InputError(
                f"{self.unknown_distance}. Give it in the distances, or give both places X and Y"
            )
        return None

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
