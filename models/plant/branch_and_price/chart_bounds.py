"""Bounds, and where nothing can be chosen proofs, from the from-to chart."""

import math
from fractions import Fraction

import numpy as np

from cfp.core.arrays import IntArray
from cfp.core.plant.from_to import forced_chart
from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.run import PlantRun
from cfp.models.plant.branch_and_price.certificate import certificate_of_chart
from cfp.models.plant.branch_and_price.chart_graph import graph_of
from cfp.models.plant.branch_and_price.chart_tree import ChartTree
from cfp.models.plant.postprocess.tidying import offer_placement


def _whole_weights(problem: PlantProblem) -> tuple[IntArray, Fraction]:
    """The items' volumes, and their scale. Rounding them down keeps a bound valid."""
    if problem.weights is not None:
        return problem.weights.whole, Fraction(problem.weights.scale)
    volume = problem.network.routes.volume
    scale = Fraction(2) ** (40 - math.frexp(volume @ problem.network.longest)[1])
    return (volume * float(scale)).astype(np.int64), scale


def _inside(chart: IntArray, cell_of: IntArray) -> int:
    return int((chart * (cell_of[:, None] == cell_of)).sum()) // 2


def solve_chart(problem: PlantProblem, run: PlantRun, branches: bool = True) -> None:
    """With one copy, one route and no alternatives, the problem is to cut the chart into cells.

    Unless it `branches`, it gives only the bound by nearest neighbours.
    """
    (weights, scale) = _whole_weights(problem)
    count = len(problem.network.names)
    chart = forced_chart(problem.network, weights)
    fewest = max(problem.limits.min_cells, -(-count // problem.max_size))
    graph = graph_of(
        chart, problem.min_size, problem.max_size, range(fewest, problem.cell_ceiling + 1)
    )
    graph = graph.parted(problem.apart).joined(problem.together)

    start = None if run.best is None else run.best.copies.argmax(axis=1)
    best = -1 if start is None else _inside(chart, start)

    def offer(cell_of: IntArray) -> None:
        nonlocal best
        copies = (cell_of[:, None] == np.unique(cell_of)).astype(np.int64)
        if _inside(chart, cell_of) > best and not problem.placement_violations(copies):
            best = _inside(chart, cell_of)
            offer_placement(problem, run, copies)

    def prove(most_inside: int) -> None:
        problem.prove(run, Fraction(graph.total - most_inside) / scale)

    if not branches:
        prove(graph.nearest_neighbours_bound())
        return
    tree = ChartTree(graph, run, lambda: best, offer, prove, start)
    tree.advance()
    if tree.best_open is None and run.best is None:
        run.prove_no_better()
    # Machines that must be together share one dual here, which a certificate cannot say.
    if (root := tree.root) and root.proof and not problem.together:
        duals = np.r_[root.proof.rows, root.proof.overflow]
        bound = Fraction(graph.total - root.bound) / scale
        run.certificate = certificate_of_chart(
            problem, duals, root.proof.cell, scale * graph.scale, bound
        )


def bound_by_forced_steps(problem: PlantProblem, run: PlantRun) -> None:
    """A quick, loose bound, from the steps between two machines that have no copy or alternative.

    Invariant: a design puts those machines in cells of at most `max_size`, and moves at least what
    that cuts of their chart. A copy that is bought can save at most all of its machine's links.
    """
    weights, scale = _whole_weights(problem)
    chart = forced_chart(problem.network, weights)
    strengths = chart.sum(axis=1)
    saved = int(np.sort(strengths)[::-1][: problem.buy].sum())
    linked = np.flatnonzero(strengths)
    if len(linked) > problem.max_size:
        graph = graph_of(chart[np.ix_(linked, linked)], 1, problem.max_size, range(0))
        problem.prove(run, Fraction(graph.total - graph.nearest_neighbours_bound() - saved) / scale)
