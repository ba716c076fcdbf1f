"""The limits that a plant's design breaks, in words."""

import math
from collections.abc import Iterator

import numpy as np

from cfp.core.arrays import IntArray
from cfp.core.errors import counted, quoted
from cfp.core.plant.design import PlantDesign
from cfp.core.plant.investment import ROUNDING
from cfp.core.plant.network import OVERRUN, Network
from cfp.core.plant.places import A_NEW_PLACE, NEW
from cfp.core.plant.run import TOLERANCE
from cfp.core.plant.siting import Siting
from cfp.core.plant.specification import Specification


def of_placement(problem: Specification, copies: IntArray, siting: Siting | None) -> Iterator[str]:
    """`copies` is machines × cells, as is the `siting`."""
    place_of = np.full(copies.shape[1], NEW)
    yield from _of_counts(problem, copies)
    if problem.places.matter:
        siting = siting or Siting(problem.places, copies)
        place_of = siting.place_of
        yield from _of_places(siting, problem.policy.relocate)
        if problem.places.is_sited:
            yield from _of_room(problem, copies, siting)
            yield from _of_money(problem, siting)
    yield from _of_sizes(problem, copies.sum(axis=0), place_of)
    yield from of_ties(problem, copies)


def _of_counts(problem: Specification, copies: IntArray) -> Iterator[str]:
    limits = problem.limits
    network = problem.network
    cells = copies.shape[1]
    extra = copies.sum(axis=1) - network.counts
    for machine in np.flatnonzero(extra < 0):
        name = network.names[machine]
        count = network.counts[machine]
        yield f"{name!r} is placed {counted(count + extra[machine], 'time')}, but there are {count}"
    if (bought := int(extra.clip(0).sum())) > problem.buy:
        yield f"{counted(bought, 'machine')} bought, but the limit is {problem.buy}"
    if cells < limits.min_cells:
        yield f"{counted(cells, 'cell')}, but there must be at least {limits.min_cells}"
    if cells > (limits.max_cells or cells):
        yield f"{counted(cells, 'cell')}, but the limit is {limits.max_cells}"


def _of_places(siting: Siting, allowed: int | None) -> Iterator[str]:
    copies = siting.places.copies
    leaving = siting.leaving
    for number in siting.unmet_pins[:10]:
        pin = siting.places.pinned[number]
        yield f"{pin.machine!r} is pinned in {pin.to!r}, but does not stand there"
    fixed = dict.fromkeys(copies[number] for number in leaving if copies[number].is_fixed)
    for copy in list(fixed)[:10]:
        yield f"{copy.label!r} is fixed, but leaves {copy.home!r}"
    relocated = sum(copies[number].home is not None for number in leaving)
    if allowed is not None and relocated > allowed:
        yield f"{counted(relocated, 'machine')} relocated, but the limit is {allowed}"


def _of_room(problem: Specification, copies: IntArray, siting: Siting) -> Iterator[str]:
    places = problem.places
    needed = places.area @ copies
    room = places.room[siting.place_of]
    for cell in np.flatnonzero(needed > room * (1 + ROUNDING))[:10].tolist():
        yield (
            f"the machines in {siting.place_name(cell)!r} take up {needed[cell]:,.10g} m², but "
            f"there is room for {room[cell]:,.10g}"
        )
    is_barred = problem.investment.move_cost[:, siting.place_of] == np.inf
    for machine, cell in np.argwhere(is_barred & (siting.arrivals > 0))[:10].tolist():
        place = siting.place_name(cell)
        yield (
            f"{problem.network.names[machine]!r} goes to {repr(place) if place else A_NEW_PLACE}, "
            "for which it has no move cost"
        )


def _of_money(problem: Specification, siting: Siting) -> Iterator[str]:
    investment = problem.investment
    budget = problem.policy.budget
    if problem.policy.weighs_investment and problem.buy:
        for machine in np.flatnonzero((siting.bought > 0) & ~investment.is_for_sale)[:10]:
            yield f"{problem.network.names[machine]!r} is bought, but has no price"
    if budget is not None and (spent := investment.of(siting)) > budget * (1 + ROUNDING):
        yield f"the investment is {spent:,.12g}, but the budget is {budget:,.12g}"


def _of_sizes(problem: Specification, sizes: IntArray, place_of: IntArray) -> Iterator[str]:
    places = problem.places
    least = max(problem.limits.min_machines, 1)
    most = problem.limits.max_machines
    for cell in np.flatnonzero(sizes < places.least[place_of]):
        size = counted(sizes[cell], "machine")
        yield f"cell {cell + 1} has {size}, but must have at least {least}"
    if most is not None:
        for cell in np.flatnonzero(sizes > places.most[place_of].clip(min(most, sizes.sum()))):
            yield f"cell {cell + 1} has {sizes[cell]} machines, but the limit is {most}"


def of_ties(problem: Specification, copies: IntArray) -> Iterator[str]:
    for labels, group in zip(problem.limits.together, problem.together, strict=True):
        if ((copies[group] > 0) != (copies[group[0]] > 0)).any():
            yield f"{quoted(labels)} must be together"
    for labels, group in zip(problem.limits.apart, problem.apart, strict=True):
        if (np.count_nonzero(copies[group], axis=0) > 1).any():
            yield f"{quoted(labels)} must be apart"


def of_flows(problem: Specification, design: PlantDesign) -> Iterator[str]:
    network = problem.network
    copies = design.copies
    paths = design.paths
    share = design.share
    shares = np.bincount(network.item_of_route[paths.route], share, len(network.parts_of))
    for item in np.flatnonzero(abs(shares - 1) > TOLERANCE)[:10]:
        name = problem.plant.parts[network.parts_of[item][0]].name
        volume = network.units[item]
        yield f"the flows of {name!r} add up to {shares[item] * volume:,.10g}, not {volume:,.10g}"
    loads = design.loads(network)
    is_used = np.zeros(copies.shape, bool)
    is_used[network.routes.machine[paths.option], paths.cell] = True
    for machine, cell in np.argwhere(is_used & (copies == 0)):
        yield f"work goes to {network.names[machine]!r} in cell {cell + 1}, which has none"
    for machine, cell in np.argwhere((copies > 0) & (loads > copies * (1 + OVERRUN))):
        short = short_of_hours(network, machine, loads[machine, cell], copies[machine, cell])
        yield f"in cell {cell + 1}, {short}"


def short_of_hours(network: Network, machine: int, load: float, count: int) -> str:
    """`load` is in copies."""
    hours = network.hours[machine]
    share = network.max_load
    needed = load * hours if hours else math.inf
    factors = f"{count} × {hours / share:,.6g}" + f" × {share:.6g}, the highest load" * (share != 1)
    return (
        f"{network.names[machine]!r} needs {needed:,.6g} hours and has {count * hours:,.6g} "
        f"({factors}), so it is {needed - count * hours:,.6g} short"
    )
