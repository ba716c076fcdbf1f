"""Today's places, and which of them a placement's cells stand in.

As a rule, a method does not say where its cells stand. That follows from them: they take the places
that keep every rule on places if any do, and of those the places that need the fewest relocations.

With a floor plan or money, the place is part of the choice, and the problem is *sited*. A placement
then has a column for each place, in their order and empty or not, and after those for new ones.
"""

from collections.abc import Iterable, Mapping
from functools import cached_property

import numpy as np

from cfp.core.arrays import FloatArray, IntArray
from cfp.core.plant.floor_plan import CostByPlace
from cfp.core.plant.network import Network
from cfp.core.plant.pins import pinned_copies
from cfp.core.plant.plant import Plant, copies_of, places_today
from cfp.core.plant.policy import Policy

# The place of a cell that stands in none of today's. As an index, it follows them.
NEW = -1
# What a table says for it.
A_NEW_PLACE = "a new place"


class Places:
    """`today` and `fixed` are machines × places. `least` and `most` are the sizes of a cell, by
    place and then for a new one. `anchors` are the places that some rule depends on.

    To a method, a pinned copy already stands in its place and is fixed there, and `relocate` is
    what the `decided` relocations leave. `actual` is today's floor as it really is. `more_names`
    are places that today may lack. `uninstalled` counts, by machine, the copies with no place yet.
    `area` is by machine, and `room` is the area that a cell may take up, like `most`.
    """

    def __init__(
        self,
        plant: Plant,
        network: Network,
        sizes: tuple[int, int],
        policy: Policy,
        more_names: Iterable[str] = (),
    ) -> None:
        self._network = network
        relocate = policy.relocate
        self.copies = copies_of(plant)
        self.pinned = pinned_copies(plant, policy.pin)
        homes = [copy.home for copy in self.copies]
        targets = [pin.to for pin in self.pinned.values()]
        by_place = [m.move_cost for m in plant.machines.values()]
        priced = [name for costs in by_place if isinstance(costs, CostByPlace) for name in costs]
        named = filter(None, [*homes, *targets, *priced, *more_names])
        self.names = list(plant.places or dict.fromkeys(named))
        self.allow_new = not plant.places
        is_barred = any(isinstance(costs, CostByPlace) for costs in by_place)
        self.is_sited = bool(plant.places) or policy.weighs_investment or is_barred
        self.number = numbers = {name: number for number, name in enumerate(self.names)}
        self.is_known = any(any(places_today(machine)) for machine in plant.machines.values())
        # By copy.
        self.machine_of = np.array([network.number[c.machine] for c in self.copies], np.int64)
        self.home_of = np.array([numbers[home] if home else NEW for home in homes], np.int64)
        self.today, self.fixed = np.zeros((2, len(plant.machines), len(numbers)), np.int64)
        slots = self.machine_of, self.home_of
        np.add.at(self.today, slots, self.home_of != NEW)
        np.add.at(self.fixed, slots, [copy.is_fixed for copy in self.copies])
        self.actual = self.today.copy()
        for copy, pin in self.pinned.items():
            machine = self.machine_of[copy]
            self.today[machine, self.home_of[copy]] -= self.home_of[copy] != NEW
            self.today[machine, numbers[pin.to]] += 1
            self.fixed[machine, numbers[pin.to]] += 1
        self.uninstalled = network.counts - self.today.sum(axis=1)
        self.decided = sum(homes[copy] not in (pin.to, None) for copy, pin in self.pinned.items())
        self.area = np.array([machine.area or 0.0 for machine in plant.machines.values()])
        self.room = self._room(plant)
        self.relocate = None if relocate is None else max(relocate - self.decided, 0)
        self.least, self.most = (np.full(len(numbers) + 1, size) for size in sizes)
        self.anchors = np.flatnonzero(self.fixed.any(axis=0))
        if relocate is not None or self.is_sited:
            self.anchors = np.arange(len(numbers))
        if relocate is not None:
            # A pin gives no place leave to be larger, nor a new one to be smaller.
            size = self.today.sum(axis=0)
            kept = np.minimum(size, self.actual.sum(axis=0))
            self.least[:NEW] = np.where(kept > 0, np.minimum(sizes[0], size), sizes[0])
            self.most[:NEW] = np.maximum(sizes[1], kept)

    def _room(self, plant: Plant) -> FloatArray:
        """A place holds what it does today, even if that is more than its area."""
        room = np.full(len(self.names) + 1, np.inf)
        for number, place in enumerate(plant.places.values()):
            room[number] = np.inf if place.area is None else place.area
        for machine in plant.shared_on_floor.values():
            for name in filter(self.number.__contains__, places_today(machine)):
                room[self.number[str(name)]] -= machine.area or 0
        room[:NEW] = np.maximum(room[:NEW], self.area @ self.actual)
        return room

    @property
    def matter(self) -> bool:
        """Whether any rule depends on where a cell stands."""
        return bool(len(self.anchors))

    @property
    def new_sizes(self) -> tuple[int, int]:
        return int(self.least[NEW]), int(self.most[NEW])

    @cached_property
    def most_relocations(self) -> int:
        free = int(self.today.sum() - self.fixed.sum())
        return free if self.relocate is None else min(free, self.relocate)

    @cached_property
    def rank(self) -> IntArray:
        """By machine, from 1. Where either of two could stay, the busier does: it ranks higher."""
        network = self._network
        volumes = network.routes.volume[network.item_of_route[network.route_of_step]]
        handled = np.bincount(
            network.routes.machine, volumes[network.step_of_option], len(network.names)
        )
        rank: IntArray = len(handled) - np.argsort(np.argsort(-handled, kind="stable"))
        return rank

    def of(self, copies: IntArray) -> IntArray:
        """By column of a placement, its place or NEW."""
        return self.of_columns(copies.shape[1]) if self.is_sited else self.matched(copies)

    def of_columns(self, count: int) -> IntArray:
        """Where the anchors come first, and the other columns stand in new places."""
        return np.concatenate([self.anchors, np.full(count, NEW)])[:count]

    def matched(
        self, copies: IntArray, given: Mapping[int, int] = {}, named: Mapping[int, int] = {}
    ) -> IntArray:
        """By cell, the place that suits it best, or NEW.

        `given` has the places of some cells, and `named` the cells of some of today's copies.
        """
        # The dense solver in scipy.optimize would take longer to load than many a proof takes.
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import min_weight_full_bipartite_matching

        cells = copies.shape[1]
        place_of = np.full(cells, NEW)
        if cells > len(given) and self.names:
            gains = self._gains(copies, named).T
            gains[list(given)] = 0
            gains[:, [place for place in given.values() if place != NEW]] = 0
            # Each cell also has a new place of its own. A 0 is no edge, so each edge has 1 more.
            edges = np.hstack([gains + (gains > 0), np.eye(cells)])
            taken = min_weight_full_bipartite_matching(csr_array(edges), maximize=True)[1]
            place_of = np.where(taken < len(self.names), taken, NEW)
        place_of[list(given)] = list(given.values())
        return place_of

    def _gains(self, copies: IntArray, named: Mapping[int, int]) -> IntArray:
        """Places × cells, in whole numbers: a rule outweighs all stays, and a stay all ranks."""
        total = int(self.today.sum()) + 1
        stay = total * len(self.rank)
        rule = total * stay
        sizes = copies.sum(axis=0)
        fits = (self.least[:, None] <= sizes) & (sizes <= self.most[:, None])
        gains: IntArray = rule * (fits[:NEW] & ~fits[NEW])
        today = self.today.copy()
        fixed = self.fixed.copy()
        copies = copies.copy()
        # A named copy can stay only in its own cell, and is no longer one of its kind's.
        for copy in named.keys() - self.pinned.keys():
            kind = self.machine_of[copy]
            if (home := self.home_of[copy]) == NEW:
                continue
            cell = named[copy]
            is_fixed = self.copies[copy].is_fixed
            gains[home, cell] += stay + self.rank[kind] + is_fixed * rule
            today[kind, home] -= 1
            fixed[kind, home] -= is_fixed
            copies[kind, cell] -= 1
        machine, place = np.nonzero(today)
        stays = np.minimum(copies[machine], today[machine, place, None])
        kept = np.minimum(copies[machine], fixed[machine, place, None])
        np.add.at(gains, place, stays * (stay + self.rank[machine, None]) + kept * rule)
        return gains

    def standing(self, copies: IntArray, place_of: IntArray) -> IntArray:
        """Machines × places."""
        standing = np.zeros_like(self.today)
        standing[:, place_of[place_of != NEW]] = copies[:, place_of != NEW]
        return standing

    def leaving(self, copies: IntArray, place_of: IntArray) -> IntArray:
        """Machines × places: the copies that are relocated from there."""
        leaving: IntArray = np.maximum(self.today - self.standing(copies, place_of), 0)
        return leaving

    def relocations(self, copies: IntArray) -> int:
        return int(self.leaving(copies, self.of(copies)).sum())

    def columns(self, copies: IntArray) -> IntArray:
        """By cell, its number where the anchors come first and then the other cells in order."""
        if self.is_sited or not self.matter:
            return np.arange(copies.shape[1])
        place_of = self.of(copies)
        is_anchored = np.isin(place_of, self.anchors)
        others = len(self.anchors) + np.cumsum(~is_anchored) - 1
        return np.where(is_anchored, np.searchsorted(self.anchors, place_of), others)
