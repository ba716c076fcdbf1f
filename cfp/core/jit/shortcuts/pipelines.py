"""numba's compiler, with the shortcuts put in for one function at a time."""

from functools import partial
from typing import Any

from numba.core import compiler, types

from cfp.core.jit.shortcuts.indexing import implementation_of
from cfp.core.jit.shortcuts.linking import CalleeLibrary, KernelLibrary

_USUAL_FLAGS = compiler.Flags()
_DEFAULTS = _USUAL_FLAGS.values()
_USUAL_HASH = hash(_USUAL_FLAGS)
_PLAIN_TYPES = types.Number, types.Boolean, types.Array, types.UniTuple


class _Pipeline(compiler.Compiler):  # type: ignore[misc]
    library_type: type

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        state = self.state
        state.flags = _Flags(state.flags)
        state.typingctx = _RememberingContext(state.typingctx)
        # The copy keeps this from anyone else's functions.
        usual = state.targetctx
        state.targetctx = usual.subtarget(get_function=partial(implementation_of, usual))

    def define_pipelines(self) -> Any:
        state = self.state
        state.library = self.library_type(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        return super().define_pipelines()


class KernelPipeline(_Pipeline):
    library_type = KernelLibrary


class CalleePipeline(_Pipeline):
    library_type = CalleeLibrary


class _Flags(compiler.Flags):  # type: ignore[misc]
    """numba's flags are in the key of each look-up of an overload, and slow to hash and compare."""

    __slots__ = ()

    def values(self) -> Any:
        return _DEFAULTS | self._values

    def __hash__(self) -> int:
        return _USUAL_HASH


class _RememberingContext:
    """To type `a + b`, numba tries each meaning that `+` has, every time. Once is enough."""

    _signatures: dict[Any, Any] = {}  # noqa: RUF012

    def __init__(self, usual: Any) -> None:
        self._usual = usual

    def __getattr__(self, name: str) -> Any:
        return getattr(self._usual, name)

    def resolve_function_type(self, function: Any, arguments: Any, keywords: Any) -> Any:
        is_plain = all(isinstance(each, _PLAIN_TYPES) for each in arguments)
        if keywords or not is_plain or not isinstance(function, types.Function):
            return self._usual.resolve_function_type(function, arguments, keywords)
        key = function, *arguments
        if key not in self._signatures:
            self._signatures[key] = self._usual.resolve_function_type(function, arguments, keywords)
        return self._signatures[key]
