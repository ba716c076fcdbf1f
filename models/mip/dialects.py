"""What each solver calls the few options that cfp sets."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from cfp.models.mip.matrix_form import Settings


class Dialect(NamedTuple):
    """The names of a solver's options, or None where it has no such one."""

    relative_gap: str
    absolute_gap: str | None
    seconds: str
    threads: str | None = None
    seed: str | None = None
    tolerances: tuple[str, ...] = ()
    always: Mapping[str, Any] = {}
    takes_whole_seconds: bool = False

    def options(
        self, settings: Settings, seconds: float, threads: int, seed: int
    ) -> dict[str, Any]:
        # To CBC, a seed of 0 means the time of day.
        named = {
            self.relative_gap: 0.0,
            self.absolute_gap: settings.gap,
            self.seed: seed % 10**9 + 1,
        }
        named |= dict.fromkeys(self.tolerances, settings.feasibility)
        named[self.threads] = threads
        if math.isfinite(seconds):
            named[self.seconds] = math.ceil(seconds) if self.takes_whole_seconds else seconds
        return {name: value for name, value in named.items() if name} | dict(self.always)


_DIALECTS = {
    # Its tolerances are the finest that cfp asks for as they stand.
    "cbc": Dialect(
        "ratioGap", "allowableGap", "sec", None, "randomCbcSeed", (), {"timeMode": "elapsed"}
    ),
    "cplex": Dialect(
        "mip_tolerances_mipgap",
        "mip_tolerances_absmipgap",
        "timelimit",
        "threads",
        "randomseed",
        ("mip_tolerances_integrality", "simplex_tolerances_feasibility"),
    ),
    "glpk": Dialect("mipgap", None, "tmlim", takes_whole_seconds=True),
    "gurobi": Dialect(
        "MIPGap", "MIPGapAbs", "TimeLimit", "Threads", "Seed", ("IntFeasTol", "FeasibilityTol")
    ),
    "highs": Dialect(
        "mip_rel_gap",
        "mip_abs_gap",
        "time_limit",
        "threads",
        "random_seed",
        ("mip_feasibility_tolerance",),
    ),
    "scip": Dialect(
        "limits/gap",
        "limits/absgap",
        "limits/time",
        None,
        "randomization/randomseedshift",
        ("numerics/feastol",),
        # Pyomo hands over only a start's whole numbers, and SCIP ignores one that lacks too much.
        {"heuristics/completesol/maxunknownrate": 1.0, "display/verblevel": 0},
    ),
    "xpress": Dialect(
        "miprelstop", "mipabsstop", "timelimit", "threads", "randomseed", ("miptol", "feastol")
    ),
}


def dialect_of(name: str) -> Dialect | None:
    """By any of Pyomo's names for a solver, such as `appsi_cplex` or `cplex_direct`."""
    return next((_DIALECTS[word] for word in name.split("_") if word in _DIALECTS), None)
