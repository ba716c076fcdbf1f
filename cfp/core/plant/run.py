"""A run on a plant."""

from fractions import Fraction
from typing import Any, cast

from cfp.core.plant.design import PlantDesign
from cfp.core.plant.specification import Specification
from cfp.core.run import Run

# Where volume may be split, a design within this share of the bound is called optimal.
TOLERANCE = 1e-6


class PlantRun(Run[PlantDesign, Fraction]):
    has_checked_hours = False
    certificate: dict[str, Any] | None = None

    def offer(self, design: PlantDesign) -> bool:
        """Of equal designs, keep that with the fewest machines, then relocations, then cells."""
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

    def _bulk(self, design: PlantDesign) -> tuple[int, int, int]:
        relocations = cast(Specification, self.judge).places.relocations(design.copies)
        return int(design.copies.sum()), relocations, design.copies.shape[1]
