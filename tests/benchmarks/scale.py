"""Large instances, threads and deadlines."""

import subprocess
import sys
import time
from statistics import median

import numpy as np

import cfp
from cfp.core.table import Table
from cfp.methods import METHODS
from support.data import exactly


def timed(function, *arguments, **keywords):
    began = time.perf_counter()
    return function(*arguments, **keywords), time.perf_counter() - began


def python(script):
    return subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, text=True)


def against_spectral():
    from sklearn.cluster import SpectralCoclustering

    def trial(shape, within, between, seed):
        instance, design = cfp.instances.planted(*shape, within=within, between=between, seed=seed)
        planted, matrix = cfp.evaluate(instance, design).value, instance.matrix.astype(float)
        result, ours = timed(
            cfp.solve, instance, method="search", params={"target": planted + 1e-9}
        )
        assert result.value > planted
        if not matrix.sum(axis=0).all():
            return None  # the baseline fails on a part with no operation
        fit, baseline = timed(SpectralCoclustering(shape[2], random_state=seed).fit, matrix)
        theirs = cfp.evaluate(instance, cfp.Solution(instance, fit.row_labels_, fit.column_labels_))
        return instance.ones, planted, ours, theirs.value, baseline, baseline / ours

    rows = []
    for *shape, within, between in ((200, 2000, 20, 0.5, 0.02), (1000, 20_000, 50, 0.4, 0.004)):
        trials = list(filter(None, (trial(shape, within, between, seed) for seed in range(9))))
        rows.append([f"{shape[0]:,} × {shape[1]:,}", *map(median, zip(*trials, strict=True))])
    header = ["Planted", "Ones", "Its efficacy", "search beats it in (s)", "Spectral's efficacy"]
    formats = ["", "", ".4f", ".4f", ".4f", ".2f", ".0f"]
    yield Table("Against spectral co-clustering", [*header, "Its time (s)", "Ratio"], rows, formats)


def memory():
    script = """if True:
        import cfp, resource
        instance, design = cfp.instances.planted(5000, 200_000, 250, within=0.4, between=0.0004)
        result = cfp.solve(instance, time_limit=30)
        planted = cfp.evaluate(instance, design).value
        passed = next(p.seconds for p in result.trace if p.value > planted)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(instance.ones, planted, passed, result.value, result.bound, peak)"""
    row = list(map(float, python(script).communicate()[0].split()))
    header = ["Ones", "Planted", "Passed in (s)", "auto at 30 s", "Bound", "Peak memory (MB)"]
    yield Table("5,000 × 200,000", header, [row], [",.0f", ".4f", ".1f", ".4f", ".4f", ",.0f"])


def threads():
    """An iteration budget makes every run do the very same steps."""
    script = """if True:
        import cfp
        instance = cfp.instances.planted(200, 2000, 20, within=0.5, between=0.02)[0]
        result = cfp.solve(instance, method="search", threads={}, params=dict(iterations=120_000))
        print(result.effort["steps"] / result.seconds)"""

    def rate(*counts):
        processes = [python(script.format(count)) for count in counts]
        return sum(float(process.communicate()[0]) for process in processes)

    rates = np.median([[rate(1), rate(2), rate(1, 1)] for _ in range(5)], axis=0)
    header = ["One thread (steps/s)", "Two threads, ratio", "Two processes, ratio"]
    yield Table("Threads", header, [[rates[0], *rates[1:] / rates[0]]], [",.0f", ".2f", ".2f"])


def deadlines():
    """Each method near the largest size that it accepts."""
    sizes = {"auto": (5000, 200_000), "search": (5000, 200_000), "colgen": (1500, 10_000)}
    sizes |= {"milp": (40, 450), "two-index": (40, 400), "roc": (500, 5000)}
    sizes |= {"cga": (1000, 3000), "slc": (1000, 3000)}
    rows = []
    for method in METHODS["matrix"]:
        height, width = sizes.get(method, (1000, 20_000))
        visits = min(height // 4, 2_000_000 // width if height > 1500 else 45)
        instance = cfp.instances.planted(
            height, width, 4, within=visits / height, between=visits / height
        )[0]
        cfp.solve(cfp.read("demo"), method=method, time_limit=1)
        late = 0
        for limit, cells in (
            (0.2, None),
            (2, None),
            (2, 4),
            (2, 12 if method == "roc" else height),
        ):
            limits = exactly(cells) if cells and method != "two-index" else None
            seconds = timed(cfp.solve, instance, method=method, limits=limits, time_limit=limit)[1]
            late = max(late, seconds - limit)
        rows.append([method, f"{height:,} × {width:,}", late])
    yield Table("Deadlines", ["Method", "Size", "Longest overrun (s)"], rows, ["", "", ".2f"])


BENCHMARKS = [against_spectral, memory, threads, deadlines]
