"""`auto` for a matrix: share the time between the search and column generation."""

import math

from cfp.core.matrix.problem import MatrixProblem
from cfp.core.matrix.run import MatrixRun
from cfp.core.params import NoParams
from cfp.heuristics.matrix.search.method import SearchParams, search
from cfp.models.matrix.colgen.method import BranchAndPrice, ColgenParams
from cfp.models.matrix.colgen.table import fits
from cfp.models.matrix.overlap import prove_overlap_bound

_SECOND_PATIENCE = 400
# Shares of the time left: for a first try at a proof, then for a second search.
_FIRST_PROOF = 0.3
_FIRST_PROOF_AT_MOST = 0.7
_SECOND_SEARCH = 0.2


def auto(problem: MatrixProblem, run: MatrixRun, _: NoParams) -> None:
    """The run already holds the design of a short search, or the user's start."""
    prove_overlap_bound(problem, run)
    if fits(problem) and not run.over:
        exact = BranchAndPrice(problem, run, ColgenParams())
        pause_at = run.elapsed + _FIRST_PROOF * run.remaining
        with run.phase("colgen", _FIRST_PROOF_AT_MOST * run.remaining):
            exact.advance(lambda: exact.has_weaker_targets or run.elapsed > pause_at)
        if run.over:
            return
        with run.phase("search", _SECOND_SEARCH * run.remaining):
            search(problem, run, SearchParams(patience=_SECOND_PATIENCE))
        with run.phase("colgen"):
            exact.advance()
    if not run.over:
        with run.phase("search"):
            limited = math.isfinite(run.remaining)
            search(problem, run, SearchParams(patience=math.inf) if limited else SearchParams())
