"""Random tiny plants, with an exhaustive search and a recount that share no code with cfp."""

import itertools
import random
from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np
import pytest
from scipy.optimize import linprog

import cfp

# Published cases: the file, the most machines in a cell, and the least volume moved.
ROUTE_CASES = (
    ("raja_5x7", 3, 3),
    ("yin_yasuda_5x7x11", 3, 0),
    ("yin_yasuda_6x8x15", 3, 10),
    ("nair_narendran_8x20", 5, 13),
    ("bhide_9x8x20", 6, 105),
    ("chang_example_10x10x24", 4, 230),
    ("yin_yasuda_12x12x20", 5, 12),
    ("diaz_luna_15x25", 6, 17),
)
ROUTINGS = (
    "Part,Step,Machine,Run time (min)\n"
    "axle,10,saw,6\naxle,20,lathe,30\nhub,10,lathe,12\nhub,20,mill,3\n"
)
VOLUMES = ([1], [1, 2, 5, 40], [0, 1 / 3, 2 / 3, 7], [0.1, 0.25, 3], [1, 1000, 10**6])


class PlantCase(NamedTuple):
    plant: dict
    limits: cfp.Limits
    buy: int

    def solve(self, method, **options):
        options = {"threads": 1, "time_limit": 60} | options
        return cfp.solve_plant(
            self.plant, method=method, limits=self.limits, buy=self.buy, **options
        )


def random_plant(seed):
    draw = random.Random(seed)
    has_choice = draw.random() < 0.8
    has_hours = has_choice and draw.random() < 0.6
    names = list("ABCDEFG")[: draw.choice([2, 3, 4, 4, 5]) if has_choice else draw.randint(3, 7)]
    counts = dict.fromkeys(names, 1)
    for name in draw.sample(names, draw.randint(0, 2 - (len(names) > 4)) * has_choice):
        counts[name] = draw.choice([2] * 9 + [0])
    volumes, parts, work = draw.choice(VOLUMES), [], Counter()

    def step():
        able = draw.sample(names, 1 + (has_choice and draw.random() < 0.25))
        return {name: draw.choice([0, 0.5, 1, 1 / 3, 2]) for name in able}

    for number in range(draw.randint(2, 6)):
        routes = [
            [step() for _ in range(draw.choice([1, 2, 3, 3, 4]))]
            for _ in range(1 + (has_choice and draw.random() < 0.3))
        ]
        parts.append({"name": f"p{number}", "volume": draw.choice(volumes), "routes": routes})
        for name, hours in (next(iter(each.items())) for each in routes[0]):
            work[name] += hours * parts[-1]["volume"]
    machines = {name: {"count": count} for name, count in counts.items()}
    for name in (name for name in names if has_hours and draw.random() < 0.7):
        machines[name]["hours"] = (
            work[name] / max(counts[name], 1) * draw.choice([0.8, 1, 1, 1.1, 1.2, 1.5, 3])
        )
    limits = {"max_machines": draw.choice([2, 2, 3])}
    for name, values in (("min_cells", [2, 3]), ("max_cells", [2, 3]), ("min_machines", [2])):
        limits |= {name: draw.choice(values)} if draw.random() < 0.2 else {}
    for name in ("together", "apart"):
        limits |= {name: [draw.sample(names, 2)]} if draw.random() < 0.15 else {}
    buy = has_choice and sum(counts.values()) < 6 and draw.random() < 0.3
    return PlantCase({"machines": machines, "parts": parts}, cfp.Limits(**limits), int(buy))


def scattered_plant(kinds=20, copies=15, places=12, parts=5000, load=0.9):
    """Today's copies stand at random, so that routing the work over them takes a large LP."""
    draw, names, work = random.Random(0), [f"M{n}" for n in range(kinds)], Counter()
    made = []
    for number in range(parts):
        volume = draw.randint(1, 500)
        route = [{name: draw.uniform(0.1, 1)} for name in draw.sample(names, draw.randint(3, 8))]
        for step in route:
            work.update({name: volume * hours for name, hours in step.items()})
        made.append({"name": f"p{number}", "volume": volume, "routes": [route]})
    machines = {
        name: {
            "count": copies,
            "hours": work[name] / copies / load,
            "today": [f"hall {draw.randrange(places)}" for _ in range(copies)],
        }
        for name in names
    }
    return {"machines": machines, "parts": made}


def unplanted_plant(kinds, seed=0):
    """A job shop with no design behind it. A fifth of its kinds, the busiest, have a second copy.

    Some kinds are far busier than others, and each has a few that usually follow it.
    """
    draw, names = random.Random(seed), [f"M{n}" for n in range(kinds)]
    popularity = [(n + 2) ** -0.8 for n in range(kinds)]
    usual = {name: draw.choices(names, popularity, k=3) for name in names}
    routes = []
    for _ in range(12 * kinds):
        route = draw.choices(names)
        for _ in range(draw.randint(2, 7)):
            route += draw.choices(usual[route[-1]]) if draw.random() < 0.8 else draw.choices(names)
        routes.append([{name: 0} for name in route])
    visits = Counter(name for route in routes for step in route for name in step)
    doubled = dict(visits.most_common(kinds // 5))
    return {
        "machines": {name: {"count": 1 + (name in doubled)} for name in names},
        "parts": [{"name": f"p{n}", "routes": [route]} for n, route in enumerate(routes)],
    }


def long_route_plant(kinds=100, copies=20, steps=100_000):
    """One very long route, and one step that any kind can do."""
    draw, names = random.Random(0), [f"M{n}" for n in range(kinds)]
    parts = [
        {"name": "long", "routes": [[{draw.choice(names): 0} for _ in range(steps)]]},
        {"name": "wide", "routes": [[dict.fromkeys(names, 0)]]},
    ]
    return {"machines": {name: {"count": copies} for name in names}, "parts": parts}


def is_within_limits(case, cells):
    limits, sizes = case.limits, [sum(cell.values()) for cell in cells]
    homes = {
        name: {k for k, cell in enumerate(cells) if cell.get(name)}
        for name in case.plant["machines"]
    }
    return (
        limits.min_cells <= len(cells) <= (limits.max_cells or len(cells))
        and all(limits.min_machines <= size <= limits.max_machines for size in sizes)
        and all(homes[a] == homes[b] for a, b in limits.together)
        and not any(homes[a] & homes[b] for a, b in limits.apart)
    )


def partitions(things):
    if not things:
        yield []
        return
    for rest in partitions(things[1:]):
        yield [things[:1], *rest]
        for k, block in enumerate(rest):
            yield [*rest[:k], things[:1] + block, *rest[k + 1 :]]


def placements(case):
    machines = case.plant["machines"]
    owned = [name for name, machine in machines.items() for _ in range(machine["count"])]
    purchases = [[], *([name] for name in machines if case.buy)]
    found = {
        tuple(sorted("".join(sorted(block)) for block in blocks))
        for bought in purchases
        for blocks in partitions(owned + bought)
    }
    every = ([Counter(block) for block in blocks] for blocks in sorted(found))
    return [cells for cells in every if is_within_limits(case, cells)]


def ways(part, cells):
    """Every path, as its moves and the hours that a unit takes on each machine in each cell."""
    for route in part["routes"]:
        choices = [
            [(m, k, h) for m, h in step.items() for k, cell in enumerate(cells) if cell[m]]
            for step in route
        ]
        for path in itertools.product(*choices):
            yield sum(a[1] != b[1] for a, b in itertools.pairwise(path)), path


def moved_with_best_flows(plant, cells, to_beat):
    parts = [part for part in plant["parts"] if part["volume"]]
    paths = [list(ways(part, cells)) for part in parts]
    if not all(paths):
        return None
    unlimited = sum(
        p["volume"] * min(moves for moves, _ in each) for p, each in zip(parts, paths, strict=True)
    )
    slots = [
        (m, k) for k, cell in enumerate(cells) for m in cell if "hours" in plant["machines"][m]
    ]
    if not slots or not parts or unlimited >= to_beat:
        return unlimited
    columns = [(j, moves, path) for j, each in enumerate(paths) for moves, path in each]
    loads, shares = np.zeros((len(slots), len(columns))), np.zeros((len(parts), len(columns)))
    for column, (j, _, path) in enumerate(columns):
        shares[j, column] = 1
        for m, k, hours in (each for each in path if each[:2] in slots):
            loads[slots.index((m, k)), column] += hours * parts[j]["volume"]
    available = np.array([cells[k][m] * plant["machines"][m]["hours"] for m, k in slots])
    unit = np.where(available > 0, available, 1e-3)
    costs = [moves * parts[j]["volume"] for j, moves, _ in columns]
    tight = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
    return linprog(
        costs, loads / unit[:, None], available / unit, shares, np.ones(len(parts)), options=tight
    ).fun


def least_moved(case):
    """None if no layout works."""
    best = np.inf
    for cells in placements(case):
        if (moved := moved_with_best_flows(case.plant, cells, best)) is not None:
            best = min(best, moved)
    return None if best == np.inf else best


def check_flows(case, result):
    """Recount a result from its JSON alone."""
    saved, machines = result.to_dict(), case.plant["machines"]
    cells, parts = (
        [cell["machines"] for cell in saved["cells"]],
        {p["name"]: p for p in case.plant["parts"]},
    )
    assert is_within_limits(case, cells)
    assert sum(saved["bought"].values()) <= case.buy
    for name, machine in machines.items():
        assert sum(cell.get(name, 0) for cell in cells) == machine.get("count", 1) + saved[
            "bought"
        ].get(name, 0)
    moved, volumes, hours = 0, Counter(), defaultdict(float)
    for flow in saved["flows"]:
        volumes[flow["part"]] += flow["volume"]
        moved += flow["volume"] * sum(
            a["cell"] != b["cell"] for a, b in itertools.pairwise(flow["steps"])
        )
        for step, able in zip(
            flow["steps"], parts[flow["part"]]["routes"][flow["route"] - 1], strict=True
        ):
            assert cells[step["cell"] - 1][step["machine"]] > 0
            hours[step["machine"], step["cell"]] += flow["volume"] * able[step["machine"]]
    assert {name: volumes[name] for name in parts} == pytest.approx(
        {n: p["volume"] for n, p in parts.items()}
    )
    for (name, cell), used in hours.items():
        if machines[name].get("hours") is not None:
            assert used <= cells[cell - 1][name] * machines[name]["hours"] * (1 + 1e-6)
    assert saved["value"] == pytest.approx(moved, rel=1e-9)


def check_result(case, result, least, is_exact):
    assert not any("Please report" in note for note in result.notes)
    if least is None:
        assert result.status in (["infeasible"] if is_exact else ["infeasible", "unknown"])
        return
    assert result.status != "infeasible"
    assert result.status == "optimal" or not is_exact
    near = pytest.approx(least, rel=1e-6, abs=1e-7)
    if result.cells:
        check_flows(case, result)
        assert result.value == near or (result.value > least and result.status != "optimal")
    assert result.bound is None or result.bound <= least or result.bound == near
