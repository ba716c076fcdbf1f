"""The private parts of numba that kernels use. Each only saves time, and is left out if gone."""

from typing import Any

import numba


def without_counting() -> dict[str, bool]:
    """Kernels allocate nothing, so they need no reference counts, which dominate short calls."""
    options = getattr(getattr(numba.core, "cpu", None), "CPUTargetOptions", None)
    return {"_nrt": False} if hasattr(options, "_nrt") else {}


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
