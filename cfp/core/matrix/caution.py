"""When the best score is no floor plan."""

import shlex

import numpy as np

from cfp.core.dominance import dominates
from cfp.core.errors import counted
from cfp.core.matrix.instance import matrix_of, source_of
from cfp.core.matrix.solution import Solution, is_inside


def floor_plan_caution(solution: Solution) -> str | None:
    """None unless a cell has no operation inside it, or one cell has most of the work."""
    instance = solution.instance
    count = solution.cell_count
    owners = solution.part_cell[matrix_of(instance).one_part]
    empty = int(np.count_nonzero(np.bincount(owners[is_inside(solution)], minlength=count) == 0))
    largest = np.bincount(owners, minlength=count).max() / max(len(owners), 1)
    faults = []
    if dominates(largest, count):
        faults.append(f"one cell has {largest:.0%} of the work")
    if empty:
        faults.append(
            f"{counted(empty, 'cell')} {'has' if empty == 1 else 'have'} no operation inside"
        )
    if not faults:
        return None
    text = f"The best score is no floor plan: {', and '.join(faults)}."
    if path := source_of(instance).routings_file:
        text += f" For cells that a plant can build, run: cfp plant {shlex.quote(path)}"
    return text
