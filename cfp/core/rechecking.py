"""What comes of rechecking a saved bound, for any problem."""

from typing import Any

from cfp.core.run import Run


class Rejected(Exception):
    """The certificate does not prove what it says."""


def said_of_recheck(run: Run[Any, Any], is_done: bool) -> str:
    """Note the outcome once the run has the bound, and give it in a word."""
    if not is_done:
        run.note("The certificate could not be rechecked in the time allowed.")
        return "unchecked"
    if run.settled:
        run.note("The certificate was rechecked, and by itself proves this design optimal.")
        return "optimal"
    run.note("The certificate was rechecked. It bounds the optimum; it does not prove it alone.")
    return "bound"
