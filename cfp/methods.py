"""The method table. The command line's help, the capability checks and the tests follow from it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib import import_module
from types import ModuleType
from typing import Any, get_type_hints

from cfp.core.errors import InputError, unknown
from cfp.core.params import configured
from cfp.core.problem import OBJECTIVES, MatrixRun, Problem
from cfp.models.compact import TWO_INDEX_HONOURS

EVERY_LIMIT = frozenset({"cells", "min_machines", "max_machines", "min_parts", "together", "apart"})
_CELLS = frozenset({"cells"})


@dataclass(frozen=True)
class Method:
    """`module` has a function of the method's name, and a `check_size` if its size is limited.

    The function takes a problem, a run and its parameters, whose annotation gives their class.
    """

    name: str
    summary: str
    module: str
    honours: frozenset[str] = _CELLS
    objectives: tuple[str, ...] = ("efficacy",)
    exact: bool = False
    takes_start: bool = False

    @property
    def function(self) -> Callable[[Problem, MatrixRun, Any], None]:
        function: Callable[..., None] = getattr(self._loaded, self.name.replace("-", "_"))
        return function

    @property
    def uses_highs(self) -> bool:
        """Whether the start goes to HiGHS, which may drop it."""
        return self.module == "models.compact"

    def params(self, given: Mapping[str, object] | None = None) -> Any:
        return configured(list(get_type_hints(self.function).values())[2], given, self.name)

    def suits(self, problem: Problem) -> bool:
        return problem.objective in self.objectives and problem.demands() <= self.honours

    def check(self, problem: Problem) -> None:
        """Refuse a problem that the method cannot do as asked, and name the methods that can."""
        if not self.suits(problem):
            unmet = sorted(problem.demands() - self.honours)
            lack = f"honour the limit {', '.join(unmet)}"
            if problem.objective not in self.objectives:
                lack = f"optimise {problem.objective}"
            able = ", ".join(name for name, method in METHODS.items() if method.suits(problem))
            raise InputError(f"{self.name} cannot {lack}; these methods can: {able}")
        if hasattr(self._loaded, "check_size"):
            self._loaded.check_size(problem, self.name)

    @property
    def _loaded(self) -> ModuleType:
        # Loading on demand keeps numba and Pyomo out of commands that do not need them.
        return import_module(f"cfp.{self.module}")


def _general(name: str, summary: str, module: str, exact: bool = True) -> Method:
    return Method(name, summary, module, EVERY_LIMIT, OBJECTIVES, exact, takes_start=True)


def _published(name: str, summary: str) -> Method:
    return Method(name, summary, f"heuristics.published.{name}")


METHODS = {
    method.name: method
    for method in (
        _general("auto", "search, then a proof where one is in reach", "auto"),
        _general("search", "our annealing heuristic", "heuristics.search.method", exact=False),
        _general("colgen", "set partitioning by column generation", "models.colgen.method"),
        _general("milp", "Elbenani's model, or Durán's for exceptions", "models.compact"),
        Method(
            "two-index",
            "Bychkov and Batsyn's model",
            "models.compact",
            TWO_INDEX_HONOURS,
            OBJECTIVES,
            exact=True,
            takes_start=True,
        ),
        _published("lsa", "local search (Elbenani et al.)"),
        _published("hybrid", "genetic algorithm over lsa (Elbenani et al.)"),
        _published("cga", "constructive genetic algorithm (Ribeiro Filho and Lorena)"),
        Method(
            "pso",
            "discrete particle swarm (Durán et al.)",
            "heuristics.published.pso",
            _CELLS | {"max_machines"},
            OBJECTIVES,
        ),
        _published("tabu", "tabu search"),
        _published("ga", "genetic algorithm on exceptional parts"),
        _published("roc", "rank order clustering (King)"),
        _published("slc", "single linkage clustering"),
    )
}


def method_named(name: str) -> Method:
    if name not in METHODS:
        raise InputError(unknown("method", name, METHODS))
    return METHODS[name]
