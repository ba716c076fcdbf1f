"""`solve_model` on Elbenani's model with added rules, from its usual start and from none."""

import numpy as np
import pyomo.environ as pyo
from loky import ProcessPoolExecutor

import cfp
from cfp.core.run import usable_cores
from cfp.core.table import Table
from support.data import classic, exactly

SECONDS = 20


def most_parts(model, most):
    model.rule = pyo.Constraint(model.cells, rule=lambda m, k: sum(m.y[:, k]) <= most)


def even_load(model, slack):
    """Each part has a weight, and no cell has more than its share of them and some slack."""
    weights = np.random.default_rng(0).integers(1, 10, len(model.parts)).tolist()
    most = (1 + slack) * sum(weights) / len(model.cells)
    model.rule = pyo.Constraint(
        model.cells, rule=lambda m, k: sum(weights[j] * m.y[j, k] for j in m.parts) <= most
    )


def close_sizes(model, spread):
    """With a variable of the user's own."""
    model.least = pyo.Var(bounds=(0, None))
    model.rule = pyo.Constraint(
        model.cells, rule=lambda m, k: (0, sum(m.x[:, k]) - m.least, spread)
    )


def halls(model, count):
    """So many machines may stand only in some of the numbered cells."""
    model.cells_ordered_by_first_machine.deactivate()
    random = np.random.default_rng(0)
    for i in random.permutation(len(model.machines))[:count].tolist():
        for k in random.permutation(len(model.cells))[: len(model.cells) * 2 // 3].tolist():
            model.x[i, k].fix(0)


CASES = (
    ("a09", 2, most_parts, 10),
    ("a14", 8, most_parts, 4),
    ("a17", 9, most_parts, 5),
    ("a20", 5, most_parts, 8),
    ("a21", 5, most_parts, 7),
    ("a18", 5, even_load, 0.1),
    ("a26", 9, even_load, 0.15),
    ("a16", 6, close_sizes, 1),
    ("a29", 9, close_sizes, 1),
    ("a19", 7, halls, 12),
    ("a31", 12, halls, 20),
)


def solved(case, start, seed=0):
    name, cells, add_rule, number = case
    model = cfp.models.elbenani_model(classic(name), exactly(cells))
    add_rule(model, number)
    result = cfp.models.solve_model(model, start=start, time_limit=SECONDS, threads=1, seed=seed)
    return [result.value, result.bound, result.seconds_to_best]


def edited_models():
    with ProcessPoolExecutor(usable_cores()) as pool:
        runs = [[pool.submit(solved, case, start) for start in ("auto", "none")] for case in CASES]
        rows = []
        for (name, cells, add_rule, number), (warm, cold) in zip(CASES, runs, strict=True):
            unedited = cfp.solve(classic(name), limits=exactly(cells), threads=1).value
            rule = f"{add_rule.__name__} {number}"
            rows.append([name, cells, rule, unedited, *warm.result(), *cold.result()[:2]])
    header = ["Case", "Cells", "Rule", "Unedited", "Value", "Bound", "Found (s)"]
    header += ["With no start", "Its bound"]
    formats = ["", "", "", ".4f", ".4f", ".4f", ".1f", ".4f", ".4f"]
    yield Table(f"Edited models at {SECONDS} s", header, rows, formats)


BENCHMARKS = (edited_models,)
