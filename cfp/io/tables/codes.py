"""Columns as small whole numbers, on which a long file is worked in NumPy."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import count
from typing import Any

import numpy as np

from cfp.core.arrays import Array, BoolArray, IntArray


def coded(values: Sequence[Any]) -> tuple[list[Any], IntArray]:
    """The distinct values in the order of their first appearance, and each value's place there."""
    places = defaultdict[Any, int](count().__next__)
    codes = np.fromiter(map(places.__getitem__, values), np.int64, len(values))
    return list(places), codes


def combined(*codes: IntArray) -> tuple[IntArray, IntArray]:
    """Number the combinations of codes as they first appear. Also gives where each does."""
    key: IntArray = np.zeros(len(codes[0]), np.int64)
    for number, each in enumerate(codes):
        key = (ranks(key) if number > 1 else key) * (int(each.max(initial=0)) + 1) + each
    _, first, which = np.unique(key, return_index=True, return_inverse=True)
    order = np.argsort(first)
    return np.argsort(order)[which], first[order]


def count_of(*codes: IntArray) -> int:
    """How many combinations there are."""
    return len(combined(*codes)[1])


def ranks(keys: Array) -> IntArray:
    places: IntArray = np.unique(keys, return_inverse=True)[1]
    return places


def first_places(codes: IntArray) -> IntArray:
    """Where each code first comes."""
    first = np.zeros(codes.max(initial=-1) + 1, np.int64)
    first[codes[::-1]] = np.arange(len(codes))[::-1]
    return first


def continued(codes: Array, starts: BoolArray) -> Array:
    """Each row that is no start takes the code of the start above it."""
    taken: Array = codes[np.maximum.accumulate(np.where(starts, np.arange(len(codes)), 0))]
    return taken
