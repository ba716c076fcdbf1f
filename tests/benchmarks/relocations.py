"""Starting from today's floor: proofs, a sweep, and the search against a greedy planner."""

import math
import resource
import time
from collections import Counter

from loky import ProcessPoolExecutor

import cfp
from benchmarks.copies import generated, job_shop
from benchmarks.plants import real_shop, solved
from cfp.core.plant.plant import copy_count
from cfp.core.run import usable_cores
from cfp.core.table import Table
from support.data import DATA
from support.floors import check_result, least_moved, random_families, random_floor
from support.greedy import greedy_cells


def statuses_of(case):
    least = least_moved(case)
    results = {method: case.solve(method) for method in ("auto", "colgen", "milp")}
    for result in results.values():
        check_result(case, result, least, is_exact=True)
    return [(method, result.status) for method, result in results.items()]


def tiny_floors():
    """Stops at the first result that differs from exhaustive search."""
    for title, draw in (("places", random_floor), ("part families", random_families)):
        with ProcessPoolExecutor(usable_cores()) as pool:
            found = pool.map(statuses_of, map(draw, range(1000)), chunksize=20)
            counts = Counter(pair for pairs in found for pair in pairs)
        rows = [[*key, count] for key, count in sorted(counts.items())]
        yield Table(f"1,000 tiny plants with {title}", ["Method", "Status", "Plants"], rows)


def relocations():
    demo, shop, jobs = cfp.read_plant("demo-plant"), real_shop(), job_shop("bel00", 8)
    cases = [(demo, n) for n in (0, 1, 2, 4, 6, 8, None)]
    cases += [*((shop, n) for n in (0, 1, 2, 3, 5, 8, None)), (jobs, 3), (jobs, 10)]
    solved(demo, 8, relocate=1, method="colgen")
    rows = []
    for plant, relocate in cases:
        result = solved(plant, 8, relocate=relocate, time_limit=60)
        allowed = "any" if relocate is None else str(relocate)
        rows.append([plant.name, allowed, result.value, result.gap, result.seconds])
    header = ["Plant", "Relocations", "Moved", "Gap", "Seconds"]
    yield Table("Relocations under auto", header, rows, ["", "", ",.2f", ".2%", ".1f"])
    began = time.perf_counter()
    sweep = cfp.sweep_plant(shop, "relocate", range(9), limits=cfp.Limits(max_machines=8))
    proofs = sum(result.status == "optimal" for result in sweep.results.values())
    row = [proofs, sweep.knee, time.perf_counter() - began]
    yield Table("The real shop, 0 to 8", ["Proven", "Knee", "Seconds"], [row], ["", "", ".1f"])


def well_loaded(name):
    """Equal hours, and the copies that keep each machine within 90% of them: about 12 more."""
    if name == "bel00":
        return cfp.read_plant(DATA / "plants" / "bel00.txt", DATA / "plants" / "bel00-hours.csv")
    plant = job_shop(name, 0).to_dict()
    work = Counter()
    for part in plant["parts"]:
        for step in part["routes"][0]:
            work.update({machine: hours * part["volume"] for machine, hours in step.items()})
    share = sum(work.values()) / 20
    for machine, hours in work.items():
        plant["machines"][machine] = {"count": math.ceil(hours / share) or 1, "hours": share / 0.9}
    return cfp.read_plant(plant)


def hours():
    cases = [("bel00", n) for n in (3, 5, 15, None)] + [("bel04", 3), ("bel14", 5)]
    solved(cfp.read_plant("demo-plant"), 8, relocate=1, method="colgen")
    rows = []
    for name, relocate in cases:
        plant = well_loaded(name)
        result = solved(plant, 8, relocate=relocate, time_limit=60)
        allowed = "any" if relocate is None else str(relocate)
        rows.append([name, copy_count(plant), allowed, result.value, result.gap, result.seconds])
    header = ["Plant", "Machines", "Relocations", "Moved", "Gap", "Seconds"]
    yield Table("Where hours bind", header, rows, ["", "", "", ",.1f", ".2%", ".1f"])


def large_run():
    plant = generated(300, 1)
    solved(generated(30, 1), 10, method="search", relocate=3, time_limit=1)
    began = time.perf_counter()
    result = solved(plant, 10, method="search", relocate=20, time_limit=30)
    taken, memory = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    greedy = cfp.evaluate(plant, greedy_cells(plant, 10, 20)).value
    return [result.baseline.value, greedy, result.value, taken, memory // 1024]


def large_relocation():
    with ProcessPoolExecutor(1) as fresh:
        row = fresh.submit(large_run).result()
    header = ["Today", "Greedy", "Search", "Seconds", "MB"]
    yield Table("20 relocations among 300 machines", header, [row], [*[",.0f"] * 3, ".1f"])


BENCHMARKS = [tiny_floors, relocations, hours, large_relocation]
