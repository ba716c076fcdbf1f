"""Makes HiGHS solvers that use as many threads as the run may."""

from typing import Any

import highspy


def new_highs(threads: int) -> Any:
    release_threads()
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", threads)
    return highs


def release_threads() -> None:
    """HiGHS keeps its pool from one solver to the next, and fails if that wants another size."""
    highspy.Highs.resetGlobalScheduler(True)
