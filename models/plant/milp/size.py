"""How large the plant's model would be. It needs no Pyomo."""

from cfp.core.plant.problem import PlantProblem


def row_count(problem: PlantProblem, cells: int | None = None) -> int:
    """About how many constraints it has; by default with the cells that an optimum can need."""
    network = problem.network
    cells = problem.cell_columns if cells is None else cells
    steps = len(network.is_forced)
    options = len(network.routes.machine)
    if not network.has_choice:
        steps = min(steps, len(network.names) ** 2 // 2)
        options = 0
    # A step has a variable for each pair of cells, and those weigh more than its two rows for each.
    for_each_step = 1 if network.distances is None else max(2, cells // 2)
    return cells * (steps * for_each_step + options)
