"""Where proofs end: the gap that is left under limits, on open cases and at factory size."""

import csv

import numpy as np

import cfp
from cfp.core.table import Table
from support.data import CLASSIC, DATA, RESIDUAL, ROOT, classic, exactly

SHAPES = [(30, 100), (50, 500), (100, 1000), (200, 2000), (1000, 20_000)]
# The density in cells, and the visits of a part outside its own.
DENSITIES = {"clear": (0.8, 0.5), "noisy": (0.5, 1.5), "tangled": (0.5, 4)}


def under_limits():
    """Real job shops."""
    cases = {
        "No limits, 30 s": {"time_limit": 30},
        "3 cells": {"limits": exactly(3)},
        "5 cells": {"limits": exactly(5)},
        "4 to 12 machines": {"limits": cfp.Limits(min_machines=4, max_machines=12)},
        "exceptions, 12": {"limits": cfp.Limits(max_machines=12), "objective": "exceptions"},
    }
    rows = []
    for name in ("bel00", "bel04", "bel14"):
        instance = cfp.read(DATA / "plants" / f"{name}.txt")
        results = [cfp.solve(instance, **{"time_limit": 60} | case) for case in cases.values()]
        rows.append([name, *map(ending, results)])
    yield Table("Job shops at 60 s", ["Shop", *cases], rows)


def ending(result):
    return (
        f"proven in {result.seconds:.0f} s" if result.status == "optimal" else f"{result.gap:.1%}"
    )


def cell_counts():
    rows = []
    for cells in range(2, 9):
        instances = [each for each in map(classic, CLASSIC) if min(each.shape) >= cells]
        results = [cfp.solve(each, limits=exactly(cells), time_limit=60) for each in instances]
        unproven = [result for result in results if result.status != "optimal"]
        gaps = ", ".join(f"{result.instance.name} {result.gap:.1%}" for result in unproven)
        rows.append([cells, f"{len(results) - len(unproven)} of {len(results)}", gaps])
    yield Table("Classics at 60 s", ["Cells", "Proven", "Gaps of the rest"], rows)


def cp_lib():
    with (DATA / "cplib.csv").open() as file:
        known = list(csv.DictReader(file))
    rows = []
    for case in known:
        instance = cfp.read(DATA / "cplib" / f"{case['name']}.txt")
        result = cfp.solve(instance, objective="edits", limits=RESIDUAL, time_limit=120)
        values = instance.ones - result.value, instance.ones - result.bound
        rows.append([case["name"], int(case["value"]), *values, result.seconds])
    header = ["Case", "Known", "Value", "Bound", "Seconds"]
    yield Table("CP-Lib", header, rows, ["", "", ",.0f", ",.0f", ".1f"])


def gaps_chart(title, picture, limits):
    from matplotlib.figure import Figure

    figure, rows = Figure((7, 4), layout="constrained"), []
    axes, names = figure.subplots(), [f"{height:,} × {width:,}" for height, width in SHAPES]
    for name, (within, strays) in DENSITIES.items():
        gaps = []
        for height, width in SHAPES:
            densities = {"within": within, "between": strays / (height - 10)}
            instance = cfp.instances.planted(height, width, height // 10, **densities)[0]
            gaps.append(cfp.solve(instance, limits=limits, time_limit=60).gap)
        rows.append([name, within, strays, *gaps])
        label = f"{name}: density {within} in cells, {strays} visits a part outside"
        axes.plot(names, 100 * np.array(gaps), "o-", label=label)
    axes.set(xlabel="Machines × parts", ylabel="Proven gap after 60 s (%)", title=title)
    figure.legend(loc="outside lower center", frameon=False, fontsize=9)
    figure.savefig(ROOT / "docs" / "images" / picture, dpi=110)
    header = ["Plant", "Density in cells", "Visits outside", *names]
    return Table(title, header, rows, ["", "", "", *[".1%"] * len(SHAPES)])


def proven_gaps():
    """Also draws its picture in docs/images."""
    yield gaps_chart("No limits", "proven-gaps.png", cfp.Limits())


def sized_gaps():
    """The limit is under the planted size, so that it binds. Also draws its picture."""
    yield gaps_chart("At most 8 machines a cell", "sized-gaps.png", cfp.Limits(max_machines=8))


BENCHMARKS = [under_limits, cell_counts, cp_lib, proven_gaps, sized_gaps]
