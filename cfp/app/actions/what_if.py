"""The fourth step: the user's own layout."""

from dataclasses import replace
from typing import Literal

from cfp.app.actions.registry import Number, action
from cfp.app.board import Board
from cfp.app.document import Layout
from cfp.app.floor_view import is_drawn, next_place
from cfp.app.questions import is_settled
from cfp.app.runs import with_the_rest_solved
from cfp.app.scoring import limits_for
from cfp.app.situation import Situation
from cfp.app.state import Run, State
from cfp.core.errors import InputError

Direction = Literal["left", "right", "up", "down", "next", "previous"]


def _with(now: Situation, board: Board) -> State:
    if board == now.board:
        return now.state
    return now.state.saying(layout=board.layout, takes_own=True)


@action
def move(now: Situation, copy: Number, to: str) -> State:
    """With a blank for the place, it opens a new one."""
    if not to and now.plant.places:
        raise InputError("The floor has only these places. Add one under “Floor” in step 2.")
    return _with(now, now.board.moved(copy, to or None))


@action
def nudge(now: Situation, copy: Number, way: Direction) -> State:
    """From wherever earlier keys have taken it."""
    places = now.board.places
    place = now.board.at(copy).place
    if place is None:
        return move(now, copy, places[0])
    if is_drawn(now.plant) and way not in ("next", "previous"):
        return move(now, copy, next_place(now.plant, place, way))
    by = 1 if way in ("right", "down", "next") else -1
    return move(now, copy, places[(places.index(place) + by) % len(places)])


@action
def pin(now: Situation, copy: Number) -> State:
    """The pin is for the copy as the screen tells of it."""
    return _with(now, now.own.board.pinned(copy))


@action
def start_at(now: Situation, value: Literal["best", "today"]) -> State:
    if value == "best":
        return now.state.saying(layout=None, takes_own=False)
    return now.state.saying(layout=Layout(places=now.board.places), takes_own=True)


@action
def drop_unmet(now: Situation) -> State:
    return _with(now, now.board._replace(unmet=()))


@action
def solve_the_rest(now: Situation) -> State:
    layout = now.document.layout
    if layout is None or not now.board.pins:
        raise InputError("Pin a machine first.")
    limits_for(now.plant, now.document.options)
    question = now.question.with_pins(now.board.pins)
    if is_settled(now.result_for(question)):
        return with_the_rest_solved(now, question, layout)
    if any((run.question, run.replaces) == (question, layout) for run in now.state.runs):
        return now.state
    return replace(now.state, runs=(Run(question, now.plant, now.document.options, layout),))
