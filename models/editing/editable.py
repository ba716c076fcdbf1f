"""What the editing needs to know of a model, whichever problem it is for."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

from cfp.core.problem import Problem
from cfp.core.run import Run
from cfp.models.editing.tightening import Tightening
from cfp.models.mip.compiling import Model, Values
from cfp.models.mip.link import Link

# In place of a cell or a member.
NONE = -1


class Decision(NamedTuple):
    """An integer variable that says where a `member` is: in a `cell`, or with a `partner`.

    Members are machines, parts or jobs. They are numbered so that the model's symmetry breaking
    holds if cells come in the order of their first members. Of two `side`s, holding either one
    leaves an easy problem.
    """

    variable: Any
    member: int
    cell: int = NONE
    partner: int = NONE
    side: int = 0


class Use(NamedTuple):
    """By the name of a component, its variables that the user's rules name at all, and those
    that they could make larger than the objective would."""

    named: dict[str, list[Any]]
    pulled_up: dict[str, list[Any]]


class Editable(ABC):
    problem: Problem[Any, Any]
    model: Model
    # About how many constraints it has.
    rows: int
    # It builds an equal one, and can be pickled.
    recipe: Callable[[], "Editable"]
    # The constraints that only choose among the numberings of one design. A user may switch them
    # off. The first puts the cells in order, as `numbering` says.
    numbering_rows: tuple[str, ...] = ()
    numbering = ""
    # The cells that are alike in the model as it is built.
    alike_cells = range(0)
    # Whether it has as many cells as the limits allow. A user's rules can need them all.
    has_every_cell = True

    @abstractmethod
    def decisions(self) -> list[Decision]: ...

    @abstractmethod
    def set_start(self, design: Any) -> bool:
        """Give every variable its value in a design. False if the model cannot hold it."""

    @abstractmethod
    def design(self, values: Values, run: Run[Any, Any]) -> Any | None: ...

    @abstractmethod
    def tighten(self, use: Use, tightening: Tightening) -> None:
        """Make the variables that the rules use mean just what they say.

        The model links some only as far as its objective needs, and a rule can pull the other way.
        """

    @abstractmethod
    def aim_at(self, value: Any | None) -> float:
        """Set the objective to find designs that beat a value. Returns the gap that ends that."""

    @abstractmethod
    def solve(self, run: Run[Any, Any], link: Link) -> None:
        """The model's own exact method."""

    @abstractmethod
    def adapt(self, use: Use) -> None:
        """Take note of what the rules use, where that changes the problem or how it is read."""

    @abstractmethod
    def leave(self, design: Any) -> None:
        """The variables hold the solution of this design. Set whatever else goes with it."""
