"""How each problem reads a design that a user gives."""

from functools import partial
from typing import Any

from cfp.core.matrix.problem import MatrixProblem
from cfp.core.problem import Problem
from cfp.core.virtual.problem import VirtualProblem
from cfp.driver.start import DesignReader
from cfp.io.matrix.designs import as_design


def reader_for(problem: Problem[Any, Any]) -> DesignReader:
    if isinstance(problem, MatrixProblem):
        return DesignReader(lambda given: as_design(problem.instance, given).solution)
    if isinstance(problem, VirtualProblem):
        from cfp.io.virtual.plans import as_plan

        return DesignReader(partial(as_plan, problem.shop))
    from cfp.driver.plant.solving import placement_reader

    return placement_reader(problem)  # type: ignore[arg-type]
