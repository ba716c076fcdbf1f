"""The fourth step: the user's own layout, scored against today's and the best."""

from collections import defaultdict
from math import isclose
from typing import NamedTuple

import cfp
from cfp.app.board import Board, board_of, board_of_today
from cfp.app.design import Found
from cfp.core.errors import InputError
from cfp.core.plant.policy import policy_keywords
from cfp.core.plant.run import TOLERANCE
from cfp.core.table import amount
from cfp.report.plant.facts import baseline_name
from cfp.report.plant.traffic import Traffic

_SECONDS_TO_SCORE = 10


class Score(NamedTuple):
    """`loads` are shares of the hours, by machine and place. `peaks` are each machine's highest."""

    result: cfp.PlantResult
    loads: dict[tuple[str, str], float]
    peaks: dict[str, float]


class Trial(NamedTuple):
    """`solved` is set if the solver made this very board, around its pins."""

    board: Board
    score: Score
    solved: Found | None = None


def score_of(result: cfp.PlantResult, board: Board) -> Score:
    """The board's cells are the result's, in their order."""
    places = list(board.numbers)
    stations = Traffic(result).stations
    loads = {(s.machine, places[s.cell - 1]): s.used for s in stations if s.used is not None}
    peaks = defaultdict[str, float](float)
    for (machine, _), load in loads.items():
        peaks[machine] = max(peaks[machine], load)
    return Score(result, loads, dict(peaks))


def _set_against(value: float | None, other: float | None, name: str) -> str:
    assert value is not None and other is not None
    if isclose(value, other, rel_tol=TOLERANCE):
        return f"the same as {name}"
    return f"{amount(abs(value - other))} {'more' if value > other else 'less'} than {name}"


class WhatIf:
    """`boards` are those of an earlier one, the last being the one to carry on with."""

    def __init__(self, best: cfp.PlantResult, boards: list[Board]) -> None:
        self.best = score_of(best, board := board_of(best))
        self._at_best = Trial(board, self.best)
        self.today = self._scored(board_of_today(best.plant)) if best.baseline else None
        self.earlier: list[Trial | Board] = [self._at_best] if len(boards) == 1 else [*boards[:-1]]
        self.trial = self._trial(boards[-1]) if boards else self._at_best

    @property
    def is_own(self) -> bool:
        """Whether the user's layout differs from the best, if only by a pin."""
        return self.trial.board != self._at_best.board

    @property
    def boards(self) -> list[Board]:
        """Empty unless there is something of the user's to keep."""
        trials = [*self.earlier, self.trial] if self.is_own else []
        return [each.board if isinstance(each, Trial) else each for each in trials]

    @property
    def summary(self) -> str:
        best = self.best.result
        own = self.trial.score.result
        name = "the proven best" if best.status == "optimal" else "the best found"
        if own is best:
            return f"This is {name}. Move a machine to see what your own idea costs."
        against = _set_against(own.value, best.value, name)
        if best.baseline:
            against += f", and {_set_against(own.value, best.baseline.value, baseline_name(best))}"
        if own.violations:
            return f"Your layout breaks the limits. Its traffic is {against}."
        proof = " No layout with these pins does better." * (
            self.trial.solved is not None and own.status == "optimal"
        )
        return f"Your layout is within the limits. Its traffic is {against}.{proof}"

    def change(self, board: Board) -> None:
        if board != self.trial.board:
            self._go_to(self._trial(board))

    def take(self, solved: Found) -> None:
        """Its places keep their order on the screen."""
        board = board_of(solved.result)
        before = self.trial.board.places
        places = [place for place in (*before, *board.places) if place in board.places]
        shown = board._replace(places=tuple(dict.fromkeys(places)))
        self._go_to(Trial(shown, score_of(solved.result, board), solved))

    def start_at_best(self) -> None:
        self.change(self._at_best.board)

    def start_at_today(self) -> None:
        self.change(board_of_today(self.best.result.plant))

    def undo(self) -> None:
        if self.earlier:
            last = self.earlier[-1]
            self.trial = last if isinstance(last, Trial) else self._trial(last)
            self.earlier.pop()

    def _go_to(self, trial: Trial) -> None:
        # Only a solver's result cannot be had again from its board.
        self.earlier.append(self.trial if self.trial.solved else self.trial.board)
        self.trial = trial

    def _trial(self, board: Board) -> Trial:
        return self._at_best if board == self._at_best.board else Trial(board, self._scored(board))

    def _scored(self, board: Board) -> Score:
        best = self.best.result
        # The board's own pins are for the next run, and bind no layout that the user tries.
        asked = policy_keywords(best)
        asked.update(limits=best.limits, buy=best.buy, pin=None)
        result = cfp.evaluate(best.plant, board.to_dict(), time_limit=_SECONDS_TO_SCORE, **asked)
        if result.value is None:
            raise InputError(f"That layout cannot do the work: {result.violations[0]}.")
        return score_of(result, board)
