"""A run on a plant. Today's layout and the plant without purchases are inside its budget too."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple, cast

import numpy as np

from cfp.core import clock
from cfp.core.arrays import IntArray
from cfp.core.design_reader import DesignReader
from cfp.core.errors import counted
from cfp.core.limits import Limits
from cfp.core.loading import not_counting_imports
from cfp.core.plant.design import PlantDesign
from cfp.core.plant.plant import Plant
from cfp.core.plant.policy import Policy
from cfp.core.plant.problem import PlantProblem, with_usual_size
from cfp.core.plant.result import PlantResult
from cfp.core.plant.run import PlantRun
from cfp.driver.job import Driver, Request
from cfp.driver.plant.finishing import Finishing, seconds_to_finish
from cfp.driver.plant.remarks import remark_on_policy
from cfp.driver.plant.scoring import siting_of, with_best_flows
from cfp.driver.plant.today import Today
from cfp.driver.plant.without_buying import WithoutBuying
from cfp.io.plant.placements import Placement, as_placement

# Shares of the time left, for a first try. What is still open gets any time that the method leaves.
_TODAY = 0.4
_WITHOUT_BUYING = 0.3
# With no time limit, the first try without purchases still gives way.
_WITHOUT_BUYING_AT_MOST = 300


class Solved(NamedTuple):
    """A result, with its design and value as a run holds them."""

    result: PlantResult
    design: PlantDesign | None
    value: Fraction | None


@not_counting_imports()
def drive_plant(
    plant: Plant,
    limits: Limits | None,
    buy: int,
    policy: Policy,
    request: Request,
    earlier: Solved | None = None,
) -> Solved:
    """`earlier` is of the same plant under tighter limits. No result is worse than it."""
    began = clock.now()
    problem = PlantProblem(plant, with_usual_size(plant, limits, policy), buy, policy)
    reader = placement_reader(problem)
    job = Driver(problem, request, reader)
    run = request.run_for(problem)
    run.count_from(began)
    if problem.limits != (limits or Limits()):
        size = counted(problem.limits.max_machines or 0, "machine")
        run.note(
            f"No cell size was given, so a cell has at most {size}; --max-machines changes that."
        )
    remark_on_policy(problem, run)
    if earlier and earlier.design is not None and run.offer(earlier.design):
        # Equal designs differ in their last digits.
        run.value = earlier.value
    today = Today(problem, run)
    without = WithoutBuying(problem, run, request, reader) if problem.buy else None
    with job.running(run):
        if job.contradiction:
            job.work(run)
        else:
            _share_the_time(job, run, today, without)
    with run.ctrl_c.deferred():
        today.offer()
        fields: dict[str, Any] = without.conclude() if without else {}
        if run.best is None:
            fields["baseline"] = today.baseline()
        else:
            fields |= _finished(Finishing(problem, run, run.best, today.seconds), today)
        return Solved(cast(PlantResult, job.result(run, **fields)), run.best, run.value)


def placement_reader(problem: PlantProblem) -> DesignReader:
    """Only a design's placement is taken, as the best flows follow from it."""

    last: list[Any] = []

    def read(given: Any) -> IntArray:
        # A run with purchases reads its start twice, and a stream gives it only once.
        is_stream = isinstance(given, Iterator) or (isinstance(given, str) and given == "-")
        if not (is_stream and last and last[0] is given):
            last[:] = given, _as_a_method_places(problem, as_placement(problem.plant, given))
        return cast(IntArray, last[1])

    def written(design: PlantDesign) -> list[dict[str, Any]]:
        design = problem.in_cells(design)
        columns = (
            zip(problem.network.names, each, strict=True) for each in design.copies.T.tolist()
        )
        cells = [{name: count for name, count in column if count} for column in columns]
        if not problem.places.is_sited:
            return cells
        place_name = problem.siting(design).place_name
        return [{"machines": cell, "place": place_name(n)} for n, cell in enumerate(cells)]

    return DesignReader(read, written, with_best_flows)


def _as_a_method_places(problem: PlantProblem, placement: Placement) -> IntArray:
    copies = placement.copies
    if problem.places.is_sited:
        return problem.in_columns(copies, siting_of(problem, placement))
    return np.ascontiguousarray(copies[:, copies.any(axis=0)])


def _share_the_time(
    job: Driver, run: PlantRun, today: Today, without: WithoutBuying | None
) -> None:
    today.route(_TODAY * run.remaining)
    today.offer_as_a_start()
    with run.phase(run.stage, run.remaining - seconds_to_finish(run, today.seconds)):
        if without:
            without.begin(min(_WITHOUT_BUYING * run.remaining, _WITHOUT_BUYING_AT_MOST))
        job.work(run)
        if without:
            without.resume()
    if today.was_cut_short and run.best is not None and run.remaining and not run.interrupted:
        today.route(run.remaining)


def _finished(finishing: Finishing, today: Today) -> dict[str, Any]:
    finishing.spare_relocations()
    finishing.reroute()
    finishing.level_loads()
    finishing.shorten()
    return finishing.fields(today)
