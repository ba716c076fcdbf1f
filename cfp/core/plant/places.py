"""Today's places, and which of them a placement's cells stand in.

A design does not say where its cells stand. That follows from it: they take the places that keep
every rule on places if any do, and of those the places that need the fewest relocations.
"""

from functools import cached_property

import numpy as np

from cfp.core.plant.network import Network
from cfp.core.plant.pins import pinned_copies
from cfp.core.plant.plant import Plant, fixed_copies, homes, places_today
from cfp.core.plant.policy import Policy
from cfp.core.sparse import Array

# The place of a cell that stands in none of today's. As an index, it follows them.
NEW = -1


class Places:
    """`today` and `fixed` are machines × places. `least` and `most` are the sizes of a cell, by
    place and then for a new one. `anchors` are the places that some rule depends on.

    To a method, a pinned copy already stands in its place and is fixed there, and `relocate` is
    what the `decided` relocations leave. `actual` is today's floor as it really is.
    """

    def __init__(
        self, plant: Plant, network: Network, sizes: tuple[int, int], policy: Policy
    ) -> None:
        self._network, relocate = network, policy.relocate
        numbers, copies = dict[str, int](), list[tuple[int, int, bool]]()
        for number, (name, places_of_copies) in enumerate(homes(plant).items()):
            for place, stays in zip(
                places_of_copies, fixed_copies(plant.machines[name]), strict=True
            ):
                copies.append((number, numbers.setdefault(place, len(numbers)), stays))
        pins = [
            (network.number[kind], numbers[origin], numbers.setdefault(to, len(numbers)))
            for kind, origin, to in pinned_copies(plant, policy.pin)
        ]
        self.decided = sum(origin != to for _, origin, to in pins)
        self.relocate = None if relocate is None else max(relocate - self.decided, 0)
        self.names = list(numbers)
        self.is_known = any(any(places_today(machine)) for machine in plant.machines.values())
        machines, places, are_fixed = np.array(copies, np.int64).reshape(-1, 3).T
        self.today, self.fixed = np.zeros((2, len(plant.machines), len(numbers)), np.int64)
        np.add.at(self.today, (machines, places), 1)
        np.add.at(self.fixed, (machines, places), are_fixed)
        self.actual = self.today.copy()
        for machine, origin, to in pins:
            self.today[machine, origin] -= 1
            self.today[machine, to] += 1
            self.fixed[machine, to] += 1
        self.least, self.most = (np.full(len(numbers) + 1, size) for size in sizes)
        self.anchors = np.flatnonzero(self.fixed.any(axis=0))
        if relocate is not None:
            self.anchors = np.arange(len(numbers))
            # A pin gives no place leave to be larger, nor a new one to be smaller.
            size = self.today.sum(axis=0)
            kept = np.minimum(size, self.actual.sum(axis=0))
            self.least[:NEW] = np.where(kept > 0, np.minimum(sizes[0], size), sizes[0])
            self.most[:NEW] = np.maximum(sizes[1], kept)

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
    def rank(self) -> Array:
        """By machine, from 1. Where either of two could stay, the busier does: it ranks higher."""
        network = self._network
        volumes = network.routes.volume[network.item_of_route[network.route_of_step]]
        handled = np.bincount(
            network.routes.machine, volumes[network.step_of_option], len(network.names)
        )
        rank: Array = len(handled) - np.argsort(np.argsort(-handled, kind="stable"))
        return rank

    def of(self, copies: Array) -> Array:
        """By cell, its place or NEW."""
        # The dense solver in scipy.optimize would take longer to load than many a proof takes.
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import min_weight_full_bipartite_matching

        cells = copies.shape[1]
        if not (cells and self.names):
            return np.full(cells, NEW)
        # Each cell also has a new place of its own. An entry of 0 is no edge, so each has 1 more.
        gains = self._gains(copies).T
        edges = np.hstack([gains + (gains > 0), np.eye(cells)])
        taken: Array = min_weight_full_bipartite_matching(csr_array(edges), maximize=True)[1]
        return np.where(taken < len(self.names), taken, NEW)

    def _gains(self, copies: Array) -> Array:
        """Places × cells, in whole numbers: a rule outweighs all stays, and a stay all ranks."""
        (machine, place), total = np.nonzero(self.today), int(self.today.sum()) + 1
        stay = total * len(self.rank)
        stays = np.minimum(copies[machine], self.today[machine, place, None])
        kept = np.minimum(copies[machine], self.fixed[machine, place, None])
        sizes = copies.sum(axis=0)
        fits = (self.least[:, None] <= sizes) & (sizes <= self.most[:, None])
        gains: Array = total * stay * (fits[:NEW] & ~fits[NEW])
        np.add.at(gains, place, stays * (stay + self.rank[machine, None]) + kept * total * stay)
        return gains

    def standing(self, copies: Array, place_of: Array) -> Array:
        """Machines × places."""
        standing = np.zeros_like(self.today)
        standing[:, place_of[place_of != NEW]] = copies[:, place_of != NEW]
        return standing

    def leaving(self, copies: Array, place_of: Array) -> Array:
        """Machines × places: the copies that are relocated from there."""
        leaving: Array = np.maximum(self.today - self.standing(copies, place_of), 0)
        return leaving

    def relocations(self, copies: Array) -> int:
        return int(self.leaving(copies, self.of(copies)).sum())

    def columns(self, copies: Array) -> Array:
        """By cell, its number where the anchors come first and then the other cells in order."""
        if not self.matter:
            return np.arange(copies.shape[1])
        place_of = self.of(copies)
        is_anchored = np.isin(place_of, self.anchors)
        others = len(self.anchors) + np.cumsum(~is_anchored) - 1
        return np.where(is_anchored, np.searchsorted(self.anchors, place_of), others)
