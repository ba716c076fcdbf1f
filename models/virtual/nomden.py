"""Nomden's goal program for virtual cells, in our reading of Muangwai and Khanongnuch's reprint.

For jobs i, machine types m with θ_m copies, workers l with R_l hours, cells c and the period R,
let H_clm be the hours of run and setup that worker l spends on type m in cell c:

    maximise   Π1 Σ t_im x_ic − Σ Π2_m v_m − Σ Π3_l s_l
    jobs       Σ_c x_ic ≤ 1,    Σ_l y_iclm = x_ic,    y_iclm ≤ w_lc,    y_iclm ≤ z_fclm
    hours      Σ_cm H_clm ≤ R_l,    Σ_l H_clm ≤ R nn_mc
    sharing    v_m ≥ Σ_c nn_mc − θ_m,    s_l ≥ Σ_c w_lc − 1

docs/virtual-cells.md gives the whole model, and each departure from the printed one.
"""

from collections import defaultdict
from fractions import Fraction

import pyomo.environ as pyo

from cfp.core.numbers import common_step
from cfp.core.virtual.plan import Goals, Operation, Plan, cell_for, in_order, loads
from cfp.core.virtual.problem import VirtualProblem
from cfp.core.virtual.shop import Shop, fits
from cfp.models.mip.compiling import Model, Values
from cfp.models.virtual.digits import LARGEST_COEFFICIENT, WeightedVariable


class Nomden:
    """x: a job is in a cell. y: a worker does its operation there. z: so a setup is due.

    w: a worker is in a cell. nn: the machines of a type there. v and s: what is shared.
    """

    def __init__(self, problem: VirtualProblem) -> None:
        self.problem = problem
        self.shop = problem.shop
        shop = self.shop
        jobs = self.shop.possible_jobs
        self.model = model = pyo.ConcreteModel("nomden")
        model.jobs = pyo.Set(initialize=jobs)
        model.workers = pyo.Set(initialize=list(shop.workers))
        model.machines = pyo.Set(initialize=list(shop.machines))
        model.cells = pyo.RangeSet(0, max(1, min(shop.cells, len(jobs))) - 1)
        operations = [(i, m) for i in jobs for m in shop.jobs[i].times]
        tasks = [(i, m, worker) for i, m in operations for worker in shop.skilled[m]]
        # A batch is the jobs of one family that one worker may do on one machine type.
        self.batches: dict[tuple[str, str, str], list[str]] = defaultdict(list)
        for i, m, worker in tasks:
            self.batches[shop.jobs[i].family, m, worker].append(i)
        model.operations = pyo.Set(initialize=operations, dimen=2)
        model.tasks = pyo.Set(initialize=tasks, dimen=3)
        model.batches = pyo.Set(initialize=list(self.batches), dimen=3)
        model.x = pyo.Var(model.jobs, model.cells, domain=pyo.Binary)
        model.y = pyo.Var(model.tasks, model.cells, domain=pyo.Binary)
        model.z = pyo.Var(model.batches, model.cells, domain=pyo.Binary)
        model.w = pyo.Var(model.workers, model.cells, domain=pyo.Binary)
        model.nn = pyo.Var(model.machines, model.cells, domain=pyo.NonNegativeIntegers)
        model.v = pyo.Var(model.machines, domain=pyo.NonNegativeIntegers)
        model.s = pyo.Var(model.workers, domain=pyo.NonNegativeIntegers)
        self._assign_operations()
        self._count_setups()
        self._limit_hours()
        self._limit_cells()
        self._set_goals()

    def _assign_operations(self) -> None:
        model = self.model
        shop = self.shop
        jobs = self.shop.possible_jobs
        model.job_in_one_cell = pyo.Constraint(
            model.jobs, rule=lambda m, i: sum(m.x[i, c] for c in m.cells) <= 1
        )
        model.operation_has_one_worker = pyo.Constraint(
            model.operations,
            model.cells,
            rule=lambda m, i, t, c: sum(m.y[i, t, k, c] for k in shop.skilled[t]) == m.x[i, c],
        )
        model.worker_belongs_to_cell = pyo.Constraint(
            model.tasks, model.cells, rule=lambda m, i, t, k, c: m.y[i, t, k, c] <= m.w[k, c]
        )
        model.operation_needs_a_machine = pyo.Constraint(
            model.operations, model.cells, rule=lambda m, i, t, c: m.x[i, c] <= m.nn[t, c]
        )
        model.cells_ordered_by_first_job = pyo.Constraint(
            range(len(jobs)),
            range(1, len(model.cells)),
            rule=lambda m, n, c: m.x[jobs[n], c] <= sum(m.x[i, c - 1] for i in jobs[:n]),
        )

    def _count_setups(self) -> None:
        """`repeats` are a batch's jobs after its first, booked under the cell's size."""
        model = self.model
        shop = self.shop
        sizes = range(1, min(len(shop.setup_factors), self._most_workers) + 1)
        model.sizes = pyo.Set(initialize=sizes)
        model.has_size = pyo.Var(model.sizes, model.cells, domain=pyo.Binary)
        model.repeats = pyo.Var(
            model.batches, model.cells, model.sizes, domain=pyo.NonNegativeReals
        )
        model.operation_needs_setup = pyo.Constraint(
            model.tasks,
            model.cells,
            rule=lambda m, i, t, k, c: m.y[i, t, k, c] <= m.z[shop.jobs[i].family, t, k, c],
        )
        model.later_jobs_repeat_the_setup = pyo.Constraint(
            model.batches,
            model.cells,
            rule=lambda m, f, t, k, c: (
                m.z[f, t, k, c] + sum(m.repeats[f, t, k, c, n] for n in sizes)
                == sum(m.y[i, t, k, c] for i in self.batches[f, t, k])
            ),
        )
        if len(sizes) == 1:
            return
        model.repeats_follow_cell_size = pyo.Constraint(
            model.batches,
            model.cells,
            model.sizes,
            rule=lambda m, f, t, k, c, n: (
                m.repeats[f, t, k, c, n] <= (len(self.batches[f, t, k]) - 1) * m.has_size[n, c]
            ),
        )
        model.cell_has_one_size = pyo.Constraint(
            model.cells, rule=lambda m, c: sum(m.has_size[n, c] for n in sizes) <= 1
        )
        model.size_is_at_most_the_workers = pyo.Constraint(
            model.cells,
            rule=lambda m, c: sum(n * m.has_size[n, c] for n in sizes) <= self._staff(c),
        )
        # The last size also stands for all larger ones.
        reach = {n: n for n in sizes} | {sizes[-1]: self._most_workers}
        model.size_is_at_least_the_workers = pyo.Constraint(
            model.cells,
            rule=lambda m, c: sum(reach[n] * m.has_size[n, c] for n in sizes) >= self._staff(c),
        )

    def _limit_hours(self) -> None:
        model = self.model
        shop = self.shop
        unit = hours_unit(self.shop)
        period = float(shop.period / unit)
        by_worker = defaultdict(list)
        by_machine = defaultdict(list)
        for (f, t, k), jobs in self.batches.items():
            setup = float(shop.setups[f].get(t, 0) / unit)
            for c in model.cells:
                setups = model.z[f, t, k, c] + sum(
                    float(shop.setup_factor(n)) * model.repeats[f, t, k, c, n] for n in model.sizes
                )
                work = sum(float(shop.jobs[i].times[t] / unit) * model.y[i, t, k, c] for i in jobs)
                by_worker[k].append(work + setup * setups)
                by_machine[t, c].append(by_worker[k][-1])
        used = list(dict.fromkeys(t for t, _ in by_machine))
        model.worker_hours = pyo.Constraint(
            list(by_worker), rule=lambda _, k: sum(by_worker[k]) <= float(shop.hours_of(k) / unit)
        )
        model.machine_hours = pyo.Constraint(
            used, model.cells, rule=lambda m, t, c: sum(by_machine[t, c]) <= period * m.nn[t, c]
        )
        model.real_machine_hours = pyo.Constraint(
            [] if shop.buy_machines else used,
            rule=lambda m, t: (
                sum(sum(by_machine[t, c]) for c in m.cells) <= period * shop.machines[t]
            ),
        )

    def _limit_cells(self) -> None:
        model = self.model
        most = self.shop.max_machines_per_cell or 0
        model.workers_per_cell = pyo.Constraint(
            model.cells, rule=lambda _, c: self._staff(c) <= self._most_workers
        )
        model.machines_per_cell = pyo.Constraint(
            model.cells if most else [],
            rule=lambda m, c: sum(m.nn[t, c] for t in m.machines) <= most,
        )

    def _set_goals(self) -> None:
        model = self.model
        shop = self.shop
        model.machines_shared = pyo.Constraint(
            model.machines,
            rule=lambda m, t: m.v[t] >= sum(m.nn[t, c] for c in m.cells) - shop.machines[t],
        )
        model.workers_shared = pyo.Constraint(
            model.workers, rule=lambda m, k: m.s[k] >= sum(m.w[k, c] for c in m.cells) - 1
        )
        most_machines = len(shop.workers) + len(model.cells)
        effects = [(Goals(work=shop.jobs[i].work), x, 1) for (i, _), x in model.x.items()]
        for t, v in model.v.items():
            effects.append((Goals(machines=shop.machine_weights[t]), v, most_machines))
        for k, s in model.s.items():
            effects.append((Goals(workers=shop.worker_weights[k]), s, len(model.cells)))
        ranked = [
            [WeightedVariable(weight, variable, most) for weight in self.problem.ranking(effect)]
            for effect, variable, most in effects
        ]
        # The terms of each entry of the checker's ranking.
        self.goals: list[list[WeightedVariable]] = list(map(list, zip(*ranked, strict=True)))
        first = sum(float(term.weight) * term.variable for term in self.goals[0] if term.weight)
        model.objective = pyo.Objective(expr=first, sense=pyo.maximize)
        model.barred = pyo.ConstraintList()

    def forbid_ruinous_sharing(self) -> None:
        """What costs more than all the work earns loses to the empty plan, and needs no digits."""
        earnings = self.problem.hours_bound()[0]
        for term in self.goals[0]:
            if -term.weight > earnings:
                term.variable.setub(0)
        self.goals[0] = [term for term in self.goals[0] if -term.weight <= earnings]

    @property
    def _most_workers(self) -> int:
        return min(self.shop.max_workers_per_cell or len(self.shop.workers), len(self.shop.workers))

    def _staff(self, cell: int) -> Model:
        return sum(self.model.w[k, cell] for k in self.model.workers)

    def set_start(self, plan: Plan) -> None:
        model = self.model
        shop = self.shop
        for variable in model.component_data_objects(pyo.Var):
            variable.value = 0
        for c, cell in enumerate(in_order(shop, plan.cells).cells):
            size = min(len(cell.workers), len(model.sizes))
            model.has_size[size, c].value = 1
            for job in cell.jobs:
                model.x[job, c].value = 1
            for worker in cell.workers:
                model.w[worker, c].value = 1
            for machine, count in cell.machines.items():
                model.nn[machine, c].value = count
            for job, machine, worker in cell.operations:
                batch = shop.jobs[job].family, machine, worker, c
                model.y[job, machine, worker, c].value = 1
                model.repeats[*batch, size].value += model.z[batch].value
                model.z[batch].value = 1
        self.set_sharing()

    def set_sharing(self) -> None:
        """From the values of `nn` and `w`."""
        model = self.model
        shop = self.shop
        for t, v in model.v.items():
            v.value = max(0, sum(model.nn[t, c].value for c in model.cells) - shop.machines[t])
        for k, s in model.s.items():
            s.value = max(0, sum(model.w[k, c].value for c in model.cells) - 1)

    def plan(self, values: Values) -> Plan:
        model = self.model
        cells = []
        for c in model.cells:
            jobs = [i for i in model.jobs if values(model.x[i, c]) > 0.5]
            operations = [Operation(*t) for t in model.tasks if values(model.y[*t, c]) > 0.5]
            # A worker with nothing to do matters only through the cell's setup factor.
            staff = [k for k in model.workers if values(model.w[k, c]) > 0.5]
            sized = len(model.sizes) > 1
            cells.append(cell_for(self.shop, jobs, operations, staff if sized else None))
        return in_order(self.shop, cells)

    def bar(self, values: Values) -> None:
        """Exclude a solution's plan; if it does not fit, also every plan that only adds to it."""
        model = self.model
        shop = self.shop
        plan = self.plan(values)
        hours = loads(shop, plan.cells, "worker")
        overworked = [worker for worker in hours if not fits(hours[worker], shop.hours_of(worker))][
            :1
        ]
        decisions = list(model.y.values())
        if self.problem.violations(plan):
            culprits = overworked or shop.workers
            decisions = [
                y for (_, _, k, _), y in model.y.items() if k in culprits and values(y) > 0.5
            ]
        if len(model.sizes) > 1:
            decisions += model.w.values()
        model.barred.add(sum(1 - d if values(d) > 0.5 else d for d in decisions) >= 1)


def hours_unit(shop: Shop) -> Fraction:
    """What the models count hours in, so that HiGHS's tolerances mean the same in every shop."""
    times = [time for job in shop.jobs.values() for time in job.times.values()]
    setups = [time for family in shop.setups.values() for time in family.values()]
    step = common_step([shop.period, *shop.worker_hours.values(), *times, *setups])
    return max(step, shop.period / LARGEST_COEFFICIENT)
