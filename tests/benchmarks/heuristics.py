"""How soon the search reaches the optima, and how the papers' methods compare with their papers."""

from statistics import fmean, geometric_mean

import cfp
from cfp.core.matrix.instance import source_of
from cfp.core.table import Table
from support.data import CLASSIC, boctor, classic, exactly, limits_of, optimum, published

# The comparison paper's 100 runs. Table 2 has their mean, which our copy lacks for a27.
TABU_MEANS = """82.35 69.57 79.59 76.92 60.87 70.83 69.44 85.25 56.70 70.35 92.00 55.35 68.71 52.75
53.74 55.78 51.35 38.12 50.13 70.19 54.95 100 85.11 73.51 53.15 48.55 - 53.41 45.66 60.37 39.55
41.16 43.19 57.67 83.08"""
# Table 3 has their best. It omits a22, on which Table 2 has 100 in every run.
TABU_BESTS = """82.35 69.57 79.59 76.92 60.87 70.83 69.44 85.25 58.72 75.00 92.00 69.86 71.83 52.75
68.99 57.53 57.43 42.74 50.81 77.91 57.98 100 85.11 73.51 53.15 48.55 46.90 53.41 46.78 62.24 59.77
50.83 44.61 60.48 84.00"""
# Table 2's ROC, which is rank order clustering and then cluster identification.
ROC = """82.35 57.14 85.19 45.83 36.51 27.27 36.46 38.13 56.88 70.59 92.00 61.46 55.45 26.88 32.07
28.25 34.52 38.54 32.65 85.00 24.52 98.50 24.53 14.75 14.04 15.93 - 35.59 17.29 16.71 38.50 12.42
13.87 50.33 27.42"""
CGA_DENSITIES = [(0.8, 0.02), (0.8, 0.03), (0.8, 0.05), (0.8, 0.1), (0.7, 0.02), (0.9, 0.02)]


def searched(instance, target, seed, **options):
    return cfp.solve(instance, method="search", params={"target": target}, seed=seed, **options)


def search():
    classics = {
        case: [(classic(n), optimum(n, case), limits_of(n, case)) for n in CLASSIC]
        for case in ("free", "residual")
    }
    rows = []
    for name, cases, seconds in (
        ("Classic", classics["free"], 1),
        ("Classic, residual cells", classics["residual"], 1),
        ("Boctor", [(instance, best, None) for instance, best in boctor()], 0.15),
    ):
        runs = [
            (searched(instance, best, seed, limits=limits, time_limit=seconds), best)
            for instance, best, limits in cases
            for seed in range(10)
        ]
        times = [1000 * result.seconds_to_best for result, _ in runs]
        hits = sum(result.value == best for result, best in runs)
        rows.append([name, seconds, f"{hits} of {len(runs)}", geometric_mean(times), max(times)])
    header = ["Cases", "Limit (s)", "Runs at the optimum", "Typical (ms)", "Slowest (ms)"]
    yield Table("Search", header, rows, ["", "", "", ".1f", ".0f"])


def search_against_hybrid():
    """Expected time to the optimum: all the time spent, over the runs that reach it."""
    rows = []
    for name in CLASSIC[11:]:
        instance, best = classic(name), optimum(name, "paper_cells")
        options = {"limits": limits_of(name, "paper_cells"), "threads": 1}
        ours = [searched(instance, best, seed, **options) for seed in range(20)]
        theirs = [cfp.solve(instance, method="hybrid", seed=seed, **options) for seed in range(20)]
        expected = [
            sum(r.seconds_to_best if r.value == best else r.seconds for r in runs)
            / max(1, sum(r.value == best for r in runs))
            for runs in (ours, theirs)
        ]
        whole = fmean(result.seconds for result in theirs)
        times = [1000 * seconds for seconds in (*expected, whole)]
        rows.append([name, *times, expected[1] / expected[0], whole / expected[0]])
    rows.append(["Geometric mean", *map(geometric_mean, list(zip(*rows, strict=True))[1:])])
    header = ["Instance", "search (ms)", "hybrid (ms)", "hybrid, whole run (ms)", "Ratio"]
    yield Table("Search against hybrid", [*header, "Ratio to a whole run"], rows, [".1f"] * 6)


def best_of(instance, method, seeds, **options):
    return max(cfp.solve(instance, method=method, seed=s, **options).value for s in range(seeds))


def printed(column):
    return [None if figure == "-" else float(figure) for figure in column.split()]


def papers():
    """Like beside like: a mean beside the paper's mean, and a best beside its best."""
    rows, theirs = [], published()
    for name, tabu_mean, tabu_best, roc in zip(
        CLASSIC, *map(printed, (TABU_MEANS, TABU_BESTS, ROC)), strict=True
    ):
        instance, best = classic(name), 100 * optimum(name, "paper_cells")

        def runs(method, count, instance=instance, **options):
            return [
                100 * cfp.solve(instance, method=method, seed=s, **options).value
                for s in range(count)
            ]

        fixed = {"limits": limits_of(name, "paper_cells")}
        hybrid, tabu = runs("hybrid", 10, **fixed), runs("tabu", 100, **fixed)
        row = [name, best, *runs("lsa", 1, **fixed), float(theirs[name]["paper_lsa"])]
        row += [fmean(hybrid), float(theirs[name]["paper_hybrid"]), hybrid.count(best) / 10]
        row += [fmean(tabu), tabu_mean]
        row += [max(tabu), tabu_best, tabu.count(best) / 100]
        row += [fmean(runs("ga", 10)), *runs("cia", 1), roc]
        rows.append([*row, *runs("roc", 1), *runs("slc", 1)])
    header = ["", "Optimum", "lsa", "paper", "hybrid mean", "paper", "Hits", "tabu mean", "paper"]
    header += ["tabu best", "paper", "Hits", "ga mean", "cia", "paper", "roc", "slc"]

    def summary(column):
        if header[column] == "Hits":
            return fmean(row[column] for row in rows)
        return fmean(100 - 100 * row[column] / row[1] for row in rows if row[column])

    rows.append(["Mean gap", None, *map(summary, range(2, len(header)))])
    formats = [".0%" if title == "Hits" else ".2f" for title in header]
    yield Table("The papers' methods", header, rows, formats)


def cga():
    rows = [
        [f"{name}, {cells} cells", paper, best_of(classic(name), "cga", 3, limits=exactly(cells))]
        for name, cells, paper in (("a20", 4, 0.7571), ("a35", 10, 0.8403))
    ]
    for within, between in CGA_DENSITIES:
        instance, planted = cfp.instances.planted(20, 35, 4, within=within, between=between)
        found = best_of(instance, "cga", 3, limits=exactly(4))
        rows.append(
            [f"Planted, {within} and {between}", cfp.evaluate(instance, planted).value, found]
        )
    yield Table("cga", ["Case", "Paper's or planted", "Ours, best of 3"], rows, [".4f"] * 3)


def pso():
    def hits(instance, best):
        return [cfp.solve(instance, method="pso", seed=seed).value - best for seed in range(100)]

    rows = []
    for cells in (2, 3):
        cases = [(i, best) for i, best in boctor() if source_of(i).limits.max_cells == cells]
        rows.append([f"Boctor, {cells} cells", [hits(*case) for case in cases]])
    for row in rows:
        cases = row.pop()
        every = [excess for case in cases for excess in case]
        row += [
            f"{sum(0 in case for case in cases)} of {len(cases)}",
            every.count(0) / len(every),
            fmean(every),
        ]
    header = ["Cases", "Optimum found", "Runs at the optimum", "Mean extra exceptions"]
    yield Table("pso", header, rows, ["", "", ".0%", ".2f"])


BENCHMARKS = [search, search_against_hybrid, papers, cga, pso]
