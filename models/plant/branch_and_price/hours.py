"""The hours, as further windows and as knapsack rows of the master.

A *pool* c is the copies of one machine m that stand in cells with at most k of them. Its hours are
a sum of terms, Σ_t H_ct z_t. Let u_jc be the share of the step j that the pool does without a move
to a neighbouring step, and load_j the copies that the whole step would keep busy. Then

    Σ_j load_j u_jc + forced_c ≤ Σ_t H_ct z_t − the hours that `idle_hours` shows to be of no use.

A step that does not move to its neighbour is done in a cell that can do both. So it uses the pool,
unless that cell has another machine for it, or more than k copies. That is a window over one gap g:

    y_g + u_jc + Σ_{t that spare the pool} z_t ≥ 1.

Two machines with several copies can make a cell of their own, whose hours would then seem free for
any step. So each pool has a twin that counts only the neighbours on machines with one copy.

The pool of all the copies counts every step, moved or not. A step with a choice is done somewhere,
so its uses of its machines' last pools sum to 1, and the other steps make up forced_c.

Invariant: with a price p_c ≥ 0 for each pool, a use is to the bound what a gap is. The prices of
its windows may sum to load_j p_c. A cell then earns p_c for each copy's hours that it adds, and the
bound gains p_c forced_c. Loads are rounded down, so that they allow whatever a design may overrun.
"""

from collections.abc import Iterator, Mapping
from itertools import product
from typing import NamedTuple

import numpy as np

from cfp.core.arrays import FloatArray, IntArray
from cfp.core.plant.network import OVERRUN, Network
from cfp.core.plant.segments import AbleMachines, Piece, RouteSegment
from cfp.models.plant.branch_and_price.elements import Elements
from cfp.models.plant.branch_and_price.idle_hours import PARTS, IdleHours

Term = tuple[int, ...]
# A window with more terms is left out: a cell would hold several, and be paid for each.
MAX_TERMS = 16
# A step that would need more copies is no less impossible.
_LARGEST_LOAD = 1e6
# A step has a use for each of its machine's pools. Past this many, only the smaller pools are kept.
_MAX_USES = 100_000
_SAFE = 1 - 3 * OVERRUN


class Pool(NamedTuple):
    """Of a `machine`, the copies in cells with at most `most` of them."""

    machine: int
    most: int
    is_beside_singles: bool = False


class HourWindow(NamedTuple):
    """`gap` is its place in the segment. A step's window of all its machines has none."""

    gap: int | None
    uses: list[int]
    terms: list[Term]


def loads_by_volume(network: Network, most_copies: IntArray) -> FloatArray:
    """By option, for each unit of its item's volume. Forced work on one copy is never in doubt."""
    routes = network.routes
    steps = network.step_of_option
    volumes = routes.volume[network.item_of_route[network.route_of_step[steps]]]
    is_settled = network.is_forced[steps] & (most_copies[routes.machine] <= 1)
    loads: FloatArray = np.where(is_settled, 0, np.minimum(routes.load, _LARGEST_LOAD) / volumes)
    return loads


class HourRows:
    """`pieces` have their volumes. The `pools` and the lists by use grow as windows are listed."""

    def __init__(
        self,
        network: Network,
        elements: Elements,
        most_copies: IntArray,
        pieces: Mapping[Piece, int],
    ) -> None:
        self._network = network
        self._elements = elements
        self._is_single = (most_copies <= 1).tolist()
        # By machine: the most copies that one cell can have.
        self._most = np.minimum(list(map(len, elements.of_machine)), most_copies).tolist()
        self._work_beside = {twin: self._work_of(pieces, twin) for twin in (False, True)}
        self._largest_pool = max(_MAX_USES // (int(np.count_nonzero(network.routes.load)) or 1), 1)
        self.pools: dict[Pool, int] = {}
        self.pool_of_use: list[int] = []
        self.load_of_use: list[float] = []

    def _neighbours(
        self, segment: RouteSegment, place: int, singles_only: bool
    ) -> dict[int, AbleMachines]:
        """By the gap between them."""
        sides = {place - 1: place - 1, place: place + 1}
        steps = {gap: segment.steps[n] for gap, n in sides.items() if 0 <= n < len(segment.steps)}
        if singles_only:
            return {g: step for g, step in steps.items() if all(self._is_single[m] for m in step)}
        return steps

    def _work_of(self, pieces: Mapping[Piece, int], singles_only: bool) -> FloatArray:
        """Machines × machines: the load on the first of the steps next to one for the second.

        A last column has that of the steps next to any.
        """
        work = np.zeros((len(self._most), len(self._most) + 1))
        for piece, volume in pieces.items():
            for segment in piece:
                for place, loads in enumerate(segment.loads):
                    beside = set[int]().union(
                        *self._neighbours(segment, place, singles_only).values()
                    )
                    for machine, load in zip(segment.steps[place], loads, strict=True):
                        if load and beside:
                            work[machine, [*beside, -1]] += volume * load
        return work

    def windows_of(
        self, segment: RouteSegment, volume: int, is_only_route: bool
    ) -> Iterator[HourWindow]:
        for place, loads in enumerate(segment.loads):
            step = segment.steps[place]
            is_forced = is_only_route and len(step) == 1
            last_uses = []
            for machine, unit_load in zip(step, loads, strict=True):
                if not (unit_load and self._most[machine]):
                    continue
                load = unit_load * volume * _SAFE
                for pool in self._pools_that_can_fill(machine):
                    if beside := list(self._spared_beside(segment, place, pool)):
                        use = self._new_use(pool, load)
                        yield from (HourWindow(gap, [use], terms) for gap, terms in beside)
                if not is_forced:
                    pool = Pool(machine, self._most[machine])
                    last_uses.append(use := self._new_use(pool, load))
                    beside = list(self._spared_beside(segment, place, pool))
                    yield from (HourWindow(gap, [use], terms) for gap, terms in beside if terms)
            if len(last_uses) == len(step):
                yield HourWindow(None, last_uses, [])

    def _pools_that_can_fill(self, machine: int) -> Iterator[Pool]:
        """Without the last. A twin that counts just as much would only repeat its pool."""
        work, beside_singles = (self._work_beside[twin][machine, -1] for twin in (False, True))
        for most in range(1, self._most[machine])[: self._largest_pool]:
            if most < work:
                yield Pool(machine, most)
            if most < beside_singles < work:
                yield Pool(machine, most, is_beside_singles=True)

    def _new_use(self, pool: Pool, load: float) -> int:
        self.pool_of_use.append(self.pools.setdefault(pool, len(self.pools)))
        self.load_of_use.append(load)
        return len(self.load_of_use) - 1

    def _spared_beside(
        self, segment: RouteSegment, place: int, pool: Pool
    ) -> Iterator[tuple[int, list[Term]]]:
        """Each gap beside a step, with the terms that let it stay without the pool."""
        sparing = [machine for machine in segment.steps[place] if machine != pool.machine]
        if not self._has_all(pool):
            sparing.append(self._elements.of_machine[pool.machine][pool.most])
        for gap, neighbour in self._neighbours(segment, place, pool.is_beside_singles).items():
            if len(sparing) * len(neighbour) <= MAX_TERMS and set(sparing).isdisjoint(neighbour):
                yield gap, sorted(tuple(sorted(pair)) for pair in product(sparing, neighbour))

    def _has_all(self, pool: Pool) -> bool:
        return bool(pool.most == self._most[pool.machine])

    def copies_in(self, pool: Pool) -> dict[Term, int]:
        """Its row of H."""
        own = self._elements.of_machine[pool.machine]
        row: dict[Term, int] = {(element,): 1 for element in own[: pool.most]}
        return row if self._has_all(pool) else row | {(own[pool.most],): -pool.most}

    def forced_load(self, pool: Pool) -> float:
        load = min(float(self._network.forced_load[pool.machine]), _LARGEST_LOAD)
        return load * _SAFE if self._has_all(pool) else 0.0

    def idle_hours(self) -> tuple[IdleHours, IntArray]:
        """With no prices yet. Also gives, in their shape, the pool of at most so many, or −1."""
        pools = [pool for pool in self.pools if not self._has_all(pool)]
        lines = sorted({(pool.machine, pool.is_beside_singles) for pool in pools})
        width = max((self._most[machine] for machine, _ in lines), default=0)
        copies, numbers = np.full((2, len(lines), width), -1)
        work = np.zeros((len(lines), len(self._elements)), np.int64)
        for line, (machine, twin) in enumerate(lines):
            own = self._elements.of_machine[machine][:width]
            copies[line, : len(own)] = own
            beside = self._work_beside[twin][machine, :-1]
            work[line, : len(beside)] = np.ceil(PARTS * beside.clip(max=width))
            numbers[line] = [self.pools.get(Pool(machine, n + 1, twin), -1) for n in range(width)]
            numbers[line, self._most[machine] - 1 :] = -1
        return IdleHours(copies, work, np.zeros_like(copies)), numbers
