"""Named tuples reach a kernel as pointers, as a C function would take a struct.

numba passes a tuple as all of its numbers, which for a floor's arrays is some hundreds at each
call and in each variable. Compiling those would take most of a first run.
"""

import hashlib
import math
from collections.abc import Callable
from functools import cache
from itertools import accumulate
from typing import Any, get_args, get_type_hints

from numba.core import cgutils, types
from numba.core.registry import cpu_target
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)

# Each field begins at a multiple of so many bytes.
_WORD = 8


class Reference(types.Type):  # type: ignore[misc]
    """numba's type for a pointer to a named tuple. Kernels can only read its fields by name."""

    def __init__(self, name: str, fields: dict[str, Any]) -> None:
        self.fields = fields
        # numba tells types apart by their names, and spells those out in each function's.
        digest = hashlib.sha256(str(list(fields.items())).encode()).hexdigest()
        super().__init__(f"{name}_{digest[:16]}")


def take_tuples_by_reference(function: Callable[..., Any]) -> None:
    """For each named tuple that the function's annotations have."""
    for hint in get_type_hints(function).values():
        for kind in (hint, *get_args(hint)):
            if _is_named_tuple(kind):
                typeof_impl.register(kind, _type_of)


def _is_named_tuple(kind: object) -> bool:
    return isinstance(kind, type) and issubclass(kind, tuple) and hasattr(kind, "_fields")


def _type_of(value: Any, context: Any) -> Any:
    if not _is_named_tuple(type(value)):
        return typeof_impl(value, context)
    fields = {name: _type_of(each, context) for name, each in value._asdict().items()}
    return Reference(type(value).__name__, fields)


register_model(Reference)(models.OpaqueModel)


@cache
def _offsets(kind: Reference) -> list[int]:
    """In words: of each field, and then of the end."""
    return [0, *accumulate(map(_words, kind.fields.values()))]


@cache
def _words(field: Any) -> int:
    context = cpu_target.target_context
    size: int = context.get_abi_sizeof(context.get_value_type(field))
    return math.ceil(size / _WORD)


def _address(context: Any, builder: Any, start: Any, words: int, field: Any) -> Any:
    address = builder.gep(start, [cgutils.intp_t(words * _WORD)], inbounds=True)
    return builder.bitcast(address, context.get_value_type(field).as_pointer())


@unbox(Reference)  # type: ignore[untyped-decorator]
def _unbox(kind: Reference, given: Any, call: Any) -> Any:
    """The fields are laid out in the frame of the wrapper that calls the kernel."""
    context = call.context
    builder = call.builder
    offsets = _offsets(kind)
    room = cgutils.alloca_once(builder, context.get_value_type(types.int64), offsets[-1])
    start = builder.bitcast(room, cgutils.voidptr_t)
    has_failed = cgutils.false_bit
    kept = []
    for index, field in enumerate(kind.fields.values()):
        native = call.unbox(field, call.pyapi.tuple_getitem(given, index))
        builder.store(native.value, _address(context, builder, start, offsets[index], field))
        has_failed = builder.or_(has_failed, native.is_error)
        kept.append((field, native))

    def release() -> None:
        for field, native in kept:
            if native.cleanup:
                native.cleanup()
            if context.enable_nrt:
                context.nrt.decref(builder, field, native.value)

    return NativeValue(start, has_failed, release)


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = Reference

    def generic_resolve(self, kind: Reference, name: str) -> Any:
        return kind.fields.get(name)


@lower_getattr_generic(Reference)  # type: ignore[untyped-decorator]
def _read(context: Any, builder: Any, kind: Reference, start: Any, name: str) -> Any:
    field = kind.fields[name]
    offset = _offsets(kind)[list(kind.fields).index(name)]
    value = builder.load(_address(context, builder, start, offset, field))
    # No store can change a tuple, so LLVM may keep what it has read.
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    if context.enable_nrt:
        context.nrt.incref(builder, field, value)
    return value
