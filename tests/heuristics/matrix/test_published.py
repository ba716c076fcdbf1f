"""The papers' worked examples and figures."""

from itertools import combinations

import numpy as np
import pytest
from scipy.linalg import block_diag

import cfp
from cfp.core.jit.draws import new_stream
from cfp.core.matrix.problem import MatrixProblem
from cfp.heuristics.matrix.published import cga, driving, lsa, pso, roc
from cfp.heuristics.matrix.published.blocks import PARTS, new_blocks, solution_of
from support.data import CLASSIC, classic, exactly, limits_of, needs_benchmarks, optimum


def test_pso_moves_as_in_the_papers_example():
    position = np.array([1, 3, 3, 2, 1, 3], np.int32)
    guide = np.array([1, 1, 3, 3, 2, 3], np.int32)
    pso.move_toward(position, guide, np.array([0, 1, 1, 0, 0, 0], bool))
    assert position.tolist() == [1, 3, 3, 3, 2, 3]


def schema(text):
    symbols = {"0": cga.ASSIGNED, "1": cga.MEDIAN, "#": cga.OPEN}
    return np.array([symbols[symbol] for symbol in text], np.int8)


def test_cga_reads_the_papers_example_schema():
    """Parts 2, 4 and 7 are the medians, and 1, 5, 8 and 10 are assigned. They lie on a line."""
    places = np.arange(10, dtype=np.float32)
    side = cga._new_side(np.abs(places[:, None] - places), 3)
    assert cga.allocate(side, schema("01#10#10#0")) == 1 + 1 + 1 + 3
    assert (side.medians + 1).tolist() == [2, 4, 7]
    assert side.farthest.tolist() == [1, 1, 3]


def test_cga_recombines_by_the_papers_rules_and_keeps_the_number_of_medians():
    child, stream = np.zeros(6, np.int8), new_stream(0)
    cga.recombine(schema("#1010#"), schema("#10##0"), child, stream)
    assert child.tolist() == schema("#10100").tolist()
    random = np.random.default_rng(0)
    for _ in range(200):
        base, guide = (random.permutation(schema("1100##")) for _ in range(2))
        cga.recombine(base, guide, child, stream)
        assert (child == cga.MEDIAN).sum() == 2


def test_elbenanis_figure_1_follows_from_its_machine_groups():
    """On Boctor's matrix, groups (6, 7), (1, 2), (3, 4, 5) give the printed part families."""
    visits = [(1, 2, 6), (2, 6, 9), (1, 3, 7, 11), (3, 7), (3, 4, 11), (4, 5, 10), (5, 8, 10)]
    matrix = [[part in parts for part in range(1, 12)] for parts in visits]
    problem = MatrixProblem(cfp.Instance(matrix), "efficacy", exactly(3))
    design = np.array([1, 1, 2, 2, 2, 0, 0] + [0] * 11, np.int32)
    lsa.reassign(new_blocks(problem, 3), design, PARTS)
    families = [(np.flatnonzero(design[7:] == cell) + 1).tolist() for cell in range(3)]
    assert families == [[4, 5, 8, 10], [1, 2, 6, 9], [3, 7, 11]]
    assert cfp.evaluate(matrix, solution_of(problem, design)).metrics.exceptions == 2


def test_rank_order_sorts_rows_longer_than_any_integer():
    matrix = (np.random.default_rng(0).random((9, 150)) < 0.3).astype(np.uint8)
    ordered = matrix[np.ix_(*roc.rank_order(matrix))]
    for side in (ordered.tolist(), ordered.T.tolist()):
        assert side == sorted(side, reverse=True)


@pytest.mark.parametrize("method", ["cia", "roc"])
def test_the_components_of_a_disconnected_matrix_are_found(method):
    instance, planted = cfp.instances.planted(12, 20, 3, within=0.9, between=0)
    assert cfp.solve(instance, method=method).solution == planted


def test_cia_never_splits_a_connected_matrix_and_says_so_if_it_must():
    chain = np.eye(4) + np.eye(4, k=1)
    assert cfp.solve(chain, method="cia").value == 7 / 16
    refused = cfp.solve(chain, method="cia", limits=exactly(2))
    assert (refused.status, "gives 1 cell" in refused.notes[0]) == ("unknown", True)


def test_roc_cuts_inside_the_components_of_a_disconnected_matrix():
    matrix = block_diag(np.ones((3, 3)), np.ones((3, 3)), np.ones((2, 2)))
    matrix[2, 3] = 1
    assert cfp.solve(matrix, method="cia").value == 23 / 40
    assert cfp.solve(matrix, method="roc").value > 0.7


@pytest.mark.parametrize("limits", [exactly(2), exactly(3), cfp.Limits()])
def test_roc_cuts_a_connected_matrix_into_its_best_consecutive_blocks(limits):
    instance = cfp.instances.random_matrix(5, 7, min_visits=2, max_visits=3, seed=5)
    matrix = instance.matrix.toarray()
    matrix = matrix[np.ix_(*roc.rank_order(matrix))] > 0
    best = 0
    for cuts in range(limits.min_cells - 1, limits.max_cells or 5):
        for rows in combinations(range(1, 5), cuts):
            for columns in combinations(range(1, 7), cuts):
                same = np.digitize(range(5), rows)[:, None] == np.digitize(range(7), columns)
                best = max(best, (same & matrix).sum() / (same | matrix).sum())
    assert cfp.solve(instance, method="roc", limits=limits).value == best


def test_a_range_of_cell_counts_is_tried_in_full():
    instance, planted = cfp.instances.planted(12, 20, 4, within=1, between=0.03)
    result = cfp.solve(instance, method="slc", limits=cfp.Limits(min_cells=2, max_cells=7))
    assert (result.solution, result.effort["cell_counts_tried"]) == (planted, 6)


def test_jaccard_distance_is_one_less_the_shared_share():
    problem = MatrixProblem(cfp.Instance([[1, 1, 1, 0], [0, 1, 1, 1]]), "efficacy", cfp.Limits())
    assert driving.jaccard_distances(problem, of_parts=False).tolist() == [[0, 0.5], [0.5, 0]]


def mean_gap(method, seeds=1, **params):
    gaps = []
    for name in CLASSIC:
        options = {"method": method, "limits": limits_of(name, "paper_cells"), "params": params}
        best = max(cfp.solve(classic(name), seed=seed, **options).value for seed in range(seeds))
        gaps.append(1 - best / optimum(name, "paper_cells"))
    return np.mean(gaps)


@needs_benchmarks
@pytest.mark.long
def test_the_methods_come_as_close_to_the_optima_as_their_papers_say():
    assert mean_gap("lsa") <= 0.015 < mean_gap("lsa", destroy="most")
    assert mean_gap("hybrid") < 0.001
    assert mean_gap("tabu", seeds=10) < 0.01


@needs_benchmarks
@pytest.mark.parametrize(("name", "cells", "value"), [("a20", 4, 0.7571), ("a35", 10, 0.8403)])
@pytest.mark.long
def test_cga_gives_its_papers_values(name, cells, value):
    result = cfp.solve(classic(name), method="cga", limits=exactly(cells), time_limit=None)
    assert round(result.value, 4) == value


@pytest.mark.long
def test_pso_hits_the_optimum_of_a_12_by_12_case_as_often_as_in_its_paper():
    instance = cfp.instances.random_matrix(12, 12, min_visits=3, max_visits=6)
    limits = cfp.Limits(max_cells=2, max_machines=6, min_machines=0, min_parts=0)
    options = {"objective": "exceptions", "limits": limits}
    best = cfp.solve(instance, **options).bound
    runs = [cfp.solve(instance, method="pso", seed=seed, **options) for seed in range(100)]
    assert sum(run.value == best for run in runs) >= 39


@needs_benchmarks
def test_starting_lsa_with_the_machines_changes_half_of_its_results():
    def value(name, first):
        options = {"limits": limits_of(name, "paper_cells"), "params": {"first": first}}
        return cfp.solve(classic(name), method="lsa", **options).value

    assert sum(value(name, "parts") != value(name, "machines") for name in CLASSIC) == 17


def test_pso_with_random_bits_nears_its_guides_more_slowly():
    instance = cfp.instances.planted(30, 40, 3)[0]

    def total(changes):
        options = {"limits": exactly(3), "params": {"changes": changes, "iterations": 3}}
        return sum(cfp.solve(instance, method="pso", seed=s, **options).value for s in range(40))

    assert total("random") < total("exact")
