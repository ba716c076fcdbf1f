"""Plants with a floor plan or money, against an exhaustive search over where each copy stands."""

import itertools

import numpy as np
import pyomo.environ as pyo
import pytest

import cfp
from cfp.auto.plant import sited
from cfp.models.plant.branch_and_bound import sited_tree
from support.data import needs_data
from support.gqap import as_plant, known_values, read_gqap
from support.sites import check_figures, check_result, close, least_value, medium_site, random_site


def check_methods(seed):
    case = random_site(seed)
    least = least_value(case)
    try:
        plant = cfp.read_plant(case.plant)
    except cfp.InputError as error:
        assert ("fits nowhere" in str(error), least) == (True, None)
        return
    result = case.solve("auto")
    check_result(case, result, least, is_exact=True)
    # A good start would hide a tree that prunes too much.
    check_result(case, case.solve("auto", start="none", threads=1 + seed % 2), least, is_exact=True)
    check_result(case, case.solve("milp", start="none"), least, is_exact=True)
    check_result(case, case.solve("search", params={"rounds": 3}), least, is_exact=False)
    if least is None:
        return
    cells = [{"machines": cell.machines, "place": cell.place} for cell in result.cells]
    scored = cfp.evaluate(plant, cells, limits=case.limits, **case.options)
    for again in (scored, cfp.evaluate(plant, result.to_dict())):
        assert (again.violations, again.value) == ((), close(least))
        check_figures(case, again)


@pytest.mark.parametrize("first", range(0, 60, 15))
def test_every_method_agrees_with_exhaustive_search(first):
    for seed in range(first, first + 15):
        check_methods(seed)


@pytest.mark.long
@pytest.mark.parametrize("first", range(60, 1060, 100))
def test_a_thousand_tiny_plants(first):
    for seed in range(first, first + 100):
        check_methods(seed)


@needs_data
def test_lee_and_ma_are_proven():
    for name, value in known_values().items():
        if name.startswith("lee-ma"):
            plant, options = read_gqap(name)
            result = cfp.solve_plant(plant, time_limit=120, **options)
            assert (name, result.status, result.value) == (name, "optimal", value)


@needs_data
@pytest.mark.long
@pytest.mark.parametrize("name", ["cordeau-30-20-95.txt", "cordeau-50-10-95.txt"])
def test_the_search_reaches_the_tightest_packings(name):
    plant, options = read_gqap(name)
    known = known_values()[name]
    params = {"rounds": 400, "target": known}
    result = cfp.solve_plant(plant, method="search", params=params, time_limit=None, **options)
    assert result.value == known


def check_tree_against_model(seed):
    case = medium_site(seed)
    by_model = case.solve("milp")
    by_tree = case.solve("auto", start="none", threads=2)
    assert (by_tree.status, by_tree.value) == ("optimal", close(by_model.value))
    assert by_model.status == "optimal"


@pytest.mark.parametrize("seed", range(3))
def test_the_tree_agrees_with_the_model_on_larger_plants(seed):
    check_tree_against_model(seed)


@pytest.mark.long
@pytest.mark.parametrize("first", range(3, 43, 10))
def test_the_tree_agrees_with_the_model_on_many_larger_plants(first):
    for seed in range(first, first + 10):
        check_tree_against_model(seed)


def random_assignment(seed):
    """With one-way flows and distances, and its least cost by trying every assignment."""
    random = np.random.default_rng(seed)
    flows = random.integers(0, 30, (8, 8)) * (random.random((8, 8)) < 0.6) * (1 - np.eye(8))
    distances = random.integers(0, 20, (4, 4)) * (1 - np.eye(4))
    costs, areas = random.integers(0, 300, (8, 4)), random.integers(0, 9, 8)
    rooms = np.full(4, max(int(areas.sum() / 4 / random.choice([0.6, 0.8])) + 2, 8))
    every = np.array(list(itertools.product(range(4), repeat=8)))
    every = every[((every[:, :, None] == range(4)).transpose(0, 2, 1) @ areas <= rooms).all(axis=1)]
    values = (distances[every[:, :, None], every[:, None, :]] * flows).sum(axis=(1, 2))
    values += costs[range(8), every].sum(axis=1)
    return as_plant(flows, distances, costs, areas, rooms), values.min()


@pytest.mark.parametrize("worth_tolls", [0, np.inf])
@pytest.mark.parametrize("most_bytes", [0, 10**9])
def test_each_bound_and_each_order_of_nodes_finds_the_best_assignment(
    worth_tolls, most_bytes, monkeypatch
):
    monkeypatch.setattr(sited_tree, "_WORTH_TOLLS", worth_tolls)
    monkeypatch.setattr(sited_tree, "_MAX_BYTES", most_bytes)
    monkeypatch.setattr(sited_tree, "_WORK_BETWEEN_LOOKS", 30_000)
    for seed in range(5):
        plant, least = random_assignment(seed)
        # A poor start gives the root a goal, and leaves the finding to the tree.
        start = cfp.solve_plant(plant, method="search", params={"rounds": 1})
        result = cfp.solve_plant(plant, objective="cost", handling_cost=1, start=start, threads=2)
        assert (result.status, result.value) == ("optimal", least)
        assert all(point.bound <= least for point in result.trace if point.bound)


def test_the_bound_by_moves_is_valid_where_there_is_no_tree(monkeypatch):
    monkeypatch.setattr(sited, "SitedTree", lambda *_: None)
    monkeypatch.setattr(sited, "_SECOND_PATIENCE", 1)
    bounded = 0
    for case in map(random_site, range(60)):
        if least := least_value(case):
            result = case.solve("auto", time_limit=0.3)
            check_result(case, result, least, is_exact=False)
            bounded += bool(result.bound)
    assert bounded > 10


def test_a_rule_of_ones_own_keeps_the_distances():
    checked = 0
    for case in map(random_site, range(30)):
        if least := least_value(case):
            options = dict(case.options)
            plant = cfp.read_plant(case.plant)
            model = cfp.models.plant_model(plant, case.limits, options.pop("buy"), **options)
            # It rules nothing out, but as it is about the flows, the solver's own are kept.
            model.rule = pyo.Constraint(expr=sum(model.r.values()) <= 99)
            result = cfp.models.solve_model(model, start="none")
            assert (result.status, result.value) == ("optimal", close(least))
            checked += 1
    assert checked > 10
