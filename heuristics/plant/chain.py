"""One chain of the search. Each cycle regroups the copies, then lets the work follow them."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from cfp.core.arrays import FloatArray, IntArray
from cfp.core.jit.arrays import unshared
from cfp.core.jit.draws import new_stream
from cfp.core.plant.design import Paths
from cfp.core.plant.from_to import even_chart
from cfp.core.plant.paths import NO_ROUTE, new_slots, unpadded
from cfp.core.plant.problem import PlantProblem
from cfp.heuristics.plant.cooling import SCHEDULE, begin_cooling
from cfp.heuristics.plant.floor import NOWHERE, Floor, homes_of_copies, nearest, new_floor, put_all
from cfp.heuristics.plant.graph_annealing import anneal_graph
from cfp.heuristics.plant.mask_annealing import (
    MAX_CELLS_IN_MASKS,
    anneal_masks,
    new_pieces,
    new_tally,
)
from cfp.heuristics.plant.routing_annealing import anneal_routing, new_lots, route_all

# Overtime of x copies costs this × x² × the volume that a copy handles.
_STIFFNESS = 40.0
# Between two looks at the clock: steps on a chart, and operations rerouted.
_GRAPH_SLICE = 100_000
_ROUTING_SLICE = 300_000
# Steps for each copy, in the first cycle and at most.
_GRAPH_SWEEPS = (150, 2_000)
_ROUTING_SWEEPS = (5, 60)
_CHANCE_TO_START_AFRESH = 0.4
# The fields of `Lots` that a chain writes, and so has copies of.
_OWN_OF_LOTS = ("route", "option", "cell", "marks", "touched")
# With masks: pieces recounted between two looks at the clock, and steps for each copy.
_MASK_SLICE = 1_000_000
_MASK_SWEEPS = (200, 1_500)
# As shares of a copy's traffic: the first heat of a fresh start and of an old one, the last, and
# the price of breaking a limit.
_HOT = (0.02, 0.08)
_WARM = (0.008, 0.05)
_COLD = 0.002
_PRICE = (2, 10)


class Candidate(NamedTuple):
    """`placement` has the copies' machines, then their cells.

    `energy` is about the value, in units of traffic.
    """

    energy: float
    placement: IntArray
    copies: IntArray
    paths: Paths | None


class Visits(NamedTuple):
    """The steps of all lots, one lot after another."""

    lot: IntArray
    step: IntArray
    copy: IntArray
    volume: FloatArray


class Shared:
    """What all chains read."""

    def __init__(self, problem: PlantProblem, graph_only: bool = False) -> None:
        self.problem = problem
        self.graph_only = graph_only
        network = problem.network
        self.chart = even_chart(network)
        self.near = nearest(self.chart)
        self.cells = max(min(problem.cell_columns + 1, problem.cell_ceiling), problem.cell_columns)
        is_sited = problem.places.is_sited
        self.cells = problem.cell_columns if is_sited else self.cells
        self.distances = problem.distances_in(self.cells) if is_sited else None
        has_work = not network.is_a_chart and len(network.parts_of) > 0
        is_even = not (network.can_split or network.has_move_weights or is_sited)
        by_masks = has_work and is_even and not graph_only and self.cells <= MAX_CELLS_IN_MASKS
        self.pieces = new_pieces(problem) if by_masks else None
        costs = problem.investment.as_weighed(problem.places.of_columns(self.cells))
        dearest = 3 * sum(each.max(initial=0) for each in costs) / problem.policy.rate
        self.lots = new_lots(network, float(dearest)) if has_work and not by_masks else None
        handled = float(network.routes.volume @ network.longest) * network.usual_move
        self.handled = handled / problem.most_machines or 1.0


class PlantChain:
    def __init__(self, shared: Shared, seed: int, number: int) -> None:
        self._shared = shared
        self._problem = shared.problem
        problem = self._problem
        network = self._problem.network
        cells = shared.cells
        self._tally = shared.pieces and new_tally(shared.pieces)
        self._random = np.random.default_rng([seed, number])
        self._floor: Floor = new_floor(problem, cells, shared.near, new_stream(seed, number))
        self._home = homes_of_copies(problem)[0]
        stiffness = _STIFFNESS * shared.handled * network.can_split
        empty = np.zeros((len(network.names), cells), np.int64)
        self._slots = new_slots(network, empty, stiffness, shared.distances)
        self._lots = shared.lots and shared.lots._replace(
            **{name: getattr(shared.lots, name).copy() for name in _OWN_OF_LOTS}
        )
        self._schedule = unshared(1, SCHEDULE)
        self._cycles = 0

    def placement_of(self, copies: IntArray) -> IntArray | None:
        """None if it has more cells than a chain works with."""
        floor = self._floor
        column = self._problem.places.columns(copies)
        if column.max() >= len(floor.sizes):
            return None
        free = np.zeros_like(self._slots.copies)
        free[:, column] = copies
        np.subtract.at(free, (floor.machine[floor.is_fixed], self._home[floor.is_fixed]), 1)
        machines, cells = np.repeat(np.argwhere(free), free[free > 0], axis=0).T
        free_counts = self._problem.network.counts - self._problem.places.fixed.sum(axis=1)
        is_bought = (
            np.arange(len(machines)) - np.searchsorted(machines, machines) >= free_counts[machines]
        )
        order = np.argsort(is_bought, kind="stable")
        placement = self._placement()
        placement[1] = np.where(floor.is_fixed, self._home, NOWHERE)
        placement[:, np.flatnonzero(~floor.is_fixed)[: len(order)]] = machines[order], cells[order]
        return placement

    def cycle(self, start: IntArray | None, is_over: Callable[[], bool]) -> Candidate | None:
        """None if no placement within the limits was met."""
        self._cycles += 1
        is_fresh = start is None or self._random.random() < _CHANCE_TO_START_AFRESH
        self._load(self._random_placement() if start is None or is_fresh else start)
        if self._tally is not None:
            return self._anneal_masks(is_fresh, is_over)
        if self._lots is None:
            is_met = self._anneal_evenly(is_fresh, is_over)
            if not is_met:
                return None
            return Candidate(
                self._chart_energy(), self._placement(), self._slots.copies.copy(), None
            )
        if is_fresh:
            self._anneal_evenly(True, is_over)
        energy = self._regroup(is_over)
        if not (self._shared.graph_only or self._anneal_routing(energy, is_over)):
            return None
        energy = self._route(4)
        lots = self._lots
        paths = None if (lots.route[0] == NO_ROUTE).any() else self._paths()
        return Candidate(energy, self._placement(), self._slots.copies.copy(), paths)

    def _chart_energy(self) -> float:
        """Of the chart, where each machine has one copy.

        Else there is no work, and nothing moves.
        """
        chart = self._shared.chart
        cells = self._floor.cell
        if len(cells) != len(chart):
            return 0.0
        return float((chart * (cells[:, None] != cells)).sum() / 2)

    def rehearse(self) -> None:
        """Call the kernel that takes longest to compile, with no work for it."""
        if self._lots is not None:
            self._routing_annealer(self._placement(), 0)()
        elif self._tally is not None:
            self._mask_annealer(self._placement(), 0)()

    def _placement(self) -> IntArray:
        return np.array([self._floor.machine, self._floor.cell])

    def _load(self, placement: IntArray) -> None:
        put_all(self._floor, self._slots, placement)

    def _random_placement(self) -> IntArray:
        """With the purchases that cannot be avoided. If few may be relocated, today's floor."""
        floor = self._floor
        problem = self._problem
        placement = self._placement()
        lacking = np.repeat(
            np.arange(len(problem.network.names)),
            (problem.network.fewest - problem.network.counts).clip(0),
        )
        placed = problem.fewest_machines + len(lacking)
        cells = max(problem.limits.min_cells, -(-placed // problem.max_size))
        placement[0, problem.fewest_machines : placed] = lacking
        placement[1] = NOWHERE
        placement[1, :placed] = self._random.permutation(placed) % min(cells, len(floor.sizes))
        is_limited = problem.places.relocate is not None or problem.policy.budget is not None
        stays = floor.is_fixed | ((self._home != NOWHERE) & is_limited)
        placement[1, stays] = self._home[stays]
        return placement

    def _steps(self, sweeps: tuple[int, int]) -> int:
        """Later cycles may be longer."""
        longest = min(sweeps[1], sweeps[0] * self._cycles**2)
        return int(
            self._between(max(sweeps[0], longest / 8), longest) * max(len(self._floor.cell), 10)
        )

    def _between(self, low: float, high: float) -> float:
        return float(low * (high / low) ** self._random.random())

    def _anneal_evenly(self, is_hot: bool, is_over: Callable[[], bool]) -> bool:
        """With each copy given an equal share of its machine's work."""
        return self._anneal_graph(self._spread(self._shared.chart), is_hot, is_over)

    def _anneal_flows(self, is_over: Callable[[], bool]) -> None:
        """With each copy keeping the work that it now has."""
        chart = self._flow_chart(self._visits(), self._problem.network.routes.move_weight)
        self._anneal_graph(chart + chart.T, False, is_over)

    def _shares(self) -> FloatArray:
        """By copy, of its machine's work."""
        floor = self._floor
        shares: FloatArray = (floor.cell != NOWHERE) / floor.counts[floor.machine].clip(1)
        return shares

    def _spread(self, chart: FloatArray) -> FloatArray:
        """From one between machines to one between copies."""
        machine = self._floor.machine
        spread: FloatArray = chart[np.ix_(machine, machine)] * np.outer(*[self._shares()] * 2)
        return spread

    def _paths(self) -> Paths:
        assert self._lots is not None
        lots = self._lots
        return unpadded(
            self._problem.network, lots.route[0], lots.start[:-1], lots.option[0], lots.cell[0]
        )

    def _visits(self) -> Visits:
        """As the lots now flow. Each lot is with one copy of a slot."""
        assert self._lots is not None
        network = self._problem.network
        floor = self._floor
        lots = self._lots
        paths = self._paths()
        cells = len(floor.sizes)
        owners = paths.owners(network)
        slot_of_copy = np.where(floor.cell == NOWHERE, -1, floor.machine * cells + floor.cell)
        order = np.argsort(slot_of_copy, kind="stable")
        machines = network.routes.machine[paths.option]
        first = np.searchsorted(slot_of_copy[order], machines * cells + paths.cell)
        copy = order[first + owners % self._slots.copies[machines, paths.cell]]
        volume = (network.routes.volume[lots.item] * lots.share)[owners]
        return Visits(owners, network.step_of_option[paths.option], copy, volume)

    def _flow_chart(self, visits: Visits, weight: FloatArray) -> FloatArray:
        """From each copy to each other. `weight` is by step."""
        count = len(self._floor.cell)
        copy = visits.copy
        left = np.flatnonzero((np.diff(visits.lot) == 0) & (np.diff(copy) != 0))
        volume = visits.volume[left] * weight[visits.step[left]]
        chart = np.bincount(copy[left] * count + copy[left + 1], volume, count**2)
        return chart.astype(float).reshape(count, count)

    def _route(self, passes: int) -> float:
        assert self._lots is not None
        network = self._problem.network
        return route_all(
            network.routes,
            self._floor,
            self._slots,
            self._lots,
            passes if network.can_split else 1,
        )

    def _regroup(self, is_over: Callable[[], bool]) -> float:
        """Cut the chart of the flows, and route again, while that helps. Returns the energy."""
        assert self._lots is not None
        energy = self._route(3)
        while not is_over() and (self._lots.route[0] != NO_ROUTE).all():
            before = self._placement()
            self._anneal_flows(is_over)
            if (after := self._route(3)) >= energy:
                self._load(before)
                return self._route(3)
            energy = after
        return energy

    def _anneal_graph(self, chart: FloatArray, is_hot: bool, is_over: Callable[[], bool]) -> bool:
        """True if a placement within the limits was met. The floor is left at the best."""
        floor = self._floor
        schedule = self._schedule
        strength = float(chart.sum()) / len(chart) or 1.0
        hot = strength * self._between(*((0.02, 0.3) if is_hot else (0.005, 0.1)))
        cold = max(strength / 5000, chart[chart > 0].min(initial=hot) / 5)
        # A low price lets tight limits be crossed, but busy machines then crowd into one cell.
        price = strength * self._between(1, 100)
        steps = self._steps(_GRAPH_SWEEPS)
        cold = min(cold, hot / 10)
        if is_hot and self._problem.most_arrivals < len(chart) / 4:
            # Few copies are in play, and it takes many steps to come upon the right ones.
            hot = strength * self._between(0.015, 0.06)
            cold = strength / 200
            steps = 3 * steps
            price = strength * self._between(0.3, 3)
        begin_cooling(schedule, steps, hot, cold, price)
        schedule["energy"], best = 0, self._placement()
        pull = np.zeros((len(floor.sizes), len(chart)))
        np.add.at(pull, floor.cell[floor.cell != NOWHERE], chart[floor.cell != NOWHERE])
        return self._anneal(
            partial(anneal_graph, floor, self._slots, chart, pull, schedule, best, _GRAPH_SLICE),
            best,
            is_over,
        )

    def _anneal_masks(self, is_fresh: bool, is_over: Callable[[], bool]) -> Candidate | None:
        """A fresh start is first grouped on the chart, which is far quicker."""
        if is_fresh:
            self._anneal_evenly(True, is_over)
        strength = float(self._shared.chart.sum()) / len(self._floor.cell) or 1.0
        hot = strength * self._between(*(_HOT if is_fresh else _WARM))
        price = strength * self._between(*_PRICE)
        best = self._placement()
        begin_cooling(self._schedule, self._steps(_MASK_SWEEPS), hot, strength * _COLD, price)
        if not self._anneal(self._mask_annealer(best, _MASK_SLICE), best, is_over):
            return None
        return Candidate(float(self._schedule["best"][0]), best, self._slots.copies.copy(), None)

    def _mask_annealer(self, best: IntArray, work: int) -> Callable[[], None]:
        pieces = self._shared.pieces
        tally = self._tally
        assert pieces is not None
        assert tally is not None
        return partial(
            anneal_masks, pieces, tally, self._floor, self._slots, self._schedule, best, work
        )

    def _anneal_routing(self, energy: float, is_over: Callable[[], bool]) -> bool:
        assert self._lots is not None
        floor = self._floor
        schedule = self._schedule
        scale = min(
            max(energy / len(floor.cell), self._shared.handled / 1000), self._shared.handled
        )
        # A small plant gains from being thrown far; a large one has no time to recover.
        hot = scale * self._between(0.3, 5) * min(1, 30 / len(floor.cell)) ** 1.5
        begin_cooling(schedule, self._steps(_ROUTING_SWEEPS), hot, hot / 30, 3 * hot)
        schedule["energy"], best = energy, self._placement()
        return self._anneal(self._routing_annealer(best, _ROUTING_SLICE), best, is_over)

    def _routing_annealer(self, best: IntArray, work: int) -> Callable[[], None]:
        assert self._lots is not None
        most_changes = len(self._floor.changes)
        machines = np.zeros(2 * most_changes + 1, np.int64)
        proposed = np.zeros((2, most_changes), np.int64)
        state = self._problem.network.routes, self._floor, self._slots, self._lots, self._schedule
        return partial(anneal_routing, *state, best, machines, proposed, work)

    def _anneal(
        self, advance: Callable[[], None], best: IntArray, is_over: Callable[[], bool]
    ) -> bool:
        advance()
        while self._schedule["steps_left"][0] > 0 and not is_over():
            advance()
        is_met = bool(self._schedule["best"][0] < math.inf)
        if is_met:
            self._load(best)
        return is_met
