"""Plants with a floor plan or money, against an exhaustive search over where each copy stands."""

import pytest

import cfp
from support.data import needs_data
from support.gqap import known_values, read_gqap
from support.sites import check_figures, check_result, close, least_value, random_site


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
