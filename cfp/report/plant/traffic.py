"""What a result's flows add up to: by machine, by pair of machines and by part."""

import math
from collections import defaultdict
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple

from cfp.core.plant.result import PlantResult, Visit


class Station(NamedTuple):
    """The copies of a machine in one cell. `used` is the share of their hours, if they have any."""

    cell: int
    machine: str
    copies: int
    names: list[str]
    volume: float
    hours: float
    used: float | None

    @property
    def label(self) -> str:
        return machine_label(self.machine, self.copies)


def machine_label(machine: str, copies: int = 1) -> str:
    name = f"Machine {machine}" if machine.isdecimal() else machine
    return name if copies == 1 else f"{copies} × {name}"


class Traffic:
    """A product is a part with all of its orders. `between` and `moved` are in what is counted."""

    def __init__(self, result: PlantResult) -> None:
        self.result = result
        parts = {part.name: part for part in result.plant.parts}
        self.between = defaultdict[tuple[Visit, Visit], float](float)
        self.volume = defaultdict[Visit, float](float)
        self.hours = defaultdict[Visit, float](float)
        self._progress = defaultdict[Visit, float](float)
        # By product: the volume on each chain of cells, and the operations in each cell.
        self.journeys = defaultdict[str, defaultdict[tuple[int, ...], float]](
            lambda: defaultdict(float)
        )
        self.moved = defaultdict[tuple[str, tuple[int, ...]], float](float)
        operations = defaultdict[str, defaultdict[int, float]](lambda: defaultdict(float))
        for flow in result.flows:
            part = parts[flow.part]
            product = part.product or part.name
            for place, (visit, able) in enumerate(
                zip(flow.steps, part.routes[flow.route - 1], strict=True)
            ):
                self.volume[visit] += flow.volume
                self.hours[visit] += flow.volume * able[visit.machine]
                self._progress[visit] += flow.volume * (place + 0.5) / len(flow.steps)
                operations[product][visit.cell] += flow.volume
            cells = tuple(cell for cell, _ in groupby(visit.cell for visit in flow.steps))
            self.journeys[product][cells] += flow.volume
            loads = part.unit_loads if result.count == "trips" else None
            for place, (first, second) in enumerate(pairwise(flow.steps)):
                counted = flow.volume / (loads[flow.route - 1][place] if loads else 1)
                self.between[first, second] += counted
                self.moved[product, cells] += counted * (first.cell != second.cell)
        # By cell from 1: the products that do most of their operations there, the largest first.
        self.products = defaultdict[int, list[str]](list)
        for product in sorted(operations, key=lambda each: -sum(self.journeys[each].values())):
            self.products[max(operations[product], key=operations[product].__getitem__)].append(
                product
            )
        self.cells = [self._stations(number) for number in range(1, len(result.cells) + 1)]

    @property
    def stations(self) -> list[Station]:
        return [station for cell in self.cells for station in cell]

    def between_cells(self) -> dict[tuple[int, int], float]:
        """The heaviest first."""
        totals = defaultdict[tuple[int, int], float](float)
        for (first, second), volume in self.between.items():
            if first.cell != second.cell:
                totals[first.cell, second.cell] += volume
        return dict(sorted(totals.items(), key=lambda pair: -pair[1]))

    def _stations(self, number: int) -> list[Station]:
        cell = self.result.cells[number - 1]
        stations = []
        for visit in self._in_order_of_flow([Visit(name, number) for name in cell.machines]):
            machine = self.result.plant.machines[visit.machine]
            count = cell.machines[visit.machine]
            hours = self.hours.get(visit, 0.0)
            used = None if machine.hours is None else hours / (count * machine.hours or math.inf)
            names = [name for name in cell.names if name in machine.names]
            stations.append(
                Station(
                    number, visit.machine, count, names, self.volume.get(visit, 0.0), hours, used
                )
            )
        return stations

    def _in_order_of_flow(self, visits: list[Visit]) -> list[Visit]:
        """By how far along their routes parts are there; then each to where least flows back."""
        visits.sort(key=lambda v: self._progress[v] / self.volume[v] if self.volume.get(v) else 2)
        for visit in list(visits) * 2:
            at = visits.index(visit)
            others = visits[:at] + visits[at + 1 :]
            gains = (
                self.between.get((o, visit), 0) - self.between.get((visit, o), 0) for o in others
            )
            forward = [0, *accumulate(gains)]
            if max(forward) > forward[at]:
                others.insert(forward.index(max(forward)), visit)
                visits = others
        return visits
