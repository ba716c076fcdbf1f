"""Random plants, written as the exports of planning systems. It shares no code with the reader."""

import json
import random
from dataclasses import dataclass

from support.sheets import as_text

ROLES = ("part", "step", "machine", "volume", "minutes", "count", "hours")
HEADERS = {
    "en": "Item no, Op seq, Work centre, Annual demand, Run time (min), Count, Hours",
    "de": "Artikelnummer, Vorgang, Arbeitsplatz, Jahresbedarf, Stückzeit (min), Anzahl, Stunden",
    "fr": "Article, N° opération, Poste de charge, Quantité, Temps (min), Nombre, Heures",
    "es": "Artículo, Secuencia, Centro de trabajo, Cantidad, Tiempo (min), Unidades, Horas",
    "pt": "Produto, Operação, Máquina, Quantidade, Tempo (min), Qtd., Horas",
    "it": "Articolo, Fase, Centro di lavoro, Quantità, Tempo (min), Quantità, Ore",
    "tr": "Parça No, Operasyon No, İş Merkezi, Miktar, Süre (dk), Adet, Saat",
    "zh": "零件编号, 工序号, 设备, 数量, 加工时间(分钟), 台数, 小时",
    "ja": "品番, 工程番号, 設備, 数量, 加工時間(分), 台数, 能力",
    "ko": "품번, 공정순서, 설비, 수량, 가공시간(분), 대수, 능력",
}
NAMES = "saw lathe mill drill press brake weld oven wash hone broach lap punch paint deburr shear"
THINGS = "hub pin lid box cap rod nut arm leg cam fin tab"


@dataclass
class Export:
    """`routes` has each part's machines with their minutes. `columns` number the roles from 1."""

    routes: dict
    volumes: dict
    counts: dict
    titles: dict
    columns: dict
    header_line: int


def labels(draw, count, prefix, words):
    style = draw.choice(["codes", "codes", "numbers", "padded", "words"])
    if style == "words" and count <= len(words):
        return draw.sample(words, count)
    if style in ("codes", "words"):
        return [f"{prefix}{number}" for number in sorted(draw.sample(range(1, 400), count))]
    first, stride = draw.choice([101, 7001, 40210]), draw.choice([1, 1, 10])
    return [f"{first + stride * n:0{8 if style == 'padded' else 1}}" for n in range(count)]


def _plant(draw):
    machines = labels(draw, draw.randint(6, 15), draw.choice(["M", "WC-", "K"]), NAMES.split())
    parts = labels(draw, draw.randint(8, 40), draw.choice(["P", "A-", "X0"]), THINGS.split())
    cells, routes = [machines[n::2] for n in range(2)], {}
    for part in parts:
        own = draw.choice([*cells, *cells, machines])
        visited = draw.sample(own, draw.randint(2, min(len(own), 6)))
        routes[part] = {machine: draw.choice([0.5, 2, 3.25, 6, 12, 45]) for machine in visited}
    used = {machine for route in routes.values() for machine in route}
    volumes = {
        part: draw.choice([draw.randint(1, 900), 50 * draw.randint(1, 40)]) for part in parts
    }
    return routes, volumes, {machine: draw.randint(1, 3) for machine in machines if machine in used}


def nonsense(draw, count):
    style = draw.choice(["letters", "fields", "cyrillic"])
    if style == "fields":
        return [f"ZF{number:03}" for number in draw.sample(range(1000), count)]
    letters = "bcdfgjkqvxz" if style == "letters" else "бвгджзклмнпр"
    return ["".join(draw.choices(letters, k=6)) + letters[n % 11] for n in range(count)]


def _extras(draw):
    """Each gives a cell from the part, the machine and the row's number."""
    every = {
        "part text": lambda part, machine, n: f"the {part[::-1]} in steel",
        "operation text": lambda part, machine, n: f"work on the {machine} now",
        "site": lambda part, machine, n: "1303",
        "row": lambda part, machine, n: 5000 + n,
        "price": lambda part, machine, n: round(draw.uniform(1, 90), 2),
        "changed": lambda part, machine, n: f"2024-{draw.randint(1, 12):02}-{draw.randint(13, 28)}",
        "flag": lambda part, machine, n: draw.choice(["X", ""]),
    }
    return dict(draw.sample(sorted(every.items()), draw.randint(0, 4)))


def write_export(folder, seed, language):
    """Writes routings.csv, machines.csv and demand.csv. With no language, headers mean nothing."""
    draw = random.Random(seed)
    routes, volumes, counts = _plant(draw)
    extras, stride = _extras(draw), draw.choice([1, 10, 10])
    copies, rows = draw.choice([1, 1, 1, 2, 3]), []
    for part, route in routes.items():
        for place, (machine, minutes) in enumerate(route.items(), 1):
            row = {"part": part, "step": stride * place, "machine": machine, "minutes": minutes}
            row |= {name: cell(part, machine, len(rows)) for name, cell in extras.items()}
            rows += [row | {"volume": volumes[part]}] * draw.randint(1, copies)
    if draw.random() < 0.2:
        draw.shuffle(rows)
    words = nonsense(draw, len(ROLES) + len(extras))
    titles = dict(zip([*ROLES, *extras], words, strict=True))
    if language:
        titles |= dict(zip(ROLES, HEADERS[language].split(", "), strict=True))
    order = draw.sample(sorted(rows[0]), len(rows[0]))
    above = draw.choice([[], [], [["Export of 3 March"], []]])
    table = [*above, [titles[name] for name in order], *([row[n] for n in order] for row in rows)]
    sides = {
        "machines": (("machine", "count", "hours"), [[m, n, 9000] for m, n in counts.items()]),
        "demand": (("part", "volume"), [[part, 2 * volume] for part, volume in volumes.items()]),
    }
    delimiter = draw.choice(",;\t")
    (folder / "routings.csv").write_text(as_text(table, delimiter), "utf-8")
    for name, (roles, body) in sides.items():
        text = as_text([[titles[role] for role in roles], *body], delimiter)
        (folder / f"{name}.csv").write_text(text, "utf-8")
    columns = {name: number for number, name in enumerate(order, 1)}
    return Export(routes, volumes, counts, titles, columns, len(above) + 1)


def project_text(export):
    title = {role: json.dumps(text) for role, text in export.titles.items()}
    return f"""format_version = 1
[routings]
file = "routings.csv"
time_unit = "minutes"
[routings.columns]
part = {title["part"]}
machine = {export.columns["machine"]}
sequence = {title["step"]}
time = {title["minutes"]}
[machines]
file = "machines.csv"
columns = {{ machine = {title["machine"]}, count = 2, hours = 3 }}
[demand]
file = "demand.csv"
columns = {{ part = 1, quantity = {title["volume"]} }}
"""


def routes_of(plant):
    """As text, by part: a bar parts alternative routes, and a slash a step's machines."""
    return {
        part.name: " | ".join(" ".join(map("/".join, route)) for route in part.routes)
        for part in plant.parts
    }


def hours_of(plant, machine):
    """If all the work that it can do went to it."""
    return sum(p.volume * step.get(machine, 0) for p in plant.parts for step in p.routes[0])


def volumes_of(plant):
    return {part.name: part.volume for part in plant.parts}
