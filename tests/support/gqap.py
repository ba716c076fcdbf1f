"""Instances of the generalised quadratic assignment problem, posed as plants."""

import csv

import numpy as np

from support.data import DATA


def known_values():
    with (DATA / "gqap.csv").open() as file:
        return {row["file"]: int(row["value"]) for row in csv.DictReader(file)}


def read_gqap(name):
    """The plant's JSON, and the options that give it the published value."""
    numbers = np.array((DATA / "gqap" / name).read_text().split(), float)
    machines, places = int(numbers[0]), int(numbers[1])
    shapes = [(machines, machines), (places, places), (machines, places), (machines,), (places,)]
    ends = np.cumsum([np.prod(shape) for shape in shapes])
    pieces = zip(np.split(numbers[3 : 3 + ends[-1]], ends[:-1]), shapes, strict=True)
    plant = as_plant(*(piece.reshape(shape) for piece, shape in pieces))
    return plant, {"objective": "cost", "handling_cost": float(numbers[2])}


def as_plant(flows, distances, costs, areas, rooms):
    places = [f"P{number}" for number in range(len(rooms))]

    def by_place(row):
        return dict(zip(places, row.tolist(), strict=True))

    return {
        "places": {place: {"area": room} for place, room in by_place(rooms).items()},
        "distances": dict(zip(places, map(by_place, distances), strict=True)),
        "machines": {
            f"M{number}": {"area": float(area), "move_cost": by_place(row)}
            for number, (area, row) in enumerate(zip(areas, costs, strict=True))
        },
        "parts": [
            {
                "name": f"{i}>{j}",
                "volume": float(flows[i, j]),
                "routes": [[{f"M{i}": 0}, {f"M{j}": 0}]],
            }
            for i, j in np.argwhere(flows).tolist()
        ],
    }
