"""`auto` for virtual cells: a bound on the work, more search, and then the goal program."""

from cfp.core.virtual.params import VirtualParams
from cfp.core.virtual.problem import VirtualProblem, VirtualRun
from cfp.heuristics.virtual import methods
from cfp.heuristics.virtual.improvement import improve
from cfp.heuristics.virtual.schedule import Encoding
from cfp.models.virtual.enumeration import bound_by_enumeration
from cfp.models.virtual.hours_lp import bound_by_hours
from cfp.models.virtual.milp import bound_by_patterns, fits, is_small, milp

check_size = methods.check_size
# Shares of the time left.
_SEARCH_SHARE = 0.3
_ENUMERATION_SHARE = 0.5
_PATTERN_SHARE = 0.15


def auto(problem: VirtualProblem, run: VirtualRun, params: VirtualParams) -> None:
    """The run already holds its start. The model gets the time that the search has no use for."""
    shop = problem.shop
    if run.given is not None:
        with run.phase("search", run.remaining * _SEARCH_SHARE):
            improve(Encoding(shop), run, params)
    if not (is_small(shop) or run.over):
        with run.phase("bound", run.remaining * _ENUMERATION_SHARE):
            bound_by_hours(problem, run)
            is_bounded = bound_by_enumeration(problem, run)
        if not is_bounded and fits(shop):
            with run.phase("bound", run.remaining * _PATTERN_SHARE):
                bound_by_patterns(problem, run)
        with run.phase("search"):
            improve(Encoding(shop), run, params)
    if fits(shop) and not run.over:
        with run.phase("milp"):
            milp(problem, run, params)
