"""Plants with copies: gaps under `auto`, the chart against `milp` alone, and the search."""

import itertools
import resource

from loky import ProcessPoolExecutor
from matplotlib.figure import Figure

import cfp
from benchmarks.plants import real_shop, solved
from cfp.core.plant.plant import copy_count
from cfp.core.table import Table
from cfp.report.colours import EXCEPTION, INSIDE
from support.data import DATA, ROOT
from support.plants import unplanted_plant

PARTS = {30: 200, 50: 500, 100: 1_500, 300: 10_000}
BEST_KNOWN = {("bel00", 2): 2007, ("bel00", 8): 1814, ("bel00", 20): 1738, ("bel04", 8): 2848}


def job_shop(name, copies):
    table = DATA / "plants" / f"{name}-copies-{copies}.csv" if copies else None
    return cfp.read_plant(DATA / "plants" / f"{name}.txt", table)


def generated(machines, seed):
    return cfp.instances.planted_plant(machines, PARTS[machines], seed=seed)[0]


def in_a_minute(make, arguments, size, buy):
    solved(generated(30, 0), 10, time_limit=1)
    result = solved(make(*arguments), size, buy=buy, time_limit=60)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    name = " ".join(map(str, [make.__name__, *arguments]))
    return [name, buy, result.value, result.bound, result.gap, result.seconds, megabytes]


def copies():
    cases = [(job_shop, key, 8, 0) for key in (*BEST_KNOWN, ("bel11", 14))]
    cases += [(job_shop, ("bel00", 0), 8, buy) for buy in (1, 2)]
    cases += [(generated, key, 10, 0) for key in itertools.product((30, 50, 100), (1, 2, 3))]
    cases += [(generated, (300, 1), 10, 0), *((real_shop, (), 8, buy) for buy in range(3))]
    rows = []
    for case in cases:
        with ProcessPoolExecutor(1) as fresh:
            rows.append(fresh.submit(in_a_minute, *case).result())
    header = ["Plant", "Buy", "Moved", "Bound", "Gap", "Seconds", "MB"]
    yield Table(
        "Plants with copies under auto", header, rows, ["", "", ",.0f", ",.0f", ".2%", ".1f"]
    )


def draw_gaps(rows):
    figure = Figure((7.5, 2.8), layout="constrained")
    panels = (rows[:3], 2, "Further copies in bel00"), (rows[3:], 1, "Machines, generated")
    for axes, (own, across, label) in zip(figure.subplots(1, 2, sharey=True), panels, strict=True):
        places = [row[across] for row in own]
        for method, column, colour in (("auto", 3, INSIDE), ("milp", 4, EXCEPTION)):
            axes.plot(places, [100 * row[column] for row in own], "o-", color=colour, label=method)
        axes.set(xlabel=label, xticks=places)
    figure.axes[0].set_ylabel("Gap after 20 s (%)")
    figure.axes[0].legend(frameon=False)
    figure.savefig(ROOT / "docs" / "images" / "copies.png", dpi=100)


def copies_chart():
    """It also draws the manual's picture."""
    plants = [(job_shop("bel00", count), 8) for count in (2, 8, 20)]
    plants += [(generated(machines, 1), 10) for machines in (30, 50, 100)]
    rows = []
    for plant, size in plants:
        gaps = [solved(plant, size, method=m, time_limit=20).gap for m in ("auto", "milp")]
        rows.append([plant.name, copy_count(plant), copy_count(plant) - len(plant.machines), *gaps])
    draw_gaps(rows)
    header = ["Plant", "Machines", "Further copies", "auto", "milp"]
    yield Table("Gap after 20 s", header, rows, ["", "", "", ".1%", ".1%"])


def kinds_chart():
    """It also draws the manual's picture."""
    rows = []
    for kinds in (40, 60, 66, 100, 125, 135, 200):
        result = solved(unplanted_plant(kinds), 8, time_limit=60)
        rows.append([kinds, result.value, result.bound, result.gap])
    figure = Figure((5, 2.6), layout="constrained")
    axes = figure.subplots()
    axes.plot([row[0] for row in rows], [100 * row[3] for row in rows], "o-", color=INSIDE)
    axes.set(xlabel="Kinds of machine", ylabel="Gap after 60 s (%)", ylim=(0, None))
    figure.savefig(ROOT / "docs" / "images" / "kinds.png", dpi=100)
    yield Table(
        "Gap by kinds", ["Kinds", "Moved", "Bound", "Gap"], rows, ["", ",.0f", ",.0f", ".1%"]
    )


def copies_search():
    rows = []
    for key, known in BEST_KNOWN.items():
        plant = job_shop(*key)
        values = [solved(plant, 8, method="search", seed=n, time_limit=2).value for n in range(10)]
        rows.append([*key, known, min(values), max(values), sum(v <= known for v in values)])
    header = ["Plant", "Further copies", "Best known", "Best", "Worst", "Seeds that reach it"]
    yield Table("Search for 2 s, 10 seeds", header, rows)


BENCHMARKS = [copies, copies_chart, kinds_chart, copies_search]
