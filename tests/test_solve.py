"""`solve` as a caller sees it: inputs, starts, progress, Ctrl-C and the result's JSON."""

import json
import signal

import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import cfp
from support.data import (
    CLASSIC,
    DATA,
    boctor,
    classic,
    limits_of,
    needs_benchmarks,
    needs_data,
    optimum,
)

MATRIX = np.array([[1, 1, 0, 0, 1], [1, 1, 0, 0, 0], [0, 0, 1, 1, 0], [0, 1, 1, 1, 0]])


@pytest.mark.parametrize(
    "form", [np.array, np.ndarray.tolist, scipy.sparse.csc_matrix, pd.DataFrame]
)
def test_any_kind_of_matrix_is_an_instance(form):
    assert cfp.solve(form(MATRIX)).value == 9 / 11


def test_the_json_has_the_documented_fields():
    saved = json.loads(json.dumps(cfp.solve(MATRIX).to_dict()))
    assert saved["cells"] == [
        {"machines": ["1", "2"], "parts": ["1", "2", "5"]},
        {"machines": ["3", "4"], "parts": ["3", "4"]},
    ]
    expected = {"format_version": 1, "method": "auto", "objective": "efficacy", "seed": 0}
    expected |= {"status": "optimal", "value": 9 / 11, "bound": 9 / 11, "gap": 0}
    assert saved.items() >= expected.items()
    assert saved["metrics"].items() >= {"ones": 10, "exceptions": 1, "voids": 1}.items()
    assert saved["limits"]["min_parts"] == 1
    assert saved["version"] == cfp.__version__
    assert saved["instance"]["fingerprint"] == cfp.Instance(MATRIX).fingerprint


def test_exceptions_is_refused_where_one_cell_could_hold_everything():
    with pytest.raises(cfp.InputError, match="--max-machines"):
        cfp.solve(MATRIX, objective="exceptions")


def test_contradictory_limits_are_infeasible_with_the_arithmetic():
    result = cfp.solve(MATRIX, method="lsa", limits=cfp.Limits(max_cells=1, max_machines=3))
    assert (result.status, result.solution) == ("infeasible", None)
    assert "at least 2 cells (4 machines / max_machines 3), but at most 1" in str(result)


def test_a_heuristic_alone_claims_no_bound():
    result = cfp.solve(MATRIX, method="search")
    assert (result.status, result.bound, result.gap) == ("feasible", None, None)


def test_a_start_that_breaks_the_limits_is_reported_and_replaced():
    one_cell = [("1234", "12345")]
    result = cfp.solve(MATRIX, start=one_cell, limits=cfp.Limits(max_machines=2))
    assert (result.status, result.start.taken) == ("optimal", False)
    assert "cell 1 has 4 machines" in result.notes[0]


def test_a_start_that_is_neither_method_nor_file_is_refused():
    with pytest.raises(cfp.InputError, match="unknown start 'serch'"):
        cfp.solve(MATRIX, start="serch")


def test_progress_sees_values_rise_and_bounds_fall():
    points = []
    result = cfp.solve(cfp.instances.random_matrix(16, 30, seed=1), progress=points.append)
    values = [point.value for point in points if point.value is not None]
    bounds = [point.bound for point in points if point.bound is not None]
    assert values == sorted(values)
    assert bounds == sorted(bounds, reverse=True)
    assert values[-1] == bounds[-1] == result.value


@pytest.mark.parametrize("method", ["auto", "search", "colgen", "milp", "hybrid", "cga", "tabu"])
def test_ctrl_c_keeps_the_best_design(method):
    pressed = []

    def press_once(point):
        if point.value and not pressed:
            pressed.append(point.value)
            signal.raise_signal(signal.SIGINT)

    instance = cfp.instances.random_matrix(30, 60, seed=1)
    result = cfp.solve(instance, method=method, progress=press_once, time_limit=None)
    assert (result.interrupted, result.status) == (True, "feasible")
    assert result.value >= pressed[0]
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_sweep_proves_each_number_of_cells():
    sweep = cfp.sweep_cells(MATRIX, range(1, 6))
    assert [r.status for r in sweep.results.values()] == ["optimal"] * 4 + ["infeasible"]
    assert [r.solution.cell_count for r in list(sweep.results.values())[:4]] == [1, 2, 3, 4]
    assert sweep.best is sweep.results[2]


@pytest.mark.long
def test_auto_bounds_an_instance_that_is_too_large_for_any_model():
    instance, planted = cfp.instances.planted(400, 6000, 20, within=0.4, between=0.005)
    result = cfp.solve(instance, time_limit=3)
    assert cfp.evaluate(instance, planted).value <= result.value <= result.bound < 0.6
    assert cfp.evaluate(instance, result).bound == result.bound


@needs_benchmarks
@pytest.mark.parametrize("case", ["free", "residual", "paper_cells", "sized"])
def test_auto_proves_the_classic_instances(case):
    # The benchmarks cover a34 in its other cases, which take longer.
    for name in (name for name in CLASSIC if name != "a34" or case == "free"):
        result = cfp.solve(classic(name), limits=limits_of(name, case), time_limit=200)
        assert (name, result.status, result.value) == (name, "optimal", optimum(name, case))


@needs_benchmarks
def test_shuffling_rows_and_columns_changes_nothing():
    random = np.random.default_rng(0)
    for name in ("a14", "a27", "a29", "a33"):
        matrix = random.permutation(random.permutation(classic(name).matrix.toarray()), axis=1)
        result = cfp.solve(matrix, time_limit=200)
        assert (result.status, result.value) == ("optimal", optimum(name))


@needs_benchmarks
def test_auto_proves_the_boctor_cases_under_their_own_limits():
    for instance, exceptions in boctor():
        result = cfp.solve(instance)
        assert (result.objective, result.status, result.value) == (
            "exceptions",
            "optimal",
            exceptions,
        )


@needs_data
@pytest.mark.parametrize(
    ("file", "shape", "ones", "best"),
    [
        ("production_log.csv", (31, 43), 320, 235 / 471),
        ("part_routings.xlsx", (12, 19), 74, 49 / 85),
        ("semicolon_matrix.csv", (13, 26), 119, 111 / 126),
        ("bel00.txt", (48, 792), 4141, None),
    ],
)
def test_real_plant_files_load_with_no_option(file, shape, ones, best):
    instance = cfp.read(DATA / "plants" / file)
    assert (instance.shape, instance.ones) == (shape, ones)
    if best:
        result = cfp.solve(instance)
        assert (result.status, result.value) == ("optimal", best)
