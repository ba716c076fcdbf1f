"""From a reader's draft to a plant with one copy of each machine."""

from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from cfp.core.errors import InputError, TooLargeError, counted, quoted
from cfp.core.plant.plant import Machine, Part, Plant
from cfp.core.plant.problem import MOST_OPTIONS
from cfp.core.sparse import Array
from cfp.io.draft import Draft, Routings, TimeOptions
from cfp.io.findings import Findings
from cfp.io.tables.time_units import HOURS_IN

# Gives orders of some products their volumes, from those that they had.
Demand = Callable[[Sequence[str], Sequence[float]], Sequence[float]]


def plant_of(draft: Draft, times: TimeOptions, demand: Demand | None, findings: Findings) -> Plant:
    """Each order of a part is a part of the plant, as it has a route of its own."""
    routings = draft.routings
    if routings is None:
        raise InputError(
            "it says which machines each part visits, but not in what order, so moves cannot be "
            "counted. Give routes or step numbers (--sequence-column), or use `cfp solve`"
        )
    if len(routings.machine) > MOST_OPTIONS:
        raise TooLargeError(
            f"the plant has {len(routings.machine):,} operations; the limit is {MOST_OPTIONS:,}"
        )
    products = [draft.parts[part] for part in routings.order_part.tolist()]
    volumes = _volumes(draft, routings).tolist()
    if max(volumes, default=0) > 1e12:
        raise InputError(
            f"the volume of {products[volumes.index(max(volumes))]!r} is over the limit of 1e12"
        )
    volumes = list(demand(products, volumes)) if demand else volumes
    hours, source = _hours(draft, routings, np.array(volumes), times, findings)
    routes = _routes(routings, draft.machines, hours)
    orders, names = Counter(products), _names(products, routings.order_names)
    parts = [
        Part(name, volume, each, product if orders[product] > 1 else None)
        for name, volume, each, product in zip(names, volumes, routes, products, strict=True)
        if each
    ]
    routed = {part.product or part.name for part in parts}
    if idle := [part for part in draft.parts if part not in routed]:
        findings.skip(f"{counted(len(idle), 'part')} with no operation, set aside: {quoted(idle)}.")
    read_as = draft.description + (f", {source}" if source else "")
    return Plant(dict.fromkeys(draft.machines, Machine()), parts, read_as=read_as)


def _volumes(draft: Draft, routings: Routings) -> Array:
    if routings.order_volumes is not None:
        return routings.order_volumes
    if draft.volumes is None:
        return np.ones(len(routings.order_part))
    return np.asarray(draft.volumes, float)[routings.order_part]


def _hours(
    draft: Draft, routings: Routings, volumes: Array, times: TimeOptions, findings: Findings
) -> tuple[Array, str]:
    """By entry, for one unit; and where they came from."""
    if routings.hours is None or times.column == "none":
        return np.zeros(len(routings.machine)), ""
    if times.column and not draft.times:
        raise InputError(
            "--time-column is for a table, and this file has its times beside its machines"
        )
    if not draft.times and routings.hours.any():
        if times.are_needed and not times.unit:
            findings.doubt(
                "The times name no unit, and were read as hours. If wrong, set --time-unit."
            )
        return routings.hours * HOURS_IN[times.unit or "hours"], "times from beside the machines"
    if routings.hours_once is None:
        return routings.hours, draft.times
    units = volumes[routings.route_order[routings.route]]
    return routings.hours + routings.hours_once / np.where(units > 0, units, np.inf), draft.times


def _routes(
    routings: Routings, machines: Sequence[str], hours: Array
) -> list[list[list[dict[str, float]]]]:
    """By order."""
    steps: list[list[dict[str, float]]] = [[] for _ in routings.route_order]
    opens = np.diff(routings.step, prepend=-1) != 0
    opens |= np.diff(routings.route, prepend=-1) != 0
    entries = (each.tolist() for each in (routings.route, opens, routings.machine, hours))
    for route, is_new, machine, time in zip(*entries, strict=True):
        if is_new:
            steps[route].append({})
        steps[route][-1][machines[machine]] = time
    routes: list[list[list[dict[str, float]]]] = [[] for _ in routings.order_part]
    for order, each in zip(routings.route_order.tolist(), steps, strict=True):
        routes[order] += [each] if each else []
    return routes


def _names(products: list[str], orders: Sequence[str]) -> list[str]:
    counts, taken, names = Counter(products), set(products), []
    for product, order in zip(products, orders, strict=True):
        name = product
        if counts[product] > 1:
            name = f"{product} / {order or 'no order'}"
            while name in taken:
                name += "+"
        taken.add(name)
        names.append(name)
    return names
