"""A state as HTML. The worker draws a step once, and the server only puts the frame around it."""

from contextlib import suppress
from hashlib import sha256
from typing import NamedTuple

from jinja2 import ChoiceLoader, PackageLoader

from cfp.app import curve, figures, floor_view, forms, scoring, words
from cfp.app.files import MAX_FILES
from cfp.app.messages import for_the_screen
from cfp.app.pictures import MAX_PICTURE_BYTES, Picture
from cfp.app.situation import Situation
from cfp.app.solver import Status
from cfp.app.state import Run
from cfp.app.tables.edits import GROWING_ROLES
from cfp.app.tables.spare_files import uses_of
from cfp.app.tables.view import view_of
from cfp.core.errors import InputError
from cfp.core.machine_columns import MACHINE_COLUMNS
from cfp.core.plant.plant import traits_of_copies
from cfp.core.plant.sweep import SWEPT
from cfp.core.run import relative_gap
from cfp.core.table import amount
from cfp.io.mapping import SINGLE_ROLES
from cfp.io.text import MAX_BYTES
from cfp.report import wording
from cfp.report.plant import facts, sweeps
from cfp.report.plant.traffic import machine_label
from cfp.report.templating import TEMPLATES


class Screen(NamedTuple):
    """All that the server needs of one state.

    `run` is the solver's. `activity` says what that is for, and `measure` what its figures are in,
    unless they are for a question that is not on the screen. `revision` counts the documents.
    """

    step: str
    html: str
    name: str | None = None
    notice: str | None = None
    can_undo: bool = False
    picture: Picture | None = None
    run: Run | None = None
    activity: str = ""
    measure: str | None = None
    revision: int = 0


def screen_of(now: Situation, run: Run | None, is_read: bool = True) -> Screen:
    """Unless it `is_read`, the screen has only what needs no read."""
    state = now.state
    html = _TEMPLATES.get_template("step.html").render(now=now, state=state, is_read=is_read)
    screen = Screen(state.step, html, notice=state.notice, can_undo=bool(state.history), run=run)
    if state.document is not None:
        screen = screen._replace(name=state.document.name, picture=state.document.picture)
    if run is None:
        return screen
    if not (is_read and (activity := _activity(now, run))):
        return screen._replace(activity="Finishing a design for other tables or limits")
    objective = run.question.options.get("objective", "moves")
    return screen._replace(
        activity=activity, measure={"moves": "traffic"}.get(objective, objective)
    )


def key_of(notice: str | None) -> str:
    """By this a tab says which notice it has shown."""
    return "" if notice is None else sha256(notice.encode(errors="replace")).hexdigest()[:12]


def framed(screen: Screen, status: Status, is_working: bool) -> str:
    template = _TEMPLATES.get_template("screen.html")
    return template.render(screen=screen, status=status, is_working=is_working)


def page(screen: str, token: str) -> str:
    return _TEMPLATES.get_template("app.html").render(token=token, screen=screen)


def asset(name: str) -> str:
    return _TEMPLATES.get_template(name).render()


def _activity(now: Situation, run: Run) -> str | None:
    if now.error:
        return None
    points = now.points if now.document.shows_curve else {}
    is_for_the_curve = len(now.state.runs) > 1 or run.follows or run.question != now.question
    for number, (value, question) in enumerate(points.items(), 1):
        if question == run.question and is_for_the_curve:
            label = words.OPTIONS[now.document.span.option].label
            return f"Point {number:,} of {len(points):,}: “{label}” is {value:,}"
    if run.question == now.question:
        return "Looking for the best layout"
    is_pinned = run.question == now.question.with_pins(now.board.pins)
    return "Solving the rest around the pins" if is_pinned else None


def _usual_size(now: Situation) -> int | None:
    """What holds if no size is given."""
    options = {k: v for k, v in now.document.options.items() if k != "max_machines"}
    with suppress(InputError):
        return scoring.limits_for(now.plant, options).max_machines
    return None


_TEMPLATES = TEMPLATES.overlay(
    loader=ChoiceLoader([PackageLoader("cfp.app"), PackageLoader("cfp.report")])
)
_TEMPLATES.filters = TEMPLATES.filters | {
    "plain": for_the_screen,
    "typed": forms.as_typed,
    "amount": amount,
    "usage": facts.usage,
    "machine": machine_label,
}
_TEMPLATES.globals = TEMPLATES.globals | {
    "MAX_FILES": MAX_FILES,
    "MAX_BYTES": MAX_BYTES,
    "MAX_PICTURE_BYTES": MAX_PICTURE_BYTES,
    "MACHINE_COLUMNS": MACHINE_COLUMNS,
    "PLAIN_ROLES": (*SINGLE_ROLES, *GROWING_ROLES),
    "SWEPT": SWEPT,
    "amount": amount,
    "curve": curve,
    "facts": facts,
    "figures": figures,
    "floor_view": floor_view,
    "key_of": key_of,
    "relative_gap": relative_gap,
    "scoring": scoring,
    "sweeps": sweeps,
    "traits_of_copies": traits_of_copies,
    "uses_of": uses_of,
    "usual_size": _usual_size,
    "view_of": view_of,
    "wording": wording,
    "words": words,
}
