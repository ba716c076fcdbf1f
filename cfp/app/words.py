"""What the screens call things, and the library's messages in those words."""

import re

TABLES = {
    "routings": "Routings",
    "machines": "Machines",
    "demand": "Demand",
    "bom": "Bill of materials",
}
USES = {
    "machines": "A machines table gives copies, hours and today's places.",
    "demand": "A demand table gives each part's volume, in place of any in the routings.",
    "bom": "A bill of materials passes demand on to components, and links their routes.",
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
    "rate": "Pieces per time",
    "setup": "Setup time",
    "start": "Start time",
    "end": "End time",
    "event": "Start or end event",
    "done": "Pieces done",
    "label": "Row label",
    "entries": "Matrix entries",
    "count": "Copies",
    "today": "Place today",
}
_UNITS = {"hours": "hours", "minutes": "minutes", "seconds": "seconds"}
_YES_OR_NO = {"true": "yes", "false": "no"}
# By key of a mapping: its label, what holds where it is not said, and its values unless it is text.
SETTINGS: dict[str, tuple[str, str, dict[str, str] | None]] = {
    "time_unit": ("Times are in", "hours (assumed)", _UNITS),
    "layout": (
        "Layout",
        "as guessed",
        {
            "operations": "a row an operation",
            "routes": "a row a route",
            "matrix": "a matrix",
            "flows": "a row a flow",
            "chart": "a from-to chart",
            "jobshop": "job shop text",
            "flexible": "flexible job shop text",
        },
    ),
    "repeated_steps": (
        "Repeated steps",
        "as usual",
        {"alternatives": "are alternatives", "once": "count once", "in-order": "follow in order"},
    ),
    "revisits": (
        "Returns to a machine",
        "by the pieces done",
        {"count": "are new operations", "merge": "continue the first operation"},
    ),
    "restarts": ("Restarted steps begin a route", "no", _YES_OR_NO),
    "in_order": ("Rows are in order", "yes", _YES_OR_NO),
    "log": ("It is a log", "as found", _YES_OR_NO),
    "date_order": ("Dates", "as found", {"day-first": "day first", "month-first": "month first"}),
    "volume_for": (
        "A volume is for",
        "its order",
        {"order": "its order", "part": "its part", "row": "its row"},
    ),
    "time_for": (
        "A time is for",
        "a unit",
        {"unit": "a unit", "lot": "a lot", "order": "the order"},
    ),
    "time_per": ("Units in one time", "1", None),
    "setup_unit": ("Setups are in", "the times' unit", _UNITS),
    "parts_in": ("A matrix has parts in", "as found", {"rows": "rows", "columns": "columns"}),
    "route_separator": ("Between steps", "as found", None),
    "alternative_separator": ("Between alternatives", "none", None),
    "decimal": ("Decimal mark", "as found", {"point": "point", "comma": "comma"}),
    "delimiter": (
        "Delimiter",
        "as found",
        {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar", " ": "spaces"},
    ),
    "encoding": ("Encoding", "as found", None),
}
OPTIONS = {
    "max_machines": "Largest cell",
    "min_machines": "Smallest cell",
    "relocate": "Machines to relocate",
    "buy": "Machines to buy",
    "max_load": "Highest load",
    "count": "Count traffic in",
    "time_limit": "Time to search",
}
_CONTROLS = {key: label for key, (label, _, _) in SETTINGS.items()} | OPTIONS
_CONTROLS |= {"sheet": "Table", "rows": "Rows", "exclude": "Shared", "demand": "Demand"}
_FLAG = re.compile(
    r"(?<![^\s(])--([a-z-]+?)(-column(?: (?:'[^']*'|[^\s.,;)]+(?=[.,;)]|$)))?)?(?![\w-])"
)
_LIMIT = re.compile(r"but (?:max_machines|min_machines|relocate|buy) is (\d)")


def role_name(role: str) -> str:
    return _ROLES.get(role) or role.replace("_", " ").capitalize()


def as_typed(value: object) -> str:
    """A setting's value, as its control holds it."""
    if isinstance(value, tuple):
        return " ".join(value)
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else f"{value:.15g}" if isinstance(value, float) else str(value)


def for_the_screen(message: str) -> str:
    """A flag of the command becomes the name of its control."""

    def control(flag: re.Match[str]) -> str:
        key = flag[1].replace("-", "_")
        if flag[2]:
            return f"the role “{role_name(key)}”"
        return f"“{_CONTROLS[key]}”" if key in _CONTROLS else flag[0]

    text = _LIMIT.sub(r"but the limit is \1", _FLAG.sub(control, message))
    return text.replace(", the max_load", ", the highest load")
