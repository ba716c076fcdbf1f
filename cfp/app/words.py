"""What the screens call things."""

from cfp.core.machine_columns import MACHINE_COLUMNS
from cfp.core.options import Choice, Kind, Real, Share, Switch, Whole, options_of
from cfp.io.design_options import DESIGN_OPTIONS
from cfp.io.mapping import RoutingsMapping

STEPS = {
    "open": "Open",
    "tables": "Say what it means",
    "design": "Design",
    "what-if": "What if",
    "take": "Take it away",
}
TABLES = {
    "routings": "Routings",
    "machines": "Machines",
    "demand": "Demand",
    "bom": "Bill of materials",
    "places": "Places",
    "distances": "Distances",
}
# The tabs of the second step.
TABS = {"routings": "Routings", "machines": "Machines", "floor": "Floor"} | TABLES
USES = {
    "machines": "A machines table gives copies, hours and today's places.",
    "demand": "A demand table gives each part's volume, in place of any in the routings.",
    "bom": "A bill of materials passes demand on to components, and links their routes.",
    "places": "A places table gives each place's X, Y and area.",
    "distances": "A chart or a list gives the distances between the places.",
}
_ROLES = {
    "sequence": "Step number or date",
    "route": "Whole route",
    "steps": "Machine of one step",
    "choices": "One choice of machine",
    "machine_times": "Time on this machine",
    "order": "Order or lot",
    "alternative": "Route version",
    "time": "Run time",
    "time_per": "Base quantity",
    "fixed_time": "Time is for a lot",
    "rate": "Pieces per time",
    "setup": "Setup time",
    "start": "Start time",
    "end": "End time",
    "event": "Start or end event",
    "done": "Pieces done",
    "label": "Row label",
    "x": "X",
    "y": "Y",
    "entries": "Matrix entries",
    **{column.key: column.label for column in MACHINE_COLUMNS},
}
# By key, the options that have a control: those of a table's mapping, and those of a design.
SETTINGS = {each.key: each for each in options_of(RoutingsMapping) if each.label}
OPTIONS = {each.key: each for each in DESIGN_OPTIONS if each.label}


def role_name(role: str) -> str:
    return _ROLES.get(role) or role.replace("_", " ").capitalize()


def choices_of(kind: Kind) -> dict[str, str] | None:
    """The values of a control that is a list, with their texts."""
    if isinstance(kind, Switch):
        return {"true": "yes", "false": "no"}
    if isinstance(kind, Choice):
        return {value: text for value, text in kind.texts.items() if text}
    return None


def control_of(kind: Kind) -> str:
    """How a value of this kind is asked for."""
    controls = {Switch: "switch", Whole: "whole", Share: "percent", Real: "number"}
    return next((name for each, name in controls.items() if isinstance(kind, each)), "text")
