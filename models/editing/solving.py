"""The work on an edited model that needs a solver: repair the starts, improve, and prove."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import Any, NamedTuple

from cfp.core.arrays import FloatArray
from cfp.core.run import Run, Start
from cfp.models.editing.editable import Editable
from cfp.models.editing.edits import Edits, Witness
from cfp.models.editing.fix_and_optimise import improve
from cfp.models.editing.private_copy import PrivateCopy
from cfp.models.editing.repair import Repair
from cfp.models.editing.subproblems import Subproblems

# The most of the time left that improving takes. A solver seldom proves a model with more
# constraints than this, so there it takes more.
_SHARE = 0.5
_SMALL_MODEL = 3_000
_SHARE_IF_LARGE = 0.85
# And its most seconds where there is no time limit.
_SECONDS_WITHOUT_A_LIMIT = 120


class Candidate(NamedTuple):
    """A start. `values` are by variable, with NaN where it does not say. `value` is its design's.

    A fallback is tried only if no other could be repaired.
    """

    source: str
    values: FloatArray
    value: Any | None
    is_fallback: bool = False


def solve_copy(
    run: Run[Witness, Any],
    recipe: Callable[[], Editable],
    edits: Edits,
    candidates: list[Candidate],
) -> None:
    editable = recipe()
    with (
        nullcontext(run) if editable.has_every_cell or not edits.rules else _for_designs(run) as own
    ):
        copy = PrivateCopy(editable, edits, own)
        if candidates and not own.over:
            _start(own, copy, candidates)
        if not own.over:
            with own.phase(editable.model.name):
                editable.solve(own, copy)


@contextmanager
def _for_designs(run: Run[Witness, Any]) -> Iterator[Run[Witness, Any]]:
    """A run that passes on all but its bounds, which hold only for the cells that the model has."""

    def pass_on(_: object) -> None:
        run.start = inner.start
        run.solver_took_start = inner.solver_took_start
        if inner.best is not None:
            run.offer(inner.best)

    inner = run.beside(run.judge, pass_on)
    inner.solver = run.solver
    inner.best, inner.value, inner.bound = run.best, run.value, run.bound
    inner.start = run.start
    yield inner
    pass_on(None)
    for note in inner.notes:
        run.note(note)


def _start(run: Run[Witness, Any], copy: PrivateCopy, candidates: list[Candidate]) -> None:
    subproblems = Subproblems(copy, run)
    with run.phase("repair"):
        for candidate in candidates:
            before = run.value
            if not (candidate.is_fallback and before is not None):
                Repair(subproblems, candidate.values, candidate.value).offer()
            if run.value != before:
                run.start = Start(candidate.source, run.shown(run.value), True)
    share = _SHARE if copy.editable.rows <= _SMALL_MODEL else _SHARE_IF_LARGE
    seconds = share * run.remaining if math.isfinite(run.remaining) else _SECONDS_WITHOUT_A_LIMIT
    with run.phase("fix-and-optimise", seconds):
        improve(subproblems)
