"""The workspace as HTML."""

from collections.abc import Mapping

from jinja2 import ChoiceLoader, PackageLoader

from cfp.app import curve, taking, words
from cfp.app.files import MAX_FILES
from cfp.app.tables.edits import GROWING_ROLES
from cfp.app.workspace import STEPS, Workspace
from cfp.core.machine_columns import MACHINE_COLUMNS
from cfp.core.plant.plant import Machine, places_today, traits_of_copies
from cfp.core.run import relative_gap
from cfp.core.table import amount
from cfp.io.mapping import SINGLE_ROLES
from cfp.io.text import MAX_BYTES
from cfp.report import wording
from cfp.report.plant import facts, sweeps
from cfp.report.plant.traffic import machine_label
from cfp.report.templating import TEMPLATES


def _places_in(machines: Mapping[str, Machine]) -> list[str]:
    places = (place for machine in machines.values() for place in places_today(machine))
    return list(dict.fromkeys(filter(None, places)))


_TEMPLATES = TEMPLATES.overlay(
    loader=ChoiceLoader([PackageLoader("cfp.app"), PackageLoader("cfp.report")])
)
_TEMPLATES.filters = TEMPLATES.filters | {
    "plain": words.for_the_screen,
    "amount": amount,
    "usage": facts.usage,
    "machine": machine_label,
}
_TEMPLATES.globals = TEMPLATES.globals | {
    "STEPS": STEPS,
    "MAX_FILES": MAX_FILES,
    "MAX_BYTES": MAX_BYTES,
    "PLAIN_ROLES": (*SINGLE_ROLES, *GROWING_ROLES),
    "amount": amount,
    "places_in": _places_in,
    "words": words,
    "facts": facts,
    "sweeps": sweeps,
    "curve": curve,
    "taking": taking,
    "wording": wording,
    "MACHINE_COLUMNS": MACHINE_COLUMNS,
    "traits_of_copies": traits_of_copies,
    "relative_gap": relative_gap,
}


def page(space: Workspace, token: str) -> str:
    return _TEMPLATES.get_template("app.html").render(token=token, screen=screen(space))


def screen(space: Workspace) -> str:
    # In this order, as a run's answer becomes a job before the run ends, and a job may start a run.
    is_busy = space.solver.is_running or space.is_working or space.solver.is_running
    has_tables = space.work or space.preview
    return _TEMPLATES.get_template("screen.html").render(
        space=space,
        work=space.work,
        solver=space.solver,
        step=space.step if has_tables else "open",
        is_busy=is_busy,
        is_working=space.is_working,
    )


def asset(name: str) -> str:
    return _TEMPLATES.get_template(name).render()
