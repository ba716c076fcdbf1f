"""What a design means for a plant: its blocks, bottlenecks and flows, as facts and tables."""

import shlex
from typing import Any

import numpy as np

from cfp.core.arrays import IntArray
from cfp.core.errors import counted
from cfp.core.matrix.instance import Instance, matrix_of
from cfp.core.matrix.metrics import cell_area, steps_of
from cfp.core.matrix.objectives import OBJECTIVES
from cfp.core.matrix.result import Result, Sweep
from cfp.core.matrix.solution import Solution, is_inside, machine_counts
from cfp.core.table import Table
from cfp.report import wording
from cfp.report.text_tables import printable
from cfp.report.wording import EXAMPLE_ROUTES, along, listed, number, run_facts

# A machine is a shared resource if this share of the parts visit it.
_SHARED = 0.75
_MAX_FLOW_CELLS = 10
_MAX_FLOWS = 12


def verdict(result: Result) -> str:
    better = OBJECTIVES[result.objective].better_design
    has_doubts = result.instance.is_guessed or bool(result.instance.warnings)
    text = wording.verdict(result, "design", better, has_doubts=has_doubts)
    return f"{text}\n{printable(caution)}" if (caution := result.caution) else text


def guess(result: Result) -> list[tuple[str, str]]:
    """Enough of a guessed reading to see that it is wrong. A report opens with it."""
    instance = result.instance
    if not instance.is_guessed:
        return []
    found = _inputs(instance)
    for part, machines, _ in (instance.routes or ())[:EXAMPLE_ROUTES]:
        found.append(("Route", f"{part}: {' > '.join(along(machines))}"))
    matrix = matrix_of(instance)
    for column, part in enumerate(() if instance.routes else instance.parts[:EXAMPLE_ROUTES]):
        visited = [instance.machines[m] for m in matrix.one_machine[matrix.one_part == column]]
        found.append(("Visits", f"{part}: {', '.join(along(visited)) or 'none'}"))
    return found


def _inputs(instance: Instance) -> list[tuple[str, str]]:
    size = f"{counted(instance.shape[0], 'machine')} × {counted(instance.shape[1], 'part')}"
    found = [("Instance", f"{instance.name or 'matrix'}: {size}, {instance.ones:,} ones")]
    return found + [("Read as", instance.read_as)] * bool(instance.read_as)


def summary(result: Result) -> list[tuple[str, str]]:
    """Without what `guess` has."""
    metrics = result.metrics
    found = [] if result.instance.is_guessed else _inputs(result.instance)
    found += [("Objective", str(result.objective)), ("Limits", str(result.limits))]
    found += run_facts(result)
    if metrics and result.solution:
        inside = metrics.ones - metrics.exceptions
        weight = metrics.weighted_exceptions
        found += [
            ("Efficacy", f"{metrics.efficacy:.4f} ({inside}/{metrics.ones + metrics.voids})"),
            ("Exceptions", f"{metrics.exceptions:,}{_by_volume(weight)}"),
            ("Voids", f"{metrics.voids:,} of {cell_area(result.solution):,} places in cells"),
            ("Efficiency", f"{metrics.grouping_efficiency:.4f}"),
            ("Utilisation", f"{metrics.machine_utilisation:.4f}"),
        ]
        if metrics.moves is not None:
            moves = f"{metrics.moves:,} between cells{_by_volume(metrics.weighted_moves)}"
            found.append(("Moves", moves))
    return found


def _by_volume(weight: float | None) -> str:
    return "" if weight is None else f" ({weight:,.10g} by volume)"


def advice(result: Result) -> list[str]:
    instance = result.instance
    solution = result.solution
    found = list[str]()
    if solution is None or result.method == "evaluate":
        return found
    if alone := int((machine_counts(solution) == 1).sum()):
        verb = "has" if alone == 1 else "have"
        found.append(
            f"{alone:,} of {counted(solution.cell_count, 'cell')} {verb} "
            "only one machine. For larger cells, set --min-machines 2."
        )
    shares = np.diff(matrix_of(instance).by_machine.start) / len(instance.parts)
    shared = [instance.machines[m] for m in np.argsort(-shares) if shares[m] >= _SHARED]
    if len(instance.parts) >= 8 and 0 < len(shared) < len(instance.machines) / 2:
        flags = " ".join(f"--exclude {shlex.quote(label)}" for label in shared[:5])
        found.append(
            f"Most parts visit {listed(shared, 5)}. A shared resource, such as inspection, is "
            f"better left out of the cells: {flags}"
        )
    return found


def block_order(solution: Solution) -> tuple[IntArray, IntArray]:
    """The orders of machines and of parts that put the cells on the diagonal."""
    machine_cell = solution.machine_cell
    part_cell = solution.part_cell
    return np.argsort(machine_cell, kind="stable"), np.argsort(part_cell, kind="stable")


def assignments(solution: Solution) -> Table:
    rows = [
        [kind, label, number]
        for kind, side in (("machine", 0), ("part", 1))
        for number, cell in enumerate(solution.cells, 1)
        for label in cell[side]
    ]
    return Table("Assignments", ["Kind", "Label", "Cell"], rows)


def _outside(solution: Solution) -> tuple[IntArray, IntArray]:
    outside = ~is_inside(solution)
    matrix = matrix_of(solution.instance)
    return matrix.one_machine[outside], matrix.one_part[outside]


def exceptions(solution: Solution, most: int) -> Table:
    """The operations outside their part's cell, the heaviest first."""
    instance = solution.instance
    (machines, parts) = _outside(solution)
    order = np.lexsort((machines, parts, -matrix_of(instance).volumes[parts]))[:most]
    rows = [
        [instance.parts[p], int(solution.part_cell[p]) + 1]
        + [instance.machines[m], int(solution.machine_cell[m]) + 1]
        + ([] if instance.volumes is None else [float(instance.volumes[p])])
        for m, p in zip(machines[order], parts[order], strict=True)
    ]
    header = ["Part", "Part's cell", "Machine", "Machine's cell", "Volume"]
    return Table("Exceptions", header[: 4 if instance.volumes is None else 5], rows)


def bottlenecks(solution: Solution, most: int) -> Table:
    """For each machine with exceptions, the cell where a second copy would remove the most."""
    instance = solution.instance
    (machines, parts) = _outside(solution)
    keys = machines.astype(np.int64) * solution.cell_count + solution.part_cell[parts]
    pairs, which, counts = np.unique(keys, return_inverse=True, return_counts=True)
    volumes = np.bincount(which, matrix_of(instance).volumes[parts])
    ranked = np.lexsort((-volumes, -counts))
    firsts = np.sort(np.unique(pairs[ranked] // solution.cell_count, return_index=True)[1])
    totals = np.bincount(machines)
    rows = []
    for at in ranked[firsts[:most]]:
        machine, cell = divmod(int(pairs[at]), solution.cell_count)
        row = [instance.machines[machine], int(solution.machine_cell[machine]) + 1]
        row += [int(totals[machine]), cell + 1, int(counts[at])]
        rows.append(row if instance.volumes is None else [*row, float(volumes[at])])
    header = ["Machine", "Its cell", "Its exceptions", "Put a copy in cell", "Exceptions removed"]
    volume = [] if instance.volumes is None else ["Volume removed"]
    return Table("Bottleneck machines", header + volume, rows)


def cell_sizes(solution: Solution) -> Table:
    owners = solution.part_cell[matrix_of(solution.instance).one_part]
    count = solution.cell_count
    total = np.bincount(owners, minlength=count)
    inside = np.bincount(owners[is_inside(solution)], minlength=count)
    rows = [
        [n + 1, len(cell.machines), len(cell.parts), int(inside[n]), int(total[n] - inside[n])]
        for n, cell in enumerate(solution.cells)
    ]
    return Table("Cells", ["Cell", "Machines", "Parts", "Operations inside", "Exceptions"], rows)


def flow_graph(solution: Solution) -> Any:
    """Cells, from 1, with the traffic between them: along the routes, or else to exceptions."""
    import networkx as nx

    instance = solution.instance
    count = solution.cell_count
    if instance.routes is not None:
        origins, destinations, weights = steps_of(instance)
        origins = solution.machine_cell[origins]
    else:
        destinations, parts = _outside(solution)
        origins = solution.part_cell[parts]
        weights = matrix_of(instance).volumes[parts]
    keys = origins.astype(np.int64) * count + solution.machine_cell[destinations]
    pairs, which = np.unique(keys, return_inverse=True)
    totals = np.bincount(which, weights, len(pairs))
    graph = nx.DiGraph()
    for at in np.argsort(-totals, kind="stable")[:5000]:
        origin, destination = divmod(int(pairs[at]), count)
        if origin != destination and totals[at]:
            graph.add_edge(origin + 1, destination + 1, weight=float(totals[at]))
    return graph


def heaviest_flows(solution: Solution) -> Table:
    """The few that a picture can hold: the heaviest among the busiest cells."""
    graph = flow_graph(solution)
    instance = solution.instance
    busiest = sorted(graph, key=lambda cell: -graph.degree(cell, "weight"))[:_MAX_FLOW_CELLS]
    edges = sorted(graph.subgraph(busiest).edges.data("weight"), key=lambda edge: -edge[2])
    count = "Exceptions" if instance.routes is None else "Moves"
    header = ["From cell", "To cell", count if instance.volumes is None else "Volume"]
    return Table("Flows", header, edges[:_MAX_FLOWS])


def sweep_table(sweep: Sweep) -> Table:
    rows = [[count, r.status, r.value, r.bound, r.gap] for count, r in sweep.results.items()]
    objective = sweep.best.objective
    spec = OBJECTIVES[objective].number_format
    header = ["Cells", "Status", objective.capitalize(), "Bound", "Gap"]
    return Table("By number of cells", header, rows, ["", "", spec, spec, ".2%"])


def headline(result: Result) -> str:
    return f"{result.objective} {number(result.value)}, {result.status}"
