"""From-to charts: how much volume goes between each pair of machines, either way."""

import numpy as np

from cfp.core.arrays import Array, FloatArray, IntArray
from cfp.core.plant.network import Network


def _consecutive(network: Network) -> IntArray:
    """The steps that have another after them on their route."""
    return np.flatnonzero(np.diff(network.route_of_step) == 0)


def forced_chart(network: Network, weights: IntArray) -> IntArray:
    """By `weights` of the items, for the steps that cannot avoid one particular copy."""
    routes = network.routes
    steps = _consecutive(network)
    machine = routes.machine[routes.first_option[:-1]]
    is_fixed = network.is_forced & (network.counts[machine] == 1)
    steps = steps[is_fixed[steps] & is_fixed[steps + 1]]
    chart = np.zeros((len(network.names),) * 2, weights.dtype)
    items = network.item_of_route[network.route_of_step[steps]]
    # Rounding down keeps a bound valid.
    weighted = (weights[items] * routes.move_weight[steps]).astype(weights.dtype)
    np.add.at(chart, (machine[steps], machine[steps + 1]), weighted)
    return _both_ways(chart)


def even_chart(network: Network) -> FloatArray:
    """As if each item used all its routes, and each step all its machines, equally."""
    from scipy.sparse import csr_array

    routes = network.routes
    steps = _consecutive(network)
    items = network.item_of_route[network.route_of_step[steps]]
    volume = routes.volume[items] * routes.move_weight[steps] / np.diff(routes.first_route)[items]
    shares = 1 / np.diff(routes.first_option)[network.step_of_option]
    shape = len(network.route_of_step), len(network.names)
    by_step = csr_array((shares, routes.machine, routes.first_option), shape)
    leaving = by_step[steps].multiply(volume[:, None])
    return _both_ways((leaving.T @ by_step[steps + 1]).toarray())


def _both_ways(chart: Array) -> Array:
    chart = chart + chart.T
    np.fill_diagonal(chart, 0)
    return chart
