"""Public builders of the Pyomo models, for those who want to read, export or extend them.

Machines, parts and cells are indexed from 0, in the instance's order. Pyomo loads on first use.
"""

from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any

from cfp.core.errors import InputError
from cfp.core.limits import Limits
from cfp.core.matrix.instance import as_instance
from cfp.core.matrix.problem import MatrixProblem
from cfp.core.plant.plant import Plant
from cfp.core.plant.policy import policy_of
from cfp.core.plant.problem import PlantProblem, with_usual_size
from cfp.core.run import Progress
from cfp.core.virtual.problem import VirtualProblem
from cfp.core.virtual.shop import Shop
from cfp.models.matrix import compact as _compact
from cfp.models.mip.isolation import MAX_CONSTRAINTS
from cfp.models.virtual import milp as _virtual

__all__ = [
    "duran_model",
    "elbenani_model",
    "nomden_model",
    "plant_model",
    "solve_model",
    "two_index_model",
]


def elbenani_model(
    instance: Any, limits: Limits | None = None, *, ratio: Fraction | float = 0
) -> Any:
    """Elbenani et al.'s efficacy model, linearised.

    Parameters
    ----------
    instance
        An `Instance`, or an array, a sparse matrix or a DataFrame with machines in rows.
    limits
        Those on the cells. They also set how many cells the model has.
    ratio
        The efficacy to beat. It is held in the mutable parameters `p` and `q`.

    Returns
    -------
    ConcreteModel
        Its optimum is positive exactly if a design beats `ratio`. Machine i is in cell k if `x[i,
        k]`, and part j if `y[j, k]`.

    Examples
    --------
    >>> model = cfp.models.elbenani_model([[1, 1, 0], [0, 1, 1]])
    >>> model.x[0, 0].is_binary()
    True
    """
    return _built("milp", instance, "efficacy", limits, ratio)


def duran_model(instance: Any, limits: Limits | None = None) -> Any:
    """Durán et al.'s exceptional-element model.

    Parameters
    ----------
    instance
        An `Instance`, or an array, a sparse matrix or a DataFrame with machines in rows.
    limits
        Those on the cells. They also set how many cells the model has.

    Returns
    -------
    ConcreteModel
        With `x` and `y` as in `elbenani_model`.
    """
    return _built("milp", instance, "exceptions", limits, 0)


def two_index_model(
    instance: Any,
    limits: Limits | None = None,
    *,
    objective: str = "efficacy",
    ratio: Fraction | float = 0,
) -> Any:
    """Bychkov and Batsyn's model, which numbers no cells.

    Parameters
    ----------
    instance
        An `Instance`, or an array, a sparse matrix or a DataFrame with machines in rows.
    limits
        Those on the cells, but none on their number.
    objective
        "efficacy", "exceptions" or "edits".
    ratio
        The efficacy to beat. It is held in the mutable parameters `p` and `q`.

    Returns
    -------
    ConcreteModel
        Machines i < i2 share a cell if `x[i, i2]`, and machine i and part j do if `y[i, j]`.
    """
    return _built("two-index", instance, objective, limits, ratio)


def nomden_model(shop: Shop) -> Any:
    """Nomden's goal program for virtual cells.

    Parameters
    ----------
    shop
        From `cfp.read_shop`.

    Returns
    -------
    ConcreteModel
        It is indexed by the shop's names. Under strict priority its objective is the first goal,
        the work.
    """
    from cfp.models.virtual.editable import EditableShop

    problem = VirtualProblem(shop)
    _virtual.check_size(problem, "milp")
    return _with_blueprint(EditableShop(problem))


def plant_model(
    plant: Plant,
    limits: Limits | None = None,
    buy: int = 0,
    *,
    relocate: int | None = None,
    max_load: float | None = None,
    count: str | None = None,
    pin: Iterable[Any] | None = None,
    objective: str | None = None,
    handling_cost: float | None = None,
    horizon: float | None = None,
    budget: float | None = None,
) -> Any:
    """The model of `cfp.solve_plant`, whose optimum is the least value of its objective.

    Parameters
    ----------
    plant
        From `cfp.read_plant`.
    limits, buy, relocate, max_load, count, pin, objective, handling_cost, horizon, budget
        As for `cfp.solve_plant`, and with the same cell size by default.

    Returns
    -------
    ConcreteModel
        `n[machine, cell]` is the number of copies, and `b[machine]` those bought. `place[cell]` is
        the name of a cell's place, or None if no rule ties it to one.

    Examples
    --------
    >>> model = cfp.models.plant_model(cfp.read_plant("demo-plant"), buy=1)
    >>> model.b["Band saw"].ub
    1
    """
    from cfp.models.plant.milp.editable import EditablePlant
    from cfp.models.plant.milp.method import check_size

    if not isinstance(plant, Plant):
        raise InputError(f"expected a plant from cfp.read_plant, not {type(plant).__name__}")
    policy = policy_of(locals())
    problem = PlantProblem(plant, with_usual_size(plant, limits, policy), buy, policy)
    if reason := problem.contradiction():
        raise InputError(f"no layout can work: {reason}")
    check_size(problem, "milp")
    return _with_blueprint(EditablePlant(problem))


def solve_model(
    model: Any,
    *,
    time_limit: float | None = 30.0,
    seed: int = 0,
    threads: int | None = None,
    start: Any = "auto",
    solver: str = "highs",
    solver_options: Mapping[str, Any] | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Any:
    """Solve a builder's model, with the variables, constraints and fixings that you have added.

    Any other edit raises InputError. The unedited problem gives a bound, and a start that is
    repaired to meet your rules. Ctrl-C ends the run early, with the best design so far.

    Parameters
    ----------
    model
        From any builder here. Its variables are left at the best solution.
    time_limit
        In seconds. None is no limit.
    seed
        The random seed.
    threads
        By default, all cores.
    start
        "auto" is the unedited problem's best design, or what the variables hold if that is better.
        It may also be "values" for those alone, a method, your own function, or a design or its
        file. With "none" the solver works alone, with no start and no other bound.
    solver
        "highs", "scip", "gurobi", "cbc", or another of Pyomo's names.
    solver_options
        The solver's own, by name. Its gap stays 0.
    progress
        It is called with a `Progress` at each better design or bound.

    Returns
    -------
    Result, PlantResult or VirtualResult
        Its `start` says whether that was taken, and its notes whose bound it has.

    Examples
    --------
    >>> model = cfp.models.elbenani_model([[1, 1, 0], [0, 1, 1]])
    >>> model.y[1, 0].fix(1)
    >>> cfp.models.solve_model(model).value
    0.75
    """
    from cfp.driver.editing import solve_edited
    from cfp.driver.job import Request

    request = Request("milp", start, None, time_limit, seed, threads, progress, solver)
    return solve_edited(model, request, solver_options)


def _with_blueprint(editable: Any) -> Any:
    from cfp.models.editing.blueprint import Blueprint

    editable.model.cfp_blueprint = Blueprint(editable)
    return editable.model


def _built(
    method: str, instance: Any, objective: str, limits: Limits | None, ratio: Fraction | float
) -> Any:
    from cfp.models.matrix.editable import EditableMatrix

    problem = MatrixProblem(as_instance(instance), objective, limits or Limits())
    problem.rounding()
    if reason := problem.contradiction():
        raise InputError(f"the limits contradict each other: {reason}")
    unmet = problem.demands() - _compact.TWO_INDEX_LIMITS - {objective}
    if method == "two-index" and unmet:
        raise InputError(f"the two-index model cannot honour {', '.join(sorted(unmet))}")
    _compact.check_size(problem, method)
    # A user's rules can need every cell that the limits allow, not only those that ours can need.
    all_fit = _compact.row_count(problem, method, problem.cell_ceiling) <= MAX_CONSTRAINTS
    editable = EditableMatrix(
        problem, method, problem.cell_ceiling if all_fit else problem.most_cells
    )
    editable.aim_at(Fraction(ratio).limit_denominator(_compact.FINEST_RATIO))
    return _with_blueprint(editable)
