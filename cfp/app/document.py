"""All that the user has said about one plant. It never changes: an action makes the next one."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any, NamedTuple

from cfp.app.pictures import Picture
from cfp.app.tables.state import Tables

MAX_POINTS = 2_001


class Span(NamedTuple):
    """The values of one option that a curve is drawn for."""

    option: str = "relocate"
    first: int = 0
    last: int = 6
    step: int = 1

    @property
    def values(self) -> range:
        return range(self.first, self.last + 1, self.step)

    @property
    def is_too_long(self) -> bool:
        return len(self.values) > MAX_POINTS

    def __str__(self) -> str:
        return f"{self.option}={self.first}..{self.last}" + f":{self.step}" * (self.step != 1)


class Move(NamedTuple):
    """One copy that the user has put in a `place`, or pinned.

    `label` is its own name or its kind's, and `number` its rank among the copies of that label.
    `origin` is where it stood today when it was moved.
    """

    label: str
    place: str
    origin: str | None = None
    number: int | None = None
    is_pinned: bool = False
    is_bought: bool = False


class Layout(NamedTuple):
    """The user's own. It says what differs from today, so it outlasts a change of the tables."""

    moves: tuple[Move, ...] = ()
    # In the order of their cells.
    places: tuple[str, ...] = ()


@dataclass(frozen=True)
class Document:
    """`opening` is the same for all documents that came from one opened file.

    `options` are the keys of a project's design, without the pins. `takes_own` says whether the
    `layout` is taken away in place of the best.
    """

    opening: int
    tables: Tables
    options: Mapping[str, Any] = field(default_factory=dict)
    span: Span = field(default_factory=Span)
    shows_curve: bool = False
    layout: Layout | None = None
    takes_own: bool = False
    picture: Picture | None = None

    @property
    def name(self) -> str:
        return PurePath(str(self.tables.stated.routings.file)).stem
