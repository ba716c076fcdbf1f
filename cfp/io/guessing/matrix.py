"""Drafts the mapping of a matrix or a from-to chart."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Literal

from cfp.core.errors import InputError, quoted, unknown
from cfp.io.applying.matrix import entry_columns
from cfp.io.applying.selection import Roles
from cfp.io.findings import Findings, describe_columns
from cfp.io.grid import Grid
from cfp.io.guessing import headers
from cfp.io.guessing.data_rows import with_rows
from cfp.io.guessing.matrix_bounds import Frame, frame_of
from cfp.io.guessing.matrix_evidence import set_aside_attributes
from cfp.io.guessing.words import words
from cfp.io.mapping import RoutingsMapping
from cfp.io.tables.listing import Listing
from cfp.io.tables.values import same

Side = Literal["rows", "columns"]


def guess_matrix(
    grid: Grid, part: Grid, said: RoutingsMapping, findings: Findings
) -> tuple[RoutingsMapping, Frame]:
    """`part` is the part of the grid in which to look."""
    frame = frame_of(part, findings, is_one_table=bool(said.rows))
    describe_columns(frame.header, frame.rows, findings)
    table = with_rows(replace(said, columns={}), grid, frame.header, frame.rows, lambda _: False)
    says_chart = frame.label_column is not None and {"from", "to"} <= set(words(frame.corner))
    if said.layout == "chart" or (says_chart and not (said.layout or said.parts_in)):
        table = replace(table, layout="chart")
    else:
        table = _with_sides(frame, replace(table, layout="matrix"), said)
        if said.layout != "matrix":
            set_aside_attributes(frame)
    label = () if frame.label_column is None else (frame.label_column,)
    table = replace(table, has_corner=frame.has_corner and None).with_columns(label=label)
    if not frame.columns or not frame.rows:
        raise InputError(f"{grid.place(part.rows[-1])}: the table has no entries beside its labels")
    roles = Roles(label=label, volume=tuple(int(n) - 1 for n in table.columns.get("volume", ())))
    usual = entry_columns(Listing(grid, frame.header, frame.rows), roles)
    is_usual = usual == frame.columns and part is grid
    return table if is_usual else table.with_columns(entries=frame.columns), frame


def _with_sides(frame: Frame, table: RoutingsMapping, said: RoutingsMapping) -> RoutingsMapping:
    """Say where the parts and their volumes are, and take the volumes out of the frame."""
    wanted = said.columns.get("volume")
    column = _volume_line(map(frame.column_label, frame.columns), wanted)
    row = _volume_line(map(frame.row_label, frame.rows), wanted)
    hint: Side | None = "rows" if column is not None else "columns" if row is not None else None
    parts_in, reason = (said.parts_in, "as asked") if said.parts_in else _orientation(frame, hint)
    table = replace(table, parts_in=parts_in)
    frame.findings.reasons["parts_in"] = reason
    if parts_in == "rows" and column is not None:
        column = frame.columns.pop(column)
        return table if wanted == () else table.with_columns(volume=column)
    if parts_in == "columns" and row is not None:
        number = frame.rows.pop(row).number
        if wanted == ():
            return replace(table, skip_rows=(*table.skip_rows, number))
        return replace(table, volume_row=number)
    if wanted:
        names = map(frame.column_label, frame.columns)
        raise InputError(f"{said.source_of('volume')}: {unknown('column', wanted[0], names)}")
    return table


def _volume_line(labels: Iterable[str], wanted: tuple[int | str, ...] | None) -> int | None:
    labels = list(labels)
    if wanted:
        return next((n for n, label in enumerate(labels) if same(label, str(wanted[0]))), None)
    found = [n for n, label in enumerate(labels) if len(label) < 40 and headers.volume_rank(label)]
    if len(found) > 1 and wanted is None:
        names = quoted(labels[n] for n in found)
        raise InputError(f"the volume could be any of {names}; choose with --volume-column")
    return found[0] if found else None


def _orientation(frame: Frame, hint: Side | None) -> tuple[Side, str]:
    """Where the parts are, and how that is known."""
    if_rows_are: dict[str | None, Side] = {"part": "rows", "machine": "columns"}
    if_columns_are: dict[str | None, Side] = {"part": "columns", "machine": "rows"}
    by_corner = if_rows_are.get(next(iter(headers.sides(frame.corner)), None))
    by_rows = if_rows_are.get(headers.side_of(list(map(frame.row_label, frame.rows[:50]))))
    by_columns = if_columns_are.get(headers.side_of(list(map(frame.column_label, frame.columns))))
    by_labels = set(filter(None, (by_rows, by_columns, if_columns_are.get(frame.banner))))
    if by_corner and by_rows and by_rows == by_columns != by_corner:
        raise InputError(
            f"the corner {frame.corner!r} puts parts in {by_corner}, but the labels put them in "
            f"{by_rows}; choose with --parts-in rows or --parts-in columns"
        )
    if by_corner:
        return by_corner, f"by the corner {frame.corner!r}"
    if len(by_labels) == 1:
        return by_labels.pop(), "by the labels"
    if hint:
        return hint, "by the volumes"
    if frame.header and frame.label_column is not None:
        frame.findings.rival("Nothing says which side is the parts; if rows, set --parts-in rows.")
    return "columns", "assumed"
