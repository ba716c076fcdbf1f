"""Random tiny plants with places, and an exhaustive search over where each copy stands.

It shares no code with cfp.
"""

import copy
import itertools
import random
from collections import Counter
from typing import NamedTuple

import numpy as np
import pytest
from scipy.optimize import linprog

import cfp
from support.plants import partitions, random_plant


class FloorCase(NamedTuple):
    plant: dict
    limits: cfp.Limits
    buy: int
    policy: dict
    before_pins: dict | None = None

    def solve(self, method, **options):
        options = {"threads": 1, "time_limit": 60} | self.policy | options
        return cfp.solve_plant(
            self.plant, method=method, limits=self.limits, buy=self.buy, **options
        )


def random_floor(seed):
    draw, case = random.Random(f"floor {seed}"), random_plant(seed)
    plant = copy.deepcopy(case.plant)
    if len(plant["machines"]) > 6:
        return random_floor(seed + 10**6)
    places = draw.choice([[None], ["north", "south"], ["north", "south", "yard", None]])
    fixing, has_loads = draw.choice([0, 0, 0.2, 0.4]), draw.random() < 0.4
    for machine in plant["machines"].values():
        machine["today"] = [draw.choice(places) for _ in range(machine["count"])]
        machine["fixed"] = [draw.random() < fixing for _ in range(machine["count"])]
    for part in (part for part in plant["parts"] if has_loads and draw.random() < 0.8):
        loads = draw.choice([[1], [25], [3], [1, 2, 10], [0.5, 7, 1000]])
        part["unit_load"] = [[draw.choice(loads) for _ in route] for route in part["routes"]]
    policy = {
        "relocate": draw.choice([None, 0, 1, 1, 2, 2, 3, 9]),
        "max_load": draw.choice([None, None, None, 0.9, 2 / 3]),
        "count": "trips" if has_loads and draw.random() < 0.8 else "units",
    }
    return FloorCase(plant, case.limits, case.buy, policy)


def random_families(seed):
    """Families of parts that share routes and run times, on copies whose hours force a split.

    Members differ in volume, unit load and lot size, over which a setup is spread.
    """
    draw = random.Random(f"families {seed}")
    names = list("ABCD")[: draw.choice([2, 3, 3, 4])]
    counts = dict.fromkeys(names, 1) | dict.fromkeys(draw.sample(names, 1 + (len(names) < 4)), 2)
    parts, work = [], Counter()
    for family in range(draw.randint(1, 2)):
        visits = draw.sample(names, draw.randint(2, min(3, len(names))))
        runs, setup = [draw.choice([0.5, 1, 1 / 3, 2]) for _ in visits], draw.choice([0, 0, 3])
        thinning = [draw.choice([1, 1, 1, 4]) for _ in visits]
        for member in range(draw.randint(2, 3)):
            volume, lot = draw.choice([10, 100, 100, 250, 70 / 3]), draw.choice([10, 10, 50])
            load = draw.choice([1, 1, 5, 12, 100, 0.5])
            route = [{name: run + setup / lot} for name, run in zip(visits, runs, strict=True)]
            loads = [[load * factor for factor in thinning]]
            name = f"f{family}-{member}"
            parts.append({"name": name, "volume": volume, "routes": [route], "unit_load": loads})
            work.update({name: volume * hours for step in route for name, hours in step.items()})
    machines = {
        name: {
            "count": count,
            "hours": work[name] / count / draw.choice([0.7, 0.85, 0.85, 1]),
            "today": [draw.choice(["north", "south", None]) for _ in range(count)],
        }
        for name, count in counts.items()
    }
    policy = {
        "relocate": draw.choice([None, None, None, 1, 2]),
        "max_load": None,
        "count": draw.choice(["trips"] * 5 + ["units"]),
    }
    limits = cfp.Limits(max_machines=draw.choice([2, 2, 3]))
    buy = int(sum(counts.values()) < 5 and draw.random() < 0.2)
    return FloorCase({"machines": machines, "parts": parts}, limits, buy, policy)


def busy_floor(seed, kinds=None, parts=None):
    """A few well-loaded machines with several copies, which most routes visit, and often twice.

    It is tiny unless its `kinds` and `parts` are given.
    """
    draw = random.Random(f"busy {seed}")
    names = list("ABCDEFGHIJKLMNOP")[: kinds or draw.choice([3, 4, 4])]
    further = [2, 2, 1][: 2 + (kinds > 9)] if kinds else draw.choice([[1], [2], [1, 1], [2, 1]])
    further = further if kinds or len(names) + sum(further) < 7 else further[:1]
    counts = dict.fromkeys(names, 1) | {names[n]: 1 + more for n, more in enumerate(further)}
    popular = names + names[: len(further)] * (2 + len(names) // 4)
    volumes = draw.choice([[1], [1, 2, 5, 40], [1 / 3, 2 / 3, 7], [1, 1000, 10**6]])
    choosing, made, work = draw.choice([0, 0, 0.2]), [], Counter()

    def route():
        widths = [1 + (draw.random() < choosing) for _ in range(draw.randint(2, 5))]
        steps = (draw.sample(popular, width) for width in widths)
        return [{name: draw.choice([0.5, 1, 1, 1 / 3, 4]) for name in step} for step in steps]

    for number in range(parts or draw.randint(3, 7)):
        routes = [route() for _ in range(1 + (draw.random() < choosing))]
        routes = draw.choice(made)["routes"] if made and draw.random() < 0.2 else routes
        made.append({"name": f"p{number}", "volume": draw.choice(volumes), "routes": routes})
        for name, hours in (next(iter(step.items())) for step in routes[0]):
            work[name] += hours * made[-1]["volume"]
    has_loads = draw.random() < 0.25
    for part in made if has_loads else ():
        part["unit_load"] = [[draw.choice([1, 1, 4, 0.5]) for _ in r] for r in part["routes"]]
    places = draw.choice([[None], [None], ["north", "south", None]])
    machines = {
        name: {
            "count": count,
            "hours": work[name] / count / draw.choice([0.7, 0.85, 0.95, 1]),
            "today": [draw.choice(places) for _ in range(count)],
            "fixed": [draw.random() < 0.05 for _ in range(count)],
        }
        for name, count in counts.items()
    }
    policy = {
        "relocate": draw.choice([None, 1, 2, 2, 3]),
        "max_load": None,
        "count": "trips" if has_loads else "units",
    }
    limits = cfp.Limits(max_machines=draw.choice([4, 5] if kinds else [2, 3, 3, 4]))
    buy = int(not kinds and sum(counts.values()) < 6 and draw.random() < 0.2)
    return FloorCase({"machines": machines, "parts": made}, limits, buy, policy)


def copies_today(plant):
    """Each with its machine, its place and whether it is fixed."""
    for name, machine in plant["machines"].items():
        for n in range(machine.get("count", 1)):
            today, fixed = machine.get("today"), machine.get("fixed")
            today = today[n] if isinstance(today, list) else today
            yield name, today or name, fixed[n] if isinstance(fixed, list) else bool(fixed)


def floor_today(plant):
    floor = {}
    for name, place, _ in copies_today(plant):
        floor.setdefault(place, Counter())[name] += 1
    return floor


def relocation_counter(case):
    """For cells and their places, of which None is a new one: None if they may not stand there."""
    limits, relocate, today = case.limits, case.policy.get("relocate"), floor_today(case.plant)
    actual = floor_today(case.before_pins or case.plant)
    fixed = Counter((name, place) for name, place, is_fixed in copies_today(case.plant) if is_fixed)

    def relocations(cells, places):
        for cell, place in zip(cells, places, strict=True):
            least, most = limits.min_machines, limits.max_machines
            if place and relocate is not None and place in actual:
                least = min(least, today[place].total())
                most = max(most, min(today[place].total(), actual[place].total()))
            if not least <= cell.total() <= most:
                return None
        standing, empty = dict(zip(places, cells, strict=True)), Counter()
        if any(standing.get(place, empty)[name] < n for (name, place), n in fixed.items()):
            return None
        gone = sum((there - standing.get(place, empty)).total() for place, there in today.items())
        return gone if relocate is None or gone <= relocate else None

    return relocations


def allowed_relocations(case, cells):
    """Their number, for each way in which the cells may be given places."""
    limits, names = case.limits, list(floor_today(case.plant))
    homes = {name: [bool(cell[name]) for cell in cells] for name in case.plant["machines"]}
    if (
        not limits.min_cells <= len(cells) <= (limits.max_cells or len(cells))
        or any(homes[a] != homes[b] for a, b in limits.together)
        or any(any(map(min, homes[a], homes[b])) for a, b in limits.apart)
    ):
        return iter(())

    def choices(count, free):
        if not count:
            yield ()
        for place in (None, *free) if count else ():
            yield from (
                (place, *rest) for rest in choices(count - 1, [p for p in free if p != place])
            )

    relocations = relocation_counter(case)
    found = (relocations(cells, each) for each in choices(len(cells), names))
    return (gone for gone in found if gone is not None)


def fewest_relocations(case, cells):
    """None if the cells are not allowed anywhere."""
    return min(allowed_relocations(case, cells), default=None)


def cost_of(case, part, route, cells):
    """Of one unit that does a route's steps in these cells."""
    loads = part.get("unit_load") if case.policy.get("count") == "trips" else None
    return sum(
        1 / (loads[route][n] if loads else 1)
        for n, (a, b) in enumerate(itertools.pairwise(cells))
        if a != b
    )


def flow_lp(case, cells):
    """All paths' costs, their loads by slot and their parts' rows; None if a part has none."""
    machines, parts = case.plant["machines"], [p for p in case.plant["parts"] if p["volume"]]
    slots = [(m, k) for k, cell in enumerate(cells) for m in +cell if "hours" in machines[m]]
    costs, loads, owners = [], [], []
    for j, part in enumerate(parts):
        for number, route in enumerate(part["routes"]):
            choices = [
                [
                    (m, k, h)
                    for m, h in step.items()
                    for k, cell in enumerate(cells)
                    if cell[m] and (machines[m].get("hours") != 0 or not h)
                ]
                for step in route
            ]
            for path in itertools.product(*choices):
                costs.append(part["volume"] * cost_of(case, part, number, [k for _, k, _ in path]))
                loads.append(np.zeros(len(slots)))
                owners.append(j)
                for m, k, hours in (each for each in path if each[:2] in slots and each[2]):
                    share = hours * part["volume"] / cells[k][m] / machines[m]["hours"]
                    loads[-1][slots.index((m, k))] += share
    if len(set(owners)) < len(parts):
        return None
    rows = (np.arange(len(parts))[:, None] == np.array(owners)).astype(float)
    return np.array(costs), np.reshape(loads, (len(costs), len(slots))).T, rows


TIGHT = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}


def least_on(case, cells, to_beat=np.inf):
    """None if the work cannot be done."""
    if (lp := flow_lp(case, cells)) is None:
        return None
    costs, loads, rows = lp
    unlimited = sum(costs[row > 0].min() for row in rows)
    if not loads.any() or unlimited >= to_beat:
        return unlimited
    most = np.full(len(loads), case.policy.get("max_load") or 1)
    return linprog(costs, loads, most, rows, np.ones(len(rows)), options=TIGHT).fun


def lowest_peak(case, cells, value):
    costs, loads, rows = flow_lp(case, cells)
    if not loads.any():
        return 0
    upper = np.block([[loads, -np.ones((len(loads), 1))], [costs / (value or 1), 0]])
    return linprog(
        np.r_[costs * 0, 1],
        upper,
        np.r_[np.zeros(len(loads)), bool(value) * (1 + 1e-12)],
        np.pad(rows, ((0, 0), (0, 1))),
        np.ones(len(rows)),
        options=TIGHT,
    ).fun


def least_moved(case):
    """None if no layout works."""
    owned, best = [name for name, _, _ in copies_today(case.plant)], np.inf
    found = {
        tuple(sorted("".join(sorted(block)) for block in blocks))
        for bought in [[], *([name] for name in case.plant["machines"] if case.buy)]
        for blocks in partitions(owned + bought)
    }
    for cells in ([Counter(block) for block in blocks] for blocks in sorted(found)):
        is_allowed = best > 0 and next(allowed_relocations(case, cells), None) is not None
        if is_allowed and (moved := least_on(case, cells, best)) is not None:
            best = min(best, moved)
    return None if best == np.inf else best


def recount(case, saved):
    """From a result's JSON alone: its value, and the peak load."""
    cells, machines = saved["cells"], case.plant["machines"]
    parts = {part["name"]: part for part in case.plant["parts"]}
    value, volumes, loads = 0, Counter(), Counter()
    for flow in saved["flows"]:
        part, route = parts[flow["part"]], flow["route"] - 1
        volumes[flow["part"]] += flow["volume"]
        value += flow["volume"] * cost_of(case, part, route, [s["cell"] for s in flow["steps"]])
        for step, able in zip(flow["steps"], part["routes"][route], strict=True):
            name, copies = step["machine"], cells[step["cell"] - 1]["machines"][step["machine"]]
            if able[name] and "hours" in machines[name]:
                hours = flow["volume"] * able[name]
                loads[name, step["cell"]] += hours / copies / machines[name]["hours"]
    assert [volumes[name] for name in parts] == pytest.approx([p["volume"] for p in parts.values()])
    return value, max(loads.values(), default=0)


def check_relocations(case, saved):
    """They lead from today's floor to the cells, with the stated values, savings and breaches."""
    floor, steps = floor_today(case.plant), saved["relocations"]
    sizes = {place: cell.total() for place, cell in floor.items()}
    keys = [cell["place"] or number for number, cell in enumerate(saved["cells"])]
    goal = {key: Counter(cell["machines"]) for key, cell in zip(keys, saved["cells"], strict=True)}
    assert len(goal) == len(keys)

    def after(floor, step, sign=1):
        floor = {key: cell.copy() for key, cell in floor.items()}
        floor.setdefault(step["from"], Counter())[step["machine"]] -= sign
        floor.setdefault(keys[step["to"] - 1], Counter())[step["machine"]] += sign
        assert all(min(cell.values(), default=0) >= 0 for cell in floor.values())
        return floor

    start = goal
    for step in reversed(steps):
        start = after(start, step, -1)
    assert not any(cell - start.get(place, Counter()) for place, cell in floor.items())
    bought = sum((cell - floor.get(key, Counter()) for key, cell in start.items()), Counter())
    assert bought == saved["bought"]
    actions = saved["actions"]
    purchases = actions[: len(actions) - len(steps)]
    assert Counter(each["machine"] for each in purchases) == bought
    assert [each["value_after"] for each in actions[len(purchases) :]] == [
        step["value_after"] for step in steps
    ]
    before = saved["baseline"] and saved["baseline"]["value"]
    for action in actions:
        if action["from"] is None:
            floor.setdefault(keys[action["to"] - 1], Counter())[action["machine"]] += 1
        else:
            floor = after(floor, action)
        value = least_on(case, list(floor.values()))
        assert action["value_after"] == pytest.approx(value, rel=1e-6, abs=1e-7)
        if None not in (before, value):
            assert action["saving"] == pytest.approx(before - value, abs=2e-6 * before + 1e-7)
        is_crowded = any(
            cell.total() > max(case.limits.max_machines or np.inf, sizes.get(place, 0))
            for place, cell in floor.items()
        )
        assert action["breaks"] or not (is_crowded or value is None)
        before = value
    assert not (actions and actions[-1]["breaks"])


def check_result(case, result, least, is_exact):
    assert not any("Please report" in note for note in result.notes)
    if least is None:
        assert result.status in (["infeasible"] if is_exact else ["infeasible", "unknown"])
        return
    assert result.status == "optimal" if is_exact else result.status != "infeasible"
    near = pytest.approx(least, rel=1e-6, abs=1e-7)
    assert result.bound is None or result.bound <= least or result.bound == near
    if not result.cells:
        return
    assert result.value == near or (result.value > least and result.status != "optimal")
    saved = result.to_dict()
    cells, (value, peak) = [Counter(c["machines"]) for c in saved["cells"]], recount(case, saved)
    assert saved["value"] == pytest.approx(value, rel=1e-9)
    assert peak <= (case.policy["max_load"] or 1) * (1 + 1e-6)
    assert peak == pytest.approx(lowest_peak(case, cells, value), abs=1e-5)
    places = [cell["place"] for cell in saved["cells"]]
    count = relocation_counter(case)(cells, places)
    assert count == fewest_relocations(case, cells) == len(saved["relocations"])
    check_relocations(case, saved)
