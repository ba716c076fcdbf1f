"""`ga` and `search` for virtual cells."""

from cfp.core.virtual.params import VirtualParams
from cfp.core.virtual.problem import VirtualProblem, VirtualRun
from cfp.heuristics.virtual.genetic import evolve
from cfp.heuristics.virtual.improvement import improve
from cfp.heuristics.virtual.schedule import Encoding


def check_size(problem: VirtualProblem, _: str) -> None:
    Encoding(problem.shop)


def ga(problem: VirtualProblem, run: VirtualRun, params: VirtualParams) -> None:
    evolve(Encoding(problem.shop), run, params)


def search(problem: VirtualProblem, run: VirtualRun, params: VirtualParams) -> None:
    """Improve the user's plan, or else the genetic algorithm's."""
    encoding = Encoding(problem.shop)
    if run.given is None:
        with run.phase("ga"):
            evolve(encoding, run, params)
    if not run.over:
        improve(encoding, run, params)
