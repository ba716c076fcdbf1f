"""Between the steps, the plants that were opened, and the documents of the history."""

from dataclasses import replace
from typing import Literal

from cfp.app import given, opening
from cfp.app.actions.registry import Number, action
from cfp.app.situation import Situation
from cfp.app.state import State
from cfp.core.errors import InputError


@action
def step(now: Situation, value: Literal["open", "tables", "design", "what-if", "take"]) -> State:
    return replace(now.state, step=value if now.state.document else "open")


@action
def close_notice(now: Situation) -> State:
    return replace(now.state, notice=None)


@action
def undo(now: Situation) -> State:
    return now.state.undone()


@action
def demo(now: Situation, value: Literal["demo-plant", "demo-floor"] = "demo-plant") -> State:
    return opening.opened(now, given.demo(value), lambda _: None)


@action
def go_back(now: Situation, value: Number) -> State:
    """`value` is the opening of an earlier plant."""
    for document in now.state.earlier_plants:
        if document.opening == value:
            return opening.begun(now.state, document)
    raise InputError("That plant is no longer there.")


@action
def accept_offer(now: Situation) -> State:
    return opening.begun(now.state, now.state.offer) if now.state.offer else now.state


@action
def decline_offer(now: Situation) -> State:
    return replace(now.state, offer=None)


@action
def take(now: Situation, value: Literal["best", "own"]) -> State:
    return now.state.saying(takes_own=value == "own" and now.document.layout is not None)
