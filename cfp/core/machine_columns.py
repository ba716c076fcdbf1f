"""The columns of the machines table, each declared once.

The reader's roles, the plant's JSON and workbook, the app's table and `cfp inspect` follow from
these. Each but `shared` is a field of `Machine`. docs/contributing.md shows how to add one.
"""

from dataclasses import dataclass

from cfp.core.options import Area, Kind, Money, Real, Switch, Text, Whole

MAX_MACHINES = 2_000


@dataclass(frozen=True)
class MachineColumn:
    """`key` is its role in a project file, its key in JSON, and with spaces its usual header."""

    key: str
    kind: Kind
    # Its heading in the app, and the line under that.
    label: str
    hint: str = ""
    # What holds while it is blank.
    usual: str = ""
    # How a report tells its value.
    phrase: str = ""
    # Whether each copy may have its own value. If not, machines that differ in it are no copies.
    is_by_copy: bool = False
    # Whether its value may be made of several columns.
    may_span_columns: bool = False

    @property
    def header(self) -> str:
        return self.key.replace("_", " ").capitalize()


MACHINE_COLUMNS = (
    MachineColumn("count", Whole(0, MAX_MACHINES), "Copies"),
    MachineColumn(
        "hours",
        Real(),
        "Hours",
        hint="of one copy, over the demand's period",
        usual="no limit",
        phrase="{} hours a copy",
        may_span_columns=True,
    ),
    MachineColumn(
        "type", Text(), "Type", hint="one type does the same work", may_span_columns=True
    ),
    MachineColumn(
        "today",
        Text(),
        "Place today",
        hint="its department or cell",
        usual="by itself",
        phrase="today in {}",
        is_by_copy=True,
        may_span_columns=True,
    ),
    MachineColumn("fixed", Switch(), "Fixed", hint="cannot move", is_by_copy=True),
    MachineColumn("shared", Switch(), "Shared", hint="serves all, in no cell"),
    MachineColumn("area", Area(), "Area", hint="of one copy, in m²", phrase="{} m² a copy"),
    MachineColumn(
        "move_cost", Money(), "Move cost", hint="to set one copy up elsewhere", phrase="{} to move"
    ),
    MachineColumn("price", Money(), "Price", hint="of a further copy", phrase="{} to buy"),
)
# The fields of `Machine` that say what its copies are like: each for itself, or all alike.
BY_COPY = tuple(column for column in MACHINE_COLUMNS if column.is_by_copy)
FOR_ALL_COPIES = tuple(
    column
    for column in MACHINE_COLUMNS
    if not column.is_by_copy and column.key not in ("count", "shared")
)
