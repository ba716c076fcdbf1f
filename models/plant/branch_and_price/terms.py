"""Rewards for three or more machines together, as the pricing kernels take them."""

from typing import NamedTuple

import numpy as np

from cfp.core.arrays import IntArray

# Such a set is a mask of bits.
MAX_KINDS_IN_TERMS = 63


class Terms(NamedTuple):
    """Machine m is in the terms `of_machine[first[m]:first[m + 1]]`."""

    masks: IntArray
    members: IntArray  # by term: its machines, and then −1
    rewards: IntArray  # each over 0
    first: IntArray
    of_machine: IntArray


def terms_of(members: IntArray, rewards: IntArray, machines: int) -> Terms:
    term, place = np.nonzero(members >= 0)
    machine = members[term, place]
    masks = np.zeros(len(members), np.int64)
    np.bitwise_or.at(masks, term, np.int64(1) << machine)
    order = np.argsort(machine, kind="stable")
    first = np.searchsorted(machine[order], np.arange(machines + 1))
    return Terms(masks, np.ascontiguousarray(members), rewards, first, term[order])


NO_TERMS = terms_of(np.zeros((0, 3), np.int64), np.zeros(0, np.int64), 0)
