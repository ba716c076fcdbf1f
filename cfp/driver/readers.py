"""How each problem reads a design that a user gives."""

from functools import partial
from typing import Any

from cfp.core.design_reader import DesignReader
from cfp.core.matrix.problem import MatrixProblem
from cfp.core.matrix.solution import Solution
from cfp.core.problem import Problem
from cfp.core.virtual.problem import VirtualProblem
from cfp.io.matrix.designs import as_design


def reader_for(problem: Problem[Any, Any]) -> DesignReader:
    if isinstance(problem, MatrixProblem):
        return DesignReader(lambda given: as_design(problem.instance, given).solution, _copy_of)
    if isinstance(problem, VirtualProblem):
        from cfp.io.virtual.plans import as_plan

        return DesignReader(partial(as_plan, problem.shop), partial(as_plan, problem.shop))
    from cfp.driver.plant.solving import placement_reader

    return placement_reader(problem)  # type: ignore[arg-type]


def _copy_of(solution: Solution) -> Solution:
    return Solution(solution.instance, solution.machine_cell, solution.part_cell)
