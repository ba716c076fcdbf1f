"""Tiny random virtual shops, and their optima by trying every plan."""

import math
from collections import Counter
from fractions import Fraction
from itertools import product

import numpy as np


def random_shop(seed):
    random = np.random.default_rng(seed)

    def some(names, chance):
        return [name for name in names if random.random() < chance]

    def pick(*options):
        return options[random.integers(len(options))]

    machines = ["lathe", "mill", "drill"][: pick(2, 3)]
    workers = ["a", "b", "c"][: pick(1, 2, 2, 3)]
    routes = [some(machines, 0.5)[:2] or machines[:1] for _ in range(pick(2, 3, 3))]
    return {
        "period": pick(12, 16, 20),
        "cells": pick(1, 2, 2),
        "machines": {machine: pick(0, 1, 1, 1, 1, 2) for machine in machines},
        "workers": {worker: some(machines, 0.8) for worker in workers},
        "setups": {family: {m: pick(0, 2, 4) for m in machines} for family in "fg"},
        "jobs": {
            f"j{n}": {
                "family": pick("f", "f", "g"),
                "times": {m: pick(2, 3, 4.5, 7) for m in route},
            }
            for n, route in enumerate(routes)
        },
        "setup_factor": pick(0, 0.5, 1, [0.25, 1], [1, 0], [0.5, 0, 1]),
        "max_workers_per_cell": pick(None, 1, 2),
        "max_machines_per_cell": pick(None, 1, 2),
        "buy_machines": pick(False, False, True),
        "priority": pick(False, False, True),
        "weights": {
            "work": pick(0.8, 1),
            "shared_machine": {machine: pick(0, 0.6, 5) for machine in machines},
            "shared_worker": pick(0.4, 6),
        },
    }


def with_own_hours(shop, seed):
    """Most workers have less than the period, and some have none."""
    random = np.random.default_rng([seed, 2])
    shares = random.choice([1, 0.75, 0.5, 0.5, 0.25, 0], len(shop["workers"])).tolist()
    hours = {
        name: share * shop["period"] for name, share in zip(shop["workers"], shares, strict=True)
    }
    return shop | {"worker_hours": hours}


def awkward_shop(seed):
    """Whole minutes that often fill the period exactly, and weights from 1e-6 to 1e12."""
    random, shop = np.random.default_rng([seed, 1]), random_shop(seed)

    def weight():
        return float(f"{random.choice([1, 1, 0.7, 0.123457])}e{random.integers(-5, 13)}")

    def minutes(choices, names):
        return {name: int(random.choice(choices)) for name in names}

    for job in shop["jobs"].values():
        job["times"] = minutes([40, 70, 80, 130, 160, 200, 280], job["times"])
    return shop | {
        "period": 480,
        "setups": {family: minutes([0, 0, 0, 40], shop["machines"]) for family in "fg"},
        "weights": {
            "work": random.choice([0.8, 1e-6, weight()]).item(),
            "shared_machine": {name: weight() for name in shop["machines"]},
            "shared_worker": {
                name: random.choice([1e-6, weight()]).item() for name in shop["workers"]
            },
        },
    }


def in_unit(shop, minutes):
    """The same shop, with its times in a unit of so many minutes and its work priced to match."""

    def times(by_machine):
        return {machine: time / minutes for machine, time in by_machine.items()}

    return shop | {
        "period": shop["period"] / minutes,
        "setups": {family: times(setups) for family, setups in shop["setups"].items()},
        "jobs": {name: job | {"times": times(job["times"])} for name, job in shop["jobs"].items()},
        "weights": shop["weights"] | {"work": shop["weights"]["work"] * minutes},
    }


def recounted_goals(shop, result):
    """The goals of a result's plan in a shop; None if it does not fit there."""
    cells = list(enumerate(result.cells))
    steps = [(number, *operation) for number, cell in cells for operation in cell.operations]
    return goals_of_steps(
        shop, steps, {(number, w) for number, cell in cells for w in cell.workers}
    )


def best_goals(shop):
    """(value,) with weights, or (work, −machine sharing, −worker sharing) under priority."""
    cells, workers = range(shop["cells"]), list(shop["workers"])
    choices = []
    for name, job in shop["jobs"].items():
        able = [[w for w in workers if m in shop["workers"][w]] for m in job["times"]]
        options = [
            [(cell, name, m, w) for m, w in zip(job["times"], team, strict=True)]
            for cell in cells
            for team in product(*able)
        ]
        choices.append([[], *options])
    found = []
    for chosen in product(*choices):
        steps = [step for option in chosen for step in option]
        busy = {(cell, worker) for cell, _, _, worker in steps}
        # An idle worker can change a cell's setup factor, and nothing else for the better.
        sized = isinstance(shop.get("setup_factor"), list)
        spare = [
            (c, w) for c in {c for c, _ in busy} for w in workers if sized and (c, w) not in busy
        ]
        for idle in product((False, True), repeat=len(spare)):
            members = busy | {pair for pair, joins in zip(spare, idle, strict=True) if joins}
            found.append(goals_of_steps(shop, steps, members))
    return max(goals for goals in found if goals is not None)


def goals_of_steps(shop, steps, members):
    period, staff = shop["period"], Counter(cell for cell, _ in members)
    factors = np.atleast_1d(shop["setup_factor"]).tolist()
    by_worker, by_machine, by_place, seen, work = Counter(), Counter(), Counter(), set(), 0
    for cell, name, machine, worker in steps:
        job = shop["jobs"][name]
        batch = (cell, job["family"], machine, worker)
        share = factors[min(staff[cell], len(factors)) - 1] if batch in seen else 1
        seen.add(batch)
        hours = job["times"][machine] + share * shop["setups"][job["family"]].get(machine, 0)
        work += job["times"][machine]
        by_worker[worker] += hours
        by_machine[machine] += hours
        by_place[cell, machine] += hours
    in_cell, of_type = Counter(), Counter()
    for (cell, machine), hours in by_place.items():
        in_cell[cell] += math.ceil(hours / period)
        of_type[machine] += math.ceil(hours / period)
    overbooked = any(hours > period * shop["machines"][m] for m, hours in by_machine.items())
    if (
        any(hours > shop.get("worker_hours", {}).get(w, period) for w, hours in by_worker.items())
        or (overbooked and not shop["buy_machines"])
        or max(staff.values(), default=0) > (shop["max_workers_per_cell"] or 99)
        or max(in_cell.values(), default=0) > (shop["max_machines_per_cell"] or 99)
    ):
        return None
    cells_of = Counter(worker for _, worker in members)
    extra = {m: max(0, n - shop["machines"][m]) for m, n in of_type.items()}
    return goals_of(shop, work, extra, {w: n - 1 for w, n in cells_of.items()})


def goals_of(shop, work, shared_machines, shared_workers):
    def cost(kind, counts):
        weight = shop["weights"][kind]
        each = weight if isinstance(weight, dict) else dict.fromkeys(counts, weight)
        return sum(Fraction(str(each[name])) * count for name, count in counts.items())

    machines, workers = (
        cost("shared_machine", shared_machines),
        cost("shared_worker", shared_workers),
    )
    if shop.get("priority"):
        return (work, -machines, -workers)
    return (Fraction(str(shop["weights"]["work"])) * Fraction(work) - machines - workers,)
