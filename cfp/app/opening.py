"""The first step: from the files that were given to a document, and what a project had found."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from cfp.app import saved
from cfp.app.document import Document, Layout, Move, Span
from cfp.app.files import files_of
from cfp.app.given import Given
from cfp.app.pictures import Picture, is_picture, picture_from
from cfp.app.runs import runs_for
from cfp.app.situation import Situation
from cfp.app.state import State
from cfp.app.tables.drawing import taken_apart
from cfp.app.tables.guesses import first_guess
from cfp.app.tables.state import Doubt, Stated, Tables
from cfp.app.words import SETTINGS
from cfp.core.errors import InputError, unknown
from cfp.core.plant.sweep import SWEPT
from cfp.io import json_file
from cfp.io.mapping import Place, TableMapping, said_keys
from cfp.io.project import Project
from cfp.io.project.reading import METHODS_TO_START
from cfp.io.run_options import parsed_sweep
from cfp.io.tables.books import Book
from cfp.io.text import naming

Parsed = TypeVar("Parsed")
# A project states these too, but as a rule only because the guess found them.
_FOUND_SETTINGS = ("delimiter", "encoding", "layout", "parts_in")


def opened(now: Situation, given: Given, show_early: Callable[[State], None]) -> State:
    """`show_early` gets a guess from the start of long files, while the whole is read."""
    state = replace(now.state, openings=now.state.openings + 1, offer=None)
    if given.project:
        return _from_project(now.of(state), given, given.project)
    data, picture, remark = without_pictures(given.data)
    if not data:
        raise InputError(
            f"{next(iter(given.data))} is a picture, and no table. Open the routings first. A "
            "picture of the hall then goes under “Floor” in step 2."
        )
    files = files_of(data, {})
    is_shown = False
    if (brief := {name: file.brief for name, file in files.items()}) != files:
        early = first_guess(brief)[0]
        if is_shown := not (early.refusal and state.document):
            show_early(begun(state, Document(state.openings, early)))
    tables, reading = first_guess(files)
    document = Document(state.openings, tables, given.design, picture=picture)
    if reading is not None:
        now.readings.keep(tables.stated, reading)
    elif state.document and not is_shown:
        return replace(state, offer=document, step="open")
    return replace(begun(state, document), notice=remark)


def begun(state: State, document: Document) -> State:
    state = state.with_document(document)
    return replace(state, runs=(), step="tables", tab="routings", filtered=None, offer=None)


def without_pictures(
    data: Mapping[str, bytes],
) -> tuple[dict[str, bytes], Picture | None, str | None]:
    """The other files, the first picture that can be used, and why any other is not."""
    picture = remark = None
    for name in (name for name in data if is_picture(name, data[name])):
        try:
            if picture is not None:
                raise InputError(f"{name} was left out, as the hall has only one picture.")
            picture = picture_from(name, data[name])
        except InputError as error:
            remark = str(error)
    return (
        {name: each for name, each in data.items() if not is_picture(name, each)},
        picture,
        remark,
    )


def _from_project(now: Situation, given: Given, project: Project) -> State:
    def read(path: str | None, parse: Callable[[dict[str, Any]], Parsed]) -> Parsed | None:
        if path is None or not path.lower().endswith(".json"):
            return None
        with naming(path):
            return parse(json_file.parse(Book(given.data[path], path).text(Place())))

    opening = now.state.openings
    app = project.app
    design = dict(project.design)
    left_out = ["pin", "sweep", "hours", "exclude"]
    left_out += [] if design.get("start") in METHODS_TO_START else ["start"]
    layout = _with_pins(read(app.get("layout"), saved.layout_from_json), design.get("pin", []))
    span = _span_of(app.get("sweep") or app.get("next_sweep") or design.get("sweep"))
    document = Document(
        opening,
        _tables_of(given, project),
        {key: value for key, value in design.items() if key not in left_out},
        span,
        "sweep" in app and not span.is_too_long,
        layout,
        layout is not None and app.get("take", "own") == "own",
        picture_from(app["picture"], given.data[app["picture"]]) if "picture" in app else None,
    )
    answers = read(app.get("answers"), lambda data: saved.answers_from_json(data, opening)) or {}
    start = read(design.get("start"), saved.placement_from_json)
    state = begun(now.state, document)
    now = now.of(
        replace(state, answers={**state.answers, **answers}, step=app.get("step", "tables"))
    )
    if now.error:
        return now.state
    started = now.question.with_options(pin=design.get("pin"))
    if start and started not in answers:
        now = now.of(now.state.with_answer(started, start))
    return _proven_anew(now, is_whole="answers" in app) if app else now.state


def _proven_anew(now: Situation, is_whole: bool) -> State:
    """The first release saved one answer, so its projects need the others found again."""
    shown = [*(now.points.values() if now.document.shows_curve else ()), now.question]
    pinned = now.question.with_pins(now.board.pins)
    answers = now.state.answers
    if is_whole or not answers.keys() & {now.question, pinned}:
        shown = [question for question in shown if question in answers]
    return replace(now.state, runs=runs_for(now, [*shown, *[pinned] * (pinned in answers)]))


def _tables_of(given: Given, project: Project) -> Tables:
    paths = list(dict.fromkeys([*project.files, *project.app.get("files", ())]))
    files = files_of({path: given.data[path] for path in paths}, {})
    names: dict[str | None, str] = dict(zip(paths, files, strict=True))

    def renamed(table: TableMapping) -> TableMapping:
        joins = tuple(replace(join, file=names[join.file]) for join in table.join)
        return replace(table, file=names[table.file], join=joins)

    assert project.routings is not None
    mappings = {"routings": project.routings, **project.sides}
    options: dict[str, Any] = {
        key: project.design[key] for key in ("hours", "exclude") if key in project.design
    }
    drawing, places = taken_apart(project.changes.places, project.app)
    stated = Stated(
        files,
        {name: renamed(table) for name, table in mappings.items()},
        options,
        replace(project.changes, places=places),
        drawing,
    )
    own = frozenset(
        (name, key)
        for name, table in mappings.items()
        for key in said_keys(table)
        if key in SETTINGS and key not in _FOUND_SETTINGS
    )
    doubts = tuple(Doubt("routings", text) for text in project.app.get("doubts", ()))
    return Tables(stated, doubts=doubts, own_settings=own)


def _with_pins(layout: Layout | None, pins: list[dict[str, str]]) -> Layout | None:
    """With those of a project's design that the layout lacks."""
    moves = layout.moves if layout else ()
    pinned = [move for move in moves if move.is_pinned]
    further = []
    for pin in pins:
        # A move that came from a design may name a kind, where the saved pin names its copy.
        there = [move for move in pinned if move.place == pin["to"]]
        same = [move for move in there if move.label == pin["machine"]]
        if same := same or [move for move in there if move.number is None]:
            pinned.remove(same[0])
        else:
            further.append(Move(pin["machine"], pin["to"], pin.get("from"), is_pinned=True))
    return Layout((*further, *moves), layout.places if layout else ()) if further else layout


def _span_of(text: str | None) -> Span:
    if text is None:
        return Span()
    option, values = parsed_sweep(text)
    if (option := option.replace("-", "_")) not in SWEPT:
        raise InputError(unknown("option to sweep", option, SWEPT))
    return Span(option, values.start, values.stop - 1, values.step)
