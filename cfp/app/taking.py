"""The fifth step: the page, the workbook, and a project that carries on from here."""

import io
import zipfile
from typing import Any, NamedTuple

import cfp
from cfp.app import saved
from cfp.app.document import Document
from cfp.app.files import free_name, shelf_of
from cfp.app.scoring import with_steps_in_order
from cfp.app.situation import Situation
from cfp.app.tables.view import listing_in
from cfp.core.errors import InputError
from cfp.io import json_file
from cfp.io.findings import Findings
from cfp.io.project.drafting import project_text
from cfp.saving import writer_for

_ENDINGS = {
    "page": "-cells.html",
    "workbook": "-cells.xlsx",
    "curve": "-curve.html",
    "project": "-project.zip",
}
DOWNLOADS = tuple(_ENDINGS)


class Download(NamedTuple):
    name: str
    content: bytes


def download(now: Situation, kind: str) -> Download:
    name = now.document.name + _ENDINGS[kind]
    if kind == "project":
        return Download(name, _Archive(now).content())
    subject = now.curve if kind == "curve" else now.taken
    if subject is None:
        raise InputError("There is no layout for these tables and limits yet. Design one first.")
    if isinstance(subject, cfp.PlantResult) and subject.method == "evaluate":
        subject = with_steps_in_order(subject, now.question)
    content = writer_for(type(subject), name)(subject)
    return Download(name, content.encode() if isinstance(content, str) else content)


class _Archive:
    """The whole document and its answers, whether or not they are current."""

    def __init__(self, now: Situation) -> None:
        self._now = now
        self._members = {name: file.data for name, file in now.tables.stated.files.items()}

    def content(self) -> bytes:
        now = self._now
        stated = now.tables.stated
        findings = Findings(guessed={name: stated.table(name) for name in stated.mappings})
        for name, table in findings.guessed.items():
            if listing := listing_in(stated, table):
                findings.listings[name] = listing
        design = self._design()
        app = self._app(now.document)
        shelf = shelf_of(stated.files)
        text = project_text(findings, shelf, stated.project.changes, design, now.error, None, app)
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
            for name, content in {"plant.toml": text.encode(), **self._members}.items():
                archive.writestr(name, content)
        return buffer.getvalue()

    def _design(self) -> dict[str, Any]:
        """For `cfp plant`, which starts from the solver's layout."""
        now = self._now
        design = {**now.tables.stated.options, **now.document.options}
        if now.error:
            return design
        pins = now.board.pins if now.document.takes_own else []
        if pins:
            design["pin"] = [pin.to_dict() for pin in pins]
        answer = now.state.answers.get(now.question.with_pins(pins))
        if answer and answer.cells and "start" not in design:
            design["start"] = self._json("start.json", saved.placement_to_json(answer))
        return design

    def _app(self, document: Document) -> dict[str, Any]:
        now = self._now
        tables = document.tables
        drawing = tables.stated.drawing
        answers = {
            q: each for q, each in now.state.answers.items() if q.opening == document.opening
        }
        app: dict[str, Any] = {
            "step": "tables" if now.state.step == "open" else now.state.step,
            "sweep" if document.shows_curve else "next_sweep": str(document.span),
            "doubts": [*filter(None, [tables.refusal]), *(each.text for each in tables.doubts)],
            "files": tables.stated.unused_files,
            "width": drawing.width,
        }
        if document.layout is not None:
            layout = saved.layout_to_json(document.layout, None if now.error else now.board)
            app["layout"] = self._json("my-layout.json", layout)
            app["take"] = "own" if document.takes_own else "best"
        if answers:
            app["answers"] = self._json("answers.json", saved.answers_to_json(answers))
        if document.picture:
            app["picture"] = self._member("hall.png", document.picture.png)
        app["spots"] = {name: list(spot) for name, spot in drawing.spots.items()}
        return {key: value for key, value in app.items() if value}

    def _json(self, name: str, data: dict[str, Any]) -> str:
        return self._member(name, json_file.dump(data).encode())

    def _member(self, name: str, content: bytes) -> str:
        """Gives the name that it gets."""
        name = free_name(name, self._members)
        self._members[name] = content
        return name
