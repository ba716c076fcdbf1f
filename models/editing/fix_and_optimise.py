"""Fix-and-optimise: hold most decisions of a solution, and let HiGHS find the best of the rest.

Such steps make an iterated local search, with a chain on each thread. Every step is a restriction
of the user's model, so it needs no knowledge of her rules. It proves nothing.
"""

import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from cfp.models.editing.neighbourhoods import Neighbourhood
from cfp.models.editing.restrictions import holding
from cfp.models.editing.subproblems import Solution, Subproblems
from cfp.models.mip.matrix_form import Settings

# A neighbourhood grows if its step took less than this share of a step's time.
_EASY = 0.4
# After so many steps that find nothing better, a kick forces one member out of its cell.
_STEPS_TO_A_KICK = 6
# The share of the kicks that start from the best solution of all chains.
_FROM_THE_BEST = 0.4
# A chain ends after so many steps for each member with no new best.
_PATIENCE = 10
_MAX_CHAINS = 8
# A step is over in a few nodes, so what pays in a long search only costs time here.
_FOR_SHORT_SEARCHES = {
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_detect_symmetry": False,
    "mip_pool_soft_limit": 1,
    "mip_pscost_minreliable": 0,
}


def improve(subproblems: Subproblems) -> None:
    """From the best solution so far, if there is one."""
    if subproblems.best is None or not len(subproblems.columns):
        return
    run = subproblems.run
    is_done = threading.Event()
    streams = run.new_streams(min(run.threads, _MAX_CHAINS))
    chains = [_Chain(subproblems, subproblems.best, stream, is_done) for stream in streams]
    with ThreadPoolExecutor(len(chains)) as threads:
        try:
            list(threads.map(_Chain.search, chains))
        finally:
            is_done.set()


class _Chain:
    def __init__(
        self, subproblems: Subproblems, start: Solution, stream: int, is_done: threading.Event
    ) -> None:
        self._subproblems = subproblems
        self._is_done = is_done
        self._random = np.random.default_rng([subproblems.run.seed, stream])
        self._neighbourhoods = subproblems.decisions.neighbourhoods(self._random)
        self._move_to(start)

    def search(self) -> None:
        subproblems = self._subproblems
        run = subproblems.run
        patience = _PATIENCE * len(subproblems.decisions.members)
        since_best = 0
        since_better = 0
        while since_best < patience and not (run.over or self._is_done.is_set()):
            best = subproblems.best
            is_kick = since_better >= _STEPS_TO_A_KICK
            if best and is_kick and self._random.random() < _FROM_THE_BEST:
                self._move_to(best)
            found = self._step(min(self._neighbourhoods, key=lambda each: each.seconds), is_kick)
            since_best = since_best + 1 if subproblems.best is best else 0
            since_better += 1
            if found and (is_kick or run.judge.beats(found.value, self._current.value)):
                since_better = 0
            if found and (is_kick or not run.judge.beats(self._current.value, found.value)):
                self._move_to(found)

    def _move_to(self, solution: Solution) -> None:
        self._current = solution
        self._mip, self._gap = self._subproblems.aimed_at(solution.value)

    def _step(self, neighbourhood: Neighbourhood, is_kick: bool) -> Solution | None:
        """Any other solution than the current one."""
        subproblems = self._subproblems
        decisions = subproblems.decisions
        current = self._current.point
        is_taken = current[subproblems.columns] > 0.5
        is_free = neighbourhood.free(is_taken, round(neighbourhood.size))
        is_whole_model = is_free.all()
        if subproblems.is_unordered:
            is_free &= ~decisions.in_spare_cells(is_taken)
        mip = holding(self._mip, current, subproblems.columns[~is_free])
        movable = subproblems.columns[is_free & is_taken & (decisions.side == 0)]
        settings = Settings(current, self._gap, heuristics=False)
        if is_kick and len(movable) and not is_whole_model:
            column = self._random.choice(movable)
            mip.upper[column] = current[column] - 1
            settings = settings._replace(start=None)
        began = subproblems.run.elapsed
        seconds = subproblems.step_seconds
        point, is_finished = subproblems.solve(mip, seconds, settings, _FOR_SHORT_SEARCHES)
        spent = subproblems.run.elapsed - began
        neighbourhood.learn(spent < _EASY * seconds, spent)
        if is_whole_model and is_finished:
            self._is_done.set()  # So small a model is better left to the exact method.
        if point is None or (point == current)[mip.is_whole].all():
            return None
        return subproblems.offered(point)
