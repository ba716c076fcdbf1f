"""From-to charts: how much volume goes between each pair of machines."""

from typing import Any

import numpy as np

from cfp.core.arrays import Array, FloatArray, IntArray
from cfp.core.plant.distances import Distances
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
    return _both_ways(directed_chart(network, network.routes.move_weight))


def directed_chart(network: Network, weight: FloatArray) -> FloatArray:
    """Likewise, from each machine to each other. `weight` is by step."""
    steps = _consecutive(network)
    by_step = _even_shares(network)
    leaving = by_step[steps].multiply((_even_volumes(network) * weight)[steps, None])
    chart: FloatArray = (leaving.T @ by_step[steps + 1]).toarray()
    np.fill_diagonal(chart, 0)
    return chart


def even_way_to_shared(network: Network, distances: Distances) -> FloatArray:
    """Likewise, machines × places: the distance to and from shared machines, if it stood there."""
    from scipy.sparse import csr_array

    steps = np.arange(len(distances.row))
    shape = len(steps), len(distances.to_shared)
    by_row = csr_array((_even_volumes(network), (steps, distances.row)), shape)
    way: FloatArray = (_even_shares(network).T @ by_row) @ distances.to_shared
    return way


def _even_volumes(network: Network) -> FloatArray:
    """By step."""
    routes = network.routes
    by_item: FloatArray = routes.volume / np.diff(routes.first_route)
    return by_item[network.item_of_route[network.route_of_step]]


def _even_shares(network: Network) -> Any:
    """Steps × machines."""
    from scipy.sparse import csr_array

    routes = network.routes
    shares = 1 / np.diff(routes.first_option)[network.step_of_option]
    shape = len(network.route_of_step), len(network.names)
    return csr_array((shares, routes.machine, routes.first_option), shape)


def _both_ways(chart: Array) -> Array:
    chart = chart + chart.T
    np.fill_diagonal(chart, 0)
    return chart
