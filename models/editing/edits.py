"""A user's changes to a model as plain data, and the judge of designs under them.

Variables are numbered: first the model's own, in the order in which it builds them, then hers.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse

from cfp.core.arrays import BoolArray, FloatArray
from cfp.core.problem import Problem

# A rule may be broken by a solver's tolerance, and by what a solver that prints its solution
# drops of each continuous term.
_SLACK = 2e-6
_PRINTED = 1e-7
_SUM_ERROR = 1e-13


class Rule(NamedTuple):
    """lower ≤ Σ coefficient × variable ≤ upper"""

    variables: tuple[int, ...]
    coefficients: tuple[float, ...]
    lower: float
    upper: float


class Edits(NamedTuple):
    """`lower`, `upper` and `is_whole` are by variable. A fixing or a new bound of one of the
    model's own is among the `rules`. `dropped_rows` are by component and index."""

    rules: list[Rule]
    lower: FloatArray
    upper: FloatArray
    is_whole: BoolArray
    dropped_rows: list[tuple[str, Any]]
    tell_cells_apart: bool


class Witness(NamedTuple):
    """A design, with values of all the variables that show that it meets the rules."""

    design: Any
    values: FloatArray


class EditedProblem:
    """The judge. It recounts a design as its problem does, and checks the rules on its values."""

    def __init__(self, problem: Problem[Any, Any], edits: Edits, unedited_bound: Any) -> None:
        self._unedited_bound = unedited_bound
        self._problem = problem
        self._edits = edits
        self._matrix = _matrix_of(edits.rules, len(edits.lower))
        self._lower = np.array([rule.lower for rule in edits.rules])
        self._upper = np.array([rule.upper for rule in edits.rules])

    def value(self, witness: Witness) -> Any:
        """Where values are not exact, one that reaches the unedited bound counts as just that.

        That bound may have used nine tenths of the tolerance already.
        """
        value = self._problem.value(witness.design)
        bound = self._unedited_bound
        tolerance = self._problem.tolerance
        if tolerance and bound and -tolerance <= value / bound - 1 <= tolerance / 10:
            return bound
        return value

    def beats(self, first: Any, second: Any) -> bool:
        return self._problem.beats(first, second)

    def shown(self, value: Any) -> float:
        return self._problem.shown(value)

    def violations(self, witness: Witness) -> list[str]:
        values = witness.values
        sums = self._matrix @ values
        errors = abs(values) * np.where(self._edits.is_whole, _SUM_ERROR, _PRINTED)
        slack = _SLACK + abs(self._matrix) @ errors
        meets_rules = ((self._lower - slack <= sums) & (sums <= self._upper + slack)).all()
        are_whole = abs(values - np.rint(values))[self._edits.is_whole].max(initial=0) <= _SLACK
        broken = [] if meets_rules and are_whole else ["it breaks a rule that was added"]
        return broken + self._problem.violations(witness.design)


def _matrix_of(rules: Sequence[Rule], width: int) -> Any:
    starts = np.cumsum([0, *(len(rule.variables) for rule in rules)])
    columns = np.array([each for rule in rules for each in rule.variables], np.int64)
    entries = np.array([each for rule in rules for each in rule.coefficients], float)
    return scipy.sparse.csr_array((entries, columns, starts), shape=(len(rules), width))
