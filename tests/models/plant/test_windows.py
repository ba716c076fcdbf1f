"""The window bound: its pricing against enumeration, its bounds at any point, its certificates."""

import copy
import itertools
import json
import os
from pathlib import Path

import numpy as np
import pytest

import cfp
from cfp.core.jit.draws import new_stream
from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.run import PlantRun
from cfp.models.plant.branch_and_price import pricing
from cfp.models.plant.branch_and_price.tabu_pricing import improved_cells
from cfp.models.plant.branch_and_price.terms import terms_of
from cfp.models.plant.branch_and_price.tree import WindowTree
from support.data import DATA, ROOT, needs_data
from support.plants import PlantCase, least_moved, random_plant

CASES = int(os.environ.get("CFP_TEST_CASES", "60"))
FIXTURES = ROOT / "tests" / "fixtures" / "format-1"


def random_chart(seed, rows=None):
    """With the profit of every allowed set, by its members.

    Given a number of `rows`, its own lie scattered among so many, and the others cost too much.
    """
    draw = np.random.default_rng(seed)
    count, most = int(draw.integers(3, 11)), int(draw.integers(2, 7))
    own = np.sort(draw.permutation(rows or count)[:count])
    rows = rows or count
    size = int(draw.choice([3, 100, 2**36]))
    links, conflicts = np.zeros((rows, rows), np.int64), np.zeros((rows, rows), bool)
    some = draw.integers(-size // 4, size, (count, count)) * (draw.random((count, count)) < 0.5)
    links[np.ix_(own, own)] = np.triu(some, 1)
    conflicts[np.ix_(own, own)] = np.triu(draw.random((count, count)) < 0.08, 1)
    members = np.full((int(draw.integers(0, 25)), 5), -1)
    for row in members:
        chosen = draw.permutation(own)[: draw.integers(3, 6)]
        row[: len(chosen)] = chosen
    rewards, duals = draw.integers(1, size, len(members)), np.full(rows, 2**52)
    duals[own] = draw.integers(-size // 3, 2 * size, count)
    needs = np.full(rows * (seed % 2), -1)
    for before, row in itertools.pairwise(own if len(needs) else ()):
        needs[row] = before if draw.random() < 0.3 else -1
    costs = draw.integers(size) * np.maximum(np.arange(most + 1) - draw.integers(most + 1), 0)
    least, profits = int(draw.integers(1, 3)), {}
    for cell in (c for n in range(least, most + 1) for c in itertools.combinations(own, n)):
        lacks = len(needs) and not {*needs[[*cell]]} <= {*cell, -1}
        if not (lacks or conflicts[np.ix_(cell, cell)].any()):
            inside = sum(r for m, r in zip(members, rewards, strict=True) if {*m} <= {*cell, -1})
            inside += links[np.ix_(cell, cell)].sum()
            profits[cell] = inside - duals[[*cell]].sum() - costs[len(cell)]
    links = links + links.T
    by_row = np.argsort(-links, axis=1), duals, np.ones(rows, np.int64), conflicts | conflicts.T
    terms = terms_of(members, rewards, links)
    return pricing.PricingProblem(links, *by_row, costs, least, most, terms, needs), profits


@pytest.mark.parametrize(("threads", "rows"), [(1, None), (2, None), (1, 70), (1, 140)])
def test_pricing_equals_enumeration(threads, rows, monkeypatch):
    # One node a slice, so that both threads have work.
    monkeypatch.setattr(pricing, "_SLICE", 1)
    for seed in range(CASES if rows else 5 * CASES):
        chart, profits = random_chart(seed, rows)
        finds = pricing.best_cells(chart, -(2**50), threads, lambda _: False)
        assert (finds.complete, finds.threshold) == (True, max(profits.values(), default=-(2**50)))
        sets, found = improved_cells(
            chart, np.eye(len(chart.duals), dtype=bool), 9, new_stream(seed)
        )
        for members, profit in zip(sets, found, strict=True):
            assert profit < -(2**50) or profits[tuple(np.flatnonzero(members))] == profit


def tree_alone(case, looks=None):
    """The run, which is over after so many looks at the clock. It starts with no design."""

    class Counted(PlantRun):
        @property
        def over(self):
            return super().over or (looks is not None and next(counter) >= looks)

    problem, counter = (
        PlantProblem(cfp.read_plant(case.plant), case.limits, case.buy),
        itertools.count(),
    )
    run = Counted(problem, 5, threads=1)
    if not problem.contradiction():
        WindowTree(problem, run).advance()
    return run


@pytest.mark.parametrize(
    "first", [0, *(pytest.param(n, marks=pytest.mark.long) for n in range(50, 250, 50))]
)
def test_the_tree_alone_cut_off_at_any_point_has_a_valid_bound(first):
    proofs = 0
    for seed in range(first, first + 50):
        case = random_plant(seed)
        least = least_moved(case)
        for run in (tree_alone(case, seed % 40), tree_alone(case)):
            assert run.notes == []
            if least is None:
                assert run.best is None
            else:
                assert (run.bound or 0) <= least * (1 + 1e-6) + 1e-7, seed
                assert (run.certificate or {"bound": 0})["bound"] <= least * (1 + 1e-6) + 1e-7
        proofs += run.settled and bool(least)
    assert proofs >= 8


def middling_plant(seed):
    """Too large to search exhaustively, with cells that hold long windows. It has no hours."""
    draw, names = np.random.default_rng(seed), list("ABCDEFGHI")

    def route():
        widths = 1 + (draw.random(draw.integers(2, 9)) < 0.15)
        return [dict.fromkeys(draw.choice(names, n, replace=False).tolist(), 0) for n in widths]

    volumes = [[1, 2, 5], [1 / 3, 7, 10**6]][seed % 2]
    parts = [
        {
            "name": f"p{n}",
            "volume": draw.choice(volumes),
            "routes": [route() for _ in range(1 + (n % 7 == 6))],
        }
        for n in range(12)
    ]
    machines = {name: {"count": 1 + int(draw.random() < 0.3)} for name in names}
    ties = [
        {},
        {"apart": [["A", "B"]]},
        {"together": [["A", "B"]]},
        {"min_cells": 4},
        {"min_machines": 3},
    ]
    limits = cfp.Limits(max_machines=int(draw.integers(4, 7)), **ties[seed % 5])
    return PlantCase({"machines": machines, "parts": parts}, limits, int(seed % 3 == 0))


@pytest.mark.long
@pytest.mark.parametrize("first", range(0, CASES // 2, 15))
def test_the_tree_alone_agrees_with_the_model_on_middling_plants(first):
    proofs = 0
    for case in map(middling_plant, range(first, first + 15)):
        best, run = case.solve("milp"), tree_alone(case)
        assert (best.status, run.notes) == ("optimal", [])
        assert max(run.bound or 0, (run.certificate or {"bound": 0})["bound"]) <= best.value * (
            1 + 1e-9
        )
        proofs += run.settled
    assert proofs >= 3


def with_copies():
    draw = np.random.default_rng(3)
    parts = [
        {
            "name": f"p{n}",
            "volume": int(draw.integers(1, 9)),
            "routes": [[{m: 0} for m in draw.choice(list("ABCDEFGHIJ"), 5)]],
        }
        for n in range(30)
    ]
    machines = {name: {"count": 1 + (name in "ABC")} for name in "ABCDEFGHIJ"}
    return cfp.read_plant({"machines": machines, "parts": parts})


@pytest.fixture(scope="module")
def saved():
    limits = cfp.Limits(max_machines=4, apart=[["A", "D"]], together=[["E", "F"]])
    return cfp.solve_plant(with_copies(), method="colgen", limits=limits, buy=1).to_dict()


def test_a_root_bound_is_rechecked_with_no_solver(saved, monkeypatch):
    monkeypatch.setattr("highspy.Highs", None)
    result = cfp.evaluate(with_copies(), saved)
    assert result.certificate_check in ("bound", "optimal")
    assert result.bound == saved["certificate"]["bound"] > 0.9 * saved["value"]
    other = cfp.evaluate(with_copies(), saved, limits=cfp.Limits(max_machines=5))
    assert (other.certificate_check, other.bound) == ("unchecked", None)


def raised(numbers, by):
    return [number + by for number in numbers]


@pytest.mark.parametrize(
    ("field", "change"),
    [
        ("bound", lambda bound: bound + 1),
        ("bound", str),
        ("profit", lambda profit: profit - 2**30),
        ("duals", lambda duals: raised(duals[:3], -(2**30)) + duals[3:]),
        ("duals", lambda duals: raised(duals, 2**30)),
        ("duals", lambda duals: duals[1:]),
        ("duals", lambda duals: raised(duals, 2**70)),
        ("prices", lambda prices: raised(prices, 2**24)),
        ("prices", lambda prices: raised(prices, 0.5)),
        ("degree", lambda _: 2),
        ("kind", lambda _: "overlap"),
    ],
)
def test_an_altered_certificate_is_rejected(saved, field, change):
    altered = copy.deepcopy(saved)
    altered["certificate"][field] = change(saved["certificate"][field])
    result = cfp.evaluate(with_copies(), altered)
    assert (result.certificate_check, result.bound) == ("rejected", None)


def test_the_saved_certificate_of_format_1_still_holds_and_the_command_rejects_a_false_one(cli):
    plant, result = FIXTURES / "copies.json", FIXTURES / "copies-result.json"
    status, output, _ = cli("evaluate", plant, result, "--json")
    assert (status, json.loads(output)["certificate_check"]) == (0, "optimal")
    false = json.loads(result.read_text())
    false["certificate"]["profit"] -= 2**32
    Path("false.json").write_text(json.dumps(false))
    assert cli("evaluate", plant, "false.json")[0] == 2


@pytest.mark.long
def test_every_tiny_plants_certificate_is_accepted():
    checks = set()
    for case in map(random_plant, range(CASES)):
        result = case.solve("colgen")
        if result.cells and result.certificate:
            checks.add(cfp.evaluate(case.plant, result).certificate_check)
    assert "optimal" in checks <= {"optimal", "bound"}


@needs_data
def test_a_plain_plants_chart_gives_a_certificate_too():
    plant = cfp.read_plant(DATA / "plants" / "bel00.txt")
    result = cfp.solve_plant(plant, limits=cfp.Limits(max_machines=8))
    assert cfp.evaluate(plant, result).bound == result.certificate["bound"] > 0.98 * result.value


@pytest.mark.long
@needs_data
def test_a_job_shop_with_copies_is_proven():
    plant = cfp.read_plant(DATA / "plants" / "bel00.txt", DATA / "plants" / "bel00-copies-2.csv")
    result = cfp.solve_plant(plant, limits=cfp.Limits(max_machines=8), time_limit=300)
    assert (result.status, result.value) == ("optimal", 2007)
