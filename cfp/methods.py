"""The method table. The command line's help, the capability checks and the tests follow from it."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from importlib import import_module
from types import ModuleType
from typing import Any, get_type_hints

from cfp.core.errors import InputError, OptionError
from cfp.core.matrix.objectives import OBJECTIVES
from cfp.core.params import configured
from cfp.core.problem import Problem
from cfp.core.run import Run
from cfp.core.solver import HIGHS, Solver
from cfp.models.matrix.compact import TWO_INDEX_LIMITS
from cfp.models.mip.choosing import chosen_solver

EVERY_LIMIT = frozenset({"cells", "min_machines", "max_machines", "min_parts", "together", "apart"})
_CELLS = frozenset({"cells"})
# What a plant can demand of a method that is to choose the places too.
_SITED: dict[str, Any] = {
    "objectives": ("distance", "cost"),
    "limits": frozenset({"places", "budget"}),
}


@dataclass(frozen=True)
class Method:
    """`module` has a function of the method's name, which takes a problem, a run and parameters.

    The parameters' annotation gives their class. The module may also have `check_size(problem,
    name)`, and `params_as_start(problem, patience)` for other defaults when it only makes a start.
    """

    problem: str
    name: str
    summary: str
    module: str
    # What it can cope with, of all that its problem can demand.
    objectives: tuple[str, ...] = ()
    limits: frozenset[str] = frozenset()
    exact: bool = False
    takes_start: bool = False
    # Whether the start goes to a MIP solver, which may drop it; and whether a user may choose that.
    uses_solver: bool = False
    takes_solver: bool = False
    # The most of the time that it gets when it only makes a start.
    share_as_start: float = 0.2
    # And the seconds that it then gets where the run has no time limit.
    seconds_as_start: float = math.inf
    # How much of its usual patience a starting search has: little, if the method searches again.
    start_patience: float = 1
    # Its module's `searches_later(problem)` says whether a design at hand will do as a start.
    may_search_later: bool = False

    def run(self, problem: Problem[Any, Any], run: Run[Any, Any], params: Any) -> None:
        self._function(problem, run, params)

    def params(self, given: Mapping[str, object] | None = None) -> Any:
        return configured(list(get_type_hints(self._function).values())[2], given, self.name)

    def params_as_start(
        self, problem: Problem[Any, Any], given: Mapping[str, object], patience: float
    ) -> Any:
        if hasattr(self._loaded, "params_as_start"):
            given = self._loaded.params_as_start(problem, patience) | dict(given)
        return self.params(given)

    def searches_later(self, problem: Problem[Any, Any]) -> bool:
        return self.may_search_later and bool(self._loaded.searches_later(problem))

    def params_to_dict(self, params: Any) -> dict[str, Any]:
        return asdict(params)

    def has_param(self, name: str) -> bool:
        return name in self.params_to_dict(self.params())

    def suits(self, problem: Problem[Any, Any]) -> bool:
        return not self._unmet(problem)

    def check(self, problem: Problem[Any, Any]) -> None:
        """Refuse a problem that the method cannot do as asked, and name the methods that can."""
        if unmet := self._unmet(problem):
            lack = f"honour the limit {', '.join(sorted(unmet))}"
            if objective := unmet - EVERY_LIMIT - _SITED["limits"]:
                lack = f"optimise {objective.pop()}"
            able = (name for name, other in METHODS[self.problem].items() if other.suits(problem))
            raise InputError(f"{self.name} cannot {lack}; these methods can: {', '.join(able)}")
        if hasattr(self._loaded, "check_size"):
            self._loaded.check_size(problem, self.name)

    def solver(self, name: str) -> Solver:
        """Refuses one that is missing, and any but HiGHS where there is no choice."""
        if not self.takes_solver and str(name).lower() != HIGHS.name:
            able = [other.name for other in METHODS[self.problem].values() if other.takes_solver]
            raise OptionError("solver", f"{{option}} is for {' and '.join(able)}, not {self.name}")
        return chosen_solver(name)[0]

    def _unmet(self, problem: Problem[Any, Any]) -> set[str]:
        return problem.demands() - self.limits - set(self.objectives)

    @property
    def _function(self) -> Any:
        return getattr(self._loaded, self.name.replace("-", "_"))

    @property
    def _loaded(self) -> ModuleType:
        # Loading on demand keeps numba and Pyomo out of commands that do not need them.
        return import_module(f"cfp.{self.module}")


_EXACT: dict[str, Any] = {"exact": True, "takes_start": True}
_ON_HIGHS = _EXACT | {"uses_solver": True}
_ON_ANY_SOLVER = _ON_HIGHS | {"takes_solver": True}


def _general(name: str, summary: str, module: str, **traits: Any) -> Method:
    traits = {"objectives": tuple(OBJECTIVES), "limits": EVERY_LIMIT} | traits
    return Method("matrix", name, summary, module, **traits)


def _published(name: str, summary: str, **traits: Any) -> Method:
    traits = {"objectives": ("efficacy",), "limits": _CELLS} | traits
    return Method("matrix", name, summary, f"heuristics.matrix.published.{name}", **traits)


def _plant(name: str, summary: str, module: str, **traits: Any) -> Method:
    return Method("plant", name, summary, module, share_as_start=0.3, **traits)


def _virtual(name: str, summary: str, module: str, **traits: Any) -> Method:
    return Method("virtual", name, summary, module, share_as_start=0.3, **traits)


_ROWS = (
    _general(
        "auto",
        "search, then a proof where one is in reach",
        "auto.matrix",
        start_patience=0.1,
        **_EXACT,
    ),
    _general(
        "search", "our annealing heuristic", "heuristics.matrix.search.method", takes_start=True
    ),
    _general(
        "colgen", "set partitioning by column generation", "models.matrix.colgen.method", **_EXACT
    ),
    _general(
        "milp",
        "Elbenani's model, or Durán's for exceptions",
        "models.matrix.compact",
        **_ON_ANY_SOLVER,
    ),
    _general(
        "two-index",
        "Bychkov and Batsyn's model",
        "models.matrix.compact",
        limits=TWO_INDEX_LIMITS,
        **_ON_ANY_SOLVER,
    ),
    _published("lsa", "local search (Elbenani et al.)"),
    _published("hybrid", "genetic algorithm over lsa (Elbenani et al.)"),
    _published("cga", "constructive genetic algorithm (Ribeiro Filho and Lorena)"),
    _published(
        "pso",
        "discrete particle swarm (Durán et al.)",
        objectives=("efficacy", "exceptions"),
        limits=_CELLS | {"max_machines"},
    ),
    _published("tabu", "tabu search"),
    _published("ga", "genetic algorithm on exceptional parts"),
    _published("roc", "rank order clustering (King)"),
    _published("cia", "cluster identification (Kusiak and Chow)"),
    _published("slc", "single linkage clustering"),
    _plant(
        "auto",
        "search, then a proof or a bound",
        "auto.plant.schedule",
        start_patience=0.5,
        may_search_later=True,
        **_SITED,
        **_EXACT,
    ),
    _plant(
        "search",
        "annealing over where the copies stand",
        "auto.plant.schedule",
        takes_start=True,
        **_SITED,
    ),
    _plant("colgen", "branch and price on windows of the routes", "auto.plant.schedule", **_EXACT),
    _plant(
        "milp",
        "the model of copies, routes and hours",
        "models.plant.milp.method",
        **_SITED,
        **_ON_ANY_SOLVER,
    ),
    _virtual("auto", "search, a bound on the work, then milp", "auto.virtual", **_ON_HIGHS),
    _virtual("milp", "Nomden's goal program", "models.virtual.milp", **_ON_ANY_SOLVER),
    _virtual("ga", "genetic algorithm (Muangwai and Khanongnuch)", "heuristics.virtual.methods"),
    _virtual("search", "ga, then our annealing", "heuristics.virtual.methods", takes_start=True),
)
# By problem, then by name.
METHODS = {
    kind: {row.name: row for row in _ROWS if row.problem == kind}
    for kind in dict.fromkeys(row.problem for row in _ROWS)
}
