"""Random numbers for kernels: splitmix64, some 15 times quicker than NumPy's generator there."""

import numpy as np

from cfp.core.arrays import IntArray
from cfp.core.jit.arrays import unshared
from cfp.core.jit.compiler import inner

_MASK = 2**64 - 1


def new_stream(seed: int, number: int = 0) -> IntArray:
    """The state of stream `number` of a seed."""
    state = (seed + 1) * 0xD1342543DE82EF95 + number * 0xA0761D6478BD642F
    stream = unshared(1, np.dtype(np.uint64))
    stream[0] = (state ^ state >> 64) & _MASK
    return stream


@inner
def _bits(stream: IntArray) -> int:
    """32 random bits."""
    stream[0] += np.uint64(0x9E3779B97F4A7C15)
    mixed = (stream[0] ^ (stream[0] >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(mixed >> np.uint64(32))  # type: ignore[return-value]


@inner
def below(stream: IntArray, count: int) -> int:
    """A whole number from 0 to count − 1."""
    return (_bits(stream) * count) >> 32


@inner
def uniform(stream: IntArray) -> float:
    """A number strictly between 0 and 1."""
    return (_bits(stream) + 0.5) / 4294967296.0
