"""What follows from one state: the plant, the question that is asked, and its current answers.

Nothing here is stored between states, so nothing can be out of date.
"""

from dataclasses import replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import cfp
from cfp.app.board import Board, board_from, board_of
from cfp.app.document import Document, Layout
from cfp.app.messages import message_of
from cfp.app.questions import Question, question_of
from cfp.app.scoring import result_of, scored, with_its_price
from cfp.app.state import State
from cfp.app.tables.reading import Reading, Readings
from cfp.app.tables.state import Doubt, Tables
from cfp.core.doubts import by_harm
from cfp.core.errors import InputError
from cfp.io.plant.changed import Inventory


class Trial(NamedTuple):
    """A board with its `result`, or with the `error` that keeps it from having one."""

    board: Board
    result: cfp.PlantResult | None
    error: str | None = None


class Situation:
    def __init__(self, state: State, readings: Readings) -> None:
        self.state = state
        self.readings = readings

    def of(self, state: State) -> "Situation":
        return Situation(state, self.readings)

    @property
    def document(self) -> Document:
        if self.state.document is None:
            raise InputError("Open a file first.")
        return self.state.document

    @property
    def tables(self) -> Tables:
        return self.document.tables

    @property
    def is_read(self) -> bool:
        """If not, all that follows waits for a read, which takes seconds for a long file."""
        return self.state.document is None or self.readings.known(self.tables.stated) is not None

    @cached_property
    def reading(self) -> Reading:
        return self.readings.of(self.tables.stated)

    @property
    def error(self) -> str | None:
        """Why there is no plant."""
        return self.tables.refusal or self.reading.error

    @property
    def inventory(self) -> Inventory:
        if self.reading.inventory is None:
            raise InputError(f"The tables cannot be read yet: {self.error}")
        return self.reading.inventory

    @cached_property
    def plant(self) -> cfp.Plant:
        if self.reading.plant is None or self.error:
            raise InputError(f"The tables cannot be read yet: {self.error}")
        return _with_doubts(self.reading.plant, self.tables.doubts, self.tables.is_guessed)

    @cached_property
    def question(self) -> Question:
        """That of the third step, which has no pins."""
        return question_of(self.document.opening, self.plant.fingerprint, self.document.options)

    def result_for(self, question: Question) -> cfp.PlantResult | None:
        """The question is about this plant."""
        answer = self.state.answers.get(question)
        return None if answer is None else result_of(answer, question, self.plant)

    @cached_property
    def designed(self) -> cfp.PlantResult | None:
        """The answer to the question as it stands. It may be that there is no layout."""
        return None if self.error else self.result_for(self.question)

    @property
    def best(self) -> cfp.PlantResult | None:
        return self.designed if self.designed and self.designed.value is not None else None

    @property
    def out_of_date(self) -> Question | None:
        """The last one that was answered, if this one has not been."""
        if self.error or self.designed:
            return None
        for question in reversed(list(self.state.answers)):
            is_other = question != self.question and "pin" not in question.options
            if is_other and question.opening == self.document.opening:
                return question
        return None

    @cached_property
    def points(self) -> dict[int, Question]:
        """Of the curve, under the other limits as they stand."""
        span = self.document.span
        return {n: self.question.with_options(**{span.option: n}) for n in span.values}

    @cached_property
    def curve(self) -> cfp.PlantSweep | None:
        if self.error or not self.document.shows_curve:
            return None
        found = {n: self.result_for(question) for n, question in self.points.items()}
        results: dict[float, cfp.PlantResult] = {n: each for n, each in found.items() if each}
        lacking = len(found) - len(results)
        note = f"Of its {len(found):,} points, it still lacks {lacking:,}." if lacking else None
        return cfp.PlantSweep(self.document.span.option, results, note=note) if results else None

    @cached_property
    def board(self) -> Board:
        """The user's layout. Until there is one, it is the best, or else today's."""
        layout = self.document.layout
        if layout is None and self.best is not None:
            return board_of(self.best)
        return board_from(layout or Layout(), self.plant)

    @cached_property
    def own(self) -> Trial:
        """Its board says of each copy what its result does."""
        try:
            result = self._result_of(self.board)
        except InputError as error:
            return Trial(self.board, None, message_of(error))
        if self.best is not None and result is not self.best:
            result = with_its_price(result, self.best)
        return Trial(self.board.as_told_by(result), result)

    @cached_property
    def today(self) -> cfp.PlantResult | None:
        """None unless today's floor can do the work."""
        own = self.own.result
        if own is None or own.baseline is None:
            return None
        return scored(self.plant, self.question, board_from(Layout(), self.plant).cells)

    @property
    def own_layout(self) -> cfp.PlantResult | None:
        """The user's, if it can do the work and is not simply the best."""
        if self.error or self.document.layout is None:
            return None
        result = self.own.result
        return result if result and result.value is not None and result is not self.best else None

    @property
    def taken(self) -> cfp.PlantResult | None:
        """The layout that the report and the workbook have."""
        if self.best is not None and not self.document.takes_own:
            return self.best
        return self.own_layout or self.best

    def _result_of(self, board: Board) -> cfp.PlantResult:
        """Where the solver made this very layout, its result has a bound too."""
        question = self.question.with_pins(board.pins)
        solved = self.designed if question == self.question else self.result_for(question)
        if solved is not None and solved.value is not None and board_of(solved).stands_as(board):
            return solved
        if not board.cells:
            raise InputError("No machine has a place yet.")
        return scored(self.plant, question, board.cells)


@lru_cache(maxsize=2)
def _with_doubts(plant: cfp.Plant, doubts: tuple[Doubt, ...], is_guessed: bool) -> cfp.Plant:
    """The doubts that stand are among its warnings, so that a proof says "as read"."""
    warnings = by_harm([*(each.text for each in doubts), *plant.warnings])
    return replace(plant, warnings=warnings, is_guessed=is_guessed)
