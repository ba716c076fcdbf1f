"""A run on a plant."""

import math
from fractions import Fraction
from typing import Any, cast

from cfp.core.plant.design import PlantDesign
from cfp.core.plant.siting import Siting
from cfp.core.plant.specification import Specification
from cfp.core.run import Run

# Where volume may be split, a design within this share of the bound is called optimal.
TOLERANCE = 1e-6


class PlantRun(Run[PlantDesign, Fraction]):
    has_checked_hours = False
    certificate: dict[str, Any] | None = None

    def offer(self, design: PlantDesign) -> bool:
        """Of equal designs, keep the cheapest, then the fewest machines, relocations and cells."""
        if self.best is None or self.value is None:
            return super().offer(design)
        value = self.judge.value(design)
        if self.judge.beats(value, self.value):
            is_within_proof = self.settled and value >= self.value * Fraction(1 - TOLERANCE)
            return not is_within_proof and super().offer(design)
        is_equal = not self.judge.beats(self.value, value)
        if (
            is_equal
            and self._bulk(design) < self._bulk(self.best)
            and not self.judge.violations(design)
        ):
            self.best = design
        return False

    def prove(self, bound: Fraction) -> bool:
        """A bound that equals the value is a proof, however little it adds to the last one."""
        if bound == self.value and self.bound is not None and self.bound < bound:
            self.bound = None
        return super().prove(bound)

    def _bulk(self, design: PlantDesign) -> tuple[float, int, int, int]:
        problem = cast(Specification, self.judge)
        copies = design.copies
        spent = 0.0
        if problem.places.is_sited:
            spent = problem.investment.of(Siting.of(problem.places, copies))
        return (
            math.inf if math.isnan(spent) else spent,
            int(copies.sum()),
            problem.places.relocations(copies),
            int(copies.any(axis=0).sum()),
        )
