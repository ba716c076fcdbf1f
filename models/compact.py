"""`milp` and `two-index`: size a compact model, then build and solve it. Loads Pyomo only then."""

from typing import TYPE_CHECKING

from cfp.core.params import NoParams
from cfp.core.problem import Problem
from cfp.core.run import Run
from cfp.core.solution import Solution
from cfp.models.isolation import refuse_if_too_large, run_model

if TYPE_CHECKING:
    from cfp.models.formulation import Formulation

TWO_INDEX_HONOURS = frozenset({"max_machines", "apart"})


def row_count(problem: Problem, method: str) -> int:
    """About how many constraints the model has."""
    (height, width), ones = problem.instance.shape, problem.instance.ones
    if method == "two-index":
        return 3 * width * height * (height - 1) // 2 + height + width
    products = height * width + ones if problem.maximise else ones
    # The symmetry-breaking rows are long, so they count as several.
    return problem.most_cells * (products + width + height * (1 + height // 8))


def check_size(problem: Problem, method: str) -> None:
    refuse_if_too_large(method, row_count(problem, method), "--method auto or search")


def formulate(problem: Problem, method: str) -> "Formulation":
    from cfp.models.duran import Duran
    from cfp.models.elbenani import Elbenani
    from cfp.models.two_index import TwoIndex

    if method == "two-index":
        return TwoIndex(problem)
    return Elbenani(problem) if problem.maximise else Duran(problem)


def milp(problem: Problem, run: Run[Solution], _: NoParams) -> None:
    run_model(_solve, row_count(problem, "milp"), run, problem, "milp")


def two_index(problem: Problem, run: Run[Solution], _: NoParams) -> None:
    run_model(_solve, row_count(problem, "two-index"), run, problem, "two-index")


def _solve(run: Run[Solution], problem: Problem, method: str) -> None:
    formulate(problem, method).solve(run)
