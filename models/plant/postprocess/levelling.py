"""Of the flows that move no more than a design's, those with the lowest peak load."""

from collections.abc import Callable

import numpy as np

from cfp.core.arrays import BoolArray, FloatArray, IntArray
from cfp.core.plant.design import Paths, PlantDesign
from cfp.core.plant.network import Network
from cfp.core.plant.path_pricing import Pricing
from cfp.core.plant.problem import PlantProblem
from cfp.models.plant.routing.path_lp import PathLp
from cfp.models.raw_highs import add_columns

# Once the peak is known, the next highest load is lowered, and so on so many times.
_MAX_LEVELS = 12
_SMALL = 1e-9
# A move's cost where each item must keep to its shortest paths. The priced work is about 1.
_DETOUR = 1e6


def levelled(
    problem: PlantProblem, design: PlantDesign, must_stop: Callable[[], bool]
) -> tuple[PlantDesign, bool]:
    """Also gives whether the peak is known to be the lowest."""
    is_open = _open_slots(problem.network, design.copies)
    if not is_open.any():
        return design, True
    lp = _LevelLp(problem.network, design, is_open, must_stop)
    value = problem.value(design)
    is_lowest = False
    for _ in range(_MAX_LEVELS):
        if not lp.lower():
            break
        lower = lp.design()._replace(siting=design.siting)
        if problem.beats(value, problem.value(lower)) or not problem.can_do_the_work(lower):
            break
        design = lower
        is_lowest = True
        if not lp.hold_the_peak():
            break
    return design, is_lowest


def room_to_grow(
    network: Network, counts: IntArray, must_stop: Callable[[], bool]
) -> tuple[float, str] | None:
    """The share by which all demand can grow on so many copies, and the machine that limits it.

    Work may go to any copy, so that does not depend on the cells. None if no hours are limited, if
    there are too few machines, or if time runs out.
    """
    network = network.by_moves()
    routes = network.routes._replace(load=network.work)
    copies = counts[:, None].copy()
    paths = Pricing(network, copies, routes).cheapest()[0]
    if paths is None or not network.work.any():
        return None
    design = PlantDesign(copies, paths, np.ones(len(paths.route)))
    if (is_open := _open_slots(network, copies)).any():
        lp = _LevelLp(network, design, is_open, must_stop)
        if not lp.lower():
            return None
        design = lp.design()
    work = network.work[design.paths.option] * design.share[design.paths.owners(network)]
    loads = np.bincount(routes.machine[design.paths.option], work, len(counts)) / counts.clip(1)
    peak = float(loads.max())
    return (1 / peak - 1, network.names[loads.argmax()]) if peak else None


def _open_slots(network: Network, copies: IntArray) -> BoolArray:
    """Those with hours whose load depends on the flows."""
    machine = network.routes.machine
    is_timed = (network.work > 0) & (network.work < np.inf)
    is_scattered = np.count_nonzero(copies, axis=1) > 1
    has_choice = ~network.is_forced[network.step_of_option] | is_scattered[machine]
    is_open = np.bincount(machine[is_timed & has_choice], minlength=len(copies)) > 0
    open_slots: BoolArray = is_open[:, None] & (copies > 0)
    return open_slots


class _LevelLp(PathLp):
    """It has a further row for the volume moved, and a column for the peak, before the paths.

    Where every item is on a shortest path, no other is let in. The row alone could not see a detour
    of an item that is tiny beside the others.
    """

    def __init__(
        self,
        network: Network,
        design: PlantDesign,
        is_open: BoolArray,
        must_stop: Callable[[], bool],
    ) -> None:
        pricing = Pricing(network, design.copies, network.routes._replace(load=network.work))
        super().__init__(network, pricing, must_stop)
        shortest = pricing.cheapest()[0]
        assert shortest is not None
        self._fewest = shortest.traffic(network)
        items = network.item_of_route[design.paths.route]
        self._has_detours = (design.paths.traffic(network) > self._fewest[items] + _SMALL).any()
        self._moved = design.moved(network) or 1.0
        self._unit = 1.0
        self._is_open = is_open[self._slots]
        highs = self._highs
        self.allow_overtime(np.zeros(self._count))
        highs.addRow(-np.inf, 1.0 if self._has_detours else np.inf, 0, [], [])
        rows = np.flatnonzero(self._is_open)
        for row in range(self._count):
            highs.changeRowBounds(row, -np.inf, 0.0 if self._is_open[row] else np.inf)
        add_columns(
            highs, np.ones(1), np.zeros(1, int), rows, -1.0 * self._copies[self._slots][rows]
        )
        self._first_path += 1
        self._duals = np.zeros(0)
        self.add(design.paths)

    def _costs(self, paths: Paths) -> FloatArray:
        return np.zeros(len(paths.route))

    def _entries(self, paths: Paths) -> tuple[IntArray, IntArray, FloatArray]:
        rows, columns, values = super()._entries(paths)
        network = self._network
        numbers = np.arange(len(paths.route))
        moved = self._volumes[network.item_of_route[paths.route]] * paths.traffic(network)
        last_row = np.full(len(numbers), self._count + self._items)
        return np.r_[rows, last_row], np.r_[columns, numbers], np.r_[values, moved / self._moved]

    def lower(self) -> bool:
        """Bring in paths until the peak can fall no further. False if that was not reached."""
        stalls = 0
        while (duals := self._solve()) is not None:
            self._duals = duals
            better = self._better_paths(duals)
            stalls = 0 if self._highs.getInfo().simplex_iteration_count else stalls + 1
            if not len(better.route) or stalls > 2:
                return True
            self.add(better)
        return False

    def _better_paths(self, duals: FloatArray) -> Paths:
        network = self._network
        pricing = self._pricing
        pricing.slots.prices[self._slots] = np.maximum(-duals[: self._count], 0)
        by_move = self._volumes * max(-duals[-1], 0) / self._moved
        # Where moves cost nothing, the fewest of them break the tie.
        pricing.weigh(
            by_move + (_SMALL / 1000 if self._has_detours else _DETOUR) / network.usual_move
        )
        paths = pricing.cheapest()[0]
        assert paths is not None
        rows, columns, values = self._entries(paths)
        is_better = np.bincount(columns, values * duals[rows]) > _SMALL
        if not self._has_detours:
            is_better &= paths.traffic(network) <= self._fewest + _SMALL
        return paths.chosen(network, is_better)

    def hold_the_peak(self) -> bool:
        """The slots that set it keep their load from now on. False if no others are left."""
        peak = self._values[self._count]
        copies = self._copies[self._slots]
        is_held = self._is_open & (-self._duals[: self._count] > _SMALL)
        for row in np.flatnonzero(is_held).tolist():
            self._highs.changeCoeff(row, self._count, 0.0)
            self._highs.changeRowBounds(row, -np.inf, peak * copies[row])
        self._is_open &= ~is_held
        return bool(is_held.any() and self._is_open.any())
