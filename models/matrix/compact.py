"""`milp` and `two-index`: size a compact model, then build and solve it. Loads Pyomo only then."""

from typing import TYPE_CHECKING

from cfp.core.matrix.problem import MatrixProblem
from cfp.core.matrix.run import MatrixRun
from cfp.core.params import NoParams
from cfp.models.mip.isolation import refuse_if_too_large, run_model

if TYPE_CHECKING:
    from cfp.models.matrix.formulation import Formulation

TWO_INDEX_LIMITS = frozenset({"max_machines", "apart"})
# The largest denominator of a λ that a user gives: it becomes a coefficient.
FINEST_RATIO = 10**7


def row_count(problem: MatrixProblem, method: str, cells: int | None = None) -> int:
    """About how many constraints the model has."""
    (height, width) = problem.instance.shape
    ones = problem.instance.ones
    if method == "two-index":
        return 3 * width * height * (height - 1) // 2 + height + width
    products = height * width + ones if problem.objective.counts_voids else ones
    # The symmetry-breaking rows are long, so they count as several.
    return (cells or problem.most_cells) * (products + width + height * (1 + height // 8))


def check_size(problem: MatrixProblem, method: str) -> None:
    refuse_if_too_large(method, row_count(problem, method), "--method auto or search")


def formulate(problem: MatrixProblem, method: str, cells: int | None = None) -> "Formulation":
    """By default the model has only the cells that an optimum can need."""
    from cfp.models.matrix.duran import Duran
    from cfp.models.matrix.elbenani import Elbenani
    from cfp.models.matrix.two_index import TwoIndex

    if method == "two-index":
        return TwoIndex(problem)
    return (Elbenani if problem.objective.counts_voids else Duran)(
        problem, cells or problem.most_cells
    )


def milp(problem: MatrixProblem, run: MatrixRun, _: NoParams) -> None:
    run_model(_solve, row_count(problem, "milp"), run, problem, "milp")


def two_index(problem: MatrixProblem, run: MatrixRun, _: NoParams) -> None:
    run_model(_solve, row_count(problem, "two-index"), run, problem, "two-index")


def _solve(run: MatrixRun, problem: MatrixProblem, method: str) -> None:
    from cfp.models.matrix.dinkelbach import Dinkelbach

    Dinkelbach(formulate(problem, method), run).solve()
