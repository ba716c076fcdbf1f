"""Pyomo's two kinds of interface to a solver, made to look alike."""

import logging
import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

import pyomo.environ as pyo
from pyomo.contrib.solver.common import results as newer
from pyomo.contrib.solver.common.factory import SolverFactory as NewerFactory
from pyomo.solvers.plugins.solvers.persistent_solver import PersistentSolver

from cfp.core.errors import OptionError, unknown
from cfp.core.solver import USUAL_SOLVERS, Solver
from cfp.models.mip.compiling import Model

# The Python bindings come before the program of the same name.
_BINDINGS = {name: f"{name}_direct" for name in ("scip", "gurobi", "xpress", "cplex")}
_REMEDIES = {
    "scip": "install cfp with its `scip` extra",
    "gurobi": "install gurobipy",
    "cbc": "put the program cbc on the PATH",
    "glpk": "put the program glpsol on the PATH",
}
# The older interfaces read a bound from a log, which has it to so many decimals and digits.
_LOG_DECIMALS = 1e-3
_LOG_DIGITS = 1e-6


class Report(NamedTuple):
    """What a solver says of a minimisation. Any solution is in the model's variables.

    `bound` is None where the solver says only that its solution is within the gap that was asked.
    """

    has_solution: bool
    is_optimal: bool
    is_infeasible: bool
    bound: float | None


class Interface(ABC):
    def __init__(self, engine: Any) -> None:
        self._engine = engine

    @abstractmethod
    def availability(self) -> Any:
        """It is true if the solver can run, and may have a `name` that says why not."""

    @property
    @abstractmethod
    def takes_start(self) -> bool: ...

    @abstractmethod
    def solve(self, model: Model, options: Mapping[str, Any], warm: bool) -> Report: ...


class _Newer(Interface):
    def availability(self) -> Any:
        return self._engine.available()

    @property
    def takes_start(self) -> bool:
        return self._start_switch is not None

    @property
    def _start_switch(self) -> str | None:
        names = ("warmstart_discrete_vars", "warmstart")
        return next((name for name in names if name in self._engine.config), None)

    def solve(self, model: Model, options: Mapping[str, Any], warm: bool) -> Report:
        results = self._engine.solve(
            model,
            solver_options=dict(options),
            load_solutions=False,
            raise_exception_on_nonoptimal_result=False,
            **({self._start_switch: warm} if self._start_switch else {}),
        )
        statuses = newer.SolutionStatus
        has_solution = results.solution_status in (statuses.feasible, statuses.optimal)
        if has_solution:
            results.solution_loader.load_vars()
        ends = newer.TerminationCondition
        end = results.termination_condition
        return Report(
            has_solution,
            end == ends.convergenceCriteriaSatisfied,
            end in (ends.provenInfeasible, ends.infeasibleOrUnbounded),
            -math.inf if results.objective_bound is None else results.objective_bound,
        )


class _Older(Interface):
    def availability(self) -> Any:
        return self._engine.available(exception_flag=False)

    @property
    def takes_start(self) -> bool:
        return bool(getattr(self._engine, "warm_start_capable", bool)())

    def solve(self, model: Model, options: Mapping[str, Any], warm: bool) -> Report:
        engine = self._engine
        if isinstance(engine, PersistentSolver):
            engine.set_instance(model)
        start = {"warmstart": True} if warm and self.takes_start else {}
        results = engine.solve(model, options=dict(options), load_solutions=False, **start)
        ends = pyo.TerminationCondition
        end = results.solver.termination_condition
        is_infeasible = end in (ends.infeasible, ends.infeasibleOrUnbounded)
        has_solution = len(results.solution) > 0 and not is_infeasible
        if has_solution:
            # Pyomo refuses to load what a solver has when it is stopped.
            results.solver.status = pyo.SolverStatus.ok
            model.solutions.load_from(results, default_variable_value=0)
        if end == ends.optimal:
            return Report(has_solution, True, False, None)
        bound = results.problem.lower_bound
        if not isinstance(bound, int | float) or not math.isfinite(bound):
            return Report(has_solution, False, is_infeasible, -math.inf)
        bound -= _LOG_DECIMALS + _LOG_DIGITS * abs(bound)
        return Report(has_solution, False, is_infeasible, bound)


def interface_for(solver: Solver) -> Interface:
    """Raises OptionError if it is unknown, missing or has no licence."""
    name = solver.name
    # Pyomo would take any other name for that of a program, and run it.
    known = [each for each in (*USUAL_SOLVERS, *pyo.SolverFactory) if not each.startswith("_")]
    if name not in known:
        raise OptionError("solver", unknown("{option}", name, dict.fromkeys(known)))
    reasons = []
    for candidate in filter(None, (_BINDINGS.get(name), name)):
        with quietly():
            try:
                interface = _interface(candidate.removesuffix("_v2"))
                if availability := interface.availability():
                    return interface
                reasons.append(getattr(availability, "name", ""))
            except Exception as failure:  # each plug-in has its own way to fail
                reasons.append(str(failure))
    if any("licen" in reason.lower() for reason in reasons):
        raise OptionError("solver", f"{{option}}: {solver.title} has no valid licence")
    remedy = _REMEDIES.get(name, "see Pyomo's manual for what it needs")
    raise OptionError("solver", f"{{option}}: {solver.title} is not installed; {remedy}")


def _interface(name: str) -> Interface:
    return _Newer(NewerFactory(name)) if name in NewerFactory else _Older(pyo.SolverFactory(name))


@contextmanager
def quietly() -> Iterator[None]:
    """Pyomo prints its warnings on standard output, where a result goes."""
    logger = logging.getLogger("pyomo")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)
