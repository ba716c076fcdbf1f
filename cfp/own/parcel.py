"""A user's function, packed for a worker that may have neither her file nor her notebook."""

import pickle
import sys
from contextlib import suppress
from functools import cache, partial
from typing import Any, NamedTuple

import cloudpickle

from cfp.core.errors import InputError
from cfp.own.finding import described, from_source
from cfp.own.function import OwnFunction, SourceFile
from cfp.own.origins import is_own_module


class Parcel(NamedTuple):
    """`content` is the function's file, or else the function pickled."""

    name: str
    content: SourceFile | bytes


def packed(function: OwnFunction) -> Parcel:
    if function.source:
        return Parcel(function.name, function.source)
    # What cannot go by value can still go by name, to workers that have the module.
    with suppress(Exception):
        return Parcel(function.name, _with_its_module(function.call))
    try:
        return Parcel(function.name, cloudpickle.dumps(function.call))
    except Exception as failure:
        raise InputError(
            f"{function.name} cannot be sent to a worker: {described(failure)}. Put it in a file, "
            "and name it as FILE.py:NAME"
        ) from failure


@cache
def opened(parcel: Parcel) -> OwnFunction:
    """Once for each process, so that the function's own kernels are compiled once."""
    if isinstance(parcel.content, SourceFile):
        return from_source(parcel.content)
    return OwnFunction(pickle.loads(parcel.content), parcel.name)


def _with_its_module(call: Any) -> bytes:
    inner = call
    while isinstance(inner, partial):
        inner = inner.func
    name = getattr(inner, "__module__", None)
    if name not in sys.modules or not is_own_module(name):
        return bytes(cloudpickle.dumps(call))
    was_registered = name in cloudpickle.list_registry_pickle_by_value()
    cloudpickle.register_pickle_by_value(sys.modules[name])
    try:
        return bytes(cloudpickle.dumps(call))
    finally:
        if not was_registered:
            cloudpickle.unregister_pickle_by_value(sys.modules[name])
