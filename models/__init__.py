"""Public builders of the Pyomo models, for those who want to read, export or extend them.

Machines, parts and cells are indexed from 0, in the instance's order. Pyomo loads on first use.
"""

from fractions import Fraction
from typing import Any

from cfp.core.errors import InputError
from cfp.core.instance import as_instance
from cfp.core.limits import Limits
from cfp.core.problem import Problem
from cfp.core.result import Result, result_of
from cfp.core.run import Run
from cfp.core.solution import Solution
from cfp.core.virtual.checker import Checker
from cfp.core.virtual.shop import Shop
from cfp.models import compact as _compact
from cfp.models import virtual as _virtual

__all__ = ["duran_model", "elbenani_model", "nomden_model", "solve_model", "two_index_model"]


def elbenani_model(
    instance: Any, limits: Limits | None = None, *, ratio: Fraction | float = 0
) -> Any:
    """The linearised efficacy model. Its optimum is positive exactly if a design beats `ratio`."""
    return _built("milp", instance, "efficacy", limits, ratio)


def duran_model(instance: Any, limits: Limits | None = None) -> Any:
    """The exceptional-element model."""
    return _built("milp", instance, "exceptions", limits, 0)


def two_index_model(
    instance: Any,
    limits: Limits | None = None,
    *,
    objective: str = "efficacy",
    ratio: Fraction | float = 0,
) -> Any:
    """Bychkov and Batsyn's model, with `ratio` as in `elbenani_model`."""
    return _built("two-index", instance, objective, limits, ratio)


def nomden_model(shop: Shop) -> Any:
    """The virtual-cell goal program for a shop from `cfp.read_shop`, indexed by its names.

    Under strict priority its objective is the first goal, the work.
    """
    from cfp.models.nomden import Nomden

    _virtual.check_size(shop)
    return Nomden(Checker(shop)).model


def solve_model(model: Any, *, time_limit: float | None = 30.0, seed: int = 0) -> Result:
    """Solve a cell model from these builders, with any linear constraints added to it.

    It runs in this process and from no start, so HiGHS may overrun the limit on a large model.
    """
    if not hasattr(model, "_formulation"):
        raise InputError("solve_model takes the result of elbenani_, duran_ or two_index_model")
    problem = model._formulation.problem
    run: Run[Solution] = Run(problem, time_limit, seed)
    with run.interruptible(), run.phase(model.name):
        model._formulation.solve(run)
    return result_of(problem, run, model.name)


def _built(
    method: str, instance: Any, objective: str, limits: Limits | None, ratio: Fraction | float
) -> Any:
    problem = Problem(as_instance(instance), objective, limits or Limits())
    if reason := problem.contradiction():
        raise InputError(f"the limits contradict each other: {reason}")
    if method == "two-index" and (unmet := problem.demands() - _compact.TWO_INDEX_HONOURS):
        raise InputError(f"the two-index model cannot honour {', '.join(sorted(unmet))}")
    _compact.check_size(problem, method)
    formulation = _compact.formulate(problem, method)
    if problem.maximise:
        formulation.set_ratio(Fraction(ratio).limit_denominator(10**7))
    return formulation.model
