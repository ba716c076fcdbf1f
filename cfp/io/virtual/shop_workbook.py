"""A virtual shop as a workbook: sheets for jobs, machines, workers, setups and settings."""

from collections.abc import Iterator
from typing import Any

from cfp.core.errors import InputError, unknown
from cfp.core.numbers import plain
from cfp.core.table import Table
from cfp.core.virtual.shop import Shop
from cfp.io.grid import Grid, Row
from cfp.io.guessing.headers import is_remark
from cfp.io.schema import Locator, dotted
from cfp.io.tables.values import is_error, is_number, mark, number, refuse_errors, same
from cfp.io.text import naming

_WEIGHT = "Sharing weight"
_HOURS = "Worker hours"
_SETTINGS = (
    "period",
    "cells",
    "setup_factor",
    "max_workers_per_cell",
    "max_machines_per_cell",
    "buy_machines",
    "priority",
    "work_weight",
)


def shop_tables(shop: Shop) -> list[Table]:
    machines = list(shop.machines)
    data = shop.to_dict()

    def spread(values: dict[str, Any]) -> list[Any]:
        return [values.get(machine) for machine in machines]

    factors = list(map(plain, shop.setup_factors))
    data |= {"work_weight": plain(shop.work_weight)}
    settings = [
        [name, *(factors if name == "setup_factor" else [data[name]])] for name in _SETTINGS
    ]
    return [
        Table(
            "Jobs",
            ["Job", "Family", *machines],
            [[name, job["family"], *spread(job["times"])] for name, job in data["jobs"].items()],
        ),
        Table(
            "Machines",
            ["Machine", "Count", _WEIGHT],
            [[m, count, plain(shop.machine_weights[m])] for m, count in shop.machines.items()],
        ),
        Table(
            "Workers",
            ["Worker", _HOURS, _WEIGHT, *machines],
            [
                [
                    name,
                    plain(shop.worker_hours[name]) if name in shop.worker_hours else None,
                    plain(shop.worker_weights[name]),
                    *spread(dict.fromkeys(skills, "x")),
                ]
                for name, skills in shop.workers.items()
            ],
        ),
        Table(
            "Setups", ["Family", *machines], [[f, *spread(t)] for f, t in data["setups"].items()]
        ),
        Table("Settings", ["Setting", "Value"], settings),
    ]


class _Sheet:
    """A sheet's rows by the name in their key column. It notes the cell of each value read."""

    def __init__(
        self, sheets: dict[str, Grid], name: str, key: str, places: dict[str, str]
    ) -> None:
        found = [title for title in sheets if same(title, name)]
        if not found:
            raise InputError(
                f"the workbook has no sheet {name!r}; `cfp generate virtual` makes one"
            )
        self.name = found[0]
        self.grid = sheets[found[0]]
        self.places = places
        corners = (
            (number, column)
            for number, row in enumerate(self.grid.rows)
            for column, text in enumerate(row.cells)
            if same(text, key)
        )
        start, self.key = next(corners, (-1, -1))
        if start < 0:
            raise InputError(f"sheet {self.name!r}: there is no column {key!r}")
        self.header = self.grid.rows[start]
        self.rows = dict[str, Row]()
        self.columns: dict[str, int] = {}
        for column, title in enumerate(self.header.cells):
            if title in self.columns:
                raise InputError(f"{self.place(self.header, column)}: {title!r} is given twice")
            if title and column != self.key and not same(title, "Total"):
                self.columns[title] = column
        for row in self.grid.rows[start + 1 :]:
            if not (label := row.at(self.key)) or label in self.rows:
                fault = f"{label!r} is given twice" if label else f"the {key.lower()} is missing"
                raise InputError(f"{self.place(row, self.key)}: {fault}")
            if not same(label, "Total"):
                self.rows[label] = row

    def place(self, row: Row, column: int) -> str:
        return f"sheet {self.name!r}, {self.grid.place(row, column)}"

    def take(self, title: str, required: bool = True) -> int | None:
        """The column with a title, which then no longer counts as a machine's."""
        found = next((each for each in self.columns if same(each, title)), None)
        if found is None and required:
            raise InputError(f"sheet {self.name!r}: there is no column {title!r}")
        return None if found is None else self.columns.pop(found)

    def is_remarks(self, column: int) -> bool:
        """A column headed as remarks, or one that holds only words, which no time or mark is."""
        texts = [text for row in self.rows.values() if (text := row.at(column))]
        has_only_words = not any(mark(t) is not None or is_number(t) or is_error(t) for t in texts)
        return is_remark(self.header.at(column)) or (bool(texts) and has_only_words)

    def spell_as(self, machines: list[str]) -> None:
        """Take a header that differs from one machine's name only in case for that machine.

        Other columns are left out if they are remarks.
        """
        for title in list(self.columns):
            alike = [machine for machine in machines if same(machine, title)]
            if len(alike) == 1 and alike[0] not in self.columns:
                self.columns[alike[0]] = self.columns.pop(title)
            elif not alike and self.is_remarks(self.columns[title]):
                del self.columns[title]

    def text(self, row: Row, column: int | None, *path: str) -> str:
        self.places[dotted(*path)] = self.place(row, self.key if column is None else column)
        if column is not None:
            with naming(f"sheet {self.name!r}"):
                refuse_errors(row.at(column), self.grid.place(row, column))
        return row.at(column)

    def amount(self, row: Row, column: int | None, *path: str) -> float:
        text = self.text(row, column, *path)
        try:
            return number(text, None)
        except InputError as error:
            raise InputError(f"{self.places[dotted(*path)]}: {error}") from None

    def entries(self, row: Row) -> Iterator[tuple[str, int]]:
        for column in range(row.width):
            if row.at(column) and not self.header.at(column) and not self.is_remarks(column):
                raise InputError(f"{self.place(row, column)}: this column has no header")
        return ((title, n) for title, n in self.columns.items() if mark(row.at(n)) is not False)

    def times(self, row: Row, *path: str) -> dict[str, float]:
        self.text(row, None, *path)
        return {title: self.amount(row, n, *path, title) for title, n in self.entries(row)}

    def amounts(self, title: str, *path: str) -> dict[str, float]:
        """Of an optional column, by the rows that have one."""
        column = self.take(title, required=False)
        given = {name: row for name, row in self.rows.items() if row.at(column)}
        return {name: self.amount(row, column, *path, name) for name, row in given.items()}


def read_shop_sheets(sheets: dict[str, Grid]) -> tuple[dict[str, Any], Locator]:
    """The shop's JSON, and what turns a field's path into its cell."""
    places: dict[str, str] = {}
    jobs, machines, workers, setups, settings = (
        _Sheet(sheets, f"{key}s" if key != "Family" else "Setups", key, places)
        for key in ("Job", "Machine", "Worker", "Family", "Setting")
    )
    data = _settings(settings)
    data["weights"] |= {
        "shared_machine": machines.amounts(_WEIGHT, "weights", "shared_machine"),
        "shared_worker": workers.amounts(_WEIGHT, "weights", "shared_worker"),
    }
    data["worker_hours"] = workers.amounts(_HOURS, "worker_hours")
    if not any(same(name, "Hours") for name in machines.rows):
        data["worker_hours"] |= workers.amounts("Hours", "worker_hours")
    count = machines.take("Count")
    family = jobs.take("Family")
    for sheet in (jobs, workers, setups):
        sheet.spell_as(list(machines.rows))
    data["machines"] = {
        name: machines.amount(row, count, "machines", name) for name, row in machines.rows.items()
    }
    data["workers"] = {name: _skills(workers, name, row) for name, row in workers.rows.items()}
    data["setups"] = {name: setups.times(row, "setups", name) for name, row in setups.rows.items()}
    data["jobs"] = {
        name: {
            "family": jobs.text(row, family, "jobs", name, "family"),
            "times": jobs.times(row, "jobs", name, "times"),
        }
        for name, row in jobs.rows.items()
    }

    def locate(*path: object) -> str:
        field = dotted(*path)
        return f"{places[field]} ({field})" if field in places else field

    return data, locate


def _skills(sheet: _Sheet, worker: str, row: Row) -> list[str]:
    for machine, column in sheet.entries(row):
        if mark(text := sheet.text(row, column, "workers", worker, machine)) is None:
            raise InputError(f"{sheet.place(row, column)}: mark a skill with x, not {text!r}")
    return [machine for machine, _ in sheet.entries(row)]


def _settings(sheet: _Sheet) -> dict[str, Any]:
    data: dict[str, Any] = {"weights": {}}
    for label, row in sheet.rows.items():
        name = "_".join(label.casefold().split())
        column = sheet.key + 1
        if name not in _SETTINGS:
            raise InputError(
                f"{sheet.place(row, sheet.key)}: {unknown('setting', label, _SETTINGS)}"
            )
        if not row.at(column):
            continue
        if name in ("buy_machines", "priority"):
            text = sheet.text(row, column, name)
            data[name] = text if mark(text) is None else mark(text)
        elif name == "setup_factor":
            further = (n for n in range(column + 1, row.width) if not sheet.is_remarks(n))
            columns = enumerate([column, *(n for n in further if row.at(n))])
            data[name] = [sheet.amount(row, each, name, str(n)) for n, each in columns]
        elif name == "work_weight":
            data["weights"]["work"] = sheet.amount(row, column, "weights", "work")
        else:
            data[name] = sheet.amount(row, column, name)
    return data
