"""The MIP solver that a compact model goes to."""

from collections.abc import Mapping
from typing import Any, NamedTuple

# By name, those that a project file may choose, as their makers write them.
USUAL_SOLVERS = {"highs": "HiGHS", "scip": "SCIP", "gurobi": "Gurobi", "cbc": "CBC"}


class Solver(NamedTuple):
    """`name` is one of the usual ones, or another of Pyomo's. `options` are the solver's own."""

    name: str = "highs"
    options: Mapping[str, Any] = {}

    @property
    def is_highs(self) -> bool:
        return self.name == "highs"

    @property
    def title(self) -> str:
        return USUAL_SOLVERS.get(self.name, self.name)

    @property
    def too_coarse(self) -> str:
        return f"{self.title} finished, but its tolerances are too coarse for a proof here."


HIGHS = Solver()
