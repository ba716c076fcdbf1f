"""Random rules for each of the five models, and their optima by trying every numbered design.

A design here is a table of what each variable means in it, worked out with no code of cfp's.
"""

import itertools
import random
from collections import Counter
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo
import pytest

import cfp
from support import exhaustive, floors, shops


class Universe(NamedTuple):
    """`meanings` gives a variable's value in each design. `score(n)` is the n-th design's, where
    more is better, or None if it is no design. `shown` makes a score a result's value."""

    model: object
    meanings: dict
    score: object
    shown: object
    count: int


def matrix_universe(seed, kind):
    draw, case = random.Random(seed), exhaustive.random_case(seed)
    height, width = case.matrix.shape
    if height + width > 8:
        return matrix_universe(seed + 10**6, kind)
    residual = {name: draw.choice([0, 1]) for name in ("min_machines", "min_parts")}
    size = {"max_machines": 3} if kind == "two-index" else {"max_cells": 3}
    objective = {"elbenani": "efficacy", "duran": "exceptions"}.get(kind, case.objective)
    case = case._replace(objective=objective, limits=cfp.Limits(**size, **residual))
    instance = cfp.Instance(case.matrix, volumes=case.volumes)
    if kind == "two-index":
        model = cfp.models.two_index_model(instance, case.limits, objective=objective)
        designs = exhaustive.partitions(height + width)
    else:
        model = getattr(cfp.models, f"{kind}_model")(instance, case.limits)
        designs = np.array(list(itertools.product(model.cells, repeat=height + width)))
        used = (designs[:, :, None] == np.arange(len(model.cells))).any(axis=1)
        designs = designs[(used[:, :-1] >= used[:, 1:]).all(axis=1)]
        if draw.random() < 0.6:
            model.cells_ordered_by_first_machine.deactivate()
        else:
            highest = np.maximum.accumulate(designs[:, :height], axis=1)
            designs = designs[(np.diff(highest, prepend=-1) <= 1).all(axis=1)]
    machines, parts = designs[:, :height], designs[:, height:]

    def meaning(name, index):
        match kind == "two-index", name, index:
            case True, "x", (i, other):
                return machines[:, i] == machines[:, other]
            case (True, "y", (i, j)) | (False, "void", (i, j)):
                return machines[:, i] == parts[:, j]
            case _, "x" | "y", (member, k):
                return (machines if name == "x" else parts)[:, member] == k
            case _, "z" | "exception", (i, j, k):
                return (parts[:, j] == k) & ((machines[:, i] == k) == (name == "z"))
        return (designs == index).any(axis=1)

    names = [each.name for each in model.component_objects(pyo.Var)]
    meanings = {(name, at): meaning(name, at) for name in names for at in model.component(name)}
    sign = 1 if objective == "efficacy" else -1
    scores = sign * exhaustive.values(case, designs)
    return Universe(
        model,
        meanings,
        lambda n: None if np.isnan(scores[n]) else float(scores[n]),
        lambda score: sign * score,
        len(designs),
    )


def plant_universe(seed, _):
    case = (floors.random_floor if seed % 3 else floors.random_families)(seed)
    machines = case.plant["machines"]
    if sum(machine["count"] for machine in machines.values()) + case.buy > 5:
        return plant_universe(seed + 10**6, _)
    model = cfp.models.plant_model(cfp.read_plant(case.plant), case.limits, case.buy, **case.policy)
    model.cells_ordered_by_busiest_machine.deactivate()
    owned = [name for name, _, _ in floors.copies_today(case.plant)]
    found = {
        tuple(sorted(zip(owned + bought, cells, strict=True)))
        for bought in [[], *([name] for name in machines if case.buy)]
        for cells in itertools.product(model.cells, repeat=len(owned + bought))
    }
    designs = [Counter(each) for each in sorted(found)]
    today = floors.floor_today(case.plant)
    meanings = {("n", at): np.array([each[at] for each in designs]) for at in model.n}
    for name, machine in machines.items():
        meanings["b", name] = sum(meanings["n", (name, k)] for k in model.cells) - machine["count"]
    for k in model.cells:
        meanings["used", k] = sum(meanings["n", (name, k)] for name in machines) > 0
    for name, k in getattr(model, "g", ()):
        meanings["g", (name, k)] = (today[model.place[k]][name] - meanings["n", (name, k)]).clip(0)
    relocations, moved = floors.relocation_counter(case), {}

    def score(n):
        used = sorted({k for _, k in designs[n]})
        cells = [Counter({m: c for (m, at), c in designs[n].items() if at == k}) for k in used]
        if relocations(cells, [model.place[k] for k in used]) is None:
            return None
        key = tuple(sorted("".join(sorted(cell.elements())) for cell in cells))
        if key not in moved:
            is_allowed = floors.fewest_relocations(case, cells) is not None
            moved[key] = floors.least_on(case, cells) if is_allowed else None
        return None if moved[key] is None else -moved[key]

    return Universe(model, meanings, score, lambda score: -score, len(designs))


def shop_universe(seed, _):
    """Workers may stand idle in a cell."""
    shop = shops.random_shop(seed)
    model = cfp.models.nomden_model(cfp.read_shop(shop))
    model.cells_ordered_by_first_job.deactivate()
    choices = []
    for name in model.jobs:
        types = list(shop["jobs"][name]["times"])
        able = [[w for w, skills in shop["workers"].items() if m in skills] for m in types]
        choices.append([[]])
        for cell, team in itertools.product(model.cells, itertools.product(*able)):
            choices[-1].append([(cell, name, m, w) for m, w in zip(types, team, strict=True)])
    designs = []
    for chosen in itertools.product(*choices):
        steps = [step for option in chosen for step in option]
        busy = {(cell, worker) for cell, _, _, worker in steps}
        spare = [each for each in itertools.product(model.cells, model.workers) if each not in busy]
        for joins in itertools.product((False, True), repeat=len(spare)):
            designs.append((steps, busy | set(itertools.compress(spare, joins))))

    def table(is_true):
        return np.array([is_true(*design) for design in designs])

    meanings = {}
    for i, c in model.x:
        meanings["x", (i, c)] = table(lambda steps, _, at=(c, i): any(s[:2] == at for s in steps))
    for i, t, k, c in model.y:
        meanings["y", (i, t, k, c)] = table(lambda steps, _, at=(c, i, t, k): at in steps)
    for k, c in model.w:
        meanings["w", (k, c)] = table(lambda _, members, at=(c, k): at in members)
    for k in model.s:
        meanings["s", k] = (sum(meanings["w", (k, c)] * 1 for c in model.cells) - 1).clip(0)
    return Universe(
        model,
        meanings,
        lambda n: shops.goals_of_steps(shop, *designs[n]),
        lambda goals: float(goals[0]),
        len(designs),
    )


UNIVERSES = {
    "elbenani": matrix_universe,
    "duran": matrix_universe,
    "two-index": matrix_universe,
    "plant": plant_universe,
    "nomden": shop_universe,
}


def add_rules(universe, seed):
    """Returns whether each design meets them."""
    draw, model, meanings = random.Random(f"rules {seed}"), universe.model, universe.meanings
    keys = list(meanings)
    allowed = np.ones(universe.count, bool)
    model.mine = pyo.ConstraintList()
    model.spare = pyo.VarList(domain=pyo.Binary)

    def variable(key):
        return model.component(key[0])[key[1]]

    def in_every_cell(some):
        """The same rule for each cell, where its variables have one."""
        last = [at[-1] if isinstance(at, tuple) else None for _, at in some]
        has_cells = all(name in ("x", "y", "n", "w", "z") for name, _ in some)
        if not (has_cells and hasattr(model, "cells") and None not in last) or draw.random() < 0.4:
            return [some]
        return [[(name, (*at[:-1], k)) for name, at in some] for k in model.cells]

    for _ in range(draw.randint(1, 3)):
        name = draw.choice(sorted({name for name, _ in keys}))
        pool = keys if draw.random() < 0.3 else [key for key in keys if key[0] == name]
        some = draw.sample(pool, min(len(pool), draw.randint(2, 4)))
        kind, limit = (
            draw.choice(["fix", "bound", "sum", "sum", "either"]),
            draw.choice([0, 1, 1, 2]),
        )
        if kind == "fix" and not variable(some[0]).fixed:
            variable(some[0]).fix(min(limit, 1))
            allowed &= meanings[some[0]] == min(limit, 1)
        elif kind == "bound" and limit:
            variable(some[0]).setlb(max(1, variable(some[0]).lb))
            allowed &= meanings[some[0]] >= 1
        elif kind == "sum":
            weights = [draw.choice([1, 1, 1, -1, 2, 0.5]) for _ in some]
            sign = draw.choice([1, 1, -1])
            for each in in_every_cell(some):
                terms = list(zip(weights, each, strict=True))
                total = sum(weight * variable(key) for weight, key in terms)
                model.mine.add(sign * total <= sign * limit)
                allowed &= sign * sum(w * meanings[key] for w, key in terms) <= sign * limit
        else:
            for each in in_every_cell(some):
                switch = model.spare.add()
                model.mine.add(variable(each[0]) <= 50 * switch)
                model.mine.add(variable(each[-1]) <= 50 * (1 - switch))
                allowed &= (meanings[each[0]] == 0) | (meanings[each[-1]] == 0)
    return allowed


def check_edited(kind, seed, **options):
    """Returns the result. The variables must be left at a design that has its value."""
    try:
        universe = UNIVERSES[kind](seed, kind)
    except cfp.InputError:  # The limits contradict each other.
        return check_edited(kind, seed + 10**7, **options)
    allowed = add_rules(universe, seed)
    scores = (universe.score(n) for n in np.flatnonzero(allowed))
    best = max((score for score in scores if score is not None), default=None)
    result = cfp.models.solve_model(universe.model, threads=1, time_limit=60, **options)
    assert result.status == ("infeasible" if best is None else "optimal"), (
        kind,
        seed,
        result.notes,
    )
    assert not any("Please report" in note for note in result.notes)
    if best is not None:
        assert result.value == pytest.approx(universe.shown(best), abs=1e-7), (kind, seed)
        assert not broken_rows(universe.model), (kind, seed)
        for (name, at), meaning in universe.meanings.items():
            if name in ("x", "y", "n", "w") and (kind, name) != ("two-index", "x"):
                allowed &= meaning == universe.model.component(name)[at].value
        left = (universe.score(n) for n in np.flatnonzero(allowed))
        best_left = max(score for score in left if score is not None)
        assert best_left == (pytest.approx(best) if kind == "plant" else best), (kind, seed)
    return result


def broken_rows(model):
    rows = model.component_data_objects(pyo.Constraint, active=True)
    return [row.name for row in rows if min(row.lslack(), row.uslack()) < -1e-5]
