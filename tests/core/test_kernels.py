"""Kernels read tuples and arrays as Python does, although they are compiled in our own way."""

import itertools
import sys
from typing import NamedTuple

import numpy as np
import pytest

from cfp.core.jit import cache
from cfp.core.jit.compiler import inner, kernel

RECORD = np.dtype([("flag", np.bool_), ("amount", np.float64)])


class Inside(NamedTuple):
    flag: bool
    values: np.ndarray


class Outside(NamedTuple):
    small: np.int8
    inside: Inside
    perhaps: np.ndarray | None
    factor: float


@pytest.fixture(autouse=True)
def _no_cache(monkeypatch):
    monkeypatch.setattr(cache, "_folder_for", lambda _: None)


def test_a_nested_tuple_with_fields_of_any_size_is_read_and_its_arrays_are_written():
    @inner
    def added(perhaps):
        return 0.0 if perhaps is None else perhaps[0]

    @kernel
    def total(given: Outside):
        given.inside.values[0] += given.small
        return given.inside.values[0] * given.factor + given.inside.flag + added(given.perhaps)

    values = np.array([4])
    references = sys.getrefcount(values)
    assert total(Outside(np.int8(-1), Inside(True, values), None, 0.5)) == 2.5
    assert total(Outside(np.int8(3), Inside(False, values), np.array([10.0]), 2.0)) == 22
    assert (values[0], sys.getrefcount(values) - references) == (6, 0)


@pytest.mark.parametrize("kind", [np.bool_, np.int16, np.float64])
def test_an_element_is_found_from_either_end_in_any_order_of_memory(kind):
    @kernel
    def swap(array, i, j, k, new):
        old = array[i, j, k]
        array[i, j, k] = new
        return old

    numbers = np.random.default_rng(0).integers(0, 3, (2, 3, 4)).astype(kind)
    for ours in (numbers.copy(), np.asfortranarray(numbers)):
        expected = ours.copy()
        for new, at in enumerate(itertools.product(*(range(-n, n) for n in ours.shape))):
            assert swap(ours, *at, new % 5) == expected[at]
            expected[at] = new % 5
            assert (ours == expected).all()


def test_a_field_of_a_packed_record_is_written_in_place():
    @kernel
    def double(records, at):
        records[at].amount *= 2
        records[at].flag = True

    records = np.array([(False, 1.5), (False, 2.5), (False, 3.5)], RECORD)
    double(records, -2)
    assert records.tolist() == [(False, 1.5), (True, 5.0), (False, 3.5)]
