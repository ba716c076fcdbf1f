"""What a planner would do with no solver, as a baseline."""

import numpy as np

from cfp.core.plant.network import Network
from cfp.core.plant.path_pricing import Pricing
from support.floors import floor_today


def greedy_cells(plant, size, count):
    """The best single relocation, judged without hours, so many times over."""
    names, floor = list(plant.machines), floor_today(plant.to_dict())
    copies = np.array([[cell[name] for cell in floor.values()] for name in names])
    network = Network(plant, 0)
    items = network.item_of_route[network.route_of_step[network.step_of_option]]
    users = [np.unique(items[network.routes.machine == m]) for m in range(len(names))]
    pricing, most = Pricing(network, copies), np.maximum(copies.sum(axis=0), size)
    copies = pricing.slots.copies

    def change(machine, source, target):
        pricing.shift(machine, source, target)
        after = pricing.costs(users[machine]).sum()
        pricing.shift(machine, target, source)
        return after - costs[users[machine]].sum()

    for _ in range(count):
        costs, roomy = pricing.costs(), np.flatnonzero(copies.sum(axis=0) < most)
        shifts = ((m, k, j) for m, k in np.argwhere(copies) for j in roomy if j != k)
        pricing.shift(*min(shifts, key=lambda shift: change(*shift)))
    return [{names[m]: int(n) for m, n in enumerate(cell) if n} for cell in copies.T if cell.any()]
