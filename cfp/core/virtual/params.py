"""The parameters of the virtual heuristics. The exact methods take them too, for their start."""

import math
from dataclasses import dataclass
from typing import ClassVar

from cfp.core.params import choice, real, whole


@dataclass(frozen=True)
class VirtualParams:
    """`crossover` is the chance for a pair, and `mutation` for each of what `mutate` names.

    The annealing ends after `patience` × operations² steps with no better plan.
    """

    steers_start: ClassVar[bool] = True

    population: int = whole(100, least=2, most=10_000)
    generations: int = whole(25, least=0)
    crossover: float = real(0.1)
    mutation: float = real(0.5)
    patience: float = real(1000.0, most=math.inf)
    mutate: str = choice("section", "gene")
