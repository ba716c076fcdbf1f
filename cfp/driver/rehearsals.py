"""What other cores can compile for a method while it compiles its first kernels."""

from functools import partial
from typing import Any

from cfp.core.jit.helpers import Rehearsal
from cfp.core.problem import Problem

# The clock stands still while kernels compile, so this is enough to meet those of a stage.
_SECONDS = 0.5
# The enumeration has one kernel. Going on after that would take a core from the run.
_PATIENCE = 0.05


def rehearsals(problem: Problem[Any, Any], method: str) -> list[Rehearsal]:
    stages = _STAGES.get((problem.kind, method), ())
    return [partial(stage, problem) for stage in stages]


def _short_run(problem: Problem[Any, Any]) -> Any:
    run = problem.run_type(problem, _SECONDS, threads=1)
    problem.begin(run, True)
    return run


def _matrix_pricing(problem: Any) -> None:
    from cfp.models.matrix.colgen.method import ColgenParams, colgen

    colgen(problem, _short_run(problem), ColgenParams())


def _plant_rerouting(problem: Any) -> None:
    from cfp.heuristics.plant.chain import PlantChain, Shared

    PlantChain(Shared(problem), 0, 0).rehearse()


def _plant_auto(problem: Any) -> None:
    """What is not sure to be needed is left out, as it would slow the run's own compiling."""
    from cfp.auto.plant.schedule import enumeration_for
    from cfp.models.plant.branch_and_bound.sited_tree import rehearse

    if problem.places.is_sited:
        rehearse(problem)
        return
    enumeration = None if problem.is_a_chart else enumeration_for(problem, _short_run(problem))
    if problem.buy or enumeration is None:
        _plant_rerouting(problem)
    if enumeration:
        enumeration.advance(_PATIENCE)


def _plant_bounds(problem: Any) -> None:
    from cfp.models.plant.branch_and_price import chart_bounds
    from cfp.models.plant.branch_and_price.tree import WindowTree

    if problem.places.is_sited:
        _plant_rerouting(problem)
    elif problem.is_a_chart:
        chart_bounds.solve_chart(problem, _short_run(problem))
    elif not problem.network.can_split:
        WindowTree(problem, _short_run(problem)).advance()


def _virtual_annealing(problem: Any) -> None:
    from cfp.core.virtual.params import VirtualParams
    from cfp.heuristics.virtual.improvement import improve
    from cfp.heuristics.virtual.schedule import Encoding

    improve(Encoding(problem.shop), _short_run(problem), VirtualParams())


_STAGES = {
    ("matrix", "auto"): (_matrix_pricing,),
    ("matrix", "colgen"): (_matrix_pricing,),
    ("plant", "auto"): (_plant_auto, _plant_bounds),
    ("plant", "colgen"): (_plant_rerouting, _plant_bounds),
    ("plant", "milp"): (_plant_rerouting,),
    ("plant", "search"): (_plant_rerouting,),
    ("virtual", "auto"): (_virtual_annealing,),
    ("virtual", "milp"): (_virtual_annealing,),
    ("virtual", "search"): (_virtual_annealing,),
}
