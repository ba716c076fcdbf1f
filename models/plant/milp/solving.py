"""Solves the plant's model, with its costs scaled to suit a solver's tolerances.

Invariant: only placements are taken from the solver, and each gets its flows afresh. Its bound is
taken on trust, less an allowance for its tolerances. Costs are only ever lowered, which keeps that
valid.
"""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from typing import Any, TypeVar

from cfp.core.plant.design import PlantDesign
from cfp.core.plant.network import OVERRUN
from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.run import TOLERANCE
from cfp.core.run import Run
from cfp.models.mip.compiling import Values
from cfp.models.mip.link import Link
from cfp.models.mip.matrix_form import FEASIBILITY, WHOLE_GAP
from cfp.models.mip.solving import solve_mip, whole_bound
from cfp.models.plant.milp.formulation import PlantModel
from cfp.models.plant.milp.size import row_count
from cfp.models.plant.postprocess.tidying import offer_placement, tidied

Returned = TypeVar("Returned")

# The objective is scaled so that the best value is about this, or HiGHS's absolute tolerances of
# 1e-6 and less could matter.
_SCALED_VALUE = 1e4
# HiGHS takes objectives that differ by 1e-6 as equal, so its bound is lowered by well over that.
_BOUND_ERROR = 1e-4
# What the floats of HiGHS's bound may lose, as a share of all the costs.
_SUM_ERROR = 1e-14
# No move costs more than so many times the best value, or its error would drown the others.
_DEAREST = 1e3
# Where the value is a whole number of steps, the objective counts them, but no more than so many.
_MAX_STEPS = 1e9
# From a good start, HiGHS's own heuristics would take two thirds of the time of so small a model.
_MAX_ROWS_WITHOUT_HEURISTICS = 3_000
# At its usual tolerance HiGHS may overfill a machine by more than a proof has room for. This is
# what a design itself may run over by.
_FINE_FEASIBILITY = OVERRUN


class _ByPlacement:
    def __init__(self, model: PlantModel, run: Run[PlantDesign, Fraction]) -> None:
        self._model = model
        self._run = run
        self._seen = set[bytes]()

    def set_start(self, best: PlantDesign) -> bool:
        return self._model.set_start(tidied(self._model.problem, best, self._run.must_stop))

    def offer(self, values: Values) -> None:
        copies = self._model.problem.canonical(self._model.copies(values))
        if copies.tobytes() not in self._seen:
            self._seen.add(copies.tobytes())
            aside(offer_placement, self._model.problem, self._run, copies)


def aside(function: Callable[..., Returned], *args: Any) -> Returned:
    """Each thread has one HiGHS scheduler, and an LP in a callback would end that of the model."""
    with ThreadPoolExecutor(1) as other_thread:
        return other_thread.submit(function, *args).result()


def solve_plant_model(model: PlantModel, run: Run[Any, Fraction], link: Link | None = None) -> None:
    """Solve again if the first value was so far off that it was a poor scale, and then once more
    with a finer tolerance."""
    link = link or _ByPlacement(model, run)
    feasibility = FEASIBILITY
    while not run.over:
        scale = run.value
        if not _solve_once(model, run, link, feasibility) or run.settled:
            return
        if run.value == scale:
            if feasibility == _FINE_FEASIBILITY:
                run.note(run.solver.too_coarse)
                return
            feasibility = _FINE_FEASIBILITY


class Scale:
    """The objective's `unit` near a value, the `dearest` that a move counts for, and the `gap`."""

    def __init__(self, problem: PlantProblem, value: Fraction | None) -> None:
        self._problem = problem
        network = problem.network
        step = problem.step
        by_item = network.routes.volume * network.usual_move * problem.policy.rate
        size = float(value or by_item @ network.longest + _all_investments(problem)) or 1
        self.unit = size / _SCALED_VALUE
        self.dearest = size * _DEAREST
        self.gap = _SCALED_VALUE * TOLERANCE / 4
        if step is not None:
            self.unit = max(min(self.unit, float(step)), size / _MAX_STEPS)
            # With no split, what costs more than the best never moves.
            self.dearest = 2 * size
            self.gap = WHOLE_GAP * float(step) / self.unit
        all_costs = by_item.clip(max=self.dearest) @ network.longest
        all_costs += _all_investments(problem, self.dearest)
        self._error = float(_BOUND_ERROR * self.unit + _SUM_ERROR * all_costs)

    def least_moved(self, solver_bound: float) -> Fraction:
        least = solver_bound * self.unit - self._error
        if (step := self._problem.step) is None:
            return Fraction(least * (1 - TOLERANCE / 100))
        # Some optimum splits no volume, so the value is a whole number of steps.
        steps = least * float(1 / step)
        return -whole_bound(-steps, steps) * step


def _all_investments(problem: PlantProblem, most: float = math.inf) -> float:
    """About the most that they can add to the value, if no cost counts for over `most`."""
    if problem.policy.objective != "cost":
        return 0.0
    move_cost, price = problem.investment.as_weighed(
        problem.places.of_columns(problem.cell_columns)
    )
    dearest = move_cost.max(axis=1).clip(max=most)
    bought = problem.buy * (dearest + price.clip(max=most)).max()
    return float(dearest @ problem.network.counts + bought)


def _solve_once(model: PlantModel, run: Run[Any, Fraction], link: Link, feasibility: float) -> bool:
    """True if the solver finished."""
    problem = model.problem
    scale = Scale(problem, run.value)
    model.set_costs(scale.unit, scale.dearest)
    is_warm = run.best is not None and link.set_start(run.best)
    answer = solve_mip(
        model.model,
        run,
        link.offer,
        lambda bound: problem.prove(run, scale.least_moved(bound)),
        warm=is_warm,
        gap=scale.gap,
        heuristics=not is_warm or row_count(problem) > _MAX_ROWS_WITHOUT_HEURISTICS,
        feasibility=feasibility,
    )
    if answer.bound is None and run.best is None:
        run.prove_no_better()
    return answer.finished
