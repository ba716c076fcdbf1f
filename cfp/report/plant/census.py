"""What a layout's cells are: cells proper, departments, and machines that stand alone."""

from collections import Counter
from itertools import pairwise

from cfp.core.errors import counted
from cfp.core.plant.result import PlantResult

CELL = "cell"
DEPARTMENT = "department"
ALONE = "machine"


def sorts_of_cells(result: PlantResult) -> list[str]:
    """A department has machines of one type, or is as today with no flow from type to type."""
    machines = result.plant.machines
    type_of = {name: machine.type or name for name, machine in machines.items()}
    has_flow = {
        first.cell
        for flow in result.flows
        for first, second in pairwise(flow.steps)
        if first.cell == second.cell and type_of[first.machine] != type_of[second.machine]
    }
    has_arrivals = {action.to for action in result.actions}
    sorts = []
    for number, cell in enumerate(result.cells, 1):
        is_mixed = len({type_of[name] for name in cell.machines}) > 1
        if sum(cell.machines.values()) == 1:
            sorts.append(ALONE)
        elif is_mixed and (number in has_flow or number in has_arrivals):
            sorts.append(CELL)
        else:
            sorts.append(DEPARTMENT)
    return sorts


def census(result: PlantResult) -> str:
    """Such as "1 cell, 3 departments and 11 machines that stand alone"."""
    counts = Counter(sorts_of_cells(result))
    parts = [counted(counts[sort], sort) for sort in (CELL, DEPARTMENT, ALONE) if counts[sort]]
    if counts[ALONE]:
        parts[-1] += " that stands alone" if counts[ALONE] == 1 else " that stand alone"
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))
