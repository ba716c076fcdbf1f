"""An instance's ones and volumes in the forms that methods and reports work on."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from cfp.core.arrays import IntArray
from cfp.core.sparse import adjacency
from cfp.core.weights import Weights, in_usual_decimals, weights_of


class Matrix:
    """One n is at machine `one_machine[n]` and part `one_part[n]`; they are in that order."""

    def __init__(self, places: IntArray, machines: Sequence[str], parts: Sequence[str]) -> None:
        """`places` count along the rows, and are sorted and distinct."""
        self.machines = machines
        self.parts = parts
        self.one_machine = (places // len(parts)).astype(np.int32)
        self.one_part = (places % len(parts)).astype(np.int32)
        self.by_machine = adjacency(self.one_machine, self.one_part, len(machines))
        self.by_part = adjacency(self.one_part, self.one_machine, len(parts))
        self.volumes = np.ones(len(parts))

    @cached_property
    def machine_number(self) -> dict[str, int]:
        return {label: number for number, label in enumerate(self.machines)}

    @cached_property
    def part_number(self) -> dict[str, int]:
        return {label: number for number, label in enumerate(self.parts)}

    @property
    def total_volume(self) -> float:
        """Over all operations, and no less than any one part's."""
        return float(self.volumes[self.one_part].sum() + self.volumes.max())

    @cached_property
    def weights(self) -> Weights:
        return weights_of(self.volumes, self.total_volume)

    @property
    def usual_weights(self) -> Weights:
        return in_usual_decimals(self.volumes, self.total_volume)
