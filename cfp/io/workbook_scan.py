"""What the workbook reader cannot be asked: a sheet's size before it is loaded, and what it hides.

It gives an error, and a formula that was never calculated, as a blank, which would pass for "no
operation". It holds a sheet as a dense block, so one far-off cell could take all memory.
"""

import io
import posixpath
import re
import struct
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import IO
from xml.etree import ElementTree
from xml.parsers import expat

from cfp.core.errors import TooLargeError
from cfp.io.merged_cells import Merge
from cfp.io.tables.values import UNCALCULATED, is_error
from cfp.io.text import MAX_ENTRIES

MAX_UNPACKED_BYTES = 1_000_000_000
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_NEEDS_A_LOOK = re.compile(rb""" t=["']e["']|<(?:\w+:)?f[ >/]| hidden=["'][1t]""")
_XLS_ERRORS = {
    0: "#NULL!",
    7: "#DIV/0!",
    15: "#VALUE!",
    23: "#REF!",
    29: "#NAME?",
    36: "#NUM!",
    42: "#N/A",
}
_XLS_BEGIN = 0x809
_XLS_END = 0xA
_XLS_SHEET = 0x85
_XLS_FORMULA = 0x6
_XLS_TRUTH_OR_ERROR = 0x205
_XLS_ROW = 0x208
_XLS_IS_HIDDEN = 0x20
_ANY_ERROR = "#ERROR!"


@dataclass
class Hidden:
    """One sheet's faults, by (row, column) from 0; its hidden rows, from 1; in ods its merges."""

    faults: dict[tuple[int, int], str] = field(default_factory=dict)
    rows: list[range] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)


def check_extent(height: int, width: int) -> None:
    if height * width > MAX_ENTRIES:
        raise TooLargeError(
            f"a sheet spans {height:,} rows × {width:,} columns, over the limit of {MAX_ENTRIES:,} "
            "cells; is there a stray entry far from the table?"
        )


def scan_archive(data: bytes) -> dict[str, Hidden]:
    """For xlsx and ods, by sheet."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
            limit = MAX_UNPACKED_BYTES // 10**6
            raise TooLargeError(f"the workbook unpacks to more than the limit of {limit:,} MB")
        if "content.xml" in archive.namelist():
            return _OdsScan(archive.open("content.xml")).sheets
        members = [name for name in archive.namelist() if name.endswith(".xml") and "sheet" in name]
        suspects = [name for name in members if _may_hide_faults(archive.open(name))]
        if not suspects:
            return {}
        names = _sheet_names(archive)
        is_stale = b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
        return {names.get(n, n): _XlsxScan(archive.open(n), is_stale).hidden for n in suspects}


def _may_hide_faults(sheet: IO[bytes]) -> bool:
    """Checks the size too. This is far quicker than parsing, which few sheets then need."""
    height = 0
    width = 0
    tail = b""
    found = False
    while chunk := sheet.read(1 << 22):
        if cells := _FILLED_CELL.findall(tail + chunk):
            columns, rows = map(set, zip(*cells, strict=True))
            height = max(height, *map(int, rows))
            width = max(width, *(_column_number(name.decode()) for name in columns))
            check_extent(height, width)
        found = found or bool(_NEEDS_A_LOOK.search(tail + chunk))
        tail = chunk[-200:]
    return found


def _column_number(name: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(name)))


def _sheet_names(archive: zipfile.ZipFile) -> dict[str, str]:
    """By the archive's member."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")) for link in links}
    return {
        posixpath.normpath(targets[link]).lstrip("/"): sheet.get("name", "")
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        for key, link in sheet.items()
        if key.endswith("}id")
    }


def _parse(xml: IO[bytes], scan: "_XlsxScan | _OdsScan") -> None:
    parser = expat.ParserCreate()
    parser.StartElementHandler = scan.opened
    parser.EndElementHandler = scan.closed
    parser.CharacterDataHandler = scan.texts.append
    parser.ParseFile(xml)


class _XlsxScan:
    def __init__(self, sheet: IO[bytes], asks_to_be_calculated: bool) -> None:
        self.hidden = Hidden()
        self.texts = list[str]()
        self._row = self._column = -1
        self._kind = ""
        self._value = ""
        self._is_formula = False
        self._zeros = list[tuple[int, int]]()
        self._has_results = False
        _parse(sheet, self)
        # Some programs that cannot calculate store 0 for every formula, and say that they have.
        if asks_to_be_calculated and not self._has_results:
            self.hidden.faults |= dict.fromkeys(self._zeros, UNCALCULATED)

    def opened(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        self.texts.clear()
        if tag == "row":
            self._row = int(attributes.get("r", self._row + 2)) - 1
            self._column = -1
            if attributes.get("hidden") in ("1", "true"):
                self.hidden.rows.append(range(self._row + 1, self._row + 2))
        elif tag == "c":
            letters = attributes.get("r", "").rstrip("0123456789")
            self._column = _column_number(letters) - 1 if letters else self._column + 1
            self._kind = attributes.get("t", "n")
            self._value = ""
            self._is_formula = False
        elif tag == "f":
            self._is_formula = True

    def closed(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        place = (self._row, self._column)
        if tag == "v":
            # A formula can give empty text, and that is a result.
            self._value = "".join(self.texts) or " " * (self._kind == "str")
        elif tag == "c" and self._kind == "e":
            self.hidden.faults[place] = self._value if is_error(self._value) else _ANY_ERROR
        elif tag == "c" and self._is_formula and self._kind != "inlineStr":
            if not self._value:
                self.hidden.faults[place] = UNCALCULATED
            elif self._value == "0":
                self._zeros.append(place)
            else:
                self._has_results = True


class _OdsScan:
    def __init__(self, content: IO[bytes]) -> None:
        self.sheets = dict[str, Hidden]()
        self.texts = list[str]()
        self._hidden = Hidden()
        self._cell = dict[str, str]()
        self._is_shown = False
        self._rows = range(0)
        self._columns = range(0)
        self._width = 0
        _parse(content, self)

    def opened(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self._hidden = self.sheets[attributes.get("table:name", "")] = Hidden()
            self._rows = range(0)
            self._width = 0
        elif tag == "table:table-row":
            count = int(attributes.get("table:number-rows-repeated", 1))
            self._rows = range(self._rows.stop, self._rows.stop + count)
            self._columns = range(0)
            if attributes.get("table:visibility", "visible") != "visible":
                self._hidden.rows.append(range(self._rows.start + 1, self._rows.stop + 1))
        elif tag.endswith("table-cell"):
            count = int(attributes.get("table:number-columns-repeated", 1))
            self._columns = range(self._columns.stop, self._columns.stop + count)
            self._cell = attributes
            self.texts.clear()
            self._is_shown = False
        elif tag == "text:p":
            # A formula that gave empty text still has its paragraph.
            self._is_shown = True

    def closed(self, tag: str) -> None:
        cell = self._cell
        if not tag.endswith("table-cell") or not (
            "office:value-type" in cell or "table:formula" in cell
        ):
            return
        self._width = max(self._width, self._columns.stop)
        check_extent(self._rows.stop, self._width)
        if fault := self._fault(cell, "".join(self.texts).strip()):
            self._hidden.faults |= {(row, n): fault for row in self._rows for n in self._columns}
        down, across = (
            int(cell.get(f"table:number-{side}-spanned", 1)) for side in ("rows", "columns")
        )
        for row in self._rows if down * across > 1 else ():
            left = self._columns.start
            self._hidden.merges.append(((row, left), (row + down - 1, left + across - 1)))

    def _fault(self, cell: dict[str, str], text: str) -> str | None:
        if cell.get("calcext:value-type") == "error" or (
            "table:formula" in cell and is_error(text)
        ):
            return text if is_error(text) else _ANY_ERROR
        is_stored = any(key.startswith("office:") and key.endswith("value") for key in cell)
        return (
            UNCALCULATED if "table:formula" in cell and not (is_stored or self._is_shown) else None
        )


def scan_xls(data: bytes) -> list[Hidden]:
    """For each sheet in turn."""
    import olefile

    with olefile.OleFileIO(io.BytesIO(data)) as container:
        stream = container.openstream("Workbook" if container.exists("Workbook") else "Book").read()
    starts = [body[:4] for kind, body in _records(stream, 0) if kind == _XLS_SHEET]
    return [_scan_xls_sheet(stream, int.from_bytes(start, "little")) for start in starts]


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """Those of one part of the stream, with any chart within it."""
    depth = 0
    while at + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, at)
        yield kind, stream[at + 4 : at + 4 + length]
        depth += (kind == _XLS_BEGIN) - (kind == _XLS_END)
        at = at + 4 + length if depth else len(stream)


def _scan_xls_sheet(stream: bytes, start: int) -> Hidden:
    hidden = Hidden()
    empty = []
    formulas = 0
    for kind, body in _records(stream, start):
        if kind == _XLS_TRUTH_OR_ERROR and body[7]:
            hidden.faults[struct.unpack_from("<HH", body)] = _XLS_ERRORS.get(body[6], _ANY_ERROR)
        elif kind == _XLS_ROW and body[12] & _XLS_IS_HIDDEN:
            number = int.from_bytes(body[:2], "little") + 1
            hidden.rows.append(range(number, number + 1))
        elif kind == _XLS_FORMULA:
            formulas += 1
            # A result that is no number ends in two full bytes, and starts with its type.
            if body[12:14] == b"\xff\xff" and body[6] == 2:
                hidden.faults[struct.unpack_from("<HH", body)] = _XLS_ERRORS.get(
                    body[8], _ANY_ERROR
                )
            elif body[12:14] == b"\xff\xff" and body[6] == 3:
                empty.append(struct.unpack_from("<HH", body))
    # Programs that cannot calculate store empty text, and do so for every formula.
    if len(empty) == formulas:
        hidden.faults |= dict.fromkeys(empty, UNCALCULATED)
    return hidden
