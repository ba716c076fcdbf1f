"""A relaxation of the goal program whose cells are chosen among patterns, not numbered.

Where cell limits bind, the goal program's own bound is weak. This one ignores sharing, lets one
machine of a type serve a whole cell, and charges a full setup once for each family, machine type
and worker, however many cells they meet in. Its solutions are often feasible plans too.
"""

from collections import defaultdict
from typing import Any

import pyomo.environ as pyo

from cfp.core.virtual.plan import Goals, Operation, Plan, cell_for, goals_of, in_order
from cfp.core.virtual.problem import VirtualProblem, VirtualRun
from cfp.core.virtual.shop import Shop
from cfp.models.mip.compiling import Model, Values
from cfp.models.mip.solving import solve_mip
from cfp.models.virtual.cell_patterns import Pattern, patterns_of
from cfp.models.virtual.digits import Digits, WeightedVariable
from cfp.models.virtual.nomden import hours_unit


def solve(run: VirtualRun, problem: VirtualProblem) -> None:
    """Choose jobs as if operations could be split. If whole ones do not fit, bar that choice."""
    shop = problem.shop
    patterns = patterns_of(problem.shop, problem.shop.possible_jobs)
    if not patterns:
        run.prove_no_better()
        return
    model = _build(shop, patterns, pyo.UnitInterval)
    chosen = list[str]()
    work = Digits([WeightedVariable(shop.jobs[i].work, done) for i, done in model.done.items()])
    model.objective = pyo.Objective(expr=work.expression, sense=pyo.maximize)
    model.cuts = pyo.ConstraintList()
    assert run.best is not None
    known = goals_of(shop, run.best).work
    # Only choices with more work than the best plan's can raise the bound.
    model.cuts.add(work.expression >= known // work.unit + 1)

    def prove(bound: float) -> None:
        run.prove(problem.ranking(Goals(work=max(known, work.bound(bound)))))

    def choose(values: Values) -> None:
        chosen[:] = [job for job, done in model.done.items() if values(done) > 0.5]

    while not run.over:
        outcome = solve_mip(model, run, choose, prove)
        if outcome.bound is None:
            prove(0)
        if outcome.bound is None or not outcome.finished or _may_fit(run, shop, chosen):
            return
        model.cuts.add(sum(model.done[job] for job in chosen) <= len(chosen) - 1)


def _may_fit(run: VirtualRun, shop: Shop, jobs: list[str]) -> bool:
    """False if it is proven that these jobs cannot all be done."""
    if not jobs:
        return True
    patterns = patterns_of(shop, jobs)
    if set(jobs) - {job for pattern in patterns for job in pattern.jobs}:
        return False
    model = _build(shop, patterns, pyo.Binary)
    model.done.setlb(1)
    model.objective = pyo.Objective(expr=sum(model.z.values()))

    def offer(values: Values) -> None:
        run.offer(_plan(shop, model, patterns, values))

    # Any solution settles the question, so the gap is as wide as can be.
    return solve_mip(model, run, offer, lambda _: None, gap=1e9).bound is not None


def _build(shop: Shop, patterns: list[Pattern], shares: Any) -> Model:
    """chosen: a pattern is a cell. x: a team has a job. y and z are as in the goal program."""
    hosts = defaultdict(list)
    teams = defaultdict(list)
    for number, pattern in enumerate(patterns):
        for job in sorted(pattern.jobs):
            hosts[job, " ".join(map(repr, pattern.team))].append(number)
    for job, team in hosts:
        for worker in (None, *patterns[hosts[job, team][0]].team):
            teams[job, worker].append(team)
    jobs = [job for job in shop.possible_jobs if (job, None) in teams]
    operations = [(i, t) for i in jobs for t in shop.jobs[i].times]
    tasks = [(i, t, k) for i, t in operations for k in shop.skilled[t]]
    model = pyo.ConcreteModel("cell_patterns")
    model.chosen = pyo.Var(range(len(patterns)), domain=pyo.Binary)
    model.done = pyo.Var(jobs, domain=pyo.Binary)
    model.x = pyo.Var(list(hosts), domain=shares)
    model.y = pyo.Var(tasks, domain=shares)
    model.z = pyo.Var(
        [*dict.fromkeys((shop.jobs[i].family, t, k) for i, t, k in tasks)], bounds=(0, 1)
    )
    model.number_of_cells = pyo.Constraint(expr=sum(model.chosen.values()) <= shop.cells)
    model.job_has_one_team = pyo.Constraint(
        jobs, rule=lambda m, i: sum(m.x[i, team] for team in teams[i, None]) == m.done[i]
    )
    model.team_needs_a_pattern = pyo.Constraint(
        list(hosts),
        rule=lambda m, i, team: m.x[i, team] <= sum(m.chosen[n] for n in hosts[i, team]),
    )
    model.operation_has_one_worker = pyo.Constraint(
        operations, rule=lambda m, i, t: sum(m.y[i, t, k] for k in shop.skilled[t]) == m.done[i]
    )
    model.worker_belongs_to_team = pyo.Constraint(
        tasks, rule=lambda m, i, t, k: m.y[i, t, k] <= sum(m.x[i, team] for team in teams[i, k])
    )
    model.operation_needs_setup = pyo.Constraint(
        tasks, rule=lambda m, i, t, k: m.y[i, t, k] <= m.z[shop.jobs[i].family, t, k]
    )
    _limit_hours(shop, model)
    return model


def _limit_hours(shop: Shop, model: Model) -> None:
    factor = min(shop.setup_factors)
    unit = hours_unit(shop)
    period = float(shop.period / unit)
    by_worker = defaultdict(list)
    by_machine = defaultdict(list)

    def book(machine: str, worker: str, time: Any, variable: Model) -> None:
        by_worker[worker].append(float(time / unit) * variable)
        by_machine[machine].append(float(time / unit) * variable)

    for (i, t, k), y in model.y.items():
        book(t, k, shop.jobs[i].times[t] + factor * shop.setup(i, t), y)
    for (f, t, k), z in model.z.items():
        book(t, k, (1 - factor) * shop.setups[f].get(t, 0), z)
    model.worker_hours = pyo.Constraint(
        list(by_worker), rule=lambda _, k: sum(by_worker[k]) <= float(shop.hours_of(k) / unit)
    )
    model.real_machine_hours = pyo.Constraint(
        [] if shop.buy_machines else list(by_machine),
        rule=lambda _, t: sum(by_machine[t]) <= period * shop.machines[t],
    )


def _plan(shop: Shop, model: Model, patterns: list[Pattern], values: Values) -> Plan:
    chosen = [
        p for p, flag in zip(patterns, model.chosen.values(), strict=True) if values(flag) > 0.5
    ]
    operations = defaultdict(list)
    members = defaultdict(list)
    for task, y in model.y.items():
        if values(y) > 0.5:
            operations[task[0]].append(Operation(*task))
    for job, steps in operations.items():
        team = {step.worker for step in steps}
        members[next((p for p in chosen if job in p.jobs and team <= set(p.team)), None)].append(
            job
        )
    cells = [cell_for(shop, js, (o for j in js for o in operations[j])) for js in members.values()]
    return in_order(shop, cells)
