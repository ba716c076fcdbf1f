import itertools
import threading

import numpy as np

from cfp.models.plant.branch_and_price import pricing
from cfp.models.plant.branch_and_price.chart_graph import ChartDuals, graph_of


def test_one_thread_cannot_erase_anothers_stop(monkeypatch):
    """One thread is told to go on just after the other was told to stop, and only that once."""

    def should_stop(_):
        turn = next(turns)
        if turn == 1:
            stopped.wait(10)
            threading.Event().wait(0.05)
        if turn == 2:
            stopped.set()
        return turn == 2

    monkeypatch.setattr(pricing, "_SLICE", 1)
    turns, stopped = itertools.count(), threading.Event()
    links = np.triu(np.random.default_rng(0).integers(0, 9, (14, 14)), 1)
    duals = ChartDuals(np.zeros(14, np.int64), 0, 0)
    chart = graph_of(links + links.T, 1, 6, range(1, 15)).pricing_problem(duals)
    assert not pricing.best_cells(chart, 0, 2, should_stop).complete
