"""Makes a start meet the user's rules, and keeps as much of it as can be kept.

Each attempt holds some of a point's decisions, and lets HiGHS find the best of the rest. That needs
no knowledge of the rules.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from cfp.core.arrays import FloatArray, IntArray
from cfp.models.editing.restrictions import holding, nearest, renumbered
from cfp.models.editing.subproblems import LONG_STEP, Subproblems
from cfp.models.mip.matrix_form import FEASIBILITY, Mip, Settings

# The most of the time left that one MIP gets.
_SHARE = 0.3


class Repair:
    def __init__(self, subproblems: Subproblems, values: FloatArray, value: Any | None) -> None:
        """`values` are by variable, with NaN for any that is unknown. `value` is their design's."""
        self._subproblems = subproblems
        self._start = subproblems.point_of(values)
        self._mip, self._gap = subproblems.aimed_at(value)
        wanted = self._start[subproblems.columns]
        is_known = abs(wanted - np.rint(wanted)) <= FEASIBILITY
        self._known = subproblems.columns[is_known]
        sides = subproblems.decisions.side[is_known]
        self._sides = [self._known[sides == side] for side in (0, 1)]

    def offer(self) -> None:
        """The run gets the first solution that is found."""
        for point, columns in self._attempts():
            if point is None:
                continue
            feasible = None if point is self._start else point
            found = self._solved(holding(self._mip, point, columns), Settings(feasible, self._gap))
            found = feasible if found is None else found
            if found is not None and self._subproblems.offered(found):
                return

    def _attempts(self) -> Iterator[tuple[FloatArray | None, IntArray]]:
        """A point and its columns to hold, from the attempt that keeps most to the least."""
        first, second = self._sides
        yield self._start, self._known
        if self._subproblems.are_cells_told_apart:
            yield self._renumbered(self._known, is_strict=True), self._known
            yield self._renumbered(first, is_strict=False), first
        if len(second):
            yield self._start, first
            yield self._start, second
        yield self._solved(nearest(self._mip, self._start, self._known), Settings()), first

    def _renumbered(self, columns: IntArray, is_strict: bool) -> FloatArray | None:
        orbits = self._subproblems.orbits
        orbits = orbits[np.isin(orbits, columns).all(axis=1)]
        if not len(orbits):
            return None
        mip = self._mip
        if is_strict:
            mip = holding(mip, self._start, np.setdiff1d(columns, orbits))
        found = self._solved(renumbered(mip, self._start, orbits, is_strict), Settings())
        return None if found is None else found[: len(self._start)]

    def _solved(self, mip: Mip, settings: Settings) -> FloatArray | None:
        subproblems = self._subproblems
        seconds = min(_SHARE * subproblems.run.remaining, LONG_STEP * subproblems.step_seconds)
        return subproblems.solve(mip, seconds, settings)[0]
