"""Tiny plants as users write them, and an exhaustive search that starts from the tables' cells."""

import csv
import itertools
import math
import random
from collections import Counter, defaultdict
from fractions import Fraction
from typing import NamedTuple

from support.exact_lp import least_cost
from support.plants import partitions

HEADERS = {
    "routings": ["Part", "Alternative", "Step", "Machine", "Hours per unit"],
    "machines": ["Machine", "Type", "Count", "Hours", "Today", "Shared"],
    "demand": ["Part", "Demand"],
}


class Tables(NamedTuple):
    """Rows of text under HEADERS."""

    routings: list
    machines: list
    demand: list
    size: int
    buy: int

    def write(self, folder):
        for name, header in HEADERS.items():
            with (folder / f"{name}.csv").open("w", newline="") as file:
                csv.writer(file).writerows([header, *getattr(self, name)])
        return [folder / f"{name}.csv" for name in HEADERS]

    def as_json(self):
        machines = {}
        for name, kind, count, hours, today, shared in self.machines:
            given = {"type": kind, "hours": hours and float(hours), "today": today}
            machines[name] = {"count": int(count), "shared": bool(shared)}
            machines[name] |= {key: value for key, value in given.items() if value != ""}
        routes = routes_of(self, float)
        parts = [{"name": p, "volume": float(v), "routes": routes[p]} for p, v in self.demand]
        return {"machines": machines, "parts": parts}


def routes_of(tables, number):
    steps = defaultdict(lambda: defaultdict(lambda: defaultdict(dict)))
    for part, route, step, machine, hours in tables.routings:
        steps[part][route][step][machine] = number(hours)
    return {part: [list(each.values()) for each in steps[part].values()] for part in steps}


def random_tables(seed, is_wide):
    """If `is_wide`, volumes go from 1 to 1e12."""
    draw = random.Random(seed)
    names = ["saw", "mill", "lathe", "drill", "oven"][: draw.randint(4, 5)]
    kinds = dict.fromkeys(draw.sample(names, draw.choice([0, 2, 2, 3])), "centre")
    shared = draw.sample(names, draw.random() < 0.35)
    doubled = draw.sample(names, len(names) - len(shared) < 5 and draw.random() < 0.6)
    routings, demand, work = [], [], Counter()
    for part in ["hub", "pin", "lid", "cam"][: draw.randint(2, 4)]:
        volume = draw.randint(1, 9) * 10 ** draw.choice([0, 0, 2, 5, 8, 11]) if is_wide else 0
        volume = (
            draw.choice([volume] * 9 + [10**12]) if is_wide else draw.choice([1, 2, 5, 40, 0.5])
        )
        pace = draw.choice([100 / volume] * 3 + [1]) if is_wide else 1
        demand.append([part, str(volume)])
        for route in range(1, draw.choice([1, 1, 1, 2]) + 1):
            for step in range(1, draw.randint(2, 4) + 1):
                for number, name in enumerate(draw.sample(names, draw.choice([1, 1, 1, 2]))):
                    hours = f"{draw.choice([0.5, 1, 1, 1, 3]) * pace:.4g}"
                    routings.append([part, str(route), str(10 * step), name, hours])
                    work[kinds.get(name, name)] += float(hours) * volume * (route == 1 > number)
    machines, has_places = [], draw.random() < 0.7
    slack = {kind: draw.choice([0.83, 1.07, 1.07, 1.21, 1.55, 3.1]) for kind in (*names, "centre")}
    for name in names:
        kind, count = kinds.get(name, name), 1 + (name in doubled)
        copies = sum(1 + (other in doubled) for other in names if kinds.get(other, other) == kind)
        hours = work[kind] / copies * slack[kind] * draw.choice([1, 1, 1, 1.3])
        hours = f"{hours:.5g}" if 0 < hours <= 1e12 and draw.random() < 0.8 else ""
        today = draw.choice(["north", "south", "west"]) if has_places else ""
        machines.append(
            [name, kinds.get(name, ""), str(count), hours, today, "yes" * (name in shared)]
        )
    return Tables(routings, machines, demand, draw.choice([2, 2, 3]), int(draw.random() < 0.35))


class Answer(NamedTuple):
    """Each is None where the work cannot be done."""

    value: Fraction | None
    without_buying: Fraction | None
    baseline: Fraction | None


class Exhaustive:
    def __init__(self, tables):
        self.size, self.buy = tables.size, tables.buy
        kind = {name: kind or name for name, kind, *_ in tables.machines}
        shared = {name for name, *_, mark in tables.machines if mark}
        named = {kind[row[3]] for row in tables.routings}
        inside = [row for row in tables.machines if row[0] not in shared]
        self.copies = [name for name, _, count, *_ in inside for _ in range(int(count))]
        self.hours = {name: Fraction(hours) for name, _, _, hours, *_ in inside if hours}
        self.places = {name: today or kind[name] for name, _, _, _, today, _ in inside}
        self.shared, self.has_idle = shared, bool(set(kind.values()) - named)

        def able(step):
            """A machine has its own time, or else the shortest that its type has for the step."""
            times = {name: [t for m, t in step.items() if kind[m] == kind[name]] for name in kind}
            return {name: step.get(name, min(each)) for name, each in times.items() if each}

        routes = routes_of(tables, Fraction)
        self.parts = [
            (Fraction(volume), [list(map(able, route)) for route in routes[part]])
            for part, volume in tables.demand
        ]

    def answer(self):
        without = self.least_with([[]])
        purchases = [[name] for name in self.places] if self.buy else []
        found = [each for each in (without, self.least_with(purchases)) if each is not None]
        today = defaultdict(list)
        for name in self.copies:
            today[self.places[name]].append(name)
        return Answer(min(found, default=None), without, self.moved(list(today.values())))

    def least_with(self, purchases):
        placements = {
            tuple(sorted(tuple(sorted(cell)) for cell in cells))
            for bought in purchases
            if self.moved([self.copies + bought]) is not None
            for cells in partitions(self.copies + bought)
            if max(map(len, cells)) <= self.size
        }
        # Two cells that fit in one are no better apart.
        full = (c for c in placements if len(c) < 2 or sum(sorted(map(len, c))[:2]) > self.size)
        best = math.inf
        for unlimited, cells in sorted((self.moved_with_no_hours(c), c) for c in full):
            if unlimited < best:
                best = min(best, self.moved(cells))
        return None if best == math.inf else best

    def moved_with_no_hours(self, cells):
        return sum(min(cost for cost, _ in self.ways(*part, cells)) for part in self.parts)

    def moved(self, cells):
        capacities = {
            (name, number): count * self.hours[name]
            for number, cell in enumerate(cells)
            for name, count in Counter(cell).items()
            if name in self.hours
        }
        return least_cost([self.ways(*part, cells) for part in self.parts], capacities)

    def ways(self, volume, routes, cells):
        """The volume moved and the hours used by each path. A shared machine is in no cell."""
        homes = {m: [n for n, cell in enumerate(cells) if m in cell] for m in self.places}
        homes |= {name: [None] for name in self.shared}
        cheapest = {}
        for route in routes:
            stops = [[(m, cell, t) for m, t in step.items() for cell in homes[m]] for step in route]
            for path in itertools.product(*stops):
                visited, hours = [cell for _, cell, _ in path if cell is not None], Counter()
                for name, cell, time in (stop for stop in path if stop[0] in self.hours):
                    hours[name, cell] += time
                moves, key = (
                    sum(a != b for a, b in itertools.pairwise(visited)),
                    frozenset(hours.items()),
                )
                cheapest[key] = min(moves, cheapest.get(key, moves))
        return [
            (moves * volume, {slot: time * volume for slot, time in key})
            for key, moves in sorted(cheapest.items(), key=lambda pair: pair[1])
        ]
