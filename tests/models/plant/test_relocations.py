"""Places, fixed machines, loads and trips: every method against exhaustive search."""

import os
from collections import Counter

import numpy as np
import pytest

import cfp
from cfp.core.plant.policy import Policy
from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.run import PlantRun
from cfp.models.plant.branch_and_bound.enumeration import Enumeration
from cfp.models.plant.branch_and_price.tree import WindowTree
from cfp.models.plant.postprocess import ordering
from support import floors
from support.data import DATA, needs_data
from support.floors import FloorCase, check_result, least_moved, random_floor
from support.greedy import greedy_cells

CASES = int(os.environ.get("CFP_TEST_CASES", "60"))
EIGHT = cfp.Limits(max_machines=8)


def batches(count, size):
    return [0, *(pytest.param(n, marks=pytest.mark.long) for n in range(size, count, size))]


def alone(case, method, threads=1):
    """With no start, and no other method to mend what it misses."""
    problem = PlantProblem(cfp.read_plant(case.plant), case.limits, case.buy, Policy(**case.policy))
    run = PlantRun(problem, 20 if method is Enumeration else 1, threads=threads)
    if problem.contradiction():
        run.prove_no_better()
    else:
        problem.begin(run, True)
        method(problem, run).advance()
    assert run.notes == []
    return run


@pytest.mark.parametrize("first", batches(2 * CASES, 25))
def test_every_method_agrees_with_exhaustive_search(first):
    for case in map(random_floor, range(first, first + 25)):
        least = least_moved(case)
        check_result(case, case.solve("auto"), least, is_exact=True)
        check_result(case, case.solve("milp", start="none"), least, is_exact=True)
        check_result(case, case.solve("colgen"), least, is_exact=True)
        check_result(case, case.solve("search", params={"rounds": 3}), least, is_exact=False)


@pytest.mark.parametrize("first", batches(2 * CASES, 25))
def test_the_enumeration_and_the_tree_are_right_by_themselves(first):
    for seed in range(first, first + 25):
        case = random_floor(seed)
        least, run = least_moved(case), alone(case, Enumeration, 1 + seed % 2)
        assert run.settled
        assert run.shown(run.value) == (least and pytest.approx(least, rel=1e-6, abs=1e-7))
        tree = alone(case, WindowTree)
        bound = max(tree.bound or 0, (tree.certificate or {"bound": 0})["bound"])
        assert tree.best is None if least is None else bound <= least * (1 + 1e-6) + 1e-7


def middling_floor(seed):
    """Too large to search exhaustively. Half have a department for each kind."""
    draw, names = np.random.default_rng(seed), list("ABCDEFGHI")
    parts = [
        {
            "name": f"p{n}",
            "volume": float(draw.choice([1, 2, 5, 40 / 3][: 3 + seed % 2])),
            "routes": [[{m: 1} for m in draw.choice(names, draw.integers(2, 6)).tolist()]],
        }
        for n in range(14)
    ]
    for part in parts if seed % 5 == 0 else ():
        part["unit_load"] = [draw.choice([1, 4], len(part["routes"][0])).tolist()]
    machines = {}
    for name in names:
        count = int(draw.choice([1, 1, 1, 2, 3]))
        work = sum(p["volume"] * step.get(name, 0) for p in parts for step in p["routes"][0])
        machines[name] = {"count": count, "fixed": bool(draw.random() < 0.08)}
        machines[name] |= {"hours": 1.2 * work / count} if seed % 3 == 0 else {}
        if seed % 4 > 1 and draw.random() < 0.8:
            machines[name]["today"] = draw.choice(["a", "b", "c"], count).tolist()
    policy = {"relocate": int(draw.integers(1, 7)), "max_load": None, "count": "trips"}
    limits = cfp.Limits(max_machines=int(draw.integers(3, 6)), min_machines=1 + (seed % 7 == 0))
    return FloorCase({"machines": machines, "parts": parts}, limits, int(seed % 6 == 1), policy)


@pytest.mark.long
@pytest.mark.parametrize("first", range(0, CASES // 2, 15))
def test_the_three_exact_methods_agree_on_middling_plants(first):
    for case in map(middling_floor, range(first, first + 15)):
        best = case.solve("milp")
        run, tree = alone(case, Enumeration, 2), alone(case, WindowTree)
        assert (best.status, run.status) == ("optimal", "optimal")
        assert run.shown(run.value) == pytest.approx(best.value, rel=1e-6)
        assert (tree.bound or 0) <= best.value * (1 + 1e-9)


def test_a_certificate_holds_for_its_own_relocations_alone():
    case = middling_floor(2)
    saved = case.solve("colgen").to_dict()
    again = cfp.evaluate(case.plant, saved)
    assert again.bound == saved["certificate"]["bound"] > saved["value"] / 2
    assert cfp.evaluate(case.plant, saved, relocate=20).certificate_check == "unchecked"
    assert cfp.evaluate(case.plant, saved | {"relocate": 20}).certificate_check == "rejected"


def test_the_exported_model_has_the_same_optimum(tmp_path, cli):
    import highspy

    case = middling_floor(10)
    cfp.write(cfp.read_plant(case.plant), "plant.json")
    options = ["--relocate", 2, "--count", "trips", "--max-machines", 4, "--out", "model.lp"]
    assert cli("export", "plant.json", *options)[0] == 0
    highs = highspy.Highs()
    highs.readModel("model.lp")
    highs.run()
    best = cfp.solve_plant(case.plant, limits=cfp.Limits(max_machines=4), relocate=2, count="trips")
    assert highs.getObjectiveValue() == pytest.approx(best.value)


@pytest.mark.long
def test_a_large_plants_search_beats_the_best_single_relocation_over_and_over():
    plant, limits = cfp.instances.planted_plant(80, 600, seed=1)[0], cfp.Limits(max_machines=10)
    options = {"method": "search", "params": {"rounds": 3}, "threads": 2, "time_limit": None}
    result = cfp.solve_plant(plant, limits=limits, relocate=8, **options)
    assert result.value <= cfp.evaluate(plant, greedy_cells(plant, 10, 8)).value
    assert cfp.evaluate(plant, result).violations == ()


def test_with_no_time_for_its_lp_a_relocation_has_a_bound_in_place_of_its_value(monkeypatch):
    monkeypatch.setattr(ordering.Ordering, "_value_of", lambda *_: None)
    result = cfp.solve_plant("demo-plant", limits=EIGHT, relocate=2)
    first, last = result.relocations
    assert (first.value_after, first.at_least, last.value_after) == (None, 107_300, 90_000)
    assert "at least 107,300" in str(result)


def line(machines, route="ABCD"):
    return {"machines": machines, "parts": [{"name": "p", "routes": [[{m: 1} for m in route]]}]}


HALL = {"today": "hall", "fixed": True}


@pytest.mark.parametrize(
    ("machines", "limits", "relocate", "cause"),
    [
        (dict.fromkeys("ABC", HALL), {"max_machines": 2}, None, "3 machines are fixed in 'hall'"),
        (dict.fromkeys("AB", HALL), {"apart": ["AB"]}, None, "must be apart, but are fixed in"),
        ({"A": HALL, "B": {"fixed": True}}, {"together": ["AB"]}, None, "must be together, but"),
        ({"A": HALL, "B": {"fixed": True}}, {"max_cells": 1}, None, "are fixed in 2 places"),
        ({}, {"max_cells": 2}, 1, "4 places and there may be 2 cells, which takes at least 2"),
        ({}, {"together": ["AB"]}, 0, "must be together, which takes at least 1 relocation"),
        ({m: {"today": "x"} for m in "AB"}, {"apart": ["AB"]}, 0, "must be apart, which takes"),
        ({m: {"today": "x"} for m in "ABCD"}, {"min_cells": 3}, 1, "must be 3 cells, which takes"),
    ],
)
def test_limits_that_contradict_the_floor_are_named_at_once(machines, limits, relocate, cause):
    limits = {k: [list(g) for g in v] if isinstance(v, list) else v for k, v in limits.items()}
    plant = line({name: {} for name in "ABCD"} | machines)
    result = cfp.solve_plant(plant, limits=cfp.Limits(**limits), relocate=relocate)
    assert (result.status, result.start) == ("infeasible", None)
    assert any(cause in note for note in result.notes)


def test_a_machine_that_saves_nothing_stays_where_it_is():
    plant = line({name: {} for name in "ABCD"}, "AB")
    for relocate in (None, 3):
        result = cfp.solve_plant(plant, limits=cfp.Limits(max_machines=4), relocate=relocate)
        assert (result.value, len(result.relocations)) == (0, 1)


def test_a_fixed_copy_keeps_its_name_and_a_relocated_one_is_named():
    mills = {"count": 2, "names": ["old", "new"], "today": "hall", "fixed": [False, True]}
    plant = line({"A": mills, "B": {"fixed": True}}, "AB")
    result = cfp.solve_plant(plant, limits=cfp.Limits(max_machines=2), relocate=1)
    assert result.relocations == (cfp.Relocation("A", "hall", 1, 0, "old"),)
    assert [(cell.place, cell.names) for cell in result.cells] == [
        ("B", ("old",)),
        ("hall", ("new",)),
    ]
    assert len(result.cells[0]) == 3


def test_a_department_never_takes_the_name_of_a_given_place():
    plant = line({"A": {"today": "B"}, "B": {}}, "AB")
    assert {c.place for c in cfp.solve_plant(plant, relocate=0).cells} == {"B", "B department"}


def test_evaluate_names_the_broken_rules_on_places():
    plant = line({"A": HALL, "B": {"fixed": True}, "C": {}, "D": {}})
    result = cfp.evaluate(plant, [list("ABCD")], relocate=1)
    assert result.violations[-1] == "3 machines relocated, but the limit is 1"
    assert "is fixed, but leaves" in result.violations[0]


@pytest.mark.parametrize(
    "options",
    [{"relocate": -1}, {"relocate": 1.5}, {"max_load": 85}, {"max_load": 0}, {"count": "kg"}],
)
def test_a_bad_option_is_refused(options):
    with pytest.raises(cfp.InputError, match=next(iter(options))):
        cfp.solve_plant(line({name: {} for name in "ABCD"}), **options)


@pytest.mark.long
@pytest.mark.parametrize(
    ("relocate", "least"),
    [(0, 141_600), (1, 107_300), (2, 90_000), (4, 60_700), (6, 41_100), (8, 25_734.38)],
)
def test_the_demo_has_its_known_optima(relocate, least):
    result = cfp.solve_plant("demo-plant", limits=EIGHT, relocate=relocate, time_limit=120)
    assert (result.status, round(result.value, 2)) == ("optimal", least)


@pytest.fixture(scope="module")
def real_shop():
    """With every return counted, which makes it harder than the shop is."""
    return cfp.read_plant(DATA / "plants" / "production_plant.json")


@needs_data
@pytest.mark.long
def test_the_real_shops_sweep_is_proven_and_its_peak_loads_are_the_lowest(real_shop):
    sweep = cfp.sweep_plant(real_shop, "relocate", range(9), limits=EIGHT, time_limit=120)
    values = [round(result.value, 2) for result in sweep.results.values()]
    assert {result.status for result in sweep.results.values()} == {"optimal"}
    assert (values[:4], values[5]) == ([95_933, 53_704, 39_246.22, 27_541.60], 14_044.59)
    case = FloorCase(real_shop.to_dict(), EIGHT, 0, {})
    for saved in (sweep.results[n].to_dict() for n in (1, 3)):
        cells, (value, peak) = (
            [Counter(c["machines"]) for c in saved["cells"]],
            floors.recount(case, saved),
        )
        assert peak == pytest.approx(floors.lowest_peak(case, cells, value), abs=1e-6)
        floors.check_relocations(case, saved)


@needs_data
def test_a_max_load_that_cannot_hold_is_refused_with_the_arithmetic(real_shop):
    result = cfp.solve_plant(real_shop, limits=EIGHT, max_load=0.5)
    assert result.status == "infeasible"
    assert "× 1,600 × 0.5, the highest load), so it is" in result.notes[-1]
