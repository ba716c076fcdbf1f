"""The exact pricing searches, and the profits of the heuristic ones, against every set of rows."""

import os
from fractions import Fraction

import numpy as np
import pytest

import cfp
from cfp.core.jit.draws import new_stream
from cfp.core.matrix.problem import MatrixProblem
from cfp.models.matrix.colgen import (
    depth_first_pricing,
    portfolio,
    pricing_by_size,
    size_walk,
    sparse_tabu_pricing,
)
from cfp.models.matrix.colgen.duals import Duals, dense_pricing, rounded
from cfp.models.matrix.colgen.scoring import Scoring
from cfp.models.matrix.colgen.sparse_tabu_pricing import SparseTabuPricing
from cfp.models.matrix.colgen.table import table_of
from cfp.models.matrix.colgen.tabu_pricing import DenseTabuPricing

CASES = int(os.environ.get("CFP_TEST_CASES", "1000"))


def random_pricing(seed):
    """Any objective and limits, with equal parts, tied rows, and volumes that need 64 bits."""
    random = np.random.default_rng(seed)
    height, width = int(random.integers(4, 12)), int(random.integers(4, 16))
    matrix = (random.random((height, width)) < random.uniform(0.15, 0.7))[
        :, random.integers(width, size=width)
    ]
    matrix[0, 0] = True
    volumes = random.choice([1, 10**8]) * random.integers(0, 5, width) / random.choice([1, 3])
    labels = (random.permutation(height) + 1).tolist()
    limits = cfp.Limits(
        min_machines=int(random.integers(3)),
        max_machines=int(random.integers(3, 14)),
        min_parts=int(random.integers(3)),
        together=[labels[: random.integers(2, 4)]] * (random.random() < 0.3),
        apart=[[labels[0], labels[-1]]] * (random.random() < 0.3),
    )
    objective = ("efficacy", "exceptions", "edits")[seed % 3]
    problem = MatrixProblem(cfp.Instance(matrix, volumes=volumes), objective, limits)
    table = table_of(problem)
    scoring = Scoring(table, problem.objective.linear(Fraction(int(random.integers(8)), 7)))
    guess = random.normal(random.uniform(0, 1), 1, table.first_class + len(table.copies))
    return scoring, rounded(scoring, guess * max(scoring.weights.max(), 1))


def every_profit(scoring, duals):
    table, rows = scoring.table, len(scoring.table.sizes)
    sets = (np.arange(2**rows)[:, None] >> np.arange(rows) & 1).astype(bool)
    sizes = sets @ table.sizes
    sets = sets[
        (table.min_size <= sizes)
        & (sizes <= table.max_size)
        & ~(sets @ table.conflicts & sets).any(axis=1)
    ]
    worth = -np.sort(-((sets @ scoring.weights) * duals.scale - duals.copies)[:, table.class_of])
    is_needed = np.arange(worth.shape[1]) < np.maximum(table.min_copies, ~sets.any(axis=1))[:, None]
    profits = np.where(is_needed, worth, np.maximum(worth, 0)).sum(axis=1) - sets @ duals.rows
    return sets[:, table.order], profits - duals.overflow * table.overflow.of(sets @ table.sizes)


@pytest.mark.long
@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("search", ["depth first", "by size", "both"])
def test_exact_pricing_finds_and_lists_what_brute_force_does(search, threads, monkeypatch):
    """Tiny slices force the turns, and the split between threads."""
    monkeypatch.setattr(depth_first_pricing, "_SLICE", 1000 if search != "by size" else 1)
    monkeypatch.setattr(pricing_by_size, "_SLICE", 3000)
    monkeypatch.setattr(pricing_by_size, "_FILLING_WORK", 0)
    monkeypatch.setattr(portfolio, "_HEAD_START", 0)
    if search == "depth first":
        monkeypatch.setattr(portfolio, "fits", lambda *_: False)
    for seed in range(threads, CASES, 2):
        monkeypatch.setattr(size_walk, "FEW_FREE", (1, 4, 100, 100)[seed // 6 % 4])
        scoring, duals = random_pricing(seed)
        sets, profits = every_profit(scoring, duals)
        level, searches = int(np.quantile(profits, 0.9)), portfolio.PricingPortfolio(threads)
        searches.odds = {"by size": 1e9, "depth first": 1e-9, "both": 1}[search]
        listed = searches.columns_over_threshold(
            scoring, duals._replace(cell=level), 5000, lambda _: False
        )
        assert listed.complete
        assert sorted(listed.sets.tolist()) == sorted(sets[profits > level].tolist()), seed
        best = searches.best_columns(scoring, duals._replace(cell=level - 1), lambda _: False)
        assert (best.complete, best.threshold) == (True, profits.max()), seed


@pytest.mark.parametrize("kind", [DenseTabuPricing, SparseTabuPricing])
def test_flips_give_allowed_sets_with_their_exact_profits(kind, monkeypatch):
    monkeypatch.setattr(sparse_tabu_pricing, "_WORTH_A_THREAD", 0)
    hits = 0
    for seed in range(CASES // 4):
        scoring, duals = random_pricing(seed)
        sets, profits = every_profit(scoring, duals)
        flips = kind(scoring, duals, [new_stream(seed, number) for number in range(2)])
        assert flips.improved(sets, 0)[1].tolist() == profits.tolist(), seed
        true = dict(zip(map(bytes, sets), profits.tolist(), strict=True))
        for swaps in (True, False):
            found, claimed = flips.improved(sets[:: len(sets) // 10 + 1], 10, swaps)
            assert [true[bytes(members)] for members in found] == claimed.tolist(), seed
        hits += claimed.max() == profits.max()
    assert hits > 0.9 * (CASES // 4)


def test_32_bits_are_exact_up_to_the_edge_at_which_64_take_over():
    problem = MatrixProblem(cfp.instances.random_matrix(9, 12, seed=1), "efficacy", cfp.Limits())
    table = table_of(problem)
    scoring = Scoring(table, problem.objective.linear(Fraction(2, 5)))
    rows, copies = np.full(len(table.sizes), 9), np.arange(len(table.copies)) - 3
    edge, found = int((2**31 - 2**20 - 1) // scoring.magnitude(1, copies)), {}
    for scale in (1, edge, edge + 1):
        duals = Duals(scale, scale * rows, scale * copies, 0, 0)
        best = portfolio.PricingPortfolio(1).best_columns(scoring, duals, lambda _: False).threshold
        found[scale] = dense_pricing(scoring, duals).weights.dtype.itemsize, best / scale
    assert list(found.values()) == [(width, found[1][1]) for width in (4, 4, 8)]
