"""The app's whole state as one value. An action gives the next, or else changes nothing."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import cfp
from cfp.app.document import Document, Layout
from cfp.app.questions import Answer, Options, Question


class Past(NamedTuple):
    """A document, and where the user was when it gave way to the next."""

    document: Document
    step: str
    tab: str


@dataclass(frozen=True, eq=False)
class Run:
    """A question that waits for the solver. `options` say how its answer is to be sought.

    The answer takes the place of the user's layout if that is still the one that it `replaces`.
    With no answer yet, it may start from that of the question that it `follows`.
    """

    question: Question
    plant: cfp.Plant
    options: Options
    replaces: Layout | None = None
    follows: Question | None = None


@dataclass(frozen=True)
class State:
    """`answers` are in the order of their finding, and no Undo takes one back.

    `tab` is that of the second step, and `filtered` a column that is about to be filtered there.
    `offer` is a document whose files cannot be read yet, and so have not displaced the open one.
    """

    document: Document | None = None
    history: tuple[Past, ...] = ()
    answers: Mapping[Question, Answer] = field(default_factory=dict)
    runs: tuple[Run, ...] = ()
    step: str = "open"
    tab: str = "routings"
    filtered: int | None = None
    offer: Document | None = None
    openings: int = 0
    notice: str | None = None

    @property
    def earlier_plants(self) -> list[Document]:
        """The last document of each other opening, the latest first."""
        by_opening = {past.document.opening: past.document for past in self.history}
        if self.document:
            by_opening.pop(self.document.opening, None)
        return list(reversed(by_opening.values()))

    def with_document(self, document: Document) -> Self:
        if self.document is None or self.document == document:
            return replace(self, document=document)
        history = (*self.history, Past(self.document, self.step, self.tab))
        return replace(self, document=document, history=history)

    def saying(self, **fields: Any) -> Self:
        """With a document that differs in these."""
        assert self.document is not None
        return self.with_document(replace(self.document, **fields))

    def undone(self) -> Self:
        if not self.history:
            return self
        document, step, tab = self.history[-1]
        return replace(
            self, document=document, history=self.history[:-1], step=step, tab=tab, filtered=None
        )

    def with_answer(self, question: Question, answer: Answer) -> Self:
        others = {key: each for key, each in self.answers.items() if key != question}
        return replace(self, answers=others | {question: answer})
