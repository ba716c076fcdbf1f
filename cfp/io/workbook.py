"""xlsx, xls and ods workbooks as grids, refused first if they would not fit in memory."""

import io
import os
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any, TypeAlias
from unicodedata import normalize
from xml.parsers import expat

from cfp.core.errors import InputError, TooLargeError, unknown
from cfp.io.grid import PADDING, Grid, Number
from cfp.io.text import MOST_CELLS, read_bytes

MOST_UNPACKED_BYTES = 1_000_000_000
_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ERROR_TYPE = re.compile(rb'(<(?:\w+:)?c [^>]*?)\bt="e"')
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')


class Workbook:
    """Opening one scans its whole archive, so it is opened once and handed on."""

    def __init__(self, data: bytes) -> None:
        from python_calamine import CalamineWorkbook

        with _damage_reported():
            if data.startswith(_ZIP) and _scan_archive(data):
                data = _with_errors_as_text(data)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
            self.names: list[str] = list(self._book.sheet_names)

    def sheets(self, wanted: str | int | None = None) -> dict[str, Grid]:
        """The visible sheets that hold something, or the one named or numbered (from 1)."""
        from python_calamine import SheetVisibleEnum

        with _damage_reported():
            about, shown = self._book.sheets_metadata, SheetVisibleEnum.Visible
            names = [sheet.name for sheet in about if sheet.visible == shown]
            if wanted is not None:
                names = [_sheet_named(str(wanted), self.names)]
            grids = {name: grid for name in names if (grid := self._grid(name)).rows}
        if not grids:
            raise InputError("the workbook is empty" if wanted is None else f"{wanted!r} is empty")
        return grids

    def _grid(self, name: str) -> Grid:
        sheet = self._book.get_sheet_by_name(name)
        last_row, last_column = sheet.end or (0, 0)
        _check_extent(last_row + 1, last_column + 1)
        rows = sheet.to_python(skip_empty_area=False)
        return Grid.of(((n, list(map(_text, row))) for n, row in enumerate(rows, 1)), None)


# What a file holds: a workbook, or bytes to be decoded as text.
Content: TypeAlias = Workbook | bytes


def content_of(path: str | os.PathLike[str]) -> Content:
    data = read_bytes(path)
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


def _sheet_named(wanted: str, names: list[str]) -> str:
    for name in sorted(names, key=lambda name: name != wanted):
        if name.strip().casefold() == wanted.strip().casefold():
            return name
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return names[int(wanted) - 1]
    raise InputError(f"--sheet: {unknown('sheet', wanted, names)}")


def _text(value: Any) -> str:
    if isinstance(value, str):
        return value and normalize("NFC", value.strip(PADDING))
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else Number(f"{value:.15g}")
    return str(value)


def _with_errors_as_text(data: bytes) -> bytes:
    """The reader gives #N/A and its kin as blanks, which would pass for "no operation"."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(buffer, "w") as target:
        for name in source.namelist():
            target.writestr(name, _ERROR_TYPE.sub(rb'\1t="str"', source.read(name)))
    return buffer.getvalue()


def _scan_archive(data: bytes) -> bool:
    """Refuse what is too large, and tell whether any cell holds an error.

    The reader holds a sheet as a dense block, so one far-off cell could take all memory.
    """
    has_errors = False
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MOST_UNPACKED_BYTES:
            limit = MOST_UNPACKED_BYTES // 10**6
            raise TooLargeError(f"the workbook unpacks to more than the limit of {limit:,} MB")
        for name in archive.namelist():
            with archive.open(name) as member:
                if name == "content.xml":
                    _check_ods(member)
                elif name.endswith(".xml") and "sheet" in name:
                    has_errors |= _scan_xlsx(member)
    return has_errors


def _scan_xlsx(sheet: IO[bytes]) -> bool:
    height, width, tail, has_errors = 0, 0, b"", False
    while chunk := sheet.read(1 << 22):
        if cells := _FILLED_CELL.findall(tail + chunk):
            columns, rows = map(set, zip(*cells, strict=True))
            height = max(height, *map(int, rows))
            width = max(width, *map(_column_number, columns))
            _check_extent(height, width)
        has_errors |= b' t="e"' in tail + chunk
        tail = chunk[-200:]
    return has_errors


def _column_number(name: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(name)))


def _check_ods(content: IO[bytes]) -> None:
    rows = columns = width = 0

    def opened(tag: str, attributes: dict[str, str]) -> None:
        nonlocal rows, columns, width
        if tag == "table:table":
            rows = width = 0
        elif tag == "table:table-row":
            rows, columns = rows + int(attributes.get("table:number-rows-repeated", 1)), 0
        elif tag.endswith("table-cell"):
            columns += int(attributes.get("table:number-columns-repeated", 1))
            if "office:value-type" in attributes:
                width = max(width, columns)
                _check_extent(rows, width)

    parser = expat.ParserCreate()
    parser.StartElementHandler = opened
    parser.ParseFile(content)


def _check_extent(height: int, width: int) -> None:
    if height * width > MOST_CELLS:
        raise TooLargeError(
            f"a sheet spans {height:,} rows × {width:,} columns, over the limit of {MOST_CELLS:,} "
            "cells; is there a stray entry far from the table?"
        )
