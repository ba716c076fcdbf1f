"""Subgradient steps on the prices of the hours, whose paths spare a large LP its slowest rounds."""

from collections.abc import Callable

import numpy as np

from cfp.core.arrays import IntArray
from cfp.core.plant.design import Paths, PlantDesign
from cfp.core.plant.network import Network
from cfp.core.plant.path_pricing import Pricing

_ROUNDS = 120
_KEPT = 40
# The first and the last step, as shares of the volume that a copy handles.
_STEPS = (0.4, 0.04)


def likely_paths(
    network: Network, pricing: Pricing, handled: float, must_stop: Callable[[], bool]
) -> Paths:
    """Prices follow the overtime in ever smaller steps. These are the paths of the last rounds."""
    copies = pricing.slots.copies
    prices = pricing.slots.prices
    whole = np.ones(len(network.parts_of))
    trend = np.zeros(copies.shape)
    kept = list[Paths]()
    seen = np.zeros(0, np.uint64)
    for turn, step in enumerate(handled * np.geomspace(*_STEPS, _ROUNDS)):
        paths = pricing.cheapest()[0]
        assert paths is not None
        is_stopped = must_stop()
        if turn >= _ROUNDS - _KEPT or is_stopped:
            marks = _marks(network, paths, copies.shape[1])
            kept.append(paths.chosen(network, ~np.isin(marks, seen)))
            seen = np.union1d(seen, marks)
        if is_stopped:
            break
        overtime = PlantDesign(copies, paths, whole).loads(network) - copies
        trend = (trend + overtime.clip(-1, 1)) / 2
        prices[:] = np.maximum(prices + step * trend, 0)
    return Paths(*map(np.concatenate, zip(*kept, strict=True)))


def _marks(network: Network, paths: Paths, cells: int) -> IntArray:
    """A hash of each path. If two collide, the LP finds the lost one again."""
    visits = (paths.option * cells + paths.cell + 1).astype(np.uint64) * np.uint64(
        0x9E3779B97F4A7C15
    )
    mixed = (visits ^ visits >> np.uint64(29)) * np.uint64(0xBF58476D1CE4E5B9)
    lengths = paths.lengths(network)
    return np.add.reduceat(mixed, np.cumsum(lengths) - lengths)
