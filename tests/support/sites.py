"""Random tiny plants with a floor plan or money, and an exhaustive search over each copy's place.

It shares no code with cfp.
"""

import itertools
import math
import random
from collections import Counter
from typing import NamedTuple

import numpy as np
import pytest
from scipy.optimize import linprog

import cfp

TIGHT = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}


class SiteCase(NamedTuple):
    plant: dict
    limits: cfp.Limits
    options: dict

    def solve(self, method, **options):
        options = {"threads": 1, "time_limit": 60} | self.options | options
        return cfp.solve_plant(self.plant, method=method, limits=self.limits, **options)


def random_site(seed):
    draw = random.Random(f"site {seed}")
    places = list("PQRS")[: draw.choice([2, 3, 3, 3, 4])]
    has_plan = draw.random() < 0.85
    machines = _machines(draw, places, has_plan)
    shared = _shared(draw, places) if has_plan else {}
    parts = _parts(draw, list(machines), list(shared))
    _give_hours(draw, machines, parts)
    plant = {"machines": machines | shared, "parts": parts}
    if has_plan:
        plant |= _floor_plan(draw, places, machines)
    has_distances = "distances" in plant or "x" in plant.get("places", {}).get("P", {})
    objective = draw.choice(["moves", "cost", "cost"] + ["distance"] * 2 * has_distances)
    budgets = (
        [None, None, None, 0, 3, 10, 25.5, 60, 500]
        if has_plan or objective == "cost"
        else [3, 10, 60]
    )
    options = {
        "objective": objective,
        "handling_cost": draw.choice([1, 0.5, 0.013, 1 / 3]),
        "horizon": draw.choice([1, 1, 3, 2.5]),
        "budget": draw.choice(budgets),
        "buy": int(sum(m["count"] for m in machines.values()) < 6 and draw.random() < 0.25),
        "relocate": draw.choice([None, None, None, 0, 1, 2]),
        "max_load": draw.choice([None, None, None, 0.9]),
        "count": draw.choice(["units", "units", "trips"]),
        "pin": _pins(draw, machines, places, has_plan),
    }
    limits = _limits(draw, machines, places)
    if draw.random() < 0.25:
        _rescale_money(plant, options, draw.choice([2**20, 2**-7]), draw.choice([1, 1e-5, 1e6]))
    return SiteCase(plant, limits, options)


def _rescale_money(plant, options, factor, handling):
    """By a power of two, so that what just fitted the budget still does."""
    for machine in in_cells(plant).values():
        for key in machine.keys() & {"move_cost", "price"}:
            cost = machine[key]
            is_by_place = isinstance(cost, dict)
            machine[key] = (
                {p: c * factor for p, c in cost.items()} if is_by_place else cost * factor
            )
    options["handling_cost"] *= handling
    options["budget"] = options["budget"] and options["budget"] * factor


def _machines(draw, places, has_plan):
    counts = [draw.choice([1, 1, 1, 2]) for _ in range(draw.choice([2, 3, 4, 4, 5, 5]))]
    counts = [1] * len(counts) if draw.random() < 0.25 else counts
    while sum(counts) > (6 if has_plan and len(places) < 4 else 5 if has_plan else 4):
        counts.pop()
    costs = draw.choice([[0, 1, 5], [5], [2, 3, 10, 20], [0.1, 0.2, 7.77], [1, 400, 10**5]])
    unplaced = draw.choice([0, 0, 0, 0.3, 1]) * has_plan
    machines = {}
    for name, count in zip("ABCDE", counts, strict=False):
        today = [None if draw.random() < unplaced else draw.choice(places) for _ in range(count)]
        cost = draw.choice(costs)
        if draw.random() < 0.2:
            open_to = draw.sample(places, draw.randint(1, len(places)))
            cost = {place: draw.choice(costs) for place in open_to}
        machines[name] = {
            "count": count,
            "today": today,
            "fixed": [bool(place) and draw.random() < 0.12 for place in today],
            "area": draw.choice([1, 1, 2, 3.5, 0.1, 0]),
            "move_cost": cost,
        }
        if name == "A" or draw.random() < 0.8:
            machines[name]["price"] = draw.choice([0, 4, 15, 0.5])
    return machines


def _shared(draw, places):
    shared = {}
    for name in ["test", "pack"][: draw.choice([0, 0, 1, 2])]:
        today = draw.sample([*places, "elsewhere"], draw.choice([1, 1, 2]))
        shared[name] = {"count": len(today), "today": today, "shared": True, "area": 0.5}
    return shared


def _parts(draw, names, shared):
    volumes = draw.choice([[1], [1, 2, 5, 40], [1 / 3, 2 / 3, 7], [1, 30, 10**4], [0, 3, 3]])
    choosing, has_loads = draw.choice([0, 0, 0.25]), draw.random() < 0.5

    def route():
        widths = [1 + (draw.random() < choosing) for _ in range(draw.choice([1, 2, 3, 3, 4]))]
        steps = [draw.sample(names, min(width, len(names))) for width in widths]
        for _ in range(draw.randint(0, 3) if shared else 0):
            able = draw.sample(shared, draw.choice([1, 1, len(shared)]))
            steps.insert(draw.randint(0, len(steps)), able)
        return [{name: draw.choice([0.5, 1, 1, 1 / 3]) for name in step} for step in steps]

    parts = []
    for number in range(draw.randint(2, 5)):
        routes = [route() for _ in range(1 + (draw.random() < choosing))]
        routes = draw.choice(parts)["routes"] if parts and draw.random() < 0.25 else routes
        parts.append({"name": f"p{number}", "volume": draw.choice(volumes), "routes": routes})
        if has_loads and draw.random() < 0.8:
            parts[-1]["unit_load"] = [[draw.choice([1, 1, 4, 0.5]) for _ in r] for r in routes]
    return parts


def _give_hours(draw, machines, parts):
    work = Counter()
    for part in parts if draw.random() < 0.5 else ():
        for name, hours in (next(iter(step.items())) for step in part["routes"][0]):
            work[name] += hours * part["volume"]
    for name in (name for name in machines if work[name]):
        load = draw.choice([0.5, 0.7, 0.85, 0.9] * 6 + [1, 1.2])
        machines[name]["hours"] = work[name] / machines[name]["count"] / load


def _floor_plan(draw, places, machines):
    plan = {"places": {place: {} for place in places}}
    if draw.random() < 0.6:
        usual = sum(m["area"] * m["count"] for m in machines.values()) / len(places)
        for place in (place for place in plan["places"].values() if draw.random() < 0.9):
            place["area"] = max(round(usual * draw.choice([1, 1.5, 2]), 1), draw.choice([1, 3.5]))
        plan["places"]["P"]["area"] = max(plan["places"]["P"].get("area", 0), 3.5)
    kind = draw.choice(["none", "grid", "grid", "chart", "chart", "both"])
    for place in plan["places"].values() if kind in ("grid", "both") else ():
        place |= {"x": draw.choice([0, 10, 20, -7.5]), "y": draw.choice([0, 0.1, 0.3, 15])}
    if kind in ("chart", "both"):
        plan["distances"] = given = {place: {} for place in places}
        for first, second in itertools.combinations(places, 2):
            ways = draw.choice([[(first, second)], [(first, second), (second, first)]])
            for origin, to in ways if kind == "chart" or draw.random() < 0.4 else ():
                given[origin][to] = draw.choice([0, 1, 1, 2, 12.5, 90])
    return plan


def _pins(draw, machines, places, has_plan):
    name = draw.choice(list(machines))
    machine = machines[name]
    if draw.random() > 0.2 or any(machine["fixed"]):
        return []
    return [(name, draw.choice(places if has_plan else [*places, "annex"]), machine["today"][0])]


def _limits(draw, machines, places):
    fitting = max(-(-sum(m["count"] for m in machines.values()) // len(places)), draw.randint(1, 2))
    pair = [draw.sample(list(machines), 2)] if len(machines) > 1 else []
    more = draw.choice(
        [{}] * 10
        + [{"min_machines": 2}, {"max_cells": 2}, {"min_cells": 3}]
        + [{"together": pair}, {"apart": pair}]
    )
    return cfp.Limits(max_machines=fitting + draw.choice([0, 0, 0, 1, 1, 5]), **more)


def in_cells(plant):
    return {name: m for name, m in plant["machines"].items() if not m.get("shared")}


def places_of(case):
    """Those with a name."""
    if "places" in case.plant:
        return list(case.plant["places"])
    machines = in_cells(case.plant).values()
    priced = [p for m in machines if isinstance(m["move_cost"], dict) for p in m["move_cost"]]
    homes = [place for machine in machines for place in machine["today"]]
    return list(dict.fromkeys([*homes, *priced, *(pin[1] for pin in case.options["pin"])]))


def distance(plant, origin, to):
    """None with no distances."""
    given = plant.get("distances", {})
    first = next(iter(plant.get("places", {}).values()), {})
    if not (any(given.values()) or "x" in first):
        return None
    for a, b in [(origin, to), (to, origin)]:
        if b in given.get(a, {}):
            return given[a][b]
    ends = plant["places"][origin], plant["places"][to]
    return 0 if origin == to else sum(abs(ends[0][axis] - ends[1][axis]) for axis in "xy")


def has_distances(plant):
    return "places" in plant and distance(plant, "P", "P") is not None


def travel(case, part, route, places, by_distance):
    """Of one unit that does a route's steps in these places, and shared ones the nearest way."""
    plant = case.plant
    steps = part["routes"][route]
    loads = part.get("unit_load") if case.options["count"] == "trips" else None
    onward = iter(places)
    stops = []
    for step, load in zip(steps, loads[route] if loads else [1] * len(steps), strict=True):
        if next(iter(step)) in in_cells(plant):
            stops.append(([next(onward)], load))
        elif by_distance:
            able = [p for m in step for p in plant["machines"][m]["today"] if p in plant["places"]]
            stops += [(able, load)] if able else []

    def length(way):
        legs = zip(way, way[1:], stops, strict=False)
        return sum(
            (distance(plant, a, b) if by_distance else a != b) / load for a, b, (_, load) in legs
        )

    return min(map(length, itertools.product(*(able for able, _ in stops))))


def least_traffic(case, floor, by_distance, to_beat=math.inf):
    """`floor` counts the copies by machine and place. None if the work cannot be done."""
    machines = in_cells(case.plant)
    parts = [part for part in case.plant["parts"] if part["volume"]]
    slots = [slot for slot in floor if "hours" in machines[slot[0]]]
    costs, loads, owners = [], [], []
    for number, part in enumerate(parts):
        for route, steps in enumerate(part["routes"]):
            own = (step for step in steps if next(iter(step)) in machines)
            choices = [[(slot, step[slot[0]]) for slot in floor if slot[0] in step] for step in own]
            for path in itertools.product(*choices):
                places = [slot[1] for slot, _ in path]
                costs.append(part["volume"] * travel(case, part, route, places, by_distance))
                owners.append(number)
                loads.append(np.zeros(len(slots)))
                for slot, hours in (each for each in path if each[0] in slots):
                    available = floor[slot] * machines[slot[0]]["hours"]
                    loads[-1][slots.index(slot)] += hours * part["volume"] / available
    rows = (np.arange(len(parts))[:, None] == np.array(owners)).astype(float)
    unlimited = sum(np.array(costs)[row > 0].min() for row in rows)
    if not slots or not parts or unlimited >= to_beat:
        return unlimited
    most = np.full(len(slots), (case.options["max_load"] or 1) * (1 + 1e-9))
    best = linprog(costs, np.array(loads).T, most, rows, np.ones(len(parts)), options=TIGHT)
    return best.fun if best.status == 0 else None


def move_cost(machine, place):
    cost = machine["move_cost"]
    return cost.get(place, math.inf) if isinstance(cost, dict) else cost


def floors(case):
    """Each that keeps the limits, with its least investment. A new place is a number."""
    machines = in_cells(case.plant)
    options = case.options
    copies = [(name, n) for name, machine in machines.items() for n in range(machine["count"])]
    new = range(0 if "places" in case.plant else len(copies) + options["buy"])
    anywhere = [*places_of(case), *new]
    pinned = {}
    for name, to, origin in options["pin"]:
        today = machines[name]["today"]
        pinned[name, today.index(origin)] = to
    choices = [
        [pinned[m, n]]
        if (m, n) in pinned
        else [machines[m]["today"][n]]
        if machines[m]["fixed"][n]
        else anywhere
        for m, n in copies
    ]
    is_weighed = options["objective"] == "cost" or options["budget"] is not None
    for_sale = [name for name, machine in machines.items() if "price" in machine or not is_weighed]
    purchases = [[], *([(name, place)] for name in for_sale * options["buy"] for place in anywhere)]
    found = {}
    for taken, bought in itertools.product(itertools.product(*choices), purchases):
        used = {place for place in (*taken, *(p for _, p in bought)) if isinstance(place, int)}
        if used != set(range(len(used))):
            continue
        homes = [machines[m]["today"][n] for m, n in copies]
        going = [(m, a, b) for (m, _), a, b in zip(copies, homes, taken, strict=True) if a != b]
        relocated = sum(origin is not None for _, origin, _ in going)
        if options["relocate"] is not None and relocated > options["relocate"]:
            continue
        floor = Counter([*((m, p) for (m, _), p in zip(copies, taken, strict=True)), *bought])
        spent = sum(move_cost(machines[m], to) for m, _, to in going)
        spent += sum(move_cost(machines[m], to) + machines[m].get("price", 0) for m, to in bought)
        key = frozenset(floor.items())
        if _is_direct(machines, floor, going, bought, pinned):
            found[key] = min(spent, found.get(key, math.inf))
    budget = math.inf if options["budget"] is None else options["budget"] * (1 + 1e-12)
    for key, spent in found.items():
        if spent < math.inf and spent <= budget and keeps_limits(case, Counter(dict(key)), pinned):
            yield Counter(dict(key)), spent


def _is_direct(machines, floor, going, bought, pinned):
    """No copy leaves a place only for another of its kind to come, unless it is pinned."""
    by_pin = Counter((m, machines[m]["today"][n], to) for (m, n), to in pinned.items())
    free = list((Counter(going) - by_pin).elements())
    arrivals = {(m, to) for m, _, to in free} | set(bought)
    return not any((m, origin) in arrivals for m, origin, _ in free)


def keeps_limits(case, floor, pinned):
    plant, limits = case.plant, case.limits
    cells = {}
    for (name, place), count in floor.items():
        cells.setdefault(place, Counter())[name] = count
    today = Counter(p for machine in in_cells(plant).values() for p in machine["today"])
    with_pins = today.copy()
    for (name, number), to in pinned.items():
        with_pins.update({plant["machines"][name]["today"][number]: -1})
        with_pins[to] += 1
    for place, cell in cells.items():
        least, most = limits.min_machines, limits.max_machines
        kept = min(today[place], with_pins[place])
        if case.options["relocate"] is not None and kept:
            least, most = min(least, with_pins[place]), max(most, kept)
        area = sum(plant["machines"][name]["area"] * count for name, count in cell.items())
        if not least <= cell.total() <= most or area > room_in(plant, place) + 1e-9:
            return False
    homes = {name: {p for p, cell in cells.items() if cell[name]} for name in in_cells(plant)}
    return (
        limits.min_cells <= len(cells) <= (limits.max_cells or len(cells))
        and all(homes[a] == homes[b] for a, b in limits.together)
        and not any(homes[a] & homes[b] for a, b in limits.apart)
    )


def room_in(plant, place):
    area = plant.get("places", {}).get(place, {}).get("area", math.inf)
    taken = Counter()
    for machine in plant["machines"].values():
        taken[bool(machine.get("shared"))] += machine["area"] * machine["today"].count(place)
    return max(area - taken[True], taken[False])


def least_value(case):
    """None if no floor keeps the limits."""
    options = case.options
    is_cost = options["objective"] == "cost"
    rate = options["horizon"] * options["handling_cost"] if is_cost else 1
    by_distance = options["objective"] != "moves" and has_distances(case.plant)
    least = math.inf
    for floor, spent in floors(case):
        paid = spent * is_cost
        traffic = least_traffic(case, floor, by_distance, (least - paid) / rate)
        least = least if traffic is None else min(least, rate * traffic + paid)
    return None if least == math.inf else least


def close(number):
    return pytest.approx(number, rel=2e-6, abs=1e-7)


def check_result(case, result, least, is_exact):
    if least is None:
        assert result.status in (["infeasible"] if is_exact else ["infeasible", "unknown"])
        return
    assert result.status == "optimal" if is_exact else result.status != "infeasible"
    assert (result.bound or 0) <= least * (1 + 2e-6) + 1e-7
    assert not any("Please report" in note for note in result.notes)
    if result.status == "optimal":
        assert result.value == close(least)
    if result.value is not None:
        assert result.value >= least * (1 - 2e-6) - 1e-7
        check_figures(case, result)


def check_figures(case, result):
    """Recount the moves, the distance and the money from the result's cells and flows."""
    plant, options = case.plant, case.options
    machines = in_cells(plant)
    places = [cell.place or number for number, cell in enumerate(result.cells)]
    parts = {part["name"]: part for part in plant["parts"]}

    def total(by_distance):
        return sum(
            flow.volume
            * travel(
                case,
                parts[flow.part],
                flow.route - 1,
                [places[step.cell - 1] for step in flow.steps],
                by_distance,
            )
            for flow in result.flows
        )

    assert result.moves == close(total(False))
    assert result.distance == (close(total(True)) if has_distances(plant) else None)
    traffic = result.moves if result.distance is None else result.distance
    floor = Counter((name, place) for name, m in machines.items() for place in m["today"] if place)
    spent = 0
    for action in result.actions:
        machine, to = machines[action.machine], places[action.to - 1]
        is_bought = action.origin is None and not action.is_owned
        cost = move_cost(machine, to) + (machine.get("price", math.nan) if is_bought else 0)
        assert action.cost == (None if math.isnan(cost) else close(cost))
        spent += cost
        floor.update({(action.machine, to): 1, (action.machine, action.origin): -1})
    cells = zip(result.cells, places, strict=True)
    assert +floor == {(m, place): n for cell, place in cells for m, n in cell.machines.items()}
    assert result.investment == (None if math.isnan(spent) else close(spent))
    assert [each.cost for each in result.relocations] == [
        a.cost for a in result.actions if a.origin
    ]
    values = {"moves": result.moves, "distance": result.distance}
    values["cost"] = options["horizon"] * options["handling_cost"] * traffic + spent
    assert result.value == close(values[options["objective"]])
    if result.actions:
        assert result.actions[-1].value_after == close(result.value)
    _check_saving(case, result, traffic, spent)


def _check_saving(case, result, traffic, spent):
    machines = in_cells(case.plant)
    today = Counter((name, place) for name, m in machines.items() for place in m["today"])
    by_distance = has_distances(case.plant)
    is_complete = all(place for _, place in today)
    before = least_traffic(case, today, by_distance) if is_complete else None
    if before is None:
        assert (result.saving, result.payback) == (None, None)
        return
    if by_distance and case.options["objective"] == "moves":
        # Today's flows are those with the fewest moves, which need not be the shortest.
        assert result.baseline_distance >= before * (1 - 2e-6)
        before = result.baseline_distance
    cost = case.options["handling_cost"]
    assert result.saving == pytest.approx(
        cost * (before - traffic), abs=2e-6 * cost * before + 1e-9
    )
    pays = result.saving > 0 and not math.isnan(spent)
    assert result.payback == (close(spent / result.saving) if pays else None)


def medium_site(seed):
    """Too large for the exhaustive search, but not for the model, and deep enough for the tree."""
    draw = random.Random(f"medium {seed}")
    plant = cfp.instances.planted_plant(draw.choice([8, 10]), 12, 2, seed=seed)[0].to_dict()
    places = list("PQRS")
    has_hours = draw.random() < 0.6
    for machine in plant["machines"].values():
        machine["today"] = [draw.choice(places[:3]) for _ in range(machine["count"])]
        machine |= {"area": draw.choice([4, 6, 9]), "move_cost": draw.choice([200, 300, 750])}
        machine |= {"price": draw.choice([400, 2000])} | ({} if has_hours else {"hours": None})
    plant["machines"]["test"] = {"today": draw.choice(places), "shared": True}
    for part in draw.sample(plant["parts"], 6):
        part["routes"][0].insert(draw.randint(0, len(part["routes"][0])), {"test": 0})
    plant["places"] = {place: {"area": draw.choice([20, 26])} for place in places}
    plant["distances"] = {a: {b: draw.randint(1, 40) for b in places if b != a} for a in places}
    options = {
        "objective": draw.choice(["distance", "cost"]),
        "handling_cost": draw.choice([0.01, 0.1]),
        "budget": draw.choice([None, 800, 1500]),
        "buy": int(draw.random() < 0.3),
    }
    return SiteCase(plant, cfp.Limits(), options)
