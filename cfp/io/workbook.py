"""xlsx, xls and ods workbooks as grids, refused first if they would not fit in memory."""

import io
import os
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

from cfp.core.errors import InputError, unknown
from cfp.io.grid import Grid, cell_text
from cfp.io.merged_cells import fill_merged
from cfp.io.text import read_bytes
from cfp.io.workbook_scan import Hidden, check_extent, scan_archive, scan_xls

_ZIP = b"PK\x03\x04"
_OLE = b"\xd0\xcf\x11\xe0"


class Workbook:
    """Opening one scans its whole archive, so it is opened once and handed on."""

    def __init__(self, data: bytes) -> None:
        from python_calamine import CalamineWorkbook

        self._grids: dict[str, Grid] = {}
        with _damage_reported():
            is_archive = data.startswith(_ZIP)
            self._hidden = scan_archive(data) if is_archive else {}
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
            self.names: list[str] = list(self._book.sheet_names)
            if not is_archive:
                self._hidden = dict(zip(self.names, scan_xls(data), strict=False))

    def loaded(self) -> list[Grid]:
        return list(self._grids.values())

    def hidden_sheets(self) -> list[str]:
        from python_calamine import SheetVisibleEnum

        with _damage_reported():
            about = self._book.sheets_metadata
            return [sheet.name for sheet in about if sheet.visible != SheetVisibleEnum.Visible]

    def hidden_rows(self, name: str) -> list[int]:
        """Those that hold something, by number. They are read like any others."""
        spans = self._hidden.get(name, Hidden()).rows
        numbers = [row.number for row in self._grids[name].rows] if spans else []
        ends = ((bisect_left(numbers, s.start), bisect_left(numbers, s.stop)) for s in spans)
        return [number for first, end in ends for number in numbers[first:end]]

    def sheets(self, wanted: str | int | None = None, source: str = "--sheet") -> dict[str, Grid]:
        """The visible sheets that hold something, or the one named or numbered (from 1)."""
        with _damage_reported():
            hidden = self.hidden_sheets()
            names = [name for name in self.names if name not in hidden]
            if wanted is not None:
                names = [_sheet_named(str(wanted), self.names, source)]
            for name in (name for name in names if name not in self._grids):
                self._grids[name] = self._grid(name)
            grids = {name: self._grids[name] for name in names if self._grids[name].rows}
        if not grids:
            raise InputError("the workbook is empty" if wanted is None else f"{wanted!r} is empty")
        return grids

    def _grid(self, name: str) -> Grid:
        sheet = self._book.get_sheet_by_name(name)
        last_row, last_column = sheet.end or (0, 0)
        check_extent(last_row + 1, last_column + 1)
        rows: list[Any] = sheet.to_python(skip_empty_area=False)
        hidden = self._hidden.get(name, Hidden())
        for number, row in enumerate(rows):
            rows[number] = list(map(cell_text, row))
        for (number, column), fault in hidden.faults.items():
            check_extent(max(number, last_row) + 1, max(column, last_column) + 1)
            rows += ([] for _ in range(number + 1 - len(rows)))
            rows[number] += [""] * (column + 1 - len(rows[number]))
            rows[number][column] = fault
        fill_merged(rows, sheet.merged_cell_ranges or hidden.merges)
        return Grid.of(enumerate(rows, 1), None)


# What a file holds: a workbook, or bytes to be decoded as text.
Content: TypeAlias = Workbook | bytes


def content_of(path: str | os.PathLike[str]) -> Content:
    return content_in(read_bytes(path))


def content_in(data: bytes) -> Content:
    return Workbook(data) if data.startswith((_ZIP, _OLE)) else data


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as failure:  # a panic in the Rust reader is no Exception
        cause = str(failure)[:120] or type(failure).__name__
        raise InputError(f"the workbook is damaged or has a password ({cause})") from None


def _sheet_named(wanted: str, names: list[str], source: str) -> str:
    for name in sorted(names, key=lambda name: name != wanted):
        if name.strip().casefold() == wanted.strip().casefold():
            return name
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return names[int(wanted) - 1]
    raise InputError(f"{source}: {unknown('sheet', wanted, names)}")
