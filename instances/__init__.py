"""Benchmark instances, their known values, and generators of new ones."""

from cfp.instances.fetching import fetch
from cfp.instances.known import Entry, catalogue, names
from cfp.instances.matrices import planted, random_matrix
from cfp.instances.plants import planted_plant
from cfp.instances.shops import virtual_shop

__all__ = [
    "Entry",
    "catalogue",
    "fetch",
    "names",
    "planted",
    "planted_plant",
    "random_matrix",
    "virtual_shop",
]
