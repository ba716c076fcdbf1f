"""The private parts of numba that kernels use. Each only saves time.

So they are used only on the versions of numba on which the tests have passed with them.
"""

from functools import cache
from typing import Any

import numba

IS_TESTED = numba.__version__.split(".")[:2] in (["0", "61"], ["0", "68"])


def without_counting() -> dict[str, bool]:
    """Kernels allocate nothing, so they need no reference counts, which dominate short calls."""
    return {"_nrt": False} if IS_TESTED else {}


def for_calling() -> dict[str, type]:
    """The wrapper that unpacks Python's arguments is long, and optimising it would compile the
    kernel a second time inside it. It runs once in milliseconds, so it is left as it is."""
    if not IS_TESTED:
        return {}

    class Library(numba.core.codegen.JITCodeLibrary):  # type: ignore[misc]
        def add_ir_module(self, module: Any) -> None:
            for function in module.functions:
                if function.name.startswith("_ZN7cpython"):
                    function.attributes.add("noinline")
                    function.attributes.add("optnone")
            super().add_ir_module(module)

    return {"pipeline_class": _pipeline(Library)}


def for_linking_only() -> dict[str, type]:
    """numba optimises each callee and makes machine code of it, only to do both again as part of
    its caller. Leaving the first time out saves a third of all compiling."""
    if not IS_TESTED:
        return {}

    class Library(numba.core.codegen.JITCodeLibrary):  # type: ignore[misc]
        _final_module: Any

        def _optimize_functions(self, module: Any) -> None:
            module.data_layout = self._codegen._data_layout  # noqa: SLF001

        def _optimize_final_module(self) -> None:
            pass

        def _finalize_final_module(self) -> None:
            # numba keeps the module for callers. The engine needs only the variables that it sets.
            self._finalized = True
            variables = self._get_module_for_linking().global_variables
            text = "\n".join(str(each) for each in variables if "NumbaEnv" in each.name)
            self._final_module = numba.core.codegen.ll.parse_assembly(text)
            super()._finalize_final_module()

    return {"pipeline_class": _pipeline(Library)}


def _pipeline(library: type) -> type:
    class Pipeline(numba.core.compiler.Compiler):  # type: ignore[misc]
        def __init__(self, *arguments: Any) -> None:
            super().__init__(*arguments)
            self.state.flags = _quick_flags()(self.state.flags)

        def define_pipelines(self) -> Any:
            name = self.state.func_id.func_qualname
            self.state.library = library(self.state.targetctx.codegen(), name)
            self.state.library.enable_object_caching()
            return super().define_pipelines()

    return Pipeline


@cache
def _quick_flags() -> type:
    """numba's flags are in the key of each look-up of an overload, and slow to hash and compare."""
    usual = numba.core.compiler.Flags()
    defaults = usual.values()
    usual_hash = hash(usual)

    class Flags(numba.core.compiler.Flags):  # type: ignore[misc]
        __slots__ = ()

        def values(self) -> Any:
            return defaults | self._values

        def __hash__(self) -> int:
            return usual_hash

    return Flags


def widen_integer_arguments(compiled: Any) -> None:
    """numba compiles anew for each width and literal of an integer; pass them all as int64."""
    if not IS_TESTED:
        return
    template_for = compiled.get_call_template

    def widened(arguments: Any, keywords: Any) -> Any:
        kinds = map(numba.types.unliteral, arguments)
        wide = [numba.int64 if isinstance(kind, numba.types.Integer) else kind for kind in kinds]
        return template_for(wide, keywords)

    compiled.get_call_template = widened
