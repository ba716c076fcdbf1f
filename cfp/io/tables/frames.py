"""A pandas DataFrame as a grid. pandas itself is not imported."""

from typing import Any

from cfp.core.errors import InputError
from cfp.io.grid import Grid, cell_text
from cfp.io.workbook_scan import check_extent


def is_frame(source: object) -> bool:
    return all(hasattr(source, name) for name in ("columns", "index", "iloc", "isna"))


def grid_of(frame: Any) -> Grid:
    """The header is row 1. An index that has a name, or is text, comes first among the columns."""
    if any(frame.index.names) or frame.index.inferred_type == "string":
        names = [name or "" for name in frame.index.names]
        frame = frame.reset_index(names=names, allow_duplicates=True)
    if frame.empty:
        raise InputError("it is empty")
    check_extent(*frame.shape)
    columns = []
    for number, title in enumerate(frame.columns):
        column = frame.iloc[:, number]
        cells = zip(column.tolist(), column.isna().tolist(), strict=True)
        title = " ".join(map(str, title)) if isinstance(title, tuple) else title
        columns.append([cell_text(title), *("" if gap else cell_text(v) for v, gap in cells)])
    rows = enumerate(zip(*columns, strict=True), 1)
    return Grid.of((row for row in rows if any(row[1])), None)
