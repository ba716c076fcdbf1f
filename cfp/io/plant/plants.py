"""From a reader's draft to a plant with one copy of each machine."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from cfp.core.arrays import Array, BoolArray, FloatArray, IntArray
from cfp.core.errors import InputError, TooLargeError, counted, quoted
from cfp.core.plant.plant import Machine, Part, Plant
from cfp.core.plant.specification import MAX_OPTIONS
from cfp.io.draft import Draft, Routings
from cfp.io.findings import Findings
from cfp.io.mapping import RoutingsMapping
from cfp.io.plant.demand import Demand
from cfp.io.plant.logs import Bookings
from cfp.io.tables.time_units import HOURS_IN


def plant_of(
    draft: Draft, table: RoutingsMapping, demand: Demand, needs_times: bool, findings: Findings
) -> Plant:
    """Each order of a part is a part of the plant, as it has a route of its own."""
    routings = draft.routings
    if routings is None:
        option = " (--sequence-column)" * (not table.is_given("sequence"))
        raise InputError(
            "it says which machines each part visits, but not in what order, so moves cannot be "
            f"counted. Give routes or step numbers{option}, or use `cfp solve`"
        )
    if len(routings.machine) > MAX_OPTIONS:
        raise TooLargeError(
            f"the plant has {len(routings.machine):,} operations; the limit is {MAX_OPTIONS:,}"
        )
    products = [draft.parts[part] for part in routings.order_part.tolist()]
    volumes = _volumes(draft, routings).tolist()
    if max(volumes, default=0) > 1e12:
        raise InputError(
            f"the volume of {products[volumes.index(max(volumes))]!r} is over the limit of 1e12"
        )
    volumes = demand.volumes(
        products, volumes, draft.volumes is not None, any(routings.order_names)
    )
    hours, source = _hours(draft, routings, table, needs_times, findings)
    if source and (routings.hours_once is not None or routings.hours_by_lot is not None):
        hours = hours + _spread(routings, np.array(volumes), np.array(demand.lot_sizes(products)))
    routes = _routes(routings, draft.machines, hours)
    orders = Counter(products)
    names = _names(products, routings.order_names)
    loads = _unit_loads(routings, names, demand.unit_loads(products), findings)
    parts = [
        Part(name, volume, each, product if orders[product] > 1 else None, loads.get(name))
        for name, volume, each, product in zip(names, volumes, routes, products, strict=True)
        if each
    ]
    if not parts:
        raise InputError("no part has an operation on any machine")
    routed = {part.product or part.name for part in parts}
    if idle := [part for part in draft.parts if part not in routed]:
        findings.tidy(f"{counted(len(idle), 'part')} with no operation, set aside: {quoted(idle)}.")
    read_as = draft.description + (f", {source}" if source else "")
    return Plant(dict.fromkeys(draft.machines, Machine()), parts, read_as=read_as)


def bookings_of(draft: Draft) -> Bookings | None:
    """The pieces done at each step of the plant that `plant_of` gives; None if it is no log."""
    routings = draft.routings
    if routings is None or routings.log is None:
        return None
    products = [draft.parts[part] for part in routings.order_part.tolist()]
    names = _names(products, routings.order_names)
    firsts = np.flatnonzero(_opens_step(routings))
    done = _by_order(routings, names, routings.route[firsts], routings.log.done[firsts])
    return Bookings(done, routings.log.revisits, routings.log.is_settled)


def entries_of(draft: Draft) -> dict[str, list[list[dict[str, Any]]]]:
    """As the routes of `plant_of`'s parts, but with each entry's number in place of its hours."""
    routings = draft.routings
    assert routings is not None
    products = [draft.parts[part] for part in routings.order_part.tolist()]
    routes = _routes(routings, draft.machines, np.arange(len(routings.machine)))
    return dict(zip(_names(products, routings.order_names), routes, strict=True))


def order_names_of(draft: Draft) -> dict[str, str]:
    """By the name of its part in the plant. Empty where orders have no names."""
    routings = draft.routings
    assert routings is not None
    products = [draft.parts[part] for part in routings.order_part.tolist()]
    return dict(zip(_names(products, routings.order_names), routings.order_names, strict=True))


def _volumes(draft: Draft, routings: Routings) -> FloatArray:
    if routings.order_volumes is not None:
        return routings.order_volumes
    if draft.volumes is None:
        return np.ones(len(routings.order_part))
    return np.asarray(draft.volumes, float)[routings.order_part]


def _hours(
    draft: Draft, routings: Routings, table: RoutingsMapping, are_needed: bool, findings: Findings
) -> tuple[FloatArray, str]:
    """By entry, for one unit; and where they came from."""
    if routings.hours is None or table.columns.get("time") == ():
        return np.zeros(len(routings.machine)), ""
    if table.columns.get("time") and not draft.times and table.is_given("time"):
        raise InputError(
            "--time-column is for a table, and this file has its times beside its machines"
        )
    if not draft.times and routings.hours.any():
        if are_needed and not table.time_unit:
            findings.doubt(
                "The times name no unit, and were read as hours. If wrong, set --time-unit."
            )
        hours = routings.hours * HOURS_IN[table.time_unit or "hours"]
        return hours, "times from beside the machines"
    return routings.hours, draft.times


def _spread(routings: Routings, volumes: FloatArray, lot_sizes: FloatArray) -> FloatArray:
    """By entry, one unit's share of what is spent once or by lot. No lot size means one lot."""
    orders = routings.route_order[routings.route]
    units = np.where(volumes > 0, volumes, np.inf)
    lots = np.where(np.isnan(lot_sizes), units, lot_sizes)
    share = np.zeros(len(orders))
    for hours, among in ((routings.hours_once, units), (routings.hours_by_lot, lots)):
        share += 0 if hours is None else hours / among[orders]
    return share


def _opens_step(routings: Routings) -> BoolArray:
    opens: BoolArray = np.diff(routings.step, prepend=-1) != 0
    opens |= np.diff(routings.route, prepend=-1) != 0
    return opens


def _unit_loads(
    routings: Routings, names: list[str], usual: list[float], findings: Findings
) -> dict[str, list[list[float]]]:
    """By the name of each order that has any. `usual` is by order, for the steps that have none."""
    if (loads := routings.unit_loads) is None or not len(loads):
        return {}
    firsts = np.flatnonzero(_opens_step(routings))
    least = np.fmin.reduceat(loads, firsts)
    most = np.fmax.reduceat(loads, firsts)
    routes = routings.route[firsts]
    orders = routings.route_order[routes]
    if unequal := dict.fromkeys(names[order] for order in orders[least < most]):
        findings.doubt(
            f"The machines of one step have different unit loads in {quoted(unequal, 3)}. The "
            "smallest was taken."
        )
    is_wanted = np.isin(orders, orders[least > 0])
    least = np.where(least > 0, least, np.array(usual)[orders])
    is_last = np.diff(routes, append=-1) != 0
    if lacking := dict.fromkeys(names[n] for n in orders[is_wanted & ~is_last & np.isnan(least)]):
        findings.doubt(
            f"Only some steps of {quoted(lacking, 3)} have a unit load. The others have 1."
        )
    return _by_order(routings, names, routes[is_wanted], np.nan_to_num(least[is_wanted], nan=1))


def _by_order(
    routings: Routings, names: list[str], routes: IntArray, values: FloatArray
) -> dict[str, list[list[float]]]:
    """Sort a value for each step by its order's name and its route. `routes` is by step too."""
    by_route = defaultdict[int, list[float]](list)
    for route, value in zip(routes.tolist(), values.tolist(), strict=True):
        by_route[route].append(value)
    found = defaultdict[str, list[list[float]]](list)
    for route in sorted(by_route):
        found[names[routings.route_order[route]]].append(by_route[route])
    return found


def _routes(
    routings: Routings, machines: Sequence[str], hours: Array
) -> list[list[list[dict[str, float]]]]:
    """By order."""
    steps: list[list[dict[str, float]]] = [[] for _ in routings.route_order]
    opens = _opens_step(routings)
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
    counts = Counter(products)
    taken = set(products)
    names = []
    for product, order in zip(products, orders, strict=True):
        name = product
        if counts[product] > 1:
            name = f"{product} / {order or 'no order'}"
            while name in taken:
                name += "+"
        taken.add(name)
        names.append(name)
    return names
