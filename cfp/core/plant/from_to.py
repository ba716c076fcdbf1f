"""From-to charts: how much volume goes between each pair of machines, either way."""

import numpy as np

from cfp.core.plant.network import Network, spans
from cfp.core.sparse import Array


def _consecutive(network: Network) -> Array:
    """The steps that have another after them on their route."""
    return np.flatnonzero(np.diff(network.route_of_step) == 0)


def forced_chart(network: Network, weights: Array) -> Array:
    """By `weights` of the items, for the steps that cannot avoid one particular copy."""
    routes, steps = network.routes, _consecutive(network)
    machine = routes.machine[routes.first_option[:-1]]
    is_fixed = network.is_forced & (network.counts[machine] == 1)
    steps = steps[is_fixed[steps] & is_fixed[steps + 1]]
    chart = np.zeros((len(network.names),) * 2, weights.dtype)
    items = network.item_of_route[network.route_of_step[steps]]
    np.add.at(chart, (machine[steps], machine[steps + 1]), weights[items])
    return _both_ways(chart)


def even_chart(network: Network) -> Array:
    """As if each item used all its routes, and each step all its machines, equally."""
    routes, steps = network.routes, _consecutive(network)
    widths = np.diff(routes.first_option)
    items = network.item_of_route[network.route_of_step[steps]]
    pairs = widths[steps] * widths[steps + 1]
    volume = routes.volume[items] / np.diff(routes.first_route)[items] / pairs
    step, pair = np.repeat(steps, pairs), spans(np.zeros_like(pairs), pairs)
    here, there = np.divmod(pair, widths[step + 1])
    ends = routes.first_option[step] + here, routes.first_option[step + 1] + there
    chart = np.zeros((len(network.names),) * 2)
    np.add.at(chart, (routes.machine[ends[0]], routes.machine[ends[1]]), np.repeat(volume, pairs))
    return _both_ways(chart)


def _both_ways(chart: Array) -> Array:
    chart = chart + chart.T
    np.fill_diagonal(chart, 0)
    return chart
