"""The model of docs/virtual-cells.md for CP-SAT. From a shop's JSON to a value and a bound.

It is a program of its own, as OR-Tools and highspy each bring a HiGHS and cannot share a process.
It takes the generator's shops: whole times, and one setup factor and weights that are in tenths.
"""

import json
import sys
from collections import defaultdict

from ortools.sat.python import cp_model

TENTHS = 10
WORKERS = 8


def model_of(shop):
    model = cp_model.CpModel()
    cells, period = range(shop["cells"]), TENTHS * shop["period"]
    factor = round(TENTHS * shop["setup_factor"])
    weights = {goal: round(TENTHS * weight) for goal, weight in shop["weights"].items()}
    most = shop["max_machines_per_cell"]
    member = {(w, c): model.new_bool_var("") for w in shop["workers"] for c in cells}
    count = {(m, c): model.new_int_var(0, most, "") for m in shop["machines"] for c in cells}
    batches, by_worker, by_machine, value = (
        defaultdict(list),
        defaultdict(list),
        defaultdict(list),
        [],
    )

    def book(machine, worker, cell, hours):
        by_worker[worker].append(hours)
        by_machine[machine, cell].append(hours)

    for job in shop["jobs"].values():
        is_in = [model.new_bool_var("") for _ in cells]
        model.add_at_most_one(is_in)
        value.append(weights["work"] * sum(job["times"].values()) * sum(is_in))
        for machine, time in job["times"].items():
            setup = shop["setups"][job["family"]].get(machine, 0)
            for c in cells:
                does = {
                    w: model.new_bool_var("")
                    for w, able in shop["workers"].items()
                    if machine in able
                }
                model.add(sum(does.values()) == is_in[c])
                model.add(count[machine, c] >= is_in[c])
                for worker, is_done in does.items():
                    model.add_implication(is_done, member[worker, c])
                    batches[job["family"], machine, worker, c].append(is_done)
                    book(machine, worker, c, (TENTHS * time + factor * setup) * is_done)
    for (family, machine, worker, c), members in batches.items():
        model.add_max_equality(is_set_up := model.new_bool_var(""), members)
        book(
            machine,
            worker,
            c,
            (TENTHS - factor) * shop["setups"][family].get(machine, 0) * is_set_up,
        )
    for c in cells:
        model.add(sum(member[w, c] for w in shop["workers"]) <= shop["max_workers_per_cell"])
        model.add(sum(count[m, c] for m in shop["machines"]) <= most)
    for worker in shop["workers"]:
        model.add(sum(by_worker[worker]) <= period)
        shared = model.new_int_var(0, len(cells), "")
        model.add(shared >= sum(member[worker, c] for c in cells) - 1)
        value.append(-weights["shared_worker"] * shared)
    for machine, copies in shop["machines"].items():
        for c in cells:
            model.add(sum(by_machine[machine, c]) <= period * count[machine, c])
        model.add(sum(sum(by_machine[machine, c]) for c in cells) <= period * copies)
        shared = model.new_int_var(0, most * len(cells), "")
        model.add(shared >= sum(count[machine, c] for c in cells) - copies)
        value.append(-weights["shared_machine"] * shared)
    model.maximize(sum(value))
    return model


if __name__ == "__main__":
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = float(sys.argv[1])
    solver.parameters.num_workers = WORKERS
    solver.solve(model_of(json.load(sys.stdin)))
    print(solver.objective_value / TENTHS, solver.best_objective_bound / TENTHS)
