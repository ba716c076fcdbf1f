"""Random plants as tables that withhold a role or mislead on it. It shares no code with cfp."""

import random
from collections import Counter
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import groupby

from support.exports import NAMES, THINGS, labels, nonsense
from support.sheets import as_text

LAYOUTS = {
    "routing": ("part", "step", "machine", "volume", "minutes"),
    "work orders": ("order", "part", "step", "machine", "volume"),
    "log": ("order", "part", "machine", "start", "volume"),
    "routes": ("part", "route", "volume"),
}
# By role, its best header and weaker ones.
HEADERS = {
    "part": ("Part", "Part description", "Material"),
    "order": ("Work order", "Lot no"),
    "step": ("Sequence", "Op no"),
    "start": ("Start time", "Timestamp"),
    "machine": ("Machine", "Resource", "Station name"),
    "route": ("Route",),
    "volume": ("Quantity",),
    "minutes": ("Run time (min)",),
}
STEPPED = ("routing", "work orders", "log")
# Each with the layouts that it can befall.
TRICKS = {
    "order unnamed": ("work orders", "log"),
    "order missing": ("log",),
    "order decoy": ("work orders", "log"),
    "step unnamed": STEPPED,
    "step missing": STEPPED,
    "step decoy": STEPPED,
    "sorted by machine": STEPPED,
    "part decoy": tuple(LAYOUTS),
    "machine decoy": STEPPED,
}


@dataclass
class Case:
    """`flows` has the volume on each route. `titles` are of the columns that a warning may name."""

    text: str
    flows: Counter
    titles: list
    can_be_read: bool


def flows_of(plant):
    """None if anything was read as a choice, which no case has."""
    flows = Counter()
    for part in plant.parts:
        if len(part.routes) > 1 or any(len(step) > 1 for step in part.routes[0]):
            return None
        flows[tuple(name for name, _ in groupby(next(iter(s)) for s in part.routes[0]))] += (
            part.volume
        )
    return flows


def _routes(draw):
    machines = labels(draw, draw.randint(6, 16), draw.choice(["M", "WC-", "K"]), NAMES.split())
    parts = labels(draw, draw.randint(8, 40), draw.choice(["P", "A-", "X0"]), THINGS.split())
    draw.shuffle(machines)
    cells, routes = [machines[n::2] for n in range(2)], {}
    for part in parts:
        own = draw.choice([*cells, *cells, machines])
        route = draw.sample(own, draw.randint(2, min(len(own), 6)))
        route += [route[0]] * (draw.random() < 0.1)
        routes[part] = (
            draw.choice(list(routes.values())) if routes and draw.random() < 0.2 else route
        )
    return routes


def _rows(draw, layout):
    """Each has every role, and `place` to count its step."""
    stride, rows = draw.choice([1, 10, 10]), []
    for part, route in _routes(draw).items():
        for _ in range(draw.randint(1, 4) if "order" in LAYOUTS[layout] else 1):
            row = {"part": part, "order": f"W{5000 + len(rows)}", "route": " > ".join(route)}
            row |= {"path": tuple(route), "volume": draw.choice([draw.randint(5, 900), 50, 100])}
            moment = datetime(2025, 3, 13) + timedelta(minutes=draw.randint(0, 9000))
            for place, machine in enumerate(route[:1] if layout == "routes" else route, 1):
                moment += timedelta(minutes=draw.randint(20, 900))
                step = {"place": place, "step": stride * place, "machine": machine}
                rows.append(row | step | {"start": moment, "minutes": draw.choice([0.5, 2, 6, 45])})
    return sorted(rows, key=lambda row: row["start"]) if layout == "log" else rows


def _by(rows, role, value):
    """A cell for each row, the same for rows that agree in that role."""
    values = {each: value() for each in dict.fromkeys(row[role] for row in rows)}
    return [values[row[role]] for row in rows]


def _fillers(draw, rows):
    day = datetime(2025, 5, 13)
    every = {
        "Description": [f"the {row['part'][::-1]} in steel" for row in rows],
        "Operator": [draw.choice(["Ada", "Ben", "Cem", "Dia", "Eli"]) for _ in rows],
        "Site": ["1303"] * len(rows),
        "Record": list(range(9000, 9000 + len(rows))),
        "Price": [round(draw.uniform(1, 90), 2) for _ in rows],
        "Customer": _by(rows, "part", lambda: draw.choice(["Acme", "Bolt", "Crane"])),
        "Promised": _by(rows, "order", lambda: (day + timedelta(draw.randint(0, 15))).date()),
        "Shift": [draw.randint(1, 3) for _ in rows],
    }
    chosen = draw.sample(sorted(every), draw.randint(0, 3))
    titles = nonsense(draw, len(chosen)) if draw.random() < 0.4 else chosen
    return {title: every[name] for title, name in zip(titles, chosen, strict=True)}


def _decoy(draw, rows, role):
    def one_of(prefix, count):
        return lambda: f"{prefix}{draw.randint(1, count)}"

    def each_row(value):
        return [value() for _ in rows]

    def a_day():
        return (datetime(2025, 5, 13) + timedelta(draw.randint(0, 15))).date()

    stock = _by(rows, "part", one_of("RM-", 4))
    kinds = {
        "part": [
            _by(rows, "part", one_of("FAM-", 3)),
            [text if row["place"] == 1 else "" for text, row in zip(stock, rows, strict=True)],
            each_row(one_of("RM-", 5)),
        ],
        "order": [each_row(one_of("HEAT-", 4)), _by(rows, "part", one_of("SO-", 5))],
        "machine": [
            each_row(one_of("T", 5)),
            _by(rows, "machine", one_of("Hall ", 2)),
            _by(rows, "order", one_of("Line ", 3)),
        ],
        "step": [each_row(lambda: draw.randint(1, 99)), each_row(lambda: draw.randint(1, 3))],
        "start": [_by(rows, "order", a_day), each_row(a_day)],
    }
    return draw.choice(kinds[role])


def make_case(seed, trick=None):
    draw = random.Random(seed)
    layout = draw.choice(TRICKS[trick] if trick else list(LAYOUTS))
    rows = _rows(draw, layout)
    flows = Counter()
    for row in rows:
        flows[row["path"]] += row["volume"] * (row["place"] == 1)
    titles = {role: draw.choice(HEADERS[role][:2]) for role in LAYOUTS[layout]}
    subject, _, how = (trick or "").partition(" ")
    step = "start" if layout == "log" else "step"
    role = step if subject in ("step", "sorted") else subject
    if subject == "sorted":
        how = draw.choice(["", "unnamed", "missing", "missing"])
        within = draw.choice([(), ("order",)])
        rows.sort(key=lambda row: [row[each] for each in (*within, "machine")])
    elif (subject == "step" and how != "decoy") or draw.random() < 0.2:
        draw.shuffle(rows)
    columns = _fillers(draw, rows)
    if how == "unnamed":
        titles[role] = nonsense(draw, 12)[-1] + "z"
    elif how == "missing":
        del titles[role]
    elif how == "decoy":
        best, *weaker = HEADERS[role]
        columns[best] = _decoy(draw, rows, role)
        titles[role] = draw.choice([*weaker, nonsense(draw, 12)[-1] + "z"])
    columns |= {title: [row[each] for row in rows] for each, title in titles.items()}
    order = draw.sample(sorted(columns), len(columns))
    text = as_text([order, *zip(*map(columns.get, order), strict=True)], draw.choice(",;\t"))
    if how == "missing":
        named = [titles[each] for each in ("part", "machine") if each in titles]
        return Case(text, flows, [*named, "-column"], can_be_read=False)
    return Case(text, flows, [titles[role]] if trick else [], can_be_read=True)
