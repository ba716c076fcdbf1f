"""Plants: proofs, the search against Mt-KaHyPar, and a large generated plant."""

import itertools
import resource
import time
from collections import Counter

from loky import ProcessPoolExecutor

import cfp
from cfp.core.run import usable_cores
from cfp.core.table import Table
from support.data import DATA
from support.plants import (
    ROUTE_CASES,
    check_result,
    least_moved,
    long_route_plant,
    random_plant,
    scattered_plant,
)


def solved(plant, size, **options):
    return cfp.solve_plant(plant, limits=cfp.Limits(max_machines=size), **options)


def real_shop():
    folder = DATA / "plants"
    return cfp.read_plant(folder / "production_log.csv", folder / "production_machines.csv")


def statuses_of(seed):
    case = random_plant(seed)
    least = least_moved(case)
    results = {method: case.solve(method) for method in ("auto", "colgen", "milp")}
    results["search"] = case.solve("search", params={"patience": 5})
    for method, result in results.items():
        check_result(case, result, least, method != "search")
    return [(method, result.status) for method, result in results.items()]


def tiny_plants():
    """Stops at the first result that differs from exhaustive search."""
    with ProcessPoolExecutor(usable_cores()) as pool:
        counts = Counter(itertools.chain(*pool.map(statuses_of, range(1000), chunksize=20)))
    rows = [[*key, count] for key, count in sorted(counts.items())]
    yield Table("1,000 tiny plants", ["Method", "Status", "Plants"], rows)


def plant_proofs():
    folder = DATA / "plants"
    log = folder / "production_log.csv"
    cases = [(cfp.read_plant(DATA / "routes" / f"{n}.csv"), size) for n, size, _ in ROUTE_CASES]
    cases += [(real_shop(), 8)]
    cases += [(cfp.read_plant(log), size) for size in range(4, 13)]
    cases += [
        (cfp.read_plant(folder / f"bel{n}.txt"), size)
        for n in ("00", "04", "14")
        for size in (8, 12)
    ]
    # Loads the kernels and Pyomo.
    for method in ("auto", "milp"):
        solved(*cases[0], method=method)
    rows = []
    for plant, size in cases:
        result = solved(plant, size, time_limit=60)
        rows.append(
            [plant.name, size, result.value, result.gap, result.seconds_to_best, result.seconds]
        )
    header = ["Plant", "Cell size", "Moved", "Gap", "Found (s)", "Ended (s)"]
    yield Table("Plants under auto", header, rows, ["", "", ",.2f", ".2%", ".2f", ".2f"])


def cut_by_mt_kahypar(plant, size):
    """The best of its presets, over three cell counts and five seeds."""
    import mtkahypar

    number, links = {name: n for n, name in enumerate(plant.machines)}, Counter()
    for part in plant.parts:
        for pair in itertools.pairwise(number[next(iter(step))] for step in part.routes[0]):
            links[tuple(sorted(pair))] += round(part.volume) * (pair[0] != pair[1])
    links, count, best = +links, len(number), float("inf")
    library, fewest = mtkahypar.initialize(usable_cores(), False), -(-count // size)
    presets = (mtkahypar.PresetType.QUALITY, mtkahypar.PresetType.HIGHEST_QUALITY)
    for preset, cells, seed in itertools.product(presets, range(fewest, fewest + 3), range(5)):
        mtkahypar.set_seed(seed)
        context = library.context_from_preset(preset)
        context.set_partitioning_parameters(cells, 0.0, mtkahypar.Objective.CUT)
        context.set_individual_target_block_weights([size] * cells)
        context.logging = False
        graph = library.create_graph(
            context, count, len(links), list(links), [1] * count, list(links.values())
        )
        cell_of = graph.partition(context).get_partition()
        if max(Counter(cell_of).values()) <= size:
            best = min(best, sum(w for (a, b), w in links.items() if cell_of[a] != cell_of[b]))
    return best


def plant_search():
    """Needs the `bench` extra."""
    folder, rows = DATA / "plants", []
    shop = real_shop()
    runs = [solved(shop, 8, method="search", seed=seed, time_limit=2) for seed in range(10)]
    row = [
        min(r.value for r in runs),
        max(r.value for r in runs),
        max(r.seconds_to_best for r in runs),
    ]
    yield Table(
        "Search for 2 s on the real shop, 10 seeds",
        ["Best", "Worst", "Slowest find (s)"],
        [row],
        [",.2f"] * 3,
    )
    for name, size in itertools.product(
        ("production_log.csv", "bel00.txt", "bel04.txt", "bel14.txt"), (8, 12)
    ):
        plant = cfp.read_plant(folder / name)
        worst = max(
            solved(plant, size, method="search", seed=seed, time_limit=1).value for seed in range(5)
        )
        theirs = cut_by_mt_kahypar(plant, size)
        rows.append([plant.name, size, worst, theirs, worst / theirs])
    header = ["Plant", "Cell size", "Search, worst of 5", "Mt-KaHyPar, best of 30", "Ratio"]
    yield Table("Search for 1 s", header, rows, ["", "", "", "", ".4f"])


def large_run(seed):
    plant, cells = cfp.instances.planted_plant(300, 10_000, seed=seed)
    result = solved(plant, 10, method="search", time_limit=30)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    planted = cfp.evaluate(plant, cells).value
    return [seed, result.value, planted, result.value / planted, result.seconds, megabytes]


def large_plant():
    rows = []
    for seed in range(3):
        with ProcessPoolExecutor(1) as fresh:
            rows.append(fresh.submit(large_run, seed).result())
    header = ["Seed", "Search", "Planted", "Ratio", "Seconds", "MB"]
    yield Table("300 machines, 10,000 parts", header, rows, ["", ",.0f", ",.0f", ".4f", ".1f"])


def limited_run(make, seconds):
    for method in ("auto", "colgen"):
        cfp.solve_plant("demo-plant", method=method, time_limit=1)
    plant = cfp.read_plant(make())
    began = time.perf_counter()
    result = cfp.solve_plant(plant, time_limit=seconds)
    taken, memory = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return [make.__name__, seconds, taken, result.status, bool(result.baseline), memory // 1024]


def awkward_plants():
    rows = []
    for case in itertools.product((scattered_plant, long_route_plant), (0, 3, 10)):
        with ProcessPoolExecutor(1) as fresh:
            rows.append(fresh.submit(limited_run, *case).result())
    header = ["Plant", "Limit (s)", "Taken (s)", "Status", "Has a baseline", "MB"]
    yield Table("Time limits and memory", header, rows, ["", "", ".1f"])


BENCHMARKS = [tiny_plants, plant_proofs, plant_search, large_plant, awkward_plants]
