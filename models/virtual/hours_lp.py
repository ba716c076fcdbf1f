"""A quick bound on the work of any shop, from the hours of its machines and its skilled workers.

    maximise   Σ work_i x_i,    0 ≤ x ≤ 1,    y ≥ 0
    skills     Σ_i t_im x_i ≤ Σ_l y_ml,    over the skilled l    (price u_m)
    machines   Σ_i t_im x_i ≤ R θ_m                             (price v_m)
    workers    Σ_m y_ml ≤ R_l

Here t_im includes the least setup. Only the prices are taken from the solver. With any prices of 0
or more, Σ_l R_l max_m u_m + Σ_m R θ_m v_m + Σ_i max(0, work_i − Σ_m t_im (u_m + v_m)) is a bound,
and it is summed exactly.
"""

from fractions import Fraction

import highspy
import numpy as np

from cfp.core.numbers import common_step
from cfp.core.virtual.plan import Goals
from cfp.core.virtual.problem import VirtualProblem, VirtualRun
from cfp.core.virtual.shop import SLACK, Shop
from cfp.models.raw_highs import new_highs, run_highs

# By job, and then by machine type.
Times = dict[str, dict[str, Fraction]]


def bound_by_hours(problem: VirtualProblem, run: VirtualRun) -> None:
    shop = problem.shop
    factor = min(shop.setup_factors)
    times = {
        job: {m: time + factor * shop.setup(job, m) for m, time in shop.jobs[job].times.items()}
        for job in shop.possible_jobs
    }
    of_skills, of_machines = _prices(shop, times)
    hours = Fraction(0)
    for worker, skills in shop.workers.items():
        hours += shop.hours_of(worker) * max((of_skills[m] for m in skills), default=Fraction(0))
    for machine, count in shop.machines.items():
        hours += shop.period * count * of_machines[machine]
    most = hours * (1 + SLACK)
    for job, own in times.items():
        paid = sum(time * (of_skills[m] + of_machines[m]) for m, time in own.items())
        most += max(shop.jobs[job].work - paid, Fraction(0))
    step = common_step(shop.jobs[job].work for job in times)
    run.prove(problem.ranking(Goals(work=most // step * step)))


def _prices(shop: Shop, times: Times) -> tuple[dict[str, Fraction], dict[str, Fraction]]:
    """The LP counts in periods."""
    types = {machine: row for row, machine in enumerate(shop.machines)}
    highs = new_highs(1)
    limits = [0.0] * len(types)
    limits += [np.inf if shop.buy_machines else count for count in shop.machines.values()]
    limits += [float(shop.hours_of(worker) / shop.period) for worker in shop.workers]
    for limit in limits:
        highs.addRow(-np.inf, limit, 0, [], [])
    for job, own in times.items():
        rows = [types[m] + offset for offset in (0, len(types)) for m in own]
        shares = [float(time / shop.period) for time in own.values()] * 2
        highs.addCol(float(shop.jobs[job].work / shop.period), 0, 1, len(rows), rows, shares)
    for row, skills in enumerate(shop.workers.values(), 2 * len(types)):
        for machine in skills:
            highs.addCol(0, 0, np.inf, 2, [types[machine], row], [-1, 1])
    highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
    run_highs(highs)
    prices = list(map(Fraction, np.nan_to_num(highs.getSolution().row_dual).clip(0).tolist()))
    of_machines = {
        m: prices[len(types) + row] * (not shop.buy_machines) for m, row in types.items()
    }
    return {machine: prices[row] for machine, row in types.items()}, of_machines
