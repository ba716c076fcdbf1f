"""Reading and writing one element of an array, in a third of the instructions that numba makes.

LLVM would come to the same machine code, but building and printing those is slow.
"""

import operator
from typing import Any

from numba.core import types

_NUMBERS = types.Integer, types.Float, types.Boolean


def implementation_of(context: Any, function: Any, signature: Any, *more: Any) -> Any:
    """In place of the context's `get_function`."""
    key = getattr(function, "typing_key", function)
    is_access = key is operator.getitem or key is operator.setitem
    if is_access and _is_one_element(*signature.args[:2]):
        access = _read if key is operator.getitem else _write
        return lambda builder, values, loc=None: access(context, builder, signature.args, values)
    return context.get_function(function, signature, *more)


def _is_one_element(array: Any, index: Any) -> bool:
    """Of an array in C's order, by a signed 64-bit index for each axis."""
    if type(array) is not types.Array or array.layout != "C":
        return False
    indices = index if isinstance(index, types.UniTuple) else (index,)
    are_whole = all(types.unliteral(each) == types.int64 for each in indices)
    is_number = isinstance(array.dtype, _NUMBERS) and array.aligned
    # A record is only pointed to, wherever it begins.
    is_plain = is_number or isinstance(array.dtype, types.Record)
    return is_plain and are_whole and len(indices) == array.ndim


def _read(context: Any, builder: Any, kinds: Any, values: Any) -> Any:
    return context.unpack_value(builder, kinds[0].dtype, _address(context, builder, kinds, values))


def _write(context: Any, builder: Any, kinds: Any, values: Any) -> None:
    element = context.cast(builder, values[2], kinds[2], kinds[0].dtype)
    context.pack_value(builder, kinds[0].dtype, element, _address(context, builder, kinds, values))


def _address(context: Any, builder: Any, kinds: Any, values: Any) -> Any:
    """As in Python, a negative index counts from the end."""
    array, index = values[:2]
    position_of = context.data_model_manager[kinds[0]].get_field_position
    offset = None
    for axis in range(kinds[0].ndim):
        at = builder.extract_value(index, axis) if isinstance(kinds[1], types.UniTuple) else index
        length = builder.extract_value(array, [position_of("shape"), axis])
        is_negative = builder.icmp_signed("<", at, at.type(0))
        at = builder.select(is_negative, builder.add(at, length), at)
        offset = at if offset is None else builder.add(builder.mul(offset, length), at)
    return builder.gep(builder.extract_value(array, position_of("data")), [offset])
