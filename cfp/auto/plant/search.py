"""`search` for a plant: chains propose placements, and an LP gives the best their flows."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from operator import attrgetter, methodcaller
from typing import Any

import numpy as np

from cfp.core.params import choice, real, whole
from cfp.core.plant.design import PlantDesign, canonical
from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.run import PlantRun
from cfp.core.sparse import Array
from cfp.heuristics.plant.chain import Candidate, PlantChain, Shared
from cfp.heuristics.plant.exchanging import Exchanger
from cfp.models.plant.branch_and_bound.enumeration import can_enumerate
from cfp.models.plant.polishing import polished
from cfp.models.plant.postprocess.tidying import merged, offer_placement, tidied
from cfp.models.plant.routing.flows import best_flows, moved_without_hours
from cfp.models.plant.routing.hours import check_hours

# A placement gets the LP if its energy is within this share of the least so far: the first where
# an LP takes these seconds or more.
_PROMISING, _PROMISING_IF_QUICK, _SLOW_LP = 0.06, 0.25, 0.3
_WORTH_POLISH = 1.04
# Among more machines, annealing alone misses the best few to relocate.
_WORTH_EXCHANGES = 60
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


def params_as_start(problem: PlantProblem, share: float) -> dict[str, object]:
    """A rough start will do for the enumeration, and a first run then compiles far less."""
    is_rough = share < 1 and can_enumerate(problem) and not problem.buy
    return {"patience": 8 * share, "annealing": "chart" if is_rough else "full"}


def search(problem: PlantProblem, run: PlantRun, params: PlantSearchParams) -> None:
    check_hours(problem, run)
    if run.settled:
        return
    shared = Shared(problem, params.annealing == "chart")
    chains = [PlantChain(shared, run.seed, number) for number in run.new_streams(run.threads)]
    with ThreadPoolExecutor(run.threads) as pool:
        _Rounds(problem, run, chains, pool).play(params)


class _Rounds:
    def __init__(
        self, problem: PlantProblem, run: PlantRun, chains: list[PlantChain], pool: Any
    ) -> None:
        self._problem, self._run, self._chains, self._pool = problem, run, chains, pool
        self._least_energy, self._seen = math.inf, set[bytes]()
        # Annealing stops early enough for the LP to follow it.
        self._lp_seconds = 0.0
        limited = math.isfinite(run.remaining) and problem.network.can_split
        self._first_lp_seconds = _FOR_THE_FIRST_LP * run.remaining if limited else 0.0
        is_large = problem.most_machines > _WORTH_EXCHANGES
        self._exchanger = Exchanger(problem) if is_large and problem.places.relocate else None

    def play(self, params: PlantSearchParams) -> None:
        run, rounds, idle = self._run, 0, 0
        if run.best is not None:
            self._exchange(run.best.copies)
        while True:
            best = run.best and merged(self._problem, run.best)
            start = None if best is None else self._chains[0].placement_of(best.copies)
            cycle = methodcaller("cycle", start, self._is_over)
            candidates = sorted(
                filter(None, self._pool.map(cycle, self._chains)), key=attrgetter("energy")
            )
            value = run.value
            for candidate in candidates:
                self._exchange(candidate.copies)
            began = run.elapsed
            for design in filter(
                None, self._pool.map(self._design, list(filter(self._is_worth_flows, candidates)))
            ):
                if run.value is None or not self._problem.beats(
                    run.value, self._problem.value(design)
                ):
                    run.offer(tidied(self._problem, design, run.must_stop))
            self._lp_seconds = max(self._lp_seconds, run.elapsed - began)
            self._first_lp_seconds = 0.0
            rounds, idle = rounds + 1, idle + 1 if run.value == value else 0
            is_reached = (
                params.target is not None
                and run.value is not None
                and float(run.value) <= params.target
            )
            if (
                self._is_over()
                or is_reached
                or (rounds >= params.rounds if params.rounds else idle > params.patience)
            ):
                return

    def _exchange(self, copies: Array) -> None:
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
        key = canonical(candidate.copies).tobytes()
        margin = _PROMISING if self._lp_seconds > _SLOW_LP else _PROMISING_IF_QUICK
        margin *= self._problem.network.can_split
        is_promising = self._run.best is None or candidate.energy <= self._least_energy * (
            1 + margin
        )
        if key in self._seen or not is_promising:
            return False
        self._seen.add(key)
        self._least_energy = min(self._least_energy, candidate.energy)
        return True

    def _design(self, candidate: Candidate) -> PlantDesign | None:
        run = self._run

        def enough(bound: float) -> bool:
            return run.over or (run.value is not None and bound > run.value)

        network, to_beat = self._problem.network, run.value or math.inf
        # So large a plant is not polished, and its LP is slow.
        if self._exchanger and moved_without_hours(self._problem, candidate.copies) > to_beat:
            return None
        flows = best_flows(network, candidate.copies, run.must_stop, candidate.paths, enough)
        if flows is None or not flows.fit:
            return None
        is_near = run.value is None or self._problem.value(flows.design) < run.value * _WORTH_POLISH
        if is_near and flows.prices.any():
            flows = polished(self._problem, flows, self._is_over)
        is_used = flows.design.copies.any(axis=0)
        return flows.design.renumbered((np.cumsum(is_used) - 1).clip(0))
