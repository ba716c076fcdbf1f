"""From a run that waits to the solver's task, and from its outcome to the next state."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import cfp
from cfp.app.board import board_of, with_places_named
from cfp.app.document import Layout
from cfp.app.questions import Question, answer_of, better_of, is_settled, with_problem_of
from cfp.app.scoring import result_of
from cfp.app.situation import Situation
from cfp.app.state import Run, State
from cfp.io.design_options import KEYWORDS
from cfp.io.limit_options import plant_limits
from cfp.io.run_options import parsed_settings


def runs_for(now: Situation, questions: Iterable[Question]) -> tuple[Run, ...]:
    """For those with no proof yet, each after the one before. A run that waits already is kept."""
    waiting = {run.question: run for run in now.state.runs}
    runs = []
    before = None
    for question in dict.fromkeys(questions):
        answer = now.state.answers.get(question)
        if not is_settled(answer and answer.result):
            new = Run(question, now.plant, now.document.options, follows=before)
            runs.append(waiting.get(question, new))
        before = question
    return tuple(runs)


def task_for(now: Situation, run: Run) -> Callable[..., Any]:
    """As `cfp plant` would run a project with this design."""
    options = with_problem_of(run.options, run.question)
    keywords = {each.key: options[each.key] for each in KEYWORDS if each.key in options}
    keywords["limits"] = plant_limits(options, run.plant)
    keywords["params"] = parsed_settings(options.get("settings"))
    # Of a curve, a point's layout is within the looser limits of the next.
    is_next_point = run.follows is not None and "pin" not in run.question.options
    for question in (run.question, run.follows if is_next_point else None):
        known = question and _known(now, run, question)
        if known and known.value is not None:
            keywords["start"] = {"cells": answer_of(known).cells}
            break
    return partial(cfp.solve_plant, run.plant, **keywords)


def after(now: Situation, run: Run, outcome: object) -> State:
    """`outcome` is a result, the reason why there is none, or None for a run that never began."""
    is_wanted = run in now.state.runs
    state = replace(now.state, runs=tuple(each for each in now.state.runs if each is not run))
    if not isinstance(outcome, cfp.PlantResult):
        if outcome is None or not is_wanted:
            return state
        cause = str(outcome).rstrip(".")
        return replace(
            state, runs=(), notice=f"The design failed: {cause}. Your work is as it was."
        )
    # How the app chose a start is nothing that the user asked about.
    notes = tuple(note for note in outcome.notes if not note.startswith("The start was not"))
    found = with_places_named(replace(outcome, plant=run.plant, notes=notes, start=None))
    result = better_of(_known(now, run, run.question), found)
    state = state.with_answer(run.question, answer_of(result))
    if run.replaces is None or not _is_about(now, run):
        return state
    return with_the_rest_solved(now.of(state), run.question, run.replaces)


def with_the_rest_solved(now: Situation, question: Question, before: Layout) -> State:
    """The answer becomes the user's layout, unless they have changed that or the limits since."""
    result = now.result_for(question)
    is_asked = question == now.question.with_pins(now.board.pins)
    if result is None or not is_asked or now.document.layout != before:
        return now.state
    if result.value is None:
        is_proven = result.status == "infeasible"
        lead = "No layout can keep these pins." if is_proven else "No layout was found."
        return replace(now.state, notice=" ".join([lead, *result.notes[-1:]]))
    board = board_of(result)._replace(unmet=now.board.unmet)
    return now.state.saying(layout=board.layout, takes_own=True)


def _is_about(now: Situation, run: Run) -> bool:
    """Whether the run's plant is still the one that is open."""
    return not now.error and run.question[:2] == now.question[:2]


def _known(now: Situation, run: Run, question: Question) -> cfp.PlantResult | None:
    answer = now.state.answers.get(question)
    return None if answer is None else result_of(answer, question, run.plant)
