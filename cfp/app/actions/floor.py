"""The floor in the second step: where the places stand, their areas, and the scale."""

from dataclasses import replace
from typing import Literal

from pydantic import FiniteFloat

from cfp.app.actions.registry import action
from cfp.app.floor_view import Sketch
from cfp.app.forms import value_of
from cfp.app.situation import Situation
from cfp.app.state import State
from cfp.app.tables.drawing import Drawing
from cfp.app.tables.machines import name_in, with_place_changed
from cfp.core.errors import InputError
from cfp.core.options import Real
from cfp.io.plant.labels import spelt_as

_LENGTH = Real(1e6, is_positive=True)


def _drawn(now: Situation, drawing: Drawing) -> State:
    return now.state.saying(tables=now.tables.with_stated(drawing=drawing))


def _known(now: Situation, name: str) -> str:
    if name not in Sketch(now).places:
        raise InputError(f"There is no place {name!r:.60} any longer.")
    return name


@action
def put_place(now: Situation, name: str, x: FiniteFloat, y: FiniteFloat) -> State:
    sketch = Sketch(now)
    if not sketch.can_be_drawn:
        raise InputError("These places have coordinates. Change their X and Y instead.")
    return _drawn(now, sketch.drawing.with_spot(_known(now, name), x, min(y, sketch.height)))


@action
def nudge_place(now: Situation, name: str, right: FiniteFloat, up: FiniteFloat) -> State:
    """A place that is not drawn yet goes to a free point."""
    sketch = Sketch(now)
    if name not in sketch.drawing.spots:
        return put_place(
            now, name, *sketch.drawing.with_the_rest([name], sketch.height).spots[name]
        )
    x, y = sketch.drawing.spots[name]
    return put_place(now, name, x + right, y + up)


@action
def spread_places(now: Situation) -> State:
    sketch = Sketch(now)
    if not (sketch.can_be_drawn and sketch.waiting):
        return now.state
    return _drawn(now, sketch.drawing.with_the_rest(sketch.waiting, sketch.height))


@action
def scale(now: Situation, length: str, start: str = "", end: str = "") -> State:
    """With no `start` and `end`, the length is the drawing's width."""
    metres = value_of(_LENGTH, length, "The length")
    if bool(start) != bool(end):
        raise InputError("Choose two places, or both edges.")
    return _drawn(now, now.tables.stated.drawing.scaled(metres, (start, end) if start else None))


@action
def clear_drawing(now: Situation) -> State:
    return _drawn(now, Drawing())


@action
def remove_picture(now: Situation) -> State:
    return now.state.saying(picture=None)


@action
def place(now: Situation, name: str, field: Literal["x", "y", "area"], value: str) -> State:
    return now.state.saying(tables=with_place_changed(now.tables, _known(now, name), field, value))


@action
def add_place(now: Situation, name: str) -> State:
    sketch = Sketch(now)
    if not (name := name_in(name)):
        raise InputError("Give the new place a name.")
    if spelt_as([name], sketch.places)[name] in sketch.places:
        raise InputError(f"There is a place {name!r:.60} already.")
    if sketch.can_be_drawn:
        return _drawn(now, sketch.drawing.with_the_rest([name], sketch.height))
    return now.state.saying(tables=with_place_changed(now.tables, name, "area", ""))


@action
def forget_place(now: Situation, name: str) -> State:
    """Takes back what the user said of it. One that only they had named is then gone."""
    stated = now.tables.stated
    places = {key: row for key, row in stated.changes.places.items() if key != name}
    changes = replace(stated.changes, places=places)
    tables = now.tables.with_stated(changes=changes, drawing=stated.drawing.without(name))
    return now.state.saying(tables=tables)
