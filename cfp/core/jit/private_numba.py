"""The private parts of numba that kernels use. Each only saves time, and is left out if gone."""

from typing import Any

import numba


def without_counting() -> dict[str, bool]:
    """Kernels allocate nothing, so they need no reference counts, which dominate short calls."""
    options = getattr(getattr(numba.core, "cpu", None), "CPUTargetOptions", None)
    return {"_nrt": False} if hasattr(options, "_nrt") else {}


def for_linking_only() -> dict[str, type]:
    """numba optimises each callee and makes machine code of it, only to do both again as part of
    its caller. Leaving the first time out saves a quarter of all compiling."""
    usual = getattr(getattr(numba.core, "codegen", None), "JITCodeLibrary", None)
    steps = ("_optimize_final_module", "_finalize_final_module", "_get_module_for_linking")
    if not all(hasattr(usual, step) for step in steps):
        return {}

    class Library(numba.core.codegen.JITCodeLibrary):  # type: ignore[misc]
        _final_module: Any

        def _optimize_final_module(self) -> None:
            pass

        def _finalize_final_module(self) -> None:
            # numba keeps the module for callers. The engine needs only the variables that it sets.
            self._finalized = True
            variables = self._get_module_for_linking().global_variables
            text = "\n".join(str(each) for each in variables if "NumbaEnv" in each.name)
            self._final_module = numba.core.codegen.ll.parse_assembly(text)
            super()._finalize_final_module()

    class Pipeline(numba.core.compiler.Compiler):  # type: ignore[misc]
        def define_pipelines(self) -> Any:
            name = self.state.func_id.func_qualname
            self.state.library = Library(self.state.targetctx.codegen(), name)
            return super().define_pipelines()

    return {"pipeline_class": Pipeline}


def widen_integer_arguments(compiled: Any) -> None:
    """numba compiles anew for each width and literal of an integer; pass them all as int64."""
    template_for = getattr(compiled, "get_call_template", None)
    if template_for is None:
        return

    def widened(arguments: Any, keywords: Any) -> Any:
        kinds = map(numba.types.unliteral, arguments)
        wide = [numba.int64 if isinstance(kind, numba.types.Integer) else kind for kind in kinds]
        return template_for(wide, keywords)

    compiled.get_call_template = widened
