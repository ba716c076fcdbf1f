"""Every use of numba's private parts. Each only saves time.

So they are used only on the versions of numba on which the tests have passed with them, and the
other modules here are not even imported on any other.
"""

from typing import Any

import numba

TESTED_VERSIONS = ("0.61", "0.62", "0.68")
IS_TESTED = ".".join(numba.__version__.split(".")[:2]) in TESTED_VERSIONS


def without_counting() -> dict[str, bool]:
    """Kernels allocate nothing, so they need no reference counts, which dominate short calls."""
    return {"_nrt": False} if IS_TESTED else {}


def for_calling() -> dict[str, type]:
    """numba's options for a kernel."""
    if not IS_TESTED:
        return {}
    from cfp.core.jit.shortcuts.pipelines import KernelPipeline

    return {"pipeline_class": KernelPipeline}


def for_linking_only() -> dict[str, type]:
    """numba's options for a function that only kernels call."""
    if not IS_TESTED:
        return {}
    from cfp.core.jit.shortcuts.pipelines import CalleePipeline

    return {"pipeline_class": CalleePipeline}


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
