"""How designs pass between a run and a model's variables."""

from typing import Any, Protocol

from cfp.models.mip.compiling import Values


class Link(Protocol):
    """An edited model has its own, as there a design alone does not say what each variable is."""

    def set_start(self, best: Any, /) -> bool:
        """Put a run's best design in the variables. False if the model cannot hold it."""

    def offer(self, values: Values, /) -> None:
        """Offer the run a solution's design."""
