"""The papers' own studies, run by the commands that the researchers' page gives."""

import subprocess
import sys
import tempfile
from contextlib import chdir
from pathlib import Path
from statistics import fmean, stdev

import cfp
from cfp.core.table import Table
from support.manual import blocks_of, commands_in

# Durán et al.'s Table II, for 60 particles and 80 iterations on their five matrices.
DURAN = {
    "Mean above the best": [1.34, 1.77, 1.02, 1.46, 1.29],
    "Deviation": [2.1, 2.4, 1.6, 2.3, 2.1],
    "Hits": [0.49, 0.39, 0.57, 0.47, 0.51],
}
# Gómez et al.'s Table 1: the mean and deviation of efficacy. Their ROC is our cia.
GOMEZ = {
    "few": {"cia": (20.21, 3.5), "slc": (24.36, 4.44), "ga": (37.1, 4.87), "tabu": (54.37, 5.68)},
    "more": {"cia": (13.98, 0.99), "slc": (25, 1.74), "ga": (26.88, 7.65), "tabu": (38.69, 8.27)},
    "most": {
        "cia": (25.81, 0.29),
        "slc": (22.73, 0.79),
        "ga": (26.89, 27.69),
        "tabu": (33.95, 13.55),
    },
}
# Muangwai and Khanongnuch's Table 3: the best, mean and deviation of their GA's runs.
MUANGWAI = {"small": (102, 82.6, 11.8), "medium": (826, 625.2, 144.8), "large": (3943, 3270.2, 668)}


def study(section, saved):
    _, block = blocks_of("researchers.md", section)[0]
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for program, *arguments in commands_in(block):
            command = [Path(sys.executable).with_name(program), *arguments]
            subprocess.run(command, check=True, capture_output=True)
        return cfp.read_comparison(saved)


def setting(summary, name):
    return dict(part.split("=") for part in summary.method.split(":")[1:])[name]


def duran():
    summaries = study("Durán", "duran.json").summaries
    rows = []
    for method in dict.fromkeys(each.method for each in summaries):
        own = [each for each in summaries if each.method == method]
        excess = [each.mean - each.bound for each in own]
        deviation = fmean(each.deviation for each in own)
        rows.append([method, fmean(excess), deviation, fmean(each.hit_rate for each in own)])
    rows.append(["The paper, 60 and 80", *map(fmean, DURAN.values())])
    yield Table("Durán et al.", ["Setting", *DURAN], rows, ["", ".2f", ".2f", ".0%"])


def muangwai():
    comparison = study("Muangwai", "muangwai.json")
    best = {}
    for each in comparison.summaries:
        best[each.instance] = max(each.best, best.get(each.instance, 0))

    def share(summaries):
        return fmean(each.mean / best[each.instance] for each in summaries)

    rows = []
    for name in ("population", "crossover", "mutation"):
        for level in dict.fromkeys(setting(each, name) for each in comparison.summaries):
            at_level = (each for each in comparison.summaries if setting(each, name) == level)
            rows.append([name, level, share(at_level)])
    header = ["Factor", "Level", "Mean, as a share of the best run"]
    yield Table("Muangwai and Khanongnuch", header, rows, ["", "", ".1%"])

    ranking = comparison.ranking
    ranks = sorted(ranking.mean_ranks.items(), key=lambda pair: pair[1])
    rows = [[m, rank, share(s for s in comparison.summaries if s.method == m)] for m, rank in ranks]
    title = f"Their settings: Friedman's p is {ranking.friedman_p:.2g}"
    yield Table(title, ["Setting", "Mean rank", "Share"], rows, ["", ".1f", ".1%"])


def muangwai_sizes():
    """The shops differ from the paper's, so the spread of the runs is what can be set beside it."""
    rows = []
    for size, (best, mean, deviation) in MUANGWAI.items():
        shops = {str(seed): cfp.instances.virtual_shop(size, seed=seed) for seed in range(5)}
        ours = cfp.compare(shops, ["ga"], runs=5, time_limit=20).summaries
        row = [size, fmean(each.mean / each.best for each in ours), mean / best]
        row += [fmean(each.deviation / each.mean for each in ours), deviation / mean]
        rows.append([*row, fmean(each.gap for each in ours)])
    header = ["Size", "Mean / best", "paper", "Deviation / mean", "paper", "Gap to the bound"]
    yield Table("The virtual ga", header, rows, ["", *[".0%"] * 5])


def gomez():
    comparison = study("Gómez", "gomez.json")

    def told(mean, deviation):
        return f"{mean:.1f} ({deviation:.1f})"

    rows = []
    for method in ("cia", "roc", "slc", "ga", "tabu", "auto"):
        row = [method]
        for group, theirs in GOMEZ.items():
            values = [
                100 * run.value
                for run in (*comparison.runs, *comparison.references)
                if run.method == method and run.instance.startswith(group)
            ]
            row += [told(fmean(values), stdev(values))]
            row += [told(*theirs[method]) if method in theirs else None]
        rows.append(row)
    header = ["Method", "10 × 10", "paper", "20 × 40", "paper", "100 × 100", "paper"]
    yield Table("Gómez et al.", header, rows, [""] * 7)


BENCHMARKS = [duran, muangwai, muangwai_sizes, gomez]
