import pytest

import cfp


def test_each_metric_follows_its_definition():
    instance = cfp.Instance(
        [[1, 1, 0], [1, 0, 1], [0, 0, 1]],
        ["saw", "mill", "drill"],
        "abc",
        volumes=[10, 20, 2.5],
        routes={"a": ["saw", "mill"], "b": ["saw"], "c": ["drill", "mill", "mill", "drill"]},
    )
    metrics = cfp.evaluate(instance, [(["saw", "mill"], "ab"), (["drill"], "c")]).metrics
    assert (metrics.ones, metrics.exceptions, metrics.voids) == (5, 1, 1)
    assert metrics.efficacy == 4 / 6
    assert metrics.machine_utilisation == 4 / 5
    assert metrics.grouping_efficiency == pytest.approx((4 / 5 + 3 / 4) / 2)
    assert metrics.grouping_efficiency_at(0.2) == pytest.approx(0.2 * 4 / 5 + 0.8 * 3 / 4)
    assert (metrics.weighted_exceptions, metrics.moves, metrics.weighted_moves) == (2.5, 2, 5)
