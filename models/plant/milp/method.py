"""`milp` for a plant: size the model, then build and solve it. Loads Pyomo only then."""

from fractions import Fraction

from cfp.core.params import NoParams
from cfp.core.plant.design import PlantDesign
from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.run import PlantRun
from cfp.core.run import Run
from cfp.models.mip.isolation import refuse_if_too_large, run_model
from cfp.models.plant.milp.size import row_count


def check_size(problem: PlantProblem, _: str) -> None:
    refuse_if_too_large("plant", row_count(problem), "--method auto or search")


def milp(problem: PlantProblem, run: PlantRun, _: NoParams) -> None:
    from cfp.models.plant.routing.hours import check_hours

    check_hours(problem, run)
    run_model(_solve, row_count(problem), run, problem)


def _solve(run: Run[PlantDesign, Fraction], problem: PlantProblem) -> None:
    from cfp.models.plant.milp.sited import model_for
    from cfp.models.plant.milp.solving import solve_plant_model

    solve_plant_model(model_for(problem), run)
