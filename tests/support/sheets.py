"""Writes rows as the files that users have."""

import csv
import io

import openpyxl
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P


def as_text(rows, delimiter=",", line_end="\n"):
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=delimiter, lineterminator=line_end).writerows(rows)
    return buffer.getvalue()


class Formula(str):
    """One that was never calculated."""


class Error(str):
    """#N/A, as a formula's result."""


def write_workbook(path, merges=(), **sheets):
    """`merges` are (top, left, bottom, right), from 0, on every sheet."""
    {".xlsx": _xlsx, ".xls": _xls, ".ods": _ods}[path.suffix](path, sheets, merges)
    return path


def _xlsx(path, sheets, merges):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(
                [f"={v}" if isinstance(v, Formula) else None if v == "" else v for v in row]
            )
        for top, left, bottom, right in merges:
            sheet.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    book.save(path)


def _xls(path, sheets, merges):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        for top, left, bottom, right in merges:
            sheet.merge(top, bottom, left, right)
        for number, row in enumerate(rows):
            for column, value in enumerate(row):
                if isinstance(value, Error):
                    sheet.row(number).set_cell_error(column, 0x2A)
                else:
                    sheet.write(
                        number, column, xlwt.Formula(value) if isinstance(value, Formula) else value
                    )
    book.save(path)


def _ods_cell(value):
    if isinstance(value, Formula):
        return TableCell(formula=f"of:={value}")
    kind = {"valuetype": "float", "value": value}
    if isinstance(value, str):
        kind = {"valuetype": "string"} if value else {}
    if isinstance(value, Error):
        kind |= {"formula": "of:=NA()", "stringvalue": ""}
    cell = TableCell(**kind)
    cell.addElement(P(text=str(value)))
    return cell


def _ods(path, sheets, merges):
    document = OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        table, cells = Table(name=name), [list(map(_ods_cell, row or [""])) for row in rows]
        for top, left, bottom, right in merges:
            cells[top][left].setAttribute("numberrowsspanned", bottom - top + 1)
            cells[top][left].setAttribute("numbercolumnsspanned", right - left + 1)
        for row in cells:
            table.addElement(line := TableRow())
            for cell in row:
                line.addElement(cell)
        document.spreadsheet.addElement(table)
    document.save(path)


def operations_of(instance):
    """The instance as a set of (machine, part) labels."""
    rows, columns = instance.matrix.nonzero()
    return {(instance.machines[m], instance.parts[p]) for m, p in zip(rows, columns, strict=True)}
