"""A quick bound on the work of any shop, from the hours of its machines and its skilled workers.

With t_im the run time and the least setup, and S_fm what a family's first job needs besides, the
hours on type m are h_m = Σ_i t_im x_i + Σ_f S_fm z_fm.

    maximise   Σ work_i x_i,    0 ≤ x, z ≤ 1,    y ≥ 0
    setups     x_i ≤ z_fm,    for each operation of job i in family f
    skills     h_m ≤ Σ_l y_ml,    over the skilled l
    machines   h_m ≤ R θ_m
    workers    Σ_m y_ml ≤ R_l

Only the prices of the first three are taken from the solver. With any prices of 0 or more, the
Lagrangian is a bound, and it is summed exactly.
"""

from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

import highspy
import numpy as np

from cfp.core.numbers import common_step
from cfp.core.virtual.plan import Goals
from cfp.core.virtual.problem import VirtualProblem, VirtualRun
from cfp.core.virtual.shop import SLACK, Shop
from cfp.models.raw_highs import new_highs, run_highs

# A row of the LP: its name, and the job, machine type or worker that it is for.
Row = tuple[str, ...]


class _Column(NamedTuple):
    """Of x or z. `uses` are by row."""

    work: Fraction
    uses: dict[Row, Fraction]


def bound_by_hours(problem: VirtualProblem, run: VirtualRun) -> None:
    shop = problem.shop
    columns = _columns(shop)
    prices = _prices(shop, columns)
    hours = Fraction(0)
    for worker, skills in shop.workers.items():
        dearest = max((prices["skills", machine] for machine in skills), default=Fraction(0))
        hours += shop.hours_of(worker) * dearest
    for machine, count in shop.machines.items():
        hours += shop.period * count * prices["machines", machine]
    most = hours * (1 + SLACK)
    for work, uses in columns:
        paid = sum(amount * prices[row] for row, amount in uses.items())
        most += max(work - paid, Fraction(0))
    step = common_step(shop.jobs[job].work for job in shop.possible_jobs)
    run.prove(problem.ranking(Goals(work=most // step * step)))


def _columns(shop: Shop) -> list[_Column]:
    """A row of setups is multiplied by the period, so that every row is in hours."""
    factor = min(shop.setup_factors)
    kinds = ("skills",) if shop.buy_machines else ("skills", "machines")
    columns = []
    setups = defaultdict[tuple[str, str], dict[Row, Fraction]](dict)
    for name in shop.possible_jobs:
        job = shop.jobs[name]
        uses: dict[Row, Fraction] = {}
        for machine, time in job.times.items():
            setup = shop.setup(name, machine)
            uses |= {(kind, machine): time + factor * setup for kind in kinds}
            if first := (1 - factor) * setup:
                uses["setups", name, machine] = shop.period
                setups[job.family, machine] |= {(kind, machine): first for kind in kinds}
                setups[job.family, machine]["setups", name, machine] = -shop.period
        columns.append(_Column(job.work, uses))
    return columns + [_Column(Fraction(0), uses) for uses in setups.values()]


def _prices(shop: Shop, columns: list[_Column]) -> dict[Row, Fraction]:
    """The LP counts in periods. A row that it lacks has the price 0."""
    limits: dict[Row, float] = {("skills", machine): 0.0 for machine in shop.machines}
    for row in (row for column in columns for row in column.uses):
        limits[row] = shop.machines[row[1]] if row[0] == "machines" else 0.0
    limits |= {("workers", w): float(shop.hours_of(w) / shop.period) for w in shop.workers}
    number = {row: place for place, row in enumerate(limits)}
    highs = new_highs(1)
    for limit in limits.values():
        highs.addRow(-np.inf, limit, 0, [], [])
    for work, uses in columns:
        shares = [float(amount / shop.period) for amount in uses.values()]
        highs.addCol(float(work / shop.period), 0, 1, len(uses), [*map(number.get, uses)], shares)
    for worker, skills in shop.workers.items():
        for machine in skills:
            rows = [number["skills", machine], number["workers", worker]]
            highs.addCol(0, 0, np.inf, 2, rows, [-1, 1])
    highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
    run_highs(highs)
    duals = np.nan_to_num(highs.getSolution().row_dual).clip(0).tolist()
    return defaultdict(Fraction, zip(limits, map(Fraction, duals), strict=True))
