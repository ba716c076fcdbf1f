"""`search` for a plant: chains propose placements, and an LP gives the best their flows."""

import itertools
import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from operator import attrgetter, methodcaller

import numpy as np

from cfp.core.arrays import IntArray
from cfp.core.params import choice, real, whole
from cfp.core.plant.design import PlantDesign, canonical
from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.run import PlantRun
from cfp.heuristics.plant.chain import Candidate, PlantChain, Shared
from cfp.heuristics.plant.exchanging import Exchanger
from cfp.heuristics.plant.sited_chain import SitedChain
from cfp.models.plant.postprocess.tidying import merged, offer_placement, tidied
from cfp.models.plant.routing.flows import best_flows, moved_without_hours

# A placement gets the LP if its energy is within this share of the least so far: the first where
# an LP takes these seconds or more.
_PROMISING = 0.06
_PROMISING_IF_QUICK = 0.25
_SLOW_LP = 0.3
# Until there is a design, annealing leaves this share of the time for the LP that gives one.
_FOR_THE_FIRST_LP = 0.4


@dataclass(frozen=True)
class PlantSearchParams:
    """`rounds` is a budget: in each, every thread anneals once. Without one, the search ends after
    `patience` rounds with no better design. It also ends at a value as good as `target`.

    `annealing` on the "chart" alone never reroutes the work at each step, nor chooses a purchase.
    """

    rounds: int | None = whole(None)
    patience: float = real(60.0, most=math.inf)
    target: float | None = real(None, most=math.inf)
    annealing: str = choice("full", "chart")


def anneal(
    problem: PlantProblem, run: PlantRun, params: PlantSearchParams, with_exchanges: bool
) -> None:
    """`with_exchanges`, a descent over single relocations also improves each placement."""
    shared = Shared(problem, params.annealing == "chart")
    kind = SitedChain if problem.places.is_sited else PlantChain
    chains = [kind(shared, run.seed, number) for number in run.new_streams(run.threads)]
    exchanger = Exchanger(problem) if with_exchanges else None
    with ThreadPoolExecutor(run.threads) as pool:
        _Rounds(problem, run, chains, pool, exchanger).play(params)


class _Rounds:
    """In a round every chain anneals once, and the promising placements get their best flows."""

    def __init__(
        self,
        problem: PlantProblem,
        run: PlantRun,
        chains: list[PlantChain],
        pool: ThreadPoolExecutor,
        exchanger: Exchanger | None,
    ) -> None:
        self._problem = problem
        self._run = run
        self._chains = chains
        self._pool = pool
        self._exchanger = exchanger
        self._least_energy = math.inf
        self._seen: set[bytes] = set()
        # Annealing stops early enough for the LP to follow it.
        self._lp_seconds = 0.0
        needs_lp = math.isfinite(run.remaining) and problem.network.can_split
        self._first_lp_seconds = _FOR_THE_FIRST_LP * run.remaining if needs_lp else 0.0

    def play(self, params: PlantSearchParams) -> None:
        run = self._run
        if run.best is not None:
            self._exchange(run.best.copies)
        idle_rounds = 0
        for rounds in itertools.count(1):
            value = run.value
            self._play_round()
            idle_rounds = idle_rounds + 1 if run.value == value else 0
            is_spent = rounds >= params.rounds if params.rounds else idle_rounds > params.patience
            if is_spent or self._is_over() or self._has_reached(params.target):
                return

    def _has_reached(self, target: float | None) -> bool:
        value = self._run.value
        return target is not None and value is not None and float(value) <= target

    def _play_round(self) -> None:
        problem = self._problem
        run = self._run
        start = None
        if run.best is not None:
            start = self._chains[0].placement_of(merged(problem, run.best).copies)
        found = self._pool.map(methodcaller("cycle", start, self._is_over), self._chains)
        candidates = sorted(filter(None, found), key=attrgetter("energy"))
        for candidate in candidates:
            self._exchange(candidate.copies)
        began = run.elapsed
        promising = list(filter(self._is_worth_flows, candidates))
        for design in filter(None, self._pool.map(self._design, promising)):
            if run.value is None or not problem.beats(run.value, problem.value(design)):
                run.offer(tidied(problem, design, run.must_stop))
        self._lp_seconds = max(self._lp_seconds, run.elapsed - began)
        self._first_lp_seconds = 0.0

    def _exchange(self, copies: IntArray) -> None:
        run = self._run
        if self._exchanger is None or self._is_over():
            return
        copies, moved = self._exchanger.improved(canonical(copies), self._is_over)
        if (run.value is None or moved < run.value) and copies.tobytes() not in self._seen:
            self._seen.add(copies.tobytes())
            began = run.elapsed
            offer_placement(self._problem, run, copies)
            self._lp_seconds = max(self._lp_seconds, run.elapsed - began)

    def _is_over(self) -> bool:
        reserved = self._first_lp_seconds if self._run.best is None else self._lp_seconds
        return self._run.over or self._run.remaining < reserved

    def _is_worth_flows(self, candidate: Candidate) -> bool:
        key = self._problem.canonical(candidate.copies).tobytes()
        margin = 0.0
        if self._problem.network.can_split:
            margin = _PROMISING if self._lp_seconds > _SLOW_LP else _PROMISING_IF_QUICK
        is_near_the_best = candidate.energy <= self._least_energy * (1 + margin)
        if key in self._seen or not (is_near_the_best or self._run.best is None):
            return False
        self._seen.add(key)
        self._least_energy = min(self._least_energy, candidate.energy)
        return True

    def _design(self, candidate: Candidate) -> PlantDesign | None:
        problem = self._problem
        run = self._run

        to_beat = math.inf if run.value is None else problem.traffic_at(run.value, candidate.copies)

        def enough(bound: float) -> bool:
            return run.over or bound > to_beat

        # A plant that is large enough for exchanges has a slow LP.
        if self._exchanger and moved_without_hours(problem, candidate.copies) > (
            to_beat or math.inf
        ):
            return None
        flows = best_flows(
            problem.network, candidate.copies, run.must_stop, candidate.paths, enough
        )
        if flows is None or not flows.fit:
            return None
        if problem.places.is_sited:
            return flows.design
        is_used = flows.design.copies.any(axis=0)
        return flows.design.renumbered((np.cumsum(is_used) - 1).clip(0))
