"""`auto` for a matrix: share the time between the search and column generation."""

import math

from cfp.core.matrix.problem import MatrixProblem
from cfp.core.matrix.run import MatrixRun
from cfp.core.params import NoParams
from cfp.core.run import relative_gap
from cfp.heuristics.matrix.search.method import SearchParams, search
from cfp.models.matrix.colgen.method import BranchAndPrice, ColgenParams
from cfp.models.matrix.colgen.table import fits
from cfp.models.matrix.overlap import prove_overlap_bound

_SECOND_PATIENCE = 400
_PROMISING_GAP = 0.03
# Shares of the time left: for a first try at a proof, then for a second search.
_FIRST_PROOF, _SECOND_SEARCH = 0.3, 0.3


def auto(problem: MatrixProblem, run: MatrixRun, _: NoParams) -> None:
    """The run already holds the design of a short search, or the user's start."""
    prove_overlap_bound(problem, run)
    if fits(problem) and not run.over:
        exact = BranchAndPrice(problem, run, ColgenParams())
        with run.phase("colgen", _FIRST_PROOF * run.remaining):
            exact.advance()
        if run.over:
            return
        with run.phase("search", _SECOND_SEARCH * run.remaining):
            search(problem, run, SearchParams(patience=_SECOND_PATIENCE))
            search_is_spent = run.remaining > 0
        gap = relative_gap(run.shown(run.value), run.shown(run.bound))
        if exact.has_priced and (search_is_spent or gap is None or gap <= _PROMISING_GAP):
            with run.phase("colgen"):
                exact.advance()
    if not run.over:
        with run.phase("search"):
            limited = math.isfinite(run.remaining)
            search(problem, run, SearchParams(patience=math.inf) if limited else SearchParams())
