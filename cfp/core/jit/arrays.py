"""Array helpers for kernels, which cannot allocate and so cannot assign slices."""

from cfp.core.jit.compiler import inner
from cfp.core.sparse import Array


@inner
def copy(source: Array, target: Array) -> None:
    for at in range(len(source)):
        target[at] = source[at]
