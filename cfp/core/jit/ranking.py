"""The few largest of many numbers, kept as they come."""

from cfp.core.arrays import IntArray
from cfp.core.jit.compiler import inner


@inner
def keep_if_among_largest(top: IntArray, count: int, value: int) -> None:
    """The first `count` places of `top` hold the largest so far, in falling order."""
    place = count - 1
    if value > top[place]:
        while place and value > top[place - 1]:
            top[place] = top[place - 1]
            place = place - 1
        top[place] = value
