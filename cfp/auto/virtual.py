"""`auto` for virtual cells: the pattern bound, then the goal program if it can be built."""

from cfp.core.virtual.params import VirtualParams
from cfp.core.virtual.problem import VirtualProblem, VirtualRun
from cfp.heuristics.virtual import methods
from cfp.heuristics.virtual.improvement import improve
from cfp.heuristics.virtual.schedule import Encoding
from cfp.models.virtual.milp import bound_by_patterns, fits, milp

check_size = methods.check_size
# Shares of the time left.
_SEARCH_SHARE = 0.3
_BOUND_SHARE = 0.9


def auto(problem: VirtualProblem, run: VirtualRun, params: VirtualParams) -> None:
    """The run already holds its start."""
    has_model = fits(problem.shop)
    if run.given is not None or not has_model:
        with run.phase("search", run.remaining * (_SEARCH_SHARE if has_model else 1)):
            improve(Encoding(problem.shop), run, params)
    if has_model:
        with run.phase("bound", run.remaining * _BOUND_SHARE):
            bound_by_patterns(problem, run)
        with run.phase("milp"):
            milp(problem, run, params)
