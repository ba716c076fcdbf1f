"""How a node of the window bound is split.

First on a purchase, if the master makes any. Then on the number of cells with at least so many
copies of one machine, as the hours leave that fractional most often. Else on the number of cells
that have both of two elements. With copies that number may be over 1, so this generalises the rule
of Ryan and Foster (1981).
"""

import numpy as np

from cfp.models.partitions import cells_in_common
from cfp.models.plant.branch_and_price.constraints import MasterConstraints, PairConstraint
from cfp.models.plant.branch_and_price.master import RestrictedMaster

# The LP is solved roughly, so a share this near a whole number is whole.
_WHOLE = 0.02
# A count that is nearer than this to whole moves the bound less than a heavy pair does.
_NEARLY_WHOLE = 0.1


def children_of(master: RestrictedMaster) -> list[MasterConstraints]:
    """None if nothing is fractional."""
    return _by_purchase(master) or _by_pair(master)


def _by_purchase(master: RestrictedMaster) -> list[MasterConstraints]:
    """No more of the machine that the LP buys most of, or one more at least."""
    constraints = master.constraints
    machine = int(master.purchases.argmax())
    if master.purchases[machine] < _WHOLE:
        return []
    bought = int(constraints.bought[machine])
    most = int(constraints.most_bought[machine])
    return [
        constraints.with_purchases(machine, bought, bought),
        constraints.with_purchases(machine, bought + 1, most),
    ]


def _by_pair(master: RestrictedMaster) -> list[MasterConstraints]:
    """A count is the pair of a machine's first copy and a further one."""
    constraints = master.constraints
    elements = constraints.elements
    together = cells_in_common(master.cells.sets, master.shares)
    # The master is rough, and may be just outside a range that was already branched on.
    for each in (each for each in constraints.pairs if not each.is_lone):
        pair = min(each.first, each.second), max(each.first, each.second)
        together[pair] = np.clip(together[pair], each.least, each.most)
    most_cells = constraints.most_copies[elements.machine] // elements.copies
    most = np.minimum.outer(most_cells, most_cells)
    together = np.minimum(together, most)
    fraction = np.triu(abs(together - together.round()), 1)
    if fraction.max() < _WHOLE:
        return []
    score = fraction * (np.arange(len(elements))[:, None] == elements.machine)
    if score.max() < _NEARLY_WHOLE:
        score = fraction * (1 - fraction) * (fraction >= _WHOLE) * master.branching_weight()
    first, second = divmod(int(score.argmax()), len(together))
    fewer = int(together[first, second])
    return [
        constraints.with_pair(PairConstraint(first, second, 0, fewer)),
        constraints.with_pair(PairConstraint(first, second, fewer + 1, int(most[first, second]))),
    ]
