"""The parts' volumes as whole numbers, which is what every proof counts in."""

import math
from typing import NamedTuple

import numpy as np

from cfp.core.arrays import FloatArray, IntArray
from cfp.core.numbers import as_meant

# Proofs scale weights further, and must still fit 64-bit integers. They are quickest up to the
# first total, and the second is for volumes that would otherwise lose digits.
LARGEST_TOTAL = 2**43
_LARGEST_EXACT_TOTAL = 2**47
_USUAL_DECIMALS = 6


class Weights(NamedTuple):
    """A part's volume is `whole / scale`; unless `is_exact`, only nearly."""

    whole: IntArray
    scale: int
    is_exact: bool = True


def weights_of(volumes: FloatArray, total: float) -> Weights:
    """`total` is what the volumes add up to over all operations."""
    usual = in_usual_decimals(volumes, total)
    if usual.is_exact:
        return usual
    distinct, which = np.unique(volumes, return_inverse=True)
    fractions = []
    scale = 1
    for volume in distinct.tolist():
        fractions.append(as_meant(volume))
        scale = math.lcm(scale, fractions[-1].denominator)
        if scale > min(_LARGEST_EXACT_TOTAL / total, 1e300):
            return _in_decimals(volumes, total, 300)
    return Weights(np.array([int(each * scale) for each in fractions], np.int64)[which], scale)


def in_usual_decimals(volumes: FloatArray, total: float) -> Weights:
    """Fingerprints use these, and so does a certificate that names no scale of its own."""
    return _in_decimals(volumes, total, _USUAL_DECIMALS)


def _in_decimals(volumes: FloatArray, total: float, most_decimals: int) -> Weights:
    scale = 1
    while True:
        whole = np.rint(volumes * float(scale))
        is_exact = np.array_equal(whole / float(scale), volumes)
        if is_exact or scale >= 10**most_decimals or total * scale * 10 > LARGEST_TOTAL:
            return Weights(whole.astype(np.int64), scale, is_exact)
        scale *= 10
