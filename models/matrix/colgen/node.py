"""A node of the tree: a table under some branchings, and what it inherits from its parent."""

from collections import Counter
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from cfp.core.arrays import BoolArray, FloatArray, IntArray
from cfp.core.matrix.objectives.objective import Linear
from cfp.core.matrix.problem import MatrixProblem
from cfp.core.matrix.run import MatrixRun
from cfp.core.matrix.solution import Solution
from cfp.models.matrix.colgen.pricer import Relaxation
from cfp.models.matrix.colgen.scoring import Scoring
from cfp.models.matrix.colgen.table import IncidenceTable, table_of

_MAX_SEEDS = 300
_MAX_DESIGNS = 128


@dataclass(frozen=True)
class Node:
    """Sets and duals are kept by member, not by row, as a branching can join two rows.

    Invariant: a design in this node that beats the run's best uses only sets of the `shortlist`.
    That was so for the best value when the list was made. The best only improves, and whatever
    beats the new one beats the old one too, so the list outlives λ. Bounds priced over it hold only
    for such designs, which is why they make no certificate.
    """

    table: IncidenceTable
    bound: Fraction
    seeds: BoolArray
    # The members' duals, then those of a cell, of overflow and of the classes; in ones.
    duals: tuple[FloatArray, FloatArray] | None = None
    depth: int = 0
    shortlist: BoolArray | None = None

    @property
    def is_whole_problem(self) -> bool:
        return self.depth == 0 and self.shortlist is None

    def first_duals(self, scoring: Scoring, best: Solution | None) -> FloatArray:
        """The parent's, or else half of what each row and copy scores in the best design."""
        table = self.table
        if self.duals is not None:
            by_member, rest = self.duals
            inherited: FloatArray = np.hstack([np.bincount(table.row_of, by_member), rest])
            return inherited * scoring.linear.reward
        if best is None:
            return np.zeros(table.first_class + len(table.copies))
        member_cell, copy_cell = table.sides(best.machine_cell, best.part_cell)
        matrix = table.problem.matrix
        penalty = scoring.linear.penalty
        members, copies = table.sides(matrix.one_machine, matrix.one_part)
        is_inside = member_cell[members] == copy_cell[copies]
        earned = scoring.per_one[table.class_of[copies]] * is_inside
        sizes = np.bincount(member_cell, minlength=best.cell_count)
        by_copy = np.bincount(copies, earned, len(copy_cell)) - penalty * sizes[copy_cell]
        # With a negative dual, a copy or its row would pay in every small cell at once.
        pays = by_copy > 0
        families = np.bincount(copy_cell[pays], minlength=best.cell_count)
        by_member = np.bincount(members, earned * pays[copies], len(member_cell)).astype(float)
        by_row = np.bincount(table.row_of, by_member - penalty * families[member_cell])
        by_class = np.bincount(table.class_of, by_copy * pays) / table.copies
        return np.hstack([by_row / 2, 0, 0, by_class / 2])

    def after(self, relaxed: Relaxation, linear: Linear, bound: Fraction) -> "Node":
        """With a relaxation's duals, and its most used and newest sets."""
        table = self.table
        duals = relaxed.duals / linear.reward
        rows = len(self.table.sizes)
        ranked = relaxed.sets[np.argsort(relaxed.shares, kind="stable")[::-1]]
        first = np.sort(np.unique(ranked, axis=0, return_index=True)[1])
        return replace(
            self,
            bound=bound,
            duals=((duals[:rows] / table.sizes)[table.row_of], duals[rows:]),
            seeds=ranked[first[:_MAX_SEEDS]][:, table.row_of],
        )

    def with_shortlist(self, sets: BoolArray | None) -> "Node":
        return (
            self if sets is None else replace(self, shortlist=sets.take(self.table.row_of, axis=1))
        )

    def halves(self, first: int, second: int) -> list["Node"]:
        tables = self.table.parted(first, second), self.table.joined(first, second)
        return [replace(self, table=table, depth=self.depth + 1) for table in tables]


def root_node(problem: MatrixProblem, run: MatrixRun) -> Node:
    table = table_of(problem)
    return Node(table, problem.objective.ideal, _seeds(table, run))


def _seeds(table: IncidenceTable, run: MatrixRun) -> BoolArray:
    """The empty set, the cells of the best design, and the commonest ones of the search's pool."""

    def cells_of(designs: IntArray) -> list[bytes]:
        cells = designs[..., None, :] == np.arange(designs.max() + 1)[:, None]
        return list(map(bytes, cells[cells.any(axis=-1)]))

    members = len(table.row_of)
    pool = [] if table.transposed else run.pool[-_MAX_DESIGNS:]
    votes = Counter(cells_of(np.array(pool)) if pool else [])
    best = (
        []
        if run.best is None
        else cells_of(table.sides(run.best.machine_cell, run.best.part_cell)[0])
    )
    for cell in (*best, bytes(members)):
        votes[cell] = len(pool) + 1
    common = [cell for cell, _ in votes.most_common(_MAX_SEEDS)]
    return np.frombuffer(b"".join(common), bool).reshape(-1, members)
