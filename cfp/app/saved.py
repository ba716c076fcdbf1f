"""The JSON files in a saved project: the user's own layout, and the answers that were found."""

from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel, Field

from cfp.app.board import Board
from cfp.app.document import Layout, Move
from cfp.app.questions import Answer, Question, question_of
from cfp.core.plant.pins import as_pins
from cfp.core.version import FORMAT_VERSION
from cfp.io.project.schema import DesignKeys
from cfp.io.schema import Count, Name, validated


class _Move(BaseModel):
    machine: Name
    to: Name
    origin: Name | None = Field(None, alias="from")
    number: Count | None = None
    pinned: bool = False
    bought: bool = False


class _Copy(BaseModel):
    machine: Name
    name: Name | None = None
    origin: Name | None = Field(None, alias="from")
    pinned: bool = False


class _Cell(BaseModel):
    place: Name | None = None
    machines: dict[Name, Count] | list[Name] = []
    names: list[Name] | None = None


class _CellOfCopies(BaseModel):
    place: Name
    copies: list[_Copy] = []


class _Layout(BaseModel):
    cells: list[_CellOfCopies] = []
    moves: list[_Move] | None = None
    places: list[Name] = []


class _Placement(BaseModel):
    cells: list[_Cell]
    value: float | None = Field(None, allow_inf_nan=False)


class _Answer(_Placement):
    plant: str
    options: dict[str, Any]


class _Answers(BaseModel):
    answers: list[_Answer]


def layout_to_json(layout: Layout, board: Board | None) -> dict[str, Any]:
    """With the layout's `board`, it is also a placement for `cfp evaluate`."""
    moves = [
        {"machine": label, "from": origin, "number": number, "to": place}
        | {"pinned": is_pinned, "bought": is_bought}
        for label, place, origin, number, is_pinned, is_bought in layout.moves
    ]
    placement = (
        {"cells": board.cells, "pin": [pin.to_dict() for pin in board.pins]} if board else {}
    )
    return {"format_version": FORMAT_VERSION, **placement, "moves": moves, "places": layout.places}


def layout_from_json(data: Mapping[str, Any]) -> Layout:
    saved = validated(_Layout, data)
    if saved.moves is None:
        return _from_copies(saved.cells)
    moves = (Move(m.machine, m.to, m.origin, m.number, m.pinned, m.bought) for m in saved.moves)
    return Layout(tuple(moves), tuple(saved.places))


def _from_copies(cells: list[_CellOfCopies]) -> Layout:
    """The first release listed every copy in its cell. One from nowhere was bought."""
    moves = (
        Move(c.name or c.machine, cell.place, c.origin, None, c.pinned, c.origin is None)
        for cell in cells
        for c in cell.copies
        if c.pinned or c.origin != cell.place
    )
    return Layout(tuple(moves), tuple(cell.place for cell in cells))


def placement_to_json(answer: Answer) -> dict[str, Any]:
    return {"format_version": FORMAT_VERSION, "value": answer.value, "cells": list(answer.cells)}


def placement_from_json(data: Mapping[str, Any]) -> Answer:
    return _as_answer(validated(_Placement, data))


def answers_to_json(answers: Mapping[Question, Answer]) -> dict[str, Any]:
    listed = [
        {"plant": question.plant, "options": question.options, "value": value, "cells": cells}
        for question, (value, cells, _) in answers.items()
    ]
    return {"format_version": FORMAT_VERSION, "answers": listed}


def answers_from_json(data: Mapping[str, Any], opening: int) -> dict[Question, Answer]:
    answers = {}
    for saved in validated(_Answers, data).answers:
        validated(DesignKeys, saved.options)
        pins = [pin.to_dict() for pin in as_pins(saved.options.get("pin", []))]
        answers[question_of(opening, saved.plant, saved.options | {"pin": pins})] = _as_answer(
            saved
        )
    return answers


def _as_answer(saved: _Placement) -> Answer:
    return Answer(saved.value, [cell.model_dump(exclude_unset=True) for cell in saved.cells])
