"""What it costs a user's own method to offer a design."""

import time

import numpy as np

import cfp
from cfp.core.table import Table
from support.data import classic

COUNT = 20_000


def offers():
    """The baseline is the efficacy alone in NumPy, with no check of any limit."""
    instance = classic("a20")
    ones = instance.matrix.toarray() > 0
    random = np.random.default_rng(0)
    designs = [[random.integers(4, size=size) for size in instance.shape] for _ in range(COUNT)]
    microseconds = []

    def timed(work):
        began = time.perf_counter()
        for design in designs:
            work(*design)
        microseconds.append((time.perf_counter() - began) / COUNT * 1e6)

    def efficacy(machine_cell, part_cell):
        shared = machine_cell[:, None] == part_cell
        return (shared & ones).sum() / (shared | ones).sum()

    def offer_all(task):
        timed(lambda *design: task.offer(cfp.Solution(instance, *design)))

    cfp.solve(instance, method=offer_all)
    timed(efficacy)
    header = ["Build a Solution and offer it (µs)", "Efficacy alone (µs)", "Ratio"]
    row = [*microseconds, microseconds[0] / microseconds[1]]
    yield Table("An offer on a20", header, [row], [".1f"] * 3)


BENCHMARKS = (offers,)
