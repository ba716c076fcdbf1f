"""A chain for a sited problem. It regroups by quadratic assignment, and not by cutting a graph."""

from collections.abc import Callable
from functools import partial

import numpy as np

from cfp.core.arrays import FloatArray, IntArray
from cfp.core.plant.from_to import directed_chart, even_way_to_shared
from cfp.heuristics.plant.chain import PlantChain, Shared
from cfp.heuristics.plant.cooling import begin_cooling
from cfp.heuristics.plant.floor import NOWHERE
from cfp.heuristics.plant.place_annealing import Assignment, anneal_places

# Steps for each copy and place, in the first cycle and at most; and between two looks at the clock.
_SWEEPS = (60, 3_000)
_SLICE = 100_000
# As shares of what a copy's cost varies by between places: the first heat of a fresh start and of
# an old one, the last, and the least price of breaking a limit.
_HOT = (0.15, 0.8)
_WARM = (0.05, 0.3)
_COLD = 0.01
_PRICE = 0.1
# Where the places are nearly full, good placements are reached only by way of overfull ones. So the
# price changes slowly: by a factor of e in so many sweeps.
_PRICE_SWEEPS = (1, 10)
# Where few copies may leave, one step in so many is larger, and this share of those are exchanges.
_IF_LIMITED = (3, 0.05)
# Otherwise they come as seldom as they take long: once in so many steps for each copy in a place.
_PERIOD_BY_SIZE = 6
_EXCHANGES = 0.8


class SitedChain(PlantChain):
    def __init__(self, shared: Shared, seed: int, number: int) -> None:
        super().__init__(shared, seed, number)
        assert shared.distances is not None
        assert self._floor.outlay is not None
        network = shared.problem.network
        self._outlay = self._floor.outlay
        self._distances = shared.distances
        self._distance: FloatArray = shared.distances.charts[0]
        self._chart = directed_chart(network, shared.distances.weight)
        self._to_shared = even_way_to_shared(network, shared.distances)

    def _load(self, placement: IntArray) -> None:
        """By way of an empty floor, where the running sums lose their drift."""
        super()._load(np.array([placement[0], np.full_like(placement[1], NOWHERE)]))
        self._outlay.used[:] = self._outlay.totals["spent"] = 0
        super()._load(placement)

    def _anneal_evenly(self, is_hot: bool, is_over: Callable[[], bool]) -> bool:
        own = self._to_shared[self._floor.machine] * self._shares()[:, None]
        return self._anneal_places(self._spread(self._chart), own, is_hot, is_over)

    def _anneal_flows(self, is_over: Callable[[], bool]) -> None:
        from scipy.sparse import csr_array

        distances = self._distances
        visits = self._visits()
        shape = len(self._floor.cell), len(distances.to_shared)
        by_row = csr_array((visits.volume, (visits.copy, distances.row[visits.step])), shape)
        chart = self._flow_chart(visits, distances.weight)
        self._anneal_places(chart, by_row @ distances.to_shared, False, is_over)

    def _chart_energy(self) -> float:
        totals = self._outlay.totals[0]
        energy = float(totals["weight"] * totals["spent"])
        cells = self._floor.cell
        if len(cells) != len(self._chart) or not len(self._problem.network.parts_of):
            return energy
        between = (self._chart * self._distance[np.ix_(cells, cells)]).sum()
        return energy + float(between + self._to_shared[np.arange(len(cells)), cells].sum())

    def _anneal_places(
        self, chart: FloatArray, own: FloatArray, is_hot: bool, is_over: Callable[[], bool]
    ) -> bool:
        """True if a placement within the limits was met. The floor is left at the best."""
        floor = self._floor
        distance = self._distance
        placed = np.flatnonzero(floor.cell != NOWHERE)
        cells = floor.cell[placed]
        table = own + chart[:, placed] @ distance[:, cells].T + chart[placed].T @ distance[cells]
        strength = self._strength(table)
        self._outlay.strain[:] = 1
        sweep = max(len(floor.cell) * len(floor.sizes), 20)
        longest = min(_SWEEPS[1], _SWEEPS[0] * self._cycles**2)
        steps = int(self._between(max(_SWEEPS[0], longest / 8), longest) * sweep)
        hot = strength * self._between(*(_HOT if is_hot else _WARM))
        adaptation = 1 + 1 / (sweep * self._between(*_PRICE_SWEEPS))
        begin_cooling(self._schedule, steps, hot, strength * _COLD, strength * _PRICE, adaptation)
        self._schedule["price"] = 3 * strength
        self._schedule["energy"], best = 0, self._placement()
        state = floor, self._slots, self._outlay, Assignment(chart, distance, table), self._schedule
        return self._anneal(
            partial(anneal_places, *state, best, _SLICE, *self._larger_steps()), best, is_over
        )

    def _larger_steps(self) -> tuple[int, float]:
        problem = self._problem
        floor = self._floor
        is_limited = problem.places.relocate is not None or problem.policy.budget is not None
        if is_limited or len(floor.ties):
            return _IF_LIMITED
        return 1 + _PERIOD_BY_SIZE * len(floor.cell) // len(floor.sizes), _EXCHANGES

    def _strength(self, table: FloatArray) -> float:
        """How much a copy's cost varies between places."""
        outlay = self._outlay
        machine = self._floor.machine
        costs = outlay.move_cost[machine] * (outlay.today[machine] == 0)
        spread = (table + outlay.totals[0]["weight"] * costs).std(axis=1)
        return float(spread.mean()) or 1.0
