"""The library's messages in the words of the screens, with a control's label for each flag."""

import re

from cfp.app.words import OPTIONS, SETTINGS, choices_of, role_name
from cfp.core.errors import InputError, OptionError
from cfp.core.options import flag_for

_CONTROLS = SETTINGS | OPTIONS
_LABELS = {key: each.label for key, each in _CONTROLS.items()} | {
    "sheet": "Table",
    "rows": "Rows",
    "exclude": "Shared",
    "demand": "Demand",
    "bom": "Bill of materials",
    "pin": "Pin",
}
# Advice that no mere change of names would mend.
_PHRASES = {
    "say `log = true` in a project file": "set “It is a log” to “yes”",
    'say volume_for = "row" in a project file': "set “A volume is for” to “its row”",
    "say which `sheet`": "choose a sheet under “Table”",
    ", where a plant has `machines` and `parts`, and a virtual shop has `jobs`": "",
    "has no time_unit": "names no unit",
    " `cfp solve` needs no routes": "",
    ", or use `cfp solve`": "",
    " with `cfp inspect`": " above the table",
    " `cfp evaluate` on the saved result works it out.": "",
    "; `cfp plant` makes the choice": "",
    "Make a row for each operation with pandas, as under 'Other shapes' in docs/formats.md, and "
    "read that DataFrame": "Export a table that has a row for each operation",
    "no option or project file can map": "cannot be read as columns",
    "In a project file, `keep` the first, or name the column as `alternative`": (
        "Keep the first with a filter, or give the column the role “Route version”"
    ),
    "name their column as `alternative` in a project file": (
        "give their column the role “Route version”"
    ),
    "`keep` those in a project file": "keep those with a filter",
    "Join them with `join` in a project file": "Join them under “Join”",
    "A project file can give it a role": "You can give it a role",
    "name it in a project file": "give it its role",
    "say so in a project file": "say so in step 2",
    "--volume-column none ignores volumes": "to ignore volumes, set their column to “not used”",
    "--time-column none ignores times": "to ignore times, set their column to “not used”",
    "give the bill of materials with --bom": "add a bill of materials",
    "give the end products' alone with --demand": "give the end products' alone under “Demand”",
    "; raise --time-limit": "",
    "--count trips uses them": "to use them, count traffic in trips",
    "--method auto or search": "the usual method",
    "the objective cost needs": "The least cost needs a",
    "--objective distance needs places with X and Y, or the distances between them": (
        "The least distance needs to know where the places are. Draw them under “Floor” in step 2"
    ),
    "Give it in the distances, or give both places X and Y": (
        "Put both places in position under “Floor” in step 2"
    ),
    "Give the machines table a Price column": "Give prices under “Machines” in step 2",
    "give the machines table a Today column": "give the places under “Machines” in step 2",
}
_QUOTED = r"""(?<!\w)(?:'[^']*'|"[^"]*")(?!\w)"""
_WORD = r"""(?:'[^']*'|[^\s.,;)]+(?=[.,;)]|$))"""
# A user's own text is in quotes, and is matched first so that it stays as it is.
_TERM = re.compile(
    rf"""{_QUOTED}
    | (?<![^\s(])--(?P<role>[a-z-]+?)-column(?:\ (?P<column>{_WORD}))?(?![\w-])
    | (?<![^\s(])--(?P<flag>[a-z-]+)(?:\ (?P<value>\d+\.\.\d*|[\w-]+))?
    | ,\ or\ say\ `\w+\ =\ \[\]`
    | say\ `(?P<key>\w+)\ =\ (?P<said>[^`]*)`
    | (?P<verb>[Nn])ame\ it\ as\ `(?P<named>\w+)`
    """,
    re.VERBOSE,
)


def message_of(error: InputError) -> str:
    """It names an option by its flag, as the library's other messages do."""
    return error.worded(flag_for(error.option)) if isinstance(error, OptionError) else str(error)


def for_the_screen(message: str) -> str:
    for phrase, plain in _PHRASES.items():
        message = message.replace(phrase, plain)
    return _TERM.sub(_in_plain_words, message)


def _in_plain_words(term: re.Match[str]) -> str:
    if term["role"]:
        role = f"the role “{role_name(term['role'].replace('-', '_'))}”"
        return f"{role} on no column" if term["column"] == "none" else role
    if term["flag"]:
        return _control(term["flag"].replace("-", "_"), term["value"])
    if term["key"] in SETTINGS:
        return "set " + _control(term["key"], term["said"].strip('"'))
    if term["key"]:
        column = "no column" if term["said"] == "[]" else "that column"
        return f"give {column} the role “{role_name(term['key'])}”"
    if term["named"]:
        verb = "Give" if term["verb"] == "N" else "give"
        return f"{verb} it the role “{role_name(term['named'])}”"
    return " if it should count" if term[0].startswith(",") else term[0]


def _control(key: str, next_word: str | None) -> str:
    """The next word may be the flag's value, or just the rest of the sentence."""
    label = f"“{_LABELS.get(key) or key.replace('_', ' ').capitalize()}”"
    choices = choices_of(_CONTROLS[key].kind) if key in _CONTROLS else None
    if next_word is None:
        return label
    if choices and next_word in choices:
        return f"{label} to “{choices[next_word]}”"
    return f"{label} {next_word.replace('..', ' to ')}"
