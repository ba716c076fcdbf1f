"""A cooling schedule with a price on breaking the limits, which all annealers follow."""

import math

import numpy as np

from cfp.core.arrays import IntArray, RecordArray
from cfp.core.jit.compiler import Record, inner
from cfp.core.jit.draws import uniform

SCHEDULE = np.dtype(
    [(name, float) for name in ("temperature", "cooling", "energy", "best", "breaches")]
    + [(name, float) for name in ("price", "least_price", "adaptation")]
    + [("steps_left", np.int64)]
)
# The price rises while it is being paid and falls while not, so placements hover near the limits.
_ADAPTATION = 1.02
_HIGHEST_PRICE = 1e250


def begin_cooling(
    schedule: RecordArray,
    steps: int,
    hot: float,
    cold: float,
    price: float,
    adaptation: float = _ADAPTATION,
) -> None:
    """`price` is the least that a breach of the limits costs. Each step adapts it by a factor."""
    state = schedule[0]
    state["temperature"] = hot
    state["cooling"] = (min(cold, hot) / hot) ** (1 / steps)
    state["price"] = state["least_price"] = price
    state["adaptation"] = adaptation
    state["steps_left"] = steps
    state["best"] = math.inf


@inner
def allowance(state: Record, stream: IntArray, new_breaches: float) -> float:
    """Take a step. Returns how much more energy a proposal with so many breaches may have."""
    state.steps_left -= 1
    state.temperature *= state.cooling
    price = state.price * state.adaptation if state.breaches else state.price / state.adaptation
    state.price = min(max(price, state.least_price), _HIGHEST_PRICE)
    return float(
        -state.temperature * math.log(uniform(stream))
        - state.price * (new_breaches - state.breaches)
    )
