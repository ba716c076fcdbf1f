"""`cia`: Kusiak and Chow's (1987) cluster identification, which makes no exception.

Its cells do not depend on the order of the matrix. So this is also all that Gómez et al. (2011,
section 3.1) can get from rank order clustering followed by cluster identification.
"""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from cfp.core.errors import counted
from cfp.core.matrix.problem import MatrixProblem
from cfp.core.matrix.run import MatrixRun
from cfp.core.matrix.solution import Solution
from cfp.core.params import NoParams


def cia(problem: MatrixProblem, run: MatrixRun, _: NoParams) -> None:
    clusters = identified_clusters(problem)
    if problem.violations(clusters):
        found = counted(clusters.cell_count, "cell")
        run.note(f"Cluster identification gives {found}, which these limits do not allow.")
    else:
        run.offer(clusters)


def identified_clusters(problem: MatrixProblem) -> Solution:
    """The connected components. Machines and parts with no operation join the smallest."""
    machines = problem.matrix.one_machine
    parts = problem.matrix.one_part
    height, width = problem.instance.shape
    nodes = height + width
    links = coo_array((np.ones(len(parts), bool), (machines, height + parts)), (nodes, nodes))
    cell = connected_components(links, directed=False)[1]
    is_idle = np.ones(nodes, bool)
    is_idle[machines] = is_idle[height + parts] = False
    working, sizes = np.unique(cell[np.unique(machines)], return_counts=True)
    cell[is_idle] = working[sizes.argmin()] if len(working) else 0
    return Solution(problem.instance, cell[:height], cell[height:])
