"""The fifth step: the page, the workbook, and a project that carries on from here."""

import io
import zipfile
from typing import Any, NamedTuple

import cfp
from cfp.app.board import board_of
from cfp.app.design import Found
from cfp.app.files import free_name, shelf_of
from cfp.app.tables.view import listing_in
from cfp.app.work import Work
from cfp.core.errors import InputError
from cfp.io import json_file
from cfp.io.changes import Changes
from cfp.io.findings import Findings
from cfp.io.project.drafting import project_text
from cfp.saving import writer_for

PROJECT = "plant.toml"


class Download(NamedTuple):
    name: str
    content: bytes


class Taken(NamedTuple):
    """The layout that is taken away. It has no run of its own if it was `made_by_hand`."""

    result: cfp.PlantResult
    run: Found
    made_by_hand: bool


def taken(work: Work) -> Taken | None:
    if not (work.has_layout and work.what_if and work.best):
        return None
    trial = work.what_if.trial
    if not (work.takes_own and work.what_if.is_own):
        return Taken(work.best.result, work.best, False)
    return Taken(trial.score.result, trial.solved or work.best, trial.solved is None)


def layout_name(work: Work) -> str:
    return free_name("my-layout.json", work.editor.tables.stated.files)


def download(work: Work, kind: str, step: str) -> Download:
    work.catch_up()
    if kind == "project":
        return Download(f"{work.name}-project.zip", _project(work, step))
    chosen = taken(work)
    sweep = work.best and work.best.sweep
    if chosen is None or (kind == "curve" and not sweep):
        raise InputError("There is no layout for these tables yet. Design one first.")
    subject = sweep if kind == "curve" else chosen.result
    name = (
        work.name + {"page": "-cells.html", "workbook": "-cells.xlsx", "curve": "-curve.html"}[kind]
    )
    content = writer_for(type(subject), name)(subject)
    return Download(name, content.encode() if isinstance(content, str) else content)


def _project(work: Work, step: str) -> bytes:
    tables = work.editor.tables
    chosen = taken(work)
    stated = tables.stated
    members = {name: stated.files[name].data for name in stated.project.files}
    design = {**stated.options, **(chosen.run.options if chosen else work.options)}
    app: dict[str, Any] = {"step": step if chosen else "tables"}
    if tables.doubts or tables.refusal:
        app["doubts"] = [*filter(None, [tables.refusal]), *(each.text for each in tables.doubts)]
    if chosen and work.what_if and work.best:
        # Among equal layouts, and after a run that was cut short, this is the one to come back to.
        design["start"] = free_name("start.json", stated.files)
        members[design["start"]] = json_file.dump(board_of(chosen.run.result).to_dict()).encode()
        if work.best.sweep_text:
            app["sweep"] = work.best.sweep_text
        if work.what_if.is_own:
            app["layout"] = layout_name(work)
            members[app["layout"]] = json_file.dump(work.what_if.trial.board.to_dict()).encode()
    findings = Findings(guessed={name: stated.table(name) for name in stated.mappings})
    for name, table in findings.guessed.items():
        if listing := listing_in(stated, table):
            findings.listings[name] = listing
    text = project_text(
        findings, shelf_of(stated.files), Changes(), design, work.editor.error, None, app
    )
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        for name, content in {PROJECT: text.encode(), **members}.items():
            archive.writestr(name, content)
    return buffer.getvalue()
