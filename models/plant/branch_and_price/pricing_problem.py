"""The pricing problem: find the set of rows with the greatest reduced cost.

It is a quadratic knapsack with conflicts and some terms of a higher degree:

    maximise   Σ_{i < j in S} links_ij + Σ_{t ⊆ S} reward_t − Σ_{i in S} dual_i − size_cost(|S|),

less the price of its idle hours.
"""

from typing import NamedTuple

import numpy as np

from cfp.core.arrays import BoolArray, IntArray
from cfp.models.plant.branch_and_price.idle_hours import NO_IDLE_HOURS, IdleHours
from cfp.models.plant.branch_and_price.terms import NO_TERMS, Terms


class PricingProblem(NamedTuple):
    """All in whole numbers."""

    links: IntArray  # rows × rows; a link under 0 is a cost
    neighbours: IntArray  # by row: the others, heaviest link first
    duals: IntArray
    sizes: IntArray
    conflicts: BoolArray
    size_costs: IntArray  # by size: what a cell pays for it; 0 or more, and rising
    min_size: int
    max_size: int
    terms: Terms = NO_TERMS  # only where each row has the size 1
    # By row, or empty: the row without which it cannot be in a set, or −1.
    needs: IntArray = np.zeros(0, np.int64)
    idle_hours: IdleHours = NO_IDLE_HOURS
