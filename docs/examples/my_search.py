"""A new heuristic against the published ones, and as the start of Elbenani's model.

Run this file, or: cfp compare classic --methods lsa,hybrid,my_search.py:my_search
"""

import numpy as np

import cfp


def my_search(task, *, tries: int = 200):
    """From random groups of machines, let parts and machines follow each other in turn."""
    ones = task.instance.matrix.toarray()
    random = np.random.default_rng(task.seed)
    fewest = task.limits.min_cells
    most = task.limits.max_cells or max(fewest, min(ones.shape) // 2)
    ratio = 0.5
    for _ in range(tries):
        cells = np.eye(random.integers(fewest, most + 1))
        machine_cell = random.integers(len(cells), size=len(ones))
        # A one inside a cell earns 1, and a void costs the efficacy that is to be beaten.
        scores = ones - ratio * (1 - ones)
        for _ in range(5):
            part_cell = (scores.T @ cells[machine_cell]).argmax(axis=1)
            machine_cell = (scores @ cells[part_cell]).argmax(axis=1)
            ratio = task.offer(cfp.Solution(task.instance, machine_cell, part_cell)) or ratio
        if task.over:
            return


if __name__ == "__main__":
    instances = [cfp.instances.planted(12, 24, 4, within=0.7, seed=seed)[0] for seed in range(3)]
    limits = cfp.Limits(min_cells=4, max_cells=4)
    methods = ["lsa", "hybrid", my_search, "my_search:tries=5"]
    comparison = cfp.compare(instances, methods, runs=3, limits=limits)
    print(comparison)
    comparison.save("table.tex")
    comparison.save_figure("times.pdf", "time-to-target", target_gap=0.01)

    result = cfp.solve(instances[0], method="milp", start=my_search, limits=limits, time_limit=5)
    print(result.start, result.status, result.value, result.bound)
