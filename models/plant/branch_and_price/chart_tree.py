"""Branch and price on a from-to chart: keep the most volume inside cells of a limited size.

A node is split by the rule of Ryan and Foster (1981): two rows share a cell in one child, where
they become one row, and do not in the other. So each child is a graph of the same kind.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from cfp.core.arrays import BoolArray, FloatArray, IntArray
from cfp.core.run import Run
from cfp.models.best_first import BestFirstTree
from cfp.models.partitions import admitted, cells_in_common, rounded_partition, unseen
from cfp.models.plant.branch_and_price.chart_graph import Graph
from cfp.models.plant.branch_and_price.chart_master import ChartMaster

# Ranks the pairs that the LP is sure of by their weight.
_MIN_DOUBT = 1e-6


class _Node(NamedTuple):
    graph: Graph
    bound: int
    duals: FloatArray  # by machine


class ChartTree(BestFirstTree[_Node]):
    """`best` gives the weight inside the best partition. `offer` takes each machine's cell."""

    def __init__(
        self,
        graph: Graph,
        run: Run[Any, Any],
        best: Callable[[], int],
        offer: Callable[[IntArray], object],
        prove: Callable[[int], object],
        start: IntArray | None,
    ) -> None:
        super().__init__(run)
        self.best = best
        self.offer = offer
        self.prove = prove
        # Every set of machines that has been a column.
        self._pool = np.zeros((0, len(graph.row_of)), bool)
        self._known = set[bytes]()
        self.root: ChartMaster | None = None
        duals = np.zeros(len(graph.row_of))
        if start is not None:
            self._remember(np.unique(start)[:, None] == start)
            # Each machine starts at half of what it keeps inside its cell there.
            row_cell = start[np.unique(graph.row_of, return_index=True)[1]]
            halves = (graph.links * (row_cell[:, None] == row_cell)).sum(axis=1) / 2
            duals = (halves / graph.sizes)[graph.row_of]
        self._push(_Node(graph, graph.total, duals))

    def _priority(self, node: _Node) -> int:
        return -node.bound

    def _can_improve(self, node: _Node) -> bool:
        return node.bound > self.best()

    def _push(self, node: _Node) -> None:
        if not node.graph.is_impossible:
            bound = min(node.bound, node.graph.nearest_neighbours_bound())
            super()._push(node._replace(bound=bound))

    def _publish_bound(self, *in_hand: int) -> None:
        """`in_hand` is the bound of a node that has been taken from the open ones."""
        bounds = [self.best(), *in_hand]
        if self.best_open is not None:
            bounds.append(self.best_open.bound)
        self.prove(max(bounds))

    def _remember(self, members: BoolArray) -> None:
        new = unseen(members, np.ones(len(members), bool), self._known)
        self._pool = np.concatenate([self._pool, members[new]])

    def _process(self, node: _Node) -> list[_Node]:
        graph = node.graph
        if not graph.undecided_pairs.any():
            self.offer(graph.row_of)
            return []
        self.run.effort.nodes += 1
        master = ChartMaster(graph, node.bound, node.duals, self.run, self.best)
        self.root = self.root or master
        sizes = range(graph.min_size, graph.max_size + 1)
        seeds = admitted(self._pool, graph.row_of, graph.conflicts, sizes)
        master.solve(seeds, self._publish_bound)
        self._remember(master.sets[:, graph.row_of])
        shares = master.shares
        sets = master.sets[: len(shares)]
        if shares.any():
            partition = rounded_partition(sets[shares > 0], shares[shares > 0])
            self.offer(partition.argmax(axis=0)[graph.row_of])
        node = _Node(graph, master.bound, (master.row_duals / graph.sizes)[graph.row_of])
        if node.bound <= self.best() or self.run.over:
            return [node]
        self.run.effort.branchings += 1
        pair = [_branching_pair(graph, cells_in_common(sets, shares))]
        return [node._replace(graph=child) for child in (graph.parted(pair), graph.joined(pair))]


def _branching_pair(graph: Graph, together: FloatArray) -> list[int]:
    """The heavy rows of which the LP is least sure whether they share a cell."""
    roots = np.sqrt(graph.links.sum(axis=1) + 1.0)
    branching_weight = np.outer(roots, roots) + graph.links
    score = (together * (1 - together) + _MIN_DOUBT) * branching_weight
    best = np.where(graph.undecided_pairs, score, -np.inf).argmax()
    return list(divmod(int(best), len(roots)))
