"""The real shop's log, on a grid of places with invented areas and costs."""

import csv
import random

import pandas as pd

import cfp
from support.data import DATA

MOVE_COST = 5_000


def shop_on_a_grid(seed=0, across=4, are_alike=True):
    """Each type has a place. Unless they `are_alike`, machines differ in area and move cost."""
    draw = random.Random(f"grid {seed}")
    with (DATA / "plants" / "production_machines.csv").open() as file:
        machines = list(csv.DictReader(file))
    kinds = list(dict.fromkeys(row["Type"] or row["Machine"].split(" - ")[-1] for row in machines))
    draw.shuffle(kinds)
    for row in machines:
        row["Today"] = f"Bay {kinds.index(row['Type'] or row['Machine'].split(' - ')[-1]) + 1}"
        row["Area"] = 10 if are_alike else draw.choice([6, 10, 14])
        row["Move cost"] = MOVE_COST if are_alike else draw.randrange(4_000, 6_001, 250)
    places = []
    for number in range(-(-len(kinds) // across) * across):
        name = f"Bay {number + 1}"
        area = sum(row["Area"] for row in machines if row["Today"] == name) + draw.choice([20, 30])
        places.append(
            {"Place": name, "X": 20 * (number % across), "Y": 15 * (number // across), "Area": area}
        )
    log = DATA / "plants" / "production_log.csv"
    return cfp.read_plant(log, pd.DataFrame(machines), places=pd.DataFrame(places))
