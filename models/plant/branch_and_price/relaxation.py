"""One node's LP on a from-to chart, by column generation with its duals in a box."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from cfp.core.jit.draws import new_stream
from cfp.core.run import Run
from cfp.core.sparse import Array
from cfp.models.boxstep_lp import BoxstepLp
from cfp.models.partitions import unseen
from cfp.models.plant.branch_and_price.graph import Graph
from cfp.models.plant.branch_and_price.pricing import best_cells
from cfp.models.plant.branch_and_price.tabu_pricing import improved_cells

_FIRST_BOX, _WIDENING = 0.1, 1.5  # half its width, as a share of a row's links
_MAX_NEW = 150
# Exact pricing at the LP's own duals is tried for so long before weaker claims are proven first.
_FIRST_TRY_SECONDS = 0.5
# Each claim gives the duals this much less room than the last that was proven.
_LADDER = 0.4


class Relaxation:
    """`bound` only ever falls. `centre` is where the duals ended, and `shares` are of `sets`."""

    def __init__(
        self, graph: Graph, bound: int, duals: Array, run: Run[Any, Any], best: Callable[[], int]
    ) -> None:
        self._run = run
        self._best = best
        self._stream = new_stream(run.seed, run.effort.nodes)
        self._graph = graph
        self.bound = bound
        self.centre = np.r_[np.bincount(graph.row_of, duals), 0, 0]
        self.sets = np.zeros((0, len(graph.sizes)), bool)
        self.shares = np.zeros(0)
        strengths = graph.links.sum(axis=1)
        unit = max(float(strengths.mean()), 1)
        self._width = _FIRST_BOX * np.r_[strengths + unit / 10, unit, 0]
        self._lp = BoxstepLp(
            len(graph.sizes), graph.cells, graph.overflow.most, np.zeros(0), unit / 100
        )
        self._known: set[bytes] = set()
        # The duals that prove `bound`, and the most profit that a cell has at them.
        self.proof: tuple[Array, int] | None = None
        # The room that the last claim proven gave the duals, in all; None until exact pricing is
        # slow.
        self._room: float | None = None

    def solve(self, seeds: Array, publish: Callable[[int], None]) -> None:
        self._add(seeds)
        self._lp.set_box(self.centre, self._width)
        while not self._run.over and self.bound > self._best():
            if (optimum := self._lp.solve(self._run.remaining)) is None:
                return
            self.shares = optimum.shares
            is_boxed = optimum.pressed.any()
            duals = np.ceil(optimum.duals * self._graph.scale).astype(np.int64)
            duals[-1] = max(duals[-1], 0)
            if self._add_quickly(duals):
                continue
            may_close = self._bound_at(duals, duals[-2]) <= self._best()
            if may_close or not is_boxed:
                has_added = self._add_exactly(duals, publish)
                if has_added or self._run.over:
                    continue
            self.centre = optimum.duals
            if not is_boxed:
                return
            self._width = self._width * np.where(optimum.pressed, _WIDENING, 1)
            self._lp.set_box(self.centre, self._width)

    def _bound_at(self, duals: Array, max_reduced_cost: int) -> int:
        graph = self._graph
        cells = graph.cells[-1 if max_reduced_cost > 0 else 0]
        scaled = (
            sum(duals[:-2].tolist())
            + int(duals[-1]) * graph.overflow.most
            + cells * int(max_reduced_cost)
        )
        return graph.inner + scaled // graph.scale

    def _add(self, sets: Array) -> int:
        sets = sets[unseen(sets, np.ones(len(sets), bool), self._known)]
        if len(sets):
            self._lp.add(self._graph.scores(sets), self._graph.entries(sets))
            self.sets = np.concatenate([self.sets, sets])
        return len(sets)

    def _add_quickly(self, duals: Array) -> int:
        pricing = self._graph.priced(duals)
        used = self.sets[: len(self.shares)][self.shares > 0]
        starts = np.concatenate([used, np.eye(len(pricing.duals), dtype=bool)])
        for patience in (self._graph.max_size + 5, 100):
            sets, reduced_costs = improved_cells(pricing, starts, patience, self._stream)
            best = np.argsort(-reduced_costs, kind="stable")[:_MAX_NEW]
            if added := self._add(sets[best[reduced_costs[best] > duals[-2]]]):
                return added
        return 0

    def _add_exactly(self, duals: Array, publish: Callable[[int], None]) -> int:
        """Prove the bound of these duals, or add the cells that refute it.

        Where that is slow, claims with room added to every dual come first. They are far quicker
        to prove, so the bound keeps falling.
        """
        run = self._run
        graph = self._graph
        while not run.over:
            # Room up to the best value costs nothing, as the node is closed all the same.
            free_room = max(0, self._best() - self._bound_at(duals, duals[-2]))
            room = max(free_room, int(_LADDER * (self._room or 0)))
            # The room is in units of value, and is shared evenly among the machines' duals.
            per_machine = room * graph.scale // len(graph.row_of)
            dual_solution = duals + np.r_[per_machine * graph.sizes, 0, 0]
            deadline = run.elapsed + (_FIRST_TRY_SECONDS if self._room is None else math.inf)
            finds = best_cells(
                graph.priced(dual_solution),
                int(duals[-2]),
                run.threads,
                partial(self._should_stop, deadline),
            )
            if (
                finds.complete
                and (bound := self._bound_at(dual_solution, finds.threshold)) <= self.bound
            ):
                self.bound = bound
                self.proof = (dual_solution, finds.threshold)
                publish(self.bound)
            if added := self._add(finds.sets):
                return added
            if finds.complete and room == free_room:
                break
            # After a failed first try, the ladder starts from all that is still unproven.
            unproven = max(self.bound - self._bound_at(duals, duals[-2]), 1)
            self._room = room if finds.complete else unproven
        return 0

    def _should_stop(self, deadline: float, has_found: bool) -> bool:
        return has_found or self._run.over or self._run.elapsed > deadline
