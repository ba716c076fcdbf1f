"""Random plants, written in every layout as people write them."""

import random
from typing import NamedTuple

from support.sheets import as_text

NAMES = [
    "saw",
    "lathe",
    "mill",
    "drill",
    "press",
    "oven",
    "washer",
    "grinder",
    "laser",
    "brake",
    "hone",
    "lap",
    "shear",
    "blast",
]
THINGS = [
    "axle",
    "hinge",
    "latch",
    "knob",
    "pin",
    "lid",
    "shaft",
    "gear",
    "cover",
    "flange",
    "bush",
    "cam",
    "rod",
    "clip",
    "cap",
    "seal",
]
HEADERS = {
    "part": [
        "Part",
        "Part No",
        "Item",
        "Product ID",
        "SKU",
        "Job",
        "MATNR",
        "Artikel",
        "part_number",
    ],
    "machine": [
        "Machine",
        "Work centre",
        "WorkCenter",
        "Resource",
        "ARBPL",
        "workcenter_id",
        "Station",
        "Operation name",
        "LocationID",
    ],
    "sequence": ["Step", "Seq", "Op No", "VORNR", "Sequence", "OperationSequence"],
    "route": ["Route", "Routing", "Machine sequence", "Process path", "Machines"],
    "step": ["Step {}", "Op {}", "O{}", "Operation_{}", "WCTR {}", "Machine {}"],
    "volume": ["Volume", "Annual demand", "Qty", "Quantity"],
}
NEIGHBOURS = [
    [["Machine", "Rate"], ["press", 40], ["kiln", 55]],
    [["Who", "Ext"], ["stores", 12], ["goods in", 7]],
    [["Holiday", "Reason"], ["Easter", "closed"], ["Summer", "half staff"]],
    [["Budget", 2023, 2024], ["tools", 500, 650], ["power", 900, 880]],
    [
        ["Tag", "Outline", "", "Costing"],
        ["", "X (mm)", "Y (mm)", "Each"],
        ["big", 40, 20, 3],
        ["small", 6, 2, 5],
    ],
]


class Written(NamedTuple):
    """`options` are the right values of the options that a message may name without a value."""

    rows: list | None
    text: str | None
    ones: set
    routes: dict | None = None
    volumes: dict | None = None
    options: dict | None = None


class Writer:
    def __init__(self, seed):
        self.random = draw = random.Random(seed)
        height, width = draw.randint(4, 12), draw.randint(5, 16)
        self.machines = self._labels(height, NAMES, ["M{}", "WC-{}", "Machine {}"], [1, 110])
        self.parts = self._labels(width, THINGS, ["P{}", "A-10{}", "J{}"], [1, 7001])
        self.routes = {part: draw.sample(self.machines, draw.randint(2, 4)) for part in self.parts}
        self.volumes = {part: draw.randint(1, 900) for part in self.parts}
        self.ones = {(m, part) for part, route in self.routes.items() for m in route}

    def _labels(self, count, words, patterns, firsts):
        kind = self.random.choice(["words", "codes", "numbers"])
        if kind == "words":
            return self.random.sample(words, count)
        pattern = self.random.choice(patterns) if kind == "codes" else "{}"
        first = 1 if kind == "codes" else self.random.choice(firsts)
        return [pattern.format(first + n * (10 if first == 110 else 1)) for n in range(count)]

    def header(self, role):
        title = self.random.choice(HEADERS[role])
        return self.random.choice([str, str, str.upper, str.lower])(title)

    def _list(self, titles, rows, options, shuffle=True, **truth):
        """Add volumes and idle columns, in any order. Each row starts with its part."""
        draw, volumes = self.random, None
        columns = [[title, *cells] for title, *cells in zip(titles, *rows, strict=True)]
        parts = columns[0][1:]
        if draw.random() < 0.5:
            volumes = self.volumes
            columns.append([self.header("volume"), *map(volumes.get, parts)])
        extras = {
            "Run time (min)": lambda: round(draw.uniform(0.1, 9), 2),
            "Description": lambda: draw.choice(["as drawn", "rework", "see note 4", ""]),
            "Operator": lambda: draw.choice(["ID01", "ID02", "ID03"]),
            "Cost": lambda: draw.randint(1, 99),
            "Pieces scrapped": lambda: draw.randint(0, 3),
            "Colour": lambda: draw.choice(["red", "grey"]),
        }
        for title in draw.sample(sorted(extras), draw.randint(0, 3)):
            columns.insert(
                draw.choice([1, len(columns)]), [title, *(extras[title]() for _ in parts)]
            )
        if shuffle and draw.random() < 0.5:
            draw.shuffle(columns)
        truth = {"ones": self.ones, "routes": self.routes, "volumes": volumes} | truth
        return Written(list(map(list, zip(*columns, strict=True))), None, options=options, **truth)

    def operations(self, cell=str, **truth):
        titles, stride = (
            [self.header(r) for r in ("part", "machine", "sequence")],
            self.random.choice([1, 10]),
        )
        rows = [
            [p, cell(m), stride * n]
            for p, route in self.routes.items()
            for n, m in enumerate(route, 1)
        ]
        if self.random.random() < 0.3:
            self.random.shuffle(rows)
        elif not truth and self.random.random() < 0.3:
            titles, rows = titles[:2], [row[:2] for row in rows]
        return self._list(
            titles, rows, {"part_column": titles[0], "machine_column": titles[1]}, **truth
        )

    def log(self):
        spelling = self.random.choice(
            [
                "2024-{1:02}-{0:02} 08:00",
                "{0:02}/{1:02}/2024 08:00",
                "{1}/{0}/2024 8:00 AM",
                "{0}.{1}.2024",
            ]
        )
        titles = [
            self.random.choice(HEADERS["part"][:5]),
            self.header("machine"),
            "Case ID",
            "Start",
        ]
        rows = []
        for number, (part, route) in enumerate(self.routes.items()):
            days = sorted(self.random.sample(range(84), len(route)))
            dates = (spelling.format(day % 28 + 1, day // 28 + 1) for day in days)
            rows += [
                [part, m, f"case {number}", date] for m, date in zip(route, dates, strict=True)
            ]
        self.random.shuffle(rows)
        return self._list(titles, rows, {"part_column": titles[0], "machine_column": titles[1]})

    def alternatives(self):
        pattern = self.random.choice(
            ["{},{}", "{}，{}", "{}/{}", "[{}, {}]", "({} or {})", "{}; {}"]
        )
        twin = dict(zip(self.machines[:2], self.machines[1::-1], strict=True))
        twin |= {self.routes[self.parts[0]][0]: self.routes[self.parts[0]][1]}
        ones = self.ones | {(twin[m], part) for m, part in self.ones if m in twin}
        return self.operations(
            lambda m: pattern.format(m, twin[m]) if m in twin else m, ones=ones, routes=None
        )

    def routes_in_a_cell(self):
        is_plain = all(machine.isalnum() for machine in self.machines)
        separator = self.random.choice([" > ", "->", ",", ";", " - ", *["-", " "] * is_plain])
        titles = [self.header("part"), self.header("route")]
        rows = [[part, separator.join(route)] for part, route in self.routes.items()]
        return self._list(titles, rows, {"machine_column": titles[1], "route_separator": separator})

    def step_columns(self):
        title = self.random.choice(HEADERS["step"])
        titles = [self.header("part"), *map(title.format, range(1, 5))]
        rows = [[part, *route, "", ""][:5] for part, route in self.routes.items()]
        return self._list(titles, rows, {}, shuffle=False)

    def matrix(self):
        yes, no = self.random.choice(
            [(1, 0), (1, ""), ("x", ""), ("steps", ""), ("times", ""), ("times", 0)]
        )

        def entry(part, machine):
            if machine not in self.routes[part]:
                return no
            number = self.routes[part].index(machine) + 1
            return {"steps": number, "times": self.random.randint(3, 99) / 2}.get(yes, yes)

        rows = [[part, *(entry(part, m) for m in self.machines)] for part in self.parts]
        rows = [[self.random.choice(["Part / Machine", "Part"]), *self.machines], *rows]
        side = self.random.choice(["rows", "columns"])
        if side == "columns":
            rows = list(map(list, zip(*rows, strict=True)))
            rows[0][0] = self.random.choice(["Machine / Part", "Machine", ""])
        elif rows[0][0] == "Part" and self.random.random() < 0.3 and yes in (1, "x"):
            rows = [[*row[1:], row[0]] for row in rows]
        routes = self.routes if yes == "steps" else None
        return Written(rows, None, self.ones, routes, options={"parts_in": side})

    def counted(self):
        """The formats of bare numbers, where machines and parts are their places."""
        draw, height, width = self.random, len(self.machines), len(self.parts)
        jobs = [[self.machines.index(m) + 1 for m in route] for route in self.routes.values()]
        kind, routes = draw.choice(["jobshop", "flexible", "classic", "tools", "market"]), None
        visits = [[j for j, job in enumerate(jobs, 1) if m in job] for m in range(1, height + 1)]
        ones = {(str(m), str(j)) for j, job in enumerate(jobs, 1) for m in job}
        if kind == "jobshop":
            lines = [
                [width, height],
                *([n for m in job for n in (m - 1, draw.randint(1, 30))] for job in jobs),
            ]
            routes = {str(j): [str(m - 1) for m in job] for j, job in enumerate(jobs, 1)}
            ones = {(m, part) for part, route in routes.items() for m in route}
        elif kind == "flexible":
            lines = [[width, height, *draw.choice([[], [2], [1.5]])]]
            for job in jobs:
                steps = [job[:2], *([m] for m in job[2:])]
                pairs = ([len(s), *(n for m in s for n in (m, draw.randint(1, 30)))] for s in steps)
                lines.append([len(steps), *(n for each in pairs for n in each)])
        elif kind == "classic":
            lines = [[height, width], *([m, *parts] for m, parts in enumerate(visits, 1))]
        elif kind == "tools":
            lines = draw.choice([[[width, height, 4]], [[width], [height], [4]]])
            lines += [[int(j in parts) for j in range(1, width + 1)] for parts in visits]
        else:
            lines = [
                ["%%MatrixMarket matrix coordinate pattern general"],
                [height, width, len(ones)],
                *sorted(ones),
            ]
        space = draw.choice([" ", "\t", "  "])
        return Written(
            None, "".join(space.join(map(str, line)) + "\n" for line in lines), ones, routes
        )

    def with_neighbours(self, rows):
        draw = self.random
        other = draw.choice(NEIGHBOURS)
        if (place := draw.choice(["alone", "alone", "below", "below", "beside"])) == "below":
            rows = [*rows, *[[]] * draw.randint(1, 2), *draw.choice([[], [["Also"]]]), *other]
        elif place == "beside":
            rows = [[*row, "", *(other[n] if n < len(other) else [])] for n, row in enumerate(rows)]
        return [*draw.choice([[], [], [["Plant 2, as of May"], []]]), *rows]

    def as_text(self, rows):
        style = self.random.choice([",", ";", "\t", "markdown"])
        if style != "markdown":
            return as_text(rows, style)
        lines, is_header = [], True
        for row in rows:
            lines.append(f"| {' | '.join(map(str, row))} |" if len(row) > 1 else "".join(row))
            if is_header and len(row) > 1:
                lines.append("|---" * len(row) + "|")
            is_header = len(row) < 2
        return "\n".join(lines) + "\n"


LAYOUTS = [
    "operations",
    "log",
    "alternatives",
    "routes_in_a_cell",
    "step_columns",
    "matrix",
    "counted",
]
