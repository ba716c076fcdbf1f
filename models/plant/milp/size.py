"""How large the plant's model would be. It needs no Pyomo."""

from cfp.core.plant.problem import PlantProblem


def row_count(problem: PlantProblem, cells: int | None = None) -> int:
    """About how many constraints it has; by default with the cells that an optimum can need."""
    network = problem.network
    cells = problem.cell_columns if cells is None else cells
    if not network.has_choice:
        return cells * min(len(network.is_forced), len(network.names) ** 2 // 2)
    return cells * (len(network.is_forced) + len(network.routes.machine))
