"""`slc`: single linkage clustering of the parts by Jaccard similarity, cut at the best level.

The paper stops at part families. Here each machine joins the family with most of its parts, and
a family left without a machine takes the one that costs the least efficacy.
"""

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import squareform

from cfp.core.matrix.problem import MatrixProblem
from cfp.core.matrix.run import MatrixRun
from cfp.core.params import NoParams
from cfp.heuristics.matrix.published import driving
from cfp.heuristics.matrix.published.blocks import (
    MACHINES,
    follow_majority,
    new_blocks,
    solution_of,
)


def check_size(problem: MatrixProblem, method: str) -> None:
    driving.refuse_beyond(problem, method, 1_000, 3_000)


def slc(problem: MatrixProblem, run: MatrixRun, _: NoParams) -> None:
    height, width = problem.instance.shape
    if width > 1:
        distances = driving.jaccard_distances(problem, of_parts=True)
        merges = linkage(squareform(distances, checks=False), "single")
        # Ranks in place of heights let a cut fall between merges that tie.
        merges[:, 2] = np.arange(len(merges))
    for cells in driving.cell_counts(problem, run):
        design = np.zeros(height + width, np.int32)
        if cells > 1:
            design[height:] = fcluster(merges, width - cells - 0.5, "distance") - 1
        follow_majority(new_blocks(problem, cells), design, MACHINES, True)
        run.offer(solution_of(problem, design))
