"""What the driver needs of a problem, whichever of them it is."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, Generic, NamedTuple

from cfp.core.outcome import Outcome
from cfp.core.run import Design, Run, Score


class Criterion(NamedTuple):
    """What a value measures, whether more of it is better, and how it is written."""

    name: str
    maximise: bool
    number_format: str


class Problem(ABC, Generic[Design, Score]):
    """A question as it was asked, and the one judge of its answers."""

    # Its name in the method table, which is that of its folders.
    kind: ClassVar[str]
    # What a result calls a start that was given as an object.
    design_noun: ClassVar[str]
    contradiction_heading: ClassVar[str] = "The limits contradict each other"
    run_type: ClassVar[type[Run[Any, Any]]] = Run
    criterion: Criterion

    @property
    def tolerance(self) -> float:
        """The share by which two values can differ, and both be called optimal."""
        return 0.0

    @abstractmethod
    def value(self, design: Design, /) -> Score:
        """Exactly, and from the definition, whatever a method claims."""

    @abstractmethod
    def violations(self, design: Design, /) -> list[str]:
        """Each limit that a design breaks, in words."""

    @abstractmethod
    def beats(self, first: Score, second: Score, /) -> bool: ...

    @abstractmethod
    def shown(self, score: Score, /) -> float:
        """The one number that users see of a value or a bound."""

    @abstractmethod
    def result(self, run: Any, method: str, **fields: Any) -> Outcome:
        """What a run found. `fields` override or add to what the run knows."""

    @abstractmethod
    def question(self) -> dict[str, Any]:
        """What is asked, under the public names of the subject and its options."""

    def begin(self, run: Run[Design, Score], wants_bound: bool) -> None:
        """Give a run what is known before any method has worked."""

    def contradiction(self) -> str | None:
        """Why no design can exist, where arithmetic alone shows it."""
        return None

    def demands(self) -> set[str]:
        """The objective and the kinds of limit here that not every method can cope with."""
        return set()
