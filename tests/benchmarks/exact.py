"""Proofs: column generation, the compact models, and what a warm start is worth."""

from statistics import fmean, geometric_mean

import cfp
from cfp.core.table import Table
from support.data import CLASSIC, DATA, boctor, classic, limits_of, optimum


def summary(name, results, optima):
    proven = sum(
        r.status == "optimal" and r.value == best for r, best in zip(results, optima, strict=True)
    )
    slowest = max(results, key=lambda result: result.seconds)
    total = sum(result.seconds for result in results)
    return [name, f"{proven} of {len(results)}", total, slowest.instance.name, slowest.seconds]


SUMMARY = ["Cases", "Proven", "All (s)", "Slowest", "Its time (s)"], ["", "", ".1f", "", ".1f"]


def proofs():
    rows = []
    for case in ("free", "residual", "paper_cells", "sized"):
        results = [cfp.solve(classic(n), limits=limits_of(n, case), time_limit=60) for n in CLASSIC]
        rows.append(summary(f"Classic, {case}", results, [optimum(n, case) for n in CLASSIC]))
    names = [f"b{number:02}" for number in range(1, 33)]
    results = [cfp.solve(cfp.read(DATA / "set-b" / f"{name}.txt")) for name in names]
    rows.append(summary("Set B", results, list(map(optimum, names))))
    instances, optima = zip(*boctor(), strict=True)
    rows.append(summary("Boctor", list(map(cfp.solve, instances)), optima))
    yield Table("auto", SUMMARY[0], rows, SUMMARY[1])


def milp():
    small = CLASSIC[:11]
    results = [
        cfp.solve(classic(n), method="milp", limits=limits_of(n, "paper_cells")) for n in small
    ]
    rows = [summary("a01 to a11", results, [optimum(n, "paper_cells") for n in small])]
    instances, optima = zip(*boctor(), strict=True)
    rows.append(summary("Boctor", [cfp.solve(i, method="milp") for i in instances], optima))
    yield Table("milp", SUMMARY[0], rows, SUMMARY[1])


def against_two_index():
    """HiGHS works on one core, so the baseline's runs share the machine, one a core."""
    instances = list(map(classic, CLASSIC))
    ours = {instance.name: cfp.solve(instance).seconds for instance in instances}
    runs = cfp.compare(instances, ["two-index"], time_limit=30, bound=False).runs
    assert all(run.value <= optimum(run.instance) <= (run.bound or 1) for run in runs)
    proofs = [run.seconds for run in runs if run.status == "optimal"]
    slow = {r.instance: r.seconds if r.status == "optimal" else 30 for r in runs if r.seconds > 5}
    ratio = geometric_mean(seconds / ours[name] for name, seconds in slow.items())
    row = [sum(seconds <= 15 for seconds in proofs), len(proofs), len(slow), ratio]
    header = [
        "two-index proves in 15 s",
        "In 30 s",
        "Takes over 5 s",
        "On those, auto is faster by",
    ]
    yield Table("auto against two-index", header, [row], ["", "", "", ".0f"])


def warm_start():
    classics = {name: classic(name) for name in ("a09", "a14", "a17", "a20", "a21", "a24")}
    at_paper = {name: limits_of(name, "paper_cells") for name in classics}
    rows = []
    for model, method, instances, limits in (
        ("Elbenani", "milp", classics, at_paper),
        ("Durán", "milp", [instance for instance, _ in boctor()][5::9], None),
        ("two-index", "two-index", classics, None),
    ):
        for start in ("none", "search"):
            options = {"limits": limits, "start": start, "time_limit": 15, "bound": False}
            summaries = cfp.compare(instances, [method], **options).summaries
            proven = f"{sum(each.proven for each in summaries)} of {len(summaries)}"
            gap = fmean(1 if each.gap is None else each.gap for each in summaries)
            rows.append([model, start, proven, fmean(each.seconds for each in summaries), gap])
    header = ["Model", "Start", "Proven in 15 s", "Mean time (s)", "Mean gap"]
    yield Table("Warm starts", header, rows, ["", "", "", ".1f", ".1%"])


def solvers():
    """Elbenani's model at his cell counts, on each free solver, beside `auto`."""
    instances = {name: classic(name) for name in CLASSIC}
    limits = {name: limits_of(name, "paper_cells") for name in CLASSIC}
    methods = ["auto", "milp:solver=highs/scip/cbc:start=search/none"]
    compared = cfp.compare(instances, methods, limits=limits, time_limit=5)
    assert not [run.error for run in compared.runs if run.error]
    rows = []
    for method in dict.fromkeys(run.method for run in compared.runs):
        own = [each for each in compared.summaries if each.method == method]
        counts = [sum(each.proven for each in own), sum(each.hit_rate == 1 for each in own)]
        gap = fmean(1 if each.gap is None else each.gap for each in own)
        rows.append([method, *counts, gap, fmean(each.seconds for each in own)])
    header = ["Method", "Proven in 5 s", "At the optimum", "Its own mean gap", "Mean time (s)"]
    yield Table("Solvers on the classics", header, rows, ["", "", "", ".1%", ".2f"])


def bel00():
    instance = cfp.read(DATA / "plants" / "bel00.txt")
    options = {"method": "search", "params": {"target": 0.4045}, "time_limit": 10}
    searches = [cfp.solve(instance, seed=seed, **options) for seed in range(10)]
    proofs = [cfp.solve(instance, seed=seed, time_limit=120) for seed in range(3)]
    row = [f"{sum(r.value >= 0.4045 for r in searches)} of 10", max(r.seconds for r in searches)]
    row += [
        min(r.value for r in proofs),
        max(r.gap for r in proofs),
        max(r.seconds for r in proofs),
    ]
    header = ["search reaches 0.4045", "Slowest (s)", "auto, 3 seeds", "Worst gap", "Slowest (s)"]
    yield Table("bel00", header, [row], ["", ".2f", ".6f", ".2%", ".1f"])


BENCHMARKS = [proofs, milp, against_two_index, warm_start, solvers, bel00]
