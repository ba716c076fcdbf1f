"""Arrays for kernels."""

from typing import Any

import numpy as np

from cfp.core.arrays import Array
from cfp.core.jit.compiler import inner

_CACHE_LINE = 128


def unshared(count: int, kind: np.dtype[Any]) -> Array:
    """Zeros on cache lines of their own, so that threads that write them do not slow each other."""
    margin = -(-_CACHE_LINE // kind.itemsize)
    return np.zeros(count + 2 * margin, kind)[margin:-margin]


@inner
def copy(source: Array, target: Array) -> None:
    """Kernels cannot assign to a slice, as that may allocate."""
    for at in range(len(source)):
        target[at] = source[at]


def whole_fields(*names: str) -> np.dtype[np.void]:
    """The type of a record of 64-bit integers."""
    return np.dtype([(name, np.int64) for name in names])
