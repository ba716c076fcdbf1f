"""The hours that a cell cannot put to use, as the pricing kernels take them.

A copy saves moves only on steps whose neighbours its cell can do. So a cell S with n copies of m
adds no more to a pool than min(n, Σ_{o in S} work_mo), where work_mo is the load on m of the steps
next to o. Without this, a copy that stands alone would lend its hours to a busy cell.

The pools' terms count all n, and the rest is taken off here. It is never negative, so a bound in
pricing that leaves it out is still valid.
"""

from typing import NamedTuple

import numpy as np

from cfp.core.arrays import BoolArray, IntArray
from cfp.core.jit.compiler import inner

# Work is counted in so many parts of a copy, rounded up.
PARTS = 1024


class IdleHours(NamedTuple):
    """Each array has a line for each machine whose copies are pooled by their number in a cell."""

    copies: IntArray  # its rows in the pricing, and then −1
    work: IntArray  # by row
    prices: IntArray  # by its copies in the cell, less one: the price of one copy's hours

    def in_cells(self, sets: BoolArray) -> tuple[IntArray, IntArray]:
        """Cells × machines: the copies there, and the parts of them that are idle."""
        counts = (sets[:, self.copies] & (self.copies >= 0)).sum(axis=2)
        return counts, np.maximum(PARTS * counts - sets @ self.work.T, 0)


NO_IDLE_HOURS = IdleHours(*np.zeros((3, 0, 0), np.int64))


@inner
def cost_of_idling(hours: IdleHours, is_chosen: IntArray) -> int:
    cost = 0
    for machine in range(len(hours.copies)):
        count = 0
        for row in hours.copies[machine]:
            if row < 0 or not is_chosen[row]:
                break
            count = count + 1
        if count and hours.prices[machine, count - 1]:
            idle = PARTS * count
            for row in range(len(is_chosen)):
                idle -= hours.work[machine, row] * is_chosen[row]
            cost += hours.prices[machine, count - 1] * max(idle, 0) // PARTS
    return cost
