"""The statistics against examples worked from the textbook formulas, with the working shown."""

import math

import pytest

import cfp

FAILED = None


def comparison(table, methods="abc", objective="exceptions", **fields):
    """A row for each instance, with each method's value, or a list of its runs' values."""
    runs = [
        cfp.RunRecord(
            f"i{number}",
            method,
            seed,
            objective,
            "failed" if value is FAILED else "feasible",
            value,
            **fields,
        )
        for number, row in enumerate(table)
        for method, values in zip(methods, row, strict=False)
        for seed, value in enumerate(values if isinstance(values, list) else [values])
    ]
    return cfp.Comparison(tuple(runs))


# Less is better.        The ranks      b − a   c − a   c − b
WORKED = [
    (10, 12, 15),  #     1    2    3      2       5       3
    (20, 21, 27),  #     1    2    3      1       7       6
    (30, 30, 34),  #     1.5  1.5  3      0       4       4
    (40, 38, 41),  #     2    1    3     −2       1       3
    (50, 53, FAILED),  # 1    2    3      3       ∞       ∞
    (60, FAILED, FAILED),  # 1 2.5 2.5    ∞       ∞       0
    (70, 74, 72),  #     1    3    2      4       2      −2
    (80, 85, 88),  #     1    2    3      5       8       3
]


def test_friedmans_test_counts_ties_and_ranks_failures_last():
    """The rank sums are 9.5, 16 and 22.5, so χ² = 12 / (8·3·4) · 852.5 − 3·8·4 = 10.5625. Two ties
    of two divide that by 1 − 12 / (8·24). With two degrees of freedom, p = exp(−χ² / 2)."""
    ranking = comparison(WORKED).ranking
    assert ranking.mean_ranks == {"a": 9.5 / 8, "b": 16 / 8, "c": 22.5 / 8}
    assert ranking.friedman == pytest.approx(10.5625 / 0.9375)
    assert ranking.friedman_p == pytest.approx(math.exp(-10.5625 / 0.9375 / 2))


def test_wilcoxons_tests_drop_zeros_share_ranks_and_take_holms_correction():
    """a, b: the ranks are 1, 2.5, 2.5, 4, 5, 6, 7 and W = 2.5. The sets with a sum up to that are
    {}, {1} and each 2.5, so p = 2·4 / 2⁷. a, c: all eight go one way, so p = 2 / 2⁸. b, c: W = 1,
    so p = 2·2 / 2⁷. Holm multiplies the three, from the least, by 3, 2 and 1."""
    assert comparison(WORKED).ranking.pairs == (
        cfp.PairTest("a", "b", 6, 1, 1, 2.5, 8 / 128, 8 / 128),
        cfp.PairTest("a", "c", 8, 0, 0, 0, 2 / 256, 6 / 256),
        cfp.PairTest("b", "c", 6, 1, 1, 1, 4 / 128, 8 / 128),
    )


def test_the_order_turns_round_where_more_is_better_but_a_failure_stays_last():
    mirrored = [[value and 1 - value / 100 for value in row] for row in WORKED]
    assert comparison(mirrored, objective="efficacy").ranking == comparison(WORKED).ranking


def test_many_tied_differences_take_the_normal_approximation():
    """Fifteen wins and five losses, all by 1, have the rank 10.5 each. W = 52.5 against a mean of
    105, and the variance is 20·21·41 / 24 − (20³ − 20) / 48 = 551.25."""
    (pair,) = comparison([(1, 2)] * 15 + [(2, 1)] * 5).ranking.pairs
    assert pair.p == pytest.approx(math.erfc(52.5 / math.sqrt(2 * 551.25)))


def test_the_interval_is_students_over_the_runs_that_gave_a_design():
    """The mean of 1, 2 and 6 is 3 and the variance 7. The tables give t = 4.3027 for 2 degrees."""
    three, same, single = comparison([([1, 2, FAILED, 6], [0.1] * 3, 5)]).summaries
    reach = 4.3027 * math.sqrt(7 / 3)
    assert (three.mean_low, three.mean_high) == pytest.approx((3 - reach, 3 + reach), abs=1e-3)
    assert (three.best, three.worst, three.failed) == (1, 6, 1)
    assert (same.mean_low, same.mean_high) == (0.1, 0.1)
    assert (single.mean_low, single.mean_high) == (None, None)


def test_failing_on_the_hard_seeds_does_not_pay():
    assert comparison([([1, FAILED], [1, 9])]).ranking.mean_ranks == {"a": 2, "b": 1}


@pytest.mark.parametrize(
    ("table", "reason"),
    [
        (WORKED[:5], "need 6, and these runs cover 5"),
        ([(1, 1, 1)] * 9, "tie on every instance"),
        ([(1, 2)] * 5 + [(1, 1)] * 9, "No p-value for 1 pair"),
    ],
)
def test_too_little_evidence_gives_a_reason_and_no_p_value(table, reason, tmp_path):
    compared = comparison(table)
    assert compared.ranking.friedman_p is None
    assert {(pair.p, pair.holm_p) for pair in compared.ranking.pairs} == {(None, None)}
    for suffix in ("txt", "md", "tex", "json"):
        compared.save(tmp_path / f"c.{suffix}")
        assert reason in (tmp_path / f"c.{suffix}").read_text()


def test_an_instance_that_an_interruption_left_half_done_is_not_ranked():
    compared = comparison([([1, 1], [2, 2]), ([5, 5], [1]), ([5, 5],)])
    assert (compared.ranking.instances, compared.ranking.mean_ranks) == (1, {"a": 1, "b": 2})
    assert "cover the 1 instance with every run made" in str(compared)


@pytest.mark.parametrize(("tolerance", "hit_rate", "rank"), [(0, 0, 2), (1e-6, 1, 1.5)])
def test_values_are_equal_only_within_their_problems_tolerance(tolerance, hit_rate, rank):
    compared = comparison([(1e14, 1e14 + 1)], objective="moves", tolerance=tolerance)
    assert (compared.summaries[1].hit_rate, compared.ranking.mean_ranks["b"]) == (hit_rate, rank)
