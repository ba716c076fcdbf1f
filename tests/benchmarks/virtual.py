"""Virtual cells: the paper's GA, our improvement and the model, each against the bound."""

import json
import subprocess
import sys
from pathlib import Path
from statistics import fmean

from loky import ProcessPoolExecutor

import cfp
from cfp.core.run import usable_cores
from cfp.core.table import Table

RUNS = {
    "ga": {"method": "ga"},
    "search, 10 s": {"method": "search", "time_limit": 10},
    "milp cold, 20 s": {"method": "milp", "start": "none", "time_limit": 20},
    "milp warm, 20 s": {"method": "milp", "time_limit": 20},
    "auto, 10 s": {"time_limit": 10},
}


def runs_on(size, seed):
    shop = cfp.instances.virtual_shop(size, seed=seed)
    return [cfp.solve_virtual(shop, threads=1, **options) for options in RUNS.values()]


def virtual():
    """Each run has one core, and the shops share the machine."""
    rows = []
    with ProcessPoolExecutor(usable_cores()) as pool:
        sizes = {
            size: pool.map(runs_on, [size] * 5, range(5)) for size in ("small", "medium", "large")
        }
        for size, shops in ((size, list(results)) for size, results in sizes.items()):
            bounds = [min(r.bound for r in results if r.bound is not None) for results in shops]
            for name, results in zip(RUNS, zip(*shops, strict=True), strict=True):
                gaps = [1 - r.value / bound for r, bound in zip(results, bounds, strict=True)]
                proven = sum(result.status == "optimal" for result in results)
                taken = sum(r.start.taken is True for r in results) if results[0].start else None
                seconds = max(result.seconds for result in results)
                rows.append([size, name, fmean(gaps), max(gaps), proven, seconds, taken])
    header = ["Size", "Method", "Mean gap", "Worst gap", "Proven", "Slowest (s)", "Starts taken"]
    yield Table("Virtual cells", header, rows, ["", "", ".2%", ".2%", "", ".1f"])


def by_cp_sat(shop, seconds):
    command = [sys.executable, "-I", Path(__file__).with_name("cp_sat.py"), str(seconds)]
    done = subprocess.run(
        command, input=json.dumps(shop), capture_output=True, text=True, check=True
    )
    return list(map(float, done.stdout.split()))


def virtual_gaps():
    """On other seeds than the search was tuned on."""
    rows = []
    for size, count, seconds in (("medium", 10, 4), ("large", 3, 60)):
        shops = [cfp.instances.virtual_shop(size, seed=100 + n) for n in range(count)]
        gaps = [cfp.solve_virtual(shop, time_limit=seconds).gap for shop in shops]
        rows.append(
            [size, count, seconds, sum(gap <= 0.001 for gap in gaps), fmean(gaps), max(gaps)]
        )
    header = ["Size", "Shops", "Limit (s)", "Within 0.1%", "Mean gap", "Worst gap"]
    yield Table("auto on both cores", header, rows, ["", "", "", "", ".3%", ".3%"])


def virtual_against_cp_sat():
    rows = []
    for size, seed in (("medium", 0), ("medium", 4), ("large", 0), ("large", 1)):
        shop = cfp.instances.virtual_shop(size, seed=seed)
        ours = cfp.solve_virtual(shop, time_limit=30)
        value, bound = by_cp_sat(shop, 30)
        rows.append([f"{size}, {seed}", ours.value, value, ours.bound, bound])
    header = ["Shop", "Our plan", "CP-SAT's", "Our bound", "CP-SAT's"]
    yield Table("Beside CP-SAT at 30 s", header, rows, ["", *[",.1f"] * 4])


BENCHMARKS = [virtual, virtual_gaps, virtual_against_cp_sat]
