"""Virtual cells: the paper's GA, our improvement and the model, each against the bound."""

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
    "auto, 60 s": {"time_limit": 60},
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


BENCHMARKS = [virtual]
