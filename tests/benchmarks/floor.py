"""Metres and money: published assignments, the real shop on a grid, and a large plant."""

import random
import resource
import time

from loky import ProcessPoolExecutor

import cfp
from benchmarks.copies import generated
from cfp.core.table import Table
from support.gqap import known_values, read_gqap
from support.real_shop import MOVE_COST, shop_on_a_grid

SEEDS = 3


def gqap():
    plant, options = read_gqap("lee-ma-12x3-e-g.txt")
    cfp.solve_plant(plant, **options)
    rows = []
    for name, known in known_values().items():
        plant, options = read_gqap(name)
        runs = [cfp.solve_plant(plant, time_limit=10, seed=n, **options) for n in range(SEEDS)]
        reached = sum(run.value <= known for run in runs)
        worst = [
            max(getattr(run, key) for run in runs) for key in ("seconds_to_best", "gap", "seconds")
        ]
        rows.append([name.removesuffix(".txt"), f"{reached} of {SEEDS}", *worst])
    header = ["Instance", "Best known reached", "Seconds to it", "Gap", "Seconds"]
    yield Table("Generalised quadratic assignment", header, rows, ["", "", ".1f", ".1%", ".1f"])


def budgets():
    cfp.solve_plant("demo-floor", objective="distance", budget=5_000)
    rows = []
    for are_alike in (True, False):
        shops = [shop_on_a_grid(seed, are_alike=are_alike) for seed in range(5)]
        for moves in (3, 5, 8):
            options = {"objective": "distance", "budget": moves * MOVE_COST, "time_limit": 10}
            runs = [cfp.solve_plant(shop, **options) for shop in shops]
            saved = sum(1 - run.value / run.baseline.value for run in runs) / len(runs)
            proofs = f"{sum(run.status == 'optimal' for run in runs)} of {len(runs)}"
            worst = max(run.gap for run in runs), max(run.seconds for run in runs)
            rows.append(["alike" if are_alike else "differ", moves, saved, proofs, *worst])
    header = ["Costs", "Budget, in moves", "Saved", "Proven", "Worst gap", "Most seconds"]
    yield Table("The real shop on a grid", header, rows, ["", "", ".0%", "", ".2%", ".1f"])


def on_a_grid(plant):
    """Today's halls, six abreast, each with room for two more machines."""
    draw = random.Random(0)
    data = plant.to_dict()
    areas = {}
    for machine in data["machines"].values():
        machine |= {"area": draw.choice([6, 10, 14]), "move_cost": draw.choice([2, 5, 9]) * 1000}
        today = machine["today"]
        for hall in today if isinstance(today, list) else [today] * machine["count"]:
            areas[hall] = areas.get(hall, 20) + machine["area"]
    data["places"] = {
        hall: {"x": 30 * (number % 6), "y": 20 * (number // 6), "area": area}
        for number, (hall, area) in enumerate(areas.items())
    }
    return cfp.read_plant(data)


def large_run(method, budget):
    options = {"method": method, "objective": "distance", "budget": budget}
    cfp.solve_plant(on_a_grid(generated(30, 1)), time_limit=1, **options)
    plant = on_a_grid(generated(300, 1))
    began = time.perf_counter()
    result = cfp.solve_plant(plant, time_limit=30, **options)
    taken, memory = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    saved = result.baseline and 1 - result.value / result.baseline.value
    return [method, f"{budget:,}" if budget else "none", saved, result.gap, taken, memory // 1024]


def large_floor():
    rows = []
    for method in ("search", "auto"):
        for budget in (100_000, None):
            with ProcessPoolExecutor(1) as fresh:
                rows.append(fresh.submit(large_run, method, budget).result())
    header = ["Method", "Budget", "Saved", "Gap", "Seconds", "MB"]
    yield Table("300 machines in 30 places", header, rows, ["", "", ".1%", ".0%", ".1f"])


BENCHMARKS = [gqap, budgets, large_floor]
